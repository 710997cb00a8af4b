"""Linear algebra that knows nothing of pieces or classes: matrices come in, and matrices, norms and directions go out.

Start at `exact`, which has the way from rationals to floats and back. Whatever `lyapunov` and `hull` return is a guess
that the caller confirms; the norms of `norms` are confirmed exactly.
"""

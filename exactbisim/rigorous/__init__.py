"""Mathematics that must be right, because no checker stands behind it.

The verdicts `unstable` and `marginal` and the answers of a `Machine` rest on this layer. The search uses it too.
Floats may propose here, but only rationals and balls decide. Each line imports only from those below it.

    large               stability of a matrix too large for its characteristic polynomial
    stability, bounds   the verdict for a matrix or a box; the width of the hull, and the closure of cells
    norms, transform    quadratic norms and the paper's norm
    dynamics, gramians  a box of systems in flint's matrices; guesses at a norm, which `norms` confirms
    algebra             small helpers, and the way to floats and back
"""

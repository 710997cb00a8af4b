"""Decides a plant from a few of its modes, with no exact elimination and no exponential on the whole state.

A `plant.Plant` comes in: the user's own A and B, which for a continuous plant are not sampled. The witnesses of
`witness` go out. docs/large-plants.md has the idea, and `api/few_modes.py` calls the steps in order:

    decay       a Lyapunov matrix and its invariant ellipsoid                 helped by lyapunov and slow
    verdict     without those: marginal or unstable, proved here              helped by subspaces
    volume      connected, by the trace or the determinant
    separate    classes, from the search for small systems on a reduction     of modes, eigenrows or exact_rows, and hold

SciPy is imported only where it is used, since small systems pass through here too.
"""

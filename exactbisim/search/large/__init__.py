"""Decides a plant from a few of its modes, with no exact elimination and no exponential on the whole state.

A `plant.BalancedPlant` comes in: the user's own A and B, which for a continuous plant are not sampled. A claim
goes out. docs/large-plants.md has the idea, and `api/routes/few_modes.py` calls the steps in order:

    decay       a Lyapunov matrix and its invariant ellipsoid; failing that, `rigorous.large` gives the verdict
    volume      connected, by the trace or the determinant
    separate    classes: the search for small systems decides a `reduction`, whose rows come from
                `modes` and `eigenrows` or from `exact_rows`, and whose box from `hold`

SciPy is imported only where it is used, since small systems pass through here too.
"""

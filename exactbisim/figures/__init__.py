"""Figures of accepted certificates. They are drawn in floats, and prove nothing.

In comes a `Certificate` and a `PlotRequest`; out goes a Matplotlib figure. Start with `plotting`. `compose` lays out
one `Panel` for each view: `cells`, `polyhedra`, `machine` or `distances`. Sets of the state space take this way:

    frame (the plane) ─▶ series (the terms C·AⁱBu) ─▶ scene (in the unit square) ─▶ outlines (paths) ─▶ cells (paint)

`large` stands in for `series` where a plant has too many states for its long numbers.
"""

"""Proves that pieces meet when the inputs have many levels, in any number of states, by a noise-shaping filter.

Two pieces meet if some steps, the first being theirs, sum to 0. Real numbers in place of steps would do that easily.
So round those numbers to the nearest step, as a sigma-delta converter does, and let later steps make good each rounding
error e: if b = Σ AⁱbH_i, an error b·e is undone by adding H_i·e to what is due i steps later. This goes on for ever if
what falls due never leaves the range of the steps, that is, if the *taps* H_i are small beside the number of levels.

In comes a system or a box; out go links of the rule `filter`. Start at `links`, which takes these four steps:

    coordinates   finds the channels in which the inputs lie, whatever their order, scale or basis
    quantiser     chooses the steps to round to, with their range and the largest rounding error
    taps          finds H by a linear program, and bounds what rounded numbers and a box's radii add
    landing       finds first steps that bring what is due into the range
"""

"""Algorithms 1 and 2 of Fan and Tarraf, "Finite Uniform Bisimulations for Linear Systems with Finite Input Alphabets".

In comes a system whose pieces are known to fall apart; out go cells with the paper's numbers k, d_k, l_k and κ. Start
at `loop`. It takes κ from `transform`, l_k from `drift`, and d_k from `partition`, which runs the branch and bound of
`distance` on each pair of inputs.
"""

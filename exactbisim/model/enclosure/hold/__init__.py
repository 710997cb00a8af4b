"""The zero-order hold: intervals round the entries of the sampled A and B, over all tolerances.

Start at `sampling.Hold`. It takes the `exponential` of a matrix of balls, in the basis of the plant's `modes` too where
that is tighter, and keeps the `rational_entries` exact.
"""

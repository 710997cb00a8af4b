"""Proves that pieces meet. In comes a system or a box; out go links, each of which names a rule of the checker.

Start at `contacts`, which keeps the links and tries the rules. `determinants` has the cheap ones. `cover` and `grid`
find a set of differences that covers itself, in a few dimensions, and `filters` does without a grid of the states.
"""

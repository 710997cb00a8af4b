"""Proves that pieces meet. In comes a system or a box; out go links, each of which names a rule of the checker.

Start at `contacts`, which keeps the links and tries the rules. Each rule finds a set that lies in K − K: a segment
or a set of large volume (`determinants`), or a union of grid cells (`cover`, `grid`).
"""

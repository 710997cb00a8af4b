"""A certificate as a proposition with its proof, in which each inequality is true as printed.

Start with `document`. `cells`, `links` and `polyhedra` each write one kind of claim, `margins` works out the numbers
of their inequalities, and `numbers` rounds those outward.
"""

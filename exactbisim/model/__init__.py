"""What a system is, and the numbers that it is made of.

Python values and text come in, and a `System` goes out: immutable, with every entry a `Fraction` or the text of an
expression. Start at `system.System`. It takes its matrices through `shapes` and each entry through `entries`, and
`resolution` puts in the parameters. `statespace` and `symbolic` adapt the objects of python-control, SciPy and SymPy.

- `expressions` gives the text of an entry its value.
- `enclosure` turns a system into rational numbers with radii, which is all that the search and the checker see.
- `algebraic` writes a system's entries exactly, as polynomials in one algebraic number.
- `numbers` and `exact` write, round and convert rationals for the whole package, and `limits` says what is too large.
"""

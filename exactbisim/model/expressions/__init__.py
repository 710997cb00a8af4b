"""The text of an entry into its value. No text is ever run as code.

`literal` cuts a matrix such as "[1 0; 0 1]" into entries, and `parser` makes a tree of each. Start at `terms.fold`,
which puts the parameters into a tree and returns one of the `values`: a `Fraction`, or a `Term` if it is irrational or
has a tolerance. Two questions can be asked of a term:

- Between which rationals does it lie? `ranges` answers, with the arithmetic of `intervals`.
- Is it exactly this rational? `identities` proves so, by multiplying out `forms` and showing their `vanishing`.
"""

"""A system's entries exactly, as polynomials in one real algebraic number θ.

A box cannot keep an equality such as 3·(√2/3) = √2, but polynomials modulo the polynomial of θ can. Start at
`of_system`: `in_one_field` takes a `System` and gives these polynomials, and `denotes` proves that those of a
certificate are a system's entries. `evaluation` computes each entry in a `field`, which grows by each root it meets.

SymPy's number fields would serve a search, but not `denotes`, since SymPy takes signs from floats. Here every step is
exact or decided by Arb's balls. It is quicker too: for the 11-gon SymPy needs seconds, and cannot be interrupted.
"""

"""The search behind `verify`.

An exact system and classes that are unions of polyhedra come in. A `witness.Proof` for the checker goes out, or a
`refutation.Refutation` that has been confirmed exactly. Start with `decide`. Each of its questions is whether some
inequalities have a solution, which `feasibility` answers with a point or with Motzkin's multipliers.
"""

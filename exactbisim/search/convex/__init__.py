"""Classes that are polytopes, and stability over wide tolerances. Floats find them, and only `proof` is exact.

There is a polytope for each word of recent inputs, and an input sends it into that of the next word. Start with
`classes`. It finds points of the attractor (`cloud`), directions that part them (`parting`), polytopes round them that
map into each other (`template`, `closing`), and last makes these plain and roomy (`polish`).
"""

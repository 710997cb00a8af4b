"""Accepts or rejects a certificate, in exact arithmetic, with the standard library alone.

JSON comes in; the statement that it proves goes out, or `Rejected`. Start at `main.check_certificate`. It reads the
`system`, and hands the claim to `bisimulation`, `connection` or `polyhedra`, which call the rules. `reading`, `algebra`
and `balls` are the arithmetic that all rules share.

docs/certificate.md specifies the format. A function named `rule_x` rejects under the rule `x`, and the section `x` in
proofs/ says why it is sound. The modules are also joined into one file, so their top-level names are distinct.
"""

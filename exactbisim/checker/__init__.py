"""Accepts or rejects a certificate, in exact arithmetic, with the standard library alone.

docs/certificate.md specifies the format. A function named `rule_x` rejects under the rule `x`, and the section `x` of
proofs/lemmas.md says why it is sound. The modules are also joined into one file, so their top-level names are distinct.
"""

"""Holds one result of a float implementation of Algorithm 1 or 2 against exact arithmetic.

In comes a `readers.claim.Claim`; out go `run.Findings`. Start at `run`, which asks two separate questions.

Are the numbers right? `values` computes the exact ones, and `items`, `depth` and `points` compare them with the
claim's, within a tolerance.

Are the `classes` a bisimulation, whatever the numbers? `verdict` answers with a certificate that the checker accepts,
or with a counterexample from `overlap` or `escape`. No tolerance enters there.
"""

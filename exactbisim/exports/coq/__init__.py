"""A bisimulation as one Coq file: a theorem about the user's system, proved by running a verified checker.

In comes a certificate; out goes text that needs only Coq and its standard library. Start at `document.coq`.
`theories/` holds the Coq sources, which `library` joins. `claim` writes the theorem, and must be right for it to be
about the right system. `proof`, `hints` and `squares` write what convinces the checker, and need no trust.
"""

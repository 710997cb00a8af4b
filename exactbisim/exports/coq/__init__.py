"""A bisimulation as one Coq file: a theorem about the user's system, proved by running a verified checker.

In comes a certificate; out goes text that needs only Coq and its standard library. Start at `document.coq`.
`theories/` holds the Coq sources, which `library` joins. `claim` writes the theorem, and must be right for it to be
about the right system. `proof` lists the steps that convince the checker, and `cost` guesses their time. These, and
the modules that find hints for them, need no trust.
"""

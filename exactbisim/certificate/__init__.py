"""Certificates: the only code outside the checker that knows their JSON.

    a search's claim ── write ──▶ a record (JSON) ── the checker ──▶ parse ──▶ Certificate, with the same claim

A *record* is the dict that users hold and files store; nothing else in the package looks into one. Whatever needs the
contents takes a `Certificate`. Start with `types`; `record` reads, checks and lays out a record as a whole.
"""

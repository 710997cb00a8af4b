"""A test suite for other people's implementations of Algorithms 1 and 2, in any language.

In come a seed or a file of cases, and a command. Out goes an outcome for each case. Start at `cases`: `families` draws
the small problems, and `reference` solves them by plain enumeration. It shares no code with the search, on purpose, so
that each tests the other. `run` sends the cases to the `program`, `answers` reads what comes back, `judge` holds that
against the reference, and `report` presents the result.
"""

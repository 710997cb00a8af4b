"""`certify` over ranges of parameters or over a grid, in a folder from which a stopped run goes on.

In comes a `plan.Plan`: a system, axes, and options. Out go certificates, a CSV and a map. A *point* is a point of the
`grid`, or a part of the `cover`. Start at `run`, which asks the `folder` which points are due and hands them to `local`
or `cluster`. Both drive `worker`s, each of which keeps one `solver` process that finds the `answers`. Only the parent
writes files: `manifest` says which sweep a folder holds, and `journal` what is finished. `table`, `picture` and
`summary` present the `results`. `claim` checks a folder, and `proposition` writes what it proves.
"""

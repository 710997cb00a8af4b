"""`certify` at every point of an exact grid of parameters, in a folder from which a stopped run goes on.

In comes a `plan.Plan`: a system, one or two axes, and options. Out go a certificate for each point, a CSV and a map.
Start at `run`, which asks the `folder` which points are due and hands them to `local` or `cluster`. Both drive
`worker`s, each of which keeps one `solver` process. Only the parent writes files: `manifest` says which sweep a folder
holds, and `journal` what is finished. `table`, `picture` and `summary` present the `results`.
"""

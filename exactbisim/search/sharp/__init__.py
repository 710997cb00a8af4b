"""The sharp method, which gives each connected part of the attractor a class of its own.

In comes a stable system. Start at `pieces`, which settles which pieces meet; `classes` then turns those that do not
into cells. If neither answer is reached, `open_pairs` says how close the unsettled pieces come, by `nearest`.
"""

"""Proves pieces apart. In comes an exact system; out go cut trees, and the cells that they keep disjoint.

Start at `graph`, which has the idea. `frames` gives it coordinates, `walk` explores it from one pair of words, and
`pairs` shares the effort among all pairs. Then `cuts` makes the result exact, and `closure` sizes the cells.
"""

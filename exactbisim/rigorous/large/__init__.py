"""Stable, marginal or unstable for a matrix of any size. Start at `verdict`.

SciPy is imported only where it is used, since small systems pass through here too.
"""

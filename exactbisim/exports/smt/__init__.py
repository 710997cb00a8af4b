"""The claim of a bisimulation as an SMT-LIB query, for a second opinion from any solver.

Start with `query`, which states the system and chooses how to state classes that are made of cells: `listed` writes
out every cell, and `generic` speaks of any one cell, with the help of `hints`. `terms` is the syntax.
"""

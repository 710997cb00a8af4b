"""A `System` into a box: a rational midpoint and a rational radius for each entry of A, B and U.

Start at `of_system`, where `enclose` makes a box and `contains` proves that a given box holds a system. `box` has the
types. `narrowing` raises the precision until the radii are small enough, and `hold` samples a continuous plant.
"""

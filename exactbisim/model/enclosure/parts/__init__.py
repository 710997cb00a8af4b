"""Parts: an enclosure of a plant that, unlike a box, knows which entries move together.

`coordinates` writes the plant as a function of a few numbers, each in [−1, 1]. `taylor` bounds that function by a
polynomial. `corners` turns the polynomial into finitely many matrices, whose convex hull holds all its values.
"""

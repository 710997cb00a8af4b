"""A certificate as a proposition with its proof, in which each inequality is true as printed.

Start with `document`. Every other module writes some paragraphs, as a list of lines, or helps to.

    plant         the user's plant, which opens the proposition, and the numbers that enclose it
    cells, links, polyhedra      one kind of claim each, with steps from `stability`, `reduction` and `table`
    margins       the numbers of the inequalities, which `numbers` rounds outward
    expressions   the user's entries as mathematics; `symbols` then moves our letters out of their way
"""

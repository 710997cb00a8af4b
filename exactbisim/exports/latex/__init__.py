"""A certificate as a proposition with its proof, in LaTeX."""

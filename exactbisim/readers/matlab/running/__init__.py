"""The statements in turn, and what each does to the variables. Start at `execute.Script`.

needs      which statements A and B depend on
evaluate   expressions
effects    what a statement does without assigning: `clear`, `load`, `eval`
scope      the variables
"""

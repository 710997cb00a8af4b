"""What variables hold, and exact arithmetic on it.

formula, scalars, naming       numbers that remember how they were written, and the parameters that come of that
values                         matrices, structs, cells and models
operators, algebra, indexing   MATLAB's operators and subscripts
transfer, properties           arithmetic on transfer functions, and what else a model may hold
ledger                         the limits on work, and `Unknown`
"""

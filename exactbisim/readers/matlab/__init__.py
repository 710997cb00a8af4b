"""MATLAB scripts and function files into the arguments of `System`. Nothing is run, and no other file is opened.

Start at `script.read_script`. On the way through:

    source, parse, precedence   text into the tree of `nodes`
    needs                       which statements A and B depend on
    execute, effects, scope     the statements in turn, and what each does to the variables
    evaluate                    expressions, by `operators`, `algebra`, `indexing`, `library` and `builders`
    models, symbols             `ss`, `c2d` and `tf2ss`; `syms`, `jacobian` and `subs`
    formula, scalars, values    exact numbers that remember how they were written, and what else variables hold
    ledger                      the limits on work, and `Unknown`
    lineage, signs, timing      whether A is in continuous or in discrete time
    outcome, naming             the variables at the end, as entries and parameters
"""

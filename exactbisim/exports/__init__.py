"""An accepted certificate as text for others: a paper, a solver, a graph tool or a referee.

In comes a `Source` (start there), which is a `Certificate` and the hash of its file. Out goes one string.

    latex/     the proposition and its proof       graphs     the machine, as DOT or GraphML
    smt/       the definition, for a solver        checker    the checker as one file

`exactbisim.api.export` lists the formats, and is what Python and the command line call.
"""

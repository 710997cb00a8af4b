"""An accepted certificate as text for others: a paper, a solver, a graph tool or a referee.

In comes an `ExportSource`, which is a `Certificate` and the hash of its file. Out goes one string. Start with
`exporting`, which lists the formats, and is what Python and the command line call.

    latex/     the proposition and its proof       graphs     the machine, as DOT or GraphML
    smt/       a query for a solver                checker    the checker as one file
    coq/       a theorem for Coq
"""

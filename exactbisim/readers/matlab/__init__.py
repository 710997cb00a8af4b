"""MATLAB scripts and function files into the arguments of `System`. Nothing is run.

Start at `script.read_script`. Each row imports only from those below it:

    script, outcome   the variables at the end, as a system
    usage/            what the script does with A, and so whether time is continuous
    running/          the statements in turn, and what each does to the variables
    functions/        MATLAB's functions that are worked out
    arithmetic/       exact numbers and matrices that remember how they were written
    syntax/           text into a tree
"""

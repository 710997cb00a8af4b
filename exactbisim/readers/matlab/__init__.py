"""MATLAB scripts and function files into the arguments of `System`. Nothing is run.

Start at `script.read_script`. Each row imports only from those below it:

    script            the variables at the end, as a system
    doubts            where the script shows that they are not its plant, or not all of it
    transfer_plant    the transfer function that is the plant, where there is no A
    outcome           the variables at the end
    folder, stored    the scripts, functions and saved files beside the script
    usage/            what the script does with A, and so whether time is continuous
    running/          the statements in turn, and what each does to the variables
    functions/        MATLAB's functions that are worked out
    arithmetic/       exact numbers and matrices that remember how they were written
    syntax/           text into a tree
"""

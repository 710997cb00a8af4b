"""Workspaces that MATLAB, Octave or NumPy saved to a file.

Bytes come in, and the arguments of `System` go out. Each format has a module that lists the file's variables with
their shapes and reads none of them: `mat5`, `mat73`, `octave` and `npz`. `variables` then reads just those that make up
the system, so the others can do no harm. Start at `read.read_saved`.
"""

"""The command line: arguments come in, and text, files and an exit code go out.

Start with `main`. Each command is a module with one function `command`, which imports its work only when it runs.
"""

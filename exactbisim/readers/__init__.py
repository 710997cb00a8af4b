"""Files into the model. A reader never runs anything, and refuses where it would have to guess.

Start at `load.load`: a path comes in, and a `System` goes out. It tells the format, and the module for that returns a
`workspace.Found`, the arguments of `System` with notes for the user.

- TOML and JSON: `syntax` parses them, and `document` checks their keys.
- `matlab` evaluates scripts, and `saved` reads .mat and .npz files. `workspace` chooses among their variables.
  `assumed_time` words the note for a workspace that does not give its time.
- `ifs` reads Fractint's files.

`partition` and `claim` read the files for `verify` and `crosscheck`, which hold a system. `text` decodes for all.
"""

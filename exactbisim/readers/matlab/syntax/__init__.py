"""Text into the tree of `nodes`. Start at `parse.parse`: `source` prepares the text, `precedence` groups operators."""

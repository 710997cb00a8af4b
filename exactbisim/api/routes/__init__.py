"""The ways from a system to a verdict.

A `System`, a `Request` and a time limit come in, and a `Result` goes out. Start with `attempt`, which chooses between
`whole_state`, for small systems, and `few_modes`, for large ones. `route` has what those two share.
"""

"""The ways from a system to a verdict.

A `Task` and a `Budget` come in, and an `Outcome` goes out. `route` states what each way must do. Start with `attempt`,
which chooses between `whole_state`, for small systems, and `few_modes`, for large ones.
"""

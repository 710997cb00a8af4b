"""A verdict in words.

An accepted certificate comes in, or what a search knew when it gave up. Start with `summary`, which makes the object
that --json prints. `report` lays that out for people, with the `advice` on what to do next.
"""

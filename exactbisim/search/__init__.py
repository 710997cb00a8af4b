"""Finds witnesses, by floats or any other means. Nothing here is believed until the checker accepts it."""

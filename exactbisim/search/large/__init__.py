"""Decides a plant from a few of its modes, with no exact elimination and no exponential on the whole state."""

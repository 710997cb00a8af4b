"""Boxes of discrete-time systems, and the zero-order hold."""

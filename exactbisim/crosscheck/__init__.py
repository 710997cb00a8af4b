"""Holds the result of a float implementation of Algorithm 1 or 2 against exact arithmetic."""

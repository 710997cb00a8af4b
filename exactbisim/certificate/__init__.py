"""Witnesses into checked records, and the classes and the machine read from a record."""

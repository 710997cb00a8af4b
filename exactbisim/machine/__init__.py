"""The classes and their machine, read from a certificate."""

"""Which pieces meet."""

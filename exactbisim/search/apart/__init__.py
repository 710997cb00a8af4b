"""Which pieces are apart."""

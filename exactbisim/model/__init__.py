"""Numbers, expressions, systems and their enclosures."""

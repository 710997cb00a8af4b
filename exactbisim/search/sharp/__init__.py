"""The sharp method."""

"""Figures of accepted certificates."""

"""Text into exact values."""

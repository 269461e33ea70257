"""Rejection regions and their power."""

"""Arithmetic that several packages share. Internal."""

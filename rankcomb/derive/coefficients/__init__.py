"""Coefficients and tails of generating functions."""

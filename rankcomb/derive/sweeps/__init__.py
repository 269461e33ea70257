"""Predicates and functions over grids of parameters."""

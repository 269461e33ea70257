"""Formulas and recurrences that fit given values."""

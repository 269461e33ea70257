"""Finds antidifferences, recurrences, products and solutions. It proves nothing."""

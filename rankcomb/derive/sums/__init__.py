"""Closed forms and recurrences of sums, each with its proof."""

"""Candidates for closed forms, fitted to exact values. They may hold the named numbers of the vocabulary."""

from rankcomb.prover.summation.fitting.whole_regions import fitted, fitted_recurrence

__all__ = ["fitted", "fitted_recurrence"]

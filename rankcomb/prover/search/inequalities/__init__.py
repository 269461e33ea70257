"""The search for goals that say an expression is positive, not negative, or an integer."""

from rankcomb.prover.search.inequalities.attempts import PropertySearch
from rankcomb.prover.search.inequalities.congruences import reduce_remainder

__all__ = ["PropertySearch", "reduce_remainder"]

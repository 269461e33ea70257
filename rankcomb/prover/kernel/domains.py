"""From the conditions of a claim to regions that cover its domain.

A condition that cannot be read as inequalities is left out, which only makes the claim harder.
"""

from collections.abc import Sequence

from rankcomb.prover.kernel.built_ins import unabbreviated
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Assumption, Region, negation
from rankcomb.symbolic.algebra import sub
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import RANGES, RELATIONS, Term, fresh_name, mentions, rewrite, sym

MAX_DOMAIN_PARTS = 256


def inequalities(relation: str, gap: Polynomial) -> list[list[Polynomial]]:
    """The cases of `gap relation 0`, each as polynomials that are >= 0."""
    below, above = negation(gap), negation(-gap)
    options = {"=": [[gap, -gap]], "!=": [[below], [above]], ">=": [[gap]], "<=": [[-gap]]}
    return {**options, ">": [[above]], "<": [[below]]}[relation]


def _assumptions(condition: Term) -> list[Assumption]:
    names = {name: Polynomial.of(f"@{position}") for position, name in enumerate(condition.value)}
    parts = []
    for comparison in condition.args:
        gap = as_polynomial(sub(*comparison.args))
        if gap is None or comparison.op == "!=":
            return []
        parts.append(inequalities(comparison.op, gap.substitute(names))[0])
    guards = tuple(guard for part in parts[1:] for guard in part)
    return [Assumption(tuple(f"@{i}" for i in range(len(names))), guards, claim) for claim in parts[0]]


def domain_regions(
    integers: Sequence[str], conditions: Sequence[Term], taken: frozenset[str]
) -> list[Region]:
    """A floor becomes a new variable t with t <= argument < t + 1, so congruences are inequalities too."""
    if any(c.op not in (*RELATIONS, "for") or not c.free <= set(integers) for c in conditions):
        raise Rejected("a condition is no comparison of integers")
    assumptions = tuple(
        a for condition in conditions if condition.op == "for" for a in _assumptions(condition)
    )
    base = Region(frozenset(integers), (), assumptions)
    floors: dict[Polynomial, str] = {}

    def name_floor(term: Term) -> Term:
        nonlocal base
        if term.op in ("Mod", "ceiling"):
            return rewrite(unabbreviated(term), name_floor)
        argument = as_polynomial(term.args[0]) if term.op == "floor" else None
        if argument is None or not argument.variables <= base.variables:
            return term
        if argument not in floors:
            floors[argument] = name = fresh_name(taken | base.variables)
            excess = argument - Polynomial.of(name)
            base = base.with_variable(name).where(excess, negation(excess - 1))
        return sym(floors[argument])

    alternatives: list[list[Polynomial]] = [[]]
    for condition in conditions:
        # An index could capture, or be mistaken for, one of the new variables.
        plain = not mentions(condition, *RANGES, "for")
        gap = as_polynomial(rewrite(sub(*condition.args), name_floor)) if plain else None
        if gap is not None:
            chosen = inequalities(condition.op, gap)
            if len(alternatives) * len(chosen) <= MAX_DOMAIN_PARTS:
                alternatives = [known + option for known in alternatives for option in chosen]
    return [base.where(*constraints) for constraints in alternatives]

"""The kinds of step. Each takes a goal and returns the goals that are left, or raises Rejected.

Every rule keeps one invariant: a goal's expression is defined on its region. So each expression
that a step brings in is first shown to be defined.
"""

from collections.abc import Callable

from rankcomb.prover.kernel.definedness import require_number
from rankcomb.prover.kernel.goals import IS_ZERO, Goal
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.rules import cases, facts, rewriting, sums
from rankcomb.prover.kernel.rules.cases import has_property
from rankcomb.prover.kernel.rules.steps import Step

__all__ = ["RULES", "Step", "apply_step", "has_property"]

RULES: dict[str, Callable[[Goal, Step], list[Goal]]] = {
    "empty": cases.empty,
    "zero": cases.zero,
    "evaluate": cases.evaluate,
    "shape": cases.shape,
    "split": cases.split,
    "residues": cases.residues,
    "substitute": cases.fix_variable,
    "simplify": rewriting.simplify,
    "unfold": rewriting.unfold,
    "expand": rewriting.expand,
    "formula": rewriting.formula,
    "replace": rewriting.replace_term,
    "congruence": rewriting.congruence,
    "cut": sums.cut,
    "stride": sums.stride,
    "reindex": sums.reindex,
    "swap": sums.swap,
    "telescope": sums.telescope,
    "lemma": facts.lemma,
    "induct": facts.induct,
    "combine": facts.combine,
}


def apply_step(goal: Goal, step: Step) -> list[Goal]:
    if step["rule"] not in RULES:
        raise Rejected(f"there is no rule {step['rule']!r}")
    goals = RULES[step["rule"]](goal, step)
    for left in goals:
        if left.shows != IS_ZERO:
            require_number(left.expression, left.region)
    return goals

"""A proof as lines that a mathematician can follow. The certificate holds what they leave out."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from rankcomb.prover.kernel.built_ins import ABBREVIATIONS, RECURSIONS
from rankcomb.prover.kernel.certificate_terms import read_polynomial, read_term
from rankcomb.prover.kernel.goals import IS_ZERO, Fact
from rankcomb.prover.kernel.region import Region, negation
from rankcomb.prover.points import comparison
from rankcomb.prover.search.tactics import Proof
from rankcomb.prover.wording.identities import sides
from rankcomb.prover.wording.properties import PropertyWording, directly, first_words
from rankcomb.symbolic.algebra import add, mul, sub, substitute, tidy
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import ONE, ZERO, Term, rewrite, sym

MAX_FORMULA = 240
MAX_LISTED_CASES = 6
CASE_RULES = ("split", "residues", "substitute")

_in_full = ContextVar("in_full", default=False)


@contextmanager
def leaving_nothing_out() -> Iterator[None]:
    """Within the block no formula is cut short, no case is routine, and each identity is written out."""
    token = _in_full.set(True)
    try:
        yield
    finally:
        _in_full.reset(token)


def narrate(proofs: list[Proof], multiples: Mapping[str, str] | None = None) -> tuple[str, ...]:
    lines = [f"Both sides are defined on the whole domain. {first_words(proofs[0].goal)}"]
    for condition, weight in (multiples or {}).items():
        lines.append(f"Since {condition}, take {weight} times the difference of its sides from D.")
    for proof in proofs:
        if len(proofs) > 1:
            lines.append(f"Where {_conditions(proof.goal.region.constraints)}:")
        lines += _nested(proof) if len(proofs) > 1 else _lines(proof)
    return tuple(lines)


def _conditions(constraints: tuple[Polynomial, ...] | list[Polynomial]) -> str:
    return ", ".join(repr(comparison(constraint)) for constraint in constraints)


def _readable(term: Term) -> Term:
    """Write as 1/m! what the certificate spells as a product of negative length."""
    if term.op == "rf" and add(*term.args) == ONE:
        return Term("pow", Term("factorial", tidy(sub(term.args[0], 1))), tidy(mul(-1, 1)))
    length = as_polynomial(term.args[2]) if term.op == "qpochhammer" else None
    if length is not None and term.args[0] == tidy(Term("pow", term.args[1], (-length + 1).term())):
        return Term("pow", Term(term.op, term.args[1], term.args[1], (-length).term()), tidy(mul(-1, 1)))
    return term


def _formula(term: Term | str) -> str:
    return _abridged(repr(rewrite(read_term(term) if isinstance(term, str) else term, _readable)))


def _abridged(text: str, formulas: int = 1) -> str:
    most = formulas * MAX_FORMULA
    if len(text) <= most or _in_full.get():
        return text
    return f"{text[: most - 40]}... (in full in the certificate)"


def _nested(proof: Proof) -> list[str]:
    return [f"  {line}" for line in _lines(proof)]


def _is_routine(proof: Proof) -> bool:
    if _in_full.get():
        return False
    return all(step["rule"] in (*CASE_RULES, "empty", "zero", "evaluate") for step in proof.steps())


def _shown(opening: str, proof: Proof, routine: str) -> list[str]:
    """One line for a routine subproof, and the subproof beneath for any other."""
    return [f"{opening} {routine}"] if _is_routine(proof) else [opening, *_nested(proof)]


class _Case(NamedTuple):
    values: dict[str, Polynomial]
    constraints: list[Polynomial]
    proof: Proof

    def __str__(self) -> str:
        parts = [f"{name} = {value}" for name, value in self.values.items()]
        kept = list(Region(frozenset()).where(*self.constraints).constraints)
        for constraint in list(kept):
            if Region(frozenset(), tuple(c for c in kept if c != constraint)).holds(constraint):
                kept.remove(constraint)
        return ", ".join([*parts, *([_conditions(kept)] if kept else [])])


def _cases(
    proof: Proof, values: dict[str, Polynomial], constraints: list[Polynomial], shown: frozenset[str]
) -> Iterator[_Case]:
    step, rule = proof.step, proof.step["rule"]
    if rule not in CASE_RULES:
        if rule != "empty":
            yield _Case({name: value for name, value in values.items() if name in shown}, constraints, proof)
        return
    for position, child in enumerate(proof.children):
        if rule == "split":
            at = read_polynomial(step["at"], proof.goal.region)
            yield from _cases(child, values, [*constraints, negation(at) if position else at], shown)
            continue
        if rule == "residues":
            value = Polynomial.of(step["quotient"]) * step["modulus"] + position
        else:
            value = read_polynomial(step["value"], proof.goal.region)
        change = {step["variable"]: value}
        known = {**{name: old.substitute(change) for name, old in values.items()}, **change}
        yield from _cases(child, known, [constraint.substitute(change) for constraint in constraints], shown)


def _by_cases(proof: Proof) -> list[str]:
    cases = sorted(
        _cases(proof, {}, [], proof.goal.region.variables),
        key=lambda case: len(case.proof.goal.region.variables),
    )
    routine = [case for case in cases if _is_routine(case.proof)]
    lines = []
    if len(routine) > MAX_LISTED_CASES:
        examples = "; ".join(map(str, routine[:3]))
        lines.append(f"In {len(routine)} cases ({examples}; ...) {directly(proof.goal)}.")
        cases = [case for case in cases if not _is_routine(case.proof)]
    for case in cases:
        inner = _lines(case.proof)
        lines += (
            [f"Case {case}: {inner[0]}"]
            if len(inner) == 1
            else [f"Case {case}:", *[f"  {line}" for line in inner]]
        )
    return lines


def _lines(proof: Proof) -> list[str]:
    step, children = proof.step, proof.children
    if worded := PropertyWording(_lines, _formula).of(proof):
        return worded
    match step["rule"]:
        case "empty":
            return ["There is no such point."]
        case "zero" | "evaluate" if _in_full.get() and proof.goal.shows == IS_ZERO:
            return [_identity(proof)]
        case "zero":
            return ["D reduces to 0 by algebra."]
        case "evaluate":
            return ["D evaluates to 0."]
        case "split" | "residues" | "substitute":
            return _by_cases(proof)
        case "telescope":
            return _telescoping(proof)
        case "formula" if step["function"] not in RECURSIONS:
            lines = [f"By definition, {step['function']} = {step['equals']}."]
        case "formula":
            head, definition = RECURSIONS[step["function"]].args
            size = head.args[0]
            lines = [
                f"Lemma: {head} = {step['equals']}.",
                f"  By definition, {head} = {definition.args[1]} for {definition.args[0]}.",
                f"  The formula satisfies this too, and is right for {size} <= 0. Induct on {size}.",
            ]
        case "replace":
            lines = _replacement(proof)
        case "lemma":
            where = f" for {_conditions(children[0].goal.region.constraints)}" if step["where"] else ""
            statement = _abridged(proof.remark, 2) or f"{_formula(children[0].goal.expression)} = 0"
            lines = [f"Lemma{where}: {statement}.", *_nested(children[0])]
        case _:
            lines = [_single_line(proof)]
    return lines + _lines(children[-1])


def _single_line(proof: Proof) -> str:
    step = proof.step
    match step["rule"]:
        case "simplify":
            return proof.remark or f"What is left is D = {_formula(step['to'])}."
        case "expand":
            return f"Apply the definition to {_abridged(', '.join(step['calls']))}."
        case "unfold" if "(" in step["function"]:
            return f"Put its definition for {step['function']}."
        case "unfold":
            return f"By definition, {({**RECURSIONS, **ABBREVIATIONS})[step['function']]}."
        case "cut":
            return f"Part {_formula(step['sum'])} at the index {step['at']}."
        case "stride":
            return f"Part {_formula(step['sum'])} by the index modulo {step['modulus']}."
        case "reindex":
            change = "Reverse" if step["reverse"] else "Shift"
            return f"{change} the index of {_formula(step['sum'])} by {step['offset']}."
        case "swap":
            return f"Exchange the order of summation in {_formula(step['sum'])}."
        case "induct":
            measure = read_polynomial(step["on"], proof.goal.region)
            return f"Induct on {measure - measure.constant}."
    return _combination(proof)


def _combination(proof: Proof) -> str:
    step, facts = proof.step, proof.goal.facts
    parts, grounds = [mul(read_term(step["scale"]), sym("D"))], {}
    for instance in step["instances"]:
        fact, changed = facts[instance["fact"]], {k: v for k, v in instance["at"].items() if k != v}
        if fact.measure is None:
            at = f" at {', '.join(f'{name} = {value}' for name, value in changed.items())}" * bool(changed)
            grounds[f"the lemma {_formula(fact.expression)} = 0{at}" if fact.is_given else "the lemma"] = True
            continue
        names = sorted(instance["at"]) if _moves_in_two(step, facts) else list(changed)
        place = ", ".join(instance["at"][name] for name in names)
        parts.append(mul(-1, tidy(read_term(instance["times"])), sym(f"D({place})")))
    if not step["instances"]:
        return f"Multiply by {_formula(step['scale'])}."
    if len(parts) == 1:
        is_scaled = any(instance["times"] != "1" for instance in step["instances"])
        return f"Subtract {'a multiple of ' * is_scaled}{' and '.join(grounds)}."
    reasons = " and ".join(["the induction hypothesis", *grounds])
    return f"By {reasons}, it is enough to show this for the new difference {_formula(Term('add', *parts))}."


def _moves_in_two(step: dict[str, Any], facts: tuple[Fact, ...]) -> bool:
    """Whether the hypothesis is taken at points that differ in more than one variable."""
    places = [instance["at"] for instance in step["instances"] if facts[instance["fact"]].measure is not None]
    return len({name for at in places for name, value in at.items() if name != value}) > 1


def _replacement(proof: Proof) -> list[str]:
    equation, reason = f"{_formula(proof.step['term'])} = {_formula(proof.step['by'])}", proof.children[0]
    if _is_routine(reason):
        return [f"By algebra, {equation}."]
    if reason.step["rule"] == "combine" and reason.step["instances"] and _is_routine(reason.children[0]):
        facts = [reason.goal.facts[instance["fact"]] for instance in reason.step["instances"]]
        grounds = dict.fromkeys(
            "a lemma" if fact.measure is None else "the induction hypothesis" for fact in facts
        )
        return [f"By {' and '.join(grounds)}, {equation}."]
    if reason.step["rule"] == "telescope" and all(map(_is_routine, reason.children)):
        if read_term(reason.step["antidifference"]) == ZERO:
            return [f"Term by term, {equation}."]
        return [f"{equation}: it telescopes, with the antidifference {_antidifference(reason)}."]
    return [f"{equation}. With the difference of these as D:", *_nested(reason)]


def _identity(proof: Proof) -> str:
    left, right = sides(proof.goal.expression)
    if left == right:
        return "The terms of D cancel."
    grounds = "algebra" if proof.step["rule"] == "zero" else "evaluation"
    return f"What is left holds by {grounds}: {_formula(left)} = {_formula(right)}."


def _boundary_terms(proof: Proof) -> str:
    step = proof.step
    ends = add(read_term(step["to"]), 1), read_term(step["from"])
    values = [tidy(substitute(read_term(step["antidifference"]), {step["index"]: end})) for end in ends]
    last, first = (f"G({end}) = {_formula(value)}" for end, value in zip(ends, values, strict=True))
    return f"Sum over that range. The boundary terms are {last} and {first}."


def _antidifference(proof: Proof) -> str:
    return f"G({proof.step['index']}) = {_formula(proof.step['antidifference'])}"


def _telescoping(proof: Proof) -> list[str]:
    step, (termwise, rest) = proof.step, proof.children
    k, span = step["index"], f"For {step['from']} <= {step['index']} <= {step['to']}"
    if read_term(step["antidifference"]) == ZERO:
        opening = f"{span} the summands cancel."
    else:
        opening = f"{span} the summands add up to G({k} + 1) - G({k}), where {_antidifference(proof)}."
    lines = (
        [opening] if _is_routine(termwise) else [f"{opening} With the difference as D:", *_nested(termwise)]
    )
    shows_ends = _in_full.get() and read_term(step["antidifference"]) != ZERO
    return lines + _shown(
        _boundary_terms(proof) if shows_ends else "Sum over that range.",
        rest,
        "The boundary terms give the rest.",
    )

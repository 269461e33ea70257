"""Rules that bring in facts, and the one that uses them."""

from collections.abc import Mapping
from dataclasses import replace

from rankcomb.prover.kernel.certificate_terms import (
    read_defined,
    read_integer,
    read_name,
    read_polynomial,
    read_term,
)
from rankcomb.prover.kernel.goals import IS_INTEGER, IS_NONNEGATIVE, IS_POSITIVE, IS_ZERO, Fact, Goal
from rankcomb.prover.kernel.normal import (
    require_defined,
    require_integer,
    require_nonnegative,
    require_nonzero,
    require_number,
    require_positive,
)
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.kernel.rules.steps import BY_SHAPE, Step, inherited, new_variable, require, side_property
from rankcomb.symbolic.algebra import (
    mul,
    sub,
    substitute,
    substitute_verbatim,
    tidy,
)
from rankcomb.symbolic.polynomial import as_polynomial
from rankcomb.symbolic.terms import ONE, Term, subterms, sym


def lemma(goal: Goal, step: Step) -> list[Goal]:
    """Prove a statement on a region of its own, and keep it as a fact."""
    names = goal.region.variables | {new_variable(name, goal) for name in step["integers"]}
    region = Region(names, (), goal.region.assumptions)
    region = region.where(*[read_polynomial(text, region) for text in step["where"]])
    # A hypothesis belongs to one point of the goal's region, and the lemma ranges over others.
    closed = tuple(fact for fact in inherited(goal, step) if fact.measure is None)
    shows = side_property(step, *BY_SHAPE)
    statement = Goal(read_defined(step["statement"], region), region, closed, shows)
    return [statement, replace(goal, facts=(*goal.facts, statement.as_fact()))]


def induct(goal: Goal, step: Step) -> list[Goal]:
    """Strong induction: assume the goal at every point of its region that has a smaller measure."""
    measure = read_integer(step["on"], goal.region)
    require(goal.region, measure, "the induction")
    # An outer hypothesis belongs to one point, and this induction ranges over many, so it is dropped.
    closed = tuple(fact for fact in goal.facts if fact.measure is None)
    return [replace(goal, facts=(*closed, goal.as_fact(measure)))]


def combine(goal: Goal, step: Step) -> list[Goal]:
    """Multiply the goal by a scale, and subtract multiples of instances of facts."""
    region, shows = goal.region, goal.shows
    scale = read_defined(step["scale"], region)
    if shows == IS_INTEGER and scale != ONE:
        raise Rejected("a multiple of a fraction may be an integer")
    (require_nonzero if shows in (IS_ZERO, IS_INTEGER) else require_positive)(scale, region)
    expression = mul(scale, goal.expression)
    for instance in step["instances"]:
        position = instance["fact"]
        if type(position) is not int or not 0 <= position < len(goal.facts):
            raise Rejected("there is no such fact")
        fact, weight = goal.facts[position], read_defined(instance["times"], region)
        if fact.shows != IS_ZERO:
            if shows == IS_ZERO or (shows == IS_INTEGER) != (fact.shows == IS_INTEGER):
                raise Rejected(f"what is {fact.shows} does not help to show {shows}")
            require_number(weight, region)
            (require_integer if shows == IS_INTEGER else require_nonnegative)(weight, region)
            if fact.shows == IS_POSITIVE and instance.get("strictly") is True:
                require_positive(weight, region)
                shows = IS_NONNEGATIVE
        expression = sub(expression, mul(weight, _instance(fact, instance["at"], region)))
    return [replace(goal, expression=expression, shows=shows)]


def _instance(fact: Fact, at: Mapping[str, str], region: Region) -> Term:
    """The fact's expression with values for its integers, and for any of its indeterminates and sequences."""
    if any(as_polynomial(read_term(at[name])) is None for name in fact.region.variables):
        return _instance_at_numbers(fact, at, region)
    integers = {name: read_integer(at[name], region) for name in fact.region.variables}
    for constraint in fact.region.constraints:
        require(region, constraint.substitute(integers), "the use of a fact")
    for assumption in (assumption.substitute(integers) for assumption in fact.region.assumptions):
        if not region.implies(assumption):
            raise Rejected("the use of a fact needs its conditions on sequences")
    if fact.measure is not None and fact.level is not None:
        require(region, fact.level - fact.measure.substitute(integers) - 1, "the induction hypothesis")
    others = dict(_value_of(fact, name, at[name]) for name in at if name not in integers)
    if not others:
        if (fact.expression.free - fact.region.variables) & region.variables:
            raise Rejected("an indeterminate of the fact is an integer variable here")
        return substitute(fact.expression, integers)
    # An identity of rational functions holds for any values at which it is defined as written.
    instance = substitute_verbatim(fact.expression, {**integers, **others})
    require_defined(instance, region)
    return tidy(instance)


def _instance_at_numbers(fact: Fact, at: Mapping[str, str], region: Region) -> Term:
    """For integers that are no polynomials, such as 2^n."""
    if fact.measure is not None or fact.region.assumptions or fact.expression.free - fact.region.variables:
        raise Rejected("this fact takes only polynomials for its integers")
    values = {name: read_defined(at[name], region) for name in fact.region.variables}
    for value in values.values():
        require_number(value, region)
        require_integer(value, region)
    for constraint in fact.region.constraints:
        require_positive(substitute((constraint.cleared() + 1).term(), values), region)
    return substitute(fact.expression, values)


def _value_of(fact: Fact, name: str, text: str) -> tuple[str, Term]:
    """`name` is an indeterminate, or an entry such as x[i] that stands for its whole sequence."""
    pattern, value = read_term(name), read_term(text)
    if pattern.op != "entry":
        if read_name(name) in fact.region.variables:
            raise Rejected(f"{name} is given twice")
        return read_name(name), value
    family, parts = pattern.value, list(subterms(fact.expression))
    if (
        family.is_integer
        or any(part.op == "call" and family.key in part.value.sequences for part in parts)
        or any(
            part.op == "entry" and part.value == family and len(part.args) != len(pattern.args)
            for part in parts
        )
    ):
        raise Rejected(f"{name} cannot be given a value")
    indices = {read_name(repr(index)): sym(f"#{position}") for position, index in enumerate(pattern.args)}
    return family.key, substitute_verbatim(value, indices)

"""Random claims, most of them false, to see that whatever the kernel accepts is true.

The counterexample search is off, and so is the sampling within the proof search, in the first run of
each claim. `python tests/soundness.py 10000` runs that many; the test suite runs a slice.
"""

import collections
import csv
import itertools
import random
import sys
from fractions import Fraction
from pathlib import Path

import plain

import rankcomb as rc
from rankcomb.derive.sums.closed_forms import candidates, enclosing_region
from rankcomb.derive.sums.recurrences import find_recurrence
from rankcomb.prover.claims import read_claim, read_statement
from rankcomb.prover.kernel.refusals import OutOfTime, Rejected, time_limit
from rankcomb.prover.proving import search_proof
from rankcomb.prover.search.tactics import FalseAt, Stuck
from rankcomb.symbolic.algebra import substitute
from rankcomb.symbolic.parser import parse_term
from rankcomb.symbolic.terms import RANGES, RELATIONS, Term, num, rewrite, subterms

FAR_CONSTANTS = (17, 23, 41, 67)
GIVING_UP = (Stuck, FalseAt, OutOfTime, Rejected)


def table(name):
    with open(Path(__file__).parent / "prover" / name, encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


TRUE_CLAIMS = [row for row in table("claims.tsv") + table("identities.tsv") if row["expect"] == "proved"]


def change_one(term, rng):
    """Nudge one number or symbol, or negate one part."""
    places = []

    def visit(part, path):
        if part.op not in RELATIONS:
            places.append((path, part))
        for i, arg in enumerate(part.args):
            if not (part.op in RANGES and i == 1):
                visit(arg, (*path, i))

    def put(part, path, new):
        if not path:
            return new
        return Term(part.op, *[put(a, path[1:], new) if i == path[0] else a for i, a in enumerate(part.args)])

    visit(term, ())
    path, part = rng.choice(places)
    if part.args or rng.random() < 0.15:
        return put(term, path, Term("mul", num(-1), part))
    return put(term, path, Term("add", part, num(rng.choice((-2, -1, -1, 1, 1, 2)))))


def change_a_limit(term, rng):
    ranges = [part for part in subterms(term) if part.op in RANGES]
    if not ranges:
        return term
    old, end = rng.choice(ranges), rng.choice((2, 3))
    limit = rng.choice(
        [Term("add", old.args[end], num(d)) for d in (-2, -1, 1, 2)] + [num(rng.choice(FAR_CONSTANTS))]
    )
    new = Term(old.op, *old.args[:end], limit, *old.args[end + 1 :])
    return rewrite(term, lambda part: new if part == old else part)


def mutant(rng):
    row = rng.choice(TRUE_CLAIMS)
    claim = read_claim(row["claim"], row["given"])
    term, conditions = claim.term, list(map(repr, claim.conditions))
    n, m, c = rng.choice(claim.integers), rng.choice(claim.integers), rng.choice(FAR_CONSTANTS)
    kind = rng.choice(("part", "limit", "limit", "domain", "domain", "far", "far", "shift"))
    if kind == "part":
        term = change_one(term, rng)
    elif kind == "limit":
        term = change_a_limit(term, rng)
    elif kind == "domain":
        i = rng.randrange(len(conditions))
        conditions[i] += f" - {rng.choice((1, 1, 2, 5))}"
    elif kind == "shift":
        term = substitute(
            term, {n: parse_term(rng.choice((f"{n} - 1", f"{n} + 1", f"2*{n} - 1", f"{n} + {m}")))}
        )
    else:
        tails = (
            f"+ binomial({n}, {c})*binomial({c}, {n})",
            f"+ binomial({n}, {c})",
            f"+ floor({n}/{c})",
            f"+ 0/({n} - {c})",
            f"+ ({n} - {m} - {c})/({n} - {m} - {c}) - 1",
            f"+ 0^(({n} - {c})^2)",
            f"+ sum(1, z9, {c}, {n})",
            f"+ ({c} - {n})! - ({c} - {n})!",
            f"+ binomial({c} - {n}, {c} - {n}) - 1",
        )
        return f"{term} {rng.choice(tails)}", ", ".join(conditions)
    return repr(term), ", ".join(conditions)


def random_sum(rng):
    def linear(*names):
        parts = [f"({rng.choice((-1, 0, 1, 1, 1, 2))})*{name}" for name in names]
        return " + ".join([*parts, f"({rng.choice((-2, -1, 0, 0, 0, 1, 2))})"])

    outer = ("n", "m") if rng.random() < 0.25 else ("n",)
    ordinary = (
        lambda: f"binomial({linear(*outer, 'k')}, {linear('k')})",
        lambda: f"binomial({linear(*outer)}, {linear('k')})",
        lambda: "binomial(n, k)",
        lambda: f"({linear('n', 'k')})",
        lambda: f"1/({linear('n', 'k')})",
        lambda: f"({rng.choice(('-1', '2', 'x', 'n - 2', '-1/2'))})^k",
        lambda: f"({linear('k')})!^({rng.choice((1, -1))})",
        lambda: f"rf({linear(*outer)}, k)/k!",
        lambda: f"floor(({linear('k')})/2)",
    )
    base = rng.choice(("q", "q", "q", "q^2", "(1/q)", "2"))
    basic = (
        lambda: f"qbinomial({linear(*outer, 'k')}, {linear('k')}, {base})",
        lambda: f"qbinomial(n, k, {base})*{base}^(k*(k - 1)/2)",
        lambda: f"{base}^({linear('k')})".replace("q^2^", "(q^2)^"),
        lambda: f"(1 - q^({linear('n', 'k')}))^({rng.choice((1, -1))})",
        lambda: f"qpochhammer(q^({linear('n')}), q, k)/qpochhammer(q, q, k)",
        lambda: "(-1)^k",
    )
    kinds = ordinary if rng.random() < 0.65 else basic
    body = "*".join(rng.choice(kinds)().replace("q^2^", "(q^2)^") for _ in range(rng.choice((1, 2, 2, 3))))
    high = rng.choice(("n", "n", "n", "n + 1", "n - 1", "2*n", outer[-1]))
    return f"sum({body}, k, {rng.choice((0, 0, 0, 1, -1))}, {high})"


def generic_claim(rng):
    """A formula or recurrence that is right for a random sum at large n, claimed for smaller n too."""
    text, start = random_sum(rng), rng.choice((3, 6))
    statement = read_statement(text, f"n >= {start}")
    given = f"n >= {rng.choice((-1, 0, 0, 0, 1, 2, start))}"
    if rng.random() < 0.6:
        formula = next(candidates(statement), num(0))
        if rng.random() < 0.3:
            formula = rewrite(formula, lambda part: rng.choice(part.args[1:]) if part.op == "If" else part)
        return f"{text} = {formula}", given
    found = find_recurrence(statement.term, enclosing_region(statement), "n")
    shifted = [substitute(statement.term, {"n": parse_term(f"n + {j}")}) for j in range(len(found.weights))]
    left = " + ".join(f"({weight})*({part})" for weight, part in zip(found.weights, shifted, strict=True))
    return f"{left} = {found.right if rng.random() < 0.7 else 0}", given


def random_claim(seed):
    rng = random.Random(seed)
    while True:
        try:
            with time_limit(2):
                text, given = mutant(rng) if seed % 2 else generic_claim(rng)
            return text, given, read_claim(text, given)
        except (rc.InputError, *GIVING_UP):
            continue


def failing_point(claim, seed):
    """Plain evaluation at all small points, at random larger ones, and where the far terms bite."""
    rng, names = random.Random(seed), claim.integers
    small = range(-6, 13) if len(names) <= 1 else range(-3, 6) if len(names) == 2 else range(-2, 3)
    points = list(itertools.product(small, repeat=len(names)))
    points += [[rng.randrange(-2, 16) for _ in names] for _ in range(8)]
    constants = {abs(int(part.value)) for part in subterms(claim.term) if part.op == "num"} & set(
        FAR_CONSTANTS
    )
    far = [c + d for c in constants for d in (0, 1, 2)]
    # Large points are slow where the numbers have thousands of digits, or sums are nested.
    if not claim.indeterminates and sum(part.op in RANGES for part in subterms(claim.term)) <= 3:
        far += [75] if len(names) == 1 else [30]
    for i, c, rest in itertools.product(range(len(names)), far, (0, 1, 3)):
        points.append([c if j == i else rest for j in range(len(names))])
    values = dict(
        zip(
            sorted(claim.indeterminates),
            map(Fraction, ("3/7", "-5/11", "13/17", "19/23", "29/31")),
            strict=False,
        )
    )
    for coordinates in dict.fromkeys(map(tuple, points)):
        point = dict(zip(names, coordinates, strict=True))
        try:
            if all(plain.value(c, point) for c in claim.conditions) and not plain.value(
                claim.term, values | point
            ):
                return point
        except plain.NoValue:
            return point
        except plain.TooFar:
            continue
    return None


def trial(seed, seconds=1.0, whole_prover=False):
    """ "proved" or "not proved"; an AssertionError for a verdict that plain evaluation contradicts."""
    text, given, claim = random_claim(seed)
    try:
        with time_limit(seconds):
            proved = bool(search_proof(claim, sample=False))
    except GIVING_UP:
        proved = False
    if whole_prover:
        verdict = rc.prove(text, given, timeout=seconds)
        assert not (proved and verdict.status == "refuted"), (seed, text, given)
        proved = proved or bool(verdict)
    if proved:
        assert (point := failing_point(claim, seed)) is None, (seed, text, given, point)
    return "proved" if proved else "not proved"


if __name__ == "__main__":
    count, first = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0
    tally = collections.Counter()
    for seed in range(first, first + count):
        try:
            tally[trial(seed, whole_prover=seed % 10 < 2)] += 1
        except Exception as error:
            tally["faults"] += 1
            print(seed, repr(error)[:600], flush=True)
        if seed % 500 == 499:
            print(dict(tally), flush=True)
    print(dict(tally))
    sys.exit(bool(tally["faults"]))

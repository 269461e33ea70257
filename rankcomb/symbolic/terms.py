"""Terms: expressions exactly as written.

sympy simplifies as it builds (x/x is 1, 0*(1/n) is 0), which would hide where a claim is undefined.
So the parser and the prover work on these trees, and sympy is their face.
"""

from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import Any

Number = int | Fraction


def magnitude(value: Number) -> Number:
    return -value if value < 0 else value


# One letter an argument: i takes an integer, x any value, c a condition, k a bound index.
# The top of a binomial and the arguments of floor and its like may be fractions, but hold no indeterminate.
SIGNATURES = {
    "sum": "xkii",
    "product": "xkii",
    "binomial": "ii",
    "factorial": "i",
    "rf": "xi",
    "ff": "xi",
    "floor": "i",
    "ceiling": "i",
    "Mod": "ii",
    "min": "ii",
    "max": "ii",
    "abs": "i",
    "If": "cxx",
    "qbinomial": "iix",
    "qpochhammer": "xxi",
    "f": "iix",
    "g": "iix",
    "h": "iix",
}
RANGES = ("sum", "product")
RELATIONS = ("=", "!=", ">=", ">", "<=", "<")


class Term:
    """A number ("num"), a symbol ("sym"), or "add", "mul", "pow", a function or a relation on `args`."""

    __slots__ = ("_hash", "args", "free", "op", "value")

    def __init__(self, op: str, *args: "Term", value: Any = None) -> None:
        self.op, self.args, self.value = op, args, value
        self._hash = hash((op, args, value))
        self.free: frozenset[str]
        if op == "sym":
            self.free = frozenset([value])
        elif op in RANGES:
            self.free = (args[0].free - args[1].free) | args[2].free | args[3].free
        else:
            self.free = frozenset().union(*[arg.free for arg in args])

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Term)
            and self._hash == other._hash
            and (self.op, self.value, self.args) == (other.op, other.value, other.args)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash of a string differs between processes, so it is not stored.
        return _rebuild, (self.op, self.args, self.value)

    def __repr__(self) -> str:
        from rankcomb.symbolic.printing import show

        return show(self)

    @property
    def is_integer(self) -> bool:
        """Whether this is a literal integer."""
        return self.op == "num" and isinstance(self.value, int)


def _rebuild(op: str, args: tuple[Term, ...], value: Any) -> Term:
    return Term(op, *args, value=value)


def num(value: Number) -> Term:
    return Term("num", value=int(value) if value.denominator == 1 else value)


def sym(name: str) -> Term:
    return Term("sym", value=name)


ZERO, ONE, MINUS_ONE = num(0), num(1), num(-1)


def subterms(term: Term) -> Iterator[Term]:
    """Every subterm, parents first."""
    pending = [term]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(current.args))


def mentions(term: Term, *ops: str) -> bool:
    return any(part.op in ops for part in subterms(term))


def rewrite(term: Term, rule: Callable[[Term], Term]) -> Term:
    """Apply `rule` to every subterm, children first."""
    return rule(Term(term.op, *[rewrite(arg, rule) for arg in term.args]) if term.args else term)


def fresh_name(taken: Collection[str], preferred: str = "t") -> str:
    candidates = [preferred, *"tuvw", *(f"{preferred}{i}" for i in range(1, len(taken) + 2))]
    return next(name for name in candidates if name not in taken)


def integer_symbols(term: Term) -> frozenset[str]:
    """The free symbols that stand in an exponent, a limit, a condition or an integer argument."""
    kinds = "xi" if term.op == "pow" else SIGNATURES.get(term.op, "x" * len(term.args))
    found = [
        arg.free if kind in "ic" else integer_symbols(arg) for kind, arg in zip(kinds, term.args, strict=True)
    ]
    if term.op in RANGES:
        found[0] -= term.args[1].free
    return frozenset().union(*found)

"""A guess, and the way from it to a proof."""

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from rankcomb.derive.inputs import Expression, read_expressions
from rankcomb.errors import InputError
from rankcomb.prover.proving import DEFAULT_TIMEOUT, prove
from rankcomb.prover.verdict import Verdict
from rankcomb.symbolic.long_numbers import sympy_latex, sympy_text

TERM = sp.Function("u")


@dataclass(frozen=True, repr=False)
class Guess:
    """A conjecture about the terms u(n) for n >= start, which fits all the terms that were given.

    `expr` is a formula in n or, for a recurrence, an equation in u(n), u(n + 1), ... that starts from
    `initial_values`. It was fixed before the last `spare` terms were seen, and it predicts them.
    """

    expr: Any
    kind: str
    n: sp.Symbol
    start: int
    spare: int
    initial_values: dict[int, sp.Expr] = field(default_factory=dict)

    status = "conjecture"

    @property
    def given(self) -> str:
        """The domain of the conjecture, as `prove` takes it."""
        return f"{self.n} >= {self.start}"

    def claim(self, term: Expression) -> sp.Eq:
        """The claim that `term`, an expression in n, equals the formula or satisfies the recurrence."""
        general, n = read_expressions(term=term, n=self.n)
        if n not in general.free_symbols:
            raise InputError(f"the term must be an expression in {n}, but it is {general}")
        sides = self.expr.args if self.initial_values else (TERM(self.n), self.expr)
        _, left, right = read_expressions(term=general, left=sides[0], right=sides[1])
        # The index of a sum inside `term` may share its name with a symbol of the guess; subs minds that.
        left, right = (side.replace(TERM, lambda index: general.subs(n, index)) for side in (left, right))
        return sp.Eq(left, right, evaluate=False)

    def prove(self, term: Expression, timeout: float = DEFAULT_TIMEOUT) -> Verdict:
        """The verdict of `prove` on `claim(term)`; or on an initial value that `term` fails to take."""
        claim = self.claim(term)
        general, n = read_expressions(term=term, n=self.n)
        for index, value in self.initial_values.items():
            left, right = read_expressions(term=general, value=value)
            verdict = prove(sp.Eq(left, right, evaluate=False), given=f"{n} = {index}", timeout=timeout)
            if not verdict:
                return verdict
        return prove(claim, given=self.given, timeout=timeout)

    def _sympy_(self) -> sp.Basic:
        return self.expr

    def _equation(self) -> sp.Eq:
        return self.expr if self.initial_values else sp.Eq(TERM(self.n), self.expr, evaluate=False)

    def _standing(self) -> str:
        return f"conjecture ({self.kind}), confirmed by {self.spare} spare term{'s' * (self.spare != 1)}"

    def __repr__(self) -> str:
        equation = self._equation()
        lines = [
            self._standing(),
            f"  {sympy_text(equation.lhs)} = {sympy_text(equation.rhs)}  for {self.given}",
        ]
        if self.initial_values:
            lines.append(
                "  " + ", ".join(f"u({i}) = {sympy_text(value)}" for i, value in self.initial_values.items())
            )
        return "\n".join(lines)

    def latex(self) -> str:
        parts = [sympy_latex(self._equation()), rf"{sympy_latex(self.n)} \ge {self.start}"]
        parts += [f"u({i}) = {sympy_latex(value)}" for i, value in self.initial_values.items()]
        return r",\quad ".join(parts)

    def to_json(self) -> dict[str, Any]:
        """The guess as JSON-ready data."""
        equation = self._equation()
        return {
            "status": self.status,
            "kind": self.kind,
            "expr": f"{sympy_text(equation.lhs)} = {sympy_text(equation.rhs)}"
            if self.initial_values
            else sympy_text(self.expr),
            "index": self.n.name,
            "start": self.start,
            "spare": self.spare,
            "initial_values": {str(i): sympy_text(value) for i, value in self.initial_values.items()},
        }

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex()} \qquad \text{{{self._standing()}}}$"

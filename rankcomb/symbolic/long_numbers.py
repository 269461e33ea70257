"""sympy expressions as text and LaTeX, past Python's limit of 4,300 digits on a printed integer."""

from typing import Any

import sympy as sp
from flint import fmpz
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter


class _Text(StrPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return str(fmpz(number.p)) + f"/{fmpz(number.q)}" * (number.q != 1)

    _print_Integer = _print_Rational


class _Latex(LatexPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        if number.q == 1:
            return str(fmpz(number.p))
        return "- " * (number.p < 0) + rf"\frac{{{fmpz(abs(number.p))}}}{{{fmpz(number.q)}}}"


def sympy_text(expr: Any) -> str:
    return str(_Text({"order": None}).doprint(expr))


def sympy_latex(expr: Any) -> str:
    return str(_Latex().doprint(expr))

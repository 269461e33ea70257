"""A figure as a paper prints it, and whether a computed value agrees with it at that precision."""

import math
import numbers
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from rankcomb.errors import InputError

Kind = Literal["last digit", "error", "left open"]
Value = Fraction | str | None

LEFT_OPEN = "?"
NO_ENTRY = ("-", "–", "—")
NO_VALUE = "none"
MOST_EXTRA_PLACES = 12

# Dots separate thousands only where there are two of them: 1.679 is a decimal.
_WHOLE = r"\d{1,3}(?:[, \u2009\u202f]\d{3})+|\d{1,3}(?:\.\d{3}){2,}|\d+"
_NUMBER = re.compile(
    rf"""(?P<relation>[<>≤≥]|about|≈)?\s*(?P<sign>[-+])?\s*
    (?: (?P<numerator>{_WHOLE})\s*/\s*(?P<denominator>{_WHOLE})
      | (?P<mixed>\d*)(?P<part>[¼½¾⅓⅔⅛⅜⅝⅞])
      | (?=\.?\d)(?P<whole>{_WHOLE})?(?P<point>\.(?P<places>\d*))?
        (?:(?:[eE]|\s*[×x]\s*10\^)(?P<exponent>[-+]?\d{{1,4}}))?
    )\s*(?P<percent>%|per\ ?cent)?""",
    re.VERBOSE,
)
_CUT_OFF = re.compile(r"[-+−]?[\d,. ]*\d[,. ]?[?,]+%?")


@dataclass(frozen=True)
class Tolerance:
    """How far a figure may lie from the computed value beyond its rounding, and why.

    >>> Tolerance(0.001, "read from a table by linear interpolation").amount
    0.001
    """

    amount: float | Fraction
    reason: str

    def __post_init__(self) -> None:
        if not isinstance(self.amount, numbers.Real) or not 0 < float(self.amount) < math.inf:
            raise InputError(f"a tolerance must be a positive number, not {self.amount!r}")
        if not isinstance(self.reason, str) or not self.reason.strip():
            raise InputError("a tolerance needs its reason, in words")


@dataclass(frozen=True)
class Number:
    """A printed number. `unit` is the worth of its last digit, or 0 where it is printed exactly."""

    text: str
    value: Fraction
    unit: Fraction
    # Cut-off digits leave a span of values, from `value` away from zero.
    span: Fraction = Fraction(0)
    relation: str = ""
    places: int = 0
    scale: Fraction = Fraction(1)
    suffix: str = ""

    def gap(self, computed: Fraction) -> Fraction:
        """The distance from `computed` to the nearest number that the print can be read as."""
        low, high = sorted((self.value, self.value + self.span))
        return max(low - computed, computed - high, Fraction(0))

    def agrees(self, computed: Fraction, tolerance: Fraction = Fraction(0)) -> bool:
        if self.relation:
            below = self.value - computed if self.relation in "<≤" else computed - self.value
            return below + tolerance > 0 or (below + tolerance == 0 and self.relation in "≤≥")
        # A value exactly half way may be rounded either way.
        return self.gap(computed) <= self.unit / 2 + tolerance

    def is_slip(self, computed: Fraction, tolerance: Fraction) -> bool:
        return not self.relation and self.unit > 0 and self.agrees(computed, tolerance + self.unit)

    def spell(self, computed: Fraction) -> str:
        """`computed` in this figure's style, with digits enough to show whether the two agree."""
        if not self.unit and not self.relation and computed.denominator < 10**9:
            return (
                f"{computed.numerator:,}" if "," in self.text and computed.denominator == 1 else str(computed)
            )
        first = self.places + (1 if self.unit else 4)
        for places in range(first, first + MOST_EXTRA_PLACES):
            digits = round(computed / self.scale * 10**places)
            if self.agrees(Fraction(digits, 10**places) * self.scale) == self.agrees(computed):
                break
        whole, rest = divmod(abs(digits), 10**places)
        bare_point = whole == 0 and not re.search(r"\d\.", self.text) and "." in self.text
        sign = "-" if computed < 0 else "+" if self.text.startswith(("+", "-", "−")) else ""
        head = "" if bare_point else f"{whole:,}" if "," in self.text else str(whole)
        return f"{sign}{head}.{rest:0{places}d}{self.suffix}"


def read_number(text: str) -> Number | None:
    """The number that `text` spells, or None if it spells none."""
    cut_off = _CUT_OFF.fullmatch(text)
    match = _NUMBER.fullmatch(text.replace("−", "-").replace("?", "0" if cut_off else "?"))
    if not match:
        return None
    part = match.groupdict(default="")
    about = part["relation"] in ("about", "≈")
    rounded = about or bool(part["percent"])
    places, span = len(part["places"]), Fraction(0)
    if part["numerator"]:
        if not _digits(part["denominator"]):
            return None
        value = Fraction(_digits(part["numerator"]), _digits(part["denominator"]))
        unit = Fraction(about, _digits(part["denominator"]))
    elif part["part"]:
        value = _digits(part["mixed"]) + Fraction(unicodedata.numeric(part["part"])).limit_denominator(8)
        unit = Fraction(rounded, value.denominator)
    else:
        last = Fraction(1, 10**places)
        value = _digits(part["whole"] + part["places"]) * last
        span = (10 ** text.count("?") - 1) * last
        unit = last if rounded or part["point"] or part["exponent"] else Fraction(0)
    scale = Fraction(10) ** (int(part["exponent"] or 0) - (2 if part["percent"] else 0))
    signed = -scale if part["sign"] == "-" else scale
    suffix = (f"e{part['exponent']}" if part["exponent"] else "") + ("%" if part["percent"] else "")
    relation = "" if about else part["relation"]
    return Number(text, value * signed, unit * scale, span * signed, relation, places, scale, suffix)


def _digits(text: str) -> int:
    return int(re.sub(r"\D", "", text) or 0)


def as_printed(figure: object) -> str:
    """The text of a printed figure. A float is refused: it has lost its trailing zeros."""
    if isinstance(figure, bool) or not isinstance(figure, str | int | Fraction) or not str(figure).strip():
        raise InputError(
            f'a printed figure must be text, spelled as in the paper (".050", "2/15"), not {figure!r}'
        )
    return str(figure).strip()


def as_value(computed: Any) -> Value:
    """A computed number of any library as a Fraction; text and None (no such value) as they are."""
    if computed is None or isinstance(computed, str):
        return computed
    if not is_boolean(computed):
        if isinstance(computed, numbers.Rational):
            return Fraction(int(computed.numerator), int(computed.denominator))
        if getattr(computed, "is_number", False):
            # Imported late, so that a paper of plain numbers does not load sympy.
            from rankcomb.symbolic.face import evaluated

            computed = evaluated(computed)
            if computed.is_Rational:
                return Fraction(int(computed.p), int(computed.q))
            computed = computed.evalf(40)
        # Decimal digits, not binary ones, so that the float 0.0125 is half way between .012 and .013.
        try:
            return Fraction(str(computed))
        except ValueError:
            pass
    raise InputError(f"the computed value must be a finite real number, text or None, not {computed!r}")


def is_boolean(answer: object) -> bool:
    """Whether this is True or False: Python's, numpy's or sympy's."""
    return type(answer).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse")


def mismatch(printed: str, value: Value, tolerance: Tolerance | None = None) -> Kind | None:
    """How `value` disagrees with the figure `printed`, or None if it agrees.

    >>> [mismatch(figure, Fraction(1, 36)) for figure in (".028", "2.8%", ".027", ".039", "?")]
    [None, None, 'last digit', 'error', 'left open']
    """
    if printed == LEFT_OPEN:
        return "left open"
    if value is None:
        return None if printed in (*NO_ENTRY, NO_VALUE) else "error"
    if isinstance(value, str):
        return None if printed.split() == value.split() else "error"
    if printed in (*NO_ENTRY, NO_VALUE):
        return "error"
    number = read_number(printed)
    if number is None:
        raise InputError(f"the printed figure {printed!r} is no number, but the computed value is one")
    allowed = Fraction(str(tolerance.amount)) if tolerance else Fraction(0)
    if number.agrees(value, allowed):
        return None
    return "last digit" if number.is_slip(value, allowed) else "error"


def spell(value: Value, like: str) -> str:
    """A computed value as text, in the style of the printed figure `like`.

    >>> spell(Fraction(7, 128), ".039"), spell(Fraction(52436), "52,409"), spell(Fraction(2, 3), "67%")
    ('.0547', '52,436', '66.7%')
    """
    if not isinstance(value, Fraction):
        return NO_VALUE if value is None else value
    if number := read_number(like):
        return number.spell(value)
    return str(value) if value.denominator == 1 else f"{Decimal(value.numerator) / value.denominator:.4g}"

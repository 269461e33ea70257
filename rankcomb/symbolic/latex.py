"""Terms as LaTeX, in the order written. Going through sympy would rearrange and simplify them."""

import re

from rankcomb.symbolic.printing import as_fraction, show, shown_arguments
from rankcomb.symbolic.terms import RANGES, Term

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_REST = "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
_GREEK_NAMES = f"{_SMALL} {_REST}".split()
GREEK = {c: f"\\{name}" for c, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES, strict=True)}

_TEMPLATES = {
    "binomial": r"\binom{{{0}}}{{{1}}}",
    "qbinomial": r"\left[\begin{{matrix}}{0}\\{1}\end{{matrix}}\right]_{{{2}}}",
    "qpochhammer": r"\left({0}; {1}\right)_{{{2}}}",
    "rf": r"\left({0}\right)_{{{1}}}",
    "ff": r"\left({0}\right)^{{\underline{{{1}}}}}",
    "floor": r"\left\lfloor {0} \right\rfloor",
    "ceiling": r"\left\lceil {0} \right\rceil",
    "abs": r"\left|{0}\right|",
    "min": r"\min\left({0}, {1}\right)",
    "max": r"\max\left({0}, {1}\right)",
    "Mod": r"\operatorname{{mod}}\left({0}, {1}\right)",
    "If": r"\begin{{cases}} {1} & \text{{if }} {0} \\ {2} & \text{{otherwise}} \end{{cases}}",
    "f": r"f\left({0}, {1}; {2}\right)",
    "g": r"g_{{{0}}}\left({1}; {2}\right)",
    "h": r"h_{{{0}}}\left({1}; {2}\right)",
    "=": "{0} = {1}",
    "!=": r"{0} \ne {1}",
    ">=": r"{0} \ge {1}",
    "<=": r"{0} \le {1}",
    ">": "{0} > {1}",
    "<": "{0} < {1}",
}
# What takes an exponent without brackets.
_CLOSED = ("sym", "entry", "call", "binomial", "f", "floor", "ceiling", "qbinomial", "qpochhammer", "rf")


def latex(term: Term) -> str:
    op, args = term.op, term.args
    if op == "sym":
        return _name(term.value)
    if op == "add":
        first, *rest = [_bracketed(arg, arg.op == "add") for arg in args]
        return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest)
    if (fraction := as_fraction(term)) is not None:
        negative, above, below = fraction
        alone = bool(below) and len(above) == 1
        text = latex(above[0]) if alone else _product(above)
        if below:
            text = rf"\frac{{{text}}}{{{latex(below[0]) if len(below) == 1 else _product(below)}}}"
        return "-" * negative + text
    if op == "num":
        return show(term)
    if op == "pow":
        plain = args[0].op in _CLOSED
        return f"{{{_bracketed(args[0], not (plain or _is_natural(args[0])))}}}^{{{latex(args[1])}}}"
    if op == "factorial":
        return _bracketed(args[0], not (args[0].op == "sym" or _is_natural(args[0]))) + "!"
    if op in RANGES:
        body, index, low, high = (
            _bracketed(args[0], latex(args[0])[0] == "-" or args[0].op == "add"),
            *map(latex, args[1:]),
        )
        return f"\\{'sum' if op == 'sum' else 'prod'}_{{{index}={low}}}^{{{high}}} {body}"
    if op == "entry":
        return f"{{{_name(term.value.name)}}}_{{{','.join(map(latex, args))}}}"
    if op == "call":
        return _call(term)
    if op == "for":
        chain = "".join(_TEMPLATES[guard.op].format("", latex(guard.args[1])) for guard in args[1:])
        scope = latex(args[1].args[0]) + chain if args[1:] else rf"\text{{all }} {_name(term.value[0])}"
        return rf"{latex(args[0])} \text{{ for }} {scope}"
    return _TEMPLATES[op].format(*map(latex, args))


def _call(term: Term) -> str:
    lists = "; ".join(", ".join(map(latex, part)) for part in shown_arguments(term))
    name = term.value.name
    head = rf"\operatorname{{{name}}}" if len(name) > 2 and name.isascii() and name.isalnum() else _name(name)
    return rf"{head}\left({lists}\right)"


def _is_natural(term: Term) -> bool:
    return term.is_integer and term.value >= 0


def _bracketed(term: Term, needed: bool) -> str:
    return rf"\left({latex(term)}\right)" if needed else latex(term)


def _product(factors: list[Term]) -> str:
    text = ""
    for position, factor in enumerate(factors):
        # A sum reaches to the end of the product unless it is closed off.
        part = _bracketed(
            factor, factor.op in ("add", "If") or (factor.op in RANGES and position < len(factors) - 1)
        )
        text += (r" \cdot " if part.lstrip("{")[0].isdigit() else r"\, ") * bool(text) + part
    return text


def _name(name: str) -> str:
    if name.startswith("\\"):  # already typeset
        return name
    stem, subscript = re.fullmatch(r"(.[^_0-9]*)_?(.*)", name).groups()  # type: ignore[union-attr]
    return _letters(stem) + (f"_{{{_letters(subscript)}}}" if subscript else "'" * name.endswith("_"))


def _letters(text: str) -> str:
    if text in _GREEK_NAMES:
        return f"\\{text}"
    safe = "".join(
        f"{GREEK[c]} " if c in GREEK else r"\_" if c == "_" else c if c.isascii() else f"u{ord(c):x}"
        for c in text
    )
    return safe.strip() if len(text) == 1 or text.isdigit() else rf"\mathit{{{safe}}}"

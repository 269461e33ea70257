"""Claims and proofs as LaTeX."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from rankcomb.errors import InputError
from rankcomb.symbolic.latex import GREEK, latex
from rankcomb.symbolic.parser import AS_PRINTED, parse_conditions, parse_term
from rankcomb.symbolic.terms import Term, rewrite, sym
from rankcomb.symbolic.vocabulary import CERTIFICATE_LIMITS

# Longer formulas would run off the page, so they stay text, which can be broken anywhere.
MAX_TYPESET = 110

_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "*": r"$*$\allowbreak{}",
}
# The words of a step lie between its formulas: runs of plain words, and the stops after a formula.
_PROSE = re.compile(
    r"((?:(?<![^ ])[A-Za-z][a-z]+(?![\w(])[ ,.:]*(?:a (?=[a-z]{2}))?)+|[.:;](?: |$)|, (?=[a-z]{2,} ))"
)
_FIT_TO_LINE = r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\box0}\else\box0\fi"
_NAMED_VALUE = re.compile(r"\b([DGST]'*)\(([^()]*)\)")


def escape(text: str) -> str:
    return "".join(_ESCAPES.get(c, c) if c.isascii() else _foreign(c) for c in text)


def _foreign(character: str) -> str:
    if character in GREEK:
        return f"${GREEK[character]}$"
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return escape(plain) or f"[U+{ord(character):04X}]"


def statement_latex(statement: str) -> str:
    """A claim in the claim language as mathematics, and any other statement as text."""
    return _mathematics(statement) or rf"\text{{{escape(statement)}}}"


def _mathematics(text: str) -> str | None:
    named: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        """D(n - 1) is no term of the claim language, so a symbol holds its place."""
        named[name := f"named_{len(named)}"] = f"{match[1]}({_mathematics(match[2]) or ''})"
        return name

    def restore(term: Term) -> Term:
        return sym(f"\\mathord{{{named[term.value]}}}") if term.op == "sym" and term.value in named else term

    plain = _NAMED_VALUE.sub(stand_in, text)
    for read in (
        lambda: [parse_term(plain, CERTIFICATE_LIMITS, AS_PRINTED)],
        lambda: parse_conditions(plain, CERTIFICATE_LIMITS, AS_PRINTED),
        lambda: [parse_term(name, CERTIFICATE_LIMITS, AS_PRINTED) for name in plain.split(",")],
    ):
        try:
            terms = read()
        except InputError:
            continue
        # Words side by side would parse as a product.
        return (
            None
            if re.search(r"\w +\w", text)
            else r",\ ".join(latex(rewrite(term, restore)) for term in terms)
        )
    return None


def pieces(line: str) -> Iterator[tuple[str, str | None]]:
    """The parts of a line of prose and formulas. A formula comes with its LaTeX."""
    for position, part in enumerate(_PROSE.split(line.strip())):
        formula = part.strip(" ,")
        typeset = _mathematics(formula) if position % 2 == 0 and 0 < len(formula) <= MAX_TYPESET else None
        before, _, after = part.partition(formula) if typeset else (part, "", "")
        yield from [(before, None), (formula if typeset else "", typeset), (after, None)]


def mixed_line(line: str) -> str:
    """A line of prose and formulas, with the formulas between dollar signs."""
    return "".join(f"${typeset}$" if typeset else escape(text) for text, typeset in pieces(line))


def prose_latex(line: str) -> str:
    """The same line, for use within mathematics."""
    parts = re.split(r"(?<!\\)\$", mixed_line(line))
    return "".join(part if i % 2 else rf"\text{{{part}}}" for i, part in enumerate(parts) if part)


def latex_document(status: str, claim: str, findings: Sequence[str], steps: Sequence[str]) -> str:
    formula = _mathematics(claim) if len(claim) <= 4 * MAX_TYPESET else None
    lines = [
        r"\documentclass{article}",
        r"\usepackage{amsmath,amssymb,graphicx}",
        r"\usepackage[margin=2.5cm]{geometry}",
        r"\setlength{\parindent}{0pt}\setlength{\parskip}{5pt}\raggedright",
        r"\begin{document}",
        rf"\textbf{{{status.capitalize()}.}}",
        rf"\[\sbox0{{$\displaystyle {formula}$}}{_FIT_TO_LINE}\]" if formula else escape(claim) + r"\par",
        *[mixed_line(finding) + r"\par" for finding in findings],
    ]
    if steps:
        lines.append(r"\emph{Proof.}\par")
        for step in steps:
            depth = min(12, len(step) - len(step.lstrip()))
            lines.append(rf"{{\leftskip={0.75 * depth}em {mixed_line(step)}\par}}")
        lines.append(r"\hfill$\square$")
    return "\n".join([*lines, r"\end{document}", ""])

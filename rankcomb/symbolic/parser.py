"""Text to terms. The text is only read, never evaluated."""

import difflib
import itertools
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from flint import fmpz

from rankcomb.errors import InputError, ParseError, TooLargeError
from rankcomb.symbolic.terms import MINUS_ONE, RANGES, RELATIONS, SIGNATURES, Family, Term, num, subterms, sym


class TextLimits(NamedTuple):
    length: int
    nesting: int


CLAIM_LIMITS = TextLimits(length=20_000, nesting=40)


class Head(NamedTuple):
    """A defined function of which only the name and the number of arguments are known yet."""

    name: str
    arity: int
    parameters: tuple[str, ...] = ()
    sequences: frozenset[str] = frozenset()

    @property
    def kinds(self) -> str:
        return "x" * (self.arity + len(self.parameters))


class Scope(NamedTuple):
    """What names mean. A function is a Head, or a Function of a vocabulary; it hides a built-in one.

    `printed` is for text that the printer wrote, which has no product without a star and no
    subscript without square brackets. There, with `open`, an unknown function is taken as a Head.
    """

    functions: tuple[Any, ...] = ()
    integer_sequences: frozenset[str] = frozenset()
    printed: bool = False
    open: bool = False


BUILT_IN = Scope()
AS_PRINTED = Scope(printed=True, open=True)

ALIASES = {
    "Sum": "sum",
    "Product": "product",
    "prod": "product",
    "RisingFactorial": "rf",
    "FallingFactorial": "ff",
    "ceil": "ceiling",
    "mod": "Mod",
    "Min": "min",
    "Max": "max",
    "Abs": "abs",
    "rank_sum_gf": "f",
    "partition_gf": "g",
    "cumulative_partition_gf": "h",
}
_SPELLINGS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("·×⋅∗", "*"),
    **dict.fromkeys(["≥", "⩾", "=>"], ">="),
    **dict.fromkeys(["≤", "⩽", "=<"], "<="),
    **dict.fromkeys(["and", "&&", "&", ";"], ";"),
    "**": "^",
    "==": "=",
    "≠": "!=",
    "÷": "/",
}
_DECLARATIONS = ("integer", "indeterminate")
_KEYWORDS = ("even", "odd", "for", "if", *_DECLARATIONS)
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_TOKEN = re.compile(
    rf"(?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)|(?P<superscript>[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)"
    r"|(?P<sign>\*\*|==|!=|>=|<=|=>|=<|&&|\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


class Parser:
    def __init__(self, text: str, limits: TextLimits, scope: Scope, unequal: bool = False) -> None:
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}")
        if len(text) > limits.length:
            raise TooLargeError(f"the text has {len(text):,} characters; the limit is {limits.length:,}")
        self.text, self.limits, self.depth, self.position = text, limits, 0, 0
        self.scope = scope
        self.tokens: list[_Token] = []
        in_condition = [unequal]  # for the text itself, then for each open bracket
        for match in _TOKEN.finditer(text):
            kind, spelled = str(match.lastgroup), match.group()
            if spelled in _BRACKETS:
                in_condition.append(bool(self.tokens) and self.tokens[-1].text == "If")
            elif len(in_condition) > 1 and spelled in (",", *_BRACKETS.values()):
                in_condition[-1:] = [False] if spelled == "," else []
            # n!=n*(n-1)! is an equation.
            if spelled == "!=" and not in_condition[-1] and not text[match.start() - 1].isspace():
                self.tokens += [_Token(kind, "!", match.start()), _Token(kind, "=", match.start() + 1)]
            elif spelled in _SPELLINGS:
                self.tokens.append(_Token("sign", _SPELLINGS[spelled], match.start()))
            else:
                self.tokens.append(_Token(kind, spelled, match.start()))
        self.tokens.append(_Token("end", "", len(text)))
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        self.plain_names = {a.text for a, b in pairs if a.kind == "name" and b.text not in ("(", "[")}
        self.plain_names -= {a.text for a, b in itertools.pairwise(self.tokens) if b.text in _DECLARATIONS}

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> _Token | None:
        token = self.next
        if token.text not in texts:
            return None
        self.position += 1
        return token

    def fail(self, message: str, token: _Token | None = None) -> NoReturn:
        column = (token or self.next).start
        start = max(0, column - 60)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[start : column + 40])
        raise ParseError(f"{message}, at column {column + 1}:\n  {excerpt}\n  {' ' * (column - start)}^")

    def unexpected(self, wanted: str) -> NoReturn:
        found = "the end" if self.next.kind == "end" else repr(self.next.text)
        self.fail(f"expected {wanted}, found {found}")

    def expect(self, text: str) -> None:
        if not self.take(text):
            self.unexpected(repr(text))

    def finish(self) -> None:
        if self.next.kind != "end":
            self.unexpected("an operator or the end")

    def conditions(self) -> list[Term]:
        """A chain of comparisons, which may hold `for` a range of indices; or a symbol's kind."""
        if self.next.kind == "name" and self.tokens[self.position + 1].text in _DECLARATIONS:
            name, kind = self.tokens[self.position : self.position + 2]
            self.position += 2
            return [Term(kind.text, sym(name.text))]
        chain = self.relations()
        if not (word := self.take("for")):
            return chain
        indices = frozenset().union(
            *[i.free for link in chain for part in subterms(link) if part.op == "entry" for i in part.args]
        )
        if self.take("all") and self.tokens[self.position + 1].text not in RELATIONS:
            guards, sides = [], [self.atom()]
        else:
            guards = self.relations()
            sides = [guards[0].args[0], *[guard.args[1] for guard in guards]]
        # The indices are those between the ends of a chain, or else the first that stands alone.
        bound = [s.value for s in sides[1:-1] or sides if s.op == "sym" and s.value in indices]
        if not bound:
            self.fail("after `for` comes the range of an index, as in c[i] > 0 for 1 <= i <= m", word)
        names = tuple(dict.fromkeys(bound if len(sides) > 2 else bound[:1]))
        return [Term("for", link, *guards, value=names) for link in chain]

    def relations(self) -> list[Term]:
        left = self.expression()
        if parity := self.take("even", "odd"):
            return [Term("=", Term("Mod", left, num(2)), num(int(parity.text == "odd")))]
        chain = []
        while operator := self.take(*RELATIONS):
            right = self.expression()
            chain.append(Term(operator.text, left, right))
            left = right
        if not chain:
            self.unexpected("a comparison such as >=")
        return chain

    def expression(self) -> Term:
        parts = [self.product()]
        while operator := self.take("+", "-"):
            part = self.product()
            parts.append(part if operator.text == "+" else _negative(part))
        return Term("add", *parts) if len(parts) > 1 else parts[0]

    def product(self) -> Term:
        factors = [self.signed()]
        divided = False
        while True:
            if operator := self.take("*", "/"):
                divided = operator.text == "/"
                factors.append(Term("pow", self.signed(), MINUS_ONE) if divided else self.signed())
            elif self.next.text == "%":
                self.fail("write a remainder as Mod(a, b)")
            elif self.next.text in _BRACKETS or (
                self.next.kind == "name" and self.next.text not in _KEYWORDS
            ):
                if divided:
                    self.fail("a/b c can be read in two ways; write a/(b*c) or a/b*c")
                factors.append(self.signed())
            else:
                return Term("mul", *factors) if len(factors) > 1 else factors[0]

    def signed(self) -> Term:
        self.depth += 1
        if self.depth > self.limits.nesting:
            raise TooLargeError(f"the text is nested too deeply; the limit is {self.limits.nesting} levels")
        if sign := self.take("-", "+"):
            term = self.signed() if sign.text == "+" else _negative(self.signed())
        else:
            term = self.power()
        self.depth -= 1
        return term

    def power(self) -> Term:
        term = self.atom()
        if self.take("!"):
            if self.next.text == "!":
                self.fail("there is no double factorial; write a product, or (n!)!")
            term = Term("factorial", term)
        if self.next.kind == "superscript":
            digits = self.next.text.translate(str.maketrans(_SUPERSCRIPTS, "0123456789"))
            self.position += 1
            return Term("pow", term, num(int(fmpz(digits))))
        return Term("pow", term, self.signed()) if self.take("^") else term

    def atom(self) -> Term:
        token = self.next
        if bracket := self.take(*_BRACKETS):
            inner = self.expression()
            self.expect(_BRACKETS[bracket.text])
            if bracket.text == "[" and inner.op == "mul" and inner.args[-1].args[1:] == (MINUS_ONE,):
                self.fail("[a/b] can mean the integer part; write floor(a/b) or (a/b)", bracket)
            return inner
        if token.kind not in ("number", "name"):
            self.unexpected("a number, a name or a bracket")
        self.position += 1
        if token.kind == "number":
            if re.match(r"[eE][-+]?[0-9]", self.text[token.start + len(token.text) :][:3]):
                self.fail("write a power of ten as 10^3, not in the form 1e3", token)
            if self.next.text.startswith("_"):
                self.fail("write a number without underscores")
            whole, _, decimals = token.text.partition(".")
            return num(Fraction(int(fmpz(whole + decimals)), 10 ** len(decimals)))
        if odd := [
            c for c in token.text if unicodedata.category(c) in ("No", "Nl", "Lm") and c not in _SUBSCRIPTS
        ]:
            self.fail(f"{odd[0]!r} is not understood; write fractions with / and powers with ^", token)
        name = ALIASES.get(token.text, token.text)
        defined = [function for function in self.scope.functions if function.name == token.text]
        if self.next.text == "(" and (defined or (self.scope.open and name not in SIGNATURES)):
            return self.defined_call(defined, token)
        if self.next.text == "(" and name in SIGNATURES:
            return self.call(name, token)
        if self.next.text == "[" and (self.scope.printed or token.text not in self.plain_names):
            self.expect("[")
            entry = Term(
                "entry", *self.listed(), value=Family(token.text, token.text in self.scope.integer_sequences)
            )
            self.expect("]")
            return entry
        if name in SIGNATURES and len(token.text) > 1:
            self.fail(f"{token.text} is a function and needs its arguments in brackets", token)
        if token.text in ("oo", "inf", "infinity"):
            self.fail("infinite limits and values are not supported", token)
        if self.next.text == "(" and not self.multiplies(token.text):
            known = dict.fromkeys([*SIGNATURES, *[function.name for function in self.scope.functions]])
            close = difflib.get_close_matches(token.text, [name for name in known if len(name) > 1], 1)
            hint = f"did you mean {close[0]}?" if close else f"define it, or use one of {', '.join(known)}"
            self.fail(f"unknown function {token.text!r} ({hint})", token)
        return sym(token.text)

    def multiplies(self, name: str) -> bool:
        """Whether `name(...)` is a product, as in n(n+1), and no call."""
        level, inside = 0, set()
        for index in range(self.position, len(self.tokens)):
            text = self.tokens[index].text
            level += (text in _BRACKETS) - (text in _BRACKETS.values())
            if level == 0:
                break
            if level == 1:
                inside.add(text)
        is_lone = sum(token.text == name for token in self.tokens) == 1  # F(n+1) + F(n-1) is no product
        is_letter = re.fullmatch(r".(_?[0-9]+|_.)?", name) is not None
        return "," not in inside and (
            name in self.plain_names or (is_letter and is_lone and bool(inside & {"+", "-"}))
        )

    def listed(self) -> list[Term]:
        terms = [self.expression()]
        while self.take(","):
            terms.append(self.expression())
        return terms

    def defined_call(self, functions: Sequence[Any], token: _Token) -> Term:
        """F(n, k), or F(n, k; 1/q) with values for the symbols that its definition takes from outside."""
        self.expect("(")
        args = self.listed()
        values = self.listed() if self.take(";") else None
        self.expect(")")
        function = next((f for f in functions if f.arity == len(args)), None)
        if function is None and functions:
            counts = " or ".join(str(f.arity) for f in functions)
            self.fail(f"{token.text} takes {counts} argument{'s' * (counts != '1')}, not {len(args)}", token)
        if function is None or isinstance(function, Head):
            function = Head(token.text, len(args), ("",) * len(values or ()))
        elif values is not None and len(values) != len(function.parameters):
            self.fail(
                f"after ';', {token.text} takes the values of ({', '.join(function.parameters)})", token
            )
        return Term("call", *args, *(values or map(sym, function.parameters)), value=function)

    def call(self, name: str, token: _Token) -> Term:
        kinds = SIGNATURES[name]
        self.expect("(")
        args = self.relations() if name == "If" else [self.expression()]
        if len(args) > 1:
            self.fail("If takes a single comparison", token)
        # sympy's own spelling, Sum(e, (i, lo, hi)), is accepted too.
        grouped = name in RANGES and self.next.text == "," and self.tokens[self.position + 1].text == "("
        if grouped:
            self.position += 2
            args.append(self.expression())
        while self.take(","):
            args.append(self.expression())
        for _ in range(1 + grouped):
            self.expect(")")
        if len(args) != len(kinds):
            usage = f": {name}(expression, index, low, high)" if name in RANGES else ""
            count = "1 argument" if len(kinds) == 1 else f"{len(kinds)} arguments"
            self.fail(f"{token.text} takes {count}, not {len(args)}{usage}", token)
        if name in RANGES and args[1].op != "sym":
            self.fail(f"the second argument of {name} must be the name of its index", token)
        return Term(name, *args)


def _negative(term: Term) -> Term:
    return num(-term.value) if term.op == "num" else Term("mul", MINUS_ONE, term)


def parse_term(text: str, limits: TextLimits = CLAIM_LIMITS, scope: Scope = BUILT_IN) -> Term:
    """An expression; or an equation or inequality, as a term with that relation for its operator."""
    parser = Parser(text, limits, scope)
    term = parser.expression()
    if parser.next.text == "!=":
        parser.fail("a claim is an equation or an inequality; '!=' belongs in its conditions")
    if relation := parser.take(*RELATIONS):
        term = Term(relation.text, term, parser.expression())
        if parser.next.text in RELATIONS:
            parser.fail("a claim has one '=' or inequality sign; prove each link of a chain on its own")
    parser.finish()
    return term


def parse_conditions(text: str, limits: TextLimits = CLAIM_LIMITS, scope: Scope = BUILT_IN) -> list[Term]:
    """Comparisons, which may be chained, separated by commas or `and`."""
    parser = Parser(text, limits, scope, unequal=True)
    conditions = [] if parser.next.kind == "end" else parser.conditions()
    while parser.take(",", ";"):
        conditions += parser.conditions()
    parser.finish()
    return conditions

"""Reading the terms of a certificate, with the meaning that its vocabulary gives to names."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from rankcomb.errors import InputError
from rankcomb.prover.kernel.normal import require_defined
from rankcomb.prover.kernel.refusals import Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.symbolic.algebra import tidy
from rankcomb.symbolic.parser import parse_term
from rankcomb.symbolic.polynomial import Polynomial, as_polynomial
from rankcomb.symbolic.terms import Term
from rankcomb.symbolic.vocabulary import CERTIFICATE_LIMITS, NO_VOCABULARY, Vocabulary

_vocabulary: ContextVar[Vocabulary] = ContextVar("vocabulary", default=NO_VOCABULARY)


@contextmanager
def reading_with(vocabulary: Vocabulary) -> Iterator[None]:
    token = _vocabulary.set(vocabulary)
    try:
        yield
    finally:
        _vocabulary.reset(token)


def current_vocabulary() -> Vocabulary:
    return _vocabulary.get()


def read_term(text: Any) -> Term:
    if not isinstance(text, str):
        raise Rejected("an expression is not text")
    return _parsed(text, _vocabulary.get())


@lru_cache(maxsize=1 << 12)
def _parsed(text: str, vocabulary: Vocabulary) -> Term:
    try:
        return parse_term(text, CERTIFICATE_LIMITS, vocabulary.scope)
    except InputError as error:
        raise Rejected(f"an expression cannot be read: {error}") from None


def read_defined(text: Any, region: Region) -> Term:
    term = read_term(text)
    require_defined(term, region)
    return tidy(term)


def read_name(text: Any) -> str:
    term = read_term(text)
    if term.op != "sym":
        raise Rejected(f"{text} is not a name")
    return str(term.value)


def read_polynomial(text: Any, region: Region) -> Polynomial:
    term = read_term(text)
    polynomial = as_polynomial(term)
    if polynomial is None or not term.free <= region.variables:
        raise Rejected(f"{text} is not a polynomial in the integer variables")
    return polynomial


def read_integer(text: Any, region: Region) -> Polynomial:
    polynomial = read_polynomial(text, region)
    if not polynomial.is_integer_valued():
        raise Rejected(f"{text} is not always an integer")
    return polynomial

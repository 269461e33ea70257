"""Reading texts that belong together, so that a name means the same in all of them."""

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rankcomb.errors import InputError
from rankcomb.symbolic.notations import comparisons
from rankcomb.symbolic.notations.doubts import remarks_on
from rankcomb.symbolic.notations.names import Names, Usage, index_names
from rankcomb.symbolic.notations.passages import Passage, passage
from rankcomb.symbolic.notations.reader import Reader
from rankcomb.symbolic.parser import BUILT_IN, Scope
from rankcomb.symbolic.terms import Term, hidden_in, subterms


class Company(NamedTuple):
    """What stands beside the definitions. The `terms` and `sequences` are settled already, by sympy."""

    claims: Sequence[str] = ()
    conditions: Sequence[str] = ()
    terms: Sequence[Term] = ()
    integers: Iterable[str] = ()
    sequences: Iterable[str] = ()


ALONE = Company()


def sequences_in(*printed: str) -> set[str]:
    """The sequences in text that the printer wrote."""
    return {name for text in printed for name in re.findall(r"(\w+)\[", text)}


class Reading:
    """`remarks` collects how the doubtful parts of the texts that have been asked for were read."""

    def __init__(self, scope: Scope, company: Company, equations: Sequence[Passage] = ()) -> None:
        self.scope, self.remarks = scope, dict[str, None]()
        self._functions = {function.name for function in scope.functions}
        parts = [part for term in company.terms for part in subterms(term)]
        plain = {part.value for part in parts if part.op == "sym"}
        settled = {*company.sequences, *[part.value.name for part in parts if part.op == "entry"]}
        usage = Usage(set(plain), integers={*company.integers, *index_names(company.terms)})
        for piece in (*map(self._claim, company.claims), *map(self._given, company.conditions), *equations):
            usage.add(self._usage(piece))
        if clash := settled & usage.bare:
            raise InputError(f"{min(clash)} names both a sequence and a symbol; rename one of them")
        usage.indexed |= {(name, 0) for name in settled}
        self._names = Names(usage, plain)
        self._require_unhidden(company.terms)

    def _claim(self, text: str) -> Passage:
        return passage(text, comparisons.claim, self._functions)

    def _given(self, text: str) -> Passage:
        return passage(text, comparisons.conditions, self._functions)

    def _usage(self, piece: Passage) -> Usage:
        reader = Reader(piece.text, piece.tokens, self.scope, None)
        terms, usage = piece.grammar(reader), reader.usage
        usage.integers = index_names(terms)
        if piece.grammar is comparisons.conditions:
            usage.integers.update(*[term.free for term in terms if term.op != "indeterminate"])
        elif (
            piece.grammar is not comparisons.claim
        ):  # an equation's arguments are its own, and no bar to a sequence n[i] elsewhere
            own = usage.before_square | set(usage.before_round) | {name for name, _ in usage.indexed}
            usage.bare -= terms[0].free - own
        return usage

    def read(self, piece: Passage) -> list[Term]:
        reader = Reader(piece.text, piece.tokens, self.scope, self._names)
        terms = piece.grammar(reader)
        self._require_unhidden(terms)
        self.add_remarks(reader.remarks)
        return terms

    def add_remarks(self, remarks: Iterable[str]) -> None:
        self.remarks |= dict.fromkeys(remarks)

    def _require_unhidden(self, terms: Iterable[Term]) -> None:
        """A built-in function would be printed under a name that now means another."""
        for name in (name for term in terms for name in hidden_in(term, self._functions)):
            raise InputError(
                f"your definition of {name} hides the built-in one, which is used too; rename it"
            )

    def term(self, text: str) -> Term:
        """An expression; or an equation or inequality, as a term with that relation for its operator."""
        return self.read(self._claim(text))[0]

    def conditions(self, text: str) -> list[Term]:
        """Comparisons, and the declarations "integer" and "indeterminate"."""
        return self.read(self._given(text))


def warn(remarks: Iterable[str]) -> None:
    """For a result that has no place for remarks."""
    for remark in remarks:
        warnings.warn(remark, stacklevel=4)


def read_term(text: str, scope: Scope = BUILT_IN) -> Term:
    """A text on its own. Remarks become warnings."""
    reading = Reading(scope, Company([text]))
    term = reading.term(text)
    warn([*reading.remarks, *remarks_on(term)])
    return term


def read_conditions(text: str, scope: Scope = BUILT_IN) -> list[Term]:
    reading = Reading(scope, Company(conditions=[text]))
    conditions = reading.conditions(text)
    warn(reading.remarks)
    return conditions

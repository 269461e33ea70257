"""All that the normal forms of powers, ladders, sums and products may use."""

from typing import Protocol

from rankcomb.prover.kernel.field import Field, Ratio
from rankcomb.prover.kernel.normal.forms import Atom, Form, Meaning
from rankcomb.prover.kernel.region import Region
from rankcomb.symbolic.polynomial import Polynomial
from rankcomb.symbolic.terms import Term


class Context(Protocol):
    """Each answer holds at every point of `region`. Any method may raise NeedsCase instead."""

    region: Region
    field: Field
    atoms: list[Atom]

    def form(self, term: Term) -> Form:
        """The normal form of a term that is defined."""

    def ratio(self, term: Term) -> Ratio | None:
        """That form, if it has no atoms."""

    def integer(self, term: Term) -> Polynomial | None:
        """That form, if it is a polynomial in the integers. It is an integer at all points."""

    def atom(self, meaning: Meaning, name: object = None) -> Atom:
        """A new atom, or the one already known by `name`."""

    def opaque(self, term: Term) -> Atom:
        """The atom for a term of which nothing is used."""

    def without_signs(self, form: Form) -> Form:
        """`form` itself, or a request for the parity that settles a (-1)^n in it."""

    def require(self, term: Term, nonzero: bool = False) -> None:
        """MayFail, unless the term is shown to be defined. With `nonzero`: a defined one, to be nonzero."""

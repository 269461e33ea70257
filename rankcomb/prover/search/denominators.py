"""Closed forms for the sums below a line, which show that they are not zero."""

import contextlib
from collections.abc import Iterator, Sequence

from rankcomb.prover.kernel.normal import inside, require_defined
from rankcomb.prover.kernel.refusals import MayFail, Rejected
from rankcomb.prover.kernel.region import Region
from rankcomb.prover.summation.closed_sums import close_ranges
from rankcomb.symbolic.terms import RANGES, Term, may_divide, mentions


def closed_denominators(claim: Term, regions: Sequence[Region]) -> dict[str, str]:
    """The certificate's `values`: each such sum, and its closed form."""
    values = {}
    for region in regions:
        for base, where in _doubtful_bases(claim, region):
            with contextlib.suppress(Rejected):
                if not mentions(closed := close_ranges(base, where), "sum"):
                    values[repr(base)] = repr(closed)
    return values


def _doubtful_bases(term: Term, region: Region) -> Iterator[tuple[Term, Region]]:
    if term.op in RANGES:
        yield from _doubtful_bases(*inside(term, region)[:2])
        return
    if may_divide(term) and mentions(term.args[0], "sum"):
        try:
            require_defined(term, region)
        except MayFail:
            yield term.args[0], region
            return
    for arg in term.args:
        yield from _doubtful_bases(arg, region)

"""The probability of an order under an alternative: choosing the method, and running it."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from rankcomb.arguments import require_choice, whole_number
from rankcomb.counting.costs import rates
from rankcomb.errors import InputError, UnsupportedError
from rankcomb.limits import require_within_limit
from rankcomb.orders.lattices import all_orders
from rankcomb.orders.notation import Order, Size, read_size, read_sized
from rankcomb.orders.probabilities.alternatives import Alternative
from rankcomb.orders.probabilities.error_bars import MONTE_CARLO, QUADRATURE
from rankcomb.orders.probabilities.exact_integrals import NoClosedForm
from rankcomb.orders.probabilities.order_tables import OrderTable
from rankcomb.orders.probabilities.quadrature import integrate_all_orders, integrate_order
from rankcomb.orders.probabilities.simulation import SimulatedEntries, count_orders
from rankcomb.progress import track

EXACT = "exact"
METHODS = ("auto", EXACT, QUADRATURE, MONTE_CARLO)
# Joining the halves of longer orders takes factors near 2^N, which overflow floats.
LONGEST_JOINED_ORDER = 900
DEFAULT_SAMPLES = 100_000


def order_probability(
    z: Order,
    alternative: Alternative,
    one_sample: bool = False,
    *,
    N: int | None = None,
    method: str = "auto",
    samples: int | None = None,
    seed: int = 0,
) -> Any:
    """P(z): the probability that the observations, sorted (with one sample, by absolute value), spell z.

    z is a string of 0s and 1s, or a tuple of ranks with N. The method "exact" gives a sympy expression;
    "quadrature" and "monte-carlo" give an `Estimate`, a float with its `.error`. "auto" is "monte-carlo" if
    `samples` is given, else "exact" where the alternative allows it, else "quadrature".

    >>> from rankcomb import lehmann, normal_shift
    >>> order_probability("0101", lehmann(2))
    2/9
    >>> p = order_probability("0101", normal_shift(1))
    >>> round(p, 10), p.error < 1e-13
    (0.2308690018, True)
    """
    ranks, size = read_sized(z, N, one_sample)
    word = size.word(ranks)
    return compute([word], size, alternative, method, samples, seed)[0][word]


def order_table(
    size: Any, alternative: Alternative, *, method: str = "auto", samples: int | None = None, seed: int = 0
) -> OrderTable:
    """The probabilities of all orders of a size: (m, n) for two samples, N for one.

    Orders share the work on their common prefixes. The keywords are those of `order_probability`.

    >>> from rankcomb import lehmann
    >>> order_table((2, 1), lehmann(2))
    3 orders of samples of 2 and 1 (exact)
    001  1/2
    010  1/3
    100  1/6
    """
    size = read_size(size)
    return OrderTable(size, *compute(None, size, alternative, method, samples, seed))


def compute(
    words: Collection[str] | None, size: Size, alternative: Any, method: str, samples: int | None, seed: int
) -> tuple[Mapping[str, Any], str]:
    """The probabilities of at least these words (None for all), and the method that gave them."""
    chosen = choose_method(alternative, method, samples)
    if chosen == MONTE_CARLO:
        return simulate(size, alternative, samples, seed), MONTE_CARLO
    if words is None:
        require_listable(size)
    if chosen == EXACT:
        try:
            wanted = [size.word(c) for c in all_orders(size)] if words is None else words
            return alternative.exact(wanted, size), EXACT
        except NoClosedForm:
            # Two densities that each integrate exactly can have a product that does not.
            if method == EXACT or alternative.parameters():
                raise
    integrand = alternative.integrand(size.one_sample)
    is_most = words is None or (len(words) > 1 and size.rough_count < len(words) * rates.ENTRIES_PER_INTEGRAL)
    if is_most and size.N <= LONGEST_JOINED_ORDER:
        return integrate_all_orders(integrand, size), QUADRATURE
    words = [size.word(c) for c in all_orders(size)] if words is None else words
    require_within_limit(
        f"{len(words)} integrals for {size}", seconds=len(words) * size.N * rates.INTEGRAL_SECONDS
    )
    return {
        w: integrate_order(integrand, w, size.one_sample) for w in track(words, "Integrating")
    }, QUADRATURE


def choose_method(alternative: Any, method: str, samples: int | None) -> str:
    if not isinstance(alternative, Alternative):
        raise InputError(
            f"the alternative comes from lehmann(theta), normal_shift(delta) or densities(f, g), "
            f"unlike {alternative!r}"
        )
    require_choice("method", method, METHODS)
    if method == "auto":
        method = (
            MONTE_CARLO if samples is not None else EXACT if alternative.has_closed_forms() else QUADRATURE
        )
    if samples is not None and method != MONTE_CARLO:
        raise InputError(f"samples goes with method='monte-carlo', not with {method!r}")
    if method != EXACT and alternative.parameters():
        names = ", ".join(sorted(map(str, alternative.parameters())))
        raise UnsupportedError(f"the method {method!r} needs a number in place of {names}")
    return method


def simulate(size: Size, alternative: Alternative, samples: int | None, seed: int) -> SimulatedEntries:
    samples = DEFAULT_SAMPLES if samples is None else whole_number("samples", samples, least=1)
    generator = np.random.default_rng(whole_number("seed", seed))
    counts = count_orders(alternative.laws(size.one_sample), size, samples, generator)
    return SimulatedEntries(counts, samples, size, size)


def require_listable(size: Size) -> None:
    require_within_limit(
        f"going through the {size.rough_count:.3g} orders of {size}",
        seconds=size.rough_count * (rates.LISTED_ORDER_SECONDS + size.N * rates.LISTED_RANK_SECONDS),
        gigabytes=size.rough_count * (rates.LISTED_ORDER_BYTES + size.N) / rates.GIGABYTE,
    )

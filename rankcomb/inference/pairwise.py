"""Comparisons of each two samples, with Holm's adjustment for their number."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from rankcomb.counting.tails import fraction_from_log
from rankcomb.inference.result import Comparison, TestResult, log10
from rankcomb.inference.sharing import paced, sharing_laws


def with_pairwise(
    result: TestResult, pairs: Sequence[tuple[int, int]], test: Callable[[int, int], TestResult], *notes: str
) -> TestResult:
    with sharing_laws():
        results = [test(*pair) for pair in paced(pairs, f"{len(pairs):,} pairwise tests")]
    adjusted = holm(
        [each.exact_pvalue or fraction_from_log(each.log10_pvalue * math.log(10)) for each in results]
    )
    exact = all(each.method == "exact" for each in results)
    comparisons = tuple(
        Comparison(*pair, each.pvalue, float(pvalue), log10(pvalue), pvalue if exact else None, each)
        for pair, each, pvalue in zip(pairs, results, adjusted, strict=True)
    )
    cautions = dict.fromkeys(f"For some pairs: {note}" for each in results for note in each.notes)
    named = f"Each pair has the two-sided {results[0].test}."
    return replace(result, pairwise=comparisons, notes=(*result.notes, named, *notes, *cautions))


def holm(pvalues: Sequence[Fraction]) -> list[Fraction]:
    """Rejecting where these are within a level keeps the chance of any false rejection within it.

    >>> [str(p) for p in holm([Fraction(1, 100), Fraction(4, 100), Fraction(3, 100)])]
    ['3/100', '3/50', '3/50']
    """
    adjusted, running = list(pvalues), Fraction(0)
    for done, index in enumerate(sorted(range(len(pvalues)), key=pvalues.__getitem__)):
        running = adjusted[index] = max(running, min(Fraction(1), (len(pvalues) - done) * pvalues[index]))
    return adjusted

"""Kruskal and Wallis: the H test. The algebra, the examples and Table 6.1 each have a module."""

from itertools import combinations, combinations_with_replacement, product

from rankcomb.proofs import kruskal_wallis_algebra as algebra
from rankcomb.proofs import kruskal_wallis_examples as examples
from rankcomb.proofs import kruskal_wallis_levels as levels

import rankcomb as rc

paper = rc.Paper(
    "kruskal-wallis",
    "Kruskal and Wallis, ranks in one-criterion variance analysis",
    citation="William H. Kruskal and W. Allen Wallis, Use of ranks in one-criterion variance analysis, "
    "Journal of the American Statistical Association 47 (1952), 583–621.",
    note="Read from a scan, in which Table 2.2 is illegible. Its data, which are Snedecor's, are taken from "
    "the tests of Perl's Statistics::ANOVA.",
)

# Section 1: the statistic.
examples.add_tie_table(paper)
algebra.add_correction_for_ties(paper)
algebra.add_two_forms(paper)
examples.add_bound_on_ties(paper)

# Section 2: examples.
examples.add_bottle_caps(paper)
examples.add_pigs(paper)

# Sections 3 and 4: where H comes from, and what it tests.
algebra.add_two_samples(paper)
examples.add_two_samples(paper)
algebra.add_three_samples(paper)
examples.add_unequal_spreads(paper)
paper.picture(
    "Figure 4.1",
    lambda: rc.plots.unequal_spreads(),
    note="The law of $H$ for two samples of 8, when one population is far more spread out.",
)


# Section 5: related tests.
def u_is_rank_sum_less_its_least(N: int, n: int) -> bool:
    return all(
        sum(other not in sample for rank in sample for other in range(1, rank))
        == sum(sample) - n * (n + 1) // 2
        for sample in combinations(range(1, N + 1), n)
    )


def whitney_sum_is_rank_sum(sizes: tuple[int, ...]) -> bool:
    first, N = sizes[0], sum(sizes)
    summed = rc.null.whitney(sizes).map(lambda U, V: U + V + first * (first + 1) // 2)
    rank_sum = rc.null.rank_sum(first, N - first)
    return all(summed.pmf(R) == rank_sum.pmf(R) for R in rank_sum.support)


algebra.add_mann_whitney(paper)
paper.check(
    "(5.1), by counting pairs",
    u_is_rank_sum_less_its_least,
    [(N, n) for N in range(2, 11) for n in range(1, N)],
    over="1 ≤ n < N ≤ 10, each for every sample",
)
examples.add_wilcoxon(paper)
paper.check(
    "Footnote 22, the law of Whitney's U + V",
    whitney_sum_is_rank_sum,
    list(product(range(1, 4), repeat=3)),
    over="three samples of at most 3",
)


# Section 6: significance levels.
def law_has_printed_moments(sizes: tuple[int, ...]) -> bool:
    law = levels.exact_law(sizes)
    return (law.mean(), law.var(), max(law.support)) == rc.null.kruskal_wallis_moments(sizes)


algebra.add_mean(paper)
algebra.add_variance(paper)
algebra.add_maximum(paper)
paper.check(
    "(6.1)–(6.3) as the mean, variance and maximum of the exact law",
    law_has_printed_moments,
    [
        sizes
        for groups, largest in {2: 8, 3: 5, 4: 3, 5: 2}.items()
        for sizes in combinations_with_replacement(range(largest, 0, -1), groups)
    ],
    over="2 groups of at most 8, 3 of at most 5, 4 of at most 3, and 5 of at most 2",
    note="That no arrangement exceeds (6.3) is checked here, not proved.",
)
levels.add_illustration(paper)
paper.picture(
    "Figure 6.1",
    lambda: rc.plots.approximations([5, 4, 3]),
    note="The true law of $H$ and its approximations, for sizes 5, 4 and 3.",
)
paper.picture("Figure 6.2", lambda: rc.plots.approximations([5, 5, 5]), note="The same for sizes 5, 5 and 5.")
paper.picture(
    "Figure 6.3",
    lambda: rc.plots.approximation_errors(),
    note="The errors of the approximations near the 1, 5 and 10 per cent points.",
)
levels.add_table(paper)

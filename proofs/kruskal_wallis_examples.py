"""Kruskal and Wallis, sections 1 to 5: the figures of the worked examples and the footnotes."""

import math
from collections import Counter
from fractions import Fraction
from itertools import chain

import mpmath
from rankcomb.proofs.worked import TABLES, Figures, mid_rank
from sympy.utilities.iterables import partitions

import rankcomb as rc

Groups = list[list[Fraction]]


def read_groups(*groups: str) -> Groups:
    return [[Fraction(value) for value in group.split()] for group in groups]


BOTTLE_CAPS = read_groups("340 345 330 342 338", "339 333 344", "347 343 349 355")
PITMAN = read_groups("0 11 12 20", "16 19 22 24 29")
BROWNLEE = read_groups("95.6 94.9 96.2 95.1 95.8 96.3", "93.3 92.1 94.7 90.1 95.6 90.0 94.7")


def pooled(groups: Groups) -> list[Fraction]:
    return list(chain.from_iterable(groups))


def ranked(groups: Groups) -> Groups:
    return [[mid_rank(value, pooled(groups)) for value in group] for group in groups]


def ties(groups: Groups) -> list[int]:
    return [t for t in Counter(pooled(groups)).values() if t > 1]


def sum_of_t(tied: list[int]) -> int:
    return sum(t**3 - t for t in tied)


def squares_of_sums(groups: Groups) -> Fraction:
    """ΣR²/n."""
    return sum((Fraction(sum(group) ** 2, len(group)) for group in groups), Fraction(0))


def unadjusted_h(groups: Groups) -> Fraction:
    """(1.2)."""
    N = len(pooled(groups))
    return 12 * squares_of_sums(ranked(groups)) / (N * (N + 1)) - 3 * (N + 1)


def squares_within(groups: Groups) -> Fraction:
    return sum(value**2 for value in pooled(groups)) - squares_of_sums(groups)


def f_tail(F: Fraction, f1: int, f2: int) -> float:
    return float(mpmath.betainc(f2 / 2, f1 / 2, 0, float(f2 / (f2 + f1 * F)), regularized=True))


def analysis_of_variance(groups: Groups, printed_ratio: str, printed_tail: str) -> Figures:
    f1, f2 = len(groups) - 1, len(pooled(groups)) - len(groups)
    between = squares_of_sums(groups) - squares_of_sums([pooled(groups)])
    F = between / f1 / (squares_within(groups) / f2)
    yield f"F({f1}, {f2})", printed_ratio, F
    yield "F probability", printed_tail, f_tail(F, f1, f2)


def approximations(groups: Groups, H: Fraction, chi_square: str, gamma: str, beta: str) -> Figures:
    sizes = [len(group) for group in groups]
    yield "χ² probability", chi_square, rc.null.chi_square_approximation(sizes, H).pvalue
    yield "Γ probability", gamma, rc.null.gamma_approximation(sizes, H).pvalue
    yield "B probability", beta, rc.null.beta_approximation(sizes, H).pvalue


def printed_ranks(groups: Groups, printed: dict[str, str]) -> Figures:
    for (name, texts), ranks in zip(printed.items(), ranked(groups), strict=True):
        for line, (text, rank) in enumerate(zip(texts.split(), ranks, strict=True), start=1):
            yield f"{name}, rank in line {line}", text, rank


def add_tie_table(paper: rc.Paper) -> None:
    printed = ["0", "6", "24", "60", "120", "210", "336", "504", "720", "990"]
    paper.table(
        "Table 1.1",
        [{"t": str(t), "T": T} for t, T in enumerate(printed, start=1)],
        lambda row, _: sum_of_t([int(row["t"])]),
        inputs="t",
    )


def add_bound_on_ties(paper: rc.Paper) -> None:
    paper.theorem(
        "Footnote 3, one group of S ties",
        "(S-1)*S*(S+1)/(N^3-N) = (S^2-S)/(N^3-N)",
        given="S >= 2, N >= S",
        differs=("(S-1)*S*(S+1)/(N^3-N) = (S^3-S)/(N^3-N)", "A square stands for a cube."),
    )

    @paper.figures("Footnote 3")
    def working_guide() -> Figures:
        def tail(H: float) -> float:
            return rc.null.chi_square_approximation([1] * 10, H).pvalue

        point = float(
            mpmath.findroot(lambda H: tail(float(H)) - 0.01, (20, 23), solver="anderson", tol=1e-24)
        )
        factor = 1 - Fraction(1, 4) ** 3
        yield "the bound on (1.3)", "63/64", factor
        yield "the 0.01 point of χ²(9)", "21.666", point
        yield "adjusted", "22.010", point / factor
        yield "its probability", "0.00885", tail(point / factor)
        yield "the change", "11½%", 1 - tail(point / factor) / 0.01

    def bound_holds(tied: list[int], power: int = 3) -> bool:
        S, h = sum(tied), 2 * (len(tied) - 1)
        return all(
            Fraction(sum_of_t(tied), N**3 - N) < Fraction((S - h) ** power + 4 * h, N**3)
            for N in range(S + 1, 4 * S + 1)
        )

    def patterns() -> list[list[int]]:
        return [
            list(Counter(sizes).elements()) for S in range(2, 17) for sizes in partitions(S) if 1 not in sizes
        ]

    paper.example(
        "Footnote 3, the power of S − h in the bound",
        printed="2",
        computed=lambda: next(
            power for power in (2, 3, 4) if all(bound_holds(tied, power) for tied in patterns())
        ),
        differs=("3", "The bound fails with the square."),
    )
    paper.check(
        "Footnote 3, the bound with a cube",
        bound_holds,
        patterns,
        over="every pattern of S ≤ 16 tied observations, each for S < N ≤ 4S",
    )


def add_bottle_caps(paper: rc.Paper) -> None:
    @paper.figures(
        "Table 2.1",
        differs={
            "Γ probability": ("0.0433", "0.044 is .049 − .005, the sum of two rounded entries of Table 6.1."),
            "F(2, 9)": "4.2198",
        },
    )
    def bottle_caps() -> Figures:
        ranks = {"standard": "5 9 1 6 3", "modification 1": "4 2 8", "modification 2": "10 7 11 12"}
        yield from printed_ranks(BOTTLE_CAPS, ranks)
        groups = ranked(BOTTLE_CAPS)
        margins = [("5", "24", "115.2"), ("3", "14", "65.333"), ("4", "40", "400.")]
        for name, group, (n, R, square) in zip(ranks, groups, margins, strict=True):
            yield f"{name}, n", n, len(group)
            yield f"{name}, R", R, sum(group)
            yield f"{name}, R²/n", square, squares_of_sums([group])
        yield "N", "12", len(pooled(groups))
        yield "ΣR", "78", sum(pooled(groups))
        yield "ΣR²/n", "580.533", squares_of_sums(groups)
        H = unadjusted_h(BOTTLE_CAPS)
        yield "H", "5.656", H
        yield "true probability", "0.049", rc.null.kruskal_wallis(map(len, groups)).at_least(H)
        yield from approximations(groups, H, "0.059", "0.044", "0.045")
        yield from analysis_of_variance(BOTTLE_CAPS, "4.2284", "0.051")


def litters() -> Groups:
    weights: dict[str, list[Fraction]] = {}
    for row in rc.audit.read_table(TABLES / "kruskal-wallis-2.2.csv"):
        weights.setdefault(row["litter"], []).append(Fraction(row["weight"]))
    return list(weights.values())


def tie_factor(groups: Groups) -> Fraction:
    """(1.3)."""
    N = len(pooled(groups))
    return 1 - Fraction(sum_of_t(ties(groups)), N**3 - N)


def add_pigs(paper: rc.Paper) -> None:
    @paper.figures(
        "Table 2.2",
        differs={
            "N³ − N": ("175560", "The quotient 0.9945 needs 175560. The formula beside it has N² for N³."),
            "H": ("18.5654", "18.566 is the quotient of the rounded 18.464 and 0.9945."),
            "B probability": "0.0042",
            "F(7, 48)": "2.9916",
        },
    )
    def pigs() -> Figures:
        groups = litters()
        N, H = len(pooled(groups)), unadjusted_h(groups) / tie_factor(groups)
        yield "N", "56", N
        yield "ΣR", "1596", sum(pooled(ranked(groups)))
        yield "ΣR²/n", "50397.396", squares_of_sums(ranked(groups))
        yield "H before adjustment", "18.464", unadjusted_h(groups)
        yield "the sizes of ties", "2 3 4 5 6 7", " ".join(map(str, sorted(set(ties(groups)))))
        yield "ΣT", "960", sum_of_t(ties(groups))
        yield "N³ − N", "17560", N**3 - N
        yield "the factor (1.3)", "0.9945", tie_factor(groups)
        yield "H", "18.566", H
        yield from approximations(groups, H, "0.010", "0.006", "0.005")
        yield from analysis_of_variance(groups, "2.987", "0.011")

    @paper.figures(
        "Footnote 4",
        differs={
            "the change in probability": "0.00038",
            "the change in per cent": "3.8%",
            "the bound, as a formula": ("1 − (23³ + 96)/56³", "The printed value, 0.9302, needs the cubes."),
        },
    )
    def worth_of_adjusting() -> Figures:
        groups = litters()
        sizes, tied, H = [len(group) for group in groups], ties(groups), unadjusted_h(groups)
        before, after = (
            rc.null.chi_square_approximation(sizes, h).pvalue for h in (H, H / tie_factor(groups))
        )
        yield "the change in probability", "0.0003", before - after
        yield "the change in per cent", "3%", 1 - after / before
        yield "tied observations", "47", sum(tied)
        yield "groups of ties", "13", len(tied)
        h, N = 2 * (len(tied) - 1), sum(sizes)
        yield "the bound, as a formula", "1 − (23² + 96)/56²", f"1 − ({sum(tied) - h}³ + {4 * h})/{N}³"
        yield "the bound", "0.9302", 1 - Fraction((sum(tied) - h) ** 3 + 4 * h, N**3)


def add_two_samples(paper: rc.Paper) -> None:
    def deviate(groups: Groups, name: str, z: str, p: str, continuity: bool, tied: list[int]) -> Figures:
        R, m, n = sum(ranked(groups)[0]), len(groups[0]), len(groups[1])
        normal = rc.null.normal_approximation(m, n, R, continuity=continuity, ties=tied)
        yield f"{name}, deviate", z, normal.statistic
        yield f"{name}, probability", p, normal.pvalue

    @paper.figures("Table 3.1")
    def pitman() -> Figures:
        yield from printed_ranks(PITMAN, {"A": "1 2 3 6", "B": "4 5 7 8 9"})
        R, law = sum(ranked(PITMAN)[0]), rc.null.rank_sum(4, 5)
        yield "R", "12", R
        yield from deviate(PITMAN, "no adjustment", "-1.9596", "0.0500", False, [])
        yield from deviate(PITMAN, "for continuity", "-1.8371", "0.0662", True, [])
        yield "selections", "126", law.total
        yield "selections with R ≤ 12", "4", law.cdf(R) * law.total
        yield "R as far above the mean", "28", 2 * law.mean() - R
        yield "true probability, as a fraction", "8/126", two_tails(law, R)
        yield "true probability", "0.06349", two_tails(law, R)
        yield "one tail", "0.032", law.cdf(R)
        of_values = two_tails(rc.null.rank_sum(4, 5, scores=pooled(PITMAN)), sum(PITMAN[0]))
        yield "footnote 10, as a fraction", "5/126", of_values
        yield "footnote 10", "0.03968", of_values

    @paper.figures("Table 3.2")
    def brownlee() -> Figures:
        yield from printed_ranks(BROWNLEE, {"A": "9½ 7 12 8 11 13", "B": "4 3 5½ 2 9½ 1 5½"})
        ranks, tied = ranked(BROWNLEE), ties(BROWNLEE)
        R, law = sum(ranks[0]), rc.null.rank_sum(6, 7, scores=pooled(ranks))
        yield "R", "60½", R
        yield from deviate(BROWNLEE, "no adjustment", "2.6429", "0.0082", False, [])
        yield "ΣT", "12", sum_of_t(tied)
        yield "σ of the mean rank", "1.1635", math.sqrt(law.var()) / 6
        yield "σ of 2R", "13.9615", 2 * math.sqrt(law.var())
        yield from deviate(BROWNLEE, "for mean ranks", "2.6501", "0.0080", False, tied)
        yield from deviate(BROWNLEE, "for both", "2.5785", "0.0099", True, tied)
        yield "selections", "1716", law.total
        yield "selections with R ≥ 60½", "6", law.at_least(R) * law.total
        yield "R as far below the mean", "23½", 2 * law.mean() - R
        yield "selections with R ≤ 23½", "5", law.cdf(2 * law.mean() - R) * law.total
        yield "true probability, as a fraction", "11/1716", two_tails(law, R)
        yield "true probability", "0.00641", two_tails(law, R)


def two_tails(law: rc.null.Distribution, observed: Fraction | int) -> Fraction:
    distance = abs(observed - law.mean())
    return law.cdf(law.mean() - distance) + law.at_least(law.mean() + distance)


def add_unequal_spreads(paper: rc.Paper) -> None:
    def samples(below: int) -> Groups:
        """Eight spread-out observations, `below` of them under eight close ones and the rest over them."""
        return [
            [Fraction(x) for x in xs]
            for xs in ([*range(below), *range(below + 8, 16)], range(below, below + 8))
        ]

    @paper.figures("Section 4.2")
    def unequal_spreads() -> Figures:
        first, second = (squares_within([group]) / (len(group) - 1) for group in BROWNLEE)
        yield "the ratio of variances in Table 3.2", "about 16", second / first
        yield "its two-tail probability", "<0.01", 2 * f_tail(second / first, 6, 5)
        spread, close = ranked(samples(below=1))
        H = unadjusted_h(samples(below=1))
        yield "the smaller R", "44", sum(close)
        yield "the larger R", "92", sum(spread)
        yield "H", "6.353", H
        yield "true probability", "0.010", rc.null.kruskal_wallis([8, 8]).at_least(H)
        yield "χ² probability", "0.012", rc.null.chi_square_approximation([8, 8], H).pvalue
        significant = [below for below in range(9) if unadjusted_h(samples(below)) >= H]
        for name, printed, p in [("symmetrical", "7%", Fraction(1, 2)), ("skew", "17%", Fraction(65, 100))]:
            chance = sum(math.comb(8, below) * p**below * (1 - p) ** (8 - below) for below in significant)
            yield f"probability under the {name} alternative", printed, chance


def add_wilcoxon(paper: rc.Paper) -> None:
    @paper.figures("Section 5.3")
    def wilcoxon() -> Figures:
        law = rc.null.rank_sum(4, 11)
        least_above = min(level for R in law.support if (level := 2 * law.cdf(R)) > Fraction(1, 100))
        yield "footnote 21, the first level above 1% for sizes 4 and 11", "0.0103", least_above
        yield "3/π", "0.955", 3 / math.pi

"""Kruskal and Wallis, section 6: true and approximate significance levels, and Table 6.1."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise
from statistics import NormalDist

import mpmath
from rankcomb.proofs.worked import TABLES, Figures, Row

import rankcomb as rc

Sizes = tuple[int, ...]

TABLE = TABLES / "kruskal-wallis-6.1.csv"
# A printed H this near to a value of H means that value, though its last digit may have slipped.
SAME_VALUE = Fraction(3, 20000)
FARTHER_ENTRY: dict[Sizes, float] = {(4, 2, 1): 1, (4, 2, 2): 2, (4, 4, 4): 3}
WRONG_PAIRS = {
    "(4,3,2), 1%": "6.4444 and 6.3000",
    "(4,3,2), 10%": "4.5111 and 4.4444",
    "(5,3,3), 1%": "7.0788 and 6.9818",
    "(5,3,3), 5%": "5.6485 and 5.5152",
}

exact_law = cache(rc.null.kruskal_wallis)


def interpolated_gamma(sizes: Sizes, H: Fraction) -> float:
    """Footnote 25: linear interpolation in 1 − I(u, p), taken as tabulated at steps of 0.1 in u and p."""
    E, V, _ = rc.null.kruskal_wallis_moments(sizes)

    def neighbours(value: float) -> list[tuple[float, float]]:
        below, share = divmod(10 * value, 1)
        return [(below / 10, 1 - share), ((below + 1) / 10, share)]

    return sum(
        u_weight * p_weight * float(mpmath.gammainc(p + 1, u * math.sqrt(p + 1), regularized=True))
        for u, u_weight in neighbours(H / math.sqrt(V))
        for p, p_weight in neighbours(float(E * E / V - 1))
    )


def interpolated_beta(sizes: Sizes, H: Fraction, q0: float | None = None) -> float:
    """Footnote 27: the nearest entry for 1 − I_x(p, q), corrected by the difference of two normal tails.

    The table is taken to have steps of 0.01 in x and ½ in p and q. `q0` replaces the nearest q.
    """
    x = float(H / rc.null.kruskal_wallis_moments(sizes).maximum)
    if x >= 1:
        return 0.0
    p, q = (freedom / 2 for freedom in rc.null.beta_approximation(sizes, H).degrees_of_freedom)
    x0, p0, q0 = round(x, 2), round(2 * p) / 2, q0 or round(2 * q) / 2

    def normal(x: float, p: float, q: float) -> float:
        return NormalDist().cdf((p - 0.5 - x * (p + q - 1)) / math.sqrt(x * (1 - x) * (p + q - 1)))

    return float(mpmath.betainc(p0, q0, x0, 1, regularized=True)) + normal(x, p, q) - normal(x0, p0, q0)


def sizes_and_statistic(row: Row) -> tuple[Sizes, Fraction]:
    sizes, printed = tuple(int(row[name]) for name in ("n1", "n2", "n3")), Fraction(row["H"])
    nearest = Fraction(exact_law(sizes).nearest(printed))
    return sizes, nearest if abs(nearest - printed) <= SAME_VALUE else printed


def table_cell(row: Row, column: str) -> object:
    sizes, H = sizes_and_statistic(row)
    law = exact_law(sizes)
    match column:
        case "H":
            return law.nearest(H)
        case "probability":
            return law.at_least(H)
        case "χ²":
            return rc.null.chi_square_approximation(sizes, H).pvalue - law.at_least(H)
        case "Γ":
            return rc.null.gamma_approximation(sizes, H).pvalue - law.at_least(H)
    return interpolated_beta(sizes, H) - law.at_least(H)


def interpolation_is_close(row: Row) -> bool:
    sizes, H = sizes_and_statistic(row)
    gamma_gap = interpolated_gamma(sizes, H) - rc.null.gamma_approximation(sizes, H).pvalue
    beta_gap = interpolated_beta(sizes, H) - rc.null.beta_approximation(sizes, H).pvalue
    return abs(gamma_gap) < 0.0003 and abs(beta_gap) < (0.04 if sizes == (2, 2, 2) else 0.01)


def follows_from_farther_entry(row: Row) -> bool:
    sizes, H = sizes_and_statistic(row)
    error = interpolated_beta(sizes, H, FARTHER_ENTRY[sizes]) - exact_law(sizes).at_least(H)
    return abs(error - Fraction(row["B"])) <= 0.0007


def printed_pairs() -> Iterator[tuple[Sizes, int, list[Row]]]:
    """Sizes, level in per cent, and its two rows. A block of six has the pairs at 1, 5 and 10 in turn."""
    for sizes, block in groupby(rc.audit.read_table(TABLE), key=lambda row: sizes_and_statistic(row)[0]):
        if len(rows := list(block)) == 6:
            yield from ((sizes, level, rows[2 * i : 2 * i + 2]) for i, level in enumerate((1, 5, 10)))


def pair_brackets_unless_listed(sizes: Sizes, level: int, pair: list[Row]) -> bool:
    law = exact_law(sizes)
    high, low = (sizes_and_statistic(row)[1] for row in pair)
    neighbours = (low, high) in pairwise(law.support)
    brackets = round(1000 * law.at_least(high)) <= 10 * level <= round(1000 * law.at_least(low))
    return (neighbours and brackets) != (pair_name(sizes, level) in WRONG_PAIRS)


def pair_name(sizes: Sizes, level: int) -> str:
    return f"({','.join(map(str, sizes))}), {level}%"


def wrong_pairs() -> Figures:
    for sizes, level, pair in printed_pairs():
        if pair_name(sizes, level) in WRONG_PAIRS:
            law = exact_law(sizes)
            above = law.support.index(law.critical_value(Fraction(level, 100)))
            right = (f"{float(law.support[i]):.4f}" for i in (above, above - 1))
            yield pair_name(sizes, level), " and ".join(row["H"] for row in pair), " and ".join(right)


def add_illustration(paper: rc.Paper) -> None:
    @paper.figures("Section 6.2.3")
    def illustration() -> Figures:
        sizes = (5, 4, 3)
        law = exact_law(sizes)
        H = Fraction(law.nearest(5.6308))
        beta, paulson = rc.null.beta_approximation(sizes, H), rc.null.paulson_approximation(sizes, H)
        yield "H", "5.6308", H
        yield "E", "2", law.mean()
        yield "V", "3.0062", law.var()
        yield "M", "9.6923", max(law.support)
        yield "F", "5.332", beta.statistic
        yield "f1", "1.699", beta.degrees_of_freedom[0]
        yield "f2", "6.536", beta.degrees_of_freedom[1]
        yield "K_P", "1.690", paulson.statistic
        yield "Paulson's probability", "0.046", paulson.pvalue
        yield "B probability, footnote 27", "0.046", interpolated_beta(sizes, H)
        yield "true probability", "0.050", law.at_least(H)
        yield "χ² probability", "0.060", rc.null.chi_square_approximation(sizes, H).pvalue
        yield "Γ probability", "0.044", rc.null.gamma_approximation(sizes, H).pvalue


def add_table(paper: rc.Paper) -> None:
    recorded = rc.audit.read_table(TABLES / "kruskal-wallis-6.1-differences.csv")
    paper.table(
        "Table 6.1",
        TABLE,
        table_cell,
        inputs=["n1", "n2", "n3"],
        label="({n1},{n2},{n3}), H={H}",
        differs={row["at"]: (row["computed"], row["cause"]) for row in recorded},
        tolerance={
            "χ²": rc.audit.Tolerance(
                0.0001, "the entry is a difference of two figures, each allowed four places."
            ),
            "Γ": rc.audit.Tolerance(
                0.0004,
                "the same, and up to .0003 for the linear interpolation of footnote 25, as checked at every "
                "row.",
            ),
            "B": rc.audit.Tolerance(
                0.0002,
                "the interpolation of footnote 27 is repeated here, since it strays up to .04 from the "
                "incomplete beta function. The entry then combines four figures, each allowed four places.",
            ),
        },
        note="H is compared with the nearest value that H takes. Columns χ², Γ and B are the approximate "
        "less the true probability of reaching the printed H.",
        headline="For sizes (5,3,3) the two values of H given for 5% have the levels .055 and .058, not "
        ".048 and .050. For (2,2,1) the level of H = 3.6 is .200, not .267.",
    )
    paper.check(
        "Table 6.1, the error of its interpolation",
        interpolation_is_close,
        lambda: rc.audit.read_table(TABLE),
        over="every row",
        note="Against the exact functions, footnote 25 errs by less than .0003. Footnote 27 errs by less "
        "than .01, except for sizes (2,2,2), where it errs by less than .04.",
    )
    paper.check(
        "Table 6.1, column B from the farther entry",
        follows_from_farther_entry,
        lambda: [row for row in rc.audit.read_table(TABLE) if sizes_and_statistic(row)[0] in FARTHER_ENTRY],
        over="every row for sizes (4,2,1), (4,2,2) and (4,4,4)",
        note="Column B agrees there if footnote 27 starts from q₀ = 1, 2 and 3, which are not the nearest to "
        "q.",
    )
    paper.check(
        "Table 6.1, the pairs that bracket their level",
        pair_brackets_unless_listed,
        printed_pairs,
        over="each pair in a block of six rows",
        note="All but the four below are neighbouring values of H whose probabilities, to three places, lie "
        "on either side of 1, 5 or 10 per cent.",
    )
    paper.figures("Table 6.1, the pairs that do not bracket their level", differs=WRONG_PAIRS)(wrong_pairs)

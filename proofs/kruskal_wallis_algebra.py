"""The formulas of Kruskal and Wallis, as identities for the prover.

A claim has no indexed sequences, so a sum over any number C of groups is shown by its running total: a
formula in the totals so far (c groups, P ranks, and so on) that is right at the start, grows by one group's
term, and ends as the paper's formula. Start, step and end are proved; the induction that joins them is not
part of a certificate. Letters without a condition are indeterminates, so those identities hold wherever
their denominators are not zero.
"""

from collections.abc import Callable
from itertools import combinations

import rankcomb as rc

MOST_GROUPS = 6
RUNNING_TOTAL = "For a symbolic number of groups: the start, step and end of a running total are proved."

MEAN_RANK = "(N+1)/2"
RANKS = "sum(r, r, 1, N)"
SQUARES = "sum(r^2, r, 1, N)"


def names(letter: str, groups: int) -> list[str]:
    return [f"{letter}{i}" for i in range(1, groups + 1)]


def plus(terms: list[str]) -> str:
    return f"({'+'.join(terms)})"


def sizes_that_total_n(groups: int) -> list[str]:
    free = names("n", groups - 1)
    return [*free, f"(N-{'-'.join(free)})"]


def h_statistic(sizes: list[str], sums: list[str]) -> str:
    """(1.2)."""
    terms = [f"({R})^2/({n})" for n, R in zip(sizes, sums, strict=True)]
    return f"12/(N*(N+1))*{plus(terms)} - 3*(N+1)"


def variance_of_mean(n: str) -> str:
    """(3.1)."""
    return f"((N+1)*(N-{n})/(12*{n}))"


def add_each_c(paper: rc.Paper, where: str, claim: Callable[[int], str], note_end: str) -> None:
    paper.theorem(
        f"{where}, C ≤ {MOST_GROUPS}",
        lambda: [claim(groups) for groups in range(2, MOST_GROUPS + 1)],
        note=f"For each C from 2 to {MOST_GROUPS}, with symbolic sizes{note_end}",
    )


def add_two_forms(paper: rc.Paper) -> None:
    def term(n: str, R: str) -> str:
        return f"(N-1)/N*{n}*({R}/{n}-(N+1)/2)^2/((N^2-1)/12)"

    def running(P: str, S: str, Q: str) -> str:
        return f"(12*{Q}/(N*(N+1)) - 12*{S}/N + 3*{P}*(N+1)/N)"

    paper.theorem(
        "(1.2) = (1.5), any C",
        [
            f"{running('0', '0', '0')} = 0",
            f"{running('(P+n)', '(S+R)', '(Q+R^2/n)')} = {running('P', 'S', 'Q')} + {term('n', 'R')}",
            f"{running('N', '(N*(N+1)/2)', 'Q')} = 12/(N*(N+1))*Q - 3*(N+1)",
        ],
        note=f"{RUNNING_TOTAL} P, S and Q are the totals of n, R and R²/n.",
        headline="the steps of a running total for the two forms of H",
    )

    def written_out(groups: int) -> str:
        sizes, sums = sizes_that_total_n(groups), names("R", groups - 1)
        sums.append(f"(N*(N+1)/2-{'-'.join(sums)})")
        terms = [term(n, R) for n, R in zip(sizes, sums, strict=True)]
        return f"{h_statistic(sizes, sums)} = {'+'.join(terms)}"

    add_each_c(paper, "(1.2) = (1.5)", written_out, " and rank sums.")


def add_two_samples(paper: rc.Paper) -> None:
    paper.theorem(
        "Section 3.1, the mean and variance of the first N integers",
        [f"{RANKS}/N = {MEAN_RANK}", f"{SQUARES}/N - ({MEAN_RANK})^2 = (N^2-1)/12"],
        given="N >= 1",
    )

    def sampled_variance(squares: str) -> str:
        pairs = f"n*(n-1)/(N*(N-1))*({RANKS}^2 - {squares})"
        return f"(n/N*{squares} + {pairs})/n^2 - ({MEAN_RANK})^2"

    paper.theorem(
        "(3.1)",
        [
            "binomial(N-1,n-1)/binomial(N,n) = n/N",
            "binomial(N-2,n-2)/binomial(N,n) = n*(n-1)/(N*(N-1))",
            f"{sampled_variance(SQUARES)} = {variance_of_mean('n')}",
            f"(N^2-1)*(N-n)/(12*n*(N-1)) = {variance_of_mean('n')}",
        ],
        given="N >= 2, 1 <= n <= N",
        note="E R² is summed over single ranks and pairs of ranks, each with its chance of being in the "
        "sample.",
    )
    square = f"(R/n - {MEAN_RANK})^2/{variance_of_mean('n')}"
    paper.theorem(
        "(3.2)² = H", f"{square} = {h_statistic(['n', 'N-n'], ['R', 'N*(N+1)/2-R'])}", note="C = 2."
    )
    paper.theorem(
        "(3.3), the other sample",
        f"(N-n)*((N*(N+1)/2 - R)/(N-n) - {MEAN_RANK}) = -n*(R/n - {MEAN_RANK})",
        note="The numerator of (3.4) changes its sign, and its denominator is symmetric in n and N − n.",
    )
    paper.theorem("(3.4)² = (3.2)²", f"(2*R - n*(N+1))^2/(n*(N+1)*(N-n)/3) = {square}")
    with_ties = "(N*(N^2-1) - T)/(12*N*n)*(N-n)/(N-1)"
    paper.theorem(
        "(3.6)",
        [
            f"{sampled_variance(f'({SQUARES} - T/12)')} = {with_ties}",
            f"{with_ties} = {variance_of_mean('n')}*(1 - T/(N^3-N))",
        ],
        given="N >= 2, 1 <= n <= N",
        note="For any ties: by (3.7) they keep the sum of the ranks and take T/12 from the sum of squares, "
        "with T for ΣT.",
    )
    paper.theorem(
        "(3.7)",
        ["sum(x+i, i, 1, t) = t*(x+(t+1)/2)", "sum((x+i)^2, i, 1, t) - t*(x+(t+1)/2)^2 = (t-1)*t*(t+1)/12"],
        given="t >= 1",
    )


def add_three_samples(paper: rc.Paper) -> None:
    covariance = "(-(N+1)/12)"
    first, second = variance_of_mean("n1"), variance_of_mean("n2")
    rho_squared = "(n1/(N-n1)*n2/(N-n2))"
    paper.theorem(
        "(3.11)",
        [
            (f"({RANKS}^2 - {SQUARES})/(N*(N-1)) - ({MEAN_RANK})^2 = {covariance}", "N >= 2"),
            f"{covariance}^2/({first}*{second}) = {rho_squared}",
        ],
        note="For any two of any number of groups. The covariance of two mean ranks is that of two different "
        "ranks; it is negative, and gives ρ².",
    )
    x, y = f"(R1/n1 - {MEAN_RANK})", f"(R2/n2 - {MEAN_RANK})"
    form = f"12*n1*n2/(N*(N+1)*(N-n1-n2))*((N-n2)/n2*{x}^2 + 2*{x}*{y} + (N-n1)/n1*{y}^2)"
    exponent = (
        f"({x}^2/{first} - 2*{covariance}*{x}*{y}/({first}*{second}) + {y}^2/{second})/(1-{rho_squared})"
    )
    paper.theorem("−2 × (3.10) = (3.12)", f"{exponent} = {form}")
    h = h_statistic(["n1", "n2", "N-n1-n2"], ["R1", "R2", "N*(N+1)/2-R1-R2"])
    paper.theorem("(3.12) = H", f"{form} = {h}", note="C = 3.")


def add_mann_whitney(paper: rc.Paper) -> None:
    def by_u(n: str, m: str) -> str:
        return f"f({n}+{m},{n},a)/a^({n}*({n}+1)/2)"

    paper.theorem(
        "(5.1)",
        [
            (f"{by_u('n', 'm')} = a^m*{by_u('(n-1)', 'm')} + {by_u('n', '(m-1)')}", "n >= 1, m >= 1"),
            ("f(n,n,a) = a^(n*(n+1)/2)", "n >= 0"),
            ("sum(i, i, 1, n) = n*(n+1)/2", "n >= 0"),
        ],
        note="R − n(n+1)/2 obeys the recursion that counts U: the largest observation adds m to U if it is "
        "of the first sample, and else nothing. In each sample, the i-th smallest adds its rank less i.",
    )


def add_mean(paper: rc.Paper) -> None:
    def term(n: str) -> str:
        return f"12*{n}*{variance_of_mean(n)}/(N*(N+1))"

    paper.theorem(
        "(6.1), any C",
        [f"1 - n/N = {term('n')}", f"(c+1) - (P+n)/N = c - P/N + {term('n')}", "C - N/N = C - 1"],
        note=f"{RUNNING_TOTAL} By (1.5) and (3.1), the first c groups, with P ranks, add c − P/N to the "
        "mean.",
        headline="the same for the mean of H",
    )
    add_each_c(
        paper,
        "(6.1)",
        lambda C: f"{'+'.join(map(term, sizes_that_total_n(C)))} = {C} - 1",
        ", from (1.5) and (3.1).",
    )


def printed_variance(C: str, reciprocals: str) -> str:
    """(6.2)."""
    return f"2*({C}-1) - 2*(3*{C}^2-6*{C}+N*(2*{C}^2-6*{C}+1))/(5*N*(N+1)) - 6/5*{reciprocals}"


def printed_variance_for(sizes: list[str]) -> str:
    return printed_variance(str(len(sizes)), plus([f"1/{n}" for n in sizes]))


# Σ x_i² x_j x_k over distinct i, j, k is named "211", and so on. Each is given in the power sums p1 to p4,
# and with what it gains from one more value x.
DISTINCT_SUMS = {
    "11": ("{p1}^2 - {p2}", "2*x*p1"),
    "21": ("{p2}*{p1} - {p3}", "x^2*p1 + x*p2"),
    "31": ("{p3}*{p1} - {p4}", "x^3*p1 + x*p3"),
    "22": ("{p2}^2 - {p4}", "2*x^2*p2"),
    "111": ("{p1}^3 - 3*{p2}*{p1} + 2*{p3}", "3*x*{s11}"),
    "211": ("{p2}*{p1}^2 - 2*{p3}*{p1} - {p2}^2 + 2*{p4}", "x^2*{s11} + 2*x*{s21}"),
    "1111": ("{p1}^4 - 6*{p2}*{p1}^2 + 3*{p2}^2 + 8*{p3}*{p1} - 6*{p4}", "4*x*{s111}"),
}
CENTRED_POWER_SUMS = ["0", "N*(N^2-1)/12", "0", "N*(N^2-1)*(3*N^2-7)/240"]


def distinct_sums(power_sums: list[str]) -> dict[str, str]:
    values = {f"p{r}": f"({p})" for r, p in enumerate(power_sums, start=1)}
    return {f"s{name}": f"({formula.format_map(values)})" for name, (formula, _) in DISTINCT_SUMS.items()}


def add_distinct_sums(paper: rc.Paper) -> None:
    paper.theorem(
        "(6.2), power sums of the centred ranks",
        [
            f"sum((r-{MEAN_RANK})^{power}, r, 1, N) = {p}"
            for power, p in enumerate(CENTRED_POWER_SUMS, start=1)
        ],
        given="N >= 1",
    )
    before, after = distinct_sums(names("p", 4)), distinct_sums([f"p{r}+x^{r}" for r in range(1, 5)])
    paper.theorem(
        "(6.2), sums over distinct ranks",
        [
            f"{after[f's{name}']} = {before[f's{name}']} + {gain.format_map(before)}"
            for name, (_, gain) in DISTINCT_SUMS.items()
        ],
        note="The step of a running total, for each sum of products of degree up to four over distinct "
        "ranks: its formula in the power sums p1 to p4 gains just the products that hold a new rank x.",
    )


def add_variance(paper: rc.Paper) -> None:
    sums = {name: f"({rc.parse(text).factor()})" for name, text in distinct_sums(CENTRED_POWER_SUMS).items()}
    s4, s31, s22, s211, s1111 = CENTRED_POWER_SUMS[3], sums["s31"], sums["s22"], sums["s211"], sums["s1111"]
    paper.theorem(
        "(6.2), those sums for the centred ranks",
        [
            f"{text} = {sums[name]}"
            for name, text in distinct_sums(CENTRED_POWER_SUMS).items()
            if sums[name] != "(0)"
        ],
        note="With exponents 11, 31, 22, 211 and 1111. Those of odd degree vanish.",
    )

    def falling(base: str, length: int) -> str:
        return "(" + "*".join([base, *(f"({base}-{i})" for i in range(1, length))]) + ")"

    def chance(n_draws: int, m_draws: int = 0) -> str:
        """That given ranks fall in the group of size n, and given others in that of size m."""
        ways = falling("n", n_draws) + (f"*{falling('m', m_draws)}" if m_draws else "")
        return f"{ways}/{falling('N', n_draws + m_draws)}"

    fourth = f"{chance(1)}*{s4} + {chance(2)}*(4*{s31}+3*{s22}) + 6*{chance(3)}*{s211} + {chance(4)}*{s1111}"
    mixed = f"{chance(1, 1)}*{s22} + ({chance(2, 1)}+{chance(1, 2)})*{s211} + {chance(2, 2)}*{s1111}"
    divisor = "(5*N^2*(N+1))"

    def square(n: str) -> str:
        return f"(3*N*(5*N^2+9*N+2) - 6*N^2*(N+1)/{n} + 3*(5*N+7)*{n}*({n}-2*N))/{divisor}"

    def cross(n: str, m: str) -> str:
        return f"(N*(N-1)*(5*N+6) + (5*N+7)*(3*{n}*{m} - N*({n}+{m})))/{divisor}"

    paper.theorem(
        "(6.2), one group and two groups",
        [
            f"{fourth} = (N*(N+1)/12)^2*n^2*{square('n')}",
            f"{mixed} = (N*(N+1)/12)^2*n*m*{cross('n', 'm')}",
        ],
        note="For the centred rank sums D and D′ of groups of sizes n and m, with N ≥ 4: the means of D⁴ and "
        "D²D′², as each sum above times the chance that its ranks fall in these groups. The term of (1.5) is "
        "12D²/(N(N+1)n).",
    )

    def running(c: str, P: str, W: str) -> str:
        squares = f"3*N*(5*N^2+9*N+2)*{c} - 6*N^2*(N+1)*{W}"
        return f"({squares} + N*(N-1)*(5*N+6)*{c}*({c}-1) + (5*N+7)*{P}*(3*{P} - 2*N*({c}+2)))/{divisor}"

    paper.theorem(
        "(6.2), any C",
        [
            f"{running('1', 'n', '(1/n)')} = {square('n')}",
            f"c*{cross('n', '(P/c)')} + {cross('n', 'm')} = (c+1)*{cross('n', '((P+m)/(c+1))')}",
            f"{running('(c+1)', '(P+n)', '(W+1/n)')} = "
            f"{running('c', 'P', 'W')} + {square('n')} + 2*c*{cross('n', '(P/c)')}",
            f"{running('C', 'N', 'W')} - (C-1)^2 = {printed_variance('C', 'W')}",
        ],
        note=f"{RUNNING_TOTAL} It is the mean square of the first c terms of (1.5); P and W are the totals "
        "of n and 1/n. The second claim lets the earlier groups be replaced by their mean size P/c.",
        headline="the same for the variance of H",
    )

    def written_out(groups: int) -> str:
        sizes = sizes_that_total_n(groups)
        terms = [*map(square, sizes), *(f"2*{cross(n, m)}" for n, m in combinations(sizes, 2))]
        return f"{'+'.join(terms)} - {groups - 1}^2 = {printed_variance_for(sizes)}"

    add_each_c(paper, "(6.2)", written_out, ", from the mean squares and products above.")


def add_derived_variance(paper: rc.Paper) -> None:
    def claim(groups: int) -> str:
        sizes = sizes_that_total_n(groups)
        derived = rc.kruskal_wallis_moment(2, [rc.parse(n) for n in sizes], central=True)
        return f"{derived} = {printed_variance_for(sizes)}"

    add_each_c(
        paper,
        "(6.2) is the derived variance",
        claim,
        ". The left side is what rc.kruskal_wallis_moment derives, by exact algebra that has no certificate.",
    )


def add_maximum(paper: rc.Paper) -> None:
    def running(P: str, K: str) -> str:
        return f"(sum(r^2, r, 1, {P}) - ({K}-{P})/12)"

    paper.theorem(
        "(6.3), the value where each group is a block of ranks, any C",
        [
            f"{running('0', '0')} = 0",
            (
                f"{running('(P+n)', '(K+n^3)')} = {running('P', 'K')} + sum(P+i, i, 1, n)^2/n",
                "P >= 0, n >= 1",
            ),
            (f"12/(N*(N+1))*{running('N', 'K')} - 3*(N+1) = (N^3-K)/(N*(N+1))", "N >= 1"),
        ],
        note=f"{RUNNING_TOTAL} It is ΣR²/n over the first blocks; P and K are the totals of n and n³.",
    )

    def written_out(groups: int) -> str:
        sizes = sizes_that_total_n(groups)
        sums = [f"{n}*({'+'.join([*sizes[:i], f'({n}+1)/2'])})" for i, n in enumerate(sizes)]
        return f"{h_statistic(sizes, sums)} = (N^3-{plus([f'{n}^3' for n in sizes])})/(N*(N+1))"

    add_each_c(paper, "(6.3), the value where each group is a block of ranks", written_out, ".")
    paper.theorem(
        "(6.3), the algebra of the bound",
        [
            "(c+1)*(Q+r^2) - (S+r)^2 = c*Q - S^2 + (Q - 2*r*S + c*r^2)",
            ("sum(sum((j-i)^2, i, 1, j), j, 1, n)/n = (n^3-n)/12", "n >= 1"),
        ],
        note="The first claim adds a rank r to c ranks with sum S and sum of squares Q. It shows that R²/n "
        "is a group's sum of squares less Σ(r_j − r_i)²/n over its pairs. In increasing order r_j − r_i ≥ j "
        "− i, so at least (n³ − n)/12 is lost, as in a block. That inequality has no certificate.",
    )

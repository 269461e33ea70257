"""The formulas of Kruskal and Wallis, for any number C of samples.

Letters without a condition are indeterminates, so those identities hold wherever their denominators are
not zero.
"""

from rankcomb.proofs.worked import TIMEOUT

import rankcomb as rc

SIZES = "C >= 1, N >= 2, n[i] >= 1 for 1 <= i <= C, N = sum(n[i], i, 1, C)"
# These follow from SIZES, but the prover takes no bounds from a sum.
EACH_FITS = "n[i] <= N for 1 <= i <= C"
PAIRS_FIT = "n[i] + n[j] <= N for 1 <= j < i <= C"

# The null hypothesis, one rank at a time: rank N falls in a sample of k with chance k/N.
# E(p,N,k,x) is the mean of (x + R)^p, where R is the rank sum of that sample.
ONE_SAMPLE = "E(p,0,k,x) = x^p; E(p,N,k,x) = k/N*E(p,N-1,k-1,x+N) + (N-k)/N*E(p,N-1,k,x)"
# J(N,k,m,x,y) is the mean of (x + R)^2*(y + R')^2, for two samples of sizes k and m.
TWO_SAMPLES = (
    "J(0,k,m,x,y) = x^2*y^2; "
    "J(N,k,m,x,y) = (k*J(N-1,k-1,m,x+N,y) + m*J(N-1,k,m-1,x,y+N) + (N-k-m)*J(N-1,k,m,x,y))/N"
)
# The mean of (x + R)^2 again, with any scores s[1], ..., s[N] in place of the ranks.
ANY_SCORES = "E(0,n,x) = x^2; E(N,n,x) = n/N*E(N-1,n-1,x+s[N]) + (N-n)/N*E(N-1,n,x)"
# The j-th of G groups of ties has t[j] members, and they share the mean rank r(j).
MEAN_RANKS = "r(j) = sum(t[i], i, 1, j-1) + (t[j]+1)/2"
# The rank sums where each sample lies wholly above those before it.
BLOCKS = "R(i) = sum(sum(n[j], j, 1, i-1) + k, k, 1, n[i])"
# z[i] is 1 where the first sample has rank i. U counts the others' observations before each of its own.
COUNTS_OF_AN_ORDER = (
    "n(N) = sum(z[i], i, 1, N); R(N) = sum(i*z[i], i, 1, N); U(N) = sum(z[i]*sum(1-z[j], j, 1, i-1), i, 1, N)"
)

SECOND_MOMENT = ("E(2,N,k,x) = (x + k*(N+1)/2)^2 + k*(N-k)*(N+1)/12", "0 <= k <= N")


def add_two_forms(paper: rc.Paper) -> None:
    paper.theorem(
        "(1.2) = (1.5)",
        "12/(N*(N+1))*sum(R[i]^2/n[i], i, 1, C) - 3*(N+1)"
        " = (N-1)/N*sum(n[i]*(R[i]/n[i] - (N+1)/2)^2/((N^2-1)/12), i, 1, C)",
        given=[SIZES, "sum(R[i], i, 1, C) = N*(N+1)/2"],
        headline="the two forms of H, for any C",
    )


def add_correction_for_ties(paper: rc.Paper) -> None:
    ties = "G >= 1, N >= 2, t[j] >= 1 for 1 <= j <= G, N = sum(t[j], j, 1, G)"
    paper.theorem(
        "(1.3), the correction for ties",
        "sum(t[j]*(r(j) - (N+1)/2)^2, j, 1, G)/N = (N^2-1)/12*(1 - sum(t[j]^3 - t[j], j, 1, G)/(N^3-N))",
        given=ties,
        define=MEAN_RANKS,
        using=[
            (
                "12*sum(t[j]*(r(j) - (N+1)/2)^2, j, 1, G) = sum(t[j], j, 1, G)^3"
                " + 3*sum(t[j], j, 1, G)*(sum(t[j], j, 1, G) - N)^2 - sum(t[j]^3, j, 1, G)",
                "G >= 0, N >= 0",
            )
        ],
        timeout=TIMEOUT,
        note="The $j$-th of $G$ groups of ties has $t_j$ members, with the mean rank $r(j)$. Ties multiply "
        "the variance of the ranks, which is the denominator in (1.5), by (1.3).",
        headline="ties multiply the variance of the ranks by 1 − ΣT/(N³ − N)",
    )
    paper.theorem(
        "Section 3.1.2, ties keep the mean rank",
        "sum(t[j]*r(j), j, 1, G)/N = (N+1)/2",
        given=ties,
        define=MEAN_RANKS,
        using=[("2*sum(t[j]*r(j), j, 1, G) = sum(t[j], j, 1, G)^2 + sum(t[j], j, 1, G)", "G >= 0")],
        timeout=TIMEOUT,
    )


def add_two_samples(paper: rc.Paper) -> None:
    paper.theorem(
        "Section 3.1, the mean and variance of the first N integers",
        ["sum(r, r, 1, N)/N = (N+1)/2", "sum(r^2, r, 1, N)/N - ((N+1)/2)^2 = (N^2-1)/12"],
        given="N >= 1",
    )
    paper.theorem(
        "(3.1)",
        "E(2,N,n,-n*(N+1)/2)/n^2 = (N+1)*(N-n)/(12*n)",
        given="1 <= n <= N",
        define=ONE_SAMPLE,
        using=[SECOND_MOMENT],
        timeout=TIMEOUT,
        note="$E(p,N,n,x)$ is the mean of $(x+R)^p$, where rank $N$ falls in the sample with chance $n/N$, "
        "and so on down.",
    )
    deviate_squared = "(R/n - (N+1)/2)^2/((N+1)*(N-n)/(12*n))"
    paper.theorem(
        "(3.2)² = H",
        f"{deviate_squared} = 12/(N*(N+1))*(R^2/n + (N*(N+1)/2 - R)^2/(N-n)) - 3*(N+1)",
        note="C = 2.",
    )
    paper.theorem(
        "(3.3), the other sample",
        "(N-n)*((N*(N+1)/2 - R)/(N-n) - (N+1)/2) = -n*(R/n - (N+1)/2)",
        note="The numerator of (3.4) changes its sign, and its denominator is symmetric in n and N − n.",
    )
    paper.theorem("(3.4)² = (3.2)²", f"(2*R - n*(N+1))^2/(n*(N+1)*(N-n)/3) = {deviate_squared}")
    paper.theorem(
        "(3.6), the variance of a sum of any scores",
        "E(N,n,x) = (x + n*sum(s[k], k, 1, N)/N)^2"
        " + n*(N-n)/(N-1)*(sum(s[k]^2, k, 1, N)/N - (sum(s[k], k, 1, N)/N)^2)",
        given="N >= 2, 0 <= n <= N",
        define=ANY_SCORES,
        timeout=TIMEOUT,
        note="$E(N,n,x)$ is the mean of $(x+R)^2$, where $R$ sums $n$ of the scores $s_k$, drawn at random. "
        "The last bracket is their variance. For mean ranks the theorem on (1.3) gives it; putting that "
        "value in is outside the certificate.",
    )
    paper.theorem(
        "(3.6) = (3.1) × (1.3)",
        "(N*(N^2-1) - T)/(12*N*n)*(N-n)/(N-1) = (N+1)*(N-n)/(12*n)*(1 - T/(N^3-N))",
        note="With T for ΣT.",
    )
    paper.theorem("(3.7)", "sum((x+i)^2, i, 1, t) - t*(x+(t+1)/2)^2 = (t-1)*t*(t+1)/12", given="t >= 1")


def add_three_samples(paper: rc.Paper) -> None:
    paper.theorem(
        "(3.11)",
        [
            ("(sum(r, r, 1, N)^2 - sum(r^2, r, 1, N))/(N*(N-1)) - ((N+1)/2)^2 = -(N+1)/12", "N >= 2"),
            "((N+1)/12)^2/((N+1)*(N-n1)/(12*n1)*(N+1)*(N-n2)/(12*n2)) = n1/(N-n1)*n2/(N-n2)",
        ],
        note="For any two of any number of groups. The covariance of two mean ranks is that of two different "
        "ranks; it is negative, and gives ρ².",
    )
    paper.theorem(
        "−2 × (3.10) = (3.12)",
        "12/(N+1)*(n1*x^2/(N-n1) + 2*n1*n2*x*y/((N-n1)*(N-n2)) + n2*y^2/(N-n2))/(1 - n1/(N-n1)*n2/(N-n2))"
        " = 12*n1*n2/(N*(N+1)*(N-n1-n2))*((N-n2)/n2*x^2 + 2*x*y + (N-n1)/n1*y^2)",
        note="With $x$ and $y$ for the first two mean ranks less $(N+1)/2$.",
    )
    paper.theorem(
        "(3.12) = H",
        "12*n1*n2/(N*(N+1)*(N-n1-n2))*((N-n2)/n2*(R1/n1 - (N+1)/2)^2"
        " + 2*(R1/n1 - (N+1)/2)*(R2/n2 - (N+1)/2) + (N-n1)/n1*(R2/n2 - (N+1)/2)^2)"
        " = 12/(N*(N+1))*(R1^2/n1 + R2^2/n2 + (N*(N+1)/2 - R1 - R2)^2/(N-n1-n2)) - 3*(N+1)",
        note="C = 3.",
    )


def add_mann_whitney(paper: rc.Paper) -> None:
    paper.theorem(
        "(5.1)",
        "U(N) = R(N) - n(N)*(n(N)+1)/2",
        given="N >= 0, 0 <= z[i] <= 1",
        define=COUNTS_OF_AN_ORDER,
        timeout=TIMEOUT,
        note="For every order: $z_i$ is 1 if rank $i$ belongs to the first sample, and else 0.",
        headline="Mann and Whitney's U is the rank sum less its least value",
    )


def add_mean(paper: rc.Paper) -> None:
    paper.theorem(
        "(6.1)",
        "12/(N*(N+1))*sum(E(2,N,n[i],0)/n[i], i, 1, C) - 3*(N+1) = C - 1",
        given=[SIZES, EACH_FITS],
        define=ONE_SAMPLE,
        using=[SECOND_MOMENT],
        timeout=TIMEOUT,
        note="The left side is (1.2), with each $R_i^2$ replaced by its mean, which $E$ defines as for "
        "(3.1). Outside the certificate is only that the mean of a sum is the sum of the means, and that "
        "each sample is a random choice from the $N$ ranks.",
        headline="the mean of H, for any C",
    )


def add_variance(paper: rc.Paper) -> None:
    # With D for a rank sum less its mean: the means of D⁴/n², and of D²D′²/(nn′) for two samples.
    squares = "sum(E(4,N,n[i],-n[i]*(N+1)/2)/n[i]^2, i, 1, C)"
    products = "sum(sum(J(N,n[i],n[j],-n[i]*(N+1)/2,-n[j]*(N+1)/2)/(n[i]*n[j]), j, 1, i-1), i, 1, C)"
    paper.theorem(
        "(6.2)",
        f"(12/(N*(N+1)))^2*({squares} + 2*{products}) - (C-1)^2"
        " = 2*(C-1) - 2*(3*C^2 - 6*C + N*(2*C^2 - 6*C + 1))/(5*N*(N+1)) - 6/5*sum(1/n[i], i, 1, C)",
        given=[SIZES, EACH_FITS, PAIRS_FIT],
        define=[ONE_SAMPLE, TWO_SAMPLES],
        using=[
            (
                "E(4,N,k,x) = (x + k*(N+1)/2)^4 + k*(N-k)*(N+1)/2*(x + k*(N+1)/2)^2"
                " + k*(N-k)*(N+1)*((5*N+7)*k*(N-k) - 2*N*(N+1))/240",
                "0 <= k <= N",
            ),
            (
                "J(N,k,m,x,y) = (x + k*(N+1)/2)^2*(y + m*(N+1)/2)^2"
                " + (N+1)/12*(m*(N-m)*(x + k*(N+1)/2)^2 + k*(N-k)*(y + m*(N+1)/2)^2)"
                " - k*m*(N+1)/3*(x + k*(N+1)/2)*(y + m*(N+1)/2)"
                " + k*m*(N+1)*(N*(N-1)*(5*N+6) + (5*N+7)*(3*k*m - N*(k+m)))/720",
                "k >= 0, m >= 0, k + m <= N",
            ),
            (
                f"{products} = (N+1)/1440*(N*(N-1)*(5*N+6)*C*(C-1) + (5*N+7)*(3*sum(n[i], i, 1, C)^2"
                " - 3*sum(n[i]^2, i, 1, C) - 2*N*(C-1)*sum(n[i], i, 1, C)))",
                ["C >= 0, N >= 0, n[i] >= 1 for 1 <= i <= C", PAIRS_FIT],
            ),
        ],
        timeout=TIMEOUT,
        note="The left side is the mean of the square of (1.5), term by term, less the square of (6.1). $J$ "
        "is the mean of $(x+R)^2(y+R′)^2$ for two samples, defined rank by rank as $E$ is. Outside the "
        "certificate is only that step, and that one sample, or two, are a random choice from the $N$ "
        "ranks.",
        headline="the variance of H, for any C",
    )


def add_maximum(paper: rc.Paper) -> None:
    paper.theorem(
        "(6.3), the value where each sample is a block of ranks",
        "12/(N*(N+1))*sum(R(i)^2/n[i], i, 1, C) - 3*(N+1) = (N^3 - sum(n[i]^3, i, 1, C))/(N*(N+1))",
        given=SIZES,
        define=BLOCKS,
        using=[
            ("R(i) = n[i]*(sum(n[j], j, 1, i-1) + (n[i]+1)/2)", "i >= 1, n[i] >= 1"),
            (
                "12*sum(R(i)^2/n[i], i, 1, C)"
                " = sum(n[i], i, 1, C)*(4*sum(n[i], i, 1, C)^2 + 6*sum(n[i], i, 1, C) + 3)"
                " - sum(n[i]^3, i, 1, C)",
                "C >= 0, n[i] >= 1 for 1 <= i <= C",
            ),
        ],
        timeout=TIMEOUT,
        note="That no arrangement gives more is only checked.",
    )

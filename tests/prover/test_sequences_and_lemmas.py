"""Equations among the conditions, cases on entries, and lemmas used within sums and products."""

import pytest

import rankcomb as rc

TOTAL = "C >= 1, N >= 1, N = sum(n[i], i, 1, C)"
DOUBLED = "u(k) = sum(x[l], l, 1, k); v(k) = sum(2*x[l], l, 1, k) - u(k)"
COUNT = "A(0,0) = 1; A(i,0) = 0; A(i,N) = A(i,N-1) + (k-1)*A(i-N,N-1)"


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("sum((n[i] - N)^2, i, 1, C) = sum(n[i]^2, i, 1, C) + (C-2)*N^2", {"given": TOTAL}),
        ("sum(2*n[i], i, 1, C) = 2*sum(n[i], i, 1, C)", {"given": TOTAL}),
        ("sum(z[i]^3, i, 1, N) = sum(z[i], i, 1, N)", {"given": "-1 <= z[i] <= 1"}),
        ("product(If(i <= m, x[i], 1), i, 1, n) = product(x[i], i, 1, m)", {"given": "0 <= m <= n"}),
        (
            "sum(product(v(k), k, 1, j), j, 1, n) = sum(product(u(k), k, 1, j), j, 1, n)",
            {"define": DOUBLED, "using": ["v(k) = u(k)"]},
        ),
        ("sum(A(i,N), i, 0, N*(N+1)/2) = k^N", {"define": COUNT, "given": "k >= 2"}),
    ],
)
def test_it_is_proved(claim, options):
    verdict = rc.prove(claim, timeout=120, **options)
    assert verdict.status == "proved" and not verdict.remarks and rc.check_certificate(verdict.certificate)


def test_an_indeterminate_of_a_lemma_stands_for_several_terms():
    lemma = "sum(1/((x[i] - u)*(x[i+1] - u))*(x[i+1] - x[i]), i, 1, n) = 1/(x[1] - u) - 1/(x[n+1] - u)"
    verdict = rc.prove(lemma.replace("- u", "- y - 2*z"), using=[lemma], timeout=120)
    (instance,) = verdict.certificate["proof"][0]["instances"]
    assert rc.parse(instance["at"]["u"]) == rc.parse("y + 2*z")


def test_a_counterexample_satisfies_an_equation_with_a_sum():
    point = rc.prove("sum(n[i]^2, i, 1, C) = N^2", TOTAL).counterexample
    sizes = [point[f"n[{i}]"] for i in range(1, point["C"] + 1)]
    assert sum(sizes) == point["N"] and sum(size**2 for size in sizes) != point["N"] ** 2


def test_a_lemma_keeps_the_equation_that_it_rests_on():
    lemma = rc.prove("sum(n[i]/N, i, 1, C) = 1", TOTAL)
    assert any("Since N = sum(n[i], i, 1, C)" in step for step in lemma.steps)
    assert rc.prove("sum(n[i]/N, i, 1, C) = 1", "C >= 1, N >= 1", using=[lemma]).status == "refuted"

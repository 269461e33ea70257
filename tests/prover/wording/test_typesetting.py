import shutil
import subprocess

import pytest

import rankcomb as rc
from rankcomb.prover.wording.typesetting import mixed_line

CLAIMS = [
    ("f(n,2,a) = a^3*sum(a^y, y, 0, (2n-3-(-1)^n)/2)*sum(a^(2z), z, 0, (2n-5-(-1)^(n-1))/4)", "n >= 2"),
    ("sum((-1)^k*binomial(2n,k)^3, k, 0, 2n) = (-1)^n*(3n)!/n!^3", None),
    ("g(N,k,x) = sum((k-1)^m*f(N,m,x), m, 0, N)", "k >= 2"),
    ("sum(θ^k*binomial(n_1,k), k, 0, n_1) = (1+θ)^n_1 + 0*my_rate_2*é", None),
    ("sum(min(k,2), k, 0, n) = If(n >= 1, 2n-1, Mod(n,2))", None),
    ("1/(n-2) = q^n", None),
    ("sum(k, k, 1, 2^n) = 2^(n-1)*(2^n+1)", None),
]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(("claim", "given"), CLAIMS)
def test_a_verdict_exports_as_latex_that_compiles(claim, given, tmp_path):
    (tmp_path / "proof.tex").write_text(rc.prove(claim, given).to_latex(), encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "proof.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-800:]


def test_the_statement_is_typeset_as_written():
    verdict = rc.prove("sum(k^2, k, 1, n) = n(n+1)(2n+1)/6")
    assert (
        verdict.statement_latex
        == r"\sum_{k=1}^{n} {k}^{2} = \frac{n\, \left(n + 1\right)\, \left(2\, n + 1\right)}{6}"
    )
    assert verdict.statement_latex in verdict._repr_markdown_()


def test_formulas_within_prose_are_typeset():
    assert mixed_line("Case n = 0: D evaluates to 0.") == "Case $n = 0$: $D$ evaluates to $0$."


def test_a_statement_that_is_no_claim_stays_text():
    verdict = rc.Verdict("checked", r"50% of <b>\input{x}", checked="<i>n</i>")
    assert r"\input" not in verdict.to_latex() and "<i>" not in verdict._repr_markdown_()

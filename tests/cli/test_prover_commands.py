import json
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from rankcomb.cli.main import COMMANDS, main

TRUE = "sum(k, k, 1, n) = n(n+1)/2"


def run(*arguments, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), **options)
    assert isinstance(result.exception, SystemExit | None), result.exception
    return result


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["prove", TRUE], 0, "proved"),
        (["prove", "-n = -(n)"], 0, "proved"),
        (["prove", "binomial(n,k) = 0", "--given", "k > n", "--given", "n >= 0"], 0, "k > n"),
        (["prove", "2^n = n + 1"], 1, "n = 2"),
        (["prove", "sum(k, k, 1, 2^n) = 2^(n-1)*(2^n+1)"], 3, "checked"),
        (["prove", "n +"], 2, "column 4"),
        (["prove", "9^9^9^9 = 1"], 2, "too large"),
        (["prove", TRUE, "--given", "n < 0, n > 0"], 2, "contradictory"),
        (["prove", TRUE, "--latex"], 0, r"\end{document}"),
        (["derive", "sum(k, k, 1, n)"], 0, "n*(n + 1)/2"),
        (["derive", "sum(k, k, 1, n)", "--latex"], 0, r"\frac"),
        (["derive", "sum(binomial(n,k), k, 0, n)", "--recurrence", "n"], 0, "S(0) = 1"),
        (["derive", "f(n,2,a)", "--given", "n >= 2", "--product-form"], 0, "n = 1 mod 2"),
        (["derive", "sum(k^n, k, 0, n)"], 3, "none found"),
        (["derive", "sum(1/k, k, 0, n)"], 2, "undefined"),
    ],
)
def test_exit_codes(arguments, code, words):
    result = run(*arguments)
    assert result.exit_code == code and words in result.output


def test_json_holds_the_verdict():
    verdict = json.loads(run("prove", "2^n = n + 1", "--json").stdout)
    assert (verdict["status"], verdict["counterexample"], verdict["values"]) == (
        "refuted",
        {"n": 2},
        ["4", "3"],
    )


def test_a_certificate_is_saved_checked_and_never_replaced_unasked(tmp_path):
    path = tmp_path / "proof.json"
    assert run("prove", TRUE, "--given", "n >= 1", "--certificate", path).exit_code == 0
    saved, result = path.read_text(), run("check", path)
    assert result.exit_code == 0 and "n*(n + 1)/2" in result.output and "n >= 1" in result.output
    assert run("prove", "n = n", "--certificate", path).exit_code == 2
    assert run("prove", "n = 1", "--certificate", path, "--force").exit_code == 1
    assert path.read_text() == saved
    for encoding in ("utf-8-sig", "utf-16"):
        assert run("check", "-", input=saved.encode(encoding)).exit_code == 0
    result = run("check", "-", input=saved.replace("n >= 1", "n >= -2"))
    assert result.exit_code == 1 and "rejected" in result.output


def test_what_cannot_be_read_is_bad_input(tmp_path):
    (tmp_path / "text").write_bytes(b"\xff proof")
    assert [run("check", path).exit_code for path in (tmp_path / "text", tmp_path / "missing", tmp_path)] == [
        2,
        2,
        2,
    ]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_an_example_in_its_help(name):
    assert f"  rankcomb {name}" in run(name, "--help").output


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from rankcomb.cli.main import main; main(['--help'], standalone_mode=False);"
        "sys.exit(str({'sympy', 'numpy', 'flint', 'networkx'} & set(sys.modules) or '') or None)"
    )
    finished = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs an alarm to stand for the key")
def test_ctrl_c_stops_a_search_without_a_traceback():
    script = (
        "import signal, rankcomb.prover.proving; from rankcomb.cli.main import main;"
        "signal.signal(signal.SIGALRM, signal.default_int_handler); signal.alarm(1);"
        "main(['prove', 'sum(k^n, k, 0, n) = sum((n-k)^n, k, 0, n) + floor(n^3/997) - floor(n^3/997)"
        " + sum(floor(k/991), k, 0, n) - sum(floor((n-k)/991), k, 0, n)'])"
    )
    finished = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (130, "Interrupted.\n")

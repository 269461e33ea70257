"""What --out does to whatever stands at its path."""

import os
import stat
import subprocess
import sys

import pytest
from click.testing import CliRunner

from rankcomb.cli.main import main

TABLE = ["table", "rank-sum", "2", "2", "--format", "csv"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs the links, pipes and modes of POSIX")


def write(path, *options):
    result = CliRunner().invoke(main, [*TABLE, "--out", str(path), *options])
    assert result.exit_code == 0, result.output


def printed():
    return CliRunner().invoke(main, TABLE).output


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_its_links(tmp_path):
    private, link = tmp_path / "my table.csv", tmp_path / "link.csv"
    private.write_text("old")
    private.chmod(0o600)
    link.symlink_to(private)
    write(link, "--force")
    assert link.is_symlink()
    assert private.read_text() == printed()
    assert stat.S_IMODE(private.stat().st_mode) == 0o600
    assert len(list(tmp_path.iterdir())) == 2


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write(pipe)
        assert reader.read() == printed()
    assert pipe.is_fifo()


@posix_only
def test_a_name_may_be_as_long_as_the_system_allows(tmp_path):
    path = tmp_path / ("x" * 250)
    write(path)
    assert path.read_text() == printed()


def test_the_package_runs_as_a_module():
    run = subprocess.run([sys.executable, "-m", "rankcomb", *TABLE], capture_output=True, text=True)
    assert run.stdout == printed()


def test_redirected_output_is_utf_8_in_any_locale():
    def run(*arguments):
        environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
        command = [sys.executable, "-m", "rankcomb", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)

    assert "≤" in run("table", "rank-sum", "2", "2").stdout
    assert "θ≤" in run("θ≤").stderr

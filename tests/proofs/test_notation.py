"""Each call in the tables of docs/notation.md runs as it stands."""

import re
from pathlib import Path

import pytest
import sympy

import rankcomb as rc

PAGE = (Path(__file__).parents[2] / "docs" / "notation.md").read_text(encoding="utf-8")
CALLS = re.findall(r"\| `(.*)` \|$", PAGE, re.MULTILINE)
GROUPS = [[1, 5, 9], [2, 7, 13], [4, 12, 20]]
VALUES = {
    **{name: sympy.Symbol(name) for name in "axθ"},
    **{"m": 2, "n": 3, "N": 5, "k": 2, "p": 3, "b": 2, "R": 2, "T": 8, "i": 3, "δ": 0.5, "H": 3.6},
    **{"c": (2, 4), "d": (1, 3), "z": "0101", "sizes": [2, 2, 1]},
    **{"table": GROUPS, "groups": GROUPS, "X": GROUPS[0], "Y": GROUPS[1]},
}


def test_every_row_has_a_call():
    assert len(CALLS) == PAGE.count(" |\n") - PAGE.count("| call |") > 0


@pytest.mark.parametrize("call", CALLS)
def test_the_call_runs(call):
    assert eval(call, {"rc": rc, **VALUES}) is not None

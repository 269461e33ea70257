"""Whatever was released keeps working: the names, their parameters, and the commands' flags."""

import json
from pathlib import Path

import pytest
import released

from rankcomb.cli.main import main

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())
COMMANDS = {key: value for key, value in RELEASED.items() if "." not in key}
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def broken_calls(before, after):
    """Why a call that fitted the parameters `before` may not fit those `after`."""
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(after)}
    kinds = [kind for _, kind, _ in after]
    for place, (name, kind, default) in enumerate(before):
        now = places.pop(name, None)
        if kind in VARIADIC:
            if kind not in kinds or (kind == "VAR_POSITIONAL" and kinds.index(kind) != place):
                yield f"*{name} is gone or has moved"
        elif now is None:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and (now[0] != place or now[1] not in (kind, "POSITIONAL_OR_KEYWORD")):
            yield f"{name} has moved"
        elif default not in ("required", now[2]):
            yield f"{name} has another default"
    for name, (_, kind, default) in places.items():
        if default == "required" and kind not in VARIADIC:
            yield f"{name} is new and required"


def test_the_released_names_keep_their_parameters():
    now = released.names()
    assert not RELEASED.keys() - COMMANDS.keys() - now.keys()
    assert not [
        f"{name}: {fault}"
        for name, before in RELEASED.items()
        if name not in COMMANDS and before
        for fault in broken_calls(before, now[name] or [])
    ]


def test_the_released_commands_keep_their_flags():
    now = released.flags(main)
    assert not [(name, flag) for name, flags in COMMANDS.items() for flag in flags if flag not in now[name]]


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda x, y=1, w=0, *, z=2, new=3: None, False),
        (lambda x=0, y=1, z=2: None, False),
        (lambda x, *, y=1, z=2: None, True),
        (lambda x, w=0, y=1, *, z=2: None, True),
        (lambda x, y=2, *, z=2: None, True),
        (lambda x, y=1: None, True),
        (lambda x, y=1, *, z=2, new: None, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, breaks):
    before = released.parameters(lambda x, y=1, *, z=2: None)
    assert any(broken_calls(before, released.parameters(changed))) == breaks

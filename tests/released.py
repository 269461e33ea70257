"""The public names with their parameters, and the commands with their flags.

At a release, `python tests/released.py > tests/released.json` records them.
"""

import importlib
import inspect
import json

import click

PACKAGES = ["", ".audit", ".derive", ".null", ".orders", ".plots"]


def parameters(function):
    """Each as [name, kind, default]. A default that is no plain value counts only as being there."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, _default(p)] for p in signature.parameters.values()]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    plain = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if plain else "optional"


def members(kind):
    """The public attributes and fields that rankcomb itself gives a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("rankcomb")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    # sympy adds its assumptions to every subclass.
    inherited = {name for base in kind.__mro__ if base.__module__.startswith("sympy") for name in dir(base)}
    return sorted(name for name in names - inherited if not name.startswith("_"))


def names():
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(f"rankcomb{package}")
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = parameters(value)
            for member in members(value) if inspect.isclass(value) else ():
                attribute = getattr(value, member, None)
                found[f"{path}.{member}"] = parameters(attribute) if inspect.isroutine(attribute) else None
    return found


def flags(command, path="rankcomb"):
    options = [p for p in command.params if isinstance(p, click.Option)]
    found = {path: sorted(flag for option in options for flag in option.opts + option.secondary_opts)}
    for option in options:
        if isinstance(option.type, click.Choice):
            found[path] += [f"{option.opts[0]}={choice}" for choice in option.type.choices]
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        found |= flags(command.get_command(None, name), f"{path} {name}")
    return found


if __name__ == "__main__":
    from rankcomb.cli.main import main

    entries = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in (names() | flags(main)).items()]
    print("{\n" + ",\n".join(entries) + "\n}")

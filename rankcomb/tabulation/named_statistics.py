"""The statistics that the commands know by name, and those that a user gives by a score."""

from typing import TYPE_CHECKING, NamedTuple

import rankcomb as rc
from rankcomb.errors import InputError

if TYPE_CHECKING:
    from rankcomb.statistics import Statistic


class NamedStatistic(NamedTuple):
    """Without a score, the user gives it."""

    kind: str
    score: str | None = None
    combine: str = "sum"


# The linear scores for location rise with the rank.
DEFINITIONS = {
    "rank-sum": NamedStatistic("linear", "i"),
    "median": NamedStatistic("linear", "If(2*i > N+1, 1, 0)"),
    "savage": NamedStatistic("linear", "harmonic(i-1) - harmonic(N)"),
    "log-rank": NamedStatistic("linear", "harmonic(N) - harmonic(N-i)"),
    "ansari-bradley": NamedStatistic("linear", "min(i, N+1-i)"),
    "mood": NamedStatistic("linear", "(i - (N+1)/2)^2"),
    "kolmogorov-smirnov": NamedStatistic("path", "abs(i/m - j/n)", "max"),
    "signed-rank": NamedStatistic("signed", "i"),
    "sign": NamedStatistic("signed", "1"),
    "spearman": NamedStatistic("permutation", "(i - j)^2"),
    **{kind: NamedStatistic(kind) for kind in ("linear", "signed", "path", "permutation")},
}
POWERED = [name for name, definition in DEFINITIONS.items() if definition.kind != "permutation"]
FAMILIES = ("normal", "logistic", "laplace", "cauchy")
OVER = {"linear": "over the ranks of the X's", "signed": "over the positive ranks", "path": "along the path"}


def statistic_list() -> str:
    lines = []
    for name in POWERED:
        kind, score, combine = DEFINITIONS[name]
        sizes = "N" if kind == "signed" else "m n"
        lines.append(f"  {f'{name} {sizes}':24} {combine} of {score or '--score'} {OVER[kind]}")
    return "\n".join(lines)


def read_statistic(name: str, score: str | None = None, combine: str | None = None) -> "Statistic":
    kind, own_score, own_combine = DEFINITIONS[name]
    if score is None and own_score is None:
        raise InputError(f'{name} needs a score, as in --score "{"x*j" if kind == "path" else "i^2"}"')
    if score is not None and own_score is not None:
        raise InputError(f"{name} has a score of its own; for yours, write {kind} in its place")
    if combine is not None and name != "path":
        raise InputError(f"--combine does not apply to {name}; it is for path")
    score = own_score or score
    if kind == "path":
        return rc.path_statistic(score, combine or own_combine)
    if kind == "permutation":
        return rc.permutation_statistic(score)
    return rc.linear_statistic(score, one_sample=kind == "signed")

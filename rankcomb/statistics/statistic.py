"""What every statistic of a user's own can do."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from rankcomb.errors import InputError
from rankcomb.null import Distribution
from rankcomb.null.arguments import read_count
from rankcomb.statistics.score import Score
from rankcomb.symbolic.terms import Term


class Statistic(ABC):
    """`linear_statistic`, `path_statistic` and `permutation_statistic` make one.

    `kind` is "linear", "signed", "path" or "permutation". `sizes` names what `law` takes. `combine` says how
    the scores join: "sum", "max" or "min".
    """

    kind: ClassVar[str]
    sizes: ClassVar[tuple[str, ...]]

    def __init__(self, score: Score, combine: str = "sum") -> None:
        self._score, self.combine = score, combine

    @property
    def term(self) -> Term | None:
        """The score in the claim language, or None if it is a Python function."""
        return self._score.term

    def __repr__(self) -> str:
        return f"<Statistic: {self}>"

    def law(self, *sizes: int, **named: int) -> Distribution:
        """The exact null distribution at these sizes: m and n, or N."""
        if len(sizes) == 1 and isinstance(sizes[0], tuple | list):
            sizes = tuple(sizes[0])
        if len(sizes) > len(self.sizes) or set(named) != set(self.sizes[len(sizes) :]):
            given = ", ".join([*map(str, sizes), *(f"{name}={size}" for name, size in named.items())])
            raise InputError(f"{self} takes law({', '.join(self.sizes)}), not law({given})")
        values: dict[str, Any] = dict(zip(self.sizes, sizes, strict=False), **named)
        checked = {name: read_count(name, values[name]) for name in self.sizes}
        at = ", ".join(f"{name} = {size}" for name, size in checked.items())
        return self._law(f"{self} at {at}", *checked.values())

    @abstractmethod
    def _law(self, name: str, *sizes: int) -> Distribution: ...

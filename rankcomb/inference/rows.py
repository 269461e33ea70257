"""`axis=`: one test for each row, or each column, of arrays."""

import functools
import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, ParamSpec, Protocol, cast, overload

import numpy as np

from rankcomb.arguments import require_choice, whole_number
from rankcomb.errors import InputError
from rankcomb.inference.categories import Ordinal, levels_of
from rankcomb.inference.result import ConfidenceInterval, TestResult, log10, report
from rankcomb.inference.samples import as_list, read_column, read_frame
from rankcomb.inference.sharing import paced, sharing_laws

Arguments = ParamSpec("Arguments")
AXIS = inspect.Parameter("axis", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=int | None)


class Rows(NamedTuple):
    """What a test knows of all the rows at once. Rows of one kind have the same statistic and p-value."""

    kinds: np.ndarray
    statistics: np.ndarray  # for each kind
    exact_pvalues: Sequence[Fraction | None]  # for each kind; None leaves it to the test itself


# From a table for each sample, without missing values, and the test's options.
Shortcut = Callable[[list[np.ndarray], dict[str, Any]], Rows | None]


@dataclass(frozen=True, repr=False, eq=False)
class TestResults:
    """The outcomes of a test along an axis, as arrays. It unpacks as `(statistic, pvalue)`.

    >>> import rankcomb as rc
    >>> results = rc.rank_sum_test([[1, 2, 3], [1, 5, 9]], [[4, 5, 6], [2, 5, 7]], axis=1)
    >>> results.pvalue.tolist(), results.method, results.at(0).exact_pvalue
    ([0.1, 1.0], 'exact', Fraction(1, 10))
    """

    __test__ = False

    test: str
    statistic: np.ndarray
    pvalue: np.ndarray
    log10_pvalue: np.ndarray
    exact_pvalue: np.ndarray  # of fractions, and None where the method is not exact
    methods: np.ndarray
    notes: tuple[str, ...]  # of any of the tests
    _one: Callable[[int], TestResult]

    @property
    def method(self) -> str:
        """The method used, or all of them with commas between."""
        return ", ".join(np.unique(self.methods).tolist())

    def at(self, *index: int) -> TestResult:
        """The whole result of one test."""
        return self._one(int(np.arange(self.pvalue.size).reshape(self.pvalue.shape)[index]))

    @property
    def estimate(self) -> np.ndarray:
        return self._gathered([result.estimate for result in self._all])

    @property
    def effect_size(self) -> np.ndarray:
        return self._gathered([result.effect_size for result in self._all])

    def confidence_interval(self, level: float = 0.95) -> ConfidenceInterval:
        """With arrays for its ends and its true levels."""
        with sharing_laws():
            each = [result.confidence_interval(level) for result in paced(self._all, "the intervals")]
        low, high, levels = (
            self._gathered(part) for part in zip(*((*one, one.level) for one in each), strict=True)
        )
        return ConfidenceInterval.of(low, high, levels, ", ".join(sorted({one.method for one in each})))

    @functools.cached_property
    def _all(self) -> list[TestResult]:
        return _each(self._one, range(self.pvalue.size))

    def _gathered(self, values: Sequence[float | None]) -> np.ndarray:
        return np.array(values, float).reshape(self.pvalue.shape)

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter((self.statistic, self.pvalue))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: int) -> np.ndarray:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        statistic, pvalue = (" ".join(np.array2string(array, threshold=8).split()) for array in self)
        rows = [("statistic", statistic), ("p-value", pvalue), ("method", self.method)]
        return report(f"{self.test}, {self.pvalue.size:,} times", [*rows, *(("note", n) for n in self.notes)])


class AlongAxis(Protocol[Arguments]):
    __name__: str

    @overload
    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> TestResult: ...

    @overload
    def __call__(self, *samples: Any, axis: int, **options: Any) -> TestResults: ...


def along_axis(
    shortcut: Shortcut | None = None,
) -> Callable[[Callable[Arguments, TestResult]], AlongAxis[Arguments]]:
    """Give `axis=` to a test whose positional arguments are its samples."""

    def decorate(test: Callable[Arguments, TestResult]) -> AlongAxis[Arguments]:
        signature = inspect.signature(test)

        @functools.wraps(test)
        def wrapper(*args: Any, axis: int | None = None, **kwargs: Any) -> TestResult | TestResults:
            if axis is None:
                return test(*args, **kwargs)
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            samples = [sample for sample in bound.args if sample is not None]
            return _test_rows(wrapper, shortcut, samples, whole_number("axis", axis, None), bound.kwargs)

        wrapper.__signature__ = signature.replace(parameters=[*signature.parameters.values(), AXIS])  # type: ignore[attr-defined]
        return cast(AlongAxis[Arguments], wrapper)

    return decorate


class _Table(NamedTuple):
    values: np.ndarray  # with the tested axis last
    levels: tuple[Any, ...] | None


def _test_rows(
    test: Callable[..., Any],
    shortcut: Shortcut | None,
    samples: list[Any],
    axis: int,
    options: dict[str, Any],
) -> TestResult | TestResults:
    tables, shape = _read_tables(samples, axis, options["nan_policy"])
    one = functools.partial(_test_row, test, tables, shape, options)
    # The first row is tested in full, which also checks the options.
    with sharing_laws():
        first = one(0)
        if not shape:
            return first
        values, count = [table.values for table in tables], math.prod(shape)
        complete = all((table == table).all() for table in values)
        rows = shortcut(values, options) if shortcut and complete else None
        kinds, statistics, exact = rows or (np.arange(count), np.zeros(count), [None] * count)
        examples = np.unique(kinds, return_index=True)[1].tolist()
        left = [kind for kind, pvalue in enumerate(exact) if pvalue is None]
        results = dict(zip(left, _each(one, [examples[kind] for kind in left]), strict=True))
    found: dict[int, tuple[Any, ...]]
    found = {kind: (statistics[kind], float(p), log10(p), p, "exact") for kind, p in enumerate(exact) if p}
    found |= {
        k: (r.statistic, r.pvalue, r.log10_pvalue, r.exact_pvalue, r.method) for k, r in results.items()
    }
    columns = zip(*(found[kind] for kind in range(len(found))), strict=True)
    statistic, pvalue, logarithm, fraction, method = (np.array(c)[kinds].reshape(shape) for c in columns)
    notes = dict.fromkeys(note for result in (first, *results.values()) for note in result.notes)
    return TestResults(first.test, statistic, pvalue, logarithm, fraction, method, tuple(notes), one)


def _each(one: Callable[[int], TestResult], rows: Sequence[int]) -> list[TestResult]:
    with sharing_laws():
        return [one(row) for row in paced(rows, f"{len(rows):,} tests")]


def _test_row(
    test: Callable[..., TestResult],
    tables: list[_Table],
    shape: tuple[int, ...],
    options: dict[str, Any],
    row: int,
) -> TestResult:
    samples = [values[row] if levels is None else Ordinal(values[row], levels) for values, levels in tables]
    try:
        return test(*samples, **options)
    except InputError as error:
        if not row:
            raise
        raise type(error)(f"in test {list(map(int, np.unravel_index(row, shape)))}: {error}") from None


def _read_tables(samples: list[Any], axis: int, nan_policy: str) -> tuple[list[_Table], tuple[int, ...]]:
    """A row for each test, and the shape of the results. The other axes broadcast, as in numpy."""
    require_choice("nan_policy", nan_policy, ("raise", "omit"))
    tables = [_read_array(sample, f"sample {place}", nan_policy) for place, sample in enumerate(samples, 1)]
    depth = max((values.ndim for values, _ in tables), default=1)
    if not -depth <= axis < depth:
        raise InputError(f"axis must be from {-depth} to {depth - 1} for these samples, not {axis}")
    # One sequence is a sample whatever the axis, and meets every row of the others.
    moved = [
        values if values.ndim == 1 else np.moveaxis(np.array(values, ndmin=depth), axis, -1)
        for values, _ in tables
    ]
    try:
        shape = np.broadcast_shapes(*(values.shape[:-1] for values in moved))
    except ValueError:
        shapes = " and ".join(str(values.shape) for values, _ in tables)
        raise InputError(f"the samples have the shapes {shapes}, which must agree off axis {axis}") from None
    rows = [np.broadcast_to(v, (*shape, v.shape[-1])).reshape(-1, v.shape[-1]) for v in moved]
    return [_Table(values, table.levels) for values, table in zip(rows, tables, strict=True)], shape


def _read_array(sample: Any, name: str, nan_policy: str) -> _Table:
    if hasattr(sample, "columns"):
        values, levels = read_frame(sample, name)
    elif (levels := levels_of(sample)) or hasattr(sample, "to_numpy"):
        values = read_column(sample, name, "omit")[0].copy()
    else:
        array = sample if getattr(sample, "ndim", 0) else _nested(as_list(sample, name, "rows"), name)
        values = read_column(np.asanyarray(array).ravel(), name, "omit")[0].reshape(array.shape).copy()
    if not values.size:
        raise InputError(f"{name} is empty")
    if nan_policy == "raise" and (missing := values != values).any():
        place = np.argwhere(missing)[0].tolist()
        raise InputError(
            f'{name} is missing (NaN) at {place}; pass nan_policy="omit" to leave such values out'
        )
    return _Table(values, levels)


def _nested(rows: list[Any], name: str) -> np.ndarray:
    """Lists of rows as an array. Typed rows are read by their type, which their items would lose."""
    if any(map(levels_of, rows)):
        raise InputError(f"{name} is a list of ordered categories; pass them as the columns of a data frame")
    rows = [_read_array(row, name, "omit").values if getattr(row, "shape", ()) else row for row in rows]
    array = np.array(rows, dtype=object)
    if array.size and isinstance(array.flat[0], Sequence | np.ndarray) and not isinstance(array.flat[0], str):
        raise InputError(f"the rows of {name} must be equally long; pad them with NaN, and omit those")
    return array

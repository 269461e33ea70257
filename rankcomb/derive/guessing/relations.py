"""The one linear relation that fits some data: found modulo a prime, then solved exactly."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, nmod, nmod_mat

PRIME = 2**61 - 1

# A system is a function from a number type (exact or modular) to its rows, in the order of the data.
Number = Callable[[fmpq], Any]
System = Callable[[Number], list[list[Any]]]


class Relation(NamedTuple):
    multiples: list[fmpq]
    rows_used: int


def modular(value: fmpq) -> nmod:
    # A denominator that the prime divides can only lose a guess: each is checked exactly.
    return nmod(value.p, PRIME) / (nmod(value.q, PRIME) or 1)


def least_size(sizes: range, system: Callable[[int], System]) -> int | None:
    """The least size whose system has a solution, given that every larger one then has too."""

    def solvable(size: int) -> bool:
        matrix = nmod_mat(system(size)(modular), PRIME)
        return matrix.rank() < matrix.ncols()

    if not sizes or not solvable(sizes[-1]):
        return None
    return sizes[bisect_left(sizes, True, hi=len(sizes) - 1, key=solvable)]


def sole_relation(system: System) -> Relation | None:
    """The solution, if unique up to scale, from the earliest rows that fix it. The rest are not checked."""
    matrix = nmod_mat(system(modular), PRIME)
    columns = _pivots(matrix)
    if len(columns) != matrix.ncols() - 1 or not columns:
        return None
    (free,) = set(range(matrix.ncols())) - set(columns)
    chosen = _pivots(matrix.transpose())
    exact = system(fmpq)
    left = fmpq_mat([[exact[i][j] for j in columns] for i in chosen])
    if (solution := _solve(left, fmpq_mat([[-exact[i][free]] for i in chosen]))) is None:
        return None
    return Relation([*solution[:free], fmpq(1), *solution[free:]], chosen[-1] + 1)


def _solve(left: fmpq_mat, right: fmpq_mat) -> list[fmpq] | None:
    try:
        return left.solve(right, algorithm="dixon").entries()
    except ZeroDivisionError:
        return None


def _pivots(matrix: nmod_mat) -> list[int]:
    reduced, rank = matrix.rref()
    pivots, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        pivots.append(column)
    return pivots

"""Homogeneous linear systems over rational functions."""

from collections.abc import Iterable, Sequence

from flint import fmpz_mpoly

from rankcomb.prover.kernel.field import CONTEXT, Ratio, constant, times


def common_denominator(ratios: Iterable[Ratio]) -> fmpz_mpoly:
    multiple = CONTEXT.constant(1)
    for ratio in ratios:
        multiple = times(multiple, ratio.den / multiple.gcd(ratio.den))
    return multiple


def common_factor(polynomials: Iterable[fmpz_mpoly]) -> fmpz_mpoly:
    divisor = CONTEXT.constant(0)
    for polynomial in sorted(polynomials, key=len):
        divisor = divisor.gcd(polynomial)
        if divisor.is_one():
            break
    return divisor


def cleared(ratios: Sequence[Ratio]) -> list[fmpz_mpoly]:
    multiple = common_denominator(ratios)
    return [times(ratio.num, multiple / ratio.den) for ratio in ratios]


def primitive_scale(ratios: Sequence[Ratio]) -> Ratio:
    """What makes `ratios` coprime polynomials, the first with a positive leading coefficient."""
    scale = Ratio(common_denominator(ratios), common_factor(cleared(ratios)))
    return -scale if ratios[0].num.leading_coefficient() < 0 else scale


def null_vector(rows: Sequence[Sequence[fmpz_mpoly]], width: int) -> list[Ratio] | None:
    """A solution whose last entry is 1, by elimination without fractions."""
    pending = [_primitive(row) for row in rows if any(not entry.is_zero() for entry in row)]
    pivots: list[tuple[int, list[fmpz_mpoly]]] = []
    for column in range(width):
        active = [row for row in pending if not row[column].is_zero()]
        if not active:
            continue
        if column == width - 1:
            return None
        pivot = min(active, key=lambda row: (len(row[column]), sum(map(len, row))))
        pivots.append((column, pivot))
        pending = [row for row in pending if row[column].is_zero()]
        for row in active:
            if row is not pivot:
                divisor = pivot[column].gcd(row[column])
                mine, theirs = pivot[column] / divisor, row[column] / divisor
                pending.append(
                    _primitive([times(mine, a) - times(theirs, b) for a, b in zip(row, pivot, strict=True)])
                )
    solution = [constant(int(column == width - 1)) for column in range(width)]
    for column, row in reversed(pivots):
        parts = [solution[j] * Ratio(row[j]) for j in range(column + 1, width) if not row[j].is_zero()]
        solution[column] = -sum(parts, constant(0)) / Ratio(row[column])
    return solution


def _primitive(row: Sequence[fmpz_mpoly]) -> list[fmpz_mpoly]:
    divisor = common_factor(entry for entry in row if not entry.is_zero())
    return list(row) if divisor.is_one() or divisor.is_zero() else [entry / divisor for entry in row]

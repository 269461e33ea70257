"""From observations to the arguments of a test: independent groups, blocks, a two-way table or sibships."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from rankcomb.counting.costs import Cost, clamped, rates
from rankcomb.datafiles.layouts import Layout, Observation
from rankcomb.errors import InputError
from rankcomb.inference.categories import Ordinal
from rankcomb.inference.samples import read_column


class Design(NamedTuple):
    arguments: list[Any]
    labels: list[str]  # one for each of the result's sizes
    notes: list[str]
    strata: list[np.ndarray] | None = None


def arrange(layout: Layout, design: str, factor: str = "rows") -> Design:
    """`design` is "groups", "strata", "blocks", "table" or "sibships"."""
    total = sum(observation.times for observation in layout.observations)
    if total > len(layout.observations):
        Cost.of(0, clamped(total) * rates.COUNTED_VALUE_BYTES).require(
            f"the {total:,} values that are counted"
        )
    if design == "table":
        return two_way_table(layout, factor)
    if design == "sibships":
        return sibships(layout)
    if design == "blocks" and len(layout.groups) > 1:
        return matched_samples(layout)
    return independent_groups(layout, stratified=design == "strata")


def independent_groups(layout: Layout, stratified: bool) -> Design:
    members: dict[str, list[Observation]] = {group: [] for group in layout.groups}
    for observation in layout.observations:
        if observation.value is not None and observation.times:
            members[observation.group].append(observation)
    for group, each in members.items():
        if not each:
            raise InputError(f"the group {group!r} has no values; list the others with --columns")
    # In a wide table an empty cell only pads a shorter column.
    missing = [o for o in layout.observations if o.value is None and o.times and (layout.long or o.cell.text)]
    number = sum(observation.times for observation in missing)
    notes = [f"Missing values left out: {number}, the first at {missing[0].cell}."] if missing else []
    samples = [_sample(layout, [o.value for o in each], [o.times for o in each]) for each in members.values()]
    return Design(samples, layout.groups, notes, _strata(members.values()) if stratified else None)


def _sample(layout: Layout, values: Sequence[Decimal | None], times: Sequence[int]) -> Any:
    if layout.words:
        return list(map(str, values))
    numbers = np.repeat(read_column(values, "a sample", "raise")[0], times)
    return Ordinal(numbers, tuple(layout.levels)) if layout.levels else numbers


def _strata(groups: Iterable[list[Observation]]) -> list[np.ndarray]:
    codes: dict[str, int] = {}
    return [
        np.repeat([codes.setdefault(o.block, len(codes)) for o in each], [o.times for o in each])
        for each in groups
    ]


def matched_samples(layout: Layout) -> Design:
    if layout.long and any(observation.times != 1 for observation in layout.observations):
        raise InputError("--count needs a wide table in a matched test, with a row for each kind of block")
    rows, notes = _complete_blocks(layout)
    times = {(o.replicate, o.block): o.times for o in layout.observations}
    samples = [
        _sample(layout, values, [times[key] for key in rows]) for values in zip(*rows.values(), strict=True)
    ]
    return Design(samples, layout.groups, notes)


def two_way_table(layout: Layout, factor: str) -> Design:
    # Leaving out a row would leave out a candidate, or unbalance the replicates.
    strict = factor == "rows" or any(observation.replicate for observation in layout.observations)
    rows, notes = _complete_blocks(layout, strict)
    tables: dict[str, dict[str, list[Decimal]]] = defaultdict(dict)
    for (replicate, block), values in rows.items():
        tables[replicate][block] = values
    first, *others = tables
    for other in others:
        if not layout.has_blocks:
            raise InputError("with --replicate, pass --block for the column that names the rows")
        if odd := tables[first].keys() ^ tables[other].keys():
            raise InputError(f"only one of the replicates {first!r} and {other!r} has the row {min(odd)!r}")
    arranged = [[table[block] for block in tables[first]] for table in tables.values()]
    return Design([arranged], list(tables[first]) if factor == "rows" else layout.groups, notes)


def _complete_blocks(
    layout: Layout, strict: bool = False
) -> tuple[dict[tuple[str, str], list[Decimal]], list[str]]:
    if layout.long and not layout.has_blocks:
        raise InputError("this test matches values up; pass --block for the column that names the blocks")
    blocks: dict[tuple[str, str], dict[str, Observation]] = defaultdict(dict)
    for observation in layout.observations:
        block = blocks[observation.replicate, observation.block]
        if earlier := block.get(observation.group):
            raise InputError(
                f"{observation.cell}: block {observation.block!r} already has a value for "
                f"{observation.group!r}, in row {earlier.cell.row}"
            )
        block[observation.group] = observation
    rows, gaps = {}, []
    for key, block in blocks.items():
        values = {group: seen.value for group, seen in block.items() if seen.value is not None}
        if absent := [group for group in layout.groups if group not in values]:
            gaps.append(f"{key[1]!r} has no value for {absent[0]!r}")
        else:
            rows[key] = [values[group] for group in layout.groups]
    if gaps and strict:
        raise InputError(f"the test needs every cell of the table, but {gaps[0]}")
    if not rows:
        raise InputError(f"no block is complete: {gaps[0]}")
    return rows, [f"Incomplete blocks left out: {len(gaps)}; {gaps[0]}."] if gaps else []


def sibships(layout: Layout) -> Design:
    """In a wide table the columns are the births in order; in a long one the group is the birth rank."""
    if layout.long and not layout.has_blocks:
        raise InputError("pass --block for the column that names the sibships")
    if not layout.long and len(layout.groups) == 1:
        raise InputError(
            "a long table of sibships needs --group for the birth rank, and --block for the sibship"
        )
    places = {group: place for place, group in enumerate(layout.groups, 1)}
    states: dict[str, list[Decimal]] = defaultdict(list)
    ranks: dict[str, list[int]] = defaultdict(list)
    for value, _, group, block, _, cell in layout.observations:
        if value is None:
            continue
        if value not in (0, 1):
            raise InputError(f"{cell}: {cell.text!r} must be 1 for affected or 0 for not")
        if layout.long and not group.isdecimal():
            raise InputError(f"row {cell.row}: the birth rank {group!r} is not a whole number")
        states[block].append(value)
        ranks[block].append(int(group) if layout.long else places[group])
    return Design([list(states.values()), list(ranks.values())], list(states), [])

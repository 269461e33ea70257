"""From observations to the arguments of a test: independent groups, blocks, a two-way table or sibships."""

from collections import defaultdict
from decimal import Decimal
from typing import Any, NamedTuple

from rankcomb.datafiles.layouts import Layout, Observation
from rankcomb.errors import InputError


class Design(NamedTuple):
    arguments: list[Any]
    labels: list[str]  # one for each of the result's sizes
    notes: list[str]


def independent_groups(layout: Layout) -> Design:
    samples: dict[str, list[Decimal]] = {group: [] for group in layout.groups}
    for observation in layout.observations:
        if observation.value is not None:
            samples[observation.group].append(observation.value)
    for group, values in samples.items():
        if not values:
            raise InputError(f"the group {group!r} has no values; list the others with --columns")
    # In a wide table an empty cell only pads a shorter column.
    missing = [o for o in layout.observations if o.value is None and (layout.long or o.cell.text)]
    notes = [f"Missing values left out: {len(missing)}, the first at {missing[0].cell}."] if missing else []
    return Design(list(samples.values()), layout.groups, notes)


def matched_samples(layout: Layout) -> Design:
    if len(layout.groups) == 1:
        return independent_groups(layout)
    rows, notes = _complete_blocks(layout)
    return Design([list(sample) for sample in zip(*rows.values(), strict=True)], layout.groups, notes)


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
    for value, group, block, _, cell in layout.observations:
        if value is None:
            continue
        if value not in (0, 1):
            raise InputError(f"{cell}: {cell.text!r} must be 1 for affected or 0 for not")
        if layout.long and not group.isdecimal():
            raise InputError(f"row {cell.row}: the birth rank {group!r} is not a whole number")
        states[block].append(value)
        ranks[block].append(int(group) if layout.long else places[group])
    return Design([list(states.values()), list(ranks.values())], list(states), [])

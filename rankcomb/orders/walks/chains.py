"""The law of a walk's total, in floats, when each move has a chance of its own. No term is negative."""

from collections.abc import Sequence

import numpy as np

from rankcomb.counting.costs import HUGE, Cost, rates
from rankcomb.counting.walks import TightWalk
from rankcomb.progress import track

LAYERS_BETWEEN_TRIMS = 8

# The probabilities of consecutive totals, and the first of those totals.
Stretch = tuple[int, np.ndarray]


def chain_law(
    what: str, walk: TightWalk, weights: Sequence[np.ndarray], cap: int, negligible: float
) -> tuple[np.ndarray, float]:
    """P(total = t) for t up to `cap`, and the mass that was dropped in pieces below `negligible`.

    The moves from a state have chances in proportion to their weights.
    """
    chances, dropped = [], 0.0
    reach: np.ndarray = np.ones(1)
    moves = cells = widest = 0.0
    for layer, weight, spans in zip(walk.layers, weights, walk.spans, strict=True):
        chance = weight / np.maximum(np.bincount(layer.source, weight), 1e-300)[layer.source]
        flow = reach[layer.source] * chance
        live = flow > negligible
        chances.append(chance * live)
        dropped += flow[~live].sum()
        reach = np.bincount(layer.target, flow * live)
        lengths = np.minimum(spans.astype(object) if cap >= 2**63 else spans, min(cap, HUGE)).astype(float)
        moves, cells = moves + live.sum(), cells + lengths[layer.target[live]].sum()
        widest = max(widest, lengths[reach > 0].sum())
    Cost.of(moves * rates.CHAIN_MOVE_SECONDS + cells * rates.CHAIN_CELL_SECONDS, 24 * widest).require(what)

    states: dict[int, Stretch] = {0: (0, np.ones(1))}
    for level, layer in enumerate(track(walk.layers, "Walking the grid")):
        arriving: dict[int, list[tuple[int, np.ndarray, float]]] = {}
        live = chances[level] > 0
        columns = (layer.source, layer.target, layer.score, chances[level])
        for source, target, score, share in zip(*(column[live].tolist() for column in columns), strict=True):
            if source in states and (start := states[source][0] + score) <= cap:
                arriving.setdefault(target, []).append((start, states[source][1][: cap + 1 - start], share))
        states = {target: _mixed(parts) for target, parts in arriving.items()}
        if level % LAYERS_BETWEEN_TRIMS == LAYERS_BETWEEN_TRIMS - 1:
            dropped += _trim(states, negligible)
    law = np.zeros(cap + 1)
    for start, masses in states.values():
        law[start : start + len(masses)] = masses
    return law, dropped


def _mixed(parts: list[tuple[int, np.ndarray, float]]) -> Stretch:
    first = min(start for start, _, _ in parts)
    mixture = np.zeros(max(start + len(masses) for start, masses, _ in parts) - first)
    for start, masses, share in parts:
        mixture[start - first : start - first + len(masses)] += share * masses
    return first, mixture


def _trim(states: dict[int, Stretch], negligible: float) -> float:
    dropped = 0.0
    for state, (start, masses) in list(states.items()):
        matters = masses > negligible
        low, high = int(matters.argmax()), len(masses) - int(matters[::-1].argmax())
        if matters[low]:
            states[state] = start + low, masses[low:high]
            dropped += masses[:low].sum() + masses[high:].sum()
        else:
            dropped += states.pop(state)[1].sum()
    return dropped

"""Users' statistics by their definitions, outcome by outcome, and random scores to try them on."""

import itertools
import random
from fractions import Fraction

import rankcomb as rc

COMBINE = {"sum": sum, "max": max, "min": min}


def words(m, n):
    """Every order, as a tuple with 1 at an X."""
    return [tuple(int(k in xs) for k in range(m + n)) for xs in itertools.combinations(range(m + n), m)]


def step_scores(score, word):
    return [
        score(x=x, prev=word[k - 1] if k else -1, i=sum(word[: k + 1]), j=k + 1 - sum(word[: k + 1]))
        for k, x in enumerate(word)
    ]


def random_scores(seed, spread=4, denominators=(1, 1, 2, 3)):
    """A function that gives each tuple of arguments a random fraction of its own."""

    def score(*point):
        rng = random.Random(str((seed, point)))
        return Fraction(rng.randint(-spread, spread), rng.choice(denominators))

    return score


def random_path_statistic(seed, combine, memory, **options):
    """The statistic, and its score as `step_scores` takes it."""
    table = random_scores(seed, **options)

    def score(x, prev, i, j):
        return table(x, prev * memory, i, j)

    return rc.path_statistic(score if memory else lambda x, i, j: score(x, 0, i, j), combine), score

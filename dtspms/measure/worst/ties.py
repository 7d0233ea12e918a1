"""Random changes to the ties of a method."""

from __future__ import annotations

import numpy as np

from ...apx import Ties

RANKS = 100  # among edges
TIE_MOVES = 4


def changed_ties(ties: Ties, move: int, city: int, pair: tuple[int, int], rng: np.random.Generator) -> Ties:
    """A copy after one of the ``TIE_MOVES``, which acts in this city and on this pair of vertices."""
    edges, vertices = ties.edges.copy(), ties.vertices.copy()
    u, v = pair
    if move == 0:
        edges[city, u] = edges[city, :, u] = rng.integers(RANKS, size=len(vertices))
    elif move == 1:
        vertices = rng.permutation(len(vertices))
    else:
        vertices[[u, v]] = vertices[[v, u]]
    return Ties(edges, vertices)


def random_ties(size: int, rng: np.random.Generator) -> Ties:
    edges = rng.integers(RANKS, size=(2, size, size))
    return Ties(edges, rng.permutation(size))


def with_other_ties(ties: Ties | None, size: int, rng: np.random.Generator) -> Ties:
    """A copy after any one move. No ties count as those that prefer no edge, and take the vertices by number."""
    if ties is None:
        ties = Ties(np.zeros((2, size, size), int), np.arange(size))
    move, city = rng.integers([TIE_MOVES, 2])
    u, v = rng.permutation(size)[:2]
    return changed_ties(ties, move, city, (u, v), rng)

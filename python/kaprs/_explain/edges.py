"""The edges on the two sides of a change, lined up."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from kaprs import _core
from kaprs._explain.effects import Columns, Moments, movement

# Edges are compared about this many at a time, which bounds the temporaries.
_BATCH = 1 << 19


class PooledEdges:
    """Every edge that occurs before or after a change. Memory follows their number."""

    def __init__(self, graphs: _core.Graphs, change_point: int, runtime: _core.Runtime) -> None:
        sides = np.split(np.arange(len(graphs), dtype=np.int64), [change_point])
        self._n_nodes = graphs.n_nodes
        self._lengths = [len(side) for side in sides]
        self._sides = [graphs.take(side).pooled(runtime) for side in sides]

    def batches(self) -> Iterator[Columns]:
        """Tables of `source`, `target` and `movement`'s columns, which hold each edge once."""
        cuts = [sources[_BATCH::_BATCH] for sources, *_ in self._sides]
        cuts.append(np.array([0, self._n_nodes]))
        for bounds in pairwise(np.unique(np.concatenate(cuts))):
            yield self._from_sources(*bounds)

    def _from_sources(self, first: int, stop: int) -> Columns:
        spans = [slice(*np.searchsorted(side[0], [first, stop])) for side in self._sides]
        parts = [[column[s] for column in side] for side, s in zip(self._sides, spans, strict=True)]
        keys = [(sources - first) * self._n_nodes + targets for sources, targets, *_ in parts]
        # Each side is sorted, and a stable sort merges two runs in linear time.
        union = np.sort(np.concatenate(keys), kind="stable")
        union = union[np.diff(union, prepend=-1) > 0]
        moments = []
        for own, (*_, sums, squares), length in zip(keys, parts, self._lengths, strict=True):
            spread = np.zeros((2, len(union)))
            spread[:, np.searchsorted(union, own)] = sums, squares
            moments.append(Moments(spread[0], spread[1], length))
        sources, targets = np.divmod(union, self._n_nodes)
        return {"source": sources + first, "target": targets, **movement(*moments)}

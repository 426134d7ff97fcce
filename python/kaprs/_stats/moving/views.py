"""From any kind of data to the core's views of it, and the cycle that they show."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kaprs import _core
from kaprs._base.types import Floats, Integers
from kaprs._data.matrices import KernelMatrices
from kaprs._data.selection import Data, length_of
from kaprs._data.sequence import GraphSequence
from kaprs._stats.cycles import cycle_length
from kaprs._stats.decomposition import Kernels, chosen_matrices, distinct_names, kernels_of
from kaprs.kernels._base import feature_source
from kaprs.kernels._presets import resolve

_OF_LABELLED = "edges", "edge shares", "node shares", "degrees", "activity"
_OF_UNLABELLED = "strength distribution", "degree distribution", "activity", "graphlets"
OF_COLUMNS = "values", "ranks", "spread", "slope", "a few columns"
# Ten weeks of hours show a cycle as well as more do.
_SURVEYED = 1680


class Cycle(NamedTuple):
    """Each point's phase, and the number of points after which the phases repeat."""

    phases: Integers
    length: int

    @classmethod
    def of(cls, phases: Integers) -> Cycle | None:
        """The cycle of these phases, unless there is only one."""
        count = int(phases.max()) + 1
        regular = np.array_equal(phases[count:], phases[:-count])
        return cls(phases, count if regular else cycle_length(phases)) if count > 1 else None

    @classmethod
    def every(cls, period: int, n: int) -> Cycle:
        """A cycle of so many points, among `n`."""
        return cls(np.arange(n) % period, period)

    def in_blocks(self, size: int) -> Cycle | None:
        """The cycle of blocks, each in the phase of its middle. None if they hold whole cycles."""
        phases = self.phases[size // 2 :: size][: len(self.phases) // size].copy()
        whole = self.length > 1 and size % self.length == 0
        return None if whole or not np.ptp(phases) else Cycle(phases, max(self.length // size, 1))


@dataclass(frozen=True)
class Views:
    """The core's views and their names. A point is the mean of a block of `size` snapshots."""

    core: _core.Views
    names: tuple[str, ...]
    n_snapshots: int
    runtime: _core.Runtime
    size: int = 1

    def __len__(self) -> int:
        return self.n_snapshots // self.size

    def in_blocks(self, size: int) -> Views:
        """The same views of blocks of another size."""
        return replace(self, size=size)

    def stretch(self, start: int, stop: int, cycle: Cycle | None) -> _core.Stretch:
        """The distances among some of the points, without the cycle."""
        own = None if cycle is None else (cycle.phases[start:stop], cycle.length)
        return self.core.stretch(start * self.size, self.size, stop - start, own, self.runtime)

    def latest(self) -> _core.Stretch:
        """The points in which a cycle is sought."""
        return self.stretch(max(len(self) - _SURVEYED, 0), len(self), None)


def views_of(data: Data, kernels: Kernels | None, runtime: _core.Runtime) -> Views:
    """The views of the given kernels, or else those that suit the data. It must not be empty."""
    core = _core.Views(length_of(data))
    names: tuple[str, ...]
    if isinstance(data, KernelMatrices):
        names = data.names if kernels is None else chosen_matrices(data, kernels_of(kernels))
        for name in names:
            core.add_matrix(_squared_distances(data[name]), runtime)
    elif kernels is not None:
        chosen = resolve(kernels_of(kernels), data)
        names = distinct_names([kernel.name for kernel in chosen])
        for kernel in chosen:
            core.add_kernel(kernel._source(data, runtime), runtime)
    elif isinstance(data, GraphSequence):
        names = _OF_LABELLED if data.labelled else _OF_UNLABELLED
        core.add_graphs(data._graphs, data.labelled, runtime)
        if not data.labelled:
            shapes = _core.graphlet_frequencies(data._graphs, data._sizes, 0.0, 3, False, runtime)
            core.add_kernel(feature_source(shapes[0], whiten=True), runtime)
    else:
        names = OF_COLUMNS
        core.add_columns(np.asarray(data), runtime)
    return Views(core, names, length_of(data), runtime)


def _squared_distances(kernel: Floats) -> Floats:
    """The diagonal of a kernel matrix plays no part, so each row's greatest entry stands in."""
    _core.require_memory(16.0 * kernel.size, "the distances")
    others = kernel.copy()
    np.fill_diagonal(others, others[0, -1])
    others /= np.abs(others).max() or 1.0
    np.fill_diagonal(others, -np.inf)
    own = others.max(axis=1)
    # Two snapshots that are each other's nearest are not therefore the same.
    np.fill_diagonal(others, own)
    own = own + np.median(own - np.median(others, axis=1))
    others *= -2
    others += own
    others += own[:, None]
    np.fill_diagonal(others, 0)
    return others

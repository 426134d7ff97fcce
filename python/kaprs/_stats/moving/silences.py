"""Leaving out the phases of a cycle that are always empty, such as the nights of an office.

No break can show in them. Left in, they would make one seem to come and go with every day.
"""

from dataclasses import dataclass

import numpy as np

from kaprs._base.types import Floats, Integers
from kaprs._stats.moving.scales import FEWEST, Jump
from kaprs._stats.moving.views import Cycle

# A phase that is seen less often may be empty by chance.
_SEEN = 3


@dataclass(frozen=True)
class Kept:
    """The positions of the snapshots that are searched, among `n`."""

    positions: Integers
    n: int

    def jump(self, jump: Jump) -> Jump:
        """The same jump among all the snapshots. It may have come during a silence before it."""
        first, last = jump.interval
        interval = int(self.positions[first - 1]) + 1, int(self.positions[last])
        return jump._replace(position=int(self.positions[jump.position]), interval=interval)

    def course(self, values: Floats) -> Floats:
        """A value for every snapshot."""
        return values.take(np.searchsorted(self.positions, np.arange(self.n)), mode="clip")


def without_silences(edges: Integers, cycle: Cycle, room: int) -> tuple[Kept, Cycle | None]:
    """What is left of the snapshots and of their cycle. All stay if fewer than `room` would."""
    silent = (np.bincount(cycle.phases, edges) == 0) & (np.bincount(cycle.phases) >= _SEEN)
    positions = np.flatnonzero(~silent[cycle.phases])
    if not max(FEWEST, room) <= len(positions) < len(edges):
        return Kept(np.arange(len(edges)), len(edges)), cycle
    phases = np.unique(cycle.phases[positions], return_inverse=True)[1]
    return Kept(positions, len(edges)), Cycle.of(phases)

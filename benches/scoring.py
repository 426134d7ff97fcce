"""How the change points that a method finds are scored against the known ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median_low


def matches(found: Sequence[int], true: Sequence[int], margin: int) -> dict[int, int]:
    """The true point of each found one that has any. Each takes its nearest within the margin."""
    matched: dict[int, int] = {}
    for point in sorted(true):
        if near := [at for at in found if at not in matched and abs(at - point) <= margin]:
            matched[min(near, key=lambda at: abs(at - point))] = point
    return matched


@dataclass(frozen=True)
class Changes:
    """One list of true changes. A point found at an optional change counts neither way."""

    points: Sequence[int]
    #: How near to a change an answer must be.
    margin: int
    optional: Sequence[int] = ()

    @property
    def count(self) -> int:
        return len(self.points)

    def false_breaks(self, found: Sequence[int]) -> int:
        matched = matches(found, self.points, self.margin)
        rest = [at for at in found if at not in matched]
        return len(rest) - len(matches(rest, self.optional, self.margin))

    def f1(self, found: Sequence[int]) -> float:
        hits = len(matches(found, self.points, self.margin))
        total = hits + self.false_breaks(found) + self.count
        return 2 * hits / total if total else 1.0


@dataclass(frozen=True)
class Annotations:
    """The changes that each of several people marked."""

    lists: Sequence[Sequence[int]]
    margin: int

    @property
    def count(self) -> int:
        return median_low(map(len, self.lists))

    def f1(self, found: Sequence[int]) -> float:
        """As van den Burg and Williams define it, with the start as a change for everyone."""
        points, lists = sorted({0, *found}), [{0, *changes} for changes in self.lists]

        def hits(true: set[int]) -> int:
            return len(matches(points, list(true), self.margin))

        precision = hits(set().union(*lists)) / len(points)
        recall = fmean(hits(true) / len(true) for true in lists)
        return 2 * precision * recall / (precision + recall)

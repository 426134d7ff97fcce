"""A network as a graph file describes it: ties that may differ in direction, kind and time."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from kaprs._convert import attributes
from kaprs._convert.objects import libraries
from kaprs._convert.objects.libraries import Snapshot
from kaprs._convert.options import Options
from kaprs._convert.time.lifetimes import Lifetimes


@dataclass
class Network:
    """Ties refer to positions among `ids`, and `rows` hold the attributes of each node.

    The attributes `naming` may identify nodes across files, and do so by preference if the ids
    are `numbered` afresh in each. `directed` speaks for a network with no ties.
    """

    title: str = ""
    ids: dict[str, int] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)
    naming: tuple[str, ...] = ("label",)
    numbered: bool = False
    directed: bool = False
    sources: list[int] = field(default_factory=list)
    targets: list[int] = field(default_factory=list)
    arcs: list[bool] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    relations: dict[str, list[int]] = field(default_factory=dict)
    lifetimes: Lifetimes = field(default_factory=Lifetimes)
    timezone: str | None = None

    @property
    def timed(self) -> bool:
        """Whether the ties change in time."""
        found = self.lifetimes
        return bool((found.nodes or found.ties or found.values) and found.named())

    def node(self, key: str) -> int:
        """The position of the node with this id, which is added if it is new."""
        at = self.ids.setdefault(key, len(self.ids))
        if at == len(self.rows):
            self.rows.append({})
        return at

    def tie(self, source: int, target: int, arc: bool, value: Any) -> int:
        """Add a tie, which is directed if it is an `arc`, and give its position."""
        self.sources.append(source)
        self.targets.append(target)
        self.arcs.append(arc)
        self.values.append(value)
        return len(self.values) - 1

    def relation(self, name: str) -> "Network":
        """Only the ties of one kind."""
        kept, spells = self.relations[name], self.lifetimes.ties
        columns: dict[str, Any] = {
            column: [getattr(self, column)[tie] for tie in kept]
            for column in ("sources", "targets", "arcs", "values")
        }
        ties = {at: spells[tie] for at, tie in enumerate(kept) if tie in spells}
        lifetimes = replace(self.lifetimes, ties=ties)
        return replace(self, title=name, relations={}, lifetimes=lifetimes, **columns)

    def nodes(self, options: Options) -> Snapshot:
        """The nodes alone. The snapshot is directed if any tie is, unless the options say."""
        directed = any(self.arcs) if self.arcs else self.directed
        directed = directed if options.directed is None else options.directed
        known = attributes.as_columns(self.rows)
        snapshot = libraries.from_pairs(list(self.ids), [], directed, attributes=known)
        snapshot.offer_names(*self.naming, numbered=self.numbered)
        return snapshot

    def weights(self, ties: Any, values: list[Any], options: Options) -> Any:
        """The values of these ties as weights, or None."""
        pairs = np.array([self.sources, self.targets], np.int32).T[ties]
        snapshot = libraries.from_pairs(list(self.ids), pairs, False)
        return libraries.weighted(snapshot, values, options.weight).edges[2]

    def edges(self, ties: Any, directed: bool) -> tuple[Any, Any, Any]:
        """Positions among `ties`, sources and targets. Among arcs, an edge goes both ways."""
        sources, targets = (np.array(end, np.int64)[ties] for end in (self.sources, self.targets))
        back = np.flatnonzero(~np.array(self.arcs, bool)[ties] & (sources != targets) & directed)
        rows = np.concatenate([np.arange(len(sources)), back])
        return rows, np.append(sources, targets[back]), np.append(targets, sources[back])

    def snapshot(self, options: Options) -> Snapshot:
        """All ties as one graph, whatever their times. A weight that varies gives its mean."""
        snapshot, ties = self.nodes(options), np.arange(len(self.values))
        snapshot.directed &= any(self.arcs) or not self.arcs
        weights = self.weights(ties, self.values, options)
        varying = self.lifetimes.values
        if varying and options.weight not in (None, "count"):
            owners = np.repeat(list(varying), [len(each) for each in varying.values()])
            values = [value for each in varying.values() for _, value in each]
            sums = np.bincount(owners, self.weights(owners, values, options), len(ties))
            counts = np.bincount(owners, minlength=len(ties))
            usual = np.ones(len(ties)) if weights is None else weights
            weights = np.where(counts, sums / np.maximum(counts, 1), usual)
        rows, sources, targets = self.edges(ties, snapshot.directed)
        snapshot.edges = sources, targets, None if weights is None else weights[rows]
        return snapshot

"""The monitor of a network that keeps moving. The core scores; this keeps track of the cycle."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from kaprs import _core
from kaprs._base.stored import State
from kaprs._procedures.monitor.judge import Judge, Verdict
from kaprs._procedures.monitor.stream import Stream
from kaprs._stats.moving.scales import merged, scales_of
from kaprs._stats.moving.verdict import verdict_on
from kaprs._stats.moving.views import Cycle, views_of

#: The score of a step is about the largest of so many independent normal ones.
#: benches/monitoring.py measures the rates of false alarms that this gives.
_TESTS_PER_STEP = 32.0
#: An automatic period is sought again after so many steps, in so many snapshots or three weeks.
_SURVEY_EVERY, _SURVEYED, _MOST_SURVEYED = 128, 256, 1100
_THREE_WEEKS = 21 * 86_400 * 10**6
#: The edges that may be kept for that purpose alone.
_SPARE_EDGES = 10**7
_LEVEL = 0.01


@dataclass
class Moving(Judge):
    """A score for steps in the shape and the activity of the network, against a threshold."""

    #: The weight of a typical edge, and the edges of a typical snapshot.
    unit: float = 1.0
    edges: float = 1.0
    #: Whether the history had weights.
    weighted: bool = False
    #: The last survey's period, if it differs from the one in use, and how many in a row found it.
    rival: int | None = None
    votes: int = 0

    def __post_init__(self) -> None:
        self._watch: _core.Watch

    @property
    def threshold(self) -> float:
        return -NormalDist().inv_cdf(1 / (_TESTS_PER_STEP * self.false_alarm_every))

    @staticmethod
    def shortest_history(period: int | None) -> int:
        return max(50 + (period or 0), 2 * (period or 0))

    def capacity(self, stream: Stream) -> int:
        surveyed = _SURVEYED
        if self.automatic and stream.clock.is_dated():
            weeks = stream.clock.ticks_in(_THREE_WEEKS)
            surveyed = max(surveyed, weeks) if weeks <= _MOST_SURVEYED else _MOST_SURVEYED
        affordable = int(_SPARE_EDGES / max(self.edges, 1))
        return max(_core.Watch.span(self.period), 64, min(surveyed, affordable))

    def learn(self, stream: Stream, runtime: _core.Runtime) -> None:
        edges = [each.edges for each in stream.recent if len(each.edges[0])]
        means = [1.0 if weights is None else np.abs(weights).mean() for *_, weights in edges]
        self.unit, self.weighted = float(np.median(means or [1.0])), stream.weighted
        self.edges = sum(len(ends) for ends, *_ in edges) / len(stream.recent)
        period = period_in(stream, runtime) if self.automatic else self.period
        self._begin(stream, period, _breaks_in(stream, period, runtime))

    def _begin(self, stream: Stream, period: int | None, changes: list[int]) -> None:
        self.period, self.rival, self.votes = period, None, 0
        ticks, edges = [each.tick for each in stream.recent], [each.edges for each in stream.recent]
        self._watch = _core.Watch.learn(self._settings(stream), ticks, edges, changes)

    def step(self, stream: Stream, runtime: _core.Runtime) -> Verdict:
        latest = stream.recent[-1]
        verdict = Verdict(*self._watch.step(latest.tick, latest.edges))
        # A cycle that is known is checked less often.
        if self.automatic and stream.count % (_SURVEY_EVERY * (3 if self.period else 1)) == 0:
            self._reconsider(stream, runtime)
        return verdict

    def _reconsider(self, stream: Stream, runtime: _core.Runtime) -> None:
        """Take up a cycle that has come to light. Give one up only on repeated evidence."""
        found = period_in(stream, runtime)
        self.votes = 0 if found == self.period else 1 + self.votes * (found == self.rival)
        self.rival = found
        longer = found is not None and found % (self.period or 1) == 0
        if self.votes >= (1 if longer else 3):
            # The alarms of the last steps stay known, so that none is raised again.
            raised = self._watch.state()["changes"][1::2].tolist()
            recent = [tick for tick in raised if tick >= stream.recent[-40].tick]
            changes = _breaks_in(stream, found, runtime)
            earlier = [tick for tick in changes if not recent or tick < stream.recent[-50].tick]
            self._begin(stream, found, earlier + recent)

    def _settings(self, stream: Stream) -> dict[str, Any]:
        fixed = {"threshold": self.threshold, "unit": self.unit, "directed": stream.directed}
        return {"period": self.period, "weighted": self.weighted, **fixed}

    def arrays(self) -> State:
        return self._watch.state()

    def resume(self, stream: Stream, arrays: dict[str, Any]) -> None:
        edges = [each.edges for each in stream.last(_core.Watch.span(self.period))]
        self._watch = _core.Watch.resume(self._settings(stream), arrays, edges)


def period_in(stream: Stream, runtime: _core.Runtime) -> int | None:
    """The cycle that `detect_breaks` finds in what a stream holds, if it can be learnt."""
    views = views_of(stream.graphs(list(stream.recent), runtime), None, runtime)
    period = views.latest().period(runtime)
    return period if len(stream.recent) >= Moving.shortest_history(period) else None


def _breaks_in(stream: Stream, period: int | None, runtime: _core.Runtime) -> list[int]:
    """The ticks of the breaks in what a stream holds. They must not pass for usual movement."""
    views = views_of(stream.graphs(list(stream.recent), runtime), None, runtime)
    ticks = np.array([each.tick for each in stream.recent], np.int64)
    scales = scales_of(views, None if period is None else Cycle(ticks % period, period), False)
    jumps = merged(scales)
    threshold = verdict_on(jumps, scales, _LEVEL).threshold
    return [int(ticks[jump.position]) for jump in jumps if jump.logit >= threshold]

"""Repeated runs of `detect_breaks` on simulated sequences, spread over the cores."""

import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

import kaprs
from benches.backgrounds import BACKGROUNDS, BREAKS, draw, f1
from benches.measure import Targets
from benches.trials import TRIALS
from kaprs import _core

Source = Callable[[np.random.Generator], Any]
#: The backgrounds on which the targets are set.
JUDGED = (*BACKGROUNDS, "turnover")
#: Where `draw` puts its breaks, and how near to one an answer must be.
PLACES, MARGIN = (45, 100), 3

find = partial(kaprs.detect_breaks, n_threads=1, progress=False)


def quiet(background: str, n: int = 150) -> Source:
    return partial(draw, background, None, n=n)


def quiet_sources() -> dict[str, Source]:
    """The judged backgrounds and the trials, by name."""
    trials = {trial.__name__.replace("_", " "): trial for trial in TRIALS}
    return {background: quiet(background) for background in JUDGED} | trials


def workers() -> ProcessPoolExecutor:
    silence = partial(warnings.simplefilter, "ignore", kaprs.KaprsWarning)
    return ProcessPoolExecutor(_core.usable_cores(), initializer=silence)


def share_with_break(results: Iterable[kaprs.Breaks]) -> float:
    return fmean(bool(found.change_points) for found in results)


def mean_f1(
    results: Iterable[kaprs.Breaks], true: Sequence[int] = PLACES, margin: int = MARGIN
) -> float:
    return fmean(f1(found.change_points, true, margin) for found in results)


def _run(source: Source, method: Callable[[Any], Any], seed: list[int]) -> Any:
    return method(source(np.random.default_rng(seed)))


@dataclass(frozen=True)
class Study:
    pool: ProcessPoolExecutor
    targets: Targets
    #: For each kind of quiet sequence. Dearer parts take a share of it.
    runs: int
    seed: int

    def repeat(
        self, name: str, source: Source, share: float = 1, method: Callable[[Any], Any] = find
    ) -> list[Any]:
        """The method's answer on each draw. Those depend on the name, and not on the workers."""
        runs, stream = max(2, round(share * self.runs)), zlib.crc32(name.encode())
        seeds = [[self.seed, stream, run] for run in range(runs)]
        return list(self.pool.map(partial(_run, source, method), seeds, chunksize=1 + runs // 20))

    def with_breaks(
        self, background: str, share: float, method: Callable[[Any], Any] = find, **shape: Any
    ) -> list[Any]:
        """The same for each kind of break in turn. `shape` goes to `draw`."""
        sources = {kind: partial(draw, background, kind, **shape) for kind in BREAKS}
        return [
            answer
            for kind, source in sources.items()
            for answer in self.repeat(f"{background}, {kind}", source, share, method)
        ]

"""Reading a sequence snapshot by snapshot, and a long one in ever larger blocks too.

The model sees some hundred points at a time. A change that is slow beside the sampling, or small
but lasting, is sharp between blocks.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kaprs import _core
from kaprs._base.types import Floats, Integers
from kaprs._stats.moving.fitted import fitted
from kaprs._stats.moving.views import Cycle, Views

#: The fewest and the most points that the model was fitted to read at once.
FEWEST, STRETCH = 8, _core.Model.FITTED
# The largest blocks leave about so many points, and no size is more than so many times the last.
_COARSEST, _RATIO = STRETCH // 2, 6
_FEWEST_BLOCKS = 32
# Where a summary says how the distance rises from lag 1 to lags 3 to 36, and what it holds for a
# rise of half the noise.
_RISES, _STEADY = slice(4, 16, 2), math.asinh(0.5) / 2


class Jump(NamedTuple):
    """A place where the sequence may break, in snapshots."""

    position: int
    #: The logit of its probability.
    logit: float
    interval: tuple[int, int]
    #: The size of the blocks that placed it.
    size: int


@dataclass(frozen=True)
class Scale:
    """What the model makes of blocks of one size."""

    views: Views
    cycle: Cycle | None
    #: The only stretch, if the points fit in one.
    whole: _core.Stretch | None
    #: For each point, the logits of a break just there, one nearby, an outlier, and any break.
    logits: Floats
    jumps: list[Jump]
    #: The first point that each stretch answers for, and what kind of stretch it is.
    starts: Integers
    summaries: Floats
    #: What the jumps' logits were lowered by, since there are many stretches.
    discount: float

    def is_steady(self) -> bool:
        """Whether points that lie far apart differ hardly more than neighbours do."""
        return bool(np.median(self.summaries[:, _RISES].max(axis=1)) < _STEADY)


def scales_of(views: Views, cycle: Cycle | None, seek: bool) -> list[Scale]:
    """The finest first. With `seek`, each looks for a cycle unless it is given one."""
    finest = _read(views, cycle, seek)
    scales, cycle = [finest], finest.cycle
    for size in _block_sizes(len(views), cycle.length if cycle else 1):
        own = cycle.in_blocks(size) if cycle else None
        scales.append(_read(views.in_blocks(size), own, seek or cycle is not None))
    return scales


def _block_sizes(n: int, period: int) -> list[int]:
    """Sizes that divide the period or are multiples of it, so that blocks keep their phases."""
    if n <= STRETCH:
        return []
    count, sizes = math.ceil(math.log(n / _COARSEST, _RATIO)), set()
    divisors = [size for size in range(2, period) if period % size == 0]
    for wanted in np.geomspace(1, n / _COARSEST, count + 1)[1:]:
        fitting = np.array([*divisors, period * max(round(wanted / period), 1)])
        sizes.add(int(fitting[np.abs(np.log(fitting / wanted)).argmin()]))
    return sorted(size for size in sizes if n // size >= _FEWEST_BLOCKS)


def _read(views: Views, cycle: Cycle | None, seek: bool) -> Scale:
    n, size, model, whole = len(views), views.size, fitted().model, None
    if seek and cycle is None:
        whole = views.latest()
        if period := whole.period(views.runtime):
            cycle, whole = Cycle.every(period, n), None
    if n <= STRETCH:
        whole = whole or views.stretch(0, n, cycle)
        logits, peaks, stretches = whole.read(model, views.runtime)
    else:
        whole = None
        logits, peaks, stretches = views.core.read(size, cycle, model, views.runtime)
    starts = np.array([start for start, _ in stretches])
    discount = _discount(peaks, n)
    jumps = [
        Jump(at * size, logit - discount, _in_snapshots(first, last, size), size)
        for at, logit, first, last in peaks
    ]
    summaries = np.array([summary for _, summary in stretches], np.float64)
    return Scale(views, cycle, whole, logits.astype(np.float64), jumps, starts, summaries, discount)


def _in_snapshots(first: int, last: int, size: int) -> tuple[int, int]:
    return first * size - size // 2, last * size + size // 2


def _discount(peaks: list[tuple[int, float, int, int]], n: int) -> float:
    """The prior expects a break in most stretches. Of many, expect it in as many as show one."""
    stretches = max(n / STRETCH, 1)
    clear = {at // STRETCH for at, logit, *_ in peaks if logit > math.log(stretches)}
    return math.log(stretches / min(max(len(clear), 1), stretches))


def merged(scales: list[Scale]) -> list[Jump]:
    """The jumps of all scales in order of time, with one for each change that several show."""
    jumps = scales[0].jumps
    for scale in scales[1:]:
        (firsts, lasts), size = np.transpose([jump.interval for jump in jumps]), scale.views.size
        kept, added = np.ones(len(jumps), bool), []
        for coarse in sorted(scale.jumps, key=lambda jump: -jump.logit):
            first, last = coarse.interval
            among = np.flatnonzero((lasts >= first - size) & (firsts <= last + size))
            finer = [jumps[index] for index in among]
            # Finer jumps have the last word on a change that is doubtful between blocks.
            bar = min(max((jump.logit for jump in finer), default=-math.inf), 0)
            if coarse.logit > bar and kept[among].all():
                kept[among] = False
                added += _joined(coarse, finer)
        jumps = [jump for jump, own in zip(jumps, kept, strict=True) if own] + added
        jumps = list({jump.position: jump for jump in sorted(jumps)}.values())
    return jumps


def _joined(coarse: Jump, finer: list[Jump]) -> list[Jump]:
    """Finer jumps that are sure and sharp stay. The others are the coarse change, seen in part."""
    if not finer:
        return [coarse]
    finer = sorted(finer, key=lambda jump: -jump.logit)
    logit, (first, last) = max(coarse.logit, finer[0].logit), coarse.interval
    sure = [jump for jump in finer if jump.logit > 0]
    if sharp := [jump for jump in sure if jump.interval[1] - jump.interval[0] <= 2 * coarse.size]:
        return [sharp[0]._replace(logit=logit), *sharp[1:]]
    if len(sure) < 2 and first <= finer[0].position <= last:
        return [coarse._replace(position=finer[0].position, logit=logit)]
    return [coarse._replace(logit=logit)]


def course(scales: list[Scale]) -> Floats:
    """For each snapshot, the logit of a break nearby at the scale where that is highest."""
    n = len(scales[0].logits)
    logits = np.full(n, -np.inf)
    for scale in scales:
        places = np.arange(len(scale.logits)) * scale.views.size
        logits = np.maximum(
            logits, np.interp(np.arange(n), places, scale.logits[:, 1] - scale.discount)
        )
    return logits

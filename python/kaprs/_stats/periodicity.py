"""Notice a cycle that a test was not told of."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from kaprs._base.types import Floats
from kaprs._stats.decomposition import Decomposition, Problem

#: The mean similarity at each lag from 1, and the standard deviation of a single similarity.
Profile = tuple[Floats, float]

#: A week of hours.
_LONGEST = 168
# A cycle shows as well in so many snapshots as in more.
_ENOUGH = 2000
# The standard errors by which similarity must peak, one period apart and two.
_CLEAR = 4.0
_RIPPLE = 0.08


def may_repeat(parts: Decomposition) -> bool:
    """A quick look for a line in the spectrum of any linear part, such as each Sunday leaves."""
    # Differences take out a change point and a trend, and at most double the mean power of noise.
    steps = parts.linear[:, 1:_ENOUGH] - parts.linear[:, :-1][:, : _ENOUGH - 1]
    power = abs(np.fft.rfft(steps)) ** 2
    limit = min(2 * math.log(power.shape[1]) + 7, power.shape[1] / 5)
    return bool((power.max(1) * power.shape[1] > limit * power.sum(1)).any())


def clear_period(problem: Problem, parts: Decomposition) -> int | None:
    """The period that the kernels of a test show, if any."""
    if parts.n > _ENOUGH:
        parts = problem.decompose(0, _ENOUGH)
    kernels = np.flatnonzero(parts.quadratic_gram.diagonal()).tolist()

    def profiles(lags: int) -> Iterator[Profile]:
        counts = parts.n - np.arange(1, lags + 1)
        for kernel in kernels:
            diagonals = parts.diagonals(kernel, lags)
            yield diagonals.sum(1) / counts, math.sqrt(np.vdot(diagonals, diagonals) / counts.sum())

    return _period_in(profiles, parts.n)


def _period_in(profiles: Callable[[int], Iterable[Profile]], n: int) -> int | None:
    """The lag at which snapshots are more alike than at those around it, and so at its multiples.

    `profiles` gives, for a number of lags, the profile of each way to compare `n` snapshots.
    """
    longest = min(n // 4, _LONGEST)
    if longest < 2:
        return None
    scores = np.zeros(longest - 1)
    for means, spread in profiles(2 * longest + longest // 2 + 1):
        scores = np.maximum(scores, _peaks(means, spread, n, longest))
    # Multiples of a period peak as it does.
    clear = scores >= max(_CLEAR, 0.7 * scores.max())
    if not clear.any():
        return None
    best = first = int(clear.argmax())
    # A smooth cycle peaks broadly, so climb to its top.
    while best + 1 < min(len(scores), 1.4 * first + 1) and scores[best + 1] > scores[best]:
        best += 1
    return best + 2


def _peaks(means: Floats, spread: float, n: int, longest: int) -> Floats:
    """For each period from 2, the least of its peaks, in standard errors."""
    errors = spread / np.sqrt(n - np.arange(1, len(means) + 1)) + 1e-300
    periods = np.arange(2, longest + 1)
    peaks, halves = np.outer([1, 2], periods) - 1, periods // 2
    # Dependence falls with the lag, so a peak must top the trough before it as well as the next.
    troughs = np.maximum(means[peaks - halves], means[peaks + halves])
    heights = means[peaks] - troughs
    # Ties that last make ripples far beyond their standard errors, but small beside their own fall.
    heights[heights < np.maximum(_RIPPLE, 1.2 * periods / n) * np.ptp(means)] = 0
    scores: Floats = (heights / errors[peaks]).min(0)
    return scores

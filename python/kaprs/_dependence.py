"""Serial dependence: notice it, and choose the band and the blocks that allow for it.

Both read the diagonals of H. Dependence makes their mean fall quickly with the lag. A change point
makes it fall too, but in a straight line, and through the few pairs that straddle the change.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from statistics import NormalDist
from typing import TYPE_CHECKING, Literal

import numpy as np

from kaprs._tails import Floats
from kaprs._warnings import DependenceWarning, warn

if TYPE_CHECKING:
    from kaprs._decomposition import Decomposition

# The share of independent sequences that the diagnostic may warn about.
_WARNING_LEVEL = 0.01
# A self-normalised sum of fewer terms could hardly reach its threshold.
_FEWEST_DIAGNOSED = 12
_DIAGNOSED_LAGS = 8
# Each change point adds one vote, so the vote needs a wider margin than chance alone would ask.
_VOTE_THRESHOLD = 4.0

# The normal score at which a lag counts as dependent. Too wide a band costs only a little power.
_LAG_THRESHOLD = 2.0
_MOST_LAGS = 256
_STRIDE = 6
_LOST_VARIANCE = 1 / 12
# With fewer blocks, too many orders would look like the observed one for any p-value to be small.
_FEWEST_BLOCKS = 6
_FEWEST_PLANNED = 24


def diagnose(decomposition: Decomposition) -> None:
    """Warn if snapshots resemble their neighbours more than change points would explain."""
    if is_dependent(decomposition):
        warn(
            "neighbouring snapshots resemble each other more than distant ones, which this test "
            'can mistake for a change. Use dependence="auto" with method="permutation" '
            "(--dependence auto), or longer snapshots that do not overlap",
            DependenceWarning,
        )


def is_dependent(decomposition: Decomposition) -> bool:
    """Whether lag 1 stands above the line through the next few lags, or nearly always above lag 2.

    The first is blind to change points, which keep the profile straight. The second catches
    dependence whose profile is straight too, such as that of overlapping windows.
    """
    n, count = decomposition.n, len(decomposition.names)
    if n < _FEWEST_DIAGNOSED or not count:
        return False
    max_lag = min(max(n // 6, 3), _DIAGNOSED_LAGS)
    contrast, threshold = _contrast(max_lag), _threshold(2 * count)
    for kernel in range(count):
        if decomposition.quadratic_gram[kernel, kernel] > 0:
            diagonals = decomposition.diagonals(kernel, max_lag)[:, : n - max_lag]
            if _score(contrast @ diagonals) > threshold:
                return True
            if _score(np.sign(diagonals[0] - diagonals[1])) > _VOTE_THRESHOLD:
                return True
        # Spells of calm and of turmoil show in g, the typicality of a snapshot, and not in H.
        if decomposition.features[kernel] is None and decomposition.linear_gram[kernel, kernel] > 0:
            linear = decomposition.linear[kernel]
            if _score(linear[: n - max_lag] * np.correlate(linear[1:], contrast)) > threshold:
                return True
    return False


def _score(terms: Floats) -> float:
    """A self-normalised sum: close to standard normal, and no single term moves it by over 1."""
    squares = float(terms @ terms)
    return float(terms.sum()) / math.sqrt(squares) if squares > 0 else 0.0


@lru_cache
def _contrast(max_lag: int) -> Floats:
    """Weights for lags 1 to `max_lag`: lag 1, less the least-squares line through the others."""
    others = np.arange(2.0, max_lag + 1)
    centred = others - others.mean()
    line = 1 / len(others) + centred * (1 - others.mean()) / (centred @ centred)
    return np.concatenate([[1.0], -line])


@lru_cache
def _threshold(n_scores: int) -> float:
    return NormalDist().inv_cdf(1 - _WARNING_LEVEL / n_scores)


def plan(decomposition: Decomposition, dependence: Literal["auto"] | int) -> tuple[int, int]:
    """The number of lags to leave out of the kernels, and the length of the permuted blocks."""
    n = decomposition.n
    if dependence == 0:
        return 0, 1
    most_lags, longest_block = (n - 4) // 4, max(n // _FEWEST_BLOCKS, 1)
    readers = [
        partial(decomposition.diagonals, kernel)
        for kernel in np.flatnonzero(decomposition.quadratic_gram.diagonal()).tolist()
    ]
    if dependence == "auto":
        seen = max((_last_dependent_lag(reader, n) for reader in readers), default=0)
        # Dependence goes on for a while below the noise.
        lags = math.ceil(1.5 * seen)
    elif dependence <= most_lags:
        lags = dependence
    else:
        raise ValueError(
            f"the sequence is too short for dependence={dependence}: that needs at least "
            f"{4 * dependence + 4:,} snapshots, but there are {n:,}"
        )
    band = min(lags, most_lags)
    correlation = max((_correlation(reader, n, band) for reader in readers), default=0.0)
    # Blocks of length b lose a share of about 2r / (b (1 - r²)) of the variance of a long sum.
    needed = round(max(4 * lags / 3, 2 * correlation / (1 - correlation**2) / _LOST_VARIANCE))
    if n < _FEWEST_PLANNED:
        warn(
            f"the sequence is too short to measure or allow for its dependence: it has {n} "
            f"snapshots, and that takes at least {_FEWEST_PLANNED}. The p-value may be too small",
            DependenceWarning,
        )
    elif needed > longest_block:
        warn(
            f"the sequence is too short for its dependence: it has {n:,} snapshots, and needs "
            f"{_FEWEST_BLOCKS * needed:,} or more. The p-value is rough: it may be too small, "
            "and yet a real change may be missed",
            DependenceWarning,
        )
    # Longer blocks than seem needed cost little while there are many, and cover what went unseen.
    return band, min(max(needed, round(0.75 * math.sqrt(n))), longest_block)


def _last_dependent_lag(diagonals_to: Callable[[int], Floats], n: int) -> int:
    """The lag before the first at which similarity no longer stands above that at later lags."""
    most = min((n - 4) // 4, _MOST_LAGS)
    diagonals = np.empty((0, n))
    for lag in range(1, most + 1):
        reach = 2 * lag + 1
        if len(diagonals) < reach:
            diagonals = diagonals_to(min(max(2 * reach, _DIAGNOSED_LAGS), 2 * most + 1))
        excess = diagonals[lag - 1, : n - reach] - diagonals[lag:reach, : n - reach].mean(0)
        # Clipping keeps the few pairs that straddle a change from passing for dependence.
        limit = np.median(abs(excess))
        if _score(excess.clip(-limit, limit)) < _LAG_THRESHOLD:
            return lag - 1
    return most


def _correlation(diagonals_to: Callable[[int], Floats], n: int, band: int) -> float:
    """The correlation of a snapshot with the next, as snapshots beyond the band see the two.

    It compares the step from H[i, j] to H[i, j + 1] with a stride of several. Unlike a plain
    correlation, that is little moved by a change point.
    """
    stride = min(_STRIDE, n // 8)
    if stride < 2:
        return 0.0
    reach = band + 2 * stride
    rows = diagonals_to(reach)[band:, : n - reach]
    steps = abs(rows[1 : stride + 1] - rows[:stride])
    strides = abs(rows[stride:] - rows[:stride])
    limit = 4 * np.median(strides)
    near, far = (float(np.square(gaps.clip(max=limit)).sum()) for gaps in (steps, strides))
    return min(max(1 - near / far, 0.0), 0.95) if far > 0 else 0.0

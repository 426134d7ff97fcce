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
_FEWEST_BLOCKS = 8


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
    most = max((n - 4) // 4, 0)
    if dependence != "auto" and dependence > most:
        raise ValueError(
            f"the sequence is too short for dependence={dependence}: it has {n} snapshots, and "
            f"needs at least {4 * dependence + 4}"
        )
    lags = dependent_lags(decomposition) if dependence == "auto" else dependence
    block_length = max(2 * lags, round(n ** (1 / 3)))
    if lags and n < _FEWEST_BLOCKS * block_length:
        warn(
            f"the sequence is too short for its dependence: {n} snapshots that depend on each "
            f"other over {lags} lags or more. The p-value is rough and a change may be missed; "
            f"about {_FEWEST_BLOCKS * block_length} snapshots would do",
            DependenceWarning,
        )
    return min(lags, most), max(min(block_length, n // _FEWEST_BLOCKS), 1)


def dependent_lags(decomposition: Decomposition) -> int:
    """The lag before the first at which no kernel's similarity still stands above later lags'."""
    n = decomposition.n
    return max(
        (
            _last_dependent_lag(partial(decomposition.diagonals, kernel), n)
            for kernel in range(len(decomposition.names))
            if decomposition.quadratic_gram[kernel, kernel] > 0
        ),
        default=0,
    )


def _last_dependent_lag(diagonals_to: Callable[[int], Floats], n: int) -> int:
    most = min((n - 4) // 4, _MOST_LAGS)
    diagonals = np.empty((0, n))
    for lag in range(1, most + 1):
        reach = 2 * lag + 1
        if len(diagonals) < reach:
            diagonals = diagonals_to(min(4 * reach, 2 * most + 1))
        excess = diagonals[lag - 1, : n - reach] - diagonals[lag:reach, : n - reach].mean(0)
        # Clipping keeps the few pairs that straddle a change from passing for dependence.
        limit = np.median(abs(excess))
        if _score(excess.clip(-limit, limit)) < _LAG_THRESHOLD:
            return lag - 1
    return most

"""Network binary segmentation, the paper's rival.

Wang, Yu and Rinaldo (2021), "Optimal change point detection and localization in sparse dynamic
networks". The odd and the even snapshots serve as two independent copies of the sequence. The
statistic is the inner product of their CUSUM matrices, which has mean zero where nothing changes.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

N_INTERVALS = 10


class Cusum:
    """The statistic of any stretch and split, from running sums of the copies' inner products."""

    def __init__(self, first: NDArray[Any], second: NDArray[Any]) -> None:
        products = (first @ second.T).astype(np.float64)
        self._sums = np.pad(products.cumsum(0).cumsum(1), (1, 0))

    def __call__(self, start: Integers, split: Integers, stop: Integers) -> Floats:
        """The inner product of the CUSUMs that contrast start:split with split:stop."""
        left, right = split - start, stop - split
        before, after = self._block(start, split), self._block(split, stop)
        across = self._block(start, stop) - before - after
        product: Floats = (before * right / left + after * left / right - across) / (stop - start)
        return product

    def _block(self, start: Integers, stop: Integers) -> Floats:
        sums = self._sums
        block: Floats = (
            sums[stop, stop] - sums[start, stop] - sums[stop, start] + sums[start, start]
        )
        return block


def change_points(
    adjacency: NDArray[Any], rng: np.random.Generator, *, separation: int, divisor: float
) -> list[int]:
    """The change points of an (n, N, N) array, from the first that is found to the last.

    The threshold is N ρ log²(n / 2) / `divisor`, where ρ is the 0.95 quantile of the pairs' mean
    weights. A split lies at least `separation` snapshots of a copy from its interval's ends.
    """
    n_nodes, length = adjacency.shape[1], len(adjacency) // 2
    pairs = adjacency[:, ~np.tri(n_nodes, dtype=bool)].astype(np.float32)
    cusum = Cusum(pairs[0 : 2 * length : 2], pairs[1 : 2 * length : 2])
    threshold = n_nodes * np.quantile(pairs.mean(0), 0.95) * math.log(length) ** 2 / divisor
    intervals = np.sort(rng.integers(length + 1, size=(N_INTERVALS, 2)), axis=1)
    intervals = np.vstack([intervals, [0, length]])

    found, stretches = [], [(0, length)]
    while stretches:
        low, high = stretches.pop()
        starts, stops = intervals.clip(low, high).T
        splits = np.arange(low, high)
        rows, columns = np.nonzero(
            (splits >= starts[:, None] + separation) & (splits <= stops[:, None] - separation)
        )
        values = cusum(starts[rows], splits[columns], stops[rows])
        if len(values) and values.max() > threshold:
            split = int(splits[columns[values.argmax()]])
            found.append(2 * split)
            stretches += [(low, split), (split, high)]
    return found

"""Turn features into orthonormal rows whose sums are close to Gaussian under a random order.

Nothing here looks at the order of the snapshots, so the permutation null is left intact.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from kaprs._tails import Floats

# A row that the earlier ones explain but for this share of its length is redundant.
_REDUNDANT = 1e-6
# Entries of a unit row that are closer than this differ by rounding alone.
_TIED = 1e-9


def orthonormal(rows: Floats) -> Floats:
    """Gram-Schmidt on centred, non-zero rows, dropping redundant ones.

    Unlike an eigenbasis, it keeps the first row's direction and has no arbitrary rotation.
    """
    # Scaled, as the squares of a tiny row could underflow.
    rows = rows / abs(rows).max(1, keepdims=True)
    count = 0
    for row, before in zip(rows, (rows * rows).sum(1).tolist(), strict=True):
        if count:
            basis = rows[:count]
            row = row - basis.dot(row).dot(basis)
        after = row.dot(row)
        if after > _REDUNDANT**2 * before:
            np.divide(row, math.sqrt(after), out=rows[count])
            count += 1
    return rows[:count]


def normal_scores(rows: Floats) -> Floats:
    """Replace the entries of each unit row by normal quantiles, scaled to unit length again.

    Tied entries share the mean of their quantiles.
    """
    count, n = rows.shape
    order = (rows.argsort(1) + n * np.arange(count)[:, None]).ravel()
    ascending = rows.ravel()[order]
    quantiles = np.concatenate([_quantiles(n)] * count)
    # A row ends above 0 and the next starts below it, so a step between rows is never a tie.
    distinct = abs(ascending[1:] - ascending[:-1]) > _TIED
    if not distinct.all():
        group = np.concatenate([[0], distinct.cumsum()])
        quantiles = (np.bincount(group, quantiles) / np.bincount(group))[group]
        lengths = np.linalg.norm(quantiles.reshape(count, n), axis=1)
        quantiles /= lengths.repeat(n)
    scores = np.empty(count * n)
    scores[order] = quantiles
    return scores.reshape(count, n)


@lru_cache(maxsize=8)
def _quantiles(n: int) -> Floats:
    from scipy.special import ndtri

    quantiles: Floats = ndtri(np.arange(1, n + 1) / (n + 1))
    return quantiles / math.sqrt(quantiles @ quantiles)

"""The scan of d orthonormal rows: a χ² process, with corrections for few or tied snapshots."""

from __future__ import annotations

import math

import numpy as np

from kaprs._tails import Floats, Window, scan_tail

# A statistic within this of its mean is no evidence, however its tail is corrected.
_UNREMARKABLE = 4.0
_NEWTON_STEPS = 25


def linear_tail(scores: Floats, window: Window) -> float:
    """The p-value of the maximum of |L(t)|² / v_L(t), for orthonormal rows of normal scores."""
    from scipy.special import chdtrc

    dimension, n = scores.shape
    sums = scores.cumsum(1)[:, window.positions]
    scan = (sums * sums).sum(0) / window.linear_variance
    best = int(scan.argmax())
    split = window.first + best
    # scan / (n - 1) is the R² of the split on the rows. Bartlett's transform makes it χ².
    unexplained = max(1 - float(scan[best]) / (n - 1), 1e-300)
    statistic = -(n - 2 - dimension / 2) * math.log(unexplained)
    if statistic > dimension + _UNREMARKABLE:
        statistic = max(deviance(scores, split, statistic), dimension + _UNREMARKABLE)
    single = max(float(chdtrc(dimension, statistic)), window.rarest(split))
    steepness = max(statistic - dimension + 1, 0) ** 2 / max(statistic, 1)
    return scan_tail(single, steepness, window.linear_rate)


def deviance(rows: Floats, split: int, enough: float) -> float:
    """The likelihood ratio of a logistic regression of "before the split" on the rows.

    It is twice the exponent of the Chernoff bound on the rows' sums, so it stays honest where ties
    leave the scores far from normal: one busy snapshot among empty ones is no change, even if it
    comes first. The fit stops once the ratio reaches `enough`, which is then returned.
    """
    n = rows.shape[1]
    share = split / n
    null_loss = -split * math.log(share) - (n - split) * math.log1p(-share)
    design = np.concatenate([np.full((1, n), n**-0.5), rows])
    design[:, split:] *= -1
    margins = math.sqrt(n) * math.log(split / (n - split)) * design[0]
    step = rows[:, :split].sum(1) / (share * (1 - share)) @ design[1:]
    best = 0.0
    for _ in range(_NEWTON_STEPS):
        losses = np.logaddexp(0, -(margins + step))
        gain = 2 * (null_loss - float(losses.sum())) - best
        if gain < -1e-9:
            step = step / 2
            continue
        best += gain
        if best >= enough or gain < 0.01:
            break
        margins = margins + step
        right = np.exp(-losses)
        # The small ridge keeps a step finite when the two sides can be told apart perfectly.
        curvature = (design * (right * (1 - right) + 1e-9)) @ design.T
        step = np.linalg.solve(curvature, design @ (1 - right)) @ design
    return min(best, enough)

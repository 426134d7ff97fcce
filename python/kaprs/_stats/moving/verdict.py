"""Which jumps count as breaks."""

import math
from typing import Any, NamedTuple

import numpy as np

from kaprs._stats.moving.fitted import fitted
from kaprs._stats.moving.scales import STRETCH, Jump, Scale

# Once there is a break, the odds that a further one needs at the usual level. A list of breaks is
# about at its best, by F1, if it takes those whose probability is above half of that F1, here 30%.
_FURTHER_ODDS, _USUAL_ALPHA = 3 / 7, 0.05
# A near miss has a probability of 10%, or else is the best that there is.
_NEAR, _MOST_NEAR = math.log(1 / 9), 10


class Verdict(NamedTuple):
    """The logit that a break must reach, and the p-value of there being any."""

    threshold: float
    pvalue: float


def probability(logit: Any) -> Any:
    """The inverse of the logit."""
    return np.exp(-np.logaddexp(0, -logit))


def strength(logit: Any) -> Any:
    """The number of nines in a probability: 1 is 90%, 2 is 99%."""
    return np.logaddexp(0, logit) / math.log(10)


def pvalue_of(scales: list[Scale]) -> float:
    """The chance that a quiet twin shows so much evidence of a break, in any stretch and scale."""
    calibration, tail, stretches = fitted().calibration, math.inf, 0.0
    for scale in scales:
        n = len(scale.logits)
        evidence = np.add.reduceat(scale.logits[:, 3], scale.starts) / np.diff(
            scale.starts, append=n
        )
        centres, spreads = calibration.shapes(scale.summaries)
        tail = min(tail, calibration.tail((evidence - centres) / spreads).min())
        stretches += max(n / STRETCH, 1)
    return max(-math.expm1(-stretches * np.logaddexp(0, tail)), 1e-300)


def verdict_on(jumps: list[Jump], scales: list[Scale], alpha: float) -> Verdict:
    """The whole sequence must pass at level `alpha`, which so bounds the chance of any break."""
    bar = math.log(_FURTHER_ODDS) + (math.log(_USUAL_ALPHA) - math.log(alpha)) / 2
    if not jumps:
        return Verdict(bar, 1.0)
    top, pvalue = max(jump.logit for jump in jumps), pvalue_of(scales)
    if pvalue <= alpha:
        return Verdict(min(top, bar), pvalue)
    # The strongest jump would have had to make up for the evidence that is lacking.
    return Verdict(max(top + math.log(pvalue) - math.log(alpha) + 1e-9, bar), pvalue)


def near_misses(jumps: list[Jump], breaks: list[Jump]) -> list[Jump]:
    """The strongest jumps that lie apart from the breaks, the strongest first."""
    taken = {at for jump in breaks for at in range(jump.interval[0] - 2, jump.interval[1] + 3)}
    others = sorted(
        (jump for jump in jumps if jump.position not in taken), key=lambda jump: -jump.logit
    )
    return [jump for jump in others[:_MOST_NEAR] if jump.logit >= _NEAR] or others[:1]

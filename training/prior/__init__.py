"""What moving sequences and their breaks look like: the only knowledge that the model is given.

When the model fails on some data, add the whole kind of that data here, and fit it again.
"""

from typing import NamedTuple

import numpy as np

from training.prior.networks import Edges, correlations, network, traffic
from training.prior.story import Floats, Story
from training.prior.vectors import vectors

_FAMILIES = {network: 0.47, traffic: 0.07, correlations: 0.14, vectors: 0.32}
#: How often snapshots are windows that overlap.
_SLIDING = {correlations: 0.35, traffic: 0.0}


class Drawn(NamedTuple):
    """A simulated sequence, and the truth about it."""

    data: Edges | Floats
    breaks: list[int]
    outliers: list[int]
    period: int | None


def draw(
    n: int, kind: np.random.Generator, noise: np.random.Generator, broken: bool, block: int = 1
) -> Drawn:
    """A sequence of `n` snapshots, whose breaks are far enough apart to show in blocks.

    `kind` alone decides how it moves. So the same `kind` with other `noise` gives its twin, with
    breaks or without.
    """
    family = list(_FAMILIES)[kind.choice(len(_FAMILIES), p=list(_FAMILIES.values()))]
    story = Story(n, kind, noise, broken, block, _SLIDING.get(family, 0.04))
    return Drawn(family(story), story.seen(story.breaks), story.seen(story.outliers), story.period)

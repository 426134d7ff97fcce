"""In which view each break shows, and how large it is there."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kaprs._stats.moving.scales import Jump, Scale
from kaprs._stats.moving.views import OF_COLUMNS

#: The points on each side of a break that are compared, unless a cycle is longer.
_SIDE = 32
_CYCLES_A_SIDE = 3
#: A break stands out in a view if it does so at least this share as much as in any.
_CLEAR = 1 / 3


class Size(NamedTuple):
    """Of the views in which a break stands out from the noise, the one that it explains most."""

    view: str
    share: float


class Setting(NamedTuple):
    """A break between its neighbours, in the points of the scale that placed it."""

    scale: Scale
    start: int
    at: int
    stop: int


def settings_of(breaks: list[Jump], scales: list[Scale]) -> list[Setting]:
    """Each break's setting. A scale serves only if it has a point on both sides."""
    by_size, settings = {scale.views.size: scale for scale in scales}, []
    places = [0, *(jump.position for jump in breaks), scales[0].views.n_snapshots]
    for jump, ((start, at), (_, stop)) in zip(breaks, pairwise(pairwise(places)), strict=True):
        size = jump.size if min(at - start, stop - at) >= 3 * jump.size else 1
        settings.append(Setting(by_size[size], -(-start // size), round(at / size), stop // size))
    return settings


def sizes_of(settings: list[Setting]) -> list[Size]:
    """From the tamed distances, in which no outlier can swamp the rest."""
    sizes = []
    for scale, start, at, stop in settings:
        views, cycle = scale.views, scale.cycle.length if scale.cycle else 0
        first, stretch, margin = 0, scale.whole, max(_SIDE, _CYCLES_A_SIDE * cycle)
        if stretch is None:
            first = max(at - margin, 0)
            stretch = views.stretch(first, min(at + margin, len(views)), scale.cycle)
        start, stop = max(start, at - max(_SIDE, cycle)), min(stop, at + max(_SIDE, cycle))
        tamed = [stretch.tamed(k, start - first, stop - first) for k in range(len(views.names))]
        gains, wholes = np.transpose([_gain(own, at - start) for own, _ in tamed])
        clearness = gains / (np.array([noise for _, noise in tamed]) + 1e-3)
        if views.names == OF_COLUMNS:
            # Those columns were chosen for their jumps, so they would win without being needed.
            clearness[-1] /= 6
        shares = np.clip(gains / np.where(wholes > 0, wholes, 1), 0, 1)
        view = int(np.where(clearness >= _CLEAR * clearness.max(), shares, 0).argmax())
        sizes.append(Size(views.names[view], float(shares[view])))
    return sizes


def _gain(distances: NDArray[np.float32], at: int) -> tuple[float, float]:
    """The scatter that a cut explains beyond what it would by chance, and all the scatter."""
    n = len(distances)
    whole, before, after = (
        float(part.sum(dtype=np.float64)) / (2 * len(part))
        for part in (distances, distances[:at, :at], distances[at:, at:])
    )
    return whole - (before + after) * (n - 1) / max(n - 2, 1), whole

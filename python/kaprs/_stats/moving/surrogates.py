"""A second opinion on each break, from sequences that move as the user's own does.

Random signs on the cosine transform of a view keep its movement at every time scale, and destroy
its jumps. The test is exact where the view's features are Gaussian noise plus a Gaussian random
walk, and the stretch was not chosen from the data.
"""

from __future__ import annotations

import math

import numpy as np

from kaprs import _core
from kaprs._base.types import Floats
from kaprs._stats.moving.fitted import fitted
from kaprs._stats.moving.scales import FEWEST
from kaprs._stats.moving.sizes import Setting
from kaprs._stats.moving.views import OF_COLUMNS

_SIDE = 96
# A square so much larger than the median would leave the others no digits in the transform.
_FARTHEST = 1e10


def surrogate_pvalue(setting: Setting, count: int, rng: np.random.Generator) -> float:
    """How often a surrogate has so strong a jump anywhere between this break's neighbours.

    Those are left out, since they would add to the movement of every surrogate.
    """
    from scipy.fft import dctn, idctn

    scale, start, at, stop = setting
    views, cycle = scale.views, scale.cycle.length if scale.cycle else 0
    start, stop = max(start, at - max(_SIDE, cycle)), min(stop, at + max(_SIDE, cycle))
    if (n := stop - start) < FEWEST:
        return 1.0
    first = max(start - 2 * cycle, 0)
    stretch = views.stretch(first, min(stop + 2 * cycle, len(views)), scale.cycle)
    # Columns that were chosen for their jumps would jump less in any surrogate.
    chosen = range(len(views.names) - (views.names == OF_COLUMNS))
    around = slice(start - first, stop - first)
    grams = np.array([_gram(stretch.squares(view)[around, around]) for view in chosen])
    reach = 2 * _core.Model.reach(n)

    def top(grams: Floats, places: range) -> float:
        own = _core.Views(n)
        for view, gram in enumerate(grams):
            own.add_matrix(_squares(gram), views.runtime, (stretch, view))
        _, peaks, _ = own.read(1, None, fitted().model, views.runtime)
        return max((logit for place, logit, *_ in peaks if place in places), default=-math.inf)

    observed = top(grams, range(at - start - reach, at - start + reach + 1))
    spectra, exceeding = dctn(grams, axes=(1, 2), norm="ortho"), 0
    for _ in range(count):
        signs = rng.choice([-1.0, 1.0], n)
        shuffled = idctn(spectra * np.outer(signs, signs), axes=(1, 2), norm="ortho")
        exceeding += top(shuffled, range(n)) >= observed
    return (1 + exceeding) / (1 + count)


def _gram(squares: Floats) -> Floats:
    """The inner products of the centred points."""
    squares = np.minimum(squares, _FARTHEST * np.median(squares) or np.inf)
    means = squares.mean(axis=0)
    gram: Floats = (means + means[:, None] - means.mean() - squares) / 2
    return gram


def _squares(gram: Floats) -> Floats:
    lengths = gram.diagonal()
    squares = lengths + lengths[:, None] - 2 * gram
    return np.where(squares > 1e-13 * lengths.max(), squares, 0.0)

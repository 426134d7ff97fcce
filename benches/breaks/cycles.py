"""How often the period of a quiet sequence is found, and how often its cycle leaves a break."""

from functools import partial
from statistics import fmean

import numpy as np

from benches.breaks.study import Study, share_with_break
from benches.tables import print_header, print_row
from benches.trials import symmetric

_PERIODS, _WEEK, _NODES = (7, 12, 13, 23, 24, 91, 168), 168, 20
_CONDITIONS = "plain", "under a trend", "with empty nights"


def _cyclic(period: int, condition: str, rng: np.random.Generator) -> np.ndarray:
    """Counts over five cycles or more. A week of hours has days inside it, and a quiet weekend."""
    n = max(150, 5 * period)
    time = np.arange(n) + rng.integers(period)
    wave = np.sin(2 * np.pi * time / (24 if period == _WEEK else period))
    volume = np.exp(0.8 * wave)
    if period == _WEEK:
        volume[time // 24 % 7 >= 5] *= 0.3
    if condition == "under a trend":
        volume *= 3 ** np.linspace(-0.5, 0.5, n)
    if condition == "with empty nights":
        volume[wave < -0.45] = 0
    activity = np.exp(0.4 * rng.standard_normal(_NODES))
    return symmetric(rng.poisson(0.3 * volume[:, None, None] * np.outer(activity, activity)))


def cycles(study: Study) -> None:
    print_header("Period found; false breaks", *_CONDITIONS)
    for period in _PERIODS:
        cells = []
        for condition in _CONDITIONS:
            source = partial(_cyclic, period, condition)
            results = study.repeat(f"{period}, {condition}", source, 0.5)
            right = fmean(found.period == period for found in results)
            cells.append(f"{right:.2f}; {share_with_break(results):.2f}")
        print_row(period, *cells)

"""False breaks, F1 and the intervals on the judged backgrounds and the trials."""

from collections.abc import Iterable
from itertools import chain
from statistics import fmean
from typing import Any

import numpy as np

import kaprs
from benches.backgrounds import BACKGROUNDS
from benches.breaks.study import (
    JUDGED,
    PLACES,
    Study,
    find,
    mean_f1,
    quiet_sources,
    share_with_break,
)
from benches.scoring import matches
from benches.tables import print_header, print_row

_ALPHAS, _DEFAULT = (0.01, 0.05, 0.1, 0.2), 0.05
# Far wider than the margin of F1, or the misplaced breaks that test an interval would be left out.
_INTERVAL_MARGIN = 15


def _at_each_alpha(data: Any) -> dict[float, kaprs.Breaks]:
    return {alpha: find(data, alpha=alpha) for alpha in _ALPHAS}


def _intervals(results: Iterable[kaprs.Breaks]) -> tuple[float, float]:
    """The coverage and the median width, over the breaks that are near a true one."""
    covered, widths = [], []
    for found in results:
        matched = matches(found.change_points, PLACES, _INTERVAL_MARGIN)
        for point, (first, last) in zip(found.change_points, found.intervals, strict=True):
            if point in matched:
                covered.append(first <= matched[point] <= last)
                widths.append(last - first + 1)
    return (fmean(covered), float(np.median(widths))) if widths else (np.nan, np.nan)


def calibration(study: Study) -> None:
    rates, pvalues, broken = {}, [], {alpha: {} for alpha in _ALPHAS}
    print_header("Sequence", "A break where there is none", "F1", "Coverage", "Median width")
    for name, source in quiet_sources().items():
        results, cells = study.repeat(name, source), ["", "", ""]
        rates[name] = share_with_break(results)
        pvalues.append([found.pvalue for found in results])
        if name in JUDGED:
            answers = study.with_breaks(name, 0.1, _at_each_alpha)
            for alpha in _ALPHAS:
                broken[alpha][name] = [answer[alpha] for answer in answers]
            cells = [mean_f1(broken[_DEFAULT][name]), *_intervals(broken[_DEFAULT][name])]
        print_row(name, rates[name], *cells)

    print_header("alpha", "False breaks, mean", "Worst", "F1", "F1 without turnover")
    for alpha, own in broken.items():
        false = (np.array(pvalues) <= alpha).mean(1)
        scores = (fmean(mean_f1(own[name]) for name in some) for some in (JUDGED, BACKGROUNDS))
        print_row(f"{alpha:g}", false.mean(), false.max(), *scores)
    tail = (f"{np.mean(np.array(pvalues) <= at):.2g} have p ≤ {at:g}" for at in (0.001, 0.0001))
    print("\nOf the quiet runs,", " and ".join(tail))

    targets, results = study.targets, list(chain(*broken[_DEFAULT].values()))
    worst, (coverage, width) = max(rates, key=rates.get), _intervals(results)
    targets.at_most("false breaks, on average", fmean(rates.values()), 0.07)
    targets.at_most(f"  at worst ({worst})", rates[worst], 0.2)
    targets.at_least("F1 on the backgrounds", mean_f1(results), 0.83)
    targets.at_least(f"coverage, of breaks within {_INTERVAL_MARGIN} of a true one", coverage, 0.85)
    targets.at_most("  the intervals' median width", width, 5)

"""Other kernels than the default views, and the second opinion of surrogates."""

from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

import kaprs
from benches.breaks.study import (
    JUDGED,
    MARGIN,
    PLACES,
    Study,
    find,
    mean_f1,
    quiet,
    quiet_sources,
    share_with_break,
)
from benches.scoring import matches
from benches.tables import print_header, print_row


def _from_matrices(data: Any) -> kaprs.Breaks:
    return find(kaprs.kernel_matrices(data, n_threads=1, progress=False))


def kernels(study: Study) -> None:
    methods = {
        "default views": find,
        '`kernels="wide"`': partial(find, kernels="wide"),
        "`KernelMatrices`": _from_matrices,
    }
    print_header("False breaks; F1", *methods)
    rows = []
    for name in JUDGED:
        rates = (study.repeat(name, quiet(name), 0.25, method) for method in methods.values())
        scores = (study.with_breaks(name, 0.05, method) for method in methods.values())
        rows.append(list(zip(map(share_with_break, rates), map(mean_f1, scores), strict=True)))
        print_row(name, *(f"{rate:.2f}; {score:.2f}" for rate, score in rows[-1]))
    print_row("Mean", *(f"{rate:.2f}; {score:.2f}" for rate, score in np.mean(rows, 0)))


def _confirmed(found: kaprs.Breaks) -> list[int]:
    pairs = zip(found.change_points, found.surrogate_pvalues, strict=True)
    return [point for point, pvalue in pairs if pvalue <= 0.05]


def surrogates(study: Study) -> None:
    method = partial(find, surrogates=199, rng=study.seed)
    print_header("Sequence", "False breaks", "With p ≤ 0.05", "True breaks found", "With p ≤ 0.05")
    for name, source in quiet_sources().items():
        results, recalls = study.repeat(name, source, 0.5, method), ["", ""]
        if name in JUDGED:
            broken = study.with_breaks(name, 0.02, method)
            recalls = [
                fmean(len(matches(points, PLACES, MARGIN)) for points in answers) / len(PLACES)
                for answers in ([found.change_points for found in broken], map(_confirmed, broken))
            ]
        survives = fmean(bool(_confirmed(found)) for found in results)
        print_row(name, share_with_break(results), survives, *recalls)

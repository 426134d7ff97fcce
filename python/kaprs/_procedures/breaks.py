"""Where did a moving network break?"""

from itertools import pairwise
from typing import Any

import numpy as np

from kaprs._base.checks import real_number, whole_number
from kaprs._base.options import Progress, seed_of
from kaprs._base.progress import running
from kaprs._base.wording import counted
from kaprs._data.selection import activity_of, checked_data, label_at, length_of, times_of
from kaprs._data.sequence import GraphSequence
from kaprs._results.breaks import Breaks
from kaprs._stats.cycles import Period, period_or_auto, phases_of
from kaprs._stats.decomposition import Kernels, check_length, kernels_of
from kaprs._stats.moving.partition import best_of
from kaprs._stats.moving.scales import FEWEST, course, merged, scales_of
from kaprs._stats.moving.silences import Kept, without_silences
from kaprs._stats.moving.sizes import settings_of, sizes_of
from kaprs._stats.moving.surrogates import surrogate_pvalue
from kaprs._stats.moving.verdict import near_misses, probability, strength, verdict_on
from kaprs._stats.moving.views import Cycle, views_of

# With fewer snapshots, or fewer cycles, finding no break says little.
_FEW, _FEWEST_CYCLES = 12, 3
_STEADY = (
    "This sequence looks steady, apart from any cycle. There `detect` sees smaller changes, and "
    "its p-value is exact."
)


def detect_breaks(
    data: Any,
    *,
    alpha: float = 0.05,
    n_changes: int | None = None,
    period: Period = "auto",
    kernels: Kernels | None = None,
    surrogates: int | None = None,
    rng: Any = None,
    n_threads: int | None = None,
    memory_budget: float | None = None,
    progress: Progress = "auto",
) -> Breaks:
    """Find the few places where a network jumps by more than it usually moves.

    Drift, lasting ties, growth, cycles, outliers and the gradual turnover of nodes are not breaks.
    Changes that revert, recur or take a while to unfold are. A model that was fitted to simulations
    tells them apart, so its answers may improve between releases. Time and memory grow in
    proportion to the number of snapshots.

    Parameters
    ----------
    data
        As in `detect`.
    alpha
        About the chance of any break in a sequence that moves like this one and has none. It is
        calibrated by simulation, and is not exact.
    n_changes
        Give this many, the likeliest of the whole sequence, however weak they are.
    period
        "auto" looks for a cycle, and None assumes that there is none. Otherwise as in `detect`.
    kernels
        As in `detect`, in place of the default views of the edges, the nodes and the activity, or
        of the columns. The model reads their distances, so a bandwidth plays no part.
    surrogates
        Give each break a p-value from so many surrogates of the data, such as 199. They keep its
        movement at every time scale, without its jumps.
    rng
        The seed of the surrogates, as in `detect`. Nothing else is random.
    n_threads, memory_budget, progress
        As in `detect`.

    Returns
    -------
    Breaks
        The breaks with their probabilities, intervals and sizes; the near misses; the outliers.

    Raises
    ------
    ValueError, TypeError
        As `detect` does, or if `n_changes` do not fit in the sequence.
    MemoryError
        If the data would not fit in memory.

    References
    ----------
    Li, Fearnhead, Fryzlewicz and Wang (2024), on learned change-point detection. Müller and others
    (2022), on networks that are fitted to a prior.

    Examples
    --------
    >>> from kaprs import simulate
    >>> graphs = simulate.erdos_renyi(150, 40, [0.1, 0.2, 0.1], change_points=[50, 90], rng=0)
    >>> detect_breaks(graphs).change_points
    [50, 90]
    """
    alpha, asked = real_number("alpha", alpha, 0, 1), period_or_auto(period)
    count = None if n_changes is None else whole_number("n_changes", n_changes, 0)
    draws = None if surrogates is None else whole_number("surrogates", surrogates, 1)
    kernels, seed = None if kernels is None else kernels_of(kernels), seed_of(rng)
    with running(n_threads, memory_budget, progress) as runtime:
        data = checked_data(data, runtime)
        n, times = length_of(data), times_of(data)
        check_length(n, FEWEST if count else 4)
        cycle = None if asked in ("auto", None) else Cycle.of(phases_of(asked, times, n))
        scales = scales_of(views_of(data, kernels, runtime), cycle, asked == "auto")
        cycle, kept = scales[0].cycle, Kept(np.arange(n), n)
        # A user's own kernel may see something in a snapshot without edges.
        if cycle and kernels is None and isinstance(data, GraphSequence):
            kept, left = without_silences(data.n_edges, cycle, (count or 0) + 1)
            if len(kept.positions) < n:
                scales = scales_of(views_of(data[kept.positions], None, runtime), left, False)
        jumps = merged(scales) if n >= FEWEST else []
        verdict = verdict_on(jumps, scales, alpha)
        breaks = [jump for jump in jumps if jump.logit >= verdict.threshold]
        breaks = breaks if count is None else best_of(jumps, scales, count)
        settings = settings_of(breaks, scales)
        sizes, pvalues = sizes_of(settings), None
        if draws is not None:
            generator = np.random.default_rng(seed)
            pvalues = [surrogate_pvalue(setting, draws, generator) for setting in settings]
    near, breaks = map(kept.jump, near_misses(jumps, breaks)), list(map(kept.jump, breaks))
    points = [jump.position for jump in breaks]
    scan = kept.course(course(scales)) if jumps else np.full(n, -np.inf)
    scan[points] = logits = np.array([jump.logit for jump in breaks])
    doubt = None if points else _doubt(n, cycle)
    options = {"alpha": alpha, "n_changes": count, "period": asked, "kernels": kernels}
    return Breaks(
        change_points=points,
        times=[label_at(times, point) for point in points],
        probabilities=probability(logits).tolist(),
        intervals=[jump.interval for jump in breaks],
        sizes=[size.share for size in sizes],
        surrogate_pvalues=pvalues,
        scores=strength(logits).tolist(),
        shows_in=[size.view for size in sizes],
        threshold=float(strength(verdict.threshold)),
        pvalue=verdict.pvalue,
        segments=list(pairwise([0, *points, n])),
        period=(cycle and cycle.length) if asked == "auto" else asked,
        candidates=[(jump.position, float(strength(jump.logit))) for jump in near],
        outliers=kept.positions[scales[0].logits[:, 2] > 0].tolist() if jumps else [],
        scan=strength(scan),
        activity=activity_of(data, for_timeline=True),
        n_snapshots=n,
        options=options | {"surrogates": draws, "rng": None if draws is None else seed},
        snapshot_times=None if times is None else times.copy(),
        inconclusive=doubt,
        remarks=(_STEADY,) * (not points and not doubt and count is None and scales[0].is_steady()),
    )


def _doubt(n: int, cycle: Cycle | None) -> str | None:
    """Why no break could have stood out."""
    if n < _FEW:
        return (
            f"With {counted(n, 'snapshot')}, the usual movement cannot be learnt. Use more "
            "snapshots, or `detect`, which asks whether anything changed at all."
        )
    if cycle is not None and n < _FEWEST_CYCLES * (cycle.phases.max() + 1):
        return (
            f"The sequence spans fewer than {_FEWEST_CYCLES} cycles, so a break looks like a part "
            "of the cycle. Use more snapshots, or leave `period` out."
        )
    return None

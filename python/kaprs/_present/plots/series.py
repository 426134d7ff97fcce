"""Plots along time: the scan, and the segments over the network's activity."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from kaprs._base.types import Floats
from kaprs._present import words
from kaprs._present.plots import canvas
from kaprs._present.plots.canvas import BLUE, GREY, INK, SKY, VERBATIM, VERMILLION, Axes, short
from kaprs._results.changes import Location

# Beyond this many points, a vector file is smaller with a picture of a line than with the line.
MOST_VECTOR_POINTS = 5000
_TERM_COLOURS, _TERM_DASHES = ("#009E73", "#CC79A7", "#E69F00"), ("-", ":", "-.", "--")


def draw_scan(
    ax: Axes, view: Any, location: Location | None, terms: dict[str, Floats], critical: float | None
) -> None:
    """S(t) at each split, with the best split and any terms, critical value and confidence set."""
    result = view.result
    places = canvas.time_axis(ax, result.snapshot_times, result.n_snapshots)
    at, many = places[result.splits], len(result.splits) > MOST_VECTOR_POINTS
    ax.plot(at, result.scan, color=BLUE, linewidth=1.8, label="score of a split", rasterized=many)
    for k, (name, term) in enumerate(terms.items()):
        colour, dashes = _TERM_COLOURS[k % 3], _TERM_DASHES[k % 4]
        ax.plot(at, term, color=colour, linestyle=dashes, linewidth=1, label=short(name))
    if critical is not None:
        label = f"critical value at {100 * view.alpha:g}%"
        ax.axhline(critical, color=INK, linestyle="--", linewidth=1, label=label, zorder=3)
    name = "change" if view.is_clear() else "best candidate"
    label = f"{name}: {short(words.when(result, result.change_point))}"
    best = places[result.change_point]
    ax.axvline(best, color=VERMILLION, linewidth=1.2, label=label)
    ax.plot(best, result.scan[result.change_point - result.splits[0]], "o", color=VERMILLION)
    if location is not None:
        middles = (places[:-1] + places[1:]) / 2
        label = f"{100 * location.confidence_level:g}% confidence set"
        for run in words.runs(location.candidates):
            span = middles[run[0] - 1], middles[run[-1]]
            shade = ax.axvspan(*span, color=SKY, alpha=0.3, linewidth=0)
        shade.set_label(label)
    ax.set(xlim=places[[0, -1]], ylabel="score S(t)")
    ax.set_ylim(bottom=0)
    canvas.legend_above(ax)


def draw_timeline(
    ax: Axes,
    result: Any,
    cuts: list[int],
    activity: Any,
    shaded: tuple[int, int, str] | None,
    outliers: Sequence[int] = (),
) -> None:
    """The segments, over the edges in each snapshot or any other figure for each."""
    values = result.activity if activity is None else _checked_activity(activity, result)
    places = canvas.time_axis(ax, result.snapshot_times, result.n_snapshots)
    segments = list(pairwise([0, *cuts, result.n_snapshots]))
    if values is None:
        ax.set_yticks([])
    else:
        name = words.activity_name(result)
        if activity is not None:
            name = short(getattr(activity, "name", None) or "activity")
        many = len(values) > MOST_VECTOR_POINTS
        style: dict[str, Any] = {"baseline": None, "rasterized": many}
        ax.stairs(values, places, color=GREY, label=f"{name} in each snapshot", **style)
        means = [values[start:stop].mean() for start, stop in segments]
        starts, stops = places[np.array(segments).T]
        ax.hlines(means, starts, stops, color=BLUE, linewidth=2.4, label="mean of a segment")
        if odd := list(outliers):
            middles = (places[:-1] + places[1:])[odd] / 2
            ax.plot(middles, values[odd], "x", color=INK, markersize=4, label="outlier")
        ax.set_ylabel(name, **VERBATIM)
        if values.dtype.kind == "i":
            ax.locator_params("y", nbins=6, steps=[1, 2, 5, 10], integer=True)
            ax.set_ylim(0, 1.05 * max(values.max(), 1))
    if shaded is not None:
        span = places[shaded[0]], places[shaded[1]]
        ax.axvspan(*span, color=VERMILLION, alpha=0.13, linewidth=0, label=shaded[2], zorder=0)
    else:
        for start, stop in segments[1::2]:
            ax.axvspan(places[start], places[stop], color="#F1F1F1", linewidth=0, zorder=0)
    for cut in cuts:
        line = ax.axvline(places[cut], color=VERMILLION, linewidth=1, linestyle="--")
    if cuts and shaded is None:
        line.set_label("change")
    ax.set_xlim(*places[[0, -1]])
    canvas.legend_above(ax)


def _checked_activity(activity: Any, result: Any) -> Floats:
    values = np.asarray(activity, dtype=np.float64)
    if values.shape != (result.n_snapshots,) or not np.isfinite(values).all():
        raise ValueError(
            f"`activity` must hold one finite number for each of {result.n_snapshots} snapshots"
        )
    return values

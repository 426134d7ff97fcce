"""The evidence of a break over time."""

from typing import Any

import numpy as np

from kaprs._present import words
from kaprs._present.plots import canvas
from kaprs._present.plots.canvas import BLUE, INK, VERBATIM, VERMILLION, Axes
from kaprs._present.plots.series import MOST_VECTOR_POINTS
from kaprs._results.breaks import Breaks

_TICKS = {
    0.002: "0.2%",
    0.02: "2%",
    0.1: "10%",
    0.5: "50%",
    0.9: "90%",
    0.99: "99%",
    0.999: "99.9%",
}
_POINTS = 8


def draw_scores(ax: Axes, result: Breaks) -> None:
    """The scan, with the threshold, the breaks and their intervals, and the near misses."""
    places = canvas.time_axis(ax, result.snapshot_times, result.n_snapshots)
    height = _own_scale(ax, result) if result.probabilities is None else _odds_scale(ax)
    style = {"color": BLUE, "linewidth": 1.2, "rasterized": len(places) > MOST_VECTOR_POINTS}
    ax.plot(places[:-1], height(result.scan), label="evidence of a break", **style)  # type: ignore[arg-type]
    ax.axhline(height(result.threshold), color=INK, linestyle="--", linewidth=1, label="threshold")
    if result.change_points:
        at = places[result.change_points]
        ax.plot(at, height(result.scores), "o", color=VERMILLION, label="break")
    middles = (places[:-1] + places[1:]) / 2
    for k, (first, last) in enumerate(result.intervals or ()):
        shade = {"color": VERMILLION, "alpha": 0.2, "linewidth": 0, "zorder": 0}
        label = None if k else "90% interval"
        ax.axvspan(middles[first - 1], middles[last], label=label, **shade)  # type: ignore[arg-type]
    if result.candidates:
        points, scores = zip(*result.candidates, strict=True)
        at = places[list(points)]
        ax.plot(at, height(scores), "o", color=INK, fillstyle="none", label="near miss")
    ax.set_xlim(*places[[0, -1]])
    _label_breaks(ax, result, places)
    canvas.legend_above(ax)


def _odds_scale(ax: Axes) -> Any:
    """Logits, on which both 2% and 99% can be read, with room above for the dates."""
    ticks = np.array(list(_TICKS))
    logits = np.log(ticks / (1 - ticks))
    ax.set_yticks(logits, list(_TICKS.values()))
    ax.set(ylim=(logits[0] - 0.5, logits[-1] + 2.2), ylabel="probability of a break")

    def height(scores: Any) -> Any:
        odds = np.expm1(np.log(10) * np.clip(scores, 1e-9, 9))
        return np.clip(np.log(odds), logits[0], logits[-1])

    return height


def _own_scale(ax: Axes, result: Breaks) -> Any:
    """For a stored result that has scores and no probabilities."""
    highest = max([result.scan.max(), result.threshold, *result.scores])
    ax.set(ylim=(0, 1.3 * highest), ylabel="jump / usual movement")
    return np.asarray


def _label_breaks(ax: Axes, result: Breaks, places: Any) -> None:
    """Date the breaks along the top, the strongest first, as far as there is room."""
    taken: list[tuple[float, float]] = []
    for k in np.argsort(result.scores)[::-1][:40]:
        point = result.change_points[k]
        label = canvas.short(words.when(result, point), 20)
        half = (canvas.text_inches(label, _POINTS) + 0.15) / canvas.inches_of(ax) / 2
        middle = np.clip((places[point] - places[0]) / (places[-1] - places[0]), half, 1 - half)
        if all(abs(middle - other) > half + own for other, own in taken):
            taken.append((middle, half))
            style: dict[str, Any] = {
                "color": VERMILLION,
                "fontsize": _POINTS,
                "ha": "center",
                "va": "top",
            }
            ax.text(middle, 0.99, label, transform=ax.transAxes, **style, **VERBATIM)

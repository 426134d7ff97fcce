"""The view of `Breaks`."""

from typing import Any

import numpy as np

from kaprs._base.wording import counted, printable
from kaprs._present import words
from kaprs._present.finding import TimelineView
from kaprs._present.plots.breaks import draw_scores
from kaprs._present.plots.series import draw_timeline
from kaprs._present.report import guide
from kaprs._present.tables import Table, number
from kaprs._results.breaks import Breaks

_MOST_LISTED, _MOST_ASIDE = 20, 5
# A change that recurs fairly evenly can pass for a cycle that comes round less often than this.
_SURE = 8
_RECURRING = "If that is only a change that recurs, leave the cycle in with `period=None`."
_KEY = (
    "The upper panel follows the evidence of a break at or near each snapshot. Dots are breaks, "
    "shades are their intervals, and rings are near misses. Crosses below are outliers."
)
_TERMS = {
    "Break": "A place where the network jumps by more than it usually moves. Drift, growth, cycles "
    "and outliers are not breaks.",
    "Probability": "The chance of a break there, among simulated sequences that look like this "
    "one. It is a guide, and no error rate.",
    "Interval": "Where the break lies with a chance of 90%, if there is one.",
    "Size": "The share of the variation around a break that it explains.",
    "p-value": "About how often a sequence that moves like this one, and has no break, shows so "
    "much evidence of one. It was calibrated on simulations, and is not exact.",
}
_OF_SURROGATES = {
    "Surrogate p": "How often sequences made from these very data, with their movement and "
    "without their jumps, have so strong a jump between the neighbouring breaks."
}
_OF_SCORES = {"Score": "The size of a jump, as a multiple of the usual movement in this sequence."}
_METHOD = (
    "The breaks were found by kaprs's own model, which was fitted to simulated sequences. It reads "
    "the distances between snapshots."
)


def _percent(probability: float) -> str:
    """Never 0% or 100%, which no model can claim."""
    if 0.005 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "over 99%" if probability > 0.5 else "under 1%"


class BreaksView(TimelineView[Breaks], of=Breaks):
    heading, key, several, gap = "When it broke", _KEY, True, 0.08

    def __init__(self, result: Breaks, alpha: float = 0.05) -> None:
        super().__init__(result, result.options["alpha"])

    def is_clear(self) -> bool:
        return any(score >= self.result.threshold for score in self.result.scores)

    def _is_told(self) -> bool:
        return self.result.options["n_changes"] is not None

    def summary(self) -> str:
        result, count = self.result, len(self.result.change_points)
        found = self.unclear(f"{counted(count, 'break') if count else 'no break'} found")
        found = f"the best {counted(count, 'break')}" if self._is_told() else found
        among = f"{counted(result.n_snapshots, 'snapshot')} at level {self.alpha:g}"
        lines = [
            f"snapshot {words.at(result, result.change_points[k])}, in "
            f"{printable(result.shows_in[k])}: "
            + ", ".join(f"{name} {figure}" for name, figure in self._figures(k).items())
            for k in self._listed(_MOST_LISTED)
        ]
        lines += [f"and {count - len(lines):,} weaker: see to_frame()"] * (count > len(lines))
        return self.hinted(f"{found} among {among}", *lines, *self._asides())

    def _strength(self, score: float) -> str:
        """A score as its probability, if it has one."""
        return f"{score:.3g}" if self.result.probabilities is None else _percent(1 - 10**-score)

    def _figures(self, k: int) -> dict[str, str]:
        """What is known of one break."""
        result = self.result
        if result.probabilities is None or result.intervals is None or result.sizes is None:
            return {"score": number(result.scores[k])}
        ends = dict.fromkeys(words.when(result, end) for end in result.intervals[k])
        figures = {"interval": " to ".join(ends), "probability": _percent(result.probabilities[k])}
        figures["size"] = f"{result.sizes[k]:.0%}"
        if result.surrogate_pvalues is not None:
            figures["surrogate p"] = f"{result.surrogate_pvalues[k]:.2g}"
        return figures

    def _listed(self, most: int) -> list[int]:
        """The strongest breaks, in order of time."""
        return sorted(np.argsort(self.result.scores)[::-1][:most].tolist())

    def headline(self) -> str:
        count = len(self.result.change_points)
        if self._is_told() and count:
            return "This is the best break." if count == 1 else f"These are the best {count:,}."
        if not count:
            return self.unclear("No break was found.")
        times = {1: "once", 2: "twice"}.get(count, f"{count:,} times")
        return f"The {words.subject(self.result)} broke {times}."

    def details(self) -> list[str]:
        if self.doubt():
            return []
        pvalue = words.shown_pvalue(float(f"{self.result.pvalue:.2g}")).replace("=", "≈")
        rule = (
            f"The evidence of any break has {pvalue}. At this level, a sequence of this kind with "
            f"no break shows one about {100 * self.alpha:g}% of the time."
        )
        return [rule, *self._asides()]

    def _asides(self) -> list[str]:
        """What was allowed for, and what is not a break."""
        result, lines = self.result, []
        if weak := sum(score < result.threshold for score in result.scores):
            lines.append(f"{weak:,} of them would not have been found without being asked for.")
        if result.options["period"] == "auto" and result.period is not None:
            lines.append(f"A cycle of {result.period} snapshots was found, and allowed for.")
            seldom = isinstance(result.period, int) and result.n_snapshots < _SURE * result.period
            if seldom and not result.change_points:
                lines.append(self.spelled(_RECURRING))
        near = [
            f"{words.at(result, at)} with {self._strength(score)}"
            for at, score in result.candidates
        ]
        odd = [words.at(result, at) for at in result.outliers]
        for name, items in ("Near misses", near), ("Outliers", odd):
            more = f", and {len(items) - _MOST_ASIDE:,} more" * (len(items) > _MOST_ASIDE)
            lines += [f"{name}: {', '.join(items[:_MOST_ASIDE])}{more}."] * bool(items)
        return lines

    def settings(self) -> str:
        return "The level is calibrated by simulation, and is not exact."

    def terms(self) -> dict[str, str]:
        terms = {"Snapshot": guide.TERMS["Snapshot"], **_TERMS}
        if self.result.probabilities is None:
            return {name: terms[name] for name in ("Snapshot", "Break", "p-value")} | _OF_SCORES
        return terms if self.result.surrogate_pvalues is None else terms | _OF_SURROGATES

    def method(self) -> str:
        return (
            "The breaks were found by kaprs's own rules."
            if self.result.probabilities is None
            else _METHOD
        )

    def kernels(self) -> Any:
        return self.result.options.get("kernels") or "paper"

    def cuts(self) -> list[int]:
        return list(self.result.change_points)

    def scores(self) -> list[float]:
        return list(self.result.scores)

    def brief(self) -> dict[str, Any]:
        whole = super().brief()
        return whole | {"period": "labels"} if isinstance(self.result.period, tuple) else whole

    def columns(self) -> dict[str, Any]:
        result = self.result
        points, ends = np.array(self.cuts(), dtype=np.int64), np.reshape(result.segments, (-1, 2))
        scores = np.array(result.scores, dtype=np.float64)
        columns = {
            "change_point": points,
            "time": words.times_at(result, points),
            "score": scores,
            "rank": np.argsort(np.argsort(-scores, kind="stable")) + 1,
            "significant": scores >= result.threshold,
            "shows_in": np.array(result.shows_in, dtype=object),
            "start": ends[:-1, 0],
            "stop": ends[1:, 1],
        }
        if result.intervals is not None:
            first, last = np.array(result.intervals, dtype=np.int64).reshape(-1, 2).T
            columns["probability"] = np.array(result.probabilities, dtype=np.float64)
            columns["size"] = np.array(result.sizes, dtype=np.float64)
            columns |= {"first": first, "last": last}
            columns |= {"first_time": words.times_at(result, first)}
            columns |= {"last_time": words.times_at(result, last)}
        if result.surrogate_pvalues is not None:
            columns["surrogate_pvalue"] = np.array(result.surrogate_pvalues, dtype=np.float64)
        return columns

    def tables(self, most: int | None = None) -> list[Table]:
        result, count = self.result, len(self.result.change_points)
        if not count:
            return []
        labelled, activity = words.has_labels(result), result.activity
        header = ["snapshot", *["time"] * labelled, "shows in", *self._figures(0)]
        header += [] if activity is None else [f"{words.activity_name(result)} before", "after"]
        rows = []
        for k in self._listed(most or count):
            point = result.change_points[k]
            row = [str(point), *[words.when(result, point)] * labelled, result.shows_in[k]]
            row += self._figures(k).values()
            if activity is not None:
                row += [number(activity[a:b].mean()) for a, b in result.segments[k : k + 2]]
            rows.append(row)
        note = "" if activity is None else "Before and after are means over the two segments."
        title = "The first snapshot after each break"
        title += f": the strongest {len(rows)} of {count:,}" * (len(rows) < count)
        return [Table(title, header, rows, 2 + labelled + ("interval" in header), note)]

    def shape(self) -> tuple[int, int, float]:
        return 2, 1, 5.2

    def draw(self, axes: list[Any], *, activity: Any = None) -> None:
        draw_scores(axes[0], self.result)
        draw_timeline(axes[1], self.result, self.cuts(), activity, None, self.result.outliers)

"""The view of a result that says whether something changed, and so can head a report."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kaprs._base.options import window_ends
from kaprs._base.wording import counted, printable
from kaprs._data.selection import Data
from kaprs._present.plots.series import draw_timeline
from kaprs._present.report import guide
from kaprs._present.view import Subject, View
from kaprs._present.words import shown_pvalue
from kaprs._procedures.explain import explain
from kaprs._procedures.explain.effects import column_movement
from kaprs._results.explanation import Explanation
from kaprs._stats.nulls.permutations import rejection_count, too_few_permutations
from kaprs.kernels._adaptive import A_NODE

REVERTING = "Allowing for dependence can hide changes that revert, above all if they recur."
_BEYOND = "The estimate is at the edge of the window, so the change may lie beyond: widen it."
_METHODS = {"fast": "the fast formula (KAPf-CPD)", "joint": "the joint formula"}


class FindingView(View[Subject]):
    """A subclass gives `headline`, `draw`, and whatever differs from a test for one change."""

    result: Any
    #: Above the plot in a report.
    heading = "Where the evidence peaks"
    #: Respells the options that a caution names. The command line puts its flags there.
    spelled: Callable[[str], str] = str

    def is_clear(self) -> bool:
        """Whether the result reports a change."""
        return bool(self.result.pvalue <= self.alpha)

    def doubt(self) -> str:
        """Why the test could not have found a change, if it found none and that is so."""
        if self.is_clear():
            return ""
        if getattr(self.result, "null_distribution", None) is not None:
            # The result knows only the usual level.
            planned = self.result.options["n_permutations"]
            if not self.result.inconclusive and not rejection_count(self.alpha, planned):
                return too_few_permutations(planned, self.alpha)
        return self.result.inconclusive or ""

    def unclear(self, words: str) -> str:
        """The `words` that say that nothing was found, unless nothing could have been."""
        return "Inconclusive" + "." * words.endswith(".") if self.doubt() else words

    def cautions(self) -> list[str]:
        """What qualifies the answer."""
        lines = [self.doubt() or self.hint(), *self.result.remarks]
        return [self.spelled(line) for line in lines if line]

    def hint(self) -> str:
        """A sentence where the options may have shaped the answer more than the data did."""
        return ""

    def cuts(self) -> list[int]:
        """Where the result divides the sequence, in order."""
        return [self.result.change_point]

    def scores(self) -> list[float]:
        """The strength of each change that is explained."""
        return [0.0]

    def caption(self) -> str:
        """Beneath the plot in a report."""
        return guide.SCAN

    def plot_options(self, data: Data) -> dict[str, Any]:
        """The keywords for `draw` where the data are at hand."""
        return {}

    def explanations(self, data: Any, **keywords: Any) -> list[Explanation]:
        """One explanation for each change, between the segments that meet there."""
        cuts = [0, *self.cuts(), self.result.n_snapshots]
        return [
            self.explanation(data, point, start=start, stop=stop, **keywords)
            for start, point, stop in zip(cuts, cuts[1:], cuts[2:], strict=False)
        ]

    def explanation(self, data: Any, change_point: int, **keywords: Any) -> Explanation:
        """`explain`, with the result's own kernels and period unless others are given."""
        own = {"kernels": self.kernels(), "period": self.period()}
        found: Explanation = explain(data, change_point, **own | keywords)
        return found

    def period(self) -> Any:
        """The cycle that the result allowed for, as `explain` takes it."""
        period = self.result.options.get("period")
        return getattr(self.result, "period", None) if period == "auto" else period

    def row(self, *names: str) -> dict[str, Any]:
        """The `columns` of a result that is one finding: these fields, and the verdict."""
        verdict = {"significant": [self.is_clear()], "inconclusive": [self.doubt() or None]}
        if subject := getattr(self.result, "decided_by", None):
            verdict["decided_by"] = [subject]
        return {name: [getattr(self.result, name)] for name in names} | verdict

    def kernels(self) -> Any:
        """Those with which to explain the changes, and to show which snapshots are alike."""
        return self.result.options.get("kernels", "paper")

    def decider(self) -> str:
        """For an adaptive test of one change, the scan that decided it."""
        subject = getattr(self.result, "decided_by", None)
        if not isinstance(subject, str) or not self.is_clear():
            return ""
        which = self.spelled(": `detect_nodes` says which") * (subject == A_NODE)
        return f"It shows most clearly in {printable(subject)}{which}."

    def terms(self) -> dict[str, str]:
        """What a reader of the report needs to be told."""
        assumption = guide.DEPENDENT if self.result.lags else guide.INDEPENDENT
        kernels = guide.about_kernels(self.result.kernels)
        return guide.TERMS | {"Kernel": kernels, "What the test assumes": assumption}

    def method(self) -> str:
        """Whose method it is, for the end of a report."""
        return guide.METHOD

    def sentences(self) -> list[str]:
        lines = [*filter(None, [self.decider()]), *self.details()]
        if lags := getattr(self.result, "lags", None):
            apart = counted(lags, "snapshot")
            lines.append(f"The test allows for resemblance up to {apart} apart.")
        if self.result.options.get("period") not in (None, "auto"):
            lines.append(
                "Each snapshot is compared only with those at the same phase of the cycle."
            )
        return [*self.cautions(), *lines] if self.doubt() else [*lines, *self.cautions()]

    def settings(self) -> str:
        permuted = self.result.options.get("method", "permutation") == "permutation"
        seed = f" Seed: {self.result.options['rng']}." if permuted else ""
        return f"Kernels: {printable(', '.join(self.result.kernels))}.{seed}"

    def hinted(self, *lines: str) -> str:
        """Lines of a repr, and what qualifies them."""
        return "\n  ".join(filter(None, [*lines, self.decider(), *self.cautions()]))

    def edge_hint(self, low: int, high: int) -> str:
        """The hint for estimates from `low` to `high` that touch an end of the window."""
        n = self.result.n_snapshots
        first, last = window_ends(self.result.options["window"], n)
        return _BEYOND if first != last and (2 < first == low or high == last < n - 2) else ""

    def figures(self) -> str:
        """The p-value of a test and how it was found, for a repr."""
        result, null = self.result, self.result.null_distribution
        how = result.options["method"] if null is None else counted(len(null), "permutation")
        if result.lags is not None:
            how += f", allowing for {counted(result.lags, 'dependent lag')}"
        return f"p = {result.pvalue:.3g}, S = {result.statistic:.6g}, {how}"

    def details(self) -> list[str]:
        """The result's own sentences. By default, the score and p-value of a test."""
        result, alpha = self.result, self.alpha
        null, pvalue = result.null_distribution, shown_pvalue(result.pvalue)
        if null is None:
            chance = f"{_METHODS[result.options['method']]} gives {pvalue}."
        else:
            # The count is recovered from the p-value, since the shuffled scores are rounded.
            planned = result.options["n_permutations"]
            stopped = result.options.get("early_stopping") or 0
            count = round(result.pvalue * (planned + 1)) - 1
            if stopped and (len(null) < planned or count >= stopped):
                count = stopped
            shuffles = counted(len(null), "random reordering")
            chance = f"{f'{count:,}' if count else 'none'} of {shuffles} scored as high ({pvalue})."
        lines = [f"The score is S = {result.statistic:.6g}, and {chance}"]
        if result.pvalue > alpha and not self.doubt():
            lines.append(
                f"At the level {alpha:g} that could be chance, though a small change could hide."
            )
        return lines


class TimelineView(FindingView[Subject]):
    """For a result whose plot shows its cuts over the `activity` of the network."""

    heading, key = "When it changed", "Each dashed line is a change."

    def caption(self) -> str:
        return self.key + guide.ACTIVITY * (self.result.activity is not None)

    def plot_options(self, data: Data) -> dict[str, Any]:
        """Vectors have no edges, so the column that the changes move most stands in."""
        if not isinstance(data, np.ndarray):
            return {}
        import pandas as pd

        effects = [column_movement(np.asarray(data), cut)["effect"] for cut in self.cuts()]
        column = int(np.square(effects).sum(axis=0).argmax()) if effects else 0
        names = getattr(data, "_columns", None)
        name = f"column {column}" if names is None else names[column]
        return {"activity": pd.Series(data[:, column], name=name)}

    def draw(self, axes: list[Any], *, activity: Any = None) -> None:
        draw_timeline(axes[0], self.result, self.cuts(), activity, self.shaded())

    def shaded(self) -> tuple[int, int, str] | None:
        """The start, stop and name of one stretch to mark, in place of alternate segments."""
        return None

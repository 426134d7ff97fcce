"""One self-contained HTML page about a result."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from kaprs import _core
from kaprs._base.stored import json_ready
from kaprs._base.views import view_of
from kaprs._data.matrices import KernelMatrices
from kaprs._data.selection import Data, length_of, selected
from kaprs._present import words
from kaprs._present.finding import FindingView
from kaprs._present.report import guide
from kaprs._present.tables import Table, text
from kaprs._present.view import View
from kaprs._results.changes import Location
from kaprs._results.explanation import Explanation
from kaprs._stats.decomposition import kernel_matrices

# A picture cannot show more snapshots than this, and its matrices cost their square.
_MOST_SNAPSHOTS = 600
_MOST_NETWORK_PLOTS = 3
# So many columns may not fit on a phone, and so many on a tablet.
_WIDE, _WIDER = 5, 7


@dataclass(frozen=True)
class Page:
    """Everything that was found in one sequence."""

    title: str
    view: FindingView[Any]
    location: Location | None
    explanations: Sequence[Explanation]
    about: Sequence[str]

    def main_plot(self, data: Data) -> tuple[View[Any], dict[str, Any]]:
        """The view, and the keywords of its plot."""
        located = {} if self.location is None else {"location": self.location}
        return self.view, self.view.plot_options(data) | located

    def html(self, data: Data, cautions: Sequence[str], running: dict[str, Any]) -> str:
        """The page. `cautions` is read last, since drawing may add to it."""
        view, template = self.view, resources.files(__package__).joinpath("page.html")
        sections = [*self._evidence(data), *self._changes(), *self._matrices(data, running)]
        answer = [view.sentences()]
        if located := view_of(self.location):
            answer.append([located.headline(), *located.sentences()])
        if view.is_clear() and len(self.explanations) == 1 and len(self.explanations[0].groups):
            answer.insert(0, view_of(self.explanations[0]).gist()[:1])
        warned = "".join(_tag("p", f"Caution: {line.rstrip('.')}.") for line in cautions)
        options = json_ready(view.result.options)
        if hasattr(view.result, "kernels"):
            options["kernels"] = ", ".join(view.result.kernels)
        elif isinstance(chosen := view.result.options.get("kernels"), tuple):
            options["kernels"] = ", ".join(getattr(own, "name", str(own)) for own in chosen)
        if isinstance(options.get("period"), list):
            options["period"] = "a label for each snapshot"
        used = (f"{name}: {value}" for name, value in options.items() if value is not None)
        return Template(template.read_text(encoding="utf-8")).substitute(
            title=text(self.title),
            about=text(self.about[0]),
            clarity="clear" if view.is_clear() else "unclear",
            headline=text(view.headline()),
            answer="".join(_tag("p", " ".join(lines)) for lines in answer),
            cautions=warned and f'<div class="caution">{warned}</div>',
            sections="\n".join(sections),
            terms="\n".join(
                _tag("dt", key) + _tag("dd", said) for key, said in view.terms().items()
            ),
            notes="\n".join(_tag("p", line, "quiet") for line in self.about[1:]),
            method=text(view.method()),
            version=_core.__version__,
            options=text("; ".join(used)),
        )

    def _evidence(self, data: Data) -> list[str]:
        caption = self.view.caption() + guide.CONFIDENCE * (self.location is not None)
        figure = _figure(*self.main_plot(data), caption)
        return [_tag("h2", self.view.heading), figure, *map(_table, self.view.tables())]

    def _changes(self) -> list[str]:
        if not self.explanations:
            return []
        clear = self.view.is_clear()
        parts = [_tag("h2", "What changed" if clear else "What differs most")]
        if not clear:
            parts.append(_tag("p", "The test found nothing clear, so all of this may be chance."))
        parts.append(_tag("p", " ".join(guide.EFFECTS), "quiet"))
        if len(self.explanations) == 1:
            return parts + _explanation(self.explanations[0], drawn=True)
        strongest = np.argsort(self.view.scores())[::-1][:_MOST_NETWORK_PLOTS]
        for k, explanation in enumerate(self.explanations):
            name = f"Change {k + 1}, at {words.snapshot(explanation, explanation.change_point)}"
            first = k == strongest[0]
            parts.append("<details open>" if first else "<details>")
            parts.append(_tag("summary", name + ": the highest score" * int(first)))
            parts += [*_explanation(explanation, drawn=k in strongest), "</details>"]
        return parts

    def _matrices(self, data: Data, running: dict[str, Any]) -> list[str]:
        n, caption = length_of(data), guide.MATRICES
        if n < 2:
            return []
        count = min(n, _MOST_SNAPSHOTS)
        shown = np.arange(count, dtype=np.int64) * n // count
        if count < n:
            caption += f" Of the {n:,} snapshots, {count} evenly spaced ones are shown."
        found = kernel_matrices(selected(data, shown), kernels=self.view.kernels(), **running)
        times = self.view.result.snapshot_times
        matrices = KernelMatrices._wrap(found._matrices, shown if times is None else times[shown])
        cuts = np.searchsorted(shown, self.view.cuts())
        figure = _figure(view_of(matrices), {"change_points": cuts}, caption)
        return [_tag("h2", "Which snapshots are alike"), figure]


def _explanation(explanation: Explanation, drawn: bool) -> list[str]:
    view = view_of(explanation)
    said = _tag("p", " ".join(view.gist())) + _tag("p", f"This sets {view.sides()}.", "quiet")
    figures = [_figure(picture, {}, picture.caption()) for picture in view.pictures() * drawn]
    return [said, *figures, *map(_table, view.tables())]


def _tag(name: str, content: Any, kind: str = "") -> str:
    """An element around escaped text."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{text(content)}</{name}>"


def _table(table: Table) -> str:
    note = _tag("p", table.note, "quiet") if table.note else ""
    count, n_figures = len(table.header), len(table.header) - table.n_labels
    # Where it would not fit, each row has its labels on one line and its figures beneath.
    kind = "table" + " wide" * (count >= _WIDE) + " few" * (count < _WIDER)
    in_a_line = n_figures if n_figures <= 5 else 4
    shares = f"--columns:{count};--labels:{table.n_labels or 1};--figures:{in_a_line}"
    return f'<div class="{kind}" style="{shares}">{table.as_html()}{note}</div>'


def _figure(view: View[Any], keywords: dict[str, Any], caption: str) -> str:
    from kaprs._present.plots.figures import rendered

    def address(narrow: bool) -> str:
        # The captions name colours, and the page is white whatever the user's own style.
        picture = rendered([(view, keywords)], "svg", narrow=narrow, plain=True)
        return f"data:image/svg+xml;base64,{base64.b64encode(picture).decode('ascii')}"

    # Shrunk to a phone, the text of the wide picture would be too small to read.
    narrow = f'<source media="screen and (max-width: 40rem)" srcset="{address(True)}">'
    image = f'<picture>{narrow}<img alt="A plot, described below" src="{address(False)}"></picture>'
    return f"<figure>{image}{_tag('figcaption', caption)}</figure>"

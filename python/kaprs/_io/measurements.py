"""A table with a column for each measurement, as a data frame."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from kaprs._base.wording import counted, listed, quoted
from kaprs._convert import columns
from kaprs._convert.cells import SPREADSHEET_ERRORS, is_integer, kind_of
from kaprs._convert.labels import numbered_repeats
from kaprs._convert.options import Options
from kaprs._convert.signals import clocks, dating
from kaprs._convert.signals.recording import positions_of
from kaprs._convert.tables.table import Table
from kaprs._io.formats import Format
from kaprs._io.streams import File

_MISSING = ["", "na", "n/a", "nan", "-nan", "nd", "null", "none", "<na>", "-", "--", ".", "..", "?"]
_MISSING += [error.casefold() for error in SPREADSHEET_ERRORS]
_MOST_HEADINGS, _MOST_TOTALS, _JUDGED_CELLS = 3, 10, 100
_NUMBERED = "The first row numbers the columns: if it is a sample, use `header=False`."
_REMARKED = "The comment above the numbers names the columns: if it does not, use `header=False`."


@dataclass
class Measurements:
    """Numbers are parsed, with NaN where one is missing. Dates are still text."""

    frame: Any
    #: With columns given by their labels, since the frame lacks those that are empty.
    options: Options
    where: Callable[[int], str] | None = None
    notes: list[str] = field(default_factory=list)


def measurements_of(file: File, form: Format, options: Options) -> Measurements:
    """The table in a file."""
    notes = []
    if form.frame:
        frame = form.frame(file, options)
        first = [str(cell) for cell in frame.iloc[0]] if len(frame) else []
        unnamed = [str(name) for name in frame.columns] == [str(n) for n in range(len(first))]
        if options.header is None and "header" in form.options and unnamed and _counts(first):
            frame, notes = form.frame(file, replace(options, header=True)), [_NUMBERED]
        return Measurements(frame, options, notes=notes)
    if not form.table:
        raise ValueError("the file holds no table of numbers")
    table = form.table(file, options, 2)
    if not table.sample or not len(table.sample[0]):
        raise ValueError("the table has no rows")
    first = [str(column.iloc[0]) for column in table.sample]
    # A lone word is no header to the readers of text, which expect two columns or more.
    named = table.kinds == ["number"] and _is_word(first[0])
    if options.header is None and table.names is None and (named or _counts(first)):
        table = form.table(file, replace(options, header=True), 2)
        notes = [] if named else [_NUMBERED]
        if not table.sample or not len(table.sample[0]):
            raise ValueError("the table has no rows")
    elif table.names is None and table.remarked:
        table.names, notes = table.remarked, [_REMARKED]
    return _parsed(table, options, notes)


def _counts(cells: list[str]) -> bool:
    """Whether cells are 0, 1, 2 or 1, 2, 3 and so on, besides any names of other columns."""
    numbers = [cell.strip() for cell in cells if kind_of(cell) not in ("text", "empty")]
    count = len(numbers)
    return count > 1 and any(numbers == [str(n + first) for n in range(count)] for first in (0, 1))


def _parsed(table: Table, options: Options, notes: list[str]) -> Measurements:
    labels, n_headings = _labels(table, notes)
    present = [
        at for at, kind in enumerate(table.kinds) if kind != "empty" or labels[at] not in ("", at)
    ]
    options, unused = _by_label(labels, options)
    verbatim = [
        at
        for at in present
        if _is_text_clock(table.kinds[at], labels[at], table.sample[at].iloc[n_headings:], options)
    ]
    # A clock tells the order of the rows even where it is left out.
    timing = [at for at in present if table.kinds[at] == "number" and clocks.names_time(labels[at])]
    wanted = [
        at
        for at in present
        if at not in verbatim and (at not in unused or at in timing or labels[at] == options.time)
    ]
    if not wanted:
        raise ValueError("the table has no column of numbers")
    series = table.load([], [*wanted, *verbatim])
    dated = [series[at] for at in verbatim if table.kinds[at] in ("date", "clock")]
    stop = _before_totals(dated[0], notes) if dated else None
    below = {at: column.iloc[n_headings:stop] for at, column in series.items()}
    kept = n_headings + _filled_rows(below, wanted, options, notes)

    def where(row: int) -> str:
        return table.where(kept[row])

    found: dict[int, Any] = {at: np.full(len(kept), np.nan) for at in present}
    found |= {at: series[at].iloc[kept].reset_index(drop=True) for at in verbatim}
    for at in wanted:
        role = f"value of {quoted(labels[at])}" if table.names else f"value of column {at}"
        column = columns.Column(series[at].iloc[kept], role, where)
        try:
            found[at] = _numbers(column, options.decimal, table.separator)
        except ValueError as error:
            advice = ": if the column is no measurement, `exclude` it" * (table.kinds[at] == "text")
            raise ValueError(f"{error}{advice}") from None
    frame = pd.DataFrame(found).set_axis([labels[at] for at in present], axis=1)
    return Measurements(frame, options, where, notes)


def _labels(table: Table, notes: list[str]) -> tuple[list[Any], int]:
    """The columns' labels, and how many rows of words lie between the header and the numbers."""
    if table.names is None:
        return list(range(len(table.kinds))), 0
    labels, count = list(table.names), 0
    typed = [at for at, kind in enumerate(table.kinds) if kind not in ("text", "empty")]
    for row in zip(*(column.iloc[:_MOST_HEADINGS] for column in table.sample), strict=True):
        cells = [str(cell).strip() for cell in row]
        kinds = {kind_of(cells[at]) for at in typed if cells[at].casefold() not in _MISSING}
        if kinds != {"text"} and not _numbers_a_level(table, labels, cells):
            break
        count += 1
        # pandas writes a row for each level of its columns, and then one that names the index.
        if not any(cells[1:]):
            labels[0] = cells[0]
        elif len(set(labels)) < len(labels):
            labels = [f"{label} {cell}".strip() for label, cell in zip(labels, cells, strict=True)]
    if count:
        notes.append(f"Took {counted(count, 'more row')} of words as part of the header.")
    named = [at for at, label in enumerate(labels) if label]
    distinct = dict(zip(named, numbered_repeats([labels[at] for at in named]), strict=True))
    if changed := [name for at, name in distinct.items() if name != labels[at]]:
        notes.append(f"Names that repeat got a number: {listed(changed)}.")
    return [distinct.get(at, "") for at in range(len(labels))], count


def _numbers_a_level(table: Table, labels: list[str], cells: list[str]) -> bool:
    """Whether whole numbers tell apart the columns of one name, and are unlike the samples."""
    distinct = len(set(labels)) < len(labels) == len(set(zip(labels, cells, strict=True)))
    if not (distinct and all(map(is_integer, cells[1:]))):
        return False
    below = (map(str, column.iloc[1:_JUDGED_CELLS]) for column in table.sample[1:])
    fractions = all(any(re.search(r"[.,]\d", cell) for cell in column) for column in below)
    counts = Counter(labels)
    repeating = len(set(cells)) < len(cells) and all(counts[label] > 1 for label in labels[1:])
    return fractions or repeating or kind_of(cells[0]) != table.kinds[0]


def _by_label(labels: list[Any], options: Options) -> tuple[Options, set[int]]:
    """The options with labels in place of positions, and the columns that they leave out."""
    excluded = positions_of(labels, options.exclude, "exclude")
    included = positions_of(labels, options.include, "include")
    unused, changes = set(excluded), dict[str, Any](exclude=[labels[at] for at in excluded])
    if options.include is not None:
        unused |= set(range(len(labels))) - set(included)
        changes["include"] = [labels[at] for at in included]
    if options.time is not None:
        at = dating.position_of(pd.DataFrame(columns=labels), options.time)
        changes["time"] = labels[at or 0]  # pandas writes its index first.
    return replace(options, **changes), unused


def _is_text_clock(kind: str, label: Any, sample: Any, options: Options) -> bool:
    if label == options.time and options.time_format is not None:
        return True
    if kind != "text":
        return kind in ("date", "clock")
    return label == options.time or bool(clocks.clocks_of(sample.to_frame(label)))


def _before_totals(dates: Any, notes: list[str]) -> int:
    """The number of rows before those at the end that have a word, such as Total, for a date."""
    stop = len(dates)
    while stop > max(1, len(dates) - _MOST_TOTALS) and _is_word(str(dates.iloc[stop - 1])):
        stop -= 1
    if stop < len(dates):
        notes.append(f"Skipped the rows from {quoted(dates.iloc[stop])} on, which have no date.")
    return stop


def _is_word(cell: str) -> bool:
    return kind_of(cell) == "text" and cell.strip().casefold() not in [*_MISSING, "nat"]


def _filled_rows(
    series: dict[int, Any], wanted: list[int], options: Options, notes: list[str]
) -> Any:
    """The rows that hold a number. A gap that is to be skipped keeps its place in time."""
    rows = np.arange(len(series[wanted[0]]))
    blank = columns.blank_rows([series[at] for at in wanted])
    void = columns.blank_rows(list(series.values())) if len(blank) else blank
    filled = np.delete(rows, blank)
    if options.gaps != "skip" or not len(filled):
        if len(blank) > len(void):
            notes.append(f"Skipped {counted(len(blank) - len(void), 'row')} with only a time.")
        return filled
    return np.delete(rows, void) if len(series) > len(wanted) else rows[filled[0] : filled[-1] + 1]


def _numbers(column: columns.Column, decimal: str | None, separator: str | None) -> Any:
    cells = column.cells
    if cells.dtype.kind in "biuf":
        return columns.numbers(column, decimal, separator)
    codes, texts = pd.factorize(cells.to_numpy(dtype=object))
    absent = np.array([*(str(text).strip().casefold() in _MISSING for text in texts), True])[codes]
    signs = {"".join(clocks.CURRENCY.findall(str(text))) for text in texts[:_JUDGED_CELLS]} - {""}
    if len(signs) == 1 and len(sign := signs.pop()) == 1:  # No measure depends on the unit.
        cells = cells.astype(str).str.replace(sign, "", regex=False).str.strip()
        column = replace(column, cells=cells)
    if not absent.any():
        return columns.numbers(column, decimal, separator)
    rows, values = np.flatnonzero(~absent), np.full(len(cells), np.nan)
    if len(rows):
        present = columns.Column(cells.iloc[rows], column.role, lambda at: column.where(rows[at]))
        values[rows] = columns.numbers(present, decimal, separator)
    return values

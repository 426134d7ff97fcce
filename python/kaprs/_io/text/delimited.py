"""Tables in text files. pandas parses them, and the csv module those with irregular lines."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from kaprs._base.warnings import warn
from kaprs._base.wording import counted
from kaprs._convert.cells import is_integer
from kaprs._convert.options import Options
from kaprs._convert.tables.table import SAMPLE_ROWS, Table
from kaprs._io.streams import BLOCK, File
from kaprs._io.text import parsing
from kaprs._io.text.layout import Layout, Record, records
from kaprs._io.text.sniffing import sniff

_SNIFFED_LINES = 200
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "blanks"}


class TextTable(Table):
    """A delimited file, of which only the start is read until columns are asked for."""

    is_text = True
    _line = "line"

    def __init__(self, file: File, options: Options, narrowest: int = 3) -> None:
        self._file, self._encoding, self._decimal = file, options.encoding, options.decimal
        head, filled, quotes = [], 0, 0
        for line in file.lines(self._encoding):
            head.append(line)
            if quotes % 2 or line[0] not in "#%\n":
                quotes += line.count('"')
                filled += quotes % 2 == 0  # A quoted cell may run over many lines.
            if filled == _SNIFFED_LINES or len(head) == 100 * _SNIFFED_LINES:
                break
        self._layout = layout = self._laid_out(head, options, narrowest)
        self.names, self.kinds, self.notes = layout.header, layout.kinds, layout.notes
        self.separator, self.konect = layout.separator, layout.konect
        self.remarked = layout.remarked
        self._n_comments = 0
        rows = [cells for _, cells in _first_rows(self._rows(), 8 * BLOCK)]
        self._whole = rows if len(rows) < SAMPLE_ROWS and self._exhausted else None
        self.sample = self._columns(rows)

    @property
    def text(self) -> File:
        """What is parsed, which for a sheet is not the file that holds it."""
        return self._file

    def _laid_out(self, head: list[str], options: Options, narrowest: int) -> Layout:
        return sniff(head, options, narrowest)

    def load(self, labels: Collection[int], values: Collection[int]) -> dict[int, Any]:
        columns = self.sample if self._whole is not None else self._parse(labels, values)
        if self._n_comments:
            self.notes.append(f"Skipped {counted(self._n_comments, 'comment')} among the rows.")
        self.notes += decoding_notes(self._file)
        return {column: columns[column] for column in (*labels, *values)}

    def where(self, row: int) -> str:
        found = next(itertools.islice(self._rows(), row, None), None)
        return f"{self._line} {found[0]:,}" if found else super().where(row)

    def _rows(self) -> Iterator[Record]:
        """Every row, checked, and padded to the table's width."""
        layout, width = self._layout, self._layout.width
        self._n_comments, self._exhausted = 0, False
        lines = self._file.lines(self._encoding)
        for number, cells in records(lines, layout.separator, layout.skipped):
            if layout.is_comment(cells):
                self._n_comments += 1
                continue
            if len(cells) != width:
                # Between blanks, a missing cell moves the rest into the wrong columns.
                if "".join(cells[width:]).strip() or (layout.separator == " " and any(cells)):
                    raise ValueError(self._wrong_width(number, len(cells)))
                cells = (cells + [""] * width)[:width]
            yield number, cells
        self._exhausted = True

    def _wrong_width(self, line: int, found: int) -> str:
        separator = _SEPARATOR_NAMES.get(self._layout.separator, repr(self._layout.separator))
        return (
            f"line {line:,} has {counted(found, 'cell')} where the table has "
            f"{counted(self._layout.width, 'column')}, separated by {separator}: correct the "
            "line, quote cells that hold the separator, or give another `separator`"
        )

    def _columns(self, rows: list[list[str]]) -> list[Any]:
        grid = np.array(rows, dtype=object).reshape(len(rows), self._layout.width)
        return [pd.Series(column, dtype=object) for column in grid.T]

    def _parse(self, labels: Collection[int], values: Collection[int]) -> Any:
        """Try the quickest way first: numbers as numbers, then all as text, then line by line."""
        typed = {column: self._type(column, column in labels) for column in (*labels, *values)}
        for types in (typed, dict.fromkeys(typed, "verbatim")):
            try:
                return parsing.parse(self._file, self._encoding, self._layout, types)
            except (parsing.IrregularError, pd.errors.ParserError, OverflowError, IndexError):
                continue  # The careful reading below meets any real fault again, and locates it.
        return self._columns([cells for _, cells in self._rows()])

    def _type(self, column: int, is_label: bool) -> str:
        if all(is_integer(cell.strip()) for cell in self.sample[column].iloc[:1000]):
            return "label" if is_label else "integer"
        if self.kinds[column] != "number":
            return "words"
        # Between semicolons, 1.234 may be more than a thousand.
        plain = self.separator != ";" and self._decimal != "," and not is_label
        return "number" if plain else "verbatim"


def between_double_colons(file: File, options: Options, narrowest: int = 3) -> TextTable:
    """A table like MovieLens' 1::1193::5::978300760."""
    if options.separator not in (None, "::"):
        return TextTable(file, options, narrowest)
    tabbed = _Tabbed(file.name, file.size, file.opener)
    return TextTable(tabbed, replace(options, separator="\t"), narrowest)


class _Tabbed(File):
    def blocks(self, encoding: str | None) -> Iterator[str]:
        return (block.replace("::", "\t") for block in super().blocks(encoding))


def decoding_notes(file: File) -> list[str]:
    """What to tell, and to warn of, once a file's text has been read."""
    if not file.legacy_text:
        return []
    warn(
        "the text is not UTF-8, and was read as Windows-1252: if labels look wrong, give its "
        "`encoding`"
    )
    return ["The text is not UTF-8, and was read as Windows-1252."]


def _first_rows(rows: Iterator[Record], n_characters: int) -> Iterator[Record]:
    """The first rows, up to a number of rows and of characters."""
    for row in itertools.islice(rows, SAMPLE_ROWS):
        yield row
        n_characters -= sum(map(len, row[1]))
        if n_characters < 0:
            return

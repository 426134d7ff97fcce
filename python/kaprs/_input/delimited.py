"""Tables in text files. pandas parses them, and the csv module those with irregular lines."""

import itertools
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from kaprs._input.cells import is_integer
from kaprs._input.layout import Record, records, sniff
from kaprs._input.options import Options
from kaprs._input.streams import BLOCK, File
from kaprs._input.tables import SAMPLE_ROWS, Table
from kaprs._input.wording import counted
from kaprs._warnings import warn

_SNIFFED_LINES = 200
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "blanks"}


class _IrregularError(Exception):
    """The quick way of parsing would lose something."""


class TextTable(Table):
    """A delimited file, of which only the start is read until columns are asked for."""

    is_text = True

    def __init__(self, file: File, options: Options, narrowest: int = 3) -> None:
        self._file, self._encoding = file, options.encoding
        head, filled = [], 0
        for line in file.lines(self._encoding):
            head.append(line)
            filled += line[0] not in "#%\n"
            if filled == _SNIFFED_LINES or len(head) == 100 * _SNIFFED_LINES:
                break
        self._layout = layout = sniff(head, options, narrowest)
        self.names, self.kinds, self.notes = layout.header, layout.kinds, layout.notes
        self.separator, self.konect = layout.separator, layout.konect
        self._n_comments = 0
        rows = [cells for _, cells in _within(self._rows(), 8 * BLOCK)]
        self._whole = rows if len(rows) < SAMPLE_ROWS and self._exhausted else None
        self.sample = self._columns(rows)

    def load(self, labels: Collection[int], values: Collection[int]) -> dict[int, Any]:
        columns = self.sample if self._whole is not None else self._parse(labels, values)
        if self._n_comments:
            self.notes.append(f"Skipped {counted(self._n_comments, 'comment')} among the rows.")
        if self._file.legacy_text:
            self.notes.append("The text is not UTF-8, and was read as Windows-1252.")
            warn(
                "the text is not UTF-8, and was read as Windows-1252: if labels look wrong, "
                "give its `encoding`"
            )
        return {column: columns[column] for column in (*labels, *values)}

    def where(self, row: int) -> str:
        found = next(itertools.islice(self._rows(), row, None), None)
        return f"line {found[0]:,}" if found else super().where(row)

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
        text: dict[int, Any] = dict.fromkeys((*labels, *values), object)
        typed = {column: self._type(column, column in labels) for column in text}
        for types in [typed, text] if typed != text else [text]:
            try:
                return self._with_pandas(types, any(types[at] is not object for at in labels))
            except (_IrregularError, ValueError, OverflowError, TypeError):
                continue  # The careful reading below meets any real fault again, and locates it.
        return self._columns([cells for _, cells in self._rows()])

    def _type(self, column: int, is_label: bool) -> Any:
        cells = [cell.strip() for cell in self.sample[column].iloc[:1000]]
        if all(map(is_integer, cells)):
            return np.int64
        # Between semicolons, 1.234 may be more than a thousand.
        if is_label or self.kinds[column] != "number" or self.separator == ";":
            return object
        return np.float64

    def _with_pandas(self, types: dict[int, Any], watch_zeros: bool) -> Any:
        layout, width = self._layout, self._layout.width
        blocks = _after(self._file.blocks(self._encoding), layout.skipped)
        unused = dict.fromkeys(range(width + 1), "S1")
        # Integers are left to inference, because a declared type would accept "1.0" and "1e3".
        integers = [column for column, kind in types.items() if kind is np.int64]
        declared: Any = {at: kind for at, kind in (unused | types).items() if at not in integers}
        pieces = []
        # The spare column shows rows with a cell too many, which pandas may cut short silently.
        with pd.read_csv(
            _Watched(blocks, layout.separator, watch_zeros),  # type: ignore[call-overload]
            sep=r"\s+" if layout.separator == " " else layout.separator,
            header=None,
            names=range(width + 1),
            dtype=declared,
            na_filter=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=max(1000, 2**20 // (width + 1)),
        ) as reader:
            for chunk in reader:
                last = chunk[width - 1].to_numpy()
                short = layout.separator == " " and last.dtype.kind in "OS" and not all(last)
                if short or any(chunk[width].to_numpy().astype("S1").tobytes().strip(b"\0")):
                    raise _IrregularError
                if any(chunk[at].dtype != np.int64 for at in integers):
                    raise _IrregularError
                pieces.append({column: chunk[column].to_numpy() for column in types})
        return {
            column: pd.Series(
                np.concatenate([piece.pop(column) for piece in pieces]), dtype=kind, copy=False
            )
            for column, kind in types.items()
        }


class _Watched:
    """A stream for pandas that stops at comments, and at labels such as 007 that 7 would hide."""

    def __init__(self, blocks: Iterator[str], separator: str, watch_zeros: bool) -> None:
        self._blocks, self._separator, self._watch_zeros = blocks, separator, watch_zeros

    def __iter__(self) -> Iterator[str]:
        return self._blocks

    def read(self, size: int = -1) -> bytes:
        block = next(self._blocks, "").encode()
        for mark in (b"#", b"%"):
            if mark in block and (block.startswith(mark) or b"\n" + mark in block):
                raise _IrregularError
        if self._watch_zeros and _has_padded_integer(block, self._separator):
            raise _IrregularError
        return block


def _has_padded_integer(block: bytes, separator: str) -> bool:
    """Whether a cell may start with a plus sign, "-0", or a zero and another digit."""
    codes = np.frombuffer(b"\n\n" + block, np.uint8)
    before, here, after = codes[1:-2], codes[2:-1], codes[3:]
    suspect = (here == ord("0")) & (after - np.uint8(ord("0")) < 10)
    if b"+" in block or b"-" in block:
        suspect |= (here == ord("+")) | ((here == ord("-")) & (after == ord("0")))
    places = np.flatnonzero(suspect & (before - np.uint8(ord("0")) >= 10))
    previous = before[places]
    if separator != " ":  # A blank after a digit lies within a cell, as in a date with its time.
        previous = previous[(previous != ord(" ")) | (codes[places] - np.uint8(ord("0")) >= 10)]
    return bool(np.isin(previous, list(f'{separator}\n\t" '.encode())).any())


def _after(blocks: Iterator[str], n_lines: int) -> Iterator[str]:
    for block in blocks:
        if n_lines:
            *skipped, block = block.split("\n", n_lines)
            n_lines -= len(skipped)
        if block:
            yield block


def _within(rows: Iterator[Record], n_characters: int) -> Iterator[Record]:
    """The first rows, up to a number of rows and of characters."""
    for row in itertools.islice(rows, SAMPLE_ROWS):
        yield row
        n_characters -= sum(map(len, row[1]))
        if n_characters < 0:
            return

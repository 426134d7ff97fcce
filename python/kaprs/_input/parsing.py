"""Whole columns of a regular text table, parsed by pandas."""

import codecs
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from kaprs import _core
from kaprs._input import limits
from kaprs._input.layout import Layout
from kaprs._input.streams import BLOCK, File

_NOT_PLAIN = (False, True)


class IrregularError(Exception):
    """This way of parsing would lose something."""


def parse(
    file: File, encoding: str | None, layout: Layout, types: dict[int, str]
) -> dict[int, Any]:
    """Columns by type: "label" (an integer), "integer", "number", "words" or "verbatim".

    All but the last are left to pandas' inference and checked afterwards, which is many times
    quicker than declaring them.
    """
    width, watch = layout.width, "label" in types.values()
    source: Any = _Watched(_after(file.blocks(encoding), layout.skipped), layout, watch)
    plain, indented = _inspect(file, layout, watch) if file.path and not encoding else _NOT_PLAIN
    if plain:
        source = file.path  # pandas is quicker with a path, and may use several threads.
    declared: Any = {at: "S1" for at in range(width + 1) if at not in types}
    declared |= {at: object for at, kind in types.items() if kind == "verbatim"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            source,
            sep=r"\s+" if layout.separator == " " else layout.separator,
            skiprows=layout.skipped if plain else 0,
            header=None,
            # The spare column shows rows with a cell too many, which may be cut short silently.
            names=range(width + 1),
            dtype=declared,
            na_filter=False,
            skipinitialspace=indented,
            compression=None,
        )
    if _is_filled(frame[width]).any() or not all(_fits(frame[at], types[at]) for at in types):
        raise IrregularError
    if layout.separator == " " and not _is_filled(frame[width - 1]).all():
        raise IrregularError
    return {column: frame[column] for column in types}


def _is_filled(column: Any) -> Any:
    if column.dtype.kind in "iuf":
        return np.True_
    if column.dtype.kind == "S":
        return column.to_numpy().view(np.uint8) != 0
    return column.to_numpy(dtype=bool) if column.dtype == object else column != ""


def _fits(column: Any, kind: str) -> bool:
    if kind in ("words", "verbatim"):
        return bool(pd.api.types.infer_dtype(column) == "string")
    return bool(column.dtype == np.int64 or (kind == "number" and column.dtype == np.float64))


def _survey(block: bytes, layout: Layout, watch_integers: bool) -> tuple[bool, bool]:
    """Whether there are control characters, and cells that start with a space.

    Raises for comments, and for 007 where it would become 7.
    """
    remark, padded, control, indented = _core.survey_text(block, ord(layout.separator))
    if remark or (padded and watch_integers):
        raise IrregularError
    return control, indented


def _inspect(file: File, layout: Layout, watch_integers: bool) -> tuple[bool, bool]:
    """Whether the stored bytes are UTF-8 that needs no repair, and if spaces must be skipped."""
    limits.check_bytes(file.size)
    any_indented = False
    with file.opener() as stream:
        if stream.read(512) != file.head(512):
            return _NOT_PLAIN
        _core.require_memory(2.0 * file.size, "the table")
        stream.seek(0)
        for _ in range(layout.skipped):
            line = stream.readline(BLOCK).removeprefix(codecs.BOM_UTF8)
            odd = len(line) == BLOCK or line.count(b'"') % 2 or _core.survey_text(line, 0)[2]
            if odd or not _is_clean(line):
                return _NOT_PLAIN
        while block := stream.read(BLOCK):
            block += (rest := stream.readline(BLOCK))
            control, indented = _survey(block, layout, watch_integers)
            if control or len(rest) == BLOCK or not _is_clean(block):
                return _NOT_PLAIN
            any_indented |= indented
    return True, any_indented


def _is_clean(block: bytes) -> bool:
    try:
        return block.isascii() or "\ufeff" not in block.decode()
    except UnicodeDecodeError:
        return False


class _Watched:
    """Decoded text as a stream for pandas, surveyed on its way."""

    def __init__(self, blocks: Iterator[str], layout: Layout, watch_integers: bool) -> None:
        self._blocks, self._layout, self._watch_integers = blocks, layout, watch_integers

    def __iter__(self) -> Iterator[str]:
        return self._blocks

    def read(self, size: int = -1) -> bytes:
        block = next(self._blocks, "").encode()
        _survey(block, self._layout, self._watch_integers)
        return block


def _after(blocks: Iterator[str], n_lines: int) -> Iterator[str]:
    for block in blocks:
        if n_lines:
            *skipped, block = block.split("\n", n_lines)
            n_lines -= len(skipped)
        if block:
            yield block

"""JSON with a record for each event: one on each line, one after another, or all in a list."""

import itertools
import json
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

from kaprs import _core
from kaprs._convert.options import Options
from kaprs._convert.tables.names import HOSTS, couple
from kaprs._convert.tables.table import SAMPLE_ROWS, Table, kind_of_column
from kaprs._io.streams import File
from kaprs._io.text import zeek
from kaprs._io.text.delimited import decoding_notes

#: Where some records stand in the file, and those records.
Batch = tuple[list[int], list[Any]]

_START = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[.*,.*\][ \t]*\n\s*\[.*,.*\][ \t]*(\n|$)')
_SPREAD = re.compile(r"\s*(\[\s*\{|\{[ \t]*\n)")
_BLANKS = re.compile(r"\s+")
_MOST_COLUMNS, _DEEPEST = 1000, 8


def owns(file: File) -> Any:
    """Whether the file starts with an object, a list of objects, or a list on each line."""
    return _START.match(file.opening)


class JsonTable(Table):
    """The fields of the first records are the columns. Nested ones are named like "user.id"."""

    between_hosts = has_lists = has_written_labels = True

    def __init__(self, file: File, options: Options, narrowest: int = 3) -> None:
        self._file, self._encoding, self.notes = file, options.encoding, []
        self._document = self._decoded() if _SPREAD.match(file.opening) else None
        records = itertools.chain.from_iterable(records for _, records in self._batches())
        first = list(itertools.islice(records, SAMPLE_ROWS))
        if len(first) == 1 and _holds_tables(first[0]):
            raise ValueError(
                "this JSON is one document, and no list of events: save a record for each, as "
                'with `to_json(orient="records", lines=True)` in pandas, or load it yourself'
            )
        self._paths = list(itertools.islice(_paths(first), _MOST_COLUMNS))
        self.names = [".".join(map(str, path)) for path in self._paths]
        if first and isinstance(first[0], list):
            self.names = None
        elif couple(self.names, range(len(self.names)), HOSTS):
            self.own_time = zeek.time_among(self.names)
        self.sample = [_series([_packed(_field(first, path))]) for path in self._paths]
        self.kinds = [kind_of_column(column) for column in self.sample]

    def load(self, labels: Collection[int], values: Collection[int]) -> dict[int, Any]:
        pieces: dict[int, list[Any]] = {column: [] for column in (*labels, *values)}
        for _, records in self._batches():
            for column, found in pieces.items():
                found.append(_packed(_field(records, self._paths[column])))
        self.notes += decoding_notes(self._file)
        return {column: _series(pieces.pop(column), column in labels) for column in [*pieces]}

    def where(self, row: int) -> str:
        numbers = itertools.chain.from_iterable(numbers for numbers, _ in self._batches())
        number = next(itertools.islice(numbers, row, None))
        return f"{'line' if self._document is None else 'record'} {number:,}"

    def _batches(self) -> Iterator[Batch]:
        kind, unit = None, "line" if self._document is None else "record"
        for numbers, records in self._lines() if self._document is None else [self._document]:
            kind = kind or (list if records and isinstance(records[0], list) else dict)
            if set(map(type, records)) - {kind}:
                number = next(
                    n for n, x in zip(numbers, records, strict=True) if type(x) is not kind
                )
                raise ValueError(f"{unit} {number:,} is not a JSON record like the first")
            yield numbers, records

    def _lines(self) -> Iterator[Batch]:
        n_lines = 0
        for block in self._file.blocks(self._encoding):
            lines = block.split("\n")[:-1]
            numbers = [at for at, line in enumerate(lines, n_lines + 1) if line.strip()]
            filled = [lines[at - n_lines - 1] for at in numbers]
            n_lines += len(lines)
            try:  # One call for all is several times quicker.
                records = json.loads("[" + ",\n".join(filled) + "]")
            except (ValueError, RecursionError):
                records = []
            if len(records) != len(filled):
                records = list(map(_record, numbers, filled))
            if records:
                yield numbers, records

    def _decoded(self) -> Batch:
        content = self._file.content()
        _core.require_memory(12.0 * len(content), "the JSON")
        records, decoder = [], json.JSONDecoder()
        try:
            text = content.decode(self._encoding or json.detect_encoding(content))
        except (UnicodeError, LookupError):
            raise ValueError(
                "the text of this JSON cannot be decoded: give its `encoding`"
            ) from None
        text, at = text.removeprefix("\ufeff").rstrip(), 0
        try:
            while at < len(text):
                blanks = _BLANKS.match(text, at)
                value, at = decoder.raw_decode(text, blanks.end() if blanks else at)
                records += value if isinstance(value, list) else [value]
        except (ValueError, RecursionError) as error:
            raise ValueError(f"the JSON is damaged or cut short ({error})") from None
        return list(range(1, len(records) + 1)), records


def _record(number: int, line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", error)
        raise ValueError(f"line {number:,} is damaged JSON, or cut short ({reason})") from None


def _holds_tables(record: Any) -> bool:
    """Whether a lone record is like networkx's node-link data, or a data frame by columns."""
    values = list(record.values() if isinstance(record, dict) else record)
    lists = [value for value in values if isinstance(value, list)]
    nested = any(isinstance(item, list | dict) for value in lists for item in value)
    return nested or all(isinstance(value, list | dict) for value in values)


def _paths(records: list[Any], depth: int = 0) -> Iterator[tuple[Any, ...]]:
    """The keys that lead to each field, in the order of their first appearance."""
    if not depth and records and isinstance(records[0], list):
        yield from ((at,) for at in range(max(map(len, records))))
        return
    for key in dict.fromkeys(itertools.chain.from_iterable(records)):
        inner = [value for record in records if isinstance(value := record.get(key), dict)]
        if any(inner) and depth < _DEEPEST:
            yield from ((key, *rest) for rest in _paths(inner, depth + 1))
        else:
            yield (key,)


def _field(records: list[Any], path: tuple[Any, ...]) -> list[Any]:
    key, *rest = path
    if isinstance(key, int):
        return [record[key] if key < len(record) else None for record in records]
    values = [record.get(key) for record in records]
    for key in rest:
        values = [value.get(key) if isinstance(value, dict) else None for value in values]
    return values


def _packed(values: list[Any]) -> Any:
    """An array that is small, and loses nothing: a float cannot hold an identifier of 64 bits."""
    kinds = set(map(type, values))
    if kinds == {float} or (kinds == {int} and max(map(abs, values)) < 2**63):
        return np.array(values, np.float64 if float in kinds else np.int64)
    if kinds == {str}:  # Equal labels share one object.
        values = list(map({value: value for value in values}.get, values))
    return np.fromiter(values, dtype=object, count=len(values))


def _series(pieces: list[Any], is_label: bool = True) -> Any:
    alike = len({piece.dtype for piece in pieces}) == 1
    values = np.concatenate(pieces, dtype=None if alike else object)
    series = pd.Series(values, dtype=values.dtype)
    mixed = not is_label and pd.api.types.infer_dtype(series) == "mixed-integer-float"
    return pd.to_numeric(series, errors="coerce") if mixed else series

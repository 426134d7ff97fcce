"""Columns of cells as nodes or as numbers."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kaprs._input import limits
from kaprs._input.cells import is_integer
from kaprs._input.labels import label_array, label_order
from kaprs._input.wording import quoted
from kaprs._warnings import warn

_GROUPING = re.compile(r"(?<=\d)['’ \xa0\u202f](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d\d\d?)*,\d{3})(\.\d*)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}


@dataclass
class Column:
    """A pandas series, with the means to report one of its cells."""

    cells: Any
    role: str
    where: Callable[[int], str]

    def fault(self, row: Any, problem: str) -> ValueError:
        """The error for one cell."""
        place, cell = self.where(int(row)), self.cells.iloc[int(row)]
        if is_missing(cell):
            return ValueError(f"{place}: the {self.role} is missing")
        return ValueError(f"{place}: the {self.role} {quoted(cell)} {problem}")

    def distinct(self) -> tuple[NDArray[Any], list[Any]]:
        """Each row's position among the distinct values, and those values. None may be missing."""
        try:
            codes, found = pd.factorize(self.cells)
        except TypeError:
            row = next(
                at for at, cell in enumerate(self.cells) if not pd.api.types.is_hashable(cell)
            )
            raise self.fault(row, "is not a single value: give each its own row") from None
        values = found.tolist()
        blank = [isinstance(value, str) and not value.strip() for value in values]
        if any(blank) or codes.min(initial=0) < 0:
            raise self.fault(np.argmax(np.array([*blank, True])[codes]), "")
        return codes, values


def is_missing(cell: Any) -> bool:
    """Whether a cell is blank, None or NaN."""
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def blank_rows(series: list[Any]) -> NDArray[Any]:
    """The rows in which every one of these columns is blank."""
    if any(isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu" for column in series):
        return np.empty(0, dtype=np.intp)
    first = series[0]
    try:
        blanks = [cell for cell in first.unique() if is_missing(cell)]
    except TypeError:
        blanks = []
    rows = np.flatnonzero(first.isin(blanks)) if blanks else np.empty(0, dtype=np.intp)
    for column in series[1:]:
        rows = rows[np.fromiter(map(is_missing, column.iloc[rows]), bool, len(rows))]
    return rows


def tidy(label: str) -> str:
    """A label from a file, without stray spaces, and with accents in one of their two spellings."""
    label = label.strip()
    return label if label.isascii() else unicodedata.normalize("NFC", label.strip("\u200b").strip())


def typed_labels(labels: list[Any], from_text: bool) -> list[Any]:
    """Labels in which equal things are equal: 7, 7.0 and "7" are one node, and "007" another."""
    if from_text:
        return (
            [int(label) for label in labels] if all(map(_is_whole, labels)) else [*map(str, labels)]
        )
    labels = [int(x) if isinstance(x, float) and x.is_integer() else x for x in labels]
    if any(isinstance(label, str) for label in labels):
        return [str(label) if isinstance(label, int | np.integer) else label for label in labels]
    return labels


def _is_whole(label: Any) -> bool:
    return not isinstance(label, str) or is_integer(label)


def node_codes(columns: list[Column], from_text: bool) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """The sorted labels of all the columns, and each column as positions among them."""
    if all(isinstance(column.cells.dtype, np.dtype) for column in columns) and all(
        np.can_cast(column.cells.dtype, np.int64) for column in columns
    ):
        return compacted([column.cells.to_numpy(dtype=np.int64) for column in columns])
    parts = [_distinct_labels(column, from_text) for column in columns]
    labels, places = united([values for _, values in parts], from_text)
    return labels, [place[codes] for place, (codes, _) in zip(places, parts, strict=True)]


def _distinct_labels(column: Column, from_text: bool) -> tuple[NDArray[Any], list[Any]]:
    codes, values = column.distinct()
    if from_text and column.cells.dtype == object:
        values = [tidy(value) for value in values]
        for code, value in enumerate(values):
            if "\n" in value:
                problem = "runs over several lines: is a quotation mark left open?"
                raise column.fault(np.argmax(codes == code), problem)
    return codes, values


def united(groups: list[list[Any]], from_text: bool) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """The sorted union of lists of labels, and each list as positions in it."""
    pooled = label_array(typed_labels([label for group in groups for label in group], from_text))
    codes, labels = pd.factorize(pooled)
    limits.check_nodes(len(labels))
    if from_text and labels.dtype == object:
        _check_spellings(set(labels))
    order = label_order(labels)
    places = np.argsort(order)[codes]
    return labels[order], np.split(places, np.cumsum([len(group) for group in groups])[:-1])


def _check_spellings(labels: set[str]) -> None:
    twice = [label for label in labels if label.endswith(".0") and label[:-2] in labels]
    if twice:
        warn(f"{quoted(min(twice)[:-2])} and {quoted(min(twice))} are taken as different nodes")


def compacted(arrays: list[NDArray[Any]]) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """The sorted distinct integers of all the arrays, and each array as positions among them."""
    size = sum(map(len, arrays))
    high = max(int(array.max(initial=0)) for array in arrays)
    if min(int(array.min(initial=0)) for array in arrays) < 0 or high > 2 * size + 1000:
        codes, values = pd.factorize(np.concatenate(arrays), sort=True)
        limits.check_nodes(len(values))
        return values, np.split(codes, np.cumsum([len(array) for array in arrays])[:-1])
    present = np.zeros(high + 1, dtype=bool)
    for array in arrays:
        present[array] = True
    values = np.flatnonzero(present)
    limits.check_nodes(len(values))
    if len(values) == len(present):
        return values, arrays
    places = np.cumsum(present) - 1
    return values, [places[array] for array in arrays]


def numbers(column: Column, decimal: str | None, separator: str | None) -> NDArray[Any]:
    """A column as finite numbers: int64 if they are written as integers, otherwise float64."""
    cells = column.cells
    if cells.dtype.kind in "biuf":
        exact = cells.dtype.kind in "iu" and not cells.hasnans and cells.max() < 2**63
        values = cells.to_numpy(np.int64) if exact else cells.to_numpy(np.float64, na_value=np.nan)
    else:
        codes, found = column.distinct()
        texts = [str(cell).strip() for cell in found]
        joined = "".join(texts)
        plain = "," not in joined and ("." not in joined or (separator != ";" and decimal != ","))
        values = _parsed(texts) if plain else np.array([np.nan])
        if np.isnan(values).any():
            texts = [_GROUPING.sub("", text).replace("−", "-") for text in texts]
            mark = decimal or _decimal_mark(column, codes, texts, separator)
            values = _parsed([_with_point(text, mark) for text in texts])
        values = values[codes]
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise column.fault(np.argmin(np.isfinite(values)), "is not a finite number")
    return np.asarray(values)


def _parsed(texts: list[str]) -> NDArray[Any]:
    values = np.asarray(pd.to_numeric(np.array(texts, dtype=object), errors="coerce"))
    return values if values.dtype == np.int64 else values.astype(np.float64)


def _with_point(text: str, mark: str) -> str:
    if not _FORMS[mark].fullmatch(text):
        return ""
    return text.replace("," if mark == "." else ".", "").replace(",", ".")


def _decimal_mark(column: Column, codes: Any, texts: list[str], separator: str | None) -> str:
    """The mark that the numbers show. Alone, 1,234 and 1.234 can be read in two ways."""
    usual = "," if separator == ";" else "."
    for text in texts:
        fits = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
        if len(fits) == 1:
            return fits[0]
    for code, text in enumerate(texts):
        if _EITHER.fullmatch(text) and usual not in text:
            problem = "may have a decimal mark or a thousands mark: set `decimal` to '.' or ','"
            raise column.fault(np.argmax(codes == code), problem)
    return usual

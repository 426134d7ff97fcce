"""Labels of nodes and snapshots: their arrays and their order."""

import datetime
import numbers
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.scales import on_scale, scale_of
from kaprs._base.wording import quoted

_DIGITS = re.compile(r"([0-9]{1,100})")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?")


def natural_key(text: str) -> tuple[list[Any], str]:
    """A sort key under which day2 comes before day10."""
    pieces = _DIGITS.split(text.casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], text


def share_a_pattern(names: Sequence[str]) -> bool:
    """Whether names differ only in their numbers, so that natural order is surely meant."""
    return len({_DIGITS.sub("0", name.casefold()) for name in names}) == 1


def label_array(labels: Any) -> NDArray[Any]:
    """A new array of labels: int64 if all are integers, and otherwise the objects themselves."""
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind == "i":
        return labels.astype(np.int64)
    items = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
    if all(type(item) is int or isinstance(item, np.integer) for item in items):
        try:
            return np.array([int(item) for item in items], dtype=np.int64)
        except OverflowError:
            pass
    return np.fromiter(items, dtype=object, count=len(items))


def label_order(labels: NDArray[Any]) -> NDArray[np.intp]:
    """Positions that sort labels, so that the order of the input leaves no trace."""
    if labels.dtype != object:
        return np.argsort(labels, kind="stable")
    keys = labels.tolist()
    try:
        return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)
    except TypeError:
        keys = [(type(key).__name__, str(key)) for key in keys]
        return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)


def node_array(nodes: Any, name: str = "nodes") -> NDArray[Any]:
    """The labels that a user gave, checked to be distinct."""
    if isinstance(nodes, str | bytes) or not np.iterable(nodes):
        raise TypeError(f"`{name}` must be a sequence of labels, not {quoted(nodes)}")
    labels = label_array(nodes)
    if len(set(labels.tolist())) < len(labels):
        repeated = Counter(labels.tolist()).most_common(1)[0][0]
        raise ValueError(f"`{name}` holds the label {quoted(repeated)} more than once")
    return labels


def numbered_repeats(labels: Sequence[str]) -> list[str]:
    """Labels that are all distinct: the second "Cz" becomes "Cz (2)"."""
    seen, found = Counter[str](), dict[str, None]()
    for label in labels:
        name = label
        while name in found:
            seen[label] += 1
            name = f"{label} ({seen[label] + 1})"
        found[name] = None
    return list(found)


def time_array(times: Any) -> NDArray[Any]:
    """A new array of snapshot labels: datetime64 for dates, numbers, or the objects themselves."""
    if isinstance(times, str | bytes) or not np.iterable(times):
        raise TypeError(f"`times` must hold one label for each snapshot, not {quoted(times)}")
    if isinstance(times, np.ndarray) and times.dtype.kind in "iufMm":
        if times.ndim != 1:
            raise ValueError(f"`times` must have one dimension, not the shape {times.shape}")
        array = np.array(times)
    else:
        array = _typed_times([_period_start(item) for item in times])
    if array.dtype.kind in "fMm" and not np.isfinite(array).all():
        raise ValueError(f"the time of snapshot {np.argmin(np.isfinite(array))} is missing")
    return coarsest(array) if array.dtype.kind == "M" else array


def coarsest(times: NDArray[Any]) -> NDArray[Any]:
    """Dates in the coarsest unit that loses nothing, so that a day prints as a day."""
    for unit in ("D", "s", "ms", "us"):
        rounded = times.astype(f"datetime64[{unit}]")
        if (rounded == times).all():
            return on_scale(rounded, scale_of(times))
    return times


def _period_start(item: Any) -> Any:
    return item.start_time if type(item).__name__ == "Period" else item


def _typed_times(items: list[Any]) -> NDArray[Any]:
    if items and all(map(_is_date, items)):
        if any(item != item for item in items):
            raise ValueError("`times` holds a missing date")
        local = [
            item.replace(tzinfo=None) if isinstance(item, datetime.datetime) else item
            for item in items
        ]
        try:
            return np.array([np.datetime64(item) for item in local])
        except ValueError:
            pass  # Text that only looks like a date stays text.
    if all(isinstance(item, numbers.Real) for item in items):
        return np.array(items)
    return label_array([str(item) if isinstance(item, str) else item for item in items])


def _is_date(item: Any) -> bool:
    if isinstance(item, str):
        return _ISO_DATE.fullmatch(item) is not None
    return isinstance(item, datetime.date | np.datetime64)

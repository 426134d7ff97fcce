"""Results in plain words, for the terminal, the notebook and the report alike."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.scales import on_scale, scale_of
from kaprs._base.types import Integers
from kaprs._base.wording import counted, shown_time
from kaprs._data.selection import Data
from kaprs._results.base import Result


def when(result: Result, position: int) -> str:
    """A snapshot's label, or its position if it has none."""
    times = result.snapshot_times
    return str(position) if times is None else shown_time(times[position], times)


def times_at(result: Result, positions: Any) -> NDArray[Any]:
    """The labels of some snapshots, for a table."""
    times, chosen = result.snapshot_times, np.asarray(positions, dtype=np.int64)
    return chosen if times is None else on_scale(times[chosen], None)


def group_name(name: Any) -> str:
    """What to call a group of nodes."""
    return "(no group)" if name is None else str(name)


def at(result: Result, position: int) -> str:
    """A position, with its label if it has one."""
    label = when(result, position)
    return label if label == str(position) else f"{position} ({label})"


def subject(result: Any) -> str:
    """What it is that changed."""
    return "sequence" if result.activity is None else "network"


def has_labels(result: Result) -> bool:
    """Whether the snapshots' labels say more than their positions."""
    times = result.snapshot_times
    if times is None:
        return False
    bare = times.dtype.kind in "iuf" and scale_of(times) is None
    return not (bare and np.array_equal(times, np.arange(len(times))))


def activity_name(result: Any) -> str:
    """What a result's `activity` measures."""
    weights = result.activity is not None and result.activity.dtype.kind == "f"
    return "total weight" if weights else "edges"


def snapshot(result: Result, position: int) -> str:
    """As in "snapshot 110 (the week of 2001-06-11)"."""
    times = result.snapshot_times
    if times is None or not has_labels(result):
        return f"snapshot {position}"
    lead = "time " if times.dtype.kind in "iuf" else ""
    if scale_of(times) is not None:
        lead = ""
    elif times.dtype.kind == "M" and (np.diff(times) == np.timedelta64(7, "D")).all():
        lead = "the week of "
    return f"snapshot {position} ({lead}{when(result, position)})"


def stretch(result: Result, start: int, stop: int) -> str:
    """A half-open range by its first and last members: "snapshots 3 to 7 (2003 to 2007)"."""
    if stop - start == 1:
        return snapshot(result, start)
    labels = f" ({when(result, start)} to {when(result, stop - 1)})" if has_labels(result) else ""
    return f"snapshots {start} to {stop - 1}{labels}"


def shown_pvalue(pvalue: float) -> str:
    """As in "p = 0.013". Formulas can give values too small to mean anything."""
    return "p < 1e-16" if pvalue < 1e-16 else f"p = {pvalue:.3g}"


def runs(positions: Integers) -> list[Integers]:
    """Sorted positions, in groups of consecutive ones."""
    return np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1)


def description(data: Data) -> list[str]:
    """What the data are, and then what was inferred, dropped or merged on the way in."""
    if isinstance(data, np.ndarray):
        size = f"{counted(len(data), 'vector')} of {counted(data.shape[1], 'number')} each"
        return [size, *getattr(data, "notes", ())]
    head, *notes = repr(data).split("\n  ")
    return [head.partition(": ")[2], *notes]

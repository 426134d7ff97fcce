"""`start` and `end` for snapshots that come ready made."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.scales import scale_of
from kaprs._base.wording import counted, shown_time
from kaprs._convert.options import Options
from kaprs._convert.storage import Contents
from kaprs._convert.time.times import Times, bound


def within(parts: Contents, options: Options) -> Contents:
    """The snapshots whose times, or else positions, lie from `start` to before `end`."""
    if (options.start is None and options.end is None) or not len(parts.graphs):
        return parts
    labels = np.arange(len(parts.graphs), dtype=np.int64) if parts.times is None else parts.times
    positions, note = positions_within(labels, options)
    return replace(
        parts,
        graphs=parts.graphs.take(positions),
        times=labels[positions],
        sizes=None if parts.sizes is None else parts.sizes[positions],
        notes=[*parts.notes, note],
    )


def positions_within(labels: NDArray[Any], options: Options) -> tuple[NDArray[np.int64], str]:
    """The positions of the labels from `start` to before `end`, and a note on the others."""
    positions = np.arange(len(labels), dtype=np.int64)
    if labels.dtype.kind == "M":
        times = Times(labels.astype("datetime64[us]").view(np.int64), dated=True)
    elif labels.dtype.kind in "iuf":
        times = Times(labels)
    else:
        times = Times(positions, labels=labels.tolist())
    times.scale = scale_of(labels)
    for name, inside in (("start", np.greater_equal), ("end", np.less)):
        if (limit := bound(getattr(options, name), name, times, options)) is not None:
            positions = positions[inside(times.values[positions], limit)]
    if not len(positions):
        raise ValueError(
            "no snapshot lies from `start` to `end`: the times run from "
            f"{shown_time(labels[0], labels)} to {shown_time(labels[-1], labels)}"
        )
    dropped = counted(len(labels) - len(positions), "snapshot")
    return positions, f"Dropped {dropped} outside `start` and `end`."

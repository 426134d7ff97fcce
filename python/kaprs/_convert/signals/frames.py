"""Arrays and data frames whose rows are samples, as a recording."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.scales import scale_of
from kaprs._base.wording import quoted
from kaprs._convert.labels import node_array
from kaprs._convert.objects import arrays, libraries
from kaprs._convert.options import Options
from kaprs._convert.signals.recording import (
    Recording,
    check_samples,
    chosen,
    fewest_channels,
    positions_of,
)
from kaprs._convert.signals.ticking import ticking_columns

Where = Callable[[int], str]


@dataclass
class Rows:
    """The measurements of a table, in the order given, and the `order` that puts them in time."""

    values: NDArray[Any]
    columns: NDArray[Any]
    times: NDArray[Any] | None
    order: slice | NDArray[np.intp]
    notes: list[str]


def recording_of(
    samples: Any, channels: Any, options: Options, where: Where | None = None
) -> Recording:
    """An array or a table as a recording. `where` tells how a user finds a row."""
    fewest = fewest_channels(options)
    if fewest == 1 and libraries.is_a(samples, "pandas", "Series"):
        samples = samples.to_frame()
    if libraries.is_table(samples):
        from kaprs._convert.tables.table import as_frame

        frame = as_frame(samples)
        if channels is not None:
            frame = frame.set_axis(_labels(channels, frame.shape[1]), axis=1)
        rows = rows_of(frame, options, where, fewest)
    else:
        rows = _array_rows(samples, channels, options, fewest)
    recording = Recording(rows.values, rows.columns, options.sampling_rate, notes=rows.notes)
    check_samples(recording, options, where)
    recording.samples = rows.values[rows.order]
    if rows.times is not None:
        recording.clock = rows.times[rows.order]
        if recording.rate is None and (options.band is not None or _has_duration(options)):
            recording.rate = _rate_of(recording.clock, recording.notes)
    return recording


def rows_of(frame: Any, options: Options, where: Where | None = None, fewest: int = 2) -> Rows:
    """A data frame's measurements, apart from the columns that number or time its rows."""
    from kaprs._convert.signals import clocks, dating

    labels, notes = node_array(list(frame.columns), "channels"), list[str]()
    unfit = clocks.clocks_of(frame)
    if len(labels) - len(unfit) < fewest:  # Where nearly everything ticks, those are the data.
        unfit = [at for at in unfit if clocks.is_labelled_clock(frame, at)]
    times = None
    order: slice | NDArray[np.intp] = slice(None)
    if options.time is not None:
        at = dating.position_of(frame, options.time)
        unfit += [] if at is None else [at]
    kept = chosen(labels, unfit, options, notes)
    if options.time is not None and len(frame):
        times, order = dating.row_times(frame, at, options, where or _row, notes)
    else:
        ignored = positions_of(labels.tolist(), options.exclude, "exclude")
        unused = [at for at in unfit if at not in kept]
        if (name := clocks.runs_backwards(frame, unused, ignored)) is not None:
            order = slice(None, None, -1)
            notes.append(f"The newest row is first, by {quoted(name)}: the rows were reversed.")
        if (name := clocks.dates_in(frame, unfit)) is not None:
            notes.append(f"For times from {quoted(name)}, name it with `time`.")
    for position in kept:
        if frame.dtypes.iloc[position].kind not in "biuf":
            raise TypeError(f"the channel {quoted(labels[position])} is not numeric: `exclude` it")
    values = frame.iloc[:, kept].to_numpy(dtype=np.float64, na_value=np.nan)
    return Rows(values, labels[kept], times, order, notes)


def _array_rows(samples: Any, channels: Any, options: Options, fewest: int) -> Rows:
    masked = sys.modules.get("numpy.ma")
    if masked is not None and masked.is_masked(samples) and samples.dtype.kind in "biuf":
        samples = samples.astype(np.float64).filled(np.nan)
    samples = arrays.numeric(samples, "`samples`")
    if samples.ndim == fewest == 1:
        samples = samples[:, None]
    if samples.ndim != 2:
        raise ValueError(f"`samples` must have the shape (samples, channels), not {samples.shape}")
    labels = np.arange(samples.shape[1])
    if channels is not None:
        labels = _labels(channels, samples.shape[1])
    if options.time is not None or (len(samples) >= len(labels) and ticking_columns(samples)):
        import pandas as pd

        frame = pd.DataFrame(samples, columns=labels, dtype=np.float64)
        return rows_of(frame, options, fewest=fewest)
    kept = chosen(labels, [], options, notes := list[str]())
    values = samples if len(kept) == len(labels) else samples[:, kept]
    return Rows(values, labels[kept], None, slice(None), notes)


def _labels(channels: Any, n_columns: int) -> NDArray[Any]:
    labels = node_array(channels, "channels")
    if len(labels) != n_columns:
        raise ValueError(f"`channels` has {len(labels)} labels for {n_columns:,} columns")
    return labels


def _row(row: int) -> str:
    return f"row {row:,} (counting from 0)"


def _has_duration(options: Options) -> bool:
    return any(
        value is not None and not str(value).isdecimal() for value in (options.window, options.step)
    )


def _rate_of(clock: NDArray[Any], notes: list[str]) -> float | None:
    """The rate that evenly spaced times show, if their unit is known."""
    if clock.dtype.kind == "M":
        seconds = (clock - clock[0]) / np.timedelta64(1, "s")
    elif scale_of(clock) == "seconds":
        seconds = clock - clock[0]
    else:
        return None
    step = seconds[-1] / max(len(seconds) - 1, 1)
    if step <= 0 or np.ptp(seconds - step * np.arange(len(seconds))) > 3 * step:
        raise ValueError(
            "the times are unevenly spaced, so they give no rate: count `window` and `step` in "
            "samples, or give the `sampling_rate`"
        )
    rate = float(f"{1 / step:.9g}")
    notes.append(f"The times give a sampling rate of {rate:g} Hz.")
    return rate

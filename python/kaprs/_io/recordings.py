"""Files that hold one table of numbers: signals, or vectors."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from kaprs._base.warnings import warn
from kaprs._convert.labels import time_array
from kaprs._convert.options import ARRAYS, CLOCK, PERIOD, POWER, SIGNALS, Options
from kaprs._convert.signals import clocks, frames
from kaprs._convert.signals.recording import Recording
from kaprs._convert.signals.sources import check_rate
from kaprs._data.vectors import Vectors, table_vectors
from kaprs._io import variables
from kaprs._io.formats import Format
from kaprs._io.measurements import measurements_of
from kaprs._io.streams import File

_TIME_NAMES = ("t", "time", "times", "date", "dates", "timestamp", "timestamps")


def recording_of(file: File, form: Format, options: Options) -> Recording:
    """The recording in a file."""
    check_rate(options.sampling_rate)
    if form.recording:
        options.allow(SIGNALS | PERIOD, "this recording")
        if options.window is None:
            raise ValueError("this is a recording of signals: give a `window`, such as '2s'")
        recording = form.recording(file, options)
    elif form.variables:
        options.allow(SIGNALS | PERIOD | CLOCK | ARRAYS, "signals")
        recording = _array_recording(form.variables(file), options)
    else:
        options.allow(SIGNALS | PERIOD | CLOCK | form.options, "signals")
        table = measurements_of(file, form, options)
        recording = frames.recording_of(table.frame, None, table.options, table.where)
        recording.notes += table.notes
        _note_orientation(recording, table.frame)
    return recording


def _note_orientation(recording: Recording, frame: Any) -> None:
    """Tables of regions by time are common, and give networks of their moments without an error."""
    n_rows, n_columns = recording.samples.shape
    patterns = {re.sub(r"\d+", "0", str(name)) for name in recording.channels}
    counted_only = patterns <= {"0", "0.0", "V0", "X0"}  # As pandas and R name them.
    reading = f"the {n_rows:,} rows are read as samples, and the {n_columns:,} columns as channels"
    kind = clocks.kind_of(frame.iloc[:, 0])
    timed = kind in ("date", "clock") or clocks.names_time(frame.columns[0])
    suspect = n_columns > n_rows or (counted_only and kind == "text")
    if suspect and not timed and recording.clock is None:
        warn(f"{reading}: if time runs along each row, transpose the table")
    if counted_only and n_columns > 1:
        recording.notes.append(f"{reading.capitalize()}.")


def _array_recording(arrays: variables.Variables, options: Options) -> Recording:
    samples, notes = _samples_of(arrays, options), []
    if samples.ndim != 2:
        return frames.recording_of(samples, None, options)
    if _samples_are_columns(samples.shape, options):
        samples, notes = samples.T, ["Time is the last axis."]
    found = variables.node_labels(arrays, samples.shape[1])
    if options.sampling_rate is None and (rate := variables.sampling_rate(arrays)):
        check_rate(rate)
        options = replace(options, sampling_rate=rate)
        notes.append(f"The file gives a sampling rate of {rate:g} Hz.")
    recording = frames.recording_of(_timed(samples, arrays, options), found and found[1], options)
    recording.notes += notes
    return recording


def _samples_of(arrays: variables.Variables, options: Options) -> Any:
    """The table that is meant, or for a measure that needs no more, a single channel."""
    if options.measure != POWER:
        return variables.matrix_of(arrays, options)
    suitable = variables.matrices(arrays) or [
        name
        for name, each in arrays.items()
        if each.kind == "number" and (each.length or 0) > 1
        if name != options.time and name.casefold() not in _TIME_NAMES
    ]
    samples = arrays[variables.choose(arrays, options, suitable)].load()
    return samples[:, None] if samples.ndim == 1 else samples


def _timed(rows: Any, arrays: variables.Variables, options: Options) -> Any:
    """The rows, indexed by the variable that holds their times if that matters."""
    name = options.time if options.time in arrays else None
    name = name or next((each for each in arrays if each.casefold() in _TIME_NAMES), None)
    if name is None or rows.ndim != 2 or arrays[str(name)].length != len(rows):
        return rows
    times = arrays[str(name)].load().ravel()
    if options.time is None and not (times.dtype.kind in "iufMU" and times[0] > times[-1]):
        return rows
    return pd.DataFrame(rows, index=pd.Index(time_array(times), name=name))


def _samples_are_columns(shape: tuple[int, ...], options: Options) -> bool:
    if options.time_axis is not None:
        return options.time_axis not in ("first", 0)
    if shape[0] < shape[1] < 10 * shape[0]:
        raise ValueError(
            f"in a recording of shape {shape}, time may be either axis: set `time_axis` to "
            "'first' or 'last'"
        )
    return shape[0] < shape[1]


def vectors_of(file: File, form: Format, options: Options) -> Vectors:
    """The rows of a table of numbers."""
    if form.variables:
        options.allow(ARRAYS | CLOCK, "vectors")
        rows = variables.matrix_of(arrays := form.variables(file), options)
        rows = rows if options.time_axis in (None, "first", 0) else rows.T
        if options.time is None:
            return Vectors(rows)
        return table_vectors(pd.DataFrame(_timed(rows, arrays, options)), options)
    options.allow(form.options | CLOCK | {"exclude", "include"}, "vectors")
    table = measurements_of(file, form, options)
    return table_vectors(table.frame, table.options, table.where)

"""Where the windows of a recording lie."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base import limits
from kaprs._base.checks import as_float
from kaprs._base.scales import on_scale
from kaprs._base.wording import counted, quoted
from kaprs._convert.labels import coarsest
from kaprs._convert.options import Options
from kaprs._convert.signals.correlations import FEWEST_SAMPLES
from kaprs._convert.signals.recording import Piece, Recording

_BATCH_VALUES = 2**20


@dataclass(frozen=True)
class Windows:
    """The first row and the label of each window, and the pieces that hold any."""

    length: int
    stride: int
    pieces: list[Piece]
    starts: NDArray[Any]
    times: NDArray[Any]

    @classmethod
    def of(cls, recording: Recording, options: Options, default: int | None = None) -> "Windows":
        """Those that lie within a piece. An epoch, or else `default`, stands in for `window`."""
        window = (recording.epoch or default) if options.window is None else options.window
        if window is None:
            raise TypeError(
                "a recording needs a `window`, in samples or as a duration such as '2s'"
            )
        length = _n_samples(window, "window", recording.rate, FEWEST_SAMPLES)
        step = length if options.step is None else options.step
        stride = _n_samples(step, "step", recording.rate, 1)
        pieces = _long_enough(recording, length)
        return cls(length, stride, pieces, *_starts(recording, pieces, length, stride))

    def batches(self, values_each: int) -> list[NDArray[Any]]:
        """The starts in groups of bounded memory, where a window takes so many values."""
        size = max(1, _BATCH_VALUES // values_each)
        return np.split(self.starts, range(size, len(self.starts), size))

    def notes(self, name: str, recording: Recording, options: Options, own: list[str]) -> list[str]:
        """All that is to be told of a measure with this name and its `own` notes."""
        raw, length, stride = recording.samples, self.length, self.stride
        notes = [f"{name} in windows of {length:,} samples, {stride:,} apart."]
        notes += [*recording.notes, *own]
        if recording.pieces is None and (left := len(raw) - int(self.starts[-1]) - length):
            notes.append(f"Dropped the last {counted(left, 'sample')}, which fill no window.")
        if options.gaps == "skip" and raw.dtype.kind == "f" and (n_missing := np.isnan(raw).sum()):
            notes.append(f"Skipped {counted(int(n_missing), 'missing sample')}.")
        if stride < length:
            notes.append(
                "The windows overlap, so neighbours are dependent: test with `dependence`."
            )
        return notes


def _long_enough(recording: Recording, length: int) -> list[Piece]:
    n_samples, n_channels = recording.samples.shape
    if recording.pieces is None:
        if length > n_samples:
            raise ValueError(
                f"`window` is {length:,} samples, but the recording has {n_samples:,}, of "
                f"{counted(n_channels, 'channel')}: samples must be rows, and channels columns"
            )
        return [Piece(0, n_samples, 0.0)]
    longest = max((stop - start for start, stop, _ in recording.pieces), default=0)
    if length > longest:
        raise ValueError(
            f"`window` is {length:,} samples, but the longest unbroken stretch has {longest:,}"
        )
    return [piece for piece in recording.pieces if piece.stop - piece.start >= length]


def _starts(
    recording: Recording, pieces: list[Piece], length: int, stride: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The first row of each window, and its label."""
    stride = min(stride, len(recording.samples))
    count = sum((stop - start - length) // stride + 1 for start, stop, _ in pieces)
    limits.check_snapshots(count, "choose a longer `step`")
    offsets = [np.arange(0, stop - start - length + 1, stride) for start, stop, _ in pieces]
    starts = np.concatenate([piece.start + own for piece, own in zip(pieces, offsets, strict=True)])
    if recording.clock is not None:
        times = recording.clock[starts]
        return starts, coarsest(times) if times.dtype.kind == "M" else times
    if recording.rate is None:
        return starts, starts
    rate = float(recording.rate)
    seconds = [piece.onset + own / rate for piece, own in zip(pieces, offsets, strict=True)]
    return starts, on_scale(np.concatenate(seconds), "seconds")


def _n_samples(value: Any, name: str, rate: Any, least: int) -> int:
    count = value
    if not isinstance(value, numbers.Real):
        from kaprs._convert.time.bins import step_of

        step = step_of(value, name)
        if step is not None and step.unit != "number" and rate is None:
            raise ValueError(f"`{name}` is a duration, so the `sampling_rate` is needed")
        if step is not None:
            count = step.size if step.unit == "number" else np.rint(step.length * rate / 1e6)
    count = as_float(count) if isinstance(count, numbers.Real) else np.nan
    if not (count >= least and count.is_integer()):
        raise ValueError(
            f"`{name}` must be a whole number of samples, at least {least}, or a duration such "
            f"as '2s', not {quoted(value)}"
        )
    return int(count)

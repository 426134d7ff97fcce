"""Each channel's mean, log variance and log band powers, for each window of a recording.

Until they are laid out as rows, these statistics are (windows, channels, statistics), in that order
of mean, variance and bands.
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.types import Floats
from kaprs._base.warnings import warn
from kaprs._base.wording import counted, listed
from kaprs._convert.labels import label_array
from kaprs._convert.options import Options
from kaprs._convert.signals.bands import Bands
from kaprs._convert.signals.correlations import FEWEST_SAMPLES
from kaprs._convert.signals.filtering import bridge
from kaprs._convert.signals.recording import Recording
from kaprs._convert.signals.windows import Windows

_DEFAULT_WINDOW = 50
# As a share of the channel's variance. Without it, silence would have a logarithm of minus
# infinity, and an empty band that of its rounding errors.
_FLOOR = 1e-6
# The floor of a channel that never varies.
_FLAT = 1e-30


class Powers(NamedTuple):
    """A finite row for each window, with the labels of rows and columns."""

    values: Floats
    times: NDArray[Any]
    columns: NDArray[Any]
    notes: list[str]


def powers_of(recording: Recording, options: Options) -> Powers:
    """See `Vectors.from_signals`."""
    windows = Windows.of(recording, options, _DEFAULT_WINDOW)
    bands = Bands.of(windows.length, options.band, recording.rate)
    columns = _columns(recording.channels, bands)
    _core.require_memory(
        32.0 * len(windows.starts) * len(columns) + 48.0 * windows.length * len(recording.channels),
        f"{counted(len(windows.starts), 'window')} of {len(recording.channels):,} channels "
        "(the columns)",
    )
    # In units of its peak, a channel's squares stay within range.
    peaks = reduce(np.fmax, (_peaks(batch) for batch in _batches(recording, windows)))
    peaks = np.where(peaks > 0, peaks, 1)
    parts = (_measured(batch / peaks[:, None], bands) for batch in _batches(recording, windows))
    statistics, counts = map(np.concatenate, zip(*parts, strict=True))
    _hold_over_gaps(statistics, counts >= FEWEST_SAMPLES)
    if (scarce := (counts < max(FEWEST_SAMPLES, windows.length / 2)).any(axis=0)).any():
        warn(
            "channels have windows where too few samples are present, which can look like a "
            f"change: {listed(recording.channels[scarce])}"
        )
    _to_logarithms(statistics, peaks)
    values = np.ascontiguousarray(statistics.transpose(0, 2, 1)).reshape(-1, len(columns))
    name, told = "Means, log variances and log powers", [f"Bands: {', '.join(bands.names)}."]
    return Powers(values, windows.times, columns, windows.notes(name, recording, options, told))


def _columns(channels: NDArray[Any], bands: Bands) -> NDArray[Any]:
    names = [f"channel {each}" if isinstance(each, int) else each for each in channels.tolist()]
    statistics = ["mean", "variance", *(f"power {band}" for band in bands.names)]
    return label_array([f"{name} {statistic}" for statistic in statistics for name in names])


def _batches(recording: Recording, windows: Windows) -> Iterator[Floats]:
    view = np.lib.stride_tricks.sliding_window_view(recording.samples, windows.length, axis=0)
    for starts in windows.batches(view[0].size):
        yield np.ascontiguousarray(view[starts], dtype=np.float64)


def _peaks(batch: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(np.abs(batch), axis=(0, 2)))


def _measured(batch: Floats, bands: Bands) -> tuple[Floats, NDArray[np.intp]]:
    """The statistics, and how many samples each channel has in each window."""
    # Zeros in the gaps of a smooth signal would be clicks, with power in every band.
    present = ~bridge(batch.reshape(-1, batch.shape[2])).reshape(batch.shape)
    counts = present.sum(axis=2, keepdims=True)
    means = (batch * present).sum(axis=2, keepdims=True) / np.maximum(counts, 1)
    batch -= means
    variances = (batch**2 * present).sum(axis=2, keepdims=True) / np.maximum(counts, 1)
    return np.concatenate([means, variances, bands.powers(batch)], axis=2), counts[..., 0]


def _hold_over_gaps(statistics: Floats, usable: NDArray[np.bool_]) -> None:
    """Repeat a channel's last usable window, or before there is any its first."""
    for channel in np.flatnonzero(~usable.all(axis=0)):
        own = usable[:, channel]
        rows = np.maximum.accumulate(np.where(own, np.arange(len(own)), own.argmax()))
        statistics[:, channel] = statistics[rows, channel] if own.any() else 0


def _to_logarithms(statistics: Floats, peaks: Floats) -> None:
    """Take the logarithms of all but the means, and restore the recording's units."""
    means, powers = statistics[..., 0], statistics[..., 1:]
    # A channel's variance is that within its windows plus that between them.
    floors = _FLOOR * (powers[..., 0].mean(axis=0) + means.var(axis=0))
    powers += np.where(floors > 0, floors, _FLAT)[:, None]
    np.log(powers, out=powers)
    powers += np.where(floors > 0, 2 * np.log(peaks), 0)[:, None]
    means *= peaks

"""The band of frequencies that a measure looks at."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.wording import quoted
from kaprs._convert.objects import arrays
from kaprs._convert.signals.recording import Piece

_BLOCK_VALUES = 2**20


def band_edges(band: Any, rate: Any) -> NDArray[Any]:
    """`band`, checked."""
    if rate is None:
        raise ValueError("`band` is in hertz, so the `sampling_rate` is needed")
    edges = arrays.numeric(band, "`band`")
    if edges.shape != (2,) or not 0 <= edges[0] < edges[1] <= rate / 2:
        raise ValueError(
            f"`band` must be (low, high), from 0 to half the sampling rate ({rate / 2:g} Hz), "
            f"not {quoted(band)}"
        )
    return edges


def band_passed(samples: NDArray[Any], pieces: list[Piece], band: Any, rate: Any) -> NDArray[Any]:
    """A Butterworth filter of order 4, run both ways so that it shifts nothing in time."""
    from scipy import signal

    edges = band_edges(band, rate)
    low, high = edges[0] > 0, edges[1] < rate / 2
    if not (low or high):
        return samples
    kind: Any = "bandpass" if low and high else "highpass" if low else "lowpass"
    sections = signal.butter(4, edges[[low, high]].squeeze(), kind, fs=rate, output="sos")
    if (sections[:, 3:].sum(axis=1) <= 0).any():  # A pole has been rounded to 1.
        raise ValueError(
            f"`band` {quoted(band)} is too low to filter at {rate:g} Hz: downsample first"
        )
    _core.require_memory(8.0 * samples.size, "the filtered recording")
    filtered = np.zeros(samples.shape, order="F")
    for start, stop, _ in pieces:
        padding = min(stop - start - 1, 3 * (2 * len(sections) + 1))
        width = max(1, _BLOCK_VALUES // (stop - start))
        for first in range(0, samples.shape[1], width):
            block = slice(start, stop), slice(first, first + width)
            values = np.array(samples[block].T, dtype=np.float64, order="C")
            missing = bridge(values)
            values = signal.sosfiltfilt(sections, values, padlen=padding)
            filtered[block] = np.where(missing, np.nan, values).T
    return filtered


def bridge(channels: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Draw straight lines across the gaps, in place, so that nothing rings there."""
    missing = np.isnan(channels)
    for at in np.flatnonzero(missing.any(axis=1)):
        absent, present = np.flatnonzero(missing[at]), np.flatnonzero(~missing[at])
        known = channels[at, present]
        channels[at, absent] = np.interp(absent, present, known) if len(present) else 0
    return missing

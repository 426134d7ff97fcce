"""A network between the channels for each window of a recording."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.types import Floats
from kaprs._base.warnings import warn
from kaprs._base.wording import counted, listed
from kaprs._convert.options import POWER, Options
from kaprs._convert.signals import correlations, spectra
from kaprs._convert.signals.filtering import band_passed
from kaprs._convert.signals.recording import Recording
from kaprs._convert.signals.sources import as_recording
from kaprs._convert.signals.windows import Windows
from kaprs._convert.storage import Contents, joined

_Measure = Callable[[NDArray[Any], NDArray[np.bool_]], Floats]

_OF_SAMPLES: dict[str, tuple[str, _Measure]] = {
    "pearson": ("Pearson correlations", correlations.pearson),
    "partial": ("Partial correlations", correlations.partial),
}
_OF_SPECTRA = {
    "coherence": ("Coherence", spectra.coherence),
    "plv": ("Phase-locking values", spectra.phase_locking),
    "wpli": ("Weighted phase lag indices", spectra.weighted_phase_lag),
}


def from_samples(samples: Any, channels: Any, options: Options) -> Contents:
    """See `GraphSequence.from_signals`."""
    if options.measure == POWER:
        raise ValueError('`measure="power"` gives no networks: use `kaprs.Vectors.from_signals`')
    return networks_of(as_recording(samples, channels, options), options)


def networks_of(recording: Recording, options: Options) -> Contents:
    """One network for each window that lies within a piece of the recording."""
    raw, rate, n_channels = recording.samples, recording.rate, len(recording.channels)
    windows = Windows.of(recording, options)
    length, starts = windows.length, windows.starts
    _core.require_memory(
        8.0 * (len(starts) + 3) * n_channels**2,
        f"{counted(len(starts), 'network')} of {n_channels:,} channels (the columns)",
    )
    notes, filtered, depth = list[str](), raw, 1
    if options.measure in _OF_SPECTRA:
        segments = spectra.Segments.of(length, options.band, rate)
        (name, of_spectra), depth = _OF_SPECTRA[options.measure], len(segments.bins)
        notes.append(segments.note(rate))

        def measure(windows: NDArray[Any], dead: NDArray[np.bool_], /) -> Floats:
            return of_spectra(segments.coefficients(windows, dead))

        _core.require_memory(64.0 * depth * n_channels**2, "the cross-spectra of one window")
    else:
        name, measure = _OF_SAMPLES[options.measure or "pearson"]
        if options.band is not None:
            filtered = band_passed(raw, windows.pieces, options.band, rate)
            notes.append("Filtered to the band from {:g} to {:g} Hz.".format(*options.band))
    batches = windows.batches(n_channels * max(length, n_channels * depth))
    graphs = _measured(recording, filtered, batches, length, measure)
    notes = windows.notes(name, recording, options, notes)
    return Contents(graphs, windows.times, recording.channels, notes=notes)


def _measured(
    recording: Recording,
    filtered: NDArray[Any],
    batches: list[NDArray[Any]],
    length: int,
    measure: _Measure,
) -> _core.Graphs:
    runtime, parts, labels = _core.Runtime(), [], recording.channels
    ever_flat, ever_scarce = np.zeros((2, len(labels)), dtype=bool)
    raw_windows, windows = (
        np.lib.stride_tricks.sliding_window_view(each, length, axis=0)
        for each in (recording.samples, filtered)
    )
    for starts in batches:
        # Judged before filtering, whose ringing would give a dead channel a signal.
        raw = np.ascontiguousarray(raw_windows[starts])
        flat = ~(np.fmax.reduce(raw, axis=2) > np.fmin.reduce(raw, axis=2))
        n_missing = np.count_nonzero(np.isnan(raw), axis=2)
        scarce = length - n_missing < correlations.FEWEST_SAMPLES
        matrices = measure(raw if filtered is recording.samples else windows[starts], flat | scarce)
        ever_flat |= (flat & ~scarce).any(axis=0)
        if n_missing.any():
            isolated = ~matrices.any(axis=2, where=~np.eye(len(labels), dtype=bool))
            ever_scarce |= (isolated & (n_missing > 0)).any(axis=0)
        parts.append(_core.Graphs.from_dense(matrices, False, runtime))
    if ever_flat.any():
        warn(f"channels have no edges in windows where they are flat: {listed(labels[ever_flat])}")
    if ever_scarce.any():
        warn(
            "channels have no edges in windows where too few samples are present, which can look "
            f"like a change: {listed(labels[ever_scarce])}"
        )
    return joined(parts, runtime)

"""Any recording in memory."""

import numbers
from typing import Any

import numpy as np

from kaprs._base.checks import as_float
from kaprs._base.wording import quoted
from kaprs._convert.options import Options
from kaprs._convert.signals import frames, mne_objects
from kaprs._convert.signals.recording import Recording


def as_recording(samples: Any, channels: Any, options: Options) -> Recording:
    """An array, a table or an object of MNE, checked."""
    check_rate(options.sampling_rate)
    if mne_objects.is_recording(samples):
        return mne_objects.recording_of(samples, channels, options)
    return frames.recording_of(samples, channels, options)


def check_rate(rate: Any) -> None:
    """Refuse a `sampling_rate` that is none."""
    if rate is not None and not (isinstance(rate, numbers.Real) and 0 < as_float(rate) < np.inf):
        raise ValueError(f"`sampling_rate` must be a positive number, not {quoted(rate)}")

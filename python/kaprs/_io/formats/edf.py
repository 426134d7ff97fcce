"""The European Data Format and its 24-bit twin BDF, with their extensions EDF+ and BDF+."""

import re
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.warnings import warn
from kaprs._base.wording import counted, listed, quoted
from kaprs._convert.labels import label_array, numbered_repeats
from kaprs._convert.options import POWER, Options
from kaprs._convert.signals.recording import Piece, Recording, check_samples, chosen, own_rate
from kaprs._io.formats.edf_records import DAMAGED, Records
from kaprs._io.streams import File, blaming

_EVENT_CHANNEL = re.compile(r"(?i)status|trig(ger)?s?|(event )?marker|events?|sti ?\d+|.df annot.*")
_SHOWN_ANNOTATIONS = 5


def owns(file: File) -> bool:
    """Whether the file starts as these formats do. A table may start with "0" and blanks too."""
    head = file.head[:256]
    if head.startswith(b"\xffBIOSEMI"):
        return True
    return head.startswith(b"0       ") and b"\n" not in head and b"\r" not in head


def recording(file: File, options: Options) -> Recording:
    """The signals at one rate. Of their calibration, only the sign matters to a network."""
    try:
        import edfio
    except ImportError:
        raise ImportError("EDF and BDF need edfio: pip install 'kaprs[edf]'") from None
    records = Records(file.content())
    _core.require_memory(8.0 * len(records.content), "the recording")
    with blaming(DAMAGED):
        read: Any = edfio.read_bdf if records.sample_bytes == 3 else edfio.read_edf
        signals = read(records.content, header_encoding="latin-1").signals
        sizes = np.array([signal.samples_per_data_record for signal in signals])
        labels = _distinct([signal.label.strip("\0 ") for signal in signals])
    notes = list[str]()
    kept = chosen(labels, _unfit(labels, sizes, records.duration, options), options, notes)
    size = int(sizes[kept].min()) if len(kept) else 1
    rate = own_rate(size / records.duration, options)
    calibrated = options.measure == POWER
    precision = np.float64 if calibrated else np.float32
    samples = np.empty((size * records.count, len(kept)), precision, order="F")
    found = Recording(samples, labels[kept], rate, notes=notes)
    breaks, onsets = records.stretches(0.5 / rate)
    for column, at in enumerate(kept):
        with blaming(DAMAGED):
            values = signals[at].data if calibrated else _signed(signals[at])
        samples[:, column] = _resampled(values, int(sizes[at]), size, breaks)
    check_samples(found, options)
    notes.append(f"The file gives a sampling rate of {rate:g} Hz.")
    if (faster := sizes[kept] > size).any():
        notes.append(f"Resampled {listed(labels[kept][faster])} to the lowest rate.")
    if len(onsets) > 1:
        rows = (size * breaks).tolist()
        found.pieces = list(map(Piece, rows[:-1], rows[1:], onsets.tolist()))
        notes.append(
            f"The recording pauses {counted(len(onsets) - 1, 'time')}; no window spans a pause."
        )
    if events := records.annotations():
        shown = ", ".join(
            f"{quoted(text)} at {at:.15g} s" for at, text in events[:_SHOWN_ANNOTATIONS]
        )
        rest = ", ..." if len(events) > _SHOWN_ANNOTATIONS else "."
        notes.append(f"The file has {counted(len(events), 'annotation')}: {shown}{rest}")
    return found


def _distinct(labels: list[str]) -> NDArray[Any]:
    """Labels may be blank, and a montage may hold a channel twice."""
    return label_array(numbered_repeats([label or str(at) for at, label in enumerate(labels)]))


def _unfit(labels: NDArray[Any], sizes: NDArray[Any], duration: float, options: Options) -> Any:
    """Channels of events, and those at another rate than most of the file's samples."""
    events = np.array([_EVENT_CHANNEL.fullmatch(label) is not None for label in labels], bool)
    candidates = np.zeros(len(labels), dtype=bool)
    candidates[chosen(labels, np.flatnonzero(events).tolist(), options, [])] = True
    counts = Counter(sizes[candidates].tolist())
    shared = [(size * count, size) for size, count in counts.items() if count > 1]
    if options.include is not None or not shared:
        return np.flatnonzero(events).tolist()
    size = max(shared)[1]
    if (others := candidates & (sizes != size)).any():
        warn(
            f"channels that are not sampled at {size / duration:g} Hz were left out: "
            f"{listed(labels[others])}. `include` keeps them, at the lowest rate"
        )
    return np.flatnonzero(events | others).tolist()


def _signed(signal: Any) -> NDArray[np.float32]:
    """A physical minimum above the maximum is how the format states a negative gain."""
    gain = (signal.physical_max - signal.physical_min) * (signal.digital_max - signal.digital_min)
    values: NDArray[np.float32] = signal.digital.astype(np.float32)
    return -values if gain < 0 else values


def _resampled(values: NDArray[Any], size: int, new_size: int, breaks: NDArray[Any]) -> Any:
    if size == new_size:
        return values
    from scipy.signal import resample_poly

    up, down = Fraction(new_size, size).as_integer_ratio()
    stretches = np.split(values.astype(np.float64), size * breaks[1:-1])
    return np.concatenate([resample_poly(each, up, down, padtype="mean") for each in stretches])

"""MNE's `Raw` and `Epochs`. Whoever holds one has imported MNE already."""

from typing import Any

import numpy as np

from kaprs import _core
from kaprs._base.wording import counted, listed
from kaprs._convert.labels import node_array
from kaprs._convert.objects.libraries import is_a
from kaprs._convert.options import PERIOD, SIGNALS, Options
from kaprs._convert.signals.recording import Piece, Recording, check_samples, chosen, own_rate

_BRAIN = ("eeg", "mag", "grad", "seeg", "ecog", "dbs", "csd", "hbo", "hbr", "fnirs")


def is_recording(value: Any) -> bool:
    """Whether this is MNE's `Raw` or `Epochs`, of any format."""
    return is_a(value, "mne.io.base", "BaseRaw") or is_a(value, "mne.epochs", "BaseEpochs")


def recording_of(data: Any, channels: Any, options: Options) -> Recording:
    """The good channels of brain signals, at their own rate and under their own names."""
    options.allow(SIGNALS | PERIOD, "an object of MNE")
    if channels is not None:
        raise ValueError("an object of MNE names its own `channels`: to pick some, use `include`")
    labels, notes = node_array(data.ch_names, "channels"), list[str]()
    kinds = data.get_channel_types()
    wanted = [kind.startswith(_BRAIN) for kind in kinds]
    if not any(wanted):  # Channels are "misc" unless someone said otherwise.
        wanted = [kind != "stim" for kind in kinds]
    bad = [at for at, name in enumerate(data.ch_names) if name in data.info["bads"]]
    kept = chosen(labels, [*bad, *np.flatnonzero(np.logical_not(wanted))], options, notes)
    if unused := [at for at in bad if at not in kept]:
        notes.append(f"Marked as bad: {listed(labels[unused])}.")
    if pending := _pending_projectors(data, labels[kept].tolist()):
        notes.append(f"Projectors that are not applied: {listed(pending)}; see `apply_proj()`.")
    rate = own_rate(float(data.info["sfreq"]), options)
    recording = Recording(np.empty((0, len(kept))), labels[kept], rate, notes=notes)
    check_samples(recording, options)
    (_read_epochs if hasattr(data, "events") else _read_raw)(data, kept, recording, rate)
    check_samples(recording, options)
    return recording


def _pending_projectors(data: Any, channels: list[str]) -> list[str]:
    """MNE's plots show these channels with such projectors applied, but its data lack them."""
    pending = [each for each in data.info["projs"] if not each["active"]]
    return [each["desc"] for each in pending if set(each["data"]["col_names"]) & set(channels)]


def _read_raw(raw: Any, picks: Any, recording: Recording, rate: float) -> None:
    """Spans annotated as bad are left out, and joins are not crossed, as MNE has it."""
    n_samples = int(raw.n_times)
    _core.require_memory(8.0 * len(picks) * n_samples, "the recording")
    recording.samples = raw.get_data(picks=picks).T
    notes = raw.annotations
    spans = sorted(
        (onset - raw.first_time, onset - raw.first_time + duration)
        for onset, duration, text in zip(
            notes.onset, notes.duration, notes.description, strict=True
        )
        if text.lower().startswith(("bad", "edge"))
    )
    if not spans:
        return
    recording.pieces, start = [], 0
    for first, last in [*np.rint(np.array(spans) * rate).astype(int), (n_samples, n_samples)]:
        if (stop := min(int(first), n_samples)) > start:
            recording.pieces.append(Piece(start, stop, start / rate))
        if last > first:  # MNE itself may have filled the span with NaN.
            recording.samples[max(first, 0) : max(last, 0)] = 0
        start = max(start, int(last))
    recording.notes.append(
        f"No window touches the {counted(len(spans), 'span')} annotated as bad or as an edge."
    )


def _read_epochs(epochs: Any, picks: Any, recording: Recording, rate: float) -> None:
    if not epochs.preload:
        epochs = epochs.copy()  # Loading drops bad epochs in place.
    _core.require_memory(16.0 * len(epochs.events) * len(picks) * len(epochs.times), "the epochs")
    values = epochs.get_data(picks=picks, verbose="error")
    if not len(values):
        raise ValueError("every epoch has been dropped")
    length, events = values.shape[2], epochs.events[:, 0]
    # Events count the samples of the original recording, whatever has been resampled since.
    onsets = events / float(np.ravel(getattr(epochs, "_raw_sfreq", rate))[0]) + epochs.tmin
    if np.array_equal(events, epochs.selection):  # `EpochsArray` without events only numbers them.
        onsets = events * length / rate
    order = np.argsort(onsets, kind="stable")
    if (np.diff(order) < 0).any():
        recording.notes.append("The epochs were sorted by their events.")
    if (np.diff(onsets[order]) < (length - 1.5) / rate).any():
        recording.notes.append(
            "The epochs overlap, so neighbours are dependent: test with `dependence`."
        )
    recording.samples = values.transpose(1, 0, 2)[:, order].reshape(len(picks), -1).T
    recording.pieces = [
        Piece(at * length, (at + 1) * length, float(onset))
        for at, onset in enumerate(onsets[order])
    ]
    recording.epoch = length

"""A recording of any origin, and the choice of its channels."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kaprs._base.wording import listed, quoted
from kaprs._convert.options import POWER, Options


class Piece(NamedTuple):
    """The rows `start:stop`, recorded without a pause from `onset` seconds."""

    start: int
    stop: int
    onset: float


@dataclass
class Recording:
    """Samples in rows, oldest first, with NaN where one is missing."""

    samples: NDArray[Any]
    channels: NDArray[Any]
    rate: float | None = None
    #: No window or filter reaches from one piece into another. None for a single one.
    pieces: list[Piece] | None = None
    #: A label for each row, in place of its offset.
    clock: NDArray[Any] | None = None
    #: The window, if the recording suggests one.
    epoch: int | None = None
    notes: list[str] = field(default_factory=list)


def positions_of(labels: list[Any], names: Any, option: str) -> list[int]:
    """The positions of the channels that an option lists by label or by position."""
    if names is None:
        return []
    known, found = [str(label) for label in labels], []
    for name in map(str, [names] if isinstance(names, str | int) else names):
        if name in known:
            found.append(known.index(name))
        elif name.isdecimal() and int(name) < len(known):
            found.append(int(name))
        else:
            raise ValueError(
                f"`{option}` names {quoted(name)}, which is not in {listed(labels, 30)}"
            )
    return found


def chosen(
    labels: NDArray[Any], unfit: Collection[int], options: Options, notes: list[str]
) -> NDArray[np.intp]:
    """The columns to use: those of `include`, or else all but the `unfit`, less `exclude`."""
    everything = np.arange(len(labels))
    excluded = positions_of(labels.tolist(), options.exclude, "exclude")
    if options.include is None:
        kept = np.setdiff1d(everything, [*unfit, *excluded])
    else:
        kept = np.setdiff1d(positions_of(labels.tolist(), options.include, "include"), excluded)
    if len(kept) < len(labels):
        unasked = options.include is None and not set(unfit) <= set(excluded)
        advice = "; `include` names the channels to use instead" * unasked
        notes.append(f"Left out {listed(labels[np.setdiff1d(everything, kept)])}{advice}.")
    return kept.astype(np.intp)


def own_rate(rate: float, options: Options) -> float:
    """The rate that a recording states, which `sampling_rate` may only repeat."""
    if options.sampling_rate is not None and not np.isclose(options.sampling_rate, rate, 1e-6, 0):
        raise ValueError(
            f"`sampling_rate` is {options.sampling_rate:g}, but the recording states {rate:g} Hz: "
            "leave it out"
        )
    return rate


def fewest_channels(options: Options) -> int:
    """How many channels the measure needs."""
    return 1 if options.measure == POWER else 2


def check_samples(recording: Recording, options: Options, where: Any = None) -> None:
    """Refuse too few channels, infinite samples, and missing ones unless they are to be skipped."""
    samples, skip = recording.samples, options.gaps == "skip"
    if samples.shape[1] < (fewest := fewest_channels(options)):
        too_few = f"a network needs at least 2 channels, not {samples.shape[1]}"
        raise ValueError(
            (too_few if fewest > 1 else "the recording has no channels")
            + "".join(f". {note[:-1]}" for note in recording.notes if note.startswith("Left out"))
        )
    if samples.dtype.kind != "f" or np.isfinite(samples).all():
        return
    bad = np.isinf(samples) if skip else ~np.isfinite(samples)
    if bad.any():
        row, column = np.unravel_index(np.argmax(bad), bad.shape)
        channel, missing = quoted(recording.channels[column]), np.isnan(samples[row, column])
        if where is None:
            fault = f"sample {row:,} of the channel {channel} is {'NaN' if missing else 'infinite'}"
        else:
            fault = (
                f"{where(row)}: the value of {channel} is {'missing' if missing else 'infinite'}"
            )
        advice = ': with `gaps="skip"`, the samples that are present are used'
        raise ValueError(fault + advice * bool(missing))

"""Bands of frequencies that widen by a constant ratio."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs._base.types import Floats
from kaprs._convert.signals.filtering import band_edges

_N_BANDS = 5


@dataclass(frozen=True)
class Bands:
    """Each band runs from one of the `edges`, a bin of a window's transform, up to the next."""

    edges: NDArray[np.intp]
    names: list[str]

    @classmethod
    def of(cls, length: int, band: Any, rate: float | None) -> "Bands":
        """Five that share `band`, or all frequencies above zero. Too few bins make fewer."""
        low, high = (0.0, 0.5) if band is None else band_edges(band, rate) / rate
        first, last = max(1, int(np.ceil(low * length - 1e-9))), int(high * length + 1e-9)
        spacing = float(rate or 1) / length
        if first > last:
            raise ValueError(
                f"a `window` of {length:,} samples resolves frequencies {spacing:.3g} Hz apart, "
                "and none lies in the `band`: lengthen the one or widen the other"
            )
        edges = np.unique(np.geomspace(first, last + 1, _N_BANDS + 1).round().astype(np.intp))
        ends = _spelled(np.minimum(edges, last) * spacing)
        unit = "Hz" if rate else "cycles a sample"
        return cls(edges, [f"{'-'.join(dict.fromkeys(pair))} {unit}" for pair in pairwise(ends)])

    def powers(self, centred: Floats) -> Floats:
        """The mean squared Fourier coefficient in each band, along the last axis."""
        transform = np.fft.rfft(centred * np.hanning(centred.shape[-1]))[..., : self.edges[-1]]
        sums = np.add.reduceat(np.abs(transform) ** 2, self.edges[:-1], axis=-1)
        return np.asarray(sums / np.diff(self.edges))


def _spelled(frequencies: Floats) -> list[str]:
    """With three digits, or as many as tell the frequencies apart."""
    for digits in range(3, 18):
        texts = [
            np.format_float_positional(each, digits, fractional=False, trim="-")
            for each in frequencies
        ]
        if len(set(texts)) == len(set(frequencies)):
            break
    return texts

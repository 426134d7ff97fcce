"""The fitted model and its calibration, as `make model` wrote them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from kaprs import _core
from kaprs._base.types import Floats

FILE = "fitted.npz"


@dataclass(frozen=True)
class Calibration:
    """How much evidence of a break a quiet sequence shows, for each kind of sequence.

    A small network turns the model's summary of a stretch into the centre and the scale of that
    evidence. A table then turns a height in those units into the logit of its tail.
    """

    hidden: Floats
    hidden_bias: Floats
    out: Floats
    out_bias: Floats
    heights: Floats
    tails: Floats

    def shapes(self, summaries: Any, xp: Any = np) -> tuple[Any, Any]:
        """The centre and the scale of each stretch."""
        out = xp.tanh(summaries @ self.hidden + self.hidden_bias) @ self.out + self.out_bias
        return out[..., 0], xp.exp(xp.tanh(out[..., 1]))

    def tail(self, heights: Floats) -> Floats:
        """The logit of the chance of so great a height. Beyond the table it goes on as a line."""
        within = np.clip(heights, self.heights[0], self.heights[-1])
        slope = (self.tails[-1] - self.tails[0]) / (self.heights[-1] - self.heights[0])
        tails: Floats = np.interp(within, self.heights, self.tails) + slope * (heights - within)
        return tails


@dataclass(frozen=True)
class Fitted:
    """All that was fitted."""

    model: _core.Model
    calibration: Calibration


@cache
def fitted() -> Fitted:
    """What ships with the package."""
    with (files("kaprs._stats.moving") / FILE).open("rb") as file, np.load(file) as arrays:
        parts = {name: arrays[name].astype(np.float64) for name in Calibration.__annotations__}
        weights = arrays["weights"].astype(np.float32).ravel()
    return Fitted(_core.Model(weights), Calibration(**parts))

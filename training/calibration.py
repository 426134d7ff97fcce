"""Learn how much evidence of a break the quiet twin of a sequence shows."""

from dataclasses import replace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from scipy.special import logit

from kaprs import _core
from kaprs._stats.moving.fitted import Calibration
from training.examples import example

_RUNTIME = _core.Runtime(n_threads=1)
_SHORTEST, _HIDDEN, _BATCH = 8, 32, 512
#: The logits at which the chance of more evidence is fitted. The low ones are of no interest.
_BARS = np.arange(-2, 7, 0.5, dtype=np.float32)
#: The tails that the table holds, as far as they have so many quiet sequences in them.
_TAILS, _FEWEST_IN_TAIL = (0.7, 0.5, 0.3, 0.15, 0.05, 0.02, 0.005, 0.001), 12
#: How far a sequence's own centre and scale count, against the usual ones. One sequence tells them
#: only roughly, and trusting them fully costs both power and false breaks on unfamiliar kinds.
_TRUST = 0.5


class Triplets(NamedTuple):
    """For each kind of sequence: two quiet ones, and one with breaks."""

    summaries: Any
    evidence: Any


def triplets(weights: Any, seed: list[int], count: int) -> Triplets:
    """What the model makes of so many fresh kinds, of any length."""
    model, rng, summaries, evidence = _core.Model(weights), np.random.default_rng(seed), [], []
    for kind in range(count):
        n = int(_SHORTEST + (_core.Model.FITTED + 1 - _SHORTEST) * rng.beta(0.9, 2.6))
        for twin in range(3):
            stretch = example(n, [*seed, kind, 1], [*seed, kind, 2, twin], twin == 2).stretch
            logits, _, ((_, summary),) = stretch.read(model, _RUNTIME)
            summaries.append(summary)
            evidence.append(logits[:, 3].mean())
    return Triplets(np.reshape(summaries, (count, 3, -1)), np.reshape(evidence, (count, 3)))


def _loss(parts: dict[str, Any], summaries: Any, evidence: Any) -> Any:
    """Each sequence predicts the evidence of its quiet twins, and never its own."""
    centres, scales = Calibration(**parts, heights=_BARS, tails=_BARS).shapes(summaries, jnp)
    tails = (centres[..., None] - _BARS) / scales[..., None]
    passed = evidence[:, [1, 0, 0, 1], None] > _BARS
    return optax.sigmoid_binary_cross_entropy(tails[:, [0, 1, 2, 2]], passed).mean()


def calibrate(drawn: Triplets, steps: int, seed: list[int]) -> Calibration:
    """Fit the centre and the scale, and then the table that makes the p-values uniform."""
    rng, (count, _, width) = np.random.default_rng(seed), drawn.summaries.shape
    mean, spread = drawn.summaries.mean((0, 1)), drawn.summaries.std((0, 1)) + 0.05
    scaled, evidence = (drawn.summaries - mean) / spread, drawn.evidence.astype(np.float32)
    parts = {"hidden": 0.5 * rng.standard_normal((width, _HIDDEN)) / width**0.5}
    parts |= {"hidden_bias": np.zeros(_HIDDEN), "out": np.zeros((_HIDDEN, 2))}
    parts |= {"out_bias": np.array([-1.0, -0.3])}
    decayed = {name: values.ndim == 2 for name, values in parts.items()}
    optimiser = optax.adamw(optax.linear_schedule(3e-3, 0, steps), weight_decay=1, mask=decayed)

    @jax.jit
    def step(parts: dict[str, Any], state: Any, summaries: Any, evidence: Any) -> Any:
        change, state = optimiser.update(jax.grad(_loss)(parts, summaries, evidence), state, parts)
        return optax.apply_updates(parts, change), state

    state = optimiser.init(parts)
    for chosen in rng.integers(count, size=(steps, _BATCH)):
        parts, state = step(parts, state, scaled[chosen], evidence[chosen])
    parts = {name: np.array(values, np.float64) for name, values in parts.items()}
    parts["hidden"] = parts["hidden"] / spread[:, None]
    parts["hidden_bias"] = parts["hidden_bias"] - mean @ parts["hidden"]
    outputs = np.tanh(drawn.summaries @ parts["hidden"] + parts["hidden_bias"]) @ parts["out"]
    parts["out_bias"] += (1 - _TRUST) * np.median(outputs, axis=(0, 1))
    parts["out"] *= _TRUST
    return _with_table(Calibration(**parts, heights=_BARS, tails=_BARS), drawn)


def _with_table(calibration: Calibration, drawn: Triplets) -> Calibration:
    centres, scales = calibration.shapes(drawn.summaries[:, :2])
    heights = ((drawn.evidence[:, :2] - centres) / scales).ravel()
    tails = np.array([tail for tail in _TAILS if tail * len(heights) >= _FEWEST_IN_TAIL])
    return replace(calibration, heights=np.quantile(heights, 1 - tails), tails=logit(tails))

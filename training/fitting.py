"""Fit one member of the model to the corpus."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from training import corpus, network
from training.network import Weights

#: What a break at a place, a break nearby, an outlier and any break count for in the loss.
_IMPORTANCE = np.array([45, 22, 4, 6], np.float32)
_PEAK_RATE = 0.006


def loss(weights: Weights, batch: corpus.Batch) -> Any:
    logits, _ = network.run(weights, batch.local * np.float32(corpus.STEP), batch.overall, jnp)
    return optax.sigmoid_binary_cross_entropy(logits, batch.truth).mean((0, 1)) @ _IMPORTANCE


def _optimiser(steps: int) -> optax.GradientTransformation:
    """Muon for the hidden matrices, which it fits in far fewer steps, and Adam for the rest."""
    warming = steps // 50 + 1
    rising, falling = (
        optax.linear_schedule(0, _PEAK_RATE, warming),
        optax.linear_schedule(_PEAK_RATE, 0, steps),
    )
    rate = optax.join_schedules([rising, falling], [warming])
    hidden = optax.contrib.muon(rate, weight_decay=0.03, ns_steps=4)
    others = optax.adam(lambda step: 0.3 * rate(step))

    def labels(weights: Weights) -> dict[str, bool]:
        return {name: values.ndim == 2 and name != "out" for name, values in weights.items()}

    both = optax.partition({True: hidden, False: others}, labels)
    return optax.chain(optax.clip_by_global_norm(2), both)


def fit(folder: Path, batches: int, steps: int, seed: list[int], say: Callable[[str], None]) -> Any:
    """The member's weights, as the core takes them."""
    rng, first = np.random.default_rng(seed), corpus.read(folder, 0)
    weights = order = network.start(rng, first.local.shape[-1], first.overall.shape[-1])
    optimiser, gradient = _optimiser(steps), jax.jit(jax.value_and_grad(loss))

    # Apart from the gradient, so that it is not compiled again for each length.
    @jax.jit
    def update(weights: Weights, state: Any, slope: Weights) -> tuple[Weights, Any]:
        change, state = optimiser.update(slope, state, weights)
        return optax.apply_updates(weights, change), state

    state, losses = optimiser.init(weights), []
    epochs = [rng.permutation(batches) for _ in range(-(-steps // batches))]
    for step, index in enumerate(np.concatenate(epochs)[:steps], 1):
        value, slope = gradient(weights, corpus.read(folder, index))
        weights, state = update(weights, state, slope)
        losses.append(float(value))
        if step % max(steps // 10, 1) == 0:
            say(f"step {step:,} of {steps:,}: the loss is {np.mean(losses):.3f}")
            losses.clear()
    return network.flat(weights, order)

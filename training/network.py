"""The model, for NumPy or JAX. `rust/core/src/moving/model.rs` is its fast twin."""

from typing import Any

import numpy as np

from kaprs import _core

Weights = dict[str, Any]

_WIDTH, _DILATIONS = _core.Model.WIDTH, _core.Model.DILATIONS
_FIRST_LOGITS = -4.5, -2.5, -5, 0.5


def start(rng: np.random.Generator, local: int, overall: int) -> Weights:
    """Random weights for so many features, in the order in which the core reads them."""

    def layer(inputs: int, gain: float) -> Any:
        return gain * (2 / inputs) ** 0.5 * rng.standard_normal((inputs, _WIDTH))

    bias = np.zeros(_WIDTH)
    weights = {"local": layer(local, 0.8), "gain": layer(overall, 0.1)}
    weights |= {"shift bias": bias, "shift": layer(overall, 0.4)}
    weights |= {"view bias": bias, "view": layer(_WIDTH, 1)}
    weights |= {"pool bias": bias, "pool": layer(3 * _WIDTH, 0.7)}
    for k in range(len(_DILATIONS)):
        weights |= {f"near bias {k}": bias, f"whole {k}": layer(2 * _WIDTH, 0.2)}
        weights |= {f"near {k}": layer(3 * _WIDTH, 0.7)}
        weights |= {f"back bias {k}": bias, f"back {k}": layer(_WIDTH, 0.3)}
    weights |= {"out bias": np.r_[_FIRST_LOGITS, bias[4:]], "out": layer(4, 0.02)}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def flat(weights: Weights, order: Weights) -> Any:
    """The weights as the core takes them, with the names in the `order` of `start`."""
    return np.concatenate([np.ravel(weights[name]) for name in order])


def run(weights: Weights, local: Any, overall: Any, xp: Any = np) -> tuple[Any, Any]:
    """Each place's logits of a break there, one nearby, an outlier and any break; and its state.

    `local` is by view, sequence, place and feature, and `overall` by view, sequence and feature.
    The last view is the pooled one.
    """

    def rectified(values: Any) -> Any:
        return xp.where(values > 0, values, 0)

    def times(values: Any, name: str) -> Any:
        product = values.reshape(-1, values.shape[-1]) @ weights[name]
        return product.reshape(*values.shape[:-1], _WIDTH)

    gain, shift = 1 + times(overall, "gain"), weights["shift bias"] + times(overall, "shift")
    each = rectified(times(local, "local") * gain[:, :, None] + shift[:, :, None])
    *views, pooled = rectified(times(each, "view") + weights["view bias"])
    most = views[0]
    for view in views[1:]:
        most = xp.where(view > most, view, most)
    state = xp.concatenate([most, sum(views) / len(views), pooled], -1)
    state, n = times(state, "pool") + weights["pool bias"], local.shape[2]
    for k, gap in enumerate(_DILATIONS):
        whole = times(xp.concatenate([state.mean(1), state.max(1)], -1), f"whole {k}")
        padded = xp.pad(state, ((0, 0), (gap, gap), (0, 0)))
        near = times(xp.concatenate([padded[:, :n], state, padded[:, 2 * gap :]], -1), f"near {k}")
        hidden = rectified(near + (whole + weights[f"near bias {k}"])[:, None])
        state = state + times(hidden, f"back {k}") + weights[f"back bias {k}"]
    state = rectified(state)
    return state @ weights["out"].T + weights["out bias"][:4], state

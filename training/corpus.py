"""The features of many examples, in files of batches that several processes can share."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kaprs import _core
from training.examples import Example, example

#: The lengths of the examples, and the share of all their points that each has.
LENGTHS = {10: 1, 16: 2, 28: 4, 48: 9, 80: 17, 128: 22, 200: 19, 320: 14, 512: 12}
_POINTS_IN_BATCH, _VIEWS, _QUIET = 2048, 5, 0.35
#: Features are stored in a byte, in steps of this size.
STEP = 1 / 16
_RUNTIME = _core.Runtime(n_threads=1)


class Batch(NamedTuple):
    """Examples of one length. The truth has a column for each of the model's outputs."""

    local: Any
    overall: Any
    truth: Any


def length_for(rng: np.random.Generator) -> int:
    shares = np.array(list(LENGTHS.values()))
    return int(rng.choice(list(LENGTHS), p=shares / shares.sum()))


def batch(seed: list[int]) -> Batch:
    rng = np.random.default_rng(seed)
    n = length_for(rng)
    broken = rng.random(_POINTS_IN_BATCH // n) > _QUIET
    examples = (example(n, [*seed, k, 1], [*seed, k, 2], own) for k, own in enumerate(broken))
    local, overall, truth = zip(*map(_arrays, examples), strict=True)
    return Batch(np.stack(local, 1), np.stack(overall, 1), np.stack(truth))


def _arrays(drawn: Example) -> tuple[Any, Any, Any]:
    local, overall = drawn.stretch.features(_RUNTIME)
    # Repeating views changes neither their maximum nor, by much, their mean.
    views = [*np.arange(_VIEWS) % (len(local) - 1), -1]
    n = local.shape[1]
    truth, reach = np.zeros((n, 4), np.int8), _core.Model.reach(n)
    truth[drawn.breaks, 0] = truth[drawn.outliers, 2] = 1
    truth[:, 3] = bool(drawn.breaks)
    for at in drawn.breaks:
        truth[max(at - reach, 0) : at + reach + 1, 1] = 1
    return np.rint(local[views] / STEP).clip(-127, 127).astype(np.int8), overall[views], truth


def write(folder: Path, seed: int, index: int) -> None:
    """Draw one batch, and store it."""
    np.savez(folder / f"{index}.npz", **batch([seed, 1, index])._asdict())


def read(folder: Path, index: int) -> Batch:
    with np.load(folder / f"{index}.npz") as stored:
        return Batch(*(stored[name] for name in Batch._fields))

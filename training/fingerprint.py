"""What the weights were fitted to, so that a test can tell when they have become stale."""

import ast
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

import kaprs
from kaprs import _core
from kaprs._stats.moving.views import Cycle, views_of

_HERE = Path(__file__).parent


def of_prior() -> str:
    """A digest of the code that makes the examples. Comments and layout are not in it."""
    digest = hashlib.sha256()
    for path in [
        *sorted((_HERE / "prior").glob("*.py")),
        _HERE / "examples.py",
        _HERE / "corpus.py",
    ]:
        digest.update(repr(_outline(ast.parse(path.read_text("utf-8")))).encode())
    return digest.hexdigest()


def _outline(node: Any) -> Any:
    """A tree that is the same in every version of Python, which adds only empty fields."""
    if isinstance(node, list):
        texts = (isinstance(own, ast.Expr) and isinstance(own.value, ast.Constant) for own in node)
        return [_outline(own) for own, text in zip(node, texts, strict=True) if not text]
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, _outline(value)) for name, value in ast.iter_fields(node))
    return type(node).__name__, sorted(own for own in fields if own[1] not in (None, []))


def of_features() -> Any:
    """The mean size of each feature of each view, on sequences of every form."""
    # The streams of this generator are frozen.
    rng, n, runtime = np.random.RandomState(0), 180, _core.Runtime()
    level = np.exp(0.5 * (np.arange(n) > 70) + 0.4 * (np.arange(n) % 7 > 4))[:, None]
    counts = np.triu(rng.poisson(level[:, None] * rng.gamma(1, size=(12, 12))), 1)
    counts = counts + counts.transpose(0, 2, 1)
    vectors = level + rng.standard_t(4, (n, 5)) * level / 4 + 0.05 * rng.randn(n, 5).cumsum(0)
    graphs, sizes = kaprs.GraphSequence(counts), []
    for data, kernels, size in (
        (graphs, None, 1),
        (graphs, None, 3),
        (graphs, ["laplacian", "whitened_graphlet"], 1),
        (kaprs.GraphSequence(counts > 1, labelled=False), None, 1),
        (kaprs.kernel_matrices(vectors), None, 1),
        (vectors, None, 1),
        (vectors, None, 4),
    ):
        views = views_of(data, kernels, runtime).in_blocks(size)
        period = views.latest().period(runtime)
        cycle = Cycle.every(period, len(views)) if period else None
        local, overall = views.stretch(0, len(views), cycle).features(runtime)
        sizes.append(np.c_[np.abs(local).mean(axis=1), overall])
    return np.concatenate(sizes).astype(np.float16)

"""From a draw of the prior to what the model reads, by the very code that serves users."""

import warnings
from typing import Any, NamedTuple

import numpy as np

import kaprs
from kaprs import _core
from kaprs._stats.moving.views import Cycle, views_of
from training import prior
from training.prior.networks import Edges

_RUNTIME = _core.Runtime(n_threads=1)
_OF_VECTORS = ("gaussian", "laplacian", "ranks")
_OF_WEIGHTS = ("gaussian", "laplacian", "degree", "degree_distribution")
_OF_COUNTS = (*_OF_WEIGHTS, "gaussian", "graphlet", "whitened_graphlet")


class Example(NamedTuple):
    """The views of a simulated sequence, and the truth about it."""

    stretch: _core.Stretch
    breaks: list[int]
    outliers: list[int]


def example(n: int, kind_seed: list[int], noise_seed: list[int], broken: bool) -> Example:
    """So many points, with the options that a user might give and the cycle finder's mistakes."""
    kind, user = (np.random.default_rng([*kind_seed, part]) for part in range(2))
    size = int(user.choice([3, 4, 6])) if n <= 200 and user.random() < 0.06 else 1
    drawn = prior.draw(n * size, kind, np.random.default_rng(noise_seed), broken, size)
    data = (
        _graphs(drawn.data) if isinstance(drawn.data, Edges) else np.ascontiguousarray(drawn.data)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kaprs.KaprsWarning)
        views = views_of(*_as_given(data, drawn.data, user), _RUNTIME).in_blocks(size)
    stretch, asked = views.stretch(0, n, None), user.random()
    if asked < 0.8:
        period = stretch.period(_RUNTIME)
    elif asked < 0.97:
        period = drawn.period if (drawn.period or n) <= n / 2.5 else None
    else:
        period = int(user.integers(2, max(3, n // 4))) if user.random() < 0.5 else None
    if period:
        stretch = views.stretch(0, n, Cycle.every(period, n))
    outliers = drawn.outliers if size == 1 else []
    return Example(stretch, [round(at / size) for at in drawn.breaks], outliers)


def _graphs(edges: Edges) -> kaprs.GraphSequence:
    times, pairs = np.nonzero(edges.weights)
    table = (np.ascontiguousarray(times), edges.sources[pairs], edges.targets[pairs])
    weights, nodes = edges.weights[times, pairs].astype(np.float64), int(edges.targets.max()) + 1
    graphs = _core.Graphs.from_edges(len(edges.weights), nodes, *table, weights, False, _RUNTIME)
    return kaprs.GraphSequence._wrap(graphs)


def _as_given(data: Any, drawn: Any, user: np.random.Generator) -> tuple[Any, Any]:
    """The data and the option `kernels`: mostly the default views, but now and then others."""
    form, graphs = user.random(), isinstance(drawn, Edges)
    names = _OF_VECTORS
    if graphs:
        names = _OF_COUNTS if (drawn.weights % 1 == 0).all() else _OF_WEIGHTS
    chosen = sorted({names[int(share * len(names))] for share in user.random(user.integers(1, 8))})[
        :5
    ]
    if form < 0.07:
        return data, chosen
    if form < 0.1:
        return kaprs.kernel_matrices(data, kernels=chosen, n_threads=1), None
    if form < 0.125 and graphs:
        sizes = np.full(len(data), data.n_nodes)
        return kaprs.GraphSequence._wrap(data._graphs, sizes=sizes), None
    return data, None

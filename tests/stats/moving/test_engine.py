"""The core's views, features and model against their slow twins."""

from importlib.resources import files

import numpy as np
import pytest

import kaprs
import moving_twin as twin
from kaprs import _core
from kaprs._stats.moving.fitted import FILE, fitted
from kaprs._stats.moving.views import Cycle, views_of
from training import network

RUNTIME = _core.Runtime()


def counts(n, nodes=9, rate=1.5, directed=False, seed=0):
    rng = np.random.default_rng(seed)
    level = rate * (1 + (np.arange(n) > n // 3)) * (1 + (np.arange(n) % 5 == 0))
    drawn = rng.poisson(level[:, None, None] * rng.gamma(1, size=(nodes, nodes))).astype(float)
    drawn *= ~np.eye(nodes, dtype=bool)
    return drawn if directed else np.triu(drawn) + np.triu(drawn).transpose(0, 2, 1)


def table(n, width, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.standard_t(4, (n, width)) + 3 * (np.arange(n) > n // 3)[:, None]
    return values @ (np.eye(width) + 0.3 * rng.normal(size=(width, width)))


def assert_proportional(found, points):
    expected = twin.squares(points)
    np.testing.assert_allclose(found / found.max(), expected / expected.max(), atol=2e-6)


@pytest.mark.parametrize("size", [1, 3])
@pytest.mark.parametrize("form", ["counts", "directed", "binary", "sparse", "signed"])
def test_the_views_of_graphs(form, size):
    matrices = (
        counts(70, 90, 0.0003) if form == "sparse" else counts(70, directed=form == "directed")
    )
    matrices = {"binary": 1.0 * (matrices > 2), "signed": np.sin(matrices)}.get(form, matrices)
    views = views_of(kaprs.GraphSequence(matrices), None, RUNTIME).in_blocks(size)
    stretch = views.stretch(2, len(views), None)
    for index, points in enumerate(twin.graph_points(matrices, form == "directed", size)):
        assert_proportional(stretch.squares(index), points[2:])


@pytest.mark.parametrize(("width", "size"), [(1, 1), (6, 1), (6, 3)])
def test_the_views_of_columns(width, size):
    values = table(200, width)
    stretch = views_of(values * 10.0 ** np.arange(width), None, RUNTIME).in_blocks(size).latest()
    for index, points in enumerate(twin.column_points(values, size)):
        assert_proportional(stretch.squares(index), points)


@pytest.mark.parametrize("size", [1, 4])
def test_a_kernel_and_its_matrix_give_the_distances_between_means(size):
    values = table(60, 3)
    points = twin.block_means(values, size)
    assert_proportional(
        views_of(values, "gaussian", RUNTIME).in_blocks(size).latest().squares(0), points
    )
    views = _core.Views(60)
    views.add_matrix(twin.squares(values), RUNTIME)
    assert_proportional(views.stretch(0, size, 60 // size, None, RUNTIME).squares(0), points)


@pytest.mark.parametrize(("n", "period"), [(40, 2), (83, 7), (200, 5), (75, 24)])
def test_a_cycle_is_fitted_beside_a_trend_and_steps(n, period):
    values = table(n, 3) + 5 * np.sin(np.arange(n) % period)[:, None]
    values[n // 2] += 60
    stretch = views_of(values, "gaussian", RUNTIME).stretch(0, n, Cycle.every(period, n))
    assert_proportional(stretch.squares(0), twin.without_cycle(values, period))


@pytest.mark.parametrize(("n", "period"), [(8, 0), (9, 0), (37, 0), (64, 3), (70, 7)])
def test_the_features(n, period):
    weights = counts(n) * np.random.default_rng(1).uniform(1, 2, n)[:, None, None]
    views = views_of(kaprs.GraphSequence(weights), None, RUNTIME)
    stretch = views.stretch(0, n, Cycle.every(period, n) if period else None)
    local, overall = stretch.features(RUNTIME)
    tamed = [twin.tamed(stretch.squares(index)) for index in range(5)]
    # Equal distances leave the order of merges to rounding, so the degrees are left out.
    for index, role in (0, 0), (1, 1), (2, 2), (4, 4), (5, twin.KERNEL):
        expected = twin.features([*tamed, twin.pooled(tamed)][index], role, period)
        np.testing.assert_allclose(local[index], expected[0], atol=2e-3)
        np.testing.assert_allclose(overall[index], expected[1], atol=2e-3)


@pytest.mark.parametrize(("n", "kernels"), [(8, None), (27, None), (101, None), (60, "gaussian")])
def test_the_model(n, kernels):
    stretch = views_of(table(n, 4), kernels, RUNTIME).latest()
    local, overall = stretch.features(RUNTIME)
    order = network.start(np.random.default_rng(0), local.shape[-1], overall.shape[-1])
    ends, members = np.cumsum([values.size for values in order.values()])[:-1], []
    with (files("kaprs._stats.moving") / FILE).open("rb") as file, np.load(file) as arrays:
        for member in arrays["weights"].astype(float):
            parts = zip(order.items(), np.split(member, ends), strict=True)
            weights = {name: own.reshape(like.shape) for (name, like), own in parts}
            members.append(network.run(weights, local[:, None], overall[:, None]))
    logits, _, ((_, summary),) = stretch.read(fitted().model, RUNTIME)
    np.testing.assert_allclose(logits, np.mean([own[0] for own, _ in members], axis=0), atol=1e-3)
    states = [state[0].mean(axis=0) for _, state in members]
    np.testing.assert_allclose(summary, np.concatenate([overall[-1], *states]), atol=1e-3)


@pytest.mark.parametrize("backend", _core.backends())
def test_every_back_end_and_number_of_threads_gives_the_same_bits(backend):
    squares = twin.squares(table(700, 3))

    def logits(runtime):
        views = _core.Views(700)
        views.add_matrix(squares, runtime)
        return views.read(1, Cycle.every(7, 700), fitted().model, runtime)[0]

    assert np.array_equal(logits(_core.Runtime(3, backend=backend)), logits(_core.Runtime(1)))


def test_weights_of_another_shape_are_refused():
    with pytest.raises(ValueError, match="not those of this model"):
        _core.Model(np.zeros(96, np.float32))

"""The changes on which kernels and methods are compared, 100 snapshots each.

`EIGHT` are settings of the paper, each at a signal where its test is neither sure nor hopeless
(but for the degree profile, which it cannot see). `MORE` are kinds of change that the paper lacks.
`UNLABELLED` graphs differ in size, and `VECTORS` are not graphs at all.
A setting is called as `setting(rng, change_point=50)`, and returns the graphs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import GraphSequence, simulate

N_SNAPSHOTS = 100


@dataclass(frozen=True)
class Setting:
    """A model, called with the keywords `n_snapshots`, `change_point` and `rng`."""

    model: Callable[..., Any]

    def __call__(self, rng: Any, change_point: int = N_SNAPSHOTS // 2) -> Any:
        return self.model(n_snapshots=N_SNAPSHOTS, change_point=change_point, rng=rng)

    def unchanged(self, rng: Any) -> Any:
        """Snapshots that all come from before the change."""
        longer = self.model(n_snapshots=N_SNAPSHOTS + 1, change_point=N_SNAPSHOTS, rng=rng)
        return longer[:N_SNAPSHOTS]


def is_accurate(pvalue: float, found: int | None, change_point: int = N_SNAPSHOTS // 2) -> bool:
    """The paper's criterion: significant at 0.05, and within 5% of the length of the truth."""
    return pvalue <= 0.05 and found is not None and abs(found - change_point) <= 0.05 * N_SNAPSHOTS


def _paper(name: str, signal: float) -> Setting:
    return Setting(partial(simulate.paper_setting, name, signal))


def _changing(generator: Callable[..., GraphSequence], n_nodes: int, **parameters: Any) -> Setting:
    def model(n_snapshots: int, change_point: int, rng: Any) -> GraphSequence:
        return generator(n_snapshots, n_nodes, **parameters, change_points=[change_point], rng=rng)

    return Setting(model)


def _blocks(n_nodes: int, *matrices: NDArray[Any], **parameters: Any) -> Setting:
    probability = list(matrices) if len(matrices) > 1 else matrices[0]
    return _changing(simulate.stochastic_block, n_nodes, probability=probability, **parameters)


def _planted(within: float, across: float, n_blocks: int) -> NDArray[np.float64]:
    return np.where(np.eye(n_blocks, dtype=bool), within, across)


def _with(values: NDArray[Any], where: Any, value: float) -> NDArray[Any]:
    changed = values.copy()
    changed[where] = value
    return changed


def _anonymous(setting: Setting) -> Setting:
    """The nodes are shuffled in each snapshot, so that only the graphs' shapes can tell."""

    def model(n_snapshots: int, change_point: int, rng: Any) -> GraphSequence:
        rng = np.random.default_rng(rng)
        stack = setting.model(n_snapshots=n_snapshots, change_point=change_point, rng=rng)
        matrices = stack.to_numpy()
        for matrix in matrices:
            order = rng.permutation(len(matrix))
            matrix[:] = matrix[order][:, order]
        return GraphSequence(matrices)

    return Setting(model)


def _volatile(n_snapshots: int, change_point: int, rng: Any) -> GraphSequence:
    """The density is log-normal around 0.1, and its spread about doubles."""
    rng = np.random.default_rng(rng)
    spread = np.where(np.arange(n_snapshots) < change_point, 0.1, 0.22)
    densities = 0.1 * rng.lognormal(-(spread**2) / 2, spread)
    upper = np.triu(rng.random((n_snapshots, 50, 50)) < densities[:, None, None], 1)
    return GraphSequence(upper | upper.transpose(0, 2, 1))


def _unlabelled(
    draw: Callable[[int, float, np.random.Generator], NDArray[np.bool_]], *values: float
) -> Setting:
    """Graphs of 40 to 60 nodes. `draw` gives edges above the diagonal, for a size and a value."""

    def model(n_snapshots: int, change_point: int, rng: Any) -> GraphSequence:
        rng = np.random.default_rng(rng)
        sizes = rng.integers(40, 61, n_snapshots)
        drawn = (draw(size, values[at >= change_point], rng) for at, size in enumerate(sizes))
        uppers = (np.triu(matrix, 1) for matrix in drawn)
        return GraphSequence([upper | upper.T for upper in uppers], labelled=False)

    return Setting(model)


def _independent(chances: Callable[[NDArray[np.int64], float], Any], *values: float) -> Setting:
    """`chances` gives the edges' probabilities, from the nodes' numbers and a value."""

    def draw(size: int, value: float, rng: np.random.Generator) -> NDArray[np.bool_]:
        return np.asarray(rng.random((size, size)) < chances(np.arange(size), value))

    return _unlabelled(draw, *values)


def _tree(size: int, chance: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Each node joins the one before it with this chance, and otherwise any earlier one."""
    nodes = np.arange(1, size)
    matrix = np.zeros((size, size), dtype=bool)
    matrix[np.where(rng.random(size - 1) < chance, nodes - 1, rng.integers(nodes)), nodes] = True
    return matrix


def _vectors(scales: Any, shift: Any = 0, stretch: float = 1, freedom: float = 1e9) -> Setting:
    """Twenty coordinates of Student's t, which are shifted and stretched at the change."""

    def model(n_snapshots: int, change_point: int, rng: Any) -> NDArray[np.float64]:
        values = np.random.default_rng(rng).standard_t(freedom, (n_snapshots, 20))
        values[change_point:] = values[change_point:] * stretch + shift
        return np.asarray(values * scales)

    return Setting(model)


EIGHT: dict[str, Setting] = {
    "ER +0.01": _paper("er", 0.01),
    "SBM +0.04": _paper("sbm", 0.04),
    "sparse SBM, N = 100": _paper("sparse_sbm", 100),
    "degree profile 0.2": _paper("dcsbm_degree", 0.2),
    "8 hubs": _paper("dcsbm_hubs", 8),
    "DCSBM, N = 70": _paper("dcsbm_blocks", 70),
    "ERGM +0.07": _paper("ergm", 0.07),
    "RGG ×1.04": _paper("rgg", 1.04),
}

_THIRDS, _HEAVY = np.arange(60) // 20, simulate.power_law(300)
_FLAT = np.full((2, 2), 0.1)

MORE: dict[str, Setting] = {
    "one node switches community": _blocks(
        60, _planted(0.2, 0.08, 3), blocks=[_THIRDS, _with(_THIRDS, 0, 1)]
    ),
    "a community splits": _blocks(
        60,
        np.kron(_planted(0.15, 0.05, 2), np.ones((2, 2))),
        np.kron(_planted(0.15, 0.05, 2), np.ones((2, 2)))
        + np.kron(np.diag([1, 0]), _planted(0.035, -0.035, 2)),
    ),
    "a small group tightens": _blocks(
        50, _FLAT, _with(_FLAT, (1, 1), 0.3), blocks=(np.arange(50) < 6).astype(int)
    ),
    "one node falls quiet": _blocks(
        50, _FLAT, degree_factors=[np.ones(50), _with(np.ones(50), 0, 0.5)]
    ),
    "two hubs swap, N = 300": _blocks(
        300, _FLAT / 12, degree_factors=[_HEAVY, _HEAVY[[0, 2, 1, *range(3, 300)]]]
    ),
    "a flow gains a direction": _blocks(
        50, _FLAT, _FLAT + np.array([[0, 0.012], [-0.012, 0]]), directed=True
    ),
    "weights rise": _changing(simulate.erdos_renyi, 50, probability=0.2, mean_weight=[3, 3.12]),
    "density grows volatile": Setting(_volatile),
    "hidden communities tighten": _anonymous(
        _blocks(60, _planted(0.2, 0.1, 3), _planted(0.26, 0.0715, 3))
    ),
    "hidden degrees spread": _anonymous(
        _blocks(50, _FLAT, degree_factors=[np.ones(50), 1 + 0.2 * np.repeat([1, -1], 25)])
    ),
}

UNLABELLED: dict[str, Setting] = {
    "density rises": _independent(lambda _, density: density, 0.1, 0.108),
    "communities tighten": _independent(
        lambda nodes, gap: 0.15 + gap * ((nodes[:, None] % 3 == nodes % 3) - 1 / 3), 0.1, 0.19
    ),
    "degrees spread": _independent(
        lambda nodes, gap: 0.1 * np.outer(*[1 + gap * (-1) ** nodes] * 2), 0, 0.22
    ),
    "graphs turn bipartite": _independent(
        lambda nodes, gap: 0.1 - gap * (-1) ** (nodes[:, None] + nodes), 0, 0.07
    ),
    "trees grow longer": _unlabelled(_tree, 0.2, 0.28),
}

VECTORS: dict[str, Setting] = {
    "means shift": _vectors(1, shift=0.25),
    "variances grow": _vectors(1, stretch=1.15),
    "means shift, heavy tails": _vectors(1, shift=0.35, freedom=2),
    "small coordinates shift": _vectors(np.logspace(0, 2, 20), shift=0.6 * (np.arange(20) < 5)),
}

"""Further backgrounds, other shapes of break, and other kinds of data."""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import kaprs
from benches.backgrounds import FURTHER, HELD_OUT
from benches.breaks.study import PLACES, Study, mean_f1, quiet, share_with_break
from benches.tables import print_header, print_row

#: The places of the breaks, and the snapshots that each takes to unfold.
_SHAPES = {
    "two": (PLACES, 1),
    "unfolding over 5": (PLACES, 5),
    "10 apart": ((60, 70), 1),
    "eight": ((14, 33, 47, 69, 84, 105, 118, 137), 1),
}


def further(study: Study) -> None:
    print_header("Background", "A break where there is none", "F1")
    for name in FURTHER + HELD_OUT:
        rate = share_with_break(study.repeat(name, quiet(name)))
        print_row(name, rate, mean_f1(study.with_breaks(name, 0.1)))


def shapes(study: Study) -> None:
    some = "independent", "sticky 0.6", "drift"
    print_header("F1", *some)
    for shape, (at, unfold) in _SHAPES.items():
        true = [point + unfold // 2 for point in at]
        results = (study.with_breaks(name, 0.1, at=at, unfold=unfold) for name in some)
        print_row(shape, *(mean_f1(own, true) for own in results))


def _vectors(size: int, memory: float, rng: np.random.Generator) -> np.ndarray:
    return lfilter([1], [1, -memory], rng.standard_normal((150, size)), axis=0)


def _sparse(nodes: int, density: float, rng: np.random.Generator) -> kaprs.GraphSequence:
    return kaprs.simulate.erdos_renyi(150, nodes, density, rng=rng)


def others(study: Study) -> None:
    sizes = 1, 2, 3, 6, 12, 50
    print_header("False breaks in vectors of", *sizes)
    for name, memory in ("independent", 0), ("autoregressive, 0.7", 0.7), ("a random walk", 1):
        results = (study.repeat(name, partial(_vectors, size, memory)) for size in sizes)
        print_row(name, *map(share_with_break, results))
    graphs = (5, 0.3), (10, 0.02), (10, 0.004), (30, 0.005), (200, 0.0003)
    print_header("False breaks, by nodes and density", *graphs)
    results = (study.repeat("sparse", partial(_sparse, *each)) for each in graphs)
    print_row("independent", *map(share_with_break, results))

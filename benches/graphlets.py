"""The time to count graphlets on one thread, beside matrix products that count only triangles."""

import argparse
import sys
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

import kaprs
from kaprs import simulate


def dense_triangles(stack: NDArray[np.float32]) -> list[int]:
    return [int(count) // 6 for count in np.einsum("nij,nij->n", stack @ stack, stack)]


def sparse_triangles(matrices: list[Any]) -> list[int]:
    return [int((upper @ upper).multiply(upper).sum()) for upper in matrices]


def upper_triangle(graphs: kaprs.GraphSequence, position: int) -> Any:
    """With the hubs last, so that the product stays sparse. The simulator puts them first."""
    sources, targets, _ = graphs._graphs.edges(position)
    last = graphs.n_nodes - 1
    entries = np.ones(len(sources)), (last - targets, last - sources)
    return scipy.sparse.csr_array(entries, shape=(last + 1, last + 1))


def report(name: str, graphs: kaprs.GraphSequence, baseline: Callable[[], list[int]]) -> None:
    count = partial(kaprs.graphlet_counts, graphs, n_threads=1, progress=False)
    if count(3)[:, 3].tolist() != baseline():
        sys.exit(f"{name}: the triangle counts differ")
    works: list[Callable[[], object]] = [partial(count, 3), partial(count, 4), baseline]
    repeats = 20 if graphs.n_nodes < 1000 else 2
    three, four, other = (
        1e6 * min(timeit.repeat(work, number=1, repeat=repeats)) / len(graphs) for work in works
    )
    print(f"| {name} | {three:,.1f} | {four:,.1f} | {other:,.1f} | {other / three:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="smaller sparse graphs")
    sizes = (10**3, 10**4) if parser.parse_args().quick else (10**5, 10**6)
    print("| µs a snapshot | size 3 | size 4 | matrix product | its ratio to size 3 |")
    print("|---|--:|--:|--:|--:|")
    for density in 0.05, 0.5:
        graphs = simulate.erdos_renyi(1000, 50, density, rng=0)
        stack = graphs.to_numpy().astype(np.float32)
        report(f"50 nodes, density {density}", graphs, partial(dense_triangles, stack))
    for n_nodes in sizes:
        factors = simulate.power_law(n_nodes)
        graphs = simulate.stochastic_block(
            6, n_nodes, [[2 / n_nodes]], degree_factors=factors, rng=0
        )
        matrices = [upper_triangle(graphs, position) for position in range(len(graphs))]
        report(f"{n_nodes:,} nodes and edges", graphs, partial(sparse_triangles, matrices))


if __name__ == "__main__":
    main()

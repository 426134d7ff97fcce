"""ruptures and changeforest on the sequences that `detect_breaks` reads.

ruptures has no default penalty. It runs with its Gaussian kernel at two usual ones: 10, as in its
README, and log n, in the manner of the Bayesian information criterion. changeforest runs with its
defaults. Both see standardised columns, or for graphs a column for each edge.
"""

import multiprocessing
from collections.abc import Callable

import numpy as np
import ruptures
from changeforest import changeforest
from scipy import sparse

import kaprs
from benches.known import Case

#: The seconds that a rival has for one sequence.
PATIENCE = 120
# A forest on every edge of a large network would take hours, so it gets those that vary most.
_MOST_COLUMNS = 2000


def _edge_table(graphs: kaprs.GraphSequence) -> sparse.csr_array:
    """A column for each edge that ever occurs."""
    edges = [graphs._graphs.edges(position) for position in range(len(graphs))]
    keys = [sources.astype(np.int64) * graphs.n_nodes + targets for sources, targets, _ in edges]
    values = [np.ones(len(ends)) if weights is None else weights for ends, _, weights in edges]
    rows = np.repeat(np.arange(len(graphs)), [len(own) for own in keys])
    _, columns = np.unique(np.concatenate(keys), return_inverse=True)
    return sparse.csr_array((np.concatenate(values, dtype=float), (rows, columns)))


def _inputs(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """The points for ruptures, and the columns for changeforest."""
    if not isinstance(case.data, kaprs.GraphSequence):
        values = np.asarray(case.data)
        spread = values.std(0)
        return ((values - values.mean(0)) / np.where(spread > 0, spread, 1),) * 2
    table = _edge_table(case.data)
    table.resize(len(case.data), table.shape[1])
    varying = np.argsort(table.power(2).mean(0) - table.mean(0) ** 2)[-_MOST_COLUMNS:]
    # The Gaussian kernel needs only distances, which the principal coordinates keep.
    values, vectors = np.linalg.eigh((table @ table.T).toarray())
    return vectors * np.sqrt(values.clip(0)), table[:, varying].toarray()


def _ruptures(points: np.ndarray, count: int) -> list[list[int]]:
    search = ruptures.KernelCPD("rbf", min_size=2).fit(points)
    found = [search.predict(pen=penalty)[:-1] for penalty in (10, np.log(len(points)))]
    return [*found, search.predict(n_bkps=count)[:-1] if count else []]


def _changeforest(columns: np.ndarray) -> list[list[int]]:
    return [changeforest(np.ascontiguousarray(columns)).split_points()]


class Rivals:
    """Runs them in a process of their own, which can be stopped when one takes too long."""

    names = ("ruptures, 10", "ruptures, log n", "ruptures, told", "changeforest")

    def __init__(self) -> None:
        #: What did not finish, and why. It is scored as having found nothing.
        self.unfinished: list[str] = []
        self._pool = multiprocessing.get_context("spawn").Pool(1)

    def answers(self, case: Case) -> list[list[int]]:
        """The change points for each of `names`."""
        points, columns = _inputs(case)
        kernel = self._attempt(case, _ruptures, points, case.truth.count) or [[], [], []]
        return kernel + (self._attempt(case, _changeforest, columns) or [[]])

    def close(self) -> None:
        self._pool.terminate()

    def _attempt(
        self, case: Case, rival: Callable[..., list[list[int]]], *arguments: object
    ) -> list[list[int]] | None:
        try:
            return self._pool.apply_async(rival, arguments).get(PATIENCE)
        except (multiprocessing.TimeoutError, MemoryError) as error:
            why = "out of memory" if isinstance(error, MemoryError) else f"over {PATIENCE} s"
            self.unfinished.append(f"{rival.__name__.lstrip('_')} on {case.name} ({why})")
            self.close()
            self._pool = multiprocessing.get_context("spawn").Pool(1)
            return None

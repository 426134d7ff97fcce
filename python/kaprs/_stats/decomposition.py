"""From data and kernels to the parts that every test is built from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.options import Progress
from kaprs._base.progress import running
from kaprs._base.types import Floats, Integers
from kaprs._base.wording import counted, listed, quoted
from kaprs._data.entry import as_data
from kaprs._data.matrices import KernelMatrices
from kaprs._data.selection import label_at, times_of
from kaprs._data.sequence import GraphSequence
from kaprs.kernels._adaptive import Panel, panel_for, panel_of_matrices
from kaprs.kernels._base import Kernel
from kaprs.kernels._presets import ADAPTIVE, resolve

Kernels = str | Kernel | Iterable[str | Kernel]

FEWEST_SNAPSHOTS = 4


class Decomposition:
    """The linear part g and degenerate part H of each kernel that varies on a stretch.

    Each kernel may have been multiplied by a positive factor. docs/method.md has the notation.
    """

    def __init__(self, parts: _core.Parts, names: tuple[str, ...], runtime: _core.Runtime) -> None:
        self.parts, self.runtime, self._varying = parts, runtime, parts.varying()
        self.names = tuple(names[kernel] for kernel in self._varying)
        #: g, and Q(t) at index t - 1, with a row for each kernel.
        self.linear, self.quadratic = parts.linear(), parts.quadratic()
        self.linear_gram, self.quadratic_gram = parts.linear_gram(), parts.quadratic_gram()
        if len(self.names) < len(names):
            rows = np.array(self._varying, dtype=int)
            self.linear, self.quadratic = self.linear[rows], self.quadratic[rows]
            self.linear_gram = self.linear_gram[rows][:, rows]
            self.quadratic_gram = self.quadratic_gram[rows][:, rows]
        self.n: int = self.linear.shape[1]
        columns = map(parts.features, self._varying)
        #: The centred features of each kernel, a row for each snapshot, or None at full rank.
        self.features = [None if own is None else own.T for own in columns]

    def matrix(self, kernel: int) -> Floats:
        """H of a full-rank kernel."""
        return self.parts.matrix(self._varying[kernel], self.runtime)

    def multiply(self, kernel: int, vectors: Floats) -> Floats:
        """H of a full-rank kernel times the columns of `vectors`."""
        rows = np.ascontiguousarray(vectors.T, dtype=np.float64)
        return self.parts.multiply(self._varying[kernel], rows, self.runtime).T

    def cube_sum(self, kernel: int) -> float:
        """The sum of the cubes of the entries of H, for a full-rank kernel."""
        return self.parts.cube_sum(self._varying[kernel], self.runtime)

    def diagonals(self, kernel: int, max_lag: int) -> Floats:
        """H[i, i + lag] at [lag - 1, i], with zeros past the end."""
        return self.parts.diagonals(self._varying[kernel], max_lag, self.runtime)


@dataclass(frozen=True)
class Problem:
    """Kernels on a sequence. Distances and counts are computed once, for all its stretches."""

    core: _core.Problem
    runtime: _core.Runtime
    n: int
    names: tuple[str, ...]
    #: The option `kernels` in a form that can be used again.
    kernels: str | tuple[str | Kernel, ...]
    times: NDArray[Any] | None
    #: The snapshots, if they are graphs.
    graphs: GraphSequence | None
    #: The scans of the adaptive test, if that is what `kernels` asks for.
    panel: Panel = ()

    def decompose(
        self, start: int = 0, stop: int | None = None, band: int = 0, phases: Integers | None = None
    ) -> Decomposition:
        """The parts of a stretch, with its own bandwidths and centring.

        In full-rank kernels, entries with |i - j| ≤ `band` become an additive fit to the others.
        `phases` labels each snapshot of the stretch, and kernels are then centred within each.
        """
        parts = self.core.decompose(
            start, self.n if stop is None else stop, band, self.runtime, phases
        )
        return Decomposition(parts, self.names, self.runtime)

    def require_matrices(self) -> None:
        """Refuse an interval scan that would not fit, before any pass over the pairs."""
        _core.require_memory(8.0 * self.core.full_rank_count() * self.n**2, "the interval scan")

    def time(self, position: int) -> Any:
        """A snapshot's label."""
        return label_at(self.times, position)


def problem_of(
    data: Any,
    kernels: Kernels,
    runtime: _core.Runtime,
    fewest: int = FEWEST_SNAPSHOTS,
    may_adapt: bool = False,
) -> Problem:
    """Check the data, and compute what the kernels need of it."""
    kernels = kernels_of(kernels)
    graphs = None
    if isinstance(data, KernelMatrices):
        adapts = may_adapt and kernels == ADAPTIVE and ADAPTIVE not in data
        names = data.names if adapts else chosen_matrices(data, kernels)
        n, times, panel = data.n_snapshots, data._times, panel_of_matrices(names) * adapts
        check_length(n, fewest)
        sources = [_core.Source.matrix(data[name], runtime) for name in names]
    else:
        data = as_data(data, runtime, allow_unlabelled=True)
        n, times = len(data), times_of(data)
        check_length(n, fewest)
        chosen, panel = panel_for(kernels, data) if may_adapt else (resolve(kernels, data), ())
        names = distinct_names([kernel.name for kernel in chosen])
        sources = [kernel._source(data, runtime) for kernel in chosen]
        if isinstance(data, GraphSequence):
            graphs = data
    core = _core.Problem(sources, runtime)
    return Problem(core, runtime, n, names, kernels, times, graphs, panel)


def kernels_of(kernels: Any) -> str | tuple[str | Kernel, ...]:
    """The option `kernels` in a form that can be used more than once."""
    if isinstance(kernels, str):
        return kernels
    if isinstance(kernels, Kernel):
        return (kernels,)
    if isinstance(kernels, set | frozenset) or not np.iterable(kernels):
        raise TypeError(f"`kernels` must be a name, or a list of kernels, not {quoted(kernels)}")
    return tuple(kernels)


def check_length(n: int, fewest: int) -> None:
    """Refuse a sequence that is too short."""
    if n < fewest:
        raise ValueError(f"this needs at least {counted(fewest, 'snapshot')}, but there are {n}")


def chosen_matrices(matrices: KernelMatrices, kernels: str | tuple[Any, ...]) -> tuple[str, ...]:
    """The names of the matrices that the option `kernels` chooses."""
    if kernels == "paper" and "paper" not in matrices:
        return matrices.names
    names = (kernels,) if isinstance(kernels, str) else kernels
    if not names or not all(name in matrices for name in names):
        raise ValueError(
            f"with KernelMatrices, `kernels` can only choose among {listed(matrices.names)}, "
            f"not {quoted(kernels)}"
        )
    return tuple(dict.fromkeys(names))


def distinct_names(names: list[str]) -> tuple[str, ...]:
    """Number the repeats of a name from 2."""
    distinct: list[str] = []
    for name in names:
        label, number = name, 1
        while label in distinct:
            number += 1
            label = f"{name}_{number}"
        distinct.append(label)
    return tuple(distinct)


def kernel_matrices(
    data: Any,
    *,
    kernels: Kernels = "paper",
    n_threads: int | None = None,
    progress: Progress = "auto",
) -> KernelMatrices:
    """The n × n matrix of each kernel, to look at or to use elsewhere.

    The tests do not need these, and are faster and more accurate from the data itself.

    Parameters
    ----------
    data, kernels, n_threads, progress
        As in `detect`.

    Returns
    -------
    KernelMatrices
        The matrices, by the name of the kernel.

    Raises
    ------
    ValueError, TypeError
        As `detect` does.
    MemoryError
        If the matrices would not fit in memory.

    Examples
    --------
    >>> from kaprs import simulate
    >>> matrices = kernel_matrices(simulate.erdos_renyi(30, 20, 0.2, rng=0))
    >>> matrices.names, matrices["gaussian"].shape
    (('gaussian', 'graphlet'), (30, 30))
    """
    with running(n_threads, None, progress) as runtime:
        problem = problem_of(data, kernels, runtime, fewest=1, may_adapt=True)
        if isinstance(data, KernelMatrices):
            return KernelMatrices._wrap({name: data[name] for name in problem.names}, data._times)
        _core.require_memory(8.0 * len(problem.names) * problem.n**2, "the kernel matrices")
        matrices = {
            name: problem.core.matrix(kernel, runtime) for kernel, name in enumerate(problem.names)
        }
    for name, matrix in matrices.items():
        if not np.isfinite(matrix.diagonal()).all():
            raise ValueError(f"the kernel {quoted(name)} overflows: scale its features down")
    return KernelMatrices._wrap(matrices, problem.times)

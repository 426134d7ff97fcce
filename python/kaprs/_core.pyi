from collections.abc import Callable, Sequence
from typing import Any, ClassVar, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Affinity",
    "Draws",
    "ErgmSampler",
    "Graphs",
    "Model",
    "NodeScan",
    "Parts",
    "Points",
    "Problem",
    "Runtime",
    "Scan",
    "Source",
    "Stretch",
    "Survey",
    "Views",
    "Watch",
    "__version__",
    "backends",
    "degree_histograms",
    "distance_counts",
    "factorize_text",
    "graphlet_counts",
    "graphlet_frequencies",
    "linear_peaks",
    "matrix_shape",
    "require_memory",
    "subtrees",
    "usable_cores",
    "walk_counts",
]

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
# Position, score, view, skew and gain.
_Singles = NDArray[np.float32]
#: Each point's phase, and the number of points after which the phases repeat.
_Phases = tuple[_Integers, int] | None
#: A peak is a place, its logit, and the ends of its interval.
_Reading = tuple[_Singles, list[tuple[int, float, int, int]], list[tuple[int, _Singles]]]

__version__: str

def backends() -> list[str]:
    """The vector back ends that this CPU has, the fastest first."""

def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""

def factorize_text(
    chunks: Sequence[tuple[_Integers, NDArray[np.uint8]]], codes: _Integers
) -> list[str]:
    """The distinct strings in Arrow's offsets and bytes. `codes` gets each string's position."""

@final
class Survey:
    """What occurs in whole lines of a table."""

    def __new__(cls, block: bytes, separator: int) -> Survey: ...
    @property
    def remark(self) -> bool: ...
    @property
    def padded_integer(self) -> bool: ...
    @property
    def control(self) -> bool: ...
    @property
    def indented(self) -> bool: ...
    @property
    def separators(self) -> int: ...
    @property
    def lines(self) -> int: ...

def require_memory(n_bytes: float, purpose: str) -> None:
    """Raise MemoryError, naming the purpose, unless this much can be allocated."""

@final
class Runtime:
    """Threads, vector instructions, memory and progress for long calls."""

    def __new__(
        cls,
        n_threads: int | None = None,
        memory_budget: int | None = None,
        progress: Callable[[str, float], object] | None = None,
        backend: str | None = None,
    ) -> Runtime: ...

@final
class ErgmSampler:
    """Seeded Markov chains for graphs with edge and triangle terms.

    Each method also returns, for each chain in turn, the edges that it gained in its second half.
    """

    def __new__(cls, n_nodes: int, n_sweeps: int, sparse: bool, seed: int) -> ErgmSampler: ...
    def ergm(
        self, n_snapshots: int, coefficients: Sequence[float], runtime: Runtime
    ) -> tuple[Graphs, _Floats]: ...
    def stergm(
        self,
        n_snapshots: int,
        before: Graphs,
        formation: Sequence[float],
        persistence: Sequence[float],
        runtime: Runtime,
    ) -> tuple[Graphs, _Floats]:
        """The snapshots that follow the last of `before`. Each has two chains."""

@final
class Graphs:
    """Immutable graphs on nodes 0 to N - 1, stored as bits, weight vectors or edge lists."""

    @staticmethod
    def from_dense(array: NDArray[Any], directed: bool | None, runtime: Runtime) -> Graphs:
        """From a C-ordered, aligned, native (n, N, N) array of uint8, int32, int64 or floats.

        `directed=None` asks whether any matrix is asymmetric beyond rounding. With `False`, two
        opposite edges become one that has the sum of their weights, or weight 1 if the graphs are
        unweighted; symmetric input is taken as it is. NaN and infinity raise ValueError with
        their position. Floats are float32 or float64.
        """

    @staticmethod
    def from_edges(
        n_snapshots: int,
        n_nodes: int,
        snapshots: _Integers,
        sources: _Integers,
        targets: _Integers,
        weights: _Floats | None,
        directed: bool,
        runtime: Runtime,
    ) -> Graphs:
        """From contiguous columns in any row order.

        Self-loops and zero weights are dropped. Repeats (in either direction, when undirected)
        merge into one edge, and their weights add up.
        """

    @staticmethod
    def concatenate(parts: Sequence[Graphs], runtime: Runtime) -> Graphs:
        """Join sequences with the same nodes and directedness. Edge lists are shared."""

    def __len__(self) -> int: ...
    @property
    def n_nodes(self) -> int: ...
    @property
    def directed(self) -> bool: ...
    @property
    def weighted(self) -> bool:
        """Whether some edge has a weight other than 1."""

    def take(self, positions: _Integers) -> Graphs:
        """The snapshots at these non-negative positions."""

    def edge_counts(self) -> _Integers: ...
    def edges(self, position: int) -> tuple[_Integers, _Integers, _Floats | None]:
        """Sources, targets and weights of one snapshot, sorted; source < target if undirected."""

    def survey_edges(
        self, groups: _Integers, top: int, runtime: Runtime
    ) -> tuple[tuple[_Integers, _Integers, _Floats], int, bool, _Floats]:
        """The `top` edges that moved most, how many occur, and whether a mean weight is negative.

        Last come each node's sum of squared effects, and its number of edges that vary. `groups`
        has 2k for a snapshot of phase k before the change, and 2k + 1 after it.
        """

    def movements_at(
        self, groups: _Integers, chosen: NDArray[np.bool_], n_ends: int, runtime: Runtime
    ) -> tuple[_Integers, _Integers, _Floats]:
        """The edges with `n_ends` chosen ends or more: ends, and before, after, change, effect."""

    def node_moments(
        self, positions: _Integers, runtime: Runtime
    ) -> tuple[_Floats, _Floats, _Floats]:
        """Over these snapshots, the sums and squares of the weight at each node, then leaving each.

        Last come each snapshot's nodes with an edge, total weight, and largest weight in size.
        """

    def quadratic_forms(self, vectors: _Floats, runtime: Runtime) -> _Floats:
        """Σ weight · u[source] · u[target] over each snapshot's edges, for each column u."""

@final
class Affinity:
    """The sum of all snapshots as a symmetric matrix, normalised by its degrees."""

    def __new__(cls, graphs: Graphs, runtime: Runtime) -> Affinity: ...
    def nodes(self) -> _Integers:
        """The node of each row. Those without an edge have none."""

    def multiply(self, vector: _Floats, runtime: Runtime) -> _Floats: ...
    def spectrum(self, count: int, runtime: Runtime) -> tuple[_Floats, _Floats]:
        """The largest eigenvalues in falling order, and their vectors as columns."""

@final
class Points:
    """One vector for each snapshot."""

    @staticmethod
    def from_graphs(graphs: Graphs) -> Points: ...
    @staticmethod
    def from_strengths(graphs: Graphs) -> Points: ...
    @staticmethod
    def from_vectors(vectors: _Floats) -> Points: ...

@final
class Source:
    """A kernel on a whole sequence."""

    @staticmethod
    def radial(
        points: Points, profile: str, runtime: Runtime, bandwidth: float | None = None
    ) -> Source:
        """The profile is "gaussian", "laplacian", or "cosine" for unit vectors."""

    @staticmethod
    def matrix(array: _Floats, runtime: Runtime) -> Source: ...
    @staticmethod
    def features(values: _Floats, offset: _Floats, whiten: bool) -> Source: ...

@final
class Problem:
    """Kernels on one sequence, with the distances that the memory budget can keep."""

    def __new__(cls, sources: Sequence[Source], runtime: Runtime) -> Problem: ...
    def matrix(self, kernel: int, runtime: Runtime) -> _Floats: ...
    def full_rank_count(self) -> int: ...
    def decompose(
        self, start: int, stop: int, band: int, runtime: Runtime, phases: _Integers | None = None
    ) -> Parts:
        """`phases` has a label for each snapshot of the stretch. Kernels are centred in each."""

@final
class Parts:
    """The parts of each kernel on a stretch. Snapshots run along the last axis."""

    def varying(self) -> list[int]:
        """The kernels that are not constant."""

    def linear(self) -> _Floats: ...
    def quadratic(self) -> _Floats: ...
    def linear_gram(self) -> _Floats: ...
    def quadratic_gram(self) -> _Floats: ...
    def features(self, kernel: int) -> _Floats | None: ...
    def matrix(self, kernel: int, runtime: Runtime) -> _Floats: ...
    def multiply(self, kernel: int, vectors: _Floats, runtime: Runtime) -> _Floats: ...
    def neighbour_scores(self, clip: float, runtime: Runtime) -> list[float]: ...
    def cube_sum(self, kernel: int, runtime: Runtime) -> float: ...
    def diagonals(self, kernel: int, lags: int, runtime: Runtime) -> _Floats: ...

@final
class Draws:
    """Which random orders a test draws, and how many. The k-th depends only on the key and k.

    `strata` has a label for each snapshot of the stretch, and orders keep the label at each
    position. Blocks are then cut from the start, and trade places only with those that have the
    same labels. The test stops once `exceedances` orders have reached the observed statistic.
    """

    def __new__(
        cls,
        key: int,
        permutations: int,
        *,
        block: int = 1,
        strata: _Integers | None = None,
        exceedances: int | None = None,
    ) -> Draws: ...
    @property
    def key(self) -> int: ...
    @property
    def permutations(self) -> int: ...
    @property
    def exceedances(self) -> int | None: ...
    def orders(self, n: int, start: int, stop: int) -> NDArray[np.uint32]:
        """The orders from `start` to `stop`, as rows of the snapshot at each of `n` positions."""

@final
class Scan:
    """The whitened parts of a stretch, with the splits or the lengths of intervals to scan.

    If `one_sided`, each kernel's Q is standardised by itself, and counts only where it is positive.
    """

    def __new__(cls, parts: Parts, first: int, last: int, one_sided: bool = False) -> Scan: ...
    @staticmethod
    def of_terms(
        parts: Parts,
        first: int,
        last: int,
        linear: Sequence[int],
        quadratic: Sequence[int],
        taper: float,
    ) -> Scan:
        """A one-sided scan of some kernels' L and of some kernels' Q.

        L² and Q are multiplied by 4 t (n - t) / n² to the power `taper`.
        """

    def contributors(self) -> tuple[list[int], list[int]]:
        """The kernels that add a direction to L, and those that add one to Q."""

    def observed(self) -> tuple[_Floats, int]:
        """S at each split, and the position of its first maximum."""

    def terms(self) -> _Floats:
        """The squares that add up to S: one of Q for each kernel, and then one of L for each."""

    def permute(self, draws: Draws, runtime: Runtime) -> tuple[_Floats, int]:
        """The permuted maxima, and how many of them reach the observed one."""

    def candidates(self, draws: Draws, patience: int, runtime: Runtime) -> _Integers:
        """The splits at which `draws.exceedances` orders within the sides reach the maximum.

        The first of them must come within `patience` orders.
        """

    def intervals(
        self, margin: int, draws: Draws, runtime: Runtime
    ) -> tuple[float, int, int, _Floats, int]:
        """The largest S with its start and stop, and then as `permute`."""

@final
class NodeScan:
    """The nodes of a sequence, with the splits to scan. Each node is centred within `phases`."""

    def __new__(
        cls,
        graphs: Graphs,
        first: int,
        last: int,
        *,
        phases: _Integers | None = None,
        dependent: bool = False,
    ) -> NodeScan: ...
    def test(
        self, draws: Draws, runtime: Runtime
    ) -> tuple[dict[str, NDArray[Any]], _Floats, _Floats]:
        """A table of the nodes, and their largest score at each split and under each order.

        A node that was not scanned has the split 0.
        """

    def portraits(
        self, nodes: Sequence[int], splits: Sequence[int], traced: int, runtime: Runtime
    ) -> tuple[list[list[list[int]]], list[_Floats]]:
        """The partners that each node gained and lost, and the courses of the first `traced`."""

@final
class Views:
    """A sequence, seen as a few kinds of distance."""

    def __new__(cls, n_snapshots: int) -> Views: ...
    def add_graphs(self, graphs: Graphs, labelled: bool, runtime: Runtime) -> None:
        """Edges and their shares, if labelled; the nodes' shares and degrees; and the activity."""

    def add_columns(self, table: _Floats, runtime: Runtime) -> None:
        """The columns' values, ranks, spreads and slopes, and the sharpest of those."""

    def add_kernel(self, source: Source, runtime: Runtime) -> None: ...
    def add_matrix(
        self, squared_distances: _Floats, runtime: Runtime, like: tuple[Stretch, int] | None = None
    ) -> None: ...
    def stretch(
        self, first: int, size: int, count: int, phases: _Phases, runtime: Runtime
    ) -> Stretch:
        """`count` blocks of `size` snapshots, from the snapshot `first` on."""

    def read(self, size: int, phases: _Phases, model: Model, runtime: Runtime) -> _Reading:
        """Each block's logits, their peaks, and each stretch's first block and summary."""

@final
class Stretch:
    """The views of some blocks of snapshots."""

    def period(self, runtime: Runtime) -> int | None: ...
    def squares(self, view: int) -> _Floats: ...
    def tamed(self, view: int, start: int, stop: int) -> tuple[_Singles, float]: ...
    def features(self, runtime: Runtime) -> tuple[_Singles, _Singles]: ...
    def read(self, model: Model, runtime: Runtime) -> _Reading: ...

@final
class Model:
    """The fitted model."""

    WIDTH: ClassVar[int]
    DILATIONS: ClassVar[list[int]]
    FITTED: ClassVar[int]

    def __new__(cls, weights: _Singles) -> Model: ...
    @staticmethod
    def reach(n_points: int) -> int: ...

_Edges = tuple[NDArray[np.uint32], NDArray[np.uint32], _Floats | None]

@final
class Watch:
    """The moving monitor. `settings` holds the fields of its namesake in the core."""

    @staticmethod
    def span(period: int | None) -> int:
        """How many of the latest snapshots a step may look at."""

    @staticmethod
    def learn(
        settings: dict[str, Any],
        ticks: Sequence[int],
        snapshots: Sequence[_Edges],
        changes: Sequence[int],
    ) -> Watch:
        """From a history, with the ticks of the changes that are known in it."""

    @staticmethod
    def resume(
        settings: dict[str, Any], state: dict[str, Any], snapshots: Sequence[_Edges]
    ) -> Watch:
        """From a `state`, and the last `span` snapshots that it had seen."""

    def state(self) -> dict[str, Any]: ...
    def step(self, tick: int, edges: _Edges) -> tuple[float, int | None]:
        """The score, and for an alarm how many snapshots belong to the new state."""

def graphlet_counts(
    graphs: Graphs, sizes: _Integers | None, threshold: float, size: int, runtime: Runtime
) -> tuple[NDArray[np.uint64], NDArray[np.uint64], int]:
    """The high and low 64 bits of each induced count, and the number of edges kept."""

def graphlet_frequencies(
    graphs: Graphs,
    sizes: _Integers | None,
    threshold: float,
    size: int,
    induced: bool,
    runtime: Runtime,
) -> tuple[_Floats, _Floats, int]:
    """Graphlet frequencies as rows and an offset to add to each, and the number of edges kept."""

def degree_histograms(
    graphs: Graphs, threshold: float, runtime: Runtime
) -> tuple[_Integers, _Integers, _Integers, int]:
    """A snapshot, a positive degree and the nodes that have it, as columns; and the edges kept."""

def subtrees(
    graphs: Graphs, sizes: _Integers | None, threshold: float, iterations: int, runtime: Runtime
) -> tuple[Points, int]:
    """Weisfeiler-Lehman histograms of unit length, and the number of edges kept."""

def walk_counts(
    graphs: Graphs, threshold: float, steps: int, runtime: Runtime
) -> tuple[_Floats, int]:
    """Each snapshot's walks of each length from 1, and the number of edges kept."""

def distance_counts(
    graphs: Graphs, threshold: float, longest: int, runtime: Runtime
) -> tuple[_Floats, int]:
    """Each snapshot's pairs of nodes at each distance from 1, and the number of edges kept."""

def linear_peaks(
    rows: _Floats, alone: int, quantiles: _Floats, first: int, last: int, runtime: Runtime
) -> list[tuple[int, int, float]]:
    """The dimension, split and χ² statistic of the first `alone` rows in turn, then of them all."""

def matrix_shape(matrix: _Floats, runtime: Runtime) -> tuple[float, float, float]:
    """tr(H³), Σ Hᵢⱼ³ and the spectral radius of a small symmetric H with a zero diagonal."""

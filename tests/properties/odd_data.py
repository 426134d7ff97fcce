"""Seeded sequences of odd shapes, types and values, about half of which are valid."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

import kaprs

JUNK = [
    *(None, True, -1, 0, 1, 2**63, 10**30, -(10**400), 0.5, -0.0, 1e-320, 1e308, np.nan, np.inf),
    *(1j, "", "auto", "\0", "\ud800", b"x", (), [None], [[]], (1, 2, 3), (np.nan, 1), {}, {"a": 1}),
    *({1}, object(), len, int, np.float16(2), np.uint8(200), np.array(3), np.zeros((2, 2))),
    *(np.array([]), np.datetime64("NaT"), pd.NA, slice(2), range(3)),
]
DTYPES = [
    "?",
    "u1",
    "i1",
    ">i2",
    "i4",
    "i8",
    "u8",
    "f2",
    "f4",
    ">f8",
    "g",
    "c16",
    "O",
    "U4",
    "m8[s]",
]
SCALES = [1, 1, 1, -1, 1e-320, 1e-160, 1e-20, 1e20, 1e150, 1e300]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def length(rng):
    return pick(rng, [0, 1, 3, 4, 4, 5, 6, 7, 9, 12, 17, 17, 31, 33, 33, 65])


def values(rng, shape):
    """Numbers with the patterns that make kernels degenerate."""
    array = (rng.random(shape) < pick(rng, [0, 0.01, 0.3, 0.3, 0.6, 1])).astype(float)
    if rng.random() < 0.4:
        array *= pick(rng, [rng.random, rng.standard_normal, rng.standard_cauchy])(shape)
    n, pattern = shape[0], rng.integers(10)
    if n > 1 and pattern < 4:
        steps = np.arange(n)
        array = array[[steps % 2, steps >= n // 2, steps == 0, steps // 3][pattern].astype(int)]
    with np.errstate(all="ignore"):
        array = array * pick(rng, SCALES) + pick(rng, [0] * 8 + [1, 1e15])
    if array.size and rng.random() < 0.15:
        array.flat[rng.integers(array.size)] = pick(rng, [np.nan, np.inf, -1.7e308, 1e100, 5e-324])
    return array


def stored(rng, array):
    """The array in some dtype and layout."""
    if rng.random() < 0.4:
        with np.errstate(all="ignore"):
            array = array.astype(pick(rng, DTYPES))
    layout = rng.integers(12)
    if layout == 0:
        return np.asfortranarray(array)
    if layout == 1:
        return np.repeat(array, 2, axis=0)[::-2]
    if layout == 2:
        return np.broadcast_to(array, array.shape)
    if layout == 3:
        return np.ma.masked_array(array, rng.random(array.shape) < pick(rng, [0, 0.1]))
    if layout == 4 and array.size and array.dtype != object:
        return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    return array.tolist() if layout == 5 else array


def stack(rng):
    n_nodes = pick(rng, [0, 1, 2, 3, 4, 5, 8, 8, 12, 12])
    array = values(rng, (length(rng), n_nodes, n_nodes))
    return np.maximum(array, array.transpose(0, 2, 1)) if rng.random() < 0.7 else array


def vectors(rng):
    return values(rng, (length(rng), *pick(rng, [(), (0,), (1,), (2,), (3,), (5,), (70,)])))


def graph_objects(rng):
    kind = pick(rng, [nx.Graph, nx.DiGraph, nx.MultiGraph])
    labels = pick(rng, [range(12), "abcdefghijkl", [0, "0", 0.5, (1, 2), b"", *range(1, 8)]])
    graphs = [
        nx.relabel_nodes(nx.from_numpy_array(matrix, create_using=kind), dict(enumerate(labels)))
        for matrix in stack(rng)[:12]
    ]
    for graph in graphs:
        graph.remove_nodes_from([node for node in graph if rng.random() < 0.1])
    if graphs and rng.random() < 0.2:
        graphs[-1].add_edge(0, 1, weight=pick(rng, JUNK))
    return graphs


def matrices(rng):
    """Kernel matrices: mostly symmetric, and seldom positive definite."""
    n = length(rng)
    drawn = [values(rng, (n, n)) for _ in range(pick(rng, [0, 1, 1, 2, 3]))]
    return [stored(rng, np.maximum(each, each.T) if rng.random() < 0.9 else each) for each in drawn]


def spoiled(rng):
    snapshots = list(stack(rng))
    snapshots.insert(rng.integers(len(snapshots) + 1), pick(rng, [*JUNK, nx.path_graph(3)]))
    return snapshots


def sequence(rng):
    """Anything that a user might pass as data."""
    makers = [
        *[lambda: stored(rng, stack(rng))] * 6,
        *[lambda: stored(rng, vectors(rng))] * 3,
        lambda: stored(rng, values(rng, tuple(rng.integers(0, 6, rng.integers(1, 5))))),
        lambda: map(pick(rng, [sparse.coo_matrix, sparse.csr_array]), stack(rng)[:12]),
        lambda: {f"<{time}$": matrix for time, matrix in enumerate(stack(rng))},
        lambda: graph_objects(rng),
        lambda: pd.DataFrame(vectors(rng)),
        lambda: kaprs.GraphSequence(graph_objects(rng), labelled=False),
        *[lambda: kaprs.KernelMatrices(matrices(rng))] * 2,
        lambda: spoiled(rng),
        lambda: pick(rng, JUNK),
    ]
    return pick(rng, makers)()


def events(rng):
    size = pick(rng, [0, 1, 5, 60, 60, 60])
    ticks = rng.integers(0, 12, size)
    dates = np.datetime64("2021-03-20") + ticks * np.timedelta64(30, "h")
    times = [ticks, ticks / 7, ticks * 86400 + 10**9, ticks * 10**17, dates, dates.astype(str)]
    labels = np.array(pick(rng, [range(6), list("abcdef"), [0, "0", 1.5, "é", " ", -1]]), object)
    columns = {
        "time": pick(rng, times),
        "source": labels[rng.integers(0, 6, size)],
        "target": labels[rng.integers(0, 6, size)],
        "weight": values(rng, (size,)),
        "key": rng.integers(0, 2, size),
    }
    names = list(columns)[: pick(rng, [2, 3, 3, 4, 5, 5])]
    table = pd.DataFrame({name: columns[name] for name in names}).infer_objects()
    if size and rng.random() < 0.3:
        name = pick(rng, names)
        cells = table[name].to_numpy(dtype=object, copy=True)
        cells[rng.integers(size)] = pick(rng, JUNK)
        table[name] = pd.Series(cells, dtype=object)
    return table.set_axis(range(len(names)), axis=1) if rng.random() < 0.1 else table

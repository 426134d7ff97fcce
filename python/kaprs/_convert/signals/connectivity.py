"""Connectivity that was computed elsewhere: mne-connectivity's objects, and bare triangles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kaprs import _core
from kaprs._base.scales import on_scale
from kaprs._base.wording import counted, quoted
from kaprs._convert.labels import node_array
from kaprs._convert.objects import arrays
from kaprs._convert.objects.libraries import is_a
from kaprs._convert.storage import Contents, edge_lists

# For the measures that tell which signal leads, what the two directions of a pair add up to.
_TOTALS = {"imcoh": 0.0, "phase-slope-index": 0.0, "dpli": 1.0}
_GRANGER = ("gc", "gc_tr")


def is_connectivity(value: Any) -> bool:
    """Whether this is an object of mne-connectivity, or a list of them."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    return is_a(first, "mne_connectivity.base", "BaseConnectivity")


def contents_of(
    data: Any, directed: bool | None, weighted: bool, runtime: _core.Runtime
) -> Contents:
    """A snapshot for each epoch, or else for each time, or for each object of a list."""
    items = list(data) if isinstance(data, list | tuple) else [data]
    stacks, notes, times = [], list[str](), None
    for position, item in enumerate(items):
        if not is_a(item, "mne_connectivity.base", "BaseConnectivity"):
            raise TypeError(f"snapshot {position} is of another kind than those before it")
        if list(item.names) != list(items[0].names):
            raise ValueError(f"the nodes of snapshot {position} are not those of the first")
        if item.method != items[0].method and any(map(_is_directed, (item, items[0]))):
            raise ValueError(f"the method of snapshot {position} is not that of the first")
        along = "epochs" if item.is_epoched else "times" if items[0] is data else None
        if along == "times":
            if "times" not in item.dims or len(item.times) == 1 or _is_autoregression(item):
                raise ValueError(
                    "this connectivity is one network, averaged over its epochs: compute one for "
                    "each epoch, as `spectral_connectivity_time()` does, or pass a list"
                )
            times = on_scale(np.array(item.times, dtype=np.float64), "seconds")
        stacks.append(_stack(item, along, notes))
    stack = np.concatenate(stacks)
    if _is_autoregression(first := items[0]):
        stack = stack.transpose(0, 2, 1)
        notes.append("The model's matrices were transposed: an edge runs to what it predicts.")
    if directed is None and _is_directed(first):
        directed = True
        notes.append("The measure has a direction, so the graphs are directed.")
        if (total := _TOTALS.get(str(first.method))) is not None:
            estimated = _estimated(first, stack)
            stack = np.where(estimated.T & ~estimated, total - stack.transpose(0, 2, 1), stack)
            notes.append(f"The two directions of a pair add up to {total:g}.")
    elif directed is not True:
        # Each pair is estimated once, on one side of the diagonal.
        stack = np.where((stack == 0).all(axis=0), stack.transpose(0, 2, 1), stack)
    graphs = arrays.from_stack(stack, directed, weighted, runtime)
    if graphs.directed and directed is None:
        notes.append("The two directions of a pair differ, so the graphs are directed.")
    notes.insert(0, f"Connectivity by the method {quoted(first.method)}.")
    return Contents(graphs, times, node_array(first.names), notes=list(dict.fromkeys(notes)))


def _is_autoregression(item: Any) -> bool:
    """Such a model has its targets in rows, and its lags in the place of times."""
    return "VAR(" in str(item.method)


def _is_directed(item: Any) -> bool:
    return str(item.method) in (*_TOTALS, *_GRANGER) or _is_autoregression(item)


def _estimated(item: Any, stack: NDArray[Any]) -> NDArray[np.bool_]:
    """The pairs that have a value, which may be zero throughout where one signal always lags."""
    found: NDArray[np.bool_] = (stack != 0).any(axis=0)
    if isinstance(item.indices, tuple):
        found[item.indices] = True
    elif not np.triu(found).any():  # The lower triangle is filled, but for bad channels.
        good = found.any(axis=0) | found.any(axis=1)
        found = np.tril(np.outer(good, good), -1)
    return found


def _stack(item: Any, along: str | None, notes: list[str]) -> NDArray[Any]:
    """Matrices along one axis, averaged over the others, with zero for pairs not estimated."""
    dense = arrays.numeric(item.get_data("dense"), "the connectivity")
    axes = [name for name in item.dims if "node" not in name]
    dense = np.moveaxis(dense, (int(item.is_epoched), item.is_epoched + 1), (-2, -1))
    others = tuple(at for at, name in enumerate(axes) if name != along)
    nouns = {"freqs": "frequency bin", "times": "lag" if _is_autoregression(item) else "time"}
    for at in others:
        if dense.shape[at] > 1:
            noun = nouns.get(axes[at], axes[at].removesuffix("s"))
            notes.append(f"Averaged over {counted(dense.shape[at], noun)}.")
    stack = dense.mean(axis=others).reshape(-1, item.n_nodes, item.n_nodes)
    return np.where(np.isnan(stack).all(axis=0) | np.eye(item.n_nodes, dtype=bool), 0, stack)


def triangle_notes(graphs: _core.Graphs) -> list[str]:
    """What to tell of directed matrices whose entries all lie on one side of the diagonal."""
    sides: set[str] = set()
    for sources, targets, _ in edge_lists(graphs):
        sides |= {"upper"} if (sources < targets).any() else set()
        sides |= {"lower"} if (sources > targets).any() else set()
        if len(sides) > 1:
            return []
    return [
        f"Only the {side} triangle is filled: if it stands for symmetric matrices, "
        "use `directed=False`."
        for side in sides
    ]

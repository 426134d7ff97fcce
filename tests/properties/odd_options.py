"""Seeded arguments for any public function, chosen by the names of its parameters."""

import inspect

import numpy as np
from odd_data import JUNK, pick

from kaprs import kernels, simulate

KERNELS = [
    *("paper", "wide", "gaussian", "laplacian", "graphlet", "graphlet4", "whitened_graphlet"),
    *("degree", "degree_distribution", "community", "weisfeiler_lehman", "ranks"),
    *("random_walk", "shortest_path", "adaptive", "adaptive", "adaptive:threshold=2"),
    *(["gaussian", "gaussian"], ["paper", "wide"], "graphlet:threshold=1e-300", "gaussian:x=1"),
    *([kernels.Gaussian(bandwidth=1e-300)], [kernels.Laplacian(bandwidth=1e300), "gaussian"]),
]
_COLUMNS = [0, 1, 2, -1, 9, "time", "source", "weight"]
_MOMENTS = [0, 3, 1.5, "2021-03-22", "0001-01-01", "9999-12-31T23:59+01:00"]
_BOOLS = [True, False]

# Values that are valid for some data.
PLAUSIBLE = {
    "kernels": KERNELS,
    "method": ["permutation", "fast", "joint"],
    "n_permutations": [1, 19, 33, 100],
    "window": [(0.0, 1.0), (0.5, 0.5), (2, 2), (0, 10**18), (3, 0.9), [0.2, 0.8], 2, 5, "1s"],
    "dependence": ["auto", 0, 1, 3],
    "early_stopping": [1, 5, 10**9],
    "period": [1, 2, 3, 10**18, "1w", "auto", [0, 1] * 4, "abcde"],
    "paired": _BOOLS,
    "surrogates": (1, 3),
    **dict.fromkeys(["max_changes", "n_changes"], (1, 2, 10**18)),
    "background": ["stable", "moving"],
    "false_alarm_every": [10, 1000.5],
    "groups": [{0: "a", 1: "<b>"}, "team"],
    "signal_window": [3, "1s"],
    "n_threads": [1, 2, 5],
    "memory_budget": [1, 1e4, 1e30],
    "progress": [False, lambda stage, fraction: None],
    **dict.fromkeys(["alpha", "confidence_level"], (0.05, 0.5, 0.95, 1e-300, 1 - 1e-16)),
    "min_size": [2, 3, 10],
    "search": ["binary", "circular"],
    "correction": ["bh", "by"],
    "confirm_below": [1e-300, 0.5, 1],
    "change_point": [1, 2, 2, 3, 4, 16],
    **dict.fromkeys(["stop", "top"], (1, 4, 6, 100)),
    "until": [1, 3, 4, 6, 100, "end"],
    "title": ["<script>", "$x_{"],
    "cautions": [["<b>"], ()],
    "size": [3, 4],
    "threshold": [0.5, 3, 1e-300, 1e300],
    "bandwidth": [1, 1e-300, 1e300],
    "n_communities": [1, 3, 100],
    "iterations": [1, 3],
    "steps": [1, 12],
    "decay": [1e-300, 0.1, 1],
    "longest": [1, 3, 100],
    "kernel": ["linear", "gaussian"],
    "label": ["<mine>"],
    "function": [len, lambda _: [1.0, 2.0], lambda _: np.nan, lambda _: "a", lambda _: []],
    **dict.fromkeys(["whiten", "directed", "labelled", "dayfirst", "header"], _BOOLS),
    **dict.fromkeys(
        ["times", "nodes", "names", "channels"], (range(4), "abcde", [0, 0], range(17))
    ),
    **dict.fromkeys(["time", "source", "target"], _COLUMNS),
    **dict.fromkeys(["start", "end"], _MOMENTS),
    **dict.fromkeys(["bipartite", "pad_to_end"], _BOOLS),
    "sheet": [0, 1, "events"],
    "weight": [None, "count", "weight", 3],
    "every": [1, 2, 0.3, 1e-9, 10**17, "1d", "1w", "1mo", "6h", "distinct"],
    "time_format": ["%Y-%m-%dT%H", "%", "%Y%Y"],
    "time_unit": ["s", "ns", "excel"],
    "timezone": ["UTC", "Europe/Paris", "../x"],
    "separator": [",", "tab", "((", "\n"],
    "encoding": ["utf-8", "utf-16", "hex", "idna"],
    "decimal": [".", ","],
    "variable": ["adjacency"],
    "node_key": ["id", "label"],
    "time_axis": ["first", "last"],
    "step": [1, 3, "1s"],
    "band": [(1, 4), (0, 1e-9), (4, 1)],
    "sampling_rate": [10, 1e-300, 1e300],
    "exclude": [[0], ["a"], range(9)],
    "include": [[0, 1], ["a"], range(3)],
    "measure": ["partial", "coherence", "plv", "wpli"],
    "gaps": ["skip"],
    "n_snapshots": [1, 4, 9],
    "n_nodes": [2, 3, 12],
    "probability": [0, 1e-320, 0.3, 1, [0.1, 0.9], [[0.5]], [[0.1, 0.0], [0.0, 1.0]]],
    "change_points": [[], [1], 2, [2, 3]],
    "stickiness": [0, 0.5, 1],
    "mean_weight": [1, 3, 1e18],
    "blocks": [[0, 0], [0, 1, 1], np.arange(12) % 2],
    "degree_factors": [[0, 1], [1e200] * 3, np.arange(12)],
    **dict.fromkeys(["edges", "triangles"], (0, -2, 0.3, 1e300, [-1, 1])),
    **dict.fromkeys(["formation", "persistence"], ((-1, 0.1), (0, 0), (1e308, -1e308))),
    **dict.fromkeys(["n_sweeps", "burn_in"], (1, 3)),
    "radius": [0, 0.3, 1e300, [0.1, 2]],
    "exponent": [2.0000001, 3, 1e300],
    "name": list(simulate.PAPER_SIGNALS),
    "signal": [0, 0.05, 1, 8],
    "rng": [0, 1, 2**200, [1, 2]],
    **dict.fromkeys(["by", "executor", "location"], (None,)),
}
_ALWAYS = {"rng", "n_permutations", "n_snapshots"}


def keywords(rng, function, without=()):
    """The required arguments, about two of the others, and now and then one that is junk."""
    parameters = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name not in without and parameter.kind is not parameter.VAR_KEYWORD
    ]
    chosen = {
        parameter.name: pick(rng, PLAUSIBLE[parameter.name])
        for parameter in parameters
        if parameter.default is parameter.empty
        or parameter.name in _ALWAYS
        or rng.random() < min(0.5, 2 / len(parameters))
    }
    if parameters and rng.random() < 0.3:
        name, junk = pick(rng, parameters).name, pick(rng, JUNK)
        if name != "rng" or junk is not None:  # The cases must stay repeatable.
            chosen[name] = junk
    return chosen

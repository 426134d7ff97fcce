"""Real sequences with known changes. They are in the folder that KAPRS_DATA names."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import kaprs
from benches.measure import data_folder
from benches.scoring import Annotations, Changes

QUIET_NETWORKS = "quiet networks"
_SERIES = {
    "tcpd": "TCPD",
    "skab": "SKAB",
    "tep": "Tennessee Eastman",
    "bee": "bee dances",
    "uschad": "USC-HAD",
    "hapt": "HAPT",
    "classes": "spliced classes",
}


class Known(NamedTuple):
    name: str
    #: "network" or "signals".
    kind: str
    graphs: kaprs.GraphSequence
    changes: list[int]
    #: How near to a change an answer must be.
    margin: int


class Case(NamedTuple):
    """A sequence as a detector takes it, and what its answer is scored against."""

    family: str
    name: str
    data: kaprs.GraphSequence | kaprs.Vectors | np.ndarray
    truth: Changes | Annotations
    #: The samples in a snapshot. The truth counts in samples.
    step: int = 1


def _truth(folder: str) -> dict[str, dict[str, Any]]:
    return json.loads((data_folder() / folder / "truth.json").read_text())


def known(*names: str) -> Iterator[Known]:
    """Those with these names, or all."""
    for name, row in _truth("known").items():
        if name in names or not names:
            graphs = kaprs.read(data_folder() / row["file"], **row["options"])
            yield Known(name, row["kind"], graphs, row["changes"], row["margin"])


def known_cases() -> Iterator[Case]:
    """The folder `known`: networks, and the correlation networks of recordings."""
    for name, kind, graphs, changes, margin in known():
        family = "known networks" if kind == "network" else "known recordings"
        yield Case(family, name, graphs, Changes(changes, margin))


def network_cases() -> Iterator[Case]:
    """The folder `networks`, whose changes are mostly model-labelled. Some have none known."""
    import pandas as pd

    for name, row in _truth("networks").items():
        graphs = kaprs.GraphSequence.from_events(
            pd.read_csv(data_folder() / "networks" / f"{name}.csv.gz", keep_default_na=False),
            time="t",
            source="source",
            target="target",
            weight="weight" if row["weighted"] else None,
            directed=row["directed"],
            every=1,
            start=0,
            end=row["n"],
            pad_to_end=True,
        )
        truth = Changes(row["changes"], row["margin"], row["optional"])
        yield Case("networks" if truth.count else QUIET_NETWORKS, name, graphs, truth)


def series_cases() -> Iterator[Case]:
    """The folder `series`: public benchmarks of vectors and of signals."""
    for name, row in _truth("series").items():
        with np.load(data_folder() / "series" / f"{name}.npz") as stored:
            samples = stored["x"].astype(float)
        step = row["window"] if row["kind"] == "signals" else 1
        data = kaprs.Vectors.from_signals(samples, window=step) if step > 1 else samples
        if "annotators" in row:
            truth = Annotations(list(row["annotators"].values()), row["margin"])
        else:
            truth = Changes(row["changes"], row["margin"], row.get("optional", ()))
        prefix = name.split("_")[0]
        yield Case(_SERIES.get(prefix, prefix), name, data, truth, step)


def enron() -> kaprs.GraphSequence:
    return kaprs.read(data_folder() / "enron.csv.gz", every="1w", start="1999-05-03")


def seizure() -> kaprs.GraphSequence:
    """A network of correlations for each second of an EEG."""
    with np.load(data_folder() / "eeg_seizure.npz") as recording:
        kept = ~np.isin(recording["channels"], ["SP1", "SP2", "Cz"])
        return kaprs.GraphSequence.from_signals(recording["x"][:, kept], window=100)

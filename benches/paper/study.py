"""What the studies share: seeded runs with a progress bar, and the form of their findings."""

from __future__ import annotations

import math
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import kaprs

LEVEL = 0.05


@dataclass
class Findings:
    """Markdown by the name of its place on the page, and the claims that did not hold."""

    blocks: dict[str, str]
    failures: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Study:
    """How to run, where real data is, and where figures go."""

    quick: bool
    jobs: int
    data: Path
    figures: Path

    def repeat(
        self, label: str, trial: Callable[..., Any], cells: Sequence[tuple[Any, ...]], runs: int
    ) -> NDArray[Any]:
        """The outcomes of `trial(*cell, rng)`, with an axis for the cells and one for the runs.

        A run's seed follows from its label, cell and number, so `jobs` changes no result.
        """
        tasks = [(cell, run) for cell in cells for run in range(runs)]
        work = partial(_run, label, trial)
        with ExitStack() as stack:
            outcomes: Iterable[Any] = map(work, tasks)
            if self.jobs > 1:
                pool = stack.enter_context(ProcessPoolExecutor(self.jobs))
                outcomes = pool.map(work, tasks, chunksize=min(runs, 25))
            table = np.array(list(tqdm(outcomes, label, len(tasks), unit="run", disable=None)))
        return table.reshape(len(cells), runs, *table.shape[1:])


def _run(label: str, trial: Callable[..., Any], task: tuple[tuple[Any, ...], int]) -> Any:
    cell, run = task
    with warnings.catch_warnings():
        # The paper runs the plain test on dependent snapshots too.
        warnings.simplefilter("ignore", kaprs.DependenceWarning)
        return trial(*cell, np.random.default_rng([zlib.crc32(f"{label}{cell}".encode()), run]))


def stopping_count(n_permutations: int) -> int:
    """The exceedances after which a p-value is sure to end above the level."""
    return math.floor(LEVEL * n_permutations) + 1


def standard_error(share: float, runs: int) -> float:
    return math.sqrt(share * (1 - share) / runs)


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])

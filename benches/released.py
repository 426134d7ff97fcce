"""An earlier commit of this repository, timed in turns with the current build.

The commit is built once, into target/released. KAPRS_RELEASED may name a folder that holds its
`kaprs` package already.
"""

import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import kaprs
from benches.measure import side_by_side

_ROOT = Path(__file__).resolve().parents[1]
#: Makes the data, and returns the call to time. It is pickled, and must work in both versions.
Preparation = Callable[[], Callable[[], Any]]


def installed(commit: str) -> Path:
    """The folder from which that commit's package can be imported."""
    if named := os.environ.get("KAPRS_RELEASED"):
        return Path(named).resolve()
    folder = _ROOT / "target" / "released" / commit
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        _install(commit, folder)
    return folder


def _install(commit: str, folder: Path) -> None:
    print(f"Building {commit} into {folder}", flush=True)
    # It is moved into place last, so that an interrupted build is not taken for a whole one.
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        source, package = Path(scratch, "source.tar.gz"), Path(scratch, "package")
        archive = ["git", "archive", "--prefix=kaprs/", f"--output={source}", commit]
        subprocess.run(archive, cwd=_ROOT, check=True)
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.run([*install, "--target", package, source], check=True)
        package.rename(folder)


def _imported_from() -> Path:
    return Path(kaprs.__file__).resolve().parents[1]


@contextmanager
def _worker(folder: Path) -> Iterator[ProcessPoolExecutor]:
    """A process whose `kaprs` is the one in this folder."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as worker:
        # The process starts at the first task, and takes over this path before it imports anything.
        sys.path.insert(0, str(folder))
        try:
            source = worker.submit(_imported_from).result()
        finally:
            sys.path.remove(str(folder))
        if source != folder.resolve():
            raise SystemExit(f"{folder} holds no kaprs package")
        yield worker


def _turn(prepare: Preparation) -> float:
    return side_by_side(prepare(), rounds=1)[0]


def beside_commit(commit: str, prepare: Preparation, rounds: int = 9) -> tuple[float, float]:
    """The median seconds of a call in the current build, and in that commit."""
    with _worker(_imported_from()) as current, _worker(installed(commit)) as earlier:
        turns = [
            [worker.submit(_turn, prepare).result() for worker in (current, earlier)]
            for _ in range(rounds)
        ]
    now, then = map(statistics.median, zip(*turns, strict=True))
    return now, then

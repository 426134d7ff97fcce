"""Timing, memory and targets, for the benchmarks to share."""

from __future__ import annotations

import multiprocessing
import os
import platform
import re
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from kaprs import DependenceWarning, _core

Output = TypeVar("Output")


def processor() -> str:
    """The name of the CPU."""
    information = Path("/proc/cpuinfo")
    found = information.exists() and re.search(r"model name\s*: (.+)", information.read_text())
    return found[1] if found else platform.processor() or platform.machine()


def data_folder() -> Path:
    """Where the real data sets are, which their licences keep out of the repository."""
    return Path(
        os.environ.get("KAPRS_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")
    )


def side_by_side(*calls: Callable[[], Any], rounds: int, seconds: float = 0.2) -> list[float]:
    """The median seconds of each call. They take turns, so that a slow spell hits all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, own in zip(calls, times, strict=True):
            # Idle BLAS threads spin for a while, and would take a core from the next call.
            time.sleep(0.15)
            turn_ends = time.perf_counter() + seconds
            while True:
                started = time.perf_counter()
                call()
                own.append(time.perf_counter() - started)
                if time.perf_counter() > turn_ends:
                    break
    return [statistics.median(own) for own in times]


def _status(field: str) -> float:
    found = re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return 1024 * float(found[1]) if found else float("nan")


def watched(call: Callable[[], Output]) -> tuple[Output, float, float, float]:
    """The result and seconds of a call, and the bytes in use before it and at its peak (Linux)."""
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _status("VmRSS"), time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DependenceWarning)
        output = call()
    return output, time.perf_counter() - started, before, _status("VmHWM")


def in_fresh_process(function: Callable[..., Output], *arguments: Any) -> Output:
    """Call a function where no memory that an earlier call freed can hide what it needs."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


class Targets:
    """Prints each figure beside its target, and remembers the misses."""

    def __init__(self) -> None:
        self.missed = 0
        warnings.simplefilter("ignore", DependenceWarning)
        backend = os.environ.get("KAPRS_BACKEND") or _core.backends()[0]
        print(f"{processor()}, {_core.usable_cores()} cores, {backend}", flush=True)

    def at_least(self, what: str, figure: float, target: float) -> None:
        self._report(what, figure, f"at least {target:g}", figure >= target)

    def at_most(self, what: str, figure: float, target: float) -> None:
        self._report(what, figure, f"at most {target:g}", figure <= target)

    def _report(self, what: str, figure: float, target: str, met: bool) -> None:
        self.missed += not met
        print(f"{'ok    ' if met else 'MISSED'} {what}: {figure:.3g} ({target})", flush=True)


def require(holds: object, what: str) -> None:
    """Stop at a wrong answer, whose speed would mean nothing."""
    if not holds:
        raise SystemExit(f"wrong answer: {what}")

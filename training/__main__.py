"""Fit the model and its calibration from a seed, and write the file that ships.

python -m training [--seed N] [--output FILE]
"""

import argparse
import dataclasses
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from kaprs import _core
from kaprs._stats.moving import fitted
from training import calibration, corpus, fingerprint, fitting, progress

# Each worker keeps to one thread, and keeps its freed memory rather than fault it in again.
_WORKERS = {"OPENBLAS_NUM_THREADS": "1", "PJRT_NPROC": "1"}
_WORKERS |= dict.fromkeys(["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"], "1000000000")
_KINDS_AT_A_TIME, _STEPS_FOR_A_KIND = 100, 0.25


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path(fitted.__file__).with_name(fitted.FILE))
    parser.add_argument("--members", type=int, default=3, help="fits whose logits are averaged")
    parser.add_argument("--batches", type=int, default=8000, help="each takes 1 MB of disk")
    parser.add_argument("--steps", type=int, default=30000, help="batches that each member sees")
    parser.add_argument(
        "--kinds", type=int, default=12000, help="kinds of sequence to calibrate on"
    )
    return parser.parse_args()


def _pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def main() -> None:
    asked, say, cores = _arguments(), partial(progress.say, time.time()), _core.usable_cores()
    prints = {"prior": fingerprint.of_prior(), "features": fingerprint.of_features()}
    os.environ.update(_WORKERS)
    with tempfile.TemporaryDirectory() as name:
        say(f"drawing {asked.batches:,} batches")
        with _pool(cores) as pool:
            list(pool.map(partial(corpus.write, Path(name), asked.seed), range(asked.batches)))
        say(f"fitting {asked.members} members")
        fit = partial(fitting.fit, Path(name), asked.batches, asked.steps, say=say)
        with _pool(asked.members) as pool:
            seeds = [[asked.seed, 2, member] for member in range(asked.members)]
            weights = np.array(list(pool.map(fit, seeds)), np.float16)
    say(f"calibrating on {asked.kinds:,} kinds")
    firsts = range(0, asked.kinds, _KINDS_AT_A_TIME)
    seeds = [[asked.seed, 3, first] for first in firsts]
    counts = [min(_KINDS_AT_A_TIME, asked.kinds - first) for first in firsts]
    with _pool(cores) as pool:
        parts = pool.map(
            partial(calibration.triplets, weights.astype(np.float32).ravel()), seeds, counts
        )
        drawn = calibration.Triplets(*map(np.concatenate, zip(*parts, strict=True)))
    table = calibration.calibrate(drawn, int(_STEPS_FOR_A_KIND * asked.kinds), [asked.seed, 4])
    np.savez_compressed(asked.output, weights=weights, **dataclasses.asdict(table), **prints)
    say(f"wrote {asked.output}")


if __name__ == "__main__":
    main()

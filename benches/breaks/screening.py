"""`screen(background="moving")` on 2,000 sequences of mixed kinds, 2% of them with a break.

python -m benches.breaks.screening [--runs N] [--seed N]

The trials have no form with a break, so in both mixtures the breaks are on the backgrounds.
"""

import argparse
from concurrent.futures import Executor
from functools import partial

import numpy as np

import kaprs
from benches.backgrounds import BREAKS, draw
from benches.breaks.study import JUDGED, Source, quiet, quiet_sources, workers
from benches.measure import Targets, require
from benches.tables import print_header, print_row

_SEQUENCES, _BROKEN = 2000, 40


def _broken(background: str, kind: str, rng: np.random.Generator) -> np.ndarray:
    return draw(background, kind, rng, at=[rng.integers(30, 120)])


def _discoveries(mixture: list[Source], seed: list[int], pool: Executor) -> tuple[int, int]:
    """The numbers of true and of false discoveries in one screen."""
    sources = [
        partial(_broken, JUDGED[name % len(JUDGED)], BREAKS[name % len(BREAKS)])
        if name < _BROKEN
        else mixture[name % len(mixture)]
        for name in range(_SEQUENCES)
    ]
    seeded = [
        partial(source, np.random.default_rng([*seed, name])) for name, source in enumerate(sources)
    ]
    found = kaprs.screen(seeded, background="moving", executor=pool, progress=False)
    require(not found.errors, f"{len(found.errors)} sequences could not be tested")
    true = sum(name < _BROKEN for name in found.discoveries)
    return true, len(found.discoveries) - true


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    arguments, targets = parser.parse_args(), Targets()
    mixtures = {
        "the backgrounds": [quiet(background) for background in JUDGED],
        "the backgrounds and the trials": list(quiet_sources().values()),
    }
    with workers() as pool:
        for index, (name, mixture) in enumerate(mixtures.items()):
            print_header(f"Run, of {name}", f"Found, of {_BROKEN}", "False", "Their share")
            rows = []
            for run in range(arguments.runs):
                true, false = _discoveries(mixture, [arguments.seed, index, run], pool)
                rows.append((true, false, false / max(true + false, 1)))
                print_row(run, *rows[-1])
            print_row("Mean", *(means := np.mean(rows, 0)))
            print()
            targets.at_most(f"the share of false discoveries, among {name}", means[2], 0.1)
    return targets.missed


if __name__ == "__main__":
    raise SystemExit(main())

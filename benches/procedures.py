"""What `segment`, `detect_interval` and `locate` cost, and whether they keep their promises."""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np
from tqdm import trange

import kaprs
from benches.measure import Targets, data_folder, duration, require, side_by_side
from kaprs import simulate


def costs(targets: Targets, runs: int) -> None:
    graphs = simulate.paper_setting("sbm", 0.07, rng=0).to_numpy()
    procedures = (kaprs.detect, kaprs.locate, kaprs.detect_interval)
    times = side_by_side(*(partial(own, graphs, rng=0) for own in procedures), rounds=5)
    print("\nn = 100: detect {}, locate {}, detect_interval {}".format(*map(duration, times)))
    targets.at_most("locate over detect", times[1] / times[0], 100)

    folder = data_folder()
    if not (folder / "enron.csv.gz").exists():
        print("Enron is skipped: set KAPRS_DATA to the folder that holds enron.csv.gz")
        return
    enron = kaprs.read(folder / "enron.csv.gz", every="1w", start="1999-05-03")
    detect, segment = (
        partial(kaprs.detect, enron, rng=0),
        partial(kaprs.segment, enron, min_size=6, rng=0),
    )
    require(detect().change_point == 110 and 110 in segment().change_points, "Enron's change")
    times = side_by_side(detect, segment, rounds=5)
    print("\nEnron: detect {}, segment {}".format(*map(duration, times)))
    targets.at_most("segment over detect", times[1] / times[0], 15)


def promises(targets: Targets, runs: int) -> None:
    rng = np.random.default_rng(0)
    draw = partial(simulate.paper_setting, "sbm", rng=rng)
    rounds = partial(trange, runs, leave=False, disable=None)
    print()
    for search in ("binary", "circular"):
        found = [kaprs.segment(draw(0), search=search, rng=rng).change_points for _ in rounds()]
        targets.at_most(f"false alarms of {search} search", np.mean(list(map(bool, found))), 0.07)
    for signal in (0.07, 0.2):
        sets = [kaprs.locate(draw(signal), rng=rng).candidates for _ in rounds()]
        what = f"coverage at +{signal}, with a median of {np.median(list(map(len, sets))):g} splits"
        targets.at_least(what, np.mean([50 in candidates for candidates in sets]), 0.93)


def main() -> int:
    parts = {part.__name__: part for part in (costs, promises)}
    parser = argparse.ArgumentParser(prog="python -m benches.procedures", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="100 simulations, not 1,000")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments, targets = parser.parse_args(), Targets()
    for name in arguments.only:
        parts[name](targets, 100 if arguments.quick else 1000)
    return int(targets.missed > 0)


if __name__ == "__main__":
    raise SystemExit(main())

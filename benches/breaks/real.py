"""`detect_breaks` on real sequences with known changes, beside ruptures and changeforest.

python -m benches.breaks.real [--each] [--rivals] [--alpha LEVEL]

"Told" is given the number of changes: with several annotators, the median of their numbers.
"""

import argparse
import warnings
from collections import defaultdict
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

import kaprs
from benches.known import (
    QUIET_NETWORKS,
    Case,
    enron,
    known_cases,
    network_cases,
    seizure,
    series_cases,
)
from benches.measure import Targets
from benches.tables import print_header, print_row

if TYPE_CHECKING:
    from benches.breaks.rivals import Rivals

_LEAST = {
    "networks": 0.68,
    "known networks": 0.66,
    "known recordings": 0.66,
    "TCPD": 0.83,
    "HAPT": 0.83,
    "SKAB": 0.55,
    "Tennessee Eastman": 0.55,
    "spliced classes": 0.90,
}
_LEAST_TOLD = {"networks": 0.60, "known networks": 0.76, "known recordings": 0.78}


def _figures(case: Case, alpha: float, rivals: "Rivals | None") -> list[float]:
    """The F1 of each method, or in a quiet network its number of false breaks."""
    count = case.truth.count
    answers = [
        kaprs.detect_breaks(case.data, alpha=alpha).change_points,
        kaprs.detect_breaks(case.data, n_changes=count).change_points if count else [],
        *(rivals.answers(case) if rivals else ()),
    ]
    score = case.truth.false_breaks if case.family == QUIET_NETWORKS else case.truth.f1
    return [score([case.step * at for at in found]) for found in answers]


def _families(each: bool, alpha: float, rivals: "Rivals | None" = None) -> dict[str, np.ndarray]:
    """Print and return each family's mean F1, and the quiet networks' total of false breaks."""
    methods, rows = ("kaprs", "kaprs, told", *(rivals.names if rivals else ())), defaultdict(list)
    if each:
        print_header("F1, or false breaks", "Snapshots", *methods)
    for case in chain(network_cases(), known_cases(), series_cases()):
        rows[case.family].append(figures := _figures(case, alpha, rivals))
        if each:
            print_row(case.name, len(case.data), *figures)
    quiet = rows.pop(QUIET_NETWORKS)
    means = {family: np.mean(own, 0) for family, own in rows.items()}
    print_header("Mean F1", "Sequences", *methods)
    for family, own in rows.items():
        print_row(family, len(own), *means[family])
    print_row("Breaks in the quiet networks", len(quiet), *(false := np.sum(quiet, 0)))
    print()
    return means | {QUIET_NETWORKS: false}


def _check_enron_and_seizure(targets: Targets) -> None:
    print(found := kaprs.detect_breaks(enron()))
    collapse = np.array(["2001-11-01", "2002-03-01"], "datetime64[D]")
    targets.at_most("Enron's breaks", len(found.times), 6)
    within = sum(collapse[0] <= time < collapse[1] for time in found.times)
    targets.at_least("  in its collapse", within, 1)
    print(found := kaprs.detect_breaks(seizure()))
    at_onset = sum(336 <= at <= 365 for at in found.change_points)
    targets.at_least("the EEG's breaks at the onset", at_onset, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", action="store_true", help="print a row for each sequence")
    parser.add_argument("--rivals", action="store_true", help="add the rivals, which take minutes")
    parser.add_argument("--alpha", type=float, default=0.05)
    arguments, targets = parser.parse_args(), Targets()
    warnings.simplefilter("ignore", kaprs.KaprsWarning)
    if arguments.rivals:
        from benches.breaks.rivals import Rivals

        with closing(Rivals()) as rivals:
            figures = _families(arguments.each, arguments.alpha, rivals)
        print("Unfinished, and scored as finding nothing:", ", ".join(rivals.unfinished) or "none")
    else:
        figures = _families(arguments.each, arguments.alpha)

    # The targets are means that were rounded to two places, so these are rounded alike.
    for family, least in _LEAST.items():
        targets.at_least(f"F1, {family}", round(figures[family][0], 2), least)
    targets.at_most("breaks in the quiet networks", figures[QUIET_NETWORKS][0], 4)
    for family, least in _LEAST_TOLD.items():
        targets.at_least(f"F1 told the number, {family}", round(figures[family][1], 2), least)
    _check_enron_and_seizure(targets)
    return targets.missed


if __name__ == "__main__":
    raise SystemExit(main())

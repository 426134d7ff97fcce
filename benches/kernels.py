"""Which kernels find which changes: the evidence for `kernels="wide"` and docs/choosing.md.

Every column of a row sees the same sequences. The run fails unless, over the eight settings,
"wide" gains 20 points on "paper", nowhere loses more than 10, and keeps its level.
"""

import argparse
import math
import sys
import warnings
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import kaprs
from benches.settings import EIGHT, MORE, UNLABELLED, VECTORS, Setting, is_accurate

LEVEL, CENTRE, OFF_CENTRE = 0.05, 50, 20
# With 20 exceedances in 399 the p-value is above the level, so stopping changes no decision.
PERMUTATIONS = {"n_permutations": 399, "early_stopping": 20}

Columns = Mapping[str, Mapping[str, Any]]


def permuting(*names: str) -> Columns:
    return {name: {"kernels": name.split(" + "), **PERMUTATIONS} for name in names}


PRESETS = permuting("paper", "wide")
JOINT = {"wide, joint": {"kernels": "wide", "method": "joint"}}
# "wide" without the plain graphlet kernel, which it keeps for a pure change of density.
LEAN = {
    "lean": {"kernels": ["gaussian", "whitened_graphlet", "degree", "community"], **PERMUTATIONS}
}
IDENTITY_FREE = permuting(
    "graphlet",
    "whitened_graphlet",
    "whitened_graphlet4",
    "degree_distribution",
    "weisfeiler_lehman",
)
SINGLE = {**permuting("gaussian", "degree", "community"), **IDENTITY_FREE}


def study(
    settings: Mapping[str, Setting], columns: Columns, change_point: int | None, runs: int
) -> pd.DataFrame:
    """The percentage of accurate detections or, without a change point, of false alarms."""
    hits = np.zeros((len(settings), len(columns)))
    for row, (name, setting) in enumerate(settings.items()):
        for run in range(runs):
            seed = [zlib.crc32(name.encode()), change_point or 0, run]
            rng = np.random.default_rng(seed)
            data = setting(rng, change_point) if change_point else setting.unchanged(rng)
            key = int(rng.integers(2**32))
            for column, options in enumerate(columns.values()):
                found = kaprs.detect(data, **options, rng=key, n_threads=1, progress=False)
                if change_point:
                    hits[row, column] += is_accurate(found.pvalue, found.change_point, change_point)
                else:
                    hits[row, column] += found.pvalue <= LEVEL
    return pd.DataFrame(100 * hits / runs, index=list(settings), columns=list(columns))


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n|---|{'--:|' * table.shape[1]}")
    for name, row in [*table.iterrows(), ("mean", table.mean())]:
        print(f"| {name} | {' | '.join(f'{value:.1f}' for value in row)} |", flush=True)


def most_alarms(runs: int) -> float:
    """The level and three standard errors, in per cent."""
    return 100 * (LEVEL + 3 * math.sqrt(LEVEL * (1 - LEVEL) / runs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10 runs a cell, and no verdict")
    parser.add_argument("--runs", type=int, default=400)
    arguments = parser.parse_args()
    runs = 10 if arguments.quick else arguments.runs
    warnings.simplefilter("ignore", kaprs.KaprsWarning)

    eight = study(EIGHT, {**PRESETS, **LEAN, **JOINT, **SINGLE}, CENTRE, runs)
    show("The eight settings", eight)
    alarms = study(EIGHT, {**PRESETS, **JOINT}, None, runs)
    show("False alarms", alarms)
    show("More kinds of change", study(MORE, {**PRESETS, **LEAN, **JOINT, **SINGLE}, CENTRE, runs))
    for title, settings in ("The eight settings", EIGHT), ("More kinds of change", MORE):
        show(f"{title}, at {OFF_CENTRE}", study(settings, PRESETS, OFF_CENTRE, runs))
    show("Unlabelled", study(UNLABELLED, {**permuting("wide"), **IDENTITY_FREE}, CENTRE, runs))
    show("Vectors", study(VECTORS, {**PRESETS, **permuting("ranks")}, CENTRE, runs))
    show("Other false alarms", study({**UNLABELLED, **VECTORS}, permuting("wide"), None, runs))
    if arguments.quick:
        return 0

    gains, wide_alarms = eight["wide"] - eight["paper"], alarms["wide"]
    checks = {
        f"mean gain {gains.mean():.1f}, at least 20": gains.mean() >= 20,
        f"least gain {gains.min():.1f}, at least -10": gains.min() >= -10,
        f"mean false alarms {wide_alarms.mean():.1f}": wide_alarms.mean() <= most_alarms(8 * runs),
        f"most false alarms {wide_alarms.max():.1f}": wide_alarms.max() <= most_alarms(runs),
    }
    print()
    for check, met in checks.items():
        print("met   " if met else "MISSED", check)
    return int(not all(checks.values()))


if __name__ == "__main__":
    sys.exit(main())

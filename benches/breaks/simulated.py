"""`detect_breaks` on simulated sequences: its false breaks, its F1 and its intervals.

python -m benches.breaks.simulated [--runs N] [--seed N] [PART ... | all]

The default part, calibration, has the targets. The others only print their tables.
"""

import argparse

from benches.breaks.calibration import calibration
from benches.breaks.columns import columns
from benches.breaks.cycles import cycles
from benches.breaks.further import further, others, shapes
from benches.breaks.lengths import lengths
from benches.breaks.options import kernels, surrogates
from benches.breaks.study import Study, workers
from benches.measure import Targets

_PARTS = {
    part.__name__: part
    for part in (
        calibration, further, shapes, others, lengths, cycles, columns, kernels, surrogates,
    )
}  # fmt: skip


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["calibration"], help=", ".join(_PARTS))
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {*_PARTS, "all"}:
        parser.error(f"no part is named {min(unknown)}; choose from {', '.join(_PARTS)} or all")
    with workers() as pool:
        study = Study(pool, Targets(), arguments.runs, arguments.seed)
        for name in _PARTS if "all" in arguments.parts else arguments.parts:
            _PARTS[name](study)
    return study.targets.missed


if __name__ == "__main__":
    raise SystemExit(main())

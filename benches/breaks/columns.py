"""A change in one column among several of standard normal noise."""

from functools import partial

import numpy as np

from benches.breaks.study import Study, mean_f1, share_with_break
from benches.tables import print_header, print_row

_LENGTH, _PLACE, _WIDTHS = 200, 120, (4, 40)
#: What changes, by how much, and how near an answer must be: a bend is harder to place than a step.
_CHANGES = (
    ("mean", 1.5, 5), ("mean", 3, 5), ("mean", 6, 5),
    ("spread", 2, 5), ("spread", 4, 5),
    ("slope", 0.05, 15), ("slope", 0.2, 15),
)  # fmt: skip


def _changed(width: int, what: str | None, size: float, rng: np.random.Generator) -> np.ndarray:
    values = rng.standard_normal((_LENGTH, width))
    after = values[_PLACE:, rng.integers(width)]
    if what == "mean":
        after += size
    elif what == "spread":
        after *= size
    elif what == "slope":
        after += size * np.arange(len(after))
    return values


def columns(study: Study) -> None:
    print_header("F1, for one column among", *_WIDTHS)
    for what, size, margin in _CHANGES:
        results = (study.repeat(what, partial(_changed, each, what, size), 0.5) for each in _WIDTHS)
        print_row(f"{what}, by {size}", *(mean_f1(own, [_PLACE], margin) for own in results))
    results = (study.repeat("no change", partial(_changed, each, None, 0)) for each in _WIDTHS)
    print_row("False breaks, with no change", *map(share_with_break, results))

"""The best so many breaks, however weak they are."""

import numpy as np

from kaprs._base.wording import counted
from kaprs._stats.moving.scales import Jump, Scale

#: Further cuts keep these distances from the others, each for as long as there is room.
_GAPS = 5, 3, 2, 1


def best_of(jumps: list[Jump], scales: list[Scale], count: int) -> list[Jump]:
    """The likeliest jumps of the whole sequence, and if those are too few, the likeliest places."""
    finest, n = scales[0], len(scales[0].logits)
    if count >= n:
        raise ValueError(
            f"`n_changes` is {count:,}, but these {n:,} snapshots have room for only "
            f"{counted(n - 1, 'break')}"
        )
    best = sorted(jumps, key=lambda jump: -jump.logit)[:count]
    logits = finest.logits[:, 0] - finest.discount
    weakest = min((jump.logit for jump in jumps), default=0.0)
    for gap in _GAPS:
        if len(best) == count:
            break
        free = np.ones(n, bool)
        for at in 0, n, *(jump.position for jump in best):
            free[max(at - gap + 1, 0) : at + gap] = False
        for at in np.argsort(-logits, kind="stable").tolist():
            if free[at] and len(best) < count:
                best.append(Jump(at, min(logits[at], weakest), (at, at), 1))
                free[max(at - gap + 1, 0) : at + gap] = False
    return sorted(best)

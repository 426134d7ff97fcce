"""The time of `detect_breaks` beside the rules that the model replaced, and how its cost grows.

python -m benches.breaks.speed
"""

from collections.abc import Callable
from functools import partial

import kaprs
from benches.measure import Targets, duration, in_fresh_process, require, side_by_side, watched
from benches.released import beside_commit

#: The last commit in which hand-set rules found the breaks.
_RULES = "87dba2c"


def _graphs(n: int) -> kaprs.GraphSequence:
    return kaprs.simulate.erdos_renyi(n, 50, [0.1, 0.13], change_points=[n // 3], rng=0)


def _check(found: kaprs.Breaks, n: int) -> None:
    require(any(abs(point - n // 3) <= 2 for point in found.change_points), "the break is missed")


def _prepared(n: int) -> Callable[[], kaprs.Breaks]:
    call = partial(kaprs.detect_breaks, _graphs(n))
    _check(call(), n)
    return call


def _cost(n: int) -> tuple[float, float]:
    call = partial(kaprs.detect_breaks, _graphs(n))
    found, _, before, peak = watched(call)
    _check(found, n)
    return side_by_side(call, rounds=3)[0], peak - before


def main() -> int:
    targets = Targets()
    now, then = beside_commit(_RULES, partial(_prepared, 500))
    print(f"500 snapshots of 50 nodes: {duration(now)}, and {duration(then)} at {_RULES}")
    targets.at_least("  times as fast", then / now, 2)
    costs = {n: in_fresh_process(_cost, n) for n in (10_000, 100_000)}
    for n, (seconds, memory) in costs.items():
        print(f"{n:,} snapshots: {duration(seconds)} and {memory / 1e6:.0f} MB")
    for index, name in enumerate(("time", "memory")):
        targets.at_most(f"  the growth of {name}", costs[100_000][index] / costs[10_000][index], 15)
    return targets.missed


if __name__ == "__main__":
    raise SystemExit(main())

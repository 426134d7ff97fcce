"""False alarms, power and warnings when snapshots resemble their neighbours.

python -m benches.dependence [--quick] [--runs N]
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import kaprs
from kaprs import simulate

Model = Callable[[np.random.Generator], Any]

LEVEL = 0.05
# Stopping at the 10th exceedance of 199 leaves every decision at this level as it was.
DRAWS: dict[str, Any] = {"n_permutations": 199, "n_threads": 1}
EARLY: dict[str, Any] = {**DRAWS, "early_stopping": 10}
BLOCKS = 0.1 + 0.1 * np.eye(2)


def sticky(stickiness: float, *factors: float, n: int = 120, n_nodes: int = 50) -> Model:
    """A block model whose density is multiplied by each factor in turn, in equal segments."""
    matrices = [factor * BLOCKS for factor in (1, *factors)]
    points = [n * part // len(matrices) for part in range(1, len(matrices))]
    return lambda rng: simulate.stochastic_block(
        n, n_nodes, matrices, change_points=points, stickiness=stickiness, rng=rng
    )


def autoregression(
    correlation: float, dimension: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """120 vectors with independent coordinates of variance 1."""
    noise = rng.normal(0, np.sqrt(1 - correlation**2), (220, dimension))
    return np.asarray(lfilter([1], [1, -correlation], noise, axis=0))[100:]


def wandering_density(correlation: float, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Only the density depends on the past, and the graphlet kernel sees it best."""
    density = 0.15 * np.exp(0.3 * autoregression(correlation, 1, rng))
    upper = np.triu(rng.random((120, 30, 30)) < density[:, :, None], 1)
    return upper | upper.transpose(0, 2, 1)


def windows(step: int, rng: np.random.Generator) -> kaprs.GraphSequence:
    """120 correlation networks of 12 channels that share one source, in windows of 40 samples."""
    length = 40 + 119 * step
    samples = rng.normal(size=(length, 12)) + 0.8 * rng.normal(size=(length, 1))
    return kaprs.GraphSequence.from_signals(samples, window=40, step=step)


def lasting_stergm(rng: np.random.Generator) -> kaprs.GraphSequence:
    """Edges form rarely, favour triangles, and last."""
    return simulate.stergm(120, 30, (-3, 0.2), (0, 0.1), n_sweeps=5, rng=rng)


class Case(NamedTuple):
    """A model, and the bounds that it must keep on the rates of rejection and of warning."""

    model: Model
    rejected: tuple[float, float] = (0, 1)
    warned: tuple[float, float] = (0, 1)
    kernels: str = "paper"


UNCHANGED = {
    "SBM, ρ = 0": Case(sticky(0), (0, 0.08), (0, 0.05)),
    "SBM, ρ = 0.1": Case(sticky(0.1), (0, 0.08), (0.9, 1)),
    "SBM, ρ = 0.3": Case(sticky(0.3), (0, 0.08)),
    "SBM, ρ = 0.6": Case(sticky(0.6)),
    "SBM, ρ = 0.6, n = 400, N = 30": Case(sticky(0.6, n=400, n_nodes=30), (0, 0.1)),
    "SBM, ρ = 0.9": Case(sticky(0.9)),
    "SBM, ρ = 0, wide": Case(sticky(0), (0, 0.08), (0, 0.05), "wide"),
    "SBM, ρ = 0.3, wide": Case(sticky(0.3), kernels="wide"),
    "SBM, ρ = 0.3, graphlet alone": Case(sticky(0.3), kernels="graphlet"),
    "the paper's STERGM, n = 100": Case(lambda rng: simulate.paper_setting("stergm", 0, rng=rng)),
    "STERGM with lasting edges": Case(lasting_stergm),
    "windows, no overlap": Case(partial(windows, 40), (0, 0.08), (0, 0.05)),
    "windows, 50% overlap": Case(partial(windows, 20)),
    "windows, 75% overlap": Case(partial(windows, 10)),
    "wandering density, ρ = 0.3": Case(partial(wandering_density, 0.3)),
    "wandering density, ρ = 0.6": Case(partial(wandering_density, 0.6)),
    "5-vectors, ρ = 0.5": Case(partial(autoregression, 0.5, 5)),
}
CHANGED = {
    "+6%, ρ = 0": Case(sticky(0, 1.06), warned=(0, 0.05)),
    "+6%, ρ = 0.3": Case(sticky(0.3, 1.06), (0.7, 1)),
    "+100%, ρ = 0": Case(sticky(0, 2), warned=(0, 0.05)),
    "+100%, ρ = 0.3": Case(sticky(0.3, 2)),
    "+50% and back, ρ = 0": Case(sticky(0, 1.5, 1), warned=(0, 0.05)),
    "five changes of 30%, ρ = 0": Case(sticky(0, 1.3, 1, 1.3, 1, 1.3), warned=(0, 0.05)),
}


def observe(procedure: Callable[..., Any], data: Any, **options: Any) -> tuple[Any, bool]:
    """A result, and whether it came with a warning about dependence."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = procedure(data, **options)
    return result, any(item.category is kaprs.DependenceWarning for item in caught)


def study(title: str, cases: dict[str, Case], runs: int) -> list[str]:
    """Print a table, and return the names of the cases that miss their bounds."""
    print(f"\n| {title} | warned | plain | auto | too short | lags | block |\n{'|---' * 7}|")
    missed = []
    for name, case in cases.items():
        rng, rows = np.random.default_rng(list(name.encode())), []
        for _ in range(runs):
            data, options = case.model(rng), {"kernels": case.kernels, "rng": rng, **EARLY}
            plain, warned = observe(kaprs.detect, data, **options)
            auto, short = observe(kaprs.detect, data, dependence="auto", **options)
            found = plain.pvalue <= LEVEL, auto.pvalue <= LEVEL
            rows.append((warned, *found, short, auto.lags, auto.block_length))
        rates, choices = np.mean(rows, 0)[:4], np.median(rows, 0)[4:]
        cells = [f"{rate:.3f}" for rate in rates] + [f"{choice:g}" for choice in choices]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        bounds = ((case.warned, rates[0]), (case.rejected, rates[2]))
        if not all(low <= rate <= high for (low, high), rate in bounds):
            missed.append(name)
    return missed


def other_procedures(runs: int) -> None:
    """How often `segment` and `detect_interval` report a change, with dependence="auto"."""
    print(f"\n| Reports a change | binary | circular | detect_interval |\n{'|---' * 4}|")
    cases = {name: UNCHANGED[name].model for name in ("SBM, ρ = 0", "SBM, ρ = 0.3")}
    for name, model in {**cases, "+20% and back, ρ = 0.3": sticky(0.3, 1.2, 1)}.items():
        rng, rows = np.random.default_rng(list(name.encode())), []
        for _ in range(runs):
            data, options = model(rng), {"dependence": "auto", "rng": rng}
            segmentations = [
                observe(kaprs.segment, data, search=search, **options, **DRAWS)[0]
                for search in ("binary", "circular")
            ]
            interval, _ = observe(kaprs.detect_interval, data, **options, **EARLY)
            rows.append(
                [*(bool(found.change_points) for found in segmentations), interval.pvalue <= LEVEL]
            )
        print(f"| {name} | {' | '.join(f'{rate:.3f}' for rate in np.mean(rows, 0))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="20 runs a cell, and no verdict")
    parser.add_argument("--runs", type=int, default=400)
    arguments = parser.parse_args()
    runs = 20 if arguments.quick else arguments.runs
    print(f"Shares of {runs} runs at level {LEVEL}; median lags and block length.")
    missed = study("No change", UNCHANGED, runs) + study("Change in density", CHANGED, runs)
    other_procedures(runs)
    if missed and not arguments.quick:
        raise SystemExit(f"outside their bounds: {'; '.join(missed)}")


if __name__ == "__main__":
    main()

"""Analytic critical values of KAPf-CPD's scans, against those of permutations.

The permuted scans are computed here in NumPy, so that they check kaprs's formulas from outside.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import kaprs
from benches import baseline
from benches.paper import published
from benches.paper.study import LEVEL, Findings, Study, markdown_table, standard_error

Floats = NDArray[np.float64]

_N = 500
_RATIOS = {"D": None, "W0.5": 0.5, "W2": 2.0}
#: How far an analytic value may lie from the paper's, whose draw of the graphs was another.
_TOLERANCE = 0.06


def run(study: Study) -> Findings:
    n_permutations = 200 if study.quick else 10_000
    rng = np.random.default_rng(0)
    models = {
        "ER": kaprs.simulate.erdos_renyi(_N, 50, 0.2, rng=rng),
        "SBM": kaprs.simulate.paper_setting("sbm", 0, n_snapshots=_N, rng=rng),
    }
    maxima = {}
    cases = [(model, kernel) for model in models for kernel in ("gaussian", "graphlet")]
    for model, kernel in tqdm(cases, "critical values", unit="kernel", disable=None):
        matrix = kaprs.kernel_matrices(models[model], kernels=[kernel])[0]
        for scan, values in permuted_maxima(matrix, n_permutations, rng).items():
            maxima[scan, model, kernel] = values

    # A quantile's standard error is half the gap between its neighbours a binomial error away.
    shares = 1 - LEVEL + np.array([-1, 0, 1]) * standard_error(LEVEL, n_permutations)
    rows, failures, errors = [], [], []
    for (scan, model, kernel), quoted in published.CRITICAL_VALUES.items():
        row = [scan, model, kernel]
        for first, theirs, values in zip(
            published.FIRST_SPLITS, quoted, maxima[scan, model, kernel], strict=True
        ):
            analytic = kaprs.analytic.critical_values(
                models[model], LEVEL, kernels=[kernel], window=(first, _N - first)
            )[f"{scan}[{kernel}]"]
            low, permuted, high = np.quantile(values, shares)
            errors.append((high - low) / 2)
            row += [f"{analytic:.2f} *{theirs[0]:.2f}*", f"{permuted:.2f} *{theirs[1]:.2f}*"]
            if abs(analytic - theirs[0]) > _TOLERANCE:
                failures.append(f"{scan}, {model}, {kernel}: the critical value is {analytic:.2f}")
        rows.append(row)
    header = ["Scan", "Model", "Kernel"]
    for first in published.FIRST_SPLITS:
        header += [f"n₀ = {first}: analytic", "permuted"]
    note = (
        f"Our permuted values come from {n_permutations:,} permutations, with standard errors of "
        f"{min(errors):.3f} to {max(errors):.3f}. The paper's come from 1,000."
    )
    return Findings({"critical": f"{markdown_table(header, rows)}\n\n{note}"}, failures)


def permuted_maxima(
    kernel: Floats, n_permutations: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """The largest |Z_D| and Z_W, with a row for each window and a column for each permutation."""
    g, degenerate = baseline.decompose(kernel)
    single, n = degenerate.astype(np.float32), len(kernel)
    linear, quadratic = np.empty((2, n_permutations, n))
    for index in range(n_permutations):
        order = rng.permutation(n)
        rank = np.argsort(order).astype(np.int16)
        linear[index] = g[order].cumsum()
        quadratic[index] = 2 * np.einsum("ij,ij->i", single, rank < rank[:, None])[order].cumsum()

    t = np.arange(2, n - 1)
    linear, quadratic = linear[:, t - 1], quadratic[:, t - 1]
    unit = t * (n - t) / (n * (n - 1))
    linear_variance = unit * (g @ g)
    quadratic_variance = (
        2 * unit * (t - 1) * (n - t - 1) / ((n - 2) * (n - 3)) * (degenerate**2).sum()
    )
    maxima = {}
    for scan, ratio in _RATIOS.items():
        if ratio is None:
            scores = abs(linear) / np.sqrt(linear_variance)
        else:
            a, c = 2 * (ratio - 1), ratio / (t - 1) + 1 / (n - t - 1)
            spread = np.sqrt(a**2 * linear_variance + c**2 * quadratic_variance)
            scores = (a * linear + c * quadratic) / spread
        windows = [(t >= first) & (t <= n - first) for first in published.FIRST_SPLITS]
        maxima[scan] = np.array([scores[:, window].max(1) for window in windows])
    return maxima

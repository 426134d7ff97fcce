//! The scan of d orthonormal rows: a χ² process, with corrections for few or tied snapshots.

use std::ops::RangeInclusive;

use super::scores::{normal_scores, orthonormal};
use crate::tiles::{add_scaled, dot};
use crate::whitening::{project, whiten};
use crate::{Result, Runtime, ensure};

/// A statistic within this of its mean is no evidence, however its tail is corrected.
const UNREMARKABLE: f64 = 4.0;
const NEWTON_STEPS: usize = 25;

/// The highest point of a scan.
pub struct Peak {
    /// The degrees of freedom.
    pub dimension: usize,
    /// Where it is.
    pub split: usize,
    /// Its height, which at any one split is nearly χ².
    pub statistic: f64,
}

/// Scans the normal scores of each of the first `alone` centred rows, then of all together. The
/// rows lie one after another, and `quantiles` has the score of each rank.
pub fn peaks(
    rows: &[f64],
    alone: usize,
    quantiles: &[f64],
    splits: RangeInclusive<usize>,
    runtime: &Runtime,
) -> Result<Vec<Peak>> {
    let len = quantiles.len();
    let inside = !splits.is_empty() && *splits.start() >= 2 && *splits.end() + 2 <= len;
    ensure!(inside, "each side of a split needs two snapshots");
    ensure!(rows.len().is_multiple_of(len), "each row needs a value for each snapshot");
    let scan = |rows: &[f64]| {
        let basis = orthonormal(rows.chunks(len).map(<[f64]>::to_vec));
        // With as many directions as snapshots, every split would look perfect.
        let scores = basis.iter().take((len - 2) / 2).map(|row| normal_scores(row, quantiles));
        peak(&orthonormal(scores), len, splits.clone(), runtime)
    };
    rows.chunks(len).take(alone).chain([rows]).map(scan).collect()
}

fn peak(
    rows: &[Vec<f64>],
    len: usize,
    splits: RangeInclusive<usize>,
    runtime: &Runtime,
) -> Result<Peak> {
    runtime.check()?;
    let (n, dimension) = (len as f64, rows.len() as f64);
    let mut squares = vec![0.0; len + 1];
    for row in rows {
        let mut sum = 0.0;
        for (square, value) in squares[1..].iter_mut().zip(row) {
            sum += value;
            *square += sum * sum;
        }
    }
    // The R² of "before the split" on the rows, which Bartlett's transform makes χ².
    let explained = |split: usize| squares[split] * n / (split as f64 * (n - split as f64));
    let split = splits.max_by(|&a, &b| explained(a).total_cmp(&explained(b))).unwrap_or(2);
    let mut statistic = -(n - 2.0 - dimension / 2.0) * (1.0 - explained(split)).max(1e-300).ln();
    if statistic > dimension + UNREMARKABLE {
        statistic = deviance(rows, split, statistic, runtime)?.max(dimension + UNREMARKABLE);
    }
    Ok(Peak { dimension: rows.len(), split, statistic })
}

/// The likelihood ratio of a logistic regression of "before the split" on the rows, or `enough` as
/// soon as the fit reaches that.
///
/// It is twice the exponent of the Chernoff bound on the rows' sums, so it stays honest where ties
/// leave the scores far from normal: one busy snapshot among empty ones is no change, even if it
/// comes first.
fn deviance(rows: &[Vec<f64>], split: usize, enough: f64, runtime: &Runtime) -> Result<f64> {
    let len = rows[0].len();
    // Signed by the side, so that a positive margin is a correct prediction.
    let mut design = [&[vec![1.0; len]], rows].concat();
    design.iter_mut().flat_map(|row| &mut row[split..]).for_each(|value| *value = -*value);
    let odds = (split as f64 / (len - split) as f64).ln();
    let mut margins: Vec<_> = design[0].iter().map(|sign| sign * odds).collect();
    let (null_loss, mut best) = (loss(margins.iter().copied()), 0.0);
    let mut step = newton_step(&design, &margins);
    for _ in 0..NEWTON_STEPS {
        runtime.check()?;
        let ratio = 2.0 * (null_loss - loss(margins.iter().zip(&step).map(|(at, by)| at + by)));
        let gain = ratio - best;
        if gain < -1e-9 {
            step.iter_mut().for_each(|by| *by /= 2.0);
            continue;
        }
        best = ratio;
        if best >= enough || gain < 0.01 {
            break;
        }
        add_scaled(&mut margins, 1.0, &step);
        step = newton_step(&design, &margins);
    }
    Ok(best.min(enough))
}

fn loss(margins: impl Iterator<Item = f64>) -> f64 {
    margins.map(|margin| (-margin.abs()).exp().ln_1p() - margin.min(0.0)).sum()
}

/// The change in the margins: a weighted least-squares fit of the errors to the design.
fn newton_step(design: &[Vec<f64>], margins: &[f64]) -> Vec<f64> {
    let errors: Vec<_> = margins.iter().map(|margin| 1.0 / (1.0 + margin.exp())).collect();
    // The small ridge keeps a step finite when the two sides can be told apart perfectly.
    let weigh = |(value, error): (&f64, &f64)| value * (error * (1.0 - error) + 1e-9);
    let products = |row: &Vec<f64>| {
        let weighted: Vec<_> = row.iter().zip(&errors).map(weigh).collect();
        design.iter().map(|other| dot(&weighted, other)).collect()
    };
    let curvature: Vec<_> = design.iter().map(products).collect();
    let mut step = vec![0.0; margins.len()];
    for direction in project(&whiten(&curvature, 0..design.len()), design) {
        add_scaled(&mut step, dot(&direction, &errors), &direction);
    }
    step
}

//! Weights on the pairs of a window that measure a step near its end, and nothing else.
//!
//! A kernel on a window is taken to be g[i] + g[j] + f(|i - j|) + β · [i and j are on one side].
//! g absorbs odd snapshots, and f any steady drift or dependence. Among the weights that are blind
//! to both, and to the diagonal, generalised least squares picks those of least variance.

use std::sync::OnceLock;

use super::grain::{GRAIN, grain};
use super::{RIGHTS, SHORTEST_LEFT, WINDOW};

use crate::tiles::add_scaled;
use crate::whitening::{Direction, project, whiten};

/// The correlations of neighbouring snapshots for which weights are made: none, and lasting ties.
const PERSISTENCE: [f64; 2] = [0.0, 0.6];
/// One contrast for each persistence and each number of snapshots after the step.
pub(super) const CONTRASTS: usize = PERSISTENCE.len() * RIGHTS.len();

pub(super) struct Contrasts {
    size: usize,
    /// Of unit length over the pairs. Empty where the window is too short.
    weights: Vec<Vec<f64>>,
    /// An orthonormal basis of the diagonal and of f, for independent snapshots.
    nuisance: Vec<Direction>,
}

impl Contrasts {
    pub fn of_size(size: usize) -> &'static Self {
        static ALL: [OnceLock<Contrasts>; WINDOW + 1] = [const { OnceLock::new() }; WINDOW + 1];
        ALL[size].get_or_init(|| Self::new(size))
    }

    fn new(size: usize) -> Self {
        let (mut weights, mut bases) = (Vec::new(), Vec::new());
        for persistence in PERSISTENCE {
            let precision = precision(size, persistence);
            let shapes: Vec<_> = (0..2 * size - 1).map(|k| sandwich(&precision, size, k)).collect();
            let gram: Vec<_> = shapes.iter().map(|shape| nuisance_sums(shape, size)).collect();
            let basis = whiten(&gram, 0..gram.len());
            let shapes = project(&basis, &shapes);
            for right in RIGHTS {
                let fits = size >= SHORTEST_LEFT + right;
                weights.push(if fits { step(&precision, &shapes, size, right) } else { vec![] });
            }
            bases.push(basis);
        }
        Self { size, weights, nuisance: bases.swap_remove(0) }
    }

    /// The degrees of freedom that the model leaves.
    pub fn freedom(&self) -> usize {
        self.size * (self.size - 1) / 2 - self.nuisance.len() - 1
    }

    /// Each contrast over the spread of what the model leaves unexplained, and that spread.
    pub fn scores(&self, kernel: &[f64]) -> ([f64; CONTRASTS], f64) {
        let (size, centred) = (self.size, double_centred(kernel, self.size));
        let mut scores: [f64; CONTRASTS] = std::array::from_fn(|k| {
            let weights = &self.weights[k];
            if weights.is_empty() { f64::NAN } else { dot(weights, &centred) / 2.0 }
        });
        let (sums, mut explained) = (nuisance_sums(&centred, size), Vec::new());
        for direction in &self.nuisance {
            let rest = sums[direction.source] - dot(&direction.overlaps, &explained);
            explained.push(rest / direction.norm);
        }
        let step = scores[..RIGHTS.len()].iter().fold(0.0, |most, &score| score.max(most));
        let rest = (dot(&centred, &centred) - dot(&explained, &explained)) / 2.0 - step * step;
        // Snapshots that repeat exactly leave nothing but rounding.
        let spread = (rest.max(0.0) / self.freedom() as f64).sqrt().max(1e-6);
        // Where coincidences are all the noise, the past says little of them, so they count double.
        let least = 1.25 * GRAIN * grain(size, |later, earlier| kernel[later * size + earlier]);
        let spread = spread.max(least * (least / spread).min(2.0));
        scores.iter_mut().for_each(|score| *score /= spread);
        (scores, spread)
    }
}

/// The inverse covariance of an autoregression of order 1 whose mean is unknown.
fn precision(size: usize, persistence: f64) -> Vec<f64> {
    let entry = |i: usize, j: usize| match i.abs_diff(j) {
        0 if i == 0 || i == size - 1 => 1.0,
        0 => 1.0 + persistence * persistence,
        1 => -persistence,
        _ => 0.0,
    };
    let sums: Vec<f64> = (0..size).map(|i| (0..size).map(|j| entry(i, j)).sum()).collect();
    let total: f64 = sums.iter().sum();
    let projected = |i: usize, j: usize| entry(i, j) - sums[i] * sums[j] / total;
    (0..size * size).map(|at| projected(at / size, at % size)).collect()
}

/// P N P, where N marks the `which`-th entry of the diagonal, or after those the pairs at one lag.
fn sandwich(precision: &[f64], size: usize, which: usize) -> Vec<f64> {
    let pairs: Vec<_> = match which.checked_sub(size - 1) {
        None | Some(0) => vec![(which, which)],
        Some(lag) => (lag..size).flat_map(|i| [(i, i - lag), (i - lag, i)]).collect(),
    };
    let mut product = vec![0.0; size * size];
    for (i, j) in pairs {
        for (row, &factor) in product.chunks_mut(size).zip(&precision[i * size..]) {
            add_scaled(row, factor, &precision[j * size..][..size]);
        }
    }
    product
}

/// The inner products of a symmetric matrix with each N of [`sandwich`].
fn nuisance_sums(matrix: &[f64], size: usize) -> Vec<f64> {
    let mut sums = vec![0.0; 2 * size - 1];
    for (i, row) in matrix.chunks(size).enumerate() {
        sums[i] = row[i];
        add_scaled(&mut sums[size..][..size - 1 - i], 2.0, &row[i + 1..]);
    }
    sums
}

fn step(precision: &[f64], shapes: &[Vec<f64>], size: usize, right: usize) -> Vec<f64> {
    let after = |row: &[f64]| row[size - right..].iter().sum::<f64>();
    let pull: Vec<f64> = precision.chunks(size).map(after).collect();
    let mut weights: Vec<f64> = pull.iter().flat_map(|a| pull.iter().map(move |b| a * b)).collect();
    for shape in shapes {
        let overlap: f64 = shape.chunks(size).skip(size - right).map(after).sum();
        add_scaled(&mut weights, -overlap, shape);
    }
    let length = (dot(&weights, &weights) / 2.0).sqrt();
    weights.iter().map(|weight| weight / length).collect()
}

/// With several partial sums, which vector instructions can keep side by side.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + last_a.iter().zip(last_b).map(|(a, b)| a * b).sum::<f64>()
}

fn double_centred(kernel: &[f64], size: usize) -> Vec<f64> {
    let means: Vec<f64> =
        kernel.chunks(size).map(|row| row.iter().sum::<f64>() / size as f64).collect();
    let mean = means.iter().sum::<f64>() / size as f64;
    let mut centred = kernel.to_vec();
    for (row, own) in centred.chunks_mut(size).zip(&means) {
        row.iter_mut().zip(&means).for_each(|(entry, other)| *entry -= own + other - mean);
    }
    centred
}

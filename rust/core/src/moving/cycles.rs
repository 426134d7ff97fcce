//! Taking a cycle out of vectors, or out of their distances.
//!
//! Each phase's mean is fitted by weighted least squares beside a trend and a few steps, which
//! stay in the data. Without those, a trend or a break would leave a sawtooth in every cycle.

use super::numbers::typical;
use super::pairs::Pairs;
use crate::tiles::add_scaled;
use crate::whitening::{Direction, project, whiten};
use crate::{Result, Runtime};

/// A point weighs less if it is farther from its like than so many times the typical square.
const OUTLYING: f64 = 16.0;
/// The most straight pieces of the trend, and the most steps.
const PIECES: usize = 12;
const STEPS: usize = 4;

/// Which points share a phase.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    /// A label for each point.
    pub labels: &'a [usize],
    /// The number of points after which the labels mostly repeat.
    pub length: usize,
}

/// The linear map from points to the means of their phases.
pub(super) struct Fit {
    phases: Vec<usize>,
    weights: Vec<f64>,
    /// Each phase's total weight.
    totals: Vec<f64>,
    /// The trend's pieces and the steps: their values, and their means in each phase.
    shapes: Vec<Vec<f64>>,
    shape_means: Vec<Vec<f64>>,
    basis: Vec<Direction>,
}

impl Fit {
    /// `square` gives the squared distance of two points.
    pub fn new(cycle: Cycle<'_>, square: impl Fn(usize, usize) -> f64) -> Self {
        let mut distinct = cycle.labels.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let phase = |own: &usize| distinct.partition_point(|label| label < own);
        let phases: Vec<_> = cycle.labels.iter().map(phase).collect();
        let weights = weights(&phases, distinct.len(), &square);
        let mut totals = vec![0.0; distinct.len()];
        phases.iter().zip(&weights).for_each(|(&phase, weight)| totals[phase] += weight);
        let length = cycle.length.max(1);
        // Where the labels themselves change, a step would take their effect for its own.
        let of_like = |a: usize, b: usize| if phases[a] == phases[b] { square(a, b) } else { 0.0 };
        let shapes = [trend(phases.len(), length), steps(&weights, length, of_like)].concat();
        let means_of = |shape: &Vec<f64>| {
            let mut means = vec![0.0; totals.len()];
            for (at, &phase) in phases.iter().enumerate() {
                means[phase] += weights[at] / totals[phase] * shape[at];
            }
            means
        };
        let shape_means: Vec<_> = shapes.iter().map(means_of).collect();
        let centred = |(shape, means): (&Vec<f64>, &Vec<f64>)| -> Vec<f64> {
            let value = |at: usize| weights[at].sqrt() * (shape[at] - means[phases[at]]);
            (0..phases.len()).map(value).collect()
        };
        let centred: Vec<_> = shapes.iter().zip(&shape_means).map(centred).collect();
        let products = |a: &Vec<f64>| centred.iter().map(|b| crate::tiles::dot(a, b)).collect();
        let gram: Vec<Vec<f64>> = centred.iter().map(products).collect();
        // A shape that the phases all but explain would be fitted to rounding.
        let basis = whiten(&gram, (0..gram.len()).filter(|&at| gram[at][at] > 1e-6));
        Self { phases, weights, totals, shapes, shape_means, basis }
    }

    /// Each phase's mean, from a row of `width` values for each point.
    fn means(&self, rows: &[f64], width: usize) -> Vec<Vec<f64>> {
        let mut means = vec![vec![0.0; width]; self.totals.len()];
        let mut products = vec![vec![0.0; width]; self.shapes.len()];
        for (at, row) in rows.chunks(width).enumerate() {
            let (phase, weight) = (self.phases[at], self.weights[at]);
            add_scaled(&mut means[phase], weight / self.totals[phase], row);
            for (product, shape) in products.iter_mut().zip(&self.shapes) {
                if shape[at] != 0.0 {
                    add_scaled(product, weight * shape[at], row);
                }
            }
        }
        for (product, own) in products.iter_mut().zip(&self.shape_means) {
            for (phase, mean) in means.iter().enumerate() {
                add_scaled(product, -self.totals[phase] * own[phase], mean);
            }
        }
        let leaks = project(&self.basis, &self.shape_means);
        for (coefficient, leak) in project(&self.basis, &products).iter().zip(leaks) {
            means.iter_mut().zip(leak).for_each(|(mean, own)| add_scaled(mean, -own, coefficient));
        }
        means
    }

    /// Subtracts its phase's mean from each row of `width` values.
    pub fn subtract(&self, rows: &mut [f64], width: usize) {
        let means = self.means(rows, width);
        for (row, &phase) in rows.chunks_mut(width).zip(&self.phases) {
            add_scaled(row, -1.0, &means[phase]);
        }
    }
}

/// An outlier must not echo in every cycle, so it counts for less the farther it lies.
fn weights(phases: &[usize], count: usize, square: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let (mut nearest, mut last) = (vec![f64::INFINITY; phases.len()], vec![None; count]);
    for (at, &phase) in phases.iter().enumerate() {
        if let Some(earlier) = last[phase].replace(at) {
            nearest[at] = square(at, earlier);
            nearest[earlier] = nearest[earlier].min(nearest[at]);
        }
    }
    let most = OUTLYING * typical(nearest.iter().copied().filter(|own| own.is_finite()));
    let weight =
        |&own: &f64| if own > most && own.is_finite() { (most / own).max(1e-100) } else { 1.0 };
    nearest.iter().map(weight).collect()
}

/// The hats of a broken line, whose pieces are at least two cycles long. The first is redundant.
fn trend(len: usize, length: usize) -> Vec<Vec<f64>> {
    let pieces = (len / (2 * length)).clamp(1, PIECES);
    let place = |at: usize| (at * pieces) as f64 / (len - 1) as f64;
    let hat = |knot| (0..len).map(|at| (1.0 - (place(at) - knot as f64).abs()).max(0.0)).collect();
    (1..=pieces).map(hat).collect()
}

/// Steps at the places where a whole cycle differs most from the one before it.
fn steps(weights: &[f64], length: usize, square: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let len = weights.len();
    let mut sums = vec![0.0; len + 1];
    for at in length..len {
        sums[at + 1] = sums[at] + weights[at] * weights[at - length] * square(at, at - length);
    }
    let change = |at: usize| sums[len.min(at + length)] - sums[at];
    let mut places: Vec<_> = (length..=len.saturating_sub(length)).filter(|&at| at < len).collect();
    let mut steps = Vec::new();
    while steps.len() < STEPS.min(len / (2 * length))
        && let Some(&best) = places.iter().max_by(|&&a, &&b| change(a).total_cmp(&change(b)))
    {
        steps.push((0..len).map(|at| f64::from(at >= best)).collect());
        places.retain(|at| at.abs_diff(best) >= length);
    }
    steps
}

/// From squared distances, those between the points less their phases' means.
pub(super) fn without_cycle(squares: &Pairs, cycle: Cycle<'_>, runtime: &Runtime) -> Result<Pairs> {
    runtime.check()?;
    let (len, fit) = (squares.count(), Fit::new(cycle, |a, b| squares.get(a, b)));
    let (count, phases) = (fit.totals.len(), &fit.phases);
    let by_phase = fit.means(&squares.to_matrix(0..len)?, len);
    let by_point = super::columns::side_by_side(&by_phase, len)?;
    let both = fit.means(&by_point, count);
    let own = |at: usize| both[phases[at]][phases[at]] / 2.0 - by_phase[phases[at]][at];
    let own: Vec<_> = (0..len).map(own).collect();
    Pairs::from_fn(len, |later, earlier| {
        let (phase, other) = (phases[later], phases[earlier]);
        let crossed = by_phase[phase][earlier] + by_point[later * count + other];
        let square = squares.get(later, earlier) - crossed + both[phase][other];
        let square = square - own[later] - own[earlier];
        // A sequence that repeats exactly leaves only rounding.
        let size = crossed.abs() + own[later].abs() + own[earlier].abs();
        if square > 1e-10 * size { square } else { 0.0 }
    })
}

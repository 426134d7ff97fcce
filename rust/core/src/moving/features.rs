//! What the model reads of one view: numbers for each place, and for the whole stretch.
//!
//! The weights were fitted to exactly these. After any change here, fit them again.

use super::numbers::{logarithm, median, squashed};
use super::pairs::Pairs;
use super::sums::Sums;
use super::views::Role;
use crate::simd::dispatch;
use crate::{Result, Runtime};

/// The points on each side of a place that are compared. Whole cycles make one more side.
const SIDES: [usize; 10] = [1, 2, 3, 5, 8, 13, 21, 36, 64, 128];
const PER_SIDE: usize = 6;
/// Where the features of the cycle start, and then the others.
const OF_CYCLE: usize = PER_SIDE * (SIDES.len() + 1);
const OTHERS: usize = OF_CYCLE + 4;
const OF_WHOLE: usize = 2 * (SIDES.len() + 1);
const ROLES: usize = OF_WHOLE + 8;

/// The number of features of a place.
pub const LOCAL: usize = OTHERS + 6;
/// The number of features of a stretch.
pub const OVERALL: usize = ROLES + Role::Kernel as usize;
/// The longest stretch that the model was fitted to.
pub const FITTED: usize = 512;
/// Less noise than this is the rounding of single precision.
const FLOOR: f32 = 1e-3;
/// The largest feature of a place. Training stores them in a byte, as sixteenths.
const LARGEST: f32 = 127.0 / 16.0;

/// The features of one view.
pub struct Features {
    /// For a break just before each point.
    pub local: Vec<[f32; LOCAL]>,
    /// For the whole stretch.
    pub overall: [f32; OVERALL],
}

/// A view, and what all its features share.
struct Measures<'a> {
    distances: &'a Pairs<f32>,
    sums: Sums,
    /// The median distance between neighbours, and the noise in one distance.
    near: f32,
    noise: f32,
}

impl Features {
    pub(super) fn of(
        distances: &Pairs<f32>,
        role: Role,
        cycle: usize,
        runtime: &Runtime,
    ) -> Result<Self> {
        let len = distances.count();
        let near = median(&mut distances.diagonal(1).collect::<Vec<_>>());
        let measures = Measures {
            distances,
            sums: Sums::new(distances)?,
            near,
            noise: distances.noise() + FLOOR,
        };
        let mut own = Self { local: vec![[0.0; LOCAL]; len], overall: [0.0; OVERALL] };
        for (index, side) in SIDES.into_iter().enumerate() {
            own.add_side(&measures, index, side, side.min(len / 3));
        }
        if (2..=len / 2).contains(&cycle) {
            own.add_side(&measures, SIDES.len(), 5usize.next_multiple_of(cycle), cycle);
            own.add_cycle(&measures, cycle);
        }
        own.add_others(&measures);
        own.add_whole(&measures, role, cycle);
        dispatch!(
            runtime.backend,
            for value in own.local.as_flattened_mut() {
                *value = squashed(*value).clamp(-LARGEST, LARGEST);
            }
        );
        Ok(own)
    }

    /// Compares `side` points before each place with as many after it, and the pairs `lag` apart
    /// that straddle it with those that do not. Drift moves the first, but not the second.
    fn add_side(&mut self, measures: &Measures<'_>, index: usize, side: usize, lag: usize) {
        let Measures { distances, sums, near, noise } = measures;
        let len = distances.count();
        let along = running_sums(distances.diagonal(lag));
        let widest = side.min(len / 2) as f32 / 2.0;
        let (mut contrasts, mut tilts, mut straddling) =
            (vec![0.0; len], vec![0.0; len], vec![0.0; len]);
        let mean = |sum: f32, count: usize| {
            if count > 1 { 2.0 * sum / (count * (count - 1)) as f32 } else { *near }
        };
        for at in 1..len {
            let (left, right) = (side.min(at), side.min(len - at));
            let (before, after) = (sums.within(at - left, at), sums.within(at, at + right));
            let across =
                (sums.within(at - left, at + right) - before - after) / (left * right) as f32;
            let (before, after) = (mean(before, left), mean(after, right));
            let contrast = across - (before + after) / 2.0;
            // The noise of a contrast falls with the harmonic mean of its sides.
            let precision = (left * right) as f32 / (left + right) as f32;
            (contrasts[at], tilts[at]) =
                (contrast * precision, (before - after) * (precision / widest).sqrt());
            let (first, last) = (at.saturating_sub(lag), at.min(len - lag));
            straddling[at] = (along[last] - along[first]) as f32 / (last - first) as f32;
            self.local[at][PER_SIDE * index] = 3.0 * contrast;
        }
        let floor = 0.1 * noise / (side as f32).sqrt();
        let (usual, spread) = centre_and_spread(&contrasts[1..], 0.2 * noise);
        let tilt = median(&mut tilts[1..].iter().map(|own| own.abs()).collect::<Vec<_>>()) + floor;
        let (usual_pair, pair_spread) = centre_and_spread(&straddling[1..], floor);
        for at in 1..len {
            let beside = (straddling[at.saturating_sub(lag).max(1)]
                + straddling[(at + lag).min(len - 1)])
                / 2.0;
            self.local[at][PER_SIDE * index + 1..][..PER_SIDE - 1].copy_from_slice(&[
                (contrasts[at] - usual) / spread / 3.0,
                contrasts[at] / noise / 4.0,
                tilts[at] / tilt / 3.0,
                (straddling[at] - usual_pair) / pair_spread / 3.0,
                (straddling[at] - beside) / pair_spread / 3.0,
            ]);
        }
        self.overall[2 * index] = squashed((usual_pair - near) / noise) / 2.0;
        self.overall[2 * index + 1] = logarithm(spread / noise) / 2.0;
    }

    /// Whether points begin or cease to differ from their like a cycle away, and whether the same
    /// phase jumps in the other cycles too.
    fn add_cycle(&mut self, measures: &Measures<'_>, cycle: usize) {
        let len = self.local.len();
        let along = running_sums(measures.distances.diagonal(cycle));
        let mut rises = vec![0.0; len - cycle];
        for at in 1..len - cycle {
            let side = at.min(len - cycle - at).min(3);
            rises[at] = (along[at + side] - 2.0 * along[at] + along[at - side]) as f32 / 3.0;
        }
        let spread = 3.0 * centre_and_spread(&rises, 0.1 * measures.noise).1;
        for (at, rise) in rises.into_iter().enumerate() {
            (self.local[at + cycle][OF_CYCLE], self.local[at][OF_CYCLE + 1]) =
                (rise / spread, -rise / spread);
        }
        for (feature, source) in [(OF_CYCLE + 2, PER_SIDE + 1), (OF_CYCLE + 3, 4 * PER_SIDE + 1)] {
            for phase in 0..cycle {
                let members = (phase..len).step_by(cycle);
                let sum: f32 = members.clone().map(|at| self.local[at][source]).sum();
                let others = (members.len() - 1) as f32;
                members.for_each(|at| {
                    self.local[at][feature] = (sum - self.local[at][source]) / others
                });
            }
        }
    }

    /// How each cut fares as segments merge, how odd its point is, and how near an end it lies.
    fn add_others(&mut self, measures: &Measures<'_>) {
        let (len, distances) = (self.local.len(), measures.distances);
        let whole = measures.sums.scatter(0, len) + FLOOR;
        let apart = |at: usize| {
            let around = at.saturating_sub(5)..len.min(at + 6);
            around.clone().map(|other| distances.get(at, other)).sum::<f32>()
                / (around.len() - 1) as f32
        };
        let apart: Vec<_> = (0..len).map(apart).collect();
        let (usual, spread) = centre_and_spread(&apart, 0.1 * measures.noise);
        for (at, merge) in measures.sums.merges().into_iter().enumerate() {
            self.local[at][OTHERS..].copy_from_slice(&[
                merge.gain,
                8.0 * (merge.gain / whole).sqrt(),
                if at > 0 { 3.0 / (merge.rank as f32).sqrt() } else { 0.0 },
                merge.side as f32 / 8.0,
                (apart[at] - usual) / spread / 3.0,
                8.0 / (at + 1).min(len - at) as f32,
            ]);
        }
    }

    fn add_whole(&mut self, measures: &Measures<'_>, role: Role, cycle: usize) {
        let len = self.local.len();
        let steps: Vec<_> = measures.distances.diagonal(1).collect();
        let mean = 2.0 * measures.sums.scatter(0, len) / (len - 1) as f32;
        let spread = centre_and_spread(&steps, FLOOR).1;
        self.overall[OF_WHOLE..ROLES].copy_from_slice(&[
            squashed(mean - measures.near),
            2.0 * measures.near - 1.0,
            logarithm(measures.noise) / 2.0 + 1.0,
            logarithm(spread / measures.noise) / 2.0,
            steps.iter().filter(|&&step| step == 0.0).count() as f32 / len as f32,
            logarithm(len.min(FITTED) as f32 / 128.0),
            logarithm(cycle.max(1) as f32) / 3.0,
            4.0 * cycle.min(len / 2) as f32 / len as f32,
        ]);
        if let Some(flag) = self.overall.get_mut(ROLES + role as usize) {
            *flag = 1.0;
        }
    }
}

/// Zero, and then the sum so far.
fn running_sums(values: impl Iterator<Item = f32>) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.for_each(|value| sums.push(sums[sums.len() - 1] + f64::from(value)));
    sums
}

/// The median, and `floor` more than the median deviation from it.
fn centre_and_spread(values: &[f32], floor: f32) -> (f32, f32) {
    let mut values = values.to_vec();
    let centre = median(&mut values);
    values.iter_mut().for_each(|value| *value = (*value - centre).abs());
    (centre, median(&mut values) + floor)
}

//! Finding a cycle: the lag at whose multiples points are nearer than just before them.
//!
//! Drift and memory only ever make points farther with the lag, so they show no such dip. The dip
//! must be alike between all pairs of cycles, which a change that merely recurs is not.

use std::ops::RangeInclusive;

use super::pairs::Pairs;
use crate::tiles::dot;

/// The longest period that is sought: a little more than a year of days.
const LONGEST: usize = 400;
/// How often a cycle must come round, and how often one that is made of shorter cycles.
const REPEATS: usize = 4;
const REPEATS_OF_MULTIPLE: usize = 3;
/// Twice the logarithm of the likelihood ratio that makes a dip clear.
const CLEAR: f64 = 20.0;
/// The likeliest periods of each view that are examined.
const EXAMINED: usize = 3;

/// The period of tamed distances. After a day it seeks the week, and so on.
pub(super) fn period_of(views: &[Pairs<f32>]) -> Option<usize> {
    let profiles: Vec<_> = views.iter().map(profile).collect();
    let mut period = 1;
    loop {
        let repeats = if period == 1 { REPEATS } else { REPEATS_OF_MULTIPLE };
        let most = (views[0].count() / repeats).min(LONGEST) / period;
        let mut best = (CLEAR, 1);
        for (view, profile) in views.iter().zip(&profiles) {
            let mut lags: Vec<_> = (2..=most)
                .map(|factor| Lags { unit: period, factor })
                .map(|own| (own.promise(profile), own))
                .collect();
            lags.sort_by(|a, b| b.0.total_cmp(&a.0));
            let examined = lags.iter().take(EXAMINED).filter(|own| own.0 > 0.0);
            let mut examined = examined.map(|(_, own)| (own.evidence(view), *own));
            // A period that is off by one can be just as consistent, but it dips less.
            if let Some(own) = examined.find(|own| own.0 > CLEAR).filter(|own| own.0 > best.0) {
                best = (own.0, own.1.centred(profile).factor);
            }
        }
        if best.1 == 1 {
            return (period > 1).then_some(period);
        }
        period *= best.1;
    }
}

/// The mean distance at each lag.
fn profile(view: &Pairs<f32>) -> Vec<f32> {
    let len = view.count();
    let mut sums = vec![0.0; len];
    for later in 1..len {
        sums[len - later..].iter_mut().zip(view.row(later)).for_each(|(sum, own)| *sum += own);
    }
    (0..len).map(|lag| if lag == 0 { 0.0 } else { sums[len - lag] / (len - lag) as f32 }).collect()
}

/// A period of `factor` times `unit`, among the lags that are multiples of `unit`.
#[derive(Clone, Copy)]
struct Lags {
    unit: usize,
    factor: usize,
}

impl Lags {
    fn period(self) -> usize {
        self.unit * self.factor
    }

    /// The multiples to look at. Far ones, where there are any: an oscillation that fades is gone.
    fn multiples(self, len: usize) -> RangeInclusive<usize> {
        let cycles = (len - self.period().div_ceil(2)) / self.period();
        let first = (cycles / 4).clamp(1, 4);
        first..=cycles.min(first + 7)
    }

    /// How much nearer points are at `lag` than in the half period before it.
    #[inline]
    fn dip(self, lag: usize, distance: impl Fn(usize) -> f32) -> f64 {
        let half = self.factor / 2;
        let before: f32 = (1..=half).map(|back| distance(lag - back * self.unit)).sum();
        f64::from(before / half as f32 - distance(lag))
    }

    /// The mean dip, less for a long period, whose dip is the noisier.
    fn promise(self, profile: &[f32]) -> f64 {
        let (mut sum, mut pairs) = (0.0, 0.0);
        for lag in self.multiples(profile.len()).map(|multiple| multiple * self.period()) {
            let count = (profile.len() - lag) as f64;
            (sum, pairs) = (sum + count * self.dip(lag, |lag| profile[lag]), pairs + count);
        }
        sum / pairs / (self.factor as f64).sqrt()
    }

    /// A dip is deepest a little early, since it is measured from one side. This moves the period
    /// to where the distances at its multiples are least, beside those on both sides.
    fn centred(self, profile: &[f32]) -> Self {
        let (half, leeway) = (self.factor / 2, self.factor / 12);
        let longest = (self.factor + leeway) * self.unit;
        let fits = |multiple: &usize| multiple * longest + half * self.unit < profile.len();
        let depth = |factor: usize| {
            let own = |multiple: usize| {
                let middle = multiple * factor;
                let around = (middle - half..=middle + half).map(|lag| profile[lag * self.unit]);
                let dip = around.sum::<f32>() / (2 * half + 1) as f32 - profile[middle * self.unit];
                dip * (profile.len() - multiple * self.period()) as f32
            };
            self.multiples(profile.len()).filter(fits).map(own).sum::<f32>()
        };
        let deeper = |best, factor| if depth(factor) > depth(best) { factor } else { best };
        Self {
            factor: (self.factor - leeway..=self.factor + leeway).fold(self.factor, deeper),
            ..self
        }
    }

    /// The evidence that the dips of pairs of cycles have a positive mean.
    fn evidence(self, view: &Pairs<f32>) -> f64 {
        let (len, period, mut dips) = (view.count(), self.period(), Vec::new());
        for lag in self.multiples(len).map(|multiple| multiple * period) {
            for first in (lag..=len - period.div_ceil(2)).step_by(period) {
                let cycle = first..len.min(first + period);
                let dip = |later| {
                    let row = view.row(later);
                    self.dip(lag, |lag| row[later - lag])
                };
                dips.push(cycle.clone().map(dip).sum::<f64>() / cycle.len() as f64);
            }
        }
        let (sum, count) = (dips.iter().sum::<f64>().max(0.0), dips.len() as f64);
        let explained = sum * sum / (count * dot(&dips, &dips) + 1e-10);
        -(count - 1.0) * (1.0 - explained).max(1e-9).ln()
    }
}

//! From the chance of a break at each place to the breaks that there may be.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::features::FITTED;
use super::model::OUTPUTS;

/// A peak with less chance than this is of no interest, unless it is the only one.
const NEGLIGIBLE: f64 = 1e-3;
/// A neighbourhood that holds so many breaks on average is taken to hold two.
const CROWDED: f64 = 1.5;
/// The chance that an interval leaves out on each side.
const TAIL: f64 = 0.05;

/// A place where the sequence may break.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    /// The first point after it: the median of its chance.
    pub at: usize,
    /// The logit of a break around here.
    pub logit: f64,
    /// The first and the last place of its 90% interval.
    pub interval: (usize, usize),
}

/// How far from a place a break counts as nearby.
pub fn reach(len: usize) -> usize {
    ((3 * len.min(FITTED) + 100) / 200).max(2)
}

fn chance(logit: f32) -> f64 {
    1.0 / (1.0 + (-f64::from(logit)).exp())
}

/// The first place at which the chances so far make up a share of all in the range.
fn quantile(chances: &[f64], range: Range<usize>, share: f64) -> usize {
    let mut left = share * chances[range.clone()].iter().sum::<f64>();
    let reached = |&at: &usize| {
        left -= chances[at];
        left <= 0.0
    };
    range.clone().find(reached).unwrap_or(range.end - 1)
}

/// The peaks in order of time. Each takes the chance around it, the highest first.
pub fn peaks(logits: &[[f32; OUTPUTS]]) -> Vec<Peak> {
    let (len, reach) = (logits.len(), reach(logits.len()));
    let around =
        |at: usize, radius: usize| at.saturating_sub(radius).max(2)..(at + radius + 1).min(len - 1);
    let chances: Vec<_> = logits.iter().map(|own| chance(own[0]).max(1e-300)).collect();
    let mut left = chances.clone();
    let height = |left: &[f64], at: usize| {
        let weight = |other: usize| 1.0 - at.abs_diff(other) as f64 / (reach + 1) as f64;
        // The bits of floats that are not negative sort as they do.
        (around(at, reach).map(|other| weight(other) * left[other]).sum::<f64>().to_bits(), at)
    };
    let mut queue: BinaryHeap<_> = (2..len.saturating_sub(1)).map(|at| height(&left, at)).collect();
    let mut found = Vec::new();
    while let Some(entry @ (bits, centre)) = queue.pop()
        && (found.is_empty() || f64::from_bits(bits) > NEGLIGIBLE)
    {
        if entry != height(&left, centre) {
            queue.push(height(&left, centre));
            continue;
        }
        let mut own = around(centre, reach);
        if left[own.clone()].iter().sum::<f64>() >= CROWDED {
            own = around(
                own.fold(centre, |best, at| if left[at] > left[best] { at } else { best }),
                1,
            );
        }
        let (at, mass) = (quantile(&left, own.clone(), 0.5), left[own.clone()].iter().sum::<f64>());
        // The mass cannot tell 99% from 99.99%. The chance of no break nearby can, but beside
        // another peak it is not about this one.
        let none = chance(-logits[at][1]).max(1.0 - 2.0 * mass).max(1e-300);
        found.push(Peak { at, logit: (mass.min(1.0) / none).ln(), interval: (at, at) });
        left[own].fill(0.0);
        queue.push(height(&left, centre));
    }
    found.sort_by_key(|peak| peak.at);
    add_intervals(&mut found, &chances, |at| around(at, 2 * reach));
    found
}

/// A peak's interval draws on the chance `around` it, up to halfway to any rival.
fn add_intervals(peaks: &mut [Peak], chances: &[f64], around: impl Fn(usize) -> Range<usize>) {
    for index in 0..peaks.len() {
        let Peak { at, logit, .. } = peaks[index];
        let mut own = around(at);
        let rival = |other: &&Peak| other.logit > logit.min(0.0) - 1.0;
        let (before, after) =
            (peaks[..index].iter().rev().take(4), peaks[index + 1..].iter().take(4));
        if let Some(other) = { before }.find(rival) {
            own.start = own.start.max((other.at + at) / 2 + 1).min(at);
        }
        if let Some(other) = { after }.find(rival) {
            own.end = own.end.min((at + other.at) / 2 + 1);
        }
        let [first, last] = [TAIL, 1.0 - TAIL].map(|share| quantile(chances, own.clone(), share));
        peaks[index].interval = (first.min(at), last.max(at));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Logits as a consistent model would give them, from the chances of a few places.
    fn peaks_of(len: usize, chances: &[(usize, f32)]) -> Vec<Peak> {
        let logit = |chance: f32| (chance / (1.0 - chance)).clamp(1e-7, 1e4).ln();
        let within = |at: usize, radius: usize| {
            let near = chances.iter().filter(|own| own.0.abs_diff(at) <= radius);
            logit(near.map(|own| own.1).sum::<f32>().min(0.9999))
        };
        peaks(&Vec::from_iter((0..len).map(|at| [within(at, 0), within(at, reach(len)), 0.0, 0.0])))
    }

    #[test]
    fn a_peak_takes_the_chance_around_it() {
        let found = peaks_of(100, &[(39, 0.1), (40, 0.3), (41, 0.2), (80, 0.2)]);
        assert_eq!(
            Vec::from_iter(found.iter().map(|own| (own.at, own.interval))),
            [(40, (39, 41)), (80, (80, 80))]
        );
        assert!((chance(found[0].logit as f32) - 0.6).abs() < 1e-3);
        assert!((chance(found[1].logit as f32) - 0.2).abs() < 1e-3);
    }

    #[test]
    fn two_sure_breaks_within_reach_stay_two() {
        let found = peaks_of(500, &[(200, 0.99), (205, 0.99)]);
        assert_eq!(Vec::from_iter(found.iter().map(|own| own.interval)), [(200, 200), (205, 205)]);
    }

    #[test]
    fn a_faint_peak_does_not_borrow_from_a_sure_one() {
        let found = peaks_of(100, &[(40, 0.99), (43, 0.02)]);
        assert!(found.iter().all(|own| own.at == 40 || own.logit < -3.0));
    }

    #[test]
    fn there_is_always_a_best_place() {
        assert!((4..20).all(|len| peaks_of(len, &[]).len() == 1));
    }
}

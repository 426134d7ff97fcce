//! Sums of the distances within every run of points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pairs::Pairs;
use crate::Result;

/// The entry of (stop, start) is the sum over the pairs within `start..stop`.
pub(super) struct Sums(Pairs<f32>);

/// How a cut went as neighbouring segments merged.
#[derive(Clone, Copy, Default)]
pub(super) struct Merge {
    /// The scatter that it explained.
    pub gain: f32,
    /// The cuts that were left, itself among them.
    pub rank: usize,
    /// The length of the shorter segment beside it.
    pub side: usize,
}

impl Sums {
    pub fn new(distances: &Pairs<f32>) -> Result<Self> {
        let len = distances.count();
        let (mut sums, mut running) = (Pairs::zeros(len + 1)?, vec![0.0; len]);
        for last in 1..len {
            let mut sum = 0.0;
            let entries = running.iter_mut().zip(sums.row_mut(last + 1)).zip(distances.row(last));
            for ((total, own), &distance) in entries.rev() {
                sum += f64::from(distance);
                *total += sum;
                *own = *total as f32;
            }
        }
        Ok(Self(sums))
    }

    #[inline(always)]
    pub fn within(&self, start: usize, stop: usize) -> f32 {
        self.0.get(stop, start)
    }

    /// The sum of squares of a run about its mean.
    #[inline(always)]
    pub fn scatter(&self, start: usize, stop: usize) -> f32 {
        self.within(start, stop) / (stop - start) as f32
    }

    /// Merges neighbouring segments, the cheapest first, until one is left. The result is by cut.
    pub fn merges(&self) -> Vec<Merge> {
        let len = self.0.count() - 1;
        let mut sides: Vec<_> = (0..=len).map(|at| (at.saturating_sub(1), at + 1)).collect();
        // The bits of floats that are not negative sort as they do.
        let entry = |at: usize, (start, stop): (usize, usize)| {
            let gain = self.scatter(start, stop) - self.scatter(start, at) - self.scatter(at, stop);
            Reverse((if gain > 0.0 { gain.to_bits() } else { 0 }, at, start, stop))
        };
        let mut queue: BinaryHeap<_> = (1..len).map(|at| entry(at, sides[at])).collect();
        let (mut merges, mut rank) = (vec![Merge::default(); len], len - 1);
        while let Some(Reverse((gain, at, start, stop))) = queue.pop() {
            if sides[at] != (start, stop) {
                continue;
            }
            merges[at] =
                Merge { gain: f32::from_bits(gain), rank, side: (at - start).min(stop - at) };
            (sides[start].1, sides[stop].0, rank) = (stop, start, rank - 1);
            let cuts = [start, stop].into_iter().filter(|cut| (1..len).contains(cut));
            queue.extend(cuts.map(|cut| entry(cut, sides[cut])));
        }
        merges
    }
}

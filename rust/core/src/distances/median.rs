//! The exact median distance, without holding the distances.

use super::{Distances, Entries, Triangle};
use crate::tiles::Grid;
use crate::{Result, Runtime};

const BINS: usize = 4096;

/// The ranks of the one or two middle values: of all, or of the positive if that median is 0.
fn middle_ranks(total: usize, zeros: usize) -> Option<[usize; 2]> {
    let skipped = if zeros > total / 2 { zeros } else { 0 };
    let rest = total - skipped;
    (rest > 0).then(|| [skipped + (rest - 1) / 2, skipped + rest / 2])
}

/// The bin that holds the value of this rank, and the number of values in earlier bins.
fn find_bin(histogram: &[usize], rank: usize) -> (usize, usize) {
    let (mut bin, mut before) = (0, 0);
    while before + histogram[bin] <= rank {
        (bin, before) = (bin + 1, before + histogram[bin]);
    }
    (bin, before)
}

impl Distances {
    /// The median over a stretch. If that is 0, the median of the positive ones, or else 1.
    pub fn median(&self, grid: Grid, runtime: &Runtime) -> Result<f64> {
        let runtime = &runtime.stage("median");
        let middle = match &self.entries {
            Entries::Counts { triangle, largest } => {
                let counts = triangle.histogram(grid, largest + 1, usize::from, runtime)?;
                let ranks = middle_ranks(grid.pair_count(), counts[0]);
                ranks.map(|ranks| ranks.map(|rank| find_bin(&counts, rank).0 as f64))
            }
            Entries::Reals(triangle) => triangle.middle(grid, runtime)?,
        };
        Ok(middle.map_or(1.0, |[low, high]| (low + high) / 2.0))
    }
}

impl<T: Copy + Default + Send + Sync> Triangle<T> {
    /// Gives each strip a `fresh` tally of its rows, and merges the tallies.
    fn tally<Tally: Send>(
        &self,
        grid: Grid,
        runtime: &Runtime,
        fresh: impl Fn() -> Tally + Sync,
        count: impl Fn(&mut Tally, &[T]) + Sync,
        merge: impl FnMut(Tally) + Send,
    ) -> Result<()> {
        let cost = (1.0 + self.cost()) * grid.pair_count() as f64;
        let work = |scratch: &mut _, strip| {
            let mut tally = fresh();
            for place in grid.strip(strip) {
                self.rows(grid, &place, 0, scratch, runtime)?
                    .for_each(|row| count(&mut tally, row));
            }
            Ok(tally)
        };
        runtime.fold(cost, grid.strips(), || None, work, merge)
    }

    fn histogram(
        &self,
        grid: Grid,
        bins: usize,
        bin: impl Fn(T) -> usize + Sync,
        runtime: &Runtime,
    ) -> Result<Vec<usize>> {
        let mut totals = vec![0; bins];
        self.tally(
            grid,
            runtime,
            || vec![0u32; bins],
            |counts, row| row.iter().for_each(|&value| counts[bin(value)] += 1),
            |counts| totals.iter_mut().zip(counts).for_each(|(total, n)| *total += n as usize),
        )?;
        Ok(totals)
    }
}

impl Triangle<f64> {
    /// Narrows a range of bit patterns by histograms, until the values in it are few or all equal.
    fn middle(&self, grid: Grid, runtime: &Runtime) -> Result<Option<[f64; 2]>> {
        let total = grid.pair_count();
        let few = (4 * BINS).max(total / 64).min(1 << 23);
        // The lower middle value is among the `inside` values of `bounds`, which `below` precede.
        let (mut bounds, mut below, mut inside) = ([0, f64::MAX.to_bits()], 0, total);
        let (mut ranks, mut guess) = (None, None);
        if total > few {
            guess = Some(self.typical_range(grid, runtime)?);
        }
        while inside > few && bounds[0] < bounds[1] {
            let [low, high] = guess.take().unwrap_or([bounds[0].max(1), bounds[1]]);
            let shift =
                (high - low).checked_ilog2().map_or(0, |top| top.saturating_sub(BINS.ilog2() - 1));
            // Zeros, then values below the range, its bins, and values above them.
            let bin = |value: f64| match value.abs().to_bits() {
                bits if bits < low => usize::from(bits > 0),
                bits => 2 + ((bits - low) >> shift).min(BINS as u64) as usize,
            };
            let counts = self.histogram(grid, BINS + 3, bin, runtime)?;
            let Some([rank, _]) = *ranks.insert(middle_ranks(total, counts[0])) else {
                return Ok(None);
            };
            let (found, before) = find_bin(&counts, rank);
            let edge = |bin: usize| match bin {
                0 | 1 => bin as u64,
                _ if bin > BINS + 2 => u64::MAX,
                _ => low + ((bin as u64 - 2) << shift),
            };
            bounds = [edge(found), (edge(found + 1) - 1).min(f64::MAX.to_bits())];
            (below, inside) = (before, counts[found]);
        }

        let [low, high] = bounds.map(f64::from_bits);
        let (mut values, mut next) = (Vec::new(), f64::INFINITY);
        let collect = |(values, next): &mut (Vec<f64>, f64), row: &[f64]| {
            let mut any = false;
            let mut above = next.to_bits() as i64;
            for &value in row {
                any |= (low <= value) & (value <= high);
                above = above.min(if value > high { value.to_bits() as i64 } else { i64::MAX });
            }
            *next = f64::from_bits(above as u64);
            if any && low < high {
                values.extend(row.iter().filter(|&value| (low..=high).contains(value)));
            }
        };
        let collect = |tally: &mut _, row: &[f64]| {
            crate::simd::dispatch!(runtime.backend, collect(tally, row))
        };
        self.tally(
            grid,
            runtime,
            || (Vec::new(), f64::INFINITY),
            collect,
            |(more, above)| {
                values.extend(more);
                next = next.min(above);
            },
        )?;
        let zeros = || values.iter().filter(|&&value| value == 0.0).count();
        let ranks = ranks.unwrap_or_else(|| middle_ranks(total, zeros()));
        Ok(ranks.map(|ranks| {
            ranks.map(|rank| match rank - below {
                rank if rank >= inside => next,
                _ if low == high => low,
                rank => *values.select_nth_unstable_by(rank, f64::total_cmp).1,
            })
        }))
    }

    /// The bits of the least and greatest positive values in a few tiles: a guess that saves passes.
    fn typical_range(&self, grid: Grid, runtime: &Runtime) -> Result<[u64; 2]> {
        let (mut low, mut high, mut scratch) = (f64::MAX, 0f64, None);
        let last = grid.strip_count() - 1;
        for place in grid.strip(last.saturating_sub(1)).step_by((last / 3).max(1)) {
            for &value in self.rows(grid, &place, 0, &mut scratch, runtime)?.flatten() {
                if value > 0.0 {
                    (low, high) = (low.min(value), high.max(value));
                }
            }
        }
        Ok([low.to_bits(), high.max(low).to_bits()])
    }
}

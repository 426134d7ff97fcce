//! The kernels of a stretch, split into the parts that every test is built from.

use std::ops::Range;

use crate::kernel::{FiniteKernel, Form, FullKernel, Scratch, Source};
use crate::simd::dispatch;
use crate::tiles::{self, Grid, Place, SIDE, Tile, add_scaled, add_to, dot, row_total, window};
use crate::{Result, Runtime, ensure};

/// The diagonals of H that are kept on the way, for the diagnostic that every test runs.
pub(crate) const NEAR: usize = 2;

/// Kernels on one sequence, with the distances that the memory budget can keep.
pub struct Problem {
    sources: Vec<Source>,
}

impl Problem {
    /// Computes and keeps distances in up to half of the budget.
    pub fn new(mut sources: Vec<Source>, runtime: &Runtime) -> Result<Self> {
        ensure!(!sources.is_empty(), "at least one kernel is needed");
        let len = sources[0].len();
        ensure!(sources.iter().all(|source| source.len() == len), "the kernels differ in length");
        let mut budget = runtime.memory_budget / 2;
        for source in &mut sources {
            if let Form::Full(distances, _) = &mut source.0 {
                distances.keep_if_affordable(&mut budget, runtime)?;
            }
        }
        Ok(Self { sources })
    }

    /// The number of snapshots.
    pub fn snapshots(&self) -> usize {
        self.sources[0].len()
    }

    /// The number of kernels without explicit features.
    pub fn full_rank_count(&self) -> usize {
        self.sources.iter().filter(|source| matches!(source.0, Form::Full(..))).count()
    }

    /// The n × n matrix of a kernel, row by row.
    pub fn matrix(&self, kernel: usize, runtime: &Runtime) -> Result<Vec<f64>> {
        ensure!(kernel < self.sources.len(), "there is no kernel {kernel}");
        self.sources[kernel].to_matrix(&runtime.stage("kernel matrices"))
    }

    /// Splits the kernels on a stretch. In those of full rank, entries with |i - j| ≤ `band` are
    /// first replaced by an additive fit to the others.
    pub fn decompose(
        &self,
        stretch: Range<usize>,
        band: usize,
        runtime: &Runtime,
    ) -> Result<Decomposition> {
        let (grid, count) = (Grid { start: stretch.start, len: stretch.len() }, self.sources.len());
        ensure!(stretch.end <= self.snapshots(), "the stretch runs past the last snapshot");
        ensure!(grid.len >= 4, "at least 4 snapshots are needed, not {}", grid.len);
        ensure!(
            band <= grid.len / 4,
            "{band} dependent lags are too many for {} snapshots",
            grid.len
        );
        let (mut kernels, mut linear) = (Vec::new(), Vec::new());
        for source in &self.sources {
            kernels.push(match &source.0 {
                Form::Full(distances, profile) => {
                    let mut kernel = FullKernel::uncentred(distances, *profile, grid, runtime)?;
                    linear.push(kernel.centre(band, runtime)?);
                    Kernel::Full(kernel)
                }
                Form::Finite(features) => {
                    let kernel = FiniteKernel::new(features, grid, runtime)?;
                    linear.push(kernel.linear());
                    Kernel::Finite(kernel)
                }
            });
        }
        let products = |a: &Vec<f64>| linear.iter().map(|b| dot(a, b)).collect::<Vec<_>>();
        let mut parts = Decomposition {
            grid,
            linear_gram: linear.iter().map(products).collect(),
            linear,
            quadratic: vec![vec![0.0; grid.len]; count],
            quadratic_gram: vec![vec![0.0; count]; count],
            near: vec![Vec::new(); count],
            kernels,
        };
        parts.sum_full_kernels(&runtime.stage("inner products"))?;
        parts.complete(runtime)?;
        Ok(parts)
    }
}

pub(crate) enum Kernel {
    Full(FullKernel),
    Finite(FiniteKernel),
}

/// The linear and degenerate parts of each kernel. A part that vanishes is exactly zero.
pub struct Decomposition {
    pub(crate) grid: Grid,
    pub(crate) kernels: Vec<Kernel>,
    /// g, for each kernel.
    pub linear: Vec<Vec<f64>>,
    /// Q(t) for t from 1 to n, for each kernel.
    pub quadratic: Vec<Vec<f64>>,
    /// ⟨g, g'⟩.
    pub linear_gram: Vec<Vec<f64>>,
    /// ⟨H, H'⟩.
    pub quadratic_gram: Vec<Vec<f64>>,
    /// For each full-rank kernel and each row i, the entries of H from 1 to `NEAR` before i.
    pub(crate) near: Vec<Vec<[f64; NEAR]>>,
}

/// What a strip adds for one full-rank kernel.
#[derive(Clone)]
struct StripSums {
    steps: [f64; SIDE],
    near: [[f64; NEAR]; SIDE],
    products: Vec<f64>,
}

/// A thread's tiles of all the full-rank kernels.
pub(crate) struct Sheaf {
    pub tiles: Vec<Box<Tile>>,
    scratch: Scratch,
}

impl Decomposition {
    /// The number of snapshots.
    pub fn snapshots(&self) -> usize {
        self.grid.len
    }

    /// The kernels that are not constant.
    pub fn varying(&self) -> impl Iterator<Item = usize> {
        let varies = |&at: &usize| self.linear_gram[at][at] + self.quadratic_gram[at][at] > 0.0;
        (0..self.kernels.len()).filter(varies)
    }

    /// The factor that each kernel was multiplied by, to keep its squares in range.
    pub fn scales(&self) -> Vec<f64> {
        let scale = |kernel: &Kernel| match kernel {
            Kernel::Full(kernel) => kernel.scale,
            Kernel::Finite(kernel) => kernel.scale,
        };
        self.kernels.iter().map(scale).collect()
    }

    /// The full-rank kernels, with their positions among all.
    pub(crate) fn full(&self) -> impl Iterator<Item = (usize, &FullKernel)> {
        self.kernels.iter().enumerate().filter_map(|(index, kernel)| match kernel {
            Kernel::Full(kernel) => Some((index, kernel)),
            Kernel::Finite(_) => None,
        })
    }

    /// The finite-rank kernels, with their positions among all.
    pub(crate) fn finite(&self) -> impl Iterator<Item = (usize, &FiniteKernel)> {
        self.kernels.iter().enumerate().filter_map(|(index, kernel)| match kernel {
            Kernel::Finite(kernel) => Some((index, kernel)),
            Kernel::Full(_) => None,
        })
    }

    /// Rough nanoseconds to fill every tile of every full-rank kernel.
    pub(crate) fn pass_cost(&self) -> f64 {
        self.full().map(|(_, kernel)| kernel.cost()).sum::<f64>() * self.grid.pair_count() as f64
    }

    pub(crate) fn sheaf(&self) -> Sheaf {
        Sheaf {
            tiles: self.full().map(|_| tiles::new_tile()).collect(),
            scratch: Scratch::default(),
        }
    }

    pub(crate) fn fill(&self, place: &Place, sheaf: &mut Sheaf, runtime: &Runtime) -> Result<()> {
        let mut pairs = self.full().zip(&mut sheaf.tiles);
        pairs.try_for_each(|((_, kernel), tile)| {
            kernel.fill(place, tile, &mut sheaf.scratch, runtime)
        })
    }

    /// One pass for all that involves a full-rank H. Its rows sum to zero, so its inner product
    /// with a finite-rank H is that with the plain products of the features.
    fn sum_full_kernels(&mut self, runtime: &Runtime) -> Result<()> {
        let (grid, count) = (self.grid, self.kernels.len());
        let full: Vec<_> = self.full().map(|(index, _)| index).collect();
        if full.is_empty() {
            return Ok(());
        }
        let fresh =
            StripSums { steps: [0.0; SIDE], near: [[0.0; NEAR]; SIDE], products: vec![0.0; count] };
        let work = |sheaf: &mut Sheaf, strip| {
            let mut all = vec![fresh.clone(); full.len()];
            for place in grid.strip(strip) {
                self.fill(&place, sheaf, runtime)?;
                for (position, sums) in all.iter_mut().enumerate() {
                    dispatch!(
                        runtime.backend,
                        self.add_tile(&place, &sheaf.tiles, position, &full, sums)
                    );
                }
            }
            Ok((grid.rows(strip), all))
        };
        let mut strips = Vec::new();
        let cost = 2.0 * self.pass_cost();
        runtime.fold(cost, grid.strips(), || self.sheaf(), work, |strip| strips.push(strip))?;
        for (position, &index) in full.iter().enumerate() {
            self.near[index] = vec![[0.0; NEAR]; grid.len];
            for (rows, all) in &strips {
                let sums = &all[position];
                add_scaled(&mut self.quadratic[index][rows.clone()], 2.0, &sums.steps);
                self.near[index][rows.clone()].copy_from_slice(&sums.near[..rows.len()]);
                add_scaled(&mut self.quadratic_gram[index], 2.0, &sums.products);
            }
            (1..grid.len).for_each(|at| self.quadratic[index][at] += self.quadratic[index][at - 1]);
        }
        Ok(())
    }

    #[inline(always)]
    fn add_tile(
        &self,
        place: &Place,
        tiles: &[Box<Tile>],
        position: usize,
        full: &[usize],
        sums: &mut StripSums,
    ) {
        let rows = &tiles[position][..place.rows.len()];
        for (step, row) in sums.steps.iter_mut().zip(rows) {
            // Opaque, or the compiler vectorises across the rows, with gathers.
            *step += std::hint::black_box(row_total(|column| row[column]));
        }
        for (index, row) in
            place.rows.clone().enumerate().take_while(|at| at.1 < place.columns.end + NEAR)
        {
            for column in
                row.saturating_sub(NEAR).max(place.columns.start)..row.min(place.columns.end)
            {
                sums.near[index][row - column - 1] = rows[index][column - place.columns.start];
            }
        }
        for (other, &index) in tiles[..=position].iter().zip(full) {
            let mut columns = [0.0; SIDE];
            for (own, theirs) in rows.iter().zip(&other.0) {
                (0..SIDE).for_each(|column| columns[column] += own[column] * theirs[column]);
            }
            sums.products[index] += row_total(|column| columns[column]);
        }
        for (index, kernel) in self.finite() {
            for feature in &kernel.columns {
                let mut columns = [0.0; SIDE];
                for (row, &own) in rows.iter().zip(&feature[place.rows.start..]) {
                    add_scaled(&mut columns, own, row);
                }
                let others = window(feature, place.columns.start);
                sums.products[index] += row_total(|column| columns[column] * others[column]);
            }
        }
    }

    /// Adds the finite-rank kernels, mirrors the inner products, and clears what is only noise.
    fn complete(&mut self, runtime: &Runtime) -> Result<()> {
        let count = self.kernels.len();
        let mut gram = std::mem::take(&mut self.quadratic_gram);
        for (index, kernel) in self.finite() {
            for (other, earlier) in self.finite().take_while(|&(other, _)| other <= index) {
                gram[index][other] = kernel.inner_product(earlier, runtime)?;
            }
        }
        for row in 0..count {
            for column in 0..row {
                let product = gram[row][column] + gram[column][row];
                (gram[row][column], gram[column][row]) = (product, product);
            }
        }
        for (index, kernel) in self.kernels.iter().enumerate() {
            let noise = if let Kernel::Full(kernel) = kernel { kernel.noise() } else { 0.0 };
            if gram[index][index] <= noise {
                (0..count).for_each(|other| (gram[index][other], gram[other][index]) = (0.0, 0.0));
                self.quadratic[index].fill(0.0);
            } else if let Kernel::Finite(kernel) = kernel {
                add_to(&mut self.quadratic[index], &kernel.quadratic());
            }
        }
        self.quadratic_gram = gram;
        Ok(())
    }
}

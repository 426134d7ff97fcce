//! Hamming distances between rows of bits.

use super::Measure;
use crate::graphs::Shape;
use crate::simd::{Aligned, MOST_WORDS, Simd, Words, dispatch};
use crate::tiles::{SIDE, Tile};
use crate::{Result, Runtime, memory};

/// Rows of bits. Each strip of rows is stored word by word, so that a vector holds the same word
/// of several rows and no sum runs across lanes.
pub(super) struct BitRows {
    len: usize,
    words: usize,
    strips: Vec<Words>,
}

impl BitRows {
    /// `write` fills the zeroed words of the row with the given index.
    pub fn new(
        len: usize,
        words: usize,
        runtime: &Runtime,
        write: impl Fn(usize, &mut [u64]) + Sync,
    ) -> Result<Self> {
        let count = len.div_ceil(SIDE) * words;
        memory::require(8.0 * (count * SIDE) as f64, "the packed edges")?;
        let mut strips = vec![Aligned([0; SIDE]); count];
        let (cost, scratch) = (8.0 * (len * words) as f64, || vec![0; words]);
        runtime.silent().fill_rows(cost, &mut strips, words, scratch, |row, index, strip| {
            for at in index * SIDE..len.min((index + 1) * SIDE) {
                row.fill(0);
                write(at, row);
                strip.iter_mut().zip(&*row).for_each(|(words, &word)| words[at % SIDE] = word);
            }
            Ok(())
        })?;
        Ok(Self { len, words, strips })
    }

    /// From adjacency matrices, of which only the upper triangles count if undirected.
    pub fn from_matrices(all: &[u64], len: usize, shape: Shape, runtime: &Runtime) -> Result<Self> {
        let nodes = shape.nodes;
        let length = if shape.directed { nodes * nodes } else { shape.pair_count() };
        Self::new(len, length.div_ceil(64), runtime, |at, row| {
            let matrix = &all[at * shape.matrix_words()..][..shape.matrix_words()];
            let (mut pending, mut filled, mut written) = (0u64, 0, 0);
            let mut append = |piece: u64, length: usize| {
                pending |= piece << filled;
                if filled + length >= 64 {
                    (row[written], written) = (pending, written + 1);
                    pending = piece >> 1 >> (63 - filled);
                }
                filled = (filled + length) % 64;
            };
            for (node, words) in matrix.chunks_exact(shape.row_words()).enumerate() {
                let mut first = if shape.directed { 0 } else { node + 1 };
                while first < nodes {
                    let length = (nodes - first).min(64 - first % 64);
                    append(words[first / 64] >> (first % 64), length);
                    first += length;
                }
            }
            if filled > 0 {
                row[written] = pending;
            }
        })
    }

    /// Passes `add` each row of the tile and 16 columns of it, with their share of the distance.
    #[inline(always)]
    fn sweep(
        &self,
        simd: impl Simd,
        (down, across): (usize, usize),
        runtime: &Runtime,
        mut add: impl FnMut(usize, usize, [u16; 16]),
    ) -> Result<()> {
        let strip = |at: usize| self.strips[at * self.words..][..self.words].chunks(MOST_WORDS);
        for (index, (rows, columns)) in strip(down).zip(strip(across)).enumerate() {
            if index % 64 == 63 {
                runtime.check()?;
            }
            for row in 0..SIDE.min(self.len - down * SIDE) {
                let width = if down == across { row } else { SIDE };
                for part in 0..width.div_ceil(16) {
                    add(row, 16 * part, simd.count_differences(rows, row, columns, part));
                }
            }
        }
        Ok(())
    }

    fn fill_with<T>(&self, at: (usize, usize), tile: &mut Tile<T>, runtime: &Runtime) -> Result<()>
    where
        T: Copy + Default + From<u16> + std::ops::AddAssign,
    {
        tile.as_flattened_mut().fill(T::default());
        dispatch!(runtime.backend, simd => self.sweep(simd, at, runtime, #[inline(always)] |row, first, counts| {
            let totals = &mut tile[row][first..first + 16];
            (0..16).for_each(|lane| totals[lane] += T::from(counts[lane]));
        }))
    }
}

impl<T: Copy + Default + From<u16> + std::ops::AddAssign> Measure<T> for BitRows {
    fn cost(&self) -> f64 {
        0.5 + 0.15 * self.words as f64
    }

    fn fill(
        &self,
        down: usize,
        across: usize,
        tile: &mut Tile<T>,
        runtime: &Runtime,
    ) -> Result<()> {
        self.fill_with((down, across), tile, runtime)
    }
}

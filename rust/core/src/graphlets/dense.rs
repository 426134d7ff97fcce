//! Counting by popcounts over the rows of a symmetric bit matrix.

use super::Census;
use crate::Result;
use crate::graphs::bits;
use crate::graphs::simple::Pacer;

#[inline(always)]
pub fn census(matrix: &[u64], nodes: usize, size: usize, pacer: &mut Pacer) -> Result<Census> {
    // With a constant width the loops over words unroll, which most of all helps small graphs.
    match nodes.div_ceil(64) {
        0 => Ok(Census::default()),
        1 => of_width(matrix, 1, size, pacer),
        2 => of_width(matrix, 2, size, pacer),
        words => of_width(matrix, words, size, pacer),
    }
}

#[inline(always)]
fn of_width(matrix: &[u64], words: usize, size: usize, pacer: &mut Pacer) -> Result<Census> {
    let degrees = matrix.chunks_exact(words).map(|row| bits::count(row) as u32);
    let mut census = Census::from_degrees(degrees, size);
    match size {
        3 if words == 1 && 20 * census.edges as usize > matrix.len().pow(2) => {
            census.triangles = small_triangles(matrix).into();
        }
        3 => census.triangles = triangles(matrix, words, pacer)?,
        _ => add_quadruples(&mut census, matrix, words, pacer)?,
    }
    Ok(census)
}

/// Finds each triangle once, from the edge between its last two nodes.
#[inline(always)]
fn triangles(matrix: &[u64], words: usize, pacer: &mut Pacer) -> Result<i128> {
    let mut total = 0;
    for (node, row) in matrix.chunks_exact(words).enumerate() {
        let (last, mut found) = (if words == 1 { 0 } else { node / 64 }, 0);
        let earlier = row[last] & ((1 << (node % 64)) - 1);
        bits::for_each_one(
            row,
            node,
            #[inline(always)]
            |other| {
                let other = &matrix[other * words..][..=last];
                found += bits::count_common(&row[..last], other);
                found += (earlier & other[last]).count_ones() as usize;
            },
        );
        total += found as i128;
        if words > 2 {
            pacer.advance(words + bits::count(row) * last / 4)?;
        }
    }
    Ok(total)
}

/// The same for at most 64 nodes. Trying every pair in vector lanes, without a branch, beats
/// walking the edges unless they are few.
#[inline(always)]
fn small_triangles(matrix: &[u64]) -> u64 {
    const LANES: usize = 8;
    let mut earlier = [0u64; 64];
    for (node, row) in matrix.iter().enumerate().take(64) {
        earlier[node] = row & ((1 << node) - 1);
    }
    let mut found = [0u64; LANES];
    for first in (0..matrix.len().min(64)).step_by(LANES) {
        let last: [u64; LANES] = std::array::from_fn(|lane| earlier[first + lane]);
        let mut rest = last;
        for &middle in &earlier[..matrix.len().min(first + LANES)] {
            for lane in 0..LANES {
                let joined = (rest[lane] & 1).wrapping_neg();
                found[lane] += u64::from((last[lane] & middle & joined).count_ones());
                rest[lane] >>= 1;
            }
        }
    }
    found.iter().sum()
}

#[inline(always)]
fn add_quadruples(
    census: &mut Census,
    matrix: &[u64],
    words: usize,
    pacer: &mut Pacer,
) -> Result<()> {
    let nodes = matrix.len() / words;
    let row = |node: usize| &matrix[node * words..][..words];
    let mut degrees = vec![0; nodes];
    for node in 0..nodes {
        degrees[node] = bits::count(row(node)) as u32;
    }
    let mut common = vec![0; words];
    let common = &mut common[..words];
    let (mut thrice_triangles, mut four_cycles) = (0, 0);
    for first in (0..nodes).filter(|&first| degrees[first] > 0) {
        // A 4-cycle is two common neighbours of a pair, and has two such diagonals.
        let mut ordered_pairs = 0;
        for second in first + 1..nodes {
            let shared = bits::count_common(row(first), row(second));
            ordered_pairs += shared * shared.wrapping_sub(1);
        }
        four_cycles += ordered_pairs as i128;
        pacer.advance((nodes - first) * words)?;

        for index in first / 64..words {
            let skipped = if index == first / 64 { first % 64 } else { 0 };
            let mut later = row(first)[index] >> skipped << skipped;
            while later != 0 {
                let second = index * 64 + later.trailing_zeros() as usize;
                later &= later - 1;
                for word in 0..words {
                    common[word] = row(first)[word] & row(second)[word];
                }
                let shared = bits::count(common);
                census.add_edge([degrees[first], degrees[second]], shared as u32);
                thrice_triangles += shared as i128;
                census.cliques += edges_from(second, common, matrix) as i128;
                pacer.advance((shared + 1) * words)?;
            }
        }
    }
    census.triangles = thrice_triangles / 3;
    census.cycles = four_cycles / 4;
    Ok(())
}

/// The edges among the nodes of `set` from `first` on. It uses up the set.
#[inline(always)]
fn edges_from(first: usize, set: &mut [u64], matrix: &[u64]) -> usize {
    let (words, mut edges) = (set.len(), 0);
    let start = if words == 1 { 0 } else { first / 64 };
    set[start] &= u64::MAX << (first % 64);
    for index in start..words {
        let mut word = set[index];
        while word != 0 {
            let row = &matrix[(index * 64 + word.trailing_zeros() as usize) * words..][..words];
            word &= word - 1;
            edges += (word & row[index]).count_ones() as usize;
            edges += bits::count_common(&set[index + 1..], &row[index + 1..]);
        }
    }
    edges
}

//! Rows and square matrices of bits.

#[inline(always)]
pub fn set(row: &mut [u64], index: usize) {
    row[index / 64] |= 1 << (index % 64);
}

#[inline(always)]
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline(always)]
pub fn count_common(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}

/// Visits the positions of the ones, from `first` on.
#[inline(always)]
pub fn for_each_one(row: &[u64], first: usize, mut visit: impl FnMut(usize)) {
    let mut wanted = u64::MAX << (first % 64);
    for index in first / 64..row.len() {
        let mut word = row[index] & std::mem::replace(&mut wanted, u64::MAX);
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// The `length` bits from position `first`, where `length` is from 1 to 64.
#[inline(always)]
pub fn read(words: &[u64], first: usize, length: usize) -> u64 {
    let low = u128::from(words[first / 64]);
    let high = u128::from(words.get(first / 64 + 1).copied().unwrap_or(0));
    ((high << 64 | low) >> (first % 64)) as u64 & (u64::MAX >> (64 - length))
}

/// Swaps the off-diagonal quarters of every square of side `2 × WIDTH`.
#[inline(always)]
fn swap_quarters<const WIDTH: usize>(block: &mut [u64; 64]) {
    let mask = u64::MAX / ((1 << WIDTH) + 1);
    for square in block.chunks_exact_mut(2 * WIDTH) {
        for row in 0..WIDTH {
            let difference = (square[row] >> WIDTH ^ square[row + WIDTH]) & mask;
            square[row] ^= difference << WIDTH;
            square[row + WIDTH] ^= difference;
        }
    }
}

/// Writes the transpose of a matrix of `nodes` rows.
#[inline(always)]
pub fn transpose(matrix: &[u64], nodes: usize, transposed: &mut [u64]) {
    let words = nodes.div_ceil(64);
    for down in 0..words {
        for across in 0..words {
            let mut block = [0; 64];
            for row in down * 64..nodes.min(down * 64 + 64) {
                block[row % 64] = matrix[row * words + across];
            }
            swap_quarters::<32>(&mut block);
            swap_quarters::<16>(&mut block);
            swap_quarters::<8>(&mut block);
            swap_quarters::<4>(&mut block);
            swap_quarters::<2>(&mut block);
            swap_quarters::<1>(&mut block);
            for row in across * 64..nodes.min(across * 64 + 64) {
                transposed[row * words + down] = block[row % 64];
            }
        }
    }
}

/// Adds the reverse of every edge.
#[inline(always)]
pub fn symmetrise(matrix: &mut [u64], nodes: usize, scratch: &mut Vec<u64>) {
    scratch.resize(matrix.len(), 0);
    transpose(matrix, nodes, scratch);
    matrix.iter_mut().zip(scratch).for_each(|(word, reverse)| *word |= *reverse);
}

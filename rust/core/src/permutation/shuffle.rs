//! Random orders of the snapshots. Each depends only on the key and its own index.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Which orders are as likely as the observed one, if nothing changed.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    /// Runs of this many neighbours, cut from a circle at a random place, in any order. Runs of 1
    /// give every order.
    Blocks(usize),
    /// Any order on each side of this split.
    Sides(usize),
}

/// An endless list of random orders.
#[derive(Clone, Copy, Debug)]
pub struct Shuffler {
    /// The seed.
    pub key: u64,
    /// The orders to draw from.
    pub scheme: Scheme,
}

impl Shuffler {
    /// Writes the `index`-th order: the snapshot at each position.
    pub fn order(self, index: usize, order: &mut [u32]) {
        // Mixing the key first keeps the lists of neighbouring keys apart.
        let mixed = Xoshiro256PlusPlus::seed_from_u64(self.key).next_u64();
        let generator = &mut Xoshiro256PlusPlus::seed_from_u64(mixed ^ index as u64);
        let len = order.len();
        order.iter_mut().zip(0..).for_each(|(snapshot, position)| *snapshot = position);
        match self.scheme {
            Scheme::Blocks(0 | 1) => shuffle(order, generator),
            Scheme::Blocks(length) => {
                let start = below(len as u32, generator.next_u32(), generator);
                let mut blocks: Vec<_> = (0..len as u32).step_by(length).collect();
                shuffle(&mut blocks, generator);
                let run = |first: u32| first as usize..len.min(first as usize + length);
                for (snapshot, turned) in order.iter_mut().zip(blocks.into_iter().flat_map(run)) {
                    let ahead = start + turned;
                    *snapshot = (if ahead >= len { ahead - len } else { ahead }) as u32;
                }
            }
            Scheme::Sides(split) => {
                let (before, after) = order.split_at_mut(split.min(len));
                shuffle(before, generator);
                shuffle(after, generator);
            }
        }
    }
}

/// Fisher-Yates, two steps to a draw. It is ours so that no library's update changes a p-value.
fn shuffle(items: &mut [u32], generator: &mut Xoshiro256PlusPlus) {
    let mut left = items.len();
    while left > 1 {
        let bits = generator.next_u64();
        items.swap(left - 1, below(left as u32, bits as u32, generator));
        items.swap(left - 2, below(left as u32 - 1, (bits >> 32) as u32, generator));
        left -= 2;
    }
}

/// An exactly uniform number below `bound` (Lemire 2019), nearly always from `bits` alone.
#[inline(always)]
fn below(bound: u32, bits: u32, generator: &mut Xoshiro256PlusPlus) -> usize {
    let mut product = u64::from(bits) * u64::from(bound);
    while (product as u32) < bound && (product as u32) < bound.wrapping_neg() % bound {
        product = u64::from(generator.next_u32()) * u64::from(bound);
    }
    (product >> 32) as usize
}

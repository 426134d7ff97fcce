//! The state of a chain: an undirected graph that can count common neighbours.

use super::chains::Pair;
use crate::graphs::bits;

pub(super) trait Network {
    fn nodes(&self) -> usize;
    fn has(&self, pair: Pair) -> bool;
    /// The triangles that an edge between the pair closes.
    fn common_neighbours(&self, pair: Pair) -> usize;
    fn set(&mut self, pair: Pair, present: bool);
    fn clear(&mut self);

    /// Holds just these edges.
    fn reset(&mut self, edges: &[Pair]) {
        self.clear();
        edges.iter().for_each(|&pair| self.set(pair, true));
    }
}

/// The adjacency matrix of at most 64 nodes: a word a row, and no bounds to check.
pub(super) struct SmallMatrix {
    nodes: usize,
    rows: [u64; 64],
}

impl SmallMatrix {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, rows: [0; 64] }
    }
}

impl Network for SmallMatrix {
    fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    fn has(&self, pair: Pair) -> bool {
        self.rows[pair.0 as usize % 64] >> (pair.1 % 64) & 1 == 1
    }

    #[inline(always)]
    fn common_neighbours(&self, pair: Pair) -> usize {
        (self.rows[pair.0 as usize % 64] & self.rows[pair.1 as usize % 64]).count_ones() as usize
    }

    #[inline(always)]
    fn set(&mut self, pair: Pair, present: bool) {
        // No branch: the outcome is a coin toss, which the CPU cannot predict.
        let flip = u64::from(self.has(pair) != present);
        let (a, b) = (pair.0 as usize % 64, pair.1 as usize % 64);
        (self.rows[a], self.rows[b]) = (self.rows[a] ^ flip << b, self.rows[b] ^ flip << a);
    }

    fn clear(&mut self) {
        self.rows.fill(0);
    }
}

/// An adjacency matrix, with each row in whole words.
pub(super) struct BitMatrix {
    nodes: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, words: vec![0; nodes * nodes.div_ceil(64)] }
    }

    #[inline(always)]
    fn row(&self, node: u32) -> &[u64] {
        let width = self.nodes.div_ceil(64);
        &self.words[node as usize * width..][..width]
    }
}

impl Network for BitMatrix {
    fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    fn has(&self, pair: Pair) -> bool {
        self.row(pair.0)[pair.1 as usize / 64] >> (pair.1 % 64) & 1 == 1
    }

    #[inline(always)]
    fn common_neighbours(&self, pair: Pair) -> usize {
        bits::count_common(self.row(pair.0), self.row(pair.1))
    }

    #[inline(always)]
    fn set(&mut self, pair: Pair, present: bool) {
        let flip = u64::from(self.has(pair) != present);
        for (row, column) in [(pair.0, pair.1), (pair.1, pair.0)] {
            let word = row as usize * self.nodes.div_ceil(64) + column as usize / 64;
            self.words[word] ^= flip << (column % 64);
        }
    }

    fn clear(&mut self) {
        self.words.fill(0);
    }
}

/// The sorted neighbours of each node.
pub(super) struct Neighbours(Vec<Vec<u32>>);

impl Neighbours {
    pub fn new(nodes: usize) -> Self {
        Self(vec![Vec::new(); nodes])
    }
}

impl Network for Neighbours {
    fn nodes(&self) -> usize {
        self.0.len()
    }

    fn has(&self, pair: Pair) -> bool {
        self.0[pair.0 as usize].binary_search(&pair.1).is_ok()
    }

    fn common_neighbours(&self, pair: Pair) -> usize {
        let (first, second) = (&self.0[pair.0 as usize], &self.0[pair.1 as usize]);
        let (mut i, mut j, mut common) = (0, 0, 0);
        while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
            common += usize::from(a == b);
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        common
    }

    fn set(&mut self, pair: Pair, present: bool) {
        for (node, other) in [(pair.0, pair.1), (pair.1, pair.0)] {
            let list = &mut self.0[node as usize];
            match (list.binary_search(&other), present) {
                (Err(at), true) => list.insert(at, other),
                (Ok(at), false) => drop(list.remove(at)),
                _ => return,
            }
        }
    }

    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }
}

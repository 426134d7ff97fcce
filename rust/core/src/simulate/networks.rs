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

/// An adjacency matrix. Knowing that a row is one word removes the inner loop.
pub(super) struct BitMatrix<const ONE_WORD: bool> {
    nodes: usize,
    words: Vec<u64>,
}

impl<const ONE_WORD: bool> BitMatrix<ONE_WORD> {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, words: vec![0; nodes * nodes.div_ceil(64)] }
    }

    /// The word that holds an entry, and its bit.
    #[inline(always)]
    fn locate(&self, row: u32, column: u32) -> (usize, u32) {
        let within = if ONE_WORD { 0 } else { column as usize / 64 };
        (row as usize * self.width() + within, column % 64)
    }

    #[inline(always)]
    fn width(&self) -> usize {
        if ONE_WORD { 1 } else { self.nodes.div_ceil(64) }
    }
}

impl<const ONE_WORD: bool> Network for BitMatrix<ONE_WORD> {
    fn nodes(&self) -> usize {
        self.nodes
    }

    #[inline(always)]
    fn has(&self, pair: Pair) -> bool {
        let (word, bit) = self.locate(pair.0, pair.1);
        self.words[word] >> bit & 1 == 1
    }

    #[inline(always)]
    fn common_neighbours(&self, pair: Pair) -> usize {
        let row = |node: u32| &self.words[node as usize * self.width()..][..self.width()];
        bits::count_common(row(pair.0), row(pair.1))
    }

    #[inline(always)]
    fn set(&mut self, pair: Pair, present: bool) {
        // No branch: the outcome is a coin toss, which the CPU cannot predict.
        let flip = u64::from(self.has(pair) != present);
        for (word, bit) in [self.locate(pair.0, pair.1), self.locate(pair.1, pair.0)] {
            self.words[word] ^= flip << bit;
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

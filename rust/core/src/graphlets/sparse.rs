//! Counting in time and memory that follow the edges.
//!
//! Nodes are ranked by degree and each edge points to its higher end. No node then points to more
//! than √(2M) others, however large the hubs are, and the hubs' lists sit together in the cache.

use super::Census;
use crate::Result;
use crate::graphs::simple::{EdgeList, Pacer, Simple, reset};
use crate::graphs::{bits, edge_ends, edge_key};

/// Compressed lists of neighbours.
#[derive(Default)]
struct Lists {
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl Lists {
    /// A counting sort of the edges by source.
    fn fill(
        &mut self,
        nodes: usize,
        edges: impl ExactSizeIterator<Item = (usize, usize)> + Clone,
        pacer: &mut Pacer,
    ) -> Result<()> {
        let Self { starts, targets } = self;
        reset(starts, nodes + 1);
        targets.resize(edges.len(), 0);
        pacer.visit(edges.clone(), |(source, _)| starts[source] += 1)?;
        accumulate(starts);
        pacer.visit(edges, |(source, target)| {
            starts[source] -= 1;
            targets[starts[source]] = target as u32;
        })
    }

    #[inline(always)]
    fn of(&self, node: usize) -> &[u32] {
        &self.targets[self.starts[node]..self.starts[node + 1]]
    }
}

fn accumulate(counts: &mut [usize]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

/// Scratch space, kept from one snapshot to the next.
#[derive(Default)]
pub struct Counter {
    list: EdgeList,
    /// By rank.
    degrees: Vec<u32>,
    higher: Lists,
    lower: Lists,
    /// A number for each node, zero between uses.
    marks: Vec<u32>,
    /// The triangles on each edge of `higher`.
    triangles: Vec<u32>,
}

impl Counter {
    pub fn census(
        &mut self,
        simple: Simple,
        position: usize,
        size: usize,
        pacer: &mut Pacer,
    ) -> Result<Census> {
        simple.list(position, &mut self.list, pacer)?;
        let mut census = Census::from_degrees(self.list.degrees.iter().copied(), size);
        // A leaf is in no triangle, and many nodes of a sparse graph are leaves.
        self.rank(if size == 3 { 2 } else { 1 }, pacer)?;
        let (nodes, edges) = (self.degrees.len(), self.list.keys.iter().map(|&key| edge_ends(key)));
        self.higher.fill(nodes, edges.clone(), pacer)?;
        reset(&mut self.marks, nodes);
        if size == 3 {
            census.triangles = self.count_triangles(pacer)?;
        } else {
            self.lower.fill(nodes, edges.map(|(low, high)| (high, low)), pacer)?;
            self.add_cliques(&mut census, pacer)?;
            census.cycles = self.count_cycles(pacer)?;
        }
        Ok(census)
    }

    /// Keeps the nodes of at least this degree, and rewrites the edges in terms of their ranks.
    fn rank(&mut self, least: u32, pacer: &mut Pacer) -> Result<()> {
        const DROPPED: u32 = u32::MAX;
        let EdgeList { keys, degrees } = &mut self.list;
        let mut ends = vec![0; degrees.iter().max().map_or(0, |&most| most as usize + 1)];
        pacer.visit(degrees.iter(), |&degree| ends[degree as usize] += 1)?;
        let dropped: usize = ends.iter().take(least as usize).sum();
        self.degrees.clear();
        for (degree, &count) in ends.iter().enumerate().skip(least as usize) {
            self.degrees.extend(std::iter::repeat_n(degree as u32, count));
        }
        accumulate(&mut ends);
        let ranks = degrees;
        pacer.visit(ranks.iter_mut(), |slot| {
            let end = &mut ends[*slot as usize];
            *end -= 1;
            *slot = end.checked_sub(dropped).map_or(DROPPED, |rank| rank as u32);
        })?;
        // Two loops without branches, so that the first one's cache misses overlap.
        pacer.visit(keys.iter_mut(), |key| {
            let (source, target) = edge_ends(*key);
            let (first, second) = (ranks[source] as usize, ranks[target] as usize);
            *key = edge_key(first.min(second), first.max(second));
        })?;
        let mut kept = 0;
        pacer.visit(0..keys.len(), |index| {
            let key = keys[index];
            keys[kept] = key;
            kept += usize::from(key as u32 != DROPPED);
        })?;
        keys.truncate(kept);
        Ok(())
    }

    fn count_triangles(&mut self, pacer: &mut Pacer) -> Result<i128> {
        let (higher, marks, mut total) = (&self.higher, &mut self.marks[..], 0);
        for node in 0..marks.len() {
            let own = higher.of(node);
            if own.len() < 2 {
                continue;
            }
            own.iter().for_each(|&other| marks[other as usize] = 1);
            for &middle in own {
                let next = higher.of(middle as usize);
                total += i128::from(next.iter().map(|&last| marks[last as usize]).sum::<u32>());
                pacer.advance(4 + next.len())?;
            }
            own.iter().for_each(|&other| marks[other as usize] = 0);
        }
        Ok(total)
    }

    /// Lists the triangles. Those at a node are the edges among its higher neighbours, kept as a
    /// small bit matrix whose own triangles are the 4-cliques.
    fn add_cliques(&mut self, census: &mut Census, pacer: &mut Pacer) -> Result<()> {
        let Self { higher, marks, triangles, degrees, .. } = self;
        reset(triangles, higher.targets.len());
        let mut local = Vec::new();
        for node in 0..marks.len() {
            let (own, start) = (higher.of(node), higher.starts[node]);
            if own.len() < 2 {
                continue;
            }
            let words = own.len().div_ceil(64);
            reset(&mut local, own.len() * words);
            own.iter().zip(1..).for_each(|(&other, mark)| marks[other as usize] = mark);
            for (row, &middle) in own.iter().enumerate() {
                let next = higher.of(middle as usize);
                for (edge, &last) in (higher.starts[middle as usize]..).zip(next) {
                    if let Some(column) = (marks[last as usize] as usize).checked_sub(1) {
                        bits::set(&mut local[row * words..], column);
                        for side in [start + row, start + column, edge] {
                            triangles[side] += 1;
                        }
                        census.triangles += 1;
                    }
                }
                pacer.advance(4 + next.len())?;
            }
            own.iter().for_each(|&other| marks[other as usize] = 0);
            for row in local.chunks_exact(words) {
                let mut steps = 0;
                bits::for_each_one(row, 0, |other| {
                    census.cliques += bits::count_common(row, &local[other * words..]) as i128;
                    steps += words;
                });
                pacer.advance(steps)?;
            }
        }
        pacer.visit(0..marks.len(), |node| {
            for (&other, &count) in higher.of(node).iter().zip(&triangles[higher.starts[node]..]) {
                census.add_edge([degrees[node], degrees[other as usize]], count);
            }
        })
    }

    /// Finds each 4-cycle from its highest node, as two wedges that end at the opposite one
    /// (Chiba and Nishizeki, 1985).
    fn count_cycles(&mut self, pacer: &mut Pacer) -> Result<i128> {
        let Self { higher, lower, marks, .. } = self;
        let (mut total, mut reached) = (0, Vec::new());
        for top in (0..marks.len()).filter(|&top| lower.of(top).len() > 1) {
            for &middle in lower.of(top) {
                let (below, above) = (lower.of(middle as usize), higher.of(middle as usize));
                for &last in below.iter().chain(above.iter().filter(|&&last| last < top as u32)) {
                    let wedges = &mut marks[last as usize];
                    if *wedges == 0 {
                        reached.push(last);
                    }
                    total += i128::from(*wedges);
                    *wedges += 1;
                }
                pacer.advance(4 + below.len() + above.len())?;
            }
            reached.drain(..).for_each(|last| marks[last as usize] = 0);
        }
        Ok(total)
    }
}

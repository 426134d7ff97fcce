//! Two Markov chains with the same stationary law: an ERGM on the pairs that are free to change.

use rand_xoshiro::rand_core::Rng;

use super::Terms;
use super::networks::Network;
use crate::simd::dispatch;
use crate::{Result, Runtime};

pub(super) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Updates between two looks for an interruption.
const UPDATES_PER_CHECK: usize = 1 << 14;

/// Two nodes, the smaller first.
#[derive(Clone, Copy)]
pub(super) struct Pair(pub u32, pub u32);

impl Pair {
    pub fn new((a, b): (usize, usize)) -> Self {
        Self(a.min(b) as u32, a.max(b) as u32)
    }
}

pub(super) trait Chain {
    /// Starts anew: the network's edges are fixed, and every other pair is free.
    fn free_absent_pairs(&mut self, network: &impl Network);

    /// Runs the chain, and returns how many free pairs are then edges.
    fn run(
        &mut self,
        network: &mut impl Network,
        sweeps: usize,
        random: &mut Random,
        runtime: &Runtime,
    ) -> Result<usize>;

    /// The free pairs that are edges.
    fn chosen(&self, network: &impl Network) -> Vec<Pair>;

    /// Runs the chain, and returns the edges that it gained in its second half.
    fn settle(
        &mut self,
        network: &mut impl Network,
        sweeps: usize,
        random: &mut Random,
        runtime: &Runtime,
    ) -> Result<f64> {
        let halfway = self.run(network, sweeps / 2, random, runtime)?;
        Ok(self.run(network, sweeps - sweeps / 2, random, runtime)? as f64 - halfway as f64)
    }
}

/// Redraws each free pair in turn, given all the others.
pub(super) struct Gibbs {
    pub free: Vec<Pair>,
    /// The probability of an edge, in units of 2⁻⁶⁴, by the number of triangles that it closes.
    thresholds: Vec<u64>,
}

impl Gibbs {
    pub fn new(terms: Terms, nodes: usize) -> Self {
        let threshold = |closed: usize| {
            let log_odds = terms.edges + terms.triangles * closed as f64;
            (u64::MAX as f64 / (1.0 + (-log_odds).exp())) as u64
        };
        Self { free: Vec::new(), thresholds: (0..nodes).map(threshold).collect() }
    }

    /// Returns how many of the pairs became edges.
    #[inline(always)]
    fn redraw(&self, pairs: &[Pair], network: &mut impl Network, random: &mut Random) -> usize {
        // A local copy stays in registers.
        let (mut own, mut edges) = (random.clone(), 0);
        let thresholds = &self.thresholds[..];
        for &pair in pairs {
            let present = own.next_u64() < thresholds[network.common_neighbours(pair)];
            network.set(pair, present);
            edges += usize::from(present);
        }
        *random = own;
        edges
    }
}

impl Chain for Gibbs {
    fn free_absent_pairs(&mut self, network: &impl Network) {
        // Along the diagonals, successive pairs seldom share a node, so their updates overlap.
        let nodes = network.nodes() as u32;
        self.free.clear();
        for gap in 1..nodes {
            let diagonal = (0..nodes - gap).map(|node| Pair(node, node + gap));
            self.free.extend(diagonal.filter(|&pair| !network.has(pair)));
        }
    }

    fn run(
        &mut self,
        network: &mut impl Network,
        sweeps: usize,
        random: &mut Random,
        runtime: &Runtime,
    ) -> Result<usize> {
        runtime.check()?;
        let (mut edges, mut unchecked) = (0, 0);
        for _ in 0..if self.free.is_empty() { 0 } else { sweeps } {
            edges = 0;
            for pairs in self.free.chunks(UPDATES_PER_CHECK) {
                edges += dispatch!(runtime.backend, self.redraw(pairs, network, random));
                unchecked += pairs.len();
                if unchecked >= UPDATES_PER_CHECK {
                    unchecked = 0;
                    runtime.check()?;
                }
            }
        }
        Ok(edges)
    }

    fn chosen(&self, network: &impl Network) -> Vec<Pair> {
        // A filter without a branch, which the CPU could not predict.
        let (mut edges, mut count) = (self.free.clone(), 0);
        for &pair in &self.free {
            edges[count] = pair;
            count += usize::from(network.has(pair));
        }
        edges.truncate(count);
        edges
    }
}

/// A chain in continuous time, whose work follows the edges. A sweep is one unit of time.
///
/// Every free edge is proposed for removal at rate 1, and every absent pair for addition at the
/// odds of the likelier of an edge that closes no triangle and one that closes one. Metropolis's
/// rule corrects these odds to the pair's own.
pub(super) struct BirthDeath {
    terms: Terms,
    nodes: usize,
    edges: Vec<Pair>,
}

impl BirthDeath {
    pub fn new(terms: Terms, nodes: usize) -> Self {
        Self { terms, nodes, edges: Vec::new() }
    }

    /// Proposals pick two nodes independently, so each pair takes 2 / N² of them.
    pub fn proposals_per_sweep(&self) -> f64 {
        (self.terms.edges + self.terms.triangles.max(0.0)).exp() * (self.nodes as f64).powi(2) / 2.0
    }

    /// The log of a pair's odds over those at which it is proposed.
    fn excess(&self, network: &impl Network, pair: Pair) -> f64 {
        let triangles = self.terms.triangles;
        triangles * network.common_neighbours(pair) as f64 - triangles.max(0.0)
    }
}

impl Chain for BirthDeath {
    fn free_absent_pairs(&mut self, _: &impl Network) {
        self.edges.clear();
    }

    fn run(
        &mut self,
        network: &mut impl Network,
        sweeps: usize,
        random: &mut Random,
        runtime: &Runtime,
    ) -> Result<usize> {
        let (births, mut time) = (self.proposals_per_sweep(), 0.0);
        for step in 0_usize.. {
            if step.is_multiple_of(UPDATES_PER_CHECK) {
                runtime.check()?;
            }
            let rate = births + self.edges.len() as f64;
            time -= uniform(random).ln() / rate;
            if time >= sweeps as f64 {
                break;
            }
            let at = (uniform(random) * rate) as usize;
            if let Some(&pair) = self.edges.get(at) {
                if accept(-self.excess(network, pair), random) {
                    network.set(self.edges.swap_remove(at), false);
                }
                continue;
            }
            let pair = Pair::new((below(self.nodes, random), below(self.nodes, random)));
            if pair.0 != pair.1 && !network.has(pair) && accept(self.excess(network, pair), random)
            {
                network.set(pair, true);
                self.edges.push(pair);
            }
        }
        Ok(self.edges.len())
    }

    fn chosen(&self, _: &impl Network) -> Vec<Pair> {
        self.edges.clone()
    }
}

/// Strictly between 0 and 1.
fn uniform(random: &mut Random) -> f64 {
    ((random.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}

fn below(count: usize, random: &mut Random) -> usize {
    ((u128::from(random.next_u64()) * count as u128) >> 64) as usize
}

fn accept(log_ratio: f64, random: &mut Random) -> bool {
    log_ratio >= 0.0 || uniform(random) < log_ratio.exp()
}

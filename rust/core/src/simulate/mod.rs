//! Exponential random graphs with edge and triangle terms, by Markov chain Monte Carlo.
//!
//! Every snapshot has a chain of its own, so those of an ERGM are exactly independent, however
//! slowly the chain mixes.

mod chains;
mod networks;

use rand_xoshiro::rand_core::SeedableRng;

use crate::graphs::{Graphs, MOST_NODES, Shape, edge_ends, edge_key};
use crate::sparse::SparseVector;
use crate::{Result, Runtime, ensure, memory};
use chains::{BirthDeath, Chain, Gibbs, Pair, Random};
use networks::{BitMatrix, Neighbours, Network, SmallMatrix};

/// A graph y has a probability proportional to exp(edges × edges(y) + triangles × triangles(y)).
#[derive(Clone, Copy)]
pub struct Terms {
    /// The log-odds of an edge that closes no triangle.
    pub edges: f64,
    /// What each triangle that it closes adds to them.
    pub triangles: f64,
}

/// How the chains are run.
#[derive(Clone, Copy)]
pub struct Sampler {
    /// The number of nodes.
    pub nodes: usize,
    /// How many times a chain updates each pair.
    pub sweeps: usize,
    /// Whether to take time in proportion to the edges, rather than visit every pair.
    pub sparse: bool,
    /// The seed of the random numbers.
    pub seed: u64,
}

/// Snapshots, and the evidence on whether their chains had settled.
pub struct Sample {
    /// The snapshots.
    pub graphs: Graphs,
    /// For each chain in turn, the edges that it gained in its second half.
    pub drifts: Vec<f64>,
}

impl Sampler {
    /// Independent graphs, each from a chain that starts empty.
    pub fn ergm(self, len: usize, terms: Terms, runtime: &Runtime) -> Result<Sample> {
        self.sample(len, &[], terms, None, runtime)
    }

    /// The graphs that follow the last of `before` in a separable temporal ERGM.
    ///
    /// Formation draws a supergraph of the previous snapshot and persistence a subgraph, each from
    /// its ERGM. The next snapshot has the edges that persisted and those that formed.
    pub fn stergm(
        self,
        len: usize,
        before: &Graphs,
        formation: Terms,
        persistence: Terms,
        runtime: &Runtime,
    ) -> Result<Sample> {
        ensure!(
            !before.is_empty() && before.shape() == self.shape(),
            "a temporal ERGM starts from an undirected graph on its own nodes"
        );
        let last = before.edge_list(before.len() - 1);
        let start: Vec<_> = last.keys.iter().map(|&key| Pair::new(edge_ends(key))).collect();
        self.sample(len, &start, formation, Some(persistence), runtime)
    }

    fn shape(self) -> Shape {
        Shape { nodes: self.nodes, directed: false }
    }

    fn sample(
        self,
        len: usize,
        start: &[Pair],
        formation: Terms,
        persistence: Option<Terms>,
        runtime: &Runtime,
    ) -> Result<Sample> {
        let nodes = self.nodes;
        ensure!((2..=MOST_NODES).contains(&nodes), "n_nodes must lie between 2 and {MOST_NODES}");
        let finite = |terms: &Terms| terms.edges.is_finite() && terms.triangles.is_finite();
        ensure!(finite(&formation) && persistence.iter().all(finite), "terms must be finite");
        let purpose = "the simulation's Markov chain";
        let run = Run { sampler: self, len, start, persistence, runtime };
        if self.sparse {
            let chain = BirthDeath::new(formation, nodes);
            memory::require(64.0 * (nodes as f64 + chain.proposals_per_sweep()), purpose)?;
            return run.with(Neighbours::new(nodes), chain);
        }
        memory::require(32.0 * self.shape().pair_count() as f64, purpose)?;
        let chain = Gibbs::new(formation, nodes);
        match nodes <= 64 {
            true => run.with(SmallMatrix::new(nodes), chain),
            false => run.with(BitMatrix::new(nodes), chain),
        }
    }
}

struct Run<'a> {
    sampler: Sampler,
    len: usize,
    start: &'a [Pair],
    persistence: Option<Terms>,
    runtime: &'a Runtime,
}

impl Run<'_> {
    fn with(self, mut network: impl Network, mut formation: impl Chain) -> Result<Sample> {
        let Self { sampler, runtime, .. } = self;
        let mut random = Random::seed_from_u64(sampler.seed);
        let mut persistence = self.persistence.map(|terms| Gibbs::new(terms, sampler.nodes));
        let mut previous = self.start.to_vec();
        let (mut lists, mut drifts) = (Vec::new(), Vec::new());
        for _ in 0..self.len {
            network.reset(&previous);
            formation.free_absent_pairs(&network);
            drifts.push(formation.settle(&mut network, sampler.sweeps, &mut random, runtime)?);
            let mut edges = formation.chosen(&network);
            if let Some(persistence) = &mut persistence {
                network.reset(&[]);
                persistence.free = previous;
                drifts.push(persistence.settle(
                    &mut network,
                    sampler.sweeps,
                    &mut random,
                    runtime,
                )?);
                edges.extend(persistence.chosen(&network));
                previous = edges.clone();
            }
            let mut keys: Vec<_> =
                edges.iter().map(|pair| edge_key(pair.0 as usize, pair.1 as usize)).collect();
            keys.sort_unstable();
            lists.push(SparseVector { keys, values: None });
        }
        Ok(Sample { graphs: Graphs::from_edge_lists(sampler.shape(), lists, runtime)?, drifts })
    }
}

//! The heavy loops of kaprs. This crate knows nothing of Python.
//!
//! Data flows one way: [`graphs`] → [`graphlets`] and [`distances`] → [`kernel`] →
//! [`decomposition`] → [`scan`] → [`permutation`] and [`interval`].
//! `docs/method.md` has the mathematics and `docs/architecture.md` the layout.

pub mod decomposition;
pub mod distances;
pub mod error;
pub mod graphlets;
pub mod graphs;
pub mod interval;
pub mod joint;
pub mod kernel;
pub mod memory;
mod moments;
pub mod permutation;
mod pool;
pub mod runtime;
pub mod scan;
pub mod simd;
pub mod simulate;
pub mod sparse;
mod statistic;
pub mod subtrees;
pub mod text;
mod tiles;
mod whitening;

pub use error::{Error, Result};
pub use runtime::Runtime;

//! The heavy loops of kaprs. This crate knows nothing of Python.
//!
//! Data flows one way: [`graphs`] → [`graphlets`] and [`distances`] → [`kernel`] → [`scan`] →
//! [`permutation`]. `docs/method.md` has the mathematics and `docs/architecture.md` the layout.

pub mod error;
pub mod graphlets;
pub mod graphs;
pub mod memory;
mod pool;
pub mod runtime;
pub mod simd;
pub mod simulate;
pub mod sparse;
pub mod subtrees;

pub use error::{Error, Result};
pub use runtime::Runtime;

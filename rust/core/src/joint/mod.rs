//! The arithmetic of the joint analytic test. `docs/analytic.md` has the mathematics.

mod linear;
mod scores;
mod shape;

pub use linear::{Peak, peaks};
pub use shape::{Shape, shape};

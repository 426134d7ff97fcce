//! Kernels, and their split into a linear part g and a degenerate part H.
//!
//! A [`Source`] is what is computed once for a sequence. The bandwidth, the centring and the
//! split depend on the stretch.

mod centring;
pub(crate) mod exponential;
mod finite;
mod full;

use std::sync::Arc;

pub(crate) use centring::{centre, conjugate_gradients, fit_shifts};
pub(crate) use finite::{Features, FiniteKernel};
pub(crate) use full::{FullKernel, Scratch};

use crate::distances::{Distances, Metric, Points};
use crate::tiles::Grid;
use crate::{Result, Runtime, ensure};

/// A part this much smaller than the numbers that it came from is rounding noise.
const NOISE: f64 = 2e-13;

/// How a distance becomes a kernel value. The bandwidth m is by default the median distance.
#[derive(Clone, Copy, Debug)]
pub enum Profile {
    /// exp(-d² / 2m)
    Gaussian(Option<f64>),
    /// exp(-d₁ / m)
    Laplacian(Option<f64>),
    /// 1 - d² / 2: the inner product of unit vectors.
    Cosine,
}

impl Profile {
    /// The distance that it is a function of.
    pub fn metric(self) -> Metric {
        match self {
            Self::Laplacian(_) => Metric::Absolute,
            Self::Gaussian(_) | Self::Cosine => Metric::Squared,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Form {
    /// Without a profile, the entries are the kernel itself.
    Full(Distances, Option<Profile>),
    Finite(Arc<Features>),
}

/// A kernel on a whole sequence.
#[derive(Clone)]
pub struct Source(pub(crate) Form);

impl Source {
    /// A function of the distances between points.
    pub fn radial(points: Points<'_>, profile: Profile, runtime: &Runtime) -> Result<Self> {
        Ok(Self(Form::Full(Distances::new(points, profile.metric(), runtime)?, Some(profile))))
    }

    /// A finite symmetric matrix, whose diagonal is not used.
    pub fn matrix(values: &[f64], len: usize, runtime: &Runtime) -> Result<Self> {
        Ok(Self(Form::Full(Distances::from_matrix(values, len, runtime)?, None)))
    }

    /// The inner product of `values + offset`, where `values` has a row for each snapshot. With
    /// `whiten`, the columns of each stretch are made orthonormal in turn before the offset is added.
    pub fn features(values: &[f64], len: usize, offset: &[f64], whiten: bool) -> Result<Self> {
        ensure!(values.len() == len * offset.len(), "the offset needs one value for each feature");
        let finite = values.iter().chain(offset).all(|value| value.is_finite());
        ensure!(finite, "features must be finite, but these hold NaN or infinity");
        Ok(Self(Form::Finite(Arc::new(Features::new(values, len, offset, whiten)?))))
    }

    pub(crate) fn len(&self) -> usize {
        match &self.0 {
            Form::Full(distances, _) => distances.len,
            Form::Finite(features) => features.len,
        }
    }

    /// The n × n kernel matrix, row by row.
    pub(crate) fn to_matrix(&self, runtime: &Runtime) -> Result<Vec<f64>> {
        let grid = Grid { start: 0, len: self.len() };
        match &self.0 {
            Form::Full(distances, profile) => {
                FullKernel::uncentred(distances, *profile, grid, runtime)?.to_matrix(1.0, runtime)
            }
            Form::Finite(features) => {
                FiniteKernel::new(features, grid, None, runtime)?.to_matrix(runtime)
            }
        }
    }
}

//! The views of one stretch, and what the model reads of them.

use super::features::Features;
use super::pairs::Pairs;
use super::periods::period_of;
use super::views::Role;
use crate::{Result, Runtime};

/// No view is taken to have less noise than this when they are pooled.
const LEAST_NOISE: f32 = 0.01;

/// Each view's squared distances within a stretch.
pub struct Stretch {
    /// In the order in which they were added.
    pub views: Vec<(Role, Pairs)>,
    /// The length of the cycle that was taken out, or zero.
    cycle: usize,
}

impl Stretch {
    pub(super) fn new(views: Vec<(Role, Pairs)>, cycle: usize) -> Self {
        Self { views, cycle }
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.views[0].1.count()
    }

    /// Frees the distances of their units and their long tails.
    pub fn tamed(&self, runtime: &Runtime) -> Result<Tamed> {
        let (count, cost) = (self.views.len(), (self.views.len() * self.count().pow(2)) as f64);
        let views =
            runtime.silent().map(cost, count, || (), |(), at| self.views[at].1.tamed(runtime))?;
        Ok(Tamed {
            views,
            roles: self.views.iter().map(|view| view.0).collect(),
            cycle: self.cycle,
        })
    }
}

/// Each view's tamed distances within a stretch.
pub struct Tamed {
    /// In the order in which they were added.
    pub views: Vec<Pairs<f32>>,
    roles: Vec<Role>,
    cycle: usize,
}

impl Tamed {
    /// The length of the cycle that they show, if any.
    pub fn period(&self) -> Option<usize> {
        period_of(&self.views)
    }

    /// The mean of the views, in which each has about the same noise.
    fn pooled(&self) -> Result<Pairs<f32>> {
        let weight = |view: &Pairs<f32>| match view.noise() {
            0.0 if view.values.iter().all(|&value| value == 0.0) => 0.0,
            noise => 1.0 / (noise + LEAST_NOISE),
        };
        let weights: Vec<_> = self.views.iter().map(weight).collect();
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let mut pooled = Pairs::zeros(self.views[0].count())?;
        for (view, share) in self.views.iter().zip(weights.iter().map(|weight| weight / total)) {
            pooled.values.iter_mut().zip(&view.values).for_each(|(sum, own)| *sum += share * own);
        }
        Ok(pooled)
    }

    /// The features of each view, and last those of their mean.
    pub fn features(&self, runtime: &Runtime) -> Result<Vec<Features>> {
        let (count, len) = (self.views.len() + 1, self.views[0].count());
        let of = |(): &mut (), index: usize| match index.checked_sub(1) {
            Some(at) => Features::of(&self.views[at], self.roles[at], self.cycle, runtime),
            None => Features::of(&self.pooled()?, Role::Kernel, self.cycle, runtime),
        };
        let mut all =
            runtime.silent().map((count * len * (len + 1000)) as f64, count, || (), of)?;
        all.rotate_left(1);
        Ok(all)
    }
}

//! The fitted model: the views are read alike and pooled, and dilated convolutions look along time.
//!
//! Every sum has a fixed order and no product is fused, so all back ends give the same bits.

use super::features::{Features, LOCAL, OVERALL};
use crate::simd::{Lanes, Simd, dispatch, each, eight_from};
use crate::{Result, Runtime, ensure};

/// The numbers that describe a place inside the model.
pub const WIDTH: usize = 48;
/// How far each convolution looks to either side.
pub const DILATIONS: [usize; 5] = [1, 3, 9, 27, 1];
/// The logits for a place: of a break just there, of one nearby, of an outlier, and of any break.
pub const OUTPUTS: usize = 4;

type Row = [f32; WIDTH];

/// The rows of weights in a member: those for the views, for each convolution, and for the outputs.
const ROWS: usize = (LOCAL + 2 * OVERALL + 1)
    + (WIDTH + 1)
    + (3 * WIDTH + 1)
    + DILATIONS.len() * (6 * WIDTH + 2)
    + OUTPUTS
    + 1;

/// What the model makes of a stretch.
pub struct Output {
    /// The mean of the members' outputs, for each place.
    pub logits: Vec<[f32; OUTPUTS]>,
    /// What kind of stretch it is: the features of the pooled view, and each member's mean state.
    pub summary: Vec<f32>,
}

/// Several members that were fitted from different seeds.
pub struct Model(Vec<Row>);

impl Model {
    /// From the members' weights, one after another and each in the order in which they are used.
    pub fn new(weights: &[f32]) -> Result<Self> {
        let whole = !weights.is_empty() && weights.len().is_multiple_of(ROWS * WIDTH);
        ensure!(whole, "these weights are not those of this model: install kaprs again");
        Ok(Self(weights.as_chunks().0.to_vec()))
    }

    /// Rough nanoseconds for a stretch of so many points.
    pub(super) fn cost(&self, len: usize) -> f64 {
        3.0 * (len * self.0.len()) as f64
    }

    /// Reads the features of the views, of which the last is the pooled one.
    pub fn run(&self, views: &[Features], runtime: &Runtime) -> Result<Output> {
        let (len, members) = (views[0].local.len(), self.0.len() / ROWS);
        let member = |(): &mut (), index: usize| {
            let weights = Weights(&self.0[index * ROWS..][..ROWS]);
            Ok(dispatch!(runtime.backend, simd => run_member(simd, weights, views)))
        };
        let (mut logits, mut summary) =
            (vec![[0.0; OUTPUTS]; len], views[views.len() - 1].overall.to_vec());
        for (own, state) in runtime.silent().map(self.cost(len), members, || (), member)? {
            let pairs = logits.as_flattened_mut().iter_mut().zip(own.as_flattened());
            pairs.for_each(|(mean, logit)| *mean += logit / members as f32);
            summary.extend(state);
        }
        Ok(Output { logits, summary })
    }
}

/// The weights that are yet to be used.
struct Weights<'a>(&'a [Row]);

impl<'a> Weights<'a> {
    fn take(&mut self, count: usize) -> &'a [Row] {
        self.0.split_off(..count).expect("the rows were counted")
    }

    fn bias(&mut self) -> Row {
        self.take(1)[0]
    }
}

#[inline(always)]
fn run_member(
    simd: impl Simd,
    mut weights: Weights<'_>,
    views: &[Features],
) -> (Vec<[f32; OUTPUTS]>, Row) {
    let mut state = read_views(simd, &mut weights, views);
    let len = state.len();
    for gap in DILATIONS.map(|gap| gap.min(len)) {
        let mut whole = [weights.bias()];
        add_products(simd, &mut whole, &[mean(&state)], weights.take(WIDTH));
        add_products(simd, &mut whole, &[maximum(&state)], weights.take(WIDTH));
        let mut hidden = vec![whole[0]; len];
        add_products(simd, &mut hidden[gap..], &state[..len - gap], weights.take(WIDTH));
        add_products(simd, &mut hidden, &state, weights.take(WIDTH));
        add_products(simd, &mut hidden[..len - gap], &state[gap..], weights.take(WIDTH));
        rectify(&mut hidden);
        let bias = weights.bias();
        state.iter_mut().for_each(|row| combine(row, &bias, |own, bias| own + bias));
        add_products(simd, &mut state, &hidden, weights.take(WIDTH));
    }
    rectify(&mut state);
    let (bias, outputs) = (weights.bias(), weights.take(OUTPUTS));
    let logit = |row: &Row, index: usize| {
        row.iter().zip(&outputs[index]).fold(bias[index], |sum, (a, b)| sum + a * b)
    };
    (state.iter().map(|row| each(|index| logit(row, index))).collect(), mean(&state))
}

/// The first state of each place, from the greatest and the mean of its views and the pooled one.
#[inline(always)]
fn read_views(simd: impl Simd, weights: &mut Weights<'_>, views: &[Features]) -> Vec<Row> {
    let (len, share) = (views[0].local.len(), 1.0 / (views.len() - 1) as f32);
    let (local, gains) = (weights.take(LOCAL), weights.take(OVERALL));
    let (shift, shifts) = (weights.bias(), weights.take(OVERALL));
    let (bias, second) = (weights.bias(), weights.take(WIDTH));
    let [mut most, mut means, mut hidden, mut read] = [(); 4].map(|()| vec![[0.0; WIDTH]; len]);
    for (index, view) in views.iter().enumerate() {
        let (mut gain, mut shift) = ([[1.0; WIDTH]], [shift]);
        add_products(simd, &mut gain, &[view.overall], gains);
        add_products(simd, &mut shift, &[view.overall], shifts);
        hidden.fill([0.0; WIDTH]);
        add_products(simd, &mut hidden, &view.local, local);
        for row in &mut hidden {
            combine(row, &gain[0], |own, gain| own * gain);
            combine(row, &shift[0], |own, shift| larger(own + shift, 0.0));
        }
        read.fill(bias);
        add_products(simd, &mut read, &hidden, second);
        rectify(&mut read);
        for at in (0..len).filter(|_| index + 1 < views.len()) {
            combine(&mut most[at], &read[at], larger);
            combine(&mut means[at], &read[at], |sum, own| sum + share * own);
        }
    }
    hidden.fill(weights.bias());
    for inputs in [&most, &means, &read] {
        add_products(simd, &mut hidden, inputs, weights.take(WIDTH));
    }
    hidden
}

/// `sums += inputs × weights`, two rows at a time so that each weight is loaded half as often.
#[inline(always)]
fn add_products<S: Simd, const N: usize>(
    simd: S,
    sums: &mut [Row],
    inputs: &[[f32; N]],
    weights: &[Row],
) {
    const OCTETS: usize = WIDTH / 8;
    for (sums, inputs) in sums.chunks_mut(2).zip(inputs.chunks(2)) {
        let (first, second) = (&inputs[0], &inputs[inputs.len() - 1]);
        let mut held = [[S::Singles::splat(simd, 0.0); OCTETS]; 2];
        for (index, row) in weights[..N].iter().enumerate() {
            let factors =
                [S::Singles::splat(simd, first[index]), S::Singles::splat(simd, second[index])];
            for octet in 0..OCTETS {
                let weight = S::Singles::load(simd, eight_from(row, 8 * octet));
                held[0][octet] = held[0][octet] + factors[0] * weight;
                held[1][octet] = held[1][octet] + factors[1] * weight;
            }
        }
        for (sum, held) in sums.iter_mut().zip(held) {
            for (octet, own) in sum.as_chunks_mut().0.iter_mut().zip(held) {
                *octet = (S::Singles::load(simd, octet) + own).values();
            }
        }
    }
}

#[inline(always)]
fn combine(row: &mut Row, other: &Row, operation: impl Fn(f32, f32) -> f32) {
    for lane in 0..WIDTH {
        row[lane] = operation(row[lane], other[lane]);
    }
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn rectify(rows: &mut [Row]) {
    rows.as_flattened_mut().iter_mut().for_each(|value| *value = larger(*value, 0.0));
}

#[inline(always)]
fn mean(rows: &[Row]) -> Row {
    let mut sum = [0.0; WIDTH];
    rows.iter().for_each(|row| combine(&mut sum, row, |sum, own| sum + own));
    sum.map(|sum| sum / rows.len() as f32)
}

#[inline(always)]
fn maximum(rows: &[Row]) -> Row {
    let mut most = rows[0];
    rows.iter().for_each(|row| combine(&mut most, row, larger));
    most
}

//! An exponential that vectorises, and is the same on every system's mathematical library.

use crate::simd::Simd;

/// 1/13!, 1/12!, … 1/0!: enough for the last digit where |x| ≤ ln(2) / 2.
const SERIES: [f64; 14] = {
    let (mut series, mut power) = ([1.0; 14], 1);
    while power < 14 {
        series[13 - power] = series[14 - power] / power as f64;
        power += 1;
    }
    series
};

/// exp(x) for x ≤ 0. Below -700 it is all but zero.
#[inline(always)]
pub fn exponential(simd: impl Simd, x: f64) -> f64 {
    // Adding this rounds to a whole number, and leaves that number in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    // ln 2 in two parts, of which the first has exact multiples.
    const LN_2_HIGH: f64 = 2_977_044_471.0 / (1u64 << 32) as f64;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    let x = if x > -700.0 { x } else { -700.0 };
    let rounded = simd.multiply_add(x, std::f64::consts::LOG2_E, ROUNDER);
    let halvings = ROUNDER - rounded;
    let rest = simd.multiply_add(halvings, LN_2_LOW, simd.multiply_add(halvings, LN_2_HIGH, x));
    let mut sum = SERIES[0];
    for term in &SERIES[1..] {
        sum = simd.multiply_add(sum, rest, *term);
    }
    f64::from_bits(sum.to_bits().wrapping_add(rounded.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    use crate::simd::{Backend, dispatch};

    #[test]
    fn agrees_with_the_library() {
        for backend in Backend::available() {
            for step in 0..70_000 {
                let x = -0.009_973 * f64::from(step);
                let ours = dispatch!(backend, simd => super::exponential(simd, x));
                assert!((ours / x.exp() - 1.0).abs() < 1e-15, "{backend:?} at {x}");
            }
        }
    }
}

//! Robust scales, and logarithms that vectorise and are the same on every back end.

/// The upper median, or zero of nothing. It reorders the values.
pub fn median<T: Copy + Default + Into<f64>>(values: &mut [T]) -> T {
    if values.is_empty() {
        return T::default();
    }
    let order = |a: &T, b: &T| (*a).into().total_cmp(&(*b).into());
    *values.select_nth_unstable_by(values.len() / 2, order).1
}

/// The mean of sizes, none of which counts for more than four times the median of the positive
/// ones. Outliers do not move it, and it is zero only if all the sizes are.
pub fn typical(sizes: impl Iterator<Item = f64>) -> f64 {
    let mut count = 0;
    let mut positive = Vec::with_capacity(sizes.size_hint().0);
    positive.extend(sizes.inspect(|_| count += 1).filter(|&size| size > 0.0));
    let most = 4.0 * median(&mut positive);
    positive.iter().map(|size| size.min(most)).sum::<f64>() / f64::from(count.max(1))
}

/// The natural logarithm of a positive, normal number, to about seven digits.
#[inline(always)]
pub fn logarithm(value: f32) -> f32 {
    // The value is m 2ᵉ with m from √½ to √2, and ln m = 2 atanh((m - 1) / (m + 1)).
    let exponent =
        (value.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((value.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = 2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0)));
    exponent as f32 * std::f32::consts::LN_2 + ratio * series
}

/// The inverse hyperbolic sine: a line near zero, and a logarithm far from it.
#[inline(always)]
pub fn squashed(value: f32) -> f32 {
    logarithm(value.abs() + (value * value + 1.0).sqrt()).copysign(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithms_agree_with_the_library() {
        for step in -4000..4000 {
            let value = 1.007f32.powi(step);
            assert!((logarithm(value) - value.ln()).abs() < 3e-7 * (1.0 + value.ln().abs()));
            assert!((squashed(-value) + value.asinh()).abs() < 3e-7 * (1.0 + value.asinh()));
        }
    }

    #[test]
    fn a_typical_size_ignores_outliers_and_counts_zeros() {
        assert_eq!(typical([1.0, 1.0, 1e300, 0.0].into_iter()), 1.5);
        assert_eq!(typical([0.0; 3].into_iter()), 0.0);
    }
}

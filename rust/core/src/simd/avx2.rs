//! AVX2: 16 narrow lanes.

use std::arch::x86_64::*;

use super::Simd;

/// Proof that the CPU has AVX2, FMA, BMI and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline(always)]
    pub(crate) fn enter<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
        fn enabled<Output>(token: Avx2, work: impl FnOnce(Avx2) -> Output) -> Output {
            work(token)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enabled(self, work) }
    }
}

impl Simd for Avx2 {
    type Narrow = __m256i;
    const LANES: usize = 16;
    const PRODUCT_ROWS: usize = 2;

    #[inline(always)]
    fn load(self, values: &[i16]) -> __m256i {
        // SAFETY: `self` proves the feature, and the slice is a register long.
        unsafe { _mm256_loadu_si256(values[..16].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i, values: &mut [i16]) {
        // SAFETY: `self` proves the feature, and the slice is a register long.
        unsafe { _mm256_storeu_si256(values[..16].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn splat(self, twice: u32) -> __m256i {
        // SAFETY: `self` proves the feature.
        unsafe { _mm256_set1_epi32(twice as i32) }
    }

    #[inline(always)]
    fn exchange(
        self,
        row_rank: __m256i,
        column_rank: __m256i,
        value: __m256i,
        row: &mut __m256i,
        column: &mut __m256i,
    ) {
        // SAFETY: `self` proves the feature.
        unsafe {
            let chosen = _mm256_and_si256(_mm256_cmpgt_epi16(row_rank, column_rank), value);
            *row = _mm256_add_epi16(*row, chosen);
            *column = _mm256_sub_epi16(*column, chosen);
        }
    }
}

//! AVX-512: 32 narrow lanes, with masks.

use std::arch::x86_64::*;

use super::avx2::Avx2;
use super::{Eight, Four, Simd};

/// Proof that the CPU has AVX-512 F, BW, DQ and VL, and all that the AVX2 back end needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(Avx2);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        Avx2::detect().filter(|_| present).map(Self)
    }

    #[inline(always)]
    pub(crate) fn enter<Output>(self, work: impl FnOnce(Self) -> Output) -> Output {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx2,fma,bmi1,bmi2,popcnt")]
        fn enabled<Output>(token: Avx512, work: impl FnOnce(Avx512) -> Output) -> Output {
            work(token)
        }
        // SAFETY: `self` proves that the CPU has these features.
        unsafe { enabled(self, work) }
    }
}

impl Simd for Avx512 {
    type Narrow = __m512i;
    const LANES: usize = 32;
    const PRODUCT_ROWS: usize = 8;

    #[inline(always)]
    fn load(self, values: &[i16]) -> __m512i {
        // SAFETY: `self` proves the feature, and the slice is a register long.
        unsafe { _mm512_loadu_si512(values[..32].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m512i, values: &mut [i16]) {
        // SAFETY: `self` proves the feature, and the slice is a register long.
        unsafe { _mm512_storeu_si512(values[..32].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn splat(self, twice: u32) -> __m512i {
        // SAFETY: `self` proves the feature.
        unsafe { _mm512_set1_epi32(twice as i32) }
    }

    #[inline(always)]
    fn exchange(
        self,
        row_rank: __m512i,
        column_rank: __m512i,
        value: __m512i,
        row: &mut __m512i,
        column: &mut __m512i,
    ) {
        // SAFETY: `self` proves the feature.
        unsafe {
            let earlier = _mm512_cmplt_epi16_mask(column_rank, row_rank);
            *row = _mm512_mask_add_epi16(*row, earlier, *row, value);
            *column = _mm512_mask_sub_epi16(*column, earlier, *column, value);
        }
    }

    #[inline(always)]
    fn add_product(self, total: Eight, a: Eight, b: Eight) -> Eight {
        self.0.add_product(total, a, b)
    }

    #[inline(always)]
    fn top_bits(self, bytes: &[u8; 64]) -> u64 {
        self.0.top_bits(bytes)
    }

    #[inline(always)]
    fn larger(self, a: Eight, b: Eight) -> Eight {
        self.0.larger(a, b)
    }

    #[inline(always)]
    fn add_transposed(self, sums: [Four; 4], rows: [&Four; 4]) -> [Four; 4] {
        self.0.add_transposed(sums, rows)
    }
}

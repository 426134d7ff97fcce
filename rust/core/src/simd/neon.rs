//! NEON: 8 narrow lanes.

use std::arch::aarch64::*;

use super::Simd;

/// Every 64-bit ARM processor has NEON.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon;

impl Simd for Neon {
    type Narrow = int16x8_t;
    const LANES: usize = 8;
    const PRODUCT_ROWS: usize = 2;

    #[inline(always)]
    fn load(self, values: &[i16]) -> int16x8_t {
        // SAFETY: the slice is a register long.
        unsafe { vld1q_s16(values[..8].as_ptr()) }
    }

    #[inline(always)]
    fn store(self, vector: int16x8_t, values: &mut [i16]) {
        // SAFETY: the slice is a register long.
        unsafe { vst1q_s16(values[..8].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn splat(self, twice: u32) -> int16x8_t {
        // SAFETY: NEON is part of the target.
        unsafe { vreinterpretq_s16_u32(vdupq_n_u32(twice)) }
    }

    #[inline(always)]
    fn exchange(
        self,
        row_rank: int16x8_t,
        column_rank: int16x8_t,
        value: int16x8_t,
        row: &mut int16x8_t,
        column: &mut int16x8_t,
    ) {
        // SAFETY: NEON is part of the target.
        unsafe {
            let earlier = vreinterpretq_s16_u16(vcltq_s16(column_rank, row_rank));
            let chosen = vandq_s16(earlier, value);
            *row = vaddq_s16(*row, chosen);
            *column = vsubq_s16(*column, chosen);
        }
    }
}

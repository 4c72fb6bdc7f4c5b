//! Lane operations in plain Rust: the fallback, and the twin that the others are tested against.

use std::array::from_fn;

use super::{LANES, Lanes, Simd, Wide};

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// The lane at this position of a [`Wide`].
const fn lane(position: usize) -> usize {
    position % (LANES / 2) * 2 + position / (LANES / 2)
}

/// The inverse of [`lane`].
const fn position(lane: usize) -> usize {
    lane / 2 + lane % 2 * (LANES / 2)
}

impl Simd for Portable {
    #[inline(always)]
    fn add(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| a.0[i].wrapping_add(b.0[i])))
    }

    #[inline(always)]
    fn sub(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| a.0[i].wrapping_sub(b.0[i])))
    }

    #[inline(always)]
    fn min(self, a: Lanes, b: Lanes) -> Lanes {
        Lanes(from_fn(|i| a.0[i].min(b.0[i])))
    }

    #[inline(always)]
    fn product(self, a: Lanes, b: Lanes) -> Wide {
        Wide(from_fn(|i| u64::from(a.0[lane(i)]) * u64::from(b.0[lane(i)])))
    }

    #[inline(always)]
    fn add_wide(self, a: Wide, b: Wide) -> Wide {
        Wide(from_fn(|i| a.0[i].wrapping_add(b.0[i])))
    }

    #[inline(always)]
    fn scaled(self, a: Lanes, factor: i32) -> Wide {
        Wide(from_fn(|i| (i64::from(a.0[lane(i)] as i32) * i64::from(factor)) as u64))
    }

    #[inline(always)]
    fn high(self, a: Wide) -> Wide {
        Wide(from_fn(|i| a.0[i] >> 32))
    }

    #[inline(always)]
    fn sub_shifted(self, a: Wide, b: Wide) -> Wide {
        Wide(from_fn(|i| a.0[i].wrapping_sub(b.0[i] << 32)))
    }

    #[inline(always)]
    fn fold(self, a: Wide, p: Lanes) -> Wide {
        Wide(from_fn(|i| a.0[i].min(a.0[i].wrapping_sub(u64::from(p.0[lane(i)]) << 32))))
    }

    #[inline(always)]
    fn montgomery(self, a: Wide, p: Lanes, inverse: Lanes) -> Lanes {
        Lanes(from_fn(|i| {
            let sum = a.0[position(i)];
            let multiple = u64::from((sum as u32).wrapping_mul(inverse.0[i])) * u64::from(p.0[i]);
            (sum.wrapping_sub(multiple) >> 32) as u32
        }))
    }
}

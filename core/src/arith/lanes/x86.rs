//! Lane operations in AVX2 and AVX-512.
//!
//! Both multiply the low halves of 64-bit elements, so a register of residues gives one register
//! of even products and, after a shift, one of odd products.

use std::{arch::x86_64::*, mem::transmute};

use super::{Kernel, Lanes, Moduli, Simd, Wide, WordKernel};

/// Defines an instruction set from the names of its intrinsics. [`Lanes`] is `$count` registers,
/// and [`Wide`] is `$count` registers of even lanes followed by `$count` of odd ones.
macro_rules! instruction_set {
    (
        $name:ident, $feature:tt, $register:ty, $count:literal,
        $add32:ident, $sub32:ident, $min32:ident, $add64:ident, $sub64:ident, $mul:ident,
        $right:ident, $left:ident, $or:ident, $signed_mul:ident, $splat:ident
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) struct $name(());

        impl $name {
            pub fn detect() -> Option<Self> {
                is_x86_feature_detected!($feature).then_some(Self(()))
            }

            pub fn run<K: Kernel>(self, moduli: &Moduli, kernel: K) -> K::Output {
                #[target_feature(enable = $feature)]
                fn compiled<K: Kernel>(simd: $name, moduli: &Moduli, kernel: K) -> K::Output {
                    kernel.run(&moduli.field(simd))
                }
                // SAFETY: `self` exists only where the feature was detected.
                unsafe { compiled(self, moduli, kernel) }
            }

            pub fn run_on_words(self, kernel: impl WordKernel) {
                #[target_feature(enable = $feature)]
                fn compiled(simd: $name, kernel: impl WordKernel) {
                    kernel.run(simd);
                }
                // SAFETY: `self` exists only where the feature was detected.
                unsafe { compiled(self, kernel) }
            }

            #[inline(always)]
            fn narrow(lanes: Lanes) -> [$register; $count] {
                // SAFETY: both are 64 bytes of plain integers.
                unsafe { transmute::<Lanes, [$register; $count]>(lanes) }
            }

            #[inline(always)]
            fn lanes(registers: [$register; $count]) -> Lanes {
                // SAFETY: both are 64 bytes of plain integers.
                unsafe { transmute::<[$register; $count], Lanes>(registers) }
            }

            #[inline(always)]
            fn halves(wide: Wide) -> [[$register; $count]; 2] {
                // SAFETY: both are 128 bytes of plain integers.
                unsafe { transmute::<Wide, [[$register; $count]; 2]>(wide) }
            }

            #[inline(always)]
            fn wide(halves: [[$register; $count]; 2]) -> Wide {
                // SAFETY: both are 128 bytes of plain integers.
                unsafe { transmute::<[[$register; $count]; 2], Wide>(halves) }
            }
        }

        impl Simd for $name {
            lanewise!(add, $add32, $count);
            lanewise!(sub, $sub32, $count);
            lanewise!(min, $min32, $count);

            #[inline(always)]
            fn product(self, a: Lanes, b: Lanes) -> Wide {
                let (a, b) = (Self::narrow(a), Self::narrow(b));
                let (mut even, mut odd) = (a, a);
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        even[i] = $mul(a[i], b[i]);
                        odd[i] = $mul($right::<32>(a[i]), $right::<32>(b[i]));
                    }
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn add_wide(self, a: Wide, b: Wide) -> Wide {
                let ([mut even, mut odd], b) = (Self::halves(a), Self::halves(b));
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        even[i] = $add64(even[i], b[0][i]);
                        odd[i] = $add64(odd[i], b[1][i]);
                    }
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn scaled(self, a: Lanes, factor: i32) -> Wide {
                let a = Self::narrow(a);
                let (mut even, mut odd) = (a, a);
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        even[i] = $signed_mul(a[i], $splat(factor));
                        odd[i] = $signed_mul($right::<32>(a[i]), $splat(factor));
                    }
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn high(self, a: Wide) -> Wide {
                let [mut even, mut odd] = Self::halves(a);
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    (even[i], odd[i]) = unsafe { ($right::<32>(even[i]), $right::<32>(odd[i])) };
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn sub_shifted(self, a: Wide, b: Wide) -> Wide {
                let ([mut even, mut odd], b) = (Self::halves(a), Self::halves(b));
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        even[i] = $sub64(even[i], $left::<32>(b[0][i]));
                        odd[i] = $sub64(odd[i], $left::<32>(b[1][i]));
                    }
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn fold(self, a: Wide, p: Lanes) -> Wide {
                let ([mut even, mut odd], p) = (Self::halves(a), Self::narrow(p));
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        even[i] = $min32(even[i], $sub32(even[i], $left::<32>(p[i])));
                        odd[i] = $min32(odd[i], $sub32(odd[i], $left::<32>($right::<32>(p[i]))));
                    }
                }
                Self::wide([even, odd])
            }

            #[inline(always)]
            fn montgomery(self, a: Wide, p: Lanes, inverse: Lanes) -> Lanes {
                let ([even, odd], p, inverse) =
                    (Self::halves(a), Self::narrow(p), Self::narrow(inverse));
                let mut result = p;
                for i in 0..$count {
                    // SAFETY: `self` exists only where the feature was detected.
                    unsafe {
                        let (odd_p, odd_inverse) = ($right::<32>(p[i]), $right::<32>(inverse[i]));
                        // The low halves of both differences are zero.
                        let even = $sub64(even[i], $mul($mul(even[i], inverse[i]), p[i]));
                        let odd = $sub64(odd[i], $mul($mul(odd[i], odd_inverse), odd_p));
                        result[i] = $or($right::<32>(even), odd);
                    }
                }
                Self::lanes(result)
            }
        }
    };
}

macro_rules! lanewise {
    ($method:ident, $intrinsic:ident, $count:literal) => {
        #[inline(always)]
        fn $method(self, a: Lanes, b: Lanes) -> Lanes {
            let (mut a, b) = (Self::narrow(a), Self::narrow(b));
            for i in 0..$count {
                // SAFETY: `self` exists only where the feature was detected.
                a[i] = unsafe { $intrinsic(a[i], b[i]) };
            }
            Self::lanes(a)
        }
    };
}

instruction_set! {
    Avx2, "avx2", __m256i, 2,
    _mm256_add_epi32, _mm256_sub_epi32, _mm256_min_epu32, _mm256_add_epi64, _mm256_sub_epi64,
    _mm256_mul_epu32, _mm256_srli_epi64, _mm256_slli_epi64, _mm256_or_si256,
    _mm256_mul_epi32, _mm256_set1_epi32
}

instruction_set! {
    Avx512, "avx512f", __m512i, 1,
    _mm512_add_epi32, _mm512_sub_epi32, _mm512_min_epu32, _mm512_add_epi64, _mm512_sub_epi64,
    _mm512_mul_epu32, _mm512_srli_epi64, _mm512_slli_epi64, _mm512_or_si512,
    _mm512_mul_epi32, _mm512_set1_epi32
}

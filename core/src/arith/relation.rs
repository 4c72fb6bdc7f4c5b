//! The polynomial that a number seems to be a root of, by lattice reduction.

use flint3_sys as flint;

use super::{Int, UPoly};
use crate::effort;

impl UPoly {
    /// A guess at the minimal polynomial of `mantissa / 2^bits`, whose bits must all be right.
    /// `None` unless one of at most this degree is far shorter than chance would make it.
    pub fn vanishing_at(mantissa: &Int, bits: u64, degree: usize) -> Option<Self> {
        const MARGIN: u64 = 40;
        effort::spend((degree as u64).pow(3) * bits * 4);
        // The powers magnify the error of a number beyond 1.
        let lost = degree as u64 * (mantissa.bits().saturating_sub(bits) + 1);
        let powers = std::iter::successors(Some(&Int::from(1) << bits), |power| {
            Some(&(power * mantissa) >> bits)
        });
        let (size, mut entries) = (degree + 1, Vec::new());
        for (row, power) in powers.take(size).enumerate() {
            entries.extend((0..size).map(|column| Int::from(i64::from(row == column))));
            entries.push(&power >> lost);
        }
        let (rows, columns) = (size as flint::slong, size as flint::slong + 1);
        let mut matrix = flint::fmpz_mat_struct {
            entries: entries.as_mut_ptr().cast(),
            r: rows,
            c: columns,
            stride: columns,
        };
        let mut options = flint::fmpz_lll_struct::default();
        // SAFETY: the matrix views `rows * columns` live integers, like a window of FLINT's own,
        // which the reduction changes in place. No transformation is asked for.
        unsafe {
            flint::fmpz_lll_context_init_default(&mut options);
            flint::fmpz_lll(&mut matrix, std::ptr::null_mut(), &options);
        }
        let height = entries[..=size].iter().map(Int::bits).max()?;
        (size as u64 * (height + 2) + MARGIN + lost < bits).then_some(())?;
        let root = super::Rat::dyadic(mantissa, -(bits as i64));
        let factors = Self::new(entries.into_iter().take(size)).factors().into_iter();
        factors.map(|(factor, _)| factor).min_by_key(|factor| factor.value_at(&root).abs())
    }
}

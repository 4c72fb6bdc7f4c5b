//! Guesses by lattice reduction: the polynomial of a number, and the denominator of some residues.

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
        reduce(&mut entries, size + 1);
        let height = entries[..=size].iter().map(Int::bits).max()?;
        (size as u64 * (height + 2) + MARGIN + lost < bits).then_some(())?;
        let root = super::Rat::dyadic(mantissa, -(bits as i64));
        let factors = Self::new(entries.into_iter().take(size)).factors().into_iter();
        factors.map(|(factor, _)| factor).min_by_key(|factor| factor.value_at(&root).abs())
    }
}

impl Int {
    /// The first numerator and the positive denominator of fractions with these residues, if they
    /// are `margin` bits shorter than chance would make them. There must be a residue.
    pub fn joint_denominator(
        residues: &[Self],
        modulus: &Self,
        margin: u64,
    ) -> Option<(Self, Self)> {
        effort::spend(Self::joint_denominator_price(modulus.bits()));
        let size = residues.len() + 1;
        let mut entries = vec![Self::default(); size * size];
        entries[0] = Self::from(1);
        for (i, residue) in (1..).zip(residues) {
            (entries[i], entries[i * size + i]) = (residue.clone(), modulus.clone());
        }
        reduce(&mut entries, size);
        let height = Self::most_bits(&entries[..size]);
        let is_short = (height + margin) * size as u64 <= modulus.bits() * residues.len() as u64;
        let sign = Self::from(entries[0].sign() as i64);
        is_short.then(|| (&entries[1] * &sign, entries[0].abs()))
    }

    /// For a modulus of this length, as measured with four residues.
    pub fn joint_denominator_price(bits: u64) -> u64 {
        200_000 + 500 * bits + bits.pow(2) / 20
    }
}

/// Reduces the lattice whose basis has these rows, of this length each.
fn reduce(entries: &mut [Int], columns: usize) {
    let (rows, columns) = ((entries.len() / columns) as flint::slong, columns as flint::slong);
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
}

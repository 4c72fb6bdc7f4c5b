//! Integers of any size.

use std::{
    cmp::Ordering,
    ffi::{CStr, CString},
    fmt,
    hash::{Hash, Hasher},
    ops::{Neg, Shl, Shr},
};

use flint3_sys as flint;
use num_bigint::{BigInt, BigUint, Sign};

use super::{Prime, operator, price};
use crate::effort;

/// The layout is that of FLINT's `fmpz`, so arrays of either can be viewed as the other.
#[repr(transparent)]
#[derive(Default)]
pub(crate) struct Int {
    pub(super) raw: flint::fmpz,
}

/// FLINT's `fmpz` is a pointer beyond this range, and never for a value within it.
#[inline]
fn fits_word(value: i64) -> bool {
    value.unsigned_abs() < 1 << 62
}

impl Int {
    fn zero_like(&self, _: &Self) -> Self {
        Self::default()
    }

    /// Views `len` integers that FLINT owns.
    ///
    /// # Safety
    /// `start` points to `len` initialised integers that stay unchanged for `'a`, or `len` is 0.
    pub(super) unsafe fn slice<'a>(start: *const flint::fmpz, len: flint::slong) -> &'a [Self] {
        if len == 0 {
            return &[];
        }
        // SAFETY: the caller's promise, and `repr(transparent)`.
        unsafe { std::slice::from_raw_parts(start.cast(), len as usize) }
    }

    /// Its value, if FLINT keeps that in the word itself. Most integers of a decomposition are so
    /// short that a call to FLINT would cost more than their arithmetic.
    #[inline]
    fn word(&self) -> Option<i64> {
        Some(self.raw).filter(|&raw| fits_word(raw))
    }

    /// The result of an operation on two such, if it is one too.
    #[inline]
    fn in_words(&self, other: &Self, operation: fn(i64, i64) -> Option<i64>) -> Option<i64> {
        operation(self.word()?, other.word()?).filter(|&result| fits_word(result))
    }

    pub fn sign(&self) -> Ordering {
        // SAFETY: live.
        self.word().unwrap_or_else(|| unsafe { flint::fmpz_sgn(&self.raw) }.into()).cmp(&0)
    }

    pub fn is_zero(&self) -> bool {
        self.raw == 0
    }

    /// The length of the absolute value in binary; 0 for 0.
    pub fn bits(&self) -> u64 {
        match self.word() {
            Some(word) => (u64::BITS - word.unsigned_abs().leading_zeros()).into(),
            // SAFETY: live.
            None => unsafe { flint::fmpz_bits(&self.raw) },
        }
    }

    /// How often 2 divides it; 0 for 0.
    pub(super) fn twos(&self) -> u64 {
        // SAFETY: live.
        unsafe { flint::fmpz_val2(&self.raw) }
    }

    /// The most [`Self::bits`] that any of them has.
    pub(super) fn most_bits(all: &[Self]) -> u64 {
        // SAFETY: a slice of `Int` has the layout of that many live `fmpz`.
        unsafe { flint::_fmpz_vec_max_bits(all.as_ptr().cast(), all.len() as i64) }.unsigned_abs()
    }

    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    pub fn pow(&self, exponent: u32) -> Self {
        effort::pay(|| {
            let words = (self.bits() * u64::from(exponent) / 128 + 1) as f64;
            2.0 * price::product(words, words)
        });
        let mut power = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_pow_ui(&mut power.raw, &self.raw, exponent.into()) };
        power
    }

    /// The square root, rounded down.
    pub fn sqrt(&self) -> Self {
        assert!(self.sign().is_ge(), "square root of a negative integer");
        let mut root = Self::default();
        // SAFETY: live, and not negative.
        unsafe { flint::fmpz_sqrt(&mut root.raw, &self.raw) };
        root
    }

    /// The quotient, rounded down.
    pub fn div_floor(&self, divisor: &Self) -> Self {
        effort::pay(|| 2.0 * price::product(price::words(self), price::words(divisor)));
        assert!(!divisor.is_zero(), "division by zero");
        let mut quotient = Self::default();
        // SAFETY: live, and the divisor is not zero.
        unsafe { flint::fmpz_fdiv_q(&mut quotient.raw, &self.raw, &divisor.raw) };
        quotient
    }

    pub fn lcm(&self, other: &Self) -> Self {
        effort::pay(|| price::gcd(price::words(self), price::words(other)));
        let mut multiple = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_lcm(&mut multiple.raw, &self.raw, &other.raw) };
        multiple
    }

    /// Adds `a * b` in place.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        effort::pay(|| price::product(price::words(a), price::words(b)));
        // SAFETY: live.
        unsafe { flint::fmpz_addmul(&mut self.raw, &a.raw, &b.raw) };
    }

    pub fn residue(&self, prime: Prime) -> u32 {
        effort::pay(|| 10.0 + 2.0 * price::words(self));
        // SAFETY: live, and a prime is not zero.
        unsafe { flint::fmpz_fdiv_ui(&self.raw, prime.get().into()) as u32 }
    }

    /// Rounded towards zero, unless it is too large.
    pub fn to_f64(&self) -> Option<f64> {
        // SAFETY: live, and within the range of a double.
        (self.bits() <= 1000).then(|| unsafe { flint::fmpz_get_d(&self.raw) })
    }

    /// Roughly `self / 2^shift`.
    pub fn to_f64_scaled(&self, shift: i64) -> f64 {
        let mut exponent = 0;
        // SAFETY: live.
        let mantissa = unsafe { flint::fmpz_get_d_2exp(&mut exponent, &self.raw) };
        mantissa * ((exponent - shift) as f64).exp2()
    }

    pub(super) fn to_text(&self, base: i32) -> String {
        // SAFETY: live, and callers pass a base between 2 and 62.
        let mut buffer = vec![0u8; unsafe { flint::fmpz_sizeinbase(&self.raw, base) } + 2];
        // SAFETY: the buffer has room for the digits, a sign and the terminator.
        unsafe { flint::fmpz_get_str(buffer.as_mut_ptr().cast(), base, &self.raw) };
        let text = CStr::from_bytes_until_nul(&buffer).expect("FLINT terminates the digits");
        text.to_string_lossy().into_owned()
    }

    pub(super) fn from_text(text: &str, base: i32) -> Option<Self> {
        let (mut value, text) = (Self::default(), CString::new(text).ok()?);
        // SAFETY: live, and the text is terminated.
        (unsafe { flint::fmpz_set_str(&mut value.raw, text.as_ptr(), base) } == 0).then_some(value)
    }
}

operator!(
    Int,
    Add,
    add,
    |out, a, b| match a.in_words(b, i64::checked_add) {
        Some(word) => *out = word,
        None => flint::fmpz_add(out, &a.raw, &b.raw),
    },
    8.0 + price::words(a).max(price::words(b))
);
operator!(
    Int,
    Sub,
    sub,
    |out, a, b| match a.in_words(b, i64::checked_sub) {
        Some(word) => *out = word,
        None => flint::fmpz_sub(out, &a.raw, &b.raw),
    },
    8.0 + price::words(a).max(price::words(b))
);
operator!(
    Int,
    Mul,
    mul,
    |out, a, b| match a.in_words(b, i64::checked_mul) {
        Some(word) => *out = word,
        None => flint::fmpz_mul(out, &a.raw, &b.raw),
    },
    6.0 + price::product(price::words(a), price::words(b))
);

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        Int::default() - self
    }
}

impl Shl<u64> for &Int {
    type Output = Int;

    fn shl(self, bits: u64) -> Int {
        effort::pay(|| 20.0 + price::words(self) + (bits / 64) as f64);
        let mut product = Int::default();
        // SAFETY: live.
        unsafe { flint::fmpz_mul_2exp(&mut product.raw, &self.raw, bits) };
        product
    }
}

/// Rounds down.
impl Shr<u64> for &Int {
    type Output = Int;

    fn shr(self, bits: u64) -> Int {
        let mut quotient = Int::default();
        // SAFETY: live.
        unsafe { flint::fmpz_fdiv_q_2exp(&mut quotient.raw, &self.raw, bits) };
        quotient
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Self {
        if fits_word(value) {
            return Self { raw: value };
        }
        let mut int = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_set_si(&mut int.raw, value) };
        int
    }
}

impl From<&BigInt> for Int {
    fn from(value: &BigInt) -> Self {
        let (mut int, (sign, limbs)) = (Self::default(), value.to_u64_digits());
        if !limbs.is_empty() {
            // SAFETY: live, and there is at least one limb.
            unsafe { flint::fmpz_set_ui_array(&mut int.raw, limbs.as_ptr(), limbs.len() as i64) };
        }
        if sign == Sign::Minus { -&int } else { int }
    }
}

impl From<&Int> for BigInt {
    fn from(value: &Int) -> Self {
        let size = value.abs();
        let mut limbs = vec![0u64; size.bits() as usize / 64 + 1];
        // SAFETY: live, not negative, and the limbs hold all of it.
        unsafe { flint::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as i64, &size.raw) };
        let digits = limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect();
        let sign = if value.sign().is_lt() { Sign::Minus } else { Sign::Plus };
        Self::from_biguint(sign, BigUint::new(digits))
    }
}

impl Clone for Int {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(raw) = self.word() {
            return Self { raw };
        }
        let mut copy = Self::default();
        // SAFETY: live.
        unsafe { flint::fmpz_set(&mut copy.raw, &self.raw) };
        copy
    }
}

impl Drop for Int {
    #[inline]
    fn drop(&mut self) {
        if self.word().is_none() {
            // SAFETY: live, and never used again. FLINT lets any thread free an integer.
            unsafe { flint::fmpz_clear(&mut self.raw) };
        }
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        // SAFETY: live.
        unsafe { flint::fmpz_cmp(&self.raw, &other.raw) }.cmp(&0)
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Int {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Int {}

impl Hash for Int {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // SAFETY: live, and the divisor is not zero.
        unsafe { flint::fmpz_fdiv_ui(&self.raw, (1 << 61) - 1) }.hash(state);
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(10))
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Chinese remaindering over a fixed list of distinct primes.
pub(crate) struct Crt {
    comb: Box<flint::fmpz_comb_struct>,
    scratch: Box<flint::fmpz_comb_temp_struct>,
    primes: Vec<u64>,
}

impl Crt {
    pub fn new(primes: &[Prime]) -> Self {
        assert!(!primes.is_empty(), "remaindering needs a prime");
        let primes: Vec<u64> = primes.iter().map(|prime| prime.get().into()).collect();
        let mut crt = Self { comb: Box::default(), scratch: Box::default(), primes };
        // SAFETY: there is at least one prime, and the boxes keep both structures in place.
        unsafe {
            flint::fmpz_comb_init(&mut *crt.comb, crt.primes.as_ptr(), crt.primes.len() as i64);
            flint::fmpz_comb_temp_init(&mut *crt.scratch, &*crt.comb);
        }
        crt
    }

    pub fn modulus(&self) -> Int {
        self.primes.iter().fold(Int::from(1), |product, &prime| product * &Int::from(prime as i64))
    }

    /// The integer of least absolute value with these residues, one for each prime.
    pub fn combine(&mut self, residues: impl IntoIterator<Item = u32>) -> Int {
        effort::pay(|| {
            let words = self.primes.len() as f64 / 2.0;
            60.0 * words + 4.0 * price::product(words, words)
        });
        let residues: Vec<u64> = residues.into_iter().map(u64::from).collect();
        assert_eq!(residues.len(), self.primes.len());
        let mut value = Int::default();
        let (comb, scratch) = (&*self.comb, &mut *self.scratch);
        // SAFETY: live, with one residue for each prime.
        unsafe { flint::fmpz_multi_CRT_ui(&mut value.raw, residues.as_ptr(), comb, scratch, 1) };
        // FLINT's result has the room of the products that made it, and a copy only its own.
        value.clone()
    }
}

impl Drop for Crt {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe {
            flint::fmpz_comb_temp_clear(&mut *self.scratch);
            flint::fmpz_comb_clear(&mut *self.comb);
        }
    }
}

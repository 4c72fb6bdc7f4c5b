//! Polynomials in several variables over the integers: FLINT's operations.

mod division;
mod minors;
mod subresultants;
mod substitute;

use std::{
    cmp::Ordering,
    collections::BTreeMap,
    fmt,
    hash::{Hash, Hasher},
    ops::Neg,
    sync::{OnceLock, PoisonError, RwLock},
};

use flint3_sys as flint;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Int, operator, price};
use crate::effort;

/// Variables are numbered from 0. Terms descend lexicographically, variable 0 counting most.
pub(crate) struct MPoly {
    raw: flint::fmpz_mpoly_struct,
    ring: Ring,
    /// Every comparison needs it, and it takes a pass over all terms. They never change once made.
    total_degree: OnceLock<usize>,
}

// SAFETY: the value owns its terms, and FLINT does not write through `const` arguments.
unsafe impl Send for MPoly {}
// SAFETY: as for `Send`.
unsafe impl Sync for MPoly {}

type Ring = &'static flint::fmpz_mpoly_ctx_struct;

type Factoring = unsafe extern "C" fn(
    *mut flint::fmpz_mpoly_factor_struct,
    *const flint::fmpz_mpoly_struct,
    *const flint::fmpz_mpoly_ctx_struct,
) -> i32;

/// The one context for this many variables. It holds no pointers and is never changed.
fn ring(variables: usize) -> Ring {
    static RINGS: RwLock<BTreeMap<usize, Ring>> = RwLock::new(BTreeMap::new());
    if let Some(ring) = RINGS.read().unwrap_or_else(PoisonError::into_inner).get(&variables) {
        return ring;
    }
    RINGS.write().unwrap_or_else(PoisonError::into_inner).entry(variables).or_insert_with(|| {
        let ring = Box::leak(Box::<flint::fmpz_mpoly_ctx_struct>::default());
        // SAFETY: this is the initialisation.
        unsafe { flint::fmpz_mpoly_ctx_init(ring, variables as i64, flint::ordering_t_ORD_LEX) };
        ring
    })
}

impl MPoly {
    fn zero_like(&self, other: &Self) -> Self {
        assert_eq!(self.variable_count(), other.variable_count());
        Self::zero_in(self.ring)
    }

    fn zero_in(ring: Ring) -> Self {
        let mut raw = flint::fmpz_mpoly_struct::default();
        // SAFETY: this is the initialisation.
        unsafe { flint::fmpz_mpoly_init(&mut raw, ring) };
        Self { raw, ring, total_degree: OnceLock::new() }
    }

    /// Sums terms, given in any order as one exponent for each variable and a coefficient.
    pub fn new(variables: usize, terms: impl IntoIterator<Item = (Vec<u32>, Int)>) -> Self {
        let mut sum = Self::zero_in(ring(variables));
        let mut wide = Vec::with_capacity(variables + 1);
        for (exponents, c) in terms {
            assert_eq!(exponents.len(), variables);
            effort::spend(80 + 10 * variables as u64);
            wide.clear();
            wide.extend(exponents.into_iter().map(u64::from));
            // SAFETY: live, with one exponent for each variable.
            unsafe {
                flint::fmpz_mpoly_push_term_fmpz_ui(&mut sum.raw, &c.raw, wide.as_ptr(), sum.ring)
            };
        }
        // SAFETY: live; these two calls restore FLINT's canonical form.
        unsafe {
            flint::fmpz_mpoly_sort_terms(&mut sum.raw, sum.ring);
            flint::fmpz_mpoly_combine_like_terms(&mut sum.raw, sum.ring);
        }
        sum
    }

    pub fn constant(variables: usize, value: impl Into<Int>) -> Self {
        Self::new(variables, [(vec![0; variables], value.into())])
    }

    pub fn variable(variables: usize, index: usize) -> Self {
        assert!(index < variables);
        Self::new(variables, [((0..variables).map(|i| u32::from(i == index)).collect(), 1.into())])
    }

    pub fn sum(variables: usize, terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::constant(variables, 0), |sum, term| sum + &term)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> u64 {
        Int::most_bits(self.coefficients())
    }

    /// The number of variables of the ring, whether they occur or not.
    pub fn variable_count(&self) -> usize {
        self.ring.minfo[0].nvars as usize
    }

    /// In the order of [`Self::terms`].
    pub fn coefficients(&self) -> &[Int] {
        // SAFETY: FLINT keeps `length` coefficients there, and `self` is borrowed.
        unsafe { Int::slice(self.raw.coeffs, self.raw.length) }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (Vec<u32>, &Int)> {
        let mut wide = vec![0; self.variable_count() + 1];
        self.coefficients().iter().enumerate().map(move |(i, coefficient)| {
            let narrow = |&exponent: &u64| u32::try_from(exponent).expect("degrees fit 32 bits");
            (self.exponents(i, &mut wide).iter().map(narrow).collect(), coefficient)
        })
    }

    /// Those of one term, written into `room`, which must be longer.
    fn exponents<'a>(&self, term: usize, room: &'a mut [u64]) -> &'a [u64] {
        let count = self.variable_count();
        effort::spend(50 + 6 * count as u64);
        assert!(term < self.coefficients().len() && count < room.len());
        // SAFETY: live, the term exists, and there is room for every exponent.
        unsafe {
            flint::fmpz_mpoly_get_term_exp_ui(room.as_mut_ptr(), &self.raw, term as i64, self.ring)
        };
        &room[..count]
    }

    pub fn is_zero(&self) -> bool {
        self.raw.length == 0
    }

    pub fn is_constant(&self) -> bool {
        // SAFETY: live.
        unsafe { flint::fmpz_mpoly_is_fmpz(&self.raw, self.ring) != 0 }
    }

    /// 0 for the zero polynomial too.
    pub fn degree(&self, variable: usize) -> usize {
        effort::pay(|| (20 + 2 * self.raw.length + self.variable_count() as i64) as f64);
        assert!(variable < self.variable_count());
        // SAFETY: live, and the variable exists.
        unsafe { flint::fmpz_mpoly_degree_si(&self.raw, variable as i64, self.ring) }.max(0)
            as usize
    }

    /// 0 for the zero polynomial too.
    pub fn total_degree(&self) -> usize {
        *self.total_degree.get_or_init(|| {
            // SAFETY: live.
            unsafe { flint::fmpz_mpoly_total_degree_si(&self.raw, self.ring) }.max(0) as usize
        })
    }

    /// The last variable that occurs.
    pub fn main_variable(&self) -> Option<usize> {
        (0..self.variable_count()).rfind(|&variable| self.degree(variable) > 0)
    }

    /// The variables that occur, ascending.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        (0..self.variable_count()).filter(|&variable| self.degree(variable) > 0)
    }

    /// The variable that occurs, if exactly one does.
    pub fn sole_variable(&self) -> Option<usize> {
        let mut variables = self.variables();
        variables.next().filter(|_| variables.next().is_none())
    }

    /// The coefficient of `variable^exponent`, in the same ring.
    pub fn coefficient(&self, variable: usize, exponent: usize) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        assert!(variable < self.variable_count());
        let (mut result, index, power) = (self.zero_like(self), variable as i64, exponent as u64);
        // SAFETY: live, and both lists have the one entry.
        unsafe {
            flint::fmpz_mpoly_get_coeff_vars_ui(
                &mut result.raw,
                &self.raw,
                &index,
                &power,
                1,
                self.ring,
            );
        }
        result
    }

    pub fn leading_coefficient(&self, variable: usize) -> Self {
        self.coefficient(variable, self.degree(variable))
    }

    pub fn derivative(&self, variable: usize) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        assert!(variable < self.variable_count());
        let mut result = self.zero_like(self);
        // SAFETY: live, and the variable exists.
        unsafe {
            flint::fmpz_mpoly_derivative(&mut result.raw, &self.raw, variable as i64, self.ring)
        };
        result
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        let mut result = self.zero_like(self);
        // SAFETY: live.
        unsafe {
            flint::fmpz_mpoly_scalar_mul_fmpz(&mut result.raw, &self.raw, &factor.raw, self.ring)
        };
        result
    }

    /// Without content, and with a positive first term.
    pub fn primitive(&self) -> Self {
        effort::pay(|| 2.0 * price::pass(self.coefficients()));
        let mut result = self.zero_like(self);
        // SAFETY: live.
        unsafe { flint::fmpz_mpoly_primitive_part(&mut result.raw, &self.raw, self.ring) };
        result
    }

    /// The quotient, if the division over the integers leaves nothing.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        effort::pay(|| self.quotient_price(divisor));
        assert!(!divisor.is_zero(), "division by zero");
        let mut quotient = self.zero_like(divisor);
        // SAFETY: live, in one ring, and the divisor is not zero.
        let exact = unsafe {
            flint::fmpz_mpoly_divides(&mut quotient.raw, &self.raw, &divisor.raw, self.ring)
        };
        (exact != 0).then_some(quotient)
    }

    /// The quotient of a division that is known to leave nothing.
    pub fn exactly_divided(&self, divisor: &Self) -> Self {
        self.divided_by(divisor).expect("the division is exact")
    }

    /// Up to sign. By subresultants, which suit small or very sparse inputs only.
    pub fn resultant(&self, other: &Self, variable: usize) -> Self {
        assert!(variable < self.variable_count());
        if effort::is_counted() {
            // The price of a long one may be far too high, so it is paid for product by product.
            let price = self.resultant_price(other, variable) as u64;
            if price > 5 * effort::MILLISECOND && self.degree(variable) * other.degree(variable) > 0
            {
                let last = self.subresultants(other, variable).pop();
                return last
                    .filter(|p| p.degree(variable) == 0)
                    .unwrap_or_else(|| self.zero_like(other));
            }
            effort::spend(price);
        }
        let mut result = self.zero_like(other);
        // SAFETY: live, in one ring, and the variable exists.
        let done = unsafe {
            flint::fmpz_mpoly_resultant(
                &mut result.raw,
                &self.raw,
                &other.raw,
                variable as i64,
                self.ring,
            )
        };
        assert!(done != 0, "the degrees of a resultant overflow");
        result
    }

    /// With the same zeros, and no factor twice.
    pub fn square_free_part(&self) -> Self {
        let one = Self::constant(self.variable_count(), i64::from(!self.is_zero()));
        self.square_free_factors().iter().fold(one, |product, (factor, _)| product * factor)
    }

    /// The irreducible [primitive](Self::primitive) factors other than constants, ascending, with
    /// their multiplicities.
    pub fn factors(&self) -> Vec<(Self, usize)> {
        effort::pay(|| self.factoring_price(true));
        self.factors_by(flint::fmpz_mpoly_factor)
    }

    /// The same for coprime square-free factors.
    pub fn square_free_factors(&self) -> Vec<(Self, usize)> {
        effort::pay(|| self.factoring_price(false));
        self.factors_by(flint::fmpz_mpoly_factor_squarefree)
    }

    fn factors_by(&self, factor: Factoring) -> Vec<(Self, usize)> {
        if self.is_constant() {
            return Vec::new();
        }
        let mut list = flint::fmpz_mpoly_factor_struct::default();
        // SAFETY: the list is initialised before use and cleared after, and has `num` entries.
        let (done, mut factors): (i32, Vec<(Self, usize)>) = unsafe {
            flint::fmpz_mpoly_factor_init(&mut list, self.ring);
            let done = factor(&mut list, &self.raw, self.ring);
            let factors = (0..list.num as usize).map(|i| {
                let mut part = self.zero_like(self);
                flint::fmpz_mpoly_primitive_part(&mut part.raw, list.poly.add(i), self.ring);
                (part, flint::fmpz_get_si(list.exp.add(i)) as usize)
            });
            let factors = factors.collect();
            flint::fmpz_mpoly_factor_clear(&mut list, self.ring);
            (done, factors)
        };
        assert!(done != 0, "FLINT could not factor a polynomial");
        factors.sort();
        factors
    }
}

operator!(
    MPoly,
    Add,
    add,
    |out, a, b| flint::fmpz_mpoly_add(out, &a.raw, &b.raw, a.ring),
    price::pass(a.coefficients()) + price::pass(b.coefficients())
);
operator!(
    MPoly,
    Sub,
    sub,
    |out, a, b| flint::fmpz_mpoly_sub(out, &a.raw, &b.raw, a.ring),
    price::pass(a.coefficients()) + price::pass(b.coefficients())
);
operator!(
    MPoly,
    Mul,
    mul,
    |out, a, b| flint::fmpz_mpoly_mul(out, &a.raw, &b.raw, a.ring),
    a.product_price(b)
);

impl Neg for &MPoly {
    type Output = MPoly;

    fn neg(self) -> MPoly {
        self.zero_like(self) - self
    }
}

impl Clone for MPoly {
    fn clone(&self) -> Self {
        effort::pay(|| price::pass(self.coefficients()));
        let mut copy = self.zero_like(self);
        // SAFETY: live.
        unsafe { flint::fmpz_mpoly_set(&mut copy.raw, &self.raw, self.ring) };
        copy.total_degree.clone_from(&self.total_degree);
        copy
    }
}

impl Drop for MPoly {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { flint::fmpz_mpoly_clear(&mut self.raw, self.ring) };
    }
}

/// Simpler polynomials come first: by total degree, and then by number of terms.
impl Ord for MPoly {
    fn cmp(&self, other: &Self) -> Ordering {
        let size = |p: &Self| (p.variable_count(), p.total_degree(), p.raw.length);
        // SAFETY: live, and in one ring since the sizes are equal.
        let by_terms =
            || unsafe { flint::fmpz_mpoly_cmp(&self.raw, &other.raw, self.ring) }.cmp(&0);
        size(self).cmp(&size(other)).then_with(by_terms)
    }
}

impl PartialOrd for MPoly {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for MPoly {
    fn eq(&self, other: &Self) -> bool {
        self.variable_count() == other.variable_count()
            // SAFETY: live, and in one ring.
            && unsafe { flint::fmpz_mpoly_equal(&self.raw, &other.raw, self.ring) != 0 }
    }
}

impl Eq for MPoly {}

impl Hash for MPoly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.terms().take(8).for_each(|term| term.hash(state));
    }
}

impl fmt::Debug for MPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.terms()).finish()
    }
}

impl Serialize for MPoly {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.variable_count(), self.terms().collect::<Vec<_>>()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for MPoly {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (variables, terms) = <(usize, Vec<(Vec<u32>, Int)>)>::deserialize(deserializer)?;
        if terms.iter().any(|(exponents, _)| exponents.len() != variables) {
            return Err(de::Error::custom("a term has the wrong number of exponents"));
        }
        Ok(Self::new(variables, terms))
    }
}

//! Sparse polynomials over the rationals.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

/// An index into a problem's names.
pub(crate) type Var = usize;

/// Variables in ascending order, each with a positive exponent.
pub(crate) type Monomial = Vec<(Var, u32)>;

/// No stored coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<(Monomial, BigRational)>", from = "Vec<(Monomial, BigRational)>")]
pub(crate) struct Polynomial {
    terms: BTreeMap<Monomial, BigRational>,
}

impl Polynomial {
    /// Sums terms, which may repeat a monomial.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, BigRational)>) -> Self {
        let mut sum: BTreeMap<Monomial, BigRational> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            *sum.entry(monomial).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Self { terms: sum }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigRational)> {
        self.terms.iter()
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.terms.keys().flatten().map(|&(variable, _)| variable).collect()
    }
}

impl From<Vec<(Monomial, BigRational)>> for Polynomial {
    fn from(terms: Vec<(Monomial, BigRational)>) -> Self {
        Self::from_terms(terms)
    }
}

impl From<Polynomial> for Vec<(Monomial, BigRational)> {
    fn from(polynomial: Polynomial) -> Self {
        polynomial.terms.into_iter().collect()
    }
}

//! Polynomials whose cost does not depend on how many variables the problem has.

use super::fraction::Fraction;
use crate::{
    effort,
    problem::{Monomial, Polynomial, Relation, Var, multiply_monomials, total_degree},
};

/// Distinct monomials in ascending order, so the constant is first. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Sparse(Vec<(Monomial, Fraction)>);

/// Sorts terms, sums those with one key, and drops the zeros.
pub(super) fn collected<K: Ord>(mut terms: Vec<(K, Fraction)>) -> Vec<(K, Fraction)> {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    terms.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 = &kept.1 + &next.1;
        }
        is_same
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

impl Sparse {
    pub fn new(terms: impl IntoIterator<Item = (Monomial, Fraction)>) -> Self {
        let terms = Vec::from_iter(terms);
        effort::spend(50 + 150 * terms.len() as u64);
        Self(collected(terms))
    }

    pub fn terms(&self) -> &[(Monomial, Fraction)] {
        &self.0
    }

    /// The constant term, and the others.
    pub fn split(&self) -> (Fraction, &[(Monomial, Fraction)]) {
        match self.0.split_first() {
            Some(((monomial, constant), rest)) if monomial.is_empty() => (constant.clone(), rest),
            _ => (Fraction::ZERO, &self.0),
        }
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|term| total_degree(&term.0)).max().unwrap_or(0)
    }

    /// In ascending order.
    pub fn variables(&self) -> Vec<Var> {
        let mut variables = Vec::from_iter(self.0.iter().flat_map(|t| &t.0).map(|factor| factor.0));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub fn to_problem(&self) -> Polynomial {
        effort::spend(300 * self.0.len() as u64);
        Polynomial::from_terms(self.0.iter().map(|(monomial, c)| (monomial.clone(), c.into())))
    }

    pub fn scaled(&self, factor: &Fraction) -> Self {
        Self::new(self.0.iter().map(|(monomial, c)| (monomial.clone(), c * factor)))
    }

    pub fn value(&self, point: &[Fraction]) -> Fraction {
        effort::spend(40 * self.0.len() as u64);
        self.0.iter().fold(Fraction::ZERO, |sum, (monomial, c)| {
            &sum + &monomial.iter().fold(c.clone(), |product, &(v, e)| &product * &point[v].pow(e))
        })
    }

    /// With the values that some variables have.
    pub fn specialised(&self, values: &[Option<Fraction>]) -> Self {
        Self::new(self.0.iter().map(|(monomial, c)| {
            let (mut rest, mut c) = (Vec::new(), c.clone());
            for &(variable, exponent) in monomial {
                match &values[variable] {
                    Some(value) => c = &c * &value.pow(exponent),
                    None => rest.push((variable, exponent)),
                }
            }
            (rest, c)
        }))
    }

    fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        Self::new(pairs.map(|(a, b)| {
            let mut product = Vec::new();
            multiply_monomials(&a.0, &b.0, &mut product);
            (product, &a.1 * &b.1)
        }))
    }

    /// With `value` for `variable`, unless the work passes this many terms.
    pub fn substituted(&self, variable: Var, value: &Self, most: usize) -> Option<Self> {
        let (mut powers, mut terms) = (vec![Self(vec![(Vec::new(), Fraction::ONE)])], Vec::new());
        for (monomial, c) in &self.0 {
            let exponent = monomial.iter().find(|f| f.0 == variable).map_or(0, |f| f.1 as usize);
            while powers.len() <= exponent {
                let last = powers.last().filter(|last| last.0.len() * value.0.len() <= most)?;
                powers.push(last.times(value));
            }
            let rest = Vec::from_iter(monomial.iter().copied().filter(|f| f.0 != variable));
            terms.extend(powers[exponent].0.iter().map(|(own, d)| {
                let mut product = Vec::new();
                multiply_monomials(&rest, own, &mut product);
                (product, c * d)
            }));
            if terms.len() > most {
                return None;
            }
        }
        Some(Self::new(terms))
    }

    /// The variables that occur only in a term of degree 1, with its coefficient.
    pub fn solvable(&self) -> Vec<(Var, &Fraction)> {
        let (linear, others): (Vec<_>, Vec<_>) =
            self.0.iter().partition(|term| total_degree(&term.0) == 1);
        let mut bound = Vec::from_iter(others.iter().flat_map(|t| &t.0).map(|factor| factor.0));
        bound.sort_unstable();
        let linear = linear.into_iter().map(|(monomial, c)| (monomial[0].0, c));
        linear.filter(|(variable, _)| bound.binary_search(variable).is_err()).collect()
    }
}

/// `polynomial REL 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    pub polynomial: Sparse,
    pub relation: Relation,
}

impl Constraint {
    /// Scaled so that the last coefficient is 1, or else its truth if it has no variable.
    pub fn new(polynomial: Sparse, relation: Relation) -> Result<Self, bool> {
        let (constant, rest) = polynomial.split();
        let Some((_, last)) = rest.last() else { return Err(relation.holds(constant.sign())) };
        let relation = if last.sign().is_lt() { relation.mirrored() } else { relation };
        let polynomial =
            if *last == Fraction::ONE { polynomial } else { polynomial.scaled(&last.reciprocal()) };
        Ok(Self { polynomial, relation })
    }

    pub fn holds_at(&self, point: &[Fraction]) -> bool {
        self.relation.holds(self.polynomial.value(point).sign())
    }

    /// The variable and the number, if this compares the two.
    pub fn as_bound(&self) -> Option<(Var, Fraction)> {
        match self.polynomial.split() {
            (constant, [(monomial, _)]) if total_degree(monomial) == 1 => {
                Some((monomial[0].0, -&constant))
            }
            _ => None,
        }
    }
}

//! The exact truth of a formula at a point, by which every witness is checked again.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::algebraic::Algebraic;
use super::polynomial::common_denominator;
use super::univariate::Univariate;
use super::{
    Budget, ExactPoint, Formula, Monomial, Polynomial, Var, compare_with_root, total_degree,
};
use crate::Error;

impl Formula {
    /// The truth of a quantifier-free formula where `variables` take the coordinates of `point`.
    /// It is an error if a variable has no value, or the point breaks its own invariant.
    pub fn holds_at(&self, variables: &[Var], point: &ExactPoint) -> Result<bool, Error> {
        match point {
            ExactPoint::Rational(values) => self.holds_at_rationals(variables, values),
            ExactPoint::Algebraic { .. } => {
                let mut point = Parametrized::new(point)?;
                self.check_variables(variables, point.numerators.len())?;
                let places = variables.iter().copied().zip(0..variables.len()).rev().collect();
                self.truth(&mut |atom| Ok(point.compare(atom, &places)))
            }
        }
    }

    /// [`Self::holds_at`] for a rational point.
    pub fn holds_at_rationals(
        &self,
        variables: &[Var],
        values: &[BigRational],
    ) -> Result<bool, Error> {
        self.check_variables(variables, values.len())?;
        let known = BTreeMap::from_iter(variables.iter().copied().zip(values).rev());
        self.truth(&mut |atom| match atom {
            Comparison::Zero(p) => Ok(Some(value_at(p, &known).numer().cmp(&BigInt::ZERO))),
            Comparison::Root { value, polynomial, variable, index } => {
                let at = |p: &Polynomial| value_at(p, &known);
                let fibre: Vec<_> = polynomial.coefficients_in(variable).iter().map(at).collect();
                let (value, budget) = (at(value), &mut Budget::new(u64::MAX));
                compare_with_root((value.numer(), value.denom()), cleared(&fibre).1, index, budget)
                    .map_err(|_| Error::failed("a root atom is too large to evaluate"))
            }
        })
    }

    fn check_variables(&self, variables: &[Var], coordinates: usize) -> Result<(), Error> {
        let covered =
            self.free_variables().is_subset(&BTreeSet::from_iter(variables.iter().copied()));
        if covered && variables.len() == coordinates {
            return Ok(());
        }
        Err(Error::failed("the point does not give one value to each variable of the formula"))
    }

    fn truth(
        &self,
        compare: &mut impl FnMut(Comparison) -> Result<Option<Ordering>, Error>,
    ) -> Result<bool, Error> {
        Ok(match self {
            Self::Const(truth) => *truth,
            Self::Atom(polynomial, relation) => {
                compare(Comparison::Zero(polynomial))?.is_some_and(|order| relation.holds(order))
            }
            &Self::Root { ref value, relation, ref polynomial, variable, index } => {
                compare(Comparison::Root { value, polynomial, variable, index })?
                    .is_some_and(|order| relation.holds(order))
            }
            Self::Not(inner) => !inner.truth(compare)?,
            Self::And(parts) | Self::Or(parts) => {
                let decisive = matches!(self, Self::Or(_));
                for part in parts {
                    if part.truth(compare)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Self::Iff(left, right) => left.truth(compare)? == right.truth(compare)?,
            Self::Quantified(..) => {
                return Err(Error::failed("a quantified formula cannot be evaluated at a point"));
            }
        })
    }
}

/// The coordinate of each variable.
type Places = BTreeMap<Var, usize>;

/// The two sides of an atom.
enum Comparison<'a> {
    Zero(&'a Polynomial),
    Root { value: &'a Polynomial, polynomial: &'a Polynomial, variable: Var, index: usize },
}

/// The work does not depend on the variables that the polynomial lacks.
fn value_at(polynomial: &Polynomial, known: &BTreeMap<Var, &BigRational>) -> BigRational {
    // One denominator for all terms saves their gcds, but takes a pass for each variable.
    const MOST_PASSES: usize = 32;
    let own = Vec::from_iter(polynomial.variables());
    if own.len() <= MOST_PASSES {
        let values = Vec::from_iter(own.iter().map(|variable| known[variable].clone()));
        return polynomial.evaluate(&own, &values).unwrap_or_default();
    }
    let term = |(monomial, c): (&Monomial, &BigRational)| {
        monomial.iter().fold(c.clone(), |product, (v, e)| product * known[v].pow(*e as i32))
    };
    polynomial.terms().map(term).sum()
}

/// The common denominator, and the numerators over it.
fn cleared(values: &[BigRational]) -> (BigInt, Vec<BigInt>) {
    let common = common_denominator(values.iter());
    let numerators = values.iter().map(|v| v.numer() * (&common / v.denom())).collect();
    (common, numerators)
}

/// A point whose invariant has been checked. The denominator is positive at the root.
struct Parametrized {
    root: Algebraic,
    numerators: Vec<Univariate>,
    denominator: Univariate,
}

impl Parametrized {
    pub fn new(point: &ExactPoint) -> Result<Self, Error> {
        let invalid = |cause| Error::failed(format!("an algebraic point is not valid: {cause}"));
        match point {
            ExactPoint::Rational(values) => {
                let (denominator, numerators) = cleared(values);
                Ok(Self {
                    root: Algebraic::zero(),
                    numerators: numerators.into_iter().map(Univariate::constant).collect(),
                    denominator: Univariate::constant(denominator),
                })
            }
            ExactPoint::Algebraic { polynomial, interval, numerators, denominator } => {
                let polynomial = Univariate::new(polynomial.clone());
                let mut root = Algebraic::new(polynomial, interval).map_err(invalid)?;
                let sign = root.sign_of(&Univariate::new(denominator.clone()));
                if sign.is_eq() {
                    return Err(invalid("its denominator vanishes"));
                }
                let signed =
                    |c: &Vec<BigInt>| Univariate::new(c.clone()).scaled(&(sign as i8).into());
                let numerators = numerators.iter().map(signed).collect();
                Ok(Self { root, numerators, denominator: signed(denominator) })
            }
        }
    }

    fn compare(&mut self, atom: Comparison, variables: &Places) -> Option<Ordering> {
        match atom {
            Comparison::Zero(polynomial) => {
                let value = self.compose(&polynomial.primitive(), polynomial.degree(), variables);
                Some(self.root.sign_of(&value))
            }
            Comparison::Root { value, polynomial, variable, index } => {
                // In `p(value + offset)`, the value is at 0.
                let offset = Var::MAX;
                let moved = value + &Polynomial::variable(offset);
                let fibre =
                    polynomial.substitute(variable, &moved).primitive().coefficients_in(offset);
                let degree = fibre.iter().map(Polynomial::degree).max().unwrap_or(0);
                let fibre = fibre.iter().map(|c| self.compose(c, degree, variables)).collect();
                self.root.place_of_zero(fibre).against(index)
            }
        }
    }

    /// `denominator^degree` times an integer polynomial at the point, as a polynomial in the root.
    fn compose(&self, polynomial: &Polynomial, degree: u32, variables: &Places) -> Univariate {
        let mut forms: Vec<Vec<_>> = vec![Vec::new(); degree as usize + 1];
        for (monomial, coefficient) in polynomial.terms() {
            forms[total_degree(monomial) as usize].push((monomial.as_slice(), coefficient.numer()));
        }
        forms.into_iter().fold(Univariate::default(), |sum, form| {
            &(&sum * &self.denominator) + &self.horner(form, variables)
        })
    }

    /// A sum of terms at the numerators. Terms that start with the same variable share its powers.
    fn horner(&self, terms: Vec<(&[(Var, u32)], &BigInt)>, variables: &Places) -> Univariate {
        let mut sum = Univariate::default();
        let mut groups: BTreeMap<Var, BTreeMap<u32, Vec<_>>> = BTreeMap::new();
        for (monomial, coefficient) in terms {
            match monomial.split_first() {
                None => sum = Univariate::constant(coefficient.clone()),
                Some((&(variable, exponent), rest)) => {
                    let powers = groups.entry(variable).or_default();
                    powers.entry(exponent).or_default().push((rest, coefficient));
                }
            }
        }
        for (variable, powers) in groups {
            let numerator = &self.numerators[variables[&variable]];
            let mut power = (0, Univariate::constant(BigInt::one()));
            for (exponent, rest) in powers {
                power = (exponent, (power.0..exponent).fold(power.1, |p, _| &p * numerator));
                sum = &sum + &(&power.1 * &self.horner(rest, variables));
            }
        }
        sum
    }
}

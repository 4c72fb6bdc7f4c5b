//! Substitutions in a polynomial, and conversions to and from other forms.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::MPoly;
use crate::{
    arith::{Int, Rat, UPoly},
    problem::{Polynomial, Var},
};

impl MPoly {
    /// A positive multiple of `polynomial`, whose `variables[i]` becomes variable `i`.
    pub fn from_problem(polynomial: &Polynomial, variables: &[Var]) -> Self {
        let denominators = polynomial.terms().map(|(_, c)| Int::from(c.denom()));
        let common = denominators.fold(Int::from(1), |common, next| common.lcm(&next));
        let terms = polynomial.terms().map(|(monomial, c)| {
            let mut exponents = vec![0; variables.len()];
            for (variable, exponent) in monomial {
                let index = variables.iter().position(|known| known == variable);
                exponents[index.expect("every variable is listed")] = *exponent;
            }
            (exponents, common.div_floor(&c.denom().into()) * &c.numer().into())
        });
        Self::new(variables.len(), terms)
    }

    /// The same polynomial, with variable `i` called `variables[i]`.
    pub fn to_problem(&self, variables: &[Var]) -> Polynomial {
        Polynomial::from_terms(self.terms().map(|(exponents, c)| {
            let powers = variables.iter().copied().zip(exponents);
            let mut monomial: Vec<(Var, u32)> = powers.filter(|&(_, e)| e > 0).collect();
            monomial.sort_unstable();
            (monomial, BigRational::from(BigInt::from(c)))
        }))
    }

    pub fn from_univariate(polynomial: &UPoly, variables: usize, variable: usize) -> Self {
        let terms = polynomial.coefficients().iter().zip(0..).map(|(c, exponent)| {
            let mut exponents = vec![0; variables];
            exponents[variable] = exponent;
            (exponents, c.clone())
        });
        Self::new(variables, terms)
    }

    /// No other variable may occur.
    pub fn to_univariate(&self, variable: usize) -> UPoly {
        let mut coefficients = vec![Int::default(); self.degree(variable) + 1];
        for (exponents, c) in self.terms() {
            assert_eq!(exponents.iter().sum::<u32>(), exponents[variable], "not univariate");
            coefficients[exponents[variable] as usize] = c.clone();
        }
        UPoly::new(coefficients)
    }

    /// Rewrites every monomial, into a ring with this many variables.
    pub fn map_exponents(&self, variables: usize, map: impl Fn(Vec<u32>) -> Vec<u32>) -> Self {
        Self::new(variables, self.terms().map(|(exponents, c)| (map(exponents), c.clone())))
    }

    /// Variable `i` of the result is variable `order[i]` of this. All that occur must be listed.
    pub fn reordered(&self, order: &[usize]) -> Self {
        self.map_exponents(order.len(), |old| order.iter().map(|&i| old[i]).collect())
    }

    /// A positive multiple of the polynomial with `values` for the variables from `first` on, in
    /// the same ring.
    pub fn specialised(&self, first: usize, values: &[Rat]) -> Self {
        values.iter().zip(first..).fold(self.clone(), |rest, (value, variable)| {
            if rest.degree(variable) == 0 {
                return rest;
            }
            let powers = homogeneous_powers(value, rest.degree(variable));
            let terms = rest.terms().map(|(mut exponents, c)| {
                let power = &powers[std::mem::take(&mut exponents[variable]) as usize];
                (exponents, c * power)
            });
            Self::new(self.variable_count(), terms)
        })
    }

    /// A positive multiple of the polynomial in variable `base.len()` that remains when the
    /// variables before it take these values. No later variable may occur.
    pub fn over(&self, base: &[Rat]) -> UPoly {
        let powers: Vec<Vec<Int>> =
            base.iter().enumerate().map(|(i, x)| homogeneous_powers(x, self.degree(i))).collect();
        let last = base.len();
        let degree = if last < self.variable_count() { self.degree(last) } else { 0 };
        let mut coefficients = vec![Int::default(); degree + 1];
        let one = Int::from(1);
        for (exponents, c) in self.terms() {
            assert!(exponents.iter().skip(last + 1).all(|&e| e == 0), "a later variable occurs");
            let mut factors = powers.iter().zip(&exponents).map(|(row, &e)| &row[e as usize]);
            let sum = &mut coefficients[exponents.get(last).map_or(0, |&e| e as usize)];
            let first = factors.next().unwrap_or(&one);
            match factors.next() {
                None => sum.add_product(c, first),
                Some(second) => sum.add_product(&factors.fold(c * second, |p, x| p * x), first),
            }
        }
        UPoly::new(coefficients)
    }

    /// The sign where the first variables take these values. No later variable may occur.
    pub fn sign_at(&self, point: &[Rat]) -> Ordering {
        match point.split_last() {
            Some((last, base)) => self.over(base).sign_at(last),
            None => self.coefficients().first().map_or(Ordering::Equal, Int::sign),
        }
    }
}

/// `n^i * d^(degree - i)` for `x = n/d` and each `i` up to `degree`.
fn homogeneous_powers(x: &Rat, degree: usize) -> Vec<Int> {
    let powers = |base: &Int| -> Vec<Int> {
        std::iter::successors(Some(Int::from(1)), |p| Some(p * base)).take(degree + 1).collect()
    };
    let (tops, bottoms) = (powers(x.numerator()), powers(x.denominator()));
    tops.iter().zip(bottoms.iter().rev()).map(|(top, bottom)| top * bottom).collect()
}

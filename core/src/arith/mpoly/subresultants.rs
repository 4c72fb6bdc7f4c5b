//! Chains of subresultants in one variable, over the polynomials in the others.

use std::ops::{Mul, Sub};

use super::MPoly;
use crate::arith::UPoly;

impl MPoly {
    /// Up to sign, the polynomial of lower degree and then the subresultants whose degree equals
    /// their index, descending. Where neither leading coefficient vanishes, the last of them whose
    /// own does not is the gcd. Both degrees must be positive.
    pub fn subresultants(&self, other: &Self, variable: usize) -> Vec<Self> {
        let (count, mut others) = (self.variable_count(), Vec::from_iter(self.variables()));
        others.extend(other.variables());
        others.retain(|&v| v != variable);
        others.dedup();
        match others[..] {
            // FLINT's products in one variable are quasi-linear, and in several mostly quadratic.
            [only] => chain_over(
                self,
                other,
                variable,
                |c| c.to_univariate(only),
                |c| Self::from_univariate(c, count, only),
            ),
            _ => chain_over(self, other, variable, Self::clone, Self::clone),
        }
    }
}

trait Coefficient:
    Clone + for<'a> Mul<&'a Self, Output = Self> + for<'a> Sub<&'a Self, Output = Self>
{
    fn vanishes(&self) -> bool;
    fn quotient(&self, divisor: &Self) -> Option<Self>;
}

impl Coefficient for UPoly {
    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn quotient(&self, divisor: &Self) -> Option<Self> {
        self.divided_by(divisor)
    }
}

impl Coefficient for MPoly {
    fn vanishes(&self) -> bool {
        self.is_zero()
    }

    fn quotient(&self, divisor: &Self) -> Option<Self> {
        self.divided_by(divisor)
    }
}

fn chain_over<C: Coefficient>(
    a: &MPoly,
    b: &MPoly,
    variable: usize,
    into: impl Fn(&MPoly) -> C,
    back: impl Fn(&C) -> MPoly,
) -> Vec<MPoly> {
    let count = a.variable_count();
    let split = |p: &MPoly| {
        Vec::from_iter((0..=p.degree(variable)).map(|i| into(&p.coefficient(variable, i))))
    };
    let x = MPoly::variable(count, variable);
    let joined =
        |p: &Vec<C>| p.iter().rfold(MPoly::constant(count, 0), |sum, c| sum * &x + &back(c));
    chain(split(a), split(b), &into(&MPoly::constant(count, 1))).iter().map(joined).collect()
}

/// Polynomials are their coefficients from the constant up, of which the last is not zero.
fn chain<C: Coefficient>(a: Vec<C>, b: Vec<C>, one: &C) -> Vec<Vec<C>> {
    if a.len() < b.len() {
        return chain(b, a, one);
    }
    let exactly = |c: C, divisor: &C| c.quotient(divisor).expect("Collins's theorem");
    let power = |c: &C, exponent: usize| (0..exponent).fold(one.clone(), |power, _| power * c);
    let mut principal = power(lead(&b), a.len() - b.len());
    let mut next = pseudo_remainder(a, &b);
    let mut chain = vec![b];
    while !next.is_empty() {
        let previous = &chain[chain.len() - 1];
        let gap = previous.len() - next.len();
        let (above, below) = (power(lead(&next), gap - 1), power(&principal, gap - 1));
        let regular = Vec::from_iter(next.iter().map(|c| exactly(c.clone() * &above, &below)));
        next = match next.len() {
            1 => Vec::new(),
            _ => {
                let divisor = below * &principal * lead(previous);
                let rest = pseudo_remainder(previous.clone(), &next);
                rest.into_iter().map(|c| exactly(c, &divisor)).collect()
            }
        };
        principal = lead(&regular).clone();
        chain.push(regular);
    }
    chain
}

fn lead<C>(polynomial: &[C]) -> &C {
    polynomial.last().expect("it is not zero")
}

/// The remainder of `l^(m - n + 1)` times the dividend, where `l` is the divisor's leading
/// coefficient and the degrees are `m >= n`.
fn pseudo_remainder<C: Coefficient>(mut rest: Vec<C>, divisor: &[C]) -> Vec<C> {
    while let Some(shift) = rest.len().checked_sub(divisor.len()) {
        let top = rest.pop().expect("it is no shorter than the divisor");
        let step = |(i, c): (usize, C)| match i.checked_sub(shift) {
            Some(j) => c * lead(divisor) - &(top.clone() * &divisor[j]),
            None => c * lead(divisor),
        };
        rest = rest.into_iter().enumerate().map(step).collect();
    }
    rest.truncate(rest.iter().rposition(|c| !c.vanishes()).map_or(0, |last| last + 1));
    rest
}

//! Substitutions in a polynomial, and conversions to and from other forms.

use std::{cmp::Ordering, collections::BTreeMap, iter::successors};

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

    /// In a ring with this many variables, of which `places[i]` is variable `i` of this.
    pub fn placed(&self, variables: usize, places: &[usize]) -> Self {
        self.map_exponents(variables, |old| {
            let mut exponents = vec![0; variables];
            places.iter().zip(old).for_each(|(&place, e)| exponents[place] = e);
            exponents
        })
    }

    /// The terms of highest total degree in the first variables.
    pub fn leading_form(&self, variables: usize) -> Self {
        let degree = |exponents: &[u32]| exponents[..variables].iter().sum::<u32>();
        let highest = self.terms().map(|(e, _)| degree(&e)).max();
        let terms = self.terms().filter(|(e, _)| Some(degree(e)) == highest);
        Self::new(self.variable_count(), terms.map(|(e, c)| (e, c.clone())))
    }

    /// In a ring with this many variables. Those that are dropped must not occur.
    pub fn resized(&self, variables: usize) -> Self {
        self.map_exponents(variables, |mut exponents| {
            assert!(exponents.iter().skip(variables).all(|&e| e == 0), "a dropped variable occurs");
            exponents.resize(variables, 0);
            exponents
        })
    }

    /// Replaces `variables[i]` by `numerators[i] / denominator`, all at once, and multiplies by the
    /// denominator to the total degree in those variables.
    pub fn substituted(
        &self,
        variables: &[usize],
        numerators: &[Self],
        denominator: &Self,
    ) -> Self {
        let count = self.variable_count();
        let mut groups: BTreeMap<Vec<u32>, Vec<(Vec<u32>, Int)>> = BTreeMap::new();
        for (mut exponents, c) in self.terms() {
            let taken = variables.iter().map(|&i| std::mem::take(&mut exponents[i])).collect();
            groups.entry(taken).or_default().push((exponents, c.clone()));
        }
        let degree = groups.keys().map(|taken| taken.iter().sum::<u32>()).max().unwrap_or(0);
        let powers = |base: &Self| -> Vec<Self> {
            successors(Some(Self::constant(count, 1)), |p| Some(p * base))
                .take(degree as usize + 1)
                .collect()
        };
        let (tops, bottoms): (Vec<Vec<Self>>, _) =
            (numerators.iter().map(powers).collect(), powers(denominator));
        groups.into_iter().fold(Self::constant(count, 0), |sum, (taken, terms)| {
            let padding = bottoms[(degree - taken.iter().sum::<u32>()) as usize].clone();
            let monomial =
                tops.iter().zip(&taken).fold(padding, |p, (row, &e)| p * &row[e as usize]);
            sum + &(monomial * &Self::new(count, terms))
        })
    }

    /// A positive multiple of the polynomial at `from + t * (to - from)`, in `t`.
    pub fn on_segment(&self, from: &[Rat], to: &[Rat]) -> UPoly {
        // Each coordinate is a line over a common denominator.
        let line = |(i, (a, b)): (usize, (&Rat, &Rat))| {
            let common = a.denominator().lcm(b.denominator());
            let whole = |x: &Rat| common.div_floor(x.denominator()) * x.numerator();
            (UPoly::new([whole(a), whole(b) - &whole(a)]), common, self.degree(i) as u32)
        };
        let mut lines = Vec::from_iter(from.iter().zip(to).enumerate().map(line));
        let (last, common, degree) = lines.pop().expect("a segment has a coordinate");
        let powers = successors(Some(UPoly::new([Int::from(1)])), |p| Some(p * &last));
        let powers = powers.zip((0..=degree).rev()).map(|(p, rest)| p.scaled(&common.pow(rest)));
        along_lines(&Vec::from_iter(self.terms()), 0, &lines, &Vec::from_iter(powers))
    }

    /// One value for each variable.
    pub fn value_at(&self, point: &[Rat]) -> Rat {
        let scale = |(i, x): (usize, &Rat)| x.denominator().pow(self.degree(i) as u32);
        let denominator = point.iter().enumerate().map(scale).fold(Int::from(1), |p, d| p * &d);
        Rat::new(self.over(point).coefficients().first().cloned().unwrap_or_default(), denominator)
    }

    /// A positive multiple of the polynomial with `values` for the variables from `first` on, in
    /// the same ring.
    pub fn specialised(&self, first: usize, values: &[Rat]) -> Self {
        let values: Vec<_> =
            std::iter::repeat_n(None, first).chain(values.iter().map(Some)).collect();
        self.partly_specialised(&values)
    }

    /// A positive multiple with `values[i]`, where given, for variable `i`, in the same ring.
    pub fn partly_specialised(&self, values: &[Option<&Rat>]) -> Self {
        let given = values.iter().enumerate().filter_map(|(i, x)| Some((i, (*x)?, self.degree(i))));
        let powers: Vec<(usize, Vec<Int>)> = given
            .filter(|&(_, _, degree)| degree > 0)
            .map(|(i, x, degree)| (i, homogeneous_powers(x, degree)))
            .collect();
        if powers.is_empty() {
            return self.clone();
        }
        let terms = self.terms().map(|(mut exponents, c)| {
            let factors =
                powers.iter().map(|(i, row)| &row[std::mem::take(&mut exponents[*i]) as usize]);
            let coefficient = factors.fold(c.clone(), |product, factor| product * factor);
            (exponents, coefficient)
        });
        Self::new(self.variable_count(), terms)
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
        let mut exponents = vec![0; self.variable_count() + 1];
        for (term, c) in self.coefficients().iter().enumerate() {
            let exponents = self.exponents(term, &mut exponents);
            assert!(exponents.iter().skip(last + 1).all(|&e| e == 0), "a later variable occurs");
            let mut factors = powers.iter().zip(exponents).map(|(row, &e)| &row[e as usize]);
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

/// The sum of terms in descending order, from `variable` on: by Horner's rule along the `lines`, each
/// with its denominator and degree, and from its scaled `powers` for the last variable.
fn along_lines(
    terms: &[(Vec<u32>, &Int)],
    variable: usize,
    lines: &[(UPoly, Int, u32)],
    powers: &[UPoly],
) -> UPoly {
    let Some((line, denominator, degree)) = lines.get(variable) else {
        let mut sums = vec![Int::default(); powers.len()];
        for (exponents, c) in terms {
            let power = powers[exponents[variable] as usize].coefficients();
            sums.iter_mut().zip(power).for_each(|(sum, x)| sum.add_product(c, x));
        }
        return UPoly::new(sums);
    };
    let mut groups = terms.chunk_by(|a, b| a.0[variable] == b.0[variable]).peekable();
    let (mut total, mut scale) = (UPoly::default(), Int::from(1));
    for exponent in (0..=*degree).rev() {
        total = total * line;
        if let Some(group) = groups.next_if(|group| group[0].0[variable] == exponent) {
            total = total + &along_lines(group, variable + 1, lines, powers).scaled(&scale);
        }
        scale = scale * denominator;
    }
    total
}

/// `n^i * d^(degree - i)` for `x = n/d` and each `i` up to `degree`.
fn homogeneous_powers(x: &Rat, degree: usize) -> Vec<Int> {
    let mut powers = Vec::with_capacity(degree + 1);
    powers.push(Int::from(1));
    (0..degree).for_each(|i| powers.push(&powers[i] * x.numerator()));
    let mut scale = Int::from(1);
    for power in powers.iter_mut().rev().skip(1) {
        scale = scale * x.denominator();
        *power = &*power * &scale;
    }
    powers
}

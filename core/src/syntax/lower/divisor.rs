//! Common factors and exact quotients of expansions, over the Gaussian rationals.
//!
//! FLINT does the work, with the imaginary unit as one more variable. It cannot be interrupted, so
//! each call is paid for in advance.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::One;

use super::expansion::{Expansion, IMAGINARY, Limit};
use super::ring::Ring;
use crate::arith::{Int, MPoly};
use crate::problem::Var;

/// The variables of FLINT's ring. The imaginary unit is the first.
struct Frame(Vec<Var>);

impl Frame {
    fn of(values: &[&Expansion]) -> Self {
        let all = values.iter().flat_map(|value| value.variables()).chain([IMAGINARY]);
        Self(BTreeSet::from_iter(all).into_iter().collect())
    }

    /// The value times its denominator.
    fn lifted(&self, value: &Expansion) -> MPoly {
        let terms = value.terms.iter().map(|(monomial, c)| {
            let mut exponents = vec![0; self.0.len()];
            monomial.iter().for_each(|(v, e)| exponents[self.0.partition_point(|w| w < v)] = *e);
            (exponents, Int::from(c))
        });
        MPoly::new(self.0.len(), terms)
    }

    fn lowered(&self, polynomial: &MPoly) -> Expansion {
        let terms = reduced(polynomial)
            .terms()
            .map(|(exponents, c)| {
                let powers = self.0.iter().copied().zip(exponents);
                (powers.filter(|factor| factor.1 > 0).collect(), BigInt::from(c))
            })
            .collect();
        Expansion { terms, denominator: BigInt::one() }
    }
}

/// Of the longest coefficient.
fn words(a: &MPoly, b: &MPoly) -> u64 {
    1 + a.coefficients().iter().chain(b.coefficients()).map(Int::bits).max().unwrap_or(0) / 64
}

/// With `I^2 = -1`.
fn reduced(polynomial: &MPoly) -> MPoly {
    let terms = polynomial.terms().map(|(mut exponents, c)| {
        let c = if exponents[0] % 4 < 2 { c.clone() } else { -c };
        exponents[0] %= 2;
        (exponents, c)
    });
    MPoly::new(polynomial.variable_count(), terms)
}

fn reflected(polynomial: &MPoly) -> MPoly {
    let terms = polynomial.terms().map(|(e, c)| if e[0] == 0 { (e, c.clone()) } else { (e, -c) });
    MPoly::new(polynomial.variable_count(), terms)
}

/// The greatest divisor with real coefficients.
fn real_divisor(polynomial: &MPoly) -> MPoly {
    polynomial.coefficient(0, 0).common_divisor(&polynomial.coefficient(0, 1))
}

/// A multiple, by a number, of the quotient by a divisor.
fn cofactor(polynomial: &MPoly, divisor: &MPoly) -> MPoly {
    let mirror = reflected(divisor);
    reduced(&(polynomial * &mirror))
        .exactly_divided(&reduced(&(divisor * &mirror)).primitive())
        .primitive()
}

impl Ring {
    /// Pays for a division. In variables of high degree, a few terms can have a dense quotient.
    fn pay_for_division(&mut self, a: &MPoly, b: &MPoly) -> Result<(), Limit> {
        let degrees = (0..a.variable_count()).map(|v| a.degree(v).max(b.degree(v)) as u64);
        let dense = degrees.filter(|&degree| degree > 24).fold(100, u64::saturating_mul);
        let products = a.coefficients().len() as u64 * b.coefficients().len() as u64;
        Ok(self.budget.spend(dense.saturating_add(products).saturating_mul(words(a, b)))?)
    }

    /// Pays for something like a gcd, which interpolates univariate images, one variable at a time.
    fn pay(&mut self, a: &MPoly, b: &MPoly) -> Result<(), Limit> {
        self.pay_for_division(a, b)?;
        let [m, n] = [a, b].map(|p| p.coefficients().len() as u64);
        let (width, degree) =
            (a.variable_count() as u64, a.total_degree().max(b.total_degree()) as u64);
        let images =
            [m + n, width, width + degree, degree + 1].into_iter().fold(1, u64::saturating_mul);
        Ok(self.budget.spend(images.saturating_add(2000).saturating_mul(words(a, b)))?)
    }

    /// The multiple by turns that has no conjugate turn and no turn as a factor, and their exponents.
    fn unturned(&mut self, value: &Expansion) -> Result<(Expansion, Vec<(Var, i64)>), Limit> {
        let shifts =
            Vec::from_iter(self.spans(value).into_iter().map(|(turn, span)| (turn, -span.0)));
        Ok((self.turned(value, shifts.iter().copied())?, shifts))
    }

    fn framed(&mut self, a: &Expansion, b: &Expansion) -> Result<(Frame, MPoly, MPoly), Limit> {
        let frame = Frame::of(&[a, b]);
        self.budget.spend(50 * ((a.terms.len() + b.terms.len()) * frame.0.len()) as u64)?;
        let [p, q] = [a, b].map(|value| frame.lifted(value));
        Ok((frame, p, q))
    }

    /// The greatest common divisor of two that are not zero, unless it is a number times turns.
    pub fn common_factor(
        &mut self,
        a: &Expansion,
        b: &Expansion,
    ) -> Result<Option<Expansion>, Limit> {
        let (a, b) = (self.unturned(a)?.0, self.unturned(b)?.0);
        let (frame, p, q) = self.framed(&a, &b)?;
        Ok(Some(frame.lowered(&self.gaussian_gcd(&p, &q)?)).filter(|common| !common.is_number()))
    }

    fn gaussian_gcd(&mut self, a: &MPoly, b: &MPoly) -> Result<MPoly, Limit> {
        self.pay(a, b)?;
        let real = real_divisor(a).common_divisor(&real_divisor(b));
        if a.degree(0) + b.degree(0) == 0 {
            return Ok(real);
        }
        let (a, b) = (a.exactly_divided(&real), b.exactly_divided(&real));
        // The norm of any other common factor divides both of these.
        let [mixed, norm] = [&a, &b].map(|p| reduced(&(p * &reflected(&b))));
        self.pay(&mixed, &norm)?;
        let suspect = real_divisor(&mixed).common_divisor(&norm);
        let Some(variable) = suspect.variables().find(|&v| a.degree(v).min(b.degree(v)) > 0) else {
            return Ok(real);
        };
        self.pay_for_chain(&a, &b, variable)?;
        let mut chain = a.subresultants(&b, variable).into_iter().rev();
        let last = chain.find(|s| !reduced(&s.leading_coefficient(variable)).is_zero());
        let last = reduced(&last.expect("the chain starts with one of the two"));
        let [own, first, second] = [&last, &a, &b].map(|p| self.content(p, variable));
        let contents = self.gaussian_gcd(&first?, &second?)?;
        Ok(reduced(&(cofactor(&last, &own?) * &contents * &real)).primitive())
    }

    fn content(&mut self, polynomial: &MPoly, variable: usize) -> Result<MPoly, Limit> {
        let lower =
            (0..polynomial.degree(variable)).map(|power| polynomial.coefficient(variable, power));
        let mut lower = lower.filter(|c| !c.is_zero());
        lower.try_fold(polynomial.leading_coefficient(variable), |common, c| {
            self.gaussian_gcd(&common, &c)
        })
    }

    /// Pays for a determinant of Sylvester's size, whose terms are at most all of its degree.
    fn pay_for_chain(&mut self, a: &MPoly, b: &MPoly, variable: usize) -> Result<(), Limit> {
        let (m, n) = (a.degree(variable), b.degree(variable));
        let others = (0..a.variable_count()).filter(|&v| v != variable);
        let dense: f64 = others.map(|v| (1 + n * a.degree(v) + m * b.degree(v)) as f64).product();
        self.budget.spend((dense.powf(1.5) * (m * n * (m + n)) as f64) as u64)?;
        self.pay(a, b)
    }

    /// The quotient by a divisor that is not zero, if the division leaves nothing.
    pub fn exact_quotient(
        &mut self,
        a: &Expansion,
        b: &Expansion,
    ) -> Result<Option<Expansion>, Limit> {
        if b.has_imaginary_unit() {
            let mirror = self.copy(b)?.reflected();
            let (a, b) = (self.product(a, &mirror)?, self.product(b, &mirror)?);
            return self.exact_quotient(&a, &b);
        }
        let ((a, raised), (b, shifts)) = (self.unturned(a)?, self.unturned(b)?);
        let (frame, p, q) = self.framed(&a, &b)?;
        self.pay_for_division(&p, &q)?;
        let primitive = q.primitive();
        let Some(quotient) = p.divided_by(&primitive) else { return Ok(None) };
        let content = BigInt::from(&q.coefficients()[0].div_floor(&primitive.coefficients()[0]));
        let scale =
            self.reciprocal(&Expansion::fraction(content * &a.denominator, b.denominator))?;
        let scaled =
            self.product(&frame.lowered(&quotient), &scale.expect("the divisor is not zero"))?;
        self.turned(&scaled, raised.into_iter().map(|(turn, e)| (turn, -e)).chain(shifts)).map(Some)
    }

    /// Factors with rational coefficients and their multiplicities, up to numbers and turns.
    pub fn factors(&mut self, value: &Expansion) -> Result<Vec<(Expansion, usize)>, Limit> {
        let value = self.unturned(value)?.0;
        let (frame, p, _) = self.framed(&value, &Expansion::integer(0))?;
        self.pay(&p, &p)?;
        self.budget.spend(20 * (p.total_degree() as u64).saturating_pow(4))?;
        let factors =
            p.factors().into_iter().map(|(factor, power)| (frame.lowered(&factor), power));
        Ok(factors.filter(|(factor, _)| !factor.is_number()).collect())
    }

    /// A multiple by numbers and turns of the resultant. Both must have the variable.
    pub fn resultant(
        &mut self,
        a: &Expansion,
        b: &Expansion,
        variable: Var,
    ) -> Result<Expansion, Limit> {
        let (a, b) = (self.unturned(a)?.0, self.unturned(b)?.0);
        let (frame, p, q) = self.framed(&a, &b)?;
        let place = frame.0.partition_point(|&v| v < variable);
        self.pay_for_chain(&p, &q, place)?;
        Ok(frame.lowered(&p.resultant(&q, place)))
    }
}

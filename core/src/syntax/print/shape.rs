//! Shorter ways to write a polynomial: as a product, with its powers completed, or in one linear form.

use num_rational::BigRational;
use num_traits::{One, Pow, Signed};

use crate::arith::MPoly;
use crate::problem::{Polynomial, Var};

/// A polynomial as `scale * factor^power * … + rest`.
pub(super) struct Shape {
    pub scale: BigRational,
    pub factors: Vec<(Polynomial, u32)>,
    pub rest: Polynomial,
}

impl Shape {
    /// Factors get the sign that `normal` gives them.
    pub fn all(p: &Polynomial, normal: &impl Fn(&Polynomial) -> Polynomial) -> Vec<Self> {
        // Beyond these, nobody reads the polynomial, and the search would be felt.
        const MOST_TERMS: usize = 150;
        const MOST_DEGREE: u32 = 24;
        const MOST_BITS: u64 = 128;
        let is_long = p.terms().any(|(_, c)| c.numer().bits() + c.denom().bits() > MOST_BITS);
        if !(2..=MOST_TERMS).contains(&p.terms().len())
            || !(2..=MOST_DEGREE).contains(&p.degree())
            || is_long
        {
            return Vec::new();
        }
        let constant = Polynomial::constant(p.constant_term());
        let rests =
            [Polynomial::default()].into_iter().chain((!constant.is_zero()).then_some(constant));
        let products = rests.filter_map(|rest| Self::factored(&(p - &rest), rest, normal));
        let powers = p
            .variables()
            .into_iter()
            .flat_map(|v| (2..=p.degree_in(v)).map(move |power| (v, power)));
        let completed =
            powers.filter_map(|(v, power)| Self::completed(p, v, power, normal)).flatten();
        // Fractions that the polynomial did not have are worth only a great saving.
        let pays =
            |own: &Self| own.terms() * if own.scale.is_integer() { 1 } else { 2 } < p.terms().len();
        let fewest = completed.filter(pays).min_by_key(Self::terms);
        products.chain(fewest).collect()
    }

    fn terms(&self) -> usize {
        self.factors.iter().map(|factor| factor.0.terms().len() - 1).sum::<usize>()
            + self.rest.terms().len()
    }

    fn factored(
        p: &Polynomial,
        rest: Polynomial,
        normal: &impl Fn(&Polynomial) -> Polynomial,
    ) -> Option<Self> {
        let variables = Vec::from_iter(p.variables());
        let factors = MPoly::from_problem(p, &variables).factors().into_iter();
        let mut factors = Vec::from_iter(
            factors.map(|(f, power)| (normal(&f.to_problem(&variables)), power as u32)),
        );
        factors.sort_by_key(|(factor, _)| (factor.terms().len(), factor.variables()));
        let product = factors
            .iter()
            .fold(Polynomial::integer(1), |product, (f, power)| &product * &f.pow(*power));
        let scale = p.terms().next()?.1 / product.terms().next()?.1;
        // Any polynomial in one variable splits so after its constant, and nobody reads Horner's form.
        let is_horner = variables.len() == 1
            && rest != Polynomial::default()
            && matches!(factors[..], [_, (_, 1)]);
        (p.terms().len() > 1 && !is_horner && !matches!(factors[..], [(_, 1)])).then_some(Self {
            scale,
            factors,
            rest,
        })
    }

    /// The power that agrees with the polynomial in as many of the highest terms in `variable` as it
    /// can, and the one that gives up the last of those for the constant term.
    fn completed(
        p: &Polynomial,
        variable: Var,
        power: u32,
        normal: &impl Fn(&Polynomial) -> Polynomial,
    ) -> Option<Vec<Self>> {
        let (degree, x) = (p.degree_in(variable), Polynomial::variable(variable));
        let lead = p
            .coefficients_in(variable)
            .pop()?
            .as_constant()
            .filter(|_| degree.is_multiple_of(power))?;
        let (monic, mut base) = (p.scaled(&lead.recip()), x.pow(degree / power));
        // The power must not have many more terms than the polynomial.
        let fits = |base: &Polynomial| {
            (1..=power as usize).fold(1, |n, i| n * (base.terms().len() - 1 + i) / i)
                <= 4 * p.terms().len()
        };
        for drop in 1..=degree / power {
            let error = (&monic - &base.pow(power)).coefficients_in(variable);
            if let Some(own) = error.get((degree - drop) as usize) {
                let step =
                    own.scaled(&(BigRational::one() / BigRational::from_integer(power.into())));
                base = Some(&base + &(&step * &x.pow(degree / power - drop)))
                    .filter(|base| base.terms().len() <= 12 && fits(base))?;
            }
        }
        let shift = root(&monic.constant_term(), power).map(|own| own - base.constant_term());
        let shifted = shift.map(|shift| &base + &Polynomial::constant(shift));
        let shape = |base: Polynomial| {
            let own = normal(&base);
            let scale = &lead * Pow::pow(base.terms().next()?.1 / own.terms().next()?.1, power);
            let rest = p - &own.pow(power).scaled(&scale);
            let is_sum = own.terms().len() > 1;
            is_sum.then(|| Self { scale, factors: vec![(own, power)], rest })
        };
        let shifted = shifted.filter(|own| *own != base);
        Some([base].into_iter().chain(shifted).filter_map(shape).collect())
    }
}

/// `None` if there is no rational one.
fn root(value: &BigRational, power: u32) -> Option<BigRational> {
    (power % 2 == 1 || !value.is_negative()).then_some(())?;
    let root = BigRational::new(value.numer().nth_root(power), value.denom().nth_root(power));
    (Pow::pow(&root, power) == *value).then_some(root)
}

/// A linear form in several variables, and the polynomial's coefficients in it from the constant
/// up. One exists if the derivatives are all multiples of each other.
pub(super) fn in_one_form(
    p: &Polynomial,
    normal: &impl Fn(&Polynomial) -> Polynomial,
) -> Option<(Polynomial, Vec<BigRational>)> {
    let variables = Vec::from_iter(p.variables());
    (variables.len() > 1 && p.degree() > 2 && p.degree_in(variables[0]) == p.degree())
        .then_some(())?;
    let whole = MPoly::from_problem(p, &variables);
    let slopes = Vec::from_iter((0..variables.len()).map(|i| whole.derivative(i)));
    slopes.iter().all(|slope| slope.primitive() == slopes[0].primitive()).then_some(())?;
    let term = |(slope, &v): (&MPoly, &Var)| (vec![(v, 1)], (&slope.coefficients()[0]).into());
    let form = normal(&Polynomial::over(slopes.iter().zip(&variables).map(term), &1.into()));
    // The form is 1 at this point.
    let mut unit = vec![BigRational::default(); variables.len()];
    unit[0] = form.coefficients_in(variables[0])[1].as_constant()?.recip();
    let coefficient =
        |(c, k): (Polynomial, u32)| Some(c.evaluate(&variables, &unit)? * Pow::pow(&unit[0], k));
    let coefficients = p.coefficients_in(variables[0]).into_iter().zip(0..).map(coefficient);
    Some((form, coefficients.collect::<Option<_>>()?))
}

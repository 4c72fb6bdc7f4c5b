//! A point as a rational parametrisation by one algebraic number.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::{Point, Root};
use crate::{
    arith::{Int, MPoly, QPoly, Rat, RealRoot, UPoly},
    problem::{ExactPoint, Var},
};

impl Point {
    /// The values of the variables `shown`, where `levels` names the coordinates. Others are 0.
    pub fn over(&self, shown: &[Var], levels: &[Var], width: usize) -> ExactPoint {
        let level = |v: &Var| levels.iter().position(|known| known == v).unwrap_or(usize::MAX);
        self.export(&Vec::from_iter(shown.iter().map(level)), width)
    }

    /// The point in the form that answers use. Coordinate `i` of the result is `order[i]` of this
    /// one, or 0 beyond its dimension.
    pub fn export(&self, order: &[usize], width: usize) -> ExactPoint {
        let mut point = self.clone();
        let mut field =
            Field { generator: RealRoot::rational(Rat::default()), elements: Vec::new() };
        let mut weights: Vec<i64> = Vec::new();
        for variable in 0..self.dimension() {
            let weight = field.adjoin(&mut point, variable, width, &weights);
            weights.iter_mut().for_each(|w| *w *= weight.unwrap_or(1));
            weights.push(weight.map_or(0, |_| 1));
        }
        let zero = QPoly::default();
        field.parametrised(order.iter().map(|&i| field.elements.get(i).unwrap_or(&zero)).collect())
    }
}

/// Coordinates as polynomials in a generator, whose own polynomial is irreducible.
struct Field {
    generator: RealRoot,
    elements: Vec<QPoly>,
}

impl Field {
    fn modulus(&self) -> QPoly {
        self.generator.polynomial().into()
    }

    /// Takes in the next coordinate. The generator is the sum of the earlier ones with `weights`.
    /// If it changes, the new one is the coordinate plus the old one times the returned number.
    fn adjoin(
        &mut self,
        point: &mut Point,
        variable: usize,
        width: usize,
        weights: &[i64],
    ) -> Option<i64> {
        let defining = point.coordinates[variable].root.polynomial(width, variable);
        let coefficients: Vec<QPoly> = (0..=defining.degree(variable))
            .map(|power| self.value(&defining.coefficient(variable, power)))
            .collect();
        if let [constant, slope] = &coefficients[..] {
            self.elements.push(self.solve(constant, slope));
            return None;
        }
        (0..).map(|k: i64| if k % 2 == 0 { -k / 2 } else { k / 2 + 1 }).find(|&weight| {
            let weights: Vec<i64> = weights.iter().map(|w| w * weight).chain([1]).collect();
            self.extend(&coefficients, weight, |root| locate(point, &weights, root))
        })
    }

    /// Tries `t = y + weight * generator` as the new generator, for a root `y` of the polynomial
    /// with these coefficients. It serves if it determines the old one.
    fn extend(
        &mut self,
        coefficients: &[QPoly],
        weight: i64,
        locate: impl FnOnce(Vec<RealRoot>) -> RealRoot,
    ) -> bool {
        // Variable 0 is t, and variable 1 the old generator.
        let lift = |p: &UPoly| MPoly::from_univariate(p, 2, 1);
        let y = MPoly::variable(2, 0) - &MPoly::variable(2, 1).scaled(&weight.into());
        let (numerators, _) = cleared(coefficients.iter());
        let relation =
            numerators.iter().rev().fold(MPoly::constant(2, 0), |p, c| p * &y + &lift(c));
        let modulus = lift(self.generator.polynomial());
        let chain = match relation.degree(1) {
            0 => vec![modulus, relation],
            _ => modulus.subresultants(&relation, 1),
        };
        let norm = chain[chain.len() - 1].to_univariate(0);
        let generator =
            locate(norm.factors().iter().flat_map(|(factor, _)| RealRoot::all(factor)).collect());
        let coefficient = |p: &MPoly, power| p.coefficient(1, power).to_univariate(0);
        let Some(linear) = chain.iter().find(|p| p.degree(1) == 1) else { return false };
        if generator.is_root_of(&coefficient(linear, 1)) {
            return false;
        }
        self.generator = generator;
        let old = self.solve(&(&coefficient(linear, 0)).into(), &(&coefficient(linear, 1)).into());
        let modulus = self.modulus();
        for element in &mut self.elements {
            let (numerator, denominator) = element.fraction();
            let terms = numerator.coefficients().iter().rev();
            *element = terms.fold(QPoly::default(), |sum, c| {
                (sum * &old + &(&Rat::new(c.clone(), denominator.clone())).into()).modulo(&modulus)
            });
        }
        let t = QPoly::from(&UPoly::with_root(&Rat::default()));
        self.elements.push((t - &(old * &(&Rat::from(weight)).into())).modulo(&modulus));
        true
    }

    /// The root of `constant + slope * y`.
    fn solve(&self, constant: &QPoly, slope: &QPoly) -> QPoly {
        let modulus = self.modulus();
        let inverse = slope.modulo(&modulus).inverse_modulo(&modulus);
        (QPoly::default() - &(inverse * constant)).modulo(&modulus)
    }

    fn value(&self, polynomial: &MPoly) -> QPoly {
        let modulus = self.modulus();
        let Some(variable) = polynomial.main_variable() else {
            return (&UPoly::new(polynomial.coefficients().iter().cloned())).into();
        };
        (0..=polynomial.degree(variable)).rev().fold(QPoly::default(), |sum, power| {
            let next = self.value(&polynomial.coefficient(variable, power));
            (sum * &self.elements[variable] + &next).modulo(&modulus)
        })
    }

    fn parametrised(&self, elements: Vec<&QPoly>) -> ExactPoint {
        let (numerators, common) = cleared(elements.iter().copied());
        if numerators.iter().all(|p| p.degree() == 0) {
            let value = |p: &UPoly| {
                Rat::new(p.coefficients().first().cloned().unwrap_or_default(), common.clone())
            };
            return ExactPoint::Rational(numerators.iter().map(|p| (&value(p)).into()).collect());
        }
        // Over the derivative the coefficients are far shorter, as a rule.
        let (modulus, slope) = (self.modulus(), self.generator.polynomial().derivative());
        let scaled: Vec<QPoly> =
            elements.iter().map(|&e| (e * &(&slope).into()).modulo(&modulus)).collect();
        let (short, scale) = cleared(scaled.iter());
        let bits = |list: &[UPoly]| list.iter().map(UPoly::bits).max();
        let (numerators, denominator) = match bits(&short).cmp(&bits(&numerators)) {
            Ordering::Less => (short, slope.scaled(&scale)),
            _ => (numerators, UPoly::new([common])),
        };
        let list = |p: &UPoly| p.coefficients().iter().map(BigInt::from).collect();
        ExactPoint::Algebraic {
            polynomial: list(self.generator.polynomial()),
            interval: ((&self.generator.low()).into(), (&self.generator.high()).into()),
            numerators: numerators.iter().map(list).collect(),
            denominator: list(&denominator),
        }
    }
}

/// The numerators over the least common denominator, and that.
fn cleared<'a>(elements: impl Iterator<Item = &'a QPoly>) -> (Vec<UPoly>, Int) {
    let fractions: Vec<(UPoly, Int)> = elements.map(QPoly::fraction).collect();
    let common = fractions.iter().fold(Int::from(1), |common, (_, d)| common.lcm(d));
    (fractions.iter().map(|(p, d)| p.scaled(&common.div_floor(d))).collect(), common)
}

/// The candidate that equals the weighted sum of the first coordinates, as exactly one must.
fn locate(point: &mut Point, weights: &[i64], mut candidates: Vec<RealRoot>) -> RealRoot {
    let mut bits = 4;
    while candidates.len() > 1 {
        let (mut low, mut high) = (Rat::default(), Rat::default());
        for (variable, &weight) in weights.iter().enumerate() {
            point.ball(variable, bits);
            let root: &Root = &point.coordinates[variable].root;
            let ends = [root.low(), root.high()].map(|end| end * &Rat::from(weight));
            (low, high) =
                (low + &ends[usize::from(weight < 0)], high + &ends[usize::from(weight >= 0)]);
        }
        candidates.retain_mut(|root| {
            root.refine_to(bits as i64);
            root.low() <= high && low <= root.high()
        });
        bits *= 2;
    }
    candidates.pop().expect("the sum is a root of its norm")
}

//! Sample points with real algebraic coordinates, and exact signs at them.
//!
//! Each coordinate is a root of a polynomial over the earlier ones, so a point needs no primitive
//! element until it is exported. Balls settle every sign that is not zero. A zero is proved by
//! division, or else by subresultants, whose coefficients are tested in the same way a level down.

mod chains;
mod export;
mod isolate;
mod residue;
mod root;
#[cfg(test)]
mod tests;

use std::{cmp::Ordering, sync::Arc};

pub(super) use root::Root;

use crate::{
    arith::{Ball, Int, MPoly, Rat},
    cad::resultant::Minor,
    effort,
};

/// The precision of the first try with balls. FLINT keeps two words without allocating.
const FIRST_PRECISION: u64 = 64;

/// Values for the first variables of a ring.
#[derive(Clone, Default)]
pub(super) struct Point {
    coordinates: Vec<Coordinate>,
}

#[derive(Clone)]
struct Coordinate {
    root: Root,
    /// Known to vanish here. Most zeros that lifting meets are multiples of one of them.
    zeros: Vec<Arc<MPoly>>,
    /// The best enclosure so far, with its precision.
    ball: Option<(u64, Ball)>,
}

impl Point {
    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    /// Adds a coordinate: a root over this point, at which `zeros` vanish.
    pub fn push(&mut self, root: Root, zeros: Vec<Arc<MPoly>>) {
        self.coordinates.push(Coordinate { root, zeros, ball: None });
    }

    pub fn pop(&mut self) {
        self.coordinates.pop();
    }

    /// Takes off the coordinates after the first few, which only [`Self::append`] can use.
    pub fn split_off(&mut self, dimension: usize) -> Self {
        Self { coordinates: self.coordinates.split_off(dimension) }
    }

    pub fn append(&mut self, later: Self) {
        self.coordinates.extend(later.coordinates);
    }

    /// 1 for a rational point, and otherwise a rough measure of its degree.
    pub fn degree(&self) -> usize {
        let degree = |c: &Coordinate| match &c.root {
            Root::Plain(root) => root.polynomial().degree(),
            Root::Tower(_) => 2,
        };
        self.coordinates.iter().map(degree).fold(1, usize::saturating_mul).min(1 << 16)
    }

    /// The coordinates, if all are known to be rational.
    pub fn rationals(&self) -> Option<Vec<Rat>> {
        self.coordinates.iter().map(|c| c.root.as_rational().cloned()).collect()
    }

    /// A positive multiple with the rational coordinates put in.
    pub fn specialised(&self, polynomial: &MPoly) -> MPoly {
        let values: Vec<Option<&Rat>> =
            self.coordinates.iter().map(|c| c.root.as_rational()).collect();
        polynomial.partly_specialised(&values)
    }

    /// The sign of a polynomial in the point's variables.
    pub fn sign(&mut self, polynomial: &MPoly) -> Ordering {
        if let Some(values) = self.rationals() {
            return polynomial.sign_at(&values);
        }
        let polynomial = self.specialised(polynomial);
        if let Some(sign) = self.enclose(&polynomial, FIRST_PRECISION).sign() {
            return sign;
        }
        if self.is_zero(&polynomial) { Ordering::Equal } else { self.nonzero_sign(&polynomial) }
    }

    /// The sign of a polynomial that is known not to vanish.
    fn nonzero_sign(&mut self, polynomial: &MPoly) -> Ordering {
        precisions().find_map(|bits| self.enclose(polynomial, bits).sign()).expect("it is endless")
    }

    /// Whether a specialised polynomial in the point's variables vanishes.
    fn vanishes(&mut self, polynomial: &MPoly) -> bool {
        if polynomial.is_constant() {
            return polynomial.is_zero();
        }
        self.enclose(polynomial, FIRST_PRECISION).sign().is_none() && self.is_zero(polynomial)
    }

    /// [`Self::vanishes`] once the first ball has failed.
    fn is_zero(&mut self, polynomial: &MPoly) -> bool {
        let Some(variable) = polynomial.main_variable() else { return polynomial.is_zero() };
        if let (Root::Plain(root), Some(_)) =
            (&self.coordinates[variable].root, polynomial.sole_variable())
        {
            return root.is_root_of(&polynomial.to_univariate(variable));
        }
        let mut zeros = self.coordinates[..=variable].iter().flat_map(|c| &c.zeros);
        if zeros.any(|zero| polynomial.divided_by(zero).is_some()) {
            return true;
        }
        if self.enclose(polynomial, 4 * FIRST_PRECISION).sign().is_some() {
            return false;
        }
        let root = self.coordinates[variable].root.clone();
        if root.as_rational().is_some() {
            // Refining has hit it exactly, and has left no interval in which to change sign.
            return self.vanishes(&self.specialised(polynomial));
        }
        let defining = root.polynomial(polynomial.variable_count(), variable);
        let is_far_above = |p: &MPoly| p.degree(variable) > 2 * defining.degree(variable) + 2;
        let mut rest = polynomial.clone();
        if is_far_above(&rest) && !self.is_light(variable) {
            rest = self.shared_with_a_zero(rest, variable);
        }
        if is_far_above(&rest) || self.is_light(variable) {
            rest = self.remainder(&rest, &self.shrunk(&defining, variable), variable);
        }
        let rest = self.trimmed(rest, variable);
        if rest.degree(variable) == 0 {
            return rest.is_zero();
        }
        let common = self.gcd(&defining, &rest, variable);
        self.changes_sign(&common, variable, &root.low(), &root.high())
    }

    /// A polynomial that vanishes here exactly if this one does, and mostly has a far lower degree:
    /// its gcd with one that is known to vanish. Their coefficients are short, unlike a root's own.
    fn shared_with_a_zero(&mut self, polynomial: MPoly, variable: usize) -> MPoly {
        let Some(zero) = self.coordinates[variable].zeros.iter().min().cloned() else {
            return polynomial;
        };
        let [zero, own] = [MPoly::clone(&zero), polynomial].map(|p| self.trimmed(p, variable));
        match zero.degree(variable).min(own.degree(variable)) {
            0 => own,
            _ => self.gcd(&zero, &own, variable),
        }
    }

    /// Without the leading coefficients in `variable` that vanish. No later variable may occur.
    pub fn trimmed(&mut self, mut polynomial: MPoly, variable: usize) -> MPoly {
        while !polynomial.is_zero() && self.vanishes(&polynomial.leading_coefficient(variable)) {
            polynomial = &polynomial - &polynomial.leading_part(variable, 0);
        }
        polynomial
    }

    /// A multiple, by a number other than zero, of the remainder over the earlier coordinates.
    fn remainder(&self, dividend: &MPoly, divisor: &MPoly, variable: usize) -> MPoly {
        let (degree, lead) = (divisor.degree(variable), divisor.leading_coefficient(variable));
        let mut rest = self.shrunk(dividend, variable);
        while rest.degree(variable) >= degree {
            let step = &rest * &lead - &(rest.leading_part(variable, degree) * divisor);
            rest = self.shrunk(&step, variable);
        }
        rest
    }

    /// Lowers the degrees in those coordinates before `variable` that have a polynomial over the
    /// integers. Over the point, the result is a multiple by a number other than zero.
    fn shrunk(&self, polynomial: &MPoly, variable: usize) -> MPoly {
        let mut rest = polynomial.primitive();
        for (i, coordinate) in self.coordinates[..variable].iter().enumerate() {
            if let Root::Plain(root) = &coordinate.root
                && rest.degree(i) >= root.polynomial().degree()
            {
                let modulus = MPoly::from_univariate(root.polynomial(), rest.variable_count(), i);
                rest = rest.reduced_by(&modulus).primitive();
            }
        }
        rest
    }

    /// Shrinks a polynomial only where that is cheap. Reducing by a polynomial of high degree swells
    /// the coefficients, and hides that a resultant is a multiple of a known zero.
    fn lightened(&self, polynomial: &MPoly, variable: usize) -> MPoly {
        if self.is_light(variable) {
            self.shrunk(polynomial, variable)
        } else {
            polynomial.primitive()
        }
    }

    fn is_light(&self, variable: usize) -> bool {
        const MOST_DEGREE: usize = 6;
        let is_heavy = |c: &Coordinate| matches!(&c.root, Root::Plain(r) if r.polynomial().degree() > MOST_DEGREE);
        !self.coordinates[..variable].iter().any(is_heavy)
    }

    /// The gcd, over the earlier coordinates, of trimmed polynomials of positive degree.
    fn gcd(&mut self, a: &MPoly, b: &MPoly, variable: usize) -> MPoly {
        if chains::is_long(a, b, variable) {
            return self.gcd_by_minors(a, b, variable);
        }
        let chain = chains::subresultants(a, b, variable);
        let common = chain.iter().rev().find(|s| !self.vanishes(&s.leading_coefficient(variable)));
        self.lightened(common.expect("the chain starts with a trimmed polynomial"), variable)
    }

    /// The same from the foot of the chain, since a gcd mostly has a low degree.
    fn gcd_by_minors(&mut self, a: &MPoly, b: &MPoly, variable: usize) -> MPoly {
        let lower = if a.degree(variable) < b.degree(variable) { a } else { b };
        let minor = |index, power| chains::minor(a, b, variable, Minor { index, power });
        let Some(index) = (0..lower.degree(variable)).find(|&j| !self.vanishes(&minor(j, j)))
        else {
            return self.lightened(lower, variable);
        };
        let (x, zero) =
            (MPoly::variable(a.variable_count(), variable), MPoly::constant(a.variable_count(), 0));
        let common = (0..=index).rev().fold(zero, |sum, power| sum * &x + &minor(index, power));
        self.lightened(&common, variable)
    }

    /// Whether the signs differ at two values of `variable` that are not roots.
    fn changes_sign(&mut self, polynomial: &MPoly, variable: usize, low: &Rat, high: &Rat) -> bool {
        polynomial.degree(variable) > 0
            && self.sign_beside(polynomial, variable, low)
                != self.sign_beside(polynomial, variable, high)
    }

    /// The sign at a value of `variable` that is not a root, over the earlier coordinates.
    pub fn sign_beside(&mut self, polynomial: &MPoly, variable: usize, value: &Rat) -> Ordering {
        let sign = |bits| {
            let coefficients = self.coefficients(polynomial, variable, bits);
            Ball::rational(value, bits).horner(&coefficients, bits).sign()
        };
        precisions().find_map(sign).expect("it is endless")
    }

    fn enclose(&mut self, polynomial: &MPoly, precision: u64) -> Ball {
        self.coefficients(polynomial, self.dimension(), precision).swap_remove(0)
    }

    /// Encloses the coefficients in `variable`, from the constant up. No later variable may occur.
    fn coefficients(&mut self, polynomial: &MPoly, variable: usize, precision: u64) -> Vec<Ball> {
        let one = Ball::integer(&Int::from(1));
        let mut powers: Vec<(usize, Vec<Ball>)> = Vec::new();
        for i in polynomial.variables().filter(|&i| i < variable) {
            let x = self.ball(i, precision);
            let row = std::iter::successors(Some(one.clone()), |p| Some(p.times(&x, precision)));
            powers.push((i, row.take(polynomial.degree(i) + 1).collect()));
        }
        let in_ring = variable < polynomial.variable_count();
        let degree = if in_ring { polynomial.degree(variable) } else { 0 };
        let products = polynomial.coefficients().len() * (powers.len() + 1);
        effort::spend(products as u64 * product_cost(precision));
        let mut sums = vec![Ball::integer(&Int::default()); degree + 1];
        for (exponents, c) in polynomial.terms() {
            let mut factors = powers.iter().map(|(i, row)| &row[exponents[*i] as usize]);
            let last = factors.next().unwrap_or(&one);
            let rest = factors.fold(Ball::integer(c), |p, x| p.times(x, precision));
            let power = exponents.get(variable).map_or(0, |&e| e as usize);
            sums[power].add_product(&rest, last, precision);
        }
        sums
    }

    fn ball(&mut self, variable: usize, precision: u64) -> Ball {
        if let Some((known, ball)) = &self.coordinates[variable].ball
            && *known >= precision
        {
            return ball.clone();
        }
        let mut root = self.coordinates[variable].root.clone();
        self.refine(&mut root, precision as i64);
        let ball = Ball::around(&root.low(), &root.high(), 2 * precision);
        let coordinate = &mut self.coordinates[variable];
        (coordinate.root, coordinate.ball) = (root, Some((precision, ball.clone())));
        ball
    }
}

/// The effort of one product of balls.
fn product_cost(precision: u64) -> u64 {
    let words = precision / 64;
    80 + 10 * words * words.isqrt()
}

fn precisions() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(FIRST_PRECISION), |bits| Some(2 * bits))
}

//! The real roots of a polynomial over a point: finding, refining and comparing them.

use std::{cmp::Ordering, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{
    FIRST_PRECISION, Point,
    isolate::{isolate, quotient},
    precisions, product_cost,
};
use crate::{
    arith::{Ball, Int, MPoly, Place, Rat, RealRoot, UPoly},
    effort,
};

/// Roots that agree to this many bits are tested for equality. Distinct ones seldom do.
const EXACT_TEST_AT: i64 = 32;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Root {
    /// Its polynomial has integer coefficients.
    Plain(RealRoot),
    Tower(Tower),
}

/// A simple root, and the only one in the closed interval, which it lies strictly inside.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Tower {
    /// Trimmed over the coordinates before `variable`.
    polynomial: Arc<MPoly>,
    variable: usize,
    low: Rat,
    high: Rat,
}

impl Root {
    /// The distinct real roots, in no order. `factor` pays where they become coordinates: it finds
    /// the rational ones, and gives the others their least degree.
    pub fn all(polynomial: &UPoly, factor: bool) -> Vec<Self> {
        if let Some(roots) = RealRoot::of_irreducible_quadratic(polynomial) {
            return roots.into_iter().map(Self::Plain).collect();
        }
        let parts = match polynomial.degree() {
            0 => Vec::new(),
            1 => vec![(polynomial.clone(), 1)],
            _ if factor => polynomial.factors(),
            _ => polynomial.square_free_factors(),
        };
        parts.iter().flat_map(|(part, _)| RealRoot::all(part)).map(Self::Plain).collect()
    }

    pub fn as_rational(&self) -> Option<&Rat> {
        match self {
            Self::Plain(root) => match root.place() {
                Place::Exact(value) => Some(value),
                Place::Between { .. } => None,
            },
            Self::Tower(_) => None,
        }
    }

    pub fn low(&self) -> Rat {
        match self {
            Self::Plain(root) => root.low(),
            Self::Tower(root) => root.low.clone(),
        }
    }

    pub fn high(&self) -> Rat {
        match self {
            Self::Plain(root) => root.high(),
            Self::Tower(root) => root.high.clone(),
        }
    }

    /// The polynomial of which this is a simple root, as `variable` in a ring of `width` variables.
    pub(super) fn polynomial(&self, width: usize, variable: usize) -> Arc<MPoly> {
        match self {
            Self::Plain(root) => {
                Arc::new(MPoly::from_univariate(root.polynomial(), width, variable))
            }
            Self::Tower(root) => Arc::clone(&root.polynomial),
        }
    }
}

impl Point {
    /// The distinct real roots, in no order, of a trimmed polynomial in the next variable.
    pub fn roots(&mut self, polynomial: &MPoly, factor: bool) -> Vec<Root> {
        let variable = self.dimension();
        if polynomial.degree(variable) == 0 {
            return Vec::new();
        }
        let small = self.lightened(polynomial, variable);
        if small.sole_variable().is_some() {
            return Root::all(&small.to_univariate(variable), factor);
        }
        let one = MPoly::constant(polynomial.variable_count(), 1);
        if let Some(roots) = self.isolated(polynomial, &one, 2 * FIRST_PRECISION) {
            return roots;
        }
        let repeated = match polynomial.degree(variable) {
            1 => one,
            _ => self.gcd(polynomial, &polynomial.derivative(variable), variable),
        };
        let found = precisions().find_map(|bits| self.isolated(polynomial, &repeated, bits));
        let mut roots = found.expect("it is endless");
        // A multiple root needs a polynomial of which it is a simple one.
        for mut multiple in self.roots(&repeated, factor) {
            let place = (0..).find_map(|round| {
                self.refine(&mut multiple, 8 << round);
                roots.iter().position(|r| r.low() <= multiple.low() && multiple.high() <= r.high())
            });
            roots[place.expect("it is endless")] = multiple;
        }
        roots
    }

    /// The roots of the quotient by a divisor, as roots of the polynomial. Fails if a real one is
    /// multiple, or the precision is too low to tell.
    fn isolated(
        &mut self,
        polynomial: &MPoly,
        divisor: &MPoly,
        precision: u64,
    ) -> Option<Vec<Root>> {
        let variable = self.dimension();
        let [top, bottom] =
            [polynomial, divisor].map(|p| self.coefficients(p, variable, precision));
        let intervals = isolate(&quotient(top, &bottom, precision)?, precision)?;
        let shared = Arc::new(polynomial.clone());
        let root = |(low, high)| Tower { polynomial: Arc::clone(&shared), variable, low, high };
        Some(intervals.into_iter().map(root).map(Root::Tower).collect())
    }

    /// Narrows the interval of a root over this point, or over its start, to at most `2^-bits`.
    pub fn refine(&mut self, root: &mut Root, bits: i64) {
        let root = match root {
            Root::Plain(root) => return root.refine_to(bits),
            Root::Tower(root) => root,
        };
        let width = Rat::dyadic(&Int::from(1), -bits);
        let mut precision = (bits.max(32) as u64 + 32).next_power_of_two();
        while &root.high - &root.low > width {
            let coefficients = self.coefficients(&root.polynomial, root.variable, precision);
            let terms = coefficients.iter().zip(0..).skip(1);
            let slopes: Vec<Ball> = terms.map(|(c, i)| c.scaled(&i.into(), precision)).collect();
            while &root.high - &root.low > width
                && root.narrow(&coefficients, &slopes, precision, bits)
            {}
            precision *= 2;
        }
    }

    /// Compares roots over this point. Equal ones both get the simplest polynomial that is known.
    pub fn compare(&mut self, a: &mut Root, b: &mut Root) -> Ordering {
        let width = match (&mut *a, &mut *b) {
            (Root::Plain(a), Root::Plain(b)) => return compare_plain(a, b),
            (Root::Tower(root), _) | (_, Root::Tower(root)) => root.polynomial.variable_count(),
        };
        let mut bits = EXACT_TEST_AT / 4;
        loop {
            if a.high() <= b.low() {
                return Ordering::Less;
            }
            if b.high() <= a.low() {
                return Ordering::Greater;
            }
            if bits == 4 * EXACT_TEST_AT
                && let Some(common) = self.common_root(a, b, width)
            {
                (*a, *b) = (common.clone(), common);
                return Ordering::Equal;
            }
            self.refine(a, bits);
            self.refine(b, bits);
            bits *= 4;
        }
    }

    /// How a coordinate compares with each root, ascending, of a polynomial that ends in its variable.
    pub fn sides(&mut self, polynomial: &MPoly, variable: usize) -> Vec<Ordering> {
        let later = self.split_off(variable);
        let mut value = later.coordinates[0].root.clone();
        let fibre = self.trimmed(self.specialised(polynomial), variable);
        let mut roots = self.roots(&fibre, false);
        let mut sides = Vec::from_iter(roots.iter_mut().map(|root| self.compare(&mut value, root)));
        sides.sort_by(|a, b| b.cmp(a));
        self.append(later);
        sides
    }

    /// Their value, if two roots with overlapping intervals are equal.
    fn common_root(&mut self, a: &Root, b: &Root, width: usize) -> Option<Root> {
        let variable = self.dimension();
        let (p, q) = (a.polynomial(width, variable), b.polynomial(width, variable));
        for (root, other) in [(a, &q), (b, &p)] {
            if let Some(value) = root.as_rational() {
                let rest = other.specialised(variable, std::slice::from_ref(value));
                return self.vanishes(&rest).then(|| root.clone());
            }
        }
        // Each end of the overlap is an end of one interval, and so is no root of the gcd.
        let (low, high) = (a.low().max(b.low()), a.high().min(b.high()));
        let common = self.gcd(&p, &q, variable);
        self.changes_sign(&common, variable, &low, &high).then(|| {
            let plain = [a, b].into_iter().find(|root| {
                matches!(root, Root::Plain(r) if r.polynomial().degree() == common.degree(variable))
            });
            let tower = || Root::Tower(Tower { polynomial: Arc::new(common), variable, low, high });
            plain.cloned().unwrap_or_else(tower)
        })
    }

    /// A simple rational well inside the gap between two roots, of which `left` is the lesser.
    pub fn rational_between(&mut self, left: &mut Root, right: &mut Root) -> Rat {
        loop {
            let (from, to) = (left.high(), right.low());
            let (gap, widths) = (&to - &from, (from.clone() - &left.low(), right.high() - &to));
            let (wider, width) =
                if widths.0 > widths.1 { (&mut *left, widths.0) } else { (&mut *right, widths.1) };
            if width < gap {
                let margin = gap * &Rat::dyadic(&Int::from(1), -3);
                return Rat::simplest_between(&(from + &margin), &(to - &margin));
            }
            let bits = width.denominator().bits() as i64 - width.numerator().bits() as i64;
            self.refine(wider, bits + 3);
        }
    }
}

fn compare_plain(a: &mut RealRoot, b: &mut RealRoot) -> Ordering {
    let order = a.compare(b);
    if order.is_eq() {
        let (simpler, other) =
            if a.polynomial().degree() <= b.polynomial().degree() { (a, b) } else { (b, a) };
        other.clone_from(simpler);
    }
    order
}

impl Tower {
    /// Cuts off part of the interval, by an interval Newton step or else by a sign. False if the
    /// precision allows neither. `goal` only keeps the ends short.
    fn narrow(
        &mut self,
        coefficients: &[Ball],
        slopes: &[Ball],
        precision: u64,
        goal: i64,
    ) -> bool {
        effort::spend((20 + 4 * coefficients.len() as u64) * product_cost(precision));
        let width = &self.high - &self.low;
        let share = |eighths: i64| &width * &Rat::dyadic(&Int::from(eighths), -3);
        let value = |x: &Rat| Ball::rational(x, precision).horner(coefficients, precision);
        let middle = share(4) + &self.low;
        let at_middle = value(&middle);
        let slope = Ball::around(&self.low, &self.high, precision).horner(slopes, precision);
        let step = at_middle.over(&slope, precision);
        let newton = Ball::rational(&middle, precision).minus(&step, precision);
        if let Some((low, high)) = newton.outer_bounds(goal + 8) {
            let (low, high) = (low.max(self.low.clone()), high.min(self.high.clone()));
            if &high - &low <= share(4) {
                (self.low, self.high) = (low, high);
                return true;
            }
        }
        let Some(left) = value(&self.low).sign() else { return false };
        // The middle may be the root itself.
        let known = at_middle.sign().map(|sign| (middle, sign)).or_else(|| {
            let other = share(3) + &self.low;
            value(&other).sign().map(|sign| (other, sign))
        });
        let Some((cut, sign)) = known else { return false };
        *if sign == left { &mut self.low } else { &mut self.high } = cut;
        true
    }
}

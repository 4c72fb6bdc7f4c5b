//! Rational coordinates on a product of ellipsoids, such as a torus or a sphere.
//!
//! The line through a rational point P of a quadric g in direction d meets it once more, at
//! P - d (∇g(P) · d) / Q(d), where Q is the quadratic part of g. With one entry of d fixed at 1 the
//! others are coordinates on a dense open part of the quadric.

use crate::{
    Error,
    arith::{Int, MPoly, Place, Rat, RealRoot},
    cad::open::{Arrangement, Axis},
    methods::vqe::check::Variety,
    random::Random,
    task::Context,
};

pub(in crate::methods::vqe) struct Chart {
    unknowns: usize,
    factors: Vec<Factor>,
}

/// One equation, in unknowns of its own.
pub(in crate::methods::vqe) struct Factor {
    /// The last is one along which the equation changes at P.
    pub unknowns: Vec<usize>,
    /// P, in those unknowns.
    base: Vec<Rat>,
    /// The gradient there. An equation in one unknown has no other point, and gets 0 with Q = 1.
    normal: Vec<Rat>,
    /// Q, which is positive definite.
    quadratic: MPoly,
}

impl Chart {
    /// `None` unless the variety is such a product, with an evident rational point on each factor.
    pub fn new(variety: &Variety) -> Option<Self> {
        let n = variety.dimension;
        let factors: Vec<Factor> =
            variety.equations.iter().map(Factor::new).collect::<Option<_>>()?;
        let owners =
            |i: usize| factors.iter().filter(|factor| factor.unknowns.contains(&i)).count();
        (0..n).all(|i| owners(i) == 1).then_some(Self { unknowns: n, factors })
    }

    pub fn dimension(&self) -> usize {
        self.unknowns - self.factors.len()
    }

    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// P, on every factor.
    pub fn base(&self) -> Vec<Rat> {
        let mut point = vec![Rat::default(); self.unknowns];
        for factor in &self.factors {
            factor.unknowns.iter().zip(&factor.base).for_each(|(&i, p)| point[i] = p.clone());
        }
        point
    }

    /// The point in any direction that is not 0 on a factor.
    pub fn point_along(&self, direction: &[Rat]) -> Vec<Rat> {
        let mut point = self.base();
        self.factors.iter().for_each(|factor| factor.leave_base(direction, &mut point));
        point
    }

    /// The direction of a point. `is_at_base` tells which of its coordinates are exactly those of P.
    /// An ellipse reaches P along its tangent; other factors get the direction 0 there.
    pub fn direction_to(&self, x: &[Rat], mut is_at_base: impl FnMut(usize) -> bool) -> Vec<Rat> {
        let mut direction = Vec::from_iter(x.iter().zip(self.base()).map(|(x, p)| x - &p));
        for factor in &self.factors {
            if let ([i, j], [u, v]) = (&factor.unknowns[..], &factor.normal[..])
                && is_at_base(*i)
                && is_at_base(*j)
            {
                (direction[*i], direction[*j]) = (v.clone(), -u);
            }
        }
        direction
    }

    /// A rational point of the variety near `x`: the simpler, the fewer `bits` of it are kept.
    pub fn point_near(&self, x: &[f64], bits: u32) -> Option<Vec<Rat>> {
        let tolerance = Rat::dyadic(&Int::from(1), -i64::from(bits));
        let mut point = self.base();
        for factor in &self.factors {
            let offsets = factor
                .unknowns
                .iter()
                .zip(&factor.base)
                .map(|(&i, p)| Some(Rat::from_f64(x[i])? - p));
            let offsets: Vec<Rat> = offsets.collect::<Option<_>>()?;
            let last = offsets.last()?;
            let size = factor.base.iter().map(Rat::abs).max()?;
            if last.sign().is_eq() || offsets.iter().all(|offset| offset.abs() < &tolerance * &size)
            {
                continue;
            }
            let mut direction = vec![Rat::from(1); self.unknowns];
            for (&i, offset) in factor.free().iter().zip(&offsets) {
                let slope = offset / last;
                let slack = (slope.abs() + &Rat::from(1)) * &tolerance;
                direction[i] = Rat::simplest_between(&(&slope - &slack), &(&slope + &slack));
            }
            factor.leave_base(&direction, &mut point);
        }
        Some(point)
    }

    /// A point of the variety with `f > 0`, if there is one. Such points form an open set, which
    /// therefore meets the chart in an open cell.
    pub fn positive_point(
        &self,
        f: &MPoly,
        random: &mut Random,
    ) -> Result<Option<Vec<Rat>>, Error> {
        let (n, free) = (self.unknowns, self.factors.iter().flat_map(Factor::free));
        let coordinates = Vec::from_iter(free.copied());
        let mut direction = vec![MPoly::constant(n, 1); n];
        coordinates.iter().for_each(|&i| direction[i] = MPoly::variable(n, i));
        let pulled = self.factors.iter().fold(f.clone(), |f, factor| {
            let (numerators, denominator) = factor.along(&direction);
            f.substituted(&factor.unknowns, &numerators, &denominator)
        });
        let pulled = pulled.reordered(&coordinates);
        let polynomials = pulled.factors().into_iter().map(|(p, _)| p).collect();
        let arrangement = Arrangement { axes: vec![Axis::Plain; coordinates.len()], polynomials };
        let samples = Context::inline(random, |context| arrangement.samples(context))?;
        let point = |sample: Vec<Rat>| {
            let mut direction = vec![Rat::from(1); n];
            coordinates.iter().zip(sample).for_each(|(&i, t)| direction[i] = t);
            self.point_along(&direction)
        };
        Ok(samples.into_iter().find(|sample| pulled.sign_at(sample).is_gt()).map(point))
    }
}

impl Factor {
    fn new(g: &MPoly) -> Option<Self> {
        let (n, mut unknowns) = (g.variable_count(), Vec::from_iter(g.variables()));
        if !matches!((g.total_degree(), unknowns.len()), (1, 1) | (2, 2..)) {
            return None;
        }
        // A factor of a compact variety with a smooth real point is an ellipsoid. So Q is definite,
        // and positive once its leading term, which is a square, is.
        let is_negative = g.leading_form(n).coefficients()[0].sign().is_lt();
        let g = if is_negative { -g } else { g.clone() };
        let point = rational_point(&g, &unknowns)?;
        let gradient: Vec<Rat> = (0..n).map(|i| g.derivative(i).value_at(&point)).collect();
        unknowns.sort_by_key(|&i| gradient[i].sign().is_ne());
        let own = |all: &[Rat]| Vec::from_iter(unknowns.iter().map(|&i| all[i].clone()));
        let (normal, quadratic) = match unknowns.len() {
            1 => (vec![Rat::default()], MPoly::constant(n, 1)),
            _ => (own(&gradient), g.leading_form(n)),
        };
        Some(Self { base: own(&point), normal, quadratic, unknowns })
    }

    /// The unknowns whose entries of d are coordinates, while that of the last is 1.
    fn free(&self) -> &[usize] {
        &self.unknowns[..self.unknowns.len() - 1]
    }

    /// Moves this factor's unknowns from P to the other point in a direction.
    fn leave_base(&self, direction: &[Rat], point: &mut [Rat]) {
        let products = self.unknowns.iter().zip(&self.normal).map(|(&i, c)| &direction[i] * c);
        let slope = products.fold(Rat::default(), |sum, product| sum + &product);
        let share = slope / &self.quadratic.value_at(direction);
        self.unknowns.iter().for_each(|&i| point[i] = &point[i] - &(&direction[i] * &share));
    }

    /// The same point as numerators over a denominator, for a direction whose entries are polynomials
    /// in a ring that starts with the unknowns. The denominator is positive unless the direction is 0.
    pub fn along(&self, direction: &[MPoly]) -> (Vec<MPoly>, MPoly) {
        let all = direction[0].variable_count();
        let numbers = self.base.iter().chain(&self.normal);
        let scale = numbers.fold(Int::from(1), |scale, x| scale.lcm(x.denominator()));
        let whole = |x: &Rat| (x * &Rat::from(scale.clone())).floor();
        let entries = Vec::from_iter(self.unknowns.iter().map(|&i| direction[i].clone()));
        let one = MPoly::constant(all, 1);
        let quadratic = self.quadratic.resized(all).substituted(&self.unknowns, &entries, &one);
        let products = entries.iter().zip(&self.normal).map(|(d, c)| d.scaled(&whole(c)));
        let slope = products.fold(MPoly::constant(all, 0), |sum, product| sum + &product);
        let numerator = |(d, p): (&MPoly, &Rat)| quadratic.scaled(&whole(p)) - &(d * &slope);
        (entries.iter().zip(&self.base).map(numerator).collect(), quadratic.scaled(&scale))
    }
}

/// Looks on lines parallel to an axis, through the origin and through small points.
fn rational_point(g: &MPoly, unknowns: &[usize]) -> Option<Vec<Rat>> {
    let on_line = |axis: usize, others: i64| {
        let mut point = vec![Rat::from(others); g.variable_count()];
        let line = g
            .specialised(0, &point[..axis])
            .specialised(axis + 1, &point[axis + 1..])
            .to_univariate(axis);
        let mut roots = line.factors().into_iter().flat_map(|(factor, _)| RealRoot::all(&factor));
        point[axis] = roots.find_map(|root| match root.place() {
            Place::Exact(value) => Some(value.clone()),
            Place::Between { .. } => None,
        })?;
        Some(point)
    };
    [0, 1, -1, 2, -2]
        .into_iter()
        .find_map(|others| unknowns.iter().find_map(|&axis| on_line(axis, others)))
}

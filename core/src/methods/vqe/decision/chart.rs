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
    /// The entry of d for the last of them is 1.
    pub unknowns: Vec<usize>,
    base: Vec<Rat>,
    /// The gradient there.
    normal: Vec<Rat>,
    /// Unknown `unknowns[i]` is `numerators[i] / denominator`, with variable `j` standing for the
    /// entry of d for unknown `j`. The denominator is positive everywhere.
    numerators: Vec<MPoly>,
    denominator: MPoly,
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
        let scale = direction.iter().fold(Int::from(1), |scale, x| scale.lcm(x.denominator()));
        let whole = |x: &Rat| MPoly::constant(self.unknowns, (x * &scale.clone().into()).floor());
        let (direction, mut point) = (Vec::from_iter(direction.iter().map(whole)), self.base());
        for factor in &self.factors {
            let (numerators, denominator) = factor.along(&direction);
            for (&i, numerator) in factor.unknowns.iter().zip(numerators) {
                point[i] = numerator.value_at(&point) / &denominator.value_at(&point);
            }
        }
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
        let mut point = vec![Rat::default(); self.unknowns];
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
                factor.unknowns.iter().zip(&factor.base).for_each(|(&i, p)| point[i] = p.clone());
                continue;
            }
            let mut direction = vec![Rat::default(); self.unknowns];
            for (&i, offset) in factor.unknowns.iter().zip(&offsets) {
                let slope = offset / last;
                let slack = (slope.abs() + &Rat::from(1)) * &tolerance;
                direction[i] = Rat::simplest_between(&(&slope - &slack), &(&slope + &slack));
            }
            factor.place(&direction, &mut point);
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
        let pulled = self.factors.iter().fold(f.clone(), |f, factor| {
            f.substituted(&factor.unknowns, &factor.numerators, &factor.denominator)
        });
        let coordinates: Vec<usize> = self
            .factors
            .iter()
            .flat_map(|f| &f.unknowns[..f.unknowns.len() - 1])
            .copied()
            .collect();
        let polynomials =
            pulled.reordered(&coordinates).factors().into_iter().map(|(p, _)| p).collect();
        let arrangement = Arrangement { axes: vec![Axis::Plain; coordinates.len()], polynomials };
        let samples = Context::inline(random, |context| arrangement.samples(context))?;
        let point = |sample: Vec<Rat>| {
            let (mut direction, mut point) =
                (vec![Rat::default(); self.unknowns], vec![Rat::default(); self.unknowns]);
            coordinates.iter().zip(sample).for_each(|(&i, t)| direction[i] = t);
            pulled.sign_at(&direction).is_gt().then(|| {
                self.factors.iter().for_each(|factor| factor.place(&direction, &mut point));
                point
            })
        };
        Ok(samples.into_iter().find_map(point))
    }
}

impl Factor {
    fn new(g: &MPoly) -> Option<Self> {
        let n = g.variable_count();
        let mut unknowns: Vec<usize> = (0..n).filter(|&i| g.degree(i) > 0).collect();
        if !matches!((g.total_degree(), unknowns.len()), (1, 1) | (2, 2..)) {
            return None;
        }
        let point = rational_point(g, &unknowns)?;
        let gradient: Vec<Rat> = (0..n).map(|i| g.derivative(i).value_at(&point)).collect();
        unknowns.sort_by_key(|&i| gradient[i].sign().is_ne());
        let base: Vec<Rat> = unknowns.iter().map(|&i| point[i].clone()).collect();
        let normal: Vec<Rat> = unknowns.iter().map(|&i| gradient[i].clone()).collect();
        let scale =
            point.iter().chain(&gradient).fold(Int::from(1), |scale, x| scale.lcm(x.denominator()));
        let whole = |x: &Rat| (x * &Rat::from(scale.clone())).floor();
        if let [value] = &base[..] {
            let numerators = vec![MPoly::constant(n, whole(value))];
            return Some(Self {
                unknowns,
                base,
                normal,
                numerators,
                denominator: MPoly::constant(n, scale),
            });
        }
        // The variety is compact, smooth and not empty, so this quadric is an ellipsoid and Q is definite.
        let (&last, free) = unknowns.split_last()?;
        let quadratic = MPoly::new(
            n,
            g.terms().filter(|(e, _)| e.iter().sum::<u32>() == 2).map(|(e, c)| (e, c.clone())),
        );
        let q = quadratic.specialised(last, &[Rat::from(1)]);
        let entry =
            |i: usize| if i == last { MPoly::constant(n, 1) } else { MPoly::variable(n, i) };
        let slope = free
            .iter()
            .chain([&last])
            .fold(MPoly::constant(n, 0), |sum, &i| sum + &entry(i).scaled(&whole(&gradient[i])));
        let sign = Int::from(q.sign_at(&vec![Rat::default(); n]) as i64);
        let numerator =
            |&i: &usize| (q.scaled(&whole(&point[i])) - &(entry(i) * &slope)).scaled(&sign);
        let numerators = unknowns.iter().map(numerator).collect();
        Some(Self { unknowns, base, normal, numerators, denominator: q.scaled(&(scale * &sign)) })
    }

    /// The numerators and the denominator for a direction whose entries are polynomials, in a ring
    /// that starts with the unknowns. The denominator is positive unless the direction is 0.
    pub fn along(&self, direction: &[MPoly]) -> (Vec<MPoly>, MPoly) {
        let (&last, free) = self.unknowns.split_last().expect("a factor has an unknown");
        let entries = Vec::from_iter(free.iter().map(|&i| direction[i].clone()));
        let homogeneous = |p: &MPoly| {
            let wide = p.resized(direction[last].variable_count());
            let padding = direction[last].pow(2 - p.total_degree());
            wide.substituted(free, &entries, &direction[last]) * &padding
        };
        (self.numerators.iter().map(homogeneous).collect(), homogeneous(&self.denominator))
    }

    /// Sets this factor's unknowns in `point`.
    fn place(&self, direction: &[Rat], point: &mut [Rat]) {
        let denominator = self.denominator.value_at(direction);
        for (&i, numerator) in self.unknowns.iter().zip(&self.numerators) {
            point[i] = numerator.value_at(direction) / &denominator;
        }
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

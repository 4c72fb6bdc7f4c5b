//! Unit cubes that cover the variety and the space of parameters, infinity included.

use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly, Rat},
    cad::open::{Axis, Sample},
    methods::vqe::{
        Instance,
        decision::{Chart, Factor},
    },
};

/// Coordinates are trusted if what they are divided by exceeds `2^-this`.
pub(super) const LEAST_SIZE: i64 = 40;

/// A part of the variety: a box of directions for each factor of its [`Chart`].
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Cube {
    /// The direction's entry for each unknown: 1, or a coordinate that runs between two values.
    entries: Vec<Option<[Rat; 2]>>,
    /// If `f` vanishes at the origin for all parameters, that corner is blown up: each coordinate
    /// but this one is a share of it.
    lead: Option<usize>,
}

impl Cube {
    pub fn cover(chart: &Chart, instance: &Instance) -> Vec<Self> {
        let mut cubes = vec![Self { entries: vec![None; instance.dimension()], lead: None }];
        for Factor { unknowns, .. } in chart.factors() {
            let face = |fixed: &usize| {
                let moving = unknowns.iter().filter(|&i| i != fixed);
                moving.fold(cubes.clone(), |cubes, &i| {
                    let sides = [1, -1].map(|end| [Rat::default(), Rat::from(end)]);
                    cubes.iter().flat_map(|cube| sides.clone().map(|s| cube.with(i, s))).collect()
                })
            };
            cubes = unknowns.iter().flat_map(face).collect();
        }
        // The claim `f < 0` fails where `f` vanishes, so no corner may be left out of it.
        let is_pinched = |x: &[Rat]| !instance.strict && instance.f_above(x).is_zero();
        cubes.into_iter().flat_map(|cube| cube.blown_up(chart, &is_pinched)).collect()
    }

    fn with(&self, unknown: usize, side: [Rat; 2]) -> Self {
        let mut other = self.clone();
        other.entries[unknown] = Some(side);
        other
    }

    /// The unknowns whose entries are the coordinates, with their sides.
    fn sides(&self) -> Vec<(usize, &[Rat; 2])> {
        self.entries.iter().enumerate().filter_map(|(i, side)| Some((i, side.as_ref()?))).collect()
    }

    pub fn dimension(&self) -> usize {
        self.sides().len()
    }

    /// Halves the cube until no part has two pinched corners.
    fn blown_up(self, chart: &Chart, is_pinched: &impl Fn(&[Rat]) -> bool) -> Vec<Self> {
        /// Beyond this, `f` may vanish along a whole curve.
        const SHORTEST_SIDE: i64 = -2;
        let sides = self.sides();
        let point = |corner: usize| {
            let mut direction = vec![Rat::from(1); self.entries.len()];
            for (k, &(i, side)) in sides.iter().enumerate() {
                direction[i] = side[corner >> k & 1].clone();
            }
            chart.point_along(&direction)
        };
        let pinched = Vec::from_iter((0..1 << sides.len()).filter(|&c| is_pinched(&point(c))));
        match pinched[..] {
            [corner] => {
                let turned = sides.iter().enumerate().filter(|(k, _)| corner >> k & 1 == 1);
                let cube = turned.fold(self.clone(), |cube, (_, &(i, [from, to]))| {
                    cube.with(i, [to.clone(), from.clone()])
                });
                (0..sides.len()).map(|lead| Self { lead: Some(lead), ..cube.clone() }).collect()
            }
            [first, second, ..] => {
                let (i, [from, to]) = sides[(first ^ second).trailing_zeros() as usize];
                if (to - from).abs() <= Rat::dyadic(&Int::from(1), SHORTEST_SIDE) {
                    return vec![self];
                }
                let middle = (from + to) / &Rat::from(2);
                let halves = [[from.clone(), middle.clone()], [middle, to.clone()]];
                halves
                    .into_iter()
                    .flat_map(|h| self.with(i, h).blown_up(chart, is_pinched))
                    .collect()
            }
            [] => vec![self],
        }
    }

    /// `f` and its derivatives, in the coordinates and then the parameters.
    pub fn pulled(&self, chart: &Chart, f: &MPoly) -> Derivatives {
        let (n, all, sides) = (self.entries.len(), f.variable_count(), self.sides());
        let scale = sides.iter().flat_map(|(_, side)| *side).map(Rat::denominator).max();
        let scale = Rat::from(scale.cloned().unwrap_or_else(|| Int::from(1)));
        let whole = |x: &Rat| MPoly::constant(all, (x * &scale).floor());
        let entry = |(i, side): (usize, &Option<[Rat; 2]>)| match side {
            Some([from, to]) => whole(&(to - from)) * &MPoly::variable(all, i) + &whole(from),
            None => whole(&Rat::from(1)),
        };
        let direction = Vec::from_iter(self.entries.iter().enumerate().map(entry));
        let (mut value, mut weights) = (f.clone(), Vec::new());
        for factor in chart.factors() {
            let (numerators, denominator) = factor.along(&direction);
            let degree = |(e, _): (Vec<u32>, _)| factor.unknowns.iter().map(|&i| e[i]).sum::<u32>();
            let power = value.terms().map(degree).max().unwrap_or(0);
            value = value.substituted(&factor.unknowns, &numerators, &denominator);
            weights.push((factor, denominator, Int::from(i64::from(power))));
        }
        // `f` is `value` over powers of the denominators.
        let slope = |i: usize| {
            let own = weights.iter().find(|(factor, ..)| factor.unknowns.contains(&i));
            let (_, denominator, power) = own.expect("each unknown has a factor");
            value.derivative(i) * denominator - &(denominator.derivative(i).scaled(power) * &value)
        };
        let slopes = Vec::from_iter(sides.iter().map(|&(i, _)| slope(i)));
        let bends = Vec::from_iter(sides.iter().zip(&slopes).map(|(&(i, _), p)| p.derivative(i)));
        let (m, kept) = (sides.len(), Vec::from_iter(sides.iter().map(|&(i, _)| i).chain(n..all)));
        let placed = |p: &MPoly| {
            let p = p.map_exponents(kept.len(), |old| {
                let mut exponents = Vec::from_iter(kept.iter().map(|&i| old[i]));
                if let Some(lead) = self.lead {
                    exponents[lead] = exponents[..m].iter().sum();
                }
                exponents
            });
            without_powers(&p, |axis| axis >= m || Some(axis) == self.lead)
        };
        Derivatives {
            stationary: [&value].into_iter().chain(&slopes).map(placed).collect(),
            bends: bends.iter().map(placed).collect(),
        }
    }

    /// The coordinates of the point with about this direction, unless rounding could matter.
    pub fn coordinates(&self, chart: &Chart, direction: &[Rat]) -> Option<Vec<Rat>> {
        let is_large = |x: &Rat| x.abs() > Rat::dyadic(&Int::from(1), -LEAST_SIZE);
        let coordinate = |(i, [from, to]): (usize, &[Rat; 2])| {
            let factor = chart.factors().iter().find(|factor| factor.unknowns.contains(&i))?;
            let unit = &direction[*factor.unknowns.iter().find(|&&j| self.entries[j].is_none())?];
            is_large(unit).then(|| (&direction[i] / unit - from) / &(to - from))
        };
        let plain = self.sides().into_iter().map(coordinate).collect::<Option<Vec<Rat>>>()?;
        let Some(lead) = self.lead else { return Some(plain) };
        let share = |(k, x): (usize, &Rat)| if k == lead { x.clone() } else { x / &plain[lead] };
        is_large(&plain[lead]).then(|| plain.iter().enumerate().map(share).collect())
    }
}

/// Each is divided by what is positive off the planes of the parameters and off a pinched corner.
pub(super) struct Derivatives {
    /// `f`, and its derivative along each coordinate.
    pub stationary: Vec<MPoly>,
    /// The signs of its second derivatives, where the first vanish.
    pub bends: Vec<MPoly>,
}

/// Divided by the highest powers of the chosen variables that go into it.
pub(super) fn without_powers(p: &MPoly, is_chosen: impl Fn(usize) -> bool) -> MPoly {
    let least = |a: Vec<u32>, b: Vec<u32>| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
    let common = p.terms().map(|(exponents, _)| exponents).reduce(least).unwrap_or_default();
    let lowered = |(i, e): (usize, u32)| if is_chosen(i) { e - common[i] } else { e };
    p.map_exponents(p.variable_count(), |own| own.into_iter().enumerate().map(lowered).collect())
}

/// A part of one orthant of the parameters. With `s` the scale, parameter `i` is `±s u[i]` nearby.
/// Far away the largest is `±s / u[far]`, and each other one is `±s u[i] / u[far]`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct View {
    /// `±s` for each parameter.
    scales: Vec<i64>,
    far: Option<usize>,
}

impl View {
    /// Only the positive half of a symmetric axis is covered.
    pub fn cover(axes: &[Axis], scale: i64) -> Vec<Self> {
        let orthants = axes.iter().fold(vec![Vec::new()], |orthants, axis| {
            let ends = if *axis == Axis::Symmetric { &[scale][..] } else { &[scale, -scale] };
            orthants
                .iter()
                .flat_map(|own| ends.iter().map(|&s| [&own[..], &[s]].concat()))
                .collect()
        });
        let places = || [None].into_iter().chain((0..axes.len()).map(Some));
        let views =
            |scales: Vec<i64>| places().map(move |far| Self { scales: scales.clone(), far });
        orthants.into_iter().flat_map(views).collect()
    }

    /// A polynomial whose last variables are the parameters, in `u`. It keeps its sign where `u > 0`.
    pub fn of(&self, p: &MPoly) -> MPoly {
        let first = p.variable_count() - self.scales.len();
        let degree = |exponents: &[u32]| exponents[first..].iter().sum::<u32>();
        let highest = p.terms().map(|(exponents, _)| degree(&exponents)).max().unwrap_or(0);
        let term = |(mut exponents, c): (Vec<u32>, &Int)| {
            let powers = self.scales.iter().zip(&exponents[first..]);
            let c = powers.fold(c.clone(), |c, (&s, &e)| c * &Int::from(s).pow(e));
            if let Some(far) = self.far {
                exponents[first + far] = highest - degree(&exponents);
            }
            (exponents, c)
        };
        without_powers(&MPoly::new(p.variable_count(), p.terms().map(term)), |i| i >= first)
    }

    /// The parameters at a point with `u > 0`.
    pub fn parameters(&self, u: &[Rat]) -> Sample {
        let parameter = |(i, &s): (usize, &i64)| match self.far {
            None => Rat::from(s) * &u[i],
            Some(far) if far == i => Rat::from(s) / &u[far],
            Some(far) => Rat::from(s) * &u[i] / &u[far],
        };
        self.scales.iter().enumerate().map(parameter).collect()
    }
}

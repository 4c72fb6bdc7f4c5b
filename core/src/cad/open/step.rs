//! One projection and one lifting, for callers that sample the base in a way of their own.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Axis, lifting::stack};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::eliminant::{self, Eliminant},
    random::Random,
    task::{Context, Flow, Work},
};

/// How many earlier points with the same signs a point is tried against, before it is kept.
const NEIGHBOURS: usize = 12;

/// The distinct factors, irreducible or else in one variable and square-free.
pub(crate) fn factors(context: &mut Context, polynomials: &[MPoly]) -> Flow<Vec<MPoly>> {
    let wanted: Vec<Eliminant> = polynomials.iter().cloned().map(Eliminant::Given).collect();
    let found = context.scoped("factor", |context| eliminant::factors(context, 0, &wanted))?;
    Ok(found.into_iter().flatten().collect::<BTreeSet<MPoly>>().into_iter().collect())
}

/// A projection along one variable, before it is computed.
#[derive(Serialize, Deserialize)]
pub(crate) struct Shadow {
    pub variable: usize,
    pub cost: f64,
    /// Each with the variables that stand for their squares in it.
    eliminants: Vec<(Eliminant, Vec<bool>)>,
}

impl Shadow {
    pub fn new(factors: &[MPoly], variable: usize) -> Self {
        let (above, beside): (Vec<&MPoly>, Vec<&MPoly>) =
            factors.iter().partition(|p| p.degree(variable) > 0);
        let given = |p: MPoly| {
            let even = vec![false; p.variable_count()];
            (Eliminant::Given(p), even)
        };
        let mut eliminants: Vec<_> = beside.into_iter().cloned().map(given).collect();
        for (i, &p) in above.iter().enumerate() {
            eliminants.push(given(p.leading_coefficient(variable)));
            let ([own], even) = in_squares([p]);
            eliminants.extend(even[variable].then(|| given(p.coefficient(variable, 0))));
            eliminants.push((Eliminant::Discriminant(own), even));
            for &q in &above[..i] {
                let ([p, q], even) = in_squares([p, q]);
                eliminants.push((Eliminant::Resultant(p, q), even));
            }
        }
        let cost = eliminants.iter().map(|(eliminant, _)| eliminant.cost(variable)).sum();
        Self { variable, cost, eliminants }
    }

    /// Where none of these vanishes, the real roots above keep their number and order.
    pub fn factors(&self, context: &mut Context) -> Flow<Vec<MPoly>> {
        let wanted: Vec<Eliminant> = self.eliminants.iter().map(|(own, _)| own.clone()).collect();
        let found = eliminant::factors(context, self.variable, &wanted)?;
        let mut all = BTreeSet::new();
        for (list, (_, even)) in found.iter().zip(&self.eliminants) {
            let doubled =
                |e: Vec<u32>| e.iter().zip(even).map(|(e, &even)| e << u32::from(even)).collect();
            all.extend(list.iter().map(|p| p.map_exponents(even.len(), doubled)));
        }
        context.scoped("squares", |context| factors(context, &Vec::from_iter(all)))
    }
}

/// Halves the exponents of the variables that have only even ones, and says which those are.
fn in_squares<const N: usize>(polynomials: [&MPoly; N]) -> ([MPoly; N], Vec<bool>) {
    let mut even = vec![true; polynomials[0].variable_count()];
    for (exponents, _) in polynomials.iter().flat_map(|p| p.terms()) {
        even.iter_mut().zip(exponents).for_each(|(even, e)| *even &= e % 2 == 0);
    }
    let halved = |e: Vec<u32>| e.iter().zip(&even).map(|(e, &even)| e >> u32::from(even)).collect();
    (polynomials.map(|p| p.map_exponents(even.len(), halved)), even)
}

/// Chooses the variable to project. Some factor must have one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Cheapest(pub Vec<MPoly>);

impl Work for Cheapest {
    const KIND: &str = "open.cheapest";
    type Output = Shadow;

    fn run(self, _: &mut Random) -> Result<Shadow, Error> {
        let used: BTreeSet<usize> = self.0.iter().flat_map(MPoly::variables).collect();
        let shadows = used.into_iter().rev().map(|variable| Shadow::new(&self.0, variable));
        Ok(shadows.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("a variable occurs"))
    }
}

/// Points between the roots of `factors` in a variable, above points of the base.
#[derive(Serialize, Deserialize)]
pub(crate) struct Raise {
    pub factors: Vec<MPoly>,
    pub variable: usize,
    /// One in each component between the `walls`.
    pub base: Vec<Vec<Rat>>,
    pub walls: Vec<MPoly>,
    /// The rest of the projection, which may vanish at a point of the base.
    pub avoided: Vec<MPoly>,
}

impl Work for Raise {
    const KIND: &str = "open.raise";
    type Output = Vec<Vec<Rat>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let jobs: Vec<_> = self.base.iter().map(|point| (point, random.fork())).collect();
        let above = |(point, mut random): (&Vec<Rat>, Random)| {
            let point = self.nudged(point, &mut random);
            let mut values: Vec<Option<&Rat>> = point.iter().map(Some).collect();
            values[self.variable] = None;
            let fibre = |p: &MPoly| p.partly_specialised(&values).to_univariate(self.variable);
            let roots =
                self.factors.iter().flat_map(|p| RealRoot::all(&fibre(p).square_free_part()));
            let placed = |x: Rat| {
                let mut raised = point.clone();
                raised[self.variable] = x;
                raised
            };
            Vec::from_iter(stack(roots.collect(), Axis::Plain).into_iter().map(placed))
        };
        Ok(thinned(&self.factors, jobs.into_par_iter().flat_map_iter(above).collect()))
    }
}

impl Raise {
    /// A point of the same component at which nothing avoided vanishes.
    fn nudged(&self, point: &[Rat], random: &mut Random) -> Vec<Rat> {
        let used: BTreeSet<usize> = self.avoided.iter().flat_map(MPoly::variables).collect();
        let mut moved = point.to_vec();
        for attempt in 0.. {
            if self.avoided.iter().all(|p| p.sign_at(&moved).is_ne())
                && are_joined(&self.walls, point, &moved)
            {
                break;
            }
            for &i in &used {
                let step = Int::from(random.within(-2 - attempt..=2 + attempt));
                moved[i] = &point[i] + &Rat::dyadic(&step, -attempt);
            }
        }
        moved
    }
}

/// Whether no polynomial is found to vanish on the segment, by a search that misses no zero. None may vanish at `from`.
pub(crate) fn are_joined(polynomials: &[MPoly], from: &[Rat], to: &[Rat]) -> bool {
    let is_clear = |p: &MPoly| is_free_of_roots(p.on_segment(from, to));
    from == to || polynomials.iter().all(is_clear)
}

/// Whether bisection shows that there is no root in (0, 1]. It gives up beside a multiple one.
fn is_free_of_roots(polynomial: UPoly) -> bool {
    const MOST_PARTS: usize = 200;
    let (one, mut parts) = (Int::from(1), vec![polynomial]);
    for _ in 0..MOST_PARTS {
        let Some(part) = parts.pop() else { return true };
        // The roots between 0 and 1 become the positive ones.
        let moved = part.reversed().shifted(&one);
        match moved.sign_changes() {
            changes if changes % 2 == 1 || moved.coefficients()[0].is_zero() => return false,
            0 => {}
            _ => {
                let left = part.stretched(-1);
                let right = left.shifted(&one);
                if right.coefficients()[0].sign() != left.coefficients()[0].sign() {
                    return false;
                }
                parts.extend([left, right]);
            }
        }
    }
    false
}

/// Drops points that a segment joins to a simpler one, without meeting a zero of the polynomials.
pub(crate) fn thinned(polynomials: &[MPoly], points: Vec<Vec<Rat>>) -> Vec<Vec<Rat>> {
    let signs = |point: &Vec<Rat>| Vec::from_iter(polynomials.iter().map(|p| p.sign_at(point)));
    let mut groups: BTreeMap<_, Vec<Vec<Rat>>> = BTreeMap::new();
    for (signs, point) in points.into_par_iter().map(|p| (signs(&p), p)).collect::<Vec<_>>() {
        groups.entry(signs).or_default().push(point);
    }
    let thin = |mut group: Vec<Vec<Rat>>| {
        let length = |x: &Rat| x.numerator().bits() + x.denominator().bits();
        group.sort_by_cached_key(|point| point.iter().map(length).sum::<u64>());
        let floats: Vec<Vec<f64>> =
            group.iter().map(|p| p.iter().map(Rat::to_f64).collect()).collect();
        let is_first = |&i: &usize| {
            let distance = |j: usize| {
                floats[i].iter().zip(&floats[j]).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
            };
            let mut near: Vec<(f64, usize)> = (0..i).map(|j| (distance(j), j)).collect();
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            !near
                .iter()
                .take(NEIGHBOURS)
                .any(|&(_, j)| are_joined(polynomials, &group[j], &group[i]))
        };
        (0..group.len())
            .into_par_iter()
            .filter(is_first)
            .map(|i| group[i].clone())
            .collect::<Vec<_>>()
    };
    groups.into_par_iter().flat_map_iter(|(_, group)| thin(group)).collect()
}

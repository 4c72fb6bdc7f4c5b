//! One projection and one lifting, for callers that sample the base in a way of their own.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Axis,
    lifting::stack,
    segment::{are_joined, thinned},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot},
    cad::eliminant::{self, Eliminant},
    random::Random,
    task::{Context, Flow, Work},
};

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

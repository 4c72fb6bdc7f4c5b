//! Steps 8 and 9 within a proved outer bound, with no decomposition of the long factors.
//!
//! In three parameters or more a decomposition of the whole boundary is out of reach long before
//! the boundary is. But the claim is false outside the [outer bound](super::outer), whose walls are few and
//! short. If that set is bounded, critical points find every component within it.

mod components;

use serde::{Deserialize, Serialize};

use super::{
    Posed, bounded, decision,
    interior::{Interior, WithBoundary},
    report, restored,
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::{self, Arrangement, Sample},
    effort,
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use components::Components;

/// Below this degree on the base line, a decomposition takes seconds.
const LEAST_BASE_DEGREE: f64 = 2e4;

/// A region that reaches further is taken to be unbounded.
const REACH: i64 = 1 << 12;

/// For the decompositions of the outer bound alone.
const EFFORT: u64 = 5000 * effort::MILLISECOND;

/// Whether a decomposition of the whole boundary may be out of reach.
pub(super) fn is_promising(boundary: &Arrangement) -> bool {
    let d = boundary.axes.len();
    d >= 3 && Arrangement::projected_degree(boundary.highest_degree(), d) >= LEAST_BASE_DEGREE
}

/// The answer, unless the whole boundary is to be decomposed after all.
pub(super) fn solve(
    context: &mut Context,
    posed: Posed,
    boundary: &Arrangement,
) -> Flow<Option<Formula>> {
    let Posed { names, instance, variety, assumption } = posed;
    context.begin("sample_points");
    let enclosed = context.run("enclose", || Enclose(WithBoundary::new(posed, boundary)))?;
    let Some(Enclosure { formula, walls }) = &*enclosed else { return Ok(None) };
    let found = context.run("components", || Components {
        walls: walls.clone(),
        region: Formula::all([formula.clone(), assumption.clone()]),
        parameters: instance.parameters.clone(),
        avoided: boundary.polynomials.clone(),
    })?;
    let Some(samples) = &*found else { return Ok(None) };
    let all = boundary.with(&walls.polynomials);
    context.scoped("inside", |context| {
        report::publish(context, names, |n| report::sample_points(samples, &all, instance, n));

        context.begin("decision");
        let verdicts = decision::decide(context, instance, variety, &all, samples)?;
        report::publish(context, names, |n| report::decision(samples, &verdicts, instance, n));

        context.begin("formula");
        let signs = context.run("signs", || Signs {
            walls: walls.clone(),
            samples: samples.clone(),
            truth: verdicts.iter().map(|verdict| verdict.holds).collect(),
            parameters: instance.parameters.clone(),
        })?;
        let Some(signs) = &*signs else { return Ok(None) };
        let answer = instance.answer(Formula::all([formula.clone(), signs.clone()]));
        report::publish(context, names, |names| report::formula(&answer, names));
        Ok(Some(answer))
    })
}

#[derive(Serialize, Deserialize)]
struct Enclose(WithBoundary);

#[derive(Serialize, Deserialize)]
struct Enclosure {
    /// A short form of the outer bound's interior, which is bounded under the assumption.
    formula: Formula,
    /// Its walls and the assumption's, and the factors of the boundary that may cut it.
    walls: Arrangement,
}

impl Work for Enclose {
    const KIND: &str = "vqe.enclose";
    type Output = Option<Enclosure>;

    fn run(self, random: &mut Random) -> Result<Option<Enclosure>, Error> {
        Ok(bounded(EFFORT, || self.enclosure(random)).flatten())
    }
}

impl Enclose {
    fn enclosure(self, random: &mut Random) -> Result<Option<Enclosure>, Error> {
        let Some(interior) = self.0.interior(random)? else { return Ok(None) };
        let (Interior { formula, region, walls, .. }, boundary) = (interior, self.0.boundary);
        let (axes, d, order) = (&boundary.axes, boundary.axes.len(), walls.best_order());
        let mut within = |cut: Arrangement| {
            let samples = Context::inline(random, |c| cut.reordered(&order).samples(c))?;
            let inside = samples.iter().map(|y| restored(y, &order)).filter(|y| region.contains(y));
            Ok::<_, Error>(Vec::from_iter(inside.map(|y| Arrangement::variables_at(axes, &y))))
        };
        if within(walls.clone())?.iter().flatten().any(|x| x.abs() >= Rat::from(REACH)) {
            return Ok(None);
        }
        // Whether a polynomial has one sign on the region. Its zeros there then separate nothing.
        let mut misses = |p: &MPoly| {
            let inside = within(walls.with(std::slice::from_ref(p)))?;
            let mut signs = Vec::from_iter(inside.iter().map(|y| p.sign_at(y)));
            signs.dedup();
            Ok::<_, Error>(signs.len() <= 1)
        };
        for (i, end) in (0..d).flat_map(|i| [(i, REACH), (i, -REACH)]) {
            if !misses(&(MPoly::variable(d, i) - &MPoly::constant(d, end)))? {
                return Ok(None);
            }
        }
        let mut cutting = Vec::new();
        for p in &boundary.polynomials {
            if p.total_degree() > 2 || !misses(p)? {
                cutting.push(p.clone());
            }
        }
        Ok(Some(Enclosure { formula, walls: walls.with(&cutting) }))
    }
}

#[derive(Serialize, Deserialize)]
struct Signs {
    walls: Arrangement,
    samples: Vec<Sample>,
    truth: Vec<bool>,
    parameters: Vec<Var>,
}

impl Work for Signs {
    const KIND: &str = "vqe.signs";
    /// `None` if a true and a false component have the same signs.
    type Output = Option<Formula>;

    fn run(self, _: &mut Random) -> Result<Option<Formula>, Error> {
        Ok(open::describe_by_signs(&self.walls, &self.samples, &self.truth, &self.parameters))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Enclose>(), runner::<Components>(), runner::<Signs>()]
}

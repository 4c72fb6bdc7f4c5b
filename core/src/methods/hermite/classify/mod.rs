//! Real root classification.
//!
//! The Hermite matrix of a weight `g` has the signature `#(g > 0) - #(g < 0)` over the real
//! solutions, and keeps it while it stays regular. So between the walls of the weight 1 and of each
//! factor of an inequality, no solution appears or changes a sign. Solving the system at one point
//! of each cell then gives the count, for any number of inequalities.

mod count;
mod explore;
mod posed;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Description, Matrix, determinantal::Counts, matrices};
use crate::{
    Error, Problem,
    arith::MPoly,
    cad::{
        open::{Arrangement, Axis, Describe, Sample},
        resultant,
    },
    factor,
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use count::{Count, Counter};
use explore::Explore;
use posed::Posed;

/// A finite system takes some milliseconds, so a task takes about a second.
const SAMPLES_IN_A_TASK: usize = 200;

/// In three or more parameters, a first projection of this cost leaves plane curves whose degree is
/// in the hundreds. Their own projection would take days.
const MOST_FIRST_PROJECTION: f64 = 1e10;

/// The parameters for which there is one number of solutions.
pub(crate) struct Class {
    pub solutions: usize,
    pub formula: Description,
    /// A value for each of [`Classes::parameters`].
    pub sample: Sample,
}

pub(crate) struct Classes {
    pub parameters: Vec<Var>,
    /// Ascending.
    pub classes: Vec<Class>,
    /// Numbers of solutions that were neither met nor ruled out.
    pub open: Vec<usize>,
}

/// The assumption is quantifier-free, and has no root atom.
pub(crate) fn classify(
    context: &mut Context,
    problem: &Problem,
    (unknowns, system): (&[Var], &Formula),
    assumption: &Formula,
) -> Flow<Classes> {
    let posed = Posed::new(problem, unknowns, system, assumption)?;
    context.announce(&["matrices", "sample_points", "count", "formula"]);
    context.begin("matrices");
    let (counter, fences) = counter(context, posed)?;
    context
        .report(|| json!({ "complex_solutions": counter.complex, "walls": counter.walls.len() }));

    let walls = Arrangement {
        axes: vec![Axis::Plain; counter.posed.parameters().len()],
        polynomials: counter.walls.clone(),
    };
    if is_hopeless(&walls)
        && let Some(weights) = counter.posed.weights()
    {
        return explored(context, problem, &counter, weights);
    }
    context.begin("sample_points");
    let order = walls.best_order();
    let (walls, parameters) = (
        walls.reordered(&order),
        Vec::from_iter(order.iter().map(|&i| counter.posed.parameters()[i])),
    );
    let restored = |sample: &Sample| {
        let mut own = sample.clone();
        order.iter().zip(sample).for_each(|(&place, x)| own[place] = x.clone());
        own
    };
    let mut samples = walls.samples(context)?;
    samples.retain(|sample| counter.posed.is_assumed(&restored(sample)));
    context.report(|| json!({ "walls": walls.polynomials.len(), "count": samples.len() }));

    context.begin("count");
    let shares = Vec::from_iter(samples.chunks(SAMPLES_IN_A_TASK));
    let count = |share: usize| Count(counter.clone(), shares[share].iter().map(restored).collect());
    let counted = context.run_each("count", 0..shares.len(), count)?;
    let counted = Vec::from_iter(counted.iter().flat_map(|share| share.iter().cloned()));

    context.begin("formula");
    let simplest = simplest(&counted);
    let formulas = context.run_each("describe", 0..simplest.len(), |i| Describe {
        walls: walls.clone(),
        fences: fences.iter().map(|fence| fence.reordered(&order).primitive()).collect(),
        samples: samples.clone(),
        truth: counted.iter().map(|own| own.0 == simplest[i].0).collect(),
        parameters: parameters.clone(),
    })?;
    let class = |((solutions, sample), formula): ((usize, Sample), &std::sync::Arc<Formula>)| {
        Class { solutions, formula: Description::Short(Formula::clone(formula)), sample }
    };
    let classes = simplest.into_iter().zip(&formulas).map(class).collect();
    Ok(Classes { parameters: counter.posed.system.parameters, classes, open: Vec::new() })
}

/// Finds the walls. Those of the assumption come apart too.
fn counter(context: &mut Context, posed: Posed) -> Flow<(Counter, Vec<MPoly>)> {
    let n = posed.system.unknowns;
    let (moving, fixed): (Vec<MPoly>, Vec<MPoly>) =
        posed.factors().into_iter().partition(|g| g.variables().any(|v| v < n));
    let weights = [vec![posed.system.one()], moving].concat();
    let found =
        context.each("", &weights, |c, weight| Matrix::walls(c, &posed.system, weight.clone()))?;
    let parameters = Vec::from_iter(n..n + posed.parameters().len());
    let fences = Vec::from_iter(posed.fences());
    let products =
        found.iter().map(|own| own.0.clone()).chain(fixed.iter().map(|g| g.reordered(&parameters)));
    let products = Vec::from_iter(BTreeSet::from_iter(products));
    let factors = context.run_each("factor", 0..products.len(), |i| Factor(products[i].clone()))?;
    let walls =
        BTreeSet::from_iter(factors.iter().flat_map(|own| own.iter()).chain(&fences).cloned());
    Ok((Counter { posed, walls: walls.into_iter().collect(), complex: found[0].1 }, fences))
}

fn is_hopeless(walls: &Arrangement) -> bool {
    let cost = |v: usize| {
        walls
            .polynomials
            .iter()
            .filter(|p| p.degree(v) > 0)
            .map(|p| resultant::cost(p, p, v))
            .sum::<f64>()
    };
    let is_dense = walls.polynomials.iter().any(|p| p.coefficients().len() > 1000);
    walls.axes.len() > 2
        && is_dense
        && (0..walls.axes.len()).all(|v| cost(v) > MOST_FIRST_PROJECTION)
}

/// Without a decomposition, the signatures still describe each class. Only which occur stays open.
fn explored(
    context: &mut Context,
    problem: &Problem,
    counter: &Counter,
    weights: Vec<MPoly>,
) -> Flow<Classes> {
    const TASKS: usize = 8;
    let system = &counter.posed.system;
    let matrices = context
        .scoped("whole", |c| matrices(c, weights.into_iter().map(|weight| (system, weight))))?;
    context.begin("count");
    let found = context.run_each("explore", 0..TASKS, |_| Explore(counter.clone()))?;
    let simplest = simplest(&Vec::from_iter(found.iter().flat_map(|own| own.iter().cloned())));
    context.begin("formula");
    let texts = context.run("write", || Counts {
        matrices: matrices.clone(),
        names: problem.names.clone(),
        parameters: counter.posed.parameters().to_vec(),
        counts: simplest.iter().map(|own| own.0).collect(),
    })?;
    // Without inequalities, the solutions that are not real come in pairs.
    let is_possible = |count: &usize| matrices.len() > 1 || count % 2 == counter.complex % 2;
    let open = (0..=counter.complex)
        .filter(is_possible)
        .filter(|count| simplest.iter().all(|own| own.0 != *count))
        .collect();
    let class = |((solutions, sample), text): ((usize, Sample), &String)| Class {
        solutions,
        formula: Description::Determinantal(text.clone()),
        sample,
    };
    Ok(Classes {
        parameters: counter.posed.parameters().to_vec(),
        classes: simplest.into_iter().zip(texts.iter()).map(class).collect(),
        open,
    })
}

/// The simplest point for each count, ascending.
fn simplest(counted: &[(usize, Sample)]) -> Vec<(usize, Sample)> {
    let bits = |sample: &Sample| {
        sample.iter().map(|x| x.numerator().bits() + x.denominator().bits()).sum::<u64>()
    };
    let mut all = Vec::from_iter(counted);
    all.sort_by_key(|(count, sample)| (*count, bits(sample)));
    all.dedup_by_key(|own| own.0);
    all.into_iter().cloned().collect()
}

#[derive(Serialize, Deserialize)]
struct Factor(MPoly);

impl Work for Factor {
    const KIND: &str = "classify.factor";
    type Output = Vec<MPoly>;

    fn run(self, random: &mut Random) -> Result<Vec<MPoly>, Error> {
        Ok(factor::irreducible(&self.0, random))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Factor>(), runner::<Count>(), runner::<Explore>()]
}

//! Points on any algebraic set (Safey El Din and Schost 2004, section 4).
//!
//! 1. Split the set into components, each with a strongly normalised triangular set.
//! 2. Where the separant vanishes a component has lower dimension: start again there.
//! 3. Any other real piece covers a whole region between the zeros of the initials. Take a point in
//!    each region, and solve the fibre above it.

mod split;
mod triangular;

use std::collections::BTreeSet;

use serde_json::json;

use super::sample::{Sampler, Variety, open_points};
use crate::{
    arith::{MPoly, Rat},
    ideal::Ideal,
    task::{Context, Flow, Runner, runner},
    zerodim::Locus,
};
use split::{Outcome, Split};
pub(super) use triangular::Component;

/// A point in each connected component.
pub(crate) fn points(
    context: &mut Context,
    variety: &Variety,
    sampler: &dyn Sampler,
) -> Flow<Vec<Locus>> {
    let Decomposition { components, mut finite } = decompose(context, &variety.ideal, true)?;
    context.report(|| {
        let size = |c: &Component| json!({ "dimension": c.free.len(), "degree": c.degree });
        let sizes = Vec::from_iter(components.iter().map(size));
        json!({ "components": sizes, "finite_systems": finite.len() })
    });
    finite.extend(context.each("regions", &components, |c, own| fibres(c, own, sampler))?.concat());
    let systems: Vec<Variety> = finite.into_iter().map(|ideal| variety.with_ideal(ideal)).collect();
    context.scoped("properness", |context| Variety::solve_each(context, &systems))
}

/// A variety as a union.
pub(super) struct Decomposition {
    pub components: Vec<Component>,
    pub finite: Vec<Ideal>,
}

/// With `descend`, also splits the separant's zeros on each component, and so on down.
pub(super) fn decompose(
    context: &mut Context,
    ideal: &Ideal,
    descend: bool,
) -> Flow<Decomposition> {
    context.begin("triangular_sets");
    let (mut components, mut finite) = (Vec::new(), Vec::new());
    let (mut waiting, mut seen) = (vec![ideal.clone()], BTreeSet::new());
    while !waiting.is_empty() {
        let round = seen.len();
        waiting.retain(|ideal| seen.insert(ideal.clone()));
        let split = |i: usize| Split(waiting[i].clone());
        let outcomes = context.run_each(&format!("split{round}"), 0..waiting.len(), split)?;
        for (ideal, outcome) in std::mem::take(&mut waiting).into_iter().zip(outcomes) {
            match &*outcome {
                Outcome::Finite => finite.push(ideal),
                Outcome::Parts(parts) => waiting.extend(parts.iter().cloned()),
                Outcome::Component(component) => {
                    waiting.extend(component.critical.iter().filter(|_| descend).cloned());
                    components.push(component.clone());
                }
            }
        }
    }
    Ok(Decomposition { components, finite })
}

fn fibres(context: &mut Context, component: &Component, sampler: &dyn Sampler) -> Flow<Vec<Ideal>> {
    let n = component.ideal.variables();
    let points = context.aside(|c| open_points(c, n, &component.initials, sampler))?;
    let fibre = |point: Vec<Rat>| {
        let pin = |&u: &usize| {
            MPoly::variable(n, u).scaled(point[u].denominator())
                - &MPoly::constant(n, point[u].numerator().clone())
        };
        component.ideal.with(component.free.iter().map(pin))
    };
    Ok(points.into_iter().map(fibre).collect())
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Split>()]
}

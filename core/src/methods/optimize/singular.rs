//! Candidates for an attained infimum on an algebraic set with any singularities.
//!
//! A point that attains it is critical among the regular points of some component, or else attains
//! it on that component's singular locus, which has a lower dimension.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::MPoly,
    ideal::Ideal,
    methods::{
        properness::{self, Component, Decomposition},
        sample::{Sampler, Variety},
    },
    random::Random,
    task::{Context, Flow, Work},
    zerodim::{Locus, jacobian_minors},
};

/// A point in each connected set of such critical points. `f` is constant on each.
pub(super) fn critical_points(
    context: &mut Context,
    ideal: &Ideal,
    f: &MPoly,
    sampler: &dyn Sampler,
) -> Flow<Vec<Locus>> {
    let Decomposition { components, finite: mut sets } =
        properness::decompose(context, ideal, false)?;
    let part = |i: usize| Stratify(components[i].clone(), f.clone());
    let parts = context.run_each("stratify", 0..components.len(), part)?;
    sets.extend(parts.iter().map(|part| part.critical.clone()));
    let sample = |c: &mut Context, set: &Ideal| {
        sampler.variety(c, &Variety::new(set.clone(), ideal.variables()))
    };
    let regular = context.each("regular", &sets, sample)?;
    let singular = context
        .each("singular", &parts, |c, part| critical_points(c, &part.singular, f, sampler))?;
    Ok([regular, singular].concat().concat())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Stratify(Component, MPoly);

#[derive(Serialize, Deserialize)]
pub(super) struct Parts {
    /// The closure of the critical points that are regular.
    critical: Ideal,
    singular: Ideal,
}

impl Work for Stratify {
    const KIND: &str = "optimize.stratify";
    type Output = Parts;

    fn run(self, random: &mut Random) -> Result<Parts, Error> {
        let Self(Component { ideal, free, .. }, f) = self;
        let (n, generators) = (ideal.variables(), ideal.generators());
        let minors = ideal.remainders(&jacobian_minors(generators, n - free.len(), n), random)?;
        let larger = jacobian_minors(&[generators, &[f]].concat(), n - free.len() + 1, n);
        let critical = ideal.with(ideal.remainders(&larger, random)?).outside(&minors, random)?;
        Ok(Parts { critical, singular: ideal.with(minors) })
    }
}

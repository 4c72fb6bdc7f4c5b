//! From one variety to finite systems that have a real solution exactly where it does: the
//! parametric S² algorithm (section 3.2).

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::System;
use crate::{
    Error,
    arith::MPoly,
    ideal::{Leads, agreed, generic_quotient},
    methods::polar::varieties::{self, Fibre},
    random::Random,
    task::Work,
};

/// For almost all parameters.
#[derive(Serialize, Deserialize)]
pub(super) enum Reduction {
    Always,
    /// There is not even a complex solution: assumption B fails.
    Never,
    Finite(Vec<System>),
}

impl Reduction {
    pub fn report(&self) -> Value {
        match self {
            Self::Always => json!({ "real_solutions": "almost everywhere" }),
            Self::Never => json!({ "real_solutions": "almost nowhere" }),
            Self::Finite(systems) => json!({ "finite_systems": systems.len() }),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reduce(pub System);

impl Work for Reduce {
    const KIND: &str = "hermite.reduce";
    type Output = Reduction;

    fn run(self, random: &mut Random) -> Result<Reduction, Error> {
        let (system, n) = (&self.0, self.0.unknowns);
        let leads = Leads::of(&system.equations, n, random)?;
        let Some(codimension) = leads.codimension() else { return Ok(Reduction::Never) };
        if codimension == 0 || has_odd_slice(system, n - codimension, random)? {
            return Ok(Reduction::Always);
        }
        if codimension == n {
            return Ok(Reduction::Finite(vec![self.0]));
        }
        if !varieties::is_smooth(&system.equations, n, &leads, random)? {
            return Err(Error::refused(
                "the equations are not smooth: for generic parameters their complex solutions are \
                 singular, multiple or of mixed dimension, which breaks assumption A of the method \
                 hermite",
            ));
        }
        let fibres = varieties::fibres(&system.equations, &[], n, codimension, random)?;
        let finite =
            |Fibre { unknowns, equations, .. }| System { unknowns, equations, ..system.clone() };
        Ok(Reduction::Finite(fibres.into_iter().map(finite).collect()))
    }
}

/// Complex solutions come in pairs, so an odd number of them on some slice includes a real one.
fn has_odd_slice(system: &System, dimension: usize, random: &mut Random) -> Result<bool, Error> {
    let (n, variables) = (system.unknowns, system.one().variable_count());
    for first in 0..if dimension == 0 { 1 } else { n } {
        let plane = |i: usize| {
            MPoly::variable(variables, i % n) - &MPoly::constant(variables, random.within(1..=1000))
        };
        let slice =
            [system.equations.clone(), (first..first + dimension).map(plane).collect()].concat();
        if agreed(random, |prime| generic_quotient(&slice, n, prime).dimension())?
            .is_some_and(|count| count % 2 == 1)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

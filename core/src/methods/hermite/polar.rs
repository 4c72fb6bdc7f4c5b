//! From one variety to finite systems that have a real solution exactly where it does: the
//! parametric S² algorithm (section 3.2).
//!
//! Let `W_i` be the critical locus of the projection onto the last `i` unknowns, and `W_(d+1)` the
//! variety. If each `W_i` is finite over the last `i - 1`, every component has closed projections,
//! and so meets some `W_i` where those `i - 1` unknowns are 0.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{System, system::generic_quotient};
use crate::{
    Error,
    arith::{MPoly, Prime, Rat},
    plan::Work,
    random::Random,
    zerodim::{agreed, minors},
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
        let found = agreed(random, |prime| leads(&system.equations, n, prime))?;
        let Some(codimension) = codimension(&found) else { return Ok(Reduction::Never) };
        if codimension == 0 || has_odd_slice(system, n - codimension, random)? {
            return Ok(Reduction::Always);
        }
        if codimension == n {
            return Ok(Reduction::Finite(vec![self.0]));
        }
        let with_minors = |size: usize| {
            [system.equations.clone(), all_minors(&system.equations, size, n)].concat()
        };
        let (singular, lower) = (with_minors(codimension), with_minors(codimension + 1));
        let is_smooth = |prime: Prime| {
            self::codimension(&leads(&singular, n, prime)).is_none()
                && leads(&lower, n, prime) == found
        };
        if !agreed(random, is_smooth)? {
            return Err(Error::refused(
                "the equations are not smooth: for generic parameters their complex solutions are \
                 singular, multiple or of mixed dimension, which breaks assumption A of the method hermite",
            ));
        }
        // Small changes of coordinates keep the coefficients short, so they are tried first.
        for size in [0, 1, 1, 2, 3, 10, 1000, 1 << 30] {
            if let Some(systems) =
                polar_systems(&sheared(system, size, random), codimension, random)?
            {
                return Ok(Reduction::Finite(systems));
            }
        }
        Err(Error::failed("no change of coordinates was generic; try another seed"))
    }
}

fn leads(polynomials: &[MPoly], unknowns: usize, prime: Prime) -> Vec<Vec<u32>> {
    let mut leads: Vec<Vec<u32>> =
        generic_quotient(polynomials, unknowns, prime).leads().map(<[u32]>::to_vec).collect();
    leads.sort();
    leads
}

/// The fewest variables that meet every lead. `None` if 1 is a lead.
fn codimension(leads: &[Vec<u32>]) -> Option<usize> {
    let Some(first) = leads.iter().min_by_key(|lead| lead.iter().filter(|&&e| e > 0).count())
    else {
        return Some(0);
    };
    let without = |i: usize| leads.iter().filter(|lead| lead[i] == 0).cloned().collect::<Vec<_>>();
    (0..first.len())
        .filter(|&i| first[i] > 0)
        .filter_map(|i| Some(1 + codimension(&without(i))?))
        .min()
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

/// The minors of this size of the Jacobian in the first `unknowns` variables.
fn all_minors(equations: &[MPoly], size: usize, unknowns: usize) -> Vec<MPoly> {
    let extend = |choices: Vec<Vec<usize>>, _| {
        let longer = |rows: &Vec<usize>| {
            (rows.last().map_or(0, |last| last + 1)..equations.len())
                .map(|next| [&rows[..], &[next]].concat())
                .collect::<Vec<_>>()
        };
        choices.iter().flat_map(longer).collect()
    };
    let choices: Vec<Vec<usize>> = (0..size).fold(vec![Vec::new()], extend);
    let rows =
        |chosen: &Vec<usize>| chosen.iter().map(|&i| equations[i].clone()).collect::<Vec<MPoly>>();
    choices.iter().flat_map(|chosen| minors(&rows(chosen), unknowns)).collect()
}

/// Adds random multiples of the earlier unknowns to each one.
fn sheared(system: &System, size: i64, random: &mut Random) -> System {
    let (one, unknowns): (MPoly, Vec<usize>) = (system.one(), (0..system.unknowns).collect());
    let variable = |i: usize| MPoly::variable(one.variable_count(), i);
    let image = |&i: &usize| {
        (0..i).fold(variable(i), |sum, j| {
            sum + &variable(j).scaled(&random.within(-size..=size).into())
        })
    };
    let images: Vec<MPoly> = unknowns.iter().map(image).collect();
    let equations =
        system.equations.iter().map(|g| g.substituted(&unknowns, &images, &one)).collect();
    System { equations, ..system.clone() }
}

/// `None` if some `W_i` is not seen to be finite over its unknowns.
fn polar_systems(
    system: &System,
    codimension: usize,
    random: &mut Random,
) -> Result<Option<Vec<System>>, Error> {
    let (n, mut systems) = (system.unknowns, Vec::new());
    for kept in (codimension..=n).rev() {
        let polar =
            [system.equations.clone(), all_minors(&system.equations, codimension, kept - 1)]
                .concat();
        let found = agreed(random, |prime| leads(&polar, n, prime))?;
        if !(0..kept).all(|i| found.iter().any(|lead| lead[i] == lead.iter().sum::<u32>())) {
            return Ok(None);
        }
        let remaining: Vec<usize> = (0..kept).chain(n..n + system.parameters.len()).collect();
        let sliced = polar
            .iter()
            .map(|g| g.specialised(kept, &vec![Rat::default(); n - kept]).reordered(&remaining));
        systems.push(System {
            unknowns: kept,
            equations: sliced.filter(|g| !g.is_zero()).collect(),
            ..system.clone()
        });
    }
    Ok(Some(systems))
}

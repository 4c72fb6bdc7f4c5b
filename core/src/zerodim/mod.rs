//! Systems with finitely many solutions, and polynomials with finitely many values on a variety.
//!
//! Everything is computed modulo random primes and lifted, so results are probabilistic.

mod jacobian;
mod locus;
mod numerators;
mod parametrisation;
mod recurrence;
mod representation;
mod sequence;
mod shares;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use jacobian::{critical_system, jacobian_minors, minors, random_linear_form, wedge};
pub(crate) use locus::{Locus, Site};
pub(crate) use parametrisation::Parametrisation;
pub(crate) use representation::Representation;
pub(crate) use shares::{Beginning, FIRST_SHARES, Images, Recipe, System};
use solver::Solver;

use crate::{
    Error,
    arith::{MPoly, Prime, UPoly},
    ideal::{Program, Recording, agreed},
    lift::unsettled,
    random::Random,
};

/// Whether the equations have no complex solution.
pub(crate) fn is_inconsistent(variables: usize, system: &[MPoly], random: &mut Random) -> bool {
    let mut vote =
        || Recording::new(variables, system, Prime::random(random)).dimension() == Some(0);
    let first = vote();
    if first == vote() { first } else { vote() }
}

/// The square-free polynomial whose roots are the values of `f` on the complex solutions. There
/// must be finitely many values, though there may be infinitely many solutions.
pub(crate) fn values(system: &[MPoly], f: &MPoly, random: &mut Random) -> Result<UPoly, Error> {
    let record = |prime: Prime| {
        let mut recording = Recording::new(f.variable_count(), system, prime);
        let (mut element, one) = (recording.element(f), recording.quotient.one());
        let powers = recording.quotient.powers(&mut element, one);
        let outputs: Vec<_> = powers.minimal_polynomial().iter().rev().copied().collect();
        recording.finish(&outputs)
    };
    let descending = agreed(random, record)?.lift(random, Program::outputs)?;
    Ok(UPoly::from_descending(descending).square_free_part())
}

/// Every complex solution once, with the values of `extra` after its coordinates. `None` if there
/// are infinitely many.
pub(crate) fn solve(
    variables: usize,
    system: &[MPoly],
    extra: &[MPoly],
    random: &mut Random,
) -> Result<Option<Parametrisation>, Error> {
    let coordinates = (0..variables).map(|i| MPoly::variable(variables, i));
    let wanted: Vec<MPoly> = coordinates.chain(extra.iter().cloned()).collect();
    parametrise(variables, system, &wanted, random)
}

/// The values of `wanted` at each complex solution. `None` if there are infinitely many solutions.
pub(crate) fn parametrise(
    variables: usize,
    system: &[MPoly],
    wanted: &[MPoly],
    random: &mut Random,
) -> Result<Option<Parametrisation>, Error> {
    let system = System { variables, equations: system, wanted };
    let Some(solver) = Solver::agreed(system, random)? else { return Ok(None) };
    solver.lift(usize::MAX, random).map(Some).map_err(|_| unsettled())
}

//! Systems with finitely many solutions, and polynomials with finitely many values on a variety.
//!
//! Everything is computed modulo random primes and lifted, so results are probabilistic.

mod jacobian;
mod parametrisation;
mod recording;
#[cfg(test)]
mod tests;

pub(crate) use jacobian::{critical_system, minors, random_linear_form};
pub(crate) use parametrisation::Parametrisation;
pub(crate) use recording::agreed;

use crate::{
    Error,
    arith::{MPoly, Prime, UPoly},
    random::Random,
};
use recording::{Recording, lift};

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
    let program = recording::agreed(random, record)?;
    let descending = lift(&program, random, |_, outputs| outputs)?;
    Ok(UPoly::new(descending.into_iter().rev()).square_free_part())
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
    let forms = random.fork();
    let record = |prime: Prime| {
        let mut recording = Recording::new(variables, system, prime);
        let outputs = parametrisation::record(&mut recording, &wanted, forms.clone())?;
        Some(recording.finish(&outputs))
    };
    let Some(program) = recording::agreed(random, record)? else { return Ok(None) };
    let count = wanted.len();
    let lifted = lift(&program, random, |moduli, outputs| {
        parametrisation::shortened(moduli, outputs, count)
    })?;
    Ok(Some(Parametrisation::new(lifted, count)))
}

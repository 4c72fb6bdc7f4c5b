//! Systems with finitely many solutions, and polynomials with finitely many values on a variety.
//!
//! Everything is computed modulo random primes and lifted, so results are probabilistic.

mod jacobian;
mod locus;
mod parametrisation;
mod recurrence;
mod representation;
mod sequence;
#[cfg(test)]
mod tests;

pub(crate) use jacobian::{critical_system, jacobian_minors, minors, random_linear_form, wedge};
pub(crate) use locus::{Locus, Site};
pub(crate) use parametrisation::Parametrisation;

use crate::{
    Error,
    arith::{MPoly, Prime, UPoly},
    ideal::{Program, Recording, agreed},
    random::Random,
};

/// Up to this many solutions, eliminating among powers costs less than a second Gröbner basis.
const MOST_FOR_POWERS: usize = 64;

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
    parametrise(variables, system, &wanted, random)
}

/// The values of `wanted` at each complex solution. `None` if there are infinitely many solutions.
pub(crate) fn parametrise(
    variables: usize,
    system: &[MPoly],
    wanted: &[MPoly],
    random: &mut Random,
) -> Result<Option<Parametrisation>, Error> {
    if variables == 0 {
        // The one point of this space is the origin of a line, which has a form to tell it by.
        let widened = |list: &[MPoly]| Vec::from_iter(list.iter().map(|p| p.resized(1)));
        let system = [widened(system), vec![MPoly::variable(1, 0)]].concat();
        return parametrise(1, &system, &widened(wanted), random);
    }
    let (forms, count) = (random.fork(), wanted.len());
    let record = |prime: Prime| {
        let mut recording = Recording::new(variables, system, prime);
        if recording.dimension()? > MOST_FOR_POWERS
            && let Some((program, layout)) =
                sequence::record(&mut recording, system, wanted, forms.clone())
        {
            return Some((program, Some(layout)));
        }
        let outputs = parametrisation::record(&mut recording, wanted, forms.clone())?;
        Some((recording.finish(&outputs), None))
    };
    let Some((program, layout)) = agreed(random, record)? else { return Ok(None) };
    let lifted = program.lift(random, |moduli, outputs, lucky| match &layout {
        Some(layout) => layout.images(moduli, &outputs, lucky),
        None => moduli.split(&parametrisation::shortened(moduli, outputs, count), lucky),
    })?;
    Ok(Some(Parametrisation::new(lifted, count)))
}

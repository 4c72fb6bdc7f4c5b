//! One step towards radical ideals whose components all project densely onto the same variables.

use serde::{Deserialize, Serialize};

use super::triangular::{self, Component};
use crate::{
    Error,
    arith::{MPoly, Prime},
    ideal::{Ideal, agreed, generic_quotient},
    random::Random,
    subsets::subsets,
    task::Work,
};

/// How many sets of variables are tried as the transcendental ones.
const MOST_CHOICES: usize = 80;

#[derive(Serialize, Deserialize)]
pub(super) struct Split(pub Ideal);

#[derive(Serialize, Deserialize)]
pub(super) enum Outcome {
    Finite,
    /// Larger ideals, or a better basis, with the same zeros in all.
    Parts(Vec<Ideal>),
    Component(Component),
}

impl Work for Split {
    const KIND: &str = "properness.split";
    type Output = Outcome;

    fn run(self, random: &mut Random) -> Result<Outcome, Error> {
        let (ideal, n) = (&self.0, self.0.variables());
        let Some(bound) = ideal.leads(random)?.bound_variables() else {
            return Ok(Outcome::Parts(Vec::new()));
        };
        if bound.len() == n {
            return Ok(Outcome::Finite);
        }
        let reduced = ideal.reduced(random)?;
        if reduced != *ideal {
            return Ok(Outcome::Parts(vec![reduced]));
        }
        if let Some(factor) = ideal.generators().iter().find_map(proper_factor) {
            return parted(ideal, &factor, ideal.saturated(&factor, random)?, random);
        }
        let (bound, degree) = algebraic_variables(ideal, bound, random)?;
        // A component that does not project densely lies over a zero of a leading coefficient.
        let leading = ideal.leading_coefficients(&bound, random)?;
        let factors = leading.iter().flat_map(MPoly::factors).map(|(factor, _)| factor);
        for factor in Ideal::new(n, factors).generators() {
            let outside = ideal.saturated(factor, random)?;
            if outside != *ideal {
                return parted(ideal, factor, outside, random);
            }
        }
        match triangular::component(ideal, &bound, degree, random)? {
            Ok(component) => Ok(Outcome::Component(component)),
            Err(factor) => parted(ideal, &factor, ideal.saturated(&factor, random)?, random),
        }
    }
}

/// The simplest factor, unless the polynomial is irreducible.
pub(super) fn proper_factor(polynomial: &MPoly) -> Option<MPoly> {
    let (first, _) = polynomial.factors().into_iter().next()?;
    (first.total_degree() < polynomial.total_degree()).then_some(first)
}

/// The components `outside` the zeros of a factor, and those within. Saturating the second by the
/// first leaves out the places where the first merely crosses those zeros.
fn parted(
    ideal: &Ideal,
    factor: &MPoly,
    outside: Ideal,
    random: &mut Random,
) -> Result<Outcome, Error> {
    let new = outside.generators().iter().filter(|g| !ideal.generators().contains(g));
    let within = ideal.with(ideal.remainders(std::slice::from_ref(factor), random)?);
    let within = within.outside(&Vec::from_iter(new.cloned()), random)?;
    Ok(Outcome::Parts(vec![outside, within]))
}

/// As many variables as `known` has, in which the ideal has the fewest solutions other than none
/// when the others are generic, and that number.
fn algebraic_variables(
    ideal: &Ideal,
    known: Vec<usize>,
    random: &mut Random,
) -> Result<(Vec<usize>, usize), Error> {
    let n = ideal.variables();
    let count = |bound: &[usize], prime: Prime| {
        let order: Vec<usize> =
            bound.iter().copied().chain((0..n).filter(|v| !bound.contains(v))).collect();
        let generators: Vec<MPoly> =
            ideal.generators().iter().map(|g| g.reordered(&order)).collect();
        generic_quotient(&generators, bound.len(), prime).dimension().filter(|&count| count > 0)
    };
    let (prime, mut best) = (Prime::random(random), (usize::MAX, known.clone()));
    for choice in [known.clone()].into_iter().chain(subsets(n, known.len()).take(MOST_CHOICES)) {
        if best.0 > 1
            && let Some(count) = count(&choice, prime).filter(|&count| count < best.0)
        {
            best = (count, choice);
        }
    }
    let degree = agreed(random, |prime| count(&best.1, prime))?;
    Ok((best.1, degree.ok_or_else(|| Error::failed("a prime was unlucky; try another seed"))?))
}

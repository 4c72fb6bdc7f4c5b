//! The triangular set of a component, by what the algorithm reads from it.
//!
//! The minimal polynomials of the algebraic variables over the field of the others are a strongly
//! normalised triangular set, and the projection is proper where their initials do not vanish.
//! If a variable or linear form `t` tells the points of a generic fibre apart, the component is
//! birational to the hypersurface of its minimal polynomial, and every other variable is linear
//! over it. The separant of that one polynomial therefore vanishes at all singular and critical
//! points, apart from those in infinite fibres.

use serde::{Deserialize, Serialize};

use super::split::proper_factor;
use crate::{
    Error,
    arith::MPoly,
    ideal::{Ideal, narrowed},
    random::Random,
};

/// A radical ideal, all of whose components project densely onto the `free` variables.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Component {
    pub ideal: Ideal,
    pub free: Vec<usize>,
    /// The number of complex points in a generic fibre.
    pub degree: usize,
    pub initials: Vec<MPoly>,
    /// Subvarieties of lower dimension that hold the singular and critical points.
    pub critical: Vec<Ideal>,
}

/// The ideal must have no component that fails to project densely. The inner error is a factor of
/// a minimal polynomial, by which the ideal can be split further.
pub(super) fn component(
    ideal: &Ideal,
    bound: &[usize],
    degree: usize,
    random: &mut Random,
) -> Result<Result<Component, MPoly>, Error> {
    let n = ideal.variables();
    let (mut initials, mut separants, mut critical) = (Vec::new(), Vec::new(), Vec::new());
    for &x in bound {
        let minimal = minimal_polynomial(ideal, bound, x, random)?;
        if let Some(factor) = proper_factor(&minimal) {
            return Ok(Err(factor));
        }
        initials.push(minimal.leading_coefficient(x));
        separants.extend((minimal.degree(x) == degree).then(|| minimal.derivative(x)));
        let coefficients: Vec<MPoly> =
            (0..=minimal.degree(x)).map(|e| minimal.coefficient(x, e)).collect();
        // They have no common factor, so over a line they have no common zero.
        if n - bound.len() > 1 && !coefficients.iter().any(|c| c.is_constant() && !c.is_zero()) {
            critical.push(ideal.with(coefficients));
        }
    }
    separants.sort();
    separants.truncate(2);
    separants = ideal.remainders(&separants, random)?;
    // A separant also vanishes where two sheets merely cross in the projection. A second one
    // does not vanish there.
    let (wanted, mut size) = (bound.len().min(if degree > 2 { 2 } else { 1 }), 2);
    while separants.len() < wanted {
        let terms = bound
            .iter()
            .map(|&x| MPoly::variable(n, x).scaled(&random.within(-size..=size).into()));
        let wide = ideal.extended(&MPoly::sum(n, terms));
        let shifted: Vec<usize> = [0].into_iter().chain(bound.iter().map(|x| x + 1)).collect();
        let minimal = minimal_polynomial(&wide, &shifted, 0, random)?;
        let mut reduced = |p: MPoly| Ok::<_, Error>(narrowed(&wide.remainders(&[p], random)?[0]));
        if let Some(factor) = proper_factor(&minimal) {
            return Ok(Err(reduced(factor)?));
        }
        if minimal.degree(0) == degree {
            separants.push(reduced(minimal.derivative(0))?);
        }
        size += size / 2;
    }
    // A projection of degree 1 is one to one wherever its fibres are finite.
    critical.extend((degree > 1).then(|| ideal.with(separants)));
    let free = (0..n).filter(|v| !bound.contains(v)).collect();
    Ok(Ok(Component { ideal: ideal.clone(), free, degree, initials, critical }))
}

/// The generator of the members in which `x` is the only one of the `bound` variables.
fn minimal_polynomial(
    ideal: &Ideal,
    bound: &[usize],
    x: usize,
    random: &mut Random,
) -> Result<MPoly, Error> {
    let others: Vec<usize> = bound.iter().copied().filter(|&v| v != x).collect();
    let is_clear = |g: &&MPoly| others.iter().all(|&v| g.degree(v) == 0);
    if let Some(known) = ideal.generators().iter().find(is_clear) {
        return Ok(known.clone());
    }
    let members = ideal.without(&others, random)?;
    members.into_iter().min().ok_or_else(|| Error::failed("a prime was unlucky; try another seed"))
}

//! Polar varieties, of equations in their first variables. Any later ones are generic parameters.
//!
//! Let `W_i` be the critical locus of the projection onto the last `i` unknowns, and `W_(d+1)` the
//! variety. If each `W_i` is finite over the last `i - 1`, every component has closed projections,
//! and so meets some `W_i` where those `i - 1` unknowns are 0.

use rayon::prelude::*;

use crate::{
    Error,
    arith::{MPoly, Rat},
    ideal::Leads,
    random::Random,
    zerodim::jacobian_minors,
};

/// A finite system, in new unknowns and then the parameters.
pub(crate) struct Fibre {
    pub unknowns: usize,
    pub equations: Vec<MPoly>,
    /// Polynomials of the caller's, in the same variables.
    pub carried: Vec<MPoly>,
}

/// The Jacobian criterion, for equations with these leads that have a solution.
pub(crate) fn is_smooth(
    equations: &[MPoly],
    unknowns: usize,
    leads: &Leads,
    random: &mut Random,
) -> Result<bool, Error> {
    let codimension = leads.codimension().expect("there is a solution");
    let mut with_minors = |size: usize| {
        Leads::of(
            &[equations, &jacobian_minors(equations, size, unknowns)].concat(),
            unknowns,
            random,
        )
    };
    Ok(with_minors(codimension)?.codimension().is_none()
        && (equations.len() == codimension || with_minors(codimension + 1)? == *leads))
}

/// Finite systems that meet every real component of smooth equations.
pub(crate) fn fibres(
    equations: &[MPoly],
    carried: &[MPoly],
    unknowns: usize,
    codimension: usize,
    random: &mut Random,
) -> Result<Vec<Fibre>, Error> {
    let variables = equations[0].variable_count();
    let (one, all) = (MPoly::constant(variables, 1), Vec::from_iter(0..unknowns));
    // Small changes of coordinates keep the coefficients short, so they are tried first.
    for size in [0, 1, 1, 2, 3, 10, 1000, 1 << 30] {
        let variable = |i: usize| MPoly::variable(variables, i);
        let image = |&i: &usize| {
            let terms = (0..i).map(|j| variable(j).scaled(&random.within(-size..=size).into()));
            terms.fold(variable(i), |sum, term| sum + &term)
        };
        let images: Vec<MPoly> = all.iter().map(image).collect();
        let sheared = |list: &[MPoly]| {
            Vec::from_iter(list.iter().map(|g| g.substituted(&all, &images, &one)))
        };
        let (equations, carried) = (sheared(equations), sheared(carried));
        let jobs = Vec::from_iter((codimension..=unknowns).rev().map(|kept| (kept, random.fork())));
        let own = |(kept, mut random): (usize, Random)| {
            fibre(&equations, &carried, [codimension, kept, unknowns], &mut random).transpose()
        };
        if let Some(fibres) =
            jobs.into_par_iter().with_max_len(1).map(own).collect::<Option<Vec<_>>>()
        {
            return fibres.into_iter().collect();
        }
    }
    Err(Error::failed("no change of coordinates was generic; try another seed"))
}

/// `None` if the polar variety is not seen to be finite over the unknowns after the `kept` first.
fn fibre(
    equations: &[MPoly],
    carried: &[MPoly],
    [codimension, kept, unknowns]: [usize; 3],
    random: &mut Random,
) -> Result<Option<Fibre>, Error> {
    let polar = [equations, &jacobian_minors(equations, codimension, kept - 1)].concat();
    let remaining: Vec<usize> = (0..kept).chain(unknowns..polar[0].variable_count()).collect();
    let origin = vec![Rat::default(); unknowns - kept];
    let sliced = |g: &MPoly| g.specialised(kept, &origin).reordered(&remaining);
    // The leading forms often show it alone, in a basis with fewer variables.
    let tops: Vec<MPoly> = polar.iter().map(|g| sliced(&g.leading_form(unknowns))).collect();
    let is_plain = kept < unknowns && Leads::of(&tops, kept, random)?.bind(kept);
    if !is_plain && !Leads::of(&polar, unknowns, random)?.bind(kept) {
        return Ok(None);
    }
    let equations = polar.iter().map(sliced).filter(|g| !g.is_zero()).collect();
    Ok(Some(Fibre { unknowns: kept, equations, carried: carried.iter().map(sliced).collect() }))
}

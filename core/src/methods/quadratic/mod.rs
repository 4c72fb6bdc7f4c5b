//! Points on `P(Q(X)) = 0` for a quadratic map `Q` with few components (Grigoriev and Pasechnik).
//!
//! Split the zeros `W` of `P` into smooth pieces. Over each, find the critical points of a function
//! that has an extreme on every component. They solve equations that are linear in `X` once the
//! multipliers are fixed, so the systems that remain have a few unknowns for each quadric.
//!
//! - On a bounded set the function is a coordinate.
//! - If a coordinate has as many critical points as Bézout's bound allows, none lies at infinity.
//!   Each component then has one or meets a slice, which has one variable less.
//! - Otherwise the function is the distance from a point.

mod bounded;
mod definite;
mod map;
mod minimum;
mod pencil;
mod posed;
#[cfg(test)]
mod tests;

use serde_json::json;

pub(crate) use posed::Posed;

use super::{
    properness,
    sample::{Clause, Sampler, Variety},
};
use crate::{
    Method,
    arith::MPoly,
    ideal::Ideal,
    task::{Context, Flow, Runner, runner},
    zerodim::{Locus, jacobian_minors},
};
use map::Map;
use pencil::{Pieces, Purpose};

/// A component of `W`, in the space of the quadrics' values.
#[derive(Clone)]
struct Base {
    ideal: Ideal,
    codimension: usize,
}

impl Base {
    /// The components of an ideal, radical unless they are finite.
    fn all(context: &mut Context, ideal: &Ideal) -> Flow<Vec<Self>> {
        let k = ideal.variables();
        if is_point(ideal) {
            return Ok(vec![Self { ideal: ideal.clone(), codimension: k }]);
        }
        let found = properness::decompose(context, ideal, false)?;
        let finite = found.finite.into_iter().map(|ideal| Self { ideal, codimension: k });
        let others = found.components.into_iter();
        Ok(others
            .map(|c| Self { codimension: k - c.free.len(), ideal: c.ideal })
            .chain(finite)
            .collect())
    }

    /// `None` if it is finite or the whole space.
    fn singular(&self) -> Option<Ideal> {
        let (k, generators) = (self.ideal.variables(), self.ideal.generators());
        (1..k)
            .contains(&self.codimension)
            .then(|| self.ideal.with(jacobian_minors(generators, self.codimension, k)))
    }
}

/// Whether the generators plainly fix every variable, each by an equation of its own.
fn is_point(ideal: &Ideal) -> bool {
    let fixes = |v: usize| {
        ideal.generators().iter().any(|g| g.total_degree() == 1 && g.sole_variable() == Some(v))
    };
    ideal.generators().len() == ideal.variables() && (0..ideal.variables()).all(fixes)
}

impl Posed {
    /// A point in each connected component.
    pub fn points(&self, context: &mut Context, sampler: &dyn Sampler) -> Flow<Vec<Locus>> {
        if self.map.has_room() {
            context.uses(Method::Quadratic);
        }
        let sample = |context: &mut Context, clause: &Clause| {
            let is_bounded = bounded::is_bounded(context, &self.map, clause, None)?;
            let stratum = |c: &mut Context, chosen: &Vec<usize>| {
                let (map, ideal, _) = self.map.restricted(&clause.stratum(chosen), None);
                if map.has_room() {
                    c.uses(Method::Quadratic);
                    return over(c, &map, &ideal, is_bounded, sampler);
                }
                c.note(
                    "quadratic gave way to the general solver on a set that has no quadric, or as \
                     many as it has variables",
                );
                sampler.variety(c, &map.variety(&ideal))
            };
            let loci =
                context.each("stratum", &Vec::from_iter(clause.choices()), stratum)?.concat();
            if clause.weak.is_empty() { Ok(loci) } else { self.checked().within(context, loci) }
        };
        Ok(context.each("clause", &self.clauses(), sample)?.concat())
    }
}

/// Points over the zeros of an ideal. With `is_bounded`, only bounded components are sure of one.
fn over(
    context: &mut Context,
    map: &Map,
    ideal: &Ideal,
    is_bounded: bool,
    sampler: &dyn Sampler,
) -> Flow<Vec<Locus>> {
    if !map.has_room() {
        return context.aside(|c| sampler.variety(c, &map.variety(ideal)));
    }
    let sample = |context: &mut Context, base: &Base| {
        let mut loci = over_smooth(context, map, base, is_bounded, sampler)?;
        if let Some(singular) = base.singular() {
            loci.extend(
                context.scoped("singular", |c| over(c, map, &singular, is_bounded, sampler))?,
            );
        }
        Ok(loci)
    };
    let bases = Base::all(context, ideal)?;
    Ok(context.each("base", &bases, sample)?.concat())
}

/// Reaches every component that lies over smooth points of the base.
fn over_smooth(
    context: &mut Context,
    map: &Map,
    base: &Base,
    is_bounded: bool,
    sampler: &dyn Sampler,
) -> Flow<Vec<Locus>> {
    let (mut loci, mut map) = (Vec::new(), map.clone());
    let k = map.quadrics.len();
    loop {
        let scope = format!("slice{}", map.unknowns);
        if map.unknowns <= k {
            loci.extend(
                context.scoped(&scope, |c| over(c, &map, &base.ideal, is_bounded, sampler))?,
            );
            return Ok(loci);
        }
        let tilted = map.tilted(&mut context.random(&scope));
        let slice = |context: &mut Context| {
            if is_point(&base.ideal)
                && let Some(found) = generic_critical(context, &tilted, base)?
            {
                return Ok((found, is_bounded));
            }
            let found = match is_bounded {
                true => {
                    critical(context, Pieces::new(&tilted, base, Purpose::Coordinate), sampler)?
                }
                false => {
                    let map = map.with_distance(&mut context.random("centre"));
                    let ideal =
                        Ideal::new(k + 1, base.ideal.generators().iter().map(|g| g.resized(k + 1)));
                    let distance = Purpose::Function(MPoly::variable(k + 1, k));
                    critical(
                        context,
                        Pieces::new(&map, &Base { ideal, ..*base }, distance),
                        sampler,
                    )?
                }
            };
            Flow::Ok((found, true))
        };
        let (found, is_done) = context.scoped(&scope, slice)?;
        loci.extend(found);
        if is_done {
            return Ok(loci);
        }
        map = tilted.sliced();
    }
}

/// The real critical points of the last coordinate over one point, if the complex ones reach
/// Bézout's bound. No other can then exist, singular or at infinity.
fn generic_critical(context: &mut Context, map: &Map, base: &Base) -> Flow<Option<Vec<Locus>>> {
    context.begin("pencils");
    let pieces = context.run("generic", || Pieces::new(map, base, Purpose::GenericCoordinate))?;
    let [piece] = &pieces[..] else { return Ok(None) };
    let solutions = piece.solutions(context, "generic")?;
    let (k, m) = (map.quadrics.len(), map.unknowns);
    // It is exact up to far more solutions than can be counted, and cannot overflow.
    let bound = (1..k).fold(2_f64.powi(k as i32), |product, i| product * (m - i) as f64 / i as f64);
    let complete = solutions.filter(|solutions| solutions.count as f64 == bound);
    context
        .report(|| json!({ "variables": m, "bezout_bound": bound, "reached": complete.is_some() }));
    Ok(complete.map(|solutions| solutions.real))
}

/// A point in each component of each piece of a critical set.
fn critical(context: &mut Context, pieces: Pieces, sampler: &dyn Sampler) -> Flow<Vec<Locus>> {
    context.begin("pencils");
    let pieces = context.run("pieces", || pieces)?;
    context.report(
        || json!({ "unknowns": Vec::from_iter(pieces.iter().map(|p| p.ideal.variables())) }),
    );
    let sample = |context: &mut Context, piece: &Variety| {
        if let Some(all) = piece.finite(context)? {
            return Ok(all);
        }
        context.note("a piece with infinitely many critical points went to polar or properness");
        context.aside(|c| sampler.variety(c, piece))
    };
    Ok(context.each("piece", &pieces, sample)?.concat())
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Pieces>(), runner::<definite::Definite>(), runner::<minimum::Dimension>()]
}

//! Points on a smooth algebraic set, by the S² algorithm (Le and Safey El Din 2021, section 3.1).
//!
//! 1. Check that the equations are smooth and of one dimension.
//! 2. Change coordinates until every polar variety is finite over its projection.
//! 3. Solve one fibre of each polar variety.

pub(super) mod varieties;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::sample::Variety;
use crate::{
    Error,
    arith::MPoly,
    ideal::Ideal,
    random::Random,
    subsets::subsets,
    task::{Context, Flow, Work},
    zerodim::{Locus, jacobian_minors},
};

/// Redundant equations multiply the minors by the ways to choose among them. Beyond this many ways,
/// `auto` leaves them to `properness`, which needs no minors.
const MOST_CHOICES: usize = 10;

/// So it does where a minor of many equations may have more terms than this. Runge-Kutta order
/// conditions with millions took `properness` a second, and their minors alone over ten.
const MOST_TERMS: f64 = 1e5;

/// A point in each connected component.
pub(crate) fn points(context: &mut Context, variety: &Variety) -> Flow<Vec<Locus>> {
    let refusal = Error::refused(
        "the equations are not smooth: their complex solutions are singular, multiple or of \
         mixed dimension, and the method polar needs them smooth; properness takes any",
    );
    Ok(points_if_smooth(context, variety)?.ok_or(refusal)?)
}

pub(super) fn points_if_smooth(
    context: &mut Context,
    variety: &Variety,
) -> Flow<Option<Vec<Locus>>> {
    Ok(regular_points_if(context, variety, false)?.map(|(points, _)| points))
}

/// A point in each component that misses the singular locus, and that locus if there is one.
/// `None` if the equations are many, very redundant, multiple or of mixed dimension.
pub(crate) fn regular_points(
    context: &mut Context,
    variety: &Variety,
) -> Flow<Option<(Vec<Locus>, Option<Ideal>)>> {
    regular_points_if(context, variety, true)
}

fn regular_points_if(
    context: &mut Context,
    variety: &Variety,
    allows_singular: bool,
) -> Flow<Option<(Vec<Locus>, Option<Ideal>)>> {
    context.begin("polar_varieties");
    let reduced = context.run("reduce", || Reduce { variety: variety.clone(), allows_singular })?;
    let Some((systems, singular)) = &*reduced else { return Ok(None) };
    context.report(|| json!({ "finite_systems": systems.len(), "smooth": singular.is_none() }));
    Ok(Some((context.scoped("polar", |c| Variety::solve_each(c, systems))?, singular.clone())))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Reduce {
    variety: Variety,
    allows_singular: bool,
}

impl Work for Reduce {
    const KIND: &str = "polar.reduce";
    type Output = Option<(Vec<Variety>, Option<Ideal>)>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Variety { ideal, wanted, divisor } = &self.variety;
        let (n, equations) = (ideal.variables(), ideal.generators());
        let leads = ideal.leads(random)?;
        let Some(codimension) = leads.codimension() else { return Ok(Some((Vec::new(), None))) };
        if codimension == n || codimension == 0 {
            let origin = (codimension..n).map(|i| MPoly::variable(n, i));
            return Ok(Some((vec![self.variety.with_ideal(ideal.with(origin))], None)));
        }
        if self.allows_singular && has_dear_minors(equations, codimension, n) {
            return Ok(None);
        }
        if varieties::is_smooth(equations, n, &leads, random)? {
            let fibres = varieties::fibres(equations, wanted, n, codimension, random)?;
            let variety = |fibre: varieties::Fibre| Variety {
                ideal: Ideal::new(fibre.unknowns, fibre.equations),
                wanted: fibre.carried,
                divisor: divisor.clone(),
            };
            return Ok(Some((fibres.into_iter().map(variety).collect(), None)));
        }
        if !self.allows_singular || equations.len() > codimension {
            return Ok(None);
        }
        let singular = ideal.with(jacobian_minors(equations, codimension, n));
        if singular.dimension(random)? == Some(n - codimension) {
            return Ok(None);
        }
        Ok(nearest_points(&self.variety, random)?.map(|system| (vec![system], Some(singular))))
    }
}

fn has_dear_minors(equations: &[MPoly], codimension: usize, variables: usize) -> bool {
    let degree: usize = equations.iter().map(|g| g.total_degree().saturating_sub(1)).sum();
    let terms: f64 = (1..=variables).map(|i| (degree + i) as f64 / i as f64).product();
    subsets(equations.len(), codimension).nth(MOST_CHOICES).is_some()
        || codimension > 3 && terms > MOST_TERMS
}

/// Lagrange's equations for the distance from a point, if some point makes them finite. The nearest
/// point of each component solves them, unless it is singular.
fn nearest_points(variety: &Variety, random: &mut Random) -> Result<Option<Variety>, Error> {
    let (n, equations) = (variety.ideal.variables(), variety.ideal.generators());
    let wide = n + equations.len();
    let widened = |list: &[MPoly]| Vec::from_iter(list.iter().map(|p| p.resized(wide)));
    let equations = widened(equations);
    for size in [8, 1 << 8, 1 << 20] {
        let normal = |i: usize| {
            let offset =
                MPoly::variable(wide, i) - &MPoly::constant(wide, random.within(-size..=size));
            let terms =
                equations.iter().zip(n..).map(|(g, j)| g.derivative(i) * &MPoly::variable(wide, j));
            terms.fold(offset, |sum, term| sum + &term)
        };
        let ideal = Ideal::new(wide, (0..n).map(normal).chain(equations.iter().cloned()));
        if ideal.dimension(random)?.unwrap_or(0) == 0 {
            return Ok(Some(Variety {
                ideal,
                wanted: widened(&variety.wanted),
                ..variety.clone()
            }));
        }
    }
    Ok(None)
}

//! `sample`: a point in every connected component of a set.

mod clause;
mod finite;
mod open;
mod strata;
#[cfg(test)]
pub(super) mod tests;
mod variety;

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

pub(crate) use clause::{Clause, disjuncts};
pub(crate) use open::{Point, by_projection, changes_sign, open_points, used_variables};
pub(crate) use variety::Variety;

use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::step::Shadow,
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::Locus,
};

/// Gives a method a point in each connected component of the sets that it reduces its problem to.
/// Some may be listed twice. Each call needs a scope of its own.
pub(crate) trait Sampler: Sync {
    fn set(&self, context: &mut Context, set: &Set) -> Flow<Vec<Locus>>;

    fn variety(&self, context: &mut Context, variety: &Variety) -> Flow<Vec<Locus>>;

    /// Of the set where none of these irreducible factors vanishes, with its cheapest projection.
    /// With a `side`, components where their product has the other sign may be left out.
    fn open_set(
        &self,
        context: &mut Context,
        factors: &[MPoly],
        side: Option<Ordering>,
        shadow: &Shadow,
    ) -> Flow<Vec<Point>>;
}

/// A quantifier-free formula, and the coordinates of its space.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Set {
    pub formula: Formula,
    pub variables: Vec<Var>,
}

impl Set {
    /// A point in each connected component, from the algebraic sets of its clauses. `None` if those
    /// are too many.
    pub fn points_of_strata(
        &self,
        context: &mut Context,
        clauses: &[Clause],
        sampler: &dyn Sampler,
    ) -> Flow<Option<Vec<Locus>>> {
        let found =
            context.each("clause", clauses, |c, clause| self.of_clause(c, clause, sampler))?;
        Ok(found.into_iter().collect::<Option<Vec<_>>>().map(|all| all.concat()))
    }

    fn of_clause(
        &self,
        context: &mut Context,
        clause: &Clause,
        sampler: &dyn Sampler,
    ) -> Flow<Option<Vec<Locus>>> {
        let mut found: Vec<Locus> = Vec::new();
        // Choices with no real points, or whose points are all listed, and so the same for more.
        let mut settled: Vec<Vec<usize>> = Vec::new();
        let strata = clause.strata(context)?;
        let choices = strata.clone().unwrap_or_else(|| vec![Vec::new()]);
        for level in choices.chunk_by(|a, b| a.len() == b.len()) {
            let is_open = |chosen: &&Vec<usize>| {
                !settled.iter().any(|s| s.iter().all(|i| chosen.contains(i)))
            };
            let level: Vec<&Vec<usize>> = level.iter().filter(is_open).collect();
            let scope = format!("strata{}.", level.first().map_or(0, |chosen| chosen.len()));
            let sample =
                |c: &mut Context, chosen: &&Vec<usize>| stratum(c, clause, chosen, sampler);
            for (chosen, (loci, is_all)) in level.iter().zip(context.each(&scope, &level, sample)?)
            {
                settled.extend((is_all || loci.is_empty()).then(|| chosen.to_vec()));
                found.extend(loci);
            }
        }
        if strata.is_none() && settled.is_empty() {
            return Ok(None);
        }
        Self { formula: clause.inequalities.clone(), ..self.clone() }
            .within(context, found)
            .map(Some)
    }

    /// Those of the points that lie in the set.
    pub fn within(&self, context: &mut Context, loci: Vec<Locus>) -> Flow<Vec<Locus>> {
        if self.formula == Formula::Const(true) || loci.is_empty() {
            return Ok(loci);
        }
        context.begin("solve");
        Ok(context.run("within", || Within(self.clone(), loci))?.to_vec())
    }
}

/// Points of the algebraic set of a choice, and whether they are all that it has.
fn stratum(
    context: &mut Context,
    clause: &Clause,
    chosen: &[usize],
    sampler: &dyn Sampler,
) -> Flow<(Vec<Locus>, bool)> {
    let n = clause.variables;
    if clause.active(chosen).is_empty() {
        let points = match clause.strict.is_empty() {
            true => vec![vec![Rat::default(); n]],
            false => open_points(context, n, &clause.strict, sampler)?,
        };
        return Ok((points.iter().map(|point| Locus::rational(point)).collect(), false));
    }
    let variety = Variety::new(clause.stratum(chosen), n);
    let loci = sampler.variety(context, &variety)?;
    Ok((loci, !clause.weak.is_empty() && variety.finite(context)?.is_some()))
}

#[derive(Serialize, Deserialize)]
struct Within(Set, Vec<Locus>);

impl Work for Within {
    const KIND: &str = "points.within";
    type Output = Vec<Locus>;

    fn run(self, random: &mut Random) -> Result<Vec<Locus>, Error> {
        let Self(Set { formula, variables }, loci) = self;
        if formula.has_root_atom() {
            // No sign decides such an atom, so each point is tried by itself.
            let points = loci.iter().flat_map(|locus| (0..locus.len()).map(|i| locus.only(i)));
            let kept = |point: Locus| {
                Ok(formula.holds_at(&variables, &point.sites()[0].exact())?.then_some(point))
            };
            return points.map(kept).filter_map(Result::transpose).collect();
        }
        let kept = loci.iter().map(|locus| locus.satisfying(&formula, &variables, random));
        kept.filter_map(Result::transpose).collect()
    }
}

pub(super) fn runners() -> Vec<Runner> {
    [runner::<variety::Simplify>(), runner::<Within>(), runner::<strata::Strata>()]
        .into_iter()
        .chain(finite::runners())
        .chain(open::runners())
        .collect()
}

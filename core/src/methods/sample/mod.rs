//! `sample`: a point in every connected component of a set.

mod clause;
mod decide;
mod extreme;
mod open;
mod strata;
#[cfg(test)]
pub(super) mod tests;
mod trail;
mod variety;

use serde::{Deserialize, Serialize};

pub(super) use clause::Clause;
pub(super) use decide::{decide, decide_bound, suits};
pub(super) use open::{changes_sign, open_points};
pub(super) use trail::Trail;
pub(super) use variety::Variety;

use super::{auto, blank, present::Presenter, quadratic};
use crate::{
    Answer, Error, Kind, Method, Problem, Request,
    arith::Rat,
    cad::full,
    problem::{Command, Formula, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::Locus,
};

/// A quantifier-free formula, and the coordinates of its space.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Set {
    pub formula: Formula,
    pub variables: Vec<Var>,
}

pub(super) fn answer(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let mut trail = Trail::new(request.method);
    let (loci, set) = match quadratic::Posed::of(problem, &mut trail)? {
        Some(posed) => (posed.points(context, &mut trail)?, posed.checked()),
        None => {
            let set = match &problem.command {
                Command::Sample(formula) => Set::of(context, problem, formula, &mut trail)?,
                other => return Err(other.unexpanded().into()),
            };
            (set.points(context, &mut trail)?, set)
        }
    };
    let mut answer = trail.sign(blank(request, problem, Kind::Sample, Method::Cad));
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let points =
        presenter.points("p", &loci, problem.free_variables(), (set.formula, set.variables))?;
    Ok(Answer { points: Some(points), ..answer })
}

impl Set {
    /// The set of a formula in the problem's free variables.
    pub fn of(
        context: &mut Context,
        problem: &Problem,
        formula: &Formula,
        trail: &mut Trail,
    ) -> Flow<Self> {
        let mut formula = formula.clone();
        if !formula.is_quantifier_free() {
            let solved =
                context.scoped("eliminate", |c| auto::solve(c, &problem.names, &formula, true))?;
            trail.relies_on(solved.solution.certainty);
            formula = solved.solution.formula;
        }
        Ok(Self { formula, variables: problem.free.clone() })
    }

    /// A point in each connected component. Some may be listed twice.
    pub fn points(&self, context: &mut Context, trail: &mut Trail) -> Flow<Vec<Locus>> {
        let clauses =
            Clause::all(&self.formula, &self.variables).filter(|_| !self.variables.is_empty());
        let refusal = match (trail.forced, &clauses) {
            (Method::Cad, _) | (Method::Auto, None) => return self.decompose(context, trail),
            (Method::Vqe | Method::Hermite, _) => "eliminates quantifiers, and finds no points",
            (_, None) => "takes formulas with variables, few disjuncts and no root atoms",
            (Method::CriticalValues, Some(all))
                if all
                    .iter()
                    .any(|clause| !clause.equations.is_empty() || !clause.weak.is_empty()) =>
            {
                "samples open sets: it takes only <, > and !="
            }
            (_, Some(all)) => {
                let sample = |c: &mut Context, clause: &Clause| self.of_clause(c, clause, trail);
                return Ok(context.each("clause", all, sample)?.concat());
            }
        };
        Err(Error::refused(format!("the method {} {refusal}", trail.forced)).into())
    }

    fn decompose(&self, context: &mut Context, trail: &mut Trail) -> Flow<Vec<Locus>> {
        trail.used(Method::Cad, "no other method reaches this formula");
        context.begin("decomposition");
        Ok(full::points(context, &self.formula, &self.variables)?.iter().map(Locus::from).collect())
    }

    fn of_clause(
        &self,
        context: &mut Context,
        clause: &Clause,
        trail: &mut Trail,
    ) -> Flow<Vec<Locus>> {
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
            let sample = |c: &mut Context, chosen: &&Vec<usize>| stratum(c, clause, chosen, trail);
            for (chosen, (loci, is_all)) in level.iter().zip(context.each(&scope, &level, sample)?)
            {
                settled.extend((is_all || loci.is_empty()).then(|| chosen.to_vec()));
                found.extend(loci);
            }
        }
        if strata.is_some() || !settled.is_empty() {
            return Self { formula: clause.inequalities.clone(), ..self.clone() }
                .within(context, found);
        }
        match trail.forced {
            Method::Auto => self.decompose(context, trail),
            method => {
                Err(Error::refused(format!("the method {method} takes few weak inequalities"))
                    .into())
            }
        }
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
    trail: &mut Trail,
) -> Flow<(Vec<Locus>, bool)> {
    let n = clause.variables;
    if clause.active(chosen).is_empty() {
        let points = match clause.strict.is_empty() {
            true => vec![vec![Rat::default(); n]],
            false if [Method::Polar, Method::Properness].contains(&trail.forced) => {
                let message = "takes equations: critical_values samples open sets";
                return Err(Error::refused(format!("the method {} {message}", trail.forced)).into());
            }
            false => open_points(context, n, &clause.strict, trail)?,
        };
        return Ok((points.iter().map(|point| Locus::rational(point)).collect(), false));
    }
    let variety = Variety::new(clause.stratum(chosen), n);
    let loci = variety.points(context, trail)?;
    Ok((loci, !clause.weak.is_empty() && variety.finite(context)?.is_some()))
}

#[derive(Serialize, Deserialize)]
struct Within(Set, Vec<Locus>);

impl Work for Within {
    const KIND: &str = "points.within";
    type Output = Vec<Locus>;

    fn run(self, random: &mut Random) -> Result<Vec<Locus>, Error> {
        let Self(Set { formula, variables }, loci) = self;
        let kept = loci.iter().map(|locus| locus.satisfying(&formula, &variables, random));
        kept.filter_map(Result::transpose).collect()
    }
}

pub(super) fn runners() -> Vec<Runner> {
    [
        runner::<Variety>(),
        runner::<variety::Simplify>(),
        runner::<Within>(),
        runner::<strata::Strata>(),
        runner::<extreme::Nearby>(),
    ]
    .into_iter()
    .chain(open::runners())
    .collect()
}

//! The rows that look for points.

use std::{cmp::Ordering, sync::OnceLock};

use super::{
    formulas::{no_method, solve},
    table,
};
use crate::{
    Error, Method, Problem,
    arith::MPoly,
    cad::{full, open::step::Shadow},
    methods::{
        EliminationGoal, critical_values, polar, properness,
        quadratic::Posed,
        sample::{self, Clause, Point, Sampler, Set, Variety},
    },
    problem::{Command, Formula},
    task::{Context, Flow},
    zerodim::Locus,
};

/// Below this many variables a decomposition decides a sentence about as fast, and it is proved.
pub(super) const LEAST_VARIABLES: usize = 4;

/// Level sets with at most this Bézout number take seconds, or a few minutes.
const MOST_SOLUTIONS: f64 = 3000.0;

/// In units of a resultant's cost: about a tenth of a second, and about an hour.
const SLIGHT_PROJECTION: f64 = 1e7;
const GREAT_PROJECTION: f64 = 2e12;

type Found = Flow<Option<Vec<Locus>>>;

/// The table's answers to the methods' requests for points, under the method that was asked for.
#[derive(Clone, Copy)]
pub(crate) struct Sampling(pub Method);

pub(super) const ANY: Sampling = Sampling(Method::Auto);

pub(super) struct Sampled<'a> {
    set: &'a Set,
    forced: Method,
    clauses: OnceLock<Option<Vec<Clause>>>,
}

impl Sampled<'_> {
    fn clauses(&self) -> Option<&[Clause]> {
        self.clauses.get_or_init(|| clauses(self.set)).as_deref()
    }
}

pub(super) struct OpenSet<'a> {
    factors: &'a [MPoly],
    /// The sign of their product on the components that matter, if only those do.
    side: Option<Ordering>,
    /// Its cheapest projection.
    shadow: &'a Shadow,
    pub forced: Method,
}

impl Sampler for Sampling {
    fn set(&self, context: &mut Context, set: &Set) -> Flow<Vec<Locus>> {
        let goal = Sampled { set, forced: self.0, clauses: OnceLock::new() };
        Ok(context.scoped("set", |c| table::set(self.0).run(c, &goal))?.ok_or_else(no_method)?)
    }

    fn variety(&self, context: &mut Context, variety: &Variety) -> Flow<Vec<Locus>> {
        let found = context.scoped("variety", |c| table::variety(self.0).run(c, variety))?;
        Ok(found.ok_or_else(no_method)?)
    }

    fn open_set(
        &self,
        context: &mut Context,
        factors: &[MPoly],
        side: Option<Ordering>,
        shadow: &Shadow,
    ) -> Flow<Vec<Point>> {
        if [Method::Polar, Method::Properness].contains(&self.0) {
            return Err(
                refusal(self.0, "takes equations: critical_values samples open sets").into()
            );
        }
        let goal = OpenSet { factors, side, shadow, forced: self.0 };
        Ok(context.scoped("open", |c| table::open_set().run(c, &goal))?.ok_or_else(no_method)?)
    }
}

pub(super) fn refusal(method: Method, reason: &str) -> Error {
    Error::refused(format!("the method {method} {reason}"))
}

/// The points of `sample`, and the set that they are to be checked against.
pub(crate) fn sample(
    context: &mut Context,
    problem: &Problem,
    forced: Method,
) -> Flow<(Vec<Locus>, Set)> {
    if let Some(posed) = chosen(Posed::of(problem), forced)? {
        return Ok((by_quadratic(context, &posed, forced)?, posed.checked()));
    }
    let Command::Sample(formula) = &problem.command else {
        return Err(problem.command.unexpanded().into());
    };
    let set = set_of(context, problem, formula)?;
    context.uses(if forced == Method::Auto { Method::Cad } else { forced });
    Ok((Sampling(forced).set(context, &set)?, set))
}

/// The set of a formula in the problem's free variables.
pub(super) fn set_of(context: &mut Context, problem: &Problem, formula: &Formula) -> Flow<Set> {
    let goal = EliminationGoal::new(&problem.names, formula, true);
    let formula = match formula.is_quantifier_free() {
        true => formula.clone(),
        false => context.aside(|c| c.scoped("eliminate", |c| solve(c, &goal)))?.formula,
    };
    Ok(Set { formula, variables: problem.free.clone() })
}

/// The problem over a quadratic map, if the method `quadratic` is to run.
pub(super) fn chosen(posed: Option<Posed>, forced: Method) -> Result<Option<Posed>, Error> {
    match forced {
        Method::Quadratic if posed.is_none() => Err(Error::refused(
            "the problem is not over a quadratic map: the method quadratic takes equations and \
             weak inequalities of degree 2, or in definitions of degree 2",
        )),
        Method::Quadratic => Ok(posed),
        _ => Ok(posed.filter(|posed| forced == Method::Auto && posed.has_few_quadrics())),
    }
}

pub(super) fn by_quadratic(
    context: &mut Context,
    posed: &Posed,
    forced: Method,
) -> Flow<Vec<Locus>> {
    if forced == Method::Auto {
        context.note("quadratic ran because there are few quadrics and many variables");
    }
    context.scoped("quadratic", |c| posed.points(c, &ANY))
}

pub(super) fn clauses(set: &Set) -> Option<Vec<Clause>> {
    Clause::all(&set.formula, &set.variables).filter(|_| !set.variables.is_empty())
}

/// Whether a complete decomposition may well be faster than the strata are. An open set is one
/// stratum, and gets the cheaper open decomposition there.
pub(super) fn is_small(goal: &Sampled) -> bool {
    goal.set.variables.len() <= LEAST_VARIABLES
        && !matches!(goal.clauses(), Some([only]) if only.is_open())
}

pub(super) fn by_cad(context: &mut Context, Sampled { set, .. }: &Sampled) -> Found {
    context.begin("decomposition");
    Ok(Some(full::points(context, &set.formula, &set.variables)?.iter().map(Locus::from).collect()))
}

pub(super) fn by_strata(context: &mut Context, goal: &Sampled) -> Found {
    let Some(clauses) = goal.clauses() else { return Ok(None) };
    goal.set.points_of_strata(context, clauses, &Sampling(goal.forced))
}

pub(super) fn by_forced_strata(context: &mut Context, goal: &Sampled) -> Found {
    let reason = match (goal.forced, goal.clauses()) {
        (Method::Polar | Method::Properness | Method::CriticalValues, None) => {
            "takes formulas with variables, few disjuncts and no root atoms"
        }
        (Method::CriticalValues, Some(all)) if !all.iter().all(Clause::is_open) => {
            "samples open sets: it takes only <, > and !="
        }
        (Method::Polar | Method::Properness | Method::CriticalValues, _) => {
            match by_strata(context, goal)? {
                None => "takes few weak inequalities",
                found => return Ok(found),
            }
        }
        (Method::Search, _) => "decides sentences, and does not reach every component",
        _ => "eliminates quantifiers, and finds no points",
    };
    Err(refusal(goal.forced, reason).into())
}

pub(super) fn if_finite(context: &mut Context, variety: &Variety) -> Found {
    variety.finite(context)
}

pub(super) fn simplified(context: &mut Context, variety: &Variety) -> Found {
    let simpler = variety.simplified(context)?;
    table::infinite_variety().run(context, &simpler)
}

pub(super) fn by_polar(context: &mut Context, variety: &Variety) -> Found {
    polar::points(context, variety).map(Some)
}

pub(super) fn by_properness(context: &mut Context, variety: &Variety) -> Found {
    properness::points(context, variety, &ANY).map(Some)
}

pub(super) fn by_polar_and_singular(context: &mut Context, variety: &Variety) -> Found {
    let Some((mut loci, singular)) = polar::regular_points(context, variety)? else {
        return Ok(None);
    };
    if let Some(singular) = singular {
        context.note("properness took the singular points");
        let singular = variety.with_ideal(singular);
        loci.extend(context.scoped("singular", |c| properness::points(c, &singular, &ANY))?);
    }
    Ok(Some(loci))
}

pub(super) fn is_worth_projecting(&OpenSet { factors, shadow, forced, .. }: &OpenSet) -> bool {
    let variables = sample::used_variables(factors).len();
    let degree = factors.iter().map(MPoly::total_degree).sum::<usize>() as f64;
    let is_large = degree * (degree - 1.0).powi(variables as i32 - 1) > MOST_SOLUTIONS;
    match forced {
        Method::CriticalValues => {
            is_large && factors.iter().all(|p| p.degree(shadow.variable) <= 2)
        }
        _ if is_large => shadow.cost < GREAT_PROJECTION,
        _ => variables <= 3 && shadow.cost < SLIGHT_PROJECTION || variables <= 2,
    }
}

pub(super) fn by_projection(context: &mut Context, goal: &OpenSet) -> Flow<Option<Vec<Point>>> {
    sample::by_projection(context, goal.factors, goal.shadow, &Sampling(goal.forced), &ANY)
        .map(Some)
}

pub(super) fn by_level_sets(context: &mut Context, goal: &OpenSet) -> Flow<Option<Vec<Point>>> {
    critical_values::level_points(context, goal.factors, goal.side).map(Some)
}

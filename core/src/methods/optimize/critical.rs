//! The infimum from critical points and asymptotic critical values.
//!
//! Among the points that attain it, take one with the most active inequalities. It is critical on
//! their set, and its component of critical points is feasible throughout, with one value.
//! An infimum that no point attains is approached along a polar curve of one of those sets.

use serde::{Deserialize, Serialize};

use super::{Infimum, Least, Objective, is_coercive, least, singular};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::open::rational_between,
    ideal::Ideal,
    methods::{
        critical_values::Asymptotic,
        sample::{Clause, Sampler, Set, Variety},
    },
    problem::Formula,
    random::Random,
    task::{Context, Flow, Work},
    zerodim::{self, Locus, jacobian_minors},
};

pub(crate) struct CriticalPoints {
    /// One attains the infimum, if any point does.
    pub feasible: Vec<Locus>,
    /// The equations of the infinite sets, unless the objective is plainly coercive on them.
    escapes: Vec<Vec<MPoly>>,
}

impl CriticalPoints {
    /// Square-free, and zero at every value that the objective approaches at infinity.
    pub fn asymptotic(&self, context: &mut Context, objective: &Objective) -> Flow<UPoly> {
        let (Objective { f, set, .. }, escapes) = (objective, &self.escapes);
        context.begin("critical_values");
        let asymptotic = |i: usize| {
            let variables = escapes[i].first().map_or(set.variables.len(), MPoly::variable_count);
            Asymptotic::new(f.resized(variables), escapes[i].clone())
        };
        let values = context.run_each("asymptotic", 0..escapes.len(), asymptotic)?;
        Ok(values.iter().fold(UPoly::new([Int::from(1)]), |all, p| all * &**p).square_free_part())
    }
}

/// `None` if the constraints are too many, or singular along a curve and not plainly coercive.
pub(crate) fn critical_points(
    context: &mut Context,
    Objective { f, set, .. }: &Objective,
    sampler: &dyn Sampler,
) -> Flow<Option<CriticalPoints>> {
    let n = set.variables.len();
    let Some(clauses) = Clause::all(&set.formula, &set.variables).filter(|_| n > 0) else {
        return Ok(None);
    };
    let of_clause = |c: &mut Context, clause: &Clause| {
        let choices = clause.strata(c)?;
        Ok(choices.map(|all| Vec::from_iter(all.iter().map(|chosen| clause.stratum(chosen)))))
    };
    let strata = context.each("clause", &clauses, of_clause)?.into_iter();
    let Some(strata) = strata.collect::<Option<Vec<_>>>().map(|all| all.concat()) else {
        return Ok(None);
    };
    context.begin("check");
    let examine =
        |i: usize| Examine { f: f.resized(strata[i].variables()), stratum: strata[i].clone() };
    let examined = context.run_each("examine", 0..strata.len(), examine)?;
    let mut escapes = Vec::new();
    if !clauses.iter().all(|clause| is_coercive(clause, f)) {
        for own in &examined {
            let Some(own) = &**own else { return Ok(None) };
            escapes.extend(own.equations.clone());
        }
    }
    let critical = |c: &mut Context, &i: &usize| match &*examined[i] {
        Some(own) => sampler.variety(c, &Variety::new(own.critical.clone(), n)),
        None => singular::critical_points(c, &strata[i], f, sampler),
    };
    let points = context.each("critical", &Vec::from_iter(0..strata.len()), critical)?.concat();
    Ok(Some(CriticalPoints { feasible: set.within(context, points)?, escapes }))
}

/// `None` where there are no [`critical_points`].
pub(crate) fn infimum(
    context: &mut Context,
    objective: &Objective,
    sampler: &dyn Sampler,
) -> Flow<Option<Infimum>> {
    let Objective { f, set, .. } = objective;
    let Some(mut critical) = critical_points(context, objective, sampler)? else { return Ok(None) };
    let best = least(context, f, std::mem::take(&mut critical.feasible))?;
    if critical.escapes.is_empty() {
        return Ok(Some(best.map_or(Infimum::Infeasible, Infimum::Attained)));
    }
    let mut walls = RealRoot::all(&critical.asymptotic(context, objective)?);
    if let Some(Least { value, .. }) = &best {
        walls.retain_mut(|wall| wall.compare(&mut value.clone()).is_lt());
    }

    // Gap `i` lies below wall `i`. Find the lowest in which the function has values below a level.
    let (mut low, mut high) = (0, walls.len() + 1);
    while low < high {
        let gap = if high > walls.len() { walls.len() } else { (low + high) / 2 };
        let under = gap.checked_sub(1).map(|i| walls[i].clone());
        let level = match (under, walls.get(gap).or(best.as_ref().map(|best| &best.value))) {
            (Some(mut under), Some(over)) => rational_between(&mut under, &mut over.clone()),
            (Some(under), None) => Rat::from(under.high().floor() + &Int::from(1)),
            (None, Some(over)) => Least::below(over),
            (None, None) => Rat::default(),
        };
        let formula =
            Formula::all([set.formula.clone(), Least::at_most(f, &level, &set.variables)]);
        let below = Set { formula, ..set.clone() };
        match context.scoped(&format!("gap{gap}"), |c| sampler.set(c, &below))?.is_empty() {
            true => low = gap + 1,
            false => high = gap,
        }
    }
    Ok(Some(match low {
        _ if low > walls.len() => best.map_or(Infimum::Infeasible, Infimum::Attained),
        0 => Infimum::Unbounded,
        _ => Infimum::Approached(walls.swap_remove(low - 1)),
    }))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Examine {
    stratum: Ideal,
    f: MPoly,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Examined {
    /// `f` is constant on each of its components.
    critical: Ideal,
    /// Unless the stratum is finite.
    equations: Option<Vec<MPoly>>,
}

impl Work for Examine {
    const KIND: &str = "optimize.examine";
    type Output = Option<Examined>;

    fn run(self, random: &mut Random) -> Result<Option<Examined>, Error> {
        let n = self.stratum.variables();
        let stratum = Ideal::new(n, self.stratum.generators().iter().map(MPoly::square_free_part));
        let (equations, dimension) =
            (stratum.generators(), stratum.dimension(random)?.unwrap_or(0));
        if dimension == 0 {
            return Ok(Some(Examined { critical: stratum, equations: None }));
        }
        let singular = || stratum.with(jacobian_minors(equations, equations.len(), n));
        if equations.len() + dimension > n
            || dimension < n && singular().dimension(random)? > Some(0)
        {
            return Ok(None);
        }
        let critical = Ideal::new(n, zerodim::critical_system(equations, &self.f, n));
        Ok(Some(Examined { critical, equations: Some(equations.to_vec()) }))
    }
}

//! The infimum from critical points and asymptotic critical values.
//!
//! Among the points that attain it, take one with the most active inequalities. It is critical on
//! their set, and its component of critical points is feasible throughout, with one value.
//! An infimum that no point attains is approached along a polar curve of one of those sets.

use serde::{Deserialize, Serialize};

use super::{Infimum, Least, Objective, least};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::open::between,
    ideal::Ideal,
    methods::{
        critical_values::Asymptotic,
        sample::{Clause, Set, Trail, Variety},
    },
    plan::{Context, Flow, Work},
    problem::Formula,
    random::Random,
    zerodim::{self, jacobian_minors},
};

/// `None` if the constraints are too many, or singular along a curve.
pub(super) fn infimum(
    context: &mut Context,
    objective: &Objective,
    trail: &mut Trail,
) -> Flow<Option<Infimum>> {
    let Objective { f, set, .. } = objective;
    let n = set.variables.len();
    let clauses = Clause::all(&set.formula, &set.variables);
    let Some(clauses) = clauses.filter(|all| n > 0 && all.iter().all(Clause::has_few_strata))
    else {
        return Ok(None);
    };
    let strata: Vec<Ideal> =
        clauses.iter().flat_map(|c| c.choices().map(|chosen| c.stratum(&chosen))).collect();
    context.begin("check");
    let examine =
        |i: usize| Examine { f: f.resized(strata[i].variables()), stratum: strata[i].clone() };
    let examined = context.run_each("examine", 0..strata.len(), examine)?;
    let Some(examined) = examined.iter().map(|e| Option::as_ref(e)).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    let critical =
        |c: &mut Context, own: &&Examined| Variety::new(own.critical.clone(), n).points(c, trail);
    let points = context.each("critical", &examined, critical)?.concat();
    let feasible = set.within(context, points)?;
    let best = least(context, f, feasible)?;

    context.begin("critical_values");
    let curved: Vec<&Vec<MPoly>> =
        examined.iter().filter_map(|own| own.equations.as_ref()).collect();
    let asymptotic = |i: usize| {
        let variables = curved[i].first().map_or(n, MPoly::variable_count);
        Asymptotic { equations: curved[i].clone(), f: f.resized(variables) }
    };
    let values = context.run_each("asymptotic", 0..curved.len(), asymptotic)?;
    let product = values.iter().fold(UPoly::new([Int::from(1)]), |all, p| all * &**p);
    let mut walls = RealRoot::all(&product.square_free_part());
    if let Some(Least { value, .. }) = &best {
        walls.retain_mut(|wall| wall.compare(&mut value.clone()).is_lt());
    }

    // Gap `i` lies below wall `i`. Find the lowest in which the function has values below a level.
    let (mut low, mut high) = (0, walls.len() + 1);
    while low < high {
        let gap = if high > walls.len() { walls.len() } else { (low + high) / 2 };
        let under = gap.checked_sub(1).map(|i| walls[i].clone());
        let level = match (under, walls.get(gap).or(best.as_ref().map(|best| &best.value))) {
            (Some(mut under), Some(over)) => between(&mut under, &mut over.clone()),
            (Some(under), None) => Rat::from(under.high().floor() + &Int::from(1)),
            (None, Some(over)) => Least::below(over),
            (None, None) => Rat::default(),
        };
        let formula =
            Formula::all([set.formula.clone(), Least::at_most(f, &level, &set.variables)]);
        let below = Set { formula, ..set.clone() };
        match context.scoped(&format!("gap{gap}"), |c| below.points(c, trail))?.is_empty() {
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

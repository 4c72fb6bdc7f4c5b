//! The infimum of `r(Q(X))` (theorem 1.5).
//!
//! A point that attains it is critical on the set of its active constraints: either `r` is critical
//! at its values, or the map is critical at the point. It is the least such point if the set is
//! bounded below each level. If the quadrics are smooth at infinity, no finite value is approached
//! there, so one lower level tells whether there is a bound at all.

use serde::{Deserialize, Serialize};

use super::{
    Base, Posed, bounded, critical,
    map::Map,
    over,
    pencil::{Pieces, Purpose},
};
use crate::{
    Error,
    arith::{MPoly, Rat},
    ideal::Ideal,
    methods::{
        optimize::{Infimum, Least, Objective, least},
        sample::{Clause, Sampler},
    },
    random::Random,
    subsets::subsets,
    task::{Context, Flow, Work},
    zerodim::{Locus, minors},
};

/// The set of some active constraints, over the quadrics that matter to it.
struct Stratum {
    map: Map,
    ideal: Ideal,
    r: MPoly,
    /// Whether the clause's set is bounded below each level.
    is_coercive: bool,
}

impl Posed {
    /// Refuses a problem that is too degenerate for the method.
    pub fn infimum(
        &self,
        context: &mut Context,
        sampler: &dyn Sampler,
    ) -> Flow<(Objective, Infimum)> {
        let (objective, r) = self.objective();
        let split = |context: &mut Context, clause: &Clause| {
            let is_coercive = bounded::is_bounded(context, &self.map, clause, Some(&r))?;
            let stratum = |chosen: Vec<usize>| {
                let (map, ideal, r) = self.map.restricted(&clause.stratum(&chosen), Some(&r));
                Stratum { map, ideal, r: r.expect("it was given"), is_coercive }
            };
            Ok(Vec::from_iter(clause.choices().map(stratum)))
        };
        let strata: Vec<Stratum> =
            context.each("clause", &self.clauses(), split)?.into_iter().flatten().collect();
        if context.each("regular", &strata, |c, stratum| stratum.is_regular(c))?.contains(&false) {
            let cause = match strata.iter().all(|stratum| stratum.map.has_room()) {
                true => "is singular along a curve, or at infinity",
                false => "has no quadric, or as many as it has variables",
            };
            return Err(Error::refused(format!("the problem {cause}")).into());
        }
        let loci = context
            .each("critical", &strata, |c, stratum| stratum.critical_points(c, sampler))?
            .concat();
        let feasible = objective.set.within(context, loci)?;
        let best = least(context, &objective.f, feasible)?;
        if strata.iter().any(|stratum| !stratum.is_coercive) {
            let level = best.as_ref().map_or_else(Rat::default, |best| Least::below(&best.value));
            if !context.scoped("below", |c| self.below(&level).points(c, sampler))?.is_empty() {
                return Ok((objective, Infimum::Unbounded));
            }
        }
        Ok((objective, best.map_or(Infimum::Infeasible, Infimum::Attained)))
    }
}

impl Stratum {
    /// Whether the singular points are finitely many, and nothing finite happens at infinity.
    fn is_regular(&self, context: &mut Context) -> Flow<bool> {
        let k = self.map.quadrics.len();
        if !self.map.has_room() {
            return Ok(false);
        }
        let bases = Base::all(context, &self.ideal)?;
        let finite = |context: &mut Context, base: &Base| {
            let pieces = match base.codimension {
                0 => Vec::new(),
                _ => piece_ideals(context, Pieces::new(&self.map, base, Purpose::Singular))?,
            };
            Ok(dimension(context, pieces.into_iter().chain(base.singular()).collect())? <= Some(0))
        };
        let is_regular = !context.each("finite", &bases, finite)?.contains(&false);
        if !is_regular || self.is_coercive {
            return Ok(is_regular);
        }
        // With linear conditions on the values, each set of quadrics is a level set.
        let levels: Vec<&MPoly> = self.ideal.generators().iter().chain([&self.r]).collect();
        let sole: Option<Vec<usize>> =
            levels.iter().map(|g| g.sole_variable().filter(|_| g.total_degree() == 1)).collect();
        if !sole.is_some_and(|sole| sole.len() == k && (0..k).all(|j| sole.contains(&j))) {
            return Ok(false);
        }
        let vertex =
            Base { ideal: Ideal::new(k, (0..k).map(|j| MPoly::variable(k, j))), codimension: k };
        context.scoped("infinity", |context| {
            let rays = piece_ideals(
                context,
                Pieces::new(&self.map.at_infinity(), &vertex, Purpose::SingularRays),
            )?;
            Ok(dimension(context, rays)?.is_none())
        })
    }

    fn critical_points(&self, context: &mut Context, sampler: &dyn Sampler) -> Flow<Vec<Locus>> {
        let of_base = |context: &mut Context, base: &Base| {
            let (k, generators) = (base.ideal.variables(), base.ideal.generators());
            let with_r = |chosen: Vec<usize>| {
                minors(
                    &Vec::from_iter(
                        chosen.iter().map(|&i| generators[i].clone()).chain([self.r.clone()]),
                    ),
                    k,
                )
            };
            let stationary =
                base.ideal.with(subsets(generators.len(), base.codimension).flat_map(with_r));
            let mut loci = context
                .scoped("values", |c| over(c, &self.map, &stationary, self.is_coercive, sampler))?;
            if base.codimension < k {
                loci.extend(critical(
                    context,
                    Pieces::new(&self.map, base, Purpose::Function(self.r.clone())),
                    sampler,
                )?);
            }
            Ok(loci)
        };
        let bases = Base::all(context, &self.ideal)?;
        Ok(context.each("base", &bases, of_base)?.concat())
    }
}

fn piece_ideals(context: &mut Context, pieces: Pieces) -> Flow<Vec<Ideal>> {
    context.begin("pencils");
    Ok(context.run("pieces", || pieces)?.iter().map(|piece| piece.ideal.clone()).collect())
}

/// The greatest dimension. `None` if all are inconsistent.
fn dimension(context: &mut Context, ideals: Vec<Ideal>) -> Flow<Option<usize>> {
    context.begin("pencils");
    let all = context.run_each("dimension", 0..ideals.len(), |i| Dimension(ideals[i].clone()))?;
    Ok(all.iter().filter_map(|dimension| **dimension).max())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Dimension(Ideal);

impl Work for Dimension {
    const KIND: &str = "quadratic.dimension";
    type Output = Option<usize>;

    fn run(self, random: &mut Random) -> Result<Option<usize>, Error> {
        self.0.dimension(random)
    }
}

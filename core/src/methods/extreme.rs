//! Whether a conjunction has a point, from the optimum of its longest inequality.
//!
//! The optimum is taken over the closure of the other atoms, where it needs only finite systems or
//! a few quadrics. If the inequality fails there it fails everywhere.

use serde::{Deserialize, Serialize};

use crate::{
    Error, Method,
    arith::{Int, MPoly, Rat},
    methods::{
        optimize::{self, Infimum, Least, Objective},
        quadratic::Posed,
        sample::{Clause, Sampler, Set, disjuncts},
    },
    problem::{Formula, Relation, Sense},
    random::Random,
    task::{Context, Flow, Stop, Work},
    zerodim::Locus,
};

/// Keeps a problem over a quadratic map if that method is to take it. An error rules out the others.
type Choice<'a> = &'a dyn Fn(Option<Posed>) -> Result<Option<Posed>, Error>;

pub(crate) struct Extreme {
    whole: Set,
    /// The atom that the objective comes from.
    longest: Set,
    objective: Objective,
    /// `None` if the objective is coercive instead.
    posed: Option<Posed>,
}

impl Extreme {
    /// One for each disjunct, if each is over a quadratic map or plainly attains its optimum.
    pub fn all(set: &Set, choice: Choice) -> Option<Vec<Self>> {
        disjuncts(&set.formula)?.iter().map(|atoms| Self::new(atoms, set, choice)).collect()
    }

    fn new(atoms: &[Formula], set: &Set, choice: Choice) -> Option<Self> {
        let with = |formula| Set { formula, ..set.clone() };
        let sides = atoms.iter().filter_map(|atom| match atom {
            Formula::Atom(p, Relation::Lt | Relation::Le) => Some((atom, Sense::Minimize, p)),
            Formula::Atom(p, Relation::Gt | Relation::Ge) => Some((atom, Sense::Maximize, p)),
            _ => None,
        });
        let (longest, sense, p) = sides.max_by_key(|(_, _, p)| (p.degree(), p.terms().len()))?;
        let is_kept =
            |&atom: &&Formula| atom != longest && !matches!(atom, Formula::Atom(_, Relation::Ne));
        let rest = with(Formula::all(atoms.iter().filter(is_kept).map(Formula::closure)));
        let posed = choice(Posed::of_set(&rest, Some((sense, p.clone())))).ok()?;
        let clauses = Clause::all(&rest.formula, &rest.variables)?;
        let objective = Objective::new(sense, p, rest);
        let is_coercive = clauses.iter().all(|clause| optimize::is_coercive(clause, &objective.f));
        let (whole, longest) = (with(Formula::all(atoms.to_vec())), with(longest.clone()));
        (posed.is_some() || is_coercive).then_some(Self { whole, longest, objective, posed })
    }

    /// Some points of the conjunction, and none only if it has none. `None` if that stays open.
    pub fn points(&self, context: &mut Context, sampler: &dyn Sampler) -> Flow<Option<Vec<Locus>>> {
        let Some(candidates) = self.candidates(context, sampler)? else { return Ok(None) };
        let hits = context.scoped("longest", |c| self.longest.within(c, candidates))?;
        let Some(first) = hits.first() else { return Ok(Some(hits)) };
        // The hits may lie on a boundary that the conjunction excludes.
        let nearby = rational_near(context, &self.whole, first)?;
        let mut found = context.scoped("whole", |c| self.whole.within(c, hits))?;
        found.extend(nearby);
        Ok(Some(found).filter(|found| !found.is_empty()))
    }

    /// Points of the closure, among which the objective is least, or else negative.
    fn candidates(&self, context: &mut Context, sampler: &dyn Sampler) -> Flow<Option<Vec<Locus>>> {
        let Some(posed) = &self.posed else {
            let found =
                context.aside(|c| optimize::critical_points(c, &self.objective, sampler))?;
            context.uses(Method::CriticalValues);
            return Ok(found.map(|found| found.feasible));
        };
        context.uses(Method::Quadratic);
        let infimum = match context.scoped("optimum", |c| posed.infimum(c, sampler)) {
            Err(Stop::Error(Error::Refused { .. })) => return Ok(None),
            outcome => outcome?.1,
        };
        Ok(match infimum {
            Infimum::Attained(Least { point, .. }) => Some(vec![point]),
            Infimum::Infeasible => Some(Vec::new()),
            Infimum::Unbounded => Some(
                context.scoped("negative", |c| posed.below(&Rat::from(-1)).points(c, sampler))?,
            ),
            Infimum::Approached(_) => None,
        })
    }
}

/// A rational point of a conjunction, if a short walk from the first point of a locus finds one.
fn rational_near(context: &mut Context, set: &Set, locus: &Locus) -> Flow<Option<Locus>> {
    context.begin("solve");
    let found = context.run("nearby", || Nearby(set.clone(), locus.only(0)))?;
    Ok(found.as_deref().map(Locus::rational))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Nearby(Set, Locus);

impl Work for Nearby {
    const KIND: &str = "points.nearby";
    type Output = Option<Vec<Rat>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        const STEPS_FOR_EACH_VARIABLE: usize = 30;
        let Self(Set { formula, variables }, locus) = self;
        let atom = |atom: &Formula| match atom {
            Formula::Atom(p, relation) => (MPoly::from_problem(p, &variables), *relation),
            _ => unreachable!("a clause has plain atoms"),
        };
        let atoms = Vec::from_iter(formula.atoms().into_iter().map(atom));
        let faults =
            |point: &[Rat]| atoms.iter().filter(|(p, r)| !r.holds(p.sign_at(point))).count();
        let centre = locus.sites()[0].balls(80);
        for bits in [0, 2, 4, 8, 16, 32, 64] {
            let near = |i: usize, halves: i64| {
                let scaled = centre[i].midpoint() * &Rat::dyadic(&Int::from(1), bits);
                Rat::dyadic(&(scaled + &Rat::dyadic(&Int::from(halves), -1)).floor(), -bits)
            };
            let mut point = Vec::from_iter((0..variables.len()).map(|i| near(i, 1)));
            let mut least = faults(&point);
            for i in (0..variables.len()).cycle().take(STEPS_FOR_EACH_VARIABLE * variables.len()) {
                if least == 0 {
                    return Ok(Some(point));
                }
                let before = std::mem::replace(&mut point[i], near(i, random.within(-2..=4)));
                match faults(&point) {
                    count if count > least => point[i] = before,
                    count => least = count,
                }
            }
        }
        Ok(None)
    }
}

//! From an almost equivalent formula to an exact one.
//!
//! The maximum M of `f` is continuous, so one side of the claim is a closed set Z: M <= 0, or for a
//! strict claim M >= 0. Z holds the closure of its open cells. The guess is their formula with every
//! inequality closed, and it can be wrong only on a few *loci* of lower dimension:
//!
//! 1. List the loci ([`loci`]).
//! 2. Solve the claim on each, with a parameter less or point by point ([`settle`]).
//! 3. Correct the guess where it was wrong.

mod loci;
mod point;
mod settle;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{Instance, boundary::Boundary, bounded, check::Variety, outer::Outer};
use crate::{
    Error,
    cad::full::{self, Effort},
    effort,
    methods::{EliminationGoal, cad},
    problem::{Formula, Relation},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
};
use loci::List;
use settle::{Correction, Settle};

/// What an exact answer may cost where it was not asked for.
const CHEAP: u64 = 300 * effort::MILLISECOND;

/// An answer that is right off its boundary.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Almost {
    pub instance: Instance,
    pub variety: Variety,
    /// `None` if its walls were proved without it.
    pub boundary: Option<Boundary>,
    /// A conjunction of inequalities, outside which the formula may be anything.
    pub assumption: Formula,
    pub formula: Formula,
}

/// What every locus is settled against.
#[derive(Clone, Serialize, Deserialize)]
struct Guess {
    instance: Instance,
    variety: Variety,
    assumption: Formula,
    /// For Z.
    formula: Formula,
}

impl Almost {
    /// The exact formula, whatever it costs.
    pub fn sharpened(&self, context: &mut Context) -> Flow<Formula> {
        let Self { instance, variety, assumption, .. } = self;
        if variety.is_empty {
            return Ok(self.formula.clone());
        }
        let is_flipped = instance.negated != instance.strict;
        let open = if is_flipped { self.formula.negated() } else { self.formula.nnf() };
        let outer = match instance.strict {
            true => Formula::Const(true),
            false => Formula::clone(&*context.run("outer", || Outer {
                instance: instance.clone(),
                variety: variety.clone(),
                exact: true,
            })?),
        };
        let guess = Guess {
            instance: instance.clone(),
            variety: variety.clone(),
            assumption: assumption.clone(),
            formula: closed(&open),
        };
        let listed = context.run("loci", || List {
            guess: guess.clone(),
            boundary: self.boundary.clone(),
            outer: outer.clone(),
        })?;
        let corrections = context.run_each("settle", 0..listed.len(), |i| Settle {
            guess: guess.clone(),
            locus: listed[i].clone(),
        })?;
        let corrections = Vec::from_iter(corrections.iter().flat_map(|own| own.iter().cloned()));
        let exact = match corrections.is_empty() {
            true => guess.formula,
            false => {
                Formula::clone(&*context.run("mend", || Mend { guess, outer, corrections })?)
            }
        };
        Ok(if is_flipped { exact.negated() } else { exact })
    }

    /// The exact formula, if that costs little.
    pub fn sharpened_cheaply(&self, context: &mut Context) -> Flow<Option<Formula>> {
        Ok(Option::clone(&*context.run("cheaply", || Cheaply(self.clone()))?))
    }
}

/// A formula in negation normal form with no strict inequality, other than under a `not`.
fn closed(formula: &Formula) -> Formula {
    let mut atom = match formula {
        Formula::And(_) | Formula::Or(_) => return formula.map_parts(closed),
        other => other.clone(),
    };
    if let Formula::Atom(_, relation) | Formula::Root { relation, .. } = &mut atom {
        *relation = match *relation {
            Relation::Lt => Relation::Le,
            Relation::Gt => Relation::Ge,
            other => other,
        };
    }
    atom
}

impl Guess {
    /// Whether a formula holds anywhere under the assumption.
    fn allows(&self, formula: &Formula, random: &mut Random) -> Result<bool, Error> {
        let formula = Formula::all([self.assumption.clone(), formula.clone()]).nnf();
        if let Formula::Const(truth) = formula {
            return Ok(truth);
        }
        let search = |c: &mut Context| full::satisfy(c, &formula, &self.instance.parameters);
        Ok(Context::inline(random, search)?.is_some())
    }
}

#[derive(Serialize, Deserialize)]
struct Mend {
    guess: Guess,
    outer: Formula,
    corrections: Vec<Correction>,
}

impl Work for Mend {
    const KIND: &str = "vqe.mend";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        let Self { guess, outer, corrections } = self;
        let kept = corrections.iter().map(|p| Formula::any([p.place.negated(), p.truth.clone()]));
        let added = corrections.iter().map(|p| Formula::all([p.place.clone(), p.truth.clone()]));
        let mended =
            Formula::any(added.chain([Formula::all(kept.chain([guess.formula.clone()]))])).nnf();
        let mut known = vec![mended.clone()];
        for other in [outer.clone(), Formula::all([guess.formula.clone(), outer])] {
            if other.atoms().len() < mended.atoms().len()
                && !guess.allows(&differ(&mended, &other), random)?
            {
                known.push(other);
                break;
            }
        }
        let plain = known.last().expect("there is one");
        if !matches!(plain, Formula::Const(_)) {
            let goal = EliminationGoal {
                assumption: &guess.assumption,
                ..EliminationGoal::new(&[], plain, true)
            };
            let short = Context::inline(random, |c| cad::attempt(c, &goal, Effort::MODERATE))?;
            known.extend(short.map(|solution| solution.formula));
        }
        Ok(known
            .into_iter()
            .rev()
            .min_by_key(|formula| formula.atoms().len())
            .expect("there is one"))
    }
}

fn differ(a: &Formula, b: &Formula) -> Formula {
    Formula::Iff(Box::new(a.clone()), Box::new(b.clone())).negated()
}

#[derive(Serialize, Deserialize)]
struct Cheaply(Almost);

impl Work for Cheaply {
    const KIND: &str = "vqe.cheaply";
    type Output = Option<Formula>;

    fn run(self, random: &mut Random) -> Result<Option<Formula>, Error> {
        Ok(bounded(CHEAP, || Context::inline(random, |context| self.0.sharpened(context))))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<List>(), runner::<Settle>(), runner::<Mend>(), runner::<Cheaply>()]
}

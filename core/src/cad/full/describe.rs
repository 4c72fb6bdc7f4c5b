//! A short formula for the true cells of a map.
//!
//! The signs of the projection often suffice. Otherwise `root` atoms do, and their formula is
//! decomposed again, which leaves only the polynomials that bound the set, as in Brown's simple
//! CAD. Derivatives join those, round by round, until signs alone tell the cells apart.

use serde::{Deserialize, Serialize};

use super::{
    Effort, Question,
    map::{Leaves, Map},
    tasks::Run,
};
use crate::{
    Error,
    cad::formula::Minimised,
    problem::{Formula, Polynomial},
    random::Random,
    task::{Context, Work},
};

/// Rounds of adding derivatives before `root` atoms win.
const MOST_ROUNDS: usize = 5;

/// Up to this many atoms, a formula of signs is preferred to any with `root`.
const MOST_PLAIN_ATOMS: usize = 10;

/// Of a root that depends on two parameters or more. In the quintics and sextics that were tried,
/// the rounds took several times as long as the decomposition, and left the roots in.
const MOST_DEGREE_TO_REPLACE: u32 = 4;

#[derive(Serialize, Deserialize)]
pub(super) struct Describe {
    pub map: Map,
    pub exact: bool,
    pub assumption: Formula,
    pub is_sketch: bool,
}

impl Work for Describe {
    const KIND: &str = "cad.describe";
    /// `None` if only a residue parts a true cell from a false one.
    type Output = Option<Formula>;

    fn run(self, random: &mut Random) -> Result<Option<Formula>, Error> {
        let mut leaves = Leaves::new(&self.map);
        if let Some(truth) = leaves.constant() {
            return Ok(Some(Formula::Const(truth)));
        }
        let plain = leaves.formula();
        let is_direct = plain.is_some() && !leaves.has_whole_cylinders();
        let mut best = match plain {
            Some(plain) => plain,
            None => {
                let helpers = leaves.add_roots();
                let Some(rooted) = leaves.formula() else { return Ok(None) };
                if self.is_sketch || !may_lose_its_roots(&rooted.formula) {
                    return Ok(Some(rooted.formula));
                }
                self.without_roots(rooted, helpers, random)?
            }
        };
        // Once whole cylinders are cut too, an atom may turn out to imply another.
        let cuts = if best.atoms > 2 { leaves.cuts(&best.formula) } else { Vec::new() };
        let finer = match best.atoms > 1 && !(is_direct && cuts.is_empty()) {
            true => self.map_of(&best.formula, &cuts, false, Effort::SLIGHT, random)?,
            false => None,
        };
        if let Some(map) = &finer {
            leaves = Leaves::new(map);
            best = shorter(best, leaves.formula());
        }
        if best.atoms > 3 {
            let other = leaves.with_products(&best);
            best = shorter(best, other);
        }
        Ok(Some(best.formula))
    }
}

impl Describe {
    fn without_roots(
        &self,
        rooted: Minimised,
        mut helpers: Vec<Polynomial>,
        random: &mut Random,
    ) -> Result<Minimised, Error> {
        // Plain formulas were never found with fewer atoms, and mostly with half as many again,
        // so a long one is seldom of use.
        let is_promising = 4 * rooted.atoms <= 3 * MOST_PLAIN_ATOMS;
        let effort = if is_promising { Effort::MODERATE } else { Effort::SLIGHT };
        for _ in 0..MOST_ROUNDS {
            let Some(map) = self.map_of(&rooted.formula, &helpers, true, effort, random)? else {
                break;
            };
            let mut leaves = Leaves::new(&map);
            if let Some(plain) = leaves.formula() {
                let is_short = plain.atoms <= MOST_PLAIN_ATOMS;
                return Ok(if is_short { plain } else { shorter(rooted, Some(plain)) });
            }
            let more: Vec<Polynomial> =
                leaves.add_roots().into_iter().filter(|p| !helpers.contains(p)).collect();
            if more.is_empty() {
                break;
            }
            helpers.extend(more);
        }
        Ok(rooted)
    }

    fn map_of(
        &self,
        formula: &Formula,
        helpers: &[Polynomial],
        partial: bool,
        effort: Effort,
        random: &mut Random,
    ) -> Result<Option<Map>, Error> {
        let question = Question::new([], formula, self.exact, &[]).with_order(&self.map.variables);
        let assumption = self.assumption.clone();
        let question = Question { helpers: helpers.to_vec(), partial, assumption, ..question };
        Context::inline(random, |context| Run::Within(effort).map(context, &question))
    }
}

fn shorter(known: Minimised, other: Option<Minimised>) -> Minimised {
    other.filter(|other| other.cost < known.cost).unwrap_or(known)
}

/// Whether it has `root` atoms, and a short formula without them is likely enough to look for.
pub(crate) fn may_lose_its_roots(formula: &Formula) -> bool {
    let is_replaceable = |atom: &Formula| {
        let Formula::Root { polynomial, variable, .. } = atom else { return None };
        let mut powers = polynomial.terms().flat_map(|(monomial, _)| monomial);
        let is_even = powers.all(|&(v, power)| v != *variable || power % 2 == 0);
        let degree = polynomial.degree_in(*variable) >> u32::from(is_even);
        Some(degree <= MOST_DEGREE_TO_REPLACE || polynomial.variables().len() <= 2)
    };
    formula.atoms().into_iter().filter_map(is_replaceable).min() == Some(true)
}

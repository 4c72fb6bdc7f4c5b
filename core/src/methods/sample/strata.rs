//! Which choices of weak inequalities give algebraic sets that need a look.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Clause;
use crate::{
    Error,
    ideal::Leads,
    random::Random,
    task::{Context, Flow, Work},
};

/// A box in 8 variables has 6,561 faces.
const MOST_STRATA: usize = 7_000;

/// So few inequalities have so few choices that sorting them out gains nothing.
const FEW_WEAK: usize = 3;

/// Up to here a decomposition copes with many inequalities better than their choices do.
const FEW_VARIABLES: usize = 3;

impl Clause {
    /// Choices, smaller ones first, such that any other gives nothing, or the same set as one of
    /// them, or part of a finite one. `None` if they are too many.
    pub fn strata(&self, context: &mut Context) -> Flow<Option<Vec<Vec<usize>>>> {
        if self.weak.len() <= FEW_WEAK {
            return Ok(Some(self.choices().collect()));
        }
        if self.variables <= FEW_VARIABLES && !self.has_few_choices() {
            return Ok(None);
        }
        context.begin("check");
        Ok(Option::clone(&*context.run("strata", || Strata(self.clone()))?))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Strata(Clause);

impl Work for Strata {
    const KIND: &str = "points.strata";
    type Output = Option<Vec<Vec<usize>>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self(clause) = self;
        let whole = clause.stratum(&[]);
        let is_infinite =
            |leads: &Leads| leads.codimension().is_some_and(|c| c < whole.variables());
        let (mut all, mut level) = (vec![Vec::new()], vec![(Vec::new(), whole.leads(random)?)]);
        while !level.is_empty() {
            let mut larger: Vec<(Vec<usize>, &Leads, Random)> = Vec::new();
            for (chosen, leads) in level.iter().filter(|(_, leads)| is_infinite(leads)) {
                let later = chosen.last().map_or(0, |last| last + 1)..clause.weak.len();
                larger.extend(later.map(|i| ([&chosen[..], &[i]].concat(), leads, random.fork())));
            }
            if larger.len() > 4 * MOST_STRATA {
                return Ok(None);
            }
            // An ideal that contains another, and has the same leads, is the same.
            let if_new = |(chosen, before, mut random): (Vec<usize>, &Leads, Random)| {
                let leads = clause.stratum(&chosen).leads(&mut random)?;
                Ok((leads.codimension().is_some() && leads != *before).then_some((chosen, leads)))
            };
            let kept = larger.into_par_iter().map(if_new).filter_map(Result::transpose);
            level = kept.collect::<Result<_, Error>>()?;
            all.extend(level.iter().map(|(chosen, _)| chosen.clone()));
            if all.len() > MOST_STRATA {
                return Ok(None);
            }
        }
        Ok(Some(all))
    }
}

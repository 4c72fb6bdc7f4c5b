//! Sentences with one kind of quantifier, by the engines of [`crate::search`].

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Solution, Witness};
use crate::{
    Error,
    effort::{self, MILLISECOND, Shortage},
    problem::{ExactPoint, Formula, Quantifier, Var},
    random::Random,
    search::{self, Engine},
    task::{Context, Flow, Work},
};

/// The effort of an engine's first task. Each later one starts afresh, with twice as much.
const FIRST_EFFORT: u64 = 3000 * MILLISECOND;

/// The most that an engine gets if it cannot refute.
const MOST_HOPEFUL_EFFORT: u64 = 180_000 * MILLISECOND;

/// A sentence whose quantifiers could all stand in front of it, as one block.
pub(crate) struct Shape {
    quantifier: Option<Quantifier>,
    /// Those that occur in atoms.
    pub variables: BTreeSet<Var>,
    pub atoms: usize,
    is_linear: bool,
}

impl Shape {
    pub fn of(formula: &Formula) -> Option<Self> {
        let mut shape =
            Self { quantifier: None, variables: BTreeSet::new(), atoms: 0, is_linear: true };
        shape.read(formula, Some(true), &mut FxHashMap::default())?;
        Some(shape)
    }

    /// Within an equivalence a part has no one sign. `bound` has the variables of the quantifiers
    /// so far, and whether each is in scope.
    fn read(
        &mut self,
        part: &Formula,
        sign: Option<bool>,
        bound: &mut FxHashMap<Var, bool>,
    ) -> Option<()> {
        match part {
            Formula::Const(_) => {}
            Formula::Atom(polynomial, _) => {
                for &(variable, _) in polynomial.terms().flat_map(|term| term.0) {
                    bound.get(&variable).filter(|&&is_in_scope| is_in_scope)?;
                    self.variables.insert(variable);
                }
                self.atoms += 1;
                self.is_linear = self.is_linear && polynomial.degree() <= 1;
            }
            Formula::Not(inner) => self.read(inner, sign.map(|sign| !sign), bound)?,
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().try_for_each(|part| self.read(part, sign, bound))?;
            }
            Formula::Iff(left, right) => {
                [left, right].into_iter().try_for_each(|side| self.read(side, None, bound))?;
            }
            Formula::Quantified(quantifier, own, body) => {
                let quantifier = if sign? { *quantifier } else { quantifier.dual() };
                // Copies of one quantifier may need different values.
                if *self.quantifier.get_or_insert(quantifier) != quantifier
                    || own.iter().any(|&variable| bound.insert(variable, true).is_some())
                {
                    return None;
                }
                self.read(body, sign, bound)?;
                bound.extend(own.iter().map(|&variable| (variable, false)));
            }
            Formula::Root { .. } => return None,
        }
        Some(())
    }

    /// In few variables the complete methods are quick, and should not share their time for long.
    fn effort_for(&self, engine: Engine) -> u64 {
        let cube = (self.variables.len() as u64).saturating_pow(3);
        match engine {
            Engine::Learning => u64::MAX,
            _ if self.is_linear => 0,
            _ => cube.saturating_mul(MILLISECOND / 4).min(MOST_HOPEFUL_EFFORT),
        }
    }
}

/// `None` for a formula of another shape, or if the engine gives up.
pub(crate) fn solve(
    context: &mut Context,
    formula: &Formula,
    engine: Engine,
) -> Flow<Option<Solution>> {
    let shape = context.remember("shape", || Shape::of(formula));
    let Some(shape) = &*shape else { return Ok(None) };
    let (variables, negated) = (
        Vec::from_iter(shape.variables.iter().copied()),
        shape.quantifier == Some(Quantifier::Forall),
    );
    context.begin("search");
    let (mut left, mut units) = (shape.effort_for(engine), FIRST_EFFORT);
    while left > 0 {
        let work = || Search {
            engine,
            variables: variables.clone(),
            matrix: if negated { Formula::Not(Box::new(formula.clone())) } else { formula.clone() },
            units: units.min(left),
        };
        match &*context.run(&units.ilog2().to_string(), work)? {
            Searched::Decided(point) => {
                let witness = point.clone().map(|point| Witness { variables, point });
                return Ok(Some(Solution::decided(witness).negated_if(negated)));
            }
            Searched::GaveUp => break,
            Searched::Unfinished => {
                (left, units) = (left.saturating_sub(units), units.saturating_mul(2))
            }
        }
    }
    Ok(None)
}

#[derive(Serialize, Deserialize)]
pub(super) struct Search {
    engine: Engine,
    variables: Vec<Var>,
    matrix: Formula,
    units: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Searched {
    Decided(Option<ExactPoint>),
    GaveUp,
    Unfinished,
}

impl Work for Search {
    const KIND: &str = "search.run";
    type Output = Searched;

    fn run(self, random: &mut Random) -> Result<Searched, Error> {
        let search = || search::decide(self.engine, &self.variables, &self.matrix, random);
        match effort::alone(|| effort::within(self.units, search)) {
            Ok(verdict) => Ok(verdict.map_or(Searched::GaveUp, Searched::Decided)),
            Err(Shortage::Effort) => Ok(Searched::Unfinished),
            Err(Shortage::Memory) => Err(Error::failed("it ran out of memory")),
        }
    }
}

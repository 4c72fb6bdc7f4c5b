//! Eliminates quantifiers by rewriting, as far as that goes, with a simplification after each step.
//!
//! 1. Merge like quantifiers into a block, and part it where its conjuncts share no variable.
//! 2. Apply the first step that fits, by the order in [`search`]: solve an equation, fix a symmetry,
//!    split a clause, eliminate an inner quantifier, lower degrees, or substitute virtually.
//! 3. Go on with each case. Ask the oracle about a block in few variables.
//!
//! All arithmetic is exact. Blocks to which no step applies stay in the result.

mod block;
mod cases;
mod consult;
mod equations;
mod inequalities;
mod kernel;
mod points;
mod search;
mod symmetry;
#[cfg(test)]
mod tests;
mod wide;

use serde::{Deserialize, Serialize};

use super::factored::{Node, Numbering, Ring, Theory, Vars};
use crate::problem::{Formula, Var};
use block::Note;
use search::{Place, Search};

/// Answers a formula exactly, if that takes little effort.
pub(crate) type Oracle<'a> = &'a mut dyn FnMut(&Formula) -> Option<Formula>;

/// Choices for which no one setting suits all problems.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Style {
    /// Whether inner quantifiers go before all steps on the outer ones but the harmless.
    inside_out: bool,
    /// How far a step may enlarge a block, in hundredths, before the oracle is asked.
    growth: u64,
    /// Whether to go on for as long as any step applies.
    is_thorough: bool,
}

impl Style {
    /// Leaves a problem that is smaller in every respect.
    pub const GENTLE: Self = Self { inside_out: false, growth: 130, is_thorough: false };
    pub const THOROUGH: Self = Self { inside_out: false, growth: 300, is_thorough: true };
    pub const INSIDE_OUT: Self = Self { inside_out: true, growth: 160, is_thorough: true };
}

/// `exists variables: body`, a case of an existential sentence.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Case {
    pub variables: Vec<Var>,
    pub body: Formula,
    /// Applied from last to first, they make a point of the case into one of the sentence.
    pub steps: Vec<Step>,
}

/// A new value for a variable. Variables without a value count as 0.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Step {
    /// Any that satisfies this quantifier-free formula.
    Solve(Var, Formula),
    /// The greatest real root of this order of the value that it has.
    Root(Var, u32),
}

impl Case {
    fn new(
        numbering: &Numbering,
        ring: &Ring,
        variables: Vars,
        body: &Node,
        notes: &[Note],
    ) -> Self {
        let step = |note: &Note| match note {
            Note::Solve(v, node) => Step::Solve(numbering.variables[*v], numbering.export(node)),
            Note::Root(v, order) => Step::Root(numbering.variables[*v], *order),
        };
        let body = finished(&Theory::new(ring, 0), body);
        Self {
            variables: numbering.names(variables & body.variables()),
            body: numbering.export(&body),
            steps: notes.iter().map(step).collect(),
        }
    }
}

/// An equivalent formula, or without `exact` an almost equivalent one. `None` if no step applies,
/// or the formula has a root atom.
pub(crate) fn reduced(
    formula: &Formula,
    exact: bool,
    style: Style,
    oracle: Oracle,
) -> Option<Formula> {
    let mut narrow = |formula: &Formula, exact: bool| {
        searching(formula, style, &mut *oracle, |search, node| {
            let theory = Theory::new(search.ring, if exact { 0 } else { search.numbering.free });
            let answer = search.eliminate(&theory.simplified(&node), &theory, Place::default());
            let answer = finished(&theory, &theory.simplified(&answer));
            (search.has_gained || answer.bound() == 0).then(|| search.numbering.export(&answer))
        })
    };
    match Numbering::of(formula) {
        Some(_) => narrow(formula, exact),
        None => wide::in_pieces(formula, |piece| narrow(piece, true)),
    }
}

/// The cases that are left of a sentence that begins with `exists`. It is true if one of them is.
/// `None` as for [`reduced`], and beyond 128 variables.
pub(crate) fn cases(sentence: &Formula, style: Style, oracle: Oracle) -> Option<Vec<Case>> {
    searching(sentence, style, oracle, |search, node| {
        let answer = search.exists(0, &node, &Theory::new(search.ring, 0), Place::traced());
        (search.has_gained || answer.bound() == 0).then(|| std::mem::take(&mut search.cases))
    })
}

fn searching<T>(
    formula: &Formula,
    style: Style,
    oracle: Oracle,
    body: impl FnOnce(&mut Search, Node) -> Option<T>,
) -> Option<T> {
    let numbering = &Numbering::of(formula)?;
    let ring = &Ring::new(numbering.variables.len().max(1));
    let node = numbering.import(ring, formula, numbering.free)?;
    let (answers, notes, cases, has_gained) = Default::default();
    body(&mut Search { ring, numbering, style, oracle, answers, notes, cases, has_gained }, node)
}

/// Without redundant atoms, and with each block that is left told the facts around it.
fn finished(theory: &Theory, node: &Node) -> Node {
    fn informed(node: &Node, facts: &[Node]) -> Node {
        match node {
            _ if node.bound() == 0 => node.clone(),
            Node::Not(inner) => !informed(inner, facts),
            Node::Exists(..) => consult::in_context(node, facts),
            _ => {
                let atoms = node.conjuncts().iter().filter(|part| part.as_atom().is_some());
                let facts = Vec::from_iter(facts.iter().chain(atoms).cloned());
                Node::all(node.conjuncts().iter().map(|part| informed(part, &facts)))
            }
        }
    }
    informed(&theory.thinned(node), &[])
}

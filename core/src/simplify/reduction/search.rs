//! Takes a formula apart from the outside in, and applies to each block the first step that fits.

use std::collections::BTreeMap;

use super::{
    Case, Oracle, Style,
    block::{Block, Branch, Note},
    cases::Needs,
    equations::Pivot,
};
use crate::simplify::factored::{Node, Numbering, Ring, Theory, Vars};

/// Steps along one branch. Real problems need under 100; this ends any circle of rewritings.
const MOST_DEPTH: usize = 250;

/// How many steps of a kind are carried out, to compare their results.
const LOOKAHEAD: usize = 3;

/// A step is not tried if its estimate is above this.
const MOST_ESTIMATE: u64 = 3_000_000;

pub(super) struct Search<'a> {
    pub ring: &'a Ring,
    pub numbering: &'a Numbering,
    pub style: Style,
    pub oracle: Oracle<'a>,
    pub answers: BTreeMap<Node, Option<Option<Node>>>,
    /// The steps that led from a sentence's outermost block to the present one.
    pub notes: Vec<Note>,
    /// What is left of that block.
    pub cases: Vec<Case>,
    /// Whether any variable was eliminated, or any degree lowered.
    pub has_gained: bool,
}

/// Where a block stands in the search.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Whether it is a case of the sentence whose witness is wanted.
    pub is_traced: bool,
    depth: usize,
    /// The variables of inner quantifiers that resisted since the last elimination.
    resisting: Vars,
}

impl Place {
    pub fn traced() -> Self {
        Self { is_traced: true, ..Self::default() }
    }

    fn inner(self) -> Self {
        Self { depth: self.depth + 1, ..Self::default() }
    }
}

enum Choice {
    Cases(Vec<Branch>),
    /// Eliminate the quantifiers of this conjunct.
    Inner(Node),
    /// Equivalent to the block.
    Answer(Node),
    Leave,
}

impl Search<'_> {
    /// Equivalent under the theory, and without the quantifiers that could be eliminated.
    pub fn eliminate(&mut self, node: &Node, theory: &Theory, place: Place) -> Node {
        match node {
            _ if node.bound() == 0 => theory.simplified(node),
            Node::Not(inner) => !self.eliminate(inner, theory, place),
            Node::Exists(variables, body) => self.exists(*variables, body, theory, place.inner()),
            _ => {
                let (mut pending, mut done): (Vec<Node>, Vec<Node>) =
                    node.conjuncts().iter().cloned().partition(|part| part.bound() != 0);
                pending.sort_by_cached_key(Node::weight);
                for part in pending {
                    let plain = Node::all(done.iter().filter(|part| part.bound() == 0).cloned());
                    let Some((_, known)) = theory.entering(&plain) else {
                        return Node::Const(false);
                    };
                    let part = known.simplified(&part);
                    done.push(self.eliminate(&part, &known, place.inner()));
                }
                theory.simplified(&Node::all(done))
            }
        }
    }

    pub fn exists(&mut self, variables: Vars, body: &Node, outer: &Theory, place: Place) -> Node {
        let (variables, body) = merged(variables, body.clone());
        let Some((body, theory)) = outer.entering(&body) else { return Node::Const(false) };
        let place = Place { depth: place.depth + 1, ..place };
        if place.depth < MOST_DEPTH && merged(variables, body.clone()).0 != variables {
            return self.exists(variables, &body, outer, place);
        }
        let variables = variables & body.variables();
        if place.depth >= MOST_DEPTH {
            return self.left(variables, body, place);
        }
        if variables == 0 {
            let rest = self.eliminate(&body, outer, place.inner());
            return self.left(0, rest, place);
        }
        if let Some(parts) = apart(variables, &body).filter(|_| !place.is_traced) {
            return self.eliminate(&parts, outer, place);
        }
        let block = Block { variables, polynomials: body.polynomials(), body, outer, theory };
        match self.choose(&block, place) {
            Choice::Leave => self.left(variables, block.body, place),
            Choice::Answer(answer) => {
                self.has_gained = true;
                if answer.is(true) && place.is_traced {
                    self.cases.clear();
                    self.left(variables, block.body, place);
                }
                outer.simplified(&answer)
            }
            Choice::Inner(part) => {
                let answer = self.eliminate(&part, &block.theory, place.inner());
                let place = Place { resisting: place.resisting | answer.bound(), ..place };
                let rest = block.body.conjuncts().iter().filter(|&other| *other != part).cloned();
                self.exists(variables, &Node::all(rest.chain([answer])), outer, place)
            }
            Choice::Cases(branches) => {
                let is_split = branches.len() > 1;
                let answer = Node::any(branches.into_iter().map(|Branch { body, note }| {
                    let (length, is_progress) = (self.notes.len(), note.is_some());
                    self.has_gained |= is_progress;
                    self.notes.extend(note.filter(|_| place.is_traced));
                    let resisting = if is_progress { 0 } else { place.resisting };
                    let answer = self.exists(variables, &body, outer, Place { resisting, ..place });
                    self.notes.truncate(length);
                    answer
                }));
                if is_split && !place.is_traced { outer.simplified(&answer) } else { answer }
            }
        }
    }

    /// A block that gets no further.
    fn left(&mut self, variables: Vars, body: Node, place: Place) -> Node {
        if place.is_traced && !body.is(false) {
            if body.is(true) {
                self.cases.clear();
            }
            self.cases.push(Case::new(self.numbering, self.ring, variables, &body, &self.notes));
        }
        Node::exists(variables, body)
    }

    /// The order of the steps: first those that cannot hurt, and last those that raise degrees.
    fn choose(&mut self, block: &Block, place: Place) -> Choice {
        let style = self.style;
        let mut pivots = block.pivots(1);
        let free = pivots.iter().filter(|pivot| block.is_free_gain(pivot));
        let free = free.min_by_key(|pivot| (!pivot.is_regular, pivot.estimate));
        let is_flat = block.body.conjuncts().iter().all(|part| part.as_atom().is_some());
        let harmless = (free.map(|pivot| block.solving(pivot)))
            .or_else(|| block.body.denied().and_then(|_| block.by_clause(Needs::Nothing)))
            .or_else(|| block.by_infinity())
            .or_else(|| block.by_instance())
            .or_else(|| block.by_shift())
            .or_else(|| block.by_rotation())
            .or_else(|| block.by_scaling(true))
            .or_else(|| (!place.is_traced).then(|| block.without_normalisation()).flatten())
            .or_else(|| block.by_degree_shift())
            .or_else(|| block.by_reflection())
            .or_else(|| (!is_flat).then(|| block.by_cut()).flatten());
        if let Some(branches) = harmless {
            return Choice::Cases(branches);
        }

        let is_pending = |part: &&Node| part.bound() & !place.resisting != 0;
        let inner =
            block.body.conjuncts().iter().filter(is_pending).min_by_key(|part| part.weight());
        if let Some(part) = inner.filter(|_| style.inside_out) {
            return Choice::Inner(part.clone());
        }
        pivots.extend(block.derived_pivots());
        let mut linear = best(block, pivots);
        let mut solved = |most: u64| linear.take_if(|best| best.0 <= most).map(|best| best.1);
        let gainful = solved(90)
            .or_else(|| block.by_guard())
            .or_else(|| block.by_clause(Needs::AllEquations))
            .or_else(|| solved(130));
        if let Some(branches) = gainful {
            return Choice::Cases(branches);
        }
        if let Some(part) = inner {
            return Choice::Inner(part.clone());
        }
        let fair = (block.by_density())
            .or_else(|| block.by_scaling(false))
            .or_else(|| solved(style.growth))
            .or_else(|| block.by_clause(Needs::SomeEquation).filter(|_| style.is_thorough))
            .or_else(|| block.by_extremum());
        if let Some(branches) = fair {
            return Choice::Cases(branches);
        }

        match self.consult(block) {
            Some(Some(answer)) => return Choice::Answer(answer),
            Some(None) => return Choice::Leave,
            None => {}
        }
        let mut lines = block.substitutable();
        lines.retain(|line| line.0 <= MOST_ESTIMATE);
        lines.sort_unstable();
        let mut options = Vec::from_iter(linear.into_iter().chain(best(block, block.pivots(2))));
        if options.iter().all(|option| option.0 > 100) {
            let pinned = block.equations().fold(0, |all, equation| all | equation.variables);
            lines.retain(|line| options.is_empty() || pinned >> line.1 & 1 == 0);
            let tried = lines.iter().take(LOOKAHEAD - 1);
            options.extend(tried.map(|line| block.weighed(block.substituting(line.1))));
        }
        let most = if style.is_thorough { u64::MAX } else { style.growth };
        let costly = options.into_iter().min_by_key(|option| option.0).filter(|o| o.0 <= most);
        let split = || block.by_clause(Needs::Nothing).filter(|_| style.is_thorough);
        costly.map(|option| option.1).or_else(split).map_or(Choice::Leave, Choice::Cases)
    }
}

/// Of the most promising pivots, the cases of the one that leaves the least, and their weight.
fn best(block: &Block, mut pivots: Vec<Pivot>) -> Option<(u64, Vec<Branch>)> {
    pivots.retain(|pivot| pivot.estimate <= MOST_ESTIMATE);
    pivots.sort_by_key(|pivot| pivot.estimate * if pivot.is_regular { 2 } else { 3 });
    let mut best: Option<(u64, Vec<Branch>)> = None;
    for pivot in pivots.iter().take(LOOKAHEAD) {
        let is_good = |best: &(u64, Vec<Branch>)| best.0 < 100 && best.1.len() <= 1;
        if best
            .as_ref()
            .is_some_and(|best| is_good(best) || pivot.estimate > 8 * pivots[0].estimate)
        {
            break;
        }
        let option = block.weighed(block.solving(pivot));
        best = best.filter(|best| best.0 <= option.0).or(Some(option));
    }
    best
}

/// With the conjuncts that are `exists` taken into the block, unless their variables are in use.
fn merged(variables: Vars, body: Node) -> (Vars, Node) {
    let parts = body.conjuncts();
    for (i, part) in parts.iter().enumerate() {
        let Node::Exists(own, inner) = part else { continue };
        let others = parts[..i].iter().chain(&parts[i + 1..]);
        if others.clone().all(|other| (other.bound() | other.variables()) & own == 0) {
            return merged(variables | own, Node::all(others.chain([&**inner]).cloned()));
        }
    }
    (variables, body)
}

/// The block as a conjunction of smaller ones, if its conjuncts fall into groups that share none
/// of its variables.
fn apart(variables: Vars, body: &Node) -> Option<Node> {
    let mut groups: Vec<(Vars, Vec<Node>)> = Vec::new();
    for part in body.conjuncts() {
        let mut group = (part.variables() & variables, Vec::new());
        for (own, parts) in groups.extract_if(.., |g| g.0 & part.variables() != 0) {
            group.0 |= own;
            group.1.extend(parts);
        }
        group.1.push(part.clone());
        groups.push(group);
    }
    let block = |(own, parts): (Vars, Vec<Node>)| Node::exists(own, Node::all(parts));
    (groups.len() > 1).then(|| Node::all(groups.into_iter().map(block)))
}

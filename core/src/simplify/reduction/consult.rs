//! Hands blocks in few variables to a complete method, whose answers are short.

use super::{block::Block, search::Search};
use crate::simplify::factored::{Node, Vars};

/// Not counting constants. A decomposition in more is seldom quick.
const MOST_VARIABLES: u32 = 3;

impl Search<'_> {
    /// `None` if the oracle does not answer the block. `None` within if its answer has no place in
    /// a factored formula.
    pub fn consult(&mut self, block: &Block) -> Option<Option<Node>> {
        let whole = Node::exists(block.variables, block.body.clone());
        let all = block.body.variables() | block.body.bound();
        if self.is_small(block, all) {
            return self.ask(in_context(
                &whole,
                &Vec::from_iter(block.outer.facts.iter().cloned().map(Node::Atom)),
            ));
        }
        // A few conjuncts in few variables may contradict each other, whatever the rest says.
        let plain = || block.body.conjuncts().iter().filter(|part| part.bound() == 0);
        let seeds = plain().filter(|part| part.polynomials().iter().any(|p| p.degree() > 1));
        let mut scopes: Vec<Vars> = seeds.map(Node::variables).collect();
        scopes.retain(|&scope| self.is_small(block, scope));
        for scope in scopes {
            let within = |part: &&Node| part.variables() & !(scope | block.theory.constants()) == 0;
            let part = Node::all(plain().filter(within).cloned());
            let closed = Node::exists(Vars::MAX, part.clone());
            if part.conjuncts().len() > 1 && self.ask(closed) == Some(Some(Node::Const(false))) {
                return Some(Some(Node::Const(false)));
            }
        }
        None
    }

    fn is_small(&self, block: &Block, variables: Vars) -> bool {
        (variables & !block.theory.constants()).count_ones() <= MOST_VARIABLES
    }

    fn ask(&mut self, question: Node) -> Option<Option<Node>> {
        if let Some(known) = self.answers.get(&question) {
            return known.clone();
        }
        let answer = (self.oracle)(&self.numbering.export(&question));
        let answer = answer.map(|answer| self.numbering.import(self.ring, &answer.nnf(), 0));
        self.answers.insert(question, answer.clone());
        answer
    }
}

/// With the facts about a block's free variables among its conjuncts, for a method that sees the
/// block alone. Where the facts hold, that changes nothing.
pub(super) fn in_context(block: &Node, facts: &[Node]) -> Node {
    let Node::Exists(variables, body) = block else { return block.clone() };
    let free = block.variables();
    let own = facts.iter().filter(|fact| fact.variables() & !free == 0).cloned();
    Node::exists(*variables, Node::all(own.chain([Node::clone(body)])))
}

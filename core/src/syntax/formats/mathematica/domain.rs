//! Without `Reals`, Mathematica takes a variable as real only if it stands algebraically in an
//! inequality, or is declared so. A problem with any other variable is refused.

use std::collections::{HashMap, HashSet};

use super::translate::Translator;
use crate::problem::{Budget, Exhausted, Quantifier};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::limits;
use crate::syntax::tree::{Function, Id, Node, Symbol, links};

const ADVICE: &str = "add the domain, as in `Resolve[…, Reals]`";

impl Translator<'_> {
    /// Checks each bound variable within its own quantifier, and with `free_too` the others.
    pub fn check_real(&self, formula: Id, free_too: bool) -> Read<()> {
        let tree = &self.tree;
        let free = if free_too { tree.free_symbols(formula)?.0 } else { Default::default() };
        let free = Vec::from_iter(free);
        let binders = (0..tree.len()).filter_map(|id| match tree.node(id) {
            Node::Quantified(quantifier, bound, body) => Some((*quantifier, &bound[..], *body)),
            _ => None,
        });
        let mut budget = Budget::new(10 * (tree.len() as u64 + limits::FORMULA_SIZE));
        // Inner quantifiers come first in the tree.
        let mut inner = HashMap::new();
        for (quantifier, variables, scope) in
            binders.chain([(Quantifier::Exists, &free[..], formula)])
        {
            let Ok(real) = self.real_within(scope, quantifier, &inner, &mut budget) else {
                let message = format!(
                    "the quantifiers are too many to tell which variables are real: {ADVICE}"
                );
                return fault(tree.offset(scope), message);
            };
            if let Some(&symbol) = variables.iter().find(|symbol| !real.contains(symbol)) {
                let name = quoted(&tree.names[symbol]);
                let message = format!(
                    "Mathematica takes {name} as complex, since it is in no inequality and no condition makes it real: {ADVICE}"
                );
                return fault(tree.offset(scope), message);
            }
            inner.insert(scope, real);
        }
        Ok(())
    }

    /// The free names of a formula that are declared real there, or stand in an inequality outside
    /// any function that is real of complex values. `inner` has those of the quantifiers' bodies.
    fn real_within(
        &self,
        scope: Id,
        quantifier: Quantifier,
        inner: &HashMap<Id, HashSet<Symbol>>,
        budget: &mut Budget,
    ) -> Result<HashSet<Symbol>, Exhausted> {
        let (mut real, mut seen) = (HashSet::new(), HashSet::new());
        // `needed` is the truth that a part has wherever the quantifier looks, if it has just one.
        let mut pending = vec![(scope, false, Some(quantifier == Quantifier::Exists))];
        while let Some((id, is_ordered, needed)) = pending.pop() {
            budget.spend(1)?;
            if !seen.insert((id, is_ordered, needed)) {
                continue;
            }
            let node = self.tree.node(id);
            if needed == Some(true) {
                real.extend(self.declared_real.get(&id).into_iter().flatten());
            }
            let only = |truth: bool| needed.filter(|&own| own == truth);
            match node {
                Node::Not(inner) => pending.push((*inner, false, needed.map(|own| !own))),
                Node::And(parts) | Node::Or(parts) => {
                    let needed = only(matches!(node, Node::And(_)));
                    pending.extend(parts.iter().map(|&part| (part, false, needed)));
                }
                Node::Implies(premise, claim) => pending.extend([
                    (*premise, false, only(false).map(|_| true)),
                    (*claim, false, only(false)),
                ]),
                Node::Name(symbol) => real.extend(is_ordered.then_some(*symbol)),
                Node::Call(Function::Abs, _) => {}
                Node::Compare(first, rest) => {
                    let sides = links(*first, rest).filter(|link| link.1.mirrored() != link.1);
                    pending.extend(
                        sides.flat_map(|link| [(link.0, true, None), (link.2, true, None)]),
                    );
                }
                Node::Quantified(_, bound, body) => {
                    let inner = inner.get(body).into_iter().flatten();
                    budget.spend(inner.clone().count() as u64 * (1 + bound.len() as u64 / 16))?;
                    real.extend(inner.filter(|symbol| !bound.contains(symbol)));
                }
                _ => {
                    if let Node::Defined(definition) | Node::Apply(definition, _) = node {
                        pending.push((self.tree.definitions[*definition].1, is_ordered, needed));
                    }
                    pending.extend(node.children().map(|child| (child, is_ordered, None)));
                }
            }
        }
        Ok(real)
    }
}

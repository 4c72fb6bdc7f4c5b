//! A tree to a [`Problem`]: definitions are written out, and angles become points of circles.

use std::collections::BTreeMap;

use super::expand::{Expander, Role, Unbound};
use super::fault::{Read, fault, quoted};
use super::limits;
use super::tree::{Id, Node, Source, Statement, Symbol, Tree, check_depth};
use crate::Problem;
use crate::problem::{Command, Composition, Formula, Polynomial, Quantifier, Relation, Var};

/// Expands a text that was read to `source`.
pub(super) fn lower(source: &Source, text: &str) -> Read<Problem> {
    let work = limits::EXPANSION_WORK + limits::WORK_PER_BYTE * text.len() as u64;
    let composed = composed(source, work / 4);
    match (problem(source, Expander::new(&source.tree, work, Unbound::Free)), composed) {
        (Ok(problem), None) => Ok(problem),
        (Ok(problem), Some(composed)) => {
            Ok(Problem { composition: composed.composition, ..problem })
        }
        (Err(fault), None) => Err(fault),
        (Err(fault), Some(composed)) => {
            Ok(Problem { command: Command::Unexpanded(fault.located(text)), ..composed })
        }
    }
}

/// The problem with its quadrics unexpanded, if it has any and asks for points or an optimum.
fn composed(source: &Source, work: u64) -> Option<Problem> {
    let applies = matches!(source.statement, Statement::Sample(_) | Statement::Optimize(..));
    // Under a binder, a definition is not one function of the free variables.
    let binds = |id| matches!(source.tree.node(id), Node::Root { .. } | Node::Quantified(..));
    if !applies || source.tree.definitions.is_empty() || (0..source.tree.len()).any(binds) {
        return None;
    }
    let mut expander = Expander::new(&source.tree, work, Unbound::Free);
    expander.quadrics = Some(BTreeMap::new());
    problem(source, expander).ok().filter(|problem| problem.composition.is_some())
}

fn problem(source: &Source, mut expander: Expander) -> Read<Problem> {
    for &symbol in &source.tree.declared {
        let variable = expander.new_variable(symbol, Role::Free, 0)?;
        expander.scope.insert(symbol, variable);
    }
    let command = expander.command(&source.statement)?;
    let quadrics = expander.quadrics.take().unwrap_or_default();
    if !quadrics.is_empty() {
        expander.known.clear();
    }
    expander.unbound = Unbound::Closed;
    let expect = source.expect.map(|id| expander.whole_formula(id)).transpose()?;

    // Free variables come first, in the order of the text, and a circle stands where its angle did.
    let variables = &expander.variables;
    let mut order: Vec<Var> =
        (0..variables.len()).filter(|&v| variables[v].role == Role::Free).collect();
    order.sort_by_key(|&v| variables[v].symbol);
    let free = (0..order.len()).collect();
    for (v, variable) in variables.iter().enumerate() {
        match variable.circle {
            Some((cosine, sine)) => order.extend([cosine, sine]),
            None if variable.role != Role::Hidden && !order.contains(&v) => order.push(v),
            None => {}
        }
    }
    let mut numbers = vec![0; variables.len()];
    order.iter().enumerate().for_each(|(number, &v)| numbers[v] = number);
    let rename = |v: Var| numbers[v];
    let names: Vec<String> = order.iter().map(|&v| variables[v].name.clone()).collect();
    let command = command.renamed(&rename);
    let composition = (!quadrics.is_empty()).then(|| Composition {
        quadrics: quadrics
            .iter()
            .map(|(&v, quadric)| (rename(v), quadric.renamed(&rename)))
            .collect(),
        command: command.clone(),
    });
    Ok(Problem { names, free, command, expect: expect.map(|f| f.renamed(&rename)), composition })
}

/// A comparison with a root, turned so that the root is on the right.
pub(super) struct RootAtom {
    pub value: Id,
    pub relation: Relation,
    pub polynomial: Id,
    pub variable: Symbol,
    pub index: usize,
}

impl RootAtom {
    pub fn of(tree: &Tree, left: Id, relation: Relation, right: Id) -> Option<Self> {
        let sides = [(left, relation, right), (right, relation.mirrored(), left)];
        sides.into_iter().find_map(|(value, relation, root)| match *tree.resolved(root) {
            Node::Root { polynomial, variable, index } => {
                Some(Self { value, relation, polynomial, variable, index })
            }
            _ => None,
        })
    }
}

/// The comparisons of a chain.
pub(super) fn links(
    first: Id,
    rest: &[(Relation, Id)],
) -> impl Iterator<Item = (Id, Relation, Id)> {
    rest.iter().scan(first, |left, &(relation, right)| {
        Some((std::mem::replace(left, right), relation, right))
    })
}

/// The size of the negation normal form.
fn size(formula: &Formula) -> u64 {
    let own = match formula {
        Formula::Atom(polynomial, _) | Formula::Root { polynomial, .. } => polynomial.terms().len(),
        _ => 0,
    };
    let parts = formula.parts().into_iter().map(size).fold(1 + own as u64, u64::saturating_add);
    parts.saturating_mul(if matches!(formula, Formula::Iff(..)) { 2 } else { 1 })
}

impl Expander<'_> {
    fn command(&mut self, statement: &Statement) -> Read<Command> {
        Ok(match *statement {
            Statement::Formula(id) => Command::Formula(self.whole_formula(id)?),
            Statement::Sample(id) => Command::Sample(self.whole_formula(id)?),
            Statement::Classify(ref symbols, id) => {
                let bindings = self.bind(symbols, Role::Other, id)?;
                let system = self.binding(&bindings, |inner| inner.whole_formula(id))?;
                Command::Classify { unknowns: bindings.iter().map(|b| b.1).collect(), system }
            }
            Statement::Optimize(goal, objective, constraint) => Command::Optimize {
                goal,
                objective: self.polynomial(objective)?,
                constraint: constraint
                    .map_or(Ok(Formula::Const(true)), |id| self.whole_formula(id))?,
            },
            Statement::CriticalValues(id) => Command::CriticalValues(self.polynomial(id)?),
            Statement::RegularPoints(id) => Command::RegularPoints(self.polynomial(id)?),
        })
    }

    fn bind(&mut self, symbols: &[Symbol], role: Role, id: Id) -> Read<Vec<(Symbol, Var)>> {
        symbols.iter().map(|&symbol| Ok((symbol, self.new_variable(symbol, role, id)?))).collect()
    }

    fn whole_formula(&mut self, id: Id) -> Read<Formula> {
        let formula = self.formula(id, 0)?;
        if size(&formula) > limits::FORMULA_SIZE {
            let limit = format!("the limit of {} atoms and terms", limits::FORMULA_SIZE);
            return fault(
                self.tree.offset(id),
                format!("with `let` and `iff` written out, the formula is above {limit}"),
            );
        }
        Ok(formula)
    }

    /// A defined formula is lowered anew at each use, so that its quantifiers bind new variables.
    fn formula(&mut self, id: Id, depth: usize) -> Read<Formula> {
        check_depth(depth, self.tree.offset(id))?;
        self.spend(id, 500)?;
        let node = self.tree.resolved(id);
        let mut part = |id: &Id| self.formula(*id, depth + 1);
        Ok(match node {
            Node::Truth(truth) => Formula::Const(*truth),
            Node::Not(inner) => Formula::Not(Box::new(part(inner)?)),
            Node::And(parts) => Formula::And(parts.iter().map(part).collect::<Read<_>>()?),
            Node::Or(parts) => Formula::Or(parts.iter().map(part).collect::<Read<_>>()?),
            Node::Implies(a, b) => Formula::Or(vec![Formula::Not(Box::new(part(a)?)), part(b)?]),
            Node::Iff(a, b) => Formula::Iff(Box::new(part(a)?), Box::new(part(b)?)),
            Node::Quantified(quantifier, symbols, body) => {
                let bindings = self.bind(symbols, Role::Quantified, id)?;
                let body = self.binding(&bindings, |inner| inner.formula(*body, depth + 1))?;
                self.quantified(*quantifier, &bindings, body, id)?
            }
            Node::Compare(first, rest) => {
                let atoms = links(*first, rest)
                    .map(|(left, relation, right)| self.atom(left, relation, right));
                Formula::all(atoms.collect::<Read<Vec<_>>>()?)
            }
            _ => unreachable!("the tree checks sorts"),
        })
    }

    #[inline(never)]
    fn quantified(
        &mut self,
        quantifier: Quantifier,
        bindings: &[(Symbol, Var)],
        body: Formula,
        id: Id,
    ) -> Read<Formula> {
        let exists = quantifier == Quantifier::Exists;
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        let mut used = None;
        for &(symbol, variable) in bindings {
            let Some((cosine, sine)) = self.variables[variable].circle else {
                variables.push(variable);
                continue;
            };
            if used.is_none() {
                self.spend(id, size(&body).saturating_mul(100))?;
            }
            if used.get_or_insert_with(|| body.free_variables()).contains(&variable) {
                let name = quoted(&self.tree.names[symbol]);
                let rule = "an angle occurs only inside `sin`, `cos` and `exp(I*…)`, and ranges over the whole circle";
                return fault(
                    self.tree.offset(id),
                    format!("{name} is used both as an angle and as a number: {rule}"),
                );
            }
            variables.extend([cosine, sine]);
            let norm = &Polynomial::variable(cosine).pow(2) + &Polynomial::variable(sine).pow(2);
            let relation = if exists { Relation::Eq } else { Relation::Ne };
            parts.push(Formula::Atom(&norm - &Polynomial::integer(1), relation));
        }
        let body = if parts.is_empty() {
            body
        } else {
            Formula::joined(exists, parts.into_iter().chain([body]))
        };
        Ok(Formula::Quantified(quantifier, variables, Box::new(body)))
    }

    #[inline(never)]
    fn atom(&mut self, left: Id, relation: Relation, right: Id) -> Read<Formula> {
        self.spend(left, 1000)?;
        let Some(atom) = RootAtom::of(self.tree, left, relation, right) else {
            let difference = self.difference(left, right)?;
            return Ok(Formula::Atom(self.real(difference, left)?, relation));
        };
        let value = self.polynomial(atom.value)?;
        let (variable, polynomial) = match self.scope.get(&atom.variable) {
            Some(&variable) if self.variables[variable].circle.is_none() => {
                (variable, self.polynomial(atom.polynomial)?)
            }
            _ => {
                let variable = self.new_variable(atom.variable, Role::Other, left)?;
                (
                    variable,
                    self.binding(&[(atom.variable, variable)], |inner| {
                        inner.polynomial(atom.polynomial)
                    })?,
                )
            }
        };
        if self.variables[variable].circle.is_some() {
            return fault(
                self.tree.offset(atom.polynomial),
                "the variable of a `root` cannot be an angle",
            );
        }
        Ok(Formula::Root {
            value,
            relation: atom.relation,
            polynomial,
            variable,
            index: atom.index,
        })
    }
}

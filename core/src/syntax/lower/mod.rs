//! A tree to a [`Problem`], in layers. Each keeps the shapes that the fast methods recognise.
//!
//! 1. Expressions become values: matrices of quotients in lowest terms (`value`).
//! 2. Comparisons become atoms, with the conditions under which they are defined (`formula`).
//! 3. Root conditions become conditions on coefficients (`roots`, `region`).
//! 4. Radicals go, by cases, by sign rules or by new variables (`radical`).
//! 5. Angles and complex variables become real ones (`real`).

mod angle;
mod command;
mod complex;
mod criteria;
mod derivative;
mod determinant;
mod divisor;
mod evaluate;
mod expander;
mod expansion;
mod formula;
mod matrix;
mod quotient;
mod radical;
mod real;
mod recursion;
mod region;
mod ring;
mod roots;
mod scheme;
mod scope;
mod shadows;
mod slips;
mod spectrum;
mod value;

use std::collections::BTreeMap;

pub use evaluate::evaluate;
pub(crate) use evaluate::rational;

use super::fault::{Read, fault, quoted};
use super::limits;
use super::query::{Query, Source, Statement};
use super::tree::{Id, Node, Tree};
use crate::Problem;
use crate::problem::{Budget, Command, Composition, Formula, Polynomial, Quantifier, Var};
use expander::{Expander, Role};
use radical::Removal;
use real::Strides;
use scope::{Binding, Unbound};

/// Expands a text that was read to `source`. Its questions share one budget.
pub(super) fn lower(source: &Source, text: &str) -> Read<Problem> {
    let work = limits::EXPANSION_WORK + limits::WORK_PER_BYTE * text.len() as u64;
    let mut budget =
        Budget::new(work + source.earlier.len().min(4) as u64 * limits::EXPANSION_WORK);
    let mut ask = |query: &Query| {
        let problem = match (
            problem(&source.tree, query, &mut budget, false),
            composed(&source.tree, query, work / 4),
        ) {
            (Ok(problem), composed) => {
                Problem { composition: composed.and_then(|own| own.composition), ..problem }
            }
            (Err(fault), None) => return Err(fault),
            (Err(fault), Some(composed)) => {
                Problem { command: Command::Unexpanded(fault.located(text)), ..composed }
            }
        };
        Ok(Problem { exact: source.exact, ..problem })
    };
    let earlier = source.earlier.iter().map(&mut ask).collect::<Read<_>>()?;
    Ok(Problem { earlier, ..ask(&source.query)? })
}

/// The problem with its quadrics unexpanded, if it has any and asks for points or an optimum.
fn composed(tree: &Tree, query: &Query, work: u64) -> Option<Problem> {
    let applies = matches!(query.statement, Statement::Sample(_) | Statement::Optimize(..));
    // Under a binder, a definition is not one function of the free variables.
    let binds =
        |id| matches!(tree.node(id), Node::Root { .. } | Node::Quantified(..) | Node::Apply(..));
    if !applies || tree.definitions.is_empty() || (0..tree.len()).any(binds) {
        return None;
    }
    problem(tree, query, &mut Budget::new(work), true)
        .ok()
        .filter(|problem| problem.composition.is_some())
}

fn problem(tree: &Tree, query: &Query, budget: &mut Budget, composed: bool) -> Read<Problem> {
    let mut parts = 1;
    loop {
        let mut expander = Expander::new(tree, 0, Unbound::Free);
        (expander.ring.budget, expander.angle_parts) = (budget.clone(), parts);
        expander.quadrics = composed.then(BTreeMap::new);
        let result = expander.problem(query);
        *budget = expander.ring.budget;
        match expander.angle_parts_needed {
            Some(needed) => parts = needed,
            None => return result,
        }
    }
}

/// The formulas of a problem.
struct Parts {
    command: Command,
    assumption: Formula,
    expect: Option<Formula>,
    weakened: Option<Formula>,
    literal: Option<Formula>,
}

impl Parts {
    /// All but the literal one.
    fn formulas(&mut self) -> impl Iterator<Item = &mut Formula> {
        let own = match &mut self.command {
            Command::Formula(own) | Command::Sample(own) | Command::Counted(_, own) => Some(own),
            Command::Classify { system: own, .. } | Command::Optimize { constraint: own, .. } => {
                Some(own)
            }
            _ => None,
        };
        own.into_iter()
            .chain([&mut self.assumption])
            .chain(&mut self.expect)
            .chain(&mut self.weakened)
    }

    fn objective(&mut self) -> Option<&mut Polynomial> {
        match &mut self.command {
            Command::Optimize { objective: f, .. }
            | Command::CriticalValues(f)
            | Command::RegularPoints(f) => Some(f),
            _ => None,
        }
    }
}

impl Expander<'_> {
    fn problem(&mut self, query: &Query) -> Read<Problem> {
        let (mut parts, place) = self.parts(query)?;
        let quadrics = self.quadrics.take().unwrap_or_default();
        let mut free = Vec::from_iter(
            (0..self.variables.len()).filter(|&v| self.variables[v].role == Role::Free),
        );
        free.sort_by_key(|&v| (self.variables[v].is_hidden, self.variables[v].symbol));
        let is_plain =
            self.radicals.is_empty() && self.ring.conjugates.is_empty() && !self.has_quotients;
        if !quadrics.is_empty() && !is_plain {
            return fault(0, "only polynomials are taken over a quadratic map");
        }
        let strides = self.simplified(&mut parts, free.is_empty(), place)?;
        let circles = self.made_real(&mut parts, &mut free, &strides, place)?;
        self.rename_shadows(parts.formulas().map(|own| &*own));

        // Free variables come first, in the order of the text, and real parts stand where their variable did.
        let (variables, mut order) = (&self.variables, free.clone());
        for (v, variable) in variables.iter().enumerate().filter(|(_, own)| own.role != Role::Free)
        {
            let own = variable.plane.map_or(v..v + 1, |plane| plane + 2..plane + 4);
            let is_part = |&v: &Var| {
                variable.plane.is_some() || v < 2 || !self.ring.conjugates.contains_key(&(v - 2))
            };
            order.extend(own.filter(|v| variables[*v].role != Role::Interim && is_part(v)));
        }
        let mut numbers = vec![0; variables.len()];
        order.iter().enumerate().for_each(|(number, &v)| numbers[v] = number);
        let rename = |v: Var| numbers[v];
        let command = parts.command.renamed(&rename);
        let composition = (!quadrics.is_empty()).then(|| Composition {
            quadrics: quadrics.iter().map(|(&v, q)| (rename(v), q.renamed(&rename))).collect(),
            command: command.clone(),
        });
        let those =
            |is_one: &dyn Fn(Var) -> bool| (0..order.len()).filter(|&i| is_one(order[i])).collect();
        Ok(Problem {
            names: order.iter().map(|&v| variables[v].name.clone()).collect(),
            free: (0..free.len()).collect(),
            command,
            composition,
            expect: parts.expect.map(|own| own.renamed(&rename)),
            assumption: parts.assumption.renamed(&rename),
            circles: circles.into_iter().map(|(c, s)| (rename(c), rename(s))).collect(),
            hidden: those(&|v| variables[v].is_hidden),
            radicals: those(&|v| variables[v].role == Role::Radical),
            booleans: those(&|v| self.tree.booleans.contains(&variables[v].symbol)),
            literal: parts.literal.map(|own| own.renamed(&rename)),
            weakened: parts.weakened.map(|own| own.renamed(&rename)),
            exact: false,
            notes: std::mem::take(&mut self.notes),
            warnings: std::mem::take(&mut self.warnings),
            derivation: std::mem::take(&mut self.derivation),
            earlier: Vec::new(),
        })
    }

    /// Layers 1 and 2.
    fn parts(&mut self, query: &Query) -> Read<(Parts, Id)> {
        for &symbol in &query.declared {
            let variable = self.new_variable(symbol, Role::Free, 0)?;
            self.scope.insert(symbol, Binding::Variable(variable));
        }
        let (mut command, place) = self.command(&query.statement)?;
        let weakened = query.weakened.map(|id| self.formula(id)).transpose()?;
        self.known.clear();
        self.unbound = Unbound::Closed("assume");
        let assumptions = query.assumptions.iter().map(|&id| self.formula(id));
        let mut assumption = Formula::all(assumptions.collect::<Read<Vec<_>>>()?);
        match (&mut command, query.assumptions.first()) {
            (Command::Sample(own) | Command::Optimize { constraint: own, .. }, Some(_)) => {
                *own = Formula::all([
                    std::mem::replace(&mut assumption, Formula::Const(true)),
                    own.clone(),
                ]);
            }
            (Command::CriticalValues(_) | Command::RegularPoints(_), Some(&id)) => {
                return self.refuse(id, "`assume` is about parameters, and this command has none");
            }
            _ => {}
        }
        let quadrics = self.quadrics.take();
        self.known.clear();
        self.unbound = Unbound::Closed("expect");
        let expect = query.expect.map(|id| self.formula(id)).transpose()?;
        self.quadrics = quadrics;
        Ok((Parts { command, assumption, expect, weakened, literal: None }, place))
    }

    /// Layers 3 and 4.
    fn simplified(&mut self, parts: &mut Parts, is_sentence: bool, place: Id) -> Read<Strides> {
        let has_rules =
            !self.radicals.is_empty() || self.ring.conjugates.len() > 2 * self.ring.turns.len();
        let written = match &parts.command {
            Command::Formula(own) if is_sentence && has_rules => Some(own.clone()),
            _ => None,
        };
        for formula in parts.formulas() {
            self.check_size(formula, place)?;
            if has_rules {
                let compiled = self.without_root_conditions(formula, place)?;
                *formula = self.at(place, |e| {
                    e.without_radicals(&compiled, Removal::Sparingly, Quantifier::Exists)
                })?;
                self.check_size(formula, place)?;
            }
        }
        if let Some(written) = written {
            parts.literal = Some(self.at(place, |e| {
                e.without_radicals(&written, Removal::ByQuantifiers, Quantifier::Exists)
            })?);
        }
        let (objective, literal) = (parts.objective().cloned(), parts.literal.clone());
        let formulas = parts.formulas().map(|own| &*own).chain(&literal);
        let sides = formulas.flat_map(Formula::atoms).flat_map(|atom| match atom {
            Formula::Atom(p, _) => vec![p],
            Formula::Root { value, polynomial, .. } => vec![value, polynomial],
            _ => Vec::new(),
        });
        self.choose_strides(sides.chain(&objective))
    }

    /// Layer 5. Returns the circles of the free variables.
    fn made_real(
        &mut self,
        parts: &mut Parts,
        free: &mut Vec<Var>,
        strides: &Strides,
        place: Id,
    ) -> Read<Vec<(Var, Var)>> {
        let is_real = self.tree.imaginary.is_none() && self.ring.conjugates.is_empty();
        for formula in parts.formulas().take(if is_real { 0 } else { usize::MAX }) {
            *formula = self.at(place, |e| e.realised(formula, strides))?;
            self.check_size(formula, place)?;
        }
        if let Some(objective) = parts.objective() {
            *objective = self.at(place, |e| e.real_part(objective, strides))?;
        }
        // A sentence whose literal form is too large can still be decided, and gets the witness of the rules.
        parts.literal =
            parts.literal.take().and_then(|literal| self.realised(&literal, strides).ok());
        let angles = Vec::from_iter(
            free.iter().map(|&v| &self.variables[v]).filter(|own| own.plane.is_some()),
        );
        if let (Command::Classify { .. }, Some(angle)) = (&parts.command, angles.first()) {
            let (name, advice) = (
                quoted(&angle.name),
                "list it among the unknowns, or use its cosine as a parameter",
            );
            return self.refuse(
                angle.place,
                format!("{name} is a parameter of `classify`, which cannot be an angle: {advice}"),
            );
        }
        let pairs =
            angles.iter().filter_map(|own| own.plane).map(|turn| (turn + 2, turn + 3)).collect();
        let mut circles;
        (*free, circles) = self.real_variables(free);
        let constrained = match &mut parts.command {
            Command::Classify { unknowns, system } => {
                (*unknowns, circles) = self.real_variables(unknowns);
                system
            }
            Command::Sample(own) | Command::Optimize { constraint: own, .. } => own,
            _ => &mut parts.assumption,
        };
        if !circles.is_empty() {
            *constrained = Formula::all(circles.into_iter().chain([constrained.clone()]));
        }
        Ok(pairs)
    }
}

//! Takes a formula apart, and sends each block of quantifiers down the list of ways to answer it.

use std::collections::BTreeSet;

use super::{
    candidates::{CANDIDATES, Goal},
    shortened,
    substitute::Substitute,
};
use crate::{
    Error, Method,
    cad::full::Effort,
    methods::{
        Solution, Witness, cad,
        sample::{self, Trail},
        witness::{self, Outermost},
    },
    problem::{Formula, Quantifier, Var},
    simplify::{self, Cases},
    task::{Context, Flow, Stop},
};

pub(super) struct Chooser<'a> {
    names: &'a [String],
    exact: bool,
    /// Whether to refuse what only a decomposition of unbounded effort can answer.
    is_bounded: bool,
    /// The last special method that answered a part, if any did.
    pub method: Method,
    pub notes: Vec<String>,
    /// How many separate formulas went into the answer. One from a method is short already.
    pieces: usize,
}

impl<'a> Chooser<'a> {
    pub fn new(names: &'a [String], exact: bool, is_bounded: bool) -> Self {
        Self { names, exact, is_bounded, method: Method::Cad, notes: Vec::new(), pieces: 0 }
    }

    pub fn whole(&mut self, context: &mut Context, formula: &Formula) -> Flow<Solution> {
        let solution = self.solve(context, formula)?;
        if self.pieces == 1 { Ok(solution) } else { shortened(context, solution, self.exact) }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The formula is in negation normal form.
    fn solve(&mut self, context: &mut Context, formula: &Formula) -> Flow<Solution> {
        if formula.is_quantifier_free() {
            if formula.free_variables().is_empty() {
                let truth = formula.holds_at_rationals(&[], &[])?;
                return Ok(Solution::exactly(Formula::Const(truth)));
            }
            self.pieces += 2;
            return Ok(Solution::exactly(formula.clone()));
        }
        let Some(Outermost { quantifier, variables, goal }) = Outermost::of(formula) else {
            let parts: Vec<Formula> = formula.parts().into_iter().cloned().collect();
            return Ok(Solution::joined(
                matches!(formula, Formula::And(_)),
                &self.each(context, &parts)?,
            ));
        };
        let negated = quantifier == Quantifier::Forall;
        Ok(self.exists(context, variables, goal.nnf(), negated)?.negated_if(negated))
    }

    fn each(&mut self, context: &mut Context, parts: &[Formula]) -> Flow<Vec<Solution>> {
        context.each("part", parts, |context, part| self.solve(context, part))
    }

    /// `exists variables: body`, whose answer the caller will negate if `negated`.
    fn exists(
        &mut self,
        context: &mut Context,
        mut variables: Vec<Var>,
        mut body: Formula,
        negated: bool,
    ) -> Flow<Solution> {
        let is_sentence = body.free_variables().iter().all(|v| variables.contains(v));
        let mut solved = Vec::new();
        while let Some((variable, equation, rest)) = simplify::linear_equation(&variables, &body) {
            self.note("linear equations were substituted");
            solved.push((variable, equation));
            body = rest;
        }
        let used = body.free_variables();
        variables.retain(|variable| used.contains(variable));
        let solution = match variables.is_empty() {
            true => Solution { witness: None, ..self.solve(context, &body)? },
            false => self.block(context, variables, body, negated)?,
        };
        if is_sentence { extended(context, solution, &solved) } else { Ok(solution) }
    }

    fn block(
        &mut self,
        context: &mut Context,
        variables: Vec<Var>,
        body: Formula,
        negated: bool,
    ) -> Flow<Solution> {
        let formula =
            Formula::Quantified(Quantifier::Exists, variables.clone(), Box::new(body.clone()));
        let goal = Goal { names: self.names, formula: &formula, exact: self.exact, negated };
        if let Some(solution) = self.decompose(context, &goal, "cad", Effort::SLIGHT)? {
            return Ok(solution);
        }
        if let Some(solution) = self.split(context, &goal)? {
            return Ok(solution);
        }
        if !self.is_bounded && sample::suits(&formula) {
            if let Some(solution) = self.decompose(context, &goal, "moderate", Effort::MODERATE)? {
                return Ok(solution);
            }
            let mut trail = Trail::new(Method::Auto);
            let solution = context.scoped("points", |c| sample::decide(c, &formula, &mut trail))?;
            self.credit(&trail);
            return Ok(solution);
        }
        if !body.is_quantifier_free()
            || variables.iter().any(|&v| Cases::new(v, &body).is_some())
            || self.is_bounded
        {
            let found = match self.decompose(context, &goal, "moderate", Effort::MODERATE)? {
                Some(solution) => Some(solution),
                None if body.is_quantifier_free() => {
                    self.substitute(context, &goal, Substitute { variables, body })?
                }
                None if !self.is_bounded && is_better_whole(&body) => None,
                None => self.inside_out(context, variables, &body, negated)?,
            };
            if let Some(solution) = found {
                return Ok(solution);
            }
        }
        if self.is_bounded {
            return Err(Error::refused("the effort does not suffice").into());
        }
        self.note("cad ran because no faster method applies");
        self.pieces += 1;
        // The scope is that of the first try, whose checkpoint the method begins with.
        context.scoped("cad", |context| {
            goal.as_posed(&formula, |f| cad::solve(context, f, self.exact))
        })
    }

    /// Answers independent parts one by one, or else the whole by a special method. Conditions on the parameters alone spare a
    /// decomposition cells, so they are split off only for a special method.
    fn split(&mut self, context: &mut Context, goal: &Goal) -> Flow<Option<Solution>> {
        let Formula::Quantified(_, variables, body) = goal.formula else {
            unreachable!("a goal is a block")
        };
        let Some(parts) = simplify::independent(variables, body) else {
            return self.special(context, goal);
        };
        let (conjunction, is_sentence) =
            (matches!(**body, Formula::And(_)), goal.formula.free_variables().is_empty());
        let (plain, hard): (Vec<&Formula>, Vec<&Formula>) =
            parts.iter().partition(|p| p.is_quantifier_free());
        if let [formula @ Formula::Quantified(Quantifier::Exists, ..)] = hard[..]
            && !is_sentence
        {
            let Some(solution) = self.special(context, &Goal { formula, ..*goal })? else {
                return Ok(None);
            };
            self.pieces += 1;
            let all: Vec<Solution> =
                plain.into_iter().cloned().map(Solution::exactly).chain([solution]).collect();
            return Ok(Some(Solution::joined(conjunction, &all)));
        }
        self.note("independent parts were answered separately");
        let solutions = self.each(context, &parts)?;
        if !conjunction {
            return Ok(Some(Solution::any(solutions)));
        }
        let mut solution = Solution::joined(true, &solutions);
        if solution.formula == Formula::Const(true) && is_sentence {
            let own = |(part, solution): (&Formula, Solution)| match part {
                Formula::Quantified(_, own, _) if own.iter().all(|v| variables.contains(v)) => {
                    Some(solution.witness?.restricted(own))
                }
                _ => None,
            };
            let known: Vec<Witness> = parts.iter().zip(solutions).filter_map(own).collect();
            solution.witness = Some(context.scoped("join", |c| witness::joined(c, &known, None))?);
        }
        Ok(Some(solution))
    }

    /// Notes that a search for points gave the answer.
    fn credit(&mut self, trail: &Trail) {
        self.note("the sentence has one block of many variables, and was decided by its points");
        trail.notes().iter().for_each(|note| self.note(note));
        if trail.method() != Method::Cad {
            self.method = trail.method();
        }
        self.pieces += 1;
    }

    fn substitute(
        &mut self,
        context: &mut Context,
        goal: &Goal,
        task: Substitute,
    ) -> Flow<Option<Solution>> {
        // A longer formula is worth some seconds of looking for a short one.
        const READABLE_ATOMS: usize = 12;
        let Some(solution) = Option::clone(&*context.run("substitute", || task)?) else {
            return Ok(None);
        };
        if solution.formula.atoms().len() > READABLE_ATOMS
            && let Some(short) = self.decompose(context, goal, "great", Effort::GREAT)?
        {
            return Ok(Some(short));
        }
        self.note("virtual substitution eliminated the variables, whose degrees are low");
        self.pieces += 2;
        Ok(Some(solution))
    }

    /// Eliminates the quantifiers within a body, if that is easy. Otherwise one decomposition of
    /// the whole does better, since it lifts only where the outer quantifiers need it.
    fn inside_out(
        &mut self,
        context: &mut Context,
        variables: Vec<Var>,
        body: &Formula,
        negated: bool,
    ) -> Flow<Option<Solution>> {
        let mut chooser = Self::new(self.names, true, true);
        let inner = match context.scoped("inner", |context| chooser.whole(context, body)) {
            Err(Stop::Error(Error::Refused { .. })) => return Ok(None),
            result => result?,
        };
        self.note("the inner quantifiers were eliminated first");
        chooser.notes.into_iter().for_each(|note| self.note(note));
        let outer =
            context.scoped("outer", |c| self.exists(c, variables, inner.formula.nnf(), negated))?;
        Ok(Some(Solution { certainty: outer.certainty.min(inner.certainty), ..outer }))
    }

    fn decompose(
        &mut self,
        context: &mut Context,
        goal: &Goal,
        scope: &str,
        effort: Effort,
    ) -> Flow<Option<Solution>> {
        context.begin("decomposition");
        let formula = if goal.negated { goal.formula.negated() } else { goal.formula.clone() };
        let found =
            context.scoped(scope, |context| cad::attempt(context, &formula, self.exact, effort))?;
        Ok(found.map(|solution| {
            self.note("cad ran because its decomposition is small");
            self.pieces += 1;
            solution.negated_if(goal.negated)
        }))
    }

    fn special(&mut self, context: &mut Context, goal: &Goal) -> Flow<Option<Solution>> {
        let mut trail = Trail::new(Method::Auto);
        if !self.is_bounded
            && let Some(solution) =
                context.scoped("points", |c| sample::decide_bound(c, goal.formula, &mut trail))?
        {
            self.credit(&trail);
            return Ok(Some(solution));
        }
        for candidate in CANDIDATES {
            let name = candidate.method.name();
            match context.scoped(name, |context| (candidate.solve)(context, goal)) {
                Ok(None) => {}
                Ok(Some(Solution { formula: Formula::Const(true), witness: None, .. }))
                    if goal.formula.free_variables().is_empty() =>
                {
                    self.note(format!("{name} gave way to another method: it located no witness"));
                }
                Ok(Some(solution)) => {
                    self.note(format!("{name} ran because {}", candidate.reason));
                    (self.method, self.pieces) = (candidate.method, self.pieces + 1);
                    return Ok(Some(solution));
                }
                Err(Stop::Error(error @ (Error::Refused { .. } | Error::Failed { .. }))) => {
                    self.note(format!("{name} gave way to another method: {error}"));
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }
}

/// Whether one decomposition beats eliminating the quantifiers within the body first. Substituting
/// the roots of a quadric adds atoms of high degree: in 4 variables that took up to 7 times as long.
fn is_better_whole(body: &Formula) -> bool {
    const MOST_VARIABLES: usize = 4;
    let (atoms, outer) = (body.atoms(), body.free_variables());
    let all = BTreeSet::from_iter(atoms.iter().flat_map(|atom| atom.free_variables()));
    let is_curved = |atom: &&Formula| match atom {
        Formula::Atom(p, _) => {
            p.terms().any(|(powers, _)| powers.iter().any(|(v, e)| *e > 1 && !outer.contains(v)))
        }
        _ => false,
    };
    all.len() <= MOST_VARIABLES && atoms.iter().any(is_curved)
}

/// Gives a witness values for eliminated variables, each with what it must satisfy, latest last.
fn extended(
    context: &mut Context,
    mut solution: Solution,
    eliminated: &[(Var, Formula)],
) -> Flow<Solution> {
    if solution.formula == Formula::Const(true) {
        for (variable, condition) in eliminated.iter().rev() {
            let known = solution.witness.take().unwrap_or_else(Witness::empty);
            solution.witness = Some(match condition {
                Formula::Atom(p, _) if p.degree() == 1 => known.extended(*variable, p),
                _ => {
                    let extend = |c: &mut Context| {
                        witness::joined(c, &[known], Some((*variable, condition)))
                    };
                    context.scoped(&format!("extend{variable}"), extend)?
                }
            });
        }
    }
    Ok(solution)
}

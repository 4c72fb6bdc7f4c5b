//! The choice of a method, for each part of a formula.
//!
//! A block of quantifiers goes down this list until something answers it:
//!
//! 1. Substitute linear equations.
//! 2. Decompose, if that takes only milliseconds: it is proved, and its formulas are the shortest.
//! 3. Split off disjuncts and independent conjuncts.
//! 4. Try the special methods.
//! 5. Decompose with moderate effort.
//! 6. Substitute virtually for variables of degree 1 or 2, or eliminate inner quantifiers first.
//! 7. Decompose to the end.

mod candidates;
mod substitute;
#[cfg(test)]
mod tests;
mod variant;

use super::{Solution, Solved, Witness, cad, witness, witness::Outermost};
use crate::{
    Error, Guarantee, Method,
    cad::full::Effort,
    plan::{Context, Flow, Runner, Stop, runner},
    problem::{Formula, Quantifier, Var},
    simplify,
};
use candidates::{CANDIDATES, Goal};
use substitute::Substitute;

/// With `exact` the formula is right on boundaries too.
pub(crate) fn solve(
    context: &mut Context,
    names: &[String],
    formula: &Formula,
    exact: bool,
) -> Flow<Solved> {
    // Without a quantifier there is nothing to gain by dropping boundaries.
    let exact = exact || formula.is_quantifier_free();
    let mut chooser = Chooser::new(names, exact, false);
    let solution = chooser.whole(context, &simplify::pruned(&formula.nnf()))?;
    if chooser.notes.is_empty() {
        chooser.note("cad ran because no quantifier was left to eliminate");
    }
    if matches!(solution.formula, Formula::Const(_)) && solution.guarantee != Guarantee::Exact {
        chooser.note("exceptions of measure zero are left out; the option `exact` shows them");
    }
    Ok(Solved { solution, method: chooser.method, notes: chooser.notes })
}

/// One decomposition for a formula that was put together from pieces, if it is small enough.
fn shortened(context: &mut Context, solution: Solution, exact: bool) -> Flow<Solution> {
    if matches!(solution.formula, Formula::Const(_)) {
        return Ok(solution);
    }
    let formula = simplify::pruned(&solution.formula);
    let short =
        context.scoped("shorten", |c| cad::attempt(c, &formula, exact, Effort::MODERATE))?;
    Ok(match short.filter(|short| short.formula.atoms().len() <= formula.atoms().len()) {
        Some(Solution { formula, guarantee, .. }) => {
            Solution { formula, guarantee: guarantee.min(solution.guarantee), ..solution }
        }
        None => Solution { formula, ..solution },
    })
}

struct Chooser<'a> {
    names: &'a [String],
    exact: bool,
    /// Whether to refuse what only a decomposition of unbounded effort can answer.
    is_bounded: bool,
    /// The last special method that answered a part, if any did.
    method: Method,
    notes: Vec<String>,
    /// How many separate formulas went into the answer. One from a method is short already.
    pieces: usize,
}

impl<'a> Chooser<'a> {
    fn new(names: &'a [String], exact: bool, is_bounded: bool) -> Self {
        Self { names, exact, is_bounded, method: Method::Cad, notes: Vec::new(), pieces: 0 }
    }

    fn whole(&mut self, context: &mut Context, formula: &Formula) -> Flow<Solution> {
        let solution = self.solve(context, formula)?;
        if self.pieces == 1 { Ok(solution) } else { shortened(context, solution, self.exact) }
    }

    fn note(&mut self, note: impl Into<String>) {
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
            if let Some(solution) = self.decompose(context, formula, Effort::SLIGHT)? {
                return Ok(Solution { witness: None, ..solution });
            }
            let parts = self.each(context, formula.parts().into_iter().cloned().collect())?;
            return Ok(Solution::joined(matches!(formula, Formula::And(_)), &parts));
        };
        let solution = self.exists(context, variables, goal.nnf())?;
        Ok(match quantifier {
            Quantifier::Exists => solution,
            Quantifier::Forall => Solution { formula: solution.formula.negated(), ..solution },
        })
    }

    fn each(&mut self, context: &mut Context, parts: Vec<Formula>) -> Flow<Vec<Solution>> {
        let solve =
            |(i, part)| context.scoped(&format!("part{i}"), |context| self.solve(context, part));
        // All are asked before any is waited for, so that their tasks run side by side.
        let solutions: Vec<Flow<Solution>> = parts.iter().enumerate().map(solve).collect();
        solutions.into_iter().collect()
    }

    fn exists(
        &mut self,
        context: &mut Context,
        mut variables: Vec<Var>,
        mut body: Formula,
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
            false => self.block(context, variables, body)?,
        };
        if is_sentence { extended(context, solution, &solved) } else { Ok(solution) }
    }

    fn block(
        &mut self,
        context: &mut Context,
        variables: Vec<Var>,
        body: Formula,
    ) -> Flow<Solution> {
        let formula =
            Formula::Quantified(Quantifier::Exists, variables.clone(), Box::new(body.clone()));
        if let Some(solution) = self.decompose(context, &formula, Effort::SLIGHT)? {
            return Ok(solution);
        }
        if let Some(parts) = simplify::independent(&variables, &body) {
            self.note("independent parts were answered separately");
            let parts = self.each(context, parts)?;
            if matches!(body, Formula::Or(_)) {
                return Ok(Solution::any(parts));
            }
            let mut solution = Solution::joined(true, &parts);
            if solution.formula == Formula::Const(true) && formula.free_variables().is_empty() {
                let known: Vec<Witness> =
                    parts.into_iter().filter_map(|part| part.witness).collect();
                solution.witness =
                    Some(context.scoped("join", |c| witness::joined(c, &known, None))?);
            }
            return Ok(solution);
        }
        if let Some(solution) = self.special(context, &formula)? {
            return Ok(solution);
        }
        if let Some(solution) =
            context.scoped("again", |c| self.decompose(c, &formula, Effort::MODERATE))?
        {
            return Ok(solution);
        }
        if body.is_quantifier_free() {
            if let Some(solution) =
                &*context.run("substitute", || Substitute { variables, body })?
            {
                self.note("virtual substitution eliminated the variables, whose degrees are low");
                self.pieces += 2;
                return Ok(solution.clone());
            }
        } else if let Some(inner) = context.scoped("inner", |c| self.inner(c, &body))? {
            let outer =
                context.scoped("outer", |c| self.exists(c, variables, inner.formula.clone()))?;
            return Ok(Solution { certainty: outer.certainty.min(inner.certainty), ..outer });
        }
        if self.is_bounded {
            return Err(Error::refused("the effort does not suffice").into());
        }
        self.note("cad ran because no faster method applies");
        self.pieces += 1;
        context.scoped("cad", |context| cad::solve(context, &formula, self.exact))
    }

    /// Eliminates the quantifiers within a body, if that is easy. Otherwise one decomposition of
    /// the whole does better, since it lifts only where the outer quantifiers need it.
    fn inner(&mut self, context: &mut Context, body: &Formula) -> Flow<Option<Solution>> {
        let mut inner = Self::new(self.names, true, true);
        match inner.whole(context, body) {
            Err(Stop::Error(Error::Refused { .. })) => Ok(None),
            result => {
                self.note("the inner quantifiers were eliminated first");
                inner.notes.into_iter().for_each(|note| self.note(note));
                result.map(Some)
            }
        }
    }

    fn decompose(
        &mut self,
        context: &mut Context,
        formula: &Formula,
        effort: Effort,
    ) -> Flow<Option<Solution>> {
        context.begin("decomposition");
        let found = context
            .scoped("small", |context| cad::attempt(context, formula, self.exact, effort))?;
        if found.is_some() {
            self.note("cad ran because its decomposition is small");
            self.pieces += 1;
        }
        Ok(found)
    }

    fn special(&mut self, context: &mut Context, formula: &Formula) -> Flow<Option<Solution>> {
        let goal = Goal { names: self.names, formula, exact: self.exact };
        for candidate in CANDIDATES {
            let name = candidate.method.name();
            match context.scoped(name, |context| (candidate.solve)(context, &goal)) {
                Ok(None) => {}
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

/// Gives a witness values for eliminated variables, each with what it must satisfy, latest last.
fn extended(
    context: &mut Context,
    mut solution: Solution,
    eliminated: &[(Var, Formula)],
) -> Flow<Solution> {
    if solution.formula == Formula::Const(true) {
        for (variable, condition) in eliminated.iter().rev() {
            let known: Vec<Witness> = solution.witness.take().into_iter().collect();
            let extend = |c: &mut Context| witness::joined(c, &known, Some((*variable, condition)));
            solution.witness = Some(context.scoped(&format!("extend{variable}"), extend)?);
        }
    }
    Ok(solution)
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![runner::<Substitute>()]
}

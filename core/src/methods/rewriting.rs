//! Elimination by rewriting, as tasks, and the way back from a point of one of its cases.

use serde::{Deserialize, Serialize};

use super::{EliminationGoal, Witness, cad, witness};
use crate::{
    Error,
    cad::full::Effort,
    effort::MILLISECOND,
    problem::{ExactPoint, Formula, Polynomial, Relation, Var},
    random::Random,
    simplify::{self, Case, Oracle, Step, Style},
    task::{Context, Flow, Runner, Work, runner},
};

/// Beyond this many terms a formula is of no use to a reader, or to another method.
const MOST_TERMS: usize = 20_000;

/// For each block in few variables. One that needs more is left to the strategy.
const ORACLE_EFFORT: u64 = 30 * MILLISECOND;

/// Stands for the value that a variable had before a step.
const FORMER: Var = Var::MAX / 4;

#[derive(Serialize, Deserialize)]
pub(crate) struct Reduce {
    pub formula: Formula,
    pub exact: bool,
    pub style: Style,
}

impl Work for Reduce {
    const KIND: &str = "rewriting.reduce";
    /// `None` if nothing is gained.
    type Output = Option<Formula>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let Self { formula, exact, style } = self;
        let reduced =
            with_oracle(random, |oracle| simplify::reduced(&formula, exact, style, oracle))?;
        Ok(reduced.filter(|reduced| terms(reduced) <= MOST_TERMS))
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Cases {
    pub sentence: Formula,
    pub style: Style,
}

impl Work for Cases {
    const KIND: &str = "rewriting.cases";
    /// `None` if nothing is gained.
    type Output = Option<Vec<Case>>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let cases =
            with_oracle(random, |oracle| simplify::cases(&self.sentence, self.style, oracle))?;
        Ok(cases.filter(|cases| {
            cases.iter().map(|case| terms(&case.body)).sum::<usize>() <= MOST_TERMS
        }))
    }
}

fn with_oracle<T>(random: &mut Random, body: impl FnOnce(Oracle) -> T) -> Result<T, Error> {
    Context::inline(random, |context| {
        Ok(body(&mut |formula| {
            let attempt = |c: &mut Context| {
                cad::attempt(c, &EliminationGoal::new(&[], formula, true), Effort::SLIGHT)
            };
            Some(context.attempt("oracle", Some(ORACLE_EFFORT), &attempt).ok()??.formula)
        }))
    })
}

fn terms(formula: &Formula) -> usize {
    let of_atom = |atom: &Formula| if let Formula::Atom(p, _) = atom { p.terms().len() } else { 1 };
    formula.atoms().into_iter().map(of_atom).sum()
}

/// Makes a point of a case into one of the sentence that it came from.
pub(crate) fn extended(context: &mut Context, point: Witness, steps: &[Step]) -> Flow<Witness> {
    Ok(Witness::clone(&*context.run("extend", || Extend { point, steps: steps.to_vec() })?))
}

#[derive(Serialize, Deserialize)]
struct Extend {
    point: Witness,
    steps: Vec<Step>,
}

impl Work for Extend {
    const KIND: &str = "rewriting.extend";
    type Output = Witness;

    fn run(self, random: &mut Random) -> Result<Witness, Error> {
        let mut steps = self.steps.iter().rev();
        Context::inline(random, |c| {
            steps.try_fold(self.point, |point, step| undone(c, point, step))
        })
    }
}

fn undone(context: &mut Context, mut point: Witness, step: &Step) -> Flow<Witness> {
    let (variable, condition) = match step {
        Step::Solve(variable, condition) => (*variable, condition.clone()),
        Step::Root(variable, order) => {
            let own = Polynomial::variable(*variable);
            let power = &own.pow(*order) - &Polynomial::variable(FORMER);
            let sign = (order % 2 == 0).then_some(Formula::Atom(own, Relation::Ge));
            (*variable, Formula::all([Formula::Atom(power, Relation::Eq)].into_iter().chain(sign)))
        }
    };
    point.variables.iter_mut().filter(|v| **v == variable).for_each(|v| *v = FORMER);
    // A variable that had no value keeps the 0 that this step reads.
    let idle = condition
        .free_variables()
        .into_iter()
        .filter(|v| *v != variable && !point.variables.contains(v));
    point = point.restricted(&Vec::from_iter(point.variables.iter().copied().chain(idle)));
    let line = match (&point.point, &condition) {
        (ExactPoint::Rational(values), Formula::Atom(p, Relation::Eq)) => {
            Some(p.specialize(&point.variables, values)).filter(|p| p.degree() == 1)
        }
        (_, Formula::Atom(p, Relation::Eq)) if p.degree() == 1 => Some(p.clone()),
        _ => None,
    };
    let found = match line {
        Some(equation) => point.extended(variable, &equation),
        None => witness::joined(context, &[point], Some((variable, &condition)))?,
    };
    Ok(found.restricted(&Vec::from_iter(found.variables.iter().copied().filter(|&v| v != FORMER))))
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![runner::<Reduce>(), runner::<Cases>(), runner::<Extend>()]
}

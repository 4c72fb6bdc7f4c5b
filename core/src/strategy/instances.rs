//! A block with `forall`s among its conjuncts, by instances of them.
//!
//! Finitely many instances give a weaker block with no inner quantifier. A point of that either
//! has a counterexample, which is the next instance, or proves the block for some parameters. The
//! search ends when those are all the parameters for which the weaker block holds.

use num_rational::BigRational;

use super::formulas::{exists, in_blocks};
use crate::{
    methods::{EliminationGoal, Solution, Witness, witness::Outermost},
    problem::{ExactPoint, Formula, Polynomial, Quantifier, Relation, Var},
    simplify::pruned,
    task::{Context, Flow},
};

/// Where rational instances suffice at all, a few for each variable do.
const MOST_ROUNDS: usize = 24;

struct Search<'a> {
    goal: EliminationGoal<'a>,
    parameters: Vec<Var>,
    /// The variables of each `forall`, and what holds at a counterexample.
    denials: Vec<(Vec<Var>, Formula)>,
    /// The other conjuncts, and the instances so far.
    weaker: Formula,
    /// Parameters for which the block is proved.
    proved: Formula,
    /// Ends of the weaker block's range that have nothing more to give.
    settled: Vec<BigRational>,
}

pub(super) fn applies(goal: &EliminationGoal) -> bool {
    let is_plain = |atom: &&Formula| matches!(atom, Formula::Atom(..));
    goal.block().1.conjuncts().iter().any(|part| denial(part).is_some())
        && goal.formula.atoms().iter().all(is_plain)
}

fn denial(part: &Formula) -> Option<(Vec<Var>, Formula)> {
    let own = Outermost::of(part).filter(|own| own.quantifier == Quantifier::Forall)?;
    own.goal.is_quantifier_free().then(|| (own.variables, own.goal.nnf()))
}

pub(super) fn solve(context: &mut Context, goal: &EliminationGoal) -> Flow<Option<Solution>> {
    let conjuncts = goal.block().1.conjuncts();
    let denials = Vec::from_iter(conjuncts.iter().filter_map(denial));
    let at_ends = denials.iter().flat_map(|(variables, denied)| {
        let ends = if let [variable] = variables[..] { ends(denied, variable) } else { Vec::new() };
        ends.into_iter().map(|end| denied.specialize(variables, &[end]).negated())
    });
    let others = conjuncts.iter().filter(|part| denial(part).is_none()).cloned();
    let mut search = Search {
        goal: EliminationGoal::new(goal.names, goal.formula, true),
        parameters: Vec::from_iter(goal.formula.free_variables()),
        weaker: pruned(&Formula::all(others.chain(at_ends))),
        denials,
        proved: Formula::Const(false),
        settled: Vec::new(),
    };
    for round in 0..MOST_ROUNDS {
        if let Some(ending) = context.scoped(&format!("round{round}"), |c| search.round(c))? {
            return Ok(ending);
        }
    }
    Ok(None)
}

impl Search<'_> {
    /// `None` to go on, and `None` within to give up.
    fn round(&mut self, context: &mut Context) -> Flow<Option<Option<Solution>>> {
        let (variables, body) = self.goal.block();
        let all = [variables, &self.parameters].concat();
        let range =
            context.scoped("range", |c| exists(c, &self.goal, variables, self.weaker.clone()))?;
        context.relies_on(range.certainty);
        let gap = Formula::all([range.formula.clone(), self.proved.negated()]);
        if self.point(context, "gap", &self.parameters, gap.clone())?.is_none() {
            return Ok(Some(Some(range)));
        }
        // A point at an end of the range is the most constrained, and so proves the most.
        let end = match self.parameters[..] {
            [z] => ends(&range.formula, z).into_iter().find(|end| !self.settled.contains(end)),
            _ => None,
        };
        let wanted = match &end {
            Some(end) => {
                let offset =
                    &Polynomial::variable(self.parameters[0]) - &Polynomial::constant(end.clone());
                Formula::all([self.weaker.closure(), Formula::Atom(offset, Relation::Eq)])
            }
            None => Formula::all([self.weaker.clone(), gap]),
        };
        let Some(ExactPoint::Rational(point)) = self.point(context, "point", &all, wanted)? else {
            self.settled.extend(end.clone());
            return Ok(end.is_none().then_some(None));
        };
        let mut instances = Vec::new();
        for (i, (own, denied)) in self.denials.iter().enumerate() {
            match self.point(
                context,
                &format!("against{i}"),
                own,
                denied.specialize(&all, &point),
            )? {
                Some(ExactPoint::Rational(values)) => {
                    instances.push(denied.specialize(own, &values).negated())
                }
                Some(ExactPoint::Algebraic { .. }) => return Ok(Some(None)),
                None => {}
            }
        }
        if !instances.is_empty() {
            self.weaker = pruned(&Formula::all(instances.into_iter().chain([self.weaker.clone()])));
            return Ok(None);
        }
        let formula = &pruned(&body.specialize(variables, &point[..variables.len()]));
        let more = context
            .scoped("proved", |c| in_blocks(c, &EliminationGoal { formula, ..self.goal }))?;
        context.relies_on(more.certainty);
        if self.parameters.is_empty() && more.formula == Formula::Const(true) {
            let witness = Witness { variables: all, point: ExactPoint::Rational(point) };
            return Ok(Some(Some(Solution::decided(Some(witness)))));
        }
        self.proved = Formula::any([self.proved.clone(), more.formula]);
        self.settled.extend(end);
        Ok(None)
    }

    /// Values for the variables, which are all that the formula has, at which it holds.
    fn point(
        &self,
        context: &mut Context,
        scope: &str,
        variables: &[Var],
        formula: Formula,
    ) -> Flow<Option<ExactPoint>> {
        let found =
            context.scoped(scope, |c| exists(c, &self.goal, variables, pruned(&formula)))?;
        context.relies_on(found.certainty);
        let witness = found.witness.unwrap_or_else(Witness::empty);
        Ok((found.formula == Formula::Const(true)).then(|| witness.restricted(variables).point))
    }
}

/// The roots of the atoms that are linear in this variable, and have no other.
fn ends(formula: &Formula, variable: Var) -> Vec<BigRational> {
    let root = |atom: &Formula| {
        let Formula::Atom(p, _) = atom else { return None };
        let [constant, slope] = &p.coefficients_in(variable)[..] else { return None };
        Some(-constant.as_constant()? / slope.as_constant()?)
    };
    formula.atoms().into_iter().filter_map(root).collect()
}

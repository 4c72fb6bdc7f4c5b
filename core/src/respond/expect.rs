//! Compares an answer with what the problem expects.

use crate::{
    Error, Kind, Problem, Verdict,
    cad::full::{self, Question},
    methods::{EliminationGoal, Witness, present::Presenter},
    problem::{Formula, Quantifier},
    simplify::pruned,
    strategy,
    task::{Context, Flow},
};

pub(super) struct Claim {
    /// Quantifier-free.
    formula: Formula,
    /// Whether one point refutes it. Otherwise it takes an open set, so that a boundary alone makes
    /// no difference.
    pub exact: bool,
}

impl Claim {
    /// A thin claim, such as `k = 11`, says nothing but for its boundary, so it is always exact.
    pub fn of(context: &mut Context, problem: &Problem, exact: bool) -> Flow<Option<Self>> {
        let Some(claim) = &problem.expect else { return Ok(None) };
        let exact = exact || problem.free.is_empty();
        let read = |context: &mut Context| {
            let formula = match claim.is_quantifier_free() {
                true => claim.clone(),
                false => {
                    strategy::solve(context, &EliminationGoal::new(&problem.names, claim, true))?
                        .formula
                }
            };
            let is_thin = |c: &mut Context, side: &Formula| {
                Ok(c.scoped("open", |c| point_of(c, problem, side, false))?.is_none()
                    && c.scoped("any", |c| point_of(c, problem, side, true))?.is_some())
            };
            let sides = [formula.nnf(), formula.negated()];
            let exact = exact || context.each("side", &sides, is_thin)?.contains(&true);
            Ok(Some(Self { formula, exact }))
        };
        context.aside(|c| c.scoped("claim", read))
    }

    /// Adds the verdict. A sentence keeps its own witness.
    pub fn judge(&self, mut presenter: Presenter, problem: &Problem, answer: &Formula) -> Flow<()> {
        let compare = |c: &mut Context| difference(c, problem, answer, &self.formula, self.exact);
        let found = presenter.context.aside(|c| c.scoped("expect", compare))?;
        presenter.answer.verdict =
            Some(if found.is_some() { Verdict::Fail } else { Verdict::Pass });
        if let Some(witness) = found.filter(|_| presenter.answer.kind == Kind::Eliminate) {
            presenter.answer.witness =
                Some(presenter.witness(&witness, &problem.names, Formula::Const(true))?);
        }
        Ok(())
    }
}

/// A point at which two quantifier-free formulas differ: unless `exact`, one of an open set of such.
pub(crate) fn difference(
    context: &mut Context,
    problem: &Problem,
    answer: &Formula,
    claim: &Formula,
    exact: bool,
) -> Flow<Option<Witness>> {
    let same = Formula::Iff(Box::new(answer.clone()), Box::new(claim.clone()));
    let found = point_of(context, problem, &same.negated(), exact)?;
    if let Some(witness) = &found
        && same.holds_at(&problem.free, &witness.point)?
    {
        return Err(Error::failed("the point that refutes `expect` failed its check").into());
    }
    Ok(found)
}

/// Parameters at which the assumption and a formula in negation normal form hold: unless `exact`,
/// in the interior of their set.
pub(super) fn point_of(
    context: &mut Context,
    problem: &Problem,
    formula: &Formula,
    exact: bool,
) -> Flow<Option<Witness>> {
    let (formula, variables) =
        (pruned(&Formula::all([problem.assumption.nnf(), formula.clone()])), &problem.free);
    if !exact && formula.has_root_atom() {
        context.begin("decomposition");
        let point =
            full::find(context, &Question::existential(&formula, variables).on_open_cells())?;
        return Ok(point.map(|point| Witness { variables: variables.clone(), point }));
    }
    let sought = if exact { formula } else { pruned(&formula.interior()) };
    let sentence = Formula::Quantified(Quantifier::Exists, variables.clone(), Box::new(sought));
    let found = strategy::solve(context, &EliminationGoal::new(&problem.names, &sentence, true))?;
    let exists = found.formula == Formula::Const(true);
    Ok(exists.then(|| found.witness.unwrap_or_else(Witness::empty).restricted(variables)))
}

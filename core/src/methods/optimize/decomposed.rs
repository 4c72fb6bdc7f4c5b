//! The infimum on any set, by eliminating the variables from `f < z`.

use super::{Infimum, Least, Objective};
use crate::{
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::{full, open::rational_between},
    methods::{EliminationGoal, Solution, Witness},
    problem::{Formula, Polynomial, Quantifier, Relation},
    task::{Context, Flow},
    zerodim::Locus,
};

pub(crate) fn infimum(
    context: &mut Context,
    names: &[String],
    Objective { f, set, .. }: &Objective,
    eliminate: &dyn Fn(&mut Context, &EliminationGoal) -> Flow<Solution>,
) -> Flow<Infimum> {
    let (z, names) = (names.len(), [names, &["value".to_owned()]].concat());
    let excess = &f.to_problem(&set.variables) - &Polynomial::variable(z);
    let with =
        |relation| Formula::all([set.formula.clone(), Formula::Atom(excess.clone(), relation)]);
    let reached = Formula::Quantified(
        Quantifier::Exists,
        set.variables.clone(),
        Box::new(with(Relation::Lt)),
    );
    // The answer is a half line, so its end shows even if a few points are wrong.
    let solution = context
        .scoped("range", |c| eliminate(c, &EliminationGoal::new(&names, &reached, false)))?;
    let boundary = |atom: &Formula| match atom {
        Formula::Root { value, polynomial, variable, .. } => {
            polynomial.substitute(*variable, value)
        }
        Formula::Atom(polynomial, _) => polynomial.clone(),
        _ => unreachable!("not an atom"),
    };
    let factors =
        solution.formula.atoms().into_iter().map(|atom| MPoly::from_problem(&boundary(atom), &[z]));
    let factors = factors.filter(|p| !p.is_zero()).map(|p| p.to_univariate(0));
    let mut walls = RealRoot::all(
        &factors.fold(UPoly::new([Int::from(1)]), |all, p| all * &p).square_free_part(),
    );
    let holds = |level: Rat| solution.formula.holds_at_rationals(&[z], &[(&level).into()]);
    if holds(walls.first().map_or_else(Rat::default, Least::below))? {
        return Ok(Infimum::Unbounded);
    }
    while !walls.is_empty() {
        let mut value = walls.remove(0);
        let above = match walls.first_mut() {
            Some(next) => rational_between(&mut value, next),
            None => value.high() + &Rat::from(1),
        };
        if holds(above)? {
            let own = MPoly::from_univariate(value.polynomial(), 1, 0).to_problem(&[z]);
            let end = |x: Rat, relation| {
                Formula::Atom(
                    &Polynomial::variable(z) - &Polynomial::constant((&x).into()),
                    relation,
                )
            };
            let pins = [
                Formula::Atom(own, Relation::Eq),
                end(value.low(), Relation::Ge),
                end(value.high(), Relation::Le),
            ];
            let attained = Formula::all([with(Relation::Eq)].into_iter().chain(pins));
            context.begin("decomposition");
            let variables = [&set.variables[..], &[z]].concat();
            let found = context.scoped("attained", |c| {
                if attained.is_quantifier_free() {
                    let point = full::satisfy(c, &attained, &variables)?;
                    return Ok(point.map(|point| Witness { variables, point }));
                }
                let sentence =
                    Formula::Quantified(Quantifier::Exists, variables, Box::new(attained));
                let solution = eliminate(c, &EliminationGoal::new(&names, &sentence, true))?;
                let is_true = solution.formula == Formula::Const(true);
                Flow::Ok(is_true.then(|| solution.witness.unwrap_or_else(Witness::empty)))
            })?;
            let Some(witness) = found else { return Ok(Infimum::Approached(value)) };
            let point = Locus::from(&witness.restricted(&set.variables).point);
            return Ok(Infimum::Attained(Least { value, point }));
        }
    }
    Ok(Infimum::Infeasible)
}

//! A block with one parameter, as the range of that coordinate on a set.
//!
//! Each component of the set has an interval as its range. An end of that is a critical value on a
//! stratum of the set's closure, or is approached at infinity. So one decision settles each gap
//! between those values, and one each value.

use serde::{Deserialize, Serialize};

use super::{
    Goal, Solution,
    optimize::{self, Least, Objective},
    sample::{Sampler, Set},
};
use crate::{
    Error, Guarantee,
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::open::between,
    problem::{self, Formula, Polynomial, Relation, Var},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::Locus,
};

/// Whether a quantifier-free formula holds at some point.
pub(crate) type Decide<'a> = &'a dyn Fn(&mut Context, Formula) -> Flow<bool>;

/// In fewer variables a decomposition is faster, and in more the strata are too many.
pub(crate) fn applies(goal: &Goal) -> bool {
    let (variables, body) = goal.block();
    (3..=8).contains(&variables.len())
        && body.conjuncts().iter().all(|part| matches!(part, Formula::Atom(..)))
        && goal.formula.free_variables().len() == 1
}

/// `None` unless the strata are smooth at all but finitely many points.
pub(crate) fn solve(
    context: &mut Context,
    goal: &Goal,
    sampler: &dyn Sampler,
    decide: Decide,
) -> Flow<Option<Solution>> {
    let (variables, body) = goal.block();
    let parameter = goal.formula.free_variables().pop_first().expect("there is one");
    let set = Set { formula: body.closure(), variables: [variables, &[parameter]].concat() };
    let objective = Objective::new(problem::Goal::Minimize, &Polynomial::variable(parameter), set);
    let critical = optimize::critical_points(context, &objective, sampler)?;
    let Some(critical) = critical.filter(|critical| critical.is_regular) else { return Ok(None) };
    let asymptotic = critical.asymptotic(context, &objective)?;
    let walls = context.run("walls", || Walls {
        f: objective.f.clone(),
        points: critical.feasible,
        asymptotic,
    })?;

    let mut pieces = Vec::new();
    let gap = |i: usize| match (
        i.checked_sub(1).map(|i| &walls[i].root),
        walls.get(i).map(|wall| &wall.root),
    ) {
        (Some(under), Some(over)) => between(&mut under.clone(), &mut over.clone()),
        (Some(under), None) => Rat::from(under.high().floor() + &Int::from(1)),
        (None, over) => over.map_or_else(Rat::default, Least::below),
    };
    let exact = goal.exact || *goal.assumption != Formula::Const(true);
    for i in 0..=walls.len() {
        let under = walls[..i].last().map(|wall| wall.compared(parameter, Relation::Gt));
        let over = walls.get(i).map(|wall| wall.compared(parameter, Relation::Lt));
        pieces.push((
            Formula::all(under.into_iter().chain(over)),
            offset(parameter, &gap(i), Relation::Eq),
        ));
        if let Some(wall) = walls.get(i).filter(|_| exact) {
            let pins = [
                Formula::Atom(wall.polynomial(parameter), Relation::Eq),
                offset(parameter, &gap(i), Relation::Gt),
                offset(parameter, &gap(i + 1), Relation::Lt),
            ];
            let tight = [(wall.root.low(), Relation::Ge), (wall.root.high(), Relation::Le)];
            let tight = tight.map(|(end, relation)| offset(parameter, &end, relation));
            pieces.push((
                wall.compared(parameter, Relation::Eq),
                Formula::all(pins.into_iter().chain(tight)),
            ));
        }
    }
    let holds = |c: &mut Context, (_, sample): &(Formula, Formula)| {
        decide(c, Formula::all([sample.clone(), body.clone()]))
    };
    let truths = context.each("piece", &pieces, holds)?;
    let formula = Formula::any(
        pieces.into_iter().zip(truths).filter(|pair| pair.1).map(|(piece, _)| piece.0),
    );
    let guarantee = if exact { Guarantee::Exact } else { Guarantee::AlmostEquivalent };
    Ok(Some(Solution { guarantee, ..Solution::exactly(formula) }))
}

fn offset(variable: Var, value: &Rat, relation: Relation) -> Formula {
    Formula::Atom(&Polynomial::variable(variable) - &Polynomial::constant(value.into()), relation)
}

#[derive(Serialize, Deserialize)]
struct Wall {
    root: RealRoot,
    /// Irreducible.
    minimal: UPoly,
    /// Among its real roots, from 1.
    index: usize,
}

impl Wall {
    fn polynomial(&self, variable: Var) -> Polynomial {
        MPoly::from_univariate(&self.minimal, 1, 0).to_problem(&[variable])
    }

    fn compared(&self, variable: Var, relation: Relation) -> Formula {
        let (value, polynomial) = (Polynomial::variable(variable), self.polynomial(variable));
        match self.minimal.degree() {
            1 => Formula::Atom(polynomial, relation),
            _ => Formula::Root { value, relation, polynomial, variable, index: self.index },
        }
    }
}

/// The values of `f` at the points, and the real roots of a polynomial, ascending.
#[derive(Serialize, Deserialize)]
struct Walls {
    f: MPoly,
    points: Vec<Locus>,
    asymptotic: UPoly,
}

impl Work for Walls {
    const KIND: &str = "range.walls";
    type Output = Vec<Wall>;

    fn run(self, random: &mut Random) -> Result<Vec<Wall>, Error> {
        let mut values = RealRoot::all(&self.asymptotic);
        for mut site in self.points.iter().flat_map(Locus::sites) {
            values.push(site.exact_value(&self.f, random)?);
        }
        let wall = |(mut value, _): (RealRoot, Vec<()>)| {
            let factors =
                value.polynomial().factors().into_iter().map(|(factor, _)| factor.primitive());
            let minimal =
                factors.into_iter().find(|factor| value.is_root_of(factor)).expect("one vanishes");
            let mut roots = RealRoot::all(&minimal);
            let index = roots
                .iter_mut()
                .position(|root| root.compare(&mut value).is_eq())
                .expect("it is real");
            Wall { root: roots.swap_remove(index), minimal, index: index + 1 }
        };
        Ok(RealRoot::merge(values.into_iter().map(|value| (value, ())).collect())
            .into_iter()
            .map(wall)
            .collect())
    }
}

pub(crate) fn runners() -> Vec<Runner> {
    vec![runner::<Walls>()]
}

//! A formula as a monotone combination of claims and of conditions on the parameters.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{MPoly, Rat},
    cad::open::{Axis, Sample},
    methods::vqe::{
        Instance,
        check::{Check, Variety},
        decision::Question,
        polynomials::factors_of,
        scatter::Evaluator,
        shape,
    },
    problem::{Formula, Polynomial, Quantifier, Relation, Var},
    random::Random,
    simplify,
    task::Work,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub parameters: Vec<Var>,
    pub(super) claims: Vec<Claim>,
    /// In negation normal form. It says `switch(i) > 0` for claim `i`, or for its negation if the
    /// instance is negated.
    skeleton: Formula,
    pub assumption: Formula,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Claim {
    pub whole: Part,
    /// They fail only where it does, and more clearly: beside their walls `f` is tiny.
    pub germs: Vec<Part>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Part {
    pub instance: Instance,
    pub variety: Variety,
    pub is_germ: bool,
}

impl Claim {
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.germs.iter().chain([&self.whole])
    }
}

fn switch(claim: usize) -> Var {
    Var::MAX - 1 - claim
}

impl Subject {
    /// `None` unless every quantifier is of the shape of Variant QE.
    pub fn of(
        names: &[String],
        formula: &Formula,
        assumption: &Formula,
        random: &mut Random,
    ) -> Option<Self> {
        Prepare::new(names, formula, assumption)?.run(random).ok()
    }

    /// The exact truth at each point.
    pub fn decided(&self, points: &[Sample], random: &mut Random) -> Result<Vec<bool>, Error> {
        self.truth(points, |claim, open| {
            let Part { instance, variety, .. } = &self.claims[claim].whole;
            Question::new(instance, variety).holds(open, random)
        })
    }

    /// The hypersurfaces of the conditions and of the assumption.
    pub fn stated_walls(&self) -> Vec<MPoly> {
        let atoms = self.skeleton.atoms().into_iter().chain(self.assumption.atoms());
        let is_stated =
            |atom: &&Formula| atom.free_variables().iter().all(|v| self.parameters.contains(v));
        let stated = Formula::all(atoms.filter(is_stated).cloned());
        factors_of(&stated, &self.parameters).into_iter().collect()
    }

    pub fn axes(&self) -> Vec<Axis> {
        let stated = self.stated_walls();
        let is_symmetric = |i: usize| {
            self.claims.iter().all(|claim| claim.whole.instance.is_symmetric_in(i))
                && stated.iter().all(|p| p.terms().all(|(exponents, _)| exponents[i] % 2 == 0))
        };
        let axis = |i: usize| if is_symmetric(i) { Axis::Symmetric } else { Axis::Plain };
        (0..self.parameters.len()).map(axis).collect()
    }

    pub fn reordered(&self, order: &[usize]) -> Self {
        let mut other = self.clone();
        other.parameters = order.iter().map(|&i| self.parameters[i]).collect();
        let parts = other.claims.iter_mut().flat_map(|c| c.germs.iter_mut().chain([&mut c.whole]));
        parts.for_each(|part| part.instance = part.instance.clone().reordered(order));
        other
    }

    /// The truth at each point. `holds` decides a claim, at those points where it still matters.
    pub fn truth<E>(
        &self,
        points: &[Sample],
        mut holds: impl FnMut(usize, &[Sample]) -> Result<Vec<bool>, E>,
    ) -> Result<Vec<bool>, E> {
        let count = self.claims.len();
        let variables =
            Vec::from_iter(self.parameters.iter().copied().chain((0..count).map(switch)));
        let skeleton = Evaluator::new(&self.skeleton, &variables);
        let mut known: Vec<Vec<bool>> = vec![Vec::new(); points.len()];
        let value = |point: &Sample, known: &[bool], rest: bool| {
            let switches = (0..count).map(|i| Rat::from(i64::from(*known.get(i).unwrap_or(&rest))));
            skeleton.holds(&Vec::from_iter(point.iter().cloned().chain(switches)))
        };
        for (index, claim) in self.claims.iter().enumerate() {
            let is_open = |&i: &usize| {
                value(&points[i], &known[i], false) != value(&points[i], &known[i], true)
            };
            let open = Vec::from_iter((0..points.len()).filter(is_open));
            let verdicts = holds(index, &Vec::from_iter(open.iter().map(|&i| points[i].clone())))?;
            for (i, holds) in open.into_iter().zip(verdicts) {
                known[i].push(holds != claim.whole.instance.negated);
            }
        }
        Ok(points.iter().zip(&known).map(|(point, known)| value(point, known, false)).collect())
    }
}

/// Checks the hypotheses of each claim, and finds its germs.
#[derive(Serialize, Deserialize)]
pub(super) struct Prepare {
    parameters: Vec<Var>,
    instances: Vec<Instance>,
    skeleton: Formula,
    assumption: Formula,
}

impl Prepare {
    /// For one claim, under an assumption in negation normal form.
    pub fn of(instance: &Instance, assumption: &Formula) -> Self {
        Self {
            parameters: instance.parameters.clone(),
            instances: vec![instance.clone()],
            skeleton: Formula::Atom(Polynomial::variable(switch(0)), Relation::Gt),
            assumption: assumption.clone(),
        }
    }

    pub fn new(names: &[String], formula: &Formula, assumption: &Formula) -> Option<Self> {
        let parameters = Vec::from_iter(&formula.free_variables() | &assumption.free_variables());
        (!parameters.is_empty()
            && !formula.has_root_atom()
            && !assumption.has_root_atom()
            && assumption.is_quantifier_free())
        .then_some(())?;
        let mut instances = Vec::new();
        let skeleton = skeleton(names, &formula.nnf(), &mut instances)?;
        let instances = Vec::from_iter(instances.into_iter().map(|own| own.over(&parameters)));
        (!instances.is_empty()).then(|| Self {
            parameters,
            instances,
            skeleton,
            assumption: assumption.nnf(),
        })
    }
}

fn skeleton(names: &[String], formula: &Formula, instances: &mut Vec<Instance>) -> Option<Formula> {
    match formula {
        _ if formula.is_quantifier_free() => Some(formula.clone()),
        Formula::And(parts) | Formula::Or(parts) => {
            let parts = parts.iter().map(|part| skeleton(names, part, instances));
            Some(Formula::joined(
                matches!(formula, Formula::And(_)),
                parts.collect::<Option<Vec<_>>>()?,
            ))
        }
        Formula::Quantified(quantifier, variables, body) => {
            let is_universal = *quantifier == Quantifier::Forall;
            if let Some(own) = shape::instances(names, formula) {
                let said = |instance| {
                    instances.push(instance);
                    Formula::Atom(Polynomial::variable(switch(instances.len() - 1)), Relation::Gt)
                };
                return Some(Formula::joined(
                    is_universal,
                    Vec::from_iter(own.into_iter().map(said)),
                ));
            }
            // A block may fall into parts of that shape, and conditions on the parameters.
            let goal = if is_universal { body.negated() } else { Formula::clone(body) };
            let parts = simplify::independent(variables, &goal).filter(|parts| parts.len() > 1)?;
            let split = Formula::joined(matches!(goal, Formula::And(_)), parts);
            skeleton(names, &if is_universal { split.negated() } else { split }, instances)
        }
        _ => None,
    }
}

impl Work for Prepare {
    const KIND: &str = "vqe.prepare";
    type Output = Subject;

    fn run(self, random: &mut Random) -> Result<Subject, Error> {
        let Self { parameters, instances, skeleton, assumption } = self;
        let part = |instance: Instance, is_germ: bool, random: &mut Random| {
            Ok::<_, Error>(Part { variety: Check::new(&instance).run(random)?, instance, is_germ })
        };
        let mut claims = Vec::new();
        for instance in instances {
            let whole = part(instance, false, random)?;
            let germs =
                whole.instance.germs(random)?.into_iter().map(|germ| part(germ, true, random));
            claims.push(Claim { germs: germs.collect::<Result<_, _>>()?, whole });
        }
        Ok(Subject { parameters, claims, skeleton, assumption })
    }
}

//! The claim on one locus.

use serde::{Deserialize, Serialize};

use super::{Guess, differ, loci::Locus, point};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, UPoly},
    methods::{
        cad,
        vqe::{exactly, polynomials::compared},
    },
    problem::{ExactPoint, Formula, Relation},
    random::Random,
    task::{Context, Work},
    zerodim::{self, Parametrisation},
};

/// Where `place` holds, Z is `truth`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Correction {
    pub place: Formula,
    pub truth: Formula,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Settle {
    pub guess: Guess,
    pub locus: Locus,
}

impl Work for Settle {
    const KIND: &str = "vqe.settle";
    /// None where the guess is right.
    type Output = Vec<Correction>;

    fn run(self, random: &mut Random) -> Result<Vec<Correction>, Error> {
        self.corrections(random)
    }
}

impl Settle {
    fn corrections(&self, random: &mut Random) -> Result<Vec<Correction>, Error> {
        let Self { guess, locus } = self;
        let (parameters, equations) = (&guess.instance.parameters, &locus.equations[..]);
        let d = parameters.len();
        if equations.iter().any(MPoly::is_constant) {
            return Ok(Vec::new());
        }
        if equations.len() >= d
            && let Some(points) = zerodim::solve(d, equations, &[], random)?
        {
            return self.at_points(&points, random);
        }
        let place = locus.formula(parameters);
        let rest = match equations {
            [plane] if plane.total_degree() == 1 => place.clone(),
            _ => match point::narrowed(guess, place.clone(), random)? {
                Some(rest) => rest,
                None => {
                    return self
                        .if_needed(Correction { place, truth: Formula::Const(false) }, random);
                }
            },
        };
        let graphs = equations.iter().flat_map(|p| (0..d).map(move |i| (p, i)));
        let size =
            |&(p, i): &(&MPoly, usize)| (p.coefficient(i, 1).total_degree(), p.total_degree());
        if let Some((graph, lost)) = graphs.filter(|(p, i)| p.degree(*i) == 1).min_by_key(size) {
            return self.on_graph(graph, lost, random);
        }
        if let [p] = equations {
            let singular = Vec::from_iter((0..d).map(|i| p.derivative(i)).chain([p.clone()]));
            let singular = self.on(singular);
            let smooth = Formula::all([place.clone(), singular.locus.zeros(parameters).negated()]);
            if !guess.allows(&smooth, random)? {
                return singular.corrections(random);
            }
        }
        // The equations shrink the decomposition of what is left.
        let asked = Formula::all([rest, self.closed_side(guess.instance.claim())]);
        let truth = Context::inline(random, |context| cad::solve(context, &asked, true))?.formula;
        self.if_needed(Correction { place, truth }, random)
    }

    /// With other equations.
    fn on(&self, mut equations: Vec<MPoly>) -> Self {
        equations.retain(|p| !p.is_zero());
        Self {
            guess: self.guess.clone(),
            locus: Locus { equations, within: self.locus.within.clone() },
        }
    }

    fn closed_side(&self, claim: Formula) -> Formula {
        if self.guess.instance.strict { claim.negated() } else { claim }
    }

    fn if_needed(
        &self,
        correction: Correction,
        random: &mut Random,
    ) -> Result<Vec<Correction>, Error> {
        let wrong = Formula::all([
            correction.place.clone(),
            differ(&correction.truth, &self.guess.formula),
        ]);
        Ok(Vec::from_iter(self.guess.allows(&wrong, random)?.then_some(correction)))
    }

    /// One equation gives a parameter in terms of the others, except where its slope vanishes.
    fn on_graph(
        &self,
        graph: &MPoly,
        lost: usize,
        random: &mut Random,
    ) -> Result<Vec<Correction>, Error> {
        let instance = &self.guess.instance;
        let [rest, slope] = [0, 1].map(|power| graph.coefficient(lost, power));
        let sides = [(graph, Relation::Eq), (&slope, Relation::Ne)];
        let place = Formula::all(sides.map(|(p, side)| compared(p, side, &instance.parameters)));
        let truth = self.closed_side(exactly(&instance.on_graph(graph, lost), random)?);
        let others = self.locus.equations.iter().filter(|&p| p != graph).cloned();
        let upright = self.on(others.chain([rest, slope]).collect()).corrections(random)?;
        Ok([self.if_needed(Correction { place, truth }, random)?, upright].concat())
    }

    fn at_points(
        &self,
        points: &Parametrisation,
        random: &mut Random,
    ) -> Result<Vec<Correction>, Error> {
        let Self { guess, locus } = self;
        let parameters = &guess.instance.parameters;
        let within = Formula::all([guess.assumption.clone(), locus.within.clone()]);
        let mut corrections = Vec::new();
        for (index, root) in points.real_roots().iter().enumerate() {
            let point = points.point(parameters.len(), root);
            if !within.holds_at(parameters, &point)? {
                continue;
            }
            let truth = point::claim_holds(guess, &point, random)? != guess.instance.strict;
            if truth == guess.formula.holds_at(parameters, &point)? {
                continue;
            }
            let place = match &point {
                ExactPoint::Rational(values) => Formula::all(
                    values
                        .iter()
                        .enumerate()
                        .map(|(i, x)| self.compared(i, Relation::Eq, &x.into())),
                ),
                _ => Formula::all([locus.zeros(parameters), self.isolating_box(points, index)]),
            };
            corrections.push(Correction { place, truth: Formula::Const(truth) });
        }
        Ok(corrections)
    }

    /// A box that holds one real point and no other.
    fn isolating_box(&self, points: &Parametrisation, index: usize) -> Formula {
        let (d, mut roots) = (self.guess.instance.parameters.len(), points.real_roots());
        for bits in (0..).map(|power| 2_u64 << power) {
            let near =
                Vec::from_iter(roots.iter_mut().map(|root| points.approximate(d, root, bits)));
            let units = |count: i64| Rat::dyadic(&Int::from(count), -(bits as i64));
            let is_apart = |other: &Vec<Rat>| {
                other.iter().zip(&near[index]).any(|(x, y)| (x - y).abs() > units(5))
            };
            if near.iter().filter(|other| is_apart(other)).count() + 1 == near.len() {
                let end = |x: &Rat, from, to| {
                    Rat::simplest_between(&(x + &units(from)), &(x + &units(to)))
                };
                let sides = near[index].iter().enumerate().flat_map(|(i, x)| {
                    [(Relation::Gt, end(x, -3, -2)), (Relation::Lt, end(x, 2, 3))]
                        .map(|(relation, end)| self.compared(i, relation, &end))
                });
                return Formula::all(sides);
            }
        }
        unreachable!("distinct points differ at some precision")
    }

    fn compared(&self, parameter: usize, relation: Relation, value: &Rat) -> Formula {
        let parameters = &self.guess.instance.parameters;
        let difference =
            MPoly::from_univariate(&UPoly::with_root(value), parameters.len(), parameter);
        Formula::Atom(difference.to_problem(parameters), relation)
    }
}

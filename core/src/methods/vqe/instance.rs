//! The shape of problem that the method takes.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{MPoly, Rat},
    methods::Witness,
    problem::{ExactPoint, Formula, Polynomial, Quantifier, Relation, Var},
};

/// The claim `forall X: equations = 0 implies f <= 0`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Instance {
    /// `X`. Without a quantifier the polynomials still get one unknown, which is not listed.
    pub(super) unknowns: Vec<Var>,
    pub(super) parameters: Vec<Var>,
    /// In the unknowns alone. An unknown that the problem never uses is set to 0 here.
    pub(super) equations: Vec<MPoly>,
    /// In the unknowns and then the parameters.
    pub(super) f: MPoly,
    /// Whether the claim is `f < 0`.
    pub(super) strict: bool,
    /// Whether the problem is the claim's negation: an `exists`.
    pub(super) negated: bool,
}

/// A universal formula, as a disjunction of atoms.
#[derive(Default)]
struct Clause<'a> {
    bound: Vec<Var>,
    equations: Vec<&'a Polynomial>,
    inequalities: Vec<(&'a Polynomial, Relation)>,
    is_true: bool,
}

impl<'a> Clause<'a> {
    /// Adds the formula, or else its negation, as a disjunct. Fails if it has no such form.
    fn add(&mut self, formula: &'a Formula, positive: bool) -> Option<()> {
        match formula {
            Formula::Const(value) => self.is_true |= *value == positive,
            Formula::Atom(p, relation) => {
                match if positive { *relation } else { relation.negated() } {
                    Relation::Ne => self.equations.push(p),
                    Relation::Eq => return None,
                    relation => self.inequalities.push((p, relation)),
                }
            }
            Formula::Not(inner) => self.add(inner, !positive)?,
            Formula::Or(parts) | Formula::And(parts) => {
                (matches!(formula, Formula::Or(_)) == positive || parts.len() == 1).then_some(())?;
                parts.iter().try_for_each(|part| self.add(part, positive))?;
            }
            Formula::Quantified(quantifier, variables, body) => {
                let is_new = variables.iter().all(|variable| !self.bound.contains(variable));
                (is_new && (*quantifier == Quantifier::Forall) == positive).then_some(())?;
                self.bound.extend(variables);
                self.add(body, positive)?;
            }
            Formula::Root { .. } | Formula::Iff(..) => return None,
        }
        (self.inequalities.len() <= 1).then_some(())
    }
}

impl Instance {
    pub fn recognise(names: &[String], formula: &Formula) -> Result<Self, Error> {
        let read = |negated: bool| {
            let mut clause = Clause::default();
            clause.add(formula, !negated).map(|()| (clause, negated))
        };
        let Some((clause, negated)) = read(false).or_else(|| read(true)) else {
            return Err(Error::refused(
                "the method vqe takes `forall X: EQUATIONS implies f REL 0` or \
                 `exists X: EQUATIONS and f REL 0`, with one inequality",
            ));
        };
        let unknowns = clause.bound;
        let mut used: BTreeSet<Var> = clause.equations.iter().flat_map(|g| g.variables()).collect();
        if let Some(&parameter) = used.iter().find(|variable| !unknowns.contains(variable)) {
            return Err(Error::refused(format!(
                "the method vqe takes equations in the quantified variables alone, but one has the \
                 parameter {}",
                names[parameter]
            )));
        }
        let inequality = clause.inequalities.first().filter(|_| !clause.is_true);
        used.extend(inequality.iter().flat_map(|(f, _)| f.variables()));
        let parameters: Vec<Var> = used.iter().copied().filter(|v| !unknowns.contains(v)).collect();

        let coordinates = if unknowns.is_empty() { vec![Var::MAX] } else { unknowns.clone() };
        let given =
            clause.equations.iter().map(|g| MPoly::from_problem(g, &coordinates).primitive());
        let idle = (0..coordinates.len()).filter(|&i| !used.contains(&coordinates[i]));
        let equations: BTreeSet<MPoly> = given
            .chain(idle.map(|i| MPoly::variable(coordinates.len(), i)))
            .filter(|g| !g.is_zero())
            .collect();

        let all = [&coordinates[..], &parameters].concat();
        let (f, strict) = match inequality {
            Some(&(f, relation)) => {
                let f = MPoly::from_problem(f, &all);
                let from_above = matches!(relation, Relation::Lt | Relation::Le);
                (if from_above { f } else { -&f }, matches!(relation, Relation::Lt | Relation::Gt))
            }
            None => (MPoly::constant(all.len(), if clause.is_true { -1 } else { 1 }), false),
        };
        Ok(Self {
            unknowns,
            parameters,
            equations: equations.into_iter().collect(),
            f,
            strict,
            negated,
        })
    }

    /// The number of variables of the equations.
    pub(super) fn dimension(&self) -> usize {
        self.unknowns.len().max(1)
    }

    /// Between `f` and 0, in the claim.
    pub(super) fn relation(&self) -> Relation {
        if self.strict { Relation::Lt } else { Relation::Le }
    }

    /// The problem's answer, from a formula for the claim.
    pub(super) fn answer(&self, claim: Formula) -> Formula {
        if self.negated { claim.negated() } else { claim }
    }

    /// The equations in the ring of `f`.
    pub(super) fn widened_equations(&self) -> Vec<MPoly> {
        self.equations.iter().map(|g| g.resized(self.f.variable_count())).collect()
    }

    /// Parameter `i` of the result is parameter `order[i]` of this. All that occur must be listed.
    pub(super) fn reordered(self, order: &[usize]) -> Self {
        let n = self.dimension();
        let variables: Vec<usize> = (0..n).chain(order.iter().map(|i| n + i)).collect();
        let parameters = order.iter().map(|&i| self.parameters[i]).collect();
        Self { f: self.f.reordered(&variables), parameters, ..self }
    }

    /// With these parameters, which include its own.
    pub(super) fn over(self, parameters: &[Var]) -> Self {
        let n = self.dimension();
        let place = |v: &Var| n + parameters.iter().position(|own| own == v).expect("it is listed");
        let places = Vec::from_iter((0..n).chain(self.parameters.iter().map(place)));
        let f = self.f.placed(n + parameters.len(), &places);
        Self { f, parameters: parameters.to_vec(), ..self }
    }

    /// The claim as a formula, with unknowns that are numbered after the parameters.
    pub(super) fn claim(&self) -> Formula {
        let first = self.parameters.iter().max().map_or(0, |last| last + 1);
        let unknowns = Vec::from_iter(first..first + self.dimension());
        let f = self.f.to_problem(&[&unknowns[..], &self.parameters].concat());
        let off =
            self.equations.iter().map(|g| Formula::Atom(g.to_problem(&unknowns), Relation::Ne));
        let bound = Formula::Atom(f, self.relation());
        let body = Formula::any(off.chain([bound]));
        Formula::Quantified(Quantifier::Forall, unknowns, Box::new(body))
    }

    /// Polynomials in the `kept` variables of `f`: its coefficients as a polynomial in the others.
    pub(super) fn coefficients(&self, kept: Range<usize>) -> Vec<MPoly> {
        let mut groups: BTreeMap<Vec<u32>, Vec<_>> = BTreeMap::new();
        for (mut exponents, c) in self.f.terms() {
            let own = Vec::from_iter(exponents.drain(kept.clone()));
            groups.entry(exponents).or_default().push((own, c.clone()));
        }
        groups.into_values().map(|terms| MPoly::new(kept.len(), terms)).collect()
    }

    /// A positive multiple of `f` at a point of the variety, in the parameters alone.
    pub(super) fn f_above(&self, point: &[Rat]) -> MPoly {
        let parameters = Vec::from_iter(self.dimension()..self.f.variable_count());
        self.f.specialised(0, point).reordered(&parameters)
    }

    /// The claim where a polynomial of degree 1 in one parameter vanishes and its slope does not.
    /// That parameter is lost.
    pub(super) fn on_graph(&self, graph: &MPoly, lost: usize) -> Self {
        let (n, all) = (self.dimension(), self.f.variable_count());
        let graph = graph.placed(all, &Vec::from_iter(n..all));
        let [rest, slope] = [0, 1].map(|power| graph.coefficient(n + lost, power));
        // An even power of the denominator keeps the sign of f.
        let f = self.f.substituted(&[n + lost], &[-&rest], &slope)
            * &slope.pow(self.f.degree(n + lost) % 2);
        let kept = Vec::from_iter((0..self.parameters.len()).filter(|&i| i != lost));
        Self { f, ..self.clone() }.reordered(&kept)
    }

    pub(super) fn witness(&self, point: ExactPoint) -> Option<Witness> {
        (!self.unknowns.is_empty()).then(|| Witness { variables: self.unknowns.clone(), point })
    }
}

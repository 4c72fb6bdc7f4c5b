//! Witnesses: putting partial ones together.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Solution, Witness};
use crate::{
    Error,
    cad::full::{self, Question},
    problem::{ExactPoint, Formula, Monomial, Polynomial, Quantifier, Relation, Var},
    task::{Context, Flow},
};

/// The quantifiers of one kind that a formula starts with, seen through any negations.
pub(crate) struct Outermost {
    pub quantifier: Quantifier,
    pub variables: Vec<Var>,
    /// What holds at a witness: the rest of an `exists`, or the negated rest of a `forall`.
    pub goal: Formula,
}

impl Outermost {
    pub fn of(formula: &Formula) -> Option<Self> {
        let (mut rest, mut positive, mut kind, mut variables) = (formula, true, None, Vec::new());
        loop {
            match rest {
                Formula::Not(inner) => (rest, positive) = (inner, !positive),
                Formula::Quantified(quantifier, bound, body) => {
                    let quantifier = if positive { *quantifier } else { quantifier.dual() };
                    if *kind.get_or_insert(quantifier) != quantifier {
                        break;
                    }
                    variables.extend(bound);
                    rest = body;
                }
                _ => break,
            }
        }
        let quantifier = kind?;
        let is_kept = positive == (quantifier == Quantifier::Exists);
        let goal = if is_kept { rest.clone() } else { Formula::Not(Box::new(rest.clone())) };
        Some(Self { quantifier, variables, goal })
    }
}

/// Gives a witness values for eliminated variables, each with what it must satisfy, latest last.
pub(crate) fn extended(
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
                    let extend =
                        |c: &mut Context| joined(c, &[known], Some((*variable, condition)));
                    context.scoped(&format!("extend{variable}"), extend)?
                }
            });
        }
    }
    Ok(solution)
}

/// One witness from witnesses in separate variables. If `last` is given, it gets a value too, at
/// which the quantifier-free formula holds, as some value must.
pub(crate) fn joined(
    context: &mut Context,
    parts: &[Witness],
    last: Option<(Var, &Formula)>,
) -> Flow<Witness> {
    let (mut order, mut shown, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |part: &Witness, generator: Var| {
        order.extend([generator].iter().chain(&part.variables));
        shown.extend(&part.variables);
        conditions.extend(part.pins(generator));
    };
    parts.iter().enumerate().for_each(|(i, part)| add(part, spare(i + 1)));
    if let Some((variable, formula)) = last {
        let is_idle = |v: &Var| *v != variable && parts.iter().all(|p| !p.variables.contains(v));
        let idle: Vec<Var> = formula.free_variables().into_iter().filter(is_idle).collect();
        add(&Witness::empty().restricted(&idle), spare(parts.len() + 1));
        order.push(variable);
        shown.push(variable);
        conditions.push(formula.clone());
    }
    let found = full::find(context, &Question::pinned(&Formula::all(conditions), &order, &shown))?;
    let point = found.ok_or_else(|| Error::failed("a partial witness does not extend"))?;
    Ok(Witness { variables: shown, point })
}

/// Variables that no problem has.
pub(crate) fn spare(index: usize) -> Var {
    Var::MAX / 2 + index
}

impl Witness {
    pub(crate) fn empty() -> Self {
        Self { variables: Vec::new(), point: ExactPoint::Rational(Vec::new()) }
    }

    /// The same values for these variables, and 0 for those that had none.
    pub(crate) fn restricted(&self, variables: &[Var]) -> Self {
        fn chosen<T: Clone + Default>(values: &[T], from: &[Var], to: &[Var]) -> Vec<T> {
            let known = BTreeMap::from_iter(from.iter().zip(values).rev());
            to.iter().map(|v| known.get(v).copied().cloned().unwrap_or_default()).collect()
        }
        let mut point = self.point.clone();
        match &mut point {
            ExactPoint::Rational(values) => *values = chosen(values, &self.variables, variables),
            ExactPoint::Algebraic { numerators, .. } => {
                *numerators = chosen(numerators, &self.variables, variables);
            }
        }
        Self { variables: variables.to_vec(), point }
    }

    /// With the value that an equation of degree 1 gives to a variable. Its others count as 0.
    pub(crate) fn extended(&self, variable: Var, equation: &Polynomial) -> Self {
        let [rest, slope] = &equation.coefficients_in(variable)[..] else {
            unreachable!("not linear")
        };
        let value = rest.scaled(&-slope.as_constant().expect("the degree is 1").recip());
        let (divisor, terms) = value.integer_terms();
        let place = |monomial: &Monomial| self.variables.iter().position(|v| *v == monomial[0].0);
        let mut point = self.point.clone();
        match &mut point {
            ExactPoint::Rational(values) => {
                let constant = value.specialize(&self.variables, values);
                let term = constant.terms().find(|(monomial, _)| monomial.is_empty());
                values.push(term.map(|(_, c)| c.clone()).unwrap_or_default());
            }
            ExactPoint::Algebraic { numerators, denominator, .. } => {
                let mut sum: Vec<BigInt> = Vec::new();
                for (monomial, c) in terms {
                    let own = if monomial.is_empty() {
                        Some(&*denominator)
                    } else {
                        place(monomial).map(|i| &numerators[i])
                    };
                    for (power, x) in own.into_iter().flatten().enumerate() {
                        sum.resize(sum.len().max(power + 1), BigInt::ZERO);
                        sum[power] += x * &c;
                    }
                }
                numerators.iter_mut().flatten().chain(denominator).for_each(|x| *x *= &divisor);
                numerators.push(sum);
            }
        }
        Self { variables: [&self.variables[..], &[variable]].concat(), point }
    }

    /// Conditions that hold at this point alone, with `generator` for its algebraic number.
    pub(crate) fn pins(&self, generator: Var) -> Vec<Formula> {
        let offset =
            |v: Var, x: &BigRational| &Polynomial::variable(v) - &Polynomial::constant(x.clone());
        match &self.point {
            ExactPoint::Rational(values) => (self.variables.iter().zip(values))
                .map(|(&v, x)| Formula::Atom(offset(v, x), Relation::Eq))
                .collect(),
            ExactPoint::Algebraic { polynomial, interval, numerators, denominator } => {
                let t = Polynomial::variable(generator);
                let in_t = |coefficients: &[BigInt]| {
                    let terms =
                        coefficients.iter().rev().map(|c| Polynomial::constant(c.clone().into()));
                    terms.fold(Polynomial::integer(0), |sum, c| &(&sum * &t) + &c)
                };
                let coordinates = self.variables.iter().zip(numerators).map(|(&v, numerator)| {
                    let scaled = &Polynomial::variable(v) * &in_t(denominator);
                    Formula::Atom(&scaled - &in_t(numerator), Relation::Eq)
                });
                let root = [
                    Formula::Atom(in_t(polynomial), Relation::Eq),
                    Formula::Atom(offset(generator, &interval.0), Relation::Gt),
                    Formula::Atom(offset(generator, &interval.1), Relation::Lt),
                ];
                root.into_iter().chain(coordinates).collect()
            }
        }
    }
}

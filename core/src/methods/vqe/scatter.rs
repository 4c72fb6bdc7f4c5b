//! Random parameters at every scale, and formulas that are read at many of them.

use std::cmp::Ordering;

use crate::{
    arith::{Int, MPoly, Rat, RealRoot},
    problem::{Formula, Polynomial, Relation, Var},
    random::Random,
};

/// A point whose size is between 2^-5 and 2^6, and seldom far beyond. Some have coordinates of
/// very different sizes.
pub(crate) fn scattered(dimension: usize, random: &mut Random) -> Vec<Rat> {
    let size = match random.below(8) {
        0 => random.within(-14..=14),
        1 | 2 => random.within(-5..=6),
        _ => random.within(-2..=2),
    };
    let spread = [0, 0, 1, 4][random.below(4) as usize];
    let coordinate = |_| {
        let odd = Int::from(2 * random.within(-512..=511) + 1);
        Rat::dyadic(&odd, size + random.within(-spread..=spread) - 10)
    };
    (0..dimension).map(coordinate).collect()
}

/// A quantifier-free formula over the solvers' arithmetic.
pub(crate) enum Evaluator {
    Sign(MPoly, Relation),
    /// The root's variable follows the others.
    Root {
        value: MPoly,
        scale: Rat,
        relation: Relation,
        polynomial: MPoly,
        index: usize,
    },
    Not(Box<Evaluator>),
    Joined {
        conjunction: bool,
        parts: Vec<Evaluator>,
    },
}

impl Evaluator {
    pub fn new(formula: &Formula, variables: &[Var]) -> Self {
        let parts =
            |parts: &[Formula]| parts.iter().map(|part| Self::new(part, variables)).collect();
        match formula {
            Formula::Const(truth) => Self::Joined { conjunction: *truth, parts: Vec::new() },
            Formula::Atom(p, relation) => Self::Sign(MPoly::from_problem(p, variables), *relation),
            Formula::Root { value, relation, polynomial, variable, index } => {
                let bound = polynomial.renamed(&|v| if v == *variable { Var::MAX } else { v });
                let (denominator, terms) = value.integer_terms();
                let whole =
                    Polynomial::over(terms.into_iter().map(|(m, c)| (m.clone(), c)), &1.into());
                Self::Root {
                    value: MPoly::from_problem(&whole, variables),
                    scale: Rat::from(Int::from(&denominator)),
                    relation: *relation,
                    polynomial: MPoly::from_problem(&bound, &[variables, &[Var::MAX]].concat()),
                    index: *index,
                }
            }
            Formula::Not(inner) => Self::Not(Box::new(Self::new(inner, variables))),
            Formula::And(all) => Self::Joined { conjunction: true, parts: parts(all) },
            Formula::Or(any) => Self::Joined { conjunction: false, parts: parts(any) },
            Formula::Iff(..) => Self::new(&formula.nnf(), variables),
            Formula::Quantified(..) => unreachable!("the formula is quantifier-free"),
        }
    }

    pub fn holds(&self, point: &[Rat]) -> bool {
        match self {
            Self::Sign(p, relation) => relation.holds(p.sign_at(point)),
            Self::Root { value, scale, relation, polynomial, index } => {
                let roots = RealRoot::all(&polynomial.over(point).square_free_part());
                let value = value.value_at(point) / scale;
                let order = roots.get(index.wrapping_sub(1)).map(|root| root.cmp_rational(&value));
                order.map(Ordering::reverse).is_some_and(|order| relation.holds(order))
            }
            Self::Not(inner) => !inner.holds(point),
            Self::Joined { conjunction, parts } => {
                parts.iter().all(|part| part.holds(point) == *conjunction) == *conjunction
            }
        }
    }
}

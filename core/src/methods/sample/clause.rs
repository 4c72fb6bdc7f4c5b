//! From a formula to algebraic sets, one of whose components lies in each of its own.
//!
//! A component of a union contains a component of some part. Within a component of a conjunction,
//! take a point at which as many weak inequalities as possible are equations: the component of those
//! equations through it cannot reach the zeros of another, so it stays inside.

use serde::{Deserialize, Serialize};

use crate::{
    arith::MPoly,
    ideal::Ideal,
    problem::{Formula, Relation, Var},
    subsets::subsets,
};

const MOST_CLAUSES: usize = 64;
/// Each doubles the number of algebraic sets.
const MOST_WEAK: usize = 10;

/// A conjunction, by the polynomials of its atoms.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Clause {
    pub variables: usize,
    pub equations: Vec<MPoly>,
    /// Each is at least zero.
    pub weak: Vec<MPoly>,
    /// None is zero.
    pub strict: Vec<MPoly>,
    /// The atoms other than equations.
    pub inequalities: Formula,
}

impl Clause {
    /// The disjunctive normal form, unless it is long or has root atoms.
    pub fn all(formula: &Formula, variables: &[Var]) -> Option<Vec<Self>> {
        disjuncts(&formula.nnf())?.iter().map(|atoms| Self::new(atoms, variables)).collect()
    }

    /// Whether it has strict inequalities only.
    pub fn is_open(&self) -> bool {
        self.equations.is_empty() && self.weak.is_empty()
    }

    fn new(atoms: &[Formula], variables: &[Var]) -> Option<Self> {
        let (mut equations, mut weak, mut strict, mut others) = (vec![], vec![], vec![], vec![]);
        for atom in atoms {
            let Formula::Atom(polynomial, relation) = atom else { return None };
            let polynomial = MPoly::from_problem(polynomial, variables);
            match relation {
                Relation::Eq => equations.push(polynomial),
                Relation::Ge => weak.push(polynomial),
                Relation::Le => weak.push(-&polynomial),
                Relation::Lt | Relation::Gt | Relation::Ne => strict.push(polynomial),
            }
            others.extend((*relation != Relation::Eq).then(|| atom.clone()));
        }
        weak.sort();
        weak.dedup();
        let (variables, inequalities) = (variables.len(), Formula::all(others));
        Some(Self { variables, equations, weak, strict, inequalities })
    }

    pub fn has_few_choices(&self) -> bool {
        self.weak.len() <= MOST_WEAK
    }

    /// The ways to choose the weak inequalities that are equations, smaller choices first.
    pub fn choices(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        let count = self.weak.len();
        (0..=count).flat_map(move |size| subsets(count, size))
    }

    /// The equations of a choice.
    pub fn active(&self, chosen: &[usize]) -> Vec<MPoly> {
        self.equations.iter().chain(chosen.iter().map(|&i| &self.weak[i])).cloned().collect()
    }

    /// The algebraic set of a choice. Strict inequalities give it a last variable: the inverse of
    /// their product.
    pub fn stratum(&self, chosen: &[usize]) -> Ideal {
        let (n, equations) = (self.variables, self.active(chosen));
        if self.strict.is_empty() {
            return Ideal::new(n, equations);
        }
        let product = self
            .strict
            .iter()
            .fold(MPoly::variable(n + 1, n), |product, g| product * &g.resized(n + 1));
        let inverse = product - &MPoly::constant(n + 1, 1);
        Ideal::new(n + 1, equations.iter().map(|g| g.resized(n + 1)).chain([inverse]))
    }
}

/// The conjunctions of a formula in negation normal form, unless they are many.
pub(crate) fn disjuncts(formula: &Formula) -> Option<Vec<Vec<Formula>>> {
    let all = match formula {
        Formula::Const(truth) => Vec::from_iter(truth.then(Vec::new)),
        Formula::Or(parts) => parts.iter().map(disjuncts).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(parts) => {
            parts.iter().try_fold(vec![Vec::new()], |all: Vec<Vec<_>>, part| {
                let own = disjuncts(part).filter(|own| own.len() * all.len() <= MOST_CLAUSES)?;
                Some(
                    all.iter()
                        .flat_map(|a| own.iter().map(move |b| [&a[..], b].concat()))
                        .collect(),
                )
            })?
        }
        Formula::Atom(p, relation) if p.degree() == 0 => {
            let sign = p.as_constant().unwrap_or_default().cmp(&Default::default());
            Vec::from_iter(relation.holds(sign).then(Vec::new))
        }
        atom => vec![vec![atom.clone()]],
    };
    (all.len() <= MOST_CLAUSES).then_some(all)
}

//! Lazard's projection, with equational constraints and a greedy choice of the next variable.
//!
//! Where the leading coefficients, discriminants and resultants keep their Lazard valuations, the
//! polynomials above are delineable and keep theirs (McCallum, Parusiński and Păunescu 2019). The
//! trailing coefficient is needed only if a polynomial can vanish on a whole fibre (Brown and
//! McCallum 2020).
//!
//! Where only the sections of a constraint `f` are lifted, the theorem is needed only for the pairs
//! `{f, g}`, so no other resultant is. If just the sign of `g` matters, its resultant with `f` is
//! enough (Nair, Davenport and Sankaran 2019). Both fail where `f` vanishes on a whole fibre, which
//! lifting detects.

use std::{cmp::Reverse, collections::BTreeSet};

use serde::{Deserialize, Serialize};

use super::Question;
use crate::{
    Error,
    arith::MPoly,
    cad::{
        eliminant::{self, Eliminant},
        matrix::{HIDDEN, Matrix, is_plainly_positive},
    },
    problem::{Quantifier, Var},
    random::Random,
    task::{Context, Flow, Work},
};

/// The polynomials of each level, with variable `i` of the ring at level `i`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Projection {
    pub levels: Vec<Level>,
    pub matrix: Matrix,
    /// The level of each factor of the matrix, and its index there.
    pub places: Vec<(usize, usize)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Level {
    pub variable: Var,
    pub quantifier: Option<Quantifier>,
    /// The factors of the matrix come first.
    pub polynomials: Vec<MPoly>,
    pub factor_count: usize,
    /// Only the sections of these can hold what the quantifier looks for.
    pub constraint: Option<Vec<usize>>,
    /// Whether the projection serves those sections only.
    pub is_reduced: bool,
    /// Root atoms that compare this variable with a root of one of the polynomials, with its index.
    pub root_atoms: Vec<(usize, usize)>,
    /// Whether the sections have to be lifted.
    pub sections: bool,
}

/// Polynomials of which one at least vanishes wherever the quantifier finds what it looks for.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Constraint {
    quantifier: Quantifier,
    factors: BTreeSet<MPoly>,
}

/// A projection under way. The ring has the question's variables in their given order.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Projector {
    matrix: Matrix,
    /// The variables that range over open cells only, as do all below them.
    generic: Vec<bool>,
    pool: BTreeSet<MPoly>,
    /// Those of the pool whose valuation must be invariant, and not only their sign.
    derived: BTreeSet<MPoly>,
    constraints: Vec<Constraint>,
}

impl Projection {
    /// `None` if the cost, in the units of [`Eliminant::cost`], would pass `allowance`.
    pub fn new(
        context: &mut Context,
        question: &Question,
        mut allowance: f64,
    ) -> Flow<Option<Self>> {
        let variables = ring(question);
        let mut projector = Projector::clone(&*context.run("factor", || Factor(question.clone()))?);
        let (mut levels, mut order) = (Vec::new(), vec![variables.len() - 1]);
        let stacked = projector.stacked_atoms(question, &variables);
        let hidden = projector.for_root_atoms(&stacked);
        if projector.eliminate(context, order[0], &hidden, &mut allowance)?.is_none() {
            return Ok(None);
        }
        for block in question.blocks.iter().rev() {
            let mut left: Vec<usize> =
                (0..variables.len()).filter(|&i| block.variables.contains(&variables[i])).collect();
            let place = |v: usize| Reverse(question.levels.iter().position(|&l| l == variables[v]));
            while let Some(best) = (0..left.len())
                .rev()
                .filter(|&i| is_uppermost(left[i], &left, &stacked))
                .min_by_key(|&i| (place(left[i]), projector.weight(left[i], block.quantifier)))
            {
                let variable = left.remove(best);
                order.push(variable);
                let is_base = order.len() == variables.len();
                let (mut level, constraint) = projector.take_level(variable, block.quantifier);
                if !is_base && question.projected {
                    let reducing = constraint
                        .as_ref()
                        .filter(|_| !question.unreduced.contains(&variables[variable]));
                    level.is_reduced = reducing
                        .is_some_and(|c| level.polynomials.iter().any(|p| !c.factors.contains(p)));
                    let wanted = projector.for_level(&level.polynomials, variable, reducing);
                    let Some(found) =
                        projector.eliminate(context, variable, &wanted, &mut allowance)?
                    else {
                        return Ok(None);
                    };
                    projector.propagate(variable, constraint.as_ref(), &wanted, &found);
                } else {
                    projector.propagate(variable, None, &[], &[]);
                }
                level.variable = variables[variable];
                levels.push(level);
            }
        }
        levels.reverse();
        order[1..].reverse();
        order.rotate_left(1);
        Ok(Some(Self::ordered(levels, &projector.matrix, &order, question)))
    }

    fn ordered(
        mut levels: Vec<Level>,
        matrix: &Matrix,
        order: &[usize],
        question: &Question,
    ) -> Self {
        let place = |factor: &MPoly| {
            let index = |level: &Level| level.polynomials.iter().position(|p| p == factor);
            levels.iter().enumerate().find_map(|(i, level)| Some((i, index(level)?)))
        };
        let places = matrix.factors.iter().map(|f| place(f).expect("it was in the pool")).collect();
        for polynomial in levels.iter_mut().flat_map(|level| &mut level.polynomials) {
            *polynomial = polynomial.reordered(order);
        }
        let matrix = matrix.reordered(order);
        for (atom, root) in matrix.roots.iter().enumerate() {
            let Some((level, polynomial)) = root.along_level() else { continue };
            let index = levels[level].polynomials.iter().position(|p| p.primitive() == polynomial);
            levels[level].root_atoms.extend(index.map(|index| (atom, index)));
        }
        let mut projection = Self { levels, matrix, places };
        for i in 0..projection.levels.len() {
            let quantifier = projection.levels[i].quantifier;
            projection.levels[i].sections = quantifier
                .map_or(question.exact, |q| question.sections && !projection.is_open(i, q));
        }
        projection
    }

    /// Whether what `quantifier` would look for along this level is an open set.
    pub fn is_open(&self, level: usize, quantifier: Quantifier) -> bool {
        self.levels[level + 1..].iter().all(|above| above.quantifier == Some(quantifier))
            && self.matrix.is_open(quantifier, |variable| variable >= level)
    }

    pub fn parameters(&self) -> Vec<Var> {
        self.levels.iter().filter(|l| l.quantifier.is_none()).map(|l| l.variable).collect()
    }
}

/// For each root atom that a stack is to show: its variable, and its polynomial in that.
type Stacked = Vec<Option<(usize, MPoly)>>;

/// Whether no other variable that is left is compared with a root that depends on this one.
fn is_uppermost(variable: usize, left: &[usize], stacked: &Stacked) -> bool {
    let is_above = |(own, p): &(usize, MPoly)| {
        *own != variable && left.contains(own) && p.degree(variable) > 0
    };
    !stacked.iter().flatten().any(is_above)
}

fn ring(question: &Question) -> Vec<Var> {
    let all: BTreeSet<Var> = question.blocks.iter().flat_map(|b| b.variables.clone()).collect();
    all.into_iter().chain([HIDDEN]).collect()
}

impl Projector {
    fn insert(&mut self, factors: impl IntoIterator<Item = MPoly>) {
        for factor in factors.into_iter().filter(|factor| !is_plainly_positive(factor)) {
            self.pool.insert(factor.clone());
            self.derived.insert(factor);
        }
    }

    fn is_generic(&self, polynomial: &MPoly) -> bool {
        polynomial.variables().all(|variable| self.generic[variable])
    }

    /// The constraint of least degree that holds on sections along this variable. Its other
    /// factors are never zero on a cell that is lifted.
    fn constraint(&self, variable: usize, quantifier: Option<Quantifier>) -> Option<&Constraint> {
        let usable = |c: &&Constraint| {
            Some(c.quantifier) == quantifier
                && c.factors.iter().any(|f| f.degree(variable) > 0)
                && c.factors.iter().all(|f| f.degree(variable) > 0 || self.is_generic(f))
        };
        let weight = |c: &&Constraint| {
            let sum = |size: &dyn Fn(&MPoly) -> usize| c.factors.iter().map(size).sum::<usize>();
            let risky = sum(&|f| usize::from(!self.is_generic(&f.leading_coefficient(variable))));
            (sum(&|f| f.degree(variable)), risky, sum(&MPoly::total_degree))
        };
        self.constraints.iter().filter(usable).min_by_key(weight)
    }

    /// The lightest variable is projected first: one with a constraint of low degree, then one of
    /// least total degree over all polynomials (del Río and England), then in the fewest terms.
    /// Among parameters a low degree breaks ties first, since signs then more often describe the cells.
    fn weight(
        &self,
        variable: usize,
        quantifier: Option<Quantifier>,
    ) -> (usize, usize, usize, usize) {
        let degrees = |set: &BTreeSet<MPoly>| set.iter().map(|p| p.degree(variable)).sum();
        let constraint = self.constraint(variable, quantifier).map(|c| degrees(&c.factors));
        let involved = self.pool.iter().filter(|p| p.degree(variable) > 0);
        let terms = involved.map(|p| p.derivative(variable).coefficients().len()).sum();
        let highest = self.pool.iter().map(|p| p.degree(variable)).max().unwrap_or(0);
        let highest = if quantifier.is_none() { highest } else { 0 };
        (constraint.unwrap_or(usize::MAX), degrees(&self.pool), highest, terms)
    }

    fn take_level(
        &mut self,
        variable: usize,
        quantifier: Option<Quantifier>,
    ) -> (Level, Option<Constraint>) {
        let constraint = self.constraint(variable, quantifier).cloned();
        let taken = self.pool.extract_if(.., |p| p.degree(variable) > 0);
        let (mut polynomials, others): (Vec<MPoly>, Vec<MPoly>) =
            taken.partition(|p| self.matrix.factors.contains(p));
        let factor_count = polynomials.len();
        polynomials.extend(others);
        let indices = |c: &Constraint| {
            (0..polynomials.len()).filter(|&i| c.factors.contains(&polynomials[i])).collect()
        };
        let chosen = constraint.as_ref().map(indices);
        let level = Level {
            variable,
            quantifier,
            polynomials,
            factor_count,
            constraint: chosen,
            is_reduced: false,
            root_atoms: Vec::new(),
            sections: true,
        };
        (level, constraint)
    }

    /// What makes one polynomial delineable.
    fn for_polynomial(&self, p: &MPoly, variable: usize) -> Vec<Eliminant> {
        let coefficients: Vec<MPoly> = (0..=p.degree(variable))
            .map(|power| p.coefficient(variable, power))
            .filter(|c| !c.is_zero())
            .collect();
        let lead = &coefficients[coefficients.len() - 1];
        // The coefficients are coprime, so in one variable they have no common zero.
        let is_safe = self.is_generic(lead)
            || coefficients.iter().any(|c| c.is_constant() || is_plainly_positive(&c.primitive()))
            || p.variables().count() <= 2;
        let guard =
            coefficients.iter().filter(|c| self.is_generic(c)).min().unwrap_or(&coefficients[0]);
        let given = [lead].into_iter().chain((!is_safe).then_some(guard));
        let given = given.filter(|c| !c.is_constant()).cloned().map(Eliminant::Given);
        given.chain((p.degree(variable) > 1).then(|| Eliminant::Discriminant(p.clone()))).collect()
    }

    fn for_level(
        &self,
        level: &[MPoly],
        variable: usize,
        constraint: Option<&Constraint>,
    ) -> Vec<Eliminant> {
        let is_lifted = |p: &MPoly| constraint.is_none_or(|c| c.factors.contains(p));
        let mut wanted = Vec::new();
        for (i, p) in level.iter().enumerate().rev() {
            if is_lifted(p) || self.derived.contains(p) {
                wanted.extend(self.for_polynomial(p, variable));
            }
            let others = level[..i].iter().filter(|q| is_lifted(p) || is_lifted(q));
            wanted.extend(others.map(|q| Eliminant::Resultant(p.clone(), q.clone())));
        }
        wanted
    }

    /// The root atoms along parameters, unless no order of those puts each above its polynomial's
    /// other variables.
    fn stacked_atoms(&self, question: &Question, variables: &[Var]) -> Stacked {
        let block =
            |v: usize| question.blocks.iter().position(|b| b.variables.contains(&variables[v]));
        let fits = |(own, p): &(usize, MPoly)| {
            question.levels.is_empty()
                && block(*own).is_some_and(|b| question.blocks[b].quantifier.is_none())
                && p.variables().all(|v| block(v) <= block(*own))
        };
        let stacked: Stacked =
            self.matrix.roots.iter().map(|atom| atom.along_variable().filter(fits)).collect();
        let mut left = Vec::from_iter(stacked.iter().flatten().map(|&(own, _)| own));
        while let Some(&top) = left.iter().find(|&&v| is_uppermost(v, &left, &stacked)) {
            left.retain(|&v| v != top);
        }
        if left.is_empty() { stacked } else { vec![None; stacked.len()] }
    }

    /// Any other root atom is a level of its own, above all others.
    fn for_root_atoms(&self, stacked: &Stacked) -> Vec<Eliminant> {
        let hidden = self.generic.len() - 1;
        let mut wanted = Vec::new();
        for (atom, stacked) in self.matrix.roots.iter().zip(stacked) {
            if let Some((_, polynomial)) = stacked {
                wanted.extend(
                    (!polynomial.is_constant()).then(|| Eliminant::Given(polynomial.clone())),
                );
                continue;
            }
            let factors = atom.polynomial.factors().into_iter().map(|(factor, _)| factor);
            let (mut level, lower): (Vec<MPoly>, Vec<MPoly>) =
                factors.partition(|f| f.degree(hidden) > 0);
            let line = atom.line.primitive();
            level.retain(|factor| *factor != line);
            level.push(line);
            wanted.extend(self.for_level(&level, hidden, None));
            wanted.extend(lower.into_iter().map(Eliminant::Given));
        }
        wanted
    }

    fn eliminate(
        &mut self,
        context: &mut Context,
        variable: usize,
        wanted: &[Eliminant],
        allowance: &mut f64,
    ) -> Flow<Option<Vec<Vec<MPoly>>>> {
        for eliminant in wanted.iter().take(if allowance.is_finite() { usize::MAX } else { 0 }) {
            *allowance -= eliminant.cost(variable);
            if *allowance < 0.0 {
                return Ok(None);
            }
        }
        let found = eliminant::factors(context, variable, wanted)?;
        self.insert(found.iter().flatten().cloned());
        Ok(Some(found))
    }

    /// Replaces the constraints of a level: two polynomials vanish together only where their
    /// resultant does.
    fn propagate(
        &mut self,
        variable: usize,
        used: Option<&Constraint>,
        wanted: &[Eliminant],
        found: &[Vec<MPoly>],
    ) {
        let at_level = |c: &mut Constraint| c.factors.iter().any(|f| f.degree(variable) > 0);
        let spent: Vec<Constraint> = self.constraints.extract_if(.., at_level).collect();
        let Some(used) = used else { return };
        // A common factor makes a resultant zero. One may hide in polynomials in one variable.
        let is_univariate = |f: &MPoly| f.sole_variable() == Some(variable);
        let may_share = |f: &MPoly| {
            f.degree(variable) > 0 && used.factors.contains(f)
                || is_univariate(f) && used.factors.iter().any(is_univariate)
        };
        let is_new =
            |c: &&Constraint| c.quantifier == used.quantifier && !c.factors.iter().any(may_share);
        for other in spent.iter().filter(is_new) {
            let joins = |p, q| used.factors.contains(p) && other.factors.contains(q);
            let resultants = wanted.iter().zip(found).filter(|(eliminant, _)| {
                matches!(eliminant, Eliminant::Resultant(p, q) if joins(p, q) || joins(q, p))
            });
            let lower = other.factors.iter().filter(|f| f.degree(variable) == 0);
            let all = resultants.flat_map(|(_, factors)| factors).chain(lower);
            let factors = all.filter(|f| !is_plainly_positive(f)).cloned().collect();
            self.constraints.push(Constraint { quantifier: used.quantifier, factors });
        }
    }
}

/// Factors the polynomials of a question.
#[derive(Serialize, Deserialize)]
pub(super) struct Factor(Question);

impl Work for Factor {
    const KIND: &str = "cad.factor";
    type Output = Projector;

    fn run(self, _: &mut Random) -> Result<Projector, Error> {
        let (variables, question) = (ring(&self.0), self.0);
        let matrix = Matrix::new(&question.matrix, &question.assumption, &variables);
        let mut generic = vec![false; variables.len()];
        for (i, block) in question.blocks.iter().enumerate() {
            let within = |v: usize| block.variables.contains(&variables[v]);
            let is_last = i + 1 == question.blocks.len();
            let is_open = |q| !question.sections || is_last && matrix.is_open(q, within);
            if !block.quantifier.map_or(!question.exact, is_open) {
                break;
            }
            (0..variables.len()).filter(|&v| within(v)).for_each(|v| generic[v] = true);
        }
        let mut constraints = Vec::new();
        for quantifier in [Quantifier::Exists, Quantifier::Forall] {
            let clauses = matrix.tree.clauses(quantifier == Quantifier::Exists);
            constraints.extend(clauses.into_iter().filter(|_| question.sections).map(|clause| {
                let factors = clause.into_iter().map(|i| matrix.factors[i].clone()).collect();
                Constraint { quantifier, factors }
            }));
        }
        let pool = matrix.factors.iter().cloned().collect();
        let mut projector =
            Projector { matrix, generic, pool, derived: BTreeSet::new(), constraints };
        let helpers =
            question.helpers.iter().flat_map(|p| MPoly::from_problem(p, &variables).factors());
        projector.insert(helpers.map(|(factor, _)| factor));
        Ok(projector)
    }
}

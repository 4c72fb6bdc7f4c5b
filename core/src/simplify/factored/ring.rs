//! Polynomials that are stored once, so that whatever is found out about one is found out once.

use std::{
    borrow::Borrow,
    cell::{OnceCell, RefCell},
    cmp::Ordering,
    hash::{Hash, Hasher},
    iter::successors,
    ops::Deref,
    rc::Rc,
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Signs, enclosure::Enclosure};
use crate::{
    arith::{MPoly, RealRoot},
    effort,
};

/// A set of variables, one bit for each.
pub(in crate::simplify) type Vars = u128;

pub(in crate::simplify) fn bit(variable: usize) -> Vars {
    1 << variable
}

/// In ascending order.
pub(in crate::simplify) fn members(set: Vars) -> impl Iterator<Item = usize> + Clone {
    let rests = successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

pub(in crate::simplify) struct Term {
    pub powers: Vec<(usize, u32)>,
    pub(super) coefficient: Enclosure,
}

impl Term {
    pub fn degree_in(&self, variable: usize) -> usize {
        self.powers.iter().find(|power| power.0 == variable).map_or(0, |power| power.1 as usize)
    }
}

pub(in crate::simplify) struct Entry {
    pub id: usize,
    /// Primitive, with a positive first term.
    pub value: MPoly,
    pub variables: Vars,
    pub terms: Vec<Term>,
    degrees: Vec<u32>,
    /// `None` within if it is irreducible, since an entry must not own itself.
    factors: OnceCell<Option<Vec<(Poly, usize)>>>,
    pub(super) zeros: OnceCell<Option<Node>>,
    roots: OnceCell<Vec<Enclosure>>,
}

/// Equal polynomials of one ring are the same entry. Simpler ones come first.
#[derive(Clone)]
pub(in crate::simplify) struct Poly(Rc<Entry>);

/// A polynomial up to a positive factor. A constant is a sign times 1.
#[derive(Clone)]
pub(in crate::simplify) struct Signed {
    pub sign: Signs,
    pub poly: Poly,
}

impl Poly {
    pub fn degree_in(&self, variable: usize) -> usize {
        self.degrees[variable] as usize
    }

    pub fn degree(&self) -> usize {
        self.value.total_degree()
    }

    pub fn has(&self, variable: usize) -> bool {
        self.variables & bit(variable) != 0
    }

    /// How much it burdens later steps.
    pub fn weight(&self) -> u64 {
        (self.terms.len() * self.degree()) as u64
    }

    pub fn signed(&self) -> Signed {
        Signed { sign: Signs::GT, poly: self.clone() }
    }

    /// The real roots of a polynomial in one variable, ascending.
    pub(super) fn roots(&self) -> &[Enclosure] {
        self.roots.get_or_init(|| {
            let variable = self.variables.trailing_zeros() as usize;
            effort::spend(5_000 * self.weight());
            let enclosed = |mut root: RealRoot| {
                root.refine_by(64);
                Enclosure::of_rational(&root.low()).hull(Enclosure::of_rational(&root.high()))
            };
            RealRoot::all(&self.value.to_univariate(variable)).into_iter().map(enclosed).collect()
        })
    }
}

impl Signed {
    pub fn times(self, sign: Signs) -> Self {
        Self { sign: self.sign * sign, ..self }
    }

    pub fn is_constant(&self) -> bool {
        self.poly.variables == 0
    }
}

impl Deref for Poly {
    type Target = Entry;

    fn deref(&self) -> &Entry {
        &self.0
    }
}

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Poly {}

impl Ord for Poly {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.weight(), self.id).cmp(&(other.weight(), other.id))
    }
}

impl PartialOrd for Poly {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

struct ByValue(Poly);

impl Borrow<MPoly> for ByValue {
    fn borrow(&self) -> &MPoly {
        &self.0.value
    }
}

impl PartialEq for ByValue {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for ByValue {}

impl Hash for ByValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.value.hash(state);
    }
}

/// An operation with the numbers of its polynomials and variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Coefficient { of: usize, variable: usize, power: usize },
    Remainder { of: usize, by: usize, variable: usize },
    Difference { of: usize, and: usize },
    Lead { of: usize, constants: Vars },
    Cofactor { of: usize, rules: usize },
    Product { of: usize, and: usize },
}

pub(in crate::simplify) struct Ring {
    /// The number of variables.
    pub count: usize,
    entries: RefCell<FxHashSet<ByValue>>,
    results: RefCell<FxHashMap<Operation, Signed>>,
    /// A number for each list of rules, by that of the list before its last rule.
    lists: RefCell<FxHashMap<[usize; 3], usize>>,
}

impl Ring {
    pub fn new(count: usize) -> Self {
        let (entries, results, lists) = Default::default();
        Self { count, entries, results, lists }
    }

    pub fn intern(&self, value: &MPoly) -> Signed {
        let sign = value.coefficients().first().map_or(Signs::EQ, |c| Signs::of(c.sign()));
        let value = if value.is_zero() { self.number(1) } else { value.primitive() };
        let length = value.coefficients().len() as u64;
        effort::spend(2_000 + 30 * length);
        if let Some(known) = self.entries.borrow().get(&value) {
            return Signed { sign, poly: known.0.clone() };
        }
        let limbs: u64 = value.coefficients().iter().map(|c| c.bits() / 64).sum();
        effort::spend(length * (300 + 5 * self.count as u64) + 20 * limbs);
        effort::hold(600 + length * (160 + self.count as u64) + 8 * limbs);
        let mut degrees = vec![0; self.count];
        let term = |(exponents, c): (Vec<u32>, _)| {
            let powers = Vec::from_iter(exponents.into_iter().enumerate().filter(|p| p.1 > 0));
            powers.iter().for_each(|&(v, e)| degrees[v] = e.max(degrees[v]));
            Term { powers, coefficient: Enclosure::of_integer(c) }
        };
        let terms = value.terms().map(term).collect();
        let variables = (0..self.count).filter(|&v| degrees[v] > 0).map(bit).sum();
        let (id, (factors, zeros, roots)) = (self.entries.borrow().len(), Default::default());
        let poly =
            Poly(Rc::new(Entry { id, value, variables, terms, degrees, factors, zeros, roots }));
        self.entries.borrow_mut().insert(ByValue(poly.clone()));
        Signed { sign, poly }
    }

    pub fn number(&self, value: i64) -> MPoly {
        MPoly::constant(self.count, value)
    }

    pub fn unknown(&self, variable: usize) -> MPoly {
        MPoly::variable(self.count, variable)
    }

    pub(super) fn remembered(&self, operation: Operation, find: impl FnOnce() -> MPoly) -> Signed {
        let known = self.results.borrow().get(&operation).cloned();
        known.unwrap_or_else(|| {
            let result = self.intern(&find());
            self.results.borrow_mut().insert(operation, result.clone());
            result
        })
    }

    pub(super) fn list_number(&self, before: usize, rule: &Poly, variable: usize) -> usize {
        let mut lists = self.lists.borrow_mut();
        let next = lists.len() + 1;
        *lists.entry([before, rule.id, variable]).or_insert(next)
    }

    /// The irreducible factors with their multiplicities, whose product it is.
    pub fn factors(&self, p: &Poly) -> Vec<(Poly, usize)> {
        let factors = p.factors.get_or_init(|| {
            if p.degree() == 1 {
                return None;
            }
            let length = p.terms.len() as u64;
            effort::spend(10_000 + 1_000 * p.weight() + 10 * length * length);
            let factors = p.value.factors();
            if matches!(factors[..], [(_, 1)]) {
                return None;
            }
            let interned = |(factor, power): (MPoly, usize)| {
                let factor = self.intern(&factor).poly;
                factor.factors.get_or_init(|| None);
                (factor, power)
            };
            Some(factors.into_iter().map(interned).collect())
        });
        factors.clone().unwrap_or_else(|| vec![(p.clone(), 1)])
    }

    pub fn coefficient(&self, p: &Poly, variable: usize, power: usize) -> Signed {
        let operation = Operation::Coefficient { of: p.id, variable, power };
        self.remembered(operation, || p.value.coefficient(variable, power))
    }

    pub fn lead(&self, p: &Poly, variable: usize) -> Signed {
        self.coefficient(p, variable, p.degree_in(variable))
    }

    /// A polynomial of lower degree in the variable than `by`. Where that vanishes and its leading
    /// coefficient does not, it has the sign of `p`, times that of the coefficient if one is given.
    pub fn remainder(&self, p: &Poly, by: &Poly, variable: usize) -> (Signed, Option<Signed>) {
        let Some(excess) = p.degree_in(variable).checked_sub(by.degree_in(variable)) else {
            return (p.signed(), None);
        };
        let operation = Operation::Remainder { of: p.id, by: by.id, variable };
        let rest = self.remembered(operation, || divided(&p.value, &by.value, variable, None));
        match self.lead(by, variable) {
            _ if excess % 2 == 1 => (rest, None),
            lead if lead.is_constant() => (rest.times(lead.sign), None),
            lead => (rest, Some(lead)),
        }
    }

    /// A combination of two polynomials with the same first monomial that lacks it: a positive
    /// multiple of `p` less one of `q`.
    pub(super) fn difference(&self, p: &Poly, q: &Poly) -> Signed {
        let scaled = |a: &Poly, b: &Poly| a.value.scaled(&b.value.coefficients()[0]);
        let operation = Operation::Difference { of: p.id, and: q.id };
        self.remembered(operation, || scaled(p, q) - &scaled(q, p))
    }
}

/// The pseudo-remainder, with one factor of the divisor's leading coefficient for each degree from
/// the divisor's up to the dividend's. The row operations are repeated on a pair of cofactors.
pub(super) fn divided(
    dividend: &MPoly,
    divisor: &MPoly,
    variable: usize,
    mut cofactors: Option<(&mut MPoly, &MPoly)>,
) -> MPoly {
    let (degree, lead) = (divisor.degree(variable), divisor.leading_coefficient(variable));
    let unknown = MPoly::variable(divisor.variable_count(), variable);
    let mut rest = dividend.clone();
    for power in (degree..=dividend.degree(variable)).rev() {
        effort::spend(
            3_000 + 20 * (rest.coefficients().len() * divisor.coefficients().len()) as u64,
        );
        let quotient = rest.coefficient(variable, power) * &unknown.pow(power - degree);
        rest = rest * &lead - &(&quotient * divisor);
        if let Some((own, other)) = &mut cofactors {
            **own = &**own * &lead - &(&quotient * *other);
        }
    }
    rest
}

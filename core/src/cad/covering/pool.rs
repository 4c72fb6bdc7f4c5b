//! The polynomials that a search has met, each with a number, and their projections.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{
    arith::MPoly,
    cad::{eliminant::Eliminant, matrix::is_plainly_positive},
    effort,
};

/// The place of a polynomial in its [`Pool`].
pub(super) type Id = usize;

/// Without those that are plainly positive.
pub(super) type Factors = Arc<[Id]>;

#[derive(Clone)]
struct Entry {
    /// Irreducible, or square-free if it has one variable.
    polynomial: MPoly,
    variables: Vec<usize>,
    degree: usize,
    weight: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) enum Derived {
    Coefficient(Id, usize),
    Derivative(Id, usize),
    Discriminant(Id),
    /// The lesser first.
    Resultant(Id, Id),
}

impl Derived {
    pub fn resultant(a: Id, b: Id) -> Self {
        Self::Resultant(a.min(b), a.max(b))
    }

    fn operands(self) -> (Id, Id) {
        match self {
            Self::Coefficient(id, _) | Self::Derivative(id, _) | Self::Discriminant(id) => (id, id),
            Self::Resultant(a, b) => (a, b),
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(into = "Stored", from = "Stored")]
pub(super) struct Pool {
    entries: Vec<Entry>,
    ids: FxHashMap<MPoly, Id>,
    /// `None` for a coefficient that is zero.
    derived: FxHashMap<Derived, Option<Factors>>,
    /// The same in rings of just the variables that occur, so that it outlives a change of ring.
    remembered: FxHashMap<Eliminant, Vec<MPoly>>,
}

type Stored = (Vec<MPoly>, Vec<(Derived, Option<Factors>)>);

impl From<Pool> for Stored {
    fn from(pool: Pool) -> Self {
        let mut derived = Vec::from_iter(pool.derived);
        derived.sort_unstable();
        (pool.entries.into_iter().map(|entry| entry.polynomial).collect(), derived)
    }
}

impl From<Stored> for Pool {
    fn from((polynomials, derived): Stored) -> Self {
        let mut pool = Self { derived: derived.into_iter().collect(), ..Self::default() };
        polynomials.into_iter().for_each(|polynomial| _ = pool.insert(polynomial));
        pool
    }
}

impl Pool {
    /// Makes way for polynomials of another ring.
    pub fn restart(&mut self) {
        const MOST_REMEMBERED: usize = 100_000;
        self.entries.clear();
        self.ids.clear();
        self.derived.clear();
        if self.remembered.len() > MOST_REMEMBERED {
            self.remembered.clear();
        }
    }

    /// The polynomial must be a factor as [`MPoly::factors`] gives them.
    pub fn insert(&mut self, polynomial: MPoly) -> Id {
        if let Some(&id) = self.ids.get(&polynomial) {
            return id;
        }
        let variables: Vec<usize> = polynomial.variables().collect();
        let degree = polynomial.degree(variables[variables.len() - 1]);
        let size = polynomial.coefficients().len() + polynomial.total_degree();
        let weight = (size * degree * variables.len()) as u64;
        self.ids.insert(polynomial.clone(), self.entries.len());
        self.entries.push(Entry { polynomial, variables, degree, weight });
        self.entries.len() - 1
    }

    pub fn get(&self, id: Id) -> &MPoly {
        &self.entries[id].polynomial
    }

    /// Ascending, and never empty.
    pub fn variables(&self, id: Id) -> &[usize] {
        &self.entries[id].variables
    }

    /// The last variable that occurs.
    pub fn level(&self, id: Id) -> usize {
        self.variables(id)[self.variables(id).len() - 1]
    }

    /// In the last variable.
    pub fn degree(&self, id: Id) -> usize {
        self.entries[id].degree
    }

    /// Grows with the cost of projecting it.
    pub fn weight(&self, id: Id) -> u64 {
        self.entries[id].weight
    }

    /// `None` if the coefficient of this power of the last variable is zero.
    pub fn coefficient(&mut self, id: Id, power: usize) -> Option<Factors> {
        self.derive(Derived::Coefficient(id, power))
    }

    pub fn leading(&mut self, id: Id) -> Factors {
        self.coefficient(id, self.degree(id)).unwrap_or_default()
    }

    /// The lowest coefficient other than zero.
    pub fn trailing(&mut self, id: Id) -> Factors {
        (0..=self.degree(id)).find_map(|power| self.coefficient(id, power)).unwrap_or_default()
    }

    /// In the last variable, and at most as often as its degree.
    pub fn derivative(&mut self, id: Id, order: usize) -> Factors {
        self.derive(Derived::Derivative(id, order)).unwrap_or_default()
    }

    pub fn discriminant(&mut self, id: Id) -> Factors {
        self.derive(Derived::Discriminant(id)).unwrap_or_default()
    }

    /// Of two polynomials of one level.
    pub fn resultant(&mut self, a: Id, b: Id) -> Factors {
        self.derive(Derived::resultant(a, b)).unwrap_or_default()
    }

    /// Whether it takes no more arithmetic.
    pub fn has(&self, what: Derived) -> bool {
        self.is_needless(what) || self.derived.contains_key(&what)
    }

    /// Its eliminant, if that is not remembered and costs more than this.
    pub fn dearer_than(&self, what: Derived, cost: f64) -> Option<Eliminant> {
        let (used, (a, b)) = (self.used_by(what), what.operands());
        // The estimate takes longer than a small resultant, and this bounds it in practice.
        if (self.weight(a) as f64 * self.weight(b) as f64).powi(2) < cost {
            return None;
        }
        let eliminant = self.eliminant(what, &used);
        (!self.remembered.contains_key(&eliminant) && eliminant.cost(used.len() - 1) > cost)
            .then_some(eliminant)
    }

    pub fn remember(&mut self, eliminant: Eliminant, factors: Vec<MPoly>) {
        self.remembered.insert(eliminant, factors);
    }

    /// It is a constant, or the resultant of a polynomial with itself.
    fn is_needless(&self, what: Derived) -> bool {
        let is_univariate = |id: Id| self.variables(id).len() == 1;
        match what {
            Derived::Discriminant(id) => self.degree(id) == 1 || is_univariate(id),
            Derived::Resultant(a, b) => a == b || is_univariate(a) && is_univariate(b),
            _ => false,
        }
    }

    fn derive(&mut self, what: Derived) -> Option<Factors> {
        if self.is_needless(what) {
            return Some(Factors::default());
        }
        if let Some(known) = self.derived.get(&what) {
            return known.clone();
        }
        let factors = self.compute(what).map(|factors| {
            let kept = factors.into_iter().filter(|factor| !is_plainly_positive(factor));
            kept.map(|factor| self.insert(factor)).collect::<Factors>()
        });
        self.derived.insert(what, factors.clone());
        factors
    }

    fn used_by(&self, what: Derived) -> Vec<usize> {
        let (a, b) = what.operands();
        let mut used = [self.variables(a), self.variables(b)].concat();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// In the ring of the variables that it uses.
    fn eliminant(&self, what: Derived, used: &[usize]) -> Eliminant {
        let (narrow, last) = (|id: Id| self.get(id).reordered(used), used.len() - 1);
        match what {
            Derived::Coefficient(id, power) => {
                Eliminant::Given(self.get(id).coefficient(self.level(id), power).reordered(used))
            }
            Derived::Derivative(id, order) => {
                Eliminant::Given((0..order).fold(narrow(id), |p, _| p.derivative(last)))
            }
            Derived::Discriminant(id) => Eliminant::Discriminant(narrow(id)),
            Derived::Resultant(a, b) => Eliminant::Resultant(narrow(a), narrow(b)),
        }
    }

    fn compute(&mut self, what: Derived) -> Option<Vec<MPoly>> {
        let (used, first) = (self.used_by(what), self.get(what.operands().0));
        let (width, last) = (first.variable_count(), used.len() - 1);
        effort::spend(2_000 + 20 * (width * first.coefficients().len()) as u64);
        let eliminant = self.eliminant(what, &used);
        if let Eliminant::Given(given) = &eliminant
            && given.is_constant()
        {
            return (!given.is_zero()).then(Vec::new);
        }
        let factors = self.remembered.entry(eliminant).or_insert_with_key(|eliminant| {
            let factors = eliminant.factors(last);
            let coefficients = factors.iter().flat_map(MPoly::coefficients);
            effort::hold(3 * coefficients.map(|c| 24 + c.bits() / 8).sum::<u64>());
            factors
        });
        Some(factors.iter().map(|factor| factor.placed(width, &used)).collect())
    }
}

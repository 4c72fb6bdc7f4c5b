//! The polynomials that a search has met, each with a number, and their projections.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::{
    arith::MPoly,
    cad::{eliminant::Eliminant, matrix::is_plainly_positive},
    effort,
};

/// The place of a polynomial in its [`Pool`].
pub(super) type Id = usize;

/// Without those that are plainly positive.
pub(super) type Factors = Rc<[Id]>;

struct Entry {
    /// Irreducible, or square-free if it has one variable.
    polynomial: MPoly,
    variables: Vec<usize>,
    degree: usize,
    weight: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Derived {
    Coefficient(Id, usize),
    Derivative(Id, usize),
    Discriminant(Id),
    Resultant(Id, Id),
}

#[derive(Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
    ids: FxHashMap<MPoly, Id>,
    /// `None` for a coefficient that is zero.
    derived: FxHashMap<Derived, Option<Factors>>,
    /// The same in rings of just the variables that occur, so that it outlives a change of ring.
    remembered: FxHashMap<Eliminant, Vec<MPoly>>,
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
        if self.degree(id) == 1 || self.variables(id).len() == 1 {
            return Factors::default();
        }
        self.derive(Derived::Discriminant(id)).unwrap_or_default()
    }

    /// Of two polynomials of one level. A polynomial needs none with itself.
    pub fn resultant(&mut self, a: Id, b: Id) -> Factors {
        if a == b || self.variables(a).len() + self.variables(b).len() == 2 {
            return Factors::default();
        }
        self.derive(Derived::Resultant(a.min(b), a.max(b))).unwrap_or_default()
    }

    fn derive(&mut self, what: Derived) -> Option<Factors> {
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

    fn compute(&mut self, what: Derived) -> Option<Vec<MPoly>> {
        let (a, b) = match what {
            Derived::Coefficient(id, _)
            | Derived::Derivative(id, _)
            | Derived::Discriminant(id) => (id, id),
            Derived::Resultant(a, b) => (a, b),
        };
        let mut used = [self.variables(a), self.variables(b)].concat();
        used.sort_unstable();
        used.dedup();
        let (width, last) = (self.get(a).variable_count(), used.len() - 1);
        let narrow = |id: Id| self.get(id).reordered(&used);
        effort::spend(2_000 + 20 * (width * self.get(a).coefficients().len()) as u64);
        let eliminant = match what {
            Derived::Coefficient(id, power) => {
                let coefficient = self.get(id).coefficient(self.level(id), power);
                if coefficient.is_constant() {
                    return (!coefficient.is_zero()).then(Vec::new);
                }
                Eliminant::Given(coefficient.reordered(&used))
            }
            Derived::Derivative(id, order) => {
                Eliminant::Given((0..order).fold(narrow(id), |p, _| p.derivative(last)))
            }
            Derived::Discriminant(id) => Eliminant::Discriminant(narrow(id)),
            Derived::Resultant(a, b) => Eliminant::Resultant(narrow(a), narrow(b)),
        };
        let factors = self.remembered.entry(eliminant).or_insert_with_key(|eliminant| {
            let factors = eliminant.factors(last);
            let coefficients = factors.iter().flat_map(MPoly::coefficients);
            effort::hold(3 * coefficients.map(|c| 24 + c.bits() / 8).sum::<u64>());
            factors
        });
        Some(factors.iter().map(|factor| factor.placed(width, &used)).collect())
    }
}

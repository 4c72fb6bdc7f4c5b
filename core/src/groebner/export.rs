//! Results of a quotient as lists of slots, which become the outputs of its trace.

use rustc_hash::FxHashMap;

use super::{
    Element, Quotient, Slot,
    monomial::Monomial,
    trace::{Multiplier, Row},
};
use crate::effort;

/// A monic polynomial: exponents and coefficients, the first of which is 1.
pub(crate) type Terms = Vec<(Vec<u32>, Slot)>;

/// What a standard monomial becomes when it is multiplied by the last variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Product {
    /// The standard monomial with this number. Number 0 is 1.
    Standard(usize),
    /// The dense row with this number.
    Dense(usize),
}

impl Quotient {
    /// The terms of the reduced basis that `keep(lead, term)` chooses, for the leads that it chooses.
    pub fn reduced_basis(&mut self, keep: impl Fn(&[u32], &[u32]) -> bool) -> Vec<Terms> {
        let mut leads: Vec<Monomial> = self.basis.iter().map(|p| p.lead).collect();
        leads.retain(|&lead| keep(self.table.exponents(lead), self.table.exponents(lead)));
        leads.sort_by(|&a, &b| self.table.cmp(a, b));
        let element = |lead: Monomial| {
            let rest = self.normal_form(lead);
            let tail = self.combination(vec![(Multiplier::Minus(Slot::ONE), rest)]);
            let lead = self.table.exponents(lead).to_vec();
            let mut terms = vec![(lead.clone(), Slot::ONE)];
            terms.extend(self.exported(tail).into_iter().filter(|(term, _)| keep(&lead, term)));
            terms
        };
        leads.into_iter().map(element).collect()
    }

    /// A multiple of the normal form.
    pub fn monic_remainder(&mut self, element: &mut Element) -> Terms {
        let row = self.multiple(element, Monomial::ONE);
        self.recorder.add(Multiplier::Plus(Slot::ONE), row);
        let (monic, _) = self.recorder.store_monic(|_| true);
        self.exported(monic)
    }

    /// Multiplication by the last variable, and dense rows over the standard monomials: those that
    /// the products name, and then the normal form of each element. `None` in positive dimension.
    pub fn multiplication(&mut self, of: &mut [Element]) -> Option<(Vec<Product>, Vec<Slot>)> {
        let (standard, numbers) = self.numbered()?;
        let (last, mut rows) = (self.table.variable(self.table.variables() - 1), Vec::new());
        let product = |&monomial: &Monomial| {
            let product = self.table.product(monomial, last);
            numbers.get(&product).map(|&number| Product::Standard(number)).unwrap_or_else(|| {
                rows.push(self.normal_form(product));
                Product::Dense(rows.len() - 1)
            })
        };
        let products = standard.iter().map(product).collect();
        rows.extend(of.iter_mut().map(|element| self.multiple(element, Monomial::ONE)));
        Some((products, self.dense(&rows, &numbers)))
    }

    /// The dimension, and the dense row of the element's product with each standard monomial.
    pub(super) fn matrix(&mut self, element: &mut Element) -> Option<(usize, Vec<Slot>)> {
        let (standard, numbers) = self.numbered()?;
        let rows = Vec::from_iter(standard.iter().map(|&m| self.multiple(element, m)));
        Some((standard.len(), self.dense(&rows, &numbers)))
    }

    /// The standard monomials, ascending, and the number of each.
    pub(super) fn numbered(&mut self) -> Option<(Vec<Monomial>, FxHashMap<Monomial, usize>)> {
        let mut standard = self.standard_monomials()?;
        standard.sort_by(|&a, &b| self.table.cmp(a, b));
        let numbers = standard.iter().copied().zip(0..).collect();
        Some((standard, numbers))
    }

    fn dense(&self, rows: &[Row], numbers: &FxHashMap<Monomial, usize>) -> Vec<Slot> {
        effort::borrow((rows.len() * numbers.len() * 3 * size_of::<Slot>()) as u64);
        let mut slots = vec![Slot::ZERO; rows.len() * numbers.len()];
        for (&row, dense) in rows.iter().zip(slots.chunks_mut(numbers.len().max(1))) {
            self.terms(row).into_iter().for_each(|(m, slot)| dense[numbers[&m]] = slot);
        }
        slots
    }

    fn exported(&self, row: Row) -> Terms {
        let terms = self.terms(row).into_iter();
        terms.map(|(m, slot)| (self.table.exponents(m).to_vec(), slot)).collect()
    }
}

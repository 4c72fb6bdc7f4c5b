//! Polynomials modulo an ideal, as vectors over its standard monomials.
//!
//! Standard monomials get their columns as they are met, so the dimension need not be finite.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    ModularTerms, Slot, Trace,
    f4::{self, Monic, Polynomial},
    monomial::{Monomial, Monomials, Order},
    trace::{Multiplier, Recorder, Row},
};
use crate::{arith::Prime, effort};

pub(crate) struct Quotient {
    pub(super) recorder: Recorder,
    pub(super) table: Monomials,
    pub(super) basis: Vec<Monic>,
    /// The standard monomial of each column. `None` marks a column that is used for bookkeeping.
    pub(super) columns: Vec<Option<Monomial>>,
    normal_forms: FxHashMap<Monomial, Row>,
}

/// A polynomial, with its products by the standard monomials that have been needed so far.
pub(crate) struct Element {
    polynomial: Polynomial,
    multiples: FxHashMap<Monomial, Row>,
}

/// A normal form.
#[derive(Clone, Copy)]
pub(crate) struct Vector(pub(super) Row);

impl Quotient {
    /// The generators' coefficients are the first inputs of the trace.
    pub fn new(prime: Prime, variables: usize, generators: &[ModularTerms]) -> Self {
        Self::ordered(Order::GRADED, prime, variables, generators)
    }

    pub fn ordered(
        order: Order,
        prime: Prime,
        variables: usize,
        generators: &[ModularTerms],
    ) -> Self {
        let (mut recorder, mut table) = (Recorder::new(prime), Monomials::new(variables, order));
        let generators = generators.iter().map(|g| input(&mut table, &mut recorder, g)).collect();
        let basis = f4::basis(&mut table, &mut recorder, generators);
        recorder.reset_columns();
        Self { recorder, table, basis, columns: Vec::new(), normal_forms: FxHashMap::default() }
    }

    /// The exponents of the leading monomials of a minimal Gröbner basis.
    pub fn leads(&self) -> impl Iterator<Item = &[u32]> {
        self.basis.iter().map(|p| self.table.exponents(p.lead))
    }

    /// The number of complex solutions, with multiplicity, if it is finite.
    pub fn dimension(&mut self) -> Option<usize> {
        self.standard_monomials().map(|standard| standard.len())
    }

    /// In no particular order, if they are finitely many.
    pub(super) fn standard_monomials(&mut self) -> Option<Vec<Monomial>> {
        let variables = 0..self.table.variables();
        let is_power_of = |lead: &[u32], i: usize| lead[i] == lead.iter().sum::<u32>();
        if !variables.clone().all(|i| self.leads().any(|lead| is_power_of(lead, i))) {
            return None;
        }
        let variables: Vec<Monomial> = variables.map(|i| self.table.variable(i)).collect();
        let (mut standard, mut pending) = (FxHashSet::default(), vec![Monomial::ONE]);
        while let Some(monomial) = pending.pop() {
            if self.divisor(monomial).is_none() && standard.insert(monomial) {
                // A few short leads can leave billions of them.
                effort::spend((variables.len() * (40 + 2 * self.basis.len())) as u64);
                effort::borrow((self.table.len() * (40 + 4 * variables.len())) as u64);
                pending.extend(variables.iter().map(|&x| self.table.product(monomial, x)));
            }
        }
        Some(standard.into_iter().collect())
    }

    /// Its coefficients are the next inputs of the trace.
    pub fn element(&mut self, polynomial: &ModularTerms) -> Element {
        let polynomial = input(&mut self.table, &mut self.recorder, polynomial);
        Element { polynomial, multiples: FxHashMap::default() }
    }

    pub fn one(&mut self) -> Vector {
        Vector(self.normal_form(Monomial::ONE))
    }

    pub fn times(&mut self, element: &mut Element, vector: Vector) -> Vector {
        let terms = self.terms(vector.0).into_iter();
        let steps =
            terms.map(|(m, slot)| (Multiplier::Plus(slot), self.multiple(element, m))).collect();
        Vector(self.combination(steps))
    }

    /// What the slots hold modulo the prime of the recording.
    pub fn values(&self, slots: &[Slot]) -> Vec<u32> {
        slots.iter().map(|&slot| self.recorder.value(slot)).collect()
    }

    /// The computation of these slots from the inputs.
    pub fn trace(self, outputs: &[Slot]) -> Trace {
        drop((self.table, self.basis, self.normal_forms));
        self.recorder.trace(outputs)
    }

    pub(super) fn terms(&self, row: Row) -> Vec<(Monomial, Slot)> {
        let monomial = |column: u32| self.columns[column as usize].expect("a normal form");
        self.recorder
            .entries(row)
            .into_iter()
            .map(|(column, slot)| (monomial(column), slot))
            .collect()
    }

    /// The row with a 1 in a new column.
    pub(super) fn new_column(&mut self, monomial: Option<Monomial>) -> Row {
        self.columns.push(monomial);
        self.recorder.entry(Slot::ONE, self.columns.len() as u32 - 1)
    }

    pub(super) fn combination(&mut self, steps: Vec<(Multiplier, Row)>) -> Row {
        if let [(Multiplier::Plus(Slot::ONE), row)] = steps[..] {
            return row;
        }
        steps.into_iter().for_each(|(multiplier, row)| self.recorder.add(multiplier, row));
        self.recorder.store()
    }

    /// A basis element whose lead divides the monomial: its own if it is a lead.
    fn divisor(&self, monomial: Monomial) -> Option<usize> {
        self.basis.iter().position(|p| self.table.divides(p.lead, monomial))
    }

    /// Every monomial that this recurses on is smaller than its argument.
    pub(super) fn normal_form(&mut self, monomial: Monomial) -> Row {
        if let Some(&known) = self.normal_forms.get(&monomial) {
            return known;
        }
        let row = match self.divisor(monomial).map(|i| self.basis[i].clone()) {
            None => self.new_column(Some(monomial)),
            Some(divisor) if divisor.lead == monomial => {
                let tail = (1..).zip(divisor.tail());
                let steps = tail.map(|(i, &m)| {
                    (Multiplier::Minus(divisor.first.offset(i)), self.normal_form(m))
                });
                let steps = steps.collect();
                self.combination(steps)
            }
            Some(divisor) => {
                let (variable, smaller) = self.split(monomial, divisor.lead);
                let smaller = self.normal_form(smaller);
                self.times_variable(smaller, variable)
            }
        };
        self.normal_forms.insert(monomial, row);
        row
    }

    pub(super) fn multiple(&mut self, element: &mut Element, standard: Monomial) -> Row {
        if let Some(&known) = element.multiples.get(&standard) {
            return known;
        }
        let Polynomial { monomials, first } = &element.polynomial;
        let row =
            if standard == Monomial::ONE || monomials.iter().all(|&m| self.table.degree(m) <= 1) {
                let step = |(i, &m): (usize, &Monomial)| {
                    let product = self.table.product(m, standard);
                    (Multiplier::Plus(first.offset(i)), self.normal_form(product))
                };
                let steps = monomials.iter().enumerate().map(step).collect();
                self.combination(steps)
            } else {
                let (variable, smaller) = self.split(standard, Monomial::ONE);
                let smaller = self.multiple(element, smaller);
                self.times_variable(smaller, variable)
            };
        element.multiples.insert(standard, row);
        row
    }

    /// Takes one variable out of `monomial / kept`: the last, whose multiples are cheapest.
    fn split(&mut self, monomial: Monomial, kept: Monomial) -> (Monomial, Monomial) {
        let mut exponents = self.table.exponents(monomial).iter().zip(self.table.exponents(kept));
        let index = exponents.rposition(|(all, kept)| all > kept).expect("a proper multiple");
        let variable = self.table.variable(index);
        (variable, self.table.quotient(monomial, variable))
    }

    fn times_variable(&mut self, row: Row, variable: Monomial) -> Row {
        let terms = self.terms(row);
        let step = |(m, slot): (Monomial, Slot)| {
            let product = self.table.product(m, variable);
            (Multiplier::Plus(slot), self.normal_form(product))
        };
        let steps = terms.into_iter().map(step).collect();
        self.combination(steps)
    }
}

fn input(
    table: &mut Monomials,
    recorder: &mut Recorder,
    ModularTerms(terms): &ModularTerms,
) -> Polynomial {
    Polynomial {
        monomials: terms.iter().map(|(exponents, _)| table.intern(exponents)).collect(),
        first: recorder.input(terms.iter().map(|&(_, coefficient)| coefficient)),
    }
}

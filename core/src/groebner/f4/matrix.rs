//! One Macaulay matrix: its symbolic preprocessing and its elimination.

use rustc_hash::FxHashSet;

use super::{Polynomial, pairs::Pair};
use crate::effort;
use crate::groebner::{
    monomial::{Monomial, Monomials},
    trace::{Multiplier, Recorder, Row, Slot},
};

#[derive(Default)]
pub(super) struct Matrix {
    /// Monic, with distinct leads.
    reducers: Vec<Polynomial>,
    to_reduce: Vec<Polynomial>,
    /// In the order met.
    monomials: Vec<Monomial>,
    /// By monomial.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Absent,
    Present,
    Reducible,
}

impl Matrix {
    pub fn new(
        table: &mut Monomials,
        basis: &[Polynomial],
        pairs: &[Pair],
        generators: &[Polynomial],
    ) -> Self {
        let (mut matrix, mut seen) = (Self::default(), FxHashSet::default());
        let halves = pairs.iter().flat_map(|pair| pair.members.map(|member| (pair.lcm, member)));
        let mut halves: Vec<(Monomial, usize)> = halves.filter(|&half| seen.insert(half)).collect();
        // The shortest polynomial with each lead comes first, and reduces the others.
        halves.sort_by(|a, b| {
            table
                .cmp(a.0, b.0)
                .then_with(|| basis[a.1].monomials.len().cmp(&basis[b.1].monomials.len()))
        });
        for (lcm, member) in halves {
            matrix.add_multiple(table, &basis[member], lcm);
        }
        for generator in generators {
            matrix.note(table, &generator.monomials);
            matrix.to_reduce.push(generator.clone());
        }
        matrix
    }

    /// Gives a reducer to every monomial that the basis can reduce, including those it brings in.
    pub fn add_reducers(&mut self, table: &mut Monomials, basis: &[Polynomial], minimal: &[usize]) {
        let mut by_length: Vec<&Polynomial> = minimal.iter().map(|&i| &basis[i]).collect();
        by_length.sort_by_key(|p| p.monomials.len());
        let mut next = 0;
        while let Some(&monomial) = self.monomials.get(next) {
            if self.marks[monomial.index()] == Mark::Present
                && let Some(divisor) = by_length.iter().find(|p| table.divides(p.lead(), monomial))
            {
                self.add_multiple(table, divisor, monomial);
            }
            next += 1;
        }
    }

    /// The polynomials with new leads, reduced by each other, by descending lead.
    pub fn eliminate(mut self, table: &Monomials, recorder: &mut Recorder) -> Vec<Polynomial> {
        self.monomials.sort_unstable_by(|&a, &b| table.cmp(b, a));
        let mut column_of = vec![0; self.marks.len()];
        self.monomials.iter().zip(0..).for_each(|(m, column)| column_of[m.index()] = column);
        recorder.reset_columns();
        let mut place = |p: &Polynomial| {
            recorder.row(p.first, p.monomials.iter().map(|m| column_of[m.index()]))
        };
        let mut pivots: Vec<Option<Row>> = vec![None; self.monomials.len()];
        for reducer in self.reducers {
            pivots[column_of[reducer.lead().index()] as usize] = Some(place(&reducer));
        }
        let rows: Vec<Row> = self.to_reduce.iter().map(place).collect();
        let mut found: Vec<(usize, Row)> = Vec::new();
        // Rows that reduce to zero come in long runs, so after each a longer run is tried at once.
        let (mut rest, mut run) = (&rows[..], 1);
        while let Some(&row) = rest.first() {
            let tried = &rest[..run.min(rest.len())];
            if tried.len() > 1 && recorder.all_vanish(tried, &pivots) {
                (rest, run) = (&rest[tried.len()..], 2 * run);
                continue;
            }
            recorder.add(Multiplier::Plus(Slot::ONE), row);
            recorder.reduce(0, &pivots);
            (rest, run) = (&rest[1..], if run == 1 { 4 } else { run / 4 }.max(1));
            if let (remainder, true) = recorder.store_monic(|_| true) {
                let lead = recorder.columns(remainder)[0] as usize;
                pivots[lead] = Some(remainder);
                found.push((lead, remainder));
                run = 1;
            }
        }
        found.sort_unstable_by_key(|&(lead, _)| lead);
        for (lead, row) in found.iter_mut().rev() {
            if recorder.columns(*row)[1..].iter().any(|&column| pivots[column as usize].is_some()) {
                recorder.add(Multiplier::Plus(Slot::ONE), *row);
                recorder.reduce(*lead + 1, &pivots);
                *row = recorder.store();
                pivots[*lead] = Some(*row);
            }
        }
        let polynomial = |(_, row): (usize, Row)| Polynomial {
            monomials: recorder
                .columns(row)
                .iter()
                .map(|&column| self.monomials[column as usize])
                .collect(),
            first: row.first_slot(),
        };
        found.into_iter().map(polynomial).collect()
    }

    /// Adds the multiple with this lead: as its reducer, unless it has one.
    fn add_multiple(&mut self, table: &mut Monomials, polynomial: &Polynomial, lead: Monomial) {
        effort::spend((polynomial.monomials.len() * (20 + table.variables()) + 200) as u64);
        effort::borrow((table.len() * (24 + 4 * table.variables())) as u64);
        let factor = table.quotient(lead, polynomial.lead());
        let monomials: Vec<Monomial> =
            polynomial.monomials.iter().map(|&m| table.product(m, factor)).collect();
        self.note(table, &monomials);
        let multiple = Polynomial { monomials, first: polynomial.first };
        match std::mem::replace(&mut self.marks[lead.index()], Mark::Reducible) {
            Mark::Reducible => self.to_reduce.push(multiple),
            _ => self.reducers.push(multiple),
        }
    }

    fn note(&mut self, table: &Monomials, monomials: &[Monomial]) {
        self.marks.resize(table.len(), Mark::Absent);
        for &monomial in monomials {
            if self.marks[monomial.index()] == Mark::Absent {
                self.marks[monomial.index()] = Mark::Present;
                self.monomials.push(monomial);
            }
        }
    }
}

//! One Macaulay matrix: its symbolic preprocessing and its elimination.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Monic, Polynomial, pairs::Pair, supports::shared};
use crate::effort;
use crate::groebner::{
    monomial::{Monomial, Monomials},
    trace::{Bundle, Multiplier, Recorder, Row, Slot},
};

#[derive(Default)]
pub(super) struct Matrix {
    rows: Vec<Multiple>,
    /// The product of a support and a monomial, from its end as far as some row reaches.
    products: Vec<Vec<Monomial>>,
    /// By the support's address and the monomial.
    known: FxHashMap<(*const Monomial, Monomial), usize>,
    /// In the order met.
    monomials: Vec<Monomial>,
    /// By monomial.
    marks: Vec<Mark>,
}

struct Multiple {
    head: Monomial,
    first: Slot,
    /// The tail is this many monomials of that product.
    length: usize,
    product: usize,
    /// Those that reduce are monic, with distinct leads.
    reduces: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Absent,
    Present,
    Reducible,
}

impl Matrix {
    pub fn new(table: &mut Monomials, basis: &[Monic], pairs: &[Pair]) -> Self {
        let (mut matrix, mut seen) = (Self::default(), FxHashSet::default());
        let halves = pairs.iter().flat_map(|pair| pair.members.map(|member| (pair.lcm, member)));
        let mut halves: Vec<(Monomial, usize)> = halves.filter(|&half| seen.insert(half)).collect();
        // The shortest polynomial with each lead comes first, and reduces the others.
        halves.sort_by(|a, b| {
            table.cmp(a.0, b.0).then_with(|| basis[a.1].length.cmp(&basis[b.1].length))
        });
        for (lcm, member) in halves {
            matrix.add_multiple(table, &basis[member], lcm);
        }
        matrix
    }

    /// It must have a term.
    pub fn add_generator(
        &mut self,
        table: &Monomials,
        Polynomial { monomials, first }: Polynomial,
    ) {
        monomials.iter().for_each(|&monomial| self.note(table, monomial));
        let (head, length, product) = (monomials[0], monomials.len() - 1, self.products.len());
        self.products.push(monomials[1..].iter().rev().copied().collect());
        self.rows.push(Multiple { head, first, length, product, reduces: false });
    }

    /// Gives a reducer to every monomial that the basis can reduce, including those it brings in.
    pub fn add_reducers(&mut self, table: &mut Monomials, basis: &[Monic], minimal: &[usize]) {
        let mut by_length: Vec<&Monic> = minimal.iter().map(|&i| &basis[i]).collect();
        by_length.sort_by_key(|p| p.length);
        let leads = table.divisors(by_length.iter().map(|p| p.lead));
        let mut next = 0;
        while let Some(&monomial) = self.monomials.get(next) {
            if self.marks[monomial.index()] == Mark::Present
                && let Some(divisor) = table.first_divisor(&leads, monomial)
            {
                self.add_multiple(table, by_length[divisor], monomial);
            }
            next += 1;
        }
    }

    /// The polynomials with new leads, reduced by each other, by descending lead.
    pub fn eliminate(mut self, table: &Monomials, recorder: &mut Recorder) -> Vec<Monic> {
        table.sort_descending(&mut self.monomials);
        let (rows, mut pivots) = self.placed(recorder);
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
                let lead = recorder.head(remainder) as usize;
                pivots[lead] = Some(remainder);
                found.push((lead, remainder));
                run = 1;
            }
        }
        found.sort_unstable_by_key(|&(lead, _)| lead);
        for (lead, row) in found.iter_mut().rev() {
            if recorder.tail(*row).iter().any(|&column| pivots[column as usize].is_some()) {
                recorder.add(Multiplier::Plus(Slot::ONE), *row);
                recorder.reduce(*lead + 1, &pivots);
                *row = recorder.store();
                pivots[*lead] = Some(*row);
            }
        }
        shared(recorder, &Vec::from_iter(found.into_iter().map(|(_, row)| row)), &self.monomials)
    }

    /// The rows to reduce, and the reducer of each column. The monomials must be sorted.
    fn placed(&mut self, recorder: &mut Recorder) -> (Vec<Row>, Vec<Option<Row>>) {
        let mut column_of = vec![0; self.marks.len()];
        self.monomials.iter().zip(0..).for_each(|(m, column)| column_of[m.index()] = column);
        recorder.reset_columns();
        let mut order = Vec::from_iter(self.rows.iter().zip(0..));
        order.sort_by_key(|(row, _)| (row.product, Reverse(row.length)));
        let mut placed = vec![Row::default(); self.rows.len()];
        for mut rest in order.chunk_by(|a, b| a.0.product == b.0.product) {
            let product = std::mem::take(&mut self.products[rest[0].0.product]);
            let columns = recorder.columns(product.iter().rev().map(|m| column_of[m.index()]));
            while let Some((longest, _)) = rest.first() {
                // A bundle is as long as its shortest row, and takes most of each.
                let count = rest.partition_point(|(row, _)| 8 * row.length >= 7 * longest.length);
                let rows = rest.split_off(..count).expect("they are there");
                let bundle = match rows[count - 1].0.length {
                    shortest if count > 1 && shortest >= Recorder::LEAST_BUNDLE => {
                        recorder.bundle(columns.last(shortest))
                    }
                    _ => Bundle::default(),
                };
                for &(row, index) in rows {
                    let (head, tail) = (column_of[row.head.index()], columns.last(row.length));
                    placed[index] = recorder.row(row.first, head, tail, bundle);
                }
            }
        }
        let (mut rows, mut pivots) = (Vec::new(), vec![None; self.monomials.len()]);
        for (multiple, row) in std::mem::take(&mut self.rows).into_iter().zip(placed) {
            match multiple.reduces {
                true => pivots[recorder.head(row) as usize] = Some(row),
                false => rows.push(row),
            }
        }
        (rows, pivots)
    }

    /// Adds the multiple with this lead: as its reducer, unless it has one.
    fn add_multiple(&mut self, table: &mut Monomials, polynomial: &Monic, head: Monomial) {
        let Monic { lead, first, length, ref support } = *polynomial;
        let factor = table.quotient(head, lead);
        let product = *self.known.entry((support.as_ptr(), factor)).or_insert_with(|| {
            self.products.push(Vec::new());
            self.products.len() - 1
        });
        let missing = length.saturating_sub(self.products[product].len());
        effort::spend((missing * (20 + table.variables()) + 300) as u64);
        effort::borrow((table.len() * (24 + 4 * table.variables())) as u64);
        self.note(table, head);
        self.products[product].reserve_exact(missing);
        for &monomial in polynomial.tail()[..missing].iter().rev() {
            let monomial = table.product(monomial, factor);
            self.note(table, monomial);
            self.products[product].push(monomial);
        }
        let mark = std::mem::replace(&mut self.marks[head.index()], Mark::Reducible);
        self.rows.push(Multiple { head, first, length, product, reduces: mark != Mark::Reducible });
    }

    #[inline]
    fn note(&mut self, table: &Monomials, monomial: Monomial) {
        if self.marks.len() <= monomial.index() {
            self.marks.resize(table.len(), Mark::Absent);
        }
        if self.marks[monomial.index()] == Mark::Absent {
            self.marks[monomial.index()] = Mark::Present;
            self.monomials.push(monomial);
        }
    }
}

//! Determinants within the limits on expansion.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::expansion::{Expansion, Limit};
use super::ring::{Ring, TERM_WORK};

impl Ring {
    /// The determinant of a square matrix, given row after row.
    pub fn determinant(&mut self, entries: &[Expansion]) -> Result<Expansion, Limit> {
        let size = entries.len().isqrt();
        if size == 0 {
            return Ok(Expansion::integer(1));
        }
        if entries.iter().all(|entry| entry.constant().is_some()) {
            return self.constant_determinant(entries, size);
        }
        // Laplace's expansion: the minors of the rows so far, by their sorted columns.
        let mut minors = BTreeMap::from([(Vec::new(), Expansion::integer(1))]);
        for row in entries.chunks(size) {
            let mut larger: BTreeMap<Vec<usize>, Vec<Expansion>> = BTreeMap::new();
            for (columns, minor) in &minors {
                self.budget.spend(20 * size as u64)?;
                for (column, entry) in row.iter().enumerate().filter(|(_, e)| !e.terms.is_empty()) {
                    let Err(at) = columns.binary_search(&column) else { continue };
                    self.budget.spend(6 * TERM_WORK + 32 * size as u64)?;
                    let term = self.product(minor, entry)?;
                    let term = if (columns.len() - at) % 2 == 1 { term.negated() } else { term };
                    let wider = [&columns[..at], &[column], &columns[at..]].concat();
                    larger.entry(wider).or_default().push(term);
                }
            }
            let sums = larger.into_iter().map(|(columns, terms)| Ok((columns, self.sum(terms)?)));
            minors = sums.collect::<Result<_, Limit>>()?;
        }
        Ok(minors.into_values().next().unwrap_or_else(|| Expansion::integer(0)))
    }

    /// Bareiss's elimination, on rows cleared of their denominators.
    fn constant_determinant(
        &mut self,
        entries: &[Expansion],
        size: usize,
    ) -> Result<Expansion, Limit> {
        let mut denominator = BigInt::one();
        let mut rows = Vec::new();
        for row in entries.chunks(size) {
            let common = self.common_denominator(row)?;
            denominator = self.times(&denominator, &common)?;
            let cleared = row.iter().map(|entry| {
                let scale = self.quotient(&common, &entry.denominator)?.0;
                self.times(entry.constant().unwrap_or(&BigInt::ZERO), &scale)
            });
            rows.push(cleared.collect::<Result<Vec<_>, _>>()?);
        }
        let (mut pivot, mut negative) = (BigInt::one(), false);
        for column in 0..size {
            let Some(at) = rows.iter().position(|row| !row[column].is_zero()) else {
                return Ok(Expansion::integer(0));
            };
            let top = rows.remove(at);
            negative ^= at % 2 == 1;
            for row in &mut rows {
                for k in column + 1..size {
                    self.budget.spend(TERM_WORK)?;
                    let cross =
                        self.times(&row[k], &top[column])? - self.times(&row[column], &top[k])?;
                    row[k] = self.quotient(&cross, &pivot)?.0;
                }
            }
            pivot = top[column].clone();
        }
        Ok(Expansion::fraction(if negative { -pivot } else { pivot }, denominator))
    }
}

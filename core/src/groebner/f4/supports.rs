//! New polynomials of a basis, filled up with zeros so that their tails end alike.
//!
//! The multiples of such polynomials by one monomial are worked out once, and form a bundle.

use std::sync::Arc;

use super::Monic;
use crate::groebner::{
    monomial::Monomial,
    trace::{Recorder, Row},
};

/// Each try reads all the rows that are left. Those left after the last stay as they are.
const MOST_TRIES: usize = 8;

/// The rows as polynomials, where column `i` stands for `monomials[i]`.
pub(super) fn shared(recorder: &mut Recorder, rows: &[Row], monomials: &[Monomial]) -> Vec<Monic> {
    let named = |columns: &[u32]| -> Arc<[Monomial]> {
        columns.iter().map(|&column| monomials[column as usize]).collect()
    };
    let monic = |recorder: &Recorder, row: Row, support: Arc<[Monomial]>| Monic {
        lead: monomials[recorder.head(row) as usize],
        first: recorder.first_slot(row),
        length: recorder.tail(row).len(),
        support,
    };
    let mut done: Vec<Option<Monic>> = vec![None; rows.len()];
    let mut left = Vec::from_iter(0..rows.len());
    left.retain(|&i| recorder.tail(rows[i]).len() >= Recorder::LEAST_BUNDLE);
    for _ in 0..MOST_TRIES {
        if left.len() < 2 {
            break;
        }
        let columns = support(recorder, &Vec::from_iter(left.iter().map(|&i| rows[i])));
        let support = named(&columns);
        left.retain(|&i| {
            let Some(tail) = fitting(recorder, rows[i], &columns) else { return true };
            let is_full = tail.len() == recorder.tail(rows[i]).len();
            let row = if is_full { rows[i] } else { recorder.padded(rows[i], tail) };
            done[i] = Some(monic(recorder, row, Arc::clone(&support)));
            false
        });
    }
    let alone = |row: Row| monic(recorder, row, named(recorder.tail(row)));
    done.into_iter().zip(rows).map(|(done, &row)| done.unwrap_or_else(|| alone(row))).collect()
}

/// Columns that some of the rows fit: those of all if that serves, and else of the longest.
fn support(recorder: &Recorder, rows: &[Row]) -> Vec<u32> {
    let tails = rows.iter().map(|&row| recorder.tail(row));
    let width = tails.clone().filter_map(<[u32]>::last).max().map_or(0, |&last| last + 1);
    let mut is_used = vec![false; width as usize];
    tails.clone().flatten().for_each(|&column| is_used[column as usize] = true);
    let all = Vec::from_iter((0..width).filter(|&column| is_used[column as usize]));
    match rows.iter().filter_map(|&row| fitting(recorder, row, &all)).nth(1) {
        Some(_) => all,
        None => tails.max_by_key(|tail| tail.len()).unwrap_or_default().to_vec(),
    }
}

/// The columns from the row's second on, if they hold its tail and it fills three quarters of them.
fn fitting<'a>(recorder: &Recorder, row: Row, columns: &'a [u32]) -> Option<&'a [u32]> {
    let own = recorder.tail(row);
    let tail = &columns[columns.partition_point(|&column| column < own[0])..];
    let mut rest = tail.iter();
    (3 * tail.len() <= 4 * own.len() && own.iter().all(|column| rest.any(|other| other == column)))
        .then_some(tail)
}

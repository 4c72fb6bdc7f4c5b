//! Small integer solutions of homogeneous linear equations, guessed modulo a prime.

use num_bigint::BigInt;

use crate::{arith::Int, effort};

pub(super) const PRIME: u64 = (1 << 31) - 1;

pub(super) struct Kernel {
    unknowns: usize,
    /// In reduced echelon form, each with its pivot.
    rows: Vec<(usize, Vec<u64>)>,
}

impl Kernel {
    pub fn new(unknowns: usize) -> Self {
        Self { unknowns, rows: Vec::new() }
    }

    pub fn residue(value: &Int) -> u64 {
        let rest = i64::try_from(BigInt::from(value) % PRIME).expect("a remainder is small");
        rest.rem_euclid(PRIME as i64) as u64
    }

    pub fn power(base: u64, exponent: u64) -> u64 {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(1, |x, i| x * x % PRIME * if exponent >> i & 1 == 1 { base } else { 1 } % PRIME)
    }

    pub fn is_trivial(&self) -> bool {
        self.rows.len() == self.unknowns
    }

    /// Whether the equation is independent of those before.
    pub fn add(&mut self, mut row: Vec<u64>) -> bool {
        fn clear(row: &mut [u64], pivot: usize, by: &[u64]) {
            if row[pivot] != 0 {
                effort::spend(3 * by.len() as u64);
                let factor = PRIME - row[pivot];
                row.iter_mut().zip(by).for_each(|(x, y)| *x = (*x + factor * y) % PRIME);
            }
        }
        effort::spend(200 + 10 * row.len() as u64);
        self.rows.iter().for_each(|(pivot, known)| clear(&mut row, *pivot, known));
        let Some(pivot) = row.iter().position(|&x| x != 0) else { return false };
        let inverse = Self::power(row[pivot], PRIME - 2);
        row.iter_mut().for_each(|x| *x = *x * inverse % PRIME);
        self.rows.iter_mut().for_each(|(_, known)| clear(known, pivot, &row));
        self.rows.push((pivot, row));
        true
    }

    /// The solutions with one free unknown each, of those that have a multiple with small entries.
    pub fn basis(&self) -> Vec<Vec<i64>> {
        let free = (0..self.unknowns).filter(|&i| self.rows.iter().all(|row| row.0 != i));
        let solution = |free: usize, scale: u64| -> Option<Vec<i64>> {
            let mut solution = vec![0; self.unknowns];
            solution[free] = scale as i64;
            for (pivot, row) in &self.rows {
                let x = (row[free] * scale % PRIME) as i64;
                solution[*pivot] =
                    [-x, PRIME as i64 - x].into_iter().find(|x| x.abs() < 1 << 12)?;
            }
            Some(solution)
        };
        free.filter_map(|free| (1..=60).find_map(|scale| solution(free, scale))).collect()
    }
}

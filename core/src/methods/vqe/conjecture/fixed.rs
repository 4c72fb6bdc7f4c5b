//! Newton's method in fixed point, to thousands of bits. It only suggests.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly},
    effort,
};

/// The precision at which a point is first found.
pub(super) const START: u64 = 128;

/// A pivot this many bits below its row is taken for 0, so that a family of solutions is no obstacle.
const RANK_BITS: u64 = 30;

/// What rounding may cost.
const GUARD: u64 = 64;

/// Numbers in units of `2^-bits`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Fixed {
    pub values: Vec<Int>,
    pub bits: u64,
}

impl Fixed {
    fn with_bits(&self, bits: u64) -> Self {
        Self { values: self.values.iter().map(|x| &(x << bits) >> self.bits).collect(), bits }
    }
}

/// Equations and their derivatives, over shared monomials.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct System {
    /// Each but the first, which is 1, is an earlier one times a variable.
    monomials: Vec<(usize, usize)>,
    /// For each equation, its derivatives by the unknowns and then itself.
    rows: Vec<Vec<Sum>>,
}

/// Monomials in the late variables, each times a combination of monomials in the early ones. Few
/// products then have two long factors.
type Sum = Vec<(usize, Vec<(usize, Int)>)>;

impl System {
    /// The first variables are the unknowns, and the rest are given. Those from `late` on should
    /// have few monomials.
    pub fn new(equations: &[MPoly], unknowns: usize, late: usize) -> Self {
        let all = equations[0].variable_count();
        let (mut monomials, mut index) = (vec![(0, 0)], BTreeMap::from([(vec![0; all], 0)]));
        let mut sum = |p: &MPoly| {
            let mut groups: BTreeMap<usize, Vec<(usize, Int)>> = BTreeMap::new();
            for (mut early, c) in p.terms() {
                let mut rest = early.clone();
                early[late..].fill(0);
                rest[..late].fill(0);
                let [early, rest] = [early, rest].map(|e| listed(e, &mut monomials, &mut index));
                groups.entry(rest).or_default().push((early, c.clone()));
            }
            groups.into_iter().collect()
        };
        let mut row = |p: &MPoly| {
            (0..unknowns).map(|i| p.derivative(i)).chain([p.clone()]).map(|p| sum(&p)).collect()
        };
        let rows = equations.iter().map(&mut row).collect();
        Self { monomials, rows }
    }

    /// A solution near the point, at its precision, with only these unknowns changed.
    pub fn solved(&self, mut point: Fixed, moving: &[usize]) -> Option<Fixed> {
        const MOST_STEPS: usize = 12;
        for _ in 0..MOST_STEPS {
            if self.step(&mut point, moving)? < GUARD {
                return Some(point);
            }
        }
        None
    }

    /// A solution, with at least this many bits right, from one that is right to its precision.
    pub fn refined(&self, point: &Fixed, moving: &[usize], bits: u64) -> Option<Fixed> {
        let wanted = bits + GUARD;
        let halves = std::iter::successors(Some(wanted), |bits| Some(bits / 2 + GUARD * 3 / 4));
        let precisions = Vec::from_iter(halves.take_while(|&bits| bits > point.bits));
        let mut point = point.clone();
        for &bits in precisions.iter().rev() {
            point = point.with_bits(bits);
            self.step(&mut point, moving)?;
        }
        Some(self.solved(point, moving)?.with_bits(bits))
    }

    /// Moves the point, and returns the length in bits of the move. `None` if it runs away.
    pub fn step(&self, point: &mut Fixed, moving: &[usize]) -> Option<u64> {
        let bits = point.bits;
        let times = |a: &Int, b: &Int| &(a * b) >> bits;
        let mut powers = vec![&Int::from(1) << bits];
        for &(parent, variable) in &self.monomials[1..] {
            powers.push(times(&powers[parent], &point.values[variable]));
        }
        effort::spend(self.monomials.len() as u64 * (bits + 1000));
        let value = |sum: &Sum| {
            let mut total = Int::default();
            for (late, terms) in sum {
                let mut inner = Int::default();
                terms.iter().for_each(|(early, c)| inner.add_product(c, &powers[*early]));
                total.add_product(&inner, &powers[*late]);
            }
            &total >> bits
        };
        let balanced = |row: &Vec<Sum>| {
            let all = Vec::from_iter(row.iter().map(value));
            let size = all[..all.len() - 1].iter().map(Int::bits).max().unwrap_or(0).max(bits / 2);
            let chosen = moving.iter().map(|&i| &all[i]).chain(all.last());
            Vec::from_iter(chosen.map(|x| &(x << bits) >> size))
        };
        let step = solution(self.rows.iter().map(balanced).collect(), bits);
        moving.iter().zip(&step).for_each(|(&i, x)| point.values[i] = &point.values[i] - x);
        step.iter().map(Int::bits).max().filter(|&length| length < bits + GUARD)
    }
}

fn listed(
    mut exponents: Vec<u32>,
    monomials: &mut Vec<(usize, usize)>,
    index: &mut BTreeMap<Vec<u32>, usize>,
) -> usize {
    if let Some(&known) = index.get(&exponents) {
        return known;
    }
    let (own, variable) = (exponents.clone(), exponents.iter().rposition(|&e| e > 0));
    let variable = variable.expect("1 is listed");
    exponents[variable] -= 1;
    let parent = listed(exponents, monomials, index);
    monomials.push((parent, variable));
    index.insert(own, monomials.len() - 1);
    monomials.len() - 1
}

/// Gauss's elimination with full pivoting. Each row ends with its right-hand side, and an unknown
/// that gets no pivot is 0.
fn solution(mut rows: Vec<Vec<Int>>, bits: u64) -> Vec<Int> {
    let columns = rows[0].len() - 1;
    let over = |a: &Int, b: &Int| (a << bits).div_floor(b);
    let (mut free, mut pivots) = (Vec::from_iter(0..columns), Vec::new());
    loop {
        let places = (0..rows.len()).flat_map(|row| free.iter().map(move |&column| (row, column)));
        let best = places.max_by_key(|&(row, column)| rows[row][column].bits());
        let Some((row, column)) = best.filter(|&(r, c)| rows[r][c].bits() > bits - RANK_BITS)
        else {
            break;
        };
        let pivot = rows.swap_remove(row);
        for other in rows.iter_mut().filter(|other| !other[column].is_zero()) {
            let factor = over(&other[column], &pivot[column]);
            other.iter_mut().zip(&pivot).for_each(|(x, p)| *x = &*x - &(&(&factor * p) >> bits));
        }
        free.retain(|&other| other != column);
        pivots.push((column, pivot));
    }
    let mut solution = vec![Int::default(); columns];
    for (column, row) in pivots.iter().rev() {
        let mut known = Int::default();
        row.iter().zip(&solution).for_each(|(a, x)| known.add_product(a, x));
        solution[*column] = over(&(&row[columns] - &(&known >> bits)), &row[*column]);
    }
    solution
}

//! Irreducible factors in two variables, by Hensel's lifting modulo each prime.
//!
//! Factor the polynomial over the integers on a line `y = level`. On most lines each of those
//! factors is the restriction of a true one (Hilbert), which is then irreducible. All but the
//! largest are extended as power series in `y - level`, and dividing by them leaves the largest.

use rayon::prelude::*;

use crate::{
    arith::{Int, MPoly, ModPoly, Prime, Rat, UPoly},
    lift,
    random::Random,
};

/// A polynomial in `x` and `y`, or a power series in `y`: its coefficients in `y`, ascending.
type Rows = Vec<ModPoly>;

/// Of a square-free polynomial in two variables, in any order. `None` if it has a factor without
/// the variable of lower degree, or no line that was tried was generic.
pub(super) fn factors(polynomial: &MPoly, random: &mut Random) -> Option<Vec<MPoly>> {
    let [x, y] = Vec::from_iter(polynomial.variables()).try_into().expect("two variables occur");
    let [x, y] = if polynomial.degree(x) <= polynomial.degree(y) { [x, y] } else { [y, x] };
    let plane = polynomial.reordered(&[x, y]);
    let columns = (0..=plane.degree(0)).rev().map(|i| plane.coefficient(0, i).to_univariate(1));
    if columns.fold(UPoly::default(), |content, column| content.gcd(&column)).degree() > 0 {
        return None;
    }
    // Low levels keep the numbers short, and high ones are more often generic.
    let found = [1 << 4, 1 << 8, 1 << 16]
        .into_iter()
        .find_map(|size| from_line(&plane, random.within(size / 4..=size) as u32, random))?;
    let restored = |factor: &MPoly| factor.placed(polynomial.variable_count(), &[x, y]).primitive();
    Some(found.iter().map(restored).collect())
}

fn from_line(plane: &MPoly, level: u32, random: &mut Random) -> Option<Vec<MPoly>> {
    let on_line = plane.specialised(1, &[Rat::from(i64::from(level))]).to_univariate(0);
    let mut parts = on_line.factors();
    if parts.iter().map(|(part, _)| part.degree()).sum::<usize>() < plane.degree(0) {
        return None;
    }
    parts.sort_by_key(|(part, _)| part.degree());
    parts.pop();
    let rows = (0..=plane.degree(1)).map(|j| plane.coefficient(1, j).to_univariate(0));
    let rows = Vec::from_iter(rows);
    let jobs = Vec::from_iter(parts.into_iter().map(|(part, _)| (part, random.fork())));
    let factor = |(part, mut random): (UPoly, Random)| {
        let image = |prime: Prime| extended(&rows, &part, level, prime);
        // A part that is no restriction has an endless series, which one prime shows.
        image(Prime::random(&mut random))?;
        let (lifted, width) = (lift::settled(&mut random, image).ok()?, part.degree() + 1);
        let term =
            |(i, c): (usize, Int)| (vec![(width - 1 - i % width) as u32, (i / width) as u32], c);
        let factor = MPoly::new(2, lifted.into_iter().enumerate().map(term)).primitive();
        let restriction = factor.specialised(1, &[Rat::from(i64::from(level))]).to_univariate(0);
        (restriction.primitive() == part).then_some(factor)
    };
    let mut found: Vec<MPoly> = jobs.into_par_iter().map(factor).collect::<Option<_>>()?;
    let largest = found.iter().try_fold(plane.clone(), |rest, factor| rest.divided_by(factor))?;
    found.push(largest);
    Some(found)
}

/// The factor that is the monic `part` on the line: for each power of `y`, its coefficients from the
/// top down. `None` if there is none, or the prime is unlucky.
fn extended(rows: &[UPoly], part: &UPoly, level: u32, prime: Prime) -> Option<Vec<u32>> {
    let width = part.degree() + 1;
    let start = ModPoly::image_of_same_degree(part, prime)?;
    let mut whole: Rows = rows.iter().map(|row| ModPoly::image(row, prime)).collect();
    shift(&mut whole, level, prime);
    if Some(whole[0].degree()) < rows.iter().map(UPoly::degree).max() {
        return None;
    }
    let multiple = hensel(&whole, &start, prime)?;
    let mut factor = without_content(&multiple, width, prime);
    let scale = ModPoly::new(prime, [prime.inverse(factor[0].descending(width)[0])]);
    shift(&mut factor, prime.neg(level), prime);
    Some(factor.iter().flat_map(|row| (row * &scale).descending(width)).collect())
}

/// Writes `whole` as `own * other`, where `own` starts with a multiple of `start` and `other` is
/// monic in `x`. Then `own` is a true factor times a polynomial in `y`, if it ends in time.
fn hensel(whole: &[ModPoly], start: &ModPoly, prime: Prime) -> Option<Rows> {
    let rest = whole[0].div_rem(start).0.monic();
    let (mut own, mut other) = (vec![whole[0].div_rem(&rest).0], vec![rest]);
    let (inverse, zero) = (own[0].inverse_modulo(&other[0])?, ModPoly::zero(prime));
    for order in 1..=whole.len() {
        let pairs = own[1..].iter().zip(other[1..].iter().rev());
        let known = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
        let known = known.fold(ModPoly::zero(prime), |sum, (a, b)| sum + &(a * b));
        let missing = whole.get(order).unwrap_or(&zero) - &known;
        let next = (&missing * &inverse).modulo(&other[0]);
        own.push((missing - &(&next * &own[0])).div_rem(&other[0]).0);
        other.push(next);
    }
    own.pop().filter(ModPoly::is_zero).map(|_| own)
}

/// Divides by the greatest common divisor of the coefficients in `x`. The last row is not zero.
fn without_content(rows: &[ModPoly], width: usize, prime: Prime) -> Rows {
    let transposed = |lines: &[ModPoly], count: usize| -> Rows {
        let lines = Vec::from_iter(lines.iter().map(ModPoly::coefficients));
        let entries = |i: usize| lines.iter().map(move |line| line.get(i).copied().unwrap_or(0));
        (0..count).map(|i| ModPoly::new(prime, entries(i))).collect()
    };
    let columns = transposed(rows, width);
    let content = columns.iter().fold(ModPoly::zero(prime), |content, column| content.gcd(column));
    let columns = Vec::from_iter(columns.iter().map(|column| column.div_rem(&content).0));
    transposed(&columns, columns.iter().map(ModPoly::degree).max().unwrap_or(0) + 1)
}

/// Replaces `y` by `y + by`.
fn shift(rows: &mut [ModPoly], by: u32, prime: Prime) {
    let by = ModPoly::new(prime, [by]);
    for first in 0..rows.len() {
        for i in (first..rows.len() - 1).rev() {
            rows[i] = &rows[i + 1] * &by + &rows[i];
        }
    }
}

//! Real root isolation for a polynomial whose coefficients are balls: Descartes's rule of signs in
//! the Bernstein basis, where a coefficient of unknown sign counts against us.

use std::cmp::Ordering;

use super::product_cost;
use crate::{
    arith::{Ball, Int, Rat},
    effort,
};

/// An interval for each real root, ascending, with no root at an end. The coefficients run from the
/// constant up. `None` if a real root is multiple, or the balls are too wide to rule that out.
pub(super) fn isolate(coefficients: &[Ball], precision: u64) -> Option<Vec<(Rat, Rat)>> {
    let (lead, rest) = coefficients.split_last()?;
    lead.sign()?;
    if let [constant] = rest {
        let (low, high) = constant.over(lead, precision).outer_bounds(precision as i64 / 3)?;
        return Some(vec![(-&high, -&low)]);
    }
    // Fujiwara's bound. The interval is lopsided so that cuts miss 0 and other simple numbers.
    let ratios = rest
        .iter()
        .rev()
        .zip(1..)
        .map(|(c, i)| (c.bits_above().max(lead.bits_below()) - lead.bits_below() + i - 1) / i);
    let bound = ratios.max()? + 1;
    let (low, high) = (Rat::dyadic(&(-64).into(), bound - 5), Rat::dyadic(&71.into(), bound - 5));
    // Around a double root the values lose two bits with each cut.
    let most_cuts = bound + precision as i64 / 4;
    let mut pending = vec![(bernstein(coefficients, &low, &high, precision), low, high, 0)];
    let mut intervals = Vec::new();
    while let Some((control, low, high, cuts)) = pending.pop() {
        effort::spend((10 + control.len().pow(2) as u64) * product_cost(precision));
        let ends = (control[0].sign()?, control[rest.len()].sign()?);
        if most_sign_changes(&control) <= 1 {
            intervals.extend((ends.0 != ends.1).then_some((low, high)));
            continue;
        }
        if cuts == most_cuts {
            return None;
        }
        let (share, (left, right)) = [8, 7].into_iter().find_map(|sixteenths| {
            let share = Rat::dyadic(&Int::from(sixteenths), -4);
            let halves = de_casteljau(&control, &share, precision);
            halves.1[0].sign().map(|_| (share, halves))
        })?;
        let cut = (&high - &low) * &share + &low;
        pending.extend([(right, cut.clone(), high, cuts + 1), (left, low, cut, cuts + 1)]);
    }
    Some(intervals)
}

/// The quotient of polynomials that divide exactly, unless the divisor's leading ball holds zero.
pub(super) fn quotient(mut rest: Vec<Ball>, divisor: &[Ball], precision: u64) -> Option<Vec<Ball>> {
    let (lead, lower) = divisor.split_last()?;
    lead.sign()?;
    for top in (lower.len()..rest.len()).rev() {
        rest[top] = rest[top].over(lead, precision);
        for (i, c) in (top - lower.len()..top).zip(lower) {
            rest[i] = rest[i].minus(&rest[top].times(c, precision), precision);
        }
    }
    Some(rest.split_off(lower.len()))
}

fn bernstein(coefficients: &[Ball], low: &Rat, high: &Rat, precision: u64) -> Vec<Ball> {
    let (mut c, degree) = (coefficients.to_vec(), coefficients.len() - 1);
    let start = Ball::rational(low, precision);
    for first in 1..=degree {
        for i in (first..=degree).rev() {
            let (lower, upper) = c.split_at_mut(i);
            lower[i - 1].add_product(&upper[0], &start, precision);
        }
    }
    // Coefficient i is scaled by width^i / binomial(degree, i).
    let (width, mut scale) = (high - low, Rat::from(1));
    for (i, coefficient) in c.iter_mut().enumerate().skip(1) {
        scale = scale * &width * &Rat::new((i as i64).into(), ((degree + 1 - i) as i64).into());
        *coefficient = coefficient.times(&Ball::rational(&scale, precision), precision);
    }
    for first in 1..=degree {
        for i in (first..=degree).rev() {
            c[i] = c[i].plus(&c[i - 1], precision);
        }
    }
    c
}

/// The coefficients on the two parts of the interval, of which the first takes this share.
fn de_casteljau(control: &[Ball], share: &Rat, precision: u64) -> (Vec<Ball>, Vec<Ball>) {
    let [near, far] = [&(Rat::from(1) - share), share].map(|x| Ball::rational(x, precision));
    let (mut left, mut right) = (Vec::with_capacity(control.len()), control.to_vec());
    for length in (0..control.len()).rev() {
        left.push(right[0].clone());
        for i in 0..length {
            let mut mean = right[i].times(&near, precision);
            mean.add_product(&right[i + 1], &far, precision);
            right[i] = mean;
        }
    }
    (left, right)
}

fn most_sign_changes(control: &[Ball]) -> i64 {
    // The most changes in a sequence that ends below zero, and in one that ends above.
    let (mut below, mut above) = (-1, -1);
    for ball in control {
        let (down, up) = (below.max(above + 1), above.max(below + 1));
        (below, above) = match ball.sign() {
            Some(Ordering::Less) => (down, i64::MIN),
            Some(_) => (i64::MIN, up),
            None => (down, up),
        };
    }
    below.max(above)
}

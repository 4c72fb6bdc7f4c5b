//! Narrow intervals for the coordinates of a point, and exact values for the rational ones.

use std::{
    cmp::Ordering,
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError},
};

use crate::{
    Error,
    arith::{Ball, MPoly, Rat, UPoly},
    factor,
    random::Random,
    zerodim::Site,
};

/// A point with a narrow interval for each coordinate, which is a point if that is rational.
pub(super) struct Enclosed {
    pub locus: usize,
    pub site: Site,
    /// The interval that isolated the root before it was refined.
    pub isolated: [Rat; 2],
    pub intervals: Vec<[Rat; 2]>,
}

impl Enclosed {
    pub fn new(locus: usize, mut site: Site, precision: u64, factors: &Factors) -> Self {
        let isolated = [site.root.low(), site.root.high()];
        let intervals = match site.rationals() {
            Some(point) => point.into_iter().map(|x| [x.clone(), x]).collect(),
            None => {
                let balls = site.balls(precision + 24).into_iter().enumerate();
                balls.map(|(i, ball)| interval(&mut site, i, ball, precision, factors)).collect()
            }
        };
        Self { locus, site, isolated, intervals }
    }

    pub fn equals(
        &mut self,
        other: &mut Self,
        shown: usize,
        random: &mut Random,
    ) -> Result<bool, Error> {
        let mut pairs = self.intervals.iter().zip(&other.intervals).take(shown);
        if pairs.any(|(a, b)| a[1] < b[0] || b[1] < a[0]) {
            return Ok(false);
        }
        for index in 0..shown {
            if self.compare(other, index, random)?.is_ne() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The exact order in one coordinate. Intervals that overlap do not show it.
    pub fn compare(
        &mut self,
        other: &mut Self,
        index: usize,
        random: &mut Random,
    ) -> Result<Ordering, Error> {
        let (a, b) = (&self.intervals[index], &other.intervals[index]);
        if a[1] < b[0] || b[1] < a[0] || (a[0] == a[1] && b[0] == b[1]) {
            return Ok(a[0].cmp(&b[0]));
        }
        let [mine, theirs] = [self, other].map(|point| {
            point.site.exact_value(&MPoly::variable(point.intervals.len(), index), random)
        });
        Ok(mine?.compare(&mut theirs?))
    }
}

/// The factor of a locus's polynomial at which a coordinate has a rational value. Points often share one.
#[derive(Default)]
pub(super) struct Factors(Mutex<BTreeMap<(usize, Rat), Arc<UPoly>>>);

impl Factors {
    fn has_value(&self, site: &Site, index: usize, value: &Rat) -> bool {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (key, own) = ((index, value.clone()), &site.representation);
        // No lock may be held meanwhile: a thread that waits for others takes on more points.
        let found = known().get(&key).cloned();
        let factor = found.unwrap_or_else(|| {
            let gap = own.numerators[index].scaled(value.denominator())
                - &own.denominator.scaled(value.numerator());
            let factor = Arc::new(factor::gcd(&own.polynomial, &gap));
            known().insert(key, Arc::clone(&factor));
            factor
        });
        site.root.is_root_of_factor(&factor)
    }
}

/// At most `2^-precision` wide, and that narrow in relation to the number too.
fn interval(
    site: &mut Site,
    index: usize,
    mut ball: Ball,
    precision: u64,
    factors: &Factors,
) -> [Rat; 2] {
    let (low, high) = ball.outer_bounds(precision as i64 + 24).expect("the ball is narrow");
    // Any interval holds a fraction about half as long as its ends, so only shorter ones are tried.
    let guess = Rat::simplest_between(&low, &high);
    if guess.denominator().bits() <= precision * 2 / 5 && factors.has_value(site, index, &guess) {
        return [guess.clone(), guess];
    }
    let mut bits = precision;
    loop {
        let needed = ball.sign().map(|_| precision as i64 + 3 + (-ball.bits_below()).max(0));
        if let Some(needed) = needed.filter(|&needed| ball.is_within(needed)) {
            return ball.outer_bounds(needed).expect("the ball is narrow").into();
        }
        bits *= 2;
        ball = site.balls(bits).swap_remove(index);
    }
}

//! Prime fields of 31 bits.

use std::collections::HashSet;

use flint3_sys as flint;
use serde::{Deserialize, Serialize};

use crate::{
    Certainty,
    random::{Random, Stream},
};

/// A prime between 2^30 and 2^31 that is 3 modulo 4, so that square roots are powers.
/// Its methods take and return residues in `0..p`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Prime(u32);

impl Prime {
    pub fn random(random: &mut Random) -> Self {
        random.relies_on(Certainty::Probabilistic);
        loop {
            let candidate = random.below(1 << 30) | 1 << 30 | 3;
            // SAFETY: a function of one word.
            if unsafe { flint::n_is_prime(candidate) } != 0 {
                return Self(candidate as u32);
            }
        }
    }

    pub fn get(self) -> u32 {
        self.0
    }

    /// A residue other than 0.
    pub fn random_unit(self, random: &mut Stream) -> u32 {
        1 + random.below(u64::from(self.0) - 1) as u32
    }

    pub fn reduce(self, value: u64) -> u32 {
        (value % u64::from(self.0)) as u32
    }

    pub fn add(self, a: u32, b: u32) -> u32 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    pub fn sub(self, a: u32, b: u32) -> u32 {
        self.add(a, self.0 - b)
    }

    pub fn neg(self, a: u32) -> u32 {
        self.sub(0, a)
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    /// The representative of least size.
    pub fn centred(self, a: u32) -> i32 {
        (if a > self.0 / 2 { a.wrapping_sub(self.0) } else { a }) as i32
    }

    pub fn uncentred(self, a: i32) -> u32 {
        (a as u32).min((a as u32).wrapping_add(self.0))
    }

    pub fn dot<'a>(self, a: impl IntoIterator<Item = &'a u32>, b: &[u32]) -> u32 {
        let sum: u128 =
            a.into_iter().zip(b).map(|(&x, &y)| u128::from(u64::from(x) * u64::from(y))).sum();
        (sum % u128::from(self.0)) as u32
    }

    pub fn pow(self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn inverse(self, a: u32) -> u32 {
        assert!(a != 0 && a < self.0, "not a unit");
        // SAFETY: a function of two words, of which the first is a reduced unit.
        unsafe { flint::n_invmod(a.into(), self.0.into()) as u32 }
    }
}

/// An endless stream of distinct random primes.
pub(crate) struct Primes {
    random: Random,
    drawn: HashSet<Prime>,
}

impl Primes {
    pub fn new(random: Random) -> Self {
        Self { random, drawn: HashSet::new() }
    }

    pub fn draw(&mut self) -> Prime {
        loop {
            let prime = Prime::random(&mut self.random);
            if self.drawn.insert(prime) {
                return prime;
            }
        }
    }
}

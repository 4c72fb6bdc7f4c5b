//! Interned monomials, and their orders.

use std::cmp::Ordering;

use crate::random::Stream;

/// Equal monomials of one table have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Monomial(u32);

impl Monomial {
    pub const ONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Graded reverse lexicographic on some first variables, and on a tie the same on all.
#[derive(Clone, Copy)]
pub(crate) struct Order {
    eliminated: usize,
}

impl Order {
    pub const GRADED: Self = Self::eliminating(0);

    pub const fn eliminating(eliminated: usize) -> Self {
        Self { eliminated }
    }
}

#[derive(Clone, Copy)]
struct Summary {
    /// Linear in the exponents, so that of a product is a sum.
    hash: u32,
    degree: u32,
    /// Which exponents pass which thresholds. A divisor's bits are a subset of its multiple's.
    mask: u64,
}

pub(super) struct Monomials {
    variables: usize,
    order: Order,
    /// `variables` entries for each monomial.
    exponents: Vec<u32>,
    summaries: Vec<Summary>,
    /// Open addressing, at most half full.
    buckets: Vec<u32>,
    weights: Vec<u32>,
}

const EMPTY: u32 = u32::MAX;

impl Monomials {
    pub fn new(variables: usize, order: Order) -> Self {
        let mut random = Stream::new(0, "monomials");
        let mut table = Self {
            variables,
            order,
            exponents: Vec::new(),
            summaries: Vec::new(),
            buckets: vec![EMPTY; 64],
            weights: (0..variables).map(|_| random.word() as u32 | 1).collect(),
        };
        table.intern(&vec![0; variables]);
        table
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn len(&self) -> usize {
        self.summaries.len()
    }

    pub fn exponents(&self, m: Monomial) -> &[u32] {
        &self.exponents[m.index() * self.variables..][..self.variables]
    }

    pub fn degree(&self, m: Monomial) -> u32 {
        self.summaries[m.index()].degree
    }

    pub fn intern(&mut self, exponents: &[u32]) -> Monomial {
        assert_eq!(exponents.len(), self.variables);
        self.exponents.extend_from_slice(exponents);
        self.intern_last(self.hash_of_last())
    }

    pub fn variable(&mut self, index: usize) -> Monomial {
        self.exponents.extend((0..self.variables).map(|i| u32::from(i == index)));
        self.intern_last(self.weights[index])
    }

    pub fn product(&mut self, a: Monomial, b: Monomial) -> Monomial {
        let hash = self.summaries[a.index()].hash.wrapping_add(self.summaries[b.index()].hash);
        // Nearly all products are known, and are found without being written out.
        let factors = self.exponents(a).iter().zip(self.exponents(b));
        let is_it = |known: &[u32]| {
            factors.clone().zip(known).fold(0, |any, ((x, y), z)| any | ((x + y) ^ z)) == 0
        };
        self.find(hash, is_it).unwrap_or_else(|_| {
            self.push_combined(a, b, |x, y| x + y);
            self.intern_last(hash)
        })
    }

    /// `b` must divide `a`.
    pub fn quotient(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.push_combined(a, b, |x, y| x - y);
        self.intern_last(
            self.summaries[a.index()].hash.wrapping_sub(self.summaries[b.index()].hash),
        )
    }

    pub fn lcm(&mut self, a: Monomial, b: Monomial) -> Monomial {
        self.push_combined(a, b, u32::max);
        self.intern_last(self.hash_of_last())
    }

    pub fn divides(&self, a: Monomial, b: Monomial) -> bool {
        self.summaries[a.index()].mask & !self.summaries[b.index()].mask == 0
            && self.exponents(a).iter().zip(self.exponents(b)).all(|(x, y)| x <= y)
    }

    /// A list that is to be searched many times.
    pub fn divisors(&self, monomials: impl Iterator<Item = Monomial>) -> Vec<(u64, Monomial)> {
        monomials.map(|m| (self.summaries[m.index()].mask, m)).collect()
    }

    pub fn first_divisor(&self, list: &[(u64, Monomial)], multiple: Monomial) -> Option<usize> {
        let lacking = !self.summaries[multiple.index()].mask;
        list.iter().position(|&(mask, m)| mask & lacking == 0 && self.divides(m, multiple))
    }

    pub fn sort_descending(&self, monomials: &mut [Monomial]) {
        let mut keyed = Vec::from_iter(monomials.iter().map(|&m| (self.key(m), m)));
        keyed.sort_unstable_by(|a, b| b.0.cmp(&a.0).then_with(|| self.cmp(b.1, a.1)));
        monomials.iter_mut().zip(keyed).for_each(|(m, (_, sorted))| *m = sorted);
    }

    /// The first numbers that [`Self::cmp`] compares, a byte each, if they fit.
    fn key(&self, m: Monomial) -> u128 {
        let block = match self.order.eliminated {
            0 => self.exponents(m),
            first => &self.exponents(m)[..first],
        };
        let Ok(degree @ ..=254) = u8::try_from(block.iter().sum::<u32>()) else {
            return u128::MAX;
        };
        let mut bytes = [degree; 16];
        bytes[1..].iter_mut().zip(block.iter().rev()).for_each(|(byte, &e)| *byte = !(e as u8));
        u128::from_be_bytes(bytes)
    }

    pub fn cmp(&self, a: Monomial, b: Monomial) -> Ordering {
        let (left, right) = (self.exponents(a), self.exponents(b));
        let reverse = |end: usize| right[..end].iter().rev().cmp(left[..end].iter().rev());
        let first = self.order.eliminated;
        let degree = |exponents: &[u32]| exponents[..first].iter().sum::<u32>();
        (degree(left).cmp(&degree(right)).then_with(|| reverse(first)))
            .then(self.degree(a).cmp(&self.degree(b)))
            .then_with(|| reverse(self.variables))
    }

    fn push_combined(&mut self, a: Monomial, b: Monomial, combine: impl Fn(u32, u32) -> u32) {
        let (n, end) = (self.variables, self.exponents.len());
        self.exponents.extend_from_within(a.index() * n..(a.index() + 1) * n);
        let (known, last) = self.exponents.split_at_mut(end);
        last.iter_mut().zip(&known[b.index() * n..]).for_each(|(x, &y)| *x = combine(*x, y));
    }

    fn hash_of_last(&self) -> u32 {
        let last = self.exponents(Monomial(self.len() as u32));
        last.iter().zip(&self.weights).fold(0, |sum, (e, w)| e.wrapping_mul(*w).wrapping_add(sum))
    }

    /// Keeps the exponents just pushed if they are new, and takes them off again otherwise.
    fn intern_last(&mut self, hash: u32) -> Monomial {
        let new = Monomial(self.len() as u32);
        match self.find(hash, |known| known == self.exponents(new)) {
            Ok(known) => {
                self.exponents.truncate(new.index() * self.variables);
                return known;
            }
            Err(bucket) => self.buckets[bucket] = new.0,
        }
        let bits = (64 / self.variables.max(1)).clamp(1, 32) as u32;
        let shifted = |mask: u64, &e: &u32| mask.rotate_left(bits) | ((1 << e.min(bits)) - 1);
        let exponents = self.exponents(new);
        let (degree, mask) = (exponents.iter().sum(), exponents.iter().fold(0, shifted));
        self.summaries.push(Summary { hash, degree, mask });
        if 2 * self.len() > self.buckets.len() {
            self.grow();
        }
        new
    }

    /// The monomial with this hash whose exponents pass the test, or else the free bucket for it.
    fn find(&self, hash: u32, is_it: impl Fn(&[u32]) -> bool) -> Result<Monomial, usize> {
        let mut bucket = self.first_bucket(hash);
        while self.buckets[bucket] != EMPTY {
            let known = Monomial(self.buckets[bucket]);
            if self.summaries[known.index()].hash == hash && is_it(self.exponents(known)) {
                return Ok(known);
            }
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
        Err(bucket)
    }

    fn first_bucket(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize
    }

    fn grow(&mut self) {
        self.buckets = vec![EMPTY; 2 * self.buckets.len()];
        for (summary, index) in self.summaries.iter().zip(0..) {
            let mut bucket = self.first_bucket(summary.hash);
            while self.buckets[bucket] != EMPTY {
                bucket = (bucket + 1) & (self.buckets.len() - 1);
            }
            self.buckets[bucket] = index;
        }
    }
}

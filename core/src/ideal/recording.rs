//! Traces of computations on integer polynomials, and their outputs over the rationals.

use std::{
    convert::Infallible,
    ops::RangeInclusive,
    sync::{Mutex, PoisonError},
};

use rayon::prelude::*;

use crate::{
    Error,
    arith::{
        Int, MPoly, ModPoly, Prime, Primes,
        lanes::{LANES, Lanes, Moduli},
    },
    groebner::{Element, ModularTerms, Order, Outputs, Quotient, Replayer, Slot, Trace},
    lift::{self, Residues},
    random::Random,
};

/// A quotient modulo one prime, with the integers behind its inputs.
pub(crate) struct Recording {
    pub quotient: Quotient,
    pub prime: Prime,
    pub variables: usize,
    inputs: Vec<Int>,
}

#[derive(PartialEq)]
pub(crate) struct Program {
    trace: Trace,
    inputs: Vec<Int>,
}

impl Recording {
    pub fn new(variables: usize, system: &[MPoly], prime: Prime) -> Self {
        Self::ordered(Order::GRADED, variables, system, prime)
    }

    pub fn ordered(order: Order, variables: usize, system: &[MPoly], prime: Prime) -> Self {
        let generators = Vec::from_iter(system.iter().map(|g| ModularTerms::new(g, prime)));
        let inputs = system.iter().flat_map(MPoly::coefficients).cloned().collect();
        let quotient = Quotient::ordered(order, prime, variables, &generators);
        Self { quotient, prime, variables, inputs }
    }

    pub fn dimension(&mut self) -> Option<usize> {
        self.quotient.dimension()
    }

    pub fn element(&mut self, polynomial: &MPoly) -> Element {
        self.inputs.extend_from_slice(polynomial.coefficients());
        self.quotient.element(&ModularTerms::new(polynomial, self.prime))
    }

    /// Modulo this prime alone. `None` if there are infinitely many solutions.
    pub fn minimal_polynomial(&mut self, polynomial: &MPoly) -> Option<ModPoly> {
        let mut element = self.element(polynomial);
        self.quotient.minimal_polynomial(&mut element, self.prime)
    }

    pub fn finish(self, outputs: &[Slot]) -> Program {
        Program { trace: self.quotient.trace(outputs), inputs: self.inputs }
    }
}

/// What two random primes both give. An unlucky prime makes a zero that no other prime makes.
pub(crate) fn agreed<T: PartialEq + Send>(
    random: &mut Random,
    record: impl Fn(Prime) -> T + Sync,
) -> Result<T, Error> {
    const MOST_ATTEMPTS: usize = 8;
    let mut primes = Primes::new(random.fork());
    for _ in 0..MOST_ATTEMPTS {
        let (p, q) = (primes.draw(), primes.draw());
        let (first, second) = rayon::join(|| record(p), || record(q));
        if first == second {
            return Ok(first);
        }
    }
    Err(Error::failed("no two primes gave the same Gröbner basis computation; try another seed"))
}

impl Program {
    /// A positive multiple of the rational list whose residues `images` makes from the outputs.
    pub fn lift(
        &self,
        random: &mut Random,
        images: impl Fn(&Moduli, Outputs) -> Vec<Residues> + Sync,
    ) -> Result<Vec<Int>, Error> {
        self.lift_within(self.first_batches()..=usize::MAX, 2 * self.cost() as u64, random, images)
            .map_err(|_| lift::unsettled())
    }

    /// The same from a number of batches of primes in this range, each of this effort, or else the
    /// images of the most.
    pub fn lift_within(
        &self,
        batches: RangeInclusive<usize>,
        batch_cost: u64,
        random: &mut Random,
        images: impl Fn(&Moduli, Outputs) -> Vec<Residues> + Sync,
    ) -> Result<Vec<Int>, Vec<Residues>> {
        let mut tried_at = 0;
        let finish = |images: &[Residues]| {
            // With a gap of `g` batches between lattice reductions, `g / 2` batches are in vain at
            // the end, on two threads. Until then the reductions take one thread for a third of
            // their last price each. This gap makes the sum of both least.
            let (count, gap) = ((images.len() / LANES) as f64, (images.len() - tried_at) / LANES);
            let price = lift::joint_price(images.len()) as f64;
            if 3.0 * batch_cost as f64 * (gap * gap) as f64 <= 4.0 * count * price {
                return lift::confirmed(images);
            }
            tried_at = images.len();
            lift::confirmed_jointly(images)
        };
        // The rounds depend on the number of threads, and whether the most suffice must not.
        let outcome = self.replay(batches, random, images, finish);
        outcome.or_else(|images| lift::confirmed_jointly(&images).ok_or(images))
    }

    /// The images of this many batches of primes.
    pub fn images(
        &self,
        batches: usize,
        random: &mut Random,
        images: impl Fn(&Moduli, Outputs) -> Vec<Residues> + Sync,
    ) -> Vec<Residues> {
        let Err(images) = self.replay(batches..=batches, random, images, |_| None::<Infallible>);
        images
    }

    /// About the number of multiplications in a replay.
    pub fn cost(&self) -> usize {
        self.trace.cost()
    }

    /// The outputs in lists of these lengths, each with a positive factor of its own.
    pub fn lift_each(
        &self,
        lengths: &[usize],
        random: &mut Random,
    ) -> Result<Vec<Vec<Int>>, Error> {
        let mut end = 0;
        let part = |&length: &usize| {
            end += length;
            (end - length..end, None)
        };
        let mut parts: Vec<(_, Option<Vec<Int>>)> = lengths.iter().map(part).collect();
        let outcome =
            self.replay(self.first_batches()..=usize::MAX, random, Self::outputs, |images| {
                parts.par_iter_mut().filter(|(_, list)| list.is_none()).try_for_each(
                    |(range, list)| {
                        let own = |(prime, all): &Residues| (*prime, all[range.clone()].to_vec());
                        *list = Some(lift::confirmed(&Vec::from_iter(images.iter().map(own)))?);
                        Some(())
                    },
                )
            });
        outcome.map_err(|_| lift::unsettled())?;
        Ok(parts.into_iter().filter_map(|(_, list)| list).collect())
    }

    /// The images that are the outputs themselves.
    pub fn outputs(moduli: &Moduli, outputs: Outputs) -> Vec<Residues> {
        moduli.split(&outputs.to_vec(), outputs.lucky)
    }

    /// One batch often settles a small result. A replay of this cost holds one thread for a third
    /// of a second, so the others had better start too.
    pub fn first_batches(&self) -> usize {
        const LONG: usize = 100_000_000;
        if self.cost() > LONG { rayon::current_num_threads() } else { 1 }
    }

    fn replay<T>(
        &self,
        batches: RangeInclusive<usize>,
        random: &mut Random,
        images: impl Fn(&Moduli, Outputs) -> Vec<Residues> + Sync,
        finish: impl FnMut(&[Residues]) -> Option<T>,
    ) -> Result<T, Vec<Residues>> {
        // Touching fresh memory would cost a good part of each replay.
        let idle: Mutex<Vec<Replayer>> = Mutex::default();
        let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let batch = |primes: &[Prime; LANES]| {
            let (moduli, spare) = (Moduli::new(*primes), idle().pop());
            let mut replayer = spare.unwrap_or_else(|| Replayer::new(&self.trace));
            let inputs: Vec<Lanes> = self.inputs.iter().map(|c| moduli.encode_int(c)).collect();
            let images = images(&moduli, replayer.run_in_place(&moduli, &inputs));
            idle().push(replayer);
            images
        };
        lift::in_batches(random, batches, batch, finish)
    }
}

//! The parametrisation of a large radical system, by Wiedemann's algorithm.
//!
//! For a random linear map `u` on the quotient, the sums over `i` of `u(w * t^i) / z^(i + 1)` are
//! fractions in `z` over the minimal polynomial of `t`. At a root of that, their numerators are in
//! the ratio of the values of the `w`. Multiplying by the last variable mostly shifts monomials.

use std::array::from_fn;

use rayon::prelude::*;

use super::{numerators::Numerators, random_linear_form, recurrence::Recurrence};
use crate::{
    arith::{
        MPoly, ModPoly, Prime,
        lanes::{DenseMatrix, LANES, Lanes, Moduli, Pattern},
    },
    effort,
    groebner::{Outputs, Product, Slot},
    ideal::Recording,
    lift::Residues,
    random::Stream,
};

/// How many sequences fix the minimal polynomial together. More would save under a tenth of the
/// products by the matrix, and each costs a share of the recurrence.
const WATCHED: usize = 8;

/// Powers beyond those that fix the polynomial. They confirm it modulo each prime.
const SPARE_POWERS: usize = 2;

/// The matrices of this many lanes are taken from the outputs in one pass.
const GATHERED: usize = 2;

/// How to read the outputs of a program, which are the entries of a matrix.
///
/// A state holds the values of the map at the standard monomials times a power of the last variable,
/// and then the matrix times those. Each value that is needed is at some place in the state.
#[derive(PartialEq)]
pub(super) struct Layout {
    pattern: Pattern,
    /// For each standard monomial, the place of its value at the next power.
    next: Vec<u32>,
    /// The places of 1, of other standard monomials, and after those of the wanted quantities.
    places: Vec<usize>,
    /// How many powers are enough.
    powers: usize,
}

/// One for each place of a layout.
type Sequences<T> = Vec<Vec<T>>;

/// A matrix of the multiplication by a variable that tells the solutions apart.
pub(super) struct Separated {
    /// The recording that the outputs belong to, if that variable had to be added.
    pub widened: Option<Recording>,
    pub outputs: Vec<Slot>,
    pub layout: Layout,
}

/// Finds a last variable that takes as many values as the quotient has dimensions, adding a linear
/// form as a new one if need be. `None` if there are multiple solutions.
pub(super) fn record(
    first: &mut Recording,
    system: &[MPoly],
    wanted: &[MPoly],
    mut random: Stream,
) -> Option<Separated> {
    let (prime, variables, wide) = (first.prime, first.variables, first.variables + 1);
    let (mut attempt, mut widened) = (separating(first, wanted), None);
    // Each bit of the coefficients adds about as many to the result as there are solutions.
    for size in [8, 1 << 7, 1 << 16] {
        if !matches!(attempt, Err(Failure::SharedValue)) {
            break;
        }
        let asymmetric = asymmetric_form(variables).filter(|_| size == 8);
        let form = asymmetric.unwrap_or_else(|| random_linear_form(variables, size, &mut random));
        let resized = |list: &[MPoly]| Vec::from_iter(list.iter().map(|p| p.resized(wide)));
        let definition = form.resized(wide) - &MPoly::variable(wide, variables);
        let system = [resized(system), vec![definition]].concat();
        drop(widened.take());
        attempt =
            separating(widened.insert(Recording::new(wide, &system, prime)), &resized(wanted));
    }
    attempt.ok().map(|(outputs, layout)| Separated { widened, outputs, layout })
}

/// A symmetric system has solutions that permute each other's coordinates, which small random
/// coefficients seldom tell apart. No two sets of equally many of these have the same sum.
pub(super) fn asymmetric_form(variables: usize) -> Option<MPoly> {
    const COEFFICIENTS: [i64; 9] = [-3, -2, -1, 1, 4, 10, 21, 41, 81];
    let terms = COEFFICIENTS.get(..variables)?.iter().enumerate();
    let term = |(i, &c): (usize, &i64)| MPoly::variable(variables, i).scaled(&c.into());
    Some(MPoly::sum(variables, terms.map(term)))
}

enum Failure {
    SharedValue,
    MultipleSolution,
}

fn separating(recording: &mut Recording, wanted: &[MPoly]) -> Result<(Vec<Slot>, Layout), Failure> {
    let mut elements: Vec<_> = wanted.iter().map(|p| recording.element(p)).collect();
    let (products, slots) = recording.quotient.multiplication(&mut elements).expect("finite");
    let (prime, size, moduli) = (recording.prime, products.len(), Moduli::all(recording.prime));
    let (mut layout, slots) = Layout::new(&products, wanted.len(), slots);
    let matrix = DenseMatrix::new(&layout.pattern, &recording.quotient.values(&slots), &moduli);
    let sequences = layout.sequences(&matrix, prime);
    drop(matrix);
    let minimal = ModPoly::recurrence(prime, &sequences[0]);
    if minimal.gcd(&minimal.derivative()).degree() > 0 {
        return Err(Failure::MultipleSolution);
    }
    if minimal.degree() < size {
        return Err(Failure::SharedValue);
    }
    // Sequences that depend on each other show the recurrence later than generic ones.
    let is_enough = |&powers: &usize| {
        let spread = |terms: &Vec<u32>| {
            let terms = terms[..powers - SPARE_POWERS].iter();
            Vec::from_iter(terms.map(|&term| Lanes::proportional_to([term; LANES])))
        };
        let sequences = &Vec::from_iter(sequences[..WATCHED].iter().map(spread));
        let (_, found) = moduli.split(&moduli.run(Recurrence { sequences, lucky: 1 }), 1).remove(0);
        let expected = minimal.descending(size + 1).into_iter().map(|c| prime.mul(c, found[0]));
        found[0] != 0 && expected.eq(found.iter().copied())
    };
    let shorter = [WATCHED, 3]
        .map(|share| size + size / share + 2 * SPARE_POWERS)
        .into_iter()
        .find(is_enough);
    layout.powers = shorter.unwrap_or(layout.powers);
    Ok((slots, layout))
}

impl Layout {
    /// From the dense rows of the products and the wanted quantities. Also returns the outputs.
    fn new(products: &[Product], wanted: usize, rows: Vec<Slot>) -> (Self, Vec<Slot>) {
        let (size, height) = (products.len(), rows.len() / products.len());
        let (pattern, outputs) = Pattern::new(&rows, size, Slot::ZERO);
        let place = |product: &Product| match *product {
            Product::Standard(number) => number as u32,
            Product::Dense(row) => (pattern.width() + row) as u32,
        };
        // The sequence of a monomial's multiple by the last variable is only its own, shifted.
        let ends = Vec::from_iter((0..size).filter(|&m| matches!(products[m], Product::Dense(_))));
        let watched = (0..WATCHED).map(|i| if i == 0 { 0 } else { ends[i * ends.len() / WATCHED] });
        let places = watched.chain((height - wanted..height).map(|row| pattern.width() + row));
        let (next, places) = (products.iter().map(place).collect(), places.collect());
        (Self { pattern, next, places, powers: 2 * size }, outputs)
    }

    /// The effort of [`Self::images`].
    pub fn cost(&self) -> usize {
        self.powers * self.pattern.entries() * 3 / 2 + self.cost_in_lanes()
    }

    fn cost_in_lanes(&self) -> usize {
        self.next.len().pow(2) * (self.places.len() + 12)
    }

    /// For each lucky lane, the polynomial and then the numerators, all from the top down.
    pub fn images(&self, moduli: &Moduli, outputs: Outputs) -> Vec<Residues> {
        let of_lanes = |group: usize| {
            let lanes: [usize; GATHERED] = from_fn(|i| group * GATHERED + i);
            let matrices = DenseMatrix::of_lanes(&self.pattern, outputs.iter(), moduli, lanes);
            let own = |(matrix, lane)| self.sequences(&matrix, moduli.primes()[lane]);
            matrices.into_iter().zip(lanes).map(own)
        };
        let lanes: Vec<Sequences<u32>> =
            (0..LANES / GATHERED).into_par_iter().flat_map_iter(of_lanes).collect();
        let joined = |i: usize| {
            let term = |power: usize| Lanes::proportional_to(from_fn(|lane| lanes[lane][i][power]));
            (0..self.powers).map(term).collect()
        };
        let sequences: Sequences<Lanes> = (0..self.places.len()).map(joined).collect();
        drop(lanes);
        effort::pay(|| self.cost_in_lanes() as f64);
        let (watched, wanted) = sequences.split_at(WATCHED);
        let recurrence = &moduli.run(Recurrence { sequences: watched, lucky: outputs.lucky });
        if recurrence.len() != self.next.len() + 1 {
            return Vec::new();
        }
        let (images, unlucky) = moduli.run(Numerators { recurrence, unit: &watched[0], wanted });
        moduli.split(&images, outputs.lucky & !unlucky)
    }

    fn sequences(&self, matrix: &DenseMatrix, prime: Prime) -> Sequences<u32> {
        let (width, mut random) = (self.pattern.width(), Stream::new(prime.get().into(), "map"));
        let mut state = vec![0; width + self.pattern.height()];
        state[..self.next.len()].fill_with(|| prime.centred(prime.random_unit(&mut random)));
        let mut spare = state.clone();
        let mut found = Vec::from_iter(self.places.iter().map(|_| Vec::with_capacity(self.powers)));
        for _ in 0..self.powers {
            let (map, sums) = state.split_at_mut(width);
            matrix.times(map, sums);
            for (sequence, &place) in found.iter_mut().zip(&self.places) {
                sequence.push(prime.uncentred(state[place]));
            }
            for (value, &place) in spare.iter_mut().zip(&self.next) {
                *value = state[place as usize];
            }
            std::mem::swap(&mut state, &mut spare);
        }
        found
    }
}

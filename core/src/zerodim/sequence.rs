//! The parametrisation of a large radical system, by Wiedemann's algorithm.
//!
//! For a random linear map `u` on the quotient, the sums over `i` of `u(w * t^i) / z^(i + 1)` are
//! fractions in `z` over the minimal polynomial of `t`. At a root of that, their numerators are in
//! the ratio of the values of the `w`. Multiplying by the last variable mostly shifts monomials.

use rayon::prelude::*;

use super::{random_linear_form, recurrence::Recurrence};
use crate::{
    arith::{
        MPoly, ModPoly, Prime,
        lanes::{DenseMatrix, LANES, Lanes, Mask, Moduli},
    },
    groebner::Product,
    ideal::{Program, Recording},
    lift::Residues,
    random::Stream,
};

/// How many sequences fix the minimal polynomial together. More would save under a tenth of the
/// products by the matrix, and each costs a share of the recurrence.
const WATCHED: usize = 8;

/// Powers beyond those that fix the polynomial. They confirm it modulo each prime.
const SPARE_POWERS: usize = 2;

/// How to read the outputs of a program.
#[derive(PartialEq)]
pub(super) struct Layout {
    products: Vec<Product>,
    wanted: usize,
    /// How many powers are enough.
    powers: usize,
}

/// The values of a random linear map at the products of the powers of the last variable.
struct Sequences {
    /// With 1, and with other standard monomials.
    watched: Vec<Vec<u32>>,
    wanted: Vec<Vec<u32>>,
}

/// Finds a last variable that takes as many values as the quotient has dimensions, adding a linear
/// form as a new one if need be. `None` if there are multiple solutions.
pub(super) fn record(
    first: &mut Recording,
    system: &[MPoly],
    wanted: &[MPoly],
    mut random: Stream,
) -> Option<(Program, Layout)> {
    let (prime, wide) = (first.prime, first.variables + 1);
    let mut attempt = separating(first, wanted);
    for size in [8, 1 << 7, 1 << 16] {
        if !matches!(attempt, Err(Failure::SharedValue)) {
            break;
        }
        let form = random_linear_form(wide - 1, size, &mut random).resized(wide);
        let widened = |list: &[MPoly]| Vec::from_iter(list.iter().map(|p| p.resized(wide)));
        let system = [widened(system), vec![form - &MPoly::variable(wide, wide - 1)]].concat();
        attempt = separating(&mut Recording::new(wide, &system, prime), &widened(wanted));
    }
    attempt.ok()
}

enum Failure {
    SharedValue,
    MultipleSolution,
}

fn separating(recording: &mut Recording, wanted: &[MPoly]) -> Result<(Program, Layout), Failure> {
    let mut elements: Vec<_> = wanted.iter().map(|p| recording.element(p)).collect();
    let (products, slots) = recording.quotient.multiplication(&mut elements).expect("finite");
    let (prime, size, moduli) = (recording.prime, products.len(), Moduli::all(recording.prime));
    let mut layout = Layout { products, wanted: wanted.len(), powers: 2 * size };
    let values = recording.quotient.values(&slots);
    let rows: Vec<Lanes> = values.into_iter().map(|value| moduli.encode([value; LANES])).collect();
    let sequences = [Some(layout.sequences(&rows, 0, prime))];
    let minimal =
        ModPoly::recurrence(prime, &sequences[0].as_ref().expect("it is there").watched[0]);
    if minimal.gcd(&minimal.derivative()).degree() > 0 {
        return Err(Failure::MultipleSolution);
    }
    if minimal.degree() < size {
        return Err(Failure::SharedValue);
    }
    // Sequences that depend on each other show the recurrence later than generic ones.
    let is_enough = |&powers: &usize| {
        let found = shared_recurrence(&moduli, &sequences, powers - SPARE_POWERS);
        found[0].as_ref().is_some_and(|found| found.coefficients() == minimal.coefficients())
    };
    let shorter = [WATCHED, 3]
        .map(|share| size + size / share + 2 * SPARE_POWERS)
        .into_iter()
        .find(is_enough);
    layout.powers = shorter.unwrap_or(layout.powers);
    Ok((recording.finish(&slots), layout))
}

/// The monic polynomial of each lane that has sequences, from this many of their terms.
fn shared_recurrence(
    moduli: &Moduli,
    lanes: &[Option<Sequences>],
    terms: usize,
) -> Vec<Option<ModPoly>> {
    let own = |lane: usize| lanes.get(lane).and_then(Option::as_ref);
    let term = |i: usize, power: usize| {
        moduli.encode(std::array::from_fn(|lane| own(lane).map_or(0, |s| s.watched[i][power])))
    };
    let sequences: Vec<Vec<Lanes>> =
        (0..WATCHED).map(|i| (0..terms).map(|power| term(i, power)).collect()).collect();
    let lucky = (0..LANES).map(|lane| Mask::from(own(lane).is_some()) << lane).sum();
    let found = moduli.split(&moduli.run(Recurrence { sequences: &sequences, lucky }), Mask::MAX);
    let monic = |(lane, (prime, descending)): (usize, Residues)| {
        own(lane)
            .filter(|_| descending[0] != 0)
            .map(|_| ModPoly::new(prime, descending.into_iter().rev()).monic())
    };
    found.into_iter().enumerate().map(monic).collect()
}

impl Layout {
    /// The products of residues that make the sequences of one prime.
    pub fn products_in_a_lane(&self) -> usize {
        let dense = self.products.iter().filter(|product| matches!(product, Product::Dense(_)));
        self.products.len() * (self.powers * dense.count() + self.products.len() * self.wanted)
    }

    /// For each lucky lane, the polynomial and then the numerators, all from the top down.
    pub fn images(&self, moduli: &Moduli, rows: &[Lanes], lucky: Mask) -> Vec<Residues> {
        let (size, primes) = (self.products.len(), moduli.primes());
        let of_lane = |lane: usize| {
            (lucky >> lane & 1 == 1).then(|| self.sequences(rows, lane, primes[lane]))
        };
        let lanes: Vec<Option<Sequences>> = (0..LANES).into_par_iter().map(of_lane).collect();
        let image = |(lane, minimal): (usize, Option<ModPoly>)| {
            let (minimal, prime) =
                (minimal.filter(|minimal| minimal.degree() == size)?, primes[lane]);
            let Sequences { watched, wanted } = lanes[lane].as_ref()?;
            let numerator = |sequence: &Vec<u32>| {
                let series = ModPoly::new(prime, sequence[..size].iter().rev().copied());
                ModPoly::new(prime, (series * &minimal).coefficients().into_iter().skip(size))
            };
            let inverse = numerator(&watched[0]).inverse_modulo(&minimal)?;
            let scale = (inverse * &minimal.derivative()).modulo(&minimal);
            let mut image = minimal.descending(size + 1);
            for sequence in wanted {
                image.extend((numerator(sequence) * &scale).modulo(&minimal).descending(size));
            }
            Some((prime, image))
        };
        shared_recurrence(moduli, &lanes, self.powers)
            .into_par_iter()
            .enumerate()
            .filter_map(image)
            .collect()
    }

    fn sequences(&self, rows: &[Lanes], lane: usize, prime: Prime) -> Sequences {
        let size = self.products.len();
        let (dense, wanted) = rows.split_at(rows.len() - self.wanted * size);
        let [mut dense, mut wanted] = [dense, wanted]
            .map(|rows| DenseMatrix::from_lane(rows, size, lane, Moduli::all(prime)));
        // The sequence of a monomial's multiple by the last variable is only its own, shifted.
        let ends =
            Vec::from_iter((0..size).filter(|&m| matches!(self.products[m], Product::Dense(_))));
        let watched = Vec::from_iter(
            (0..WATCHED).map(|i| if i == 0 { 0 } else { ends[i * ends.len() / WATCHED] }),
        );
        let mut random = Stream::new(prime.get().into(), "map");
        let mut map: Vec<u32> = (0..size).map(|_| prime.random_unit(&mut random)).collect();
        let mut found =
            Sequences { watched: vec![Vec::new(); WATCHED], wanted: vec![Vec::new(); self.wanted] };
        for power in 0..self.powers {
            found.watched.iter_mut().zip(&watched).for_each(|(sequence, &m)| sequence.push(map[m]));
            if power < size {
                found
                    .wanted
                    .iter_mut()
                    .zip(wanted.times(&map))
                    .for_each(|(sequence, x)| sequence.push(x));
            }
            let sums = dense.times(&map);
            let value = |product: &Product| match *product {
                Product::Standard(number) => map[number],
                Product::Dense(row) => sums[row],
            };
            map = self.products.iter().map(value).collect();
        }
        found
    }
}

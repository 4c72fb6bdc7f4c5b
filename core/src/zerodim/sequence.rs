//! The parametrisation of a large radical system, by Wiedemann's algorithm.
//!
//! For a random linear map `u` on the quotient, the sums over `i` of `u(w * t^i) / z^(i + 1)` are
//! fractions in `z` over the minimal polynomial of `t`. At a root of that, their numerators are in
//! the ratio of the values of the `w`. Multiplying by the last variable mostly shifts monomials.

use super::random_linear_form;
use crate::{
    arith::{
        MPoly, ModPoly, Prime,
        lanes::{DenseMatrix, LANES, Lanes, Mask, Moduli},
    },
    groebner::Product,
    ideal::{Program, Recording},
    lift::Residues,
    random::Random,
};

/// How to read the outputs of a program.
#[derive(PartialEq)]
pub(super) struct Layout {
    products: Vec<Product>,
    wanted: usize,
}

/// Finds a last variable that takes as many values as the quotient has dimensions, adding a linear
/// form as a new one if need be. `None` if there are multiple solutions.
pub(super) fn record(
    first: &mut Recording,
    system: &[MPoly],
    wanted: &[MPoly],
    mut random: Random,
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
    let (layout, moduli) =
        (Layout { products, wanted: wanted.len() }, Moduli::all(recording.prime));
    let values = recording.quotient.values(&slots);
    let rows: Vec<Lanes> = values.into_iter().map(|value| moduli.encode([value; LANES])).collect();
    let minimal = layout.sequences(&rows, 0, recording.prime).0;
    if minimal.gcd(&minimal.derivative()).degree() > 0 {
        return Err(Failure::MultipleSolution);
    }
    if minimal.degree() < layout.products.len() {
        return Err(Failure::SharedValue);
    }
    Ok((recording.finish(&slots), layout))
}

impl Layout {
    /// For each lucky lane, the polynomial and then the numerators, all from the top down.
    pub fn images(&self, moduli: &Moduli, rows: &[Lanes], lucky: Mask) -> Vec<Residues> {
        let size = self.products.len();
        let image = |lane: usize| {
            let prime = moduli.primes()[lane];
            let (minimal, sequences) = self.sequences(rows, lane, prime);
            if minimal.degree() < size {
                return None;
            }
            let numerator = |sequence: &Vec<u32>| {
                let series = ModPoly::new(prime, sequence[..size].iter().rev().copied());
                ModPoly::new(prime, (series * &minimal).coefficients().into_iter().skip(size))
            };
            let inverse = numerator(&sequences[0]).inverse_modulo(&minimal)?;
            let scale = (inverse * &minimal.derivative()).modulo(&minimal);
            let mut image = minimal.descending(size + 1);
            for sequence in &sequences[1..] {
                image.extend((numerator(sequence) * &scale).modulo(&minimal).descending(size));
            }
            Some((prime, image))
        };
        (0..LANES).filter(|lane| lucky >> lane & 1 == 1).filter_map(image).collect()
    }

    /// The minimal polynomial, and the sequences of 1 and of each wanted quantity.
    fn sequences(&self, rows: &[Lanes], lane: usize, prime: Prime) -> (ModPoly, Vec<Vec<u32>>) {
        let size = self.products.len();
        let (dense, wanted) = rows.split_at(rows.len() - self.wanted * size);
        let [mut dense, mut wanted] = [dense, wanted]
            .map(|rows| DenseMatrix::from_lane(rows, size, lane, Moduli::all(prime)));
        let mut random = Random::new(prime.get().into(), "map");
        let mut map: Vec<u32> = (0..size).map(|_| prime.random_unit(&mut random)).collect();
        let mut sequences = vec![Vec::new(); 1 + self.wanted];
        for power in 0..2 * size {
            sequences[0].push(map[0]);
            if power < size {
                sequences[1..].iter_mut().zip(wanted.times(&map)).for_each(|(s, x)| s.push(x));
            }
            let sums = dense.times(&map);
            let value = |product: &Product| match *product {
                Product::Standard(number) => map[number],
                Product::Dense(row) => sums[row],
            };
            map = self.products.iter().map(value).collect();
        }
        (ModPoly::recurrence(prime, &sequences[0]), sequences)
    }
}

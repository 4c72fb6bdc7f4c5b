//! Rational numbers from their residues.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Residues;
use crate::arith::{Crt, Int, MPoly, Prime, Rat};

/// A number is accepted only if it is this many bits shorter than the modulus allows, so that few
/// wrong ones are. Callers still confirm the result on a further prime.
const MARGIN: u64 = 12;

/// A denominator that this many long entries share shows with 5/4 of their length in primes, where
/// one entry alone needs twice its length.
const JOINT: usize = 4;

/// A polynomial modulo a prime, known up to a factor: its non-zero terms, descending.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Image {
    pub prime: Prime,
    pub terms: Vec<(Vec<u32>, u32)>,
}

/// Numerators, and their positive common denominator, with these residues modulo each prime.
/// `None` if there are too few primes. Put the shortest entries first: once they have shown the
/// denominator, the others need only half as many primes. With `jointly`, one lattice reduction
/// may be spent on finding it sooner.
fn vector(images: &[Residues], mut jointly: bool) -> Option<(Vec<Int>, Int)> {
    /// Runs of entries grow to this length while no new denominator turns up.
    const LONGEST_RUN: usize = 4096;
    /// Each thread first prepares its remaindering, which takes as long as several entries.
    const LEAST_SHARED_RUN: usize = 32;
    let length = images.first()?.1.len();
    let primes: Vec<Prime> = images.iter().map(|&(prime, _)| prime).collect();
    let mut crt = Crt::new(&primes);
    let modulus = crt.modulus();
    let room = modulus.bits() - MARGIN;
    let (mut numerators, mut denominator): (Vec<Int>, Int) = (Vec::new(), Int::from(1));
    let (mut scales, mut run) = (vec![1; primes.len()], 1);
    while numerators.len() < length {
        let scaled = |crt: &mut Crt, index: usize| {
            crt.combine(
                images
                    .iter()
                    .zip(&scales)
                    .map(|((prime, all), &scale)| prime.mul(all[index], scale)),
            )
        };
        let indices = numerators.len()..length.min(numerators.len() + run);
        let mut values: Vec<Int> = match indices.len() * primes.len() {
            0..=20_000 => indices.map(|index| scaled(&mut crt, index)).collect(),
            _ => indices
                .into_par_iter()
                .with_min_len(LEAST_SHARED_RUN)
                .map_init(|| Crt::new(&primes), scaled)
                .collect(),
        };
        let short = values.iter().take_while(|value| value.bits() <= room).count();
        numerators.extend(values.drain(..short));
        run = if values.is_empty() { (2 * run).min(LONGEST_RUN) } else { 1 };
        let Some(long) = values.first() else { continue };
        let alone = |bits: u64| Rat::from_residue(long, &modulus, room - bits, bits);
        let (numerator, factor) = match [room / 8, room / 2].into_iter().find_map(alone) {
            Some(fraction) => (fraction.numerator().clone(), fraction.denominator().clone()),
            None if std::mem::take(&mut jointly) => {
                let entries = (numerators.len()..length).take(8 * JOINT);
                let entries = entries.map(|index| scaled(&mut crt, index));
                let long = Vec::from_iter(entries.filter(|value| value.bits() > room).take(JOINT));
                Int::joint_denominator(&long, &modulus, MARGIN)?
            }
            None => return None,
        };
        numerators.iter_mut().for_each(|earlier| *earlier = &*earlier * &factor);
        numerators.push(numerator);
        denominator = denominator * &factor;
        scales = primes.iter().map(|&prime| denominator.residue(prime)).collect();
    }
    Some((numerators, denominator))
}

/// The numerators of [`vector`], lifted without the last images and then checked against those.
pub(crate) fn confirmed(images: &[Residues]) -> Option<Vec<Int>> {
    checked(images, false)
}

/// The same from down to 5/8 of the primes, for [`joint_price`] more.
pub(crate) fn confirmed_jointly(images: &[Residues]) -> Option<Vec<Int>> {
    checked(images, true)
}

pub(crate) fn joint_price(primes: usize) -> u64 {
    Int::joint_denominator_price(31 * primes as u64)
}

fn checked(images: &[Residues], jointly: bool) -> Option<Vec<Int>> {
    const WITNESSES: usize = 2;
    let (used, witnesses) = images.split_at(images.len().checked_sub(WITNESSES)?);
    let (numerators, denominator) = vector(used, jointly)?;
    let confirms = |(prime, residues): &Residues| {
        let scale = denominator.residue(*prime);
        let pairs = numerators.par_iter().zip(residues).with_min_len(1000);
        pairs.map(|(n, &r)| n.residue(*prime) == prime.mul(r, scale)).reduce(|| true, |a, b| a && b)
    };
    witnesses.iter().all(confirms).then_some(numerators)
}

/// The primitive polynomial with these images, or `None` if there are too few.
pub(crate) fn polynomial(images: &[&Image]) -> Option<MPoly> {
    let lead = images.iter().filter_map(|image| image.terms.first()).map(|(e, _)| e).max()?;
    // A prime that divides the leading coefficient cannot be scaled like the others.
    let usable: Vec<&Image> = images
        .iter()
        .copied()
        .filter(|image| image.terms.first().is_some_and(|t| t.0 == *lead))
        .collect();
    let mut table: BTreeMap<&Vec<u32>, Vec<u32>> = BTreeMap::new();
    for (i, Image { prime, terms }) in usable.iter().enumerate() {
        let scale = prime.inverse(terms[0].1);
        for (exponents, c) in terms {
            table.entry(exponents).or_insert_with(|| vec![0; usable.len()])[i] =
                prime.mul(*c, scale);
        }
    }
    let column = |(i, image): (usize, &&Image)| {
        (image.prime, table.values().rev().map(|row| row[i]).collect())
    };
    let (numerators, _) =
        vector(&usable.iter().enumerate().map(column).collect::<Vec<_>>(), false)?;
    Some(MPoly::new(lead.len(), table.keys().rev().map(|&e| e.clone()).zip(numerators)).primitive())
}

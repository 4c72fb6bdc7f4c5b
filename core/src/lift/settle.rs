//! Drawing primes until a list of rational numbers stops changing.

use std::{collections::BTreeMap, ops::RangeInclusive};

use rayon::prelude::*;

use super::confirmed;
use crate::{
    Error,
    arith::{Int, Prime, Primes},
    effort,
    random::Random,
};

/// Three million bits. A result that has not appeared by then is taken to be spoilt by bad luck.
pub(crate) const MOST_PRIMES: usize = 100_000;

/// A prime, and a list of residues.
pub(crate) type Residues = (Prime, Vec<u32>);

/// A positive multiple of the rational list that has these images. An unlucky prime must give
/// none, or one of another length.
pub(crate) fn settled(
    random: &mut Random,
    image: impl Fn(Prime) -> Option<Vec<u32>> + Sync,
) -> Result<Vec<Int>, Error> {
    let images = |&[prime]: &[Prime; 1]| Vec::from_iter(image(prime).map(|list| (prime, list)));
    let outcome = in_batches(random, 4..=usize::MAX, images, |images| {
        let mut by_length: BTreeMap<usize, Vec<Residues>> = BTreeMap::new();
        for image in images {
            by_length.entry(image.1.len()).or_default().push(image.clone());
        }
        confirmed(&by_length.into_values().max_by_key(Vec::len)?)
    });
    outcome.map_err(|_| unsettled())
}

pub(crate) fn unsettled() -> Error {
    Error::failed(format!("a solution did not settle over {MOST_PRIMES} primes; try another seed"))
}

/// Gathers the images of a number of batches of primes in this range, until `finish` makes something
/// of them. Otherwise it returns the images.
pub(crate) fn in_batches<const PRIMES: usize, T>(
    random: &mut Random,
    batches: RangeInclusive<usize>,
    images: impl Fn(&[Prime; PRIMES]) -> Vec<Residues> + Sync,
    mut finish: impl FnMut(&[Residues]) -> Option<T>,
) -> Result<T, Vec<Residues>> {
    let (first, most) = (*batches.start(), MOST_PRIMES.div_ceil(PRIMES).min(*batches.end()));
    let (mut primes, mut gathered, mut drawn) = (Primes::new(random.fork()), Vec::new(), 0);
    let mut batch_cost = 0;
    while drawn < most {
        // The result is unique, so the number of threads may shape the rounds.
        let count = match drawn {
            0 => first,
            _ if effort::is_counted() => usize::div_ceil(drawn, 8).next_multiple_of(2),
            _ => usize::div_ceil(drawn, 8).next_multiple_of(rayon::current_num_threads()),
        };
        let count = count.min(most - drawn);
        let batches: Vec<[Prime; PRIMES]> =
            (0..count).map(|_| std::array::from_fn(|_| primes.draw())).collect();
        let before = effort::spent();
        let mut gather =
            || gathered.par_extend(batches.par_iter().with_max_len(1).flat_map_iter(&images));
        // The first batches show what the others cost.
        if drawn == 0 {
            gather();
            batch_cost = (effort::spent() - before) / count as u64;
        } else {
            effort::prepaid(batch_cost * count as u64, gather);
        }
        drawn += count;
        if let Some(result) = finish(&gathered) {
            return Ok(result);
        }
    }
    Err(gathered)
}

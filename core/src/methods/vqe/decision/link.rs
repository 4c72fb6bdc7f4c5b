//! Samples that share a component, because the segment between them misses the boundary.

use std::collections::HashMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::in_shares;
use crate::{
    Error,
    arith::Rat,
    cad::open::{
        Arrangement, Axis, Sample, over_stacks,
        segment::{self, Neighbours},
    },
    random::{Random, Stream},
    task::{Context, Flow, Work},
};

/// Partners are sought among this many samples of equal signs on either side, in the order of the
/// cells, and the nearest few of them are tried.
const WINDOW: usize = 100;
const TRIES: usize = 6;

/// Equal for samples that may share a component. A collision only wastes a try.
pub(super) fn sign_digests(boundary: &Arrangement, samples: &[Sample]) -> Vec<u64> {
    let points: Vec<Sample> =
        samples.iter().map(|s| Arrangement::variables_at(&boundary.axes, s)).collect();
    let mut signs: Vec<String> =
        samples.iter().map(|s| format!("{:?}", sides(&boundary.axes, s))).collect();
    for polynomial in &boundary.polynomials {
        let positive =
            over_stacks(&points, polynomial, |fibre| fibre, |fibre, x| fibre.sign_at(x).is_gt());
        signs
            .iter_mut()
            .zip(positive)
            .for_each(|(text, positive)| text.push(if positive { '+' } else { '-' }));
    }
    signs.iter().map(|text| Stream::new(0, text).word()).collect()
}

/// For each sample, one in the same component that is refuted or else must be decided.
pub(super) fn leaders(
    context: &mut Context,
    boundary: &Arrangement,
    samples: &[Sample],
    digests: &[u64],
    refuted: &[bool],
) -> Flow<Vec<usize>> {
    let mut classes: HashMap<u64, Vec<usize>> = HashMap::new();
    (0..samples.len()).for_each(|i| classes.entry(digests[i]).or_default().push(i));
    let neighbours = Neighbours::new(samples);
    // A sample follows only an earlier or a refuted one, so that following ends.
    let partners = |i: usize| {
        let class = &classes[&digests[i]];
        let position = class.partition_point(|&j| j < i);
        let window = &class[position.saturating_sub(WINDOW)..(position + WINDOW).min(class.len())];
        let allowed = window.iter().copied().filter(|&j| j < i || refuted[j]);
        neighbours.of(i, allowed).take(TRIES).map(|j| (j, samples[j].clone())).collect()
    };
    let open: Vec<usize> =
        (0..samples.len()).filter(|&i| !refuted[i] && classes[&digests[i]].len() > 1).collect();
    let shares = in_shares(&open, 48);
    let links = context.run_each("link", 0..shares.len(), |share| Link {
        boundary: boundary.clone(),
        samples: shares[share].iter().map(|&i| (samples[i].clone(), partners(i))).collect(),
    })?;
    let mut leaders: Vec<usize> = (0..samples.len()).collect();
    for (&i, link) in open.iter().zip(links.iter().flat_map(|share| share.iter())) {
        leaders[i] = leaders[link.unwrap_or(i)];
    }
    Ok(leaders)
}

#[derive(Serialize, Deserialize)]
pub(super) struct Link {
    boundary: Arrangement,
    /// Each with its numbered partners.
    samples: Vec<(Sample, Vec<(usize, Sample)>)>,
}

impl Work for Link {
    const KIND: &str = "vqe.link";
    type Output = Vec<Option<usize>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let link = |(sample, partners): &(Sample, Vec<(usize, Sample)>)| {
            partners
                .iter()
                .find(|(_, partner)| are_joined(&self.boundary, sample, partner))
                .map(|&(j, _)| j)
        };
        // A segment beside a long polynomial takes milliseconds, and some samples need every try.
        Ok(self.samples.par_iter().map(link).collect())
    }
}

fn sides(axes: &[Axis], sample: &[Rat]) -> Vec<bool> {
    sample
        .iter()
        .zip(axes)
        .filter(|(_, axis)| axis.is_squared())
        .map(|(x, _)| x.sign().is_gt())
        .collect()
}

/// Within one orthant squaring is a homeomorphism, so the segment may be drawn among the squares.
fn are_joined(boundary: &Arrangement, a: &[Rat], b: &[Rat]) -> bool {
    let [from, to] = [a, b].map(|sample| Arrangement::variables_at(&boundary.axes, sample));
    sides(&boundary.axes, a) == sides(&boundary.axes, b)
        && segment::are_joined(&boundary.polynomials, &from, &to)
}

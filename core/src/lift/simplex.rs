//! A polynomial of bounded total degree from its values at as many points as it has terms.

use std::collections::BTreeMap;

use crate::arith::Prime;

/// Turns values into coefficients. Row `r` has the values of some polynomials at the point whose
/// coordinate `i` is `nodes[i][offsets[r][i]]`, and gets their coefficients of the monomial
/// `offsets[r]`. The offsets are those of [`Pencil::offsets`](super::Pencil::offsets), and the nodes
/// of an axis are distinct.
pub(crate) fn on_simplex(
    prime: Prime,
    nodes: &[Vec<u32>],
    offsets: &[Vec<u32>],
    rows: &mut [Vec<u32>],
) {
    let chains = Vec::from_iter((0..nodes.len()).map(|axis| chains(offsets, axis)));
    // Every axis must be in Newton's form before any is multiplied out.
    for (chains, nodes) in chains.iter().zip(nodes) {
        for order in 1..nodes.len() {
            for i in (order..nodes.len()).rev() {
                let inverse = prime.inverse(prime.sub(nodes[i], nodes[i - order]));
                for chain in chains.iter().filter(|chain| chain.len() > i) {
                    update(rows, chain[i], chain[i - 1], |a, b| {
                        prime.mul(prime.sub(a, b), inverse)
                    });
                }
            }
        }
    }
    for (chains, nodes) in chains.iter().zip(nodes) {
        for chain in chains {
            for (first, &node) in nodes[..chain.len() - 1].iter().enumerate().rev() {
                for pair in chain[first..].windows(2) {
                    update(rows, pair[0], pair[1], |a, b| prime.sub(a, prime.mul(node, b)));
                }
            }
        }
    }
}

/// The positions of the offsets that differ only on this axis, ascending along it.
fn chains(offsets: &[Vec<u32>], axis: usize) -> Vec<Vec<usize>> {
    let mut chains: BTreeMap<Vec<u32>, Vec<usize>> = BTreeMap::new();
    for (position, offset) in offsets.iter().enumerate() {
        chains.entry([&offset[..axis], &offset[axis + 1..]].concat()).or_default().push(position);
    }
    chains.into_values().collect()
}

fn update(rows: &mut [Vec<u32>], target: usize, source: usize, combine: impl Fn(u32, u32) -> u32) {
    let [target, source] = rows.get_disjoint_mut([target, source]).expect("two different lines");
    target.iter_mut().zip(source.iter()).for_each(|(a, &b)| *a = combine(*a, b));
}

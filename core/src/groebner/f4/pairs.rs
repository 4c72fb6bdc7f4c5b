//! Critical pairs, pruned by the criteria of Gebauer and Möller (1988).

use crate::{
    effort,
    groebner::monomial::{Monomial, Monomials},
};

pub(super) struct Pair {
    pub lcm: Monomial,
    /// Positions in the basis.
    pub members: [usize; 2],
}

#[derive(Default)]
pub(super) struct Pairs {
    /// Of every basis element so far.
    leads: Vec<Monomial>,
    /// The elements whose lead no later lead divides.
    minimal: Vec<usize>,
    pending: Vec<Pair>,
}

impl Pairs {
    pub fn minimal(&self) -> &[usize] {
        &self.minimal
    }

    pub fn least_degree(&self, table: &Monomials) -> Option<u32> {
        self.pending.iter().map(|pair| table.degree(pair.lcm)).min()
    }

    pub fn take(&mut self, table: &Monomials, degree: u32) -> Vec<Pair> {
        self.pending.extract_if(.., |pair| table.degree(pair.lcm) == degree).collect()
    }

    /// Takes the next basis element, whose lead no earlier lead divides.
    pub fn update(&mut self, table: &mut Monomials, lead: Monomial) {
        effort::pay(|| (80 * self.leads.len() + 5 * self.pending.len()) as f64);
        let lcms: Vec<Monomial> = self.leads.iter().map(|&old| table.lcm(old, lead)).collect();
        self.pending.retain(|pair| {
            !table.divides(lead, pair.lcm) || pair.members.iter().any(|&i| lcms[i] == pair.lcm)
        });
        // A pair with coprime leads reduces to zero, but still makes its multiples needless.
        let coprime =
            |i: usize| table.degree(lcms[i]) == table.degree(self.leads[i]) + table.degree(lead);
        let mut partners = self.minimal.clone();
        partners.sort_by_key(|&i| (table.degree(lcms[i]), !coprime(i)));
        let mut kept: Vec<usize> = Vec::new();
        for i in partners {
            if !kept.iter().any(|&j| table.divides(lcms[j], lcms[i])) {
                kept.push(i);
            }
        }
        let new = self.leads.len();
        let needed = kept.into_iter().filter(|&i| !coprime(i));
        self.pending.extend(needed.map(|i| Pair { lcm: lcms[i], members: [i, new] }));
        self.minimal.retain(|&i| lcms[i] != self.leads[i]);
        self.minimal.push(new);
        self.leads.push(lead);
    }
}

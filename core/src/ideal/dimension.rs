//! What the leading monomials of a Gröbner basis tell.

use super::agreed;
use crate::{
    Error,
    arith::{MPoly, Prime, lanes::Moduli},
    effort,
    groebner::{Family, Quotient},
    random::{Random, Stream},
};

/// The exponents of the leading monomials of a minimal basis, sorted.
#[derive(PartialEq, Eq)]
pub(crate) struct Leads(Vec<Vec<u32>>);

/// The quotient by the polynomials in their first variables, with the others at a point that the
/// prime determines.
pub(crate) fn generic_quotient(polynomials: &[MPoly], unknowns: usize, prime: Prime) -> Quotient {
    let mut random = Stream::new(prime.get().into(), "point");
    let parameters = polynomials.first().map_or(0, |p| p.variable_count() - unknowns);
    let point: Vec<u32> = (0..parameters).map(|_| prime.random_unit(&mut random)).collect();
    let generators = Family::new(polynomials, unknowns).modulo(&Moduli::all(prime)).at(&point);
    Quotient::new(prime, unknowns, &generators)
}

impl Leads {
    /// In the first variables, for generic values of the others.
    pub fn of(polynomials: &[MPoly], unknowns: usize, random: &mut Random) -> Result<Self, Error> {
        agreed(random, |prime| {
            let quotient = generic_quotient(polynomials, unknowns, prime);
            let mut leads: Vec<Vec<u32>> = quotient.leads().map(<[u32]>::to_vec).collect();
            leads.sort();
            Self(leads)
        })
    }

    /// `None` if there is no complex solution.
    pub fn codimension(&self) -> Option<usize> {
        self.bound_variables().map(|variables| variables.len())
    }

    /// The fewest variables that meet every lead. The others are algebraically independent.
    pub fn bound_variables(&self) -> Option<Vec<usize>> {
        fn fewest(leads: &[&Vec<u32>], most: usize) -> Option<Vec<usize>> {
            effort::spend(100 + 30 * leads.len() as u64);
            let support = |lead: &&&Vec<u32>| lead.iter().filter(|&&e| e > 0).count();
            let Some(first) = leads.iter().min_by_key(support) else { return Some(Vec::new()) };
            let mut best: Option<Vec<usize>> = None;
            for i in (0..first.len()).filter(|&i| first[i] > 0) {
                let room = best.as_ref().map_or(most, |best| best.len() - 1);
                let rest: Vec<&Vec<u32>> = leads.iter().copied().filter(|l| l[i] == 0).collect();
                if let Some(found) = room.checked_sub(1).and_then(|room| fewest(&rest, room)) {
                    best = Some([found, vec![i]].concat());
                }
            }
            best
        }
        fewest(&Vec::from_iter(&self.0), usize::MAX)
    }

    /// Whether the solutions are finite over the variables from `count` on, and stay bounded
    /// wherever those do.
    pub fn bind(&self, count: usize) -> bool {
        (0..count).all(|i| self.0.iter().any(|lead| lead[i] == lead.iter().sum::<u32>()))
    }
}

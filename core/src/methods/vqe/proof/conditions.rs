//! What must hold at a peak of height 0, on one box.

use super::{
    atlas::{Derivatives, without_powers},
    patch::Patch,
};
use crate::{Error, arith::MPoly};

/// No proof is expected of polynomials with more coefficients.
const MOST_COEFFICIENTS: usize = 1 << 20;

pub(super) struct Conditions {
    /// These vanish.
    pub stationary: Vec<Patch>,
    /// These are not positive.
    bends: Vec<Patch>,
    /// About the products that one halving of one of them takes.
    pub cost: usize,
}

impl Conditions {
    /// On the whole cube.
    pub fn new(Derivatives { stationary, bends }: &Derivatives) -> Result<Self, Error> {
        let sizes = sizes(stationary.iter().chain(bends));
        let count = sizes.iter().fold(1_usize, |count, &size| count.saturating_mul(size));
        if count > MOST_COEFFICIENTS {
            return Err(Error::failed("the degrees are too high for subdivision"));
        }
        let patches = |all: &[MPoly]| all.iter().map(|p| Patch::new(p, &sizes)).collect();
        Ok(Self {
            stationary: patches(stationary),
            bends: patches(bends),
            cost: 2000 + count * (4 + sizes.iter().sum::<usize>() / sizes.len()),
        })
    }

    /// On a smaller box, unless one of them fails all over it.
    pub fn narrowed(&self, narrow: impl Fn(&Patch) -> Patch) -> Option<Self> {
        let vanishing = |p| Some(narrow(p)).filter(|p| !p.is_positive() && !p.is_negative());
        let stationary = self.stationary.iter().map(vanishing).collect::<Option<_>>()?;
        let open = self.bends.iter().filter(|p| !p.is_negative());
        let bends = open.map(|p| Some(narrow(p)).filter(|p| !p.is_positive()));
        Some(Self { stationary, bends: bends.collect::<Option<_>>()?, cost: self.cost })
    }
}

/// A shape that suits all the polynomials.
fn sizes<'a>(polynomials: impl Iterator<Item = &'a MPoly>) -> Vec<usize> {
    let own = |p: &MPoly| Vec::from_iter((0..p.variable_count()).map(|i| p.degree(i).max(1) + 1));
    let larger =
        |a: Vec<usize>, b: Vec<usize>| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect();
    polynomials.map(own).reduce(larger).expect("there is a polynomial")
}

/// A polynomial in the parameters, with the same sign off their planes.
pub(super) fn patch_of(p: &MPoly) -> Patch {
    let p = without_powers(p, |_| true);
    Patch::new(&p, &sizes([&p].into_iter()))
}

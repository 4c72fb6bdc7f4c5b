//! The cells into which polynomials in one variable cut the real line.

use super::open;
use crate::arith::{Int, Rat, RealRoot, UPoly};

/// The real roots of square-free polynomials, ascending and each once.
pub(crate) fn sections(polynomials: impl IntoIterator<Item = UPoly>) -> Vec<RealRoot> {
    let roots = polynomials.into_iter().flat_map(|p| RealRoot::all(&p)).map(|root| (root, ()));
    RealRoot::merge(roots.collect()).into_iter().map(|(root, _)| root).collect()
}

/// A simple rational before each of these ascending roots, and one after the last.
pub(crate) fn sectors(roots: &[RealRoot]) -> Vec<Rat> {
    let one = Int::from(1);
    let below =
        roots.first().map_or_else(Rat::default, |first| (first.low().floor() - &one).into());
    let inner = roots
        .windows(2)
        .map(|pair| open::rational_between(&mut pair[0].clone(), &mut pair[1].clone()));
    let above = roots.last().map(|last| Rat::from(last.high().floor() + &one));
    [below].into_iter().chain(inner).chain(above).collect()
}

//! Conditions by determinants for all roots of a real polynomial to lie in an open region.
//!
//! They have half the degree of those that the recursions give. The leading coefficient must not be
//! zero, and may be negative: a condition of odd degree in the coefficients is multiplied by it.

use num_traits::Signed;

use super::expander::Expander;
use super::expansion::{Expansion, Limit};
use crate::problem::{Formula, Relation};

/// Jury's matrices are dense, so their expansion doubles with each degree.
const MOST_JURY_DEGREE: usize = 8;

impl Expander<'_> {
    /// Liénard and Chipart's form of Hurwitz's conditions for real coefficients, which needs only
    /// every other determinant.
    pub fn hurwitz(&mut self, p: &[Expansion]) -> Result<Formula, Limit> {
        let (degree, lead, mut conditions) = (p.len() - 1, &p[p.len() - 1], Vec::new());
        for coefficient in &p[..degree] {
            conditions.push(self.ring.product(coefficient, lead)?);
        }
        for size in (2..degree).rev().step_by(2) {
            let entry = |at: usize| {
                (degree + at / size).checked_sub(2 * (at % size) + 1).and_then(|k| p.get(k))
            };
            let entries = Vec::from_iter(
                (0..size * size).map(|at| entry(at).cloned().unwrap_or(Expansion::integer(0))),
            );
            let minor = self.ring.determinant(&entries)?;
            conditions.push(if size % 2 == 1 { self.ring.product(&minor, lead)? } else { minor });
        }
        self.each_sign(conditions, Relation::Gt).map(Formula::all)
    }

    /// Jury's conditions by inners (1974), for the disc with this square of the radius. `None` if the
    /// radius is not one term, or the degree does not suit.
    pub fn jury(&mut self, p: &[Expansion], square: &Expansion) -> Result<Option<Formula>, Limit> {
        let degree = p.len() - 1;
        let Some(radius) = square_root(square).filter(|_| (2..=MOST_JURY_DEGREE).contains(&degree))
        else {
            return Ok(None);
        };
        let scaled = |(c, power): (&Expansion, u32)| {
            let scale = self.ring.power(&radius, power)?;
            self.ring.product(c, &scale)
        };
        let p: Vec<Expansion> = p.iter().zip(0..).map(scaled).collect::<Result<_, _>>()?;
        let mut conditions = Vec::new();
        for is_plus in [true, false] {
            let signed = |c: &Expansion| if is_plus { c.clone() } else { c.clone().negated() };
            let term = |(i, c): (usize, &Expansion)| if i % 2 == 1 { signed(c) } else { c.clone() };
            let end = self.ring.sum(p.iter().rev().enumerate().map(term).collect())?;
            conditions.push(self.ring.product(&end, &p[degree])?);
            for size in (1..degree).rev().step_by(2) {
                let entry = |at: usize| {
                    let (row, column) = (at / size, at % size);
                    let high = column.checked_sub(row).map(|k| p[degree - k].clone());
                    let low = (row + column).checked_sub(size - 1).map(|k| signed(&p[k]));
                    self.ring.sum(high.into_iter().chain(low).collect())
                };
                let entries: Vec<Expansion> =
                    (0..size * size).map(entry).collect::<Result<_, _>>()?;
                let inner = self.ring.determinant(&entries)?;
                let is_odd = size % 2 == 1;
                conditions.push(if is_odd {
                    self.ring.product(&inner, &p[degree])?
                } else {
                    inner
                });
            }
        }
        self.each_sign(conditions, Relation::Gt).map(|atoms| Some(Formula::all(atoms)))
    }
}

/// Of a positive value that is the square of one term. Its sign does not matter to a disc.
fn square_root(square: &Expansion) -> Option<Expansion> {
    let [(monomial, numerator)] = &square.terms[..] else { return None };
    let halved = monomial.iter().map(|&(v, power)| (power % 2 == 0).then_some((v, power / 2)));
    let product = numerator * &square.denominator;
    let root = Some(product.abs().sqrt()).filter(|root| root * root == product)?;
    let terms = vec![(halved.collect::<Option<_>>()?, root)];
    Some(Expansion { terms, denominator: square.denominator.clone() })
}

//! Projection for open cells.
//!
//! Over a connected set where no leading coefficient, discriminant or resultant vanishes, the real
//! roots of the polynomials above are simple, finite and distinct, so they keep their number and
//! order. Where only positive roots matter, the constant coefficients keep them from crossing 0.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Arrangement, Axis, discriminant};
use crate::{
    arith::{MPoly, Rat},
    cad::{
        eliminant::{self, Eliminant},
        matrix::is_plainly_positive,
    },
    task::{Context, Flow},
};

/// A set of polynomials that is closed under projection.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Projection {
    pub axes: Vec<Axis>,
    /// By main variable, simplest first. They are irreducible, or square-free at the base.
    pub levels: Vec<Vec<MPoly>>,
}

impl Projection {
    pub fn new(context: &mut Context, arrangement: &Arrangement) -> Flow<Self> {
        Self::with(context, arrangement, false)
    }

    /// Faster for singular curves of high degree, but then only probabilistic.
    pub fn likely(context: &mut Context, arrangement: &Arrangement) -> Flow<Self> {
        Self::with(context, arrangement, true)
    }

    fn with(context: &mut Context, arrangement: &Arrangement, may_guess: bool) -> Flow<Self> {
        let axes = &arrangement.axes;
        let mut levels = vec![BTreeSet::new(); axes.len()];
        insert(&mut levels, axes, &arrangement.polynomials);
        for variable in (1..axes.len()).rev() {
            let level: Vec<&MPoly> = levels[variable].iter().collect();
            let mut wanted = Vec::new();
            let lifted = match may_guess && variable == 1 {
                true => context.each("curve", &level, |c, p| discriminant::factors(c, p))?,
                false => vec![None; level.len()],
            };
            for (i, &p) in level.iter().enumerate().rev() {
                match &lifted[i] {
                    Some(factors) => wanted.extend(factors.iter().cloned().map(Eliminant::Given)),
                    None => wanted.push(Eliminant::Discriminant(p.clone())),
                }
                wanted.push(Eliminant::Given(p.leading_coefficient(variable)));
                if axes[variable].is_squared() {
                    wanted.push(Eliminant::Given(p.coefficient(variable, 0)));
                }
                wanted
                    .extend(level[..i].iter().map(|&q| Eliminant::Resultant(p.clone(), q.clone())));
            }
            let found = eliminant::factors(context, variable, &wanted)?;
            found.iter().for_each(|factors| insert(&mut levels, axes, factors));
        }
        Ok(Self { axes: axes.clone(), levels: levels.into_iter().map(Vec::from_iter).collect() })
    }
}

fn insert(levels: &mut [BTreeSet<MPoly>], axes: &[Axis], polynomials: &[MPoly]) {
    for polynomial in polynomials.iter().filter(|p| !has_no_zero(p, axes)) {
        if let Some(level) = polynomial.main_variable() {
            levels[level].insert(polynomial.clone());
        }
    }
}

/// Whether it is plainly positive wherever samples can lie, which is where all squares are positive.
fn has_no_zero(polynomial: &MPoly, axes: &[Axis]) -> bool {
    let one = Rat::from(1);
    let squares = Vec::from_iter(axes.iter().map(|axis| axis.is_squared().then_some(&one)));
    // With no negative coefficient, no terms cancel when the squares are set to 1.
    polynomial.coefficients().iter().all(|c| c.sign().is_gt())
        && is_plainly_positive(&polynomial.partly_specialised(&squares))
}

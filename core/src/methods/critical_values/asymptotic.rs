//! The values that a polynomial approaches at infinity along polar curves.
//!
//! One polar curve can miss a value, as that of `x + x^2 y` in three variables misses 0. The curves
//! of a flag of generic slices miss none (Jelonek and Tibăr, arXiv:1504.03423). Spurious values move
//! with the flag, so two flags do not share them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    curve::Curve,
    slices::{GENERIC, lightest, on_hyperplane},
};
use crate::{
    Error,
    arith::{Int, MPoly, ModPoly, Prime, UPoly},
    lift,
    random::Random,
    task::Work,
    zerodim::random_linear_form,
};

/// A generic curve fails modulo one prime in many thousands.
const MOST_UNLUCKY_PRIMES: usize = 4;

/// `f` on the equations, which are a complete intersection with finitely many singular points.
#[derive(Serialize, Deserialize)]
pub(crate) struct Asymptotic {
    equations: Vec<MPoly>,
    f: MPoly,
    /// The roots of this may be left out.
    known: UPoly,
}

impl Work for Asymptotic {
    const KIND: &str = "critical.asymptotic";
    /// Square-free, with the values as its roots.
    type Output = UPoly;

    fn run(self, random: &mut Random) -> Result<UPoly, Error> {
        let first = self.flag(random)?;
        let (prime, found) = escapes_of_lucky_prime(&first, random)?;
        if let Some(values) = self.without_lifting(&found, prime) {
            return Ok(values);
        }
        let second = self.flag(random)?;
        let common = escapes(&second, prime).map(|other| other.gcd(&found));
        if common.is_none() {
            escapes_of_lucky_prime(&second, random)?;
        }
        if let Some(values) = common.and_then(|common| self.without_lifting(&common, prime)) {
            return Ok(values);
        }
        let lifted = lift::settled(random, |prime| {
            let (first, second) =
                rayon::join(|| escapes(&first, prime), || escapes(&second, prime));
            let common = first?.gcd(&second?);
            Some(common.descending(common.degree() + 1))
        })?;
        Ok(UPoly::new(lifted.into_iter().rev()).primitive())
    }
}

impl Asymptotic {
    pub fn new(f: MPoly, equations: Vec<MPoly>) -> Self {
        Self { equations, f, known: UPoly::new([Int::from(1)]) }
    }

    pub(super) fn perhaps_without(self, known: &UPoly) -> Self {
        Self { known: known.clone(), ..self }
    }

    /// The values, if no candidate but 0 is new. A spurious value is not 0, which does not move.
    fn without_lifting(&self, candidates: &ModPoly, prime: Prime) -> Option<UPoly> {
        let (new, _) = candidates.div_rem(&candidates.gcd(&ModPoly::image(&self.known, prime)));
        let ones = new.monic().coefficients();
        matches!(ones[..], [1] | [0, 1])
            .then(|| UPoly::new(ones.iter().map(|&c| i64::from(c).into())))
    }

    /// The polar curves of one random flag, without those that are plainly proper.
    fn flag(&self, random: &mut Random) -> Result<Vec<Curve>, Error> {
        let (mut all, mut curves) =
            ([&self.equations[..], std::slice::from_ref(&self.f)].concat(), Vec::new());
        for n in (all.len()..=self.f.variable_count()).rev() {
            curves.extend(Curve::new(&all, n, random)?);
            let offset = MPoly::constant(n, random.within(1..=GENERIC));
            let plane = random_linear_form(n, GENERIC, random) + &offset;
            all = on_hyperplane(&all, &plane, lightest(&all));
        }
        Ok(curves)
    }
}

fn escapes_of_lucky_prime(flag: &[Curve], random: &mut Random) -> Result<(Prime, ModPoly), Error> {
    let mut primes = (0..MOST_UNLUCKY_PRIMES).map(|_| Prime::random(random));
    let found = primes.find_map(|prime| Some((prime, escapes(flag, prime)?)));
    found.ok_or_else(|| Error::failed("a polar curve is not generic; try another seed"))
}

/// Square-free, with the levels over which some curve escapes. `None` for an unlucky prime.
fn escapes(flag: &[Curve], prime: Prime) -> Option<ModPoly> {
    let leads = flag.par_iter().with_max_len(1).map(|curve| curve.leading_coefficient(prime));
    let leads = leads.collect::<Option<Vec<_>>>()?.into_iter();
    Some(leads.fold(ModPoly::new(prime, [1]), |all, lead| (all * &lead).square_free_part()))
}

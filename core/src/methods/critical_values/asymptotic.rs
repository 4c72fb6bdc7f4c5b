//! The values that a polynomial approaches at infinity along polar curves.
//!
//! One polar curve can miss a value, as that of `x + x^2 y` in three variables misses 0. The curves
//! of a flag of generic slices miss none (Jelonek and Tibăr, arXiv:1504.03423). Each is not proper over the
//! poles of a minimal polynomial. Spurious poles move with the flag, so two flags do not share them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{
        Int, MPoly, ModPoly, Prime, UPoly,
        lanes::{LANES, Moduli},
    },
    groebner::{Family, Quotient, Replayer, Trace},
    ideal::{Leads, agreed},
    lift,
    random::{Random, Stream},
    task::Work,
    zerodim::{random_linear_form, wedge},
};

/// The size of the coefficients that stand for generic ones.
const GENERIC: i64 = 1 << 40;

/// `f` on the equations, which are a complete intersection with finitely many singular points.
#[derive(Serialize, Deserialize)]
pub(crate) struct Asymptotic {
    pub equations: Vec<MPoly>,
    pub f: MPoly,
}

impl Work for Asymptotic {
    const KIND: &str = "critical.asymptotic";
    /// Square-free, with the values as its roots.
    type Output = UPoly;

    fn run(self, random: &mut Random) -> Result<UPoly, Error> {
        let first = self.curves(random)?;
        if first.is_empty() {
            return Ok(UPoly::new([Int::from(1)]));
        }
        let second = self.curves(random)?;
        let lifted = lift::settled(random, |prime| {
            let poles = |curves: &[Curve]| {
                curves.iter().try_fold(ModPoly::new(prime, [1]), |all, curve| {
                    Some(all * &curve.poles(prime)?)
                })
            };
            let (first, second) = rayon::join(|| poles(&first), || poles(&second));
            let common = first?.gcd(&second?).square_free_part();
            Some(common.descending(common.degree() + 1))
        })?;
        Ok(UPoly::new(lifted.into_iter().rev()).primitive())
    }
}

impl Asymptotic {
    /// The polar curves of one random flag, without those that are plainly proper.
    fn curves(&self, random: &mut Random) -> Result<Vec<Curve>, Error> {
        let (mut all, mut curves) =
            ([&self.equations[..], std::slice::from_ref(&self.f)].concat(), Vec::new());
        for n in (all.len()..=self.f.variable_count()).rev() {
            curves.extend(Curve::new(&all, n, random)?);
            let offset = MPoly::constant(n, random.within(1..=GENERIC));
            let plane = [random_linear_form(n - 1, GENERIC, random).resized(n) + &offset];
            let one = MPoly::constant(n, 1);
            all =
                all.iter().map(|g| g.substituted(&[n - 1], &plane, &one).resized(n - 1)).collect();
        }
        Ok(curves)
    }
}

/// The minimal polynomial of a linear form on a polar curve, as a function of the level.
struct Curve {
    family: Family,
    trace: Trace,
}

impl Curve {
    /// The last of the polynomials is the function. `None` if the curve is plainly proper.
    fn new(polynomials: &[MPoly], n: usize, random: &mut Random) -> Result<Option<Self>, Error> {
        let mut system: Vec<MPoly> = polynomials.iter().map(|g| g.resized(n + 1)).collect();
        let slopes: Vec<Int> = (1..n).map(|_| random.within(1..=GENERIC).into()).collect();
        let along_plane = |g: &MPoly| {
            let derivative =
                |(i, slope): (usize, &Int)| g.derivative(i) + &g.derivative(n - 1).scaled(slope);
            Vec::from_iter(slopes.iter().enumerate().map(derivative))
        };
        let minors = wedge(n + 1, &Vec::from_iter(system.iter().map(along_plane)));
        let function = system.last_mut().expect("the function is there");
        *function = &*function - &MPoly::variable(n + 1, n);
        system.extend(minors);
        let tops: Vec<MPoly> = system.iter().map(|g| g.leading_form(n)).collect();
        if Leads::of(&tops, n, random)?.bind(n) {
            return Ok(None);
        }
        system.push(random_linear_form(n, GENERIC, random).resized(n + 1));
        let family = Family::new(&system, n);
        let record = |prime: Prime| {
            let level = prime.random_unit(&mut Stream::new(prime.get().into(), "level"));
            let mut polynomials = family.modulo(&Moduli::all(prime)).at(&[level]);
            let form = polynomials.pop()?;
            let mut quotient = Quotient::new(prime, n, &polynomials);
            quotient.dimension()?;
            let (mut form, one) = (quotient.element(&form), quotient.one());
            let powers = quotient.powers(&mut form, one);
            Some(quotient.trace(powers.minimal_polynomial()))
        };
        let trace = agreed(random, record)?;
        let trace =
            trace.ok_or_else(|| Error::failed("a polar curve is not generic; try another seed"))?;
        Ok(Some(Self { family, trace }))
    }

    /// The common denominator of the coefficients. `None` for an unlucky prime.
    fn poles(&self, prime: Prime) -> Option<ModPoly> {
        let (moduli, mut random) = (Moduli::all(prime), Stream::new(prime.get().into(), "levels"));
        let family = self.family.modulo(&moduli);
        let (start, shift) = (prime.random_unit(&mut random), prime.random_unit(&mut random));
        let (mut levels, mut values, mut batches) = (Vec::new(), Vec::new(), 0);
        loop {
            let run = |replayer: &mut Replayer, batch: usize| {
                let at =
                    std::array::from_fn(|lane| prime.add(start, (batch * LANES + lane) as u32));
                let (outputs, lucky) = replayer.run(&moduli, &family.inputs(&[moduli.encode(at)]));
                let lanes = (0..LANES).filter(|lane| lucky >> lane & 1 == 1);
                let value = |(lane, (_, minimal)): (usize, (_, Vec<u32>))| {
                    (at[lane], ModPoly::new(prime, minimal).at(shift))
                };
                Vec::from_iter(lanes.zip(moduli.split(&outputs, lucky)).map(value))
            };
            let more = (batches..=batches + batches / 3).into_par_iter();
            let more: Vec<(u32, u32)> =
                more.map_init(|| Replayer::new(&self.trace), run).flatten_iter().collect();
            if more.is_empty() {
                return None;
            }
            batches += batches / 3 + 1;
            levels.extend(more.iter().map(|pair| pair.0));
            values.extend(more.iter().map(|pair| pair.1));
            if let Some((_, denominator)) = lift::fraction(prime, &levels, &values) {
                return Some(denominator);
            }
        }
    }
}

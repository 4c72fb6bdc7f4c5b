//! The values of a polynomial at its critical points.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{Int, MPoly, UPoly},
    ideal::{Ideal, Leads},
    methods::sample::Variety,
    random::Random,
    task::{Context, Flow, Work},
    zerodim::{self, Locus, random_linear_form},
};

/// The critical values of a real function, but perhaps for 0.
#[derive(Serialize, Deserialize)]
pub(super) enum Critical {
    /// As points on a line. The complex critical points off the zeros are then finitely many.
    Real(Vec<Locus>),
    /// Among the roots, which are the values at the complex critical points off the zeros.
    Complex(UPoly),
}

impl Critical {
    pub fn of(context: &mut Context, f: &MPoly) -> Flow<Self> {
        // Critical points on the zeros do not count, and those of several factors are many. Leaving
        // them out costs a variable, which is wasted if they are few.
        let is_tame = *context.run("tame", || IsTame(f.clone()))?;
        let Values { system, f: wanted, .. } =
            if is_tame { Values::on_circles(f, &[]) } else { Values::off_zeros(f) };
        let ideal = Ideal::new(wanted.variable_count(), system);
        let variety = Variety { ideal, wanted: vec![wanted], divisor: Int::from(1) };
        if let Some(solutions) = variety.solutions(context, "points")? {
            return Ok(Self::Real(solutions.real));
        }
        Ok(Self::Complex(UPoly::clone(&*context.run("values", || Values::off_zeros(f))?)))
    }
}

/// Whether a polynomial has no critical point at infinity, and so finitely many.
#[derive(Serialize, Deserialize)]
pub(super) struct IsTame(MPoly);

impl Work for IsTame {
    const KIND: &str = "critical.tame";
    type Output = bool;

    fn run(self, random: &mut Random) -> Result<bool, Error> {
        let n = self.0.variable_count();
        let tops = Vec::from_iter((0..n).map(|i| self.0.derivative(i).leading_form(n)));
        Ok(Leads::of(&tops, n, random)?.bind(n))
    }
}

/// The polynomial whose roots are the values of `f` on the complex solutions of a system.
#[derive(Serialize, Deserialize)]
pub(super) struct Values {
    pub system: Vec<MPoly>,
    pub f: MPoly,
    /// Only the values on unbounded families count.
    pub unbounded: bool,
}

impl Values {
    /// At all critical points. Each pair is the cosine and the sine of an angle.
    pub fn on_circles(f: &MPoly, pairs: &[(usize, usize)]) -> Self {
        let n = f.variable_count();
        let straight = (0..n).filter(|&i| pairs.iter().all(|&(c, s)| i != c && i != s));
        let turning = |&(c, s): &(usize, usize)| {
            MPoly::variable(n, c) * &f.derivative(s) - &(MPoly::variable(n, s) * &f.derivative(c))
        };
        let mut system = circles(f, pairs);
        system.extend(straight.map(|i| f.derivative(i)).chain(pairs.iter().map(turning)));
        Self { system, f: f.clone(), unbounded: false }
    }

    /// At the critical points where `f` has an inverse, which is one more variable.
    fn off_zeros(f: &MPoly) -> Self {
        let n = f.variable_count();
        let f = f.resized(n + 1);
        let inverse = &f * &MPoly::variable(n + 1, n) - &MPoly::constant(n + 1, 1);
        let system = (0..n).map(|i| f.derivative(i)).chain([inverse]).collect();
        Self { system, f, unbounded: false }
    }
}

impl Work for Values {
    const KIND: &str = "critical.values";
    type Output = UPoly;

    fn run(mut self, random: &mut Random) -> Result<UPoly, Error> {
        if self.unbounded {
            // A generic hyperplane meets the families, and misses the isolated points.
            let n = self.f.variable_count();
            let offset = MPoly::constant(n, random.within(1..=1 << 60));
            self.system.push(random_linear_form(n, 1 << 60, random) + &offset);
        }
        zerodim::values(&self.system, &self.f, random)
    }
}

pub(super) fn circles(f: &MPoly, pairs: &[(usize, usize)]) -> Vec<MPoly> {
    let n = f.variable_count();
    let square = |i: usize| MPoly::variable(n, i).pow(2);
    pairs.iter().map(|&(c, s)| square(c) + &square(s) - &MPoly::constant(n, 1)).collect()
}

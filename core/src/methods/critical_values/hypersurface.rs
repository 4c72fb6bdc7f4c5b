//! Finite systems that meet every real component of some level sets, with no change of coordinates.
//!
//! Take a linear form on a level set. If it has as many complex critical points as a generic form
//! has at a generic level, none has gone to infinity. Then the form is either unbounded both ways on
//! a component, which so meets each of its hyperplanes, or has an extremum there. The same is done
//! within one such hyperplane, and so on down to a line.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::slices::{lightest, on_hyperplane};
use crate::{
    Error,
    arith::{Int, MPoly, Prime, Rat},
    ideal::{Ideal, Recording},
    methods::sample::Variety,
    random::Random,
    task::{Context, Flow, Work},
    zerodim::random_linear_form,
};

/// Small coefficients keep the solutions short, so they are tried first.
const SIZES: [i64; 4] = [3, 7, 20, 200];

/// A form of this size is taken to be generic.
const GENERIC: i64 = 1 << 30;

/// Each level set may have finitely many singular points.
pub(super) fn systems(context: &mut Context, f: &MPoly, levels: &[Rat]) -> Flow<Vec<Variety>> {
    let n = f.variable_count();
    let coordinates = (0..n).map(|i| MPoly::variable(n, i));
    let mut slice =
        Slice { f: f.clone(), coordinates: coordinates.collect(), levels: levels.into() };
    let mut systems = Vec::new();
    for dimension in (1..=n).rev() {
        let (own, next) = &*context.run(&format!("direction/{dimension}"), || slice.clone())?;
        systems.extend_from_slice(own);
        slice = next.clone();
    }
    Ok(systems)
}

/// The function and the coordinates of the whole space, in the variables of an affine subspace.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Slice {
    f: MPoly,
    coordinates: Vec<MPoly>,
    levels: Vec<Rat>,
}

impl Work for Slice {
    const KIND: &str = "critical.direction";
    /// The critical points of a form at each level, and a hyperplane of that form.
    type Output = (Vec<Variety>, Self);

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let (n, variable) = (self.f.variable_count(), lightest(std::slice::from_ref(&self.f)));
        let draw = |size: i64, random: &mut Random| random_linear_form(n, size, random);
        let level = Rat::from(random.within(1..=1 << 60));
        let generic = self.critical(variable, &draw(1 << 60, random), &level);
        // An unlucky prime loses points, so the larger count is the true one.
        let expected = counts(&[generic.clone(), generic], random).into_iter().max().flatten();
        let systems = |slopes: &MPoly| {
            Vec::from_iter(self.levels.iter().map(|level| self.critical(variable, slopes, level)))
        };
        // Where no form has critical points, their number tells nothing.
        let mut sizes = SIZES.iter().filter(|_| expected > Some(0));
        let small = sizes.find_map(|&size| {
            let slopes = draw(size, random);
            let counts = counts(&systems(&slopes), random);
            counts.iter().all(|&count| count == expected).then_some((slopes, size))
        });
        let (slopes, size) = small.unwrap_or_else(|| (draw(GENERIC, random), GENERIC));
        let variety =
            |ideal| Variety { ideal, wanted: self.coordinates.clone(), divisor: Int::from(1) };
        let own = systems(&slopes).into_iter().map(variety).collect();
        let plane = slopes + &MPoly::constant(n, random.within(1..=size));
        let f = on_hyperplane(std::slice::from_ref(&self.f), &plane, variable).remove(0);
        let coordinates = on_hyperplane(&self.coordinates, &plane, variable);
        Ok((own, Self { f, coordinates, levels: self.levels }))
    }
}

impl Slice {
    /// Where the level set is tangent to the hyperplanes on which a variable has these slopes.
    fn critical(&self, variable: usize, slopes: &MPoly, level: &Rat) -> Ideal {
        let (f, n) = (&self.f, self.f.variable_count());
        let along = |i: usize| f.derivative(i) + &(f.derivative(variable) * &slopes.derivative(i));
        let equation =
            f.scaled(level.denominator()) - &MPoly::constant(n, level.numerator().clone());
        Ideal::new(n, (0..n).filter(|&i| i != variable).map(along).chain([equation]))
    }
}

/// The number of solutions of each, modulo a prime of its own. `None` is infinitely many.
fn counts(systems: &[Ideal], random: &mut Random) -> Vec<Option<usize>> {
    let jobs = Vec::from_iter(systems.iter().map(|ideal| (ideal, Prime::random(random))));
    let count = |(ideal, prime): (&Ideal, Prime)| {
        Recording::new(ideal.variables(), ideal.generators(), prime).dimension()
    };
    jobs.into_par_iter().map(count).collect()
}

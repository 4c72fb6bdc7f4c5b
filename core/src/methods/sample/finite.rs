//! The tasks that solve a finite system. A small one takes one task. For a long one, rounds of tasks
//! each replay it modulo some more primes, until those are enough to lift the solutions. The real
//! roots of a polynomial of high degree are shared out too.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::variety::{Solutions, Variety};
use crate::{
    Error,
    arith::{Place, RealRoot, UPoly},
    effort::MILLISECOND,
    lift::{MOST_PRIMES, unsettled},
    random::Random,
    share,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::{
        Beginning, FIRST_SHARES, Images, Locus, Parametrisation, Recipe, Representation, System,
    },
};

/// The effort of one task's primes, or of its roots.
const SHARE: u64 = 5000 * MILLISECOND;

pub(super) fn runners() -> [Runner; 6] {
    [
        runner::<Begin>(),
        runner::<Share>(),
        runner::<Forecast>(),
        runner::<Finish>(),
        runner::<Isolate>(),
        runner::<Locate>(),
    ]
}

/// The solutions of each variety, or `None` for one with infinitely many complex points.
pub(super) fn solve(
    context: &mut Context,
    name: &str,
    varieties: &[Variety],
) -> Flow<Vec<Option<Solutions>>> {
    solve_in_shares(context, name, varieties, SHARE)
}

fn solve_in_shares(
    context: &mut Context,
    name: &str,
    varieties: &[Variety],
    share: u64,
) -> Flow<Vec<Option<Solutions>>> {
    let begin = |i: usize| Begin { variety: varieties[i].clone(), share };
    let begun = context.run_each(name, 0..varieties.len(), begin)?;
    let pairs = Vec::from_iter(varieties.iter().zip(begun));
    context.each(name, &pairs, |context, (variety, begun)| {
        let lifted = match &**begun {
            Begun::Infinite => return Ok(None),
            Begun::Lifted(lifted) => lifted.clone(),
            Begun::Unfinished(recipe, first) => go_on(context, variety, *recipe, first, share)?,
        };
        Ok(Some(match lifted {
            Lifted::Located(solutions) => solutions,
            Lifted::Bare(whole) => located(context, &whole, share)?,
        }))
    })
}

fn go_on(
    context: &mut Context,
    variety: &Variety,
    recipe: Recipe,
    first: &Images,
    share: u64,
) -> Flow<Lifted> {
    let mut shares: Vec<Arc<Images>> = Vec::new();
    loop {
        // Growing by a quarter wastes an eighth of the primes on average.
        let count = shares.len() + ((FIRST_SHARES + shares.len()) / 4).max(2);
        let primes = |_| Share { variety: variety.clone(), recipe };
        shares.extend(context.run_each("primes", shares.len()..count, primes)?);
        let parts = Vec::from_iter(shares.iter().map(|share| &**share).chain([first]));
        let forecast = || Forecast(Images::polynomials(&parts, variety.wanted.len()));
        if *context.run(&format!("forecast/{count}"), forecast)? {
            let finish =
                || Finish { variety: variety.clone(), images: Images::joined(&parts), share };
            if let Some(found) = &*context.run(&format!("lift/{count}"), finish)? {
                return Ok(found.clone());
            }
        }
        if parts.iter().map(|part| part.len().max(1)).sum::<usize>() > MOST_PRIMES {
            return Err(unsettled().into());
        }
    }
}

/// Isolating the roots of Katsura's polynomials, a quarter of which are real, takes about the cube
/// of the degree. A low degree is never shared out, since its polynomial is factored first.
fn root_shares(polynomial: &UPoly, share: u64) -> Vec<share::Share> {
    let degree = Some(polynomial.degree()).filter(|&own| own > Locus::MOST_DEGREE_TO_FACTOR);
    share::Share::of((degree.unwrap_or(0) as f64).powi(3), share as f64).collect()
}

fn located(context: &mut Context, whole: &Arc<Representation>, share: u64) -> Flow<Solutions> {
    let shares = root_shares(&whole.polynomial, share);
    let isolate = |i: usize| Isolate(whole.polynomial.clone(), shares[i]);
    let found = context.run_each("roots", 0..shares.len(), isolate)?;
    let mut places = Vec::from_iter(found.iter().flat_map(|own| own.iter().cloned()));
    let real = if places.iter().any(|place| matches!(place, Place::Exact(_))) {
        context.run("locate", || Locate(Arc::clone(whole), places))?.to_vec()
    } else {
        places.sort_by_cached_key(Place::low);
        Vec::from_iter((!places.is_empty()).then(|| Locus::at_places(Arc::clone(whole), places)))
    };
    Ok(Solutions { count: whole.polynomial.degree(), real })
}

impl Variety {
    fn system(&self) -> System<'_> {
        let (variables, equations) = (self.ideal.variables(), self.ideal.generators());
        System { variables, equations, wanted: &self.wanted }
    }

    fn lifted(
        &self,
        solutions: Parametrisation,
        share: u64,
        random: &mut Random,
    ) -> Result<Lifted, Error> {
        let whole = Representation::new(solutions, &self.divisor);
        if root_shares(&whole.polynomial, share).len() > 1 {
            return Ok(Lifted::Bare(Arc::new(whole)));
        }
        let count = whole.polynomial.degree();
        Ok(Lifted::Located(Solutions { count, real: Locus::all(whole, random)? }))
    }
}

#[derive(Clone, Serialize, Deserialize)]
enum Lifted {
    Located(Solutions),
    /// The real roots are left to other tasks.
    Bare(Arc<Representation>),
}

#[derive(Serialize, Deserialize)]
struct Begin {
    variety: Variety,
    share: u64,
}

#[derive(Serialize, Deserialize)]
enum Begun {
    Infinite,
    Lifted(Lifted),
    Unfinished(Recipe, Images),
}

impl Work for Begin {
    const KIND: &str = "points.solve";
    type Output = Begun;

    fn run(self, random: &mut Random) -> Result<Begun, Error> {
        Ok(match self.variety.system().begin(self.share, random)? {
            Beginning::Infinite => Begun::Infinite,
            Beginning::Solved(solutions) => {
                Begun::Lifted(self.variety.lifted(solutions, self.share, random)?)
            }
            Beginning::Unfinished(recipe, images) => Begun::Unfinished(recipe, images),
        })
    }
}

#[derive(Serialize, Deserialize)]
struct Share {
    variety: Variety,
    recipe: Recipe,
}

impl Work for Share {
    const KIND: &str = "points.primes";
    type Output = Images;

    fn run(self, random: &mut Random) -> Result<Images, Error> {
        Ok(self.variety.system().share(self.recipe, random))
    }
}

/// Whether lifting is worth a try, from a small part of the images.
#[derive(Serialize, Deserialize)]
struct Forecast(Images);

impl Work for Forecast {
    const KIND: &str = "points.forecast";
    type Output = bool;

    fn run(self, _: &mut Random) -> Result<bool, Error> {
        Ok(self.0.are_enough())
    }
}

#[derive(Serialize, Deserialize)]
struct Finish {
    variety: Variety,
    images: Images,
    share: u64,
}

impl Work for Finish {
    const KIND: &str = "points.lift";
    type Output = Option<Lifted>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let solutions = self.images.lift(self.variety.wanted.len());
        solutions.map(|solutions| self.variety.lifted(solutions, self.share, random)).transpose()
    }
}

#[derive(Serialize, Deserialize)]
struct Isolate(UPoly, share::Share);

impl Work for Isolate {
    const KIND: &str = "points.isolate";
    type Output = Vec<Place>;

    fn run(self, _: &mut Random) -> Result<Vec<Place>, Error> {
        Ok(Place::of_real_roots(&self.0, self.1, None))
    }
}

/// Parts the rational points from the others.
#[derive(Serialize, Deserialize)]
struct Locate(Arc<Representation>, Vec<Place>);

impl Work for Locate {
    const KIND: &str = "points.locate";
    type Output = Vec<Locus>;

    fn run(self, random: &mut Random) -> Result<Vec<Locus>, Error> {
        Locus::of_roots(&self.0, &RealRoot::at_places(&self.0.polynomial, self.1), random)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::{
        arith::{MPoly, Rat},
        ideal::Ideal,
        task::Stop,
        testing::{cases, polynomial},
    };

    /// The real points, and how many tasks had this name.
    fn driven(varieties: &[Variety], share: u64, seed: u64, name: &str) -> (Vec<Locus>, usize) {
        let (mut context, mut count) = (Context::new(seed), 0);
        loop {
            match solve_in_shares(&mut context, "finite", varieties, share) {
                Ok(mut found) => return (found.remove(0).unwrap().real, count),
                Err(Stop::Error(error)) => panic!("{error}"),
                Err(Stop::Waiting) => {}
            }
            for task in context.drain().2 {
                count += usize::from(task.key().contains(name));
                context.record(task.key(), task.run_among(runners().into(), None).unwrap().0);
            }
        }
    }

    #[test]
    fn the_roots_of_a_high_degree_are_found_in_shares_with_or_without_rational_ones() {
        for (factor, extra) in [("3*x + 1", -1.0 / 3.0), ("2*x + 1", -0.5)] {
            let text = format!("(x^200 - 2)*(x^2 - 30)*({factor})");
            let varieties = [Variety::new(Ideal::new(1, [polynomial(&text, &["x"])]), 1)];
            let (found, shares) = driven(&varieties, 2_000_000, 0, "roots");
            assert!(shares >= 2);
            let value = |mut site: crate::zerodim::Site| site.balls(50)[0].midpoint().to_f64();
            let mut found = Vec::from_iter(found.iter().flat_map(Locus::sites).map(value));
            found.sort_by(f64::total_cmp);
            let (near, far) = (2_f64.powf(0.005), 30_f64.sqrt());
            assert_eq!(found.len(), 5);
            let expected = [-far, -near, extra, near, far];
            assert!(found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-12), "{found:?}");
        }
    }

    #[test]
    fn planted_points_are_found_when_every_batch_of_primes_is_a_task() {
        // The larger grid has enough points for Wiedemann's algorithm.
        for (mut random, side) in cases("shares", 2).zip([3, 9].into_iter().cycle()) {
            let mut draw = || (0..side).map(|i| (i << 58) + random.within(1..=1 << 57)).collect();
            let (xs, ys): (Vec<i64>, Vec<i64>) = (draw(), draw());
            let vanishing = |variable: usize, values: &[i64]| {
                let factor = |&v: &i64| &MPoly::variable(2, variable) - &MPoly::constant(2, v);
                values.iter().map(factor).fold(MPoly::constant(2, 1), |p, q| p * &q)
            };
            let (p, q) = (vanishing(0, &xs), vanishing(1, &ys));
            let varieties = [Variety::new(Ideal::new(2, [&p + &q, q]), 2)];
            let xs = Vec::from_iter(xs.iter().map(|&x| Rat::from(x)));
            let ys = Vec::from_iter(ys.iter().map(|&y| Rat::from(y)));

            let (found, shares) = driven(&varieties, 1, random.word(), "primes");
            assert!(shares >= 2, "{side}");
            let points = found.iter().flat_map(Locus::sites).map(|site| site.rationals().unwrap());
            let grid = xs.iter().flat_map(|x| ys.iter().map(|y| vec![x.clone(), y.clone()]));
            assert!(points.collect::<HashSet<_>>() == grid.collect::<HashSet<_>>());
        }
    }
}

//! The tasks that solve a finite system. A small one takes one task. For a long one, rounds of tasks
//! each replay it modulo some more primes, until those are enough to lift the solutions.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::variety::{Solutions, Variety};
use crate::{
    Error,
    effort::MILLISECOND,
    lift::{MOST_PRIMES, unsettled},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::{Beginning, FIRST_SHARES, Images, Locus, Parametrisation, Recipe, System},
};

/// The effort of one task's primes. Each task also repeats the recording, which for Katsura's
/// systems costs about as much as one batch of primes.
const SHARE: u64 = 6000 * MILLISECOND;

pub(super) fn runners() -> [Runner; 4] {
    [runner::<Begin>(), runner::<Share>(), runner::<Forecast>(), runner::<Finish>()]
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
    context.each(name, &pairs, |context, (variety, begun)| match &**begun {
        Begun::Infinite => Ok(None),
        Begun::Solved(found) => Ok(Some(found.clone())),
        Begun::Unfinished(recipe, first) => go_on(context, variety, *recipe, first).map(Some),
    })
}

fn go_on(
    context: &mut Context,
    variety: &Variety,
    recipe: Recipe,
    first: &Images,
) -> Flow<Solutions> {
    let mut shares: Vec<Arc<Images>> = Vec::new();
    loop {
        // Growing by a quarter wastes an eighth of the primes on average.
        let count = shares.len() + ((FIRST_SHARES + shares.len()) / 4).max(2);
        let share = |_| Share { variety: variety.clone(), recipe };
        shares.extend(context.run_each("primes", shares.len()..count, share)?);
        let parts = Vec::from_iter(shares.iter().map(|share| &**share).chain([first]));
        let forecast = || Forecast(Images::polynomials(&parts, variety.wanted.len()));
        if *context.run(&format!("forecast/{count}"), forecast)? {
            let finish = || Finish { variety: variety.clone(), images: Images::joined(&parts) };
            if let Some(found) = &*context.run(&format!("lift/{count}"), finish)? {
                return Ok(found.clone());
            }
        }
        if parts.iter().map(|part| part.len().max(1)).sum::<usize>() > MOST_PRIMES {
            return Err(unsettled().into());
        }
    }
}

impl Variety {
    fn system(&self) -> System<'_> {
        let (variables, equations) = (self.ideal.variables(), self.ideal.generators());
        System { variables, equations, wanted: &self.wanted }
    }

    fn located(&self, solutions: Parametrisation, random: &mut Random) -> Result<Solutions, Error> {
        let count = solutions.polynomial.degree();
        Ok(Solutions { count, real: Locus::all(solutions, &self.divisor, random)? })
    }
}

#[derive(Serialize, Deserialize)]
struct Begin {
    variety: Variety,
    share: u64,
}

#[derive(Serialize, Deserialize)]
enum Begun {
    Infinite,
    Solved(Solutions),
    Unfinished(Recipe, Images),
}

impl Work for Begin {
    const KIND: &str = "points.solve";
    type Output = Begun;

    fn run(self, random: &mut Random) -> Result<Begun, Error> {
        Ok(match self.variety.system().begin(self.share, random)? {
            Beginning::Infinite => Begun::Infinite,
            Beginning::Solved(solutions) => Begun::Solved(self.variety.located(solutions, random)?),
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
}

impl Work for Finish {
    const KIND: &str = "points.lift";
    type Output = Option<Solutions>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let solutions = self.images.lift(self.variety.wanted.len());
        solutions.map(|solutions| self.variety.located(solutions, random)).transpose()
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
        testing::cases,
    };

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

            let (mut context, mut shares) = (Context::new(random.word()), 0);
            let found = loop {
                match solve_in_shares(&mut context, "finite", &varieties, 1) {
                    Ok(mut found) => break found.remove(0).unwrap().real,
                    Err(Stop::Error(error)) => panic!("{error}"),
                    Err(Stop::Waiting) => {}
                }
                for task in context.drain().2 {
                    shares += usize::from(task.key().contains("primes"));
                    context.record(task.key(), task.run_among(runners().into(), None).unwrap().0);
                }
            };
            assert!(shares >= 2, "{side}");
            let points = found.iter().flat_map(Locus::sites).map(|site| site.rationals().unwrap());
            let grid = xs.iter().flat_map(|x| ys.iter().map(|y| vec![x.clone(), y.clone()]));
            assert!(points.collect::<HashSet<_>>() == grid.collect::<HashSet<_>>());
        }
    }
}

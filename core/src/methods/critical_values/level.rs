//! Rational points in every component where a polynomial does not vanish (theorem 6).

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Asymptotic;
use crate::{
    Error,
    arith::{Ball, Int, MPoly, Rat, RealRoot, UPoly},
    cad::open::step::thinned,
    ideal::Ideal,
    methods::{polar, sample::Variety},
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::{self, Locus, Site},
};

/// A point in each component between the zeros of the factors, which are not constants.
pub(crate) fn level_points(context: &mut Context, factors: &[MPoly]) -> Flow<Vec<Vec<Rat>>> {
    let used =
        Vec::from_iter(factors.iter().flat_map(MPoly::variables).collect::<BTreeSet<usize>>());
    let own: Vec<MPoly> = factors.iter().map(|p| p.reordered(&used)).collect();
    let n = used.len();
    let f = own.iter().fold(MPoly::constant(n, 1), |product, p| product * p);
    context.begin("critical_values");
    let asymptotic =
        context.run("asymptotic", || Asymptotic { equations: Vec::new(), f: f.clone() });
    let classical = context.run("classical", || Classical(f.clone()));
    let (asymptotic, classical) = (asymptotic?, classical?);
    let levels = context.run("levels", || Levels(classical.to_vec(), (*asymptotic).clone()))?;
    context.report(|| json!({ "levels": levels.each_ref().map(Rat::to_string) }));
    let level = |c: &mut Context, e: &Rat| {
        // A complex critical point may still have this value. Those values are finitely many, and
        // any level nearer to 0 serves as well.
        let (mut e, mut halvings) = (e.clone(), 0);
        loop {
            let equation = f.scaled(e.denominator()) - &MPoly::constant(n, e.numerator().clone());
            let variety = Variety::new(Ideal::new(n, [equation]), n);
            match c.scoped(&halvings.to_string(), |c| polar::points_if_smooth(c, &variety))? {
                Some(loci) => return Ok(loci),
                None => (e, halvings) = (e / &Rat::from(2), halvings + 1),
            }
        }
    };
    let loci = context.each("level", &*levels, level)?.concat();
    if loci.is_empty() {
        // Zeros would have one of the levels beside them, so the whole space is one component.
        return Ok(vec![vec![Rat::default(); factors[0].variable_count()]]);
    }
    context.begin("solve");
    let points = context.run("round", || Round { factors: own, loci })?;
    let placed = |point: &Vec<Rat>| {
        let mut full = vec![Rat::default(); factors[0].variable_count()];
        used.iter().zip(point).for_each(|(&i, x)| full[i] = x.clone());
        full
    };
    Ok(points.iter().map(placed).collect())
}

/// For each critical value of the real function other than 0, a rational between the two.
#[derive(Serialize, Deserialize)]
struct Classical(MPoly);

impl Work for Classical {
    const KIND: &str = "critical.real";
    type Output = Vec<Rat>;

    fn run(self, random: &mut Random) -> Result<Vec<Rat>, Error> {
        let (f, n) = (&self.0, self.0.variable_count());
        let gradient: Vec<MPoly> = (0..n).map(|i| f.derivative(i)).collect();
        // Critical points on the zeros do not count, and those of several factors are many.
        let inverse = f.resized(n + 1) * &MPoly::variable(n + 1, n) - &MPoly::constant(n + 1, 1);
        let outside: Vec<MPoly> =
            gradient.iter().map(|g| g.resized(n + 1)).chain([inverse]).collect();
        for (variables, system) in [(n, &gradient), (n + 1, &outside)] {
            if let Some(found) =
                zerodim::parametrise(variables, system, &[f.resized(variables)], random)?
            {
                let towards_zero = |mut root: RealRoot| {
                    let is_zero = found.sign(0, &mut root).is_eq();
                    let mut tries = (4..).take_while(|_| !is_zero).map(|i| 1_u64 << i);
                    tries.find_map(|bits| {
                        let value = found.approximate(1, &mut root, bits).remove(0);
                        let error = Rat::dyadic(&Int::from(1), 1 - bits as i64);
                        (value.abs() > error).then(|| value / &Rat::from(2))
                    })
                };
                return Ok(found.real_roots().into_par_iter().filter_map(towards_zero).collect());
            }
        }
        Ok(towards_zero(&zerodim::values(&gradient, f, random)?))
    }
}

fn towards_zero(values: &UPoly) -> Vec<Rat> {
    let inner = |mut root: RealRoot| match root.compare(&mut RealRoot::rational(Rat::default())) {
        std::cmp::Ordering::Less => Some(root.high()),
        std::cmp::Ordering::Equal => None,
        std::cmp::Ordering::Greater => Some(root.low()),
    };
    RealRoot::all(values).into_iter().filter_map(inner).collect()
}

/// A negative and a positive level with no critical value between them but 0.
#[derive(Serialize, Deserialize)]
struct Levels(Vec<Rat>, UPoly);

impl Work for Levels {
    const KIND: &str = "critical.levels";
    type Output = [Rat; 2];

    fn run(self, _: &mut Random) -> Result<[Rat; 2], Error> {
        let bounds = [self.0, towards_zero(&self.1)].concat();
        Ok([-1, 1].map(Int::from).map(|side| {
            let own = bounds.iter().filter(|x| x.sign() == side.sign());
            let size = |x: &Rat| x.numerator().bits() as i64 - x.denominator().bits() as i64 - 1;
            Rat::dyadic(&side, own.map(size).min().unwrap_or(0).min(0))
        }))
    }
}

/// Moves each point to a simple rational one, within a box on which no factor vanishes.
#[derive(Serialize, Deserialize)]
struct Round {
    factors: Vec<MPoly>,
    loci: Vec<Locus>,
}

impl Work for Round {
    const KIND: &str = "critical.round";
    type Output = Vec<Vec<Rat>>;

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let rounded = |mut site: Site| {
            let mut widths = std::iter::successors(Some(0), |bits| Some(bits + bits / 2 + 2));
            let found = widths.find_map(|bits: u64| {
                let sides =
                    site.balls(bits + 2).into_iter().map(|x| x.outer_bounds(bits as i64 + 2));
                let sides: Vec<(Rat, Rat)> = sides.collect::<Option<_>>()?;
                let balls: Vec<Ball> =
                    sides.iter().map(|(a, b)| Ball::around(a, b, 2 * bits + 64)).collect();
                let is_clear = |p: &MPoly| Ball::value(p, &balls, 2 * bits + 64).sign().is_some();
                let simplest = sides.iter().map(|(low, high)| Rat::simplest_between(low, high));
                self.factors.iter().all(is_clear).then(|| simplest.collect())
            });
            found.expect("no factor vanishes at the point")
        };
        let sites: Vec<Site> = self.loci.iter().flat_map(Locus::sites).collect();
        Ok(thinned(&self.factors, sites.into_par_iter().map(rounded).collect()))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    vec![runner::<Classical>(), runner::<Levels>(), runner::<Round>()]
}

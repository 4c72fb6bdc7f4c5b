//! Rational points in every component where a polynomial does not vanish (theorem 6).

use std::{cmp::Ordering, collections::BTreeSet};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Asymptotic, classical::Critical, hypersurface};
use crate::{
    Error,
    arith::{Ball, Int, MPoly, Rat, RealRoot, UPoly},
    cad::open::segment::thinned,
    methods::sample::Variety,
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::{Locus, Site},
};

/// A point in each component between the zeros of the factors, which are not constants. With a
/// `side`, only in those where their product has that sign.
pub(crate) fn level_points(
    context: &mut Context,
    factors: &[MPoly],
    side: Option<Ordering>,
) -> Flow<Vec<Vec<Rat>>> {
    let used =
        Vec::from_iter(factors.iter().flat_map(MPoly::variables).collect::<BTreeSet<usize>>());
    let own: Vec<MPoly> = factors.iter().map(|p| p.reordered(&used)).collect();
    let n = used.len();
    let f = own.iter().fold(MPoly::constant(n, 1), |product, p| product * p);
    context.begin("critical_values");
    let classical = context.scoped("classical", |c| Critical::of(c, &f))?;
    context.begin("critical_values");
    let asymptotic = context.run("asymptotic", || {
        let all = Asymptotic::new(f.clone(), Vec::new());
        match &classical {
            Critical::Complex(values) => all.perhaps_without(values),
            Critical::Real(_) => all,
        }
    })?;
    let levels = context.run("levels", || Levels(classical, (*asymptotic).clone()))?;
    context.report(|| json!({ "levels": levels.each_ref().map(Rat::to_string) }));
    context.begin("polar_varieties");
    let wanted = levels.iter().filter(|level| side.is_none_or(|side| level.sign() == side));
    let systems = hypersurface::systems(context, &f, &Vec::from_iter(wanted.cloned()))?;
    context.report(|| json!({ "finite_systems": systems.len(), "smooth": true }));
    let loci = Variety::solve_each(context, &systems)?;
    if loci.is_empty() {
        // Zeros would have a level beside them, so a component that meets none is the whole space.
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

/// For each point on a line other than 0, a rational between the two.
fn points_towards_zero(locus: &Locus, random: &mut Random) -> Result<Vec<Rat>, Error> {
    let (mut sites, value) = (locus.sites(), MPoly::variable(1, 0));
    let signs = locus.signs(&mut sites, &value, random)?;
    let inner = |(mut site, sign): (Site, Ordering)| {
        let mut balls = (6..).take_while(|_| sign.is_ne()).map(|i| site.value(&value, 1 << i));
        let ball = balls.find(|ball| ball.accuracy() > 4)?;
        Some(ball.midpoint() / &Rat::from(2))
    };
    Ok(sites.into_par_iter().zip(signs).filter_map(inner).collect())
}

fn towards_zero(values: &UPoly) -> Vec<Rat> {
    let inner = |mut root: RealRoot| match root.compare(&mut RealRoot::rational(Rat::default())) {
        Ordering::Less => Some(root.high()),
        Ordering::Equal => None,
        Ordering::Greater => Some(root.low()),
    };
    RealRoot::all(values).into_iter().filter_map(inner).collect()
}

/// A negative and a positive level with no critical value between them but 0.
#[derive(Serialize, Deserialize)]
struct Levels(Critical, UPoly);

impl Work for Levels {
    const KIND: &str = "critical.levels";
    type Output = [Rat; 2];

    fn run(self, random: &mut Random) -> Result<[Rat; 2], Error> {
        let mut bounds = towards_zero(&self.1);
        match &self.0 {
            Critical::Complex(values) => bounds.extend(towards_zero(values)),
            Critical::Real(loci) => {
                for locus in loci {
                    bounds.extend(points_towards_zero(locus, random)?);
                }
            }
        }
        Ok([-1, 1].map(Int::from).map(|side| {
            let own = bounds.iter().filter(|x| x.sign() == side.sign());
            let size = |x: &Rat| x.magnitude() - 1;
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
    vec![runner::<hypersurface::Slice>(), runner::<Levels>(), runner::<Round>()]
}

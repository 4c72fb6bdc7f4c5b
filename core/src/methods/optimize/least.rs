//! The least value of a polynomial at finitely many points.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot},
    problem::{Formula, Relation, Var},
    random::Random,
    task::{Context, Flow, Work},
    zerodim::Locus,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Least {
    pub value: RealRoot,
    /// One point.
    pub point: Locus,
}

impl Least {
    /// `f <= level`.
    pub fn at_most(f: &MPoly, level: &Rat, variables: &[Var]) -> Formula {
        let excess = f.scaled(level.denominator())
            - &MPoly::constant(variables.len(), level.numerator().clone());
        Formula::Atom(excess.to_problem(variables), Relation::Le)
    }

    /// A simple rational below the value.
    pub fn below(value: &RealRoot) -> Rat {
        Rat::from(value.low().floor() - &Int::from(1))
    }
}

pub(crate) fn least(context: &mut Context, f: &MPoly, loci: Vec<Locus>) -> Flow<Option<Least>> {
    context.begin("solve");
    Ok(Option::clone(&*context.run("least", || Compare(f.clone(), loci))?))
}

#[derive(Serialize, Deserialize)]
pub(super) struct Compare(MPoly, Vec<Locus>);

impl Work for Compare {
    const KIND: &str = "optimize.least";
    type Output = Option<Least>;

    fn run(self, random: &mut Random) -> Result<Option<Least>, Error> {
        const BITS: u64 = 128;
        let Self(f, mut loci) = self;
        loci.sort_by_key(Locus::degree);
        let points: Vec<Locus> =
            loci.iter().flat_map(|locus| (0..locus.len()).map(|i| locus.only(i))).collect();
        let bounds = |point: &Locus| {
            point.sites()[0].value(&f, BITS).outer_bounds(BITS as i64).expect("finite")
        };
        let bounds: Vec<(Rat, Rat)> = points.par_iter().map(bounds).collect();
        let ceiling = bounds.iter().map(|(_, high)| high).min();
        let mut best: Option<Least> = None;
        for (point, _) in
            points.into_iter().zip(&bounds).filter(|(_, (low, _))| Some(low) <= ceiling)
        {
            let mut value = point.sites()[0].exact_value(&f, random)?;
            if best.as_mut().is_none_or(|best| value.compare(&mut best.value).is_lt()) {
                best = Some(Least { value, point });
            }
        }
        Ok(best)
    }
}

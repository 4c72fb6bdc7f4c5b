//! A short formula for a union of open cells.
//!
//! The signs of the arrangement's own polynomials often suffice. Otherwise the decomposition is
//! built again on the polynomials that really bound the set, as in Brown's simple CAD, and its
//! projection, then separating polynomials, and last `root` atoms are offered to the minimiser.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::{
    Arrangement, Axis, Projection, Sample,
    cells::{Cells, addresses},
};
use crate::{
    Error,
    arith::MPoly,
    cad::{
        formula::{Minimised, minimise},
        resultant,
    },
    problem::{Formula, Var},
    random::Random,
    task::{Context, Flow, Work},
};

/// Rounds of adding separating polynomials before `root` atoms win.
const MOST_ROUNDS: usize = 4;

/// Beyond these, in cells and in units of [`resultant::cost`], a better formula is not worth
/// another decomposition.
const MOST_CELLS: usize = 20_000;
const MOST_PROJECTION_COST: f64 = 2e7;

/// A formula that holds on the cells whose `truth` is set and fails on the others. `samples` are
/// those of the arrangement, and coordinate `i` is called `variables[i]`. The set must not change
/// when a symmetric axis is mirrored.
pub(crate) fn describe(
    arrangement: &Arrangement,
    samples: &[Sample],
    truth: &[bool],
    variables: &[Var],
    random: &mut Random,
) -> Result<Formula, Error> {
    let (walls, parameters) = (arrangement.clone(), variables.to_vec());
    let (samples, truth) = (samples.to_vec(), truth.to_vec());
    Describe { walls, fences: Vec::new(), samples, truth, parameters }.run(random)
}

/// As [`describe`], where whole components between the `fences` have no samples, and the formula
/// may be anything there. The fences are among the walls.
#[derive(Serialize, Deserialize)]
pub(crate) struct Describe {
    pub walls: Arrangement,
    pub fences: Vec<MPoly>,
    pub samples: Vec<Sample>,
    pub truth: Vec<bool>,
    pub parameters: Vec<Var>,
}

impl Work for Describe {
    const KIND: &str = "open.describe";
    type Output = Formula;

    fn run(self, random: &mut Random) -> Result<Formula, Error> {
        let Self { walls, fences, samples, truth, parameters } = self;
        let cells = Cells { axes: walls.axes, samples, truth };
        if let Some(truth) = cells.common_truth() {
            return Ok(Formula::Const(truth));
        }
        let direct = minimise(&cells.truth, &cells.sign_features(&walls.polynomials, &parameters));
        let bounding = cells.bounding(&walls.polynomials).with(&fences);
        if let Some(found) = &direct
            && (found.atoms <= 2 || !is_cheap(&bounding))
        {
            return Ok(found.formula.clone());
        }
        let rebuilt = Context::inline(random, |c| rebuild(c, &cells, bounding, &parameters))?;
        let best = direct.into_iter().chain(rebuilt).min_by_key(|found| found.cost);
        Ok(best.ok_or_else(|| Error::failed("no formula separates the cells"))?.formula)
    }
}

/// A formula in the signs of the polynomials, if they suffice. One sample in each component is
/// enough for this, and they may come in any order.
pub(crate) fn describe_by_signs(
    arrangement: &Arrangement,
    samples: &[Sample],
    truth: &[bool],
    variables: &[Var],
) -> Option<Formula> {
    let cells =
        Cells { axes: arrangement.axes.clone(), samples: samples.to_vec(), truth: truth.to_vec() };
    if let Some(truth) = cells.common_truth() {
        return Some(Formula::Const(truth));
    }
    Some(minimise(truth, &cells.sign_features(&arrangement.polynomials, variables))?.formula)
}

fn rebuild(
    context: &mut Context,
    known: &Cells,
    mut arrangement: Arrangement,
    variables: &[Var],
) -> Flow<Option<Minimised>> {
    let simple = Projection::likely(context, &arrangement)?;
    let mut table = HashMap::new();
    for (address, &truth) in addresses(&simple, &known.samples).into_iter().zip(&known.truth) {
        if *table.entry(address).or_insert(truth) != truth {
            return Err(Error::failed("the verdict changes within a cell").into());
        }
    }
    // Every projection below refines `simple`, so its cells within the fences inherit verdicts.
    let cells_of = |context: &mut Context, projection: &Projection| -> Flow<Cells> {
        let samples = projection.samples(context)?;
        let cells = addresses(&simple, &samples).into_iter().zip(samples);
        let (samples, truth) =
            cells.filter_map(|(address, sample)| Some((sample, *table.get(&address)?))).unzip();
        Ok(Cells { axes: projection.axes.clone(), samples, truth })
    };
    let (mut projection, mut with_roots) = (simple.clone(), None);
    for round in 0..=MOST_ROUNDS {
        let cells = cells_of(context, &projection)?;
        let features = cells.sign_features(&projection.levels.concat(), variables);
        if let Some(plain) = cells.minimise_with_cuts(&features, variables) {
            return Ok(with_roots.into_iter().chain([plain]).min_by_key(|found| found.cost));
        }
        if round == 0 {
            with_roots = describe_by_roots(&simple, variables, |whole| cells_of(context, whole))?;
        }
        arrangement
            .polynomials
            .extend(cells.ambiguous(&projection, &features).into_values().flatten());
        if round == MOST_ROUNDS || cells.samples.len() > MOST_CELLS || !is_cheap(&arrangement) {
            break;
        }
        projection = Projection::likely(context, &arrangement)?;
    }
    Ok(with_roots)
}

/// Offers the roots of ambiguous polynomials until the cells are told apart, as all roots would do.
fn describe_by_roots(
    projection: &Projection,
    variables: &[Var],
    mut cells_of: impl FnMut(&Projection) -> Flow<Cells>,
) -> Flow<Option<Minimised>> {
    let (mut projection, mut rooted) = (projection.clone(), BTreeSet::new());
    loop {
        let cells = cells_of(&projection)?;
        let mut features = cells.sign_features(&projection.levels.concat(), variables);
        features.extend(rooted.iter().flat_map(|p| cells.root_features(p, variables)));
        let known = rooted.len();
        rooted.extend(cells.ambiguous(&projection, &features).into_keys());
        if rooted.len() == known {
            return Ok(cells.minimise_with_cuts(&features, variables));
        }
        // Roots are counted along the whole axis, so both of its halves need cells.
        for level in rooted.iter().filter_map(MPoly::main_variable) {
            if projection.axes[level] == Axis::Symmetric {
                projection.axes[level] = Axis::Even;
            }
        }
    }
}

/// Later projections work on products of what the first one yields, hence the power.
fn is_cheap(arrangement: &Arrangement) -> bool {
    let top = arrangement.axes.len() - 1;
    let upper = arrangement.polynomials.iter().filter(|p| top > 0 && p.degree(top) > 0);
    let cost: f64 = upper.map(|p| resultant::cost(p, p, top)).sum();
    cost.powf(top.max(1) as f64) <= MOST_PROJECTION_COST
}

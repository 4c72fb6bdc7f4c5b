//! The interior of the outer bound, within which alone cells need to be decided.

use serde::{Deserialize, Serialize};

use super::{Instance, Posed, check::Variety, fence::Fence, outer::Outer, restored};
use crate::{
    Error,
    cad::open::{Arrangement, Describe},
    problem::Formula,
    random::Random,
    task::{Context, Work},
};

/// A claim with its boundary, as the input of a task.
#[derive(Serialize, Deserialize)]
pub(super) struct WithBoundary {
    pub instance: Instance,
    pub variety: Variety,
    pub assumption: Formula,
    pub boundary: Arrangement,
}

pub(super) struct Interior {
    /// It is short, has no root atom, and may be anything where the assumption fails.
    pub formula: Formula,
    pub assumed: Fence,
    /// Where the formula and the assumption both hold.
    pub region: Fence,
    /// Those of the region.
    pub walls: Arrangement,
}

impl WithBoundary {
    pub fn new(posed: Posed, boundary: &Arrangement) -> Self {
        Self {
            instance: posed.instance.clone(),
            variety: posed.variety.clone(),
            assumption: posed.assumption.clone(),
            boundary: boundary.clone(),
        }
    }

    /// `None` if its formula needs a root atom.
    pub fn interior(&self, random: &mut Random) -> Result<Option<Interior>, Error> {
        let Self { instance, variety, assumption, boundary: Arrangement { axes, .. } } = self;
        let fence = |formula: &Formula| Fence::new(formula, &instance.parameters, axes);
        let outer = Outer { instance: instance.clone(), variety: variety.clone(), exact: false };
        let bound = outer.run(random)?;
        if bound.has_root_atom() {
            return Ok(None);
        }
        let (bound, assumed) = (fence(&bound), fence(assumption));
        let fences = Arrangement::new(axes, assumed.walls.clone());
        let cut = fences.with(&bound.walls);
        let order = cut.best_order();
        let walls = cut.reordered(&order);
        let mut samples = Context::inline(random, |context| walls.samples(context))?;
        samples.retain(|sample| assumed.contains(&restored(sample, &order)));
        let describe = Describe {
            walls,
            fences: fences.reordered(&order).polynomials,
            truth: samples.iter().map(|y| bound.contains(&restored(y, &order))).collect(),
            samples,
            parameters: order.iter().map(|&i| instance.parameters[i]).collect(),
        };
        let formula = describe.run(random)?;
        if formula.has_root_atom() {
            return Ok(None);
        }
        let region = fence(&Formula::all([formula.clone(), assumption.clone()]));
        let walls = Arrangement::new(axes, region.walls.clone());
        Ok(Some(Interior { formula, assumed, region, walls }))
    }
}

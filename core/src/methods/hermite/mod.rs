//! One-block quantifier elimination and real root classification by parametric Hermite matrices
//! (Le and Safey El Din 2021, section 4).
//!
//! Input: `exists X: F(X, Y) = 0`, or `classify X: F(X, Y) = 0 and G(X, Y) > 0`.
//! Output: formulas in `Y` that are right outside a set of measure zero.

mod block;
pub(crate) mod classify;
mod determinantal;
mod matrix;
mod oracle;
mod polar;
mod regions;
mod system;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    arith::MPoly,
    cad::open::{Arrangement, Sample},
    problem::Formula,
    syntax,
    task::{Context, Flow, Runner, runner},
};
pub(crate) use block::{Eliminated, solve};
use determinantal::Write;
use matrix::Matrix;
use polar::{Reduce, Reduction};
use regions::{Describe, Walls};
pub(crate) use system::System;

const STAGES: [&str; 4] = ["check", "matrices", "sample_points", "formula"];

/// Where in the parameters something holds.
pub(crate) enum Description {
    Short(Formula),
    /// Text in `let` and `det`, which is too long to expand.
    Determinantal(String),
}

/// Algorithm 1. `negated` asks for the complement, which a `forall` is.
fn eliminate(
    context: &mut Context,
    names: &[String],
    system: &System,
    negated: bool,
) -> Flow<Description> {
    context.announce(&STAGES);
    context.begin("check");
    let reduction = context.run("reduce", || Reduce(system.clone()))?;
    context.report(|| reduction.report());
    let finite = match &*reduction {
        Reduction::Always => return Ok(Description::Short(Formula::Const(!negated))),
        Reduction::Never => return Ok(Description::Short(Formula::Const(negated))),
        Reduction::Finite(systems) => systems,
    };
    let matrices = matrices(context, finite.iter().map(|part| (part, part.one())))?;
    // Without parameters the matrices are numbers, and the answer must be a truth value.
    let Some(cells) = cells(context, &matrices, !system.has_parameters())? else {
        context.begin("formula");
        let names: Vec<String> = names.to_vec();
        let text = context.run("write", || Write {
            matrices,
            names,
            parameters: system.parameters.clone(),
            negated,
        })?;
        context.report(|| json!({ "determinantal": true, "bytes": text.len() }));
        return Ok(Description::Determinantal(String::clone(&text)));
    };
    context.begin("formula");
    let formula = context.run("describe", || Describe {
        cells,
        matrices,
        parameters: system.parameters.clone(),
        negated,
    })?;
    context.report(|| json!({ "formula": syntax::print(&formula, names) }));
    Ok(Description::Short(Formula::clone(&formula)))
}

fn matrices<'a>(
    context: &mut Context,
    wanted: impl Iterator<Item = (&'a System, MPoly)>,
) -> Flow<Vec<Matrix>> {
    context.begin("matrices");
    let matrices = context.each("", &Vec::from_iter(wanted), |context, (system, weight)| {
        Matrix::interpolate(context, system, weight.clone())
    })?;
    context
        .report(|| json!({ "matrices": matrices.iter().map(Matrix::report).collect::<Vec<_>>() }));
    Ok(matrices)
}

/// The walls across which a signature may change, and a point in each open cell between them.
#[derive(Serialize, Deserialize)]
struct Cells {
    walls: Arrangement,
    samples: Vec<Sample>,
}

/// `None` if that would take long, unless they are `demanded`.
fn cells(context: &mut Context, matrices: &[Matrix], demanded: bool) -> Flow<Option<Cells>> {
    context.begin("sample_points");
    if !demanded && !matrices.iter().all(Matrix::is_small) {
        return Ok(None);
    }
    let walls = context.run("walls", || Walls(matrices.to_vec()))?;
    if !demanded && !regions::are_few(&walls) {
        return Ok(None);
    }
    let samples = walls.samples(context)?;
    context.report(|| json!({ "walls": walls.polynomials.len(), "count": samples.len() }));
    Ok(Some(Cells { walls: (*walls).clone(), samples }))
}

pub(super) fn runners() -> Vec<Runner> {
    let own = [
        runner::<Reduce>(),
        runner::<Walls>(),
        runner::<Describe>(),
        runner::<determinantal::Counts>(),
        runner::<Write>(),
    ];
    own.into_iter().chain(matrix::runners()).chain(classify::runners()).collect()
}

//! What each stage shows to users.

use serde_json::{Map, Value, json};

use super::{Instance, boundary::Degrees, check::Variety, decision::Verdict};
use crate::{
    cad::open::{Arrangement, Axis, Sample},
    problem::{Formula, Var},
    syntax,
    task::Context,
};

/// Longer lists are cut, and say how much they leave out.
const MOST_POINTS: usize = 20_000;

/// A claim that only serves another has no names, and shows nothing.
pub(super) fn publish(
    context: &mut Context,
    names: Option<&[String]>,
    output: impl FnOnce(&[String]) -> Value,
) {
    if let Some(names) = names {
        context.report(|| output(names));
    }
}

pub(super) fn check(variety: &Variety) -> Value {
    json!({
        "smooth": true,
        "compact": true,
        "coordinate_bound": variety.radius.to_string(),
        "empty": variety.is_empty,
    })
}

pub(super) fn groebner(degrees: Option<&Degrees>, instance: &Instance, names: &[String]) -> Value {
    let Some(degrees) = degrees else { return json!({ "needed": false }) };
    json!({
        "needed": true,
        "critical_points": degrees.critical_points,
        "nonzero_critical_values": degrees.nonzero_values,
        "squared_parameters": named(instance, names, |i| degrees.squared[i]),
        "points_on_a_line": degrees.line.points,
        "boundary_degree": degrees.boundary_degree(),
    })
}

pub(super) fn projection(boundary: &Arrangement, instance: &Instance, names: &[String]) -> Value {
    let polynomials = boundary.polynomials.iter().map(|p| {
        let p = Arrangement::in_coordinates(&boundary.axes, p);
        json!({
            "polynomial": syntax::print_polynomial(&p.to_problem(&instance.parameters), names),
            "degree": p.total_degree(),
            "terms": p.coefficients().len(),
        })
    });
    json!({ "boundary": polynomials.collect::<Vec<Value>>() })
}

pub(super) fn sample_points(
    samples: &[Sample],
    boundary: &Arrangement,
    instance: &Instance,
    names: &[String],
) -> Value {
    let mut report =
        listing(samples.iter().map(|sample| point(&instance.parameters, sample, names)));
    report["symmetric_in"] = named(instance, names, |i| boundary.axes[i] == Axis::Symmetric);
    report
}

pub(super) fn decision(
    samples: &[Sample],
    verdicts: &[Verdict],
    instance: &Instance,
    names: &[String],
) -> Value {
    listing(samples.iter().zip(verdicts).map(|(sample, verdict)| {
        let mut entry = json!({
            "point": point(&instance.parameters, sample, names),
            "truth": verdict.holds != instance.negated,
        });
        if let Some(witness) = &verdict.witness {
            entry["witness"] = point(&instance.unknowns, witness, names);
        }
        if let Some(other) = verdict.same_as {
            entry["same_component_as"] = other.into();
        }
        entry
    }))
}

pub(super) fn formula(formula: &Formula, names: &[String]) -> Value {
    json!({ "formula": syntax::print(formula, names) })
}

fn listing(points: impl ExactSizeIterator<Item = Value>) -> Value {
    let count = points.len();
    let points: Vec<Value> = points.take(MOST_POINTS).collect();
    json!({ "count": count, "omitted": count - points.len(), "points": points })
}

fn point(variables: &[Var], values: &[impl ToString], names: &[String]) -> Value {
    let entries =
        variables.iter().zip(values).map(|(&v, x)| (names[v].clone(), x.to_string().into()));
    entries.collect::<Map<String, Value>>().into()
}

fn named(instance: &Instance, names: &[String], chosen: impl Fn(usize) -> bool) -> Value {
    let parameters = instance.parameters.iter().enumerate();
    parameters.filter(|&(i, _)| chosen(i)).map(|(_, &v)| names[v].clone()).collect()
}

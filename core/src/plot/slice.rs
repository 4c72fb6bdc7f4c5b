//! Which parameters are the axes of a picture, and which values the others get.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;

use super::{
    Plot,
    figure::{Label, UNASSUMED, is_held},
};
use crate::{
    Error,
    arith::MPoly,
    cad::open::{Arrangement, Axis, step},
    effort::{self, MILLISECOND},
    problem::{Command, Formula, Var},
    random::Stream,
    syntax::{self, other_angle_part},
    task::Context,
};

/// Longer formulas, and slices that are dearer to find, leave the usual values as they are.
const MOST_BYTES: usize = 20_000;
const MOST_EFFORT: u64 = 1000 * MILLISECOND;

type Values = BTreeMap<String, BigRational>;

/// What is drawn.
pub(super) struct Subject<'a> {
    parameters: &'a [String],
    pub formulas: Vec<&'a str>,
    /// With what the cosines and sines among the parameters satisfy, since the formulas may be
    /// anything off their circles.
    pub assumption: Option<String>,
    /// The cosines and sines that no formula has, once there is a formula.
    idle: Vec<&'a String>,
}

impl<'a> Subject<'a> {
    pub fn new(parameters: &'a [String], formulas: Vec<&'a str>, stated: Option<&str>) -> Self {
        let is_used = |name: &str| {
            formulas.is_empty() || formulas.iter().chain(&stated).any(|text| text.contains(name))
        };
        let (mut idle, mut assumption) = (Vec::new(), stated.map(str::to_owned));
        for name in parameters {
            let Some(other) = other_angle_part(name) else { continue };
            let fact = match (is_used(name), is_used(&other)) {
                (false, _) => {
                    idle.push(name);
                    continue;
                }
                (true, false) => format!("{name}^2 <= 1"),
                (true, true) => format!("{name}^2 + {other}^2 = 1"),
            };
            let text = assumption.as_deref().unwrap_or("true");
            let (definitions, known) = text.split_at(text.rfind(';').map_or(0, |at| at + 1));
            assumption = Some(format!("{definitions}({known}) and {fact}"));
        }
        Self { parameters, formulas, assumption, idle }
    }

    /// Values for the parameters `open`, which `values` has too, at which the most formulas hold
    /// somewhere. `None` if one does so already, or if none ever does.
    fn better(&self, axes: &[String], values: &Values, open: &[&String]) -> Option<Values> {
        let fixed = values.keys().filter(|name| !open.contains(name));
        let names = Vec::from_iter(open.iter().copied().chain(axes).chain(fixed));
        let read = |text: &&str| {
            let problem = syntax::expand_formula(text).ok()?;
            let Command::Formula(formula) = &problem.command else { return None };
            let place = |&v: &Var| names.iter().position(|name| **name == problem.names[v]);
            let free = problem.free.iter().map(place).collect::<Option<Vec<Var>>>()?;
            let renamed = formula.renamed(&|v| free.get(v).copied().unwrap_or(names.len() + v));
            formula.is_quantifier_free().then_some(renamed)
        };
        let assumption = self.assumption.as_deref().unwrap_or("true");
        let texts = [&[assumption], &self.formulas[..]].concat();
        let is_long = texts.iter().map(|text| text.len()).sum::<usize>() > MOST_BYTES;
        if open.is_empty() || is_long || texts.iter().any(|text| text.contains("det(")) {
            return None;
        }
        let formulas = texts.iter().map(read).collect::<Option<Vec<_>>>()?;
        let cells_from = |first: usize| {
            let varied = Vec::from_iter(first..open.len() + axes.len());
            let others = (0..names.len()).filter(|v| !varied.contains(v));
            let (others, at): (Vec<Var>, Vec<_>) =
                others.map(|v| (v, values[names[v]].clone())).unzip();
            cells(&Vec::from_iter(formulas.iter().map(|f| f.specialize(&others, &at))), &varied)
        };
        if cells_from(open.len())?.iter().any(|cell| is_held(cell.1)) {
            return None;
        }
        let mut slices: BTreeMap<Vec<BigRational>, BTreeSet<Label>> = BTreeMap::new();
        for (sample, label) in cells_from(0)?.into_iter().filter(|cell| cell.1 != Some(UNASSUMED)) {
            slices.entry(sample[..open.len()].to_vec()).or_default().insert(label);
        }
        slices.retain(|_, labels| labels.iter().copied().any(is_held));
        let bits = |at: &[BigRational]| {
            at.iter().map(|x| x.numer().bits() + x.denom().bits()).sum::<u64>()
        };
        let (best, _) = slices
            .into_iter()
            .max_by_key(|(at, labels)| (labels.len(), std::cmp::Reverse(bits(at))))?;
        Some(open.iter().copied().cloned().zip(best).collect())
    }
}

/// A point of each open cell, with the first of the later formulas that holds there. The first
/// formula is the assumption. Points that agree in their first coordinates meet every cell above
/// those, but a root atom can change its truth within a cell.
fn cells(formulas: &[Formula], variables: &[Var]) -> Option<Vec<(Vec<BigRational>, Label)>> {
    let wall = |atom: &Formula| match atom {
        Formula::Root { value, polynomial, variable, .. } => {
            MPoly::from_problem(&polynomial.substitute(*variable, value), variables)
        }
        Formula::Atom(polynomial, _) => MPoly::from_problem(polynomial, variables),
        _ => unreachable!("not an atom"),
    };
    let decompose = |context: &mut Context| {
        let walls = Vec::from_iter(formulas.iter().flat_map(Formula::atoms).map(wall));
        let polynomials = step::factors(context, &walls)?;
        let samples = Arrangement { axes: vec![Axis::Plain; variables.len()], polynomials }
            .samples(context)?;
        let mut cells = Vec::new();
        for sample in samples {
            let point = Vec::from_iter(sample.iter().map(BigRational::from));
            let truths =
                formulas.iter().map(|formula| formula.holds_at_rationals(variables, &point));
            let truths = truths.collect::<Result<Vec<bool>, Error>>()?;
            cells.push((
                point,
                if truths[0] {
                    truths[1..].iter().position(|&holds| holds)
                } else {
                    Some(UNASSUMED)
                },
            ));
        }
        Ok(cells)
    };
    let run = || Context::inline(&mut Stream::new(0, "plot").for_proved_result(), decompose);
    effort::alone(|| effort::within(MOST_EFFORT, run)).ok()?.ok()
}

pub(super) struct Slice {
    pub axes: Vec<String>,
    /// For every other parameter.
    pub values: Values,
}

impl Slice {
    /// Parameters to which the plot gives no value take the `usual` ones.
    pub fn of(
        plot: &Plot,
        subject: &Subject,
        usual: &BTreeMap<String, String>,
    ) -> Result<Self, Error> {
        let axes = axes(plot, subject)?;
        let (mut values, mut open) = (Values::new(), Vec::new());
        for name in subject.parameters.iter().filter(|name| !axes.contains(name)) {
            let text = match (plot.values.get(name).or(usual.get(name)), other_angle_part(name)) {
                (Some(text), _) => text,
                (None, Some(_)) if name.starts_with("cos") => "3/5",
                (None, Some(_)) => "4/5",
                (None, None) => {
                    open.push(name);
                    "1/2"
                }
            };
            values.insert(name.clone(), syntax::rational(name, text)?);
        }
        values.extend(subject.better(&axes, &values, &open).unwrap_or_default());
        Ok(Self { axes, values })
    }

    pub fn captions(&self, subject: &Subject) -> Vec<String> {
        let shown = self.values.iter().filter(|(name, _)| !subject.idle.contains(name));
        shown.map(|(name, value)| format!("{name} = {value}")).collect()
    }
}

fn axes(plot: &Plot, Subject { parameters, idle, .. }: &Subject) -> Result<Vec<String>, Error> {
    let mut named = plot.axes.iter().chain(plot.values.keys());
    if let Some(unknown) = named.find(|name| !parameters.contains(name)) {
        let known = parameters.join(", ");
        return Err(Error::refused(format!(
            "{unknown:?} is not among the parameters, which are {known}"
        )));
    }
    let mut unfixed =
        Vec::from_iter(parameters.iter().filter(|name| !plot.values.contains_key(*name)));
    if unfixed.iter().any(|name| !idle.contains(name)) {
        unfixed.retain(|name| !idle.contains(name));
    }
    let axes = if plot.axes.is_empty() {
        unfixed.into_iter().take(2).cloned().collect()
    } else {
        plot.axes.clone()
    };
    let is_distinct = matches!(&axes[..], [_]) || matches!(&axes[..], [x, y] if x != y);
    if !is_distinct || axes.iter().any(|name| plot.values.contains_key(name)) {
        return Err(Error::refused(
            "a plot needs one or two different parameters as axes, which are given no value",
        ));
    }
    Ok(axes)
}

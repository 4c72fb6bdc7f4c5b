//! Affine coordinates for the parameters in which the boundary is sparse.
//!
//! The cost of a decomposition depends on the coordinates, and its answer does not. Where a boundary
//! meets infinity in a rational hyperplane, taking that as an axis lowers its degree along the
//! others. If it has a centre or mirrors, the same choice brings them to light.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{
    Instance, Posed,
    polynomials::{compared, without_content},
};
use crate::{
    Error,
    arith::{Int, MPoly},
    cad::open::{Arrangement, Axis},
    problem::{Formula, Var},
    random::Random,
    syntax,
    task::{Context, Flow, Work},
};

/// A boundary with fewer terms is decomposed in well under a second as it stands.
const LEAST_TERMS: usize = 100;

pub(super) fn is_promising(boundary: &Arrangement) -> bool {
    boundary.axes.iter().all(|axis| !axis.is_squared())
        && terms(&boundary.polynomials) >= LEAST_TERMS
}

/// Solves in coordinates that make these polynomials sparser, whose axes must be plain. `None` if
/// there are none, or if the answer has a root atom, which needs an axis of its own.
pub(super) fn solve(
    context: &mut Context,
    posed: Posed,
    dense: &Arrangement,
    solve: impl FnOnce(&mut Context, Posed, &Arrangement) -> Flow<Formula>,
) -> Flow<Option<Formula>> {
    let d = dense.axes.len();
    let found = context.run("straighten", || {
        Straighten(Frame {
            instance: posed.instance.clone(),
            assumption: posed.assumption.clone(),
            boundary: dense.clone(),
            coordinates: (0..d).map(|i| MPoly::variable(d, i)).collect(),
        })
    })?;
    let Some(frame) = &*found else { return Ok(None) };
    let Frame { instance, assumption, boundary, coordinates } = frame;
    let names = posed.names.map(|names| frame.names(names));
    let straight = Posed { names: names.as_deref(), instance, assumption, ..posed };
    let formula = solve(context, straight, boundary)?;
    let (all, one) = (Vec::from_iter(0..d), MPoly::constant(d, 1));
    let restored = |p: &MPoly| p.substituted(&all, coordinates, &one);
    Ok((!formula.has_root_atom()).then(|| rewritten(&formula, &instance.parameters, &restored)))
}

/// A claim and its boundary in new coordinates, which take over the variables of the old.
#[derive(Serialize, Deserialize)]
pub(super) struct Frame {
    instance: Instance,
    assumption: Formula,
    boundary: Arrangement,
    /// Each new coordinate in the old ones.
    coordinates: Vec<MPoly>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Straighten(Frame);

impl Work for Straighten {
    const KIND: &str = "vqe.straighten";
    /// `None` unless the boundary loses a third of its terms.
    type Output = Option<Frame>;

    fn run(self, _: &mut Random) -> Result<Option<Frame>, Error> {
        let Self(mut frame) = self;
        let (d, before) = (frame.boundary.axes.len(), terms(&frame.boundary.polynomials));
        let mut free: BTreeSet<usize> = (0..d).collect();
        while let Some((variable, form)) = frame.direction(&free) {
            frame = frame.changed(variable, &form);
            free.remove(&variable);
        }
        for variable in 0..d {
            let centred = frame.centre(variable).map(|form| frame.changed(variable, &form));
            frame = centred
                .filter(|new| terms(&new.boundary.polynomials) < terms(&frame.boundary.polynomials))
                .unwrap_or(frame);
        }
        if 3 * terms(&frame.boundary.polynomials) > 2 * before {
            return Ok(None);
        }
        (0..d).for_each(|variable| frame.square_if_even(variable));
        Ok(Some(frame))
    }
}

impl Frame {
    /// The most frequent linear factor of the leading forms that has a free variable, and that.
    fn direction(&self, free: &BTreeSet<usize>) -> Option<(usize, MPoly)> {
        let mut counts: BTreeMap<MPoly, usize> = BTreeMap::new();
        for (factor, count) in self
            .boundary
            .polynomials
            .iter()
            .flat_map(|p| p.leading_form(p.variable_count()).factors())
        {
            *counts.entry(factor).or_default() += count;
        }
        let linear = counts.into_iter().filter(|(factor, _)| factor.total_degree() == 1);
        let usable = linear.filter_map(|(form, count)| {
            let variable = form.variables().find(|v| free.contains(v))?;
            Some((count, variable, form))
        });
        usable.max_by_key(|&(count, ..)| count).map(|(_, variable, form)| (variable, form))
    }

    /// The shift that removes the term below a leading one of the largest polynomial.
    fn centre(&self, variable: usize) -> Option<MPoly> {
        let largest = self.boundary.polynomials.iter().max()?;
        let (d, top) = (largest.variable_count(), largest.leading_form(largest.variable_count()));
        let (mut exponents, lead) = top.terms().find(|(exponents, _)| exponents[variable] > 0)?;
        let slope = lead * &Int::from(i64::from(exponents[variable]));
        exponents[variable] -= 1;
        let (_, below) = largest.terms().find(|(own, _)| *own == exponents)?;
        Some(
            (MPoly::variable(d, variable).scaled(&slope) + &MPoly::constant(d, below.clone()))
                .primitive(),
        )
    }

    /// With a multiple of `form` as the coordinate in place of `variable`. It gets no content in the
    /// first coordinates, since that would lengthen every coefficient by its powers.
    fn changed(&self, variable: usize, form: &MPoly) -> Self {
        let (d, slope) = (form.variable_count(), form.coefficient(variable, 1));
        let whole =
            form.substituted(&Vec::from_iter(0..d), &self.coordinates, &MPoly::constant(d, 1));
        let mut coordinates = self.coordinates.clone();
        coordinates[variable] = without_content(&whole);
        let new = MPoly::variable(d, variable) * &whole.exactly_divided(&coordinates[variable]);
        // A positive denominator keeps the sign of f.
        let sign = Int::from(slope.coefficients()[0].sign() as i64);
        let old = (new - &form.coefficient(variable, 0)).scaled(&sign);
        let changed = |p: &MPoly| {
            let places = Vec::from_iter(p.variable_count() - d..p.variable_count());
            let [old, slope] =
                [&old, &slope.scaled(&sign)].map(|own| own.placed(p.variable_count(), &places));
            p.substituted(&[places[variable]], &[old], &slope)
        };
        let polynomials =
            self.boundary.polynomials.iter().map(|p| changed(p).primitive()).collect();
        let f = without_content(&changed(&self.instance.f));
        Self {
            instance: Instance { f, ..self.instance.clone() },
            assumption: rewritten(&self.assumption, &self.instance.parameters, &changed),
            boundary: Arrangement { axes: self.boundary.axes.clone(), polynomials },
            coordinates,
        }
    }

    fn square_if_even(&mut self, variable: usize) {
        let (polynomials, d) = (&self.boundary.polynomials, self.boundary.axes.len());
        let mirrored = |p: &MPoly| {
            p.substituted(&[variable], &[-&MPoly::variable(d, variable)], &MPoly::constant(d, 1))
        };
        if polynomials.iter().any(|p| !polynomials.contains(&mirrored(p).primitive())) {
            return;
        }
        let halved = |mut exponents: Vec<u32>| {
            exponents[variable] /= 2;
            exponents
        };
        let even =
            polynomials.iter().map(|p| if mirrored(p) == *p { p.clone() } else { mirrored(p) * p });
        let squared: BTreeSet<MPoly> =
            even.map(|p| p.map_exponents(d, halved).primitive()).collect();
        self.boundary.polynomials = squared.into_iter().collect();
        self.boundary.axes[variable] =
            if self.instance.is_symmetric_in(variable) { Axis::Symmetric } else { Axis::Even };
    }

    /// The names, with each parameter called by its new coordinate.
    fn names(&self, names: &[String]) -> Vec<String> {
        let (mut renamed, parameters) = (names.to_vec(), &self.instance.parameters);
        for (&parameter, coordinate) in parameters.iter().zip(&self.coordinates) {
            renamed[parameter] = format!(
                "({})",
                syntax::print_polynomial(&coordinate.to_problem(parameters), names)
            );
        }
        renamed
    }
}

/// With each polynomial changed. There must be no root atom.
fn rewritten(formula: &Formula, parameters: &[Var], change: &impl Fn(&MPoly) -> MPoly) -> Formula {
    match formula {
        Formula::Atom(p, relation) => {
            compared(&change(&MPoly::from_problem(p, parameters)), *relation, parameters)
        }
        _ => formula.map_parts(|part| rewritten(part, parameters, change)),
    }
}

fn terms(polynomials: &[MPoly]) -> usize {
    polynomials.iter().map(|p| p.coefficients().len()).sum()
}

//! Affine coordinates for the parameters in which the boundary is sparse.
//!
//! The cost of a decomposition depends on the coordinates, and its answer does not. Where a boundary
//! meets infinity in a rational hyperplane, taking that as an axis lowers its degree along the
//! others. If it has a centre or mirrors, the same choice brings them to light.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Instance, germ::without_content};
use crate::{
    Error,
    arith::{Int, MPoly},
    cad::open::{Arrangement, Axis},
    problem::{Formula, Polynomial},
    random::Random,
    syntax,
    task::Work,
};

/// A boundary with fewer terms is decomposed in well under a second as it stands.
const LEAST_TERMS: usize = 100;

/// An instance and its boundary in new coordinates, which take over the variables of the old.
#[derive(Serialize, Deserialize)]
pub(super) struct Frame {
    pub instance: Instance,
    pub boundary: Arrangement,
    /// Each new coordinate in the old ones.
    coordinates: Vec<MPoly>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Straighten(pub Instance, pub Arrangement);

impl Straighten {
    pub fn is_promising(boundary: &Arrangement) -> bool {
        boundary.axes.iter().all(|axis| !axis.is_squared())
            && terms(&boundary.polynomials) >= LEAST_TERMS
    }
}

impl Work for Straighten {
    const KIND: &str = "vqe.straighten";
    /// `None` unless the boundary loses a third of its terms.
    type Output = Option<Frame>;

    fn run(self, _: &mut Random) -> Result<Option<Frame>, Error> {
        let Self(instance, boundary) = self;
        let (d, before) = (boundary.axes.len(), terms(&boundary.polynomials));
        let mut frame = Frame {
            instance,
            boundary,
            coordinates: (0..d).map(|i| MPoly::variable(d, i)).collect(),
        };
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

    /// With `form` as the coordinate in place of `variable`.
    fn changed(&self, variable: usize, form: &MPoly) -> Self {
        let (d, slope) = (form.variable_count(), form.coefficient(variable, 1));
        // A positive denominator keeps the sign of f.
        let sign = Int::from(slope.coefficients()[0].sign() as i64);
        let old = (MPoly::variable(d, variable) - &form.coefficient(variable, 0)).scaled(&sign);
        let changed = |p: &MPoly| {
            let places = Vec::from_iter(p.variable_count() - d..p.variable_count());
            let [old, slope] =
                [&old, &slope.scaled(&sign)].map(|own| own.placed(p.variable_count(), &places));
            p.substituted(&[places[variable]], &[old], &slope)
        };
        let mut coordinates = self.coordinates.clone();
        coordinates[variable] =
            form.substituted(&Vec::from_iter(0..d), &self.coordinates, &MPoly::constant(d, 1));
        let polynomials =
            self.boundary.polynomials.iter().map(|p| changed(p).primitive()).collect();
        let f = without_content(&changed(&self.instance.f));
        Self {
            instance: Instance { f, ..self.instance.clone() },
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
    pub fn names(&self, names: &[String]) -> Vec<String> {
        let (mut renamed, parameters) = (names.to_vec(), &self.instance.parameters);
        for (&parameter, coordinate) in parameters.iter().zip(&self.coordinates) {
            renamed[parameter] = format!(
                "({})",
                syntax::print_polynomial(&coordinate.to_problem(parameters), names)
            );
        }
        renamed
    }

    /// A formula in the old coordinates. `None` for a root atom, which needs an axis of its own.
    pub fn restored(&self, formula: &Formula) -> Option<Formula> {
        (!formula.has_root_atom()).then(|| self.restored_plain(formula))
    }

    fn restored_plain(&self, formula: &Formula) -> Formula {
        let Formula::Atom(polynomial, relation) = formula else {
            return formula.map_parts(|part| self.restored_plain(part));
        };
        let (parameters, d) = (&self.instance.parameters, self.coordinates.len());
        let own = MPoly::from_problem(polynomial, parameters);
        let old: Polynomial = own
            .substituted(&Vec::from_iter(0..d), &self.coordinates, &MPoly::constant(d, 1))
            .to_problem(parameters);
        Formula::Atom(old.primitive(), *relation)
    }
}

fn terms(polynomials: &[MPoly]) -> usize {
    polynomials.iter().map(|p| p.coefficients().len()).sum()
}

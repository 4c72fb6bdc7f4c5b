//! Gröbner bases over the rationals, and the operations that they give.

use super::{Ideal, Recording, agreed};
use crate::{
    Error,
    arith::{MPoly, Prime},
    groebner::{Order, Terms},
    random::Random,
};

impl Ideal {
    /// With its reduced basis as generators. Equal ideals then compare equal.
    pub fn reduced(&self, random: &mut Random) -> Result<Self, Error> {
        if self.is_reduced {
            return Ok(self.clone());
        }
        let basis = self.basis(Order::GRADED, |_, _| true, random)?;
        Ok(Self { is_reduced: true, ..Self::new(self.variables, basis) })
    }

    /// The reduced basis of the components on which `f` does not vanish throughout.
    pub fn saturated(&self, f: &MPoly, random: &mut Random) -> Result<Self, Error> {
        let wide = self.variables + 1;
        let inverted = MPoly::variable(wide, 0) * &widened(f) - &MPoly::constant(wide, 1);
        let ideal = Self::new(wide, self.generators.iter().map(widened).chain([inverted]));
        let basis = ideal.basis(Order::eliminating(1), |lead, _| lead[0] == 0, random)?;
        Ok(Self { is_reduced: true, ..Self::new(self.variables, basis.iter().map(narrowed)) })
    }

    /// The same for the components on which not all of the polynomials vanish throughout.
    pub fn outside(&self, polynomials: &[MPoly], random: &mut Random) -> Result<Self, Error> {
        let terms = polynomials.iter().map(|g| g.scaled(&random.within(1..=1 << 40).into()));
        let generic = MPoly::sum(self.variables, terms);
        self.saturated(&generic, random)
    }

    /// Generators of the members in which these variables do not occur.
    pub fn without(&self, variables: &[usize], random: &mut Random) -> Result<Vec<MPoly>, Error> {
        let count = variables.len();
        self.block_basis(variables, |lead, _| lead[..count].iter().all(|&e| e == 0), random)
    }

    /// For a minimal basis in these variables over the field of the others, the leading
    /// coefficients. Where none vanishes, the basis stays one.
    pub fn leading_coefficients(
        &self,
        variables: &[usize],
        random: &mut Random,
    ) -> Result<Vec<MPoly>, Error> {
        let count = variables.len();
        let heads = self.block_basis(variables, |a, b| a[..count] == b[..count], random)?;
        let split = |head: &MPoly| {
            let lead: Vec<usize> = variables.iter().map(|&v| head.degree(v)).collect();
            let pairs = variables.iter().zip(&lead);
            (pairs.fold(head.clone(), |rest, (&v, &e)| rest.coefficient(v, e)), lead)
        };
        let mut heads: Vec<(MPoly, Vec<usize>)> = heads.iter().map(split).collect();
        heads.sort_by_cached_key(|(c, lead)| (lead.iter().sum::<usize>(), c.clone()));
        let mut minimal: Vec<(MPoly, Vec<usize>)> = Vec::new();
        for (coefficient, lead) in heads {
            if !minimal.iter().any(|(_, known)| known.iter().zip(&lead).all(|(a, b)| a <= b)) {
                minimal.push((coefficient, lead));
            }
        }
        Ok(minimal.into_iter().map(|(coefficient, _)| coefficient).collect())
    }

    /// Multiples of the normal forms that are not zero. Adding these to the ideal in place of
    /// polynomials of high degree spares F4 the monomials between.
    pub fn remainders(&self, of: &[MPoly], random: &mut Random) -> Result<Vec<MPoly>, Error> {
        self.lifted(Order::GRADED, random, |recording| {
            let remainder = |p: &MPoly| {
                let mut element = recording.element(p);
                recording.quotient.monic_remainder(&mut element)
            };
            of.iter().map(remainder).collect()
        })
    }

    /// The ring with `form` as a new first variable.
    pub fn extended(&self, form: &MPoly) -> Self {
        let wide = self.variables + 1;
        let definition = MPoly::variable(wide, 0) - &widened(form);
        Self::new(wide, self.generators.iter().map(widened).chain([definition]))
    }

    /// The terms that `keep(lead, term)` chooses from a basis for the order that puts `first`
    /// before the rest. In its arguments those variables come first.
    fn block_basis(
        &self,
        first: &[usize],
        keep: impl Fn(&[u32], &[u32]) -> bool + Sync,
        random: &mut Random,
    ) -> Result<Vec<MPoly>, Error> {
        // Homogeneous input keeps F4 going degree by degree, which an elimination order would not.
        let n = self.variables;
        let order: Vec<usize> =
            first.iter().copied().chain((0..n).filter(|v| !first.contains(v))).collect();
        let homogenised = |g: &MPoly| {
            let degree = g.total_degree() as u32;
            g.map_exponents(n + 1, |e| {
                order.iter().map(|&v| e[v]).chain([degree - e.iter().sum::<u32>()]).collect()
            })
        };
        let ideal = Self::new(n + 1, self.reduced(random)?.generators.iter().map(homogenised));
        let mut places = vec![0; n];
        order.iter().enumerate().for_each(|(place, &v)| places[v] = place);
        let basis = ideal.basis(Order::eliminating(first.len()), keep, random)?;
        Ok(basis.iter().map(|g| g.reordered(&places)).collect())
    }

    fn basis(
        &self,
        order: Order,
        keep: impl Fn(&[u32], &[u32]) -> bool + Sync,
        random: &mut Random,
    ) -> Result<Vec<MPoly>, Error> {
        self.lifted(order, random, |recording| recording.quotient.reduced_basis(&keep))
    }

    /// The monic polynomials that `outputs` computes modulo the ideal, over the integers.
    fn lifted(
        &self,
        order: Order,
        random: &mut Random,
        outputs: impl Fn(&mut Recording) -> Vec<Terms> + Sync,
    ) -> Result<Vec<MPoly>, Error> {
        let record = |prime: Prime| {
            let mut recording = Recording::ordered(order, self.variables, &self.generators, prime);
            let (mut supports, mut slots) = (Vec::new(), Vec::new());
            for terms in outputs(&mut recording).into_iter().filter(|terms| !terms.is_empty()) {
                slots.extend(terms.iter().map(|(_, slot)| *slot));
                supports.push(Vec::from_iter(terms.into_iter().map(|(exponents, _)| exponents)));
            }
            (recording.finish(&slots), supports)
        };
        let (program, supports) = agreed(random, record)?;
        let lengths: Vec<usize> = supports.iter().map(Vec::len).collect();
        let lists = program.lift_each(&lengths, random)?;
        let polynomial = |(support, list): (Vec<Vec<u32>>, Vec<_>)| {
            MPoly::new(self.variables, support.into_iter().zip(list)).primitive()
        };
        Ok(supports.into_iter().zip(lists).map(polynomial).collect())
    }
}

/// With a new first variable.
fn widened(polynomial: &MPoly) -> MPoly {
    polynomial.map_exponents(polynomial.variable_count() + 1, |e| [vec![0], e].concat())
}

/// Without the first variable, which must not occur.
pub(crate) fn narrowed(polynomial: &MPoly) -> MPoly {
    polynomial.reordered(&Vec::from_iter(1..polynomial.variable_count()))
}

//! Rewriting polynomials by the equations that are known to hold.

use super::{
    Poly, Ring, Signed, Signs, Vars, bit, members,
    ring::{Operation, divided},
};
use crate::arith::MPoly;

#[derive(Clone, Default)]
pub(super) struct Rules {
    /// The equations that always rewrite, each with the variable whose degree it bounds: affine
    /// ones in two unknowns, and those that define a constant. None can be rewritten by an earlier one.
    forced: Vec<(Poly, usize)>,
    /// The ring's number for that list.
    number: usize,
    /// The variables of `forced`.
    pub ruled: Vars,
    /// Variables with finitely many values, such as a square root of 2. The rule of each has a
    /// rational leading coefficient, and only earlier constants in the others.
    pub constants: Vars,
    /// The other equations, which rewrite only to shorten.
    optional: Vec<Poly>,
}

impl Rules {
    pub fn add(&mut self, ring: &Ring, equation: &Poly) {
        let unknown = equation.variables & !self.constants;
        let is_constant = unknown.count_ones() == 1;
        let variable = members(unknown).last().filter(|&v| {
            (is_constant || equation.degree() == 1 && unknown.count_ones() == 2)
                && ring.lead(equation, v).is_constant()
                && self.rule_for(equation).is_none()
        });
        let Some(variable) = variable else { return self.optional.push(equation.clone()) };
        self.forced.push((equation.clone(), variable));
        self.number = ring.list_number(self.number, equation, variable);
        self.ruled |= bit(variable);
        self.constants |= if is_constant { bit(variable) } else { 0 };
    }

    fn rule_for(&self, p: &Poly) -> Option<&(Poly, usize)> {
        self.forced.iter().rfind(|(rule, v)| p.degree_in(*v) >= rule.degree_in(*v))
    }

    /// A polynomial of the same sign to which no forced rule applies.
    pub fn normal(&self, ring: &Ring, mut p: Signed) -> Signed {
        while let Some((rule, variable)) = self.rule_for(&p.poly) {
            p = ring.remainder(&p.poly, rule, *variable).0.times(p.sign);
        }
        p
    }

    /// A polynomial of the same sign with fewer terms, by one of the optional equations. With
    /// `may_split`, also one whose factors are all simpler.
    pub fn shorter(&self, ring: &Ring, p: &Poly, may_split: bool) -> Option<Signed> {
        // An equation that brings two new variables, or is the longer, hardly ever shortens.
        let may_help = |e: &&Poly| {
            (e.variables & !p.variables).count_ones() <= 1 && e.terms.len() < 2 * p.terms.len()
        };
        let pairs = self.optional.iter().filter(may_help).flat_map(|equation| {
            members(equation.variables & p.variables).map(move |variable| (equation, variable))
        });
        let applies = |&(e, v): &(&Poly, usize)| {
            (1..=3).contains(&(p.degree_in(v) / e.degree_in(v))) && ring.lead(e, v).is_constant()
        };
        let size = |q: &Poly| (q.terms.len(), q.degree());
        let splits = |q: &Poly| {
            let is_simpler = |f: &Poly| f.degree() < p.degree() && f.terms.len() <= p.terms.len();
            let is_near = q.terms.len() <= 2 * p.terms.len().min(20) && q.degree() > 2;
            may_split && is_near && ring.factors(q).iter().all(|factor| is_simpler(&factor.0))
        };
        (pairs.filter(applies).map(|(e, v)| self.normal(ring, ring.remainder(p, e, v).0)))
            .filter(|rest| {
                rest.poly.degree() <= p.degree()
                    && (size(&rest.poly) < size(p) || splits(&rest.poly))
            })
            .min_by_key(|rest| size(&rest.poly))
    }

    /// For a polynomial in constants, another whose product with it is rational, and the sign of
    /// that product. It is zero only if the rules are reducible over each other.
    pub fn cofactor(&self, ring: &Ring, p: &Poly) -> (Poly, Signs) {
        let operation = Operation::Cofactor { of: p.id, rules: self.number };
        let cofactor = ring.remembered(operation, || {
            let (mut total, mut rest) = (ring.number(1), p.clone());
            for (rule, variable) in self.forced.iter().rev() {
                if rest.has(*variable) {
                    let next = ring.intern(&bezout(&rest.value, &rule.value, *variable)).poly;
                    total = total * &next.value;
                    rest = self.product(ring, &rest, &next).poly;
                }
            }
            self.normal(ring, ring.intern(&total)).poly.value.clone()
        });
        let product = self.product(ring, p, &cofactor.poly);
        (cofactor.poly, if product.is_constant() { product.sign } else { Signs::ANY })
    }

    pub fn product(&self, ring: &Ring, p: &Poly, q: &Poly) -> Signed {
        let operation = Operation::Product { of: p.id, and: q.id };
        self.normal(ring, ring.remembered(operation, || &p.value * &q.value))
    }

    /// The coefficient, a polynomial in constants, of the first monomial in the other variables.
    /// `None` if it is rational, or the whole polynomial.
    pub fn irrational_lead(&self, ring: &Ring, p: &Poly) -> Option<Poly> {
        let (constants, others) = (p.variables & self.constants, p.variables & !self.constants);
        if constants == 0 || others == 0 {
            return None;
        }
        let lead = ring.remembered(Operation::Lead { of: p.id, constants }, || {
            members(others).fold(p.value.clone(), |lead, v| lead.leading_coefficient(v))
        });
        (!lead.is_constant()).then_some(lead.poly)
    }
}

/// A polynomial whose product with `p` is free of the variable modulo `modulus`, by Euclid.
fn bezout(p: &MPoly, modulus: &MPoly, variable: usize) -> MPoly {
    let number = |value: i64| MPoly::constant(p.variable_count(), value);
    let (mut last, mut next) = ((modulus.clone(), number(0)), (p.clone(), number(1)));
    while next.0.degree(variable) > 0 {
        last.0 = divided(&last.0, &next.0, variable, Some((&mut last.1, &next.1)));
        std::mem::swap(&mut last, &mut next);
    }
    next.1
}

//! Expressions of a tree to polynomials: names, definitions and angles.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::expansion::{Expansion, IMAGINARY, Limit, Ring};
use super::fault::{Read, fault, quoted};
use super::limits;
use super::tree::{Function, Id, Node, Symbol, Tree};
use crate::problem::{Budget, Polynomial, Var, total_degree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Free,
    /// Bound by `forall` or `exists`, so it may be an angle.
    Quantified,
    /// Stands nowhere in the result: the imaginary unit, and an angle itself.
    Hidden,
    Other,
}

pub(super) struct Variable {
    pub name: String,
    /// The name in the text that it comes from.
    pub symbol: Symbol,
    pub role: Role,
    /// The cosine and sine, once it is used as an angle.
    pub circle: Option<(Var, Var)>,
}

/// What the names that nothing binds stand for.
pub(super) enum Unbound {
    /// A new free variable each.
    Free,
    /// Nothing, in an `expect`: the command has fixed the free variables.
    Closed,
    Values(HashMap<Symbol, Expansion>),
}

pub(super) struct Expander<'a> {
    pub tree: &'a Tree,
    pub ring: Ring,
    pub variables: Vec<Variable>,
    pub unbound: Unbound,
    /// The variable that each name stands for here.
    pub scope: HashMap<Symbol, Var>,
    /// The value of each definition, under the bindings of the innermost quantifier.
    pub known: HashMap<usize, Expansion>,
    /// If present, definitions of degree 2 become variables, and are collected here.
    pub quadrics: Option<BTreeMap<Var, Polynomial>>,
}

impl<'a> Expander<'a> {
    pub fn new(tree: &'a Tree, work: u64, unbound: Unbound) -> Self {
        let unit = Variable { name: "I".to_owned(), symbol: 0, role: Role::Hidden, circle: None };
        Self {
            tree,
            ring: Ring { budget: Budget::new(work), cosines: Default::default() },
            variables: vec![unit],
            unbound,
            scope: HashMap::new(),
            known: HashMap::new(),
            quadrics: None,
        }
    }

    /// Reports a limit at a node.
    pub fn within<T>(&self, id: Id, result: Result<T, impl Into<Limit>>) -> Read<T> {
        result.or_else(|limit| fault(self.tree.offset(id), limit.into().message()))
    }

    pub fn spend(&mut self, id: Id, units: u64) -> Read<()> {
        let paid = self.ring.budget.spend(units);
        self.within(id, paid)
    }

    pub fn new_variable(&mut self, symbol: Symbol, role: Role, id: Id) -> Read<Var> {
        if self.variables.len() > limits::VARIABLES {
            let limit = limits::VARIABLES;
            return fault(
                self.tree.offset(id),
                format!("there are more than the limit of {limit} variables"),
            );
        }
        let name = self.tree.names[symbol].clone();
        self.spend(id, 10 * name.len() as u64)?;
        self.variables.push(Variable { name, symbol, role, circle: None });
        Ok(self.variables.len() - 1)
    }

    pub fn expand(&mut self, id: Id) -> Read<Expansion> {
        self.spend(id, 80)?;
        let result = match self.tree.node(id) {
            Node::Neg(inner) => {
                let value = self.expand(*inner)?;
                self.spend(id, 10 * value.terms.len() as u64)?;
                Ok(value.negated())
            }
            Node::Sum(terms) => {
                let terms = self.expand_all(terms)?;
                self.ring.sum(terms)
            }
            Node::Product(factors) => {
                let mut product = self.expand(factors[0])?;
                for &factor in &factors[1..] {
                    let factor = self.expand(factor)?;
                    let next = self.ring.product(&product, &factor);
                    product = self.within(id, next)?;
                }
                Ok(product)
            }
            Node::Divisor(inner) => {
                return self.expand(*inner).and_then(|v| self.reciprocal(v, id));
            }
            Node::Power(base, exponent) => return self.power(*base, *exponent, id),
            Node::Call(function, inner) => {
                return self.expand(*inner).and_then(|value| self.call(*function, value, id));
            }
            Node::Det(entries) => {
                let entries = self.expand_all(entries)?;
                self.ring.determinant(&entries)
            }
            _ => return self.leaf(id),
        };
        self.within(id, result)
    }

    fn expand_all(&mut self, ids: &[Id]) -> Read<Vec<Expansion>> {
        self.spend(ids.first().copied().unwrap_or(0), 60 * ids.len() as u64)?;
        let mut values = Vec::with_capacity(ids.len());
        for &id in ids {
            values.push(self.expand(id)?);
        }
        Ok(values)
    }

    #[inline(never)]
    fn leaf(&mut self, id: Id) -> Read<Expansion> {
        match *self.tree.node(id) {
            Node::Number { ref digits, places } => {
                self.spend(
                    id,
                    digits.bits() / 2 + u64::from(places) * (4 + u64::from(places) / 300),
                )?;
                Ok(Expansion::fraction(digits.clone(), BigInt::from(10).pow(places)))
            }
            Node::Name(symbol) => self.name(symbol, id),
            Node::Defined(definition) => {
                for needed in self.prerequisites(definition, |e, d| e.known.contains_key(&d))? {
                    self.define(needed)?;
                }
                let copy = self.ring.copy(&self.known[&definition]);
                self.within(id, copy)
            }
            _ => fault(
                self.tree.offset(id),
                "`root` stands alone on one side of a comparison, as in `y < root(p, y, 1)`",
            ),
        }
    }

    /// The definitions of the same sort that must be worked out for this one, itself last. Taking
    /// them in this order keeps the stack shallow however long a chain of definitions is.
    pub fn prerequisites(
        &mut self,
        definition: usize,
        is_known: impl Fn(&Self, usize) -> bool,
    ) -> Read<BTreeSet<usize>> {
        let tree = self.tree;
        let mut needed = BTreeSet::new();
        if is_known(self, definition) {
            return Ok(needed);
        }
        needed.insert(definition);
        let body = tree.definitions[definition].1;
        let mut pending = vec![body];
        while let Some(id) = pending.pop() {
            self.spend(id, 20)?;
            match *tree.node(id) {
                _ if tree.is_formula(id) != tree.is_formula(body) => {}
                Node::Root { .. } => {}
                Node::Defined(used) if !is_known(self, used) && needed.insert(used) => {
                    pending.push(tree.definitions[used].1);
                }
                ref node => pending.extend(node.children()),
            }
        }
        Ok(needed)
    }

    fn define(&mut self, definition: usize) -> Read<()> {
        let (symbol, body) = self.tree.definitions[definition];
        let mut value = self.expand(body)?;
        if let Some(quadrics) = &self.quadrics
            && value.terms.iter().map(|term| total_degree(&term.0)).max() == Some(2)
            && value
                .terms
                .iter()
                .flat_map(|term| &term.0)
                .all(|(v, _)| *v != IMAGINARY && !quadrics.contains_key(v))
        {
            let variable = self.new_variable(symbol, Role::Other, body)?;
            let quadric = self.real(value, body)?;
            self.quadrics.get_or_insert_default().insert(variable, quadric);
            value = Expansion::variable(variable);
        }
        self.known.insert(definition, value);
        Ok(())
    }

    fn name(&mut self, symbol: Symbol, id: Id) -> Read<Expansion> {
        if let Some(&variable) = self.scope.get(&symbol) {
            return Ok(Expansion::variable(variable));
        }
        if self.tree.imaginary == Some(symbol) {
            return Ok(Expansion::variable(IMAGINARY));
        }
        let complaint = match &self.unbound {
            Unbound::Free => {
                let variable = self.new_variable(symbol, Role::Free, id)?;
                self.scope.insert(symbol, variable);
                return Ok(Expansion::variable(variable));
            }
            Unbound::Values(values) if values.contains_key(&symbol) => {
                let copy = self.ring.copy(&values[&symbol]);
                return self.within(id, copy);
            }
            Unbound::Values(_) => "has no value",
            Unbound::Closed => "is in `expect`, but is not a free variable of the problem",
        };
        fault(self.tree.offset(id), format!("{} {complaint}", quoted(&self.tree.names[symbol])))
    }

    #[inline(never)]
    fn reciprocal(&mut self, value: Expansion, id: Id) -> Read<Expansion> {
        let message = if value.terms.is_empty() {
            "division by zero"
        } else {
            "division is by constants only: multiply out the denominator, minding its sign, \
             or name the quotient, as in `exists q: q*x = 1 and …`"
        };
        let inverse = self.ring.reciprocal(value);
        self.within(id, inverse)?.map_or_else(|| fault(self.tree.offset(id), message), Ok)
    }

    #[inline(never)]
    fn power(&mut self, base: Id, exponent: Id, id: Id) -> Read<Expansion> {
        let (mut base, value) = (self.expand(base)?, self.expand(exponent)?);
        let offset = self.tree.offset(exponent);
        let Some(numerator) = value.constant() else {
            return fault(
                offset,
                "an exponent is a constant integer; for a point of the unit circle, write `exp(I*t)`",
            );
        };
        let Some(count) = self.integer(numerator, &value.denominator, exponent)? else {
            return fault(
                offset,
                "an exponent is an integer: for a square root of x, write `exists s: s >= 0 and s^2 = x and …`",
            );
        };
        if count < 0 {
            base = self.reciprocal(base, id)?;
        }
        let power = self.ring.power(&base, count.unsigned_abs());
        self.within(id, power)
    }

    /// The fraction as an exponent, unless it is not an integer.
    fn integer(&self, numerator: &BigInt, denominator: &BigInt, id: Id) -> Read<Option<i32>> {
        if numerator.abs() > denominator * limits::DEGREE {
            return self.within(id, Err(Limit::Degree));
        }
        let (quotient, remainder) = numerator.div_rem(denominator);
        Ok(quotient.to_i32().filter(|_| remainder.is_zero()))
    }

    #[inline(never)]
    fn call(&mut self, function: Function, value: Expansion, id: Id) -> Read<Expansion> {
        self.spend(id, 50 * value.terms.len() as u64)?;
        Ok(match function {
            Function::Re => value.parts().0,
            Function::Im => value.parts().1,
            Function::Conj => value.conjugate(),
            Function::Abs2 => {
                let (real, imaginary) = value.parts();
                let squares = [real, imaginary]
                    .iter()
                    .map(|x| self.ring.product(x, x))
                    .collect::<Result<_, _>>();
                let sum = squares.and_then(|squares| self.ring.sum(squares));
                self.within(id, sum)?
            }
            Function::Cos => self.rotation(&value, id)?.parts().0,
            Function::Sin => self.rotation(&value, id)?.parts().1,
            Function::Exp => match value.parts() {
                (real, angle) if real.terms.is_empty() => self.rotation(&angle, id)?,
                _ => {
                    return fault(
                        self.tree.offset(id),
                        "`exp` takes `I` times an angle, as in `exp(I*t)`: a real exponential is not polynomial",
                    );
                }
            },
        })
    }

    /// `exp(I*angle)`.
    fn rotation(&mut self, angle: &Expansion, id: Id) -> Read<Expansion> {
        const COMBINATION: &str = "an angle is an integer combination of quantified variables, such as \
            `2*t1 - t2`; for half angles, let the variable be the half";
        let mut rotation = Expansion::integer(1);
        for (monomial, coefficient) in &angle.terms {
            let (&[(variable @ 1.., 1)], Some(count)) =
                (&monomial[..], self.integer(coefficient, &angle.denominator, id)?)
            else {
                return fault(self.tree.offset(id), COMBINATION);
            };
            let (cosine, sine) = self.circle(variable, id)?;
            let mut unit = Expansion::variable(cosine);
            unit.terms.push((vec![(IMAGINARY, 1), (sine, 1)], count.signum().into()));
            let power = self.ring.power(&unit, count.unsigned_abs());
            let product = power.and_then(|power| self.ring.product(&rotation, &power));
            rotation = self.within(id, product)?;
        }
        Ok(rotation)
    }

    fn circle(&mut self, angle: Var, id: Id) -> Read<(Var, Var)> {
        let Variable { symbol, role, circle, .. } = self.variables[angle];
        if let Some(circle) = circle {
            return Ok(circle);
        }
        let name = self.variables[angle].name.clone();
        if role != Role::Quantified {
            let advice =
                "bind it with `forall` or `exists`, or use variables c and s with `c^2 + s^2 = 1`";
            return fault(
                self.tree.offset(id),
                format!("{} cannot be an angle: {advice}", quoted(&name)),
            );
        }
        let cosine = self.new_variable(symbol, Role::Other, id)?;
        let sine = self.new_variable(symbol, Role::Other, id)?;
        self.variables[cosine].name = format!("cos({name})");
        self.variables[sine].name = format!("sin({name})");
        self.variables[angle].circle = Some((cosine, sine));
        self.variables[angle].role = Role::Hidden;
        self.ring.cosines.insert(sine, cosine);
        Ok((cosine, sine))
    }

    pub fn require_real(&self, value: &Expansion, id: Id) -> Read<()> {
        if value.is_real() {
            return Ok(());
        }
        fault(
            self.tree.offset(id),
            "this value is complex, since `I` is the imaginary unit: take `abs2`, `re` or `im` of it, or give a variable `I` another name",
        )
    }

    pub fn real(&mut self, value: Expansion, id: Id) -> Read<Polynomial> {
        self.require_real(&value, id)?;
        let polynomial = self.ring.polynomial(value);
        self.within(id, polynomial)
    }

    pub fn polynomial(&mut self, id: Id) -> Read<Polynomial> {
        let value = self.expand(id)?;
        self.real(value, id)
    }

    /// `left - right`, of which both must be real.
    pub fn difference(&mut self, left: Id, right: Id) -> Read<Expansion> {
        let (minuend, subtrahend) = (self.expand(left)?, self.expand(right)?);
        self.require_real(&minuend, left)?;
        self.require_real(&subtrahend, right)?;
        if subtrahend.terms.is_empty() {
            return Ok(minuend);
        }
        let difference = self.ring.sum(vec![minuend, subtrahend.negated()]);
        self.within(left, difference)
    }

    /// Runs `body` with names bound to variables.
    pub fn binding<T>(
        &mut self,
        bindings: &[(Symbol, Var)],
        body: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let known = std::mem::take(&mut self.known);
        let outer: Vec<_> = bindings.iter().map(|&(s, v)| (s, self.scope.insert(s, v))).collect();
        let result = body(self);
        for (symbol, variable) in outer.into_iter().rev() {
            match variable {
                Some(variable) => self.scope.insert(symbol, variable),
                None => self.scope.remove(&symbol),
            };
        }
        self.known = known;
        result
    }
}

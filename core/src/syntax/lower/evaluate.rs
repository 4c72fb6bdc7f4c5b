//! The exact truth of a formula at given values, with nothing expanded.

use std::collections::{BTreeMap, HashMap};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::expander::{Expander, Role};
use super::expansion::Expansion;
use super::radical::Removal;
use super::scope::Unbound;
use crate::problem::{Budget, Formula, Quantifier, Relation, Var, compare_with_root};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::canonical_name;
use crate::syntax::parser::Parser;
use crate::syntax::tree::{Id, Node, RootAtom, Tree, links};
use crate::syntax::{check_length, formula_of, limits, other_angle_part, read_formula};
use crate::{Answer, Error};

/// Whether a quantifier-free formula in the problem language holds at the given values, which are
/// exact numbers such as `1/3` or `0.25`. Every variable needs a value, and every value a variable.
/// The work is bounded, to a few seconds.
pub fn evaluate(formula: &str, values: &BTreeMap<String, String>) -> Result<bool, Error> {
    evaluate_with(formula, values, &[])
}

impl Answer {
    /// [`evaluate`] for this answer's formula. A free variable of the problem that the formula
    /// does not mention may be given a value too. A point outside the assumption is refused.
    pub fn evaluate(&self, values: &BTreeMap<String, String>) -> Result<bool, Error> {
        let truth = evaluate_with(formula_of(self)?, values, &self.free_variables)?;
        self.check_assumed(values).map(|()| truth)
    }

    fn check_assumed(&self, values: &BTreeMap<String, String>) -> Result<(), Error> {
        match &self.assumption {
            Some(assumption) if !evaluate_with(assumption, values, &self.free_variables)? => {
                let shown = quoted(assumption);
                Err(Error::refused(format!(
                    "the answer says nothing here, since its assumption {shown} fails"
                )))
            }
            _ => Ok(()),
        }
    }

    /// The number of real solutions in the region that holds the point. `None` if no region does,
    /// as may be on a boundary.
    pub fn solutions_at(&self, values: &BTreeMap<String, String>) -> Result<Option<usize>, Error> {
        self.check_assumed(values)?;
        for region in
            self.regions.as_ref().ok_or_else(|| Error::refused("this result has no regions"))?
        {
            if evaluate_with(&region.formula, values, &self.free_variables)? {
                return Ok(Some(region.solutions));
            }
        }
        Ok(None)
    }
}

fn evaluate_with(
    text: &str,
    values: &BTreeMap<String, String>,
    optional: &[String],
) -> Result<bool, Error> {
    let (mut tree, formula) = read_formula(text).map_err(|fault| fault.located(text))?;
    tree.name_angle_parts(|angle| values.contains_key(angle));
    check_circles(values)?;
    let needed = tree.free_symbols(formula).map_err(|fault| fault.located(text))?.0;
    let list = |names: Vec<&String>| names.iter().map(|n| quoted(n)).collect::<Vec<_>>().join(", ");
    let mut point = HashMap::new();
    let mut work = Budget::new(limits::EXPANSION_WORK);
    for (written, value) in values {
        let name = canonical_name(written.trim());
        let value = named_constant(&name, value, &mut work)?;
        match tree.find(&name).filter(|symbol| needed.contains(symbol)) {
            Some(symbol) if point.insert(symbol, value).is_some() => {
                return Err(Error::refused(format!("{} is given two values", quoted(&name))));
            }
            None if !optional.contains(&name) => {
                let known = match list(needed.iter().map(|&symbol| &tree.names[symbol]).collect()) {
                    known if known.is_empty() => "none".to_owned(),
                    known => known,
                };
                return Err(Error::refused(format!(
                    "{} is not a variable of the formula, which has {known}",
                    quoted(&name)
                )));
            }
            _ => {}
        }
    }
    let missing: Vec<_> =
        needed.iter().filter(|s| !point.contains_key(s)).map(|&s| &tree.names[s]).collect();
    if !missing.is_empty() {
        return Err(Error::refused(format!("no value is given for {}", list(missing))));
    }
    let work = limits::EVALUATION_WORK + limits::WORK_PER_BYTE * text.len() as u64;
    let expander = Expander::new(&tree, work, Unbound::Values(point));
    let mut evaluator = Evaluator { expander, truths: HashMap::new(), root_variable: None };
    evaluator.truth(formula).map_err(|fault| fault.located(text))
}

/// Refuses values for `cos(t)` and `sin(t)` that no angle has.
fn check_circles(values: &BTreeMap<String, String>) -> Result<(), Error> {
    for (name, value) in values {
        let Some(other) = other_angle_part(name) else { continue };
        let rest = BigRational::one() - rational(name, value)?.pow(2);
        let (is_possible, rule) = match values.get(&other) {
            Some(value) => {
                (rational(&other, value)?.pow(2) == rest, format!("{name}^2 + {other}^2 = 1"))
            }
            None => (!rest.is_negative(), format!("-1 <= {name} <= 1")),
        };
        if !is_possible {
            return Err(Error::refused(format!(
                "no angle has these values: {} fails",
                quoted(&rule)
            )));
        }
    }
    Ok(())
}

/// The exact value that a user gave to a variable.
pub(crate) fn rational(name: &str, text: &str) -> Result<BigRational, Error> {
    const MOST_BITS: u64 = 1000;
    let value = named_constant(name, text, &mut Budget::new(limits::EXPANSION_WORK))?;
    let is_short =
        |numerator: &&BigInt| numerator.bits().max(value.denominator.bits()) <= MOST_BITS;
    let numerator = value.constant().filter(is_short).ok_or_else(|| {
        Error::refused(format!(
            "the value of {} is not a real number of at most {MOST_BITS} bits",
            quoted(name)
        ))
    })?;
    Ok(BigRational::new(numerator.clone(), value.denominator.clone()))
}

fn named_constant(name: &str, text: &str, budget: &mut Budget) -> Result<Expansion, Error> {
    constant(text, budget).map_err(|fault| {
        let (name, value) = (quoted(name), quoted(text));
        Error::refused(format!(
            "the value {value} of {name} is not a number such as 1/3 or 0.25: {}",
            fault.message
        ))
    })
}

/// Reads a value. All values are paid for from one budget.
fn constant(text: &str, budget: &mut Budget) -> Read<Expansion> {
    check_length(text, limits::PROBLEM_BYTES)?;
    let mut tree = Tree::default();
    let mut parser = Parser::native(&mut tree, text)?;
    let id = parser.expression()?;
    parser.finish("an operator or the end")?;
    let mut expander = Expander::new(&tree, 0, Unbound::Values(HashMap::new()));
    expander.ring.budget = budget.clone();
    let value = expander.expansion(id)?;
    *budget = expander.ring.budget;
    Ok(value)
}

const QUANTIFIED: &str = "a formula with a quantifier cannot be evaluated: solve it first";

impl Expander<'_> {
    /// The truth of a formula in which every name had a value.
    fn truth(&mut self, formula: &Formula, id: Id) -> Read<bool> {
        if let Formula::Const(truth) = formula {
            return Ok(*truth);
        }
        let compiled = self.without_root_conditions(formula, id)?;
        let plain = self.without_radicals(&compiled, Removal::ByRules, Quantifier::Exists);
        let plain = self.within(id, plain)?;
        plain.holds_at_rationals(&[], &[]).or_else(|_| fault(self.tree.offset(id), QUANTIFIED))
    }
}

struct Evaluator<'a> {
    expander: Expander<'a>,
    /// The truth of each defined formula.
    truths: HashMap<usize, bool>,
    root_variable: Option<Var>,
}

impl Evaluator<'_> {
    fn truth(&mut self, id: Id) -> Read<bool> {
        let tree = self.expander.tree;
        Ok(match tree.node(id) {
            Node::Truth(truth) => *truth,
            Node::Not(inner) => !self.truth(*inner)?,
            node @ (Node::And(parts) | Node::Or(parts)) => {
                let decisive = matches!(node, Node::Or(_));
                for &id in parts {
                    if self.truth(id)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Node::Implies(a, b) => !self.truth(*a)? || self.truth(*b)?,
            Node::Iff(a, b) => self.truth(*a)? == self.truth(*b)?,
            Node::Compare(first, rest) => {
                for (left, relation, right) in links(*first, rest) {
                    if !self.atom(left, relation, right)? {
                        return Ok(false);
                    }
                }
                true
            }
            Node::Defined(definition) => {
                let truths = &self.truths;
                for needed in
                    self.expander.prerequisites(*definition, |_, d| truths.contains_key(&d))?
                {
                    let truth = self.truth(tree.definitions[needed].1)?;
                    self.truths.insert(needed, truth);
                }
                self.truths[definition]
            }
            Node::Quantified(..) => return fault(tree.offset(id), QUANTIFIED),
            _ => {
                let formula = self.expander.formula(id)?;
                self.expander.truth(&formula, id)?
            }
        })
    }

    #[inline(never)]
    fn atom(&mut self, left: Id, relation: Relation, right: Id) -> Read<bool> {
        let expander = &mut self.expander;
        let Some(atom) = RootAtom::of(expander.tree, left, relation, right) else {
            let formula = expander.comparison(left, relation, right)?;
            return expander.truth(&formula, left);
        };
        let value = expander.real_polynomial(atom.value)?;
        let variable = match self.root_variable {
            Some(variable) => variable,
            None => *self.root_variable.insert(expander.new_variable(
                atom.variable,
                Role::Other,
                left,
            )?),
        };
        let fibre = expander.binding(&[(atom.variable, variable)], |inner| {
            inner.real_polynomial(atom.polynomial)
        })?;
        let mut coefficients = Vec::new();
        for (monomial, coefficient) in fibre.terms {
            let power = monomial.first().map_or(0, |factor| factor.1 as usize);
            coefficients.resize(coefficients.len().max(power + 1), BigInt::ZERO);
            coefficients[power] = coefficient;
        }
        let value = (value.constant().expect("every name has a value"), &value.denominator);
        let order = compare_with_root(value, coefficients, atom.index, &mut expander.ring.budget);
        Ok(expander.within(atom.polynomial, order)?.is_some_and(|order| atom.relation.holds(order)))
    }
}

//! The values of constants and terms after `sat`.

use std::collections::{BTreeMap, HashMap};

use num_rational::BigRational;
use num_traits::Zero;

use super::check::script;
use super::number::Value;
use super::{Said, Solve};
use crate::Answer;
use crate::syntax::smtlib::{Item, Op, Script, Stack, Term, Terms, spellings};

/// The value of each constant.
type Values = BTreeMap<usize, Value>;

pub(super) struct Model {
    answer: Answer,
    /// Worked out when they are first wanted.
    values: Option<Values>,
    /// What holds beyond the assertions: assumptions, optima, and divisions by 0 that were reported.
    pub conditions: Vec<String>,
    pub objectives: Vec<String>,
}

/// A name as SMT-LIB writes it.
pub(super) fn symbol(name: &str) -> String {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let is_reserved =
        matches!(name, "!" | "_" | "as" | "let" | "forall" | "exists" | "match" | "par");
    let is_bare =
        name.starts_with(|c: char| !c.is_ascii_digit() && c != '-') && name.chars().all(is_simple);
    if is_bare && !is_reserved { name.to_owned() } else { format!("|{name}|") }
}

/// The values that an answer gives to the constants of `text`. Those that do not matter have none.
fn witness(text: &str, answer: &Answer) -> Result<Vec<Option<Value>>, String> {
    let value =
        |name: &String| answer.witness.as_ref()?.get(name).map(|number| Value::of(number, answer));
    let names = spellings(&format!("{text}(check-sat)")).map_err(|fault| fault.message)?;
    names.iter().map(|name| value(name).transpose()).collect()
}

/// A Boolean variable is true where the real one in its place is positive.
fn sorted(value: Option<Value>, is_boolean: bool) -> Value {
    let value = value.unwrap_or(Value::Rational(BigRational::zero()));
    if is_boolean { Value::Truth(value.is_positive()) } else { value }
}

fn pins<'a>(
    terms: &Terms,
    values: impl IntoIterator<Item = (&'a usize, &'a Value)>,
) -> Vec<String> {
    let pin = |(&constant, value): (&usize, _)| {
        format!("(= {} {value})", symbol(&terms.variables[constant].name))
    };
    values.into_iter().map(pin).collect()
}

impl Model {
    pub fn new(answer: Answer, conditions: Vec<String>) -> Self {
        Self { answer, values: None, conditions, objectives: Vec::new() }
    }

    fn values(&mut self, stack: &Stack, solve: &mut Solve) -> Result<&Values, String> {
        if self.values.is_none() {
            let found = witness(&script(stack, &self.conditions), &self.answer)?;
            let is_whole = found.iter().all(Option::is_some);
            let value = |(&constant, value): (&usize, _)| {
                (constant, sorted(value, stack.terms.variables[constant].is_boolean))
            };
            let values = Values::from_iter(stack.constants.iter().zip(found).map(value));
            let holds =
                |&term: &Term| evaluate(&stack.terms, term, &values) == Some(Value::Truth(true));
            let is_evident = || self.conditions.is_empty() && stack.assertions.iter().all(holds);
            // A value that the solver did not give is 0 or false, if that will do.
            if !is_whole && !is_evident() {
                let text =
                    script(stack, self.conditions.iter().chain(&pins(&stack.terms, &values)));
                if solve(text + "(check-sat)")?.truth != Some(true) {
                    return Err(
                        "the assertions are satisfiable, but the solver gave no model".to_owned()
                    );
                }
            }
            self.values = Some(values);
        }
        Ok(self.values.get_or_insert_default())
    }

    pub fn definitions(&mut self, stack: &Stack, solve: &mut Solve) -> Said<Vec<String>> {
        let definition = |(&constant, value): (&usize, &Value)| {
            let declaration = &stack.terms.variables[constant];
            let sort = if declaration.is_boolean { "Bool" } else { "Real" };
            format!("(define-fun {} () {sort} {value})", symbol(&declaration.name))
        };
        Ok(self.values(stack, solve)?.iter().map(definition).collect())
    }

    /// What rational arithmetic does not give is a question for the solver, with the constants fixed.
    pub fn value(
        &mut self,
        stack: &mut Stack,
        command: &Script,
        item: Item,
        solve: &mut Solve,
    ) -> Said<String> {
        let term = stack.term(command, item)?;
        let (terms, values) = (&stack.terms, self.values(stack, solve)?);
        if let Some(value) = evaluate(terms, term, values) {
            return Ok(value.to_string());
        }
        let parts = terms.below(&[term], |_| true);
        // The assertions may have fixed a division by 0.
        let divides = parts.iter().any(|&part| terms[part].op == Op::Quotient);
        let mut text = if divides {
            let pins = pins(terms, values);
            script(stack, self.conditions.iter().chain(&pins))
        } else {
            let own = parts.iter().filter_map(|&part| match terms[part].op {
                Op::Variable(variable) => values.get_key_value(&variable),
                _ => None,
            });
            let defining = |(command, asserts): &(String, bool)| match asserts {
                true if command.contains(":named") => {
                    super::check::asserted(command).map(|term| format!("(assert (or true {term}))"))
                }
                true => None,
                false => Some(command.clone()),
            };
            let assertions = pins(terms, own).into_iter().map(|pin| format!("(assert {pin})"));
            String::from_iter(
                ["(set-logic NRA)".to_owned()]
                    .into_iter()
                    .chain(stack.commands.iter().filter_map(defining))
                    .chain(assertions),
            )
        };
        let (source, is_boolean) = (command.source(item), terms[term].is_formula);
        let mut name = "value".to_owned();
        while text.contains(&name) || source.contains(&name) {
            name += &format!("!{}", name.len());
        }
        text += &format!(
            "(declare-const {name} {})(assert (= {name} {source}))",
            if is_boolean { "Bool" } else { "Real" }
        );
        let answer = solve(format!("{text}(check-sat)"))?;
        let Some(found @ Some(_)) = witness(&text, &answer)?.pop() else {
            return Err("the solver gave no value for this term".to_owned().into());
        };
        let value = sorted(found, is_boolean);
        self.conditions.extend(divides.then(|| format!("(= {source} {value})")));
        Ok(value.to_string())
    }
}

/// The value of a constant, or of a term whose parts are all truths or rationals of moderate size.
fn evaluate(terms: &Terms, root: Term, values: &Values) -> Option<Value> {
    const MOST_BITS: u64 = 1 << 16;
    let bits = |x: &BigRational| x.numer().bits() + x.denom().bits();
    let mut known: HashMap<Term, Value> = HashMap::new();
    for term in terms.below(&[root], |_| true) {
        let parts = Vec::from_iter(terms[term].arguments.iter().map(|part| &known[part]));
        let truths = || parts.iter().map(|part| **part == Value::Truth(true));
        let numbers = || {
            parts
                .iter()
                .map(|part| part.rational().filter(|x| bits(x) <= MOST_BITS))
                .collect::<Option<Vec<_>>>()
        };
        let value = match &terms[term].op {
            Op::Variable(variable) => values.get(variable)?.clone(),
            Op::Truth(truth) => Value::Truth(*truth),
            Op::Not => Value::Truth(!truths().any(|truth| truth)),
            Op::And => Value::Truth(truths().all(|truth| truth)),
            Op::Or => Value::Truth(truths().any(|truth| truth)),
            Op::Iff => Value::Truth(parts[0] == parts[1]),
            Op::Ite => parts[if *parts[0] == Value::Truth(true) { 1 } else { 2 }].clone(),
            Op::Compare(relation) => {
                let order = numbers().map(|sides| sides[0].cmp(sides[1]))?;
                Value::Truth(relation.holds(order))
            }
            op => Value::Rational(match (op, &numbers()?[..]) {
                (Op::Number(p, q), _) => BigRational::new(p.clone(), q.clone()),
                (Op::Neg, [x]) => -*x,
                (Op::Sum, all) => all.iter().copied().sum(),
                (Op::Product, all) if all.iter().map(|x| bits(x)).sum::<u64>() <= MOST_BITS => {
                    all.iter().copied().product()
                }
                (Op::Power(k), [x]) if bits(x) * u64::from(*k) <= MOST_BITS => x.pow(*k as i32),
                (Op::Quotient, [x, y]) if !y.is_zero() => *x / *y,
                _ => return None,
            }),
        };
        known.insert(term, value);
    }
    known.remove(&root)
}

//! Formulas as text that people can read and the parser reads back.

mod comparison;
mod shape;

use std::cmp::Reverse;
use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::problem::{
    Command, Count, Formula, Polynomial, Problem, Quantifier, Sense, Var, total_degree,
};

/// A polynomial with this many terms gets a name if it occurs more than once.
const NAMED_TERMS: usize = 6;
/// A formula with more atoms is not read by people, and is printed as it is.
const MOST_ATOMS_TO_SHORTEN: usize = 300;

/// For people: with chains of bounds, and with products and powers where those are shorter.
/// `names` holds the name of each variable.
pub(crate) fn print(formula: &Formula, names: &[String]) -> String {
    printed(formula, names, formula.atoms().len() <= MOST_ATOMS_TO_SHORTEN)
}

pub(super) fn printed(formula: &Formula, names: &[String], is_shortening: bool) -> String {
    let mut printer = Printer { is_shortening, ..Printer::new(names) };
    let mut text = printer.definitions(formula);
    text += &printer.formula(formula, Level::Loosest);
    text
}

pub(crate) fn print_polynomial(polynomial: &Polynomial, names: &[String]) -> String {
    sum(&Printer::new(names).terms(polynomial))
}

pub(crate) fn print_problem(problem: &Problem) -> String {
    let printer = Printer::new(&problem.names);
    let formula = |formula: &Formula| printer.formula(formula, Level::Loosest);
    let expression = |polynomial: &Polynomial| sum(&printer.terms(polynomial));
    let command = match &problem.command {
        Command::Formula(own) => formula(own),
        Command::Counted(prefix, matrix) => {
            let quantifier = |&(count, variable): &(Count, Var)| {
                let words = match count {
                    Count::Plain(Quantifier::Forall) => "forall".to_owned(),
                    Count::Plain(Quantifier::Exists) => "exists".to_owned(),
                    Count::Infinite => "for infinitely many".to_owned(),
                    Count::Cofinite => "for all but finitely many".to_owned(),
                    Count::Connected => "for a connected set of".to_owned(),
                    Count::Exactly(count) => format!("for exactly {count}"),
                };
                format!("{words} {}: ", problem.names[variable])
            };
            prefix.iter().map(quantifier).chain([formula(matrix)]).collect()
        }
        Command::Sample(set) => format!("sample {}", formula(set)),
        Command::Classify { unknowns, system } => {
            let unknowns = Vec::from_iter(unknowns.iter().map(|&v| problem.names[v].as_str()));
            format!("classify {}: {}", unknowns.join(", "), formula(system))
        }
        Command::Optimize { sense, objective, constraint } => {
            let keyword = if *sense == Sense::Minimize { "minimize" } else { "maximize" };
            format!("{keyword} {} subject to {}", expression(objective), formula(constraint))
        }
        Command::CriticalValues(f) => format!("critical_values {}", expression(f)),
        Command::RegularPoints(f) => format!("regular_points {}", expression(f)),
        Command::Unexpanded(error) => format!("# too large to expand: {error}"),
    };
    let earlier = problem.earlier.iter().map(|own| format!("{}\n\n", print_problem(own)));
    let remarks = problem.derivation.iter().chain(&problem.notes).chain(&problem.warnings);
    let assumed = Some(&problem.assumption).filter(|own| **own != Formula::Const(true));
    let start = earlier
        .chain(remarks.map(|remark| format!("# {remark}\n")))
        .chain(assumed.map(|own| format!("assume {};\n", formula(own))));
    let command: String = start.chain([command]).collect();
    problem.expect.iter().fold(command, |text, claim| format!("{text};\nexpect {}", formula(claim)))
}

/// How tightly a formula's outermost connective binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Loosest,
    Or,
    And,
    Not,
}

/// A coefficient, and the text of each factor.
type Term = (BigRational, Vec<String>);

struct Printer<'a> {
    names: &'a [String],
    /// The variables in alphabetical order, with `x2` before `x10`.
    order: Vec<Var>,
    places: Vec<usize>,
    defined: HashMap<Polynomial, String>,
    is_shortening: bool,
}

impl<'a> Printer<'a> {
    fn new(names: &'a [String]) -> Self {
        let mut order: Vec<Var> = (0..names.len()).collect();
        order.sort_by_key(|&variable| {
            let name = &names[variable];
            (name.trim_end_matches(|c: char| c.is_ascii_digit()), name.len(), name)
        });
        let mut places = vec![0; names.len()];
        order.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        Self { names, order, places, defined: HashMap::new(), is_shortening: false }
    }

    /// Names the long polynomials that repeat, and returns their `let`s.
    fn definitions(&mut self, formula: &Formula) -> String {
        let mut seen = HashMap::new();
        let mut repeated = Vec::new();
        for atom in formula.atoms() {
            if let Formula::Atom(polynomial, _) | Formula::Root { polynomial, .. } = atom
                && polynomial.terms().len() >= NAMED_TERMS
            {
                let (normal, _) = self.normal(polynomial);
                let count = seen.entry(normal.clone()).or_insert(0);
                *count += 1;
                if *count == 2 {
                    repeated.push(normal);
                }
            }
        }
        let names = self.names;
        let candidates = (usize::from(repeated.len() > 1)..)
            .map(|k| if k == 0 { "h".to_owned() } else { format!("h{k}") });
        let mut text = String::new();
        for (polynomial, name) in
            repeated.into_iter().zip(candidates.filter(|name| !names.contains(name)))
        {
            text += &format!("let {name} = {}; ", sum(&self.short(&polynomial)));
            self.defined.insert(polynomial, name);
        }
        text
    }

    /// Higher degrees first, and within a degree in dictionary order.
    fn terms(&self, polynomial: &Polynomial) -> Vec<Term> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let mut powers: Vec<_> = monomial.iter().map(|&(v, e)| (self.places[v], e)).collect();
            powers.sort_unstable();
            terms.push((coefficient.clone(), powers));
        }
        terms.sort_by_cached_key(|(_, powers)| {
            let word: Vec<_> = powers.iter().map(|&(place, e)| (place, Reverse(e))).collect();
            (Reverse(total_degree(powers)), word)
        });
        let factor = |(place, exponent): (usize, u32)| match &self.names[self.order[place]] {
            name if exponent == 1 => name.clone(),
            name => format!("{name}^{exponent}"),
        };
        terms.into_iter().map(|(c, powers)| (c, powers.into_iter().map(factor).collect())).collect()
    }

    /// The multiple with coprime integer coefficients and a positive first term, and whether it
    /// is a negative multiple.
    fn normal(&self, polynomial: &Polynomial) -> (Polynomial, bool) {
        let primitive = polynomial.primitive();
        let negative = self.terms(&primitive).first().is_some_and(|term| term.0.is_negative());
        (if negative { -&primitive } else { primitive }, negative)
    }

    /// The formula, in parentheses if it binds more loosely than `context`.
    fn formula(&self, formula: &Formula, context: Level) -> String {
        let (text, level) = match formula {
            Formula::Const(truth) => return truth.to_string(),
            Formula::Atom(..) | Formula::Root { .. } => {
                return self.comparison(formula).map(|own| own.text()).unwrap_or_default();
            }
            Formula::Not(inner) => return format!("not ({})", self.formula(inner, Level::Loosest)),
            Formula::And(parts) | Formula::Or(parts) => {
                let conjunction = matches!(formula, Formula::And(_));
                match &parts[..] {
                    [] => return conjunction.to_string(),
                    [only] => return self.formula(only, context),
                    _ => {}
                }
                // A conjunction within a disjunction keeps parentheses that only the reader needs.
                let (word, level) =
                    if conjunction { (" and ", Level::And) } else { (" or ", Level::Or) };
                let part = |part: &Formula| {
                    let alike = std::mem::discriminant(part) == std::mem::discriminant(formula);
                    self.formula(part, if alike { level } else { Level::Not })
                };
                let texts = match conjunction && self.is_shortening {
                    true => self.chained(parts, part),
                    false => parts.iter().map(part).collect(),
                };
                (texts.join(word), if texts.len() == 1 { Level::Not } else { level })
            }
            Formula::Iff(left, right) => {
                let [left, right] = [left, right].map(|side| self.formula(side, Level::Or));
                (format!("{left} iff {right}"), Level::Loosest)
            }
            Formula::Quantified(_, variables, body) if variables.is_empty() => {
                return self.formula(body, context);
            }
            Formula::Quantified(quantifier, variables, body) => {
                let word = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let names: Vec<&str> = variables.iter().map(|&v| self.names[v].as_str()).collect();
                let body = self.formula(body, Level::Loosest);
                (format!("{word} {}: {body}", names.join(", ")), Level::Loosest)
            }
        };
        if level < context { format!("({text})") } else { text }
    }
}

fn sum(terms: &[Term]) -> String {
    let mut text = String::new();
    for (coefficient, factors) in terms {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        let size = coefficient.abs();
        let number = (factors.is_empty() || !size.is_one()).then(|| size.to_string());
        text += &Vec::from_iter(number.iter().chain(factors).map(String::as_str)).join("*");
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

//! Formulas as text that people can read and the parser reads back.

use std::cmp::Reverse;
use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::problem::{
    Command, Count, Formula, Goal, Polynomial, Problem, Quantifier, Relation, Var, total_degree,
};

/// A polynomial with this many terms gets a name if it occurs more than once.
const NAMED_TERMS: usize = 6;
/// A longer polynomial is compared with zero, as moving its terms across would not help the eye.
const BALANCED_TERMS: usize = 4;

/// `names` holds the name of each variable.
pub(crate) fn print(formula: &Formula, names: &[String]) -> String {
    let mut printer = Printer::new(names);
    let mut text = printer.definitions(formula);
    text += &printer.formula(formula, Level::Loosest);
    text
}

pub(crate) fn print_polynomial(polynomial: &Polynomial, names: &[String]) -> String {
    let printer = Printer::new(names);
    printer.sum(&printer.terms(polynomial))
}

pub(crate) fn print_problem(problem: &Problem) -> String {
    let printer = Printer::new(&problem.names);
    let formula = |formula: &Formula| printer.formula(formula, Level::Loosest);
    let expression = |polynomial: &Polynomial| printer.sum(&printer.terms(polynomial));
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
        Command::Optimize { goal, objective, constraint } => {
            let keyword = if *goal == Goal::Minimize { "minimize" } else { "maximize" };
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

/// A coefficient, and powers of variables that are given by their places in alphabetical order.
type Term = (BigRational, Vec<(usize, u32)>);

struct Printer<'a> {
    names: &'a [String],
    /// The variables in alphabetical order, with `x2` before `x10`.
    order: Vec<Var>,
    places: Vec<usize>,
    defined: HashMap<Polynomial, String>,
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
        Self { names, order, places, defined: HashMap::new() }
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
            text += &format!("let {name} = {}; ", self.sum(&self.terms(&polynomial)));
            self.defined.insert(polynomial, name);
        }
        text
    }

    /// Higher degrees first, and within a degree in dictionary order.
    fn terms(&self, polynomial: &Polynomial) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::new();
        for (monomial, coefficient) in polynomial.terms() {
            let mut powers: Vec<_> = monomial.iter().map(|&(v, e)| (self.places[v], e)).collect();
            powers.sort_unstable();
            terms.push((coefficient.clone(), powers));
        }
        terms.sort_by_cached_key(|(_, powers)| {
            let word: Vec<_> = powers.iter().map(|&(place, e)| (place, Reverse(e))).collect();
            (Reverse(total_degree(powers)), word)
        });
        terms
    }

    /// The multiple with coprime integer coefficients and a positive first term, and whether it
    /// is a negative multiple.
    fn normal(&self, polynomial: &Polynomial) -> (Polynomial, bool) {
        let primitive = polynomial.primitive();
        let negative = self.terms(&primitive).first().is_some_and(|term| term.0.is_negative());
        (if negative { -&primitive } else { primitive }, negative)
    }

    fn sum(&self, terms: &[Term]) -> String {
        let mut text = String::new();
        for (coefficient, powers) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let size = coefficient.abs();
            let number = (powers.is_empty() || !size.is_one()).then(|| size.to_string());
            let factors =
                powers.iter().map(|&(place, exponent)| match &self.names[self.order[place]] {
                    name if exponent == 1 => name.clone(),
                    name => format!("{name}^{exponent}"),
                });
            text += &number.into_iter().chain(factors).collect::<Vec<_>>().join("*");
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn atom(&self, polynomial: &Polynomial, relation: Relation) -> String {
        let (normal, negative) = self.normal(polynomial);
        let symbol = if negative { relation.mirrored() } else { relation }.symbol();
        if let Some(name) = self.defined.get(&normal) {
            return format!("{name} {symbol} 0");
        }
        let mut left = self.terms(&normal);
        let mut right = Vec::new();
        if left.len() <= BALANCED_TERMS {
            let one_sided = left.iter().all(|(c, powers)| c.is_positive() || powers.is_empty());
            let moves = |(c, powers): &Term| c.is_negative() || one_sided && powers.is_empty();
            (right, left) = left.into_iter().partition(moves);
            right.iter_mut().for_each(|term| term.0 = -&term.0);
        }
        // A bound on one variable reads best as `x < 1/2`.
        if let ([(scale, powers)], [(bound, none)]) = (&mut left[..], &mut right[..])
            && powers.len() == 1
            && none.is_empty()
        {
            *bound /= std::mem::replace(scale, BigRational::one());
        }
        format!("{} {symbol} {}", self.sum(&left), self.sum(&right))
    }

    /// The formula, in parentheses if it binds more loosely than `context`.
    fn formula(&self, formula: &Formula, context: Level) -> String {
        let (text, level) = match formula {
            Formula::Const(truth) => return truth.to_string(),
            Formula::Atom(polynomial, relation) => return self.atom(polynomial, *relation),
            Formula::Root { value, relation, polynomial, variable, index } => {
                let (normal, _) = self.normal(polynomial);
                let named = self.defined.get(&normal).cloned();
                let polynomial = named.unwrap_or_else(|| self.sum(&self.terms(&normal)));
                let (value, name) = (self.sum(&self.terms(value)), &self.names[*variable]);
                return format!(
                    "{value} {} root({polynomial}, {name}, {index})",
                    relation.symbol()
                );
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
                (parts.iter().map(part).collect::<Vec<_>>().join(word), level)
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

//! Formulas in the signs of leading principal minors, which are never expanded.
//!
//! The signature is the rank less twice the sign changes among those minors, starting from 1. It is
//! the number of real solutions, so there is one exactly where the changes are fewer than half.

use std::fmt::Write as _;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Matrix;
use crate::{
    Error,
    arith::{MPoly, Rat},
    problem::Var,
    random::Random,
    syntax,
    task::Work,
};

#[derive(Serialize, Deserialize)]
pub(super) struct Write {
    pub matrices: Vec<Matrix>,
    pub names: Vec<String>,
    pub parameters: Vec<Var>,
    pub negated: bool,
}

impl Work for Write {
    const KIND: &str = "hermite.write";
    type Output = String;

    fn run(self, _: &mut Random) -> Result<String, Error> {
        let mut text = Text::new(&self.names, &self.parameters);
        let solvable = self.matrices.iter().zip(1..).filter(|(matrix, _)| matrix.rank() > 0);
        let condition = |(matrix, i): (&Matrix, usize)| {
            let changes = text.changes(matrix, i);
            format!("not {}", text.at_least(&changes, matrix.rank().div_ceil(2), &i.to_string()))
        };
        let conditions = Vec::from_iter(solvable.map(condition));
        let any = if conditions.is_empty() { "false".to_owned() } else { conditions.join(" or ") };
        Ok(text.definitions + &if self.negated { format!("not ({any})") } else { any })
    }
}

/// For each count, where that is the mean of the signatures.
#[derive(Serialize, Deserialize)]
pub(super) struct Counts {
    pub matrices: Vec<Matrix>,
    pub names: Vec<String>,
    pub parameters: Vec<Var>,
    pub counts: Vec<usize>,
}

impl Work for Counts {
    const KIND: &str = "hermite.counts";
    type Output = Vec<String>;

    fn run(self, _: &mut Random) -> Result<Vec<String>, Error> {
        let mut shared = Text::new(&self.names, &self.parameters);
        let changes = Vec::from_iter(
            self.matrices.iter().zip(1..).flat_map(|(matrix, i)| shared.changes(matrix, i)),
        );
        let formula = |count: &usize| {
            let (mut text, wanted) =
                (shared.clone(), changes.len().saturating_sub(count * self.matrices.len()) / 2);
            let (enough, more) =
                (text.at_least(&changes, wanted, "a"), text.at_least(&changes, wanted + 1, "b"));
            format!("{}{enough} and not {more}", text.definitions)
        };
        Ok(self.counts.iter().map(formula).collect())
    }
}

#[derive(Clone)]
struct Text<'a> {
    names: &'a [String],
    parameters: &'a [Var],
    /// No variable starts with it.
    stem: String,
    definitions: String,
}

impl<'a> Text<'a> {
    fn new(names: &'a [String], parameters: &'a [Var]) -> Self {
        let mut stem = String::from("h");
        while names.iter().any(|name| name.starts_with(&stem)) {
            stem.push('h');
        }
        Self { names, parameters, stem, definitions: String::new() }
    }

    fn define(&mut self, name: String, value: &str) -> String {
        _ = writeln!(self.definitions, "let {name} = {value};");
        name
    }

    /// Defines a matrix, and returns for each leading minor the name of its change of sign.
    fn changes(&mut self, matrix: &Matrix, number: usize) -> Vec<String> {
        let (stem, names, parameters) =
            (format!("{}{number}", self.stem), self.names, self.parameters);
        let print = |p: &MPoly| syntax::print_polynomial(&p.to_problem(parameters), names);
        let mut define = |name: String, value: &str| self.define(name, value);
        let (rank, scale) = (matrix.rank(), &matrix.denominator.coefficients()[0]);
        // Taking out the content keeps early entries short. The denominator is scaled alike.
        let value = |entry: &MPoly| {
            let Some(first) = entry.coefficients().first() else { return "0".to_owned() };
            let primitive = entry.primitive();
            let content = Rat::new(first.clone(), &primitive.coefficients()[0] * scale);
            format!("{content}*({})", print(&primitive))
        };
        for (i, row) in matrix.numerators.iter().enumerate() {
            let values: Vec<String> = row.par_iter().map(value).collect();
            for (j, value) in values.iter().enumerate() {
                define(format!("{stem}_{}_{}", i + 1, j + 1), value);
            }
        }
        let has_poles = !matrix.denominator.is_constant();
        let pole = if has_poles {
            define(format!("{stem}_w"), &print(&matrix.denominator.primitive())) + "*"
        } else {
            String::new()
        };
        let (mut previous, mut changes) = (String::new(), Vec::new());
        for k in 1..=rank {
            let row = |i: usize| {
                (1..=k)
                    .map(|j| format!("{stem}_{}_{}", i.max(j), i.min(j)))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            let minor = define(
                format!("{stem}_m{k}"),
                &format!("det([[{}]])", (1..=k).map(row).collect::<Vec<_>>().join("], [")),
            );
            changes.push(define(format!("{stem}_s{k}"), &format!("{pole}{previous}{minor} < 0")));
            previous = minor + "*";
        }
        changes
    }

    /// That at least so many of the conditions hold.
    fn at_least(&mut self, conditions: &[String], wanted: usize, label: &str) -> String {
        // `more_than[c]` says that more than `c` have held so far.
        let mut more_than = Vec::<String>::new();
        for (k, condition) in (1..).zip(conditions) {
            let count = |c: usize| {
                let newly = if c == 0 {
                    condition.clone()
                } else {
                    format!("{} and {condition}", more_than[c - 1])
                };
                let value = more_than
                    .get(c)
                    .map_or(newly.clone(), |already| format!("{already} or {newly}"));
                // A count that can no longer reach the wanted one is never read.
                match c + 1 + conditions.len() - k < wanted {
                    true => String::new(),
                    false => self.define(format!("{}{label}_c{k}_{}", self.stem, c + 1), &value),
                }
            };
            more_than = (0..k.min(wanted)).map(count).collect();
        }
        wanted
            .checked_sub(1)
            .map_or("true", |c| more_than.get(c).map_or("false", |name| name))
            .to_owned()
    }
}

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
        let mut stem = String::from("h");
        while self.names.iter().any(|name| name.starts_with(&stem)) {
            stem.push('h');
        }
        let mut text = String::new();
        let solvable = self.matrices.iter().zip(1..).filter(|(matrix, _)| matrix.rank() > 0);
        let conditions: Vec<String> = solvable
            .map(|(matrix, i)| self.define(matrix, &format!("{stem}{i}"), &mut text))
            .collect();
        let any = if conditions.is_empty() { "false".to_owned() } else { conditions.join(" or ") };
        Ok(text + &if self.negated { format!("not ({any})") } else { any })
    }
}

impl Write {
    /// Adds the definitions for one matrix, and returns the condition that it has a real solution.
    fn define(&self, matrix: &Matrix, stem: &str, text: &mut String) -> String {
        let print =
            |p: &MPoly| syntax::print_polynomial(&p.to_problem(&self.parameters), &self.names);
        let mut define = |name: String, value: &str| {
            _ = writeln!(text, "let {name} = {value};");
            name
        };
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
        // `at_least[c]` says that there have been more than `c` changes so far.
        let (half, mut previous, mut at_least) =
            (rank.div_ceil(2), String::new(), Vec::<String>::new());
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
            let change = define(format!("{stem}_s{k}"), &format!("{pole}{previous}{minor} < 0"));
            let count = |c: usize| {
                let newly = if c == 0 {
                    change.clone()
                } else {
                    format!("{} and {change}", at_least[c - 1])
                };
                let value = at_least
                    .get(c)
                    .map_or(newly.clone(), |already| format!("{already} or {newly}"));
                // A count that can no longer reach half is never read.
                if c + 1 + rank - k < half {
                    String::new()
                } else {
                    define(format!("{stem}_c{k}_{}", c + 1), &value)
                }
            };
            (at_least, previous) = ((0..k.min(half)).map(count).collect(), minor + "*");
        }
        format!("not {}", at_least[half - 1])
    }
}

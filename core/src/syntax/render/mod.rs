//! The formula of an answer in other notations, with nothing expanded.

mod infix;
mod names;
mod smtlib;

use std::{collections::HashMap, fmt, str::FromStr};

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::fault::{Read, fault};
use super::tree::{Function, Id, Node, Tree, links};
use super::{formula_of, limits, read_formula};
use crate::{Answer, Error};

/// A notation for formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// The problem language.
    #[default]
    Text,
    /// An SMT-LIB 2 script that declares the variables and asserts the formula.
    Smtlib,
    /// LaTeX for math mode.
    Latex,
    /// One expression for SymPy's `sympify`.
    Sympy,
    /// One expression of the Wolfram Language.
    Mathematica,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] =
        &[Self::Text, Self::Smtlib, Self::Latex, Self::Sympy, Self::Mathematica];

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Smtlib => "smtlib",
            Self::Latex => "latex",
            Self::Sympy => "sympy",
            Self::Mathematica => "mathematica",
        }
    }

    /// Writes a quantifier-free formula of the problem language in this format.
    #[cfg(test)]
    pub(super) fn render(self, formula: &str) -> Result<String, Error> {
        self.render_with(formula, &[], &[])
    }

    /// `variables` are declared, where the format declares any, even if they do not occur.
    fn render_with(
        self,
        text: &str,
        variables: &[String],
        booleans: &[String],
    ) -> Result<String, Error> {
        if self == Self::Text {
            return Ok(text.to_owned());
        }
        self.written(text, |tree, formula| match self {
            Self::Smtlib => smtlib::script(tree, formula, variables, booleans),
            _ => infix::write(tree, formula, self),
        })
    }

    /// Reads a formula that this format can say, and hands it to a writer.
    fn written(
        self,
        text: &str,
        write: impl FnOnce(&Tree, Id) -> Read<String>,
    ) -> Result<String, Error> {
        let written = read_formula(text).and_then(|(tree, formula)| {
            check_polynomial(&tree, self)?;
            write(&tree, formula)
        });
        written.map_err(|fault| fault.located(text))
    }
}

impl Answer {
    /// The formula, or `true` or `false` for a decision, in a format.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        format.render_with(formula_of(self)?, &self.free_variables, &self.booleans)
    }

    /// The formula as one SMT-LIB term, in which `symbols` gives each variable's spelling.
    pub(crate) fn smtlib_term(&self, symbols: &HashMap<String, String>) -> Result<String, Error> {
        Format::Smtlib.written(formula_of(self)?, |tree, formula| {
            smtlib::term(tree, formula, symbols, &self.booleans)
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let plain = name.to_ascii_lowercase().replace('-', "");
        Self::ALL.iter().copied().find(|format| format.name() == plain).ok_or_else(|| {
            let known = Self::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ");
            Error::refused(format!("unknown format {name:?}: choose from {known}"))
        })
    }
}

/// Checks that a tree holds only what answers hold, which is all that the writers know.
fn check_polynomial(tree: &Tree, format: Format) -> Read<()> {
    for id in 0..tree.len() {
        let node = tree.node(id);
        let is_root = |id: Id| matches!(tree.resolved(id), Node::Root { .. });
        let cause = match node {
            Node::Quantified(..) => "a quantifier",
            Node::Call(Function::Sin | Function::Cos, _) if format == Format::Smtlib => {
                return fault(
                    tree.offset(id),
                    "SMT-LIB has no `sin` or `cos`: choose another format",
                );
            }
            Node::Call(Function::Sin | Function::Cos, angle) if !is_root(*angle) => continue,
            Node::Call(..)
            | Node::Gather(..)
            | Node::Apply(..)
            | Node::Derivative(..)
            | Node::Jacobian(..)
            | Node::Grid(..)
            | Node::RootCondition(..) => "a function or a matrix",
            Node::Name(symbol) if tree.imaginary == Some(*symbol) => "the imaginary unit",
            Node::Power(_, exponent) if self::exponent(tree, *exponent).is_none() => {
                "an exponent that is not a plain number"
            }
            Node::Compare(first, rest)
                if !links(*first, rest).any(|(a, _, b)| is_root(a) && is_root(b)) =>
            {
                continue;
            }
            _ if node.children().any(is_root) => {
                "a `root` that is not alone on one side of a comparison"
            }
            _ => continue,
        };
        return fault(
            tree.offset(id),
            format!("a formula with {cause} can be written only as text"),
        );
    }
    Ok(())
}

fn exponent(tree: &Tree, id: Id) -> Option<u32> {
    match tree.node(id) {
        Node::Number { digits, places: 0 } => {
            u32::try_from(digits).ok().filter(|&e| e <= limits::DEGREE)
        }
        _ => None,
    }
}

/// `digits / 10^places` with a decimal point.
fn decimal(digits: &BigInt, places: u32) -> String {
    let mut text = digits.to_string();
    if places > 0 {
        text.insert_str(0, &"0".repeat((places as usize + 1).saturating_sub(text.len())));
        text.insert(text.len() - places as usize, '.');
    }
    text
}

/// Counts what a writer repeats, since powers, determinants and definitions may multiply a text.
struct Repeats(usize);

impl Repeats {
    fn add(&mut self, bytes: usize, tree: &Tree, id: Id) -> Read<()> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 > 4 * limits::FORMULA_BYTES {
            return fault(tree.offset(id), "the formula is too long in this format: use text");
        }
        Ok(())
    }
}

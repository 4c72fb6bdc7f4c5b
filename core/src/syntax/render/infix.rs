//! Formulas in LaTeX, SymPy and Mathematica.

use super::names::spell_all;
use super::{Format, Repeats, decimal};
use crate::problem::Relation;
use crate::syntax::fault::Read;
use crate::syntax::tree::{Function, Id, Node, RootAtom, Tree, links};

/// How tightly the outermost operator of a text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Connective,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

type Written = (String, Level);

/// Python's compiler recurses once for each operator of a sum or product, so longer ones are calls.
const PYTHON_OPERANDS: usize = 20;
/// Python reads no longer integer in decimal.
const PYTHON_BITS: u64 = 14_000;
/// The columns that amsmath allows in `vmatrix`.
const MATRIX_COLUMNS: usize = 10;
/// TeX reads a line into a buffer of fixed size.
const TEX_LINE: usize = 4000;

pub(super) fn write(tree: &Tree, formula: Id, format: Format) -> Read<String> {
    let text = with_definitions(tree, formula, format)?;
    if format != Format::Latex {
        return Ok(text);
    }
    let (mut lines, mut start) = (String::new(), 0);
    for word in text.split(' ') {
        if lines.len() - start > TEX_LINE {
            lines.push('\n');
            start = lines.len();
        } else if !lines.is_empty() {
            lines.push(' ');
        }
        lines += word;
    }
    Ok(lines)
}

fn with_definitions(tree: &Tree, formula: Id, format: Format) -> Read<String> {
    let names = spell_all(&tree.names, format);
    let mut writer = Writer { tree, format, names, definitions: Vec::new(), repeats: Repeats(0) };
    let mut named = Vec::new();
    for &(name, body) in &tree.definitions {
        let written = writer.write(body)?;
        if format == Format::Sympy || matches!(tree.node(body), Node::Root { .. }) {
            // One expression has nowhere to put a definition, so it is written out at each use.
            writer.definitions.push(written);
        } else {
            named.push((writer.names[name].clone(), written.0, tree.is_formula(body)));
            writer.definitions.push((writer.names[name].clone(), Level::Atom));
        }
    }
    let text = writer.write(formula)?.0;
    if named.is_empty() {
        return Ok(text);
    }
    Ok(if format == Format::Latex {
        let clause = |(name, body, is_formula): &(_, _, bool)| {
            format!("{name} {} {body}", if *is_formula { "\\equiv" } else { "=" })
        };
        format!(
            "{text} \\quad\\text{{where}}\\quad {}",
            named.iter().map(clause).collect::<Vec<_>>().join(",\\quad ")
        )
    } else {
        let locals: Vec<&str> = named.iter().map(|entry| entry.0.as_str()).collect();
        let steps: String =
            named.iter().map(|(name, body, _)| format!("{name} = {body}; ")).collect();
        format!("Module[{{{}}}, {steps}{text}]", locals.join(", "))
    })
}

struct Writer<'a> {
    tree: &'a Tree,
    format: Format,
    names: Vec<String>,
    /// What stands for each definition.
    definitions: Vec<Written>,
    repeats: Repeats,
}

impl Writer<'_> {
    fn pick<T>(&self, latex: T, sympy: T, mathematica: T) -> T {
        match self.format {
            Format::Latex => latex,
            Format::Sympy => sympy,
            _ => mathematica,
        }
    }

    /// The text, in parentheses if it binds more loosely than `context`.
    fn enclosed(&self, (text, level): &Written, context: Level) -> String {
        let (open, close) = self.pick(("\\left(", "\\right)"), ("(", ")"), ("(", ")"));
        if *level < context { format!("{open}{text}{close}") } else { text.clone() }
    }

    fn write(&mut self, id: Id) -> Read<Written> {
        let mut parts = Vec::new();
        for child in self.tree.node(id).children() {
            parts.push(self.write(child)?);
        }
        self.combine(id, parts)
    }

    #[inline(never)]
    fn combine(&mut self, id: Id, mut parts: Vec<Written>) -> Read<Written> {
        Ok(match self.tree.node(id) {
            Node::Number { digits, places: 0 }
                if self.format == Format::Sympy && digits.bits() > PYTHON_BITS =>
            {
                (format!("{digits:#x}"), Level::Atom)
            }
            Node::Number { digits, places: 0 } => (digits.to_string(), Level::Atom),
            Node::Number { digits, places } => {
                let text = decimal(digits, *places);
                let fraction = format!("({digits}/10^{places})");
                (self.pick(text.clone(), format!("Rational('{text}')"), fraction), Level::Atom)
            }
            Node::Name(symbol) => (self.names[*symbol].clone(), Level::Atom),
            Node::Defined(index) => {
                self.repeats.add(self.definitions[*index].0.len(), self.tree, id)?;
                self.definitions[*index].clone()
            }
            Node::Neg(_) => (format!("-{}", self.enclosed(&parts[0], Level::Product)), Level::Sum),
            Node::Sum(_) if self.format == Format::Sympy && parts.len() > PYTHON_OPERANDS => {
                self.connective("", "Add", None, &parts)
            }
            Node::Product(factors)
                if self.format == Format::Sympy && parts.len() > PYTHON_OPERANDS =>
            {
                for (&id, part) in factors.iter().zip(&mut parts) {
                    if matches!(self.tree.node(id), Node::Divisor(_)) {
                        part.0 = format!("1/S({})", part.0);
                    }
                }
                self.connective("", "Mul", None, &parts)
            }
            Node::Call(function, _) => {
                let name = if *function == Function::Sin { ["sin", "Sin"] } else { ["cos", "Cos"] };
                let angle = &parts[0].0;
                let latex = format!("\\{}\\left({angle}\\right)", name[0]);
                (
                    self.pick(
                        latex,
                        format!("{}({angle})", name[0]),
                        format!("{}[{angle}]", name[1]),
                    ),
                    Level::Atom,
                )
            }
            Node::Sum(_) => {
                let mut text = parts[0].0.clone();
                for (term, _) in &parts[1..] {
                    let (sign, rest) =
                        term.strip_prefix('-').map_or((" + ", &**term), |rest| (" - ", rest));
                    text.extend([sign, rest]);
                }
                (text, Level::Sum)
            }
            Node::Product(factors) => self.product(factors, &parts),
            Node::Divisor(_) => parts.remove(0),
            Node::Power(..) => {
                let (open, close) = self.pick(("^{", "}"), ("**", ""), ("^", ""));
                (
                    format!("{}{open}{}{close}", self.enclosed(&parts[0], Level::Atom), parts[1].0),
                    Level::Power,
                )
            }
            Node::Det(entries) => {
                let size = entries.len().isqrt();
                let array = format!("\\left|\\begin{{array}}{{*{{{size}}}{{c}}}} ");
                let (open, between, across, close) = self.pick(
                    match size > MATRIX_COLUMNS {
                        true => (&*array, " & ", " \\\\ ", " \\end{array}\\right|"),
                        false => ("\\begin{vmatrix} ", " & ", " \\\\ ", " \\end{vmatrix}"),
                    },
                    ("Determinant(Matrix([[", ", ", "], [", "]]))"),
                    ("Det[{{", ", ", "}, {", "}}]"),
                );
                let row = |row: &[Written]| {
                    row.iter().map(|entry| entry.0.as_str()).collect::<Vec<_>>().join(between)
                };
                let rows: Vec<String> = parts.chunks(size).map(row).collect();
                (format!("{open}{}{close}", rows.join(across)), Level::Atom)
            }
            Node::Root { variable, index, .. } => {
                let (polynomial, name) = (&parts[0].0, &self.names[*variable]);
                let latex = format!(
                    "\\operatorname{{root}}_{{{index}}}\\left({polynomial}, {name}\\right)"
                );
                let sympy = format!("Function('RealRoot')(Lambda({name}, {polynomial}), {index})");
                (self.pick(latex, sympy, polynomial.clone()), Level::Atom)
            }
            Node::Truth(true) => {
                (self.pick("\\text{true}", "true", "True").to_owned(), Level::Atom)
            }
            Node::Truth(false) => {
                (self.pick("\\text{false}", "false", "False").to_owned(), Level::Atom)
            }
            Node::Compare(_, rest) if self.is_chain(id) => {
                let mut text = parts[0].0.clone();
                for (link, part) in rest.iter().zip(&parts[1..]) {
                    text += &self.comparison("", link.0, &part.0).0;
                }
                (text, Level::Comparison)
            }
            Node::Compare(first, rest) => {
                let mut atoms = Vec::new();
                for ((left, relation, right), sides) in links(*first, rest).zip(parts.windows(2)) {
                    atoms.push(match RootAtom::of(self.tree, left, relation, right) {
                        Some(atom) if self.format == Format::Mathematica => {
                            let value = usize::from(atom.value == right);
                            self.quantified_root(&atom, &sides[value].0, &sides[1 - value].0)?
                        }
                        _ => self.comparison(&sides[0].0, relation, &sides[1].0),
                    });
                }
                if atoms.len() == 1 {
                    atoms.remove(0)
                } else {
                    self.connective(" \\land ", "And", Some(" && "), &atoms)
                }
            }
            Node::Not(_) if self.format == Format::Sympy => {
                (format!("Not({})", parts[0].0), Level::Atom)
            }
            Node::Not(_) => {
                (format!("{}({})", self.pick("\\lnot ", "", "!"), parts[0].0), Level::Comparison)
            }
            Node::And(_) => self.connective(" \\land ", "And", Some(" && "), &parts),
            Node::Or(_) => self.connective(" \\lor ", "Or", Some(" || "), &parts),
            Node::Implies(..) => self.connective(" \\Rightarrow ", "Implies", None, &parts),
            Node::Iff(..) => self.connective(" \\Leftrightarrow ", "Equivalent", None, &parts),
            _ => unreachable!("the tree was checked"),
        })
    }

    /// Whether comparisons can be written in a row. In Mathematica, `!=` would then mean more.
    fn is_chain(&self, id: Id) -> bool {
        let is_root = |id: Id| matches!(self.tree.resolved(id), Node::Root { .. });
        let node = self.tree.node(id);
        self.format != Format::Sympy
            && !node.children().any(is_root)
            && matches!(node, Node::Compare(_, rest) if rest.iter().all(|link| link.0 != Relation::Ne))
    }

    fn product(&self, factors: &[Id], parts: &[Written]) -> Written {
        // The sign of the first factor is that of the product, and needs no parentheses.
        let is_negated = matches!(self.tree.node(factors[0]), Node::Neg(_));
        let mut text = if is_negated {
            parts[0].0[1..].to_owned()
        } else {
            self.enclosed(&parts[0], Level::Product)
        };
        for (&id, part) in factors.iter().zip(parts).skip(1) {
            let factor = self.enclosed(part, Level::Power);
            let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
            match (self.tree.node(id), self.format) {
                (Node::Divisor(_), Format::Latex) => {
                    text = format!("\\frac{{{text}}}{{{}}}", part.0)
                }
                // Python would divide two integers in floating point.
                (Node::Divisor(_), Format::Sympy) if is_digits(&text) && is_digits(&factor) => {
                    text = format!("Rational({text}, {factor})");
                }
                (Node::Divisor(_), _) => {
                    text +=
                        &self.pick(String::new(), format!("/S({})", part.0), format!("/{factor}"))
                }
                (_, Format::Latex) if factor.starts_with(|c: char| c.is_ascii_digit()) => {
                    text.extend([" \\cdot ", &factor])
                }
                _ => text.extend([self.pick(" ", "*", "*"), &factor]),
            }
        }
        if is_negated { (format!("-{text}"), Level::Sum) } else { (text, Level::Product) }
    }

    fn comparison(&self, left: &str, relation: Relation, right: &str) -> Written {
        let symbol = match (self.format, relation) {
            (Format::Sympy, Relation::Eq) => return (format!("Eq({left}, {right})"), Level::Atom),
            (Format::Sympy, Relation::Ne) => return (format!("Ne({left}, {right})"), Level::Atom),
            (Format::Latex, Relation::Le) => "\\le",
            (Format::Latex, Relation::Ge) => "\\ge",
            (Format::Latex, Relation::Ne) => "\\ne",
            (Format::Mathematica, Relation::Eq) => "==",
            _ => relation.symbol(),
        };
        (format!("{left} {symbol} {right}"), Level::Comparison)
    }

    /// Joins parts by an operator, or by `function` where the format has none.
    fn connective(
        &self,
        latex: &str,
        function: &str,
        mathematica: Option<&str>,
        parts: &[Written],
    ) -> Written {
        if let Some(operator) = self.pick(Some(latex), None, mathematica) {
            let parts: Vec<String> =
                parts.iter().map(|part| self.enclosed(part, Level::Comparison)).collect();
            return (parts.join(operator), Level::Connective);
        }
        let arguments = parts.iter().map(|part| part.0.as_str()).collect::<Vec<_>>().join(", ");
        let (open, close) = if self.format == Format::Sympy { ('(', ')') } else { ('[', ']') };
        (format!("{function}{open}{arguments}{close}"), Level::Atom)
    }

    /// Mathematica's `Root` counts multiple roots and may be complex, so the atom is spelled out as
    /// it is in SMT-LIB. `Resolve[…, Reals]` decides it.
    fn quantified_root(&mut self, atom: &RootAtom, value: &str, polynomial: &str) -> Read<Written> {
        let name = &self.names[atom.variable];
        self.repeats.add(
            (polynomial.len() + name.len() + 80).saturating_mul(atom.index + 1),
            self.tree,
            atom.value,
        )?;
        let root = |k: usize| format!("vqe`r{k}");
        let vanishes = |k: usize| format!("({polynomial} /. {name} -> {}) == 0", root(k));
        let all = |text: &dyn Fn(usize) -> String, between: &str| {
            (1..=atom.index).map(text).collect::<Vec<_>>().join(between)
        };
        let (other, last) = (root(0), root(atom.index));
        let order = if atom.index > 1 { all(&root, " < ") + " && " } else { String::new() };
        let places = all(&|k| format!("{other} == {}", root(k)), " || ");
        let first = format!("ForAll[{other}, {}, {places} || {other} > {last}]", vanishes(0));
        let compared = self.comparison(value, atom.relation, &last).0;
        let text = format!(
            "Exists[{{{}}}, {order}{} && {first} && {compared}]",
            all(&root, ", "),
            all(&vanishes, " && ")
        );
        Ok((text, Level::Atom))
    }
}

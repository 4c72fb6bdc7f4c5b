//! Formulas as SMT-LIB 2 scripts that use nothing beyond the standard's theory of reals.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

use num_traits::Zero;

use super::names::{spell, spell_all};
use super::{Format, Repeats, decimal, exponent};
use crate::problem::Relation;
use crate::syntax::fault::Read;
use crate::syntax::tree::{Id, Node, RootAtom, Symbol, Tree, links};

pub(super) fn script(
    tree: &Tree,
    formula: Id,
    variables: &[String],
    booleans: &[String],
) -> Read<String> {
    let (free, defined) = tree.free_symbols(formula)?;
    let roots: BTreeSet<Symbol> = (0..tree.len())
        .filter_map(|id| {
            if let Node::Root { variable, .. } = tree.node(id) { Some(*variable) } else { None }
        })
        .collect();
    let mut writer = Writer::new(tree, spell_all(&tree.names, Format::Smtlib), booleans);
    // A definition takes as parameters the variables that a root binds, or that are not declared.
    let is_parameter = |symbol: &Symbol| roots.contains(symbol) || !free.contains(symbol);
    writer.parameters = Some(
        defined.iter().map(|own| own.iter().copied().filter(is_parameter).collect()).collect(),
    );
    let mut body = String::new();
    for (index, &(name, id)) in tree.definitions.iter().enumerate() {
        if !matches!(tree.node(id), Node::Root { .. }) {
            let parameters =
                reals(writer.parameters(index).iter().map(|&symbol| writer.names[symbol].clone()));
            let sort = if tree.is_formula(id) { "Bool" } else { "Real" };
            let term = writer.term(id)?;
            body += &format!("(define-fun {} ({parameters}) {sort} {term})\n", writer.names[name]);
        }
    }
    body += &format!("(assert {})", writer.term(formula)?);

    let mut text = format!("(set-logic {})\n", if roots.is_empty() { "QF_NRA" } else { "NRA" });
    let is_defined = |name: &String| tree.definitions.iter().any(|d| tree.names[d.0] == *name);
    let others =
        free.iter().map(|&symbol| &tree.names[symbol]).filter(|name| !variables.contains(name));
    for name in variables.iter().filter(|name| !is_defined(name)).chain(others) {
        let sort = if booleans.contains(name) { "Bool" } else { "Real" };
        text += &format!("(declare-const {} {sort})\n", spell(name, Format::Smtlib));
    }
    for &size in &writer.determinants {
        text += &format!(
            "(define-fun det!{size} ({}) Real {})\n",
            reals(entries(size)),
            determinant(size)
        );
    }
    Ok(text + &body)
}

/// One term, with definitions and determinants written out.
pub(super) fn term(
    tree: &Tree,
    formula: Id,
    symbols: &HashMap<String, String>,
    booleans: &[String],
) -> Read<String> {
    let name = |name: &String| symbols.get(name).cloned().unwrap_or_else(|| format!("{name}!"));
    Writer::new(tree, tree.names.iter().map(name).collect(), booleans).term(formula)
}

fn reals(names: impl Iterator<Item = String>) -> String {
    names.map(|name| format!("({name} Real)")).collect::<Vec<_>>().join(" ")
}

/// `(head …)` for an associative `head`, of which one argument is that argument.
fn joined(head: &str, mut arguments: Vec<String>) -> String {
    if arguments.len() == 1 {
        arguments.remove(0)
    } else {
        format!("({head} {})", arguments.join(" "))
    }
}

fn comparison(left: &str, relation: Relation, right: &str) -> String {
    let head = if relation == Relation::Ne { "distinct" } else { relation.symbol() };
    format!("({head} {left} {right})")
}

/// Defines the determinant without division, by Bird's algorithm: `size - 1` times, replace X by
/// U A, where U is the upper triangle of X with minus the trace below it in each diagonal place.
/// Names with `!` cannot clash with those of the problem language.
fn determinant(size: usize) -> String {
    let mut text = String::new();
    let mut x = "a";
    for rows in (1..size).rev() {
        // The last row of X is zero after one step, the last two after two, and so on.
        let live = if x == "a" { size } else { rows + 1 };
        let mut bindings = Vec::new();
        for i in 0..rows {
            let trace = joined("+", (i + 1..live).map(|k| format!("{x}!{k}!{k}")).collect());
            for j in i..size {
                let upper = joined(
                    "+",
                    (i + 1..size).map(|k| format!("(* {x}!{i}!{k} a!{k}!{j})")).collect(),
                );
                bindings.push(format!("(x!{i}!{j} (- {upper} (* {trace} a!{i}!{j})))"));
            }
        }
        text += &format!("(let ({}) ", bindings.join(" "));
        x = "x";
    }
    let corner = if size.is_multiple_of(2) { format!("(- {x}!0!0)") } else { format!("{x}!0!0") };
    format!("{text}{corner}{}", ")".repeat(size - 1))
}

/// The names that [`determinant`] has for the entries.
fn entries(size: usize) -> impl Iterator<Item = String> {
    (0..size * size).map(move |at| format!("a!{}!{}", at / size, at % size))
}

struct Writer<'a> {
    tree: &'a Tree,
    names: Vec<String>,
    /// Of each definition, unless definitions are written out.
    parameters: Option<Vec<Vec<Symbol>>>,
    booleans: BTreeSet<Symbol>,
    /// The sizes that occur.
    determinants: BTreeSet<usize>,
    repeats: Repeats,
}

impl<'a> Writer<'a> {
    fn new(tree: &'a Tree, names: Vec<String>, booleans: &[String]) -> Self {
        let booleans = booleans.iter().filter_map(|name| tree.find(name)).collect();
        Self {
            tree,
            names,
            parameters: None,
            booleans,
            determinants: BTreeSet::new(),
            repeats: Repeats(0),
        }
    }

    fn parameters(&self, definition: usize) -> &[Symbol] {
        self.parameters.as_ref().map_or(&[], |all| &all[definition])
    }

    /// The sign of a real variable that stands for a Boolean one, which is then 1 or -1.
    fn literal(&self, left: Id, relation: Relation, right: Id) -> Option<String> {
        let (Node::Name(symbol), Node::Number { digits, .. }) =
            (self.tree.node(left), self.tree.node(right))
        else {
            return None;
        };
        let name = &self.names[*symbol];
        (self.booleans.contains(symbol) && digits.is_zero()).then(|| {
            match [Ordering::Greater, Ordering::Less].map(|sign| relation.holds(sign)) {
                [true, false] => name.clone(),
                [false, true] => format!("(not {name})"),
                [truth, _] => truth.to_string(),
            }
        })
    }

    #[inline(never)]
    fn written_out_determinant(&mut self, ids: &[Id], id: Id) -> Read<String> {
        let size = ids.len().isqrt();
        self.repeats.add(size.saturating_pow(4).saturating_mul(6), self.tree, id)?;
        let binding = |(name, &id): (String, &Id)| Ok(format!("({name} {})", self.term(id)?));
        let bindings = entries(size).zip(ids).map(binding).collect::<Read<Vec<_>>>()?;
        Ok(format!("(let ({}) {})", bindings.join(" "), determinant(size)))
    }

    fn term(&mut self, id: Id) -> Read<String> {
        let node = self.tree.node(id);
        let head = match node {
            Node::Number { digits, places } => return Ok(decimal(digits, *places)),
            Node::Name(symbol) if self.booleans.contains(symbol) => {
                return Ok(format!("(ite {} 1 (- 1))", self.names[*symbol]));
            }
            Node::Name(symbol) => return Ok(self.names[*symbol].clone()),
            Node::Truth(truth) => return Ok(truth.to_string()),
            Node::Defined(index) => return self.defined(*index, id),
            Node::Power(base, power) => {
                return self.power(*base, exponent(self.tree, *power).unwrap_or(0), id);
            }
            Node::Compare(first, rest) => {
                let atoms = links(*first, rest)
                    .map(|(left, relation, right)| self.atom(left, relation, right));
                return Ok(joined("and", atoms.collect::<Read<_>>()?));
            }
            Node::Det(entries) if self.parameters.is_none() => {
                return self.written_out_determinant(entries, id);
            }
            Node::Det(entries) => {
                let size = entries.len().isqrt();
                if self.determinants.insert(size) {
                    self.repeats.add(size.saturating_pow(4).saturating_mul(6), self.tree, id)?;
                }
                &format!("det!{size}")
            }
            Node::Neg(_) => "-",
            Node::Sum(_) => "+",
            Node::Product(factors) => return self.product(factors),
            Node::Not(_) => "not",
            Node::And(_) => "and",
            Node::Or(_) => "or",
            Node::Implies(..) => "=>",
            Node::Iff(..) => "=",
            _ => unreachable!("the tree was checked"),
        };
        let mut text = format!("({head}");
        for child in node.children() {
            text.push(' ');
            text += &self.term(child)?;
        }
        Ok(text + ")")
    }

    #[inline(never)]
    fn product(&mut self, factors: &[Id]) -> Read<String> {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for &factor in factors {
            match *self.tree.node(factor) {
                Node::Divisor(divisor) => below.push(self.term(divisor)?),
                _ => above.push(self.term(factor)?),
            }
        }
        Ok(joined("/", [vec![joined("*", above)], below].concat()))
    }

    #[inline(never)]
    fn defined(&mut self, index: usize, id: Id) -> Read<String> {
        if self.parameters.is_none() {
            let text = self.term(self.tree.definitions[index].1)?;
            return self.repeats.add(text.len(), self.tree, id).map(|()| text);
        }
        let arguments = self.parameters(index).iter().map(|&symbol| self.names[symbol].clone());
        let words: Vec<_> = [self.names[self.tree.definitions[index].0].clone()]
            .into_iter()
            .chain(arguments)
            .collect();
        let text = if words.len() == 1 { words.concat() } else { format!("({})", words.join(" ")) };
        self.repeats.add(text.len(), self.tree, id)?;
        Ok(text)
    }

    #[inline(never)]
    fn power(&mut self, base: Id, exponent: u32, id: Id) -> Read<String> {
        let base = self.term(base)?;
        let is_short = base.len() <= 16 && !base.starts_with('(');
        let factor = format!(" {}", if is_short { &base } else { "b!" });
        self.repeats.add(factor.len() * exponent as usize, self.tree, id)?;
        let product = format!("(*{})", factor.repeat(exponent as usize));
        Ok(match exponent {
            0 => "1".to_owned(),
            1 => base,
            _ if is_short => product,
            _ => format!("(let ((b! {base})) {product})"),
        })
    }

    /// A root atom says: there are `index` roots in order, no other root comes before the
    /// last, and the value compares so with the last.
    #[inline(never)]
    fn atom(&mut self, left: Id, relation: Relation, right: Id) -> Read<String> {
        if let Some(literal) = self
            .literal(left, relation, right)
            .or_else(|| self.literal(right, relation.mirrored(), left))
        {
            return Ok(literal);
        }
        let Some(atom) = RootAtom::of(self.tree, left, relation, right) else {
            return Ok(comparison(&self.term(left)?, relation, &self.term(right)?));
        };
        let (value, polynomial) = (self.term(atom.value)?, self.term(atom.polynomial)?);
        let name = &self.names[atom.variable];
        self.repeats.add(
            (polynomial.len() + name.len() + 80).saturating_mul(atom.index + 1),
            self.tree,
            left,
        )?;
        let vanishes = |at: &String| format!("(let (({name} {at})) (= {polynomial} 0))");
        let roots: Vec<String> = (1..=atom.index).map(|k| format!("r!{k}")).collect();
        let (other, last) = ("r!0".to_owned(), &roots[atom.index - 1]);
        let mut places: Vec<_> = roots.iter().map(|root| format!("(= {other} {root})")).collect();
        places.push(format!("(> {other} {last})"));
        let mut parts: Vec<_> =
            roots.windows(2).map(|pair| format!("(< {} {})", pair[0], pair[1])).collect();
        parts.extend(roots.iter().map(vanishes));
        parts.push(format!(
            "(forall (({other} Real)) (=> {} {}))",
            vanishes(&other),
            joined("or", places)
        ));
        parts.push(comparison(&value, atom.relation, last));
        Ok(format!("(exists ({}) {})", reals(roots.iter().cloned()), joined("and", parts)))
    }
}

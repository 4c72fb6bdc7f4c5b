//! Mathematica's expressions, as a tree.

use std::collections::{HashMap, HashSet};

use super::definitions::Meaning;
use super::form::{Form, RELATIONS, Shape};
use super::words::{is_constant, is_head, is_question};
use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::formats::{Renamer, conjunction, quantify};
use crate::syntax::tree::{Function, Gather, Id, Node, Symbol, Tree, check_depth, number};
use crate::syntax::{lexer, limits};

pub(super) struct Translator<'a> {
    pub tree: Tree,
    /// The node of each `Element`, and its variables.
    pub declared_real: HashMap<Id, Vec<Symbol>>,
    pub renamer: Renamer,
    pub meanings: HashMap<&'a str, Meaning<'a>>,
    /// The latest argument for each use of a parameter, by the place of that name.
    pub arguments: HashMap<usize, Id>,
    depth: usize,
    /// How many more forms may be read, since a list is read again at each use.
    allowance: u64,
}

pub(super) fn require_reals(domain: &Form) -> Read<()> {
    if domain.name() == Some("Reals") {
        Ok(())
    } else {
        fault(domain.at, "the only domain is `Reals`")
    }
}

fn relation(head: &str) -> Option<Relation> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    RELATIONS
        .iter()
        .zip([Lt, Le, Eq, Ne, Ge, Gt])
        .find(|entry| entry.0.1 == head)
        .map(|entry| entry.1)
}

impl<'a> Translator<'a> {
    pub fn new(forms: &'a [Form]) -> Self {
        let (mut pending, mut names, mut allowance) =
            (Vec::from_iter(forms), Vec::new(), limits::FORMULA_SIZE);
        while let Some(form) = pending.pop() {
            allowance += 1;
            names.extend(form.name());
            pending.extend(form.call().map_or(&[][..], |call| call.1));
        }
        let (tree, declared_real, meanings, arguments) = Default::default();
        Self {
            tree,
            declared_real,
            renamer: Renamer::new(names),
            meanings,
            arguments,
            depth: 0,
            allowance,
        }
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.tree.symbol(&self.renamer.name_like(name, name.strip_prefix("vqe`").unwrap_or(name)))
    }

    pub fn variables(&mut self, list: &'a Form) -> Read<Vec<Symbol>> {
        let (items, mut seen) = (self.items(list), HashSet::new());
        let variable = |form: &'a Form| match self.node(form).map(|id| self.tree.node(id))? {
            Node::Name(symbol) if seen.insert(*symbol) => Ok(*symbol),
            Node::Name(_) => fault(form.at, "this variable is listed twice"),
            _ => fault(form.at, "expected a variable"),
        };
        items.iter().map(variable).collect()
    }

    /// A list of formulas is their conjunction.
    pub fn formula(&mut self, form: &'a Form) -> Read<Id> {
        let parts = self.nodes(self.items(form))?;
        let whole = conjunction(&mut self.tree, parts)?;
        self.tree.require(whole, true)
    }

    fn nodes(&mut self, forms: &'a [Form]) -> Read<Vec<Id>> {
        forms.iter().map(|form| self.node(form)).collect()
    }

    pub fn node(&mut self, form: &'a Form) -> Read<Id> {
        self.depth += 1;
        check_depth(self.depth, form.at)?;
        self.spend(1, form.at)?;
        let id = match &self.resolved(form).shape {
            Shape::Name(_) if self.arguments.contains_key(&form.at) => self.arguments[&form.at],
            Shape::Number(text) => self.tree.add(number(text, form.at)?, form.at)?,
            Shape::Name(name) => self.name(name, form.at)?,
            Shape::Call(head, arguments) => self.call(head, arguments, form.at)?,
        };
        self.depth -= 1;
        Ok(id)
    }

    pub fn spend(&mut self, units: usize, at: usize) -> Read<()> {
        self.allowance = self.allowance.saturating_sub(units as u64);
        if self.allowance == 0 {
            fault(at, "written out, the text is above the limit on size")
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn name(&mut self, name: &str, at: usize) -> Read<Id> {
        let node = match self.meanings.get(name) {
            Some(Meaning::Value(id)) => return Ok(*id),
            Some(_) => return fault(at, format!("{} takes arguments", quoted(name))),
            None if matches!(name, "True" | "False") => Node::Truth(name == "True"),
            None if is_constant(name) => {
                return fault(
                    at,
                    format!(
                        "{} is built into Mathematica, and is no rational number or variable",
                        quoted(name)
                    ),
                );
            }
            // `Sqrt(x)` would be read as a product.
            None if is_head(name) => {
                return fault(
                    at,
                    format!("`{name}` takes its arguments in square brackets, as in `{name}[…]`"),
                );
            }
            // `Abs[x] < 1 and y > 0` would be read as a product.
            None if lexer::keyword(name).is_some() || lexer::is_function_word(name) => {
                let advice = "write all of the text in one notation, such as `&&` and `Sqrt[x]`, or `and` and `sqrt(x)`";
                return fault(
                    at,
                    format!(
                        "{} is a word of the problem language, in Mathematica input: {advice}",
                        quoted(name)
                    ),
                );
            }
            None => Node::Name(self.symbol(name)),
        };
        self.tree.add(node, at)
    }

    /// The heads whose arguments are not all values.
    #[inline(never)]
    fn call(&mut self, head: &'a str, arguments: &'a [Form], at: usize) -> Read<Id> {
        let node = match (head, arguments) {
            ("ForAll" | "Exists", [variables, conditions @ .., claim]) if conditions.len() <= 1 => {
                let (variables, mut body) = (self.variables(variables)?, self.formula(claim)?);
                let quantifier =
                    if head == "ForAll" { Quantifier::Forall } else { Quantifier::Exists };
                if let [condition] = conditions {
                    let condition = self.formula(condition)?;
                    let node = if head == "ForAll" {
                        Node::Implies(condition, body)
                    } else {
                        Node::And(vec![condition, body])
                    };
                    body = self.tree.add(node, at)?;
                }
                return quantify(&mut self.tree, quantifier, variables, body);
            }
            ("Element", [variables, domain]) => {
                require_reals(domain)?;
                let variables = self.variables(variables)?;
                self.declared_real.insert(self.tree.len(), variables);
                Node::Truth(true)
            }
            ("Inequality", [first, rest @ ..]) if !rest.is_empty() && rest.len() % 2 == 0 => {
                let (first, mut links) = (self.node(first)?, Vec::new());
                for pair in rest.chunks(2) {
                    let Some(relation) = pair[0].name().and_then(relation) else {
                        return fault(pair[0].at, "expected a relation, such as `Less`");
                    };
                    links.push((relation, self.node(&pair[1])?));
                }
                return self.comparison(first, links, at);
            }
            ("ReplaceAll", [body, rules]) => return self.replaced(body, rules, at),
            ("Det", [matrix]) => {
                let rows = Vec::from_iter(self.items(matrix).iter().map(|row| self.items(row)));
                if rows.is_empty() || rows.iter().any(|row| row.len() != rows.len()) {
                    return fault(matrix.at, "expected a square matrix, as in `{{a, b}, {c, d}}`");
                }
                Node::Det(
                    rows.into_iter()
                        .flatten()
                        .map(|entry| self.node(entry))
                        .collect::<Read<_>>()?,
                )
            }
            ("D", [function, variables @ ..])
                if variables.iter().all(|v| v.name().is_some()) && !variables.is_empty() =>
            {
                let variables =
                    variables.iter().map(|v| self.variables(v)).collect::<Read<Vec<_>>>()?;
                if variables.iter().any(|list| list.len() != 1) {
                    return fault(at, "expected a derivative by variables, as in `D[f, x]`");
                }
                Node::Derivative(self.node(function)?, variables.concat())
            }
            ("Subscript", [stem, indices @ ..]) if stem.name().is_some() => {
                return self.indexed(head, stem.name().unwrap_or(head), indices, at);
            }
            _ => {
                let parts = self.nodes(arguments)?;
                if let Some(id) = self.applied(head, &parts, at)? {
                    return Ok(id);
                }
                return match self.operation(head, parts, at)? {
                    Some(id) => Ok(id),
                    None => self.indexed(head, head, arguments, at),
                };
            }
        };
        self.tree.add(node, at)
    }

    /// `x[1]` and `Subscript[x, 1]` are variables.
    fn indexed(&mut self, head: &str, stem: &str, indices: &[Form], at: usize) -> Read<Id> {
        let index = |form: &Form| match &form.shape {
            Shape::Number(text) => text.parse::<u64>().ok().map(|index| format!("_{index}")),
            _ => None,
        };
        let is_own = head == "Subscript"
            || head.starts_with(char::is_lowercase) && !lexer::is_function_word(head);
        let Some(suffix) = indices
            .iter()
            .map(index)
            .collect::<Option<String>>()
            .filter(|s| is_own && !s.is_empty())
        else {
            let advice = match head {
                "Set" | "SetDelayed" => ": an equation is written with `==`",
                "Pattern" => ": `_` makes a pattern there, so leave it out of names",
                "Solve" | "NSolve" => ": use `Reduce` or `SemialgebraicComponentInstances`",
                "NMinimize" | "NMaximize" => ": use `Minimize` or `Maximize`",
                _ if lexer::is_function_word(head) => ": its functions start with a capital",
                _ if is_question(head) => ": a problem asks one question, at its end",
                _ => "",
            };
            return fault(
                at,
                format!(
                    "Mathematica's {} is not supported here, or not with these arguments{advice}",
                    quoted(head)
                ),
            );
        };
        let name =
            self.renamer.name_like(&format!("{head}[{stem}{suffix}]"), &format!("{stem}{suffix}"));
        let symbol = self.tree.symbol(&name);
        self.tree.add(Node::Name(symbol), at)
    }

    fn replaced(&mut self, body: &'a Form, rules: &'a Form, at: usize) -> Read<Id> {
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        for rule in self.items(rules) {
            let Some(("Rule", [from, to])) = rule.call() else {
                return fault(rule.at, "expected a rule, as in `x -> 1`");
            };
            match self.variables(from)?[..] {
                [variable] if variables.len() < 100 && !variables.contains(&variable) => {
                    variables.push(variable)
                }
                _ => {
                    return fault(
                        from.at,
                        "expected one variable that no other rule replaces, in at most 100 rules",
                    );
                }
            }
            values.push(self.node(to)?);
        }
        let (name, body) = (self.tree.unique_symbol("ReplaceAll"), self.node(body)?);
        let definition = self.tree.define_function(name, variables, body);
        self.tree.add(Node::Apply(definition, values), at)
    }

    /// `a != b != c` says that all three differ.
    fn comparison(&mut self, first: Id, links: Vec<(Relation, Id)>, at: usize) -> Read<Id> {
        if links.iter().any(|link| link.0 != Relation::Ne) {
            return self.tree.add(Node::Compare(first, links), at);
        }
        self.spend(links.len().saturating_mul(links.len()), at)?;
        let all = Vec::from_iter([first].into_iter().chain(links.iter().map(|link| link.1)));
        let pairs = (1..all.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        let differ = |(i, j): (usize, usize)| {
            self.tree.add(Node::Compare(all[i], vec![(Relation::Ne, all[j])]), at)
        };
        let parts = pairs.map(differ).collect::<Read<_>>()?;
        conjunction(&mut self.tree, parts)
    }

    #[inline(never)]
    fn operation(&mut self, head: &str, parts: Vec<Id>, at: usize) -> Read<Option<Id>> {
        let tree = &mut self.tree;
        let node = match (head, &parts[..]) {
            ("Plus", [_, ..]) => Node::Sum(parts),
            ("Times", [_, ..]) => Node::Product(parts),
            ("Minus", &[a]) => Node::Neg(a),
            ("/", &[a]) => Node::Divisor(a),
            ("Divide" | "Rational", &[a, b]) => {
                Node::Product(vec![a, tree.add(Node::Divisor(b), at)?])
            }
            ("Power", &[a, b]) => Node::Power(a, b),
            ("Abs" | "RealAbs", &[a]) => Node::Call(Function::Abs, a),
            ("Sqrt", &[a]) => Node::Call(Function::Sqrt, a),
            ("Sin", &[a]) => Node::Call(Function::Sin, a),
            ("Cos", &[a]) => Node::Call(Function::Cos, a),
            ("Tan", &[a]) => Node::Call(Function::Tan, a),
            ("Min", [_, ..]) => Node::Gather(Gather::Min, parts),
            ("Max", [_, ..]) => Node::Gather(Gather::Max, parts),
            ("Expand" | "Factor" | "Simplify" | "FullSimplify", &[a]) => return Ok(Some(a)),
            ("Not", &[a]) => Node::Not(a),
            ("And" | "Or", []) => Node::Truth(head == "And"),
            ("And", _) => Node::And(parts),
            ("Or", _) => Node::Or(parts),
            ("Implies", &[a, b]) => Node::Implies(a, b),
            ("Equivalent", [_, _, ..]) => {
                let links = parts
                    .windows(2)
                    .map(|pair| tree.add(Node::Iff(pair[0], pair[1]), at))
                    .collect::<Read<_>>()?;
                return conjunction(tree, links).map(Some);
            }
            ("Xor", &[first, ref rest @ ..]) => {
                let differ = |a, &b| {
                    tree.add(Node::Iff(a, b), at).and_then(|same| tree.add(Node::Not(same), at))
                };
                return rest.iter().try_fold(first, differ).map(Some);
            }
            (_, &[first, _, ..]) => {
                let links = relation(head)
                    .map(|relation| parts[1..].iter().map(|&id| (relation, id)).collect());
                return links.map(|links| self.comparison(first, links, at)).transpose();
            }
            _ => return Ok(None),
        };
        tree.add(node, at).map(Some)
    }
}

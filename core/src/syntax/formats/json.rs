//! The JSON form, for programs: variables, equations and an inequality.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::Deserialize;

use super::{conjunction, offset_in, quantify, vanishes};
use crate::problem::{Quantifier, Relation};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::is_blank;
use crate::syntax::parser::Parser;
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::{Id, Node, Symbol, Tree};

/// A string, borrowed where it has no escape, so that its place in the file is known.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Word {
    Forall,
    Exists,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Form<'a> {
    quantifier: Option<Word>,
    #[serde(borrow)]
    variables: Vec<Text<'a>>,
    parameters: Option<Vec<Text<'a>>>,
    #[serde(default)]
    equations: Vec<Text<'a>>,
    inequality: Option<Text<'a>>,
    expect: Option<Text<'a>>,
}

pub(super) fn detect(text: &str) -> bool {
    let inner = text.trim_start_matches(is_blank).strip_prefix('{');
    inner.is_some_and(|inner| inner.trim_start_matches(is_blank).starts_with(['"', '}', '\'', '“']))
}

pub(super) fn read(text: &str) -> Read<Source> {
    let json = text.trim_matches(is_blank);
    let form: Form = serde_json::from_str(json).or_else(|error| {
        let lines = json.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = offset_in(text, json)
            + lines.map(str::len).sum::<usize>()
            + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |split| split.0);
        let cause: String =
            cause.chars().take(300).map(|c| if c.is_control() { ' ' } else { c }).collect();
        fault(offset, format!("this is not a problem in JSON: {cause}"))
    })?;
    let mut reader = Reader { text, tree: Tree::default(), listed: BTreeSet::new() };
    let variables = reader.names("variables", &form.variables)?;
    let parameters = reader.names("parameters", form.parameters.as_deref().unwrap_or_default())?;
    let equations = form
        .equations
        .iter()
        .map(|e| reader.field("equations", e, equation))
        .collect::<Read<Vec<_>>>()?;
    let mut formula = |field, value: &Option<Text>| {
        value
            .as_ref()
            .map(|value| reader.field(field, value, |parser| parser.whole_formula()))
            .transpose()
    };
    let (inequality, expect) =
        (formula("inequality", &form.inequality)?, formula("expect", &form.expect)?);
    let Reader { mut tree, listed, .. } = reader;
    tree.imaginary = tree.find("I");

    let (quantifier, body) = match (form.quantifier, inequality) {
        (None | Some(Word::Forall), Some(claim)) if equations.is_empty() => {
            (Quantifier::Forall, claim)
        }
        (None | Some(Word::Forall), Some(claim)) => {
            let system = conjunction(&mut tree, equations)?;
            (Quantifier::Forall, tree.add(Node::Implies(system, claim), tree.offset(claim))?)
        }
        (Some(Word::Exists), _) => (
            Quantifier::Exists,
            conjunction(&mut tree, equations.into_iter().chain(inequality).collect())?,
        ),
        (_, None) => return fault(0, "give an `inequality`, or set `quantifier` to \"exists\""),
    };
    if form.parameters.is_some()
        && let Some(&unlisted) = tree.free_symbols(body)?.0.difference(&listed).next()
    {
        let place =
            (0..tree.len()).find(|&id| matches!(tree.node(id), Node::Name(s) if *s == unlisted));
        let name = quoted(&tree.names[unlisted]);
        return fault(
            tree.offset(place.unwrap_or(body)),
            format!("{name} is in neither `variables` nor `parameters`"),
        );
    }
    let formula = quantify(&mut tree, quantifier, variables, body)?;
    Ok(Source::new(tree, Query { expect, ..Query::new(Statement::Formula(formula), parameters) }))
}

/// `left = right`, or an expression that must vanish.
fn equation(parser: &mut Parser) -> Read<Id> {
    let id = parser.formula()?;
    match parser.tree.node(id) {
        Node::Compare(_, links) if links.iter().all(|link| link.0 == Relation::Eq) => Ok(id),
        _ if parser.tree.is_formula(id) => fault(0, "expected an equation or an expression"),
        _ => vanishes(parser.tree, id),
    }
}

struct Reader<'a> {
    text: &'a str,
    tree: Tree,
    listed: BTreeSet<Symbol>,
}

impl Reader<'_> {
    /// Reads all of one string with `read`.
    fn field<T>(
        &mut self,
        field: &str,
        value: &Text,
        read: impl FnOnce(&mut Parser) -> Read<T>,
    ) -> Read<T> {
        let (first, start) = (self.tree.len(), offset_in(self.text, &value.0));
        let result = Parser::native(&mut self.tree, &value.0).and_then(|mut parser| {
            let result = read(&mut parser)?;
            parser.finish("an operator or the end")?;
            Ok(result)
        });
        self.tree.relocate(first, start);
        result.or_else(|inner| {
            fault(start + inner.offset, format!("in `{field}`, {}", inner.message))
        })
    }

    fn names(&mut self, field: &str, names: &[Text]) -> Read<Vec<Symbol>> {
        let name = |name: &Text| {
            let symbol = self.field(field, name, |parser| parser.name())?;
            let complaint = match self.listed.insert(symbol) {
                false => "is listed twice",
                true if field == "parameters" && self.tree.names[symbol] == "I" => {
                    "is the imaginary unit: choose another name"
                }
                true => return Ok(symbol),
            };
            fault(offset_in(self.text, &name.0), format!("{} {complaint}", quoted(&name.0)))
        };
        names.iter().map(name).collect()
    }
}

//! QEPCAD B's input: a description, the variables, how many are free, a prenex formula, commands.

mod commands;

use super::{conjunction, declare, is_word, offset_in, quantify, words};
use crate::problem::{Count, Quantifier};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::{Kind, is_blank, skip_blanks};
use crate::syntax::parser::{Dialect, Parser};
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::Tree;

pub(super) struct Header<'a> {
    variables: Vec<&'a str>,
    free: &'a str,
}

pub(super) fn header(text: &str) -> Option<Header<'_>> {
    let after = |part: &str| &text[skip_blanks(text, offset_in(text, part), '#')..];
    let description = after(text).strip_prefix('[')?;
    // A description may hold brackets of its own.
    description.match_indices(']').take(16).find_map(|(end, _)| {
        let (list, rest) = after(&description[end + 1..]).strip_prefix('(')?.split_once(')')?;
        let free = after(rest)
            .split(|c: char| !c.is_ascii_digit())
            .next()
            .filter(|free| !free.is_empty())?;
        Some(Header { variables: words(list, is_word)?, free })
    })
}

pub(super) fn read(text: &str, header: &Header) -> Read<Source> {
    let start = offset_in(text, header.free);
    let Some(free) = header.free.parse().ok().filter(|&free| free <= header.variables.len()) else {
        return fault(start, "there are more free variables than variables");
    };
    let mut tree = Tree::default();
    let (declared, symbols) = declare(&mut tree, text, &header.variables)?;
    let mut at = start + header.free.len();
    let mut prefix = Vec::new();
    for (name, &symbol) in header.variables.iter().zip(&symbols).skip(free) {
        prefix.push((quantifier(text, &mut at, name)?, symbol));
    }
    let mut parser = Parser::new(&mut tree, text, at, Dialect::Qepcad, &declared)?;
    let mut formula = parser.whole_formula()?;
    if !matches!(parser.token.kind, Kind::Dot | Kind::End) {
        return parser.unexpected("`.` after the formula");
    }
    let (after, free) = (parser.token.end, &symbols[..free]);
    let mut settings = commands::read(&mut tree, text, after, &declared, free)?;

    let is_plain = prefix.iter().all(|step| matches!(step.0, Count::Plain(_)));
    if is_plain {
        for block in prefix.chunk_by(|a, b| a.0 == b.0).rev() {
            if let Count::Plain(quantifier) = block[0].0 {
                formula = quantify(
                    &mut tree,
                    quantifier,
                    block.iter().map(|step| step.1).collect(),
                    formula,
                )?;
            }
        }
    }
    // Every quantifier but `C` is false of the empty set, so a conjunct may stand inside it.
    if prefix.iter().all(|step| step.0 != Count::Connected) {
        settings.assumptions.push(formula);
        formula = conjunction(&mut tree, std::mem::take(&mut settings.assumptions))?;
    }
    let statement =
        if is_plain { Statement::Formula(formula) } else { Statement::Counted(prefix, formula) };
    let query = Query { assumptions: settings.assumptions, ..Query::new(statement, free.to_vec()) };
    Ok(Source { exact: settings.exact, ..Source::new(tree, query) })
}

/// Reads `(A x)`, `(X2 x)` and the like, for the variable `name`.
fn quantifier(text: &str, at: &mut usize, name: &str) -> Read<Count> {
    let start = skip_blanks(text, *at, '#');
    let inner = text[start..]
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .map_or("", |split| split.0);
    *at = start + inner.len() + 2;
    let letter =
        inner.trim_matches(is_blank).strip_suffix(name).unwrap_or("").trim_matches(is_blank);
    Ok(match (letter, letter.strip_prefix('X')) {
        ("A", _) => Count::Plain(Quantifier::Forall),
        ("E", _) => Count::Plain(Quantifier::Exists),
        ("F", _) => Count::Infinite,
        ("G", _) => Count::Cofinite,
        ("C", _) => Count::Connected,
        (_, Some(count)) => match count.trim_matches(is_blank).parse::<u16>() {
            Ok(count @ 1..) => Count::Exactly(count.into()),
            _ => return fault(start, "`X` takes a count from 1 to 65535, as in `(X2 x)`"),
        },
        _ => {
            let rule = "each variable after the free ones is quantified, in the order of the list";
            return fault(
                start,
                format!(
                    "expected a quantifier such as `(A …)` or `(E …)` for {}: {rule}",
                    quoted(name)
                ),
            );
        }
    })
}

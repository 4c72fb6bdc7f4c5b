//! QEPCAD B's input: a description, the variables, how many are free, a prenex formula, commands.

use super::{conjunction, declare, offset_in, quantify, source, words};
use crate::problem::Quantifier;
use crate::syntax::fault::{Read, fault, is_line_break, quoted};
use crate::syntax::lexer::{Kind, is_blank, skip_blanks};
use crate::syntax::parser::{Declared, Dialect, Parser};
use crate::syntax::tree::{Id, Node, Source, Symbol, Tree};

/// Commands that steer QEPCAD B or display its state, and leave the question as it is.
const IGNORED: &[&str] = &[
    "go",
    "finish",
    "quit",
    "solution-extension",
    "sol",
    "prop-eqn-const",
    "eqn-const-poly",
    "eqn-const-list",
    "proj-operator",
    "measure-zero-error",
    "full-cad",
    "partial-cad",
    "use-db",
    "use-selected-cells-cond",
    "verbose",
    "whatis",
    "help",
];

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
        Some(Header { variables: words(list)?, free })
    })
}

pub(super) fn read(text: &str, header: &Header) -> Read<Source> {
    let start = offset_in(text, header.free);
    let Some(free) = header.free.parse().ok().filter(|&free| free <= header.variables.len()) else {
        return fault(start, "there are more free variables than variables");
    };
    if let Some(at) = text[start..].find("_root_") {
        return fault(
            start + at,
            "QEPCAD's `_root_` is not read: the problem language has `root(p, y, k)`",
        );
    }
    let mut tree = Tree::default();
    let (declared, symbols) = declare(&mut tree, text, &header.variables)?;
    let mut at = start + header.free.len();
    let mut blocks: Vec<(Quantifier, Vec<Symbol>)> = Vec::new();
    for (name, &symbol) in header.variables.iter().zip(&symbols).skip(free) {
        let quantifier = quantifier(text, &mut at, name)?;
        match blocks.last_mut() {
            Some(block) if block.0 == quantifier => block.1.push(symbol),
            _ => blocks.push((quantifier, vec![symbol])),
        }
    }
    let mut parser = Parser::new(&mut tree, text, at, Dialect::Qepcad, &declared)?;
    let mut formula = parser.whole_formula()?;
    if !matches!(parser.token.kind, Kind::Dot | Kind::End) {
        return parser.unexpected("`.` after the formula");
    }
    let commands = parser.token.end;
    for (quantifier, variables) in blocks.into_iter().rev() {
        formula = quantify(&mut tree, quantifier, variables, formula)?;
    }
    let mut parts = assumptions(&mut tree, text, commands, &declared, &symbols[..free])?;
    parts.push(formula);
    let formula = conjunction(&mut tree, parts)?;
    Ok(source(tree, formula, symbols[..free].to_vec()))
}

/// Reads `(A x)` or `(E x)` for the variable `name`.
fn quantifier(text: &str, at: &mut usize, name: &str) -> Read<Quantifier> {
    let start = skip_blanks(text, *at, '#');
    let inner = text[start..]
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .map_or("", |split| split.0);
    *at = start + inner.len() + 2;
    let letter =
        inner.trim_matches(is_blank).strip_suffix(name).unwrap_or("").trim_matches(is_blank);
    let meaning = match letter {
        "A" => return Ok(Quantifier::Forall),
        "E" => return Ok(Quantifier::Exists),
        "F" => "for infinitely many",
        "G" => "for all but finitely many",
        "C" => "for a connected set of",
        _ if letter.starts_with('X') => "for exactly so many",
        _ => {
            let rule = "each variable after the free ones is quantified, in the order of the list";
            return fault(
                start,
                format!("expected `(A …)` or `(E …)` for {}: {rule}", quoted(name)),
            );
        }
    };
    fault(
        start,
        format!(
            "QEPCAD's quantifier {} ({meaning}) is not supported: say it with `A` and `E`",
            quoted(letter)
        ),
    )
}

/// Reads the commands, and returns the formula of each `assume`.
fn assumptions(
    tree: &mut Tree,
    text: &str,
    mut at: usize,
    declared: &Declared,
    free: &[Symbol],
) -> Read<Vec<Id>> {
    let mut assumptions = Vec::new();
    loop {
        let start = skip_blanks(text, at, '#');
        let rest = &text[start..];
        if rest.is_empty() {
            return Ok(assumptions);
        }
        // A command runs to the end of the line on which its brackets close.
        let mut open = 0;
        let ends = |c: char| {
            open += i32::from(c == '[') - i32::from(c == ']');
            is_line_break(c) && open <= 0
        };
        at = start + rest.find(ends).unwrap_or(rest.len());
        let command = rest.split(|c| is_blank(c) || c == '[').next().unwrap_or(rest);
        if command != "assume" {
            let is_display = command.starts_with("d-") || command.starts_with("trace-");
            if !(is_display || IGNORED.contains(&command)) {
                return fault(
                    start,
                    format!("the QEPCAD command {} is not supported", quoted(command)),
                );
            }
            if let Some(hidden) = text[start..at].find("assume") {
                at = start + hidden;
            }
            continue;
        }
        let first = tree.len();
        let mut parser =
            Parser::new(tree, &text[..at], start + command.len(), Dialect::Qepcad, declared)?;
        assumptions.push(parser.whole_formula()?);
        parser.take(Kind::Dot)?;
        parser.finish("the end of the line")?;
        let is_bound = |&id: &Id| matches!(tree.node(id), Node::Name(symbol) if free.binary_search(symbol).is_err());
        if let Some(id) = (first..tree.len()).find(is_bound) {
            return fault(tree.offset(id), "`assume` may mention only free variables");
        }
    }
}

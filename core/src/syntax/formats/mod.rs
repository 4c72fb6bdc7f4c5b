//! The readers of other formats, and the choice of a reader from the content.

mod advice;
mod json;
mod mathematica;
mod msolve;
mod qepcad;
mod renamer;
pub(crate) mod smtlib;

use std::borrow::Cow;

use super::fault::{Read, fault, is_line_break, quoted};
use super::lexer::{self, Kind};
use super::parser::{self, Declared};
use super::query::Source;
use super::tree::{Id, Node, Symbol, Tree};
use crate::problem::{Quantifier, Relation};
use renamer::Renamer;

/// Each format has an opening that no valid text in the problem language has.
pub(super) fn read(text: &str) -> Read<Source> {
    let text = &*unfenced(text);
    if smtlib::detect(text) {
        smtlib::read(text)
    } else if json::detect(text) {
        json::read(text)
    } else if let Some(header) = qepcad::header(text) {
        qepcad::read(text, &header)
    } else if let Some(header) = msolve::header(text) {
        msolve::read(text, &header)
    } else {
        let native = parser::read(text);
        if mathematica::detect(text, native.as_ref().ok()) {
            return mathematica::read(text);
        }
        native.or_else(|fault| advice::other_syntax(text).and(Err(fault)))
    }
}

/// The text with blanks in place of a Markdown fence around it, so that no position moves.
fn unfenced(text: &str) -> Cow<'_, str> {
    let start = lexer::skip_blanks(text, 0, '#');
    let Some(mark) = ["```", "~~~"].into_iter().find(|mark| text[start..].starts_with(mark)) else {
        return text.into();
    };
    let is_mark = |c: char| mark.starts_with(c);
    let whole = text[start..].trim_end_matches(lexer::is_blank);
    let opened = whole.trim_start_matches(is_mark);
    let body = match opened.split_once(is_line_break) {
        Some((language, rest))
            if language.trim().chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)) =>
        {
            rest
        }
        _ => opened,
    };
    let body = match body.rfind(mark) {
        Some(at) if lexer::skip_blanks(body, at + mark.len(), '#') == body.len() => {
            body[..at].trim_end_matches(is_mark)
        }
        // `~~~` may be three negations.
        None if mark == "```" => body,
        _ => return text.into(),
    };
    let (before, from) = (&text[..offset_in(text, body)], offset_in(text, body) + body.len());
    format!("{}{body}{}", " ".repeat(before.len()), " ".repeat(text.len() - from)).into()
}

/// The parts of a text that are outside the problem language's comments, by line.
fn uncommented(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_line_break).filter_map(|line| line.split('#').next())
}

/// Where `part` starts, if it is a slice of `text`.
fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr()
        .addr()
        .checked_sub(text.as_ptr().addr())
        .filter(|&at| at <= text.len())
        .unwrap_or(0)
}

fn is_word(name: &str) -> bool {
    matches!(lexer::token(name, 0), Ok(token) if token.start == 0 && token.end == name.len()
        && (token.kind == Kind::Name || lexer::keyword(name).is_some()))
}

/// The words of a list such as `x, y`, unless it is something else.
fn words(list: &str, is_name: fn(&str) -> bool) -> Option<Vec<&str>> {
    let list = list.trim_matches(lexer::is_blank).trim_end_matches(',');
    let word = |word| Some(str::trim_matches(word, lexer::is_blank)).filter(|word| is_name(word));
    list.split(',').map(word).collect()
}

/// Declares a list of variables, which are slices of `text`.
fn declare<'a>(
    tree: &mut Tree,
    text: &str,
    names: &[&'a str],
) -> Read<(Declared<'a>, Vec<Symbol>)> {
    let mut renamer = Renamer::new(names.iter().copied());
    let mut declared = Declared::new();
    let mut symbols = Vec::new();
    for &name in names {
        let symbol = tree.symbol(&renamer.name_like(name, &name.replace([']', ')', '}'], "")));
        if declared.insert(name, symbol).is_some() {
            return fault(offset_in(text, name), format!("{} is declared twice", quoted(name)));
        }
        symbols.push(symbol);
    }
    Ok((declared, symbols))
}

/// `polynomial = 0`.
fn vanishes(tree: &mut Tree, polynomial: Id) -> Read<Id> {
    let offset = tree.offset(polynomial);
    let zero = tree.add(Node::integer(0), offset)?;
    tree.add(Node::Compare(polynomial, vec![(Relation::Eq, zero)]), offset)
}

fn conjunction(tree: &mut Tree, parts: Vec<Id>) -> Read<Id> {
    match parts.first() {
        Some(&first) => tree.join(Node::And, parts, tree.offset(first)),
        None => tree.add(Node::Truth(true), 0),
    }
}

fn quantify(tree: &mut Tree, quantifier: Quantifier, variables: Vec<Symbol>, body: Id) -> Read<Id> {
    if variables.is_empty() {
        return Ok(body);
    }
    tree.add(Node::Quantified(quantifier, variables, body), tree.offset(body))
}

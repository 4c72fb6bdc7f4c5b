//! msolve's input: a line of variables, a line with the characteristic, and polynomials.

use super::{conjunction, declare, is_word, offset_in, vanishes, words};
use crate::syntax::fault::{Read, fault, is_line_break, quoted};
use crate::syntax::lexer::{Kind, continues_name, is_blank, keyword, skip_blanks};
use crate::syntax::parser::{Dialect, Parser};
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::Tree;

pub(super) struct Header<'a> {
    variables: Vec<&'a str>,
    characteristic: &'a str,
}

/// A word, with any indices after it, as in `_x[1]` and `y(2)(3)`.
fn is_name(name: &str) -> bool {
    let (stem, indices) = name.split_at(name.find(['[', '(', '{']).unwrap_or(name.len()));
    is_word(stem) && indices.chars().all(|c| continues_name(c) || "[](){}".contains(c))
}

pub(super) fn header(text: &str) -> Option<Header<'_>> {
    let line = |offset| {
        let line =
            text[skip_blanks(text, offset, '#')..].split(|c| is_line_break(c) || c == '#').next();
        line.map(|line| line.trim_end_matches(is_blank)).filter(|line| !line.is_empty())
    };
    let first = line(0)?;
    let characteristic = line(offset_in(text, first) + first.len())?;
    let variables = words(first, is_name)?;
    // `minimize` alone on a line, and then a number, is the problem language.
    let is_command =
        !first.contains(',') && first.split(['[', '(', '{']).next().and_then(keyword).is_some();
    (characteristic.bytes().all(|byte| byte.is_ascii_digit()) && !is_command)
        .then_some(Header { variables, characteristic })
}

pub(super) fn read(text: &str, header: &Header) -> Read<Source> {
    let start = offset_in(text, header.characteristic);
    if header.characteristic.bytes().any(|digit| digit != b'0') {
        let found = quoted(header.characteristic);
        return fault(start, format!("the characteristic is {found}: only 0 has real solutions"));
    }
    let mut tree = Tree::default();
    let (declared, variables) = declare(&mut tree, text, &header.variables)?;
    let body = start + header.characteristic.len();
    let mut parser = Parser::new(&mut tree, text, body, Dialect::Msolve, &declared)?;
    let mut equations = Vec::new();
    while equations.is_empty() || parser.take(Kind::Comma)? && parser.token.kind != Kind::End {
        let polynomial = parser.expression()?;
        equations.push(vanishes(parser.tree, polynomial)?);
    }
    parser.finish("`,` before the next polynomial, or the end")?;
    let system = conjunction(&mut tree, equations)?;
    // The format has no command: msolve itself lists the real solutions.
    Ok(Source::new(tree, Query::new(Statement::Sample(system), variables)))
}

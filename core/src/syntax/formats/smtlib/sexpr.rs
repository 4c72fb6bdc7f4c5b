//! SMT-LIB's S-expressions, read without recursion.

use std::collections::HashSet;
use std::ops::Range;

use crate::syntax::fault::{Read, fault};
use crate::syntax::lexer::is_blank;

/// An index into a script's items. The items of a list come just before it.
pub(crate) type Item = usize;

#[derive(Debug)]
enum Shape {
    /// A symbol, a reserved word, a keyword or a number, without bars.
    Bare,
    /// A symbol between bars, which is never a number or a reserved word.
    Quoted,
    Text,
    List(Vec<Item>),
}

pub(crate) struct Script<'a> {
    text: &'a str,
    items: Vec<(Shape, Range<usize>)>,
    pub commands: Vec<Item>,
}

/// The offset of the next character that is neither blank nor in a comment.
pub(super) fn skip(text: &str, offset: usize) -> usize {
    let mut rest = text[offset..].trim_start_matches(is_blank);
    while rest.starts_with(';') {
        rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start_matches(is_blank);
    }
    text.len() - rest.len()
}

/// The length of the string or quoted symbol that `text` starts with. `""` is one quote.
fn enclosed_length(text: &str, mark: char) -> Option<usize> {
    let mut length = 0;
    while length == 0 || mark == '"' && text[length..].starts_with('"') {
        length += text[length + 1..].find(mark)? + 2;
    }
    Some(length)
}

impl<'a> Script<'a> {
    /// Reads up to the end, or to an `(exit)`.
    pub fn read(text: &'a str) -> Read<Self> {
        let mut script = Self { text, items: Vec::new(), commands: Vec::new() };
        // For each open list, its offset and where its items start among the pending ones.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut at = skip(text, 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let (shape, span) = match first {
                '(' => {
                    open.push((at, script.commands.len()));
                    at = skip(text, at + 1);
                    continue;
                }
                ')' => match open.pop() {
                    Some((start, n)) => (Shape::List(script.commands.split_off(n)), start..at + 1),
                    None => return fault(at, "this `)` closes nothing"),
                },
                '|' | '"' => match enclosed_length(rest, first) {
                    Some(length) if first == '|' => (Shape::Quoted, at..at + length),
                    Some(length) => (Shape::Text, at..at + length),
                    None => return fault(at, format!("this `{first}` is never closed")),
                },
                _ => {
                    let length = rest.find(|c| is_blank(c) || "()|\";".contains(c));
                    (Shape::Bare, at..at + length.unwrap_or(rest.len()))
                }
            };
            at = skip(text, span.end);
            script.commands.push(script.items.len());
            script.items.push((shape, span));
            if open.is_empty() && matches!(script.call(script.items.len() - 1), Some(("exit", _))) {
                break;
            }
        }
        match open.last() {
            Some(&(start, _)) => fault(start, "this `(` is never closed"),
            None => Ok(script),
        }
    }

    pub fn offset(&self, item: Item) -> usize {
        self.items[item].1.start
    }

    /// The item as it is written.
    pub fn source(&self, item: Item) -> &'a str {
        &self.text[self.items[item].1.clone()]
    }

    pub fn bare(&self, item: Item) -> Option<&'a str> {
        matches!(self.items[item].0, Shape::Bare).then(|| self.source(item))
    }

    pub fn is_text(&self, item: Item) -> bool {
        matches!(self.items[item].0, Shape::Text)
    }

    pub fn list(&self, item: Item) -> Option<&[Item]> {
        if let Shape::List(items) = &self.items[item].0 { Some(items) } else { None }
    }

    /// The head and arguments of `(head …)`, where the head has no bars.
    pub fn call(&self, item: Item) -> Option<(&'a str, &[Item])> {
        let (head, arguments) = self.list(item)?.split_first()?;
        Some((self.bare(*head)?, arguments))
    }

    pub fn symbol(&self, item: Item) -> Read<&'a str> {
        let word = self.source(item);
        match self.items[item].0 {
            Shape::Bare if !word.starts_with(|c: char| c.is_ascii_digit() || ":#".contains(c)) => {
                Ok(word)
            }
            Shape::Quoted => Ok(&word[1..word.len() - 1]),
            _ => fault(self.offset(item), "expected a name"),
        }
    }

    /// The pairs of `((name item) …)`.
    pub fn pairs(&self, item: Item) -> Read<Vec<(&'a str, Item)>> {
        let Some(list) = self.list(item) else {
            return fault(self.offset(item), "expected a list of pairs, as in `((x Real))`");
        };
        let mut seen = HashSet::new();
        let pair = |&pair: &Item| match self.list(pair) {
            Some(&[name, value]) if seen.insert(self.symbol(name)?) => {
                Ok((self.symbol(name)?, value))
            }
            Some([_, _]) => fault(self.offset(pair), "this name is bound twice in one list"),
            _ => fault(self.offset(pair), "expected a pair, as in `(x Real)`"),
        };
        list.iter().map(pair).collect()
    }
}

//! SMT-LIB's S-expressions, read without recursion.

use crate::syntax::fault::{Read, fault};
use crate::syntax::lexer::{is_blank, skip_blanks};

/// An index into [`Script::items`].
pub(super) type Item = usize;

#[derive(Debug)]
pub(super) enum Shape<'a> {
    /// A symbol, a keyword or a number, without bars.
    Bare(&'a str),
    /// A symbol between bars.
    Quoted(&'a str),
    Text,
    List(Vec<Item>),
}

pub(super) struct Script<'a> {
    /// Each with its offset.
    pub items: Vec<(Shape<'a>, usize)>,
    pub commands: Vec<Item>,
}

impl<'a> Script<'a> {
    pub fn read(text: &'a str) -> Read<Self> {
        let mut items = Vec::new();
        let mut pending = Vec::new();
        // For each open list, its offset and where its items start among the pending ones.
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut at = skip_blanks(text, 0, ';');
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let (item, length) = match first {
                '(' => {
                    open.push((at, pending.len()));
                    (None, 1)
                }
                ')' => match open.pop() {
                    Some((start, count)) => {
                        (Some((Shape::List(pending.split_off(count)), start)), 1)
                    }
                    None => return fault(at, "this `)` closes nothing"),
                },
                // A doubled quote within a string reads as two strings, which are never looked at.
                '|' | '"' => match rest[1..].split_once(first) {
                    Some((name, _)) if first == '|' => {
                        (Some((Shape::Quoted(name), at)), name.len() + 2)
                    }
                    Some((string, _)) => (Some((Shape::Text, at)), string.len() + 2),
                    None => return fault(at, format!("this `{first}` is never closed")),
                },
                _ => {
                    let length =
                        rest.find(|c| is_blank(c) || "()|\";".contains(c)).unwrap_or(rest.len());
                    (Some((Shape::Bare(&rest[..length]), at)), length)
                }
            };
            if let Some(item) = item {
                pending.push(items.len());
                items.push(item);
            }
            at = skip_blanks(text, at + length, ';');
        }
        match open.last() {
            Some(&(start, _)) => fault(start, "this `(` is never closed"),
            None => Ok(Self { items, commands: pending }),
        }
    }

    pub fn offset(&self, item: Item) -> usize {
        self.items[item].1
    }

    pub fn word(&self, item: Item) -> Option<&'a str> {
        match self.items[item].0 {
            Shape::Bare(word) | Shape::Quoted(word) => Some(word),
            _ => None,
        }
    }

    pub fn list(&self, item: Item) -> Option<&[Item]> {
        if let Shape::List(items) = &self.items[item].0 { Some(items) } else { None }
    }

    /// The head and arguments of `(head …)`.
    pub fn call(&self, item: Item) -> Option<(&'a str, &[Item])> {
        let (head, arguments) = self.list(item)?.split_first()?;
        Some((self.word(*head)?, arguments))
    }

    pub fn symbol(&self, item: Item) -> Read<&'a str> {
        match self.items[item].0 {
            Shape::Bare(word) if !word.starts_with(|c: char| c.is_ascii_digit() || c == ':') => {
                Ok(word)
            }
            Shape::Quoted(word) => Ok(word),
            _ => fault(self.offset(item), "expected a name"),
        }
    }

    /// The pairs of `((name item) …)`.
    pub fn pairs(&self, item: Item) -> Read<Vec<(&'a str, Item)>> {
        let Some(list) = self.list(item) else {
            return fault(self.offset(item), "expected a list of pairs, as in `((x Real))`");
        };
        let mut seen = std::collections::HashSet::new();
        let pair = |&pair: &Item| match self.list(pair) {
            Some(&[name, value]) if seen.insert(self.word(name)) => Ok((self.symbol(name)?, value)),
            Some([_, _]) => fault(self.offset(pair), "this name is bound twice in one list"),
            _ => fault(self.offset(pair), "expected a pair, as in `(x Real)`"),
        };
        list.iter().map(pair).collect()
    }
}

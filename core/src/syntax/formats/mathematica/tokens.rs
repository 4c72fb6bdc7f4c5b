//! Tokens of the Wolfram Language.

use crate::syntax::fault::{Read, fault, is_line_break, quoted};
use crate::syntax::lexer::{continues_name, is_blank};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// In the spelling of the problem language.
    Number(String),
    Name(String),
    /// An operator or a bracket, in one spelling.
    Mark(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    pub starts_line: bool,
}

/// Longer spellings come before their prefixes.
const MARKS: &[&str] = &[
    "==", "!=", "<=", ">=", "&&", "||", "->", ":=", "/.", "//", "+", "-", "*", "/", "^", "<", ">",
    "!", "=", ";", ",", "(", ")", "[", "]", "{", "}", "_",
];

/// The name in `\[Name]`, the character, and what they stand for.
const CHARACTERS: &[(&str, char, &str)] = &[
    ("And", '∧', "&&"),
    ("Or", '∨', "||"),
    ("Not", '¬', "!"),
    ("Implies", '⇒', "⇒"),
    ("Implies", '\u{f523}', "⇒"),
    ("Equivalent", '⧦', "⇔"),
    ("Element", '∈', "∈"),
    ("LessEqual", '≤', "<="),
    ("GreaterEqual", '≥', ">="),
    ("NotEqual", '≠', "!="),
    ("Equal", '\u{f431}', "=="),
    ("Rule", '→', "->"),
    ("Times", '×', "*"),
    ("Minus", '−', "-"),
];

/// In the order of Unicode.
const GREEK: &str = "Alpha Beta Gamma Delta CurlyEpsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho \
    FinalSigma Sigma Tau Upsilon CurlyPhi Chi Psi Omega";

/// The name and length of a leading `\[Name]`.
fn escape(text: &str) -> Option<(&str, usize)> {
    let rest = text.strip_prefix("\\[")?;
    let name = rest.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    rest[name.len()..].starts_with(']').then_some((name, name.len() + 3))
}

/// The letter that a text starts with, and its length.
fn letter(text: &str) -> Option<(char, usize)> {
    let Some((name, length)) = escape(text) else {
        let first = text
            .chars()
            .next()
            .filter(|&c| c != '_' && continues_name(c) || c == '$' || c == '`')?;
        return Some((first, first.len_utf8()));
    };
    let nth = |name: &str, first: char| {
        GREEK.split(' ').zip(first..).find(|pair| pair.0 == name).map(|pair| pair.1)
    };
    let found = match (name, name.strip_prefix("Capital")) {
        ("Epsilon", _) => Some('ϵ'),
        ("Phi", _) => Some('ϕ'),
        (_, Some("Phi")) => Some('Φ'),
        (_, Some(name)) => nth(name, 'Α'),
        _ => nth(name, 'α'),
    };
    found.map(|found| (found, length))
}

/// The offset of the next token. Comments nest.
fn skip(text: &str, offset: usize) -> Read<usize> {
    let mut rest = text[offset..].trim_start_matches(is_blank);
    while rest.starts_with("(*") {
        let (bytes, mut open, mut at) = (rest.as_bytes(), 1, 2);
        while open > 0 {
            (open, at) = match bytes.get(at..at + 2) {
                Some(b"(*") => (open + 1, at + 2),
                Some(b"*)") => (open - 1, at + 2),
                Some(_) => (open, at + 1),
                None => return fault(text.len() - rest.len(), "this comment is never closed"),
            };
        }
        rest = rest[at..].trim_start_matches(is_blank);
    }
    Ok(text.len() - rest.len())
}

/// `2e1` is a product there, and `2*^1` is twenty.
fn number(text: &str) -> (Kind, usize) {
    let digits = |from: usize| {
        text[from..].find(|c: char| !c.is_ascii_digit()).map_or(text.len(), |n| from + n)
    };
    let mut length = digits(0);
    if text[length..].starts_with('.') {
        length = digits(length + 1);
    }
    if let Some(exponent) = text[length..].strip_prefix("*^") {
        let start = text.len() - exponent.strip_prefix(['+', '-']).unwrap_or(exponent).len();
        length = if digits(start) > start { digits(start) } else { length };
    }
    (Kind::Number(text[..length].replace("*^", "e")), length)
}

/// The first token at or after `offset`.
pub(super) fn token(text: &str, offset: usize) -> Read<Token> {
    let start = skip(text, offset)?;
    let rest = &text[start..];
    let is_number = |text: &str| {
        text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
    };
    let special = CHARACTERS.iter().find_map(|&(name, character, mark)| match escape(rest) {
        Some((escaped, length)) => (escaped == name).then_some((mark, length)),
        None => rest.starts_with(character).then(|| (mark, character.len_utf8())),
    });
    // `x/.5` divides.
    let fits =
        |mark: &&&str| rest.starts_with(**mark) && !(**mark == "/." && is_number(&rest[1..]));
    let (kind, length) = if rest.is_empty() {
        (Kind::End, 0)
    } else if is_number(rest) {
        number(rest)
    } else if let Some((mark, length)) =
        special.or(MARKS.iter().find(fits).map(|mark| (*mark, mark.len())))
    {
        (Kind::Mark(mark), length)
    } else {
        let (mut name, mut length) = (String::new(), 0);
        while let Some((letter, more)) = letter(&rest[length..]).filter(|_| !rest.starts_with('`'))
        {
            name.push(letter);
            length += more;
        }
        if length == 0 {
            let end = escape(rest).map_or_else(|| rest.ceil_char_boundary(1), |escape| escape.1);
            let advice = match &rest[..end] {
                "#" | "&" => ": for a `Root`, the problem language has `root(p, y, k)`",
                _ => "",
            };
            return fault(
                start,
                format!("{} is not supported in Mathematica input{advice}", quoted(&rest[..end])),
            );
        }
        (Kind::Name(name), length)
    };
    if ["++", "--", "**", "===", "=!=", "!!", "<<", ">>", "<>"]
        .iter()
        .any(|mark| rest.starts_with(mark))
    {
        return fault(start, "this operator of Mathematica is not supported");
    }
    Ok(Token {
        kind,
        start,
        end: start + length,
        starts_line: text[offset..start].contains(is_line_break),
    })
}

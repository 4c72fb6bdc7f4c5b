//! Tokens of the problem language, in the many spellings that people type and paste.

use super::fault::{Read, fault, is_line_break, quoted};
use crate::problem::{Quantifier, Relation, Sense};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Name,
    /// An exponent in raised digits.
    Superscript,
    Plus,
    Minus,
    Times,
    Slash,
    Caret,
    /// A bracket, by its opening character.
    Open(char),
    Close(char),
    /// Either side of `|x|`.
    Bar,
    Comma,
    Colon,
    Semicolon,
    Dot,
    Define,
    Relation(Relation),
    Truth(bool),
    Not,
    And,
    Or,
    Implies,
    ImpliedBy,
    Iff,
    Quantifier(Quantifier),
    Let,
    Expect,
    Sample,
    Classify,
    Optimize(Sense),
    Subject,
    CriticalValues,
    RegularPoints,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

/// Keywords are read in any case.
const KEYWORDS: &[(&str, Kind)] = &[
    ("and", Kind::And),
    ("or", Kind::Or),
    ("not", Kind::Not),
    ("implies", Kind::Implies),
    ("iff", Kind::Iff),
    ("true", Kind::Truth(true)),
    ("false", Kind::Truth(false)),
    ("forall", Kind::Quantifier(Quantifier::Forall)),
    ("exists", Kind::Quantifier(Quantifier::Exists)),
    ("let", Kind::Let),
    ("expect", Kind::Expect),
    ("sample", Kind::Sample),
    ("classify", Kind::Classify),
    ("minimize", Kind::Optimize(Sense::Minimize)),
    ("minimise", Kind::Optimize(Sense::Minimize)),
    ("maximize", Kind::Optimize(Sense::Maximize)),
    ("maximise", Kind::Optimize(Sense::Maximize)),
    ("subject", Kind::Subject),
    ("critical_values", Kind::CriticalValues),
    ("regular_points", Kind::RegularPoints),
];

/// Longer spellings come before their prefixes.
const DIGRAPHS: &[(&str, Kind)] = &[
    ("<==>", Kind::Iff),
    ("<=>", Kind::Iff),
    ("<->", Kind::Iff),
    ("<==", Kind::ImpliedBy),
    ("==>", Kind::Implies),
    ("=>", Kind::Implies),
    ("->", Kind::Implies),
    ("<=", Kind::Relation(Relation::Le)),
    (">=", Kind::Relation(Relation::Ge)),
    ("==", Kind::Relation(Relation::Eq)),
    ("!=", Kind::Relation(Relation::Ne)),
    ("/=", Kind::Relation(Relation::Ne)),
    ("~=", Kind::Relation(Relation::Ne)),
    ("<>", Kind::Relation(Relation::Ne)),
    ("**", Kind::Caret),
    ("&&", Kind::And),
    ("/\\", Kind::And),
    ("||", Kind::Or),
    ("\\/", Kind::Or),
    (":=", Kind::Define),
];

const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

fn symbol(character: char) -> Option<Kind> {
    Some(match character {
        '+' => Kind::Plus,
        '-' | '−' | '–' | '‐' | '‑' => Kind::Minus,
        '*' | '·' | '×' | '⋅' | '∙' | '∗' => Kind::Times,
        '/' | '÷' | '∕' | '⁄' => Kind::Slash,
        '^' => Kind::Caret,
        '(' | '[' | '{' => Kind::Open(character),
        ')' => Kind::Close('('),
        ']' => Kind::Close('['),
        '}' => Kind::Close('{'),
        '|' | '∣' => Kind::Bar,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        ';' => Kind::Semicolon,
        '.' => Kind::Dot,
        '<' => Kind::Relation(Relation::Lt),
        '≤' | '⩽' | '≦' => Kind::Relation(Relation::Le),
        '=' => Kind::Relation(Relation::Eq),
        '≠' => Kind::Relation(Relation::Ne),
        '≥' | '⩾' | '≧' => Kind::Relation(Relation::Ge),
        '>' => Kind::Relation(Relation::Gt),
        '!' | '~' | '¬' => Kind::Not,
        '&' | '∧' => Kind::And,
        '∨' => Kind::Or,
        '⇒' | '→' | '⟹' | '⟶' => Kind::Implies,
        '⇔' | '↔' | '⟺' | '⟷' => Kind::Iff,
        '⊤' => Kind::Truth(true),
        '⊥' => Kind::Truth(false),
        '∀' => Kind::Quantifier(Quantifier::Forall),
        '∃' => Kind::Quantifier(Quantifier::Exists),
        _ => return None,
    })
}

fn advice(character: char) -> &'static str {
    match character {
        '√' => ": write `sqrt(x)`",
        '∈' => ": variables are real; write a range as in `forall x: 0 <= x <= 1 implies …`",
        '∞' => ": leave out a bound that is infinite",
        '%' => ": a comment starts with `#`, and a percentage is written `5/100`",
        '\'' | '′' | '’' => ": a name holds letters, digits and `_`",
        '¼'..='¾' | '⅐'..='⅞' => ": write a fraction as in `1/2`",
        '\\' | '$' => ": LaTeX is not read; write `<=`, `*` and `forall x:`",
        '\0' | '\u{fffd}' => ": save the file as UTF-8",
        _ => "",
    }
}

/// White space, with the invisible characters that editors and web pages leave behind.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}')
}

/// Raised and lowered letters are left out, since `xⁿ` is not a name.
fn starts_name(c: char) -> bool {
    let small = matches!(c, 'ª' | 'º' | 'ʰ'..='\u{36f}' | 'ᴬ'..='ᶿ' | '⁰'..='ₜ' | 'ⱼ');
    c == '_' || (c.is_alphabetic() && !small)
}

pub(super) fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '₀'..='₉')
}

/// The one spelling of a name: `x₁` is `x1`, and look-alikes of a letter are that letter.
pub(super) fn canonical_name(name: &str) -> String {
    let moved = |c: char, from: char, to: char| char::from_u32(c as u32 - from as u32 + to as u32);
    let canonical = |c: char| match c {
        '₀'..='₉' => moved(c, '₀', '0'),
        '𝐴'..='𝑍' => moved(c, '𝐴', 'A'),
        '𝑎'..='𝑧' => moved(c, '𝑎', 'a'),
        '𝛼'..='𝜔' => moved(c, '𝛼', 'α'),
        'ℎ' => Some('h'),
        '\u{b5}' => Some('μ'),
        '\u{2126}' => Some('Ω'),
        _ => Some(c),
    };
    name.chars().filter_map(canonical).collect()
}

pub(super) fn keyword(word: &str) -> Option<Kind> {
    KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)).map(|entry| entry.1)
}

/// The digits of a [`Kind::Superscript`], without its sign.
pub(super) fn lowered_digits(text: &str) -> String {
    let digit = |c| RAISED_DIGITS.chars().zip('0'..='9').find(|pair| pair.0 == c);
    text.chars().filter_map(digit).map(|pair| pair.1).collect()
}

/// The offset of the next character that is neither blank nor in a comment.
pub(super) fn skip_blanks(text: &str, offset: usize, comment: char) -> usize {
    let mut rest = text[offset..].trim_start_matches(is_blank);
    while rest.starts_with(comment) {
        rest = rest.trim_start_matches(|c| !is_line_break(c)).trim_start_matches(is_blank);
    }
    text.len() - rest.len()
}

fn span(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| span(&text[from..], |c| c.is_ascii_digit());
    let mut length = digits(0);
    if text[length..].starts_with('.') && digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let start = text.len() - exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent).len();
        if digits(start) > 0 {
            length = start + digits(start);
        }
    }
    length
}

/// The first token at or after `offset`.
pub(super) fn token(text: &str, offset: usize) -> Read<Token> {
    let start = skip_blanks(text, offset, '#');
    let rest = &text[start..];
    let is_raised = |c: char| !c.is_ascii() && RAISED_DIGITS.contains(c);
    let is_digit = |c: char| c.is_ascii_digit();
    let (kind, length) = match rest.chars().next() {
        None => (Kind::End, 0),
        Some(c) if is_digit(c) || (c == '.' && rest[1..].starts_with(is_digit)) => {
            (Kind::Number, number_length(rest))
        }
        Some(c) if starts_name(c) => {
            let length = span(rest, continues_name);
            let word = &rest[..length];
            let kind = if word.is_ascii() { keyword(word) } else { keyword(&canonical_name(word)) };
            (kind.unwrap_or(Kind::Name), length)
        }
        Some(c) if is_raised(c) || c == '⁻' => {
            (Kind::Superscript, c.len_utf8() + span(&rest[c.len_utf8()..], is_raised))
        }
        Some(c) => match (DIGRAPHS.iter().find(|entry| rest.starts_with(entry.0)), symbol(c)) {
            (Some((spelling, kind)), _) => (*kind, spelling.len()),
            (None, Some(kind)) => (kind, c.len_utf8()),
            (None, None) => {
                let shown = quoted(&c.to_string());
                let code = c as u32;
                return fault(
                    start,
                    format!("unexpected character {shown} (U+{code:04X}){}", advice(c)),
                );
            }
        },
    };
    Ok(Token { kind, start, end: start + length })
}

/// Names so surely meant as functions that `sin^2(t)` and `sin t` are refused.
pub(super) fn is_function_word(word: &str) -> bool {
    matches!(word, "sin" | "cos" | "tan" | "exp" | "sqrt")
}

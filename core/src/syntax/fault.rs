//! Errors at byte offsets, which become lines and columns only when they are reported.

use crate::{Error, Position};

#[derive(Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
}

/// The fault is boxed to keep the frames of recursive readers small.
pub(super) type Read<T> = Result<T, Box<Fault>>;

#[cold]
pub(super) fn fault<T>(offset: usize, message: impl Into<String>) -> Read<T> {
    Err(Box::new(Fault { offset, message: message.into() }))
}

pub(super) fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Users' text for a message: in backticks, cut short, and with control characters escaped.
pub(super) fn quoted(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars().take(40) {
        match character {
            '\\' | '\'' | '"' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}

impl Fault {
    pub fn located(self, text: &str) -> Error {
        let before = &text[..text.floor_char_boundary(self.offset)];
        let before = before.trim_start_matches('\u{feff}');
        let line = 1 + before.matches(is_line_break).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|&c| !is_line_break(c)).count();
        Error::Syntax { position: Position { line, column }, message: self.message }
    }
}

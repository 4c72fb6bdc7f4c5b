//! Reading a user's file, and pointing at a fault in it.

use std::{fmt::Display, fs, io, io::Read, path::Path};

use vqe_core::{Error, Position};

use super::Refusal;

/// How many characters of a long line are shown on each side of a fault.
const CONTEXT: usize = 60;

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> anyhow::Result<String> {
    let bytes = if path == Path::new("-") {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map(|_| bytes)
    } else {
        fs::read(path)
    };
    let bytes =
        bytes.map_err(|error| Refusal(format!("cannot read {}: {error}", path.display())))?;
    vqe_core::decode(&bytes).map_err(|error| explain(error, ""))
}

/// Gives an error its exit status and, if it has a position in `text`, an excerpt.
pub fn explain(error: Error, text: &str) -> anyhow::Error {
    match &error {
        Error::Syntax { position, .. } => pointed(&error, *position, text),
        _ if error.is_refusal() => Refusal(error.to_string()).into(),
        _ => error.into(),
    }
}

/// A refusal, with an excerpt of `text` around its position.
pub fn pointed(error: &impl Display, position: Position, text: &str) -> anyhow::Error {
    Refusal(format!("{error}{}", excerpt(text, position).unwrap_or_default())).into()
}

fn excerpt(text: &str, position: Position) -> Option<String> {
    let line = text.lines().nth(position.line.checked_sub(1)?)?;
    let column = position.column.checked_sub(1)?;
    let skipped = column.saturating_sub(CONTEXT);
    let printable = line.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = printable.skip(skipped).take(2 * CONTEXT).collect();
    Some(format!("\n  {shown}\n  {}^", " ".repeat(column - skipped)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_stands_under_the_fault_however_long_the_line() {
        let text = format!("first\n{}?{}", "α".repeat(5000), "x".repeat(5000));
        let shown = excerpt(&text, Position { line: 2, column: 5001 }).unwrap();
        let lines: Vec<&str> = shown.lines().collect();
        assert_eq!(lines[1].chars().position(|c| c == '?'), lines[2].find('^'));
        assert!(lines[1].chars().count() < 130);
    }
}

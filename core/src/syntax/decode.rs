//! Bytes to text.

use super::fault::Fault;
use crate::Error;

/// Reads a file as text: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, which is
/// dropped. Other encodings cannot be told apart, so they are an error that gives the place.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    // A problem holds no NUL and is mostly ASCII, so zero bytes show the width and the byte order.
    let zeros =
        |parity| bytes.iter().take(256).skip(parity).step_by(2).filter(|&&b| b == 0).count();
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, _, 0, 0, ..] => wide(bytes, u32::from_le_bytes),
        [0, 0, _, _, ..] => wide(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(bytes, u16::from_be_bytes),
        _ if zeros(0) + zeros(1) <= bytes.len().min(256) / 8 => utf8(bytes),
        _ if zeros(1) > zeros(0) => utf16(bytes, u16::from_le_bytes),
        _ => utf16(bytes, u16::from_be_bytes),
    }?;
    match text.find('\0') {
        Some(offset) => Err(invalid(&text[..offset], "this is not text: it holds a NUL")),
        None => Ok(text.trim_start_matches('\u{feff}').to_owned()),
    }
}

fn invalid(before: &str, cause: &str) -> Error {
    let message = format!("{cause}; save the file as plain text in UTF-8");
    Fault { offset: before.len(), message }.located(before)
}

fn utf8(bytes: &[u8]) -> Result<String, Error> {
    let Some(chunk) = bytes.utf8_chunks().next() else { return Ok(String::new()) };
    match chunk.invalid().first() {
        Some(byte) => Err(invalid(chunk.valid(), &format!("the byte 0x{byte:02X} is not UTF-8"))),
        None => Ok(chunk.valid().to_owned()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest, "UTF-16")
}

fn wide(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn collect(
    characters: impl Iterator<Item = Option<char>>,
    rest: &[u8],
    encoding: &str,
) -> Result<String, Error> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        text.push(
            character.ok_or_else(|| invalid(&text, &format!("this is not valid {encoding}")))?,
        );
    }
    Ok(text)
}

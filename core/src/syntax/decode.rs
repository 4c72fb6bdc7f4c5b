//! Bytes to text.

use super::fault::{Fault, is_line_break};
use super::{formats, limits};
use crate::Error;

/// Reads a file as text: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, which is
/// dropped. Other encodings cannot be told apart. Their bytes may stand where they mean nothing, as
/// in a comment, and elsewhere are an error that gives the place.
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

/// Each byte that is not UTF-8 becomes a private character of its own, from here on. No reader takes
/// one as part of a formula, and two quoted symbols that differ in such bytes stay different.
const LEGACY: u32 = 0x10_FE00;

fn utf8(bytes: &[u8]) -> Result<String, Error> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(text.to_owned());
    }
    let escaped = |byte: u8| char::from_u32(LEGACY + u32::from(byte));
    let original =
        |c: char| u32::from(c).checked_sub(LEGACY).and_then(|code| u8::try_from(code).ok());
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            // Two bytes of another code page may look like a line break, which would end a comment.
            if original(c).is_some() || is_line_break(c) && !c.is_ascii() {
                text.extend(c.to_string().bytes().filter_map(escaped));
            } else {
                text.push(c);
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(escaped));
    }
    let fault = (text.len() <= limits::PROBLEM_BYTES).then(|| formats::read(&text).err()).flatten();
    match fault.and_then(|fault| {
        Some((fault.offset, original(text.get(fault.offset..)?.chars().next()?)?))
    }) {
        Some((at, byte)) => {
            Err(invalid(&text[..at], &format!("the byte 0x{byte:02X} is not UTF-8")))
        }
        None => Ok(text),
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

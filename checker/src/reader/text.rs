//! From bytes to text, and from a place in the text to a line and a column.

use super::*;
use std::borrow::Cow;

/// Stands for bytes that are not text. It is allowed only where nothing has a meaning.
pub const INVALID: char = '\0';

/// The text of IN, whatever its encoding. Line ends stay as they are, since solvers keep them.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        _ => utf8(bytes),
    }
}

/// The text of OUT. A solver reads bytes, so in another encoding they could spell other commands.
pub fn utf8(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map(Cow::Borrowed)
        .unwrap_or_else(|_| {
            let chunks = bytes.utf8_chunks();
            chunks
                .flat_map(|c| c.valid().chars().chain(c.invalid().iter().map(|_| INVALID)))
                .collect()
        })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, str> {
    let units = bytes
        .chunks(2)
        .map(|pair| pair.try_into().map_or(INVALID as u16, unit));
    char::decode_utf16(units)
        .map(|character| character.unwrap_or(INVALID))
        .collect()
}

/// A [`SyntaxError`] before its line has been looked up.
pub struct Fault {
    /// None until the term, sort or command that it is about gives its start.
    offset: Option<usize>,
    message: String,
}

pub type Parsed<T = ()> = Result<T, Fault>;

impl From<Reason> for Fault {
    fn from(reason: Reason) -> Self {
        Fault::new(reason)
    }
}

impl Fault {
    pub fn new(message: impl ToString) -> Self {
        Self {
            offset: None,
            message: message.to_string(),
        }
    }

    /// Places the fault, unless it has a place.
    pub fn at(mut self, offset: usize) -> Self {
        self.offset.get_or_insert(offset);
        self
    }

    /// A fault without a place is at the start of its `command`.
    pub fn locate(self, text: &str, command: usize) -> SyntaxError {
        let offset = self.offset.unwrap_or(command);
        let (before, after) = text.split_at(offset);
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;
        let after = after.chars().take_while(|&c| c != '\n').take(60);
        let shown = before.chars().skip(column.saturating_sub(61)).chain(after);
        let shown: String = shown
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let excerpt = format!("{shown}\n{:>1$}", "^", column.min(61));
        SyntaxError {
            line: line_of(text, offset),
            column,
            message: self.message,
            excerpt,
        }
    }
}

pub fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// A condition on a name.
pub fn demand(condition: bool, name: &str, otherwise: &str) -> Parsed {
    if condition {
        Ok(())
    } else {
        Err(Fault::new(format!("`{name}` {otherwise}")))
    }
}

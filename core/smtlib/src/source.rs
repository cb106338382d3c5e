//! Turns a file's bytes into text, and offsets in that text into lines and columns.
//!
//! Bytes that are not UTF-8 may stand in `echo`, which must reach the output unchanged. They
//! travel as private-use characters, so that everything else can work on `str`.

use super::Result;
use std::sync::OnceLock;

/// The largest input, in bytes.
pub const MAX_BYTES: usize = 1 << 30;

const TOO_LARGE: &str = "the input is larger than the limit of 1 GiB";

/// The character that stands for the byte 0.
const RAW_BYTES: u32 = 0x10_FF00;

/// What is wrong with a text, and at which of its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub offset: usize,
    pub message: Box<str>,
    /// Whether a solver might take the text: it is past a limit, needs what quell lacks, or can be
    /// read in two ways.
    pub unsupported: bool,
}

impl ReadError {
    #[cold]
    pub fn new(offset: usize, message: impl Into<String>) -> ReadError {
        ReadError { offset, message: message.into().into(), unsupported: false }
    }

    #[cold]
    pub fn unsupported(offset: usize, message: impl Into<String>) -> ReadError {
        ReadError { unsupported: true, ..ReadError::new(offset, message) }
    }
}

/// A line and a column, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

/// Text with LF line ends and no byte-order mark.
#[derive(Clone, Debug, Default)]
pub struct Source {
    text: String,
    has_raw_bytes: bool,
    /// Whether a CRLF has become LF.
    pub(super) is_folded: bool,
    line_starts: OnceLock<Vec<usize>>,
    /// Each offset before which lines were cut out, with the number of all such lines up to there.
    cuts: Vec<(usize, usize)>,
}

impl Source {
    pub fn decode(bytes: Vec<u8>) -> Result<Source> {
        let mut source = Source::default();
        match bytes[..] {
            _ if bytes.len() > MAX_BYTES => return Err(ReadError::new(0, TOO_LARGE)),
            [0xFF, 0xFE, ..] => source.push(utf16(&bytes[2..], u16::from_le_bytes)?),
            [0xFE, 0xFF, ..] => source.push(utf16(&bytes[2..], u16::from_be_bytes)?),
            [0, _, ..] => source.push(utf16(&bytes, u16::from_be_bytes)?),
            [_, 0, ..] => source.push(utf16(&bytes, u16::from_le_bytes)?),
            _ => source.append(bytes)?,
        }
        Ok(source)
    }

    /// Adds a piece of a stream that is not UTF-16.
    pub fn append(&mut self, mut bytes: Vec<u8>) -> Result<()> {
        if self.text.len() + bytes.len() > MAX_BYTES {
            return Err(ReadError::new(self.text.len(), TOO_LARGE));
        }
        if self.text.is_empty() && bytes.starts_with("\u{FEFF}".as_bytes()) {
            bytes.drain(..3);
        }
        let piece = String::from_utf8(bytes).unwrap_or_else(|error| {
            self.has_raw_bytes = true;
            escape_raw_bytes(error.as_bytes())
        });
        self.push(piece);
        Ok(())
    }

    fn push(&mut self, mut piece: String) {
        if piece.as_bytes().contains(&b'\r') {
            self.is_folded |= piece.contains("\r\n");
            piece = piece.replace("\r\n", "\n");
        }
        if let Some(starts) = self.line_starts.get_mut() {
            starts.extend(piece.match_indices('\n').map(|(at, _)| self.text.len() + at + 1));
        }
        if self.text.is_empty() { self.text = piece } else { self.text += &piece }
    }

    /// Drops the lines between that of the offset and the last. Later lines keep their numbers.
    pub fn cut_lines_after(&mut self, offset: usize) {
        let Some(start) = self.text[offset..].find('\n').map(|at| offset + at + 1) else { return };
        let end = self.text.rfind('\n').map_or(start, |at| at + 1);
        let lines = self.text.drain(start..end).filter(|&character| character == '\n').count();
        let all = self.lines_cut(usize::MAX) + lines;
        self.cuts.truncate(self.cuts.partition_point(|cut| cut.0 < start));
        self.cuts.push((start, all));
        if let Some(starts) = self.line_starts.get_mut() {
            starts.truncate(starts.len() - lines);
        }
    }

    fn lines_cut(&self, offset: usize) -> usize {
        self.cuts[..self.cuts.partition_point(|cut| cut.0 <= offset)].last().map_or(0, |cut| cut.1)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where in a piece of the text the first byte stood that was not UTF-8.
    pub fn find_raw_byte(&self, piece: &str) -> Option<usize> {
        self.has_raw_bytes.then(|| piece.find(is_raw_byte))?
    }

    pub fn has_raw_bytes(&self) -> bool {
        self.has_raw_bytes
    }

    /// The bytes of a text that was put together from pieces of this one.
    pub fn encode(&self, mut text: String) -> Vec<u8> {
        // Reading takes one CR from a line's end, so one that is left needs another.
        if text.as_bytes().contains(&b'\r') {
            text = text.replace("\r\n", "\r\r\n");
        }
        if !self.has_raw_bytes {
            return text.into_bytes();
        }
        let mut bytes = Vec::with_capacity(text.len());
        for character in text.chars() {
            match is_raw_byte(character) {
                true => bytes.push(character as u8),
                false => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        bytes
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        })
    }

    pub fn line(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) + self.lines_cut(offset)
    }

    pub fn place(&self, offset: usize) -> Place {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line(offset);
        let start = self.line_starts()[line - self.lines_cut(offset) - 1];
        Place { line, column: self.text[start..offset].chars().count() + 1 }
    }

    /// The line around an offset, cut to a screen's width, above a caret.
    pub fn excerpt(&self, offset: usize) -> String {
        const REACH: usize = 60;
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let visible = |character: char| match character {
            '\t' => ' ',
            _ if character.is_control() || is_raw_byte(character) => '\u{FFFD}',
            _ => character,
        };
        let side = |characters: &mut dyn Iterator<Item = char>| {
            let mut side: Vec<char> =
                characters.take_while(|&c| c != '\n').take(REACH + 1).map(visible).collect();
            side.iter_mut().skip(REACH).for_each(|last| *last = '…');
            side
        };
        let (before, after) = (side(&mut before.chars().rev()), side(&mut after.chars()));
        let line: String = before.iter().rev().chain(&after).collect();
        let number = self.place(offset).line.to_string();
        let (margin, indent) = (" ".repeat(number.len()), " ".repeat(before.len()));
        format!(" {number} | {line}\n {margin} | {indent}^")
    }
}

fn is_raw_byte(character: char) -> bool {
    character as u32 >= RAW_BYTES
}

fn escape_raw_bytes(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| char::from_u32(RAW_BYTES + u32::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match is_raw_byte(character) {
                true => text.extend(character.to_string().as_bytes().iter().filter_map(escape)),
                false => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(escape));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).map(|c| c.ok());
    let text = text.collect::<Option<String>>().filter(|_| rest.is_empty());
    text.ok_or_else(|| ReadError::new(0, "the input starts as UTF-16, and is not valid as such"))
}

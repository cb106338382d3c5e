//! From text to tokens that borrow from it.

use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A simple symbol, or a reserved word.
    Word(&'a str),
    /// A symbol in bars, without them.
    Quoted(&'a str),
    Keyword(&'a str),
    /// A numeral, decimal, hexadecimal, binary or string, as it is spelled.
    Literal(&'a str),
    End,
}

/// The standard's characters of a simple symbol, and z3's comma.
fn is_in_symbol(byte: u8) -> bool {
    let is_bracket = matches!(byte, b'(' | b')' | b'['..=b']' | b'{'..=b'}');
    let is_mark = matches!(byte, b'"' | b'#' | b'\'' | b':' | b';' | b'`');
    byte.is_ascii_graphic() && !is_bracket && !is_mark
}

#[derive(Clone, Copy, Default)]
pub struct Lexer<'a> {
    pub text: &'a str,
    /// Where the last token starts and ends.
    pub start: usize,
    pub end: usize,
    /// Whether the script claims a version before 2.6, in which `\"` may not end a string.
    pub is_old: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    /// The text after the last token.
    pub fn rest(&self) -> &'a str {
        &self.text[self.end..]
    }

    /// The text from `start` to the end of the last token.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.end]
    }

    /// A fault at the last token.
    pub fn fail<T>(&self, message: impl ToString) -> Parsed<T> {
        Err(Fault::new(message).at(self.start))
    }

    /// The first byte of the next token.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.end) {
                Some(b' ' | b'\n' | b'\t' | b'\r') => self.end += 1,
                Some(b';') => {
                    let comment = self.rest().split('\n').next().unwrap_or_default();
                    // Solvers disagree on whether a lone CR ends a comment, so that is a fault.
                    if comment.trim_end().as_bytes().contains(&b'\r') {
                        return Some(b';');
                    }
                    self.end += comment.len();
                }
                other => return other.copied(),
            }
        }
    }

    /// Where the next token starts.
    pub fn position(&mut self) -> usize {
        self.peek();
        self.end
    }

    pub fn token(&mut self) -> Parsed<Token<'a>> {
        let first = self.peek();
        self.start = self.end;
        self.end += usize::from(first.is_some());
        Ok(match first {
            None => End,
            Some(b'(') => Open,
            Some(b')') => Close,
            Some(b'|') => {
                self.skip_past('|')?;
                Quoted(&self.text[self.start + 1..self.end - 1])
            }
            Some(b'"') => {
                self.skip_past('"')?;
                while self.rest().starts_with('"') {
                    self.end += 1;
                    self.skip_past('"')?;
                }
                Literal(self.since(self.start))
            }
            Some(b':') => Keyword(self.word()),
            Some(b'0'..=b'9') => Literal(self.word()),
            Some(b'#') if self.rest().starts_with(['b', 'x']) => Literal(self.word()),
            Some(byte) if is_in_symbol(byte) => Word(self.word()),
            Some(_) => return self.fail("unexpected character"),
        })
    }

    fn word(&mut self) -> &'a str {
        self.end += self.rest().bytes().take_while(|&b| is_in_symbol(b)).count();
        self.since(self.start)
    }

    fn skip_past(&mut self, delimiter: char) -> Parsed {
        let Some((inside, _)) = self.rest().split_once(delimiter) else {
            return self.fail(format!("this `{delimiter}` is never closed"));
        };
        self.end += inside.len() + 1;
        let is_escaped = inside.ends_with('\\') && (delimiter == '|' || self.is_old);
        if is_escaped {
            return self.fail("solvers disagree on where this ends");
        }
        Ok(())
    }

    /// Takes the next token if it is this parenthesis.
    pub fn take(&mut self, parenthesis: u8) -> bool {
        let found = self.peek() == Some(parenthesis);
        if found {
            self.start = self.end;
            self.end += 1;
        }
        found
    }

    pub fn open(&mut self) -> Parsed {
        self.expect(b'(')
    }

    pub fn close(&mut self) -> Parsed {
        self.expect(b')')
    }

    fn expect(&mut self, parenthesis: u8) -> Parsed {
        if self.take(parenthesis) {
            return Ok(());
        }
        self.token()?;
        self.fail(format!("expected `{}`", parenthesis as char))
    }

    /// Takes the next token if it is this word, without bars.
    pub fn take_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.token().is_ok_and(|next| next == Word(word));
        if found {
            *self = ahead;
        }
        found
    }

    pub fn symbol(&mut self) -> Parsed<&'a str> {
        let token = self.token()?;
        self.as_symbol(token)
    }

    pub fn as_symbol(&self, token: Token<'a>) -> Parsed<&'a str> {
        match token {
            Word(word) if is_reserved(word) => self.fail(format!("`{word}` is reserved")),
            Quoted(name) if name.contains(INVALID) => self.fail("this symbol is not text"),
            Word(name) | Quoted(name) => Ok(name),
            End => self.fail("the script ends in the middle of a command"),
            _ => self.fail("expected a symbol"),
        }
    }

    pub fn numeral(&mut self) -> Parsed<u32> {
        match self.token()? {
            Literal(text) if let Ok(value) = text.parse() => Ok(value),
            _ => self.fail("expected a numeral below 2³²"),
        }
    }

    /// Passes over everything up to the `)` of the current list, and over that.
    pub fn is_at_close(&mut self) -> bool {
        self.peek() == Some(b')')
    }

    /// Passes over everything before the `)` of the current list, and gives its text.
    pub fn skip_items(&mut self) -> Parsed<&'a str> {
        let (start, mut depth) = (self.end, 0_usize);
        while depth > 0 || !self.is_at_close() {
            match self.token()? {
                Open => depth += 1,
                Close => depth -= 1,
                End => return self.fail("the script ends in the middle of a command"),
                _ => {}
            }
        }
        Ok(self.since(start))
    }

    /// Passes over that `)` too.
    pub fn skip_list(&mut self) -> Parsed {
        self.skip_items().and_then(|_| self.close())
    }
}

fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "!" | "_" | "as" | "exists" | "forall" | "let" | "match"
    )
}

/// The tokens of a text as they are spelled, each followed by a space, and without any CR.
///
/// Dropping CR is safe because this only decides what is a copy. Names are looked up, and strings
/// in terms are compared, with the bytes that they have.
pub fn spelled_tokens(text: &str) -> String {
    let (mut lexer, mut spelled) = (Lexer::new(text), String::new());
    while lexer.token().is_ok_and(|token| token != End) {
        spelled.extend([lexer.since(lexer.start), " "]);
    }
    without_cr(&spelled)
}

/// IN and OUT may differ in their line ends.
pub fn without_cr(text: &str) -> String {
    text.replace('\r', "")
}

pub fn same_tokens(left: &str, right: &str) -> bool {
    left == right || spelled_tokens(left) == spelled_tokens(right)
}

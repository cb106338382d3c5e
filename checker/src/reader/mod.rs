//! Reads a script as `spec/reading.md` says, straight from tokens to terms.
//!
//! IN and OUT are read into one table of terms. IN's declarations fill the tables of sorts and
//! functions. Each of OUT's must repeat the next of IN's, and then means the same symbol.

mod application;
mod builtin;
mod declaration;
mod expression;
mod lexer;
mod scope;
mod theory;

pub use lexer::{decode, line_of, same_tokens};

use crate::error::{Reason, SyntaxError};
use crate::limits::{MAX_DEPTH, deep};
use crate::term::sort::BOOL;
use crate::term::{Term, Terms};
use lexer::{Fault, Lexer, Parsed, Token};
use rustc_hash::FxHashMap;
use scope::Scope;
use std::collections::VecDeque;

/// What a command means. Macros and `set-info` leave no trace.
#[derive(Clone)]
pub enum Command<'a> {
    DeclareSort(u32),
    DeclareFunction(u32),
    Assert(Term),
    /// A recursive definition, as the axiom ∀xs. f(xs) = body.
    Define(Term),
    /// The assumptions, and what follows `check-sat-using`.
    Query(Vec<Term>, &'a str),
    SetLogic(&'a str),
    Push(u32),
    Pop(u32),
    ResetAssertions,
    Reset,
    PassedThrough(&'a str),
}

#[derive(Clone)]
pub struct Line<'a> {
    pub command: Command<'a>,
    pub offset: usize,
    /// For a `pop` or a `reset-assertions`, the highest level that it leaves alone. For another
    /// command, the level at which it lives.
    pub level: u64,
}

/// The declarations that OUT must still make, in order, and the Skolem symbols that it may declare.
#[derive(Default)]
pub struct Expected {
    pub sorts: VecDeque<u32>,
    pub functions: VecDeque<u32>,
    pub skolems: FxHashMap<String, u32>,
}

struct Reader<'a, 't> {
    lexer: Lexer<'a>,
    terms: &'t mut Terms,
    expected: Option<&'t mut Expected>,
    scope: Scope<'a>,
    lines: Vec<Line<'a>>,
    /// Where the current command starts.
    offset: usize,
    /// The arguments of the applications that are being read.
    operands: Vec<Term>,
    variable_count: u32,
    depth: u32,
    numerals_are_real: bool,
}

/// Reads IN, or OUT if there is something `expected`.
pub fn read<'a>(
    text: &'a str,
    terms: &mut Terms,
    expected: Option<&mut Expected>,
) -> Result<Vec<Line<'a>>, SyntaxError> {
    let mut reader = Reader {
        lexer: Lexer::new(text),
        terms,
        expected,
        scope: Scope::new(),
        lines: Vec::new(),
        offset: 0,
        operands: Vec::new(),
        variable_count: 0,
        depth: 0,
        numerals_are_real: false,
    };
    reader.script().map_err(|fault| fault.locate(text))?;
    Ok(reader.lines)
}

impl<'a> Reader<'a, '_> {
    fn script(&mut self) -> Parsed<()> {
        while self.lexer.peek().is_some() {
            self.lexer.open()?;
            self.offset = self.lexer.start;
            match self.lexer.symbol()? {
                "exit" => return self.lexer.close(),
                "set-info" => self.lexer.skip_list()?,
                "set-option" => self.set_option()?,
                "check-sat" => {
                    let assumptions = self.rest_of_list(Self::formula)?;
                    self.record(Command::Query(assumptions, ""));
                }
                "check-sat-using" => {
                    let tactic = self.lexer.end;
                    self.lexer.skip_list()?;
                    self.record(Command::Query(
                        Vec::new(),
                        &self.lexer.text[tactic..self.lexer.end],
                    ));
                }
                "echo" | "eval" | "apply" | "simplify" | "display" | "labels" | "help" => {
                    self.pass()?
                }
                name if name.starts_with("get-") || name.starts_with("dbg-") => self.pass()?,
                name => {
                    self.command(name)?;
                    self.lexer.close()?;
                }
            }
        }
        Ok(())
    }

    /// Reads a command from after its name up to its `)`.
    fn command(&mut self, name: &'a str) -> Parsed<()> {
        let command = match name {
            "assert" => Command::Assert(self.formula()?),

            "check-sat-assuming" => Command::Query(self.list(Self::formula)?, ""),
            "set-logic" => {
                let logic = self.lexer.symbol()?;
                self.numerals_are_real =
                    ["LRA", "NRA", "RDL"].iter().any(|end| logic.ends_with(end));
                Command::SetLogic(logic)
            }
            "push" => {
                let count = self.count(1)?;
                self.scope.level += u64::from(count);
                Command::Push(count)
            }
            "pop" => {
                let count = self.count(1)?;
                if u64::from(count) >= self.scope.level {
                    return self.lexer.fail("this pops more than was pushed");
                }
                self.scope.pop_to(self.scope.level - u64::from(count));
                Command::Pop(count)
            }
            "reset-assertions" => {
                self.scope.pop_to(0);
                Command::ResetAssertions
            }
            "reset" => {
                (self.scope, self.numerals_are_real) = (Scope::new(), false);
                Command::Reset
            }
            _ => return self.declaration(name),
        };
        self.record(command);
        Ok(())
    }

    fn record(&mut self, command: Command<'a>) {
        let level = match command {
            Command::DeclareSort(_) | Command::DeclareFunction(_) | Command::Define(_) => {
                self.scope.declaration_level()
            }
            Command::SetLogic(_) | Command::ResetAssertions => 0,
            _ => self.scope.level,
        };
        self.lines.push(Line { command, offset: self.offset, level });
    }

    fn pass(&mut self) -> Parsed<()> {
        self.lexer.skip_list()?;
        self.record(Command::PassedThrough(&self.lexer.text[self.offset..self.lexer.end]));
        Ok(())
    }

    fn set_option(&mut self) -> Parsed<()> {
        match self.lexer.token()? {
            Token::Keyword(":global-declarations" | ":global-decls") => {
                match self.lexer.symbol()? {
                    value @ ("true" | "false") => self.scope.global = value == "true",
                    _ => return self.lexer.fail("expected `true` or `false`"),
                }
            }
            Token::Keyword(_) => {}
            _ => return self.lexer.fail("expected a keyword"),
        }
        self.pass()
    }

    /// A numeral that may be left out.
    fn count(&mut self, default: u32) -> Parsed<u32> {
        if self.lexer.peek() == Some(b')') { Ok(default) } else { self.lexer.numeral() }
    }

    fn formula(&mut self) -> Parsed<Term> {
        self.lexer.peek();
        let (start, term) = (self.lexer.end, self.term()?);
        if self.terms.sort(term) == BOOL {
            Ok(term)
        } else {
            Err(Fault::at(start, "expected a formula"))
        }
    }

    /// Items in parentheses.
    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.lexer.open()?;
        self.rest_of_list(item)
    }

    /// Items up to a `)`, which is taken.
    fn rest_of_list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.take(b')') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(name value)`.
    fn pair<T>(&mut self, value: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(&'a str, T)> {
        self.lexer.open()?;
        let pair = (self.lexer.symbol()?, value(self)?);
        self.lexer.close().map(|()| pair)
    }

    /// One level of a recursion.
    fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return self.lexer.fail(Reason::TooDeep);
        }
        self.depth += 1;
        let result = if self.depth % 16 == 0 { deep(|| level(self)) } else { level(self) };
        self.depth -= 1;
        result
    }
}

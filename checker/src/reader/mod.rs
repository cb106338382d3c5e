//! Reads a script as `spec/reading.md` says, straight from tokens to terms.
//!
//! IN and OUT are read into one table of terms. IN's declarations fill the tables of sorts and
//! functions. Each of OUT's must repeat the next of IN's, and then means the same symbol.
//!
//! | file | section of the specification |
//! |---|---|
//! | `text`, `lexer` | Text |
//! | `command`, `declaration`, `datatype` | Commands, Numbering |
//! | `sort` | Sorts |
//! | `expression`, `identifier`, `cases`, `builtin`, `theory` | From SMT-LIB to terms |
//! | `scope`, `application` | Names |
//! | `ambiguity` | Text with two readings |
//! | `dialect` | The strict dialect |

mod ambiguity;
mod application;
mod builtin;
mod cases;
mod command;
mod datatype;
mod declaration;
mod dialect;
mod expression;
mod identifier;
mod lexer;
mod scope;
mod sort;
mod text;
mod theory;

pub use ambiguity::is_solvers_sort;
pub use lexer::{Lexer, same_tokens, spelled_tokens};
pub use text::{decode, line_of, utf8};
pub use theory::is_well_sorted;

use super::*;

use std::{collections::VecDeque, iter::repeat};
use {Command::*, Meaning::*, Token::*};
use {ambiguity::*, application::*, dialect::*, identifier::*, lexer::*, scope::*, text::*};

/// What a command means.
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
    Push,
    Pop,
    ResetAssertions,
    Reset,
    PassedThrough,
    /// A macro, a `define-sort`, `set-info` or `exit`.
    Other,
}

#[derive(Clone)]
pub struct Line<'a> {
    pub command: Command<'a>,
    /// Where the command starts.
    pub offset: usize,
    /// For a `pop` or a `reset-assertions`, the highest level that it leaves alone. For another
    /// command, the level at which it lives. What is global lives at −1.
    pub level: i64,
    /// The whole command, which may have several lines.
    pub text: &'a str,
    /// The first condition of the strict dialect that it breaks.
    pub departure: Option<Reason>,
}

/// What IN allows OUT to declare and to say.
#[derive(Default)]
pub struct Expected {
    /// False while IN is read.
    pub is_output: bool,
    /// The declarations that OUT must still make, in order.
    pub sorts: VecDeque<u32>,
    pub functions: VecDeque<u32>,
    pub skolems: FxHashMap<String, u32>,
    /// Whether the script that was read last has a binder or a recursive definition.
    pub has_binder: bool,
    /// Whether a script gives a function the name of a built-in.
    pub hides_function: bool,
    /// The declaration of z3's lists, once they are used.
    list: Option<u32>,
    /// All the names that IN declares, defines or binds.
    names: FxHashSet<Box<str>>,
    /// The keywords of IN's attributes, and the names that its `:named` give.
    attributes: FxHashSet<Box<str>>,
    /// IN's `Theory`, `AsArray`, `Map` and `Lambda`.
    operators: FxHashSet<Op>,
}

/// All that a command leaves for those after it.
#[derive(Default)]
pub struct Context {
    pub scope: Scope,
    expected: Expected,
    state: State,
}

/// What outlives a `reset`.
#[derive(Default)]
struct State {
    variable_count: u32,
    /// Whether the script claims a version before 2.6, in which `\"` may not end a string.
    is_old: bool,
    has_exited: bool,
}

/// Reads one command.
struct Reader<'a, 't> {
    lexer: Lexer<'a>,
    terms: &'t mut Terms,
    expected: &'t mut Expected,
    scope: &'t mut Scope,
    state: &'t mut State,
    departure: Option<Reason>,
    uses_macro: bool,
    /// Whether it has a power of Ints whose exponent may be negative.
    has_fractional_power: bool,
    /// What a declaration or a recursive definition has brought.
    declared: Vec<Command<'a>>,

    depth: u32,
    /// Where the body of the latest binder starts.
    body: usize,
}

/// Reads a whole script, and gives back what is then expected.
pub fn read<'a>(
    text: &'a str,
    terms: &mut Terms,
    expected: Expected,
) -> Result<(Vec<Line<'a>>, Expected), SyntaxError> {
    let mut context = Context {
        expected,
        ..Context::default()
    };
    let mut lexer = Lexer::new(text);
    let mut lines = vec![];
    while let more = read_next(&mut lexer, terms, &mut context)?
        && !more.is_empty()
    {
        lines.extend(more);
    }
    context.expected.forget(&mut context.scope);
    Ok((lines, context.expected))
}

/// Reads the next command. It has no lines once the script has ended.
pub fn read_next<'a>(
    lexer: &mut Lexer<'a>,
    terms: &mut Terms,
    context: &mut Context,
) -> Result<Vec<Line<'a>>, SyntaxError> {
    let Context {
        scope,
        expected,
        state,
    } = context;
    if state.has_exited || lexer.peek().is_none() {
        return Ok(vec![]);
    }
    lexer.is_old = state.is_old;

    let mut reader = Reader {
        lexer: *lexer,
        terms,
        expected,
        scope,
        state,
        departure: None,
        uses_macro: false,
        has_fractional_power: false,
        declared: vec![],

        depth: 0,
        body: 0,
    };
    let lines = reader
        .command()
        .map_err(|fault| fault.locate(lexer.text, lexer.end))?;
    *lexer = reader.lexer;
    Ok(lines)
}

/// Whether a name is one of some words with spaces between them.
fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

impl<'a> Reader<'a, '_> {
    /// Items in parentheses.
    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.parenthesised(|reader| reader.items(item))
    }

    /// Items up to a `)`, which is left.
    fn items<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![];
        while !self.lexer.is_at_close() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn parenthesised<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.lexer.open()?;
        let value = inside(self)?;
        self.lexer.close().and(Ok(value))
    }

    /// `(name value)`.
    fn pair<T>(&mut self, value: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(&'a str, T)> {
        self.parenthesised(|reader| Ok((reader.lexer.symbol()?, value(reader)?)))
    }

    /// One level of a recursion.
    fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return self.lexer.fail(TooDeep);
        }
        self.depth += 1;
        let result = deep(|| level(self));
        self.depth -= 1;
        result
    }
}

//! Checks the answers to the queries of a script, each as soon as its query has been read.
//!
//! The script is read once. A query's record is checked against the formulas in force, and then
//! its terms are taken back. A `pop` takes back those of its scope. The budgets go back with them.

use super::*;
use reader::{Command::*, Context, Lexer, Line};
use script::Formulas;

/// What has been verified of one query.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// None if the record says `unknown`.
    pub answer: Option<Answer>,
    /// After `unsat`, formulas that have no model beside the recursive definitions. They are
    /// counted from 0: the assertions on the stack, and then the assumptions.
    pub core: Vec<usize>,
}

/// A script that arrives piece by piece.
///
/// ```
/// use quell_certificates::v2::{Certificate, write_record};
/// use quell_checker::{Answer, Session};
///
/// let no_steps = write_record(Some(&Certificate::default()));
/// let mut session = Session::default();
/// session.read("(declare-const p Bool) (push 1) (assert false) (check-sat)")?;
/// assert_eq!(session.check(&no_steps)?.answer, Some(Answer::Unsat));
/// session.read("(pop 1) (assert p) (check-sat)")?;
/// assert!(session.check(&no_steps).is_err());
/// # Ok::<(), quell_checker::Error>(())
/// ```
pub struct Session {
    terms: Terms,
    context: Context,
    /// Those in force. The assumptions of the latest query stand on top of the assertions.
    formulas: Formulas,

    /// For rising levels, the table of terms before the first command of that level.
    marks: Vec<(i64, Mark)>,
    model: Option<steps::Model>,
    queries: u32,
    /// Whether the formulas are those of the latest query.
    is_at_query: bool,
    /// A command that was refused may have been half read, so nothing can follow it.
    refusal: Result<(), Error>,
}

/// The level of an assumption, which is gone at the next command that bears on the formulas.
const ASSUMED: i64 = i64::MAX;

impl Default for Session {
    fn default() -> Self {
        Self {
            terms: Terms::new(0),
            context: Context::default(),
            formulas: Formulas::default(),
            marks: vec![],
            model: None,
            queries: 0,
            is_at_query: false,
            refusal: Ok(()),
        }
    }
}

impl Session {
    /// Reads whole commands. Once one is refused, every later call gives the same error.
    pub fn read(&mut self, text: &str) -> Result<(), Error> {
        let mut lexer = Lexer::new(text);
        while self.read_to_query(&mut lexer)? {}
        Ok(())
    }

    /// Checks the record of an answers file against the query that has just been read.
    ///
    /// A rejection leaves the session usable, but the next `Satisfy` has nothing to inherit.
    pub fn check(&mut self, mut record: &[u8]) -> Result<Outcome, Error> {
        let mut outcome = self.check_next(&mut record);
        if outcome.is_ok() && !record.is_empty() {
            outcome = Err(Damaged(DecodeError::TrailingBytes));
        }
        self.model.take_if(|_| outcome.is_err());
        outcome
    }

    /// Reads up to the end of the next query, and says whether there was one.
    fn read_to_query(&mut self, lexer: &mut Lexer) -> Result<bool, Error> {
        let queries = self.queries;
        while self.refusal.is_ok() && self.queries == queries {
            let level = self.context.scope.level;
            let globals = self.context.scope.globals;
            if self.marks.last().is_none_or(|last| last.0 < level) {
                self.marks.push((level, self.terms.mark()));
            }
            // The length of a command is known only once it is read, so it may borrow on the rest.
            self.terms.fuel.grant(lexer.rest().len() as isize);
            let read = reader::read_next(lexer, &mut self.terms, &mut self.context);
            self.terms.fuel.grant(-(lexer.rest().len() as isize));
            match read {
                Ok(lines) if lines.is_empty() => return Ok(false),
                Ok(lines) => lines.into_iter().for_each(|line| self.obey(line)),
                Err(error) => self.refusal = Err(MalformedInput(error)),
            }
            // A global declaration outlives its scope, and so must the terms that it holds.
            if self.context.scope.globals > globals {
                self.marks.clear();
            }
        }
        self.refusal.clone().map(|()| true)
    }

    fn obey(&mut self, line: Line) {
        // The formulas and the terms above this level are taken back.
        let level = match line.command {
            Assert(_) | Define(_) | Query(..) => ASSUMED - 1,
            Pop | ResetAssertions => line.level,
            Reset => i64::MIN,
            _ => return,
        };
        let formulas = &mut self.formulas;
        formulas.pop_to(level);
        while let Some((_, mark)) = self.marks.pop_if(|last| last.0 > level) {
            self.terms.undo(&mark);
        }
        if let Some(model) = &mut self.model {
            model.satisfied = model.satisfied.min(formulas.assertions.len());
        }
        self.is_at_query = matches!(line.command, Query(..));
        match line.command {
            Assert(formula) => formulas.assert(formula, line.level),
            Define(axiom) => formulas.define(axiom, line.level),
            Query(assumptions, _) => {
                for formula in assumptions {
                    formulas.assert(formula, ASSUMED);
                }
                self.queries += 1;
            }
            _ => {}
        }
    }

    /// Takes a record off the front of the bytes, and checks it.
    fn check_next(&mut self, bytes: &mut &[u8]) -> Result<Outcome, Error> {
        self.refusal.clone()?;
        require(self.is_at_query, NoQuery).at(Place::Query)?;
        let before = bytes.len();
        let Some(certificate) = format::read_record(bytes).map_err(Damaged)? else {
            return Ok(Outcome::default());
        };
        let mark = self.terms.mark();
        let declared = self.terms.functions.len();

        self.terms.fuel.grant((before - bytes.len()) as isize);
        let outcome = self.answer(&certificate);
        self.terms.undo(&mark);
        self.terms.functions.truncate(declared);
        outcome
    }

    fn answer(&mut self, certificate: &Certificate) -> Result<Outcome, Error> {
        let is_for_this = certificate.query.is_none_or(|query| query == self.queries);
        require(is_for_this, BadIndex).at(Place::Query)?;
        let problem = steps::transform(
            &mut self.terms,
            &self.formulas,
            &mut self.model,
            certificate,
        )?;
        let answer = problem.answer();
        let core = match answer.ok_or(NoAnswer).at(Place::Query)? {
            Sat => vec![],
            Unsat => problem
                .core
                .unwrap_or_else(|| (0..self.formulas.assertions.len()).collect()),
        };
        Ok(Outcome { answer, core })
    }
}

/// Why [`check_answers`] gave no outcomes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnswersError {
    /// The query that was being read or checked, counted from 1.
    pub query: usize,
    pub error: Error,
}

/// Checks an answers file, and gives the outcome of each query of `input`.
pub fn check_answers(input: &[u8], answers: &[u8]) -> Result<Vec<Outcome>, AnswersError> {
    let mut outcomes = vec![];
    let mut check = || {
        let records = answers.strip_prefix(format::ANSWERS_HEADER);
        let mut records = records.ok_or(Damaged(DecodeError::NotAnAnswersFile))?;
        let text = reader::decode(input);
        let mut lexer = Lexer::new(&text);
        let mut session = Session::default();
        while session.read_to_query(&mut lexer)? {
            outcomes.push(match records {
                [] => Outcome::default(),
                _ => session.check_next(&mut records)?,
            });
        }
        require(records.is_empty(), NoQuery).at(Place::Query)
    };
    match check() {
        Ok(()) => Ok(outcomes),
        Err(error) => Err(AnswersError {
            query: outcomes.len() + 1,
            error,
        }),
    }
}

/// The line that `quell-check` prints. It counts the formulas of the core from 1.
impl Display for Outcome {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self.answer {
            Some(Sat) => "sat",
            Some(Unsat) => "unsat core",
            None => "unknown",
        })?;
        self.core
            .iter()
            .try_for_each(|place| write!(f, " {}", place + 1))
    }
}

impl Display for AnswersError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "query {}, {}", self.query, self.error)
    }
}

impl std::error::Error for AnswersError {}

//! Carries out SMT-LIB's commands one after the other, for [`Session`](super::Session) and for
//! `quell solve`.

use super::adviser::Adviser;
use super::answer::{Model, Response};
use super::auditor::Auditor;
use super::dialogue::Dialogue;
use super::elimination;
use super::stack::{Stack, ends_answer};
use crate::api::guard;
use crate::{Error, Options, Summary};
use quell_certificates::v2::write_record;
use quell_logic::meter;
use quell_smtlib::{CommandKind, ReadError, Sexp, Source, Tree};
use std::ops::Range;
use std::time::Instant;

const WORTH_TRIMMING: usize = 2 << 10;

pub struct Interpreter {
    pub(super) options: Options,
    pub(super) stack: Stack,
    pub(super) dialogue: Dialogue,
    /// None if nothing is checked.
    pub(super) auditor: Option<Auditor>,
    pub adviser: Option<Box<dyn Adviser>>,
    /// If they are wanted, the bytes of the answers file that nobody has taken yet.
    pub records: Option<Vec<u8>>,
    /// Whether `summary` is wanted.
    pub summarises: bool,
    /// That of the first query, until a second comes.
    pub summary: Option<Summary>,
    pub queries: usize,
    pub has_exited: bool,
    /// Where the next command starts.
    pub position: usize,
    /// When the work for the next answer began: reading counts, and waiting for the client does not.
    pub(super) busy_since: Instant,
    /// The pieces of the source that are no part of the script.
    refused: Vec<Range<usize>>,
    #[cfg(test)]
    pub(super) sabotage: super::tests::Sabotage,
}

/// What a command gives.
pub enum Event {
    /// A reply with its line end, or nothing.
    Reply(String),
    /// A query has been read, and is about to be decided.
    Query,
    /// The response to the query that starts at this offset.
    Answer(Box<Response>, usize),
    /// A request that can't be met.
    Failure(ReadError),
    /// A command that can't be read.
    Refusal(ReadError),
}

impl Interpreter {
    pub fn new(options: &Options) -> Interpreter {
        Interpreter {
            options: options.clone(),
            stack: Stack::new(options.settings()),
            dialogue: Dialogue::default(),
            auditor: (!options.no_verify).then(Auditor::start),
            adviser: None,
            records: None,
            summarises: false,
            summary: None,
            queries: 0,
            has_exited: false,
            position: 0,
            busy_since: meter::now(),
            refused: Vec::new(),
            #[cfg(test)]
            sabotage: |_, decision| decision,
        }
    }

    /// Speaks as z3 does, with the options of its command line, and until `end`.
    pub fn imitate_z3(&mut self, parameters: &[(String, String)], end: Option<Instant>) {
        self.stack.tuning.end = end;
        parameters.iter().for_each(|(name, value)| self.stack.tuning.set(name, value));
        self.stack.first_tuning = self.stack.tuning;
        self.dialogue.imitate_z3(parameters);
    }

    /// What z3's `-st` prints.
    pub fn statistics(&self) -> String {
        self.dialogue.statistics()
    }

    /// Carries out the commands by which the source has grown, up to an `exit`.
    pub fn advance(
        &mut self,
        source: &Source,
        mut listen: impl FnMut(&mut Interpreter, Event) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut tree = Tree::at(source.text(), self.position);
        self.busy_since = meter::now();
        while !self.has_exited {
            let event = match tree.advance() {
                Ok(Some(sexp)) => self.command(source, sexp, &mut listen)?,
                Ok(None) => break,
                Err(error) => {
                    // Nobody can tell where the next command starts.
                    let event = self.refuse(source, None, error, source.text().len());
                    return listen(self, event);
                }
            };
            let is_answer = matches!(event, Event::Answer(..));
            listen(self, event)?;
            if is_answer {
                self.busy_since = meter::now();
                self.stack.recover();
            }
        }
        Ok(())
    }

    fn command(
        &mut self,
        source: &Source,
        sexp: Sexp,
        listen: &mut impl FnMut(&mut Interpreter, Event) -> Result<(), Error>,
    ) -> Result<Event, Error> {
        let (span, read) = (sexp.span(), self.stack.read(source, sexp));
        let kind = match read {
            Ok(kind) => kind,
            Err(error) => return Ok(self.refuse(source, Some(sexp.head()), error, span.end)),
        };
        self.position = span.end;
        self.auditor.iter_mut().for_each(|auditor| auditor.accept(source, span.end));
        let reply = match kind {
            CommandKind::Query(assumptions) => {
                listen(self, Event::Query)?;
                (self.queries, self.summary, self.dialogue.answer) = (self.queries + 1, None, None);
                let query = self.stack.reader.script.commands.len() - 1;
                let (answer, record) = self.decide(source, query, assumptions)?;
                self.dialogue.note(&answer, self.stack.lacks_assertion());
                if let Some(records) = &mut self.records {
                    records.extend_from_slice(&record.unwrap_or_else(|| write_record(None).into()));
                }
                let response = Box::new(answer.response.clone());
                self.dialogue.answer = Some(answer);
                return Ok(Event::Answer(response, span.start));
            }
            CommandKind::ModelRequest | CommandKind::Other => {
                let reply = guard(|| {
                    if self.dialogue.needs_model(&kind, sexp) {
                        self.fetch_model(source)?;
                    }
                    let view = &mut self.stack.view(source);
                    Ok(match sexp.head() {
                        "apply" => elimination::apply(view, sexp, &self.options),
                        "get-qe" => elimination::get_qe(view, sexp, &self.options),
                        _ => self.dialogue.request(view, sexp),
                    })
                });
                reply.unwrap_or_else(|fault| Err(sexp.error(fault.message)))
            }
            CommandKind::Option => self.dialogue.set_option(sexp, &mut self.stack.tuning),
            _ => {
                self.has_exited = kind == CommandKind::Exit;
                Ok(self.dialogue.acknowledge(&kind))
            }
        };
        Ok(reply.map_or_else(Event::Failure, Event::Reply))
    }

    fn refuse(
        &mut self,
        source: &Source,
        head: Option<&str>,
        mut error: ReadError,
        end: usize,
    ) -> Event {
        // z3's clients go on after an error, and z3 might not have seen one.
        error.unsupported |= self.dialogue.is_z3;
        self.stack.note_refusal(head, &error);
        self.auditor.iter_mut().for_each(|auditor| auditor.skip(source, end));
        self.refused.push(std::mem::replace(&mut self.position, end)..end);
        if let Some(answer) = &mut self.dialogue.answer
            && !matches!(answer.model, Model::None)
            && head.is_some_and(ends_answer)
        {
            // A query takes the one before it away, even if it can't be read.
            let is_query = head.is_some_and(|head| head.starts_with("check-sat"));
            answer.model = if is_query { Model::None } else { Model::Lost };
        }
        Event::Refusal(error)
    }

    /// Cuts the text of popped scopes from the end of a stream, once that is worth it. Afterwards
    /// `script` is of no use.
    pub fn trim(&mut self, source: &mut Source) {
        let needed = self.stack.reader.script.commands.last().map_or(0, |last| last.span.end);
        if self.position >= needed + WORTH_TRIMMING && self.position == source.text().len() {
            self.auditor.iter_mut().for_each(|auditor| auditor.hand_over(source));
            source.cut_lines_after(needed);
            self.position = source.text().len();
            self.auditor.iter_mut().for_each(|auditor| auditor.note_cut(needed, self.position));
            self.refused.clear();
        }
    }

    /// The latest piece of the source that had no effect.
    pub fn refused<'s>(&self, source: &'s Source) -> &'s str {
        self.refused.last().map_or("", |piece| &source.text()[piece.clone()])
    }

    /// The commands from `start` on that had an effect, which is what the records are about.
    pub fn script(&self, source: &Source, mut start: usize) -> Vec<u8> {
        let mut text = String::new();
        for refused in &self.refused[self.refused.partition_point(|piece| piece.start < start)..] {
            text += &source.text()[start..refused.start];
            start = refused.end;
        }
        source.encode(text + &source.text()[start..self.position] + "\n")
    }
}

//! The checker's side of a session, on a thread of its own.
//!
//! It reads the script while the core reads and solves, so a query waits only for its record.

use crate::Error;
use crate::api::guard;
use quell_checker::{Outcome, Reason};
use quell_logic::meter;
use quell_smtlib::{ReadError, Source};
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// Text is handed over in pieces of at least this size, or when a record needs it.
const PIECE: usize = 16 << 10;

/// The bytes of an answers file for one query.
pub type Record = Arc<[u8]>;

pub struct Auditor {
    requests: Sender<Request>,
    replies: Receiver<Result<Outcome, Failure>>,
    /// The accepted text that has not been handed over.
    pending: Range<usize>,
    /// When the time of the present query is over, that for checking included.
    pub end: Option<Instant>,
    /// The replies still to come for which nobody waits.
    overdue: usize,
    /// Up to here the source is still what the checker has been given since its latest reply.
    intact: usize,
    /// The command that the checker has refused, which it repeats from then on.
    refusal: Option<Error>,
}

enum Request {
    /// Whole commands, and where they start in the source.
    Read(String, usize),
    Check(Record),
}

#[derive(Clone)]
enum Failure {
    /// The checker does not take a command that the core took.
    Script(ReadError),
    Record(quell_checker::Error),
    Panic(Error),
}

impl Auditor {
    pub fn start() -> Auditor {
        let ((requests, inbox), (outbox, replies)) = (channel(), channel());
        // Without a thread the channels are closed, and every check fails.
        std::thread::Builder::new()
            .name("checker".into())
            .spawn(move || serve(&inbox, &outbox))
            .ok();
        Auditor {
            requests,
            replies,
            pending: 0..0,
            end: None,
            overdue: 0,
            intact: usize::MAX,
            refusal: None,
        }
    }

    /// The source up to `end` is part of the script.
    pub fn accept(&mut self, source: &Source, end: usize) {
        self.pending.end = end;
        if self.pending.len() >= PIECE {
            self.hand_over(source);
        }
    }

    /// The source after the latest accepted command, up to `end`, is not.
    pub fn skip(&mut self, source: &Source, end: usize) {
        self.hand_over(source);
        self.pending = end..end;
    }

    /// Lets the checker catch up while a query is being solved, if that is worth waking it.
    pub fn expect_record(&mut self, source: &Source) {
        if self.pending.len() >= PIECE / 16 {
            self.hand_over(source);
        }
    }

    /// The source has lost text after `start`, all of it handed over, and goes on at `end`.
    pub fn note_cut(&mut self, start: usize, end: usize) {
        (self.pending, self.intact) = (end..end, self.intact.min(start));
    }

    pub fn hand_over(&mut self, source: &Source) {
        let (text, start) = (&source.text()[self.pending.clone()], self.pending.start);
        if !text.is_empty() {
            self.requests.send(Request::Read(text.to_string(), start)).ok();
        }
        self.pending.start = self.pending.end;
    }

    /// Checks a record against the latest query. Steps that hold but show no answer give none.
    pub fn check(&mut self, source: &Source, record: Record) -> Result<Outcome, Error> {
        self.check_until(source, record, None).map(Option::unwrap_or_default)
    }

    /// The same, but none if the query's time ends first. The checker then goes on unheard.
    pub fn check_in_time(
        &mut self,
        source: &Source,
        record: Record,
    ) -> Result<Option<Outcome>, Error> {
        self.check_until(source, record, self.end)
    }

    fn check_until(
        &mut self,
        source: &Source,
        record: Record,
        end: Option<Instant>,
    ) -> Result<Option<Outcome>, Error> {
        self.hand_over(source);
        self.requests.send(Request::Check(record)).ok();
        self.overdue += 1;
        let reply = loop {
            let wait = end.map_or(Duration::MAX, |end| end.saturating_duration_since(meter::now()));
            let reply = match self.replies.recv_timeout(wait) {
                Ok(reply) => reply,
                Err(RecvTimeoutError::Timeout) if end > Some(meter::now()) => continue,
                Err(RecvTimeoutError::Timeout) => return Ok(None),
                Err(_) => return Err(Error::internal("the checker is not running")),
            };
            self.overdue -= 1;
            if self.overdue == 0 {
                break reply;
            }
        };
        let intact = std::mem::replace(&mut self.intact, usize::MAX);
        match reply {
            Ok(outcome) => Ok(Some(outcome)),
            Err(Failure::Record(quell_checker::Error::Rejected {
                reason: Reason::NoAnswer,
                ..
            })) => Ok(Some(Outcome::default())),
            Err(Failure::Record(error)) => Err(Error::rejection(error)),
            Err(Failure::Script(error)) => {
                let located = || match error.offset < intact {
                    true => Error::at(source, error),
                    false => Error::new(error.message),
                };
                Err(self.refusal.get_or_insert_with(located).clone())
            }
            Err(Failure::Panic(error)) => Err(error),
        }
    }
}

fn serve(inbox: &Receiver<Request>, outbox: &Sender<Result<Outcome, Failure>>) {
    let (mut session, mut lasting) = (quell_checker::Session::default(), None);
    for request in inbox {
        match (request, &lasting) {
            (Request::Read(..), Some(_)) => {}
            (Request::Read(text, start), None) => {
                let read = guard(|| Ok(session.read(&text).map_err(|e| locate(e, &text, start))));
                lasting = read.unwrap_or_else(|panic| Err(Failure::Panic(panic))).err();
            }
            (Request::Check(_), Some(failure)) => drop(outbox.send(Err(Failure::clone(failure)))),
            (Request::Check(record), None) => {
                let checked = guard(|| Ok(session.check(&record).map_err(Failure::Record)));
                let checked = checked.map_err(Failure::Panic);
                lasting = checked.as_ref().err().cloned();
                outbox.send(checked.flatten()).ok();
            }
        }
    }
}

/// The checker counts lines and columns within the piece that it was given.
fn locate(error: quell_checker::Error, text: &str, start: usize) -> Failure {
    let quell_checker::Error::MalformedInput(fault) = error else { return Failure::Record(error) };
    let line: usize = text.split_inclusive('\n').take(fault.line - 1).map(str::len).sum();
    let column: usize = text[line..].chars().take(fault.column - 1).map(char::len_utf8).sum();
    let message = format!("the checker refuses the script: {}", fault.message);
    Failure::Script(ReadError::new(start + line + column, message))
}

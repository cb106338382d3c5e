//! A script with its certificate, read back for `repair` and `explain`.

use super::{Error, Options, decode, guard};
use crate::pipeline;
use crate::repair::{RepairError, Solution};
use crate::replay::Replay;
use quell_certificates::v2::{ANSWERS_HEADER, Certificate, Op, read_record};
use quell_checker::Outcome;
use quell_logic::Budget;
use quell_logic::proof::{Dangling, Problem, Step, Task, import};
use quell_logic::term::{Map, Term, Terms};
use quell_smtlib::{self as smtlib, Notation, Script, Source};
use std::fmt::Display;

pub struct Audit {
    pub source: Source,
    pub script: Script,
    pub replay: Replay,
}

/// A script with a file of answers that the checker has accepted. It is read once for all queries.
pub struct Answers {
    pub source: Source,
    /// Cut at the query that was replayed last.
    pub script: Script,
    pub outcomes: Vec<Outcome>,
    terms: Terms,
    records: Vec<Option<Certificate>>,
    /// The model that the first so many records leave behind.
    model: (usize, Map<Term, Term>),
}

/// The file that an error is about.
pub enum Fault {
    Input(Error),
    Certificate(Error),
}

impl Fault {
    fn of_certificate(message: impl Display) -> Fault {
        Fault::Certificate(Error::new(message.to_string()))
    }

    fn foreign(why: impl Display) -> Fault {
        Fault::of_certificate(format!("this is no certificate for that input: {why}"))
    }

    /// The error, in the one of these two files that it is about.
    pub fn in_files(self, input: String, certificate: String) -> Error {
        match self {
            Fault::Input(error) => error.in_file(input),
            Fault::Certificate(error) => error.in_file(certificate),
        }
    }
}

impl From<Dangling> for Fault {
    fn from(_: Dangling) -> Fault {
        Fault::foreign("it refers to what is not there")
    }
}

fn read(source: &Source, query: Option<u32>) -> Result<(Script, Terms, Problem), Fault> {
    smtlib::read(source, query).map_err(|error| Fault::Input(Error::at(source, error)))
}

impl Answers {
    pub fn new(input: &[u8], answers: &[u8]) -> Result<Answers, Fault> {
        let source = decode(input.to_vec()).map_err(Fault::Input)?;
        let check = || quell_checker::check_answers(input, answers);
        // On a verifier's file, reading is most of the work of both.
        let (read, checked) = std::thread::scope(|scope| {
            let checker = std::thread::Builder::new().spawn_scoped(scope, check);
            let read = read(&source, None);
            (read, checker.ok().and_then(|thread| thread.join().ok()))
        });
        let (script, terms, _) = read?;
        let outcomes = checked.unwrap_or_else(check).map_err(|failure| match failure.error {
            error @ quell_checker::Error::MalformedInput(_) => Fault::Input(error.into()),
            _ => Fault::foreign(failure),
        })?;
        let mut bytes = &answers[ANSWERS_HEADER.len()..];
        let records = outcomes.iter().map(|_| read_record(&mut bytes).ok().flatten()).collect();
        Ok(Answers { source, script, outcomes, terms, records, model: Default::default() })
    }

    /// Queries are counted from 1.
    pub fn outcome(&self, query: u32) -> Result<&Outcome, Fault> {
        query.checked_sub(1).and_then(|index| self.outcomes.get(index as usize)).ok_or_else(|| {
            let count = self.outcomes.len();
            let message = format!("there is no query {query}: there are {count}, counted from 1");
            Fault::Input(Error::new(message))
        })
    }

    /// The record of a query, as the certificate that cuts it out. Queries must come in order.
    pub fn replay(&mut self, query: u32) -> Result<Replay, Fault> {
        let (answer, index) = (self.outcome(query)?.answer, query as usize - 1);
        let unknown = || format!("query {query} is unknown, so it has no certificate");
        let record = answer.and_then(|_| self.records[index].clone());
        let record = record.ok_or_else(|| Fault::of_certificate(unknown()))?;
        let inherits = matches!(record.steps.last(), Some(Step::Satisfy { inherit: true, .. }));
        if inherits {
            self.gather_model(index)?;
        }
        let at = self.script.query_command(query).ok_or(Dangling)?;
        self.script.cut = Some(at);
        let mut problem = self.script.problem_at(at);
        problem.query = Some(query);
        let mut replay = Replay::new(self.terms.clone(), problem, record)?;
        if inherits {
            replay.inherited.clone_from(&self.model.1);
        }
        Ok(replay)
    }

    fn gather_model(&mut self, end: usize) -> Result<(), Dangling> {
        let start = std::mem::replace(&mut self.model.0, end).min(end);
        for record in self.records[start..end].iter().flatten() {
            // A Skolem symbol or a variable of one record would shift the numbers of the next.
            if let Some(Step::Satisfy { inherit, .. }) = record.steps.last()
                && record.skolems.is_empty()
                && !record.nodes.iter().any(|node| matches!(node.op, Op::Variable { .. }))
            {
                let (proof, mut steps) = import(std::mem::take(&mut self.terms), record.clone())?;
                self.terms = proof.terms;
                self.model.1.retain(|_, _| *inherit);
                if let Some(Step::Satisfy { values, .. }) = steps.pop() {
                    self.model.1.extend(values);
                }
            }
        }
        Ok(())
    }
}

impl Audit {
    /// The checker sees the steps first, so that all after it can rely on them.
    pub fn new(input: &[u8], certificate: &[u8]) -> Result<Audit, Fault> {
        let decoded = Certificate::from_bytes(certificate).map_err(Fault::of_certificate)?;
        let source = decode(input.to_vec()).map_err(Fault::Input)?;
        let (script, terms, problem) = read(&source, decoded.query)?;
        quell_checker::verify(input, None, certificate).map_err(Fault::foreign)?;
        Ok(Audit { source, script, replay: Replay::new(terms, problem, decoded)? })
    }

    /// The text of a model of the input, from that of a model of the output.
    pub fn repair(&mut self, model: Vec<u8>) -> Result<String, Error> {
        let (source, Replay { proof, problem, original, .. }) = (decode(model)?, &mut self.replay);
        let (terms, scope) = (&mut proof.terms, &self.script.scope);
        let solution = Solution::from_model_text(terms, problem, scope, source.text());
        let mut solution = solution.map_err(|error| match error {
            RepairError::Unreadable(error) => Error::at(&source, error),
            error => Error::new(error),
        })?;
        if let [Step::Project { variables, .. } | Step::Eliminate { variables, .. }] =
            problem.steps()
        {
            let constants: Vec<Term> = variables.iter().map(|&(constant, _)| constant).collect();
            let solve = |terms, problem| {
                let mut task = Task::new(terms, problem, Budget::default());
                _ = pipeline::solve(&mut task, &Options::default().settings(), usize::MAX);
                task
            };
            solution =
                solution.with_witnesses(terms, original, &constants, solve).map_err(Error::new)?;
        }
        Ok(solution.to_text(terms, scope, Notation::Indexed))
    }
}

/// Turns a solver's model of the output into a model of the input.
///
/// `model` is what z3, cvc5, Yices or SMTInterpol print. The result is a list of a `declare-fun` for each
/// element of an uninterpreted sort, and a `define-fun` for each symbol that the input declares.
///
/// ```
/// let input = "(declare-fun f (Int) Int)
///              (assert (forall ((x Int)) (> (f x) 0)))
///              (assert (< (f 7) 9))";
/// let result = quell::simplify(input, &quell::Options::default())?;
/// // This satisfies the output, which speaks only of f(7).
/// let model = "((define-fun f ((x Int)) Int (ite (= x 7) 5 0)))";
/// let repaired = quell::repair(input, &result.certificate, model)?;
/// assert!(repaired.contains("(define-fun f ((x Int)) Int 5)"));
/// # Ok::<(), quell::Error>(())
/// ```
pub fn repair(
    input: impl AsRef<[u8]>,
    certificate: &[u8],
    model: impl AsRef<[u8]>,
) -> Result<String, Error> {
    guard(|| {
        let audit = Audit::new(input.as_ref(), certificate);
        let mut audit = audit.map_err(|(Fault::Input(error) | Fault::Certificate(error))| error)?;
        audit.repair(model.as_ref().to_vec()).map_err(|error| error.in_file("model"))
    })
}

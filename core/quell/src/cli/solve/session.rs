//! A session between files and streams: replies go out, and records to `--answers` and the archive.

use super::archive::Archive;
use super::stream;
use super::z3::Manner;
use crate::api::decode;
use crate::cli::eliminate::Targets;
use crate::cli::files;
use crate::cli::place::Place;
use crate::session::{Event, Interpreter, Response, error_reply};
use crate::{Error, Profile, Summary};
use quell_certificates::v2::ANSWERS_HEADER;
use quell_smtlib::{MAX_BYTES, ReadError, Source};
use serde::Serialize;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;

pub struct Shell<'a> {
    input: &'a Path,
    targets: &'a Targets,
    answers: Option<Answers<'a>>,
    archive: Option<Archive>,
    /// If the client takes this for z3.
    pub z3: Option<&'a Manner>,
    rows: Vec<Row>,
    first_fault: Option<Error>,
}

/// The file of `--answers`. It grows by whole records, so a session that is killed leaves a valid one.
struct Answers<'a> {
    path: &'a Path,
    place: Place,
    file: Box<dyn Write>,
}

impl<'a> Answers<'a> {
    fn create(path: &'a Path) -> Result<Answers<'a>, Error> {
        let place = Place::of(path);
        if place == Place::File {
            files::write_all(&[(path, ANSWERS_HEADER)])?;
        }
        let mut answers = Answers { path, place, file: files::open_to_append(path, place)? };
        answers.append(if place == Place::File { &[] } else { ANSWERS_HEADER })?;
        Ok(answers)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(|error| files::failure(self.path, &error))
    }
}

/// What `--stats` holds for one query.
#[derive(Serialize)]
struct Row {
    query: usize,
    line: usize,
    answer: String,
    certified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(flatten)]
    profile: Profile,
}

#[derive(Serialize)]
struct Stats<'a> {
    #[serde(flatten)]
    summary: Option<Summary>,
    queries: &'a [Row],
}

impl<'a> Shell<'a> {
    pub fn new(
        input: &'a Path,
        targets: &'a Targets,
        answers: Option<&'a Path>,
        archive: Option<&Path>,
    ) -> Result<Shell<'a>, Error> {
        let archive = archive.map(|folder| Archive::create(folder, input)).transpose()?;
        let answers = answers.map(Answers::create).transpose()?;
        Ok(Shell {
            input,
            targets,
            answers,
            archive,
            z3: None,
            rows: Vec::new(),
            first_fault: None,
        })
    }

    /// Answers a file, or else standard input as it arrives.
    pub fn run(mut self, mut interpreter: Interpreter, file: Option<Source>) -> Result<(), Error> {
        interpreter.records = (self.answers.is_some() || self.archive.is_some()).then(Vec::new);
        interpreter.summarises = self.targets.stats.is_some();
        let outcome = match &file {
            Some(source) => self.answer_file(&mut interpreter, source),
            None => self.converse(&mut interpreter),
        };
        if let (Err(_), Some(Answers { path, place: Place::File, .. })) = (&outcome, &self.answers)
        {
            std::fs::remove_file(path).ok();
        }
        outcome?;
        self.z3.map_or(Ok(()), |z3| z3.conclude(&interpreter))?;
        if let Some(path) = &self.targets.stats {
            let stats = Stats { summary: interpreter.summary.take(), queries: &self.rows };
            let json = serde_json::to_string_pretty(&stats).map_err(Error::new)? + "\n";
            files::write_all(&[(path, json.as_bytes())])?;
        }
        // The process is about to end, which frees the tables much faster.
        std::mem::forget(interpreter);
        self.first_fault.filter(|_| self.targets.verify).map_or(Ok(()), Err)
    }

    fn answer_file(&mut self, interpreter: &mut Interpreter, source: &Source) -> Result<(), Error> {
        self.advance(interpreter, source)?;
        self.archive.take().map_or(Ok(()), |archive| archive.close(interpreter, source))
    }

    fn converse(&mut self, interpreter: &mut Interpreter) -> Result<(), Error> {
        let failure = |error: io::Error| files::failure(Path::new("-"), &error);
        let (mut stdin, mut source) = (io::stdin().lock(), Source::default());
        // Only a saved file is UTF-16, so nobody waits for the replies.
        if matches!(stdin.fill_buf().map_err(failure)?, [0xFF | 0xFE | 0, ..] | [_, 0, ..]) {
            let mut bytes = Vec::new();
            stdin.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failure)?;
            return self.answer_file(interpreter, &decode(bytes)?);
        }
        while !interpreter.has_exited {
            let piece = stream::next_command(&mut stdin).map_err(failure)?;
            if piece.is_empty() {
                break;
            }
            self.archive.as_mut().map_or(Ok(()), |archive| archive.expect(&piece))?;
            source.append(piece).map_err(|error| Error::new(error.message))?;
            self.advance(interpreter, &source)?;
            if self.archive.is_none() {
                interpreter.trim(&mut source);
            }
        }
        self.archive.take().map_or(Ok(()), |archive| archive.close(interpreter, &source))
    }

    fn advance(&mut self, interpreter: &mut Interpreter, source: &Source) -> Result<(), Error> {
        interpreter.advance(source, |interpreter, event| match event {
            Event::Reply(reply) if reply.is_empty() => Ok(()),
            Event::Reply(reply) => files::print(source.encode(reply)),
            Event::Query => {
                self.archive.as_mut().map_or(Ok(()), |archive| archive.pose(interpreter, source))
            }
            Event::Refusal(error) if !files::is_stream(self.input) && self.z3.is_none() => {
                Err(Error::at(source, error))
            }
            Event::Refusal(error) => {
                self.archive.as_mut().map_or(Ok(()), |a| a.note_refusal(interpreter, source))?;
                self.complain(source, &error)
            }
            Event::Failure(error) => self.complain(source, &error),
            Event::Answer(response, offset) => {
                self.answer(interpreter, *response, || source.line(offset))
            }
        })
    }

    fn complain(&self, source: &Source, error: &ReadError) -> Result<(), Error> {
        self.z3.into_iter().for_each(Manner::note_error);
        files::print(source.encode(error_reply(source, error)))
    }

    /// The record is in its file before the answer is printed.
    fn answer(
        &mut self,
        interpreter: &mut Interpreter,
        response: Response,
        line: impl Fn() -> usize,
    ) -> Result<(), Error> {
        let record = interpreter.records.as_mut().map(std::mem::take).unwrap_or_default();
        self.answers.as_mut().map_or(Ok(()), |answers| answers.append(&record))?;
        self.archive.as_mut().map_or(Ok(()), |archive| archive.answer(&record))?;
        self.z3.into_iter().for_each(|z3| z3.stop_if_late(&response));
        let query = interpreter.queries;
        files::print(format!("{response}\n"))?;
        super::report(&response, self.input, self.targets, || {
            format!("query {query} in line {}", line())
        });
        if self.targets.stats.is_some() {
            let (answer, error) = (response.to_string(), response.fault.as_ref());
            let error = error.map(|fault| fault.message.clone());
            let Response { certified, reason, profile, .. } = response;
            self.rows.push(Row { query, line: line(), answer, certified, reason, error, profile });
        }
        self.first_fault = self.first_fault.take().or(response.fault);
        Ok(())
    }
}

//! What went wrong in a trial, and whose fault it is.

use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Crash,
    Hang,
    WrongAnswer,
    WrongModel,
    WrongElimination,
    /// quell refused a script or a model that is in order.
    Refusal,
    RejectedCertificate,
    /// Two runs of quell wrote different bytes.
    Nondeterminism,
    /// The checker accepted something untrue.
    FalseClaim,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Culprit {
    Solver(String),
    /// One of two solvers, with nothing to tell which.
    Either(Box<[String; 2]>),
    Core,
    Checker,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub kind: Kind,
    pub culprit: Culprit,
    /// The tactic, option or command that was at fault, unless it was a plain query.
    pub feature: Option<String>,
    pub evidence: String,
    /// Files that show the failure, by name.
    #[serde(skip)]
    pub exhibits: Vec<(String, Vec<u8>)>,
}

impl Failure {
    pub fn new(kind: Kind, culprit: Culprit, evidence: impl Into<String>) -> Failure {
        Failure { kind, culprit, feature: None, evidence: evidence.into(), exhibits: Vec::new() }
    }

    pub fn in_feature(self, feature: Option<impl Into<String>>) -> Failure {
        Failure { feature: feature.map(Into::into), ..self }
    }

    /// Adds the command that led to the failure.
    pub fn after(mut self, command: &str) -> Failure {
        self.evidence = format!("{}\n$ {command}", self.evidence.trim_end());
        self
    }

    /// The words by which a failure that explains itself is known, less what it quotes or counts.
    pub fn message(&self) -> Option<String> {
        let explains = matches!(self.kind, Kind::Crash | Kind::Refusal | Kind::RejectedCertificate);
        // z3 gives the line apart from the file.
        let first_line = self.evidence.lines().next().unwrap_or("").replace(" Line: ", ":");
        let unquoted = first_line.split('`').step_by(2);
        let is_word = |word: &&str| !word.contains(|c: char| c.is_ascii_digit());
        let is_place = |word: &&str| word.contains(".rs:") || word.contains(".cpp");
        let words =
            unquoted.flat_map(str::split_whitespace).filter(|word| is_word(word) || is_place(word));
        explains.then(|| words.take(12).collect::<Vec<_>>().join(" "))
    }

    /// Whether a shrunk problem still fails in the same way.
    pub fn is_like(&self, other: &Failure) -> bool {
        self.kind == other.kind
            && self.culprit == other.culprit
            && self.message() == other.message()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(serde_json::json!(self).as_str().unwrap_or_default())
    }
}

impl fmt::Display for Culprit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Culprit::Solver(name) => f.write_str(name),
            Culprit::Either(names) => f.write_str(&names.join("-or-")),
            Culprit::Core => f.write_str("quell"),
            Culprit::Checker => f.write_str("quell-check"),
        }
    }
}

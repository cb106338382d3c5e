//! The answer to a query, and what can be asked about it afterwards.

use crate::repair::{Probes, Solution};
use crate::{Error, Profile};
use quell_logic::Reason;
use quell_logic::proof::{Problem, Proof};
use quell_logic::term::Term;
use quell_smtlib::{Command, CommandKind, Notation, ReadError, Script, Sexp, Source, Tree};
use std::fmt;

/// The answer to a query. It displays as `sat`, `unsat` or `unknown`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Response {
    /// None for `unknown`.
    pub satisfiable: Option<bool>,
    /// Whether the checker's code has accepted the evidence for `sat` or `unsat`.
    pub certified: bool,
    /// After `unknown`, why: `timeout`, `memout`, `resourceout` or `incomplete`.
    pub reason: Option<&'static str>,
    /// What cost the answer, if quell panicked or the checker did not accept what it was shown.
    pub fault: Option<Error>,
    /// The quantifiers that the query instantiated most.
    pub profile: Profile,
}

/// Formulas that have no model, given the assertions without a name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// The `:named` names of assertions, without bars, in the order of the script.
    pub names: Vec<String>,
    /// Assumptions of the query, in their order and as it spells them.
    pub assumptions: Vec<String>,
}

impl Response {
    pub(crate) fn unknown(reason: Reason) -> Response {
        let word = match reason {
            Reason::Time => "timeout",
            Reason::Memory => "memout",
            _ => "incomplete",
        };
        Response { reason: Some(word), ..Response::default() }
    }

    pub(crate) fn decided(satisfiable: bool, certified: bool) -> Response {
        Response { satisfiable: Some(satisfiable), certified, ..Response::default() }
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.satisfiable {
            Some(true) => "sat",
            Some(false) => "unsat",
            None => "unknown",
        })
    }
}

/// A script at a query.
pub struct View<'a> {
    pub source: &'a Source,
    pub script: &'a mut Script,
    pub proof: &'a mut Proof,
    /// The command of each assertion in force.
    pub assertions: &'a [usize],
    /// How many levels `pop` could take away.
    pub levels: u64,
}

impl View<'_> {
    pub fn assertion(&self, place: usize) -> &Command {
        &self.script.commands[self.assertions[place]]
    }
}

/// The formulas of these `assert` commands, and then the assumptions.
pub fn formulas(script: &Script, assertions: &[usize], assumptions: &[Term]) -> Vec<Term> {
    let asserted = assertions.iter().filter_map(|&command| match script.commands[command].kind {
        CommandKind::Assert(formula) => Some(formula),
        _ => None,
    });
    asserted.chain(assumptions.iter().copied()).collect()
}

pub struct Answer {
    pub response: Response,
    /// The index of the query's command.
    pub query: usize,
    pub assumptions: Vec<Term>,
    /// After `unsat`, places among the assertions and then the assumptions. None stands for all.
    pub core: Option<Vec<usize>>,
    pub model: Model,
    /// Those of the branch on which the search stopped, if it stopped on one.
    pub labels: Option<Vec<Box<str>>>,
}

/// How to get the model after `sat`, or the candidate after `unknown`. Few clients ask, so nothing
/// is done before one does.
pub enum Model {
    None,
    /// The decider holds it.
    Decider,
    /// The decider is on a branch that it can't refute.
    Candidate,
    /// Its terms were given back for a command that was then refused. The query can give it again.
    Lost,
    /// From the steps that settled this problem.
    Steps(Problem),
    /// From what an outside solver printed for this problem.
    Printed(Problem, Probes, String),
    Ready(Box<Solution>),
}

impl Answer {
    pub fn new(response: Response, query: usize, assumptions: Vec<Term>) -> Answer {
        Answer { response, query, assumptions, core: None, model: Model::None, labels: None }
    }

    /// None unless the answer is `unsat`.
    pub fn core(&self, view: &View) -> Option<Core> {
        self.response.satisfiable.filter(|&satisfiable| !satisfiable)?;
        let asserted = view.assertions.len();
        let all = || (0..asserted + self.assumptions.len()).collect();
        let mut places: Vec<usize> = self.core.clone().unwrap_or_else(all);
        places.sort_unstable();
        places.dedup();
        let (named, assumed) = places.split_at(places.partition_point(|&place| place < asserted));
        let name = |&place: &usize| view.script.name_of(view.assertion(place)).map(String::from);
        // A client looks for its own words, and the terms have their macros expanded.
        let span = view.script.commands[self.query].span.clone();
        let tree = Tree::parse(&view.source.text()[span]).ok()?;
        let query = tree.items().next()?;
        let written: Vec<_> = match query.head() {
            "check-sat-assuming" => query.items().nth(1)?.items().collect(),
            _ => query.items().skip(1).collect(),
        };
        let text = |place: &usize| written[place - asserted].text().to_string();
        let (names, assumptions) = (named.iter().filter_map(name), assumed.iter().map(text));
        Some(Core { names: names.collect(), assumptions: assumptions.collect() })
    }

    pub fn solution(&mut self, view: &mut View, sexp: Sexp) -> Result<&mut Solution, ReadError> {
        let terms = &mut view.proof.terms;
        let made = match &self.model {
            Model::Steps(problem) => Some(Solution::from_steps(terms, problem)),
            Model::Printed(problem, probes, text) => {
                Some(Solution::from_solver(terms, problem, &view.script.scope, probes, text))
            }
            _ => None,
        };
        if let Some(made) = made {
            self.model = Model::Ready(Box::new(made.map_err(|e| sexp.error(e.to_string()))?));
        }
        match &mut self.model {
            Model::Ready(solution) => Ok(solution),
            _ => Err(sexp.error(NO_MODEL)),
        }
    }

    /// The reply to `get-model`, which is `sexp`.
    pub fn model_text(&mut self, view: &mut View, sexp: Sexp) -> Result<String, ReadError> {
        let text = self.solution(view, sexp)?.to_text(
            &mut view.proof.terms,
            &view.script.scope,
            Notation::Digits,
        );
        Ok(text.trim_end().to_string())
    }

    /// The value of the term `sexp`.
    pub fn value(&mut self, view: &mut View, sexp: Sexp) -> Result<String, ReadError> {
        let solution = self.solution(view, sexp)?;
        let (terms, scope) = (&mut view.proof.terms, &mut view.script.scope);
        let term = scope.term_aside(terms, sexp)?;
        Ok(solution.value(terms, scope, term))
    }
}

pub const NO_MODEL: &str = "model is not available";

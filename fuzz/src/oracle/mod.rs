//! Trials: experiments on a script that must not fail.
//!
//! A trial is plain data. The campaign, the shrinker and `replay` all run it with the same code.

mod answers;
mod claims;
mod edges;
mod elimination;
mod models;
mod plan;
mod readers;
mod replies;
mod sessions;

pub(crate) use edges::edge;
pub(crate) use plan::{FORGING, Planner, boldness, plan_respellings};

use crate::failure::Failure;
use crate::generate::fusion::Fusion;
use crate::lab::Lab;
use crate::language::script::Script;
use crate::question::{GET_QE, Question, SIMPLIFY};
use crate::subject::{Job, Verb};
use readers::Respelling;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Trial {
    /// No query gets `sat` from one source and `unsat` from the other.
    Agree(Source, Source),
    /// A solver gives no answer that better evidence contradicts.
    Answer { solver: String },
    /// A solver's answers stand up to evaluation, and its models satisfy their queries.
    Model { solver: String, question: Question },
    /// A solver's unsatisfiable cores, of named assertions or of assumptions, are unsatisfiable.
    Cores { solver: String, of_assumptions: bool },
    /// What a solver's eliminator makes of the last query is equivalent to it.
    Eliminate { solver: String, eliminator: String },
    /// The checker accepts a job's certificate, and neither evaluation nor the judge refutes it.
    Certify { job: Job, judge: Option<String> },
    /// A job writes the same bytes twice.
    Repeat(Job),
    /// A model of a job's output, from the finder or from random search, can be repaired.
    Repair { job: Job, finder: Option<String> },
    /// Constants can be projected out of the last query. With a seed, the result is also forged.
    Project { variables: Vec<String>, finder: Option<String>, forgeries: Option<u64> },
    /// The checker accepts no false forgery of a job's files.
    Forge { job: Job, seed: u64 },
    /// The checker accepts a session's answers, and its models and cores are right. With a seed,
    /// the answers are also forged.
    Session { job: Job, judge: Option<String>, forgeries: Option<u64> },
    /// Each solver answers alike two spellings that the checker takes for the same.
    Respell(Respelling),
}

/// Something that answers the queries of a script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Source {
    /// Says `sat` where it finds a model, and `unsat` where it can try all values.
    Evaluation,
    /// `quell solve`, where the checker confirms its answer.
    Certified(Job),
    /// The same for all queries in one session.
    Session(Job),
    Solver {
        solver: String,
        question: Question,
        form: Form,
    },
}

/// The form in which a solver gets a script. All have the same answers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Form {
    Original,
    /// Each query as a script of its own.
    Separate,
    Reworded(Vec<String>),
    /// The output of a job, once the checker has accepted it.
    Transformed(Job),
    /// Each query fused with another.
    Fused(Fusion),
    /// For each query, a random one that has the same certified model or core.
    Variant(u64),
}

impl Trial {
    pub fn run(&self, script: &Script, lab: &mut Lab) -> Result<(), Failure> {
        let is_whole = matches!(
            self,
            Trial::Agree(..)
                | Trial::Answer { .. }
                | Trial::Model { .. }
                | Trial::Cores { .. }
                | Trial::Certify { .. }
                | Trial::Respell(_)
                | Trial::Session { .. }
        );
        let is_instantiation =
            matches!(self, Trial::Certify { job, .. } if job.verb == Verb::Instantiate);
        let last = if is_whole && !is_instantiation { None } else { script.last_query() };
        let named = |name: &Option<String>| name.as_ref().map(|name| lab.solver(name));
        match (self, &last) {
            (Trial::Agree(one, other), _) => answers::agree([one, other], script, lab),
            (Trial::Certify { job, .. } | Trial::Forge { job, .. }, last)
                if job.verb == Verb::Instantiate && last.as_ref() != Some(script) =>
            {
                last.as_ref().map_or(Ok(()), |query| self.run(query, lab))
            }
            (Trial::Certify { job, judge }, _) => claims::genuine(job, named(judge), script, lab),
            (Trial::Respell(respelling), _) => respelling.run(script, lab),
            (Trial::Session { job, judge, forgeries }, _) => {
                sessions::genuine(job, named(judge), *forgeries, script, lab)
            }
            (Trial::Answer { solver }, _) => answers::plainly(solver, script, lab),
            (Trial::Model { solver, question }, _) => {
                replies::examine(lab.solver(solver), question, script, lab)
            }
            (Trial::Cores { solver, of_assumptions }, _) => {
                replies::cores(lab.solver(solver), *of_assumptions, script, lab)
            }
            (_, None) => Ok(()),
            (Trial::Repeat(job) | Trial::Forge { job, .. }, Some(query))
                if job.verb == Verb::Solve && query != script =>
            {
                self.run(query, lab)
            }
            (Trial::Repeat(job), _) => claims::repeatable(job, script, lab),
            (Trial::Forge { job, seed }, _) => claims::forged(job, *seed, script, lab),
            (Trial::Repair { job, finder }, Some(query)) => {
                models::repaired(job, named(finder), query, lab)
            }
            (Trial::Project { variables, finder, forgeries }, Some(query)) => {
                models::projected(variables, named(finder), *forgeries, query, lab)
            }
            (Trial::Eliminate { solver, eliminator }, Some(query)) => {
                elimination::by_solver(lab.solver(solver), eliminator, query, lab)
            }
        }
    }

    /// The names of the solvers that it needs.
    pub fn solvers(&self) -> Vec<&str> {
        let names = match self {
            Trial::Respell(trial) => return trial.solvers.iter().map(String::as_str).collect(),
            Trial::Agree(one, other) => [one, other].map(|s| s.solver().map(|(name, _)| name)),
            Trial::Answer { solver }
            | Trial::Model { solver, .. }
            | Trial::Cores { solver, .. }
            | Trial::Eliminate { solver, .. } => [Some(&**solver), None],
            Trial::Certify { judge: name, .. }
            | Trial::Session { judge: name, .. }
            | Trial::Repair { finder: name, .. }
            | Trial::Project { finder: name, .. } => [name.as_deref(), None],
            Trial::Repeat(_) | Trial::Forge { .. } => [None, None],
        };
        names.into_iter().flatten().collect()
    }

    /// Trials with one special thing less, for the shrinker.
    pub fn simpler(&self) -> Vec<Trial> {
        match self {
            Trial::Agree(one, other) => {
                let firsts = one.simpler().into_iter().map(|s| Trial::Agree(s, other.clone()));
                let seconds = other.simpler().into_iter().map(|s| Trial::Agree(one.clone(), s));
                seconds.chain(firsts).collect()
            }
            Trial::Model { solver, question } => {
                let trial = |question| Trial::Model { solver: solver.clone(), question };
                question.simpler().into_iter().map(trial).collect()
            }
            Trial::Eliminate { solver, eliminator }
                if ![GET_QE, SIMPLIFY].contains(&&**eliminator) =>
            {
                vec![Trial::Eliminate { solver: solver.clone(), eliminator: SIMPLIFY.into() }]
            }
            Trial::Certify { job, judge } => {
                job.simpler().map(|job| Trial::Certify { job, judge: judge.clone() }).collect()
            }
            Trial::Repair { job, finder } => {
                job.simpler().map(|job| Trial::Repair { job, finder: finder.clone() }).collect()
            }
            Trial::Session { job, judge, forgeries } => {
                let trial =
                    |job| Trial::Session { job, judge: judge.clone(), forgeries: *forgeries };
                job.simpler().map(trial).collect()
            }
            Trial::Respell(trial) => trial.simpler().into_iter().map(Trial::Respell).collect(),
            _ => Vec::new(),
        }
    }
}

impl Source {
    pub fn plain(solver: &str) -> Source {
        Source::Solver { solver: solver.into(), question: Question::Plain, form: Form::Original }
    }

    fn simpler(&self) -> Vec<Source> {
        let (solver, question, form) = match self {
            Source::Evaluation => return Vec::new(),
            Source::Session(job) => return job.simpler().map(Source::Session).collect(),
            Source::Certified(job) => {
                return [Source::Evaluation]
                    .into_iter()
                    .chain(job.simpler().map(Source::Certified))
                    .collect();
            }
            Source::Solver { solver, question, form } => (solver, question, form),
        };
        let mut asks = Vec::from_iter(question.simpler().into_iter().map(|q| (q, form.clone())));
        asks.push((question.clone(), Form::Original));
        if let Form::Reworded(rules) = form {
            let (front, back) = rules.split_at(rules.len() / 2);
            let without = |rule| rules.iter().filter(|&other| other != rule).cloned().collect();
            let subsets =
                [front.to_vec(), back.to_vec()].into_iter().chain(rules.iter().map(without));
            asks.extend(subsets.map(|rules| (question.clone(), Form::Reworded(rules))));
        }
        let source = |(question, form)| Source::Solver { solver: solver.clone(), question, form };
        let sources = asks.into_iter().map(source).filter(|source| source != self);
        [Source::Evaluation].into_iter().chain(sources).collect()
    }
}

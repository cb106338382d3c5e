//! The order of the passes and the engine, for each command.

use crate::alternation::{self, Configuration};
use crate::passes::skolemise::{self, Reach};
use crate::passes::{Method, Pass};
use crate::proof::{Goal, Task};

#[derive(Clone, Debug)]
pub struct Settings {
    pub passes: Vec<Pass>,
    pub method: Method,
    /// The bound of the ground pass's Algorithm 1, if the user gave one.
    pub max_cost: Option<u64>,
    /// One of the paper's configurations, in place of the default.
    pub configuration: Option<Configuration>,
}

/// `simplify` and `qe`, by the task's goal.
pub fn eliminate(task: &mut Task, settings: &Settings) {
    if task.goal == Goal::Equivalent
        && settings.passes == Pass::ALL
        && settings.method == Method::Auto
    {
        normalise(task);
        alternation::eliminate(task, settings.configuration.unwrap_or_default(), u64::MAX);
    }
    in_turn(task, settings);
}

/// Runs the passes in turn while any makes progress.
fn in_turn(task: &mut Task, settings: &Settings) {
    let mut idle = 0;
    for &pass in ORDER.iter().cycle() {
        if idle == ORDER.len() || task.limits.check(&task.proof).is_err() {
            break;
        }
        let changed = settings.passes.contains(&pass) && run(pass, task, settings);
        idle = if changed { 1 } else { idle + 1 };
    }
}

/// The passes that only shrink come first.
const ORDER: [Pass; 5] = [Pass::Qel, Pass::Datatypes, Pass::Arrays, Pass::Arith, Pass::Ground];

fn run(pass: Pass, task: &mut Task, settings: &Settings) -> bool {
    match pass {
        Pass::Ground => crate::passes::ground::run(task, settings.max_cost),

        Pass::Qel => false,

        Pass::Arith => false,

        Pass::Arrays => false,

        Pass::Datatypes => false,
    }
}

/// Decides a single problem. Afterwards `Problem::settled` gives the answer, and after `sat` the
/// last step, if it is an `Assign`, holds the model.
pub fn solve(task: &mut Task, settings: &Settings) {
    let configuration = settings.configuration.unwrap_or_default();
    let decide = |task: &mut Task| {
        normalise(task);
        skolemise::run(task, Reach::Constants);
        task.problem.settled().is_some()
            || alternation::solve(task, configuration, u64::MAX).is_ok()
    };
    if !decide(task) {
        in_turn(task, settings);
        decide(task);
    }
}

/// Flattens connectives and merges adjacent blocks, in the assertions that have a quantifier.
fn normalise(task: &mut Task) {
    for index in 0..task.problem.assertions().len() {
        let assertion = task.problem.assertions()[index];
        if task.proof.terms.has_quantifier(assertion) {
            let equation = task.proof.normalise(assertion);
            task.problem.replace(index, equation);
        }
    }
}

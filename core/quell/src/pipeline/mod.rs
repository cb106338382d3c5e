//! The order of the passes and the engine, for each command.

mod decider;
mod extension;
mod helpful;
mod instantiate;
mod lanes;
mod race;
mod settle;
mod strategy;
mod tuning;

pub use decider::{Decider, Decision, Loan, Outcome};
pub use instantiate::{Yield, instantiate};
pub use quell_engine::{Instances, Profile};
pub use race::{Flag, race};
pub use tuning::{RESOURCES_PER_EFFORT, Tuning, room_in};

use quell_engine::{Engine, Verdict};
use quell_logic::Reason;
use quell_logic::bits::Words;
use quell_logic::proof::{Goal, Task};
use quell_passes::arith::{self, Growth, holds_polyhedron};
use quell_passes::qel::nests::{self, DEEP_NEST, nesting};
use quell_passes::skolemise::{self, Reach};
use quell_passes::{Method, Pass};
use quell_search::{self as alternation, Configuration, Ration};

#[derive(Clone, Debug)]
pub struct Settings {
    pub passes: Vec<Pass>,
    pub method: Method,
    /// The bound of the ground pass's Algorithm 1, if the user gave one.
    pub max_cost: Option<u64>,
    /// One of the paper's configurations, in place of the default.
    pub configuration: Option<Configuration>,
    /// How many threads may work on one query.
    pub jobs: usize,
}

/// What the engine may spend on a quantifier before substitution may grow it.
const FIRST_RATION: Ration = Ration { effort: 50_000, growth: 64, fewest_variables: 0 };

/// The effort after which the search leans on the script's other assertions, if there are some.
const ALONE: usize = 10_000;

/// `simplify` and `qe`, by the task's goal.
///
/// Substitution keeps a formula's structure but explodes with its variables. The engine enumerates
/// cubes, and explodes with independent disjunctions. So they take turns, with growing budgets.
pub fn eliminate(task: &mut Task, settings: &Settings) {
    if task.goal == Goal::Help {
        return helpful::run(task, settings);
    }
    if has_polyhedron(task, settings) {
        arith::project_polyhedra(task);
    }
    let has_company = settings.passes.contains(&Pass::Arith) && settings.passes.len() > 1;
    let is_wanted =
        has_company && settings.method == Method::Auto || settings.configuration.is_some();
    if is_wanted && !task.problem.horn {
        let old = task.problem.assertions().to_vec();
        in_turn(task, settings, SHRINKING, Growth::Factor(1));
        if task.goal == Goal::Equivalent {
            quell_passes::shrink::polish_disjunctions(task, &old);
        }
        if settings.passes.contains(&Pass::Ground) {
            skolemise::run(task, Reach::Constants);
        }
        let configuration = settings.configuration.unwrap_or_default();
        if settings.configuration.is_none() {
            let ration = Ration { fewest_variables: 10, ..FIRST_RATION };
            if alternation::has_context(task) {
                alternation::eliminate(task, configuration, Ration { effort: ALONE, ..ration });
                alternation::eliminate_in_context(task, ration);
            } else {
                alternation::eliminate(task, configuration, ration);
            }
            in_turn(task, settings, &[Pass::Arith], Growth::Factor(1));
        }
        alternation::eliminate(task, configuration, FIRST_RATION);
        in_turn(task, settings, EQUIVALENCES, Growth::Any);
        alternation::eliminate(task, configuration, Ration::UNLIMITED);
    }
    in_turn(task, settings, &ORDER, Growth::Any);
}

/// Whether there is a polyhedron, and the settings allow taking it as a whole.
fn has_polyhedron(task: &Task, settings: &Settings) -> bool {
    settings.passes.contains(&Pass::Arith)
        && settings.method == Method::Auto
        && settings.configuration.is_none()
        && !task.problem.horn
        && holds_polyhedron(&task.proof.terms, task.problem.assertions())
}

/// Removes the quantifiers that go cheaply, by `Replace` steps alone.
fn equivalents(task: &mut Task, settings: &Settings, ration: Ration) {
    in_turn(task, settings, EQUIVALENCES, Growth::Factor(1));
    alternation::eliminate(task, Configuration::default(), ration);
}

/// Runs the passes in turn while any makes progress.
fn in_turn(task: &mut Task, settings: &Settings, order: &[Pass], growth: Growth) {
    let mut idle = 0;
    for &pass in order.iter().cycle() {
        if idle == order.len() || task.budget.check(&task.proof).is_err() {
            break;
        }
        let changed = settings.passes.contains(&pass)
            && quell_passes::run(pass, task, settings.method, settings.max_cost, growth);
        idle = if changed { 1 } else { idle + 1 };
    }
}

/// The passes that only shrink come first.
const ORDER: [Pass; 5] = [Pass::Qel, Pass::Datatypes, Pass::Arrays, Pass::Arith, Pass::Ground];

const SHRINKING: &[Pass] = ORDER.split_at(3).0;
const EQUIVALENCES: &[Pass] = ORDER.split_at(4).0;

/// Decides a single problem by elimination, with at most so much effort for each search. Afterwards `Problem::settled` gives the answer, and after `sat` the
/// last step, if it is an `Assign`, holds the model.
pub fn solve(task: &mut Task, settings: &Settings, most: usize) -> Result<(), Reason> {
    let configuration = settings.configuration.unwrap_or_default();
    let prepare = |task: &mut Task| {
        normalise(task);
        skolemise::run(task, Reach::Constants);
    };
    let decide = |task: &mut Task, effort| match task.problem.settled() {
        Some(_) => Ok(()),
        None if settings.configuration.is_none() && decide_ground(task, most.min(effort)) => Ok(()),
        None => alternation::solve(task, configuration, most.min(effort)),
    };
    // Skolemisation takes a step for each level of a nest, where substitution works from inside out.
    if nesting(&task.proof.terms, task.problem.assertions()) > DEEP_NEST {
        if settings.passes.contains(&Pass::Qel) {
            nests::peel(task);
        }
        in_turn(task, settings, &[Pass::Arith], Growth::Factor(1));
    }
    prepare(task);
    // The passes often leave only arithmetic, in which the engine is complete and much faster.
    if alternation::is_beyond_arithmetic(task) {
        in_turn(task, settings, SHRINKING, Growth::Factor(1));
        prepare(task);
    }
    // Within arithmetic the ground pass stays out, since its Skolem functions would lead beyond it.
    let (effort, order, growth) = match alternation::is_beyond_arithmetic(task) {
        true => (GLANCE, &ORDER[..], Growth::Factor(8)),
        false => (FIRST_RATION.effort, EQUIVALENCES, Growth::Any),
    };
    // A configuration that was asked for by name gets no help, so that it can be measured.
    let is_alone = settings.configuration.is_some() && growth == Growth::Any;
    if growth == Growth::Any && has_polyhedron(task, settings) {
        if solve_at_corners(task, most.min(CONVEX_GLANCE)) || decide(task, CONVEX_GLANCE).is_ok() {
            return Ok(());
        }
        arith::project_polyhedra(task);
    } else if growth == Growth::Any && !is_alone && most > EASY {
        if decide(task, EASY).is_ok() {
            return Ok(());
        }
        in_turn(task, settings, SHRINKING, Growth::Factor(1));
        prepare(task);
    }
    decide(task, if is_alone { usize::MAX } else { effort }).or_else(|_| {
        in_turn(task, settings, order, growth);
        prepare(task);
        decide(task, usize::MAX)
    })
}

/// Tries the points that tell a list of vertices from the bounds beside it.
fn solve_at_corners(task: &mut Task, effort: usize) -> bool {
    let corners = arith::missing_corners(&mut task.proof, task.problem.assertions(), task.budget);
    corners.iter().any(|corner| alternation::solve_within(task, corner, effort))
}

/// Gives the engine a problem that has no quantifier left. Says whether that settled it.
fn decide_ground(task: &mut Task, effort: usize) -> bool {
    let (proof, formulas) = (&mut task.proof, task.problem.assertions().to_vec());
    if formulas.iter().any(|&formula| proof.terms.has_quantifier(formula)) {
        return false;
    }
    let mut engine = Engine::full();
    formulas.iter().for_each(|&formula| engine.assert(formula));
    let outcome = match engine.check(proof, &[], task.budget.with_work(effort)) {
        Verdict::Unsat(refuted) => {
            Some(Outcome::Refuted(engine.refutation(proof, &refuted)).within_limits(proof))
        }
        Verdict::Sat if task.problem.definitions.is_empty() => {
            let values = extension::assignment(proof, &mut engine, &formulas);
            values.map(|values| Outcome::Satisfied { values, inherit: false })
        }
        _ => None,
    };
    outcome.into_iter().for_each(|outcome| outcome.settle(task));
    task.problem.settled().is_some()
}

/// What the engine may spend on quantifiers beyond arithmetic before the ground pass gets a turn.
const GLANCE: usize = 2_000;

/// Most problems of arithmetic take less, and QEL would cost them more than it saves.
const EASY: usize = 1_000;

/// What the search may spend before a polyhedron is projected as a whole.
const CONVEX_GLANCE: usize = 50;

/// Simplifies words, flattens connectives and merges adjacent blocks, in the assertions that have a quantifier.
fn normalise(task: &mut Task) {
    let mut words = Words::default();
    for index in 0..task.problem.assertions().len() {
        let assertion = task.problem.assertions()[index];
        if task.proof.terms.has_quantifier(assertion) && !task.proof.terms.is_past_limits(assertion)
        {
            let simple = words.simplify_all(&mut task.proof, assertion);
            let equation = task.proof.then_normalise(simple);
            task.replace("", index, equation);
        }
    }
}

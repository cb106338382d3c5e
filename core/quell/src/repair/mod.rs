//! Turns a model of the output into a model of the input, by undoing the steps from last to first.
//!
//! The work is symbolic: each function has a body, and a step rewrites the bodies. So infinite
//! domains, `lambda`s and values of opaque theories come through as the solver gave them.

mod ground;
mod open;
mod projection;
mod universe;
mod witness;

pub use open::Probes;

use quell_logic::model::{Model, NoValue, Reducer, Symbol};
use quell_logic::proof::{Problem, Step};
use quell_logic::term::{FALSE, Set, Sort, Term, Terms};
use quell_smtlib::{self as smtlib, Notation, ReadError, Scope};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RepairError {
    Unreadable(ReadError),
    /// The model makes this assertion false, counted from 0. Assumptions follow the assertions.
    Falsifies(usize),
    /// A ground term of a whole sort has no value that could be found.
    Universe(NoValue),
    Projection,
    Consequence,
}

impl fmt::Display for RepairError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(error) => f.write_str(&error.message),
            Self::Falsifies(index) => write!(
                f,
                "this is no model of the output: it falsifies what assertion {} became",
                index + 1
            ),
            Self::Universe(why) => {
                write!(f, "a universe depends on a term whose value is unknown: {why}")
            }
            Self::Projection => write!(f, "no values were found for the projected constants"),
            Self::Consequence => write!(
                f,
                "the output is only a consequence, so its models say nothing of the input"
            ),
        }
    }
}

/// A model of the problem as it was before its steps.
pub struct Solution {
    reducer: Reducer,
    /// The symbols whose open cases may matter, though the solver did not give them.
    unsettled: Set<Symbol>,
}

impl Solution {
    /// For a problem that its steps have settled as satisfiable.
    pub fn from_steps(terms: &mut Terms, problem: &Problem) -> Result<Solution, RepairError> {
        let empty = Model::of_pairs(terms, &[]);
        Solution::repaired(terms, problem, empty)
    }

    /// From what a solver printed for the problem as it is now, with its Skolem symbols named.
    pub fn from_model_text(
        terms: &mut Terms,
        problem: &Problem,
        scope: &Scope,
        text: &str,
    ) -> Result<Solution, RepairError> {
        let model = smtlib::read_model(text, scope, terms, &problem.skolems(terms));
        Solution::repaired(terms, problem, model.map_err(RepairError::Unreadable)?)
    }

    /// The same from its replies to the requests of `probes`.
    pub fn from_solver(
        terms: &mut Terms,
        problem: &Problem,
        scope: &Scope,
        probes: &Probes,
        printed: &str,
    ) -> Result<Solution, RepairError> {
        let (model, unsettled) = Solution::read(terms, problem, scope, probes, printed)?;
        Ok(Solution { unsettled, ..Solution::repaired(terms, problem, model)? })
    }

    /// The model in a solver's replies, and the symbols whose open cases it leaves unsettled.
    pub fn read(
        terms: &mut Terms,
        problem: &Problem,
        scope: &Scope,
        probes: &Probes,
        printed: &str,
    ) -> Result<(Model, Set<Symbol>), RepairError> {
        let (text, values) = Probes::split(printed);
        let sorts: Vec<Sort> = probes.terms.iter().map(|&term| terms.sort(term)).collect();
        let read = smtlib::read_model_and_values(
            text,
            scope,
            terms,
            &problem.skolems(terms),
            values,
            &sorts,
        );
        let (mut model, values) = read.map_err(RepairError::Unreadable)?;
        let mut unsettled = probes.unsettled.clone();
        let unanswered = probes.terms.iter().zip(&values).filter(|(_, value)| value.is_none());
        unsettled.extend(unanswered.filter_map(|(&term, _)| Symbol::of(terms, term)));
        if !values.is_empty() {
            probes.complete(terms, problem, &mut model, &values);
        }
        Ok((model, unsettled))
    }

    fn repaired(
        terms: &mut Terms,
        problem: &Problem,
        model: Model,
    ) -> Result<Solution, RepairError> {
        if problem.is_consequence() {
            return Err(RepairError::Consequence);
        }
        let mut model = match problem.steps().last() {
            Some(Step::Assign { values, .. } | Step::Satisfy { values, .. }) => {
                let mut model = Model::of_pairs(terms, values);
                let sorts = sorts_of_functions(terms);
                let all: Vec<Term> = values.iter().flat_map(|&(key, value)| [key, value]).collect();
                let inner = terms.subterms(&all).into_iter().map(|term| terms.sort(term));
                let sorts = inner.chain(sorts).collect();
                model.add_spare_elements(terms, sorts);
                model.closed(terms, &[])
            }
            Some(Step::Define { universes, definitions, .. }) => {
                Model::of_definitions(terms, universes, definitions)
                    .closed(terms, &problem.definitions)
            }
            _ => checked(terms, problem, model)?,
        };
        for step in problem.steps().iter().rev() {
            match step {
                Step::Ground { classes, .. } => model = ground::repair(terms, model, classes)?,
                // Its constants need `with_witnesses`.
                Step::Project { .. } | Step::Eliminate { .. } => {}
                // A Skolem symbol keeps its body, which nothing uses and nobody prints.
                Step::Skolemise { .. } => {}
                _ => {}
            }
        }
        Ok(Solution { reducer: Reducer::new(model), unsettled: Set::default() })
    }

    /// The answer to `get-model`, which ends with a line break.
    pub fn to_text(&self, terms: &mut Terms, scope: &Scope, notation: Notation) -> String {
        smtlib::write_model(self.reducer.model(), scope, terms, notation)
    }

    /// Whether a closed formula holds, where that can be found.
    pub fn truth(&mut self, terms: &mut Terms, formula: Term) -> Option<bool> {
        self.reducer.value(terms, formula).ok().map(|value| value != FALSE)
    }

    /// The text of a closed term's value, or else of an equal term without the declared symbols.
    pub fn value(&mut self, terms: &mut Terms, scope: &Scope, term: Term) -> String {
        let reduced = self.reducer.reduce(terms, term);
        let is_unsettled =
            |part| open::open_symbol(terms, part).is_some_and(|s| self.unsettled.contains(&s));
        let value = match terms.subterms(&[reduced]).into_iter().any(is_unsettled) {
            true => reduced,
            false => self.reducer.value(terms, term).unwrap_or(reduced),
        };
        smtlib::write_value(scope, terms, value, Notation::Digits)
    }
}

fn sorts_of_functions(terms: &Terms) -> Vec<Sort> {
    let all = terms.signature.in_use().map(|function| &terms.signature[function]);
    all.flat_map(|function| function.parameters.iter().copied().chain([function.result])).collect()
}

/// Closes a solver's model, unless it plainly falsifies the problem. A solver doesn't say whether
/// a universe holds more than the elements that it names, so more are added if those are too few.
fn checked(terms: &mut Terms, problem: &Problem, model: Model) -> Result<Model, RepairError> {
    if !problem.single {
        return Ok(model.closed(terms, &problem.definitions));
    }
    let formulas = [problem.assertions(), &problem.assumptions].concat();
    let attempt = |terms: &mut Terms, model: Model| {
        let mut reducer = Reducer::new(model.closed(terms, &problem.definitions));
        match formulas.iter().position(|&formula| reducer.reduce(terms, formula) == FALSE) {
            Some(index) => Err(RepairError::Falsifies(index)),
            None => Ok(reducer.into_model()),
        }
    };
    attempt(terms, model.clone()).or_else(|error| {
        let sorts = terms.subterms(&formulas).into_iter().map(|term| terms.sort(term)).collect();
        let mut model = model;
        if model.add_spare_elements(terms, sorts) { attempt(terms, model) } else { Err(error) }
    })
}

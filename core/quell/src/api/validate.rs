//! Certifies a model that another solver printed, or finds where it fails.

use super::{Error, Job, Verb, decode};
use crate::Options;
use quell_logic::Reason;
use quell_logic::proof::Interpretation;
use quell_search::{Doubt, counterexample, establish};
use quell_smtlib::{Notation, ReadError, read_model, write_value};

/// Without a time limit, a model that takes more than this stays undecided.
const EFFORT: usize = 2_000_000;

impl Job {
    /// The job whose last step defines the model. A model that fails is an error with `rejected` set.
    pub fn validate(
        input: Vec<u8>,
        model: Vec<u8>,
        name: &str,
        options: &Options,
    ) -> Result<Job, Error> {
        let budget = options.budget().with_work(EFFORT);
        let mut job = Job::for_verb(Verb::Solve, input, options.query)?;
        let terms = &mut job.task.proof.terms;
        let text = decode(model).map_err(|error| error.in_file(name))?;
        let model = read_model(text.text(), &job.script.scope, terms, &[]);
        let model = model.map_err(|error| Error::at(&text, error).in_file(name))?;
        let sorts: Vec<_> =
            terms.subterms(&job.original).into_iter().map(|term| terms.sort(term)).collect();
        let mut roomy = model.clone();
        let has_room = roomy.add_spare_elements(terms, sorts.clone());
        let interpretation =
            Interpretation::of(terms, model, &sorts, &job.task.problem.definitions);
        let Err(doubt) = establish(&mut job.task, interpretation.clone(), budget) else {
            return Ok(job);
        };
        // A solver may take a sort to have more elements than it names.
        if has_room {
            let task = &mut job.task;
            let wider =
                Interpretation::of(&mut task.proof.terms, roomy, &sorts, &task.problem.definitions);
            if establish(task, wider, budget).is_ok() {
                return Ok(job);
            }
        }
        job.task.budget = budget;
        let mut error = job.failure(&interpretation, doubt);
        error.rejected = true;
        Err(error)
    }

    fn failure(&mut self, interpretation: &Interpretation, doubt: Doubt) -> Error {
        let (proof, commands) = (&mut self.task.proof, self.script.assertion_commands());
        let place = match doubt {
            Doubt::Unproved(place) if place < commands.len() => place,
            Doubt::Unproved(_) => {
                return Error::new(
                    "undecided: the model was not shown to satisfy a recursive definition",
                );
            }
            Doubt::Stuck(reason @ (Reason::Time | Reason::Memory)) => {
                return Error::new(format_args!("undecided: {}", reason.text(&proof.terms)));
            }
            Doubt::Stuck(_) => {
                return Error::new("undecided: the model was neither proved nor refuted");
            }
        };
        let message =
            match counterexample(proof, interpretation, self.original[place], self.task.budget) {
                None => format!(
                    "undecided: assertion {} was neither proved nor refuted in the model",
                    place + 1
                ),
                Some(pairs) => {
                    let show = |(variable, value)| {
                        let value = write_value(
                            &self.script.scope,
                            &mut proof.terms,
                            value,
                            Notation::Digits,
                        );
                        format!("{} = {value}", proof.terms.variable_name(variable))
                    };
                    let values = pairs.into_iter().map(show).collect::<Vec<_>>().join(", ");
                    format!(
                        "the model falsifies assertion {}{}{values}",
                        place + 1,
                        if values.is_empty() { "" } else { " at " }
                    )
                }
            };
        Error::at(
            &self.source,
            ReadError::new(self.script.commands[commands[place]].span.start, message),
        )
    }
}

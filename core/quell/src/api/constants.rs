//! Takes declared constants out of a script: what `eliminate` does, and `project` shares.

use super::{Certified, Error, Job, Options};
use crate::pipeline::{self, Loan};
use quell_logic::Reason;
use quell_logic::proof::{Goal, Problem, Rule, Step};
use quell_logic::term::{Op, Term, Terms};
use quell_smtlib::{Script, print_symbol};

/// Eliminates declared constants as if they were quantified. The output's one assertion holds none
/// of them, and is true exactly where some values of them satisfy the input.
///
/// ```
/// let input = "(declare-const a Real) (declare-const b Real) (declare-const x Real)
///              (assert (< a x)) (assert (< x b))";
/// let result = quell::eliminate(input, &["x"], &quell::Options::default())?;
/// assert!(result.text().contains("(assert (> b a))"));
/// # Ok::<(), quell::Error>(())
/// ```
pub fn eliminate(
    input: impl AsRef<[u8]>,
    constants: &[&str],
    options: &Options,
) -> Result<Certified, Error> {
    let input = input.as_ref();
    Certified::of(input, options, || Job::without_constants(input.to_vec(), constants, options))
}

/// The declared constants with these names, each once. An overloaded name gives them all.
pub(super) fn constants(
    script: &Script,
    terms: &mut Terms,
    names: &[&str],
) -> Result<Vec<Term>, Error> {
    let mut constants = Vec::new();
    for &name in names {
        let bare = name.strip_prefix('|').and_then(|v| v.strip_suffix('|')).unwrap_or(name);
        let mut functions: Vec<_> = script.scope.functions(bare).collect();
        functions.retain(|&f| terms.signature[f].parameters.is_empty());
        if functions.is_empty() {
            return Err(Error::new(format!(
                "the script declares no constant {}",
                print_symbol(bare)
            )));
        }
        for function in functions {
            let constant = terms.apply(function, &[]);
            constants.extend((!constants.contains(&constant)).then_some(constant));
        }
    }
    match constants.is_empty() {
        true => Err(Error::new("no constant is named for projection")),
        false => Ok(constants),
    }
}

impl Job {
    /// Reads a script with at most one query, or the query that is named, for a step that takes
    /// constants out of it.
    pub(super) fn for_projection(bytes: Vec<u8>, query: Option<u32>) -> Result<Job, Error> {
        let mut job = Job::read(bytes, query)?;
        if !job.task.problem.single || !job.task.problem.assumptions.is_empty() {
            if job.script.query_count() != 1 {
                return Err(Error::new("a projection is about one query; choose it with --query"));
            }
            job = Job::from_source(job.source, Some(1))?;
        }
        match job.task.problem.definitions.is_empty() {
            true => Ok(job),
            false => Err(Error::new("a script with a recursive definition can't be projected")),
        }
    }

    /// Reads a script, binds the constants, and runs `qe` on that formula.
    pub fn without_constants(
        bytes: Vec<u8>,
        names: &[&str],
        options: &Options,
    ) -> Result<Job, Error> {
        let budget = options.budget();
        let mut job = Job::for_projection(bytes, options.query)?;
        let (task, mut pairs) = (&mut job.task, Vec::new());
        let terms = &mut task.proof.terms;
        for constant in constants(&job.script, terms, names)? {
            let Op::Apply(function) = terms.op(constant) else { unreachable!("it is declared") };
            let name = terms.signature[function].name.clone();
            pairs.push((constant, terms.fresh_variable(&name, terms.sort(constant))));
        }
        let formula = terms.and(task.problem.assertions());
        let body = terms.replace(formula, &mut pairs.iter().copied().collect(), &|_, _| true);
        let quantifier = terms.exists(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>(), body);

        let mut loan = Loan::new(&mut task.proof, Problem::new(vec![quantifier]), budget);
        let inner = &mut loan.task;
        inner.goal = Goal::Equivalent;
        if task.problem.assertions().is_empty() {
            // The result must be `true` whatever the limits, since it has no assertion to stand in.
            let equation = inner.proof.normalise(quantifier);
            inner.problem.replace(0, equation);
        }
        pipeline::eliminate(inner, &options.settings());
        let equation = inner.problem.equations(&mut inner.proof, &[quantifier])[0];
        (task.report, task.budget) = (std::mem::take(&mut inner.report), budget);
        drop(loan);

        let (proof, result) = (&mut task.proof, equation.right);
        let theorem = equation.theorem().unwrap_or_else(|| {
            let literal = proof.terms.equal(result, result);
            proof.log(Rule::Normalise { left: result, right: result }, &[literal])
        });
        if !proof.is_checkable(theorem) {
            return Err(Error::new(Reason::PastLimits.text(&proof.terms)));
        }
        task.problem.replace_all(Step::Eliminate { variables: pairs, result, theorem }, result);
        // The summary counts the constants among the variables.
        job.original = vec![quantifier];
        Ok(job)
    }
}

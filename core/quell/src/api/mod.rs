//! The library's functions: scripts in, scripts and certificates out.

mod audit;
mod constants;
mod error;
mod job;
mod options;
mod profile;
mod project;
mod summary;
#[cfg(feature = "cli")]
mod validate;
mod verify;

pub use audit::repair;
pub(crate) use audit::{Answers, Audit, Fault};
pub use constants::eliminate;
pub use error::Error;
pub(crate) use job::{Job, Verb, decode};
pub use options::Options;
pub(crate) use options::{megabytes, seconds};
pub use profile::{Instances, Profile, Quantifier};
pub use project::{Projector, project};
pub(crate) use summary::Subject;
pub use summary::{Remaining, Summary, Variable, Witness};
pub(crate) use verify::{Finished, Wanted, confirm, guard, silence_panics};

/// A script, and the certificate that ties it to the input. The checker's code has accepted them,
/// unless [`Options::no_verify`] was set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// The script. It is UTF-8, except where the input's `echo` or `set-info` was not.
    pub output: Vec<u8>,
    /// The bytes that `quell-check` reads.
    pub certificate: Vec<u8>,
    /// Whether the input is satisfiable, if the output settles that.
    pub satisfiable: Option<bool>,
    /// What went, and what stayed and why.
    pub summary: Summary,
}

impl Certified {
    fn of(
        input: &[u8],
        options: &Options,
        work: impl FnOnce() -> Result<Job, Error>,
    ) -> Result<Certified, Error> {
        let Finished { job, output, certificate } =
            Finished::of(input, Wanted::all(options.no_verify), work)?;
        let (satisfiable, summary) = (job.task.problem.settled(), guard(|| Ok(job.summary(true)))?);
        Ok(Certified { output, certificate, satisfiable, summary })
    }

    fn by(verb: Verb, input: &[u8], options: &Options) -> Result<Certified, Error> {
        Certified::of(input, options, || Job::run(verb, input.to_vec(), options))
    }

    /// The script as text.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.output)
    }
}

/// Makes an equisatisfiable script with fewer quantified variables.
///
/// ```
/// let input = "(declare-fun f (Int) Int)
///              (assert (forall ((x Int)) (> (f x) 0)))
///              (assert (< (f 7) 9))";
/// let result = quell::simplify(input, &quell::Options::default())?;
/// assert_eq!(result.summary.variables_after, 0);
/// # Ok::<(), quell::Error>(())
/// ```
pub fn simplify(input: impl AsRef<[u8]>, options: &Options) -> Result<Certified, Error> {
    Certified::by(Verb::Simplify, input.as_ref(), options)
}

/// Makes an equivalent script over the same symbols, quantifier-free where the theory allows.
///
/// ```
/// let input = "(declare-const a Real) (declare-const b Real)
///              (assert (exists ((x Real)) (and (< a x) (< x b))))";
/// let result = quell::qe(input, &quell::Options::default())?;
/// assert!(!result.text().contains("exists"));
/// # Ok::<(), quell::Error>(())
/// ```
pub fn qe(input: impl AsRef<[u8]>, options: &Options) -> Result<Certified, Error> {
    Certified::by(Verb::Qe, input.as_ref(), options)
}

/// Decides a script's one query, or the one that `options` name. Where it can't, the output is
/// the problem that remains.
///
/// ```
/// let input = "(assert (forall ((x Int)) (exists ((y Int)) (= x (* 2 y))))) (check-sat)";
/// let result = quell::solve(input, &quell::Options::default())?;
/// assert_eq!(result.satisfiable, Some(false));
/// # Ok::<(), quell::Error>(())
/// ```
pub fn solve(input: impl AsRef<[u8]>, options: &Options) -> Result<Certified, Error> {
    Certified::by(Verb::Solve, input.as_ref(), options)
}

/// Makes the quantifier-free consequence of a query that its refutation is about: the instances
/// that it uses, and the assertions that those need. Without a refutation it has the instances
/// that the search made. If the output has no model the input has none, and a model says nothing.
///
/// ```
/// let input = "(declare-fun f (Int) Int) (declare-const a Int)
///              (assert (forall ((x Int)) (> (f x) x)))
///              (assert (> a 0))
///              (assert (< (f 7) 3))";
/// let result = quell::instantiate(input, &quell::Options::default())?;
/// assert!(result.text().contains("(> (f 7) 7)") && !result.text().contains("(> a 0)"));
/// # Ok::<(), quell::Error>(())
/// ```
pub fn instantiate(input: impl AsRef<[u8]>, options: &Options) -> Result<Certified, Error> {
    Certified::by(Verb::Instantiate, input.as_ref(), options)
}

/// Verifies a certificate, with the code of `quell-check`. To trust nothing else, run that program.
///
/// ```
/// let input = "(declare-const a Int) (assert (exists ((x Int)) (and (= x a) (> x 0))))";
/// let result = quell::qe(input, &quell::Options::default())?;
/// let verdict = quell::check(input, &result.output, &result.certificate)?;
/// assert_eq!(verdict.claim, quell::Claim::Equivalent);
///
/// let forged = "(declare-const a Int) (assert (> a 1))";
/// assert!(quell::check(input, forged, &result.certificate).unwrap_err().rejected);
/// # Ok::<(), quell::Error>(())
/// ```
pub fn check(
    input: impl AsRef<[u8]>,
    output: impl AsRef<[u8]>,
    certificate: &[u8],
) -> Result<quell_checker::Verdict, Error> {
    Ok(quell_checker::check(input.as_ref(), output.as_ref(), certificate)?)
}

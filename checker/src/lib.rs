//! Verifies that a certificate of `quell` turns one SMT-LIB script into another.
//!
//! The checker shares no logic with `quell`, and does not search. It reads both scripts itself,
//! rebuilds each theorem by its rule, takes the steps, and compares the result with the output.
//!
//! ```
//! use quell_checker::{Claim, check};
//!
//! let nothing = quell_certificates::Certificate::default().to_bytes();
//! let input = b"(assert (forall ((x Int)) (> x 0))) (check-sat)";
//! let output = b"(assert (forall ((y Int)) (> y 0))) (check-sat)";
//! assert_eq!(check(input, output, &nothing)?.claim, Claim::Equivalent);
//! assert!(check(input, b"(check-sat)", &nothing).is_err());
//! # Ok::<(), quell_checker::Error>(())
//! ```
#![forbid(unsafe_code)]

mod bits;
mod error;
mod limits;
mod numbering;
mod output;
mod prelude;
mod rational;
mod reader;
mod rules;
mod script;
mod session;
mod steps;
mod tables;
mod term;
mod verdict;

pub use error::{Error, Place, Reason, SyntaxError};
pub use session::{AnswersError, Outcome, Session, check_answers};
pub use verdict::{Answer, Claim, Guarantee, Report, Verdict};

use prelude::*;

/// Checks that `certificate` turns the script `input` into the script `output`.
///
/// Without an output it checks every theorem and step, and compares their result with nothing.
pub fn verify(input: &[u8], output: Option<&[u8]>, certificate: &[u8]) -> Result<Report, Error> {
    let size = output.map_or(0, <[u8]>::len) + certificate.len();
    run(input, size, || (output, certificate))
}

/// Like [`verify`], but reads `input` first, while the output and the certificate are being made.
pub fn verify_deferred<B: AsRef<[u8]>>(
    input: &[u8],
    rest: impl FnOnce() -> (Option<B>, B),
) -> Result<Report, Error> {
    run(input, 0, rest)
}

/// The budgets for `advance` bytes of the other files are there for reading the input too.
fn run<B: AsRef<[u8]>>(
    input: &[u8],
    advance: usize,
    rest: impl FnOnce() -> (Option<B>, B),
) -> Result<Report, Error> {
    let mut terms = Terms::new(input.len() + advance);
    let text = reader::decode(input);
    let (mut script, expected) =
        reader::read(&text, &mut terms, Default::default()).map_err(MalformedInput)?;
    let (output, certificate) = rest();
    let output = output.as_ref().map(B::as_ref);
    let certificate = certificate.as_ref();
    let size = output.map_or(0, <[u8]>::len) + certificate.len();
    terms.fuel.grant((size - advance) as isize);
    let certificate = Certificate::from_bytes(certificate).map_err(Damaged)?;

    let mut whole = vec![];
    if let Some(query) = certificate.query {
        whole = script;
        script = script::cut(&whole, query).at(Place::Query)?;
    }
    let formulas = script::formulas(&script);
    let mut no_model = None;
    let problem = steps::transform(&mut terms, &formulas, &mut no_model, &certificate)?;
    let assertions = problem.assertions();
    let report = Report {
        guarantee: problem.guarantee,
        answer: problem.answer(),
        query: certificate.query,
        projected: problem.projected,
    };

    if let Some(output) = output {
        let certified = output::Certified {
            script,
            assertions,
            skolems: problem.skolems,
            whole,
        };
        let text = if output == input {
            text.clone()
        } else {
            reader::utf8(output)
        };
        certified.compare(&text, &mut terms, expected)?;
    }
    Ok(report)
}

/// Like [`verify`], but rejects a consequence, for which there is no [`Claim`].
pub fn check(input: &[u8], output: &[u8], certificate: &[u8]) -> Result<Verdict, Error> {
    verdict(verify(input, Some(output), certificate)?)
}

/// Like [`check`], for a tool that has no output to compare the result of the steps with.
pub fn check_steps(input: &[u8], certificate: &[u8]) -> Result<Verdict, Error> {
    verdict(verify(input, None, certificate)?)
}

fn verdict(report: Report) -> Result<Verdict, Error> {
    use Guarantee::*;
    let claim = match report.guarantee {
        Equivalent => Claim::Equivalent,
        Equisatisfiable | Elimination => Claim::Equisatisfiable,
        Projection => Claim::Projection,
        Consequence => return Err(NoClaim).at(Place::Query),
    };
    Ok(Verdict {
        claim,
        answer: report.answer,
        query: report.query,
    })
}

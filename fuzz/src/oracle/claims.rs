//! Runs quell, has its certificates checked, and tests what the checker then claims.

use super::answers::{arbitrate, certified_answer};
use crate::coverage;
use crate::dice::{Dice, entropy};
use crate::failure::{Culprit, Failure, Kind};
use crate::forge::{Files, Forgery, forge};
use crate::lab::Lab;
use crate::language::evaluate::{holds, models, search};
use crate::language::model::Model;
use crate::language::script::{Script, is_declaration};
use crate::language::sexp::list;
use crate::language::signature::Signature;
use crate::solver::{Answer, Solver};
use crate::subject::{Claim, Job, Product, Request, Response, Verb, Verdict};
use quell_certificates::v2::Certificate;

/// How many forgeries one trial tries.
pub(super) const FORGERIES: u64 = 40;

/// In how many random models two formulas that should be equivalent are compared.
const MODELS: u64 = 6;

/// A result of quell that the checker has accepted.
pub(super) struct Certified {
    pub product: Product,
    /// None if it is too deep for the fuzzer's own reader.
    pub output: Option<Script>,
    pub verdict: Verdict,
}

impl Product {
    /// Adds these files to a failure.
    pub(super) fn exhibit(&self, mut failure: Failure) -> Failure {
        failure.exhibits.push(("output.smt2".into(), self.output.clone().into_bytes()));
        failure.exhibits.push(("output.cert".into(), self.certificate.clone()));
        failure
    }

    /// Runs the checker. `maker` is the command that made the files.
    pub(super) fn verify(
        self,
        input: String,
        maker: &str,
        lab: &mut Lab,
    ) -> Result<Certified, Failure> {
        let response = lab.request(Request::check(input, &self.output, self.certificate.clone()));
        match response.map_err(|failure| self.exhibit(failure.after(maker)))? {
            Response::Verified(verdict) => {
                Ok(Certified { output: Script::parse(&self.output), product: self, verdict })
            }
            other => {
                let failure =
                    Failure::new(Kind::RejectedCertificate, Culprit::Core, other.complaint());
                Err(self.exhibit(failure.after(maker)))
            }
        }
    }
}

/// Runs a job and checks its certificate. There is no result if both readers refuse the script.
pub(super) fn certify(
    job: &Job,
    script: &Script,
    lab: &mut Lab,
) -> Result<Option<Certified>, Failure> {
    let (input, maker) = (script.to_string(), job.command());
    let request = Request::Run { job: job.clone(), input: input.clone(), time: lab.quell_time() };
    let is_new = !lab.has_answered(&request);
    let product = match lab.request(request).map_err(|failure| failure.after(&maker))? {
        Response::Produced(product) => product,
        other => return refusal(other, &input, &maker, lab).map(|()| None),
    };
    let is_quantified = input.contains("(forall ") || input.contains("(exists ");
    let certified = product.verify(input, &maker, lab)?;
    if is_new {
        let Product { certificate, passes, .. } = &certified.product;
        let passes = passes.iter().map(|pass| coverage::event("pass", pass));
        lab.cover(passes.chain(coverage::of_certificate(certificate)).collect());
    }
    if is_new && is_quantified {
        let Certified { product, verdict, .. } = &certified;
        let runs = format!("quell {} on quantifiers", job.verb);
        let passes = product.passes.iter().map(|pass| format!("{pass} fired"));
        let outcomes =
            [(product.is_quantifier_free, "none left"), (verdict.answer.is_some(), "decided")];
        let outcomes =
            outcomes.iter().filter(|(holds, _)| *holds).map(|(_, name)| name.to_string());
        passes.chain(outcomes).for_each(|event| lab.tally.count(format!("{runs}: {event}")));
        lab.tally.count(runs);
    }
    Ok(Some(certified))
}

/// quell may refuse a script only if the checker does.
pub(super) fn refusal(
    response: Response,
    input: &str,
    maker: &str,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let unchanged = Request::check(input, input, Certificate::default().to_bytes());
    if let Response::Refused(_) = lab.request(unchanged)? {
        lab.tally.count("scripts that both readers refuse");
        return Ok(());
    }
    let evidence = format!("{}\nThe checker reads this script.", response.complaint().trim_end());
    Err(Failure::new(Kind::Refusal, Culprit::Core, evidence).after(maker))
}

/// A job's certificate is accepted, and what it shows is true.
pub(super) fn genuine(
    job: &Job,
    judge: Option<&Solver>,
    script: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let Some(Certified { product, output, verdict }) = certify(job, script, lab)? else {
        return Ok(());
    };
    let fail = |kind, culprit, evidence: String| {
        Err(product.exhibit(Failure::new(kind, culprit, evidence).after(&job.command())))
    };
    let has_definition = script.mentions(&["define-fun-rec", "define-funs-rec"]);
    if job.verb == Verb::Instantiate && !product.is_quantifier_free && !has_definition {
        return fail(Kind::WrongElimination, Culprit::Core, "A quantifier is left.".into());
    }
    let exact = if job.constants().is_empty() { Claim::Equivalent } else { Claim::Elimination };
    if job.verb == Verb::Qe && verdict.claim != exact {
        return fail(
            Kind::WrongElimination,
            Culprit::Core,
            format!("It is only {}.", verdict.claim),
        );
    }
    let Some(output) = output else { return Ok(()) };
    for (before, after) in paired_queries(script, &output, verdict) {
        if let Some(reason) = evaluation_refutes(&before, &after, verdict) {
            return fail(
                Kind::FalseClaim,
                Culprit::Checker,
                format!("It is {}, but {reason}", verdict.claim),
            );
        }
        let difference = difference(&before, &after).filter(|_| verdict.claim == Claim::Equivalent);
        let (Some(judge), Some(difference)) = (judge, difference) else { continue };
        lab.tally.count("equivalences put to a solver");
        if lab.decide(judge, &difference)? == Some(Answer::Sat) {
            let dispute = format!(
                "It is {}, but {} says that the two can differ.",
                verdict.claim, judge.name
            );
            return match arbitrate(&difference, lab) {
                Some((Answer::Sat, why)) => {
                    fail(Kind::FalseClaim, Culprit::Checker, format!("{dispute} They can: {why}"))
                }
                _ => fail(Kind::WrongAnswer, Culprit::Solver(judge.name.clone()), dispute),
            };
        }
    }
    Ok(())
}

/// A second run writes the same bytes, unless the time limit cut in.
pub(super) fn repeatable(job: &Job, script: &Script, lab: &mut Lab) -> Result<(), Failure> {
    let [first, second] = [1, 2].map(|factor| {
        let time = factor * lab.limits.time;
        lab.request(Request::Run { job: job.clone(), input: script.to_string(), time })
    });
    let Response::Produced(first) = first? else { return Ok(()) };
    match second? {
        Response::Produced(second) if !first.was_late && !second.was_late && first != second => {
            let evidence = format!("A second run gave other bytes.\n{}", second.output);
            let failure = Failure::new(Kind::Nondeterminism, Culprit::Core, evidence);
            Err(first.exhibit(failure.after(&job.command())))
        }
        _ => Ok(()),
    }
}

/// The checker survives forgeries of a job's files, and accepts only those that are true.
pub(super) fn forged(job: &Job, seed: u64, script: &Script, lab: &mut Lab) -> Result<(), Failure> {
    certify(job, script, lab)?.map_or(Ok(()), |certified| forge_from(&certified, seed, script, lab))
}

pub(super) fn forge_from(
    certified: &Certified,
    seed: u64,
    script: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let certificate = Certificate::from_bytes(&certified.product.certificate).ok();
    let certificate = certificate.filter(|c| !c.steps.is_empty() && c.nodes.len() < 2000);
    let (Some(output), Some(certificate)) = (certified.output.clone(), certificate) else {
        return Ok(());
    };
    let genuine = Files { input: script.clone(), output, certificate };
    let forgeries =
        (0..FORGERIES).filter_map(|n| forge(&genuine, &mut Dice::new(&entropy(seed, n))));
    for forgery in forgeries {
        test_forgery(&forgery, lab).map_err(|mut failure| {
            let Files { input, output, certificate } = &forgery.files;
            failure.exhibits = vec![
                ("forged-input.smt2".into(), input.to_string().into_bytes()),
                ("forged-output.smt2".into(), output.to_string().into_bytes()),
                ("forged.cert".into(), certificate.to_bytes()),
            ];
            failure.after("quell-check forged-input.smt2 forged-output.smt2 forged.cert")
        })?;
    }
    Ok(())
}

fn test_forgery(Forgery { files, denial, target }: &Forgery, lab: &mut Lab) -> Result<(), Failure> {
    lab.tally.count("forgeries");
    lab.tally.count(format!("forgeries: of {target}"));
    let request = Request::check(&files.input, &files.output, files.certificate.to_bytes());
    let Response::Verified(verdict) = lab.request(request)? else { return Ok(()) };
    let reason = match denial {
        Some(denial) => settle(denial, lab)
            .filter(|(answer, _)| *answer == Answer::Sat)
            .map(|(_, why)| format!("the denial of its last theorem is sat: {why}\n{denial}")),
        None => {
            let mut pairs = paired_queries(&files.input, &files.output, verdict).into_iter();
            pairs.find_map(|(before, after)| refute(&before, &after, verdict, lab))
        }
    };
    lab.tally.add("forgeries: accepted, and not refuted", u64::from(reason.is_none()));
    let evidence = reason.map(|reason| format!("A forgery is {}, but {reason}", verdict.claim));
    evidence
        .map_or(Ok(()), |evidence| Err(Failure::new(Kind::FalseClaim, Culprit::Checker, evidence)))
}

/// Each query of the input that a verdict is about, with the output's.
fn paired_queries(input: &Script, output: &Script, verdict: Verdict) -> Vec<(Script, Script)> {
    let skipped = verdict.query.map_or(0, |query| query.saturating_sub(1) as usize);
    input.queries().into_iter().skip(skipped).zip(output.queries()).collect()
}

/// Whether the second has no symbols of its own.
fn shares_all(before: &Script, after: &Script) -> bool {
    after.0.iter().all(|command| !is_declaration(command) || before.0.contains(command))
}

/// A query that is satisfiable if the two differ, unless the second has symbols of its own.
fn difference(before: &Script, after: &Script) -> Option<Script> {
    let is_plain = !before.mentions(&[":named"]) && before.widest_logic() == after.widest_logic();
    (shares_all(before, after) && is_plain)
        .then(|| before.about(list!["distinct", before.formula(), after.formula()]))
}

fn evaluation_refutes(before: &Script, after: &Script, verdict: Verdict) -> Option<String> {
    if verdict.answer == Some(Answer::Unsat) && verdict.claim != Claim::Projection {
        let found = search(before, MODELS);
        return found
            .map(|_| "it says unsat, and evaluation confirms a model of the input.".into());
    }
    let is_lost = |one: &Script, other: &Script| {
        models(one, MODELS)
            .take(3)
            .any(|seed| holds(other, &Model::random(Signature::of(other), seed)) == Some(false))
    };
    let (lost, gained) = match verdict.claim {
        _ if before == after => return None,
        Claim::Equivalent => (is_lost(before, after), is_lost(after, before)),
        Claim::Consequence | Claim::Elimination if shares_all(before, after) => {
            (is_lost(before, after), false)
        }
        _ => return None,
    };
    (lost || gained)
        .then(|| format!("in one model the input evaluates to {lost} and the output to {}.", !lost))
}

/// Why a verdict about two queries is false. One solver's word is not enough here.
fn refute(before: &Script, after: &Script, verdict: Verdict, lab: &mut Lab) -> Option<String> {
    if let Some(reason) = evaluation_refutes(before, after, verdict) {
        return Some(reason);
    }
    let new = match verdict.answer {
        Some(answer) => (answer, "the checker says so.".into()),
        None if before == after => return None,
        None => settle(after, lab)?,
    };
    let old = settle(before, lab)?;
    let is_allowed = match (verdict.claim, old.0) {
        (Claim::Projection, Answer::Sat) | (Claim::Consequence, Answer::Unsat) => true,
        _ => old.0 == new.0,
    };
    (!is_allowed).then(|| {
        format!(
            "the input is {} and the output {}.\nInput: {}\nOutput: {}",
            old.0, new.0, old.1, new.1
        )
    })
}

/// Like [`arbitrate`], but solvers are asked only if the cheaper ways fail.
pub(super) fn settle(query: &Script, lab: &mut Lab) -> Option<(Answer, String)> {
    let certified = lab.evaluate(query).is_none().then(|| certified_answer(query, lab));
    certified.flatten().or_else(|| arbitrate(query, lab))
}

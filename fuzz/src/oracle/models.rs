//! Checks that a model satisfies its problem.

use super::claims::{Certified, certify, forge_from, settle};
use crate::failure::{Culprit, Failure, Kind};
use crate::lab::{Lab, TRIES};
use crate::language::evaluate::{holds, print_model, search};
use crate::language::logic::{Trait, traits};
use crate::language::model::{Model, substitute};
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sorted, binder_list};
use crate::question::Question;
use crate::solver::{Answer, Family, Solver};
use crate::subject::{Job, Request, Response, Verb};

/// Why a model does not satisfy a single query. Where evaluation can't tell, the judge is asked.
pub(super) fn refute(
    entries: &[Sexp],
    query: &Script,
    judge: &Solver,
    lab: &mut Lab,
) -> Result<Option<&'static str>, Failure> {
    Ok(match holds(query, &Model::printed(query, entries)) {
        Some(truth) => (!truth).then_some("an assertion evaluates to false"),
        None => {
            let is_refuted =
                lab.decide(judge, &substitute(query, entries).tightened())? == Some(Answer::Unsat);
            is_refuted.then_some("it finds the assertions false")
        }
    })
}

/// A model of a single query, from a solver, or else by random search or from quell, and its text.
fn find(
    query: &Script,
    finder: Option<&Solver>,
    lab: &mut Lab,
) -> Result<Option<(Vec<Sexp>, String)>, Failure> {
    let Some(solver) = finder else {
        let is_complete =
            |entries: &Vec<Sexp>| holds(query, &Model::printed(query, entries)) == Some(true);
        let random = search(query, TRIES).and_then(|seed| print_model(query, seed));
        let entries = random.filter(is_complete).or_else(|| solved(query, lab).filter(is_complete));
        return Ok(entries.map(|entries| (entries.clone(), Sexp::List(entries).to_string())));
    };
    super::replies::examine(solver, &Question::Plain, query, lab)?;
    let reply = lab.run(solver, Question::Plain.pose_for_model(query, solver.family))?;
    Ok(reply.model(query).map(|entries| match solver.family {
        Family::Yices => (entries.clone(), Sexp::List(entries).to_string()),
        // A warning may come first.
        _ => (entries, reply.text[reply.text.find("sat\n").unwrap_or(0)..].to_owned()),
    }))
}

/// The model in the certificate of `quell solve`.
fn solved(query: &Script, lab: &mut Lab) -> Option<Vec<Sexp>> {
    let certified = certify(&Job::plain(Verb::Solve), query, lab).ok()??;
    certified.verdict.answer.filter(|&answer| answer == Answer::Sat)?;
    let (input, certificate) = (query.to_string(), certified.product.certificate);
    match lab.request(Request::Repair { input, certificate, model: "()".into() }).ok()? {
        Response::Repaired(text) => read_entries(&text),
        _ => None,
    }
}

fn read_entries(model: &str) -> Option<Vec<Sexp>> {
    Some(Sexp::parse(model)?.first()?.items().to_vec())
}

/// A model of a job's output, once repaired, is a model of its input.
pub(super) fn repaired(
    job: &Job,
    finder: Option<&Solver>,
    query: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let Some(Certified { product, output: Some(output), .. }) = certify(job, query, lab)? else {
        return Ok(());
    };
    let Some((entries, model)) = find(&output, finder, lab)? else { return Ok(()) };
    let explain = |failure: Failure| {
        let mut failure = product.exhibit(failure.after(&format!(
            "{}\n$ quell repair input.smt2 output.cert model.smt2",
            job.command()
        )));
        failure.exhibits.push(("model.smt2".into(), model.clone().into_bytes()));
        failure
    };
    let fail = |kind, evidence| Err(explain(Failure::new(kind, Culprit::Core, evidence)));
    let (input, certificate) = (query.to_string(), product.certificate.clone());
    let is_confirmed = holds(&output, &Model::printed(&output, &entries)) == Some(true);
    let text = match lab
        .request(Request::Repair { input, certificate, model: model.clone() })
        .map_err(explain)?
    {
        Response::Repaired(text) => text,
        refusal if is_confirmed && quell_evaluates(query) => {
            return fail(Kind::Refusal, refusal.complaint());
        }
        _ => return Ok(()),
    };
    let Some(repaired) = &read_entries(&text) else { return Ok(()) };
    lab.tally.count("repaired models checked");
    let defines = |name: &str| repaired.iter().any(|entry| entry.atoms().nth(1) == Some(name));
    let signature = Signature::of(query);
    if let Some((name, _)) = signature.declared().find(|(name, _)| !defines(name)) {
        return fail(Kind::WrongModel, format!("The repaired model leaves out `{name}`.\n{text}"));
    }
    // A solver's word is not enough against quell, if it may be about the solver's own mistake.
    let is_false = match holds(query, &Model::printed(query, repaired)) {
        Some(truth) => !truth,
        None => {
            let is_unsat = |query: &Script, lab: &mut Lab| {
                settle(query, lab).is_some_and(|(answer, _)| answer == Answer::Unsat)
            };
            is_unsat(&substitute(query, repaired), lab)
                && (is_confirmed
                    || settle(&substitute(&output, &entries), lab)
                        .is_some_and(|(answer, _)| answer == Answer::Sat))
        }
    };
    match is_false {
        true => fail(Kind::WrongModel, format!("The repaired model falsifies the input.\n{text}")),
        false => Ok(()),
    }
}

/// A projection is verified, free of its variables, true in its model, and implies their existence.
pub(super) fn projected(
    wanted: &[String],
    finder: Option<&Solver>,
    forgeries: Option<u64>,
    query: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let signature = Signature::of(query);
    let constants = signature.declared().filter(|(name, _)| wanted.contains(name));
    let bound: Sorted = constants.map(|(name, f)| (name.clone(), f.result.clone())).collect();
    if bound.is_empty() {
        return Ok(());
    }
    let variables: Vec<_> = bound.iter().map(|(name, _)| name.clone()).collect();
    // `--vars` refuses recursive definitions.
    if let Some(seed) =
        forgeries.filter(|_| !query.mentions(&["define-fun-rec", "define-funs-rec"]))
    {
        let job = Job::without(&variables);
        super::claims::genuine(&job, None, query, lab)?;
        super::claims::forged(&job, seed, query, lab)?;
    }
    let Some((entries, model)) = find(query, finder, lab)? else { return Ok(()) };
    let maker =
        format!("quell project input.smt2 --vars '{}' --model model.smt2", variables.join(","));
    let with_model = |mut failure: Failure| {
        failure.exhibits.push(("model.smt2".into(), model.clone().into_bytes()));
        failure
    };
    let request = Request::Project { input: query.to_string(), variables, model: model.clone() };
    let certified =
        match lab.request(request).map_err(|failure| with_model(failure.after(&maker)))? {
            Response::Produced(product) => {
                product.verify(query.to_string(), &maker, lab).map_err(with_model)?
            }
            Response::Refused(reason) if may_have_no_projection(&reason, &signature) => {
                lab.tally.count("projections declined");
                return Ok(());
            }
            refusal
                if holds(query, &Model::printed(query, &entries)) == Some(true)
                    && quell_evaluates(query) =>
            {
                return Err(with_model(
                    Failure::new(Kind::Refusal, Culprit::Core, refusal.complaint()).after(&maker),
                ));
            }
            _ => return Ok(()),
        };
    let Some(output) = &certified.output else { return Ok(()) };
    lab.tally.count("projections checked");
    lab.cover(crate::coverage::of_certificate(&certified.product.certificate));
    let fail = |kind, culprit, evidence: &str| {
        Err(with_model(
            certified.product.exhibit(Failure::new(kind, culprit, evidence).after(&maker)),
        ))
    };
    if holds(output, &Model::printed(output, &entries)) == Some(false) {
        return fail(Kind::WrongModel, Culprit::Core, "The projection is false in its model.");
    }
    // Macros would keep the constants that the binder below is meant to hide.
    if !query.mentions(&["define-fun", ":named"]) {
        let exists = list!["exists", binder_list(&bound), query.formula()];
        let gap = query.about(list!["and", output.formula(), list!["not", exists]]);
        if let Some((Answer::Sat, why)) = settle(&gap, lab) {
            let evidence =
                format!("The projection can hold where the variables have no values: {why}");
            return fail(Kind::FalseClaim, Culprit::Checker, &evidence);
        }
    }
    forgeries.map_or(Ok(()), |seed| forge_from(&certified, seed, query, lab))
}

/// quell gives no meaning to strings and floats, or to conversions between vectors and integers.
fn quell_evaluates(query: &Script) -> bool {
    let traits = traits(query);
    !traits.contains(&Trait::Strings)
        && !traits.contains(&Trait::Floats)
        && !query.mentions(&["bv2nat", "ubv_to_int", "sbv_to_int", "int2bv", "int_to_bv"])
}

/// No term may name a value of an uninterpreted sort or a root of a product. And a formula may hold
/// only because a universe is small, which takes a quantifier to say.
fn may_have_no_projection(refusal: &str, signature: &Signature) -> bool {
    refusal.contains("can't be projected")
        || refusal.contains("needs a quantifier") && !signature.uninterpreted_sorts.is_empty()
}

//! Judges one run of a solver: its answers, models and unsatisfiable cores.

use super::answers::{arbitrate, first_answer};
use super::models::refute;
use super::sessions::{name, restricted};
use crate::failure::{Culprit, Failure, Kind};
use crate::lab::Lab;
use crate::language::script::{Script, is_query};
use crate::language::sexp::{Sexp, list};
use crate::question::Question;
use crate::solver::{Answer, Solver, Turn};

/// Each answer is the one that evaluation finds, and each model satisfies its query. An `unsat`
/// that evaluation can't judge is set against the other solvers.
pub(super) fn examine(
    solver: &Solver,
    question: &Question,
    script: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let queries = script.queries();
    let known: Vec<_> = queries.iter().map(|query| lab.evaluate(query).map(|(a, _)| a)).collect();
    // To ask for a model where there is none is an error, which ends some solvers.
    let wants_model = |at: usize| known[at].map_or(at + 1 == known.len(), |a| a == Answer::Sat);
    let reply = lab.run(solver, question.pose_for_models(script, solver.family, wants_model));
    let turns = reply.map_err(|crash| crash.in_feature(question.name()))?.turns();
    let fail = |kind, evidence: String| {
        let culprit = Culprit::Solver(solver.name.clone());
        Err(Failure::new(kind, culprit, evidence).in_feature(question.name()))
    };
    for (number, ((turn, query), known)) in (1..).zip(turns.iter().zip(&queries).zip(known)) {
        let Some(answer) = turn.answer else { continue };
        let said = format!("On query {number}, {} says {answer}", solver.name);
        lab.tally.add("solvers' answers that evaluation judged", u64::from(known.is_some()));
        let objection = match known {
            Some(truth) if truth != answer => arbitrate(query, lab),
            None if answer == Answer::Unsat => doubt(solver, query, lab),
            _ => None,
        };
        if let Some((truth, why)) = objection {
            return fail(Kind::WrongAnswer, format!("{said}. It is {truth}: {why}"));
        }
        if let Some(entries) = turn.model(query) {
            lab.tally.count("solvers' models checked");
            if let Some(reason) = refute(&entries, query, solver, lab)? {
                let evidence = format!("{said}, but in its model {reason}.\n{}", Script(entries));
                return fail(Kind::WrongModel, evidence);
            }
        }
    }
    Ok(())
}

/// Why a query that a solver has called unsatisfiable is not.
fn doubt(solver: &Solver, query: &Script, lab: &mut Lab) -> Option<(Answer, String)> {
    lab.solvers.iter().find(|other| {
        first_answer(other, query, lab).is_some_and(|t| t.answer == Some(Answer::Sat))
    })?;
    arbitrate(query, lab).map_or_else(
        || {
            let own = first_answer(solver, query, lab)?.answer.filter(|&a| a == Answer::Sat)?;
            Some((own, "so it says itself, when asked plainly.".into()))
        },
        |verdict| Some(verdict).filter(|(truth, _)| *truth == Answer::Sat),
    )
}

/// What a solver cites for each `unsat`, of the named assertions or else of the assumptions, is
/// unsatisfiable with the rest.
pub(super) fn cores(
    solver: &Solver,
    of_assumptions: bool,
    script: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let subject = if of_assumptions { "unsat-assumptions" } else { "unsat-cores" };
    let request = if of_assumptions { "get-unsat-assumptions" } else { "get-unsat-core" };
    let mut script = script.clone();
    script.0.retain(|command| command.head() != request);
    let answers = lab.run(solver, Question::Plain.pose(&script, solver.family))?.answers();
    let is_unsat = |at: usize| answers.get(at) == Some(&Some(Answer::Unsat));
    if !(0..answers.len()).any(is_unsat) {
        return Ok(());
    }
    let setting = Question::Setting(format!(":produce-{subject} true"));
    let text = setting.pose(&script.following_queries(&list![request], is_unsat), solver.family);
    let feature = || Some(request.to_owned());
    let turns = lab.run(solver, text).map_err(|crash| crash.in_feature(feature()))?.turns();
    let asked = script.0.iter().filter(|command| is_query(command));
    for (number, ((turn, query), command)) in
        (1..).zip(turns.iter().zip(script.queries()).zip(asked))
    {
        let Turn { answer: Some(Answer::Unsat), printed } = turn else { continue };
        let [Sexp::List(cited)] = &printed[..] else { continue };
        let formulas: Vec<_> = query.assertions().collect();
        let asserted = formulas.len() - command.arguments().first().map_or(0, |a| a.items().len());
        // Some solvers cite an assumption in other words.
        let is_known = |item: &Sexp| {
            formulas.iter().any(|f| *f == item || name(f).is_some_and(|n| item.atom() == Some(n)))
        };
        if !cited.iter().all(is_known) {
            continue;
        }
        let is_kept = |at: &usize| match (of_assumptions, name(formulas[*at])) {
            (true, _) => *at < asserted || cited.contains(formulas[*at]),
            (false, name) => name.is_none_or(|name| cited.contains(&name.into())),
        };
        let core = restricted(&query, &Vec::from_iter((0..formulas.len()).filter(is_kept)));
        lab.tally.count("solvers' cores checked");
        let is_doubted = match lab.evaluate(&core) {
            Some((truth, _)) => truth == Answer::Sat,
            None => lab.decide(solver, &core)? == Some(Answer::Sat),
        };
        if let Some(Some((Answer::Sat, why))) = is_doubted.then(|| arbitrate(&core, lab)) {
            let (name, cited) = (&solver.name, &printed[0]);
            let evidence = format!("On query {number}, {name} cites {cited}, which is sat: {why}");
            let failure = Failure::new(Kind::WrongAnswer, Culprit::Solver(name.clone()), evidence);
            return Err(failure.in_feature(feature()));
        }
    }
    Ok(())
}

//! Looks for a model of a query by evaluation alone: among random ones, or through all values.

use super::Evaluator;
use crate::language::model::Model;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort, Sorted};
use std::collections::BTreeSet;

/// How many terms the trial of all values of the constants may visit.
const FUEL_TO_DECIDE: usize = 20_000;

/// A script that runs out of fuel in this many random models is not tried in more.
const EXHAUSTIONS: usize = 2;

/// What evaluation alone shows of a single query.
pub(crate) enum Verdict {
    /// With the entries of a model, as far as they matter and can be printed.
    Satisfied(Vec<Sexp>),
    /// No values that the assertions allow to the constants satisfy them all.
    Exhausted,
}

/// Tries the first of some random models, all values of the constants, and then the other models.
pub(crate) fn decide(query: &Script, tries: u64) -> Option<Verdict> {
    let satisfied = |seed| Verdict::Satisfied(print_model(query, seed).unwrap_or_default());
    let first = search(query, tries.min(1)).map(satisfied);
    first.or_else(|| exhaust(query)).or_else(|| search(query, tries).map(satisfied))
}

/// Takes the constants for existential variables, in a model that says nothing of anything else.
pub(crate) fn exhaust(query: &Script) -> Option<Verdict> {
    let model = Some(Model::printed(query, &[])).filter(|model| !model.signature.is_unclear)?;
    let commands = query.0.iter().filter(|command| command.head().starts_with("declare-"));
    let constants = commands.filter_map(|command| {
        let (name, function) = model.signature.functions.get_key_value(command.atoms().nth(1)?)?;
        function.parameters.is_empty().then(|| (name.clone(), function.result.clone()))
    });
    let constants: Sorted = constants.collect();
    let mut evaluator = Evaluator { fuel: FUEL_TO_DECIDE, samples: 0, ..Evaluator::new(&model) };
    if !evaluator.witness(&constants, &query.formula(), true)? {
        return Some(Verdict::Exhausted);
    }
    let entries = constants.iter().zip(evaluator.witnessed).filter_map(|((name, sort), value)| {
        let value = value.1.filter(|_| *sort != Sort::Regex)?.to_term(sort, &model.signature);
        Some(list!["define-fun", name.as_str(), list![], sort, value])
    });
    Some(Verdict::Satisfied(entries.collect()))
}

/// Looks among random models for one of a single query, and gives its seed.
pub(crate) fn search(script: &Script, tries: u64) -> Option<u64> {
    models(script, tries).next()
}

/// The seeds of the random models in which a script is certainly true.
pub(crate) fn models(script: &Script, tries: u64) -> impl Iterator<Item = u64> {
    let (mut model, mut exhaustions) = (Model::random(Signature::of(script), 0), 0);
    let evaluate = move |seed| {
        (exhaustions < EXHAUSTIONS && !model.signature.is_unclear).then(|| {
            model.reseed(seed);
            let mut evaluator = Evaluator::new(&model);
            let holds = script.assertions().all(|assertion| evaluator.shows(assertion, true));
            exhaustions += usize::from(evaluator.fuel == 0);
            holds.then_some(seed)
        })
    };
    (0..tries).map_while(evaluate).flatten()
}

/// The random model with this seed as a solver would print it, if it satisfies the script.
pub(crate) fn print_model(script: &Script, seed: u64) -> Option<Vec<Sexp>> {
    let model = Model::random(Signature::of(script), seed);
    let mut evaluator = Evaluator { applications: Some(BTreeSet::new()), ..Evaluator::new(&model) };
    script.assertions().all(|assertion| evaluator.shows(assertion, true)).then_some(())?;
    let applications = Vec::from_iter(evaluator.applications?);
    model.print(&applications).filter(|_| applications.len() < 100)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sort_with_parameters_has_elements_only_at_its_instances() {
        let script = Script::parse("(declare-sort S 1) (declare-const s (S Int))").unwrap();
        let entries = print_model(&script, 0).unwrap();
        let sorts: BTreeSet<_> = entries.iter().map(|entry| entry.items()[3].to_string()).collect();
        assert_eq!(Vec::from_iter(sorts), ["(S Int)"]);
    }

    #[test]
    fn a_query_is_refuted_only_if_all_its_constants_are_bounded() {
        for (bound, product, expected) in [
            ("(<= 90 y 99)", 9603, Some(true)),
            ("(<= 90 y 99)", 9604, Some(false)),
            ("(<= 90 y)", 9604, None),
        ] {
            let text = format!(
                "(declare-const x Int) (declare-const y Int) (assert (or (= x 97) (= x 13)))
                 (assert {bound}) (assert (= (* x y) {product}))"
            );
            let verdict = decide(&Script::parse(&text).unwrap(), 3);
            assert_eq!(verdict.map(|v| matches!(v, Verdict::Satisfied(_))), expected, "{text}");
        }
    }
}

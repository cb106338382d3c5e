//! Puts values in the place of terms, which takes operators out of a script and most often leaves
//! its answer as it was.

use crate::language::evaluate::{range, value_at};
use crate::language::model::Model;
use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::{Site, Sorting};
use crate::language::value::Value;

/// The first random model, in which planted problems hold, but for the constants that the script
/// confines to other values.
pub(crate) struct Folder {
    model: Model,
    point: Vec<(String, Value)>,
}

impl Folder {
    pub fn new(script: &Script) -> Folder {
        let model = Model::random(Signature::of(script), 0);
        let (formula, mut point) = (script.formula(), Vec::new());
        for (name, function) in model.signature.declared().filter(|f| f.1.parameters.is_empty()) {
            let allowed = range(name, &function.result, &formula, &model).unwrap_or_default();
            let own = value_at(&[], &name.as_str().into(), &model);
            if own.is_none_or(|own| !allowed.contains(&own)) {
                point.extend(allowed.into_iter().next().map(|value| (name.clone(), value)));
            }
        }
        Folder { model, point }
    }

    /// A literal for a term, if its value has one.
    pub fn literal(&self, term: &Sexp, sort: &Sort) -> Option<Sexp> {
        let value = value_at(&self.point, term, &self.model).filter(|_| *sort != Sort::Regex)?;
        let literal = value.to_term(sort, &self.model.signature);
        Some(literal).filter(Sexp::is_nameable)
    }

    pub fn at(&self, script: &Script, site: &Site) -> Option<Sexp> {
        let term = script.at(&site.path);
        let is_bound = |atom: &str| site.scope.iter().any(|(name, _)| name == atom);
        self.literal(term, site.sort.as_ref().filter(|_| !term.atoms().any(is_bound))?)
    }

    /// The script with literals for these constants, whose declarations go.
    pub fn inlined(&self, script: &Script, is_chosen: impl Fn(&str) -> bool) -> Script {
        let constants = self.model.signature.declared().filter(|f| f.1.parameters.is_empty());
        let literals: Vec<_> = constants
            .filter(|(name, f)| is_chosen(name) && !matches!(f.result, Sort::Array(..)))
            .filter_map(|(name, f)| Some((name, self.literal(&name.as_str().into(), &f.result)?)))
            .collect();
        let mut inlined = script.clone();
        for site in Sorting::of(script).sites {
            let name =
                script.at(&site.path).atom().filter(|n| site.scope.iter().all(|v| v.0 != *n));
            if let Some((_, literal)) =
                literals.iter().find(|(known, _)| Some(known.as_str()) == name)
            {
                *inlined.0[site.path[0]].at_mut(&site.path[1..]) = literal.clone();
            }
        }
        let is_trivial = |formula: &Sexp| matches!(formula.split(), ("=", [a, b]) if a == b);
        inlined.0.retain(|command| {
            command.head() != "assert" || !command.arguments().iter().all(is_trivial)
        });
        inlined.without_unused_declarations()
    }
}

/// The script without some operators, if each of their applications has a value.
pub(crate) fn without(operators: &[&str], script: &Script) -> Option<Script> {
    let (folder, mut folded) = (Folder::new(script), script.clone());
    for site in Sorting::of(script).sites.iter().rev() {
        if folded.at(&site.path).atoms().any(|atom| operators.contains(&atom))
            && let Some(literal) = folder.at(&folded, site)
        {
            *folded.0[site.path[0]].at_mut(&site.path[1..]) = literal;
        }
    }
    (folded != *script && !folded.mentions(operators)).then_some(folded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_operator_goes_with_the_least_term_around_it_that_has_a_literal() {
        let script = |first, second| {
            let text = format!(
                "(declare-const s String) (assert (= s \"aa\")) (assert (or {first} (< {second} 9)))"
            );
            Script::parse(&text).unwrap()
        };
        let whole = script("(str.in_re s (re.+ (str.to_re \"a\")))", "(str.len s)");
        assert_eq!(without(&["re.+"], &whole), Some(script("true", "(str.len s)")));
        assert_eq!(without(&["re.+", "str.len"], &whole), Some(script("true", "2")));
    }
}

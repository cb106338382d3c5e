//! Cuts long assertions into short ones, so that a part of a large seed is still a problem.
//!
//! Each long subterm and each `let` becomes a constant with an equation. The result need not mean
//! the same, since it is only material: a long quantifier just loses its binder.

use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Signature;
use crate::language::sorting::Sorting;
use rustc_hash::FxHashMap;

/// A term with more nodes is cut.
const MAX_NODES: usize = 200;

/// Of a longer list of operands, only so many stay.
const MAX_OPERANDS: usize = 12;

#[derive(Default)]
struct Cutter {
    commands: Vec<Sexp>,
    signature: Signature,
    /// What stands for each variable whose binder was cut away.
    variables: FxHashMap<String, Sexp>,
}

fn is_long(term: &Sexp) -> bool {
    term.descendants().nth(MAX_NODES).is_some()
}

pub(super) fn cut(script: Script) -> Script {
    let mut cutter = Cutter::default();
    for command in script.0 {
        let command = match command.split() {
            _ if !is_long(&command) => command,
            ("assert", [formula]) => list!["assert", cutter.shortened(formula)],
            ("define-fun", [name, parameters, sort, _]) => {
                let sorts = parameters.items().iter().flat_map(Sexp::arguments).cloned();
                list!["declare-fun", name, sorts.collect::<Sexp>(), sort]
            }
            _ => command,
        };
        cutter.variables.clear();
        cutter.emit(command);
    }
    Script(cutter.commands)
}

impl Cutter {
    fn emit(&mut self, command: Sexp) {
        self.signature.declare(&command);
        self.commands.push(command);
    }

    fn constant(&mut self, sort: Sexp) -> Sexp {
        let name = Sexp::from(format!("cut!{}", self.commands.len()));
        self.emit(list!["declare-const", &name, sort]);
        name
    }

    /// A short term, which is a constant unless it is tiny or its sort is unknown.
    fn named(&mut self, term: &Sexp) -> Sexp {
        let term = self.shortened(term);
        if term.tokens() < 12 {
            return term;
        }
        let script = Script(vec![list!["assert", &term]]);
        let sorting = Sorting::under(std::mem::take(&mut self.signature), &script);
        self.signature = sorting.signature;
        let Some(sort) = &sorting.sites[0].sort else { return term };
        let name = self.constant(sort.into());
        self.emit(list!["assert", list!["=", &name, term]]);
        name
    }

    fn shortened(&mut self, term: &Sexp) -> Sexp {
        match term.split() {
            _ if !is_long(term) => self.substituted(term, &[]),
            ("!", [inner, ..]) => self.shortened(inner),
            (binder @ ("let" | "forall" | "exists"), [bindings, body]) => {
                let mut bound = Vec::new();
                for binding in bindings.items() {
                    let [Sexp::Atom(name), detail] = binding.items() else { continue };
                    let meaning = if binder == "let" {
                        self.named(detail)
                    } else {
                        self.constant(detail.clone())
                    };
                    bound.push((name.clone(), meaning));
                }
                let hide = |(name, meaning): (String, Sexp)| {
                    (name.clone(), self.variables.insert(name, meaning))
                };
                let hidden: Vec<_> = bound.into_iter().map(hide).collect();
                let body = self.shortened(body);
                for (name, earlier) in hidden {
                    match earlier {
                        Some(earlier) => self.variables.insert(name, earlier),
                        None => self.variables.remove(&name),
                    };
                }
                body
            }
            ("match" | "lambda", _) => self.substituted(term, &[]),
            (head, operands) => {
                let mut operands: Vec<_> = operands.iter().map(|o| self.named(o)).collect();
                if ["and", "or", "+", "distinct"].contains(&head) {
                    operands.truncate(MAX_OPERANDS);
                }
                Sexp::apply(term.at(&[0]), operands)
            }
        }
    }

    /// Puts in the meanings of the variables, but for the `hidden` ones, which are bound again.
    fn substituted(&self, term: &Sexp, hidden: &[&str]) -> Sexp {
        match (term, term.split()) {
            (Sexp::Atom(name), _) => self
                .variables
                .get(name)
                .filter(|_| !hidden.contains(&&**name))
                .unwrap_or(term)
                .clone(),
            (_, (binder @ ("let" | "forall" | "exists"), [bindings, body])) => {
                let bind = |binding: &Sexp| {
                    let details = binding.arguments().iter().map(|t| self.substituted(t, hidden));
                    Sexp::apply(binding.head(), details)
                };
                let inner =
                    [hidden, &Vec::from_iter(bindings.items().iter().map(Sexp::head))].concat();
                list![
                    binder,
                    bindings.items().iter().map(bind).collect::<Sexp>(),
                    self.substituted(body, &inner)
                ]
            }
            _ => term.items().iter().map(|item| self.substituted(item, hidden)).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_lets_becomes_short_assertions() {
        let lets: String =
            (0..300).map(|at| format!("(let ((v (+ (* 2 v) (- v {at}) x))) ")).collect();
        let text = format!(
            "(declare-const x Int) (assert (forall ((v Int)) {lets} (< v x) {}))",
            ")".repeat(300)
        );
        let script = cut(Script::parse(&text).unwrap());
        assert_eq!(Sorting::of(&script).faults, 0, "{script}");
        assert!(script.assertions().count() > 250, "{script}");
        assert!(script.assertions().all(|formula| !is_long(formula)), "{script}");
    }
}

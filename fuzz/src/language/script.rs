//! A script, and the problems that its queries pose.

use super::sexp::{Sexp, list};
use rustc_hash::FxHashSet;
use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Script(pub Vec<Sexp>);

pub(crate) fn is_query(command: &Sexp) -> bool {
    command.head().starts_with("check-sat")
}

pub(crate) fn is_declaration(command: &Sexp) -> bool {
    command.head().starts_with("declare-") || command.head().starts_with("define-")
}

/// The sorts and symbols that a command declares.
pub(crate) fn declared_names(command: &Sexp) -> Vec<&str> {
    match command.head() {
        "declare-datatype" | "declare-datatypes" => {
            let heads = command.arguments().iter().flat_map(Sexp::descendants).map(Sexp::head);
            let builtin = ["", "par", "Array", "_"];
            heads
                .chain(command.arguments().first().and_then(Sexp::atom))
                .filter(|h| !builtin.contains(h))
                .collect()
        }
        "define-funs-rec" => {
            command.arguments().iter().take(1).flat_map(Sexp::items).map(Sexp::head).collect()
        }
        _ if is_declaration(command) => command.atoms().skip(1).take(1).collect(),
        _ => Vec::new(),
    }
}

impl Script {
    pub fn parse(text: &str) -> Option<Script> {
        Sexp::parse(text).map(Script)
    }

    pub fn tokens(&self) -> usize {
        self.0.iter().map(Sexp::tokens).sum()
    }

    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(Sexp::atoms)
    }

    pub fn mentions(&self, tokens: &[&str]) -> bool {
        self.atoms().any(|atom| tokens.contains(&atom))
    }

    pub fn query_count(&self) -> usize {
        self.0.iter().filter(|command| is_query(command)).count()
    }

    pub fn is_incremental(&self) -> bool {
        self.query_count() > 1 || self.0.iter().any(|command| command.head() == "push")
    }

    /// For each query, a script with only what is on the stack there, and one `check-sat`.
    pub fn queries(&self) -> Vec<Script> {
        (0..).map_while(|index| self.query(index)).collect()
    }

    pub fn last_query(&self) -> Option<Script> {
        self.query(self.query_count().checked_sub(1)?)
    }

    /// One of the [`Script::queries`], counted from 0.
    pub fn query(&self, index: usize) -> Option<Script> {
        let (mut stack, mut frames, mut earlier) = (Vec::new(), Vec::new(), 0);
        for command in &self.0 {
            let (head, arguments) = command.split();
            let levels = || arguments.first().and_then(|n| n.atom()?.parse().ok()).unwrap_or(1u8);
            match head {
                "push" => frames.extend((0..levels()).map(|_| stack.len())),
                "pop" => (0..levels()).for_each(|_| stack.truncate(frames.pop().unwrap_or(0))),
                "assert" | "set-logic" => stack.push(command),
                _ if is_declaration(command) => stack.push(command),
                _ if is_query(command) && earlier < index => earlier += 1,
                _ if is_query(command) => {
                    let mut query: Vec<_> = stack.into_iter().cloned().collect();
                    if let ("check-sat-assuming", [assumptions]) = (head, arguments) {
                        query.extend(assumptions.items().iter().map(|a| list!["assert", a]));
                    }
                    query.push(list!["check-sat"]);
                    return Some(Script(query));
                }
                _ => {}
            }
        }
        None
    }

    /// With a command after each of the chosen queries.
    pub fn following_queries(&self, command: &Sexp, is_chosen: impl Fn(usize) -> bool) -> Script {
        let (mut commands, mut places) = (Vec::new(), 0..);
        for own in &self.0 {
            commands.push(own.clone());
            if is_query(own) && places.next().is_some_and(&is_chosen) {
                commands.push(command.clone());
            }
        }
        Script(commands)
    }

    pub fn assertions(&self) -> impl Iterator<Item = &Sexp> {
        self.0.iter().filter(|command| command.head() == "assert").flat_map(Sexp::arguments)
    }

    /// The conjunction of all assertions.
    pub fn formula(&self) -> Sexp {
        Sexp::conjunction(self.assertions().cloned().collect())
    }

    /// The same declarations, with one query about another formula, in the widest logic.
    pub fn about(&self, formula: Sexp) -> Script {
        let mut commands = vec![list!["set-logic", self.widest_logic()]];
        commands.extend(self.0.iter().filter(|command| is_declaration(command)).cloned());
        commands.extend([list!["assert", formula], list!["check-sat"]]);
        Script(commands)
    }

    /// `ALL`, unless the logic makes numerals real.
    pub fn widest_logic(&self) -> &str {
        let real = |name: &&str| ["LRA", "NRA", "RDL"].iter().any(|end| name.ends_with(end));
        self.logic().filter(real).unwrap_or("ALL")
    }

    pub fn logic(&self) -> Option<&str> {
        self.0.iter().find(|command| command.head() == "set-logic")?.arguments().first()?.atom()
    }

    pub fn without_unused_declarations(&self) -> Script {
        let (mut used, mut kept) = (FxHashSet::default(), Vec::new());
        for command in self.0.iter().rev() {
            if !is_declaration(command)
                || declared_names(command).iter().any(|name| used.contains(name))
            {
                used.extend(command.atoms());
                kept.push(command.clone());
            }
        }
        kept.reverse();
        Script(kept)
    }

    /// This script with the expression at a path, which starts with a command's index, replaced.
    pub fn with(&self, path: &[usize], replacement: Sexp) -> Script {
        let mut edited = self.clone();
        *edited.0[path[0]].at_mut(&path[1..]) = replacement;
        edited
    }

    pub fn at(&self, path: &[usize]) -> &Sexp {
        self.0[path[0]].at(&path[1..])
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|command| writeln!(f, "{command}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_sees_its_stack_and_its_assumptions() {
        let text = "(assert a) (push 2) (assert b) (check-sat-assuming (c)) (pop 1) (check-sat)";
        let queries = Script::parse(text).unwrap().queries();
        let formulas: Vec<_> = queries.iter().map(|query| query.formula().to_string()).collect();
        assert_eq!(formulas, ["(and a b c)", "a"]);
    }
}

//! The ways of asking a solver about a script. Most bugs are away from the default.

use crate::dice::Dice;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::process::Reply;
use crate::solver::Family;
use serde::{Deserialize, Serialize};
use std::fmt::Write;

pub(crate) const GET_QE: &str = "get-qe";

/// The tactic that z3 runs on everything, so that a fault in it is no fault of an eliminator.
pub(crate) const SIMPLIFY: &str = "simplify";

/// Tactics of z3 that keep a formula equivalent, so that their result can be checked. `qe_rec` is
/// not one: it removes the free constants too.
const Z3_ELIMINATORS: &[&str] = &["qe", "qe2", "qe2", "qe-light"];

/// What the fuzzer sets so that a solver takes a script at all, or prints a model.
const ROUTINE: &[&str] = &[":incremental", ":strings-exp", ":produce-models"];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Question {
    Plain,
    /// `check-sat-using` this tactic of z3.
    Tactic(String),
    /// `check-sat` under this keyword and value of `set-option`.
    Setting(String),
    /// Several of those at once, the tactics in their order.
    All(Vec<Question>),
}

impl Question {
    pub fn all(mut parts: Vec<Question>) -> Question {
        match parts.len() {
            0 => Question::Plain,
            1 => parts.remove(0),
            _ => Question::All(parts),
        }
    }

    fn parts(&self) -> &[Question] {
        match self {
            Question::Plain => &[],
            Question::All(parts) => parts,
            one => std::slice::from_ref(one),
        }
    }

    /// The plain question, and those with one part less.
    pub fn simpler(&self) -> Vec<Question> {
        let parts = self.parts();
        let without = |at| Question::all([&parts[..at], &parts[at + 1..]].concat());
        let plain = (parts.len() > 1).then_some(Question::Plain);
        plain.into_iter().chain((0..parts.len()).map(without)).collect()
    }

    /// What is special about the question, in the solver's own words.
    pub fn name(&self) -> Option<String> {
        match self {
            Question::Plain => None,
            Question::Tactic(name) | Question::Setting(name) => Some(name.clone()),
            Question::All(parts) => {
                Some(Vec::from_iter(parts.iter().flat_map(Question::name)).join(", "))
            }
        }
    }

    /// The text to give a solver. What the script already sets is not set again.
    pub fn pose(&self, script: &Script, family: Family) -> String {
        let mut settings = if family == Family::Cvc { needed_by_cvc(script) } else { Vec::new() };
        let mut tactics = Vec::new();
        for part in self.parts() {
            match part {
                Question::Setting(setting) => settings.push(setting),
                other => tactics.extend(other.name().map(Sexp::from)),
            }
        }
        let settings =
            settings.iter().map(|s| Sexp::apply("set-option", s.split(' ').map(Sexp::from)));
        let mut text: String = settings
            .filter(|setting| !script.0.contains(setting))
            .map(|s| format!("{s}\n"))
            .collect();
        let query = match tactics.is_empty() {
            true => list!["check-sat"],
            false => list![
                "check-sat-using",
                Sexp::apply("then", [tactics, vec!["smt".into()]].concat())
            ],
        };
        for command in &script.0 {
            let _ =
                writeln!(text, "{}", if command.head() == "check-sat" { &query } else { command });
        }
        text
    }

    /// The text that also asks for a model after each of the chosen queries.
    pub fn pose_for_models(
        &self,
        script: &Script,
        family: Family,
        is_chosen: impl Fn(usize) -> bool,
    ) -> String {
        let script = without_routine(script);
        if !(0..script.query_count()).any(&is_chosen) {
            return self.pose(&script, family);
        }
        let script = script.following_queries(&list!["get-model"], is_chosen);
        format!("(set-option :produce-models true)\n{}", self.pose(&script, family))
    }

    pub fn pose_for_model(&self, query: &Script, family: Family) -> String {
        self.pose_for_models(query, family, |_| true)
    }
}

fn needed_by_cvc(script: &Script) -> Vec<&'static str> {
    let needs = [
        (":incremental true", script.is_incremental()),
        (
            ":strings-exp true",
            script.atoms().any(|a| a.starts_with("str.") || a.starts_with("seq.")),
        ),
    ];
    needs.into_iter().filter_map(|(setting, is_needed)| is_needed.then_some(setting)).collect()
}

/// A script without the requests for models and the routine settings that a question adds.
pub(crate) fn without_routine(script: &Script) -> Script {
    let is_routine = |command: &Sexp| match command.split() {
        ("set-option", [Sexp::Atom(key), _]) => ROUTINE.contains(&key.as_str()),
        (head, _) => head == "get-model",
    };
    Script(script.0.iter().filter(|command| !is_routine(command)).cloned().collect())
}

/// A way to have a solver print an equivalent formula: `get-qe`, or a tactic to apply.
pub(crate) fn random_eliminator(family: Family, dice: &mut Dice) -> Option<String> {
    match family {
        Family::Z3 => Some(dice.pick(Z3_ELIMINATORS).into()),
        Family::Cvc => Some(GET_QE.into()),
        Family::Yices | Family::Other => None,
    }
}

/// The text that asks a solver to eliminate the quantifiers of a single query.
pub(crate) fn pose_elimination(query: &Script, eliminator: &str) -> Option<String> {
    let mut commands = query.0.clone();
    commands.pop();
    if eliminator == GET_QE {
        // It is promised for arithmetic only, and takes a formula that starts with a quantifier.
        let beyond =
            ["declare-sort", "declare-datatype", "declare-datatypes", "Array", "define-fun-rec"];
        let is_function =
            |c: &Sexp| c.head() == "declare-fun" && c.items().get(2) != Some(&list![]);
        if query.mentions(&beyond) || commands.iter().any(is_function) {
            return None;
        }
        commands.retain(|command| command.head() != "assert");
        let formula = query.formula();
        commands.push(match formula.head() {
            "exists" | "forall" => list![GET_QE, formula],
            _ => list![GET_QE, list!["exists", Sexp::constant("((unused Bool))"), formula]],
        });
    } else {
        commands.push(list!["apply", eliminator]);
    }
    Some(Script(commands).to_string())
}

/// The formula in the reply to [`pose_elimination`], unless the solver calls it inexact.
pub(crate) fn eliminated(reply: &Reply) -> Option<Sexp> {
    let [result] = &reply.expressions()[..] else { return None };
    let ("goals", goals) = result.split() else { return Some(result.clone()) };
    let [goal] = goals else { return None };
    let end = goal.arguments().iter().position(|item| item.atom() == Some(":precision"))?;
    let (formulas, attributes) = goal.arguments().split_at(end);
    (attributes.get(1)?.atom() == Some("precise")).then(|| Sexp::conjunction(formulas.to_vec()))
}

//! Small problems whose answer turns on how each of their tokens is read.
//!
//! Most random formulas keep their answer when one term is misread. Here the symbols are pinned
//! down and a few narrow facts are either asserted or denied, so a misreading flips the answer.

use super::Generator;
use crate::dice::Dice;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Signature;
use crate::theory::Theory;
use std::sync::LazyLock;

static PROBES: LazyLock<Vec<Sexp>> =
    LazyLock::new(|| Sexp::parse(include_str!("probes.smt2")).expect("the probes are balanced"));

const THEORIES: &[Theory] =
    &[Theory::Arithmetic, Theory::Nonlinear, Theory::Functions, Theory::Arrays, Theory::Datatypes];

/// What may come first, so that there is a scope for a definition to outlive.
const OPENINGS: &[&str] = &[
    "LOGIC (push 1) (pop 1)",
    "LOGIC (reset-assertions)",
    "LOGIC (reset) LOGIC",
    "(set-option :global-declarations true) LOGIC (push 1) (pop 1)",
    "(set-option :global-declarations true) LOGIC (reset-assertions)",
];

pub(crate) fn problem(dice: &mut Dice) -> Script {
    if dice.percent(10) {
        let mut generator = Generator::about(dice.pick(THEORIES), dice);
        generator.facts();
        return Script(generator.commands);
    }
    let [logic, setting, facts] = PROBES[dice.below(PROBES.len())].items() else {
        unreachable!("a probe has three parts")
    };
    let mut facts: Vec<_> = (0..dice.between(1, 2)).map(|_| dice.pick(facts.items())).collect();
    let is_quantified = dice.percent(20);
    if is_quantified {
        let signature = Signature::of(&Script(setting.items().to_vec()));
        facts = facts.into_iter().map(|fact| behind_quantifier(fact, &signature, dice)).collect();
    }
    if dice.percent(50) {
        facts = vec![list!["not", Sexp::conjunction(facts)]];
    }
    let logic = if is_quantified || dice.percent(55) { "ALL".into() } else { logic.clone() };
    let opening = if dice.percent(25) { dice.pick(OPENINGS) } else { "LOGIC" };
    let opening = opening.replace("LOGIC", &list!["set-logic", logic].to_string());
    let mut commands = Sexp::parse(&opening).expect("an opening is balanced");
    commands.extend_from_slice(setting.items());
    commands.extend(facts.into_iter().map(|fact| list!["assert", fact]));
    commands.push(list!["check-sat"]);
    Script(commands)
}

/// The same fact with a quantifier that quell removes, so that it prints the fact in its own words.
fn behind_quantifier(fact: Sexp, signature: &Signature, dice: &mut Dice) -> Sexp {
    let constants = signature.declared().filter(|(_, function)| function.parameters.is_empty());
    let Some((name, constant)) = dice.any(constants) else { return fact };
    let (name, variable) = (Sexp::from(name.as_str()), Sexp::from("bound"));
    let body = list!["and", list!["=", &variable, &name], fact.replace(&name, &variable)];
    list!["exists", list![list![variable, &constant.result]], body]
}

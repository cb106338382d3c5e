//! Says the same thing in other words, so that a solver can be compared with itself.
//!
//! A rewording is a set of rules, each applied everywhere. Choosing rules and not places keeps it
//! the same while the script shrinks.

use super::script::Script;
use super::sexp::{Sexp, list};
use super::value::Value;

/// The rules, by the operator that each one spells out, or by what it does to the assertions.
pub(crate) const RULES: &[&str] = &[
    "<",
    "<=",
    ">",
    ">=",
    "=",
    "distinct",
    "=>",
    "xor",
    "and",
    "or",
    "not",
    "ite",
    "forall",
    "exists",
    "+",
    "-",
    "*",
    "/",
    "abs",
    "div",
    "mod",
    "is_int",
    "select",
    "store",
    "reverse",
    "join",
    "push",
    "logic",
    "bvsub",
    "bvult",
    "bvule",
    "bvnot",
    "str.prefixof",
    "str.suffixof",
    "str.contains",
    "str.at",
    "str.<=",
    "str.in_re",
    "re.+",
    "re.opt",
    "re.diff",
    "fp.sub",
    "fp.leq",
];

pub(crate) fn reword(script: &Script, rules: &[String]) -> Script {
    let has = |rule: &str| rules.iter().any(|chosen| chosen == rule);
    let may_push = has("push") && !script.mentions(&["pop"]);
    let is_assertion = |command: &Sexp| command.head() == "assert";
    let mut commands = Vec::new();
    for run in script.0.chunk_by(|a, b| is_assertion(a) && is_assertion(b)) {
        if !is_assertion(&run[0]) {
            commands.extend_from_slice(run);
            continue;
        }
        let mut formulas: Vec<_> =
            run.iter().flat_map(Sexp::arguments).map(|formula| term(formula, &has)).collect();
        if has("reverse") {
            formulas.reverse();
        }
        if has("join") {
            formulas = vec![Sexp::conjunction(formulas)];
        }
        for formula in formulas {
            commands.extend(may_push.then(|| list!["push", "1"]));
            commands.push(list!["assert", formula]);
        }
    }
    // The new operators may lie outside the old logic.
    let reworded = Script(commands);
    match has("logic") && script.logic() != Some("HORN") {
        true => reworded.in_logic(script.widest_logic()),
        false if script.logic() == Some("ALL") => reworded,
        false => reworded.tightened(),
    }
}

fn term(original: &Sexp, has: &impl Fn(&str) -> bool) -> Sexp {
    let rebuilt: Sexp = match original.split() {
        (head, _) if head == "_" || original.atom().is_some() => return original.clone(),
        ("!", [body, attributes @ ..]) => {
            return Sexp::apply("!", [term(body, has)].into_iter().chain(attributes.to_vec()));
        }
        _ => original.items().iter().map(|item| term(item, has)).collect(),
    };
    // Rules that repeat an operand would otherwise double the size at every level.
    let applies = has(rebuilt.head()) && rebuilt.tokens() < 300;
    applies.then(|| spell_out(&rebuilt)).flatten().unwrap_or(rebuilt)
}

fn spell_out(term: &Sexp) -> Option<Sexp> {
    let not = |formula: &Sexp| list!["not", formula];
    let is_positive = |k: &Sexp| k.atom().and_then(Value::number).is_some_and(|k| !k.is_zero());
    Some(match term.split() {
        ("<", [a, b]) => not(&list![">=", a, b]),
        ("<=", [a, b]) => list!["or", list!["<", a, b], list!["=", a, b]],
        (">", [a, b]) => list!["<", b, a],
        (">=", [a, b]) => not(&list![">", b, a]),
        ("=", [a, b]) => not(&list!["distinct", b, a]),
        (order @ ("<" | "<=" | ">" | ">=" | "="), chain) => {
            Sexp::conjunction(chain.windows(2).map(|p| list![order, &p[0], &p[1]]).collect())
        }
        ("distinct", all) => {
            let pairs = (0..all.len()).flat_map(|j| (0..j).map(move |i| (&all[i], &all[j])));
            Sexp::conjunction(pairs.map(|(a, b)| not(&list!["=", a, b])).collect())
        }
        ("=>", [premises @ .., last]) => {
            Sexp::apply("or", premises.iter().map(not).chain([last.clone()]))
        }
        ("xor", [a, b]) => not(&list!["=", a, b]),
        ("and", parts) => not(&Sexp::apply("or", parts.iter().rev().map(not))),
        ("or", parts) => not(&Sexp::apply("and", parts.iter().rev().map(not))),
        ("not", [a]) => list!["=>", a, "false"],
        ("ite", [condition, a, b]) => list!["ite", not(condition), b, a],
        ("forall" | "exists", [_, body]) if body.head() == "!" => return None,
        ("forall", [variables, body]) => not(&list!["exists", variables, not(body)]),
        ("exists", [variables, body]) => not(&list!["forall", variables, not(body)]),
        ("+", [a, rest @ ..]) if !rest.is_empty() => {
            Sexp::apply("-", [a.clone()].into_iter().chain(rest.iter().map(|b| list!["-", b])))
        }
        ("-", [a, rest @ ..]) if !rest.is_empty() => {
            Sexp::apply("+", rest.iter().map(|b| list!["-", b]).chain([a.clone()]))
        }
        ("*", [k, a]) if k.atom() == Some("2") => list!["+", a, a],
        ("*", [a, b]) => list!["*", b, a],
        ("/", [a, k]) if is_positive(k) => list!["*", list!["/", "1.0", k], a],
        ("abs", [a]) => list!["ite", list!["<", a, list!["-", a]], list!["-", a], a],
        ("div", [a, k]) if is_positive(k) => {
            list!["to_int", list!["/", list!["to_real", a], list!["to_real", k]]]
        }
        ("mod", [a, k]) if is_positive(k) => list!["-", a, list!["*", k, list!["div", a, k]]],
        ("is_int", [a]) => list!["=", a, list!["to_real", list!["to_int", a]]],
        ("select", [array, j]) => match array.split() {
            ("store", [a, i, v]) => list!["ite", list!["=", i, j], v, list!["select", a, j]],
            _ => return None,
        },
        ("store", [a, i, v]) => list!["store", list!["store", a, i, list!["select", a, i]], i, v],
        ("bvsub", [a, b]) => list!["bvadd", a, list!["bvneg", b]],
        ("bvult", [a, b]) => not(&list!["bvuge", a, b]),
        ("bvule", [a, b]) => list!["or", list!["bvugt", b, a], list!["=", a, b]],
        ("bvnot", [a]) => list!["bvnand", a, a],
        ("str.prefixof", [a, b]) => list!["=", a, list!["str.substr", b, "0", list!["str.len", a]]],
        ("str.suffixof", [a, b]) => {
            list!["str.in_re", b, list!["re.++", "re.all", list!["str.to_re", a]]]
        }
        ("str.contains", [a, b]) => list!["<=", "0", list!["str.indexof", a, b, "0"]],
        ("str.at", [a, at]) => list!["str.substr", a, at, "1"],
        ("str.<=", [a, b]) => not(&list!["str.<", b, a]),
        ("str.in_re", [a, r]) => not(&list!["str.in_re", a, list!["re.comp", r]]),
        ("re.+", [r]) => list!["re.++", list!["re.*", r], r],
        ("re.opt", [r]) => list!["re.union", r, list!["str.to_re", "\"\""]],
        ("re.diff", [r, s]) => list!["re.inter", r, list!["re.comp", s]],
        ("fp.sub", [mode, a, b]) => list!["fp.add", mode, a, list!["fp.neg", b]],
        ("fp.leq", [a, b]) => list!["or", list!["fp.gt", b, a], list!["fp.eq", a, b]],
        _ => return None,
    })
}

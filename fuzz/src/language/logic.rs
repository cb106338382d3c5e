//! The tightest logic of SMT-LIB that a script is in. Solvers choose their methods by it, and some
//! refuse `ALL`.

use super::script::Script;
use super::sexp::{Sexp, list};
use super::theories::operators::theory_of;
use super::value::Value;
use crate::theory::Theory;
use std::collections::BTreeSet;

/// What logics differ in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Trait {
    Quantifiers,
    Arrays,
    Functions,
    Datatypes,
    BitVectors,
    Floats,
    Strings,
    Integers,
    Reals,
    Nonlinear,
    /// Something that only `ALL` has.
    Extension,
}

const LOGICS: &str = "QF_UF QF_BV QF_LIA QF_LRA QF_S QF_FP QF_DT QF_AX QF_NIA QF_NRA QF_LIRA \
    QF_SLIA QF_BVFP QF_FPLRA QF_ABV QF_UFBV QF_UFLIA QF_UFLRA QF_UFDT QF_ALIA QF_NIRA QF_SNIA \
    QF_UFNIA QF_UFNRA QF_AUFBV QF_AUFLIA QF_AUFNIA QF_AUFLIRA \
    UF BV LIA LRA FP NIA NRA UFBV UFLIA UFLRA UFDT ALIA UFNIA UFNRA AUFBV AUFLIA AUFLIRA AUFNIRA";

/// Words that no logic but `ALL` is sure to have.
const EXTENSIONS: &[&str] = &[
    "const",
    "lambda",
    "map",
    "as-array",
    "rem",
    "iff",
    "implies",
    "~",
    "^",
    "divisible",
    "define-fun-rec",
    "define-funs-rec",
    "bv2nat",
    "ubv_to_int",
    "sbv_to_int",
    "int2bv",
    "int_to_bv",
];

fn admits(logic: &str, wanted: Trait) -> bool {
    let name = logic.trim_start_matches("QF_");
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    match wanted {
        Trait::Quantifiers => name == logic,
        Trait::Arrays => name.starts_with('A'),
        Trait::Functions => has(&["UF"]),
        Trait::Datatypes => has(&["DT"]),
        Trait::BitVectors => has(&["BV"]),
        Trait::Floats => has(&["FP"]),
        Trait::Strings => name.starts_with('S'),
        Trait::Integers => has(&["IA", "IRA"]),
        Trait::Reals => has(&["RA"]),
        Trait::Nonlinear => has(&["N"]),
        Trait::Extension => false,
    }
}

fn is_number(term: &Sexp) -> bool {
    match term.split() {
        ("-", [inner]) => is_number(inner),
        ("/", [top, bottom]) => is_number(top) && is_divisor(bottom),
        _ => term.atom().and_then(Value::number).is_some(),
    }
}

fn is_divisor(term: &Sexp) -> bool {
    is_number(term) && term.atoms().filter_map(Value::number).all(|number| !number.is_zero())
}

pub(crate) fn traits(script: &Script) -> BTreeSet<Trait> {
    let numerals = if script.widest_logic() == "ALL" { Trait::Integers } else { Trait::Reals };
    let mut all = BTreeSet::new();
    for command in &script.0 {
        match command.split() {
            ("set-logic" | "set-option" | "push" | "pop" | "check-sat-using", _) => {}
            ("declare-sort", _) => all.extend([Trait::Functions]),
            (head, arguments) => {
                let takes_arguments = arguments.get(1).is_some_and(|p| !p.items().is_empty());
                all.extend((head == "declare-fun" && takes_arguments).then_some(Trait::Functions));
                collect(command, numerals, &mut all);
            }
        }
    }
    all
}

fn collect(term: &Sexp, numerals: Trait, all: &mut BTreeSet<Trait>) {
    let parts = match term.split() {
        _ if let Some(token) = term.atom() => return all.extend(of_token(token, numerals)),
        ("_", [name, ..]) => std::slice::from_ref(name),
        ("!", [inner, ..]) => std::slice::from_ref(inner),
        ("fp", fields) if fields.iter().all(|field| field.to_string().starts_with('#')) => {
            &term.items()[..1]
        }
        ("declare-datatypes", [_, bodies]) => {
            all.insert(Trait::Datatypes);
            bodies.items()
        }
        (head, arguments) => {
            let is_nonlinear = match head {
                "*" => arguments.iter().filter(|factor| !is_number(factor)).count() > 1,
                "/" | "div" | "mod" => !arguments.iter().skip(1).all(is_divisor),
                _ => false,
            };
            all.extend(is_nonlinear.then_some(Trait::Nonlinear));
            all.extend((head == "Array" && arguments.len() > 2).then_some(Trait::Extension));
            term.items()
        }
    };
    parts.iter().for_each(|part| collect(part, numerals, all));
}

fn of_token(token: &str, numerals: Trait) -> impl Iterator<Item = Trait> {
    use Trait::*;
    let traits: &[Trait] = match token {
        _ if token == "Seq" || token.starts_with("seq.") => &[Extension, Strings],
        _ if EXTENSIONS.contains(&token) => &[Extension],
        "forall" | "exists" => &[Quantifiers],
        "Array" => &[Arrays],
        "declare-datatype" => &[Datatypes],
        "Int" | "div" | "mod" => &[Integers],
        "Real" | "/" => &[Reals],
        "to_real" | "to_int" | "is_int" => &[Integers, Reals],
        "fp.to_real" => &[Floats, Reals],
        "fp.to_ubv" | "fp.to_sbv" => &[Floats, BitVectors],
        "str.len" | "str.to_int" | "str.to_code" | "str.indexof" => &[Strings, Integers],
        "String" | "RegLan" | "char" => &[Strings],
        "BitVec" => &[BitVectors],
        "RoundingMode" | "+zero" | "-zero" | "+oo" | "-oo" | "NaN" => &[Floats],
        _ if token.starts_with("Float") => &[Floats],
        _ if token.starts_with('"') => &[Strings],
        _ if token.starts_with('#') || token.starts_with("bv") => &[BitVectors],
        _ if token.starts_with(|c: char| c.is_ascii_digit()) => {
            if token.contains('.') || numerals == Reals { &[Reals] } else { &[Integers] }
        }
        _ => match theory_of(token) {
            Some(Theory::BitVectors) => &[BitVectors],
            Some(Theory::Floats) => &[Floats],
            Some(_) => &[Strings],
            None if token.starts_with("set.") || token.starts_with("bag.") => &[Extension],
            None => &[],
        },
    };
    traits.iter().copied()
}

fn tightest(script: &Script) -> &str {
    let mut wanted = traits(script);
    // z3 reads `abs` on reals only where there are integers too.
    if script.mentions(&["abs"]) {
        wanted.insert(Trait::Integers);
    }
    let widest = script.widest_logic();
    let fits = |logic: &&str| {
        wanted.iter().all(|&wanted| admits(logic, wanted))
            && (widest == "ALL" || !admits(logic, Trait::Integers))
    };
    LOGICS.split_whitespace().find(fits).unwrap_or(widest)
}

impl Script {
    /// With the tightest logic in the place of its own. `HORN` says more than a syntax, and stays.
    pub fn tightened(self) -> Script {
        match self.logic() {
            None | Some("HORN") => self,
            Some(_) => {
                let logic = tightest(&self).to_owned();
                self.in_logic(&logic)
            }
        }
    }

    pub fn in_logic(mut self, logic: &str) -> Script {
        let settings = self.0.iter_mut().filter(|command| command.head() == "set-logic");
        settings.for_each(|command| *command = list!["set-logic", logic]);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_gets_the_least_logic_that_has_all_it_uses() {
        for (text, logic) in [
            ("(declare-const p Bool) (push 1) (assert p)", "QF_UF"),
            ("(declare-const x Int) (assert (< (* (- 2) x) (mod x 3)))", "QF_LIA"),
            ("(declare-const x Int) (assert (< (div x 0) 1))", "QF_NIA"),
            ("(assert (forall ((x Real)) (< (* x x) 1.0)))", "NRA"),
            ("(declare-fun f ((_ BitVec 3)) Bool) (assert (f ((_ extract 2 0) #xf)))", "QF_UFBV"),
            ("(assert (fp.isNaN (fp #b0 #b11 #b01)))", "QF_FP"),
            ("(declare-const s String) (assert (str.in_re s ((_ re.^ 2) re.all)))", "QF_S"),
            ("(declare-const s String) (assert (= (str.len s) 1))", "QF_SLIA"),
            ("(declare-const s (Seq Int))", "ALL"),
            ("(declare-const s String) (declare-const b (_ BitVec 1))", "ALL"),
        ] {
            let script = Script::parse(&format!("(set-logic ALL) {text}")).unwrap().tightened();
            assert_eq!(script.logic(), Some(logic), "{text}");
        }
    }
}

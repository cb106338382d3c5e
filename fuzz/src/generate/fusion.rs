//! Semantic fusion (Winterer, Zhang and Su, 2020): two queries are joined, and a new constant z
//! ties one constant x of the first to one y of the second. Some of their occurrences are then
//! written in terms of z, so that a solver can't take the two apart.

use crate::dice::{Dice, entropy};
use crate::language::script::{Script, is_declaration};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::Sorting;
use serde::{Deserialize, Serialize};

/// A way to fuse any query with a partner, which leaves the answer to that query.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fusion {
    /// The text of a query, which is satisfiable for a conjunction and unsatisfiable for a
    /// disjunction. Without it, the partner is the query itself.
    pub partner: Option<String>,
    /// A conjunction leaves z free, so only its `unsat` says anything of the query.
    pub is_conjunction: bool,
    pub seed: u64,
}

/// z, x and y, each in terms of the other two.
fn functions(sort: &Sort) -> &'static [&'static str] {
    match sort {
        Sort::Bool => &["((xor X Y) (xor Z Y) (xor Z X))"],
        Sort::Int => &[
            "((+ X Y) (- Z Y) (- Z X))",
            "((+ X 3 Y) (- Z 3 Y) (- Z X 3))",
            "((- (* 2 X) (* 3 Y)) (div (+ Z (* 3 Y)) 2) (div (- (* 2 X) Z) 3))",
            "((+ X (* Y Y)) (- Z (* Y Y)) Y)",
        ],
        Sort::Real => &[
            "((+ X Y) (- Z Y) (- Z X))",
            "((+ (* 2.0 X) (* 0.5 Y)) (/ (- Z (* 0.5 Y)) 2.0) (/ (- Z (* 2.0 X)) 0.5))",
            "((* X (+ 1.0 (* Y Y))) (/ Z (+ 1.0 (* Y Y))) Y)",
        ],
        Sort::Bits(_) => {
            &["((bvadd X Y) (bvsub Z Y) (bvsub Z X))", "((bvxor X Y) (bvxor Z Y) (bvxor X Z))"]
        }
        Sort::String => &[
            "((str.++ X Y) (str.substr Z 0 (str.len X)) (str.substr Z (str.len X) (str.len Y)))",
            "((str.++ X Y) (str.substr Z 0 (str.len X)) (str.replace Z X \"\"))",
            "((str.++ X \"a\" Y) (str.substr Z 0 (str.len X)) (str.replace (str.replace Z X \"\") \"a\" \"\"))",
        ],
        Sort::Sequence(_) => &[
            "((seq.++ X Y) (seq.extract Z 0 (seq.len X)) (seq.extract Z (seq.len X) (seq.len Y)))",
        ],
        _ => &[],
    }
}

impl Fusion {
    /// There is none if the two have no constants of one sort, or can't be kept apart.
    pub fn of(&self, query: &Script) -> Option<Script> {
        let bytes = entropy(self.seed, 0);
        let dice = &mut Dice::new(&bytes);
        let partner = self.partner.as_ref().map_or(Some(query.clone()), |t| Script::parse(t))?;
        let (own, other) = (Signature::of(query), Signature::of(&partner));
        let is_marked = |script: &Script| script.atoms().any(|atom| atom.contains("fused"));
        if own.is_unclear
            || other.is_unclear
            || [query, &partner].into_iter().any(is_marked)
            || query.widest_logic() != partner.widest_logic()
        {
            return None;
        }
        let rename = |name: &str| format!("|fused {}|", name.trim_matches('|'));
        let mut renaming =
            |atom: &str| other.functions.contains_key(atom).then(|| rename(atom).into());
        let partner = Script(partner.0.iter().map(|c| c.map_atoms(&mut renaming)).collect());
        let constants = |signature: &Signature| {
            let all = signature.declared().filter(|(_, function)| function.parameters.is_empty());
            all.map(|(name, function)| (name.clone(), function.result.clone())).collect::<Vec<_>>()
        };
        let (firsts, seconds) = (constants(&own), constants(&other));
        let pairs = firsts.iter().flat_map(|x| seconds.iter().map(move |y| (x, y)));
        let pairs = pairs.filter(|(x, y)| x.1 == y.1 && !functions(&x.1).is_empty());
        let ((x, sort), (y, _)) = dice.any(pairs)?;
        let names = [x.clone(), rename(y), "fused".into()];
        let terms = Sexp::constant(dice.pick(functions(sort))).map_atoms(&mut |atom| {
            ["X", "Y", "Z"]
                .iter()
                .position(|letter| *letter == atom)
                .map(|at| names[at].as_str().into())
        });
        let [joint, first, second] = terms.items() else {
            unreachable!("there are three functions")
        };
        let formulas = [(query, &names[0], first), (&partner, &names[1], second)]
            .map(|(script, name, inverse)| partly_replaced(script, name, inverse, dice).formula());
        let mut both = query.clone();
        both.0.extend(partner.0.into_iter().filter(|c| is_declaration(c) && !query.0.contains(c)));
        both.0.push(list!["declare-const", "fused", sort]);
        Some(both.about(match self.is_conjunction {
            true => Sexp::apply("and", formulas),
            false => list!["and", Sexp::apply("or", formulas), list!["=", "fused", joint]],
        }))
    }
}

/// Replaces some of the occurrences of a constant in the assertions, where no binder hides it or
/// would capture the term.
fn partly_replaced(script: &Script, name: &str, term: &Sexp, dice: &mut Dice) -> Script {
    let mut replaced = script.clone();
    for site in Sorting::of(script).sites {
        if script.0[site.path[0]].head() == "assert"
            && script.at(&site.path).atom() == Some(name)
            && site.scope.iter().all(|(bound, _)| bound != name && term.atoms().all(|a| a != bound))
            && dice.percent(50)
        {
            *replaced.0[site.path[0]].at_mut(&site.path[1..]) = term.clone();
        }
    }
    replaced
}

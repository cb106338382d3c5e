//! Makes problems by mutating and recombining real files.

use super::{Generator, Theme};
use crate::dice::Dice;
use crate::language::script::{Script, is_declaration, is_query};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::{Site, Sorting};
use std::collections::BTreeSet;
use std::path::Path;
use std::{fs, io};

/// Larger files take solvers too long, and shrink too slowly.
const MAX_BYTES: u64 = 16 * 1024;

/// Operators that can stand for each other.
const KIN: &[&[&str]] = &[
    &["and", "or", "=>", "xor"],
    &["<", "<=", ">", ">=", "=", "distinct"],
    &["+", "-"],
    &["div", "mod"],
    &["forall", "exists"],
];

/// Reads the usable `.smt2` files beneath a folder, in the order of their paths.
pub(crate) fn load(folder: &Path) -> io::Result<Vec<Script>> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::path);
    let mut seeds = Vec::new();
    for entry in entries {
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            seeds.extend(load(&path)?);
        } else if path.extension().is_some_and(|end| end == "smt2")
            && fs::metadata(&path)?.len() <= MAX_BYTES
        {
            seeds.extend(String::from_utf8(fs::read(&path)?).ok().and_then(|text| seed(&text)));
        }
    }
    Ok(seeds)
}

/// Keeps what a script asserts and asks. Its options and stated answer would not hold for a mutant.
fn seed(text: &str) -> Option<Script> {
    let script = Script::parse(text)?;
    if script.mentions(&["reset", "reset-assertions", ":global-decls", ":global-declarations"]) {
        return None;
    }
    let mut commands = vec![list!["set-logic", script.widest_logic()]];
    for command in script.0.iter().take_while(|command| command.head() != "exit") {
        match command.head() {
            "assert" | "push" | "pop" | "check-sat-assuming" => commands.push(command.clone()),
            _ if is_declaration(command) => commands.push(command.clone()),
            _ if is_query(command) => commands.push(list!["check-sat"]),
            _ => {}
        }
    }
    if !commands.iter().any(is_query) {
        commands.push(list!["check-sat"]);
    }
    Some(Script(commands)).filter(|script| script.assertions().next().is_some())
}

/// A new problem from some seeds, of which there is at least one.
pub(crate) fn problem(seeds: &[Script], dice: &mut Dice) -> Script {
    let mut script = dice.pick(seeds);
    if dice.percent(30) {
        script = fuse(&script, &dice.pick(seeds), dice).unwrap_or(script);
    }
    (0..dice.between(1, 4)).fold(script, |script, _| mutate(&script, dice))
}

/// Changes one term and keeps the script well sorted, or else returns it as it is.
pub(crate) fn mutate(script: &Script, dice: &mut Dice) -> Script {
    let sorting = Sorting::of(script);
    let mut attempts = (0..8).filter_map(|_| {
        let site = dice.any(&sorting.sites)?;
        mutate_at(script, &sorting, site, dice)
    });
    let is_sound =
        |mutant: &Script| mutant != script && Sorting::of(mutant).faults <= sorting.faults;
    attempts.find(is_sound).unwrap_or_else(|| script.clone())
}

fn mutate_at(script: &Script, sorting: &Sorting, site: &Site, dice: &mut Dice) -> Option<Script> {
    let (term, sort) = (script.at(&site.path), site.sort.as_ref()?);
    let replacement = match dice.below(7) {
        0 | 1 => {
            let kin = KIN.iter().find(|kin| kin.contains(&term.head()))?;
            Sexp::apply(dice.pick(kin), term.arguments().to_vec())
        }
        2 if *sort == Sort::Bool => list!["not", term],
        2 if sort.is_number() => list![dice.pick(&["+", "-"]), term, "1"],
        3 => {
            let alike = sorting.sites.iter().filter(|other| other.sort == site.sort);
            script.at(&dice.any(alike)?.path).clone()
        }
        4 if *sort == Sort::Bool => {
            // Binding a constant's own name puts a quantifier over whatever it occurred in.
            let constant = |name: &str| {
                let function = sorting.signature.functions.get(name)?;
                function.parameters.is_empty().then(|| list![name, &function.result])
            };
            let variable = dice.any(term.atoms().filter_map(constant))?;
            list![dice.pick(&["forall", "exists"]), list![variable], term]
        }
        _ => return Some(regrow(script, site, sort, dice)),
    };
    Some(script.with(&site.path, replacement))
}

/// Puts a new random term, over the symbols in scope, at a site.
fn regrow(script: &Script, site: &Site, sort: &Sort, dice: &mut Dice) -> Script {
    let mut generator = Generator::new(dice, Theme::Everything);
    generator.features.retain(|feature| !["z3 habits", "odd names"].contains(feature));
    generator.names = script.tokens();
    generator.signature = Signature::of(&Script(script.0[..site.path[0]].to_vec()));
    generator.scope =
        site.scope.iter().filter_map(|(n, s)| Some((n.clone(), s.clone()?))).collect();
    let results = generator.signature.declared().map(|(_, function)| &function.result);
    let sorts: BTreeSet<_> = results.chain(generator.scope.iter().map(|v| &v.1)).collect();
    generator.sorts = sorts.into_iter().chain([sort]).cloned().collect();
    generator.quantifiers = 1;
    let term = if *sort == Sort::Bool { generator.formula(1) } else { generator.term(sort, 2) };
    let mut mutant = script.with(&site.path, term);
    mutant.0.splice(site.path[0]..site.path[0], generator.commands);
    mutant
}

/// Joins one query of each script, which share the constants that they declare alike.
fn fuse(first: &Script, second: &Script, dice: &mut Dice) -> Option<Script> {
    let (mut both, second) = (dice.any(first.queries())?, dice.any(second.queries())?);
    let formulas = (both.formula(), second.formula());
    let new: Vec<_> =
        second.0.iter().filter(|c| is_declaration(c) && !both.0.contains(c)).cloned().collect();
    both.0.extend(new);
    let fused = both.about(list![dice.pick(&["and", "or", "xor", "=>"]), formulas.0, formulas.1]);
    let agree = first.widest_logic() == second.widest_logic();
    (agree && !Signature::of(&fused).is_unclear).then_some(fused)
}

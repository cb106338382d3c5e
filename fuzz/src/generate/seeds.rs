//! Makes problems by mutating and recombining real files.

use super::cutting::cut;
use super::mutations::mutate;
use super::variants::true_in;
use crate::dice::Dice;
use crate::language::model::Model;
use crate::language::script::{Script, is_declaration, is_query};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Signature;
use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;
use std::{fs, io};

/// Of a longer file, only the commands within this many bytes are used, if they assert anything.
const MAX_BYTES: u64 = 1 << 20;

/// A longer seed takes solvers too long and shrinks too slowly, so each use takes a part of it.
const MAX_TOKENS: usize = 1200;

/// A file may nest this deeply, since it is cut before anything else walks over it.
const MAX_DEPTH: usize = 50_000;

/// Reads the usable `.smt2` files beneath a folder, in the order of their paths. It needs a large
/// stack.
pub(crate) fn load(folder: &Path) -> io::Result<Vec<Script>> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::path);
    let mut seeds = Vec::new();
    for entry in entries {
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            seeds.extend(load(&path)?);
        } else if path.extension().is_some_and(|end| end == "smt2") {
            let start = read(&path, MAX_BYTES)?;
            let is_whole = entry.metadata()?.len() < MAX_BYTES;
            seeds.extend(if start.is_some() || is_whole { start } else { read(&path, u64::MAX)? });
        }
    }
    Ok(seeds)
}

fn read(path: &Path, most: u64) -> io::Result<Option<Script>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(most).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let end = text.rfind("\n(").filter(|_| bytes.len() as u64 == most).unwrap_or(text.len());
    Ok(seed(&text[..end]))
}

/// Keeps what a script asserts and asks. Its options and stated answer would not hold for a mutant.
fn seed(text: &str) -> Option<Script> {
    let script = Script(Sexp::parse_to_depth(text, MAX_DEPTH)?);
    let has_scopes = !script.mentions(&[":global-decls", ":global-declarations"]);
    let mut commands = vec![list!["set-logic", script.widest_logic()]];
    let is_end = |command: &Sexp| matches!(command.head(), "exit" | "reset" | "reset-assertions");
    for command in script.0.iter().skip_while(|c| is_end(c)).take_while(|c| !is_end(c)) {
        match command.head() {
            "push" | "pop" if !has_scopes => {}
            "assert" | "push" | "pop" | "check-sat-assuming" => commands.push(command.clone()),
            _ if is_declaration(command) => commands.push(command.clone()),
            _ if is_query(command) => commands.push(list!["check-sat"]),
            _ => {}
        }
    }
    if !commands.iter().any(is_query) {
        commands.push(list!["check-sat"]);
    }
    let script = Some(Script(commands)).filter(|script| script.assertions().next().is_some())?;
    Some(if script.tokens() > MAX_TOKENS { cut(script) } else { script })
}

/// A new problem from some seeds, of which there is at least one. If `is_planted`, it is likely
/// to be true in the first random model.
pub(super) fn problem(seeds: &[Script], is_planted: bool, dice: &mut Dice) -> Script {
    let mut script = part(dice.any(seeds).expect("there are seeds"), dice);
    if is_planted
        && let Some(query) = script.last_query()
        && let Some(planted) = true_in(&Model::random(Signature::of(&query), 0), &query, dice)
    {
        return planted;
    }
    if dice.percent(30) {
        script = dice
            .any(seeds)
            .and_then(|other| join(&script, &part(other, dice), dice))
            .unwrap_or(script);
    }
    (0..dice.between(1, 4)).fold(script, |script, _| mutate(&script, dice))
}

/// A short seed, or of a long one a query with its last assertion and some of the others.
fn part(seed: &Script, dice: &mut Dice) -> Script {
    if seed.tokens() <= MAX_TOKENS {
        return seed.clone();
    }
    let wanted = dice.below(seed.query_count());
    let Some(mut query) = seed.query(wanted) else { return seed.clone() };
    let mut others: Vec<_> =
        (0..query.0.len()).filter(|&at| query.0[at].head() == "assert").collect();
    let goal = others.pop().filter(|_| dice.percent(60));
    let drawn = (0..dice.between(1, 12)).filter_map(|_| others.get(dice.below(others.len())));
    let (mut kept, mut room) = (BTreeSet::new(), MAX_TOKENS);
    for &at in goal.iter().chain(drawn) {
        if let Some(left) = room.checked_sub(query.0[at].tokens()) {
            kept.insert(at);
            room = left;
        }
    }
    let mut places = 0..;
    query.0.retain(|command| {
        places.next().is_some_and(|at| kept.contains(&at)) || command.head() != "assert"
    });
    query.without_unused_declarations()
}

/// Joins one query of each script, which share the constants that they declare alike.
fn join(first: &Script, second: &Script, dice: &mut Dice) -> Option<Script> {
    let (mut both, second) = (dice.any(first.queries())?, dice.any(second.queries())?);
    let formulas = (both.formula(), second.formula());
    let new: Vec<_> =
        second.0.iter().filter(|c| is_declaration(c) && !both.0.contains(c)).cloned().collect();
    both.0.extend(new);
    let fused = both.about(list![dice.pick(&["and", "or", "xor", "=>"]), formulas.0, formulas.1]);
    let agree = first.widest_logic() == second.widest_logic();
    (agree && !Signature::of(&fused).is_unclear).then_some(fused)
}

//! Cuts a script into its queries, and spells each in other ways that mean the same.

use crate::commands;
use std::collections::{HashMap, HashSet};

type Command<'a> = Vec<&'a str>;

/// One query with all that is in force there.
#[derive(Clone)]
pub struct Query<'a> {
    /// Its place among the script's queries, counted from 1.
    pub number: usize,
    /// In the script's order. The query itself is the last.
    commands: Vec<Command<'a>>,
}

/// Options that would override a benchmark's limit, or hide its answers.
fn is_intrusive(option: &str) -> bool {
    let words = ["timeout", "rlimit", "tlimit", "print-success", "output-channel"];
    words.iter().any(|word| option.to_lowercase().contains(word))
}

fn head<'a>(command: &Command<'a>) -> &'a str {
    command.get(1).copied().unwrap_or_default()
}

fn bare(symbol: &str) -> &str {
    symbol.trim_matches('|')
}

/// Up to `most` of a script's queries, evenly spaced and with the last among them.
pub fn queries(script: &str, most: usize) -> Vec<Query<'_>> {
    let all = commands(script);
    let count = all.iter().filter(|command| head(command).starts_with("check-sat")).count();
    let (mut queries, mut number, mut level, mut is_global) = (Vec::new(), 0, 0_usize, false);
    // Each command in force, with the level that it belongs to.
    let mut stack: Vec<(usize, &Command)> = Vec::new();
    for command in &all {
        let argument = command.get(2).copied().unwrap_or_default();
        match head(command) {
            "push" => level += argument.parse().unwrap_or(1),
            "pop" => {
                level = level.saturating_sub(argument.parse().unwrap_or(1));
                stack.retain(|entry| entry.0 <= level);
            }
            "reset" => (stack, level, is_global) = (Vec::new(), 0, false),
            "reset-assertions" => {
                let stays = |name: &str| name.starts_with("set-") || is_global && name != "assert";
                stack.retain(|entry| stays(head(entry.1)));
                level = 0;
            }
            "set-option" if argument.starts_with(":global-decl") => {
                is_global = command.get(3) == Some(&"true");
            }
            "set-option" | "set-logic" if !is_intrusive(argument) => stack.push((0, command)),
            "assert" => stack.push((level, command)),
            name if name.starts_with("declare-") || name.starts_with("define-") => {
                stack.push((if is_global { 0 } else { level }, command));
            }
            name if name.starts_with("check-sat") => {
                number += 1;
                if number * most / count > (number - 1) * most / count {
                    let in_force = stack.iter().map(|entry| entry.1).chain([command]);
                    queries.push(Query { number, commands: in_force.cloned().collect() });
                }
            }
            _ => {}
        }
    }
    queries
}

/// The function, macro or sort that a command brings in, or the names that it gives to terms.
fn introduced<'a>(command: &Command<'a>) -> Vec<&'a str> {
    let is_declaration = ["declare-", "define-"].iter().any(|s| head(command).starts_with(s));
    let own = command.get(2).filter(|&&name| is_declaration && name != "(");
    let named = command.windows(2).filter(|pair| pair[0] == ":named").map(|pair| &pair[1]);
    own.into_iter().chain(named).map(|name| bare(name)).collect()
}

impl Query<'_> {
    pub fn text(&self) -> String {
        self.commands.iter().map(|command| spell(command, &HashMap::new())).collect()
    }

    /// With the assertions shuffled, and other names for what the script declares outside datatypes.
    pub fn variant(&self, seed: u64) -> String {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut names: Vec<&str> = self.commands.iter().flat_map(introduced).collect();
        random.shuffle(&mut names);
        let fresh = (0..).map(|index| format!("s{}_{index}", random.u32(..)));
        let renaming: HashMap<&str, String> = names.into_iter().zip(fresh).collect();
        // An assertion whose name is used later must stay before that use.
        let (mut seen, mut repeated) = (HashSet::new(), HashSet::new());
        for symbol in self.commands.iter().flatten().map(|token| bare(token)) {
            repeated.extend((!seen.insert(symbol)).then_some(symbol));
        }
        let (query, before) = self.commands.split_last().expect("it holds its query");
        let (mut free, fixed): (Vec<_>, Vec<_>) = before.iter().partition(|command| {
            head(command) == "assert" && introduced(command).iter().all(|n| !repeated.contains(n))
        });
        random.shuffle(&mut free);
        fixed.into_iter().chain(free).chain([query]).map(|c| spell(c, &renaming)).collect()
    }
}

fn spell(command: &Command, renaming: &HashMap<&str, String>) -> String {
    let (mut text, mut end) = (String::new(), None);
    for &token in command {
        // The halves of a string with a doubled quote must stay together.
        let range = token.as_bytes().as_ptr_range();
        text.extend((end.replace(range.end) != Some(range.start)).then_some(' '));
        match renaming.get(bare(token)).filter(|_| !head(command).starts_with("set-")) {
            Some(name) => text += &format!(" {name} "),
            None => text += token,
        }
    }
    text + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variant_is_spelled_otherwise_and_has_the_answer_of_its_query() {
        let script =
            "(set-option :rlimit 1) (declare-const |x| Int) (assert (! (> x 0) :named big))
            (push 2) (define-fun low () Bool (not big)) (assert low) (check-sat) (pop 2)
            (declare-const low Int) (assert (< low 3)) (assert (< x low)) (check-sat)
            (check-sat-assuming ((> x 1)))";
        let answer = |text: String| quell::solve(text, &Default::default()).unwrap().satisfiable;
        for (query, expected) in queries(script, 9).iter().zip([false, true, false]) {
            let variants: HashSet<String> = (0..4).map(|seed| query.variant(seed)).collect();
            assert!(variants.len() == 4 && variants.iter().all(|text| !text.contains("big")));
            for text in variants.into_iter().chain([query.text()]) {
                assert_eq!(answer(text), Some(expected));
            }
        }
        let numbers = |most| queries(script, most).iter().map(|q| q.number).collect::<Vec<_>>();
        assert_eq!([numbers(1), numbers(2), numbers(9)], [vec![3], vec![2, 3], vec![1, 2, 3]]);
    }
}

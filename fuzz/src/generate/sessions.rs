//! The queries of a script, and the scopes around them.

use super::{Generator, Theme};
use crate::dice::Dice;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Sort;

impl Generator<'_, '_> {
    /// Assertions, and then one query or a session of them.
    pub(super) fn assertions_and_queries(&mut self) {
        let most_quantifiers = self.dice.pick(&[1, 1, 1, 2, 2, 3, 4, 0]);
        let is_session = self.dice.percent(if self.theme == Theme::Axioms { 30 } else { 14 });
        match self.theme {
            Theme::Axioms => (0..self.dice.between(1, 4)).for_each(|_| self.state_axiom()),
            // A prelude that is unsatisfiable would leave the queries nothing to differ in.
            _ if is_session && self.dice.percent(60) => self.assertion(0),
            _ => self.assertions(most_quantifiers),
        }
        if is_session {
            self.session(most_quantifiers.min(1));
        } else {
            if self.theme == Theme::Axioms {
                self.deny_goal();
            }
            self.query();
        }
    }

    fn session(&mut self, quantifiers: usize) {
        if self.dice.percent(50) {
            self.features.push("named");
        }
        (0..self.dice.below(3)).for_each(|_| drop(self.constant(&Sort::Bool)));
        let mut frames = Vec::new();
        for _ in 0..self.dice.between(2, 6) {
            if self.dice.percent(70) {
                let levels = self.dice.pick(&[1, 1, 1, 1, 2]);
                let frame = (self.signature.clone(), self.axioms.len(), self.names);
                frames.extend(vec![frame; levels]);
                self.commands.push(list!["push", levels.to_string()]);
            }
            (0..self.dice.pick(&[1, 1, 2, 3, 0])).for_each(|_| self.add_to_scope(quantifiers));
            (0..self.dice.pick(&[1, 1, 1, 1, 2])).for_each(|_| self.query());
            let levels = self.dice.pick(&[1, 1, 1, 2, 0]).min(frames.len());
            // Names count on from where they were, so that they come back with other meanings.
            if let Some((signature, axioms, names)) = frames.drain(frames.len() - levels..).next() {
                (self.signature, self.names) = (signature, names);
                self.axioms.truncate(axioms);
                self.commands.push(list!["pop", levels.to_string()]);
            }
        }
    }

    fn add_to_scope(&mut self, quantifiers: usize) {
        if self.dice.percent(30) {
            let sort = self.dice.pick(&self.sorts);
            self.constant(&sort);
        }
        let flag = self.dice.any(self.signature.constants(&Sort::Bool));
        match (self.dice.below(8), flag) {
            (0, _) if self.theme == Theme::Axioms => self.state_axiom(),
            (1..=5, _) if self.theme == Theme::Axioms => self.deny_goal(),
            (0..=2, _) => self.assertion(quantifiers),
            (3 | 6, Some(flag)) => {
                self.quantifiers = 0;
                let formula = list!["=>", flag, self.formula(0)];
                self.assert(formula);
            }
            _ => self.assertion(0),
        }
    }

    pub(super) fn query(&mut self) {
        let flags: Vec<_> = self.signature.constants(&Sort::Bool).collect();
        if flags.is_empty() || !self.dice.percent(30) {
            return self.commands.push(list!["check-sat"]);
        }
        let assumptions: Sexp = (0..self.dice.between(1, 3))
            .map(|_| match (self.dice.pick(&flags), self.dice.percent(35)) {
                (flag, true) => list!["not", flag],
                (flag, false) => flag,
            })
            .collect();
        self.commands.push(list!["check-sat-assuming", assumptions]);
    }
}

/// A long session over the assertions of a script's last query. The first of them always holds.
/// The others come and go, named or behind assumptions, and now and then denied.
pub(super) fn deepen(script: &Script, dice: &mut Dice) -> Script {
    let Some(query) = script.last_query().filter(|query| !query.mentions(&[":named"])) else {
        return script.clone();
    };
    let pool: Vec<_> = query.assertions().collect();
    let Some(first) = pool.first() else { return script.clone() };
    let mut commands = query.0.clone();
    commands.retain(|command| !matches!(command.head(), "assert" | "check-sat"));
    let flags = ["flag0", "flag1"].map(Sexp::from);
    commands.extend(flags.iter().map(|flag| list!["declare-const", flag, "Bool"]));
    commands.push(list!["assert", *first]);
    let mut depth = 0;
    for step in 0..dice.between(12, 40) {
        let signed = |formula: &Sexp, dice: &mut Dice| match dice.percent(25) {
            true => list!["not", formula],
            false => formula.clone(),
        };
        let formula = signed(dice.pick(&pool), dice);
        let levels = dice.pick(&[1, 1, 1, 2, 3]);
        commands.push(match dice.below(14) {
            0 | 1 if depth >= levels => {
                depth -= levels;
                list!["pop", levels.to_string()]
            }
            choice if choice <= 3 || depth == 0 => {
                depth += levels;
                list!["push", levels.to_string()]
            }
            4 => list!["assert", formula],
            5 | 6 => list!["assert", list!["!", formula, ":named", format!("name{step}")]],
            7 | 8 => list!["assert", list!["=>", dice.pick(&flags), formula]],
            9 => list!["assert", list!["or", formula, signed(dice.pick(&pool), dice)]],
            10 | 11 => list!["check-sat"],
            _ => {
                list!["check-sat-assuming", flags.iter().map(|f| signed(f, dice)).collect::<Sexp>()]
            }
        });
    }
    commands.push(list!["check-sat"]);
    Script(commands)
}

//! What a script asks: its assertions and queries, or the one query that is cut out of it.

use super::*;
use reader::{Command::*, Line};

/// The formulas of a problem, with indexes that make citing one cheap.
#[derive(Default)]
pub struct Formulas {
    pub assertions: Vec<Term>,
    pub assumptions: Vec<Term>,
    /// The axioms of the recursive definitions.
    pub definitions: Vec<Term>,
    /// The first place of each assertion.
    pub places: TermMap<usize>,
    /// The assumptions and the definitions, which no step changes.
    pub fixed: TermSet,
    /// Whether there is no single query that sees them all.
    pub are_apart: bool,
    /// The level of each assertion, and of each definition.
    assertion_levels: Vec<i64>,
    definition_levels: Vec<i64>,
}

impl Formulas {
    pub fn assert(&mut self, formula: Term, level: i64) {
        self.places.entry(formula).or_insert(self.assertions.len());
        self.assertions.push(formula);
        self.assertion_levels.push(level);
    }

    /// A global definition goes beneath those that a `pop` can take.
    pub fn define(&mut self, axiom: Term, level: i64) {
        let place = self.definition_levels.partition_point(|&l| l <= level);
        self.definition_levels.insert(place, level);
        self.definitions.insert(place, axiom);
        self.fixed.insert(axiom);
    }

    /// Takes back those above this level.
    pub fn pop_to(&mut self, level: i64) {
        while self.assertion_levels.pop_if(|l| *l > level).is_some()
            && let Some(formula) = self.assertions.pop()
        {
            if self.places[&formula] == self.assertions.len() {
                self.places.remove(&formula);
            }
        }
        // No two definitions are the same, since each is about a function of its own.
        while self.definition_levels.pop_if(|l| *l > level).is_some()
            && let Some(axiom) = self.definitions.pop()
        {
            self.fixed.remove(&axiom);
        }
    }
}

/// The script that asks only the query with this number, counted from 1.
pub fn cut<'a>(script: &[Line<'a>], query: u32) -> Result<Vec<Line<'a>>> {
    let mut parts = script.split_inclusive(|line| matches!(line.command, Query(..)));
    let part = parts.nth(query.checked_sub(1).ok_or(BadIndex)? as usize);
    let Some(
        [
            ..,
            last @ Line {
                command: Query(assumptions, _),
                ..
            },
        ],
    ) = part
    else {
        return Err(BadIndex);
    };
    let mut lines = vec![];
    let mut floor = i64::MAX;
    for line in script
        .iter()
        .rev()
        .skip_while(|line| line.offset > last.offset)
    {
        match line.command {
            Reset => break,
            Pop | ResetAssertions => floor = floor.min(line.level),
            Push | Query(..) | PassedThrough => {}
            _ if line.level <= floor => lines.push(line.clone()),
            _ => {}
        }
    }
    lines.reverse();
    let commands = assumptions.iter().copied().map(Assert);
    let commands = commands.chain([Query(vec![], "")]);
    lines.extend(commands.map(|command| Line { command, ..*last }));
    Ok(lines)
}

pub fn formulas(script: &[Line]) -> Formulas {
    let mut formulas = Formulas::default();
    for line in script {
        match line.command {
            Assert(term) => formulas.assert(term, 0),
            Query(ref terms, _) => formulas.assumptions.extend(terms),
            Define(term) => formulas.define(term, 0),
            _ => {}
        }
    }
    formulas.fixed.extend(&formulas.assumptions);
    formulas.are_apart = !is_single(script);
    formulas
}

/// Whether there is one query, which sees every assertion and recursive definition.
pub fn is_single(script: &[Line]) -> bool {
    let mut is_asked = false;
    script.iter().all(|line| match line.command {
        Query(..) => !mem::replace(&mut is_asked, true),
        Assert(_) | Define(_) => !is_asked,
        Pop | ResetAssertions | Reset => is_asked,
        _ => true,
    })
}

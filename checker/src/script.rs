//! What a script asks: its assertions and queries, or the one query that is cut out of it.

use crate::prelude::*;
use crate::reader::{Command::*, Line};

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
    pub is_single: bool,
}

impl Formulas {
    pub fn assert(&mut self, formula: Term) {
        self.places.entry(formula).or_insert(self.assertions.len());
        self.assertions.push(formula);
    }

    pub fn pop_assertion(&mut self) {
        if let Some(formula) = self.assertions.pop()
            && self.places[&formula] == self.assertions.len()
        {
            self.places.remove(&formula);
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
    let mut lines = Vec::new();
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
    let commands = commands.chain([Query(Vec::new(), "")]);
    lines.extend(commands.map(|command| Line { command, ..*last }));
    Ok(lines)
}

pub fn formulas(script: &[Line]) -> Formulas {
    let mut formulas = Formulas::default();
    for line in script {
        match line.command {
            Assert(term) => formulas.assert(term),
            Query(ref terms, _) => formulas.assumptions.extend(terms),
            Define(term) => formulas.definitions.push(term),
            _ => {}
        }
    }
    formulas
        .fixed
        .extend(formulas.assumptions.iter().chain(&formulas.definitions));
    formulas.is_single = is_single(script);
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

//! Lets a session take back a refused command, and forget a popped scope.
//!
//! Whoever writes a script needs all its commands. A session needs only those in force, and gives
//! the terms of the others back, so nothing that holds one may stay.

use super::Reader;
use crate::{Command, CommandKind, Elaborator, Result, Scope, Sexp};
use quell_logic::term::{Term, Terms};

/// A state of a [`Reader`] between two commands.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReaderMark {
    /// How many commands it held.
    pub commands: usize,
    definitions: usize,
    variables: usize,
    functions: usize,
    sorts: usize,
    scope: ScopeMark,
}

#[derive(Clone, Copy, Debug, Default)]
struct ScopeMark {
    names: usize,
    trail: usize,
    macros: usize,
    labels: usize,
    expansions: usize,
    expanded: usize,
}

impl Reader {
    pub fn mark(&mut self) -> ReaderMark {
        let script = &mut self.script;
        ReaderMark {
            commands: script.commands.len(),
            definitions: script.definitions.len(),
            variables: script.variable_offsets.len(),
            functions: script.function_commands.len(),
            sorts: script.sort_commands.len(),
            scope: script.scope.mark(),
        }
    }

    /// After a command that failed: it does not count where variables and declarations are numbered.
    pub fn undo(&mut self, mark: ReaderMark) {
        let script = &mut self.script;
        script.definitions.truncate(mark.definitions);
        script.variable_offsets.truncate(mark.variables);
        script.function_commands.truncate(mark.functions);
        script.sort_commands.truncate(mark.sorts);
        script.scope.undo(mark.scope);
    }

    /// After a `pop` of all that came since the mark: macros may expand as much as they could then.
    pub fn refund(&mut self, mark: ReaderMark) {
        self.script.scope.refund(mark.scope);
    }

    /// The same, and the commands go too. None of them may have been a global declaration.
    pub fn forget(&mut self, mark: ReaderMark) {
        self.refund(mark);
        let script = &mut self.script;
        let is_logic = |command: &Command| matches!(command.kind, CommandKind::Logic(_));
        let logic = script.commands.drain(mark.commands..).rfind(is_logic);
        script.commands.extend(logic);
        script.definitions.truncate(mark.definitions);
        script.scope.macros.truncate(mark.scope.macros);
        script.scope.forget_names(mark.scope.names);
    }

    /// After a `reset`: only the numbering of variables and declarations goes on.
    pub fn forget_all(&mut self) {
        (self.script.commands, self.script.definitions) = (Vec::new(), Vec::new());
        let lists = self.script.scope.lists;
        (self.script.scope, self.epoch) = (Scope::default(), 0);
        self.script.scope.lists = lists;
    }

    /// Whether a declaration that is made here outlives its scope.
    pub fn declares_globally(&self) -> bool {
        self.global_declarations
    }
}

impl Scope {
    /// Reads a term that is no part of the script, and keeps no trace of it.
    pub fn term_aside(&mut self, terms: &mut Terms, sexp: Sexp) -> Result<Term> {
        let mark = self.mark();
        let term = Elaborator::new(self, terms).term(sexp);
        self.undo(mark);
        term
    }

    fn mark(&mut self) -> ScopeMark {
        ScopeMark {
            names: self.name_count(),
            trail: self.trail.len(),
            macros: self.macros.len(),
            labels: self.labels.len(),
            expansions: self.expansions.mark(),
            expanded: self.expanded,
        }
    }

    fn refund(&mut self, mark: ScopeMark) {
        self.expansions.rollback(mark.expansions);
        self.expanded = mark.expanded;
        self.labels.truncate(mark.labels);
    }

    fn undo(&mut self, mark: ScopeMark) {
        self.rewind(mark.trail);
        self.macros.truncate(mark.macros);
        self.refund(mark);
    }
}

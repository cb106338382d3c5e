//! What each name means at the current place in a script.

use super::*;

/// One meaning of a function's name.
pub struct Symbol {
    pub meaning: Meaning,
    /// The number of sort parameters in `parameters` and `result`.
    pub generics: usize,
    pub parameters: Rc<[Sort]>,
    pub result: Sort,
}

pub enum Meaning {
    /// A declared constant. This spares each use its lookup among the terms.
    Constant(Term),
    Operator(Op),
    /// The variables and the body.
    Macro(Vec<Term>, Term),
}

impl Symbol {
    pub fn is_macro(&self) -> bool {
        matches!(self.meaning, Macro(..))
    }

    pub fn has_other_sorts_than(&self, other: &Self) -> bool {
        self.parameters != other.parameters || self.result != other.result
    }
}

#[derive(Default)]
pub struct Entry {
    /// The innermost binder's or `let`'s term.
    pub local: Option<Term>,
    pub symbols: Vec<Symbol>,
    /// Those that have left the scope, and that z3 keeps.
    pub survivors: Vec<Symbol>,
    /// The number of arguments, and a sort with that many parameters.
    pub sort: Option<(usize, Sort)>,
}

#[derive(Default)]
pub struct Scope {
    /// Every name that has been declared, defined or bound since the last `reset`.
    pub entries: FxHashMap<Box<str>, Box<Entry>>,

    /// The declarations that a `pop` can take back: the level, the name, and whether it is a sort.
    trail: Vec<(i64, Box<str>, bool)>,
    /// For a sort with parameters, the instance that the script names, or none if there are two.
    pub instances: FxHashMap<Head, Option<Sort>>,
    /// The latest `set-logic`.
    pub logic: Option<String>,
    pub numerals_are_real: bool,
    /// The number of open `push`es.
    pub level: i64,
    /// Whether declarations outlive their level.
    pub global: bool,
    /// Whether they did at a `reset`, after which they still do for z3.
    pub was_global: bool,
    /// How many declarations did.
    pub globals: usize,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        Some(self.entries.get(name)?)
    }

    pub fn symbols(&self, name: &str) -> &[Symbol] {
        self.get(name).map_or(&[], |entry| &entry.symbols)
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.get(name).is_some_and(|entry| entry.local.is_some())
    }

    pub fn sort(&self, name: &str) -> Option<(usize, Sort)> {
        self.get(name)?.sort
    }

    /// The declared function that is the only meaning of this name.
    pub fn function(&self, name: &str) -> Option<u32> {
        match self.symbols(name) {
            [only] if let Operator(Apply(function)) = only.meaning => Some(function),
            _ => None,
        }
    }

    pub fn entry(&mut self, name: &str) -> &mut Entry {
        self.entries.entry(name.into()).or_default()
    }

    /// The entry to which a declaration is about to add. A `pop` takes away its last symbol.
    pub fn declare(&mut self, name: &str, is_sort: bool) -> &mut Entry {
        if self.global {
            self.globals += 1;
        } else {
            self.trail.push((self.level, name.into(), is_sort));
        }
        self.entry(name)
    }

    /// Takes back the declarations above this level, which is −1 for `reset-assertions`.
    pub fn pop_to(&mut self, level: i64) {
        while let Some((_, name, is_sort)) = self.trail.pop_if(|last| last.0 > level) {
            let entry = self.entries.entry(name).or_default();
            if is_sort {
                entry.sort = None;
            } else {
                let symbol = entry.symbols.pop();
                entry
                    .survivors
                    .extend(symbol.filter(|_| level < 0 || self.was_global));
            }
        }
        self.level = level.max(0);
    }
}

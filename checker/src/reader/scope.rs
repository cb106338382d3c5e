//! What each name means at the current place in a script.

use crate::term::sort::Sort;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// One meaning of a function's name.
#[derive(Clone)]
pub struct Symbol {
    pub meaning: Meaning,
    /// The number of sort parameters in `parameters` and `result`.
    pub generics: usize,
    pub parameters: Rc<[Sort]>,
    pub result: Sort,
}

#[derive(Clone)]
pub enum Meaning {
    Operator(Op),
    Constructor(u32),
    Macro { variables: Rc<[Term]>, body: Term },
}

#[derive(Default)]
pub struct Entry {
    /// The innermost binder's or `let`'s term.
    pub local: Option<Term>,
    pub symbols: Vec<Symbol>,
    /// The number of arguments, and a sort with that many parameters.
    pub sort: Option<(usize, Sort)>,
}

enum Declared {
    Symbol(usize),
    Sort(usize),
}

#[derive(Default)]
pub struct Scope<'a> {
    numbers: FxHashMap<&'a str, usize>,
    entries: Vec<Entry>,
    /// What each local name hides.
    hidden: Vec<(usize, Option<Term>)>,
    /// The declarations that a `pop` can take back, each with the level at which it was made.
    trail: Vec<(u64, Declared)>,
    /// 1 more than the number of open `push`es.
    pub level: u64,
    /// Whether declarations outlive their level.
    pub global: bool,
}

impl<'a> Scope<'a> {
    pub fn new() -> Self {
        Self { level: 1, ..Self::default() }
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.numbers.get(name).map(|&number| &self.entries[number])
    }

    pub fn symbols(&self, name: &str) -> &[Symbol] {
        self.get(name).map_or(&[], |entry| &entry.symbols)
    }

    fn number(&mut self, name: &'a str) -> usize {
        *self.numbers.entry(name).or_insert_with(|| {
            self.entries.push(Entry::default());
            self.entries.len() - 1
        })
    }

    /// The level of a declaration that is made now. No `pop` reaches level 0.
    pub fn declaration_level(&self) -> u64 {
        if self.global { 0 } else { self.level }
    }

    /// False if the name has a meaning with the same sorts already.
    pub fn declare(&mut self, name: &'a str, new: Symbol) -> bool {
        let number = self.number(name);
        let symbols = &mut self.entries[number].symbols;
        if symbols.iter().any(|old| old.parameters == new.parameters && old.result == new.result) {
            return false;
        } else if self.global {
            symbols.insert(0, new);
        } else {
            symbols.reserve_exact(1);
            symbols.push(new);
            self.trail.push((self.level, Declared::Symbol(number)));
        }
        true
    }

    /// False if the name is that of a sort already.
    pub fn declare_sort(&mut self, name: &'a str, arity: usize, template: Sort) -> bool {
        let number = self.number(name);
        if !self.global {
            self.trail.push((self.level, Declared::Sort(number)));
        }
        self.entries[number].sort.replace((arity, template)).is_none()
    }

    /// Takes back the declarations above this level.
    pub fn pop_to(&mut self, level: u64) {
        while let Some((_, declared)) = self.trail.pop_if(|last| last.0 > level) {
            match declared {
                Declared::Symbol(number) => drop(self.entries[number].symbols.pop()),
                Declared::Sort(number) => self.entries[number].sort = None,
            }
        }
        self.level = level.max(1);
    }

    /// Gives local names their terms, all at once. Of two with one name, the later wins.
    pub fn bind(&mut self, bindings: &[(&'a str, Term)]) {
        for &(name, term) in bindings {
            let number = self.number(name);
            self.hidden.push((number, self.entries[number].local.replace(term)));
        }
    }

    /// Ends the scope of the last `count` local names.
    pub fn unbind(&mut self, count: usize) {
        for (number, hidden) in self.hidden.drain(self.hidden.len() - count..).rev() {
            self.entries[number].local = hidden;
        }
    }
}

//! What each name means at one point of a script.
//!
//! A name has one entry with all its meanings, so that a token costs a single look-up.

use super::builtin::Builtin;
use hashbrown::HashTable;
use quell_logic::term::{Arguments, Function, Map, Set, Sort, SortKind, Term, Terms, Undoable};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Global {
    Function(Function),
    /// An index into `Scope::macros`.
    Macro(u32),
    Constructor {
        datatype: u32,
        constructor: u32,
    },
    Field {
        datatype: u32,
        constructor: u32,
        field: u32,
    },
}

/// A sort, whose parameters the arguments of the name fill in.
#[derive(Clone, Copy, Debug)]
pub(super) struct SortName {
    pub arity: u32,
    pub sort: Sort,
}

/// A `define-fun`, a `define-const` or a `:named` term.
#[derive(Clone, Debug)]
pub(super) struct Macro {
    pub name: Name,
    pub parameters: Vec<Term>,
    pub body: Term,
    /// Whether `:named` made it.
    pub is_attribute: bool,
}

/// z3's `:lblpos` or `:lblneg`, by which Boogie finds the assertion that fails.
#[derive(Clone, Debug)]
pub struct Label {
    /// As it was spelled.
    pub name: Box<str>,
    /// The label is reported where this is true, and matters.
    pub formula: Term,
}

/// The sorts of a meaning that has left the scope, and that z3 still has.
#[derive(Clone)]
pub(super) struct Survivor {
    pub parameters: Vec<Sort>,
    pub result: Sort,
    pub is_macro: bool,
}

/// What decides how a name with several meanings is printed.
#[derive(Clone, Default)]
pub(super) struct Overloads {
    /// The names that have had two meanings at once.
    names: Set<Box<str>>,
    /// Those whose arguments may not tell them apart.
    pub by_result: Set<Box<str>>,
    /// For each datatype, its only instance in any role, or none if it has several.
    instances: Map<u32, Option<Sort>>,
    /// Whether the script has a `(_ is c)` that z3 would refuse, and so is not meant for z3.
    pub has_standard_testers: bool,
}

/// Keeps the instance of a datatype as long as it is the only one.
pub(super) fn note_instance(instances: &mut Map<u32, Option<Sort>>, terms: &Terms, sort: Sort) {
    if let SortKind::Declared { index, arguments } = terms.sort_kind(sort)
        && !arguments.is_empty()
    {
        instances.entry(*index).or_insert(Some(sort)).take_if(|only| *only != sort);
    }
}

impl Overloads {
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn note_instance(&mut self, terms: &Terms, sort: Sort) {
        note_instance(&mut self.instances, terms, sort);
    }

    /// z3 refuses `(_ is c)` if several sorts have such a constructor.
    pub fn confuses_z3(&self, terms: &Terms, datatype: Sort, constructor: &str) -> bool {
        let SortKind::Declared { index, .. } = terms.sort_kind(datatype) else { return false };
        self.contains(constructor)
            || self.instances.get(index).is_some_and(|&only| only != Some(datatype))
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    pub text: Box<str>,
    pub builtin: Option<Builtin>,
    pub local: Option<Term>,
    pub globals: SmallVec<[Global; 1]>,
    pub survivors: Vec<Survivor>,
    pub sort: Option<SortName>,
}

/// A meaning that `pop` takes away.
#[derive(Clone, Copy)]
pub(super) enum Added {
    Global(Name, Global),
    Sort(Name),
}

#[derive(Clone, Default)]
pub struct Scope {
    entries: Vec<Entry>,
    table: HashTable<(Name, u64)>,
    pub(super) trail: Vec<Added>,
    /// Every macro so far, also those that are out of scope.
    pub(super) macros: Vec<Macro>,
    /// Those of the commands that have not been forgotten.
    pub labels: Vec<Label>,
    pub(super) expansions: Undoable<(u32, Arguments), Term>,
    /// How many nodes those have added.
    pub(super) expanded: usize,
    pub(super) overloaded: Overloads,
    /// For each datatype, the only instance that the script names, or none if it names several.
    pub(super) instances: Map<u32, Option<Sort>>,
    /// The index of z3's built-in lists among the sorts, once they are used.
    pub(super) lists: Option<u32>,

    pub(super) has_lambda: bool,
    /// Whether the text has lost the CR of a line end.
    pub(super) is_folded: bool,
    /// Whether the logic leaves the names `Int` and `Real` free.
    pub(super) lacks_numbers: bool,
    /// Whether the logic makes a numeral a Real.
    pub(super) real_numerals: bool,
}

/// A text of under eight bytes is its own key, so that finding it touches only the table. The key
/// of a longer one is a hash, and is none of those.
#[inline]
fn key_of(text: &str) -> u64 {
    match text.len() {
        ..8 => text.bytes().fold(1, |key, byte| key << 8 | u64::from(byte)),
        _ => FxBuildHasher.hash_one(text) | 1 << 63,
    }
}

impl Scope {
    #[inline]
    fn find_by_key(&self, text: &str, key: u64) -> Option<Name> {
        let is_spelled = |name: Name| text.len() < 8 || *self[name].text == *text;
        let same = |&(name, other): &(Name, u64)| other == key && is_spelled(name);
        self.table.find(FxBuildHasher.hash_one(key), same).map(|&(name, _)| name)
    }

    pub(super) fn find(&self, text: &str) -> Option<Name> {
        self.find_by_key(text, key_of(text))
    }

    #[inline]
    pub(super) fn name(&mut self, text: &str) -> Name {
        let key = key_of(text);
        self.find_by_key(text, key).unwrap_or_else(|| {
            let name = Name(self.entries.len() as u32);
            let (builtin, globals) = (Builtin::named(text), SmallVec::new());
            self.entries.push(Entry {
                text: text.into(),
                builtin,
                local: None,
                globals,
                survivors: Vec::new(),
                sort: None,
            });
            let hash = |entry: &(Name, u64)| FxBuildHasher.hash_one(entry.1);
            self.table.insert_unique(hash(&(name, key)), (name, key), hash);
            name
        })
    }

    pub(super) fn name_count(&self) -> usize {
        self.entries.len()
    }

    /// Drops the newest names, down to so many, as far as they have no meaning.
    pub(super) fn forget_names(&mut self, count: usize) {
        let is_idle =
            |e: &mut Entry| e.globals.is_empty() && e.survivors.is_empty() && e.sort.is_none();
        while self.entries.len() > count
            && let Some(entry) = self.entries.pop_if(is_idle)
        {
            let (name, hash) =
                (Name(self.entries.len() as u32), FxBuildHasher.hash_one(key_of(&entry.text)));
            self.table.find_entry(hash, |other| other.0 == name).expect("it is listed").remove();
        }
    }

    /// Whether the script has this name anywhere, in any role.
    pub fn knows(&self, text: &str) -> bool {
        self.find(text).is_some()
    }

    /// Takes over the names and macros of a later state of this scope, without their meanings.
    pub(super) fn learn_names(&mut self, later: Scope) {
        for entry in &later.entries[self.entries.len()..] {
            self.name(&entry.text);
        }
        (self.macros, self.overloaded) = (later.macros, later.overloaded);
        (self.has_lambda, self.lists) = (later.has_lambda, later.lists);
    }

    /// The declared functions in scope that have this name.
    pub fn functions(&self, text: &str) -> impl Iterator<Item = Function> {
        let globals = self.find(text).into_iter().flat_map(|name| &self[name].globals);
        globals.filter_map(|global| match *global {
            Global::Function(function) => Some(function),
            _ => None,
        })
    }

    /// The `:named` names in scope, with their terms.
    pub fn named_terms(&self) -> impl Iterator<Item = (&str, Term)> {
        let named = (0..).zip(&self.macros).filter(|(index, entry)| {
            entry.is_attribute && self[entry.name].globals.contains(&Global::Macro(*index))
        });
        named.map(|(_, entry)| (&*self[entry.name].text, entry.body))
    }

    /// Brings a function into scope, such as a Skolem symbol.
    pub fn add_function(&mut self, text: &str, function: Function) {
        let name = self.name(text);
        self.add(name, Global::Function(function));
    }

    pub(super) fn add(&mut self, name: Name, global: Global) {
        if !self[name].globals.is_empty() {
            self.overloaded.names.insert(self[name].text.clone());
        }
        self[name].globals.push(global);
        self.trail.push(Added::Global(name, global));
    }

    pub(super) fn add_macro(&mut self, name: Name, parameters: Vec<Term>, body: Term) {
        self.add(name, Global::Macro(self.macros.len() as u32));
        self.macros.push(Macro { name, parameters, body, is_attribute: false });
    }

    pub(super) fn add_sort(&mut self, name: Name, sort: SortName) {
        self[name].sort = Some(sort);
        self.trail.push(Added::Sort(name));
    }

    /// Takes away the meanings that were added since the trail had this length.
    pub(super) fn rewind(&mut self, length: usize) {
        for added in self.trail.split_off(length) {
            match added {
                Added::Global(name, global) => self[name].globals.retain(|other| *other != global),
                Added::Sort(name) => self[name].sort = None,
            }
        }
    }

    /// Takes away every meaning, also those that are not on the trail.
    pub(super) fn reset(&mut self) {
        for entry in &mut self.entries {
            (entry.globals, entry.survivors, entry.sort) = (SmallVec::new(), Vec::new(), None);
        }
        self.trail.clear();
        self.instances.clear();
        (self.real_numerals, self.lacks_numbers) = (false, false);
    }
}

impl std::ops::Index<Name> for Scope {
    type Output = Entry;

    #[inline]
    fn index(&self, name: Name) -> &Entry {
        &self.entries[name.0 as usize]
    }
}

impl std::ops::IndexMut<Name> for Scope {
    #[inline]
    fn index_mut(&mut self, name: Name) -> &mut Entry {
        &mut self.entries[name.0 as usize]
    }
}

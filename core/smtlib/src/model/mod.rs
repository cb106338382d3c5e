//! Reads a model as z3, cvc5, Yices or SMTInterpol print it, and writes one.
//!
//! Solvers define symbols in any order, with helpers of their own, and also print what nobody
//! asked for. So the entries are collected first, and a helper is read only if something uses it.

mod entry;
mod term;
mod write;

pub use write::{Notation, write_model, write_value};

use super::{Elaborator, Result, Scope, Sexp, Tree, print_sort};
use entry::{Definition, Entries};
use quell_logic::model::{Body, Model, Symbol, Values};
use quell_logic::term::{Function, INT, Map, Op, REAL, Set, Sort, Term, Terms};
use std::collections::BTreeMap;

/// The model in a solver's answer, with the names of a scope and these Skolem symbols. Its bodies
/// are as the solver gave them, until `Model::closed`.
pub fn read_model(
    text: &str,
    scope: &Scope,
    terms: &mut Terms,
    skolems: &[Function],
) -> Result<Model> {
    read_model_and_values(text, scope, terms, skolems, "", &[]).map(|(model, _)| model)
}

/// The same, with the solver's reply to a `get-value` of terms of these sorts. A value that is
/// missing or can't be read is none.
pub fn read_model_and_values(
    text: &str,
    scope: &Scope,
    terms: &mut Terms,
    skolems: &[Function],
    reply: &str,
    sorts: &[Sort],
) -> Result<(Model, Vec<Option<Term>>)> {
    let (tree, reply, mut scope) = (Tree::parse(text)?, Tree::parse(reply).ok(), scope.clone());
    scope.real_numerals = false;
    for &skolem in skolems {
        scope.add_function(&terms.signature[skolem].name, skolem);
    }
    let entries = Entries::collect(tree.items(), text.len())?;
    let mut reader = ModelReader {
        elaborator: Elaborator::new(&mut scope, terms),
        helpers: Map::default(),
        tables: entries.tables,
        arrays: Map::default(),
        elements: Map::default(),
        element_sorts: Map::default(),
        universes: BTreeMap::new(),
        pending: Vec::new(),
    };
    for (name, sort) in entries.elements {
        let sort = reader.elaborator.sort(sort)?;
        if reader.elaborator.terms.is_uninterpreted_sort(sort) && !reader.is_known(name) {
            reader.element_sorts.insert(name, sort);
            reader.element(name, sort);
        }
    }
    for definition in entries.definitions {
        reader.register(definition)?;
    }
    let pairs = reply.as_ref().and_then(|reply| reply.items().next());
    let mut pairs = pairs.into_iter().flat_map(Sexp::items);
    let value = |&sort: &Sort| {
        let [_, value] = pairs.next()?.exactly("(term value)").ok()?;
        reader.term_of_sort(value, sort).ok()
    };
    let values = sorts.iter().map(value).collect();
    reader.pending.reverse();
    let (mut bodies, mut places) = (BTreeMap::new(), Map::default());
    while let Some((symbol, definition)) = reader.pending.pop() {
        if places.insert(symbol, definition.name).is_none() {
            bodies.insert(symbol, reader.body(symbol, definition)?);
        }
    }
    if let Some(symbol) = on_cycle(reader.elaborator.terms, &bodies) {
        return Err(places[&symbol].error("the model defines this symbol in terms of itself"));
    }
    reader.obey_cardinalities(text);
    let universes = Values::with_universes(std::mem::take(&mut reader.universes));
    Ok((Model::with_bodies(universes, bodies), values))
}

struct ModelReader<'a> {
    elaborator: Elaborator<'a>,
    /// The definitions of names that the script doesn't have, until they are used.
    helpers: Map<&'a str, Definition<'a>>,
    /// Yices' `(function name …)`.
    tables: Map<&'a str, Sexp<'a>>,
    /// The tables that were read as arrays; `None` while one is being read.
    arrays: Map<(&'a str, Sort), Option<Term>>,
    /// z3 gives the same names to elements of different instances of a sort.
    elements: Map<(&'a str, Sort), Term>,
    element_sorts: Map<&'a str, Sort>,
    universes: BTreeMap<Sort, u32>,
    pending: Vec<(Symbol, Definition<'a>)>,
}

impl<'a> ModelReader<'a> {
    fn is_known(&self, text: &str) -> bool {
        let scope = &self.elaborator.scope;
        scope.find(text).is_some_and(|n| scope[n].local.is_some() || !scope[n].globals.is_empty())
    }

    fn element(&mut self, name: &'a str, sort: Sort) -> Term {
        *self.elements.entry((name, sort)).or_insert_with(|| {
            let size = self.universes.entry(sort).or_default();
            self.elaborator.terms.make(Op::Element(std::mem::replace(size, *size + 1)), sort, &[])
        })
    }

    /// The sorts of a definition's parameters and result, unless it is a bare value.
    fn signature(&mut self, definition: Definition) -> Result<Option<(Vec<Sort>, Sort)>> {
        let Some(result) = definition.sort else { return Ok(None) };
        let parameters = definition.parameters.into_iter().flat_map(Sexp::items);
        let sort = |item: Sexp| self.elaborator.sort(item.exactly::<2>("(name sort)")?[1]);
        Ok(Some((parameters.map(sort).collect::<Result<_>>()?, self.elaborator.sort(result)?)))
    }

    /// Finds out what a definition defines.
    fn register(&mut self, definition: Definition<'a>) -> Result<()> {
        let name = definition.name.symbol()?;
        let mut functions: Vec<Function> = self.elaborator.scope.functions(name).collect();
        if functions.is_empty() {
            let open = self.open_case(name, definition);
            self.pending.extend(open.map(|symbol| (symbol, definition)));
            if open.is_none() || !matches!(name, "div" | "mod" | "/") {
                self.helpers.insert(name, definition);
            }
            return Ok(());
        }
        if let Some((parameters, result)) = self.signature(definition)? {
            let terms = &mut *self.elaborator.terms;
            // Yices defines an array as a function.
            let array = (parameters.len() == 1).then(|| terms.array_sort(parameters[0], result));
            functions.retain(|&function| {
                let declared = &terms.signature[function];
                (&declared.parameters, declared.result) == (&parameters, result)
                    || declared.parameters.is_empty() && Some(declared.result) == array
            });
        }
        let Some(&function) = functions.last() else {
            return match self.elaborator.scope.overloaded.contains(name) {
                true => Ok(()),
                false => Err(definition.name.error("the script declares this with other sorts")),
            };
        };
        if !self.elaborator.terms.signature[function].recursive {
            self.pending.push((Symbol::Function(function), definition));
        }
        Ok(())
    }

    /// What a solver says about a division by 0, or about a selector on another constructor.
    /// SMTInterpol defines the operator itself, in terms of the built-in one where that has a value.
    fn open_case(&mut self, name: &str, definition: Definition) -> Option<Symbol> {
        let (parameters, result) = self.signature(definition).ok()??;
        match (name, &parameters[..], result) {
            ("div0" | "div", [INT, INT], INT) => Some(Symbol::DivByZero),
            ("mod0" | "mod", [INT, INT], INT) => Some(Symbol::ModByZero),
            ("/0" | "/", [REAL, REAL], REAL) => Some(Symbol::DivideByZero),
            (_, &[sort], _) => {
                let terms = &mut *self.elaborator.terms;
                let (constructor, field) =
                    terms.constructors(sort).iter().zip(0..).find_map(|(constructor, index)| {
                        let field = constructor.fields.iter().position(|f| *f.name == *name)?;
                        Some((index, field as u32))
                    })?;
                let fits = terms.field_sort(sort, constructor, field) == result;
                fits.then_some(Symbol::Field { sort, constructor, field })
            }
            _ => None,
        }
    }

    /// Brings a helper into scope at its first use.
    fn summon(&mut self, name: &str) -> Result<()> {
        if !self.is_known(name)
            && let Some(definition) = self.helpers.remove(name)
            && let Some((parameters, result)) = self.signature(definition)?
        {
            let function = self.elaborator.terms.signature.skolem(name, parameters, result);
            self.elaborator.scope.add_function(name, function);
            self.pending.push((Symbol::Function(function), definition));
        }
        Ok(())
    }

    fn body(&mut self, symbol: Symbol, definition: Definition<'a>) -> Result<Body> {
        let declared = match symbol {
            Symbol::Function(function) => Some(self.elaborator.terms.signature[function].clone()),
            _ => None,
        };
        let Some((_, result)) = self.signature(definition)? else {
            let declared = declared.expect("only a function is given a bare value");
            if declared.parameters.is_empty() {
                let term = self.term_of_sort(definition.body, declared.result)?;
                return Ok(Body { parameters: Vec::new(), term });
            }
            let table = definition.body.as_symbol().and_then(|name| self.tables.get(name)).copied();
            let table = table.ok_or_else(|| definition.body.expected("the name of a function"))?;
            return self.table(table, &declared.parameters, declared.result);
        };
        let list = definition.parameters;
        let parameters =
            list.map_or(Ok(Vec::new()), |list| self.elaborator.bind_variables(list))?;
        let term = self.term_of_sort(definition.body, result)?;
        self.elaborator.unbind(0);
        Ok(match declared.filter(|declared| declared.parameters.len() != parameters.len()) {
            Some(array) => {
                let lambda = [parameters[0], term];
                let term = self.elaborator.terms.make(Op::Lambda, array.result, &lambda);
                Body { parameters: Vec::new(), term }
            }
            None => Body { parameters, term },
        })
    }

    /// cvc5 gives the size of a universe only in a comment, and may name fewer elements.
    fn obey_cardinalities(&mut self, text: &str) {
        const MAX_UNNAMED: u32 = 1 << 16;
        for line in text.lines().filter_map(|line| line.strip_prefix("; cardinality of ")) {
            let Some((sort, size)) = line.rsplit_once(" is ") else { continue };
            if let (Ok(tree), Ok(size @ 1..=MAX_UNNAMED)) = (Tree::parse(sort), size.trim().parse())
                && let Some(Ok(sort)) = tree.items().next().map(|sort| self.elaborator.sort(sort))
                && self.elaborator.terms.is_uninterpreted_sort(sort)
            {
                let known = self.universes.entry(sort).or_default();
                *known = size.max(*known);
            }
        }
    }

    fn term_of_sort(&mut self, sexp: Sexp<'a>, sort: Sort) -> Result<Term> {
        let term = self.term(sexp, Some(sort))?;
        self.elaborator.coerce(term, sort).ok_or_else(|| {
            let sort = print_sort(self.elaborator.terms, sort);
            sexp.expected(&format!("a value of sort {sort}"))
        })
    }
}

/// A symbol from which reducing the bodies would never come back.
fn on_cycle(terms: &Terms, bodies: &BTreeMap<Symbol, Body>) -> Option<Symbol> {
    let uses = |body: &Body| -> Vec<Symbol> {
        let symbol = |term: Term| match (terms.op(term), terms.args(term)) {
            (Op::AsArray(function) | Op::Map(function), _) => Some(Symbol::Function(function)),
            (Op::Apply(_), _) => Symbol::of(terms, term),
            _ => None,
        };
        terms.subterms(&[body.term]).into_iter().filter_map(symbol).collect()
    };
    let (mut open, mut done) = (Set::default(), Set::default());
    let mut stack: Vec<(Symbol, bool)> = bodies.keys().map(|&symbol| (symbol, false)).collect();
    while let Some((symbol, finished)) = stack.pop() {
        if finished {
            done.insert(symbol);
        } else if let Some(body) = bodies.get(&symbol).filter(|_| !done.contains(&symbol)) {
            if !open.insert(symbol) {
                return Some(symbol);
            }
            stack.push((symbol, true));
            stack.extend(uses(body).into_iter().map(|used| (used, false)));
        }
    }
    None
}

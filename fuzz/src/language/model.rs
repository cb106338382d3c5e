//! Models: one that a solver printed, or a random one that is fixed by a seed.
//!
//! A random model is total and takes no space. The value of a symbol at some arguments is drawn
//! from their hash, so two scripts that share symbols are judged in the same model.

use super::draw;
use super::script::{Script, is_declaration};
use super::sexp::{Sexp, list};
use super::signature::{Function, Signature, Sort};
use super::theories::bits::Bits;
use super::theories::floats::MODES;
use super::theories::operators;
use super::value::{Array, Value};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

/// A sort with more values is treated as infinite: no small term can tell the difference.
const MAX_LISTED: usize = 128;

/// How deep the search for the values of a sort goes before it takes the sort to be recursive.
const MAX_NESTING: usize = 6;

pub(crate) struct Model {
    /// The script's symbols, with the definitions that a printed model gives them.
    pub signature: Signature,
    universes: BTreeMap<Sort, Vec<Value>>,
    seed: Option<u64>,
    /// What [`Model::values`] has worked out under this seed.
    listed: RefCell<FxHashMap<Sort, Listing>>,
}

/// The values of a sort if they are few, if that is known.
type Listing = Option<Option<Rc<[Value]>>>;

/// The values of a sort.
enum Domain {
    Few(Vec<Value>),
    Many,
}

impl Model {
    pub fn random(signature: Signature, seed: u64) -> Model {
        Model {
            signature,
            universes: BTreeMap::new(),
            seed: Some(seed),
            listed: RefCell::default(),
        }
    }

    /// Becomes the random model of another seed.
    pub fn reseed(&mut self, seed: u64) {
        self.seed = Some(seed);
        if !self.signature.uninterpreted_sorts.is_empty() {
            self.listed.get_mut().clear();
        }
    }

    /// Reads the entries of a printed model. What it leaves out stays unknown.
    pub fn printed(script: &Script, entries: &[Sexp]) -> Model {
        let mut signature = Signature::of(script);
        let mut universes: BTreeMap<Sort, Vec<Value>> = BTreeMap::new();
        let is_unclear = signature.is_unclear;
        for entry in entries {
            match entry.split() {
                ("declare-fun", [Sexp::Atom(name), _, sort]) => {
                    let universe = universes.entry(signature.sort(sort)).or_default();
                    universe.push(Value::Element(name.clone()));
                }
                ("define-fun", [name, ..]) if !is_operator(name) => {
                    let known = signature.functions.get(&name.to_string());
                    if known.is_none_or(|function| function.definition.is_none()) {
                        signature.declare(entry);
                    }
                }
                _ => {}
            }
        }
        signature.is_unclear = is_unclear;
        Model { signature, universes, seed: None, listed: RefCell::default() }
    }

    pub fn element(&self, name: &str) -> Option<Value> {
        let element = Value::Element(name.to_owned());
        self.universes.values().any(|universe| universe.contains(&element)).then_some(element)
    }

    /// The value that a random model gives to something that the script leaves open.
    pub fn choose(&self, key: impl Hash, sort: &Sort) -> Option<Value> {
        let seed = FxBuildHasher.hash_one((self.seed?, key));
        self.draw(sort, &mut SmallRng::seed_from_u64(seed), 0)
    }

    pub fn draw(&self, sort: &Sort, rng: &mut SmallRng, depth: usize) -> Option<Value> {
        let range = [1, 1, 2, 4, 12][rng.random_range(0..5)];
        Some(match sort {
            _ if depth > MAX_NESTING => return None,
            Sort::Bool => Value::Bool(rng.random()),
            Sort::Int => Value::Number(rng.random_range(-range..=range).into()),
            Sort::Real => Value::fraction(rng.random_range(-range..=range), rng.random_range(1..3)),
            Sort::Array(index, element) => {
                let mut array = self.constant_array(index, self.draw(element, rng, depth + 1)?)?;
                for _ in 0..rng.random_range(0..3) {
                    let index = self.draw(index, rng, depth + 1)?;
                    array = array.store(index, self.draw(element, rng, depth + 1)?);
                }
                array.into()
            }
            Sort::Bits(width) => Value::Bits(draw::bits(*width, rng)?),
            Sort::Float(format) => Value::Float(draw::float(*format, rng)),
            Sort::Mode => Value::Mode(MODES[rng.random_range(0..MODES.len())].0),
            Sort::String => Value::Sequence(draw::string(rng)),
            Sort::Regex => return None,
            Sort::Sequence(element) => {
                let items = (0..rng.random_range(0..4)).map(|_| self.draw(element, rng, depth + 1));
                Value::Sequence(items.collect::<Option<_>>()?)
            }
            _ if self.signature.is_uninterpreted(sort) => {
                let universe = self.universe(sort)?;
                universe[rng.random_range(0..universe.len())].clone()
            }
            Sort::Named(_) => {
                let mut constructors = self.signature.constructors(sort);
                if depth > 1 {
                    let fewest = constructors.iter().map(|c| c.fields.len()).min()?;
                    constructors.retain(|constructor| constructor.fields.len() == fewest);
                }
                let chosen = constructors.get(rng.random_range(0..constructors.len().max(1)))?;
                let fields = chosen.fields.iter().map(|(_, sort)| self.draw(sort, rng, depth + 1));
                Value::Data(chosen.name.clone(), fields.collect::<Option<_>>()?)
            }
        })
    }

    pub fn constant_array(&self, index: &Sort, default: Value) -> Option<Array> {
        Some(Array::constant(self.values(index)?, default))
    }

    fn universe(&self, sort: &Sort) -> Option<Vec<Value>> {
        let Some(seed) = self.seed else { return self.universes.get(sort).cloned() };
        let size = SmallRng::seed_from_u64(FxBuildHasher.hash_one((seed, sort))).random_range(1..4);
        let name: String = Sexp::from(sort).atoms().collect::<String>().replace('|', "");
        Some((0..size).map(|index| Value::Element(format!("{name}!val!{index}"))).collect())
    }

    pub fn values(&self, sort: &Sort) -> Listing {
        if let Some(known) = self.listed.borrow().get(sort) {
            return known.clone();
        }
        let listing = self.domain_within(sort, &mut Vec::new()).map(|domain| match domain {
            Domain::Few(values) => Some(values.into()),
            Domain::Many => None,
        });
        self.listed.borrow_mut().insert(sort.clone(), listing.clone());
        listing
    }

    fn domain_within(&self, sort: &Sort, outer: &mut Vec<Sort>) -> Option<Domain> {
        if outer.contains(sort) || sort.is_number() {
            return Some(Domain::Many);
        }
        if outer.len() > MAX_NESTING {
            return None;
        }
        outer.push(sort.clone());
        let domain = match sort {
            Sort::Bool => Some(Domain::Few(vec![Value::Bool(false), Value::Bool(true)])),
            Sort::Array(index, element) => self.arrays(index, element, outer),
            Sort::Bits(width @ ..=7) => {
                let vector = |value: u8| Value::Bits(Bits { width: *width, value: value.into() });
                Some(Domain::Few((0..1 << width).map(vector).collect()))
            }
            Sort::Float(format) if format.exponent + format.precision <= 6 => {
                let ranks = 0..1u8 << (format.exponent + format.precision - 1);
                let floats = ranks.flat_map(|r| [false, true].map(|s| format.float(s, r.into())));
                let floats: BTreeSet<_> = floats.map(Value::Float).collect();
                Some(Domain::Few(floats.into_iter().collect()))
            }
            Sort::Mode => Some(Domain::Few(MODES.map(|mode| Value::Mode(mode.0)).into())),
            Sort::Bits(_) | Sort::Float(_) | Sort::String | Sort::Sequence(_) => Some(Domain::Many),
            _ if self.signature.is_uninterpreted(sort) => self.universe(sort).map(Domain::Few),
            _ => self.constructed(sort, outer),
        };
        outer.pop();
        domain
    }

    fn arrays(&self, index: &Sort, element: &Sort, outer: &mut Vec<Sort>) -> Option<Domain> {
        match (self.domain_within(index, outer)?, self.domain_within(element, outer)?) {
            (_, Domain::Few(only)) if only.len() == 1 => {
                Some(Domain::Few(vec![self.constant_array(index, only[0].clone())?.into()]))
            }
            (Domain::Few(indices), Domain::Few(elements)) => {
                let blank = Array::constant(Some(indices[..].into()), elements[0].clone());
                let fill = |row: Vec<Value>| {
                    let cells = indices.iter().cloned().zip(row);
                    Value::from(cells.fold(blank.clone(), |array, (i, e)| array.store(i, e)))
                };
                let rows = product(&vec![elements; indices.len()]);
                Some(rows.map_or(Domain::Many, |r| Domain::Few(r.into_iter().map(fill).collect())))
            }
            _ => Some(Domain::Many),
        }
    }

    fn constructed(&self, sort: &Sort, outer: &mut Vec<Sort>) -> Option<Domain> {
        let mut values = Vec::new();
        for constructor in self.signature.constructors(sort) {
            let mut columns = Vec::new();
            for (_, field) in &constructor.fields {
                match self.domain_within(field, outer)? {
                    Domain::Few(column) => columns.push(column),
                    Domain::Many => return Some(Domain::Many),
                }
            }
            let Some(rows) = product(&columns) else { return Some(Domain::Many) };
            values.extend(rows.into_iter().map(|row| Value::Data(constructor.name.clone(), row)));
        }
        (!values.is_empty()).then_some(Domain::Few(values))
    }

    /// The entries of a random model as a solver would print them. A function is right at the
    /// given applications, and arbitrary elsewhere.
    pub fn print(&self, applications: &[(String, Vec<Value>)]) -> Option<Vec<Sexp>> {
        let mut entries = Vec::new();
        for sort in self.signature.universes() {
            for element in self.universe(&sort)? {
                let element = element.to_term(&sort, &self.signature);
                entries.push(list!["declare-fun", element, list![], &sort]);
            }
        }
        for (name, function) in self.signature.declared() {
            let points = applications.iter().filter(|(f, at)| f == name && !at.is_empty());
            entries.push(self.definition(name, function, points.map(|(_, at)| at))?);
        }
        Some(entries)
    }

    fn definition<'a>(
        &self,
        name: &str,
        function: &Function,
        points: impl Iterator<Item = &'a Vec<Value>>,
    ) -> Option<Sexp> {
        let result = &function.result;
        let at = |point: &[Value]| {
            Some(self.choose((name, point), result)?.to_term(result, &self.signature))
        };
        let parameters = function.parameters.iter().enumerate();
        let parameters: Vec<_> = parameters.map(|(i, sort)| (format!("x!{i}"), sort)).collect();
        let mut body = at(&[])?;
        for point in points {
            let tests = parameters.iter().zip(point).map(|((name, sort), value)| {
                list!["=", name.as_str(), value.to_term(sort, &self.signature)]
            });
            body = list!["ite", Sexp::conjunction(tests.collect()), at(point)?, body];
        }
        let binders: Sexp = parameters.into_iter().map(|(name, sort)| list![name, sort]).collect();
        Some(list!["define-fun", name, binders, result, body])
    }
}

/// z3 prints a definition of an operator such as `fp.min` that holds only where SMT-LIB gives none.
/// For a division by zero it has names of its own.
fn is_operator(name: &Sexp) -> bool {
    name.atom().is_some_and(|name| {
        !operators::named(name).is_empty() || ["div0", "mod0", "/0"].contains(&name)
    })
}

/// All rows with one value from each column, unless they are too many.
fn product(columns: &[Vec<Value>]) -> Option<Vec<Vec<Value>>> {
    columns.iter().try_fold(vec![Vec::new()], |rows: Vec<Vec<Value>>, column| {
        let extend = |row| column.iter().map(move |v| [row, std::slice::from_ref(v)].concat());
        let fits = rows.len() * column.len() <= MAX_LISTED;
        fits.then(|| rows.iter().map(Vec::as_slice).flat_map(extend).collect())
    })
}

/// A single query with a printed model put in, which is unsatisfiable only if the model is wrong.
/// Each universe becomes an enumeration, and what the model leaves out stays free.
pub(crate) fn substitute(script: &Script, entries: &[Sexp]) -> Script {
    let of_kind = |head| entries.iter().filter(move |entry| entry.head() == head);
    let name = |command: &Sexp| command.arguments().first().cloned();
    let is_function = |command: &Sexp| matches!(command.head(), "declare-fun" | "declare-const");
    let (mut early, mut late) = (vec![list!["set-logic", "ALL"]], Vec::new());
    for command in script.0.iter().filter(|command| command.head() != "set-logic") {
        if command.head() == "declare-sort" {
            let sort = command.arguments().first();
            let elements = of_kind("declare-fun").filter(|entry| entry.items().last() == sort);
            let constructors: Vec<_> = elements.filter_map(name).map(|e| list![e]).collect();
            early.push(match sort {
                Some(sort) if !constructors.is_empty() => {
                    list![
                        "declare-datatypes",
                        list![list![sort, "0"]],
                        list![Sexp::List(constructors)]
                    ]
                }
                _ => command.clone(),
            });
        } else if is_function(command) {
            if !of_kind("define-fun").any(|entry| name(entry) == name(command)) {
                early.push(command.clone());
            }
        } else if is_declaration(command)
            && !command.head().starts_with("define-fun")
            && command.head() != "define-const"
        {
            early.push(command.clone());
        } else {
            late.push(command.clone());
        }
    }
    // Solvers also print the script's own macros and named terms.
    let own = Signature::of(script);
    let is_own = |entry: &&Sexp| {
        let function = name(entry).and_then(|name| own.functions.get(&name.to_string()));
        function.is_some_and(|function| function.definition.is_some())
            || name(entry).is_some_and(|name| is_operator(&name))
    };
    early.extend(of_kind("define-fun").filter(|entry| !is_own(entry)).cloned());
    Script([early, late].concat())
}

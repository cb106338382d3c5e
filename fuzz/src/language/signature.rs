//! The sorts and symbols that a script declares.

use super::script::Script;
use super::sexp::{Sexp, list};
use super::theories::floats::Format;
use super::theories::identifier;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    Bool,
    Int,
    Real,
    Array(Box<Sort>, Box<Sort>),
    Bits(u32),
    Float(Format),
    /// The rounding modes.
    Mode,
    String,
    Regex,
    Sequence(Box<Sort>),
    /// An uninterpreted sort, a datatype or a sort of an unknown theory, as it is written.
    Named(Sexp),
}

impl Sort {
    pub fn array(index: Sort, element: Sort) -> Sort {
        Sort::Array(Box::new(index), Box::new(element))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Sort::Int | Sort::Real)
    }
}

impl From<&Sort> for Sexp {
    fn from(sort: &Sort) -> Sexp {
        match sort {
            Sort::Bool => "Bool".into(),
            Sort::Int => "Int".into(),
            Sort::Real => "Real".into(),
            Sort::Array(index, element) => list!["Array", &**index, &**element],
            Sort::Bits(width) => list!["_", "BitVec", width.to_string()],
            Sort::Float(Format { exponent, precision }) => {
                list!["_", "FloatingPoint", exponent.to_string(), precision.to_string()]
            }
            Sort::Mode => "RoundingMode".into(),
            Sort::String => "String".into(),
            Sort::Regex => "RegLan".into(),
            Sort::Sequence(element) => list!["Seq", &**element],
            Sort::Named(name) => name.clone(),
        }
    }
}

/// Names with their sorts: the variables of a binder, or the fields of a constructor.
pub(crate) type Sorted = Vec<(String, Sort)>;

pub(crate) fn binder_list(variables: &[(String, Sort)]) -> Sexp {
    variables.iter().map(|(name, sort)| list![name.as_str(), sort]).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub parameters: Vec<Sort>,
    pub result: Sort,
    /// The names of the parameters and the body, if it is a macro.
    pub definition: Option<(Vec<String>, Sexp)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub name: String,
    pub fields: Sorted,
}

#[derive(Clone, Debug)]
struct Datatype {
    parameters: Vec<Sexp>,
    constructors: Vec<Sexp>,
}

/// What a symbol of a datatype does, with the place of its constructor and field.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    Constructor(usize),
    Selector(usize, usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    pub functions: BTreeMap<String, Function>,
    pub uninterpreted_sorts: Vec<String>,
    /// Whether a name has two meanings or a definition is recursive, which evaluation can't follow.
    pub is_unclear: bool,
    /// The uninterpreted sorts that take parameters.
    sort_constructors: Vec<String>,
    datatypes: BTreeMap<String, Datatype>,
    members: BTreeMap<String, (String, Role)>,
    aliases: BTreeMap<String, (Vec<Sexp>, Sexp)>,
}

impl Signature {
    pub fn of(script: &Script) -> Signature {
        let mut signature = Signature::default();
        script.0.iter().for_each(|command| signature.declare(command));
        signature
    }

    /// Takes in what a command declares, if anything.
    pub fn declare(&mut self, command: &Sexp) {
        match command.split() {
            ("declare-sort", [Sexp::Atom(name), arity @ ..]) => {
                self.uninterpreted_sorts.push(name.clone());
                if arity.first().is_some_and(|arity| arity.atom() != Some("0")) {
                    self.sort_constructors.push(name.clone());
                }
            }
            ("define-sort", [Sexp::Atom(name), parameters, body]) => {
                let body = Sexp::from(&self.sort(body));
                self.aliases.insert(name.clone(), (parameters.items().to_vec(), body));
            }
            ("declare-const", [name, sort]) => self.function(name, &list![], sort, None),
            ("declare-fun", [name, sorts, sort]) => self.function(name, sorts, sort, None),
            ("define-const", [name, sort, body]) => self.function(name, &list![], sort, Some(body)),
            ("define-fun" | "define-fun-rec", [name, parameters, sort, body]) => {
                self.function(name, parameters, sort, Some(body));
            }
            ("define-funs-rec", [heads, bodies]) => {
                for (head, body) in heads.items().iter().zip(bodies.items()) {
                    if let [name, parameters, sort] = head.items() {
                        self.function(name, parameters, sort, Some(body));
                    }
                }
            }
            ("declare-datatype", [name, body]) => self.datatype(name, body),
            ("declare-datatypes", [heads, bodies]) => {
                let heads = heads.items();
                self.is_unclear |= heads.is_empty() || heads[0].atom().is_some();
                for (head, body) in heads.iter().zip(bodies.items()) {
                    self.datatype(&head.head().into(), body);
                }
            }
            ("assert", [formula]) => {
                for annotated in formula.descendants().filter(|term| term.head() == "!") {
                    if let [term, key, name] = annotated.arguments()
                        && key.atom() == Some(":named")
                    {
                        self.function(name, &list![], &"Bool".into(), Some(term));
                    }
                }
            }
            _ => {}
        }
        self.is_unclear |= command.head().ends_with("-rec");
    }

    fn function(&mut self, name: &Sexp, parameters: &Sexp, result: &Sexp, body: Option<&Sexp>) {
        let (names, parameters) = match body {
            Some(_) => self.sorted(parameters.items()).into_iter().unzip(),
            None => (Vec::new(), parameters.items().iter().map(|s| self.sort(s)).collect()),
        };
        let definition = body.map(|body| (names, body.clone()));
        let function = Function { parameters, result: self.sort(result), definition };
        self.is_unclear |= self.members.contains_key(&name.to_string());
        self.is_unclear |= self.functions.insert(name.to_string(), function).is_some();
    }

    fn datatype(&mut self, name: &Sexp, body: &Sexp) {
        let (parameters, constructors) = match body.split() {
            ("par", [parameters, constructors]) => (parameters.items(), constructors.items()),
            _ => (&[][..], body.items()),
        };
        let constructors: Vec<Sexp> =
            constructors.iter().map(|c| c.atom().map_or(c.clone(), |_| list![c])).collect();
        for (place, constructor) in constructors.iter().enumerate() {
            let fields = constructor.arguments().iter().enumerate();
            let selectors = fields.map(|(at, field)| (field.head(), Role::Selector(place, at)));
            for (symbol, role) in selectors.chain([(constructor.head(), Role::Constructor(place))])
            {
                let earlier = self.members.insert(symbol.to_owned(), (name.to_string(), role));
                self.is_unclear |= earlier.is_some() || self.functions.contains_key(symbol);
            }
        }
        let datatype = Datatype { parameters: parameters.to_vec(), constructors };
        self.datatypes.insert(name.to_string(), datatype);
    }

    pub fn sort(&self, text: &Sexp) -> Sort {
        match (sort_name(text), text.arguments()) {
            ("Bool", []) => Sort::Bool,
            ("Int", []) => Sort::Int,
            ("Real", []) => Sort::Real,
            ("Array", [index, element]) => Sort::array(self.sort(index), self.sort(element)),
            (name, arguments) => match self.aliases.get(name) {
                Some((parameters, body)) if !body.atoms().any(|atom| atom == name) => {
                    self.sort(&instance(body, parameters, arguments))
                }
                _ => self.theory_sort(text).unwrap_or_else(|| Sort::Named(text.clone())),
            },
        }
    }

    /// Under a logic without that theory, a script may use the name for a sort of its own.
    fn theory_sort(&self, text: &Sexp) -> Option<Sort> {
        let name = sort_name(text);
        if self.datatypes.contains_key(name) || self.uninterpreted_sorts.iter().any(|s| s == name) {
            return None;
        } else if let ("Seq", [element]) = text.split() {
            return Some(Sort::Sequence(self.sort(element).into()));
        }
        let (name, indices) = identifier(text)?;
        let format: &[u32] = match (name, &indices[..]) {
            ("BitVec", &[width]) if width > 0 => return Some(Sort::Bits(width)),
            ("RoundingMode", []) => return Some(Sort::Mode),
            ("String", []) => return Some(Sort::String),
            ("RegLan", []) => return Some(Sort::Regex),
            ("Float16", []) => &[5, 11],
            ("Float32", []) => &[8, 24],
            ("Float64", []) => &[11, 53],
            ("Float128", []) => &[15, 113],
            ("FloatingPoint", format) => format,
            _ => return None,
        };
        Format::read(format).map(Sort::Float)
    }

    /// The sorts of an array's indices, of which z3 allows several, and of its elements.
    pub fn array_parts(&self, sort: &Sort) -> Option<(Vec<Sort>, Sort)> {
        match sort {
            Sort::Array(index, element) => Some((vec![*index.clone()], *element.clone())),
            Sort::Named(text) if let ("Array", [indices @ .., element]) = text.split() => {
                Some((indices.iter().map(|index| self.sort(index)).collect(), self.sort(element)))
            }
            _ => None,
        }
    }

    /// Reads pairs of a name and a sort.
    pub fn sorted(&self, pairs: &[Sexp]) -> Sorted {
        let read =
            |pair: &Sexp| Some((pair.head().to_owned(), self.sort(pair.arguments().first()?)));
        pairs.iter().filter_map(read).collect()
    }

    /// The constructors of a datatype; other sorts have none.
    pub fn constructors(&self, sort: &Sort) -> Vec<Constructor> {
        let Sort::Named(text) = sort else { return Vec::new() };
        let Some(datatype) = self.datatypes.get(sort_name(text)) else { return Vec::new() };
        let read = |constructor| {
            let constructor = instance(constructor, &datatype.parameters, text.arguments());
            let fields = self.sorted(constructor.arguments());
            Constructor { name: constructor.head().to_owned(), fields }
        };
        datatype.constructors.iter().map(read).collect()
    }

    /// The role of a constructor or selector, and its datatype unless that has parameters.
    pub fn member(&self, symbol: &str) -> Option<(Role, Option<Sort>)> {
        let (owner, role) = self.members.get(symbol)?;
        let is_plain = self.datatypes[owner].parameters.is_empty();
        Some((*role, is_plain.then(|| Sort::Named(owner.as_str().into()))))
    }

    /// The name of the constructor that has this place in the datatype of a selector.
    pub fn constructor_beside(&self, selector: &str, place: usize) -> &str {
        self.datatypes[&self.members[selector].0].constructors[place].head()
    }

    pub fn is_uninterpreted(&self, sort: &Sort) -> bool {
        matches!(sort, Sort::Named(text) if self.uninterpreted_sorts.iter().any(|s| s == sort_name(text)))
    }

    /// The uninterpreted sorts without parameters, and the instances of the others that the
    /// declared symbols use.
    pub fn universes(&self) -> BTreeSet<Sort> {
        let plain = self.uninterpreted_sorts.iter().filter(|s| !self.sort_constructors.contains(s));
        let mut sorts: BTreeSet<_> = plain.map(|name| Sort::Named(name.as_str().into())).collect();
        let used = self.declared().flat_map(|(_, f)| f.parameters.iter().chain([&f.result]));
        for text in used.map(Sexp::from) {
            let is_instance =
                |part: &&Sexp| self.sort_constructors.iter().any(|s| s == part.head());
            sorts.extend(text.descendants().filter(is_instance).cloned().map(Sort::Named));
        }
        sorts
    }

    /// The symbols that have no definition.
    pub fn declared(&self) -> impl Iterator<Item = (&String, &Function)> {
        self.functions.iter().filter(|(_, function)| function.definition.is_none())
    }

    pub fn constants<'a>(&'a self, sort: &'a Sort) -> impl Iterator<Item = Sexp> + 'a {
        let fits = move |f: &Function| f.parameters.is_empty() && f.result == *sort;
        self.functions.iter().filter(move |(_, f)| fits(f)).map(|(name, _)| name.as_str().into())
    }
}

fn sort_name(text: &Sexp) -> &str {
    text.atom().unwrap_or(text.head())
}

fn instance(body: &Sexp, parameters: &[Sexp], arguments: &[Sexp]) -> Sexp {
    body.map_atoms(&mut |atom| {
        arguments.get(parameters.iter().position(|name| name.atom() == Some(atom))?).cloned()
    })
}

/// The constructor that a tester asks for, in either spelling.
pub(crate) fn tested_constructor(head: &Sexp) -> Option<&str> {
    match head.split() {
        ("_", [is, constructor]) if is.atom() == Some("is") => {
            Some(constructor.atom().unwrap_or(constructor.head()))
        }
        _ => head.atom()?.strip_prefix("is-"),
    }
}

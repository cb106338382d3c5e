//! Sorts, and what a script declares.

use crate::error::{Reason, Result, require};
use crate::limits::{Fuel, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Equal sorts have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(u32);

pub const BOOL: Sort = Sort(0);
pub const INT: Sort = Sort(1);
pub const REAL: Sort = Sort(2);

impl Sort {
    pub fn is_numeric(self) -> bool {
        self == INT || self == REAL
    }
}

/// A sort without its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Bool,
    Int,
    Real,
    /// The arguments are the indices, and then the element.
    Array,
    Declared(u32),
    /// A parameter of a datatype or of a `define-sort`. No term has such a sort.
    Parameter(usize),
    BitVec(u32),
    Float(u32, u32),
    RoundingMode,
    String,
    RegLan,
    Seq,
}

/// A datatype, or an uninterpreted sort if it has no constructors.
pub struct Declaration {
    pub name: String,
    pub arity: usize,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<(String, Sort)>,
}

pub struct Sorts {
    table: Vec<(Head, Rc<[Sort]>)>,
    numbers: FxHashMap<(Head, Vec<Sort>), Sort>,
    instances: FxHashMap<(Sort, Rc<[Sort]>), Sort>,
    pub declarations: Vec<Declaration>,
    fuel: Rc<Fuel>,
}

impl Sorts {
    pub fn new(fuel: Rc<Fuel>) -> Self {
        let (numbers, instances) = Default::default();
        let mut sorts = Self { table: vec![], numbers, instances, declarations: vec![], fuel };
        for head in [Head::Bool, Head::Int, Head::Real] {
            sorts.simple(head);
        }
        sorts
    }

    pub fn simple(&mut self, head: Head) -> Sort {
        self.intern(head, Vec::new())
    }

    fn intern(&mut self, head: Head, arguments: Vec<Sort>) -> Sort {
        *self.numbers.entry((head, arguments)).or_insert_with_key(|(_, arguments)| {
            self.table.push((head, arguments[..].into()));
            Sort(self.table.len() as u32 - 1)
        })
    }

    pub fn make(&mut self, head: Head, arguments: Vec<Sort>) -> Result<Sort> {
        let well_formed = match head {
            Head::Array => arguments.len() >= 2,
            Head::Seq => arguments.len() == 1,
            Head::Declared(index) => {
                let declaration = self.declarations.get(index as usize);
                declaration.ok_or(Reason::BadIndex)?.arity == arguments.len()
            }
            Head::BitVec(width) => width > 0 && arguments.is_empty(),
            Head::Float(exponent, digits) => exponent > 1 && digits > 1 && arguments.is_empty(),
            _ => arguments.is_empty(),
        };
        require(well_formed, Reason::IllSorted)?;
        Ok(self.intern(head, arguments))
    }

    /// The built-in sort of this name, if there is one.
    pub fn built_in(name: &str, indices: &[u32]) -> Option<Head> {
        Some(match (name, indices) {
            ("Bool" | "bool", []) => Head::Bool,
            ("Int", []) => Head::Int,
            ("Real", []) => Head::Real,
            ("Array", []) => Head::Array,
            ("BitVec", &[width]) => Head::BitVec(width),
            ("FloatingPoint", &[exponent, digits]) => Head::Float(exponent, digits),
            ("Float16", []) => Head::Float(5, 11),
            ("Float32", []) => Head::Float(8, 24),
            ("Float64", []) => Head::Float(11, 53),
            ("Float128", []) => Head::Float(15, 113),
            ("RoundingMode", []) => Head::RoundingMode,
            ("String", []) => Head::String,
            ("RegLan", []) => Head::RegLan,
            ("Seq", []) => Head::Seq,
            _ => return None,
        })
    }

    pub fn head(&self, sort: Sort) -> Head {
        self.table[sort.0 as usize].0
    }

    pub fn arguments(&self, sort: Sort) -> &Rc<[Sort]> {
        &self.table[sort.0 as usize].1
    }

    /// The index and the element of an array sort with one index.
    pub fn array(&self, sort: Sort) -> Result<(Sort, Sort)> {
        match (self.head(sort), &**self.arguments(sort)) {
            (Head::Array, &[index, element]) => Ok((index, element)),
            _ => Err(Reason::IllSorted),
        }
    }

    /// None, unless the sort is a datatype.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        match self.head(sort) {
            Head::Declared(index) => &self.declarations[index as usize].constructors,
            _ => &[],
        }
    }

    pub fn arity(&self, datatype: Sort, constructor: u32) -> Result<usize> {
        let constructor = self.constructors(datatype).get(constructor as usize);
        Ok(constructor.ok_or(Reason::IllSorted)?.fields.len())
    }

    pub fn field(&mut self, datatype: Sort, constructor: u32, field: usize) -> Result<Sort> {
        require(field < self.arity(datatype, constructor)?, Reason::IllSorted)?;
        let template = self.constructors(datatype)[constructor as usize].fields[field].1;
        self.instantiate(template, &self.arguments(datatype).clone())
    }

    /// The sorts of the fields of each constructor.
    pub fn fields(&mut self, sort: Sort) -> Result<Vec<Vec<Sort>>> {
        let of = |sorts: &mut Self, constructor| -> Result<Vec<Sort>> {
            (0..sorts.arity(sort, constructor)?)
                .map(|i| sorts.field(sort, constructor, i))
                .collect()
        };
        (0..self.constructors(sort).len() as u32).map(|constructor| of(self, constructor)).collect()
    }

    /// Puts `values` for the parameters of `template`.
    pub fn instantiate(&mut self, template: Sort, values: &Rc<[Sort]>) -> Result<Sort> {
        let (head, arguments) = self.table[template.0 as usize].clone();
        if let Head::Parameter(index) = head {
            return values.get(index).copied().ok_or(Reason::IllSorted);
        } else if arguments.is_empty() || values.is_empty() {
            return Ok(template);
        } else if let Some(&known) = self.instances.get(&(template, values.clone())) {
            return Ok(known);
        }
        self.fuel.spend(256 + 4 * arguments.len() + values.len())?;
        let arguments = arguments.iter().map(|&sort| deep(|| self.instantiate(sort, values)));
        let arguments = arguments.collect::<Result<_>>()?;
        let instance = self.intern(head, arguments);
        self.instances.insert((template, values.clone()), instance);
        Ok(instance)
    }

    /// Whether the open `values` can be chosen so that they turn `template` into `sort`.
    pub fn unify(&self, template: Sort, sort: Sort, values: &mut [Option<Sort>]) -> bool {
        match self.head(template) {
            _ if values.is_empty() => template == sort,
            Head::Parameter(index) => *values[index].get_or_insert(sort) == sort,
            head => {
                let (left, right) = (self.arguments(template), self.arguments(sort));
                (head, left.len()) == (self.head(sort), right.len())
                    && self.fuel.spend(16).is_ok()
                    && left.iter().zip(&**right).all(|(&a, &b)| deep(|| self.unify(a, b, values)))
            }
        }
    }

    /// The sorts in `roots`, and all that `parts` leads to from there.
    pub fn reach(
        fuel: &Fuel,
        roots: impl IntoIterator<Item = Sort>,
        mut parts: impl FnMut(Sort) -> Result<Vec<Sort>>,
    ) -> Result<FxHashSet<Sort>> {
        let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(sort) = pending.pop() {
            fuel.spend(4)?;
            if found.insert(sort) {
                pending.extend(parts(sort)?);
            }
        }
        Ok(found)
    }

    fn any_declared(&self, sorts: FxHashSet<Sort>, among: &FxHashSet<u32>) -> bool {
        sorts.into_iter().any(|s| matches!(self.head(s), Head::Declared(i) if among.contains(&i)))
    }

    /// Whether there may be no values of all these sorts while the datatypes `empty` have none.
    pub fn needs(&self, sorts: impl Iterator<Item = Sort>, empty: &FxHashSet<u32>) -> Result<bool> {
        let parts = |sort| {
            let bare = self.constructors(sort).iter().any(|c| c.fields.is_empty());
            Ok(if bare || self.head(sort) == Head::Seq {
                vec![]
            } else {
                self.arguments(sort).to_vec()
            })
        };
        Ok(self.any_declared(Self::reach(&self.fuel, sorts, parts)?, empty))
    }

    /// Whether one of the `datatypes` is named in the index of an array within these sorts.
    pub fn is_in_an_index(
        &self,
        sorts: impl Iterator<Item = Sort>,
        datatypes: &FxHashSet<u32>,
    ) -> Result<bool> {
        let parts = |sort| Ok(self.arguments(sort).to_vec());
        let arrays = Self::reach(&self.fuel, sorts, parts)?.into_iter();
        let arrays = arrays.filter(|&sort| self.head(sort) == Head::Array);
        let indices = arrays.flat_map(|array| self.arguments(array).iter().rev().skip(1).copied());
        Ok(self.any_declared(Self::reach(&self.fuel, indices, parts)?, datatypes))
    }
}

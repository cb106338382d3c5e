//! Sorts, and what a script declares.

use super::*;

/// Equal sorts have equal numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

#[derive(PartialEq)]
pub struct Constructor {
    pub name: String,
    pub selectors: Vec<String>,
    pub fields: Rc<[Sort]>,
}

#[derive(Default)]
pub struct Sorts {
    table: Numbering<(Head, Rc<[Sort]>)>,
    instances: FxHashMap<(Sort, Rc<[Sort]>), Sort>,
    pub declarations: Vec<Declaration>,
    fuel: Rc<Fuel>,
}

impl Sorts {
    pub fn new(fuel: Rc<Fuel>) -> Self {
        let mut sorts = Self {
            fuel,
            ..Self::default()
        };
        for head in [Head::Bool, Head::Int, Head::Real] {
            sorts.simple(head);
        }
        sorts
    }

    pub fn simple(&mut self, head: Head) -> Sort {
        Sort(self.table.number((head, Rc::default())))
    }

    pub fn make(&mut self, head: Head, arguments: Vec<Sort>) -> Result<Sort> {
        let well_formed = match head {
            Array => arguments.len() >= 2,
            Head::Seq => arguments.len() == 1,
            Declared(index) => entry(&self.declarations, index)?.arity == arguments.len(),
            BitVec(width) => width > 0 && arguments.is_empty(),
            Head::Float(exponent, digits) => exponent > 1 && digits > 1 && arguments.is_empty(),
            _ => arguments.is_empty(),
        };
        require(well_formed, IllSorted)?;
        Ok(Sort(self.table.number((head, arguments.into()))))
    }

    /// The built-in sort of this name, if there is one.
    pub fn built_in(name: &str, indices: &[u32]) -> Option<Head> {
        use Head::*;
        Some(match (name, indices) {
            ("Bool" | "bool", []) => Bool,
            ("Int", []) => Int,
            ("Real", []) => Real,
            ("Array", []) => Array,
            ("BitVec", &[width]) => BitVec(width),
            ("FloatingPoint", &[exponent, digits]) => Float(exponent, digits),
            ("Float16", []) => Float(5, 11),
            ("Float32", []) => Float(8, 24),
            ("Float64", []) => Float(11, 53),
            ("Float128", []) => Float(15, 113),
            ("RoundingMode", []) => RoundingMode,
            ("String", []) => String,
            ("RegLan", []) => RegLan,
            ("Seq", []) => Seq,
            _ => return None,
        })
    }

    pub fn head(&self, sort: Sort) -> Head {
        self.table.get(sort.0).0
    }

    pub fn arguments(&self, sort: Sort) -> &Rc<[Sort]> {
        &self.table.get(sort.0).1
    }

    /// The indices and the element of an array sort.
    pub fn array_parts(&self, sort: Sort) -> Result<(&[Sort], Sort)> {
        match (self.head(sort), &**self.arguments(sort)) {
            (Array, [indices @ .., element]) => Ok((indices, *element)),
            _ => Err(IllSorted),
        }
    }

    /// The same, where there must be one index.
    pub fn array(&self, sort: Sort) -> Result<(Sort, Sort)> {
        let (indices, element) = self.array_parts(sort)?;
        require(indices.len() == 1, IllSorted).map(|()| (indices[0], element))
    }

    pub fn array_of(&mut self, indices: &[Sort], element: Sort) -> Result<Sort> {
        self.make(Array, [indices, &[element]].concat())
    }

    /// None, unless the sort is a datatype.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        match self.head(sort) {
            Declared(index) => &self.declarations[index as usize].constructors,
            _ => &[],
        }
    }

    /// The sorts of a constructor's fields.
    pub fn fields(&mut self, datatype: Sort, constructor: u32) -> Result<Vec<Sort>> {
        let constructor = entry(self.constructors(datatype), constructor).or(Err(IllSorted))?;
        let values = self.arguments(datatype).clone();
        try_map(&constructor.fields.clone(), |template| {
            self.instantiate(template, &values)
        })
    }

    /// The sorts from which this one is built directly.
    pub fn parts(&mut self, sort: Sort) -> Result<Vec<Sort>> {
        let mut parts = self.arguments(sort).to_vec();
        for constructor in 0..self.constructors(sort).len() as u32 {
            parts.extend(self.fields(sort, constructor)?);
        }
        Ok(parts)
    }

    /// Puts `values` for the parameters of `template`.
    pub fn instantiate(&mut self, template: Sort, values: &Rc<[Sort]>) -> Result<Sort> {
        let (head, arguments) = self.table.get(template.0).clone();
        if let Parameter(index) = head {
            return values.get(index).copied().ok_or(IllSorted);
        } else if arguments.is_empty() || values.is_empty() {
            return Ok(template);
        } else if let Some(&known) = self.instances.get(&(template, values.clone())) {
            return Ok(known);
        }
        self.fuel.keep(1024 + 16 * arguments.len())?;
        let arguments = try_map(&arguments, |sort| deep(|| self.instantiate(sort, values)))?;
        let instance = self.make(head, arguments)?;
        self.instances.insert((template, values.clone()), instance);
        Ok(instance)
    }

    /// Whether the open `values` can be chosen so that they turn `template` into `sort`.
    pub fn unify(&self, template: Sort, sort: Sort, values: &mut [Option<Sort>]) -> bool {
        match self.head(template) {
            _ if values.is_empty() => template == sort,
            Parameter(index) => *values[index].get_or_insert(sort) == sort,
            head => {
                let [left, right] = [template, sort].map(|sort| &**self.arguments(sort));
                (head, left.len()) == (self.head(sort), right.len())
                    && self.fuel.spend(16).is_ok()
                    && zip(left, right).all(|(&a, &b)| deep(|| self.unify(a, b, values)))
            }
        }
    }

    /// The roots, and all that `next` leads to from them.
    pub fn reach(
        &mut self,
        mut pending: Vec<Sort>,
        next: impl Fn(&mut Self, Sort) -> Result<Vec<Sort>>,
    ) -> Result<FxHashSet<Sort>> {
        let mut found = FxHashSet::default();
        while let Some(sort) = pending.pop() {
            self.fuel.spend(8)?;
            if found.insert(sort) {
                pending.extend(next(self, sort)?);
            }
        }
        Ok(found)
    }

    /// The rules rely on each new datatype having a finite value, and on its values forming a set,
    /// which they would not if it were the index of an array inside itself.
    pub fn require_well_founded(&mut self, block: &[Sort]) -> Result {
        let mut empty: FxHashSet<_> = block.iter().map(|&sort| self.head(sort)).collect();
        // An older datatype can hold a new one only through its arguments.
        let inside = |sorts: &mut Self, sort| match sorts.head(sort) {
            head if empty.contains(&head) || !sorts.arguments(sort).is_empty() => sorts.parts(sort),
            _ => Ok(vec![]),
        };
        let mut indices = vec![];
        for sort in self.reach(block.to_vec(), inside)? {
            if let Ok((more, _)) = self.array_parts(sort) {
                indices.extend(more);
            }
        }
        for sort in self.reach(indices, inside)? {
            require(!empty.contains(&self.head(sort)), IllFounded)?;
        }
        // A sort needs values of its arguments, unless it has a value without parts.
        let needs = |sorts: &mut Self, sort| {
            let is_bare = sorts.head(sort) == Head::Seq
                || sorts.constructors(sort).iter().any(|c| c.fields.is_empty());
            Ok(if is_bare {
                vec![]
            } else {
                sorts.arguments(sort).to_vec()
            })
        };
        while let before @ 1.. = empty.len() {
            for &sort in block {
                for constructor in 0..self.constructors(sort).len() {
                    let needed =
                        self.reach(self.constructors(sort)[constructor].fields.to_vec(), needs)?;
                    if needed.iter().all(|&sort| !empty.contains(&self.head(sort))) {
                        empty.remove(&self.head(sort));
                        break;
                    }
                }
            }
            require(empty.len() < before, IllFounded)?;
        }
        Ok(())
    }
}

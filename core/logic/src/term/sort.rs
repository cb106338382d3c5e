//! Sorts, and the constructors of datatypes.

use super::{Constructor, Sort, Terms, deep};

pub const BOOL: Sort = Sort(0);
pub const INT: Sort = Sort(1);
pub const REAL: Sort = Sort(2);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    Array {
        index: Sort,
        element: Sort,
    },
    /// An uninterpreted sort or a datatype.
    Declared {
        index: u32,
        arguments: Vec<Sort>,
    },
    /// A sort of a theory that no pass looks into.
    Theory {
        name: Box<str>,
        indices: Vec<u32>,
        arguments: Vec<Sort>,
    },
    /// A parameter of a datatype or of a `define-sort`. No term has a sort that holds one.
    Parameter(u32),
}

impl Terms {
    /// The index and element sorts of an array, or the arguments of another sort.
    pub fn sort_arguments(&self, sort: Sort) -> Vec<Sort> {
        match self.sort_kind(sort) {
            SortKind::Array { index, element } => vec![*index, *element],
            SortKind::Declared { arguments, .. } | SortKind::Theory { arguments, .. } => {
                arguments.clone()
            }
            _ => Vec::new(),
        }
    }

    pub fn field_sorts(&mut self, sort: Sort, constructor: u32) -> Vec<Sort> {
        let count = self.constructors(sort)[constructor as usize].fields.len() as u32;
        (0..count).map(|field| self.field_sort(sort, constructor, field)).collect()
    }

    /// The sorts of the fields of all constructors.
    pub fn all_field_sorts(&mut self, sort: Sort) -> Vec<Sort> {
        (0..self.constructors(sort).len() as u32).flat_map(|c| self.field_sorts(sort, c)).collect()
    }

    pub fn make_sort(&mut self, kind: SortKind) -> Sort {
        self.has_words |= matches!(&kind, SortKind::Theory { name, .. } if &**name == "BitVec");
        Sort(self.sorts.intern(kind))
    }

    /// False if no term is a bit-vector, or has ever been.
    #[inline]
    pub fn has_words(&self) -> bool {
        self.has_words
    }

    pub fn sort_kind(&self, sort: Sort) -> &SortKind {
        self.sorts.get(sort.0)
    }

    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        self.make_sort(SortKind::Array { index, element })
    }

    /// The index and element sorts of an array sort.
    pub fn as_array_sort(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match *self.sort_kind(sort) {
            SortKind::Array { index, element } => Some((index, element)),
            _ => None,
        }
    }

    /// Empty unless the sort is a datatype.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        match self.sort_kind(sort) {
            SortKind::Declared { index, .. } => &self.signature.sorts[*index as usize].constructors,
            _ => &[],
        }
    }

    pub fn is_datatype(&self, sort: Sort) -> bool {
        !self.constructors(sort).is_empty()
    }

    pub fn is_uninterpreted_sort(&self, sort: Sort) -> bool {
        matches!(self.sort_kind(sort), SortKind::Declared { .. }) && !self.is_datatype(sort)
    }

    pub fn field_sort(&mut self, datatype: Sort, constructor: u32, field: u32) -> Sort {
        let sort = self.constructors(datatype)[constructor as usize].fields[field as usize].sort;
        match self.sort_kind(datatype) {
            SortKind::Declared { arguments, .. } if !arguments.is_empty() => {
                self.instantiate_sort(sort, &arguments.clone())
            }
            _ => sort,
        }
    }

    /// Puts `values` for the parameters in `sort`.
    pub fn instantiate_sort(&mut self, sort: Sort, values: &[Sort]) -> Sort {
        let mut kind = self.sort_kind(sort).clone();
        let parts = match &mut kind {
            SortKind::Bool | SortKind::Int | SortKind::Real => return sort,
            SortKind::Parameter(index) => return values[*index as usize],
            SortKind::Array { index, element } => vec![index, element],
            SortKind::Declared { arguments, .. } | SortKind::Theory { arguments, .. } => {
                arguments.iter_mut().collect()
            }
        };
        for part in parts {
            *part = deep(|| self.instantiate_sort(*part, values));
        }
        self.make_sort(kind)
    }
}

//! Lists the values of each sort, without repeats.

use super::cardinality::Nesting;
use super::{Cardinalities, Cardinality, Table, literal};
use crate::term::{Arguments, Int, Map, Op, Sort, SortKind, Term, Terms, deep};
use std::collections::BTreeMap;

/// The values of one model.
#[derive(Clone, Debug)]
pub struct Values {
    universes: BTreeMap<Sort, u32>,
    cardinalities: Cardinalities,
    datatypes: Map<Sort, Listing>,
    nesting: Nesting,
}

/// The first values of a datatype.
#[derive(Clone, Debug, Default)]
struct Listing {
    values: Vec<Term>,
    /// How many of them each constructor has built.
    built: Vec<u64>,
    /// Whether the next one is being built, so that its fields must do with those that exist.
    growing: bool,
}

/// The values that an `Assign` step may hold. Uninterpreted sorts are infinite.
impl Default for Values {
    fn default() -> Values {
        Values {
            universes: BTreeMap::new(),
            cardinalities: Cardinalities::with(Cardinality::Infinite, []),
            datatypes: Map::default(),
            nesting: Nesting::default(),
        }
    }
}

impl Values {
    /// The values of a printed model: each of these sorts has only the elements numbered below its
    /// size, any other uninterpreted sort has one, and opaque sorts have their literals.
    pub fn with_universes(universes: BTreeMap<Sort, u32>) -> Values {
        let mut cardinalities = Cardinalities::with(Cardinality::Finite(1), universes.clone());
        cardinalities.literals = true;
        Values { universes, cardinalities, ..Values::default() }
    }

    pub fn universes(&self) -> &BTreeMap<Sort, u32> {
        &self.universes
    }

    /// `Unknown` only where an opaque theory is involved.
    pub fn cardinality(&mut self, terms: &mut Terms, sort: Sort) -> Cardinality {
        self.cardinalities.of(terms, sort)
    }

    /// The value of whatever a model leaves open. An opaque sort may have none.
    pub fn default_of(&mut self, terms: &mut Terms, sort: Sort) -> Option<Term> {
        self.nth(terms, sort, 0)
    }

    /// A different value for each `n` below the sort's cardinality. A finite sort gets all of its.
    pub fn nth(&mut self, terms: &mut Terms, sort: Sort, n: u64) -> Option<Term> {
        if self.cardinality(terms, sort).finite().is_some_and(|count| n >= count) {
            return None;
        }
        deep(|| match *terms.sort_kind(sort) {
            SortKind::Bool => Some(terms.boolean(n == 1)),
            SortKind::Int | SortKind::Real => Some(terms.number(Int::from(i128::from(n)), sort)),
            SortKind::Array { .. } => self.nth_array(terms, sort, n),
            SortKind::Declared { index, .. } if terms.is_datatype(sort) => {
                self.nth_constructed(terms, sort, index, n)
            }
            SortKind::Declared { .. } => {
                Some(terms.make(Op::Element(n.try_into().ok()?), sort, &[]))
            }
            SortKind::Theory { ref arguments, .. }
                if self.cardinalities.has_literals(terms, sort) =>
            {
                let inner = arguments.last().copied().and_then(|last| self.default_of(terms, last));
                literal::nth(terms, sort, n, inner)
            }
            SortKind::Theory { .. } | SortKind::Parameter(_) => None,
        })
    }

    /// All the values of a sort that has at most `limit`.
    pub fn all(&mut self, terms: &mut Terms, sort: Sort, limit: u64) -> Option<Vec<Term>> {
        let count = self.cardinality(terms, sort).finite().filter(|&count| count <= limit)?;
        (0..count).map(|n| self.nth(terms, sort, n)).collect()
    }

    /// Over a finite element sort, the digits of `n` are the first cells.
    fn nth_array(&mut self, terms: &mut Terms, sort: Sort, mut n: u64) -> Option<Term> {
        let (index, element) = terms.as_array_sort(sort)?;
        let Some(base) = self.cardinality(terms, element).finite() else {
            let table = Table::constant(self.nth(terms, element, n)?);
            return Some(self.array(terms, sort, table));
        };
        let mut table = Table::constant(self.default_of(terms, element)?);
        while n > 0 {
            let cell = self.nth(terms, index, table.cells.len() as u64)?;
            table.cells.insert(cell, self.nth(terms, element, n % base)?);
            n /= base;
        }
        Some(self.array(terms, sort, table))
    }

    fn nth_constructed(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        datatype: u32,
        n: u64,
    ) -> Option<Term> {
        loop {
            let listing = self.datatypes.entry(sort).or_default();
            if let Some(&value) = listing.values.get(n as usize) {
                return Some(value);
            }
            if listing.growing || !self.nesting.enter(datatype) {
                return None;
            }
            listing.growing = true;
            listing.built.resize(terms.constructors(sort).len(), 0);
            let built = listing.built.clone();
            let mut order: Vec<usize> = (0..built.len()).collect();
            order.sort_by_key(|&c| (built[c], terms.constructors(sort)[c].fields.len()));
            let next = (order.into_iter())
                .find_map(|c| Some((c, self.nth_built_by(terms, sort, c as u32, built[c])?)));
            self.nesting.leave(datatype);
            let listing = self.datatypes.entry(sort).or_default();
            listing.growing = false;
            let (constructor, value) = next?;
            listing.built[constructor] += 1;
            listing.values.push(value);
        }
    }

    /// The fields are the digits of `n`, and the first infinite one takes all that is left of it.
    pub fn nth_built_by(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        constructor: u32,
        mut n: u64,
    ) -> Option<Term> {
        let mut fields = Arguments::new();
        for field in 0..terms.constructors(sort)[constructor as usize].fields.len() as u32 {
            let field = terms.field_sort(sort, constructor, field);
            let base = self.cardinality(terms, field).finite().unwrap_or(u64::MAX);
            fields.push(self.nth(terms, field, n % base)?);
            n /= base;
        }
        (n == 0).then(|| terms.construct(sort, constructor, &fields))
    }
}

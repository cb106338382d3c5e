//! How many values a sort has.

use super::literal;
use crate::bits::MAX_WIDTH;
use crate::term::{Map, Sort, SortKind, Terms, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cardinality {
    /// At least 1. `u64::MAX` stands for that many or more.
    Finite(u64),
    /// It depends on an opaque theory.
    Unknown,
    Infinite,
}

use Cardinality::{Finite, Infinite, Unknown};

impl Cardinality {
    pub fn finite(self) -> Option<u64> {
        if let Finite(count) = self { Some(count) } else { None }
    }

    fn combined(self, other: Cardinality, finite: fn(u64, u64) -> u64) -> Cardinality {
        match (self, other) {
            (Finite(a), Finite(b)) => Finite(finite(a, b)),
            (Infinite, _) | (_, Infinite) => Infinite,
            _ => Unknown,
        }
    }

    fn power(self, exponent: Cardinality) -> Cardinality {
        match (self, exponent) {
            (Finite(1) | Unknown | Infinite, _) => self,
            (Finite(base), Finite(n)) => Finite(base.saturating_pow(n.min(64) as u32)),
            (Finite(_), _) => exponent,
        }
    }
}

/// Remembers the cardinalities of sorts.
#[derive(Clone, Debug)]
pub struct Cardinalities {
    uninterpreted: Cardinality,
    /// Whether the literals of opaque theories count as values.
    pub(super) literals: bool,
    known: Map<Sort, Cardinality>,
    nesting: Nesting,
}

impl Cardinalities {
    /// With these sizes of universes, and `uninterpreted` for the other uninterpreted sorts.
    pub(super) fn with(
        uninterpreted: Cardinality,
        universes: impl IntoIterator<Item = (Sort, u32)>,
    ) -> Cardinalities {
        let known = universes.into_iter().map(|(sort, n)| (sort, Finite(n.into()))).collect();
        Cardinalities { uninterpreted, literals: false, known, nesting: Nesting::default() }
    }

    pub(super) fn has_literals(&self, terms: &Terms, sort: Sort) -> bool {
        self.literals || terms.any_width(sort).is_some_and(|width| width <= MAX_WIDTH)
    }

    pub fn of(&mut self, terms: &mut Terms, sort: Sort) -> Cardinality {
        if let Some(&known) = self.known.get(&sort) {
            return known;
        }
        let cardinality = deep(|| match *terms.sort_kind(sort) {
            SortKind::Bool => Finite(2),
            SortKind::Int | SortKind::Real => Infinite,
            SortKind::Array { index, element } => {
                self.of(terms, element).power(self.of(terms, index))
            }
            SortKind::Declared { .. } if !terms.is_datatype(sort) => self.uninterpreted,
            SortKind::Declared { index, .. } if self.nesting.enter(index) => {
                let cardinality = self.of_datatype(terms, sort);
                self.nesting.leave(index);
                cardinality
            }
            SortKind::Theory { .. } if self.has_literals(terms, sort) => {
                literal::cardinality(terms, sort)
            }
            _ => Unknown,
        });
        self.known.insert(sort, cardinality);
        cardinality
    }

    fn of_datatype(&mut self, terms: &mut Terms, sort: Sort) -> Cardinality {
        // Whoever meets the sort again on the way down is part of a recursion.
        self.known.insert(sort, Infinite);
        (0..terms.constructors(sort).len() as u32).fold(Finite(0), |sum, constructor| {
            sum.combined(self.of_constructor(terms, sort, constructor), u64::saturating_add)
        })
    }

    /// How many values of a datatype the constructor builds.
    pub fn of_constructor(
        &mut self,
        terms: &mut Terms,
        sort: Sort,
        constructor: u32,
    ) -> Cardinality {
        let fields = terms.constructors(sort)[constructor as usize].fields.len() as u32;
        (0..fields).fold(Finite(1), |product, field| {
            if product == Infinite {
                return product;
            }
            let field = terms.field_sort(sort, constructor, field);
            product.combined(self.of(terms, field), u64::saturating_mul)
        })
    }
}

/// Stops a descent into a parametric datatype whose fields have ever larger instances of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Nesting(Map<u32, u32>);

impl Nesting {
    const LIMIT: u32 = 16;

    pub(super) fn enter(&mut self, datatype: u32) -> bool {
        let depth = self.0.entry(datatype).or_default();
        let allowed = *depth < Self::LIMIT;
        *depth += u32::from(allowed);
        allowed
    }

    pub(super) fn leave(&mut self, datatype: u32) {
        self.0.entry(datatype).and_modify(|depth| *depth -= 1);
    }
}

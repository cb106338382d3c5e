//! A model, given as far as the literals of one theorem need it.
//!
//! Values are kept in a canonical form, so that two are equal exactly if they are the same term.
//! That is subtle only for arrays, whose writes can cover a finite index sort and hide the default.

use super::Problem;
use crate::error::{Reason, Result, require};
use crate::limits::deep;
use crate::term::sort::{Head, Sort};
use crate::term::{FALSE, Op, TRUE, Term, TermMap, Terms};
use quell_certificates::Theorem;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Stands for any number of values that no list of them can reach.
const MANY: u64 = u64::MAX;

/// An array as its default and the places where it differs from that.
#[derive(Clone)]
struct Table {
    default: Term,
    entries: BTreeMap<Term, Term>,
}

impl Table {
    fn read(&self, index: Term) -> Term {
        *self.entries.get(&index).unwrap_or(&self.default)
    }

    /// Whether the entries of two tables cover an index sort of this size, and agree.
    fn is_same_function(&self, other: &Self, size: u64) -> bool {
        let more = other.entries.keys().filter(|index| !self.entries.contains_key(index));
        let indices: Vec<_> = self.entries.keys().chain(more).collect();
        indices.len() as u64 == size && indices.iter().all(|&&i| self.read(i) == other.read(i))
    }
}

#[derive(Default)]
struct Model {
    assigned: TermMap<Term>,
    /// None for a term that has no value under these keys.
    evaluated: TermMap<Option<Term>>,
    tables: TermMap<Table>,
    /// The arrays met so far, for each array sort with finitely many indices.
    arrays: FxHashMap<Sort, Vec<Term>>,
    sizes: FxHashMap<Sort, u64>,
}

impl Problem<'_> {
    /// The theorem holds in this model too, and its other literals are false there.
    pub(super) fn assign(&mut self, pairs: &[(Term, Term)], theorem: Theorem) -> Result<()> {
        self.require_only_assertions()?;
        let (terms, mut model) = (&mut *self.terms, Model::default());
        // Nothing is assigned yet, so only a term with the same value in all models has one.
        let mut assigned = TermMap::default();
        for &(key, value) in pairs {
            require(terms.sort(key) == terms.sort(value), Reason::IllSorted)?;
            let mut constant =
                |terms: &mut Terms, term| model.evaluate(terms, term)?.ok_or(Reason::NotAValue);
            let (arguments, value) =
                (terms.map_arguments(key, &mut constant)?, constant(terms, value)?);
            require(
                !key.is_negated() && is_open(terms, terms.op(key), &arguments),
                Reason::NotAKey,
            )?;
            require(
                assigned.insert(terms.make(terms.op(key), &arguments)?, value).is_none(),
                Reason::Repeated,
            )?;
        }
        model.assigned = assigned;
        model.evaluated.clear();
        let problem = terms.make(Op::And, &self.assertions)?;
        for &literal in self.theorems.clause(theorem)? {
            require(
                literal == problem || model.evaluate(terms, literal)? == Some(FALSE),
                Reason::NotFalse,
            )?;
        }
        self.assertions.fill(TRUE);
        Ok(())
    }
}

/// Whether SMT-LIB leaves it to the model what this operator gives on these values.
fn is_open(terms: &Terms, op: Op, values: &[Term]) -> bool {
    match op {
        Op::Variable(..) | Op::Apply(_) => true,
        Op::Divide | Op::Div | Op::Mod => terms.divisor(values[1]).is_none(),
        Op::Field(constructor, _) => {
            terms.op(values[0]) != Op::Construct(terms.sort(values[0]), constructor)
        }
        _ => false,
    }
}

impl Model {
    fn evaluate(&mut self, terms: &mut Terms, term: Term) -> Result<Option<Term>> {
        let value = match self.evaluated.get(&term.node()) {
            Some(&known) => known,
            None => deep(|| self.evaluate_node(terms, term.node()))?,
        };
        self.evaluated.insert(term.node(), value);
        Ok(value.map(|value| value.negated_if(term.is_negated())))
    }

    fn evaluate_node(&mut self, terms: &mut Terms, node: Term) -> Result<Option<Term>> {
        let (op, arguments) = (terms.op(node), terms.arguments(node).to_vec());
        terms.fuel.spend(1 + arguments.len())?;
        match op {
            Op::Exists | Op::Lambda | Op::Diff | Op::AsArray(_) | Op::Map(_) | Op::Theory(..) => {
                return Ok(None);
            }
            Op::Store => return self.write(terms, node),
            Op::Ite => {
                let Some(condition) = self.evaluate(terms, arguments[0])? else { return Ok(None) };
                return self.evaluate(terms, arguments[if condition == TRUE { 1 } else { 2 }]);
            }
            _ => {}
        }
        let mut values = Vec::new();
        for &argument in &arguments {
            match self.evaluate(terms, argument)? {
                Some(FALSE) if op == Op::And => return Ok(Some(FALSE)),
                value => values.extend(value),
            }
        }
        if values.len() < arguments.len() {
            return Ok(None);
        } else if is_open(terms, op, &values) {
            return Ok(self.assigned.get(&terms.make(op, &values)?).copied());
        }
        Ok(Some(match (op, &values[..]) {
            (Op::Equal, &[a, b]) => Term::truth(a == b),
            (Op::Distinct, _) => Term::truth(Terms::all_different(values)),
            (Op::Select, &[array, index]) => self.tables[&array].read(index),
            (Op::ConstantArray(sort), &[default]) => {
                self.array(terms, sort, Table { default, entries: BTreeMap::new() })?
            }
            (Op::Field(_, field), &[value]) => terms.arguments(value)[field as usize],
            (Op::Construct(..), _) => terms.make(op, &values)?,
            // On numbers, truth values and constructors, N computes the rest.
            _ => terms.make(op, &values).and_then(|term| terms.normal(term))?,
        }))
    }

    /// A chain of writes is taken at once, as a table for each link would be quadratic.
    fn write(&mut self, terms: &mut Terms, node: Term) -> Result<Option<Term>> {
        let (mut array, mut writes) = (node, Vec::new());
        while let Ok([inner, index, element]) = terms.unpack(Op::Store, array)
            && !self.evaluated.contains_key(&array)
        {
            terms.fuel.spend(4)?;
            let Some(write) = self.evaluate(terms, index)?.zip(self.evaluate(terms, element)?)
            else {
                return Ok(None);
            };
            writes.push(write);
            array = inner;
        }
        let Some(array) = self.evaluate(terms, array)? else { return Ok(None) };
        let mut table = self.tables[&array].clone();
        table.entries.extend(writes.into_iter().rev());
        table.entries.retain(|_, element| *element != table.default);
        self.array(terms, terms.sort(node), table).map(Some)
    }

    /// The one term that stands for this table.
    fn array(&mut self, terms: &mut Terms, sort: Sort, table: Table) -> Result<Term> {
        terms.fuel.spend(64 + 4 * table.entries.len())?;
        let mut term = terms.make(Op::ConstantArray(sort), &[table.default])?;
        for (&index, &element) in &table.entries {
            term = terms.make(Op::Store, &[term, index, element])?;
        }
        if self.tables.contains_key(&term) {
            return Ok(term);
        }
        let size = self.size(terms, terms.sorts.array(sort)?.0)?;
        if size < MANY {
            let known = self.arrays.entry(sort).or_default();
            for other in known.iter() {
                terms
                    .fuel
                    .spend(8 + 4 * (table.entries.len() + self.tables[other].entries.len()))?;
                if table.is_same_function(&self.tables[other], size) {
                    return Ok(*other);
                }
            }
            known.push(term);
        }
        self.tables.insert(term, table);
        Ok(term)
    }

    /// The number of values of a sort. Bit-vectors and the like count as many, having no values here.
    fn size(&mut self, terms: &mut Terms, sort: Sort) -> Result<u64> {
        if let Some(&known) = self.sizes.get(&sort) {
            return Ok(known);
        }
        // A datatype that leads back to itself is infinite.
        self.sizes.insert(sort, MANY);
        terms.fuel.spend(256)?;
        let (head, parts) = (terms.sorts.head(sort), terms.sorts.arguments(sort).clone());
        let constructors = terms.sorts.fields(sort)?;
        let mut product = |sorts: &[Sort]| {
            sorts
                .iter()
                .try_fold(1, |n: u64, &sort| Ok(n.saturating_mul(deep(|| self.size(terms, sort))?)))
        };
        let size = match (head, &*parts) {
            (Head::Bool, _) => 2,
            (Head::Array, &[ref indices @ .., element]) => {
                product(&[element])?.saturating_pow(product(indices)?.min(64) as u32)
            }
            _ if constructors.is_empty() => MANY,
            _ => constructors
                .iter()
                .try_fold(0, |n: u64, fields| Ok(n.saturating_add(product(fields)?)))?,
        };
        self.sizes.insert(sort, size);
        Ok(size)
    }
}

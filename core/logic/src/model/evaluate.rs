//! The value of a term in a model.
//!
//! Every argument is evaluated, also in a branch that is not taken. So the keys consulted are
//! enough for an `Assign` step, in whatever order a checker goes.

use super::{Model, Symbol, Table};
use crate::Reason;
use crate::term::{Arguments, Map, Op, Signed, TRUE, Term, Terms, deep};
use std::fmt;

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    Quantifier,
    /// A `lambda`, `as-array` or `map`.
    ArrayFunction,
    Diff,
    Theory,
    Recursive,
    TooLarge,
}

impl fmt::Display for NoValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            NoValue::Quantifier => "it holds a quantifier",
            NoValue::ArrayFunction => "it holds an array that is given by a function",
            NoValue::Diff => "it holds the index at which two arrays differ",
            NoValue::Theory => "it uses a theory that quell does not evaluate",
            NoValue::Recursive => "it uses a recursive definition",
            NoValue::TooLarge => "a number in it is too large",
        })
    }
}

/// A model, with the values that terms were found to have in it.
#[derive(Clone, Debug, Default)]
pub struct Evaluator {
    model: Model,
    cache: Map<Term, Result<Term, NoValue>>,
    keys: Map<Term, Term>,
    consulted: Vec<(Term, Term)>,
}

/// Fails if a term is past the checker's limits, or holds an element made up for an opaque sort.
pub fn require_readable(terms: &Terms, values: &[Term]) -> Result<(), Reason> {
    terms.subterms(values).into_iter().try_for_each(|part| match terms.op(part) {
        Op::Element(_) if !terms.is_uninterpreted_sort(terms.sort(part)) => Err(Reason::Opaque),
        _ if terms.is_past_limits(part) => Err(Reason::PastLimits),
        _ => Ok(()),
    })
}

/// The values of the open terms of a body, in one call of it.
type Frame = Map<Term, Result<Term, NoValue>>;

impl Evaluator {
    pub fn new(model: Model) -> Evaluator {
        Evaluator { model, ..Evaluator::default() }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn values(&mut self) -> &mut super::Values {
        &mut self.model.values
    }

    pub fn into_model(self) -> Model {
        self.model
    }

    /// Gives a key a value. Only changing one that was consulted makes it forget what it knows.
    pub fn define(&mut self, key: Term, value: Term) {
        self.model.define(key, value);
        let old = self.keys.get(&key.positive());
        if old.is_some_and(|old| old.negated_if(key.is_negated()) != value) {
            *self = Evaluator::new(std::mem::take(&mut self.model));
        }
    }

    /// Takes a term to have a value, without looking into it, until a consulted key changes.
    pub fn assume(&mut self, term: Term, value: Term) {
        self.cache.insert(term.positive(), Ok(value.negated_if(term.is_negated())));
    }

    /// Each key that a value so far rests on, once, with its value: the pairs of an `Assign`.
    pub fn consulted(&self) -> &[(Term, Term)] {
        &self.consulted
    }

    /// Those pairs, if the checker can read all their values.
    pub fn assignment(&self, terms: &Terms) -> Result<Vec<(Term, Term)>, Reason> {
        let values: Vec<Term> = self.consulted.iter().map(|&(_, value)| value).collect();
        require_readable(terms, &values).map(|()| self.consulted.clone())
    }

    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Term, NoValue> {
        self.value_in(terms, term, &mut None)
    }

    pub fn holds(&mut self, terms: &mut Terms, formula: Term) -> Result<bool, NoValue> {
        Ok(self.value(terms, formula)? == TRUE)
    }

    fn value_in(
        &mut self,
        terms: &mut Terms,
        term: Term,
        frame: &mut Option<Frame>,
    ) -> Result<Term, NoValue> {
        let node = term.positive();
        let value = match self.cache_for(terms, node, frame).get(&node) {
            Some(&value) => value,
            None => {
                let value = deep(|| self.compute(terms, node, frame));
                self.cache_for(terms, node, frame).insert(node, value);
                value
            }
        };
        Ok(value?.negated_if(term.is_negated()))
    }

    fn cache_for<'a>(
        &'a mut self,
        terms: &Terms,
        node: Term,
        frame: &'a mut Option<Frame>,
    ) -> &'a mut Frame {
        frame.as_mut().filter(|_| !terms.is_closed(node)).unwrap_or(&mut self.cache)
    }

    fn compute(
        &mut self,
        terms: &mut Terms,
        node: Term,
        frame: &mut Option<Frame>,
    ) -> Result<Term, NoValue> {
        let (op, sort) = (terms.op(node), terms.sort(node));
        match op {
            Op::Exists => return Err(NoValue::Quantifier),
            Op::Lambda | Op::AsArray(_) | Op::Map(_) => return Err(NoValue::ArrayFunction),
            Op::Diff => return Err(NoValue::Diff),
            Op::Theory(_) if terms.bit_op(node).is_none() => return Err(NoValue::Theory),
            Op::Store => return self.written(terms, node, frame),
            // A body is no part of the problem, and is often one long chain of cases.
            Op::Ite if frame.is_some() && !terms.is_closed(node) => {
                let [condition, then, otherwise] = terms.operands(node);
                let taken = self.value_in(terms, condition, frame)? == TRUE;
                return self.value_in(terms, if taken { then } else { otherwise }, frame);
            }
            _ => {}
        }
        let mut values: Arguments = terms.arguments(node);
        for value in &mut values {
            *value = self.value_in(terms, *value, frame)?;
        }
        match self.model.values.operate(terms, op, sort, &values) {
            Some(value) => Ok(value),
            None if matches!(op, Op::Theory(_)) => Err(NoValue::Theory),
            None if matches!(op, Op::Add | Op::Multiply) => Err(NoValue::TooLarge),
            None if op == Op::Divide
                && terms.as_number(values[1]).is_some_and(|k| !k.is_zero()) =>
            {
                Err(NoValue::TooLarge)
            }
            None => {
                let key = terms.make(op, sort, &values);
                self.consult(terms, key)
            }
        }
    }

    /// A run of writes at once, since the arrays on the way would take quadratic room.
    fn written(
        &mut self,
        terms: &mut Terms,
        mut array: Term,
        frame: &mut Option<Frame>,
    ) -> Result<Term, NoValue> {
        let mut writes = Vec::new();
        while terms.op(array) == Op::Store
            && !self.cache_for(terms, array, frame).contains_key(&array)
        {
            writes.push(array);
            array = terms.args(array)[0];
        }
        let array = self.value_in(terms, array, frame)?;
        let mut table = Table::of(terms, array);
        for write in writes.into_iter().rev() {
            let [_, index, value] = terms.operands(write);
            let index = self.value_in(terms, index, frame)?;
            table.cells.insert(index, self.value_in(terms, value, frame)?);
        }
        Ok(self.model.values.array(terms, terms.sort(array), table))
    }

    fn consult(&mut self, terms: &mut Terms, key: Term) -> Result<Term, NoValue> {
        if let Some(&value) = self.keys.get(&key) {
            return Ok(value);
        }
        let body = Symbol::of(terms, key).and_then(|symbol| self.model.body(symbol));
        let value = match (self.model.get(key), body, terms.op(key)) {
            (Some(value), ..) => value,
            (_, Some(body), _) => {
                let arguments = terms.args(key).iter().map(|&value| Ok(value));
                let frame = body.parameters.iter().copied().zip(arguments).collect();
                self.value_in(terms, body.term, &mut Some(frame))?
            }
            (.., Op::Apply(function)) if terms.signature[function].recursive => {
                return Err(NoValue::Recursive);
            }
            _ => self.model.values.default_of(terms, terms.sort(key)).ok_or(NoValue::Theory)?,
        };
        self.keys.insert(key, value);
        self.consulted.push((key, value));
        Ok(value)
    }
}

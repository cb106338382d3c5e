//! The rules for equations and disequalities between arrays, and Ackermann's for their reads.

use super::cube::Cube;
use super::leftovers::SMALL;
use super::{Failure, OPAQUE};
use crate::implicant::Implicant;
use quell_engine::is_writable;
use quell_logic::term::{Map, Op, Set, Signed, Term};

/// An equation or disequality between arrays, with the writes on both sides taken off.
struct Comparison {
    literal: Term,
    sides: [Term; 2],
    bases: [Term; 2],
    indices: Vec<Term>,
    elements: Vec<Term>,
}

impl Cube<'_> {
    fn comparison(&self, literal: Term) -> Option<Comparison> {
        let terms = &self.proof.terms;
        let (Op::Equal, &[a, b]) = (terms.op(literal), terms.args(literal)) else { return None };
        terms.as_array_sort(terms.sort(a)).filter(|_| self.has_local(literal))?;
        let (mut indices, mut elements, mut seen) = (Vec::new(), Vec::new(), Set::default());
        let bases = [a, b].map(|mut array| {
            while terms.op(array) == Op::Store && self.has_local(array) {
                let [inner, index, element] = terms.operands(array);
                indices.extend(seen.insert(index).then_some(index));
                elements.push(element);
                array = inner;
            }
            array
        });
        Some(Comparison { literal, sides: [a, b], bases, indices, elements })
    }

    fn comparisons(&self) -> Vec<Comparison> {
        self.literals.iter().filter_map(|&literal| self.comparison(literal)).collect()
    }

    fn same_cell(&mut self, sides: [Term; 2], index: Term) -> Term {
        let [a, b] = sides.map(|side| self.terms().select(side, index));
        self.terms().equal(a, b)
    }

    /// The partial equality: the bases agree wherever nothing is written.
    fn same_elsewhere(&mut self, comparison: &Comparison) -> Term {
        let ([a, mut b], terms) = (comparison.bases, self.terms());
        for &index in &comparison.indices {
            let cell = terms.select(a, index);
            b = terms.store(b, index, cell);
        }
        terms.equal(a, b)
    }

    /// Whether the written elements hold a variable that the partial equality would be rid of.
    fn hides_variable(&self, comparison: &Comparison) -> bool {
        let terms = &self.proof.terms;
        let mut inside = comparison.elements.iter().flat_map(|&element| terms.free(element));
        inside.any(|&variable| {
            let mut others = comparison.bases.iter().chain(&comparison.indices);
            self.is_local(variable) && !others.any(|&other| terms.is_free_in(variable, other))
        })
    }

    /// Takes apart an equation whose bases are no variables, or are the same. Says whether it did.
    pub fn explain_arrays(&mut self, literal: Term) -> Result<bool, Failure> {
        let Some(comparison) = self.comparison(literal).filter(|_| !literal.is_negated()) else {
            return Ok(false);
        };
        let Comparison { sides, bases: [a, b], ref indices, .. } = comparison;
        let mut reasons: Vec<Term> = indices.iter().map(|&i| self.same_cell(sides, i)).collect();
        let terms = &mut self.proof.terms;
        if a != b && [a, b].iter().all(|&base| terms.op(base) == Op::ConstantArray) {
            let same = terms.equal(terms.args(a)[0], terms.args(b)[0]);
            // Otherwise the writes cover all indices.
            if !self.holds(same)? {
                let covered = self.cover_indices(&comparison)?;
                reasons.extend(covered);
            } else {
                reasons.push(same);
            }
        } else if a != b {
            if self.is_local(a) || self.is_local(b) || !self.hides_variable(&comparison) {
                return self.expose_constant(&comparison).map(|()| false);
            }
            reasons.push(self.same_elsewhere(&comparison));
        }
        self.explain_by(&reasons, literal).map(|()| true)
    }

    /// For each value of a finite index sort, that a written index has it.
    fn cover_indices(&mut self, comparison: &Comparison) -> Result<Vec<Term>, Failure> {
        let pin = |&index: &Term| {
            let value = self.value(index)?;
            let equation = self.terms().equal(index, value);
            is_writable(self.terms(), value).then_some(equation).ok_or(OPAQUE)
        };
        comparison.indices.iter().map(pin).collect()
    }

    /// The element of a constant array is any cell of the other side that is not written.
    fn expose_constant(&mut self, comparison: &Comparison) -> Result<(), Failure> {
        let [a, b] = comparison.bases;
        let is_open = |base| self.proof.terms.op(base) == Op::ConstantArray && self.has_local(base);
        if self.is_local(a) || self.is_local(b) || ![a, b].into_iter().any(is_open) {
            return Ok(());
        }
        let written: Set<Term> =
            comparison.indices.iter().map(|&index| self.value(index)).collect::<Result<_, _>>()?;
        let unwritten =
            self.first_indices(a, written.len() + 1).into_iter().find(|i| !written.contains(i));
        unwritten.into_iter().try_for_each(|index| {
            let same = self.same_cell([a, b], index);
            self.explain(same)
        })
    }

    /// At most so many values of an array's index sort.
    fn first_indices(&mut self, array: Term, count: usize) -> Vec<Term> {
        let (terms, values) = (&mut self.proof.terms, self.sample.evaluator.values());
        let (sort, _) = terms.as_array_sort(terms.sort(array)).expect("it is an array");
        let nth = |n| values.nth(terms, sort, n).filter(|&index| is_writable(terms, index));
        (0..count as u64).map_while(nth).collect()
    }

    /// `base` with a fresh variable written at each index, for the cell that `array` has there.
    /// An index that holds one of `avoided` is named by a fresh variable too.
    fn with_cells(
        &mut self,
        array: Term,
        mut base: Term,
        indices: &[Term],
        avoided: &[Term],
    ) -> Result<Term, Failure> {
        let is_avoided =
            |this: &Self, index| avoided.iter().any(|&x| this.proof.terms.is_free_in(x, index));
        let mut indices = indices.to_vec();
        indices.sort_by_key(|&index| (is_avoided(self, index), self.has_local(index)));
        let mut seen = Set::default();
        for mut index in indices {
            let value = self.value(index)?;
            if seen.insert(value) {
                if is_avoided(self, index) {
                    index = self.fresh(array, value);
                }
                let cell = self.terms().select(array, index);
                let cell = self.value(cell)?;
                let element = self.fresh(array, cell);
                base = self.terms().store(base, index, element);
            }
        }
        Ok(base)
    }

    /// From `x =_I t` to `x = store(…store(t, i₁, d₁)…, iₙ, dₙ)`.
    pub fn define_array(&mut self) -> Result<bool, Failure> {
        for Comparison { literal, bases: [a, b], indices, .. } in self.comparisons() {
            for (x, other) in [(a, b), (b, a)] {
                if !literal.is_negated() && self.is_local(x) && !self.terms().is_free_in(x, other) {
                    let witness = self.with_cells(x, other, &indices, &[x])?;
                    return self.put(&[(x, witness)]).map(|()| true);
                }
            }
        }
        Ok(false)
    }

    /// Trades a disequality between arrays for one between cells.
    pub fn separate_arrays(&mut self) -> Result<bool, Failure> {
        for comparison in self.comparisons().into_iter().filter(|c| c.literal.is_negated()) {
            let Comparison { literal, sides, bases, ref indices, .. } = comparison;
            for &index in indices {
                let same = self.same_cell(sides, index);
                if !self.holds(same)? {
                    return self.trade(literal, &[!same]).map(|()| true);
                }
            }
            let variable = bases.into_iter().find(|&base| self.is_local(base));
            let reason = if let Some(variable) = variable {
                if self.flip_cell(variable, &comparison)? {
                    return Ok(true);
                }
                let (a, b) = (self.value(sides[0])?, self.value(sides[1])?);
                let index = self.sample.evaluator.values().difference(&mut self.proof.terms, a, b);
                let index = self.fresh(variable, index.ok_or(OPAQUE)?);
                self.same_cell(sides, index)
            } else if self.hides_variable(&comparison) {
                self.same_elsewhere(&comparison)
            } else {
                continue;
            };
            return self.trade(literal, &[!reason]).map(|()| true);
        }
        Ok(false)
    }

    /// With few elements, an index at which the arrays differ would stay in the result, and there
    /// is no end to those. So this makes them differ at one of the first indices, if it can.
    fn flip_cell(&mut self, variable: Term, comparison: &Comparison) -> Result<bool, Failure> {
        let (terms, values) = (&mut self.proof.terms, self.sample.evaluator.values());
        let (index, element) = terms.as_array_sort(terms.sort(variable)).expect("it is an array");
        let mut is_small =
            |sort| values.cardinality(terms, sort).finite().is_some_and(|n| n <= SMALL);
        if is_small(index) || !is_small(element) {
            return Ok(false);
        }
        let elements: Vec<Term> = (0..2).filter_map(|n| values.nth(terms, element, n)).collect();
        for index in self.first_indices(variable, self.nodes().len()) {
            for &element in &elements {
                let witness = self.terms().store(variable, index, element);
                let same = self.same_cell(comparison.sides, index);
                let same =
                    self.terms().substitute(same, &[variable], &[witness]).map_err(|_| OPAQUE)?;
                if is_writable(self.terms(), element)
                    && !self.holds(same)?
                    && self.try_put(variable, witness)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Gives each array that is only read a fresh variable for each of its cells that are.
    pub fn ackermannise(&mut self) -> Result<bool, Failure> {
        let terms = &self.proof.terms;
        let (mut reads, mut others) = (Map::<Term, Vec<Term>>::default(), Set::<Term>::default());
        for node in self.nodes() {
            let mut arguments = terms.args(node);
            if let (Op::Select, &[array, index]) = (terms.op(node), arguments)
                && self.is_local(array)
            {
                reads.entry(array).or_default().push(index);
                arguments = &arguments[1..];
            }
            for &argument in arguments {
                others.insert(argument);
                others
                    .extend(terms.free(argument).iter().filter(|_| terms.op(argument).is_binder()));
            }
        }
        let is_only_read = |x: &Term| reads.contains_key(x) && !others.contains(x);
        let arrays: Vec<Term> = self.variables.iter().copied().filter(is_only_read).collect();
        let mut witnesses = Vec::new();
        for &array in &arrays {
            witnesses.push((array, self.with_cells(array, array, &reads[&array], &arrays)?));
        }
        if arrays.is_empty() { Ok(false) } else { self.put(&witnesses).map(|()| true) }
    }
}

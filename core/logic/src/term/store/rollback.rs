//! Gives back the terms that were made since a mark, at a cost linear in their number.
//!
//! Certificates number a script's variables and declarations over its whole text. So what solving
//! made must give its numbers back before the next command is read, and what a `pop` takes away
//! must keep them. Sorts always stay: they are few, and a popped declaration still names its own.

use super::{Interner, Terms, newest, node_hash, widen};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

/// A state of the terms. It is void once they have gone back to an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct TermsMark {
    nodes: usize,
    arguments: usize,
    numbers: usize,
    theory_ops: usize,
    variables: usize,
    variable_sets: usize,
    variable_set_entries: usize,
    functions: usize,
    declared_sorts: usize,
    skolems: usize,
    annotations: usize,
    normal_forms: usize,
    products: usize,
}

impl Terms {
    pub fn mark(&mut self) -> TermsMark {
        TermsMark {
            nodes: self.nodes.len(),
            arguments: self.arguments.len(),
            numbers: self.numbers.values.len(),
            theory_ops: self.theory_ops.values.len(),
            variables: self.variable_names.len(),
            variable_sets: self.variable_sets.len(),
            variable_set_entries: self.variable_set_entries,
            functions: self.signature.functions.len(),
            declared_sorts: self.signature.sorts.len(),
            skolems: self.signature.skolems.len(),
            annotations: self.annotations.mark(),
            normal_forms: self.normal_forms.mark(),
            products: self.products.get_mut().mark(),
        }
    }

    /// Goes back as if nothing had happened since the mark.
    pub fn rollback(&mut self, mark: TermsMark) {
        self.drop_terms(mark);
        self.variable_names.truncate(mark.variables);
        self.signature.functions.truncate(mark.functions);
        self.signature.sorts.truncate(mark.declared_sorts);
    }

    /// The same, but the variables and declarations since the mark keep their numbers.
    pub fn release(&mut self, mark: TermsMark) {
        self.drop_terms(mark);
        self.signature.pop_from(mark.functions);
    }

    pub(crate) fn shrink(&mut self) {
        self.nodes.shrink_to_fit();
        self.arguments.shrink_to_fit();
        self.table.shrink_to_fit(|&(_, hash)| widen(hash));
        self.numbers.shrink();
        self.variable_names.shrink_to_fit();
        self.variable_sets.shrink_to_fit();
        self.annotations.shrink();
        self.normal_forms.shrink();
        self.products.get_mut().shrink();
    }

    fn drop_terms(&mut self, mark: TermsMark) {
        self.annotations.rollback(mark.annotations);
        self.normal_forms.rollback(mark.normal_forms);
        self.products.get_mut().rollback(mark.products);
        for index in mark.nodes..self.nodes.len() {
            let node = &self.nodes[index];
            let arguments = &self.arguments[node.start as usize..node.end as usize];
            if let Some(own) =
                newest(arguments).filter(|&own| self.nodes[own].heir as usize == index)
            {
                self.nodes[own].heir = 0;
                continue;
            }
            let hash = widen(node_hash(node.op, node.sort, arguments));
            let entry = self.table.find_entry(hash, |&(other, _)| other as usize == index);
            entry.map(|entry| entry.remove()).ok();
        }
        self.nodes.truncate(mark.nodes);
        self.arguments.truncate(mark.arguments);
        self.numbers.truncate(mark.numbers);
        self.theory_ops.truncate(mark.theory_ops);
        self.parsed.truncate(mark.theory_ops);
        self.variable_sets.truncate(mark.variable_sets);
        self.variable_set_entries = mark.variable_set_entries;
        self.signature.skolems.truncate(mark.skolems);
    }
}

impl<T: Hash + Eq> Interner<T> {
    fn shrink(&mut self) {
        self.values.shrink_to_fit();
        self.table.shrink_to_fit(|&index| FxBuildHasher.hash_one(&self.values[index as usize]));
    }

    fn truncate(&mut self, length: usize) {
        for (value, index) in self.values.drain(length..).zip(length as u32..) {
            let entry = self.table.find_entry(FxBuildHasher.hash_one(&value), |&i| i == index);
            entry.map(|entry| entry.remove()).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::term::{Annotations, INT, Op, Term, Terms};

    /// ∃x. x + n ≤ n + n, which is not in normal form.
    fn formula(terms: &mut Terms, n: i64) -> Term {
        let (x, n) = (terms.fresh_variable("x", INT), terms.number(n, INT));
        let sides = [[x, n], [n, n]].map(|summands| terms.make(Op::Add, INT, &summands));
        let body = terms.make(Op::LessEqual, crate::term::BOOL, &sides);
        terms.exists(&[x], body)
    }

    #[test]
    fn after_a_rollback_terms_are_made_as_if_nothing_had_happened() {
        let mut terms = Terms::default();
        let old = formula(&mut terms, 1);
        let mut untouched = terms.clone();
        let mark = terms.mark();
        let new = formula(&mut terms, 2);
        terms.normal(old);
        terms.annotations.insert(old, Annotations { no_patterns: vec![new], ..Default::default() });
        terms.signature.skolem("k", Vec::new(), INT);
        terms.rollback(mark);
        assert!(terms.annotations.is_empty() && terms.signature.skolems.is_empty());
        let go_on = |terms: &mut Terms| {
            let made = [formula(terms, 3), formula(terms, 2), terms.normal(old)];
            (made, terms.variable_count(), terms.bytes(), terms.table.len())
        };
        assert_eq!(go_on(&mut terms), go_on(&mut untouched));
    }

    #[test]
    fn a_release_keeps_the_numbers_of_variables() {
        let mut terms = Terms::default();
        let (mark, bytes) = (terms.mark(), terms.bytes());
        formula(&mut terms, 1);
        terms.release(mark);
        assert_eq!(terms.bytes(), bytes);
        let next = terms.fresh_variable("y", INT);
        assert_eq!((terms.op(next), terms.variable_name(next)), (Op::Variable(1), "y"));
    }
}

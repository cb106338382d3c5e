//! The two kinds of class whose repair changes the values of a whole sort: an uninterpreted sort
//! shrinks to its ground terms, and every array of an array sort is read through π.
//!
//! Either is sound only if nothing else in the problem can tell, so no other sort may be built from
//! that sort.

use super::{ground::*, *};

impl Closure<'_> {
    /// Conditions 5 and 6.
    ///
    /// `rigid` are the terms within lambdas and within the `axioms` of recursive definitions.
    pub fn check_shrinking(&mut self, all: &[Term], rigid: &[Term], axioms: &[Term]) -> Result {
        let has_index = self.slots.keys().any(|slot| matches!(slot, Slot::Index(_)));
        if self.wholes.is_empty() && !has_index {
            return Ok(());
        }
        let defining = self.terms.subterms(axioms)?;
        let sorts = |terms| FxHashSet::from_iter(self.terms.sorts_of(terms));
        let [used, rigid, defining] = [all, rigid, &defining].map(sorts);
        let mut direct = vec![];
        for &sort in used.union(&rigid) {
            direct.extend(self.terms.sorts.parts(sort)?);
        }
        let parts = self.terms.sorts.reach(direct, Sorts::parts)?;
        for sort in parts.union(&rigid) {
            require(!self.wholes.contains_key(sort), NotWhole)?;
        }
        for &sort in parts.union(&defining) {
            require(self.index_class(sort).is_none(), NotArrayProperty)?;
        }
        for &term in all {
            self.check_whole(term.node())?;
            self.check_arrays(term)?;
        }
        Ok(())
    }

    /// Condition 5, for one node.
    fn check_whole(&mut self, node: Term) -> Result {
        let whole = |&term: &Term| self.wholes.get(&self.terms.sort(term)).copied();
        let takes_whole = || self.terms.arguments(node).iter().find_map(whole).is_some();
        match (self.terms.op(node), whole(&node)) {
            (Theory(..), class) => require(class.is_none() && !takes_whole(), NotWhole),
            (Variable(..), Some(class)) => require(self.class_of(node) == Some(class), NoClass),
            (_, Some(class)) => self.require_instances(node, class, 0),
            (_, None) => Ok(()),
        }
    }

    fn index_class(&self, array: Sort) -> Option<usize> {
        self.class(Slot::Index(array))
    }

    /// Condition 6, for one occurrence.
    fn check_arrays(&mut self, occurrence: Term) -> Result {
        let op = self.terms.op(occurrence);
        let arguments = self.terms.arguments(occurrence);
        let has_array = self
            .terms
            .sorts_of(arguments)
            .any(|sort| self.index_class(sort).is_some());
        let may_have = matches!(op, Select | Store | Ite) || self.terms.is(Equal, occurrence);
        require(may_have || !has_array, NotArrayProperty)?;
        match (op, self.index_class(self.terms.sort(occurrence)), arguments) {
            (_, None, _) | (Apply(_) | ConstantArray(_) | Ite, ..) => Ok(()),
            (Store, Some(class), &[_, index, _]) if self.terms.is_closed(index) => {
                (-1..=1).try_for_each(|offset| self.require_instances(index, class, offset))
            }
            _ => Err(NotArrayProperty),
        }
    }
}

//! The two kinds of class whose repair changes the values of a whole sort: an uninterpreted sort
//! shrinks to its ground terms, and every array of an array sort is read through π.
//!
//! Either is sound only if nothing else in the problem can tell, so no other sort may be built from
//! that sort.

use super::ground::{Closure, Slot};
use crate::error::{Reason, Result, require};
use crate::term::sort::{Sort, Sorts};
use crate::term::{Op, Polarity, Term, TermSet, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The sorts from which those of the nodes are built, at any depth.
fn ingredients(terms: &mut Terms, nodes: &[Term]) -> Result<FxHashSet<Sort>> {
    let sorts: FxHashSet<_> = nodes.iter().map(|&node| terms.sort(node)).collect();
    let fuel = terms.fuel.clone();
    let mut parts = |sort| -> Result<Vec<Sort>> {
        Ok([terms.sorts.fields(sort)?.concat(), terms.sorts.arguments(sort).to_vec()].concat())
    };
    let direct: Vec<_> = sorts.into_iter().map(&mut parts).collect::<Result<_>>()?;
    Sorts::reach(&fuel, direct.concat(), parts)
}

impl Closure {
    /// `rigid` are the nodes within lambdas and recursive definitions.
    pub fn check_shrinking(
        &mut self,
        terms: &mut Terms,
        occurrences: &[(Term, Polarity)],
        rigid: &[Term],
        definitions: &[Term],
    ) -> Result<()> {
        let mut wholes = FxHashMap::default();
        for (index, class) in self.classes.iter().enumerate().filter(|(_, class)| class.whole) {
            require(terms.is_uninterpreted(class.sort), Reason::NotWhole)?;
            require(wholes.insert(class.sort, index).is_none(), Reason::Repeated)?;
        }
        if wholes.is_empty() && !self.slots.keys().any(|slot| matches!(slot, Slot::Index(_))) {
            return Ok(());
        }
        let nodes: Vec<_> = occurrences
            .iter()
            .map(|occurrence| occurrence.0)
            .chain(rigid.iter().copied())
            .collect();
        let parts = ingredients(terms, &nodes)?;
        let mut whole_uses =
            parts.iter().copied().chain(rigid.iter().map(|&node| terms.sort(node)));
        require(!whole_uses.any(|sort| wholes.contains_key(&sort)), Reason::NotWhole)?;
        let defining = terms.subterms(definitions, &mut TermSet::default())?;
        let mut array_uses =
            parts.into_iter().chain(defining.into_iter().map(|node| terms.sort(node)));
        require(
            !array_uses.any(|sort| self.index_class(sort).is_some()),
            Reason::NotArrayProperty,
        )?;
        for &(node, polarity) in occurrences {
            self.check_whole(terms, node, &wholes)?;
            self.check_arrays(terms, node, polarity)?;
        }
        Ok(())
    }

    fn check_whole(
        &mut self,
        terms: &mut Terms,
        node: Term,
        wholes: &FxHashMap<Sort, usize>,
    ) -> Result<()> {
        let is_whole = |&term: &Term| wholes.contains_key(&terms.sort(term));
        match (terms.op(node), wholes.get(&terms.sort(node))) {
            (Op::Theory(..), _) => require(
                !is_whole(&node) && !terms.arguments(node).iter().any(is_whole),
                Reason::NotWhole,
            ),
            (Op::Variable(..), Some(&class)) => {
                require(self.class_of(node) == Some(class), Reason::NoClass)
            }
            (_, Some(&class)) => self.require_instances(terms, node, class, 0),
            (_, None) => Ok(()),
        }
    }

    fn index_class(&self, array: Sort) -> Option<usize> {
        self.slots.get(&Slot::Index(array)).copied()
    }

    fn check_arrays(&mut self, terms: &mut Terms, node: Term, polarity: Polarity) -> Result<()> {
        let op = terms.op(node);
        let takes_arrays = matches!(op, Op::Select | Op::Store | Op::Ite)
            || (op, polarity) == (Op::Equal, Polarity::Positive);
        let has_array =
            terms.arguments(node).iter().any(|&a| self.index_class(terms.sort(a)).is_some());
        require(takes_arrays || !has_array, Reason::NotArrayProperty)?;
        match (op, self.index_class(terms.sort(node))) {
            (_, None) | (Op::Apply(_) | Op::ConstantArray(_) | Op::Ite, _) => Ok(()),
            (Op::Store, Some(class)) => {
                let index = terms.arguments(node)[1];
                require(terms.is_closed(index), Reason::NotArrayProperty)?;
                (-1..=1).try_for_each(|offset| self.require_instances(terms, index, class, offset))
            }
            _ => Err(Reason::NotArrayProperty),
        }
    }
}

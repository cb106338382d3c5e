//! Visits each node of a term once, without recursion.

use super::{BOOL, NodeMap, Op, Signed, Term, Terms};

impl Terms {
    /// The nodes of `roots`, without negation, each after its arguments. It leaves out the nodes
    /// that `enter` refuses, and does not look beneath them.
    pub fn subterms_where(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut order) = (NodeMap::default(), Vec::new());
        let mut stack: Vec<_> = roots.iter().rev().map(|root| (root.positive(), false)).collect();
        while let Some((term, finished)) = stack.pop() {
            if finished {
                order.push(term);
            } else if seen.insert(term, term) && enter(term) {
                stack.push((term, true));
                stack.extend(self.args(term).iter().rev().map(|a| (a.positive(), false)));
            }
        }
        order
    }

    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        self.subterms_where(roots, |_| true)
    }

    /// The nodes and edges of the shared graph, which is about its length when printed with `let`.
    pub fn size(&self, roots: &[Term]) -> usize {
        self.subterms(roots).iter().map(|&term| 1 + self.args(term).len()).sum()
    }

    /// The variables that the quantifiers bind, inner ones first, and as often as they are bound.
    pub fn bound_variables(&self, roots: &[Term]) -> Vec<Term> {
        self.quantifiers(roots).into_iter().flat_map(|q| self.binder(q).0).copied().collect()
    }

    /// Whether a formula holds an uninterpreted predicate, which a Horn clause must keep in place.
    pub fn has_predicate(&self, formula: Term) -> bool {
        let is_predicate = |&t: &Term| self.sort(t) == BOOL && matches!(self.op(t), Op::Apply(_));
        self.subterms(&[formula]).iter().any(is_predicate)
    }

    /// The `Exists` nodes, inner ones first.
    pub fn quantifiers(&self, roots: &[Term]) -> Vec<Term> {
        let mut nodes = self.subterms_where(roots, |term| self.has_quantifier(term));
        nodes.retain(|&term| self.is_exists(term));
        nodes
    }
}

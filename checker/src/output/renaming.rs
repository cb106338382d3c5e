//! Whether two closed terms are the same up to the names of bound variables.
//!
//! Walking with an environment could not remember anything, and a DAG would unfold. Instead two
//! binders are compared once, and yield the pairs of free variables that must correspond.

use super::*;

type Pair = (Term, Term);

/// The pairs of open terms that have been met between two binders and the next ones down.
type Region = FxHashSet<Pair>;

/// A pair is noted before it is compared, so this must not be used again after a difference.
pub struct Renaming<'a> {
    terms: &'a Terms,
    closed: FxHashSet<Pair>,
    binders: FxHashMap<Pair, Vec<Pair>>,
}

impl<'a> Renaming<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Self {
            terms,
            closed: FxHashSet::default(),
            binders: FxHashMap::default(),
        }
    }

    pub fn require_same(&mut self, a: Term, b: Term) -> Result {
        require(
            self.terms.is_closed(a) && self.terms.is_closed(b),
            NotClosed,
        )?;
        self.compare(a, b, &mut Region::default())
    }

    fn compare(&mut self, a: Term, b: Term, region: &mut Region) -> Result {
        let terms = self.terms;
        let is_closed = terms.is_closed(a) && terms.is_closed(b);
        terms.fuel.spend(1)?;
        let seen = if is_closed {
            &mut self.closed
        } else {
            &mut *region
        };
        if is_closed && a == b || !seen.insert((a, b)) {
            return Ok(());
        }
        let shape = |t: Term| (t.is_negated(), terms.sort(t), terms.arguments(t).len());
        let are_variables = terms.is_variable(a.node()) && terms.is_variable(b.node());
        require(shape(a) == shape(b), AssertionDiffers)?;
        require(
            are_variables || terms.op(a) == terms.op(b),
            AssertionDiffers,
        )?;
        deep(|| {
            if terms.op(a).is_binder() {
                let free = self.compare_binders(a.node(), b.node())?;
                return free
                    .iter()
                    .try_for_each(|&(x, y)| self.compare(x, y, region));
            }
            self.compare_arguments(a, b, region)
        })
    }

    fn compare_arguments(&mut self, a: Term, b: Term, region: &mut Region) -> Result {
        zip(self.terms.arguments(a), self.terms.arguments(b))
            .try_for_each(|(&a, &b)| self.compare(a, b, region))
    }

    fn compare_binders(&mut self, a: Term, b: Term) -> Result<Vec<Pair>> {
        if let Some(known) = self.binders.get(&(a, b)) {
            return Ok(known.clone());
        }
        // The variables are compared like the bodies, for their sorts.
        let mut region = Region::default();
        self.compare_arguments(a, b, &mut region)?;
        // Each bound variable has a place, counted from the body.
        let places = |binder| zip(self.terms.arguments(binder).iter().rev().skip(1), 0..).collect();
        let [left, right]: [FxHashMap<_, usize>; 2] = [a, b].map(places);
        let mut free = vec![];
        for (x, y) in region {
            let (x, y) = (x.node(), y.node());
            if self.terms.is_variable(x) {
                require(left.get(&x) == right.get(&y), AssertionDiffers)?;
                free.extend((!left.contains_key(&x)).then_some((x, y)));
            }
        }
        self.binders.insert((a, b), free.clone());
        Ok(free)
    }
}

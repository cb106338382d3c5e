//! The steps that draw a conclusion from the formulas in force.
//!
//! A theorem holds in every model. So where the formulas that its literals negate are true, its
//! remaining literal is. With none remaining there is no such model.

use super::*;

impl Problem<'_> {
    pub(super) fn refute(&mut self, theorem: Theorem) -> Result {
        let places = self.cited(FALSE, theorem)?;
        self.core = (!self.is_restated).then_some(places);
        self.settle(Unsat)
    }

    pub(super) fn consequence(&mut self, result: Term, theorem: Theorem) -> Result {
        self.cited(result, theorem)?;
        self.replace_all(result)
    }

    /// The places of the assertions from which the theorem derives `result`, in order.
    ///
    /// An assertion counts both as IN has it and as it stands. Each step that may come before
    /// keeps a model of the old assertions a model of the new, once Skolem symbols have values.
    fn cited(&self, result: Term, theorem: Theorem) -> Result<Vec<usize>> {
        let changed: TermMap<usize> = self
            .changed
            .iter()
            .map(|(&i, &new)| (new, i as usize))
            .collect();
        let mut places = vec![];
        for &literal in self.theorems.clause(theorem)? {
            match self.input.places.get(&!literal).or(changed.get(&!literal)) {
                _ if literal == result => {}
                Some(&place) => places.push(place),
                None => require(self.input.fixed.contains(&!literal), NotInForce)?,
            }
        }

        Ok(sorted_set(places))
    }
}

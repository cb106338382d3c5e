//! Model-based projection over all theories (MBP-QEL).
//!
//! A projection keeps a [`Cube`] of literals that are true in a model, with a theorem that they
//! imply the target. Every rule either trades a literal for stronger ones that the model also
//! satisfies, or puts a witness in for a variable. The cube holds no partial equalities: `a =_I b`
//! is an equation between writes at the indices `I`, which needs no new rule in the checker.

mod arithmetic;
mod arrays;
mod command;
mod cube;
mod datatypes;
mod definitions;
mod leftovers;

mod rewrite;
mod sample;
mod words;

pub use command::{Refusal, project};
pub use cube::{Cube, Depth};
pub use sample::Sample;

use super::{Failure, Lemma, OPAQUE};

impl Cube<'_> {
    /// Takes the first step that applies until no variable is left. Those that lose least come first.
    pub fn project(mut self) -> Result<Lemma, Failure> {
        self.reduce()?;
        self.saturate()?;
        while self.has_variables() {
            self.search.budget.check(self.proof)?;
            let moved = self.fix_booleans()?
                || self.reduce()?
                || self.open_datatypes()?
                || self.define_array()?
                || self.drop_disequalities()?
                || self.separate_arrays()?
                || self.ackermannise()?
                || self.project_arithmetic()?
                || self.solve_equation()?
                || self.project_words()?;
            if !moved {
                self.guess()?;
            }
        }
        self.finish()
    }
}

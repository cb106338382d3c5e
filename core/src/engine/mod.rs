//! The embedded CDCL(T) solver.

use crate::proof::{Limits, Outcome, Proof, Prover, Theorem};
use crate::term::{Rat, Term};

pub fn new_prover(_: Limits) -> Box<dyn Prover> {
    Box::new(Pending)
}

struct Pending;

impl Prover for Pending {
    fn learn(&mut self, _: &mut Proof, _: Theorem) {}
    fn check(&mut self, _: &mut Proof, _: &[Term], _: u64) -> Outcome {
        Outcome::Unknown
    }
    fn value(&mut self, _: &mut Proof, _: Term) -> Rat {
        Rat::ZERO
    }
}

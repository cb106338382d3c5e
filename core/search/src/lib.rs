//! Decides and eliminates alternating quantifiers, on the tree of quantifiers.
//!
//! Each quantifier has a solver for its body, to which the quantifiers just beneath are atoms. The
//! solver proposes a model, those quantifiers are decided at that model in turn, and each that
//! disagrees answers with a lemma that rules out a whole region of proposals.
//!
//! It uses `quell-logic`, `quell-engine` and `quell-passes`. Start at `alternation`, then [`solve()`].
//! This crate is internal to `quell`, and its interface may change in any release.
#![forbid(unsafe_code)]

mod alternation;
mod arithmetic;
mod configuration;
mod context;
mod eliminate;
mod horn;
mod implicant;
mod mbp;
mod models;
mod obstruction;
mod pinned;
mod projection;
mod proposer;
mod pure;
mod solve;
mod theories;
mod variants;

pub use configuration::Configuration;
pub use context::{eliminate_in_context, has_context};
pub use eliminate::{Ration, eliminate};
pub use horn::{Horn, Settled};
pub use mbp::{Refusal, project};
pub use models::{Doubt, counterexample, establish, find_model};
pub use obstruction::{Obstructions, is_beyond_arithmetic};
pub use solve::{restate_as_false, solve, solve_within};

use quell_engine::{Prover, Solver};
use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::Term;
use quell_logic::{Budget, Reason};

/// A cube of literals that implies some formula, and the theorem that says so.
#[derive(Clone, Debug)]
struct Lemma {
    cube: Vec<Term>,
    theorem: Theorem,
}

impl Lemma {
    /// The theorem with the cube as one literal.
    fn conjoined(&self, proof: &mut Proof, implied: Term) -> Theorem {
        let cube = proof.terms.and(&self.cube);
        let mut premises = if self.cube.len() > 1 { proof.connectives(cube) } else { Vec::new() };
        premises.push(self.theorem);
        proof.derive(&[!cube, implied], &premises)
    }
}

/// Why a model gives no cube.
#[derive(Clone, Copy, Debug)]
enum Failure {
    /// A quantifier does not have the value that the model assumes.
    Refuted(Theorem),
    /// No rule removes this variable, and no term spells its value.
    Unnamed(Term),
    Stuck(Reason),
}

const OPAQUE: Failure = Failure::Stuck(Reason::Opaque);

impl From<Reason> for Failure {
    fn from(reason: Reason) -> Failure {
        Failure::Stuck(reason)
    }
}

impl From<Failure> for Reason {
    fn from(failure: Failure) -> Reason {
        if let Failure::Stuck(reason) = failure { reason } else { Reason::Opaque }
    }
}

/// A theorem within a small clause that the axioms of its leaves make valid.
fn prove(proof: &mut Proof, clause: &[Term]) -> Result<Theorem, Reason> {
    let solver = Box::new(Solver::new(Budget::default()));
    Prover::Arithmetic(solver).prove(proof, clause, 1000).ok_or(Reason::Effort)
}

//! Farkas lemmas with known weights, and lemmas that are proved once and used at many terms.

use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::{REAL, Rat, Term, Terms};

/// The comparison a ≤ b or a = b. Its *slack* is b − a.
#[derive(Clone)]
pub struct Fact {
    pub literal: Term,
    /// Undoes the scaling of the literal's constraint.
    unit: Rat,
}

impl Fact {
    pub fn new(terms: &Terms, literal: Term) -> Fact {
        let [a, b] = terms.operands(literal);
        Fact { literal, unit: terms.difference(a, b).primitive_factor().reciprocal() }
    }

    pub fn at_most(terms: &mut Terms, a: Term, b: Term) -> Fact {
        let literal = terms.less_equal(a, b);
        Fact::new(terms, literal)
    }

    pub fn non_negative(terms: &mut Terms, term: Term) -> Fact {
        let zero = terms.number(0, REAL);
        Fact::at_most(terms, zero, term)
    }
}

/// The clause that the parts imply the goal, whose slack is the weighted sum of theirs or exceeds
/// it by a number.
pub fn implied<'a>(
    proof: &mut Proof,
    goal: &Fact,
    parts: impl IntoIterator<Item = (&'a Fact, Rat)>,
) -> Theorem {
    let parts = parts.into_iter().filter(|part| !part.1.is_zero());
    let weighted = parts.map(|(fact, weight)| (!fact.literal, weight * &fact.unit));
    proof.farkas(weighted.chain([(goal.literal, goal.unit.clone())]))
}

/// A formula that no values of its variables make true.
#[derive(Clone, Copy)]
pub struct Absurdity {
    quantifier: Term,
    theorem: Theorem,
}

impl Absurdity {
    pub fn new(proof: &mut Proof, variables: &[Term], formula: Term, refuted: Theorem) -> Self {
        let quantifier = proof.terms.exists(variables, formula);
        Absurdity { quantifier, theorem: proof.generalise(refuted, quantifier) }
    }

    /// The formula at some terms, and the unit theorem that it is false.
    pub fn at(self, proof: &mut Proof, values: &[Term]) -> (Term, Theorem) {
        let (instance, link) =
            proof.instantiate(self.quantifier, values).expect("the formula has no binder");
        (instance, proof.resolve(&[!instance], vec![link, self.theorem]))
    }
}

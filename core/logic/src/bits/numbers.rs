//! Lemmas that tie words to integers, and operators to their values.

use super::BitOp::{FromInt, ToUnsigned};
use super::Words;
use super::polynomial::Polynomial;
use crate::lemma;
use crate::proof::{Axiom, Equation, Proof, Theorem};
use crate::term::{Int, Op, Term};

impl Proof {
    /// A word is its polynomial over the integers, made a word again. With the axiom about that
    /// conversion, arithmetic learns the range of a word and how its sums wrap, with no bit in sight.
    pub fn through_integers(&mut self, word: Term) -> Option<Equation> {
        let (terms, mut summands) = (&mut self.terms, Vec::new());
        for (factors, coefficient) in Polynomial::of(terms, word)?.monomials {
            let is_needed = !coefficient.is_one() || factors.is_empty();
            let mut product: Vec<Term> =
                is_needed.then(|| terms.int(coefficient)).into_iter().collect();
            product.extend(factors.iter().map(|&factor| terms.bit_term(ToUnsigned, &[factor])));
            summands.push(terms.multiply(&product));
        }
        let number = if summands.is_empty() { terms.int(0) } else { terms.add(&summands) };
        let converted = terms.bit_term(FromInt(terms.width(word)?), &[number]);
        Some(self.same_polynomial(word, converted))
    }

    /// A conversion under the one of its names that the rules use.
    pub fn usual_conversion(&mut self, conversion: Term) -> Option<Equation> {
        let (op, operands) = (self.terms.bit_op(conversion)?, self.terms.arguments(conversion));
        let usual =
            Some(self.terms.bit_term(op, &operands)).filter(|&usual| usual != conversion)?;
        if op != ToUnsigned {
            return Some(self.same_polynomial(conversion, usual));
        }
        let [given, usual] = [conversion, usual].map(|number| self.circuit(number));
        Some(self.joined(given, usual))
    }

    /// That each Ite(bit, weight, 0) of a conversion's sum lies between its branches.
    pub fn weight_bounds(&mut self, sum: Term) -> Vec<Theorem> {
        let summands =
            if self.terms.op(sum) == Op::Add { self.terms.args(sum).to_vec() } else { vec![sum] };
        let mut bounds = Vec::new();
        for summand in summands {
            let &[bit, weight, zero] = self.terms.args(summand) else { continue };
            let is_negative = self.terms.as_number(weight) < Some(&Int::ZERO.into());
            let (low, high) = if is_negative { (weight, zero) } else { (zero, weight) };
            let cases = [Axiom::Then, Axiom::Else].map(|side| lemma::axiom(self, side, summand));
            for bound in [self.terms.less_equal(low, summand), self.terms.less_equal(summand, high)]
            {
                let mut premises = Vec::new();
                for (theorem, equation) in cases {
                    premises.extend([theorem, lemma::linear(self, &[!equation, bound], &[])]);
                }
                bounds.push(lemma::by_cases(self, &[bound], &[bit], &premises));
            }
        }
        bounds
    }
}

impl Words {
    /// The clause that if the operands have these values, the word has the one that follows. The
    /// last literal is that one.
    pub fn at_values(&mut self, proof: &mut Proof, word: Term, values: &[Term]) -> Option<Theorem> {
        let ground = proof.terms.rebuild(word, values);
        let folded = self.simplify(proof, ground);
        let (known, terms) = (folded.theorem()?, &mut proof.terms);
        terms.as_word(folded.right)?;
        let pairs = terms.arguments(word).into_iter().zip(values).filter(|pair| pair.0 != *pair.1);
        let mut given: Vec<Term> =
            pairs.map(|(operand, &value)| terms.equal(operand, value)).collect();
        let goal = terms.equal(word, folded.right);
        let clause: Vec<Term> = given.iter().map(|&equation| !equation).chain([goal]).collect();
        given.push(proof.clause(known)[0]);
        let congruent = lemma::congruent(proof, &given, &[(word, ground)], goal);
        Some(proof.resolve(&clause, vec![known, congruent]))
    }
}

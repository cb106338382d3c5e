//! Decides a quantifier with its outer symbols pinned to their values (Ge and de Moura 2009).
//!
//! An axiom about all cells of an array has no finite cover: each projection names one more index.
//! But an array of a model is a constant one with a few writes, and the engine can refute the body
//! beside that equation. The lemma holds for that one value only, so this serves to confirm a
//! model. Where the body holds, though, its projection is as general as any. For words, whose
//! values are finitely many, that makes a decision procedure (Niemetz and others 2018).

use crate::Lemma;
use crate::alternation::{Alternation, Cover};
use crate::mbp::Sample;
use crate::proposer::Found;
use quell_engine::{Engine, Instantiation, is_writable};
use quell_logic::Reason;
use quell_logic::proof::Proof;
use quell_logic::term::{BOOL, FALSE, Op, Signed, Term, Terms};

/// Whether the formula has quantifiers, and values for its constants say all about it.
pub fn can_pin(terms: &Terms, formula: Term) -> bool {
    let is_call = |term| matches!(terms.op(term), Op::Apply(_)) && !terms.args(term).is_empty();
    terms.has_quantifier(formula) && !terms.subterms(&[formula]).into_iter().any(is_call)
}

/// Literals that give the symbols their values, where a term can spell those.
fn pins(terms: &mut Terms, sample: &mut Sample, symbols: &[Term]) -> Vec<Term> {
    let pin = |&symbol: &Term| {
        let value = sample.value(terms, symbol).filter(|&value| is_writable(terms, value))?;
        Some(match terms.sort(symbol) {
            BOOL => symbol.negated_if(value == FALSE),
            _ => terms.equal(symbol, value),
        })
    };
    symbols.iter().filter_map(pin).collect()
}

impl Alternation {
    /// The truth value of a quantifier in an outer model, and a true cube that implies that value.
    pub fn decide_pinned(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        cover: &mut Cover,
        outer: &mut Sample,
    ) -> Result<(bool, Lemma), Reason> {
        let terms = &mut proof.terms;
        let mut symbols = terms.subterms(&[quantifier]);
        symbols.retain(|&term| matches!(terms.op(term), Op::Apply(_)));
        symbols.extend_from_slice(terms.free(quantifier));
        let mut context = pins(terms, outer, &symbols);
        let (variables, body) = terms.binder(quantifier);
        let variables = variables.to_vec();
        if terms.has_quantifier(body) {
            // It takes witnesses for the quantifiers beneath, which a proposer would try value by value.
            let mut engine = Engine::full();
            engine.tune(Instantiation { matches: false, guesses: 0, ..Instantiation::default() });
            engine.assert(body);
            match self.propose_sample(proof, &mut engine, &context) {
                Ok(Some(refutation)) => return Ok((false, refutation.exclude(proof, quantifier))),
                Ok(None) => {
                    let mut inner = Sample::new(engine.model(proof).ok_or(Reason::Opaque)?, None);
                    context.extend(pins(&mut proof.terms, &mut inner, &variables));
                }
                // A universal beneath is left to the search.
                Err(Reason::Opaque) => {}
                Err(reason) => return Err(reason),
            }
        }
        let (holds, lemma) =
            match self.next_projection(proof, &mut cover.proposer, quantifier, &context)? {
                Found::Model(lemma) => (true, lemma),
                Found::Refuted(refutation) => {
                    let is_outer =
                        |&l: &Term| !variables.iter().any(|&x| proof.terms.is_free_in(x, l));
                    refutation.core.iter().all(is_outer).then_some(()).ok_or(Reason::Opaque)?;
                    (false, refutation.exclude(proof, quantifier))
                }
            };
        let is_true = lemma.cube.iter().all(|&l| outer.truth(&mut proof.terms, l) == Some(true));
        is_true.then_some((holds, lemma)).ok_or(Reason::Opaque)
    }
}

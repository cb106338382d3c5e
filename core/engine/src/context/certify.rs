//! Turns the part of the trace beneath a refutation into theorems.
//!
//! A learnt clause rests on facts and on the hypotheses of witnesses, which are not valid. Its
//! theorem therefore has one more literal, the negated conjunction of all that the refutation
//! needs. At the end the hypotheses are discharged, the newest first, and only facts remain.

use super::Context;
use crate::literal::Literal;
use crate::trace::{Difference, Equality, Evidence, Inference, StepId, slice};
use quell_certificates::{Merge, MergeReason};
use quell_logic::lemma::discharge;
use quell_logic::proof::{Proof, Rule, Theorem};
use quell_logic::term::{Map, Op, Rat, Set, TRUE, Term};

/// One clause of the refutation, after all of its premises.
pub struct Need {
    pub evidence: Evidence,
    premises: Vec<Evidence>,
}

impl Context {
    /// The theorem of a step, and the facts whose conjunction it holds negated, if there are any.
    pub fn certify(&mut self, proof: &mut Proof, root: StepId) -> (Theorem, Vec<Term>) {
        let needs = self.cone(Evidence::Step(root));
        let (mut facts, mut witnesses) = (Vec::new(), Vec::new());
        for need in &needs {
            match need.evidence {
                Evidence::Fact(fact) => facts.push(fact),
                Evidence::Witness(index) => witnesses.push(index),
                _ => {}
            }
        }
        witnesses.sort_unstable();
        let stated = proof.terms.and(&facts);
        let mut parts = vec![stated];
        parts.extend(witnesses.iter().map(|&index| self.hypothesis(proof, index)));
        let all = proof.terms.and(&parts);

        // Each theorem, and whether it needs `all`. That itself is assumed wherever it is needed.
        let mut proved: Map<Evidence, (Option<Theorem>, bool)> = Map::default();
        let mut facts_done = 0;
        let stated_holds = (stated != all).then(|| proof.connective(all, 0));
        for Need { evidence, premises } in needs {
            let mut theorems: Vec<Theorem> = premises.iter().filter_map(|p| proved[p].0).collect();
            let mut is_conditional = premises.iter().any(|premise| proved[premise].1);
            let mut clause = match evidence {
                Evidence::Fact(fact) => {
                    let part = (fact != stated).then(|| proof.connective(stated, facts_done));
                    facts_done += 1;
                    if let (None, _) | (_, None) = (stated_holds, part) {
                        proved.insert(evidence, (stated_holds.or(part), true));
                        continue;
                    }
                    (theorems, is_conditional) =
                        (stated_holds.into_iter().chain(part).collect(), true);
                    vec![fact]
                }
                Evidence::Witness(index) => {
                    let place = 1 + witnesses.binary_search(&index).expect("it was listed");
                    theorems =
                        vec![proof.connective(all, place), proof.connective(parts[place], 2)];
                    is_conditional = true;
                    proof.terms.args(parts[place]).iter().map(|&part| !part).collect()
                }
                Evidence::Unit(_) if premises.len() == 1 => {
                    proved.insert(evidence, proved[&premises[0]]);
                    continue;
                }
                Evidence::Unit(literal) => vec![self.sat.term(literal)],
                Evidence::Step(step)
                    if matches!(self.trace.step(step).inference, Inference::Resolve(_)) =>
                {
                    self.formulas_of(step)
                }
                _ => {
                    proved.insert(evidence, (Some(self.valid(proof, evidence)), false));
                    continue;
                }
            };
            clause.extend(is_conditional.then_some(!all));
            proved.insert(evidence, (Some(proof.resolve(&clause, theorems)), is_conditional));
        }
        let mut theorem = proved[&Evidence::Step(root)].0.expect("a step has a theorem");
        if !witnesses.is_empty() {
            let mut clause = self.formulas_of(root);
            clause.extend(parts.iter().map(|&part| !part));
            let conjoined = proof.connective(all, parts.len());
            theorem = proof.resolve(&clause, vec![theorem, conjoined]);
            for &index in witnesses.iter().rev() {
                let hypothesis = !clause.pop().expect("each hypothesis is a literal");
                let variables = &self.trace.witnesses[index as usize].variables;
                theorem = discharge(proof, theorem, &clause, hypothesis, variables);
            }
        }
        (theorem, facts)
    }

    fn formulas_of(&self, step: StepId) -> Vec<Term> {
        self.trace.clause(step).iter().map(|&literal| self.sat.term(literal)).collect()
    }

    pub fn cone(&mut self, root: Evidence) -> Vec<Need> {
        let (mut needs, mut seen) = (Vec::new(), Set::default());
        let (mut stack, mut clause) = (vec![(root, None)], Vec::new());
        while let Some((evidence, premises)) = stack.pop() {
            if let Some(premises) = premises {
                needs.push(Need { evidence, premises });
            } else if seen.insert(evidence) {
                let premises = self.premises(evidence, &mut clause);
                stack.push((evidence, Some(premises.clone())));
                stack.extend(premises.into_iter().rev().map(|premise| (premise, None)));
            }
        }
        needs
    }

    fn premises(&mut self, evidence: Evidence, clause: &mut Vec<Literal>) -> Vec<Evidence> {
        match evidence {
            Evidence::Unit(literal) => {
                let last = self.explain(literal, self.sat.about(literal).cause, clause);
                let others =
                    clause.iter().filter(|&&other| other != literal && other.variable() != 0);
                others.map(|&other| Evidence::Unit(!other)).chain([last]).collect()
            }
            Evidence::Step(step) => match &self.trace.step(step).inference {
                Inference::Resolve(premises) => slice(&self.trace.premises, premises).to_vec(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// ∃x.φ → φ[w].
    pub fn hypothesis(&self, proof: &mut Proof, index: u32) -> Term {
        let (&quantifier, witness) =
            self.trace.witnesses.get_index(index as usize).expect("it exists");
        !proof.terms.and(&[quantifier, !witness.body])
    }

    /// The theorem of a clause that rests on no other.
    pub fn valid(&self, proof: &mut Proof, evidence: Evidence) -> Theorem {
        match evidence {
            Evidence::Theorem(theorem) => theorem,
            Evidence::Connective(formula, clause) => proof.connective(formula, clause as usize),
            Evidence::Axiom(axiom, term) => proof.axiom(axiom, term),
            Evidence::Instance(index) => {
                let (quantifier, values) = self.trace.instances.key(index as usize);
                proof.instantiate(*quantifier, values).expect("the instance was made before").1
            }
            Evidence::Step(step) => match &self.trace.step(step).inference {
                &Inference::Farkas(start) => {
                    let multipliers = self.trace.multipliers[start as usize..].iter().cloned();
                    proof.farkas(self.formulas_of(step).into_iter().zip(multipliers.map(Rat::from)))
                }
                Inference::Congruence(merges, difference) => {
                    let merges = slice(&self.trace.merges, merges);
                    congruence(proof, &self.formulas_of(step), merges, *difference)
                }
                Inference::Resolve(_) => unreachable!("it has premises"),
            },
            Evidence::Unit(_) | Evidence::Fact(_) | Evidence::Witness(_) => {
                unreachable!("it is not valid")
            }
        }
    }
}

/// The rule `Congruence` knows only literals. What else the merges use joins its clause, and is
/// then resolved away.
fn congruence(
    proof: &mut Proof,
    clause: &[Term],
    links: &[(Term, Term, Equality)],
    difference: Option<Difference>,
) -> Theorem {
    let mut closure = Closure { clause: clause.to_vec(), merges: Vec::new(), premises: Vec::new() };
    for &(left, right, equality) in links {
        match equality {
            Equality::Literal => closure.merge(left, right, MergeReason::Literal),
            Equality::Congruence => closure.merge(left, right, MergeReason::Congruence),
            Equality::Normal => closure.same_normal(proof, left, right),
            Equality::Proved(theorem) => closure.cite(proof, theorem),
            Equality::Crossed => {
                let [a, b] = proof.terms.operands(left);
                let mirrored = proof.terms.equal(b, a);
                closure.same_normal(proof, left, mirrored);
                closure.merge(mirrored, right, MergeReason::Congruence);
            }
        }
    }
    match difference {
        None => {}
        Some(Difference::Values(a, b)) => {
            if let Op::Construct(constructor) = proof.terms.op(a) {
                let [holds, fails] = [a, b].map(|built| proof.terms.is(built, constructor));
                closure.same_normal(proof, holds, TRUE);
                closure.same_normal(proof, fails, !TRUE);
                closure.merge(holds, fails, MergeReason::Congruence);
            } else if proof.terms.is_word_value(a) {
                let equation = proof.terms.equal(a, b);
                let is_false = proof.circuit(equation);
                closure.clause.push(equation);
                closure.premises.push(proof.implication(is_false));
            } else {
                let (equation, is_above) =
                    (proof.terms.equal(a, b), proof.terms.as_number(a) > proof.terms.as_number(b));
                closure.clause.push(equation);
                closure
                    .premises
                    .push(proof.farkas([(!equation, Rat::from(if is_above { 1 } else { -1 }))]));
            }
        }
        Some(Difference::Distinct { atom, left, right }) => {
            let [a, b] = [left, right].map(|position| proof.terms.args(atom)[position as usize]);
            closure.clause.push(proof.terms.equal(a, b));
            closure.premises.push(proof.distinct_pair(atom, left, right));
        }
    }
    let Closure { clause: wide, merges, mut premises } = closure;
    let theorem = proof.log(Rule::Congruence { clause: wide.clone(), merges }, &wide);
    if premises.is_empty() {
        return theorem;
    }
    premises.push(theorem);
    proof.resolve(clause, premises)
}

struct Closure {
    clause: Vec<Term>,
    merges: Vec<Merge>,
    /// They make false the literals that were added to the clause.
    premises: Vec<Theorem>,
}

impl Closure {
    fn merge(&mut self, left: Term, right: Term, reason: MergeReason) {
        self.merges.push(Merge { left, right, reason });
    }

    fn same_normal(&mut self, proof: &mut Proof, left: Term, right: Term) {
        if let Some(theorem) = proof.same_normal(left, right).theorem() {
            self.cite(proof, theorem);
        }
    }

    /// Merges the sides of a theorem that is an equation.
    fn cite(&mut self, proof: &Proof, theorem: Theorem) {
        let equation = proof.clause(theorem)[0];
        let [left, right] = proof.terms.operands(equation);
        self.clause.push(!equation);
        self.premises.push(theorem);
        self.merge(left, right, MergeReason::Literal);
    }
}

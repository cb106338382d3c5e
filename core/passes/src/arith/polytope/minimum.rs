//! The least of some Reals as a tree of `ite`, with the theorem that it is that.

use super::fact::{Absurdity, Fact};
use quell_logic::lemma::{axiom, by_cases, linear};
use quell_logic::proof::{Axiom, Proof, Theorem};
use quell_logic::term::{Op, REAL, Term, Terms};

/// The lemma for up to so many terms. An instance of it is far shorter than its proof.
pub struct Minimum {
    width: usize,
    lemma: Absurdity,
}

pub struct Least {
    pub term: Term,
    /// For each candidate, that the term is at most that.
    pub below: Vec<Fact>,
    /// A clause, with no other literal, that some candidate is at most the term.
    pub is_met: Theorem,
}

fn tree(terms: &mut Terms, candidates: &[Term]) -> Term {
    let &[only] = candidates else {
        let (left, right) = candidates.split_at(candidates.len() / 2);
        let [a, b] = [left, right].map(|half| tree(terms, half));
        let condition = terms.less_equal(a, b);
        return terms.ite(condition, a, b);
    };
    only
}

/// The clauses that take `least` ≤ `node`, and `node` ≤ `least`, down to the node's leaves.
fn descend(proof: &mut Proof, least: Term, node: Term, clauses: &mut Vec<Theorem>) {
    if proof.terms.op(node) != Op::Ite {
        return;
    }
    let [condition, a, b] = proof.terms.operands(node);
    let [under, over] = [false, true].map(|is_over| {
        [node, a, b].map(|term| match is_over {
            true => proof.terms.less_equal(term, least),
            false => proof.terms.less_equal(least, term),
        })
    });
    let mut premises = Vec::new();
    for (side, case, own, other) in
        [(Axiom::Then, condition, 1, 2), (Axiom::Else, !condition, 2, 1)]
    {
        let (theorem, is_own) = axiom(proof, side, node);
        let steps = [
            [!is_own, !under[0], under[own]],
            [!case, !under[own], under[other]],
            [!is_own, !over[0], over[own]],
        ];
        premises.extend(steps.map(|step| linear(proof, &step, &[])).into_iter().chain([theorem]));
    }
    for clause in
        [&[!under[0], under[1]][..], &[!under[0], under[2]], &[!over[0], over[1], over[2]]]
    {
        clauses.push(by_cases(proof, clause, &[condition], &premises));
    }
    [a, b].into_iter().for_each(|half| descend(proof, least, half, clauses));
}

impl Minimum {
    pub fn new(proof: &mut Proof, width: usize) -> Minimum {
        let (terms, width) = (&mut proof.terms, width.max(2));
        let candidates: Vec<Term> = (0..width).map(|_| terms.fresh_variable("r", REAL)).collect();
        let least = tree(terms, &candidates);
        let over: Vec<Term> = candidates.iter().map(|&r| terms.less_equal(r, least)).collect();
        let mut claims: Vec<Term> =
            candidates.iter().map(|&r| terms.less_equal(least, r)).collect();
        let (is_met, root) = (terms.or(&over), terms.less_equal(least, least));
        claims.push(is_met);
        let claim = terms.and(&claims);
        let mut premises = vec![linear(proof, &[root], &[]), proof.connective(claim, width + 1)];
        premises.extend(proof.connectives(is_met));
        descend(proof, least, least, &mut premises);
        let theorem = proof.derive(&[claim], &premises);
        Minimum { width, lemma: Absurdity::new(proof, &candidates, !claim, theorem) }
    }

    /// The least of one candidate or more. The facts follow from what is added to `premises`.
    pub fn of(&self, proof: &mut Proof, candidates: &[Term], premises: &mut Vec<Theorem>) -> Least {
        let padded: Vec<Term> = candidates.iter().copied().cycle().take(self.width).collect();
        let (denial, theorem) = self.lemma.at(proof, &padded);
        let claims = proof.terms.arguments(denial);
        let term = proof.terms.args(claims[0])[0];
        premises.push(theorem);
        premises.extend((0..candidates.len()).map(|at| proof.connective(denial, at)));
        let over: Vec<Term> = candidates.iter().map(|&r| proof.terms.less_equal(r, term)).collect();
        let spelled = [denial, claims[self.width]].map(|all| proof.connective(all, self.width));
        let below =
            claims[..candidates.len()].iter().map(|&l| Fact::new(&proof.terms, l)).collect();
        Least { term, below, is_met: proof.derive(&over, &[theorem, spelled[0], spelled[1]]) }
    }
}

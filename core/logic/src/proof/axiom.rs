//! The defining clauses of interpreted operators, spelled as the checker spells them.

use super::{Axiom, Proof, Rule, Sign, Theorem};
use crate::term::{Arguments, Op, REAL, Term, Terms};
use smallvec::smallvec;

impl Proof {
    /// The axiom's clause about a term, which has the shape that the axiom asks for.
    pub fn axiom(&mut self, axiom: Axiom, term: Term) -> Theorem {
        let clause = self.axiom_clause(axiom, term);
        self.log(Rule::Axiom { axiom, term }, &clause)
    }

    /// For t = Distinct(a₀ …) and two different positions: the clause ¬t, ¬(a_left = a_right).
    pub fn distinct_pair(&mut self, term: Term, left: u32, right: u32) -> Theorem {
        debug_assert!(self.terms.op(term) == Op::Distinct && left != right);
        let [a, b] = [left, right].map(|position| self.terms.args(term)[position as usize]);
        let clause = [!term, !self.terms.equal(a, b)];
        self.log(Rule::DistinctPair { term, left, right }, &clause)
    }

    /// The clause of [`Proof::axiom`], without logging it.
    pub fn axiom_clause(&mut self, axiom: Axiom, term: Term) -> Arguments {
        clause(&mut self.terms, axiom, term)
    }
}

fn clause(terms: &mut Terms, axiom: Axiom, t: Term) -> Arguments {
    match (axiom, &terms.arguments(t)[..]) {
        (Axiom::Then, &[condition, then, _]) => smallvec![!condition, terms.equal(t, then)],
        (Axiom::Else, &[condition, _, other]) => smallvec![condition, terms.equal(t, other)],
        (Axiom::Distinct, all) => {
            let pairs = (0..all.len()).flat_map(|i| (i + 1..all.len()).map(move |j| (i, j)));
            let different: Vec<Term> = pairs.map(|(i, j)| !terms.equal(all[i], all[j])).collect();
            let all_different = terms.and(&different);
            smallvec![terms.equal(t, all_different)]
        }
        (Axiom::Trichotomy, &[a, b]) => {
            smallvec![t, !terms.less_equal(a, b), !terms.less_equal(b, a)]
        }
        (Axiom::Division, &[a, k]) => {
            let quotient = terms.div(a, k);
            let multiple = terms.multiply(&[k, quotient]);
            let sum = terms.add(&[multiple, t]);
            smallvec![terms.equal(a, sum)]
        }
        (Axiom::RemainderLow, _) => {
            let zero = terms.int(0);
            smallvec![terms.less_equal(zero, t)]
        }
        (Axiom::RemainderHigh, _) => {
            let magnitude = terms.as_division(t).expect("the divisor is a number").1.abs();
            let magnitude = terms.int(magnitude);
            smallvec![terms.less(t, magnitude)]
        }
        (Axiom::DivisionByTerm, &[_, k]) => {
            smallvec![terms.has_sign(k, Sign::Zero), clause(terms, Axiom::Division, t)[0]]
        }
        (Axiom::RemainderLowByTerm, &[_, k]) => {
            smallvec![terms.has_sign(k, Sign::Zero), terms.has_sign(t, Sign::NonNegative)]
        }
        (Axiom::RemainderHighByTerm, &[_, k]) => {
            let minus_one = terms.int(-1);
            let opposite = terms.multiply(&[minus_one, k]);
            smallvec![terms.has_sign(k, Sign::Zero), terms.less(t, k), terms.less(t, opposite)]
        }
        (Axiom::Quotient, &[a, k]) => {
            let product = terms.multiply(&[k, t]);
            smallvec![terms.has_sign(k, Sign::Zero), terms.equal(a, product)]
        }
        (Axiom::Read, _) => super::arrays::read_clause(terms, t).expect("the caller tried this"),
        (Axiom::FloorLow, &[a]) => {
            let floor = terms.real_of(t);
            smallvec![terms.less_equal(floor, a)]
        }
        (Axiom::FloorHigh, &[a]) => {
            let summands = [terms.real_of(t), terms.number(1, REAL)];
            let next = terms.add(&summands);
            smallvec![terms.less(a, next)]
        }
        (Axiom::ReadSame, &[write, j]) => {
            let [_, i, value] = terms.operands(write);
            smallvec![!terms.equal(i, j), terms.equal(t, value)]
        }
        (Axiom::ReadOther, &[write, j]) => {
            let [array, i, _] = terms.operands(write);
            let read = terms.select(array, j);
            smallvec![terms.equal(i, j), terms.equal(t, read)]
        }
        (Axiom::ReadConstant, &[array, _]) => smallvec![terms.equal(t, terms.args(array)[0])],
        (Axiom::ReadLambda, &[lambda, j]) => {
            let [variable, body] = terms.operands(lambda);
            let value = terms.substitute(body, &[variable], &[j]).expect("the caller tried this");
            smallvec![terms.equal(t, value)]
        }
        (Axiom::Extensionality, &[a, b]) => {
            let index = terms.diff(a, b);
            let (left, right) = (terms.select(a, index), terms.select(b, index));
            smallvec![t, !terms.equal(left, right)]
        }
        (Axiom::Exhaustive, _) => {
            (0..terms.constructors(terms.sort(t)).len() as u32).map(|c| terms.is(t, c)).collect()
        }
        (Axiom::Shape, &[a]) => {
            let Op::Is(constructor) = terms.op(t) else { panic!("Shape is about a tester") };
            let fields = terms.fields(a, constructor);
            let built = terms.construct(terms.sort(a), constructor, &fields);
            smallvec![!t, terms.equal(a, built)]
        }
        (Axiom::Bits, _) => smallvec![crate::bits::clause(terms, t)],
        (Axiom::Acyclic, _) => smallvec![!t],
        _ => panic!("{axiom:?} is not about {:?}", terms.op(t)),
    }
}

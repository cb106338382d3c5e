//! Changes the integer variables of a block for others that span the same lattice.
//!
//! Euclid's algorithm on the columns leaves an equation with one variable, whatever the size of
//! its coefficients. Among inequalities it can uncover a direction with small coefficients, where
//! Cooper's method would need a case for each residue of a large one.

use super::lift::NO_CAPTURE;
use super::survey::{SIDES, faces, saturated};
use quell_logic::lemma::Block;
use quell_logic::proof::{Equation, Proof};
use quell_logic::term::{Constraint, INT, Int, Linear, Rat, Relation, Term};
use std::rc::Rc;

#[derive(Clone)]
pub struct Basis {
    variables: Vec<Term>,
    relations: Vec<Relation>,
    /// For each variable, its coefficient in each row.
    columns: Vec<Vec<Int>>,
    /// Each old variable in terms of the new, which have the same names.
    old: Vec<Linear>,
    /// Each new variable in terms of the old.
    new: Vec<Linear>,
}

impl Basis {
    /// The rows have integer coefficients.
    pub fn new(variables: Vec<Term>, rows: &[Rc<Constraint>]) -> Basis {
        let entry = |row: &Constraint, v| row.form.coefficient(v).map(|c| c.numerator().clone());
        let column = |&v: &Term| rows.iter().map(|row| entry(row, v).unwrap_or_default()).collect();
        let identity: Vec<Linear> = variables.iter().map(|&v| Linear::leaf(v)).collect();
        Basis {
            relations: rows.iter().map(|row| row.relation).collect(),
            columns: variables.iter().map(column).collect(),
            variables,
            old: identity.clone(),
            new: identity,
        }
    }

    /// Takes `factor` times one column from another.
    fn subtract(&mut self, target: usize, factor: Int, source: usize) {
        let pairs = self.columns[target].iter().zip(&self.columns[source]);
        self.columns[target] = pairs.map(|(own, other)| own - &(&factor * other)).collect();
        let factor = Rat::from(factor);
        for form in &mut self.old {
            if let Some(weight) = form.coefficient(self.variables[source]) {
                *form = form.plus(&-(weight * &factor), &Linear::leaf(self.variables[target]));
            }
        }
        self.new[source] = self.new[source].plus(&factor, &self.new[target]);
    }

    /// Leaves one variable in a row.
    pub fn isolate(mut self, row: usize) -> Basis {
        loop {
            let mut present: Vec<usize> = (0..self.columns.len()).collect();
            present.retain(|&at| !self.columns[at][row].is_zero());
            present.sort_by_key(|&at| self.columns[at][row].abs());
            let [pivot, others @ ..] = &present[..] else { return self };
            if others.is_empty() {
                return self;
            }
            for &other in others {
                let factor = nearest(&self.columns[other][row], &self.columns[*pivot][row]);
                self.subtract(other, factor, *pivot);
            }
        }
    }

    /// Shortens the columns against each other, as Gauss did for two.
    fn shorten(mut self) -> Basis {
        const PASSES: usize = 64;
        let dot = |a: &[Int], b: &[Int]| Int::dot(a.iter().zip(b));
        let count = self.columns.len();
        for _ in 0..PASSES {
            let mut shortened = false;
            for (target, source) in (0..count * count).map(|at| (at / count, at % count)) {
                let (own, other) = (&self.columns[target], &self.columns[source]);
                let (shadow, length) = (dot(own, other), dot(other, other));
                if target != source && (&shadow + &shadow).abs() > length {
                    self.subtract(target, nearest(&shadow, &length), source);
                    shortened = true;
                }
            }
            if !shortened {
                break;
            }
        }
        self
    }

    /// How many more cases than with unit coefficients the best variable and side need.
    fn excess(&self) -> usize {
        let excess = |column: &[Int], side| {
            let entries = column.iter().zip(&self.relations);
            let facing = entries.filter(|&(c, &relation)| faces(relation, &c.clone().into(), side));
            facing.fold(0, |sum: usize, (c, _)| sum.saturating_add(saturated(c).saturating_sub(1)))
        };
        self.columns
            .iter()
            .flat_map(|column| SIDES.map(|side| excess(column, side)))
            .min()
            .unwrap_or(0)
    }

    /// A basis with less excess, if a short search finds one.
    pub fn improved(self) -> Option<Basis> {
        const MOST_ROWS: usize = 24;
        let isolated =
            (0..self.relations.len().min(MOST_ROWS)).map(|row| self.clone().isolate(row));
        let best =
            [self.clone().shorten()].into_iter().chain(isolated).min_by_key(Basis::excess)?;
        (best.excess() < self.excess()).then_some(best)
    }

    /// ∃V. φ = ∃V. φ[old].
    pub fn adopt(&self, proof: &mut Proof, quantifier: Term) -> Equation {
        let before = Block::of(&proof.terms, quantifier);
        let all = proof.terms.binder(quantifier).0.to_vec();
        let [old, new] = [&self.old, &self.new].map(|forms| {
            let value = |&variable: &Term| match self.variables.iter().position(|&v| v == variable)
            {
                Some(at) => proof.terms.sum(&forms[at], INT),
                None => variable,
            };
            all.iter().map(value).collect::<Vec<_>>()
        });
        let (body, witnessed) = proof.instantiate(quantifier, &old).expect(NO_CAPTURE);
        let after = Block::new(&mut proof.terms, &all, body);
        let backward = after.generalise(proof, witnessed);
        let (round_trip, witnessed) = proof.instantiate(after.term, &new).expect(NO_CAPTURE);
        let same = proof.same_normal(before.body, round_trip);
        let premises = [proof.implication(same), witnessed];
        let forward = before.implies(proof, after.term, &premises);
        proof.equivalence(quantifier, after.term, forward, backward)
    }
}

/// The integer nearest to a / b.
fn nearest(a: &Int, b: &Int) -> Int {
    (a - &a.rem_symmetric(&b.abs())).div_euclid(b)
}

//! Changes the Int variables for a basis of their lattice that has short vectors.
//!
//! Euclid's algorithm on an equation leaves a skew basis, in which a variable can have hundreds of
//! residues where a short vector of the same lattice has a handful.

use super::Projection;
use quell_logic::term::{Int, Linear, Rat, Term};

/// Each round takes time quadratic in this.
const MOST_VARIABLES: usize = 8;
const MOST_ROUNDS: usize = 64;

impl Projection<'_> {
    /// Shortens the columns against each other, as Gauss did for two, if one of them then has only
    /// entries below `rate`. Says whether it did.
    pub(super) fn shorten(&mut self, rate: &Int) -> bool {
        let column = |&variable: &Term| {
            let entries = self.rows.iter().map(|row| row.form.coefficient(variable));
            let entries: Vec<Int> =
                entries.map(|entry| entry.map_or(Int::ZERO, |c| c.numerator().clone())).collect();
            entries.iter().any(|entry| !entry.is_zero()).then_some((variable, entries))
        };
        let (variables, mut columns): (Vec<Term>, Vec<_>) =
            self.locals.iter().filter_map(column).unzip();
        if variables.len() > MOST_VARIABLES {
            return false;
        }
        let dot = |a: &[Int], b: &[Int]| Int::dot(a.iter().zip(b));
        let (count, mut steps) = (variables.len(), Vec::new());
        for _ in 0..MOST_ROUNDS {
            let before = steps.len();
            for (target, source) in (0..count * count).map(|at| (at / count, at % count)) {
                let (own, other) = (&columns[target], &columns[source]);
                let (shadow, length) = (dot(own, other), dot(other, other));
                if target != source && (&shadow + &shadow).abs() > length {
                    let times = (&shadow - &shadow.rem_symmetric(&length)).div_euclid(&length);
                    columns[target] =
                        own.iter().zip(other).map(|(a, b)| a - &(b * &times)).collect();
                    steps.push((variables[source], Rat::from(times), variables[target]));
                }
            }
            if steps.len() == before {
                break;
            }
        }
        let is_short = |column: &Vec<Int>| column.iter().all(|entry| entry.abs() < *rate);
        if steps.is_empty() || !columns.iter().any(is_short) {
            return false;
        }
        for (variable, times, other) in steps {
            self.absorb(variable, &Linear::leaf(other).scaled(&times));
        }
        true
    }

    /// Lets a variable stand for its sum with a form over the others.
    pub(super) fn absorb(&mut self, variable: Term, form: &Linear) {
        let moved = Linear::leaf(variable).plus(&Rat::ONE, form);
        let value = self.valuation.value_of_form(&self.proof.terms, &moved);
        self.valuation.set_number(variable, &value);
        self.put_form(variable, &Linear::leaf(variable).minus(form));
    }
}

//! Integrality, by splitting the range of an integer sum at the point.
//!
//! Splitting leaves alone wanders for ever along a thin, unbounded polyhedron. So most splits are
//! on the sum behind a Gomory cut: a leaf, less the nearest integer multiples of the sums in its row.
//! If only fixed sums remain, both sides fail at once, which is the GCD test. If bounded ones
//! remain, one side often does, which is a cut. Free ones shrink as in Euclid's algorithm. All of
//! it needs only `Farkas` on tightened literals.

use super::Arithmetic;
use super::row::Row;
use crate::term::{Int, Linear, Rat, Relation, Term, Terms};

impl Arithmetic {
    /// Past this many bits in a coefficient, a split costs more than it is likely to give.
    const MAX_BITS: usize = 40;

    /// A comparison to decide, of which the point satisfies neither it nor its negation.
    pub fn split(&self, terms: &mut Terms, turn: u64) -> Option<Term> {
        let simplex = &self.simplex;
        let is_fractional = |sum: usize| {
            simplex.sums[sum].is_integral && !simplex.point.is_integer(&simplex.sums[sum].form)
        };
        let fractional: Vec<_> = simplex.leaves.iter().filter(|l| is_fractional(l.sum)).collect();
        // A fixed choice can starve a leaf, so the turn is scrambled into the choice.
        let scrambled = (turn.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 33) as usize;
        let leaf = match scrambled % 4 {
            0 => fractional.get(scrambled / 4 % fractional.len().max(1))?,
            _ => {
                fractional.iter().min_by_key(|l| (l.row.denominator.bits(), l.row.entries.len()))?
            }
        };
        let plain = &simplex.sums[leaf.sum].form;
        if let Some((sum, _)) = leaf.row.entries.iter().find(|entry| is_fractional(entry.0)) {
            return Some(self.nearer_side(terms, &simplex.sums[*sum].form));
        }
        let mut form = Row { entries: plain.clone(), denominator: Int::ONE };
        for (sum, coefficient) in &leaf.row.entries {
            let denominator = &leaf.row.denominator;
            let nearest =
                (coefficient - &coefficient.rem_symmetric(denominator)).div_euclid(denominator);
            if simplex.sums[*sum].is_integral && !nearest.is_zero() {
                let entries = simplex.sums[*sum].form.clone();
                form.add(&-nearest, &Row { entries, denominator: Int::ONE });
            }
        }
        let is_small = form.entries.iter().all(|(_, c)| c.bits() <= Self::MAX_BITS);
        Some(
            self.nearer_side(
                terms,
                if is_small && scrambled % 7 > 0 { &form.entries } else { plain },
            ),
        )
    }

    fn nearer_side(&self, terms: &mut Terms, form: &[(usize, Int)]) -> Term {
        let value = self.simplex.point.value(form);
        let mut floor = value.real.floor();
        if value.real.is_integer() && value.delta.is_negative() {
            floor -= &Int::ONE;
        }
        let is_nearer_below = value.real - Rat::from(floor.clone()) <= Rat::new(1.into(), 2.into());
        let mut leaves: Vec<_> =
            form.iter().map(|(l, c)| (self.leaves[*l], c.clone().into())).collect();
        leaves.sort_unstable_by_key(|entry| entry.0);
        let below =
            terms.comparison(Linear { leaves, constant: (-floor).into() }, Relation::LessEqual);
        if is_nearer_below { below } else { !below }
    }
}

//! The general simplex of Dutertre and de Moura, in revised form.
//!
//! Only the leaves have rows. The row of a sum is worked out when the sum breaks a bound. Lemmas
//! bring thousands of sums over a handful of leaves, and a full tableau would pivot them all.

mod difference;
mod point;
mod row;
mod split;
#[cfg(test)]
mod tests;

pub use point::{Point, Threshold, Value};

use crate::literal::Literal;
use point::{Direction, Offset};
use quell_logic::Budget;
use quell_logic::term::Int;
use row::Row;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// How a value that breaks such a bound compares with it.
    fn beyond(self) -> Ordering {
        if self == Side::Lower { Ordering::Less } else { Ordering::Greater }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub threshold: Threshold,
    pub atom: usize,
    pub literal: Literal,
}

/// A bound's part in a contradiction.
pub struct Weighted {
    pub atom: usize,
    pub literal: Literal,
    pub weight: Int,
}

impl Bound {
    pub fn weighted(&self, weight: Int) -> Weighted {
        Weighted { atom: self.atom, literal: self.literal, weight }
    }
}

pub enum Conflict {
    Infeasible(Vec<Weighted>),
    OutOfTime,
}

/// A sum of leaves with coprime coefficients. A leaf is such a sum too.
pub struct Sum {
    pub form: Vec<(usize, Int)>,
    pub is_integral: bool,
    pub bounds: [Option<Bound>; 2],
    pub is_basic: bool,
    is_suspect: bool,
    /// The length in binary of the largest coefficient.
    bits: usize,
    /// If it is not basic, the leaves whose rows may hold it.
    column: Vec<usize>,
}

pub struct Leaf {
    pub sum: usize,
    /// In terms of the sums that are not basic.
    pub row: Row,
    /// The sums with a bound that hold it.
    pub bounded: Vec<usize>,
}

#[derive(Default)]
pub struct Simplex {
    pub leaves: Vec<Leaf>,
    pub sums: Vec<Sum>,
    pub point: Point,
    /// The sums that may break a bound.
    suspects: Vec<usize>,
    /// Each bound that was replaced, with the place on the trail of the literal that did it.
    undo: Vec<(usize, usize, Side, Option<Bound>)>,
    has_pivoted: bool,
}

impl Simplex {
    /// After so many pivots in one check, Bland's rule takes over and ensures the end.
    const PATIENCE: usize = 1000;
    const SAMPLE: usize = 64;

    pub fn add_leaf(&mut self, is_integral: bool) -> usize {
        let leaf = self.leaves.len();
        let sum = self.add_sum(vec![(leaf, Int::ONE)], is_integral);
        (self.sums[sum].is_basic, self.sums[sum].column) = (false, vec![leaf]);
        self.leaves.push(Leaf { sum, row: Row::unit(sum), bounded: Vec::new() });
        self.point.add_leaf();
        leaf
    }

    pub fn add_sum(&mut self, form: Vec<(usize, Int)>, is_integral: bool) -> usize {
        let (bounds, column) = ([None, None], Vec::new());
        let bits = form.iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0);
        self.sums.push(Sum {
            form,
            is_integral,
            bounds,
            is_basic: true,
            is_suspect: false,
            bits,
            column,
        });
        self.sums.len() - 1
    }

    #[inline]
    pub fn bound(&self, sum: usize, side: Side) -> Option<&Bound> {
        self.sums[sum].bounds[side as usize].as_ref()
    }

    /// The opposite bound, if it leaves no room beside this one.
    pub fn clash(&self, sum: usize, side: Side, bound: &Bound) -> Option<Vec<Weighted>> {
        let other = self.bound(sum, side.opposite())?;
        (other.threshold.compare(&bound.threshold) == side.beyond())
            .then(|| vec![bound.weighted(Int::ONE), other.weighted(Int::ONE)])
    }

    pub fn assert(
        &mut self,
        sum: usize,
        side: Side,
        bound: Bound,
        place: usize,
    ) -> Result<(), Conflict> {
        let old = self.bound(sum, side);
        if old.is_some_and(|old| old.threshold.compare(&bound.threshold) != side.beyond()) {
            return Ok(());
        }
        if let Some(bounds) = self.clash(sum, side, &bound) {
            return Err(Conflict::Infeasible(bounds));
        }
        if let [None, None] = self.sums[sum].bounds {
            self.sums[sum].form.iter().for_each(|&(leaf, _)| self.leaves[leaf].bounded.push(sum));
        }
        self.undo.push((place, sum, side, self.sums[sum].bounds[side as usize].replace(bound)));
        self.suspect(sum);
        Ok(())
    }

    /// Takes back the bounds from a place on the trail onwards. The point stays.
    pub fn backtrack(&mut self, place: usize) {
        while let Some((_, sum, side, old)) = self.undo.pop_if(|entry| entry.0 >= place) {
            self.sums[sum].bounds[side as usize] = old;
            if let [None, None] = self.sums[sum].bounds {
                for &(leaf, _) in &self.sums[sum].form {
                    self.leaves[leaf].bounded.pop();
                }
            }
        }
    }

    /// Makes the leaves the sums that are not basic, as at the start. Any point suits any basis.
    pub fn reset_basis(&mut self) {
        if std::mem::take(&mut self.has_pivoted) {
            for sum in &mut self.sums {
                sum.is_basic = true;
                sum.column.clear();
            }
            for (index, leaf) in self.leaves.iter_mut().enumerate() {
                leaf.row = Row::unit(leaf.sum);
                self.sums[leaf.sum].is_basic = false;
                self.sums[leaf.sum].column.push(index);
            }
        }
    }

    /// Keeps only the oldest leaves and sums. The others have no bounds.
    pub fn truncate(&mut self, leaves: usize, sums: usize) {
        self.reset_basis();
        self.leaves.truncate(leaves);
        self.sums.truncate(sums);
        self.point.truncate(leaves);
        self.suspects.retain(|&sum| sum < sums);
    }

    /// Whether every bound is known to hold at the point.
    pub fn is_feasible(&self) -> bool {
        self.suspects.is_empty()
    }

    /// Moves one leaf by an offset, unless that breaks a bound.
    pub fn try_move(&mut self, leaf: usize, offset: &Offset) -> bool {
        self.point.add(leaf, offset);
        let is_broken = self.leaves[leaf].bounded.iter().any(|&sum| self.broken(sum).is_some());
        if is_broken {
            self.point.add(leaf, &offset.negated());
        }
        !is_broken
    }

    /// Moves a fractional leaf to a neighbouring integer, if its bounds have room for that.
    pub fn round(&mut self, leaf: usize) -> bool {
        let form = [(leaf, Int::ONE)];
        let floor = self.point.value(&form).real.floor();
        [floor.clone(), floor + Int::ONE].into_iter().any(|numerator| {
            let target = Threshold { numerator, denominator: Int::ONE, delta: 0 };
            self.point.gap(&form, &target).is_some_and(|offset| self.try_move(leaf, &offset))
        })
    }

    /// The least k such that all bounds hold with δ = 2⁻ᵏ.
    pub fn precision(&self) -> usize {
        let of_sum = |sum: &Sum| {
            let bounds = sum.bounds.iter().flatten();
            bounds.map(|bound| self.point.precision(&sum.form, &bound.threshold)).max()
        };
        self.sums.iter().filter_map(of_sum).max().unwrap_or(0)
    }

    /// How the sum's value compares with its bound on a side.
    pub fn against(&self, sum: usize, side: Side) -> Option<Ordering> {
        Some(self.point.compare(&self.sums[sum].form, &self.bound(sum, side)?.threshold))
    }

    fn broken(&self, sum: usize) -> Option<Side> {
        [Side::Lower, Side::Upper].into_iter().find(|&s| self.against(sum, s) == Some(s.beyond()))
    }

    /// Moves the point into all bounds.
    pub fn check(&mut self, budget: Budget) -> Result<(), Conflict> {
        // Those that are not basic just move to their bounds. They must before any pivot.
        let independent: Vec<usize> =
            self.suspects.iter().copied().filter(|&sum| !self.sums[sum].is_basic).collect();
        for sum in independent {
            if let Some(side) = self.broken(sum) {
                if budget.is_over() {
                    return Err(Conflict::OutOfTime);
                }
                self.shift(sum, side, sum);
            }
        }
        let mut pivots = 0;
        while let Some((sum, side)) = self.leaving(pivots > Self::PATIENCE) {
            pivots += 1;
            if budget.is_over() {
                return Err(Conflict::OutOfTime);
            }
            let row = self.row(sum);
            let position = self.entering(&row, sum, side, pivots > Self::PATIENCE + 1)?;
            self.shift(sum, side, row.entries[position].0);
            self.pivot(sum, row, position);
        }
        Ok(())
    }

    fn suspect(&mut self, sum: usize) {
        if !std::mem::replace(&mut self.sums[sum].is_suspect, true) {
            self.suspects.push(sum);
        }
    }

    /// A broken bound: of a sample the one that the point is farthest from, or by Bland's rule.
    fn leaving(&mut self, bland: bool) -> Option<(usize, Side)> {
        let (mut best, mut sampled, mut index) = (None, 0, self.suspects.len());
        while index > 0 && (bland || sampled < Self::SAMPLE) {
            index -= 1;
            let sum = self.suspects[index];
            let Some(side) = self.broken(sum) else {
                self.sums[self.suspects.swap_remove(index)].is_suspect = false;
                continue;
            };
            let (Sum { form, bits, .. }, bound) = (&self.sums[sum], self.bound(sum, side)?);
            let distance =
                if bland { 0 } else { self.point.distance(form, &bound.threshold) - *bits as i64 };
            best = best.max(Some((distance, std::cmp::Reverse(sum), side)));
            sampled += 1;
        }
        best.map(|(_, sum, side)| (sum.0, side))
    }

    pub fn row(&self, sum: usize) -> Row {
        let mut row = Row::zero();
        for (leaf, coefficient) in &self.sums[sum].form {
            row.add(coefficient, &self.leaves[*leaf].row);
        }
        row.reduce();
        row
    }

    /// The position in the row of a sum that has room to mend the broken bound.
    fn entering(&self, row: &Row, sum: usize, side: Side, bland: bool) -> Result<usize, Conflict> {
        let blocking = |c: &Int| if c.is_positive() { side.opposite() } else { side };
        let has_room = |&position: &usize| {
            let (other, coefficient) = &row.entries[position];
            self.against(*other, blocking(coefficient)) != Some(Ordering::Equal)
        };
        let mut positions: Vec<usize> = (0..row.entries.len()).collect();
        if !bland {
            positions.sort_by_key(|&position| {
                let (other, coefficient) = &row.entries[position];
                let other = &self.sums[*other];
                // Among very many Reals, the one that has to move least saves the most pivots.
                let size = match other.is_integral {
                    true => coefficient.bits() as i64,
                    false if row.entries.len() > Self::SAMPLE => -(coefficient.bits() as i64),
                    false => 0,
                };
                (other.bounds.iter().flatten().count(), size, other.column.len())
            });
        }
        positions.into_iter().find(has_room).ok_or_else(|| {
            let weighted =
                |sum, side, weight| self.bound(sum, side).expect("it blocks").weighted(weight);
            let others = row.entries.iter().map(|(o, c)| weighted(*o, blocking(c), c.abs()));
            let own = weighted(sum, side, row.denominator.clone());
            Conflict::Infeasible(others.chain([own]).collect())
        })
    }

    /// Moves one sum that is not basic, and no other such, until `sum` meets its bound.
    fn shift(&mut self, sum: usize, side: Side, moving: usize) {
        let mut column = std::mem::take(&mut self.sums[moving].column);
        column.sort_unstable();
        column.dedup();
        column.retain(|&leaf| self.leaves[leaf].row.position(moving).is_some());
        let mut common = Int::ONE;
        for &leaf in &column {
            let denominator = &self.leaves[leaf].row.denominator;
            if *denominator != common && !denominator.divides(&common) {
                common = common.lcm(denominator);
            }
        }
        let mut direction = Direction { rates: Vec::with_capacity(column.len()), slope: Int::ZERO };
        let form = &self.sums[sum].form;
        for &leaf in &column {
            let row = &self.leaves[leaf].row;
            let coefficient = &row.entries[row.position(moving).expect("it was kept")].1;
            let rate = common.div_euclid(&row.denominator) * coefficient;
            if let Ok(at) = form.binary_search_by_key(&leaf, |entry| entry.0) {
                direction.slope += &(&form[at].1 * &rate);
            }
            direction.rates.push((leaf, rate));
        }
        let target =
            &self.sums[sum].bounds[side as usize].as_ref().expect("it is broken").threshold;
        self.point.shift(form, target, &direction);
        for &leaf in &column {
            for index in 0..self.leaves[leaf].bounded.len() {
                let other = self.leaves[leaf].bounded[index];
                if self.sums[other].is_basic {
                    self.suspect(other);
                }
            }
        }
        self.sums[moving].column = column;
    }

    /// Swaps a basic sum with the one at a position of its row, which has just been shifted.
    fn pivot(&mut self, sum: usize, row: Row, position: usize) {
        let entering = row.entries[position].0;
        let solved = row.solved_for(position, sum);
        for leaf in std::mem::take(&mut self.sums[entering].column) {
            let row = &mut self.leaves[leaf].row;
            for &(other, _) in &solved.entries {
                if row.position(other).is_none() {
                    self.sums[other].column.push(leaf);
                }
            }
            row.substitute(row.position(entering).expect("the column is exact"), &solved);
        }
        (self.sums[entering].is_basic, self.sums[sum].is_basic) = (true, false);
        self.suspect(entering);
        self.has_pivoted = true;
    }
}

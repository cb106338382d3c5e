//! Writes a vector as a non-negative combination of others, by the revised simplex method.
//!
//! The engine's simplex has a row for each constraint. Fourier–Motzkin makes thousands of
//! constraints over few leaves, so here only a square matrix is updated, in integers throughout.

use quell_logic::term::Int;

/// The entries other than 0, by their place.
pub type Vector = Vec<(usize, Int)>;

pub struct Cone {
    /// For each slot, the vector in it. One without is artificial: its weight must end at 0.
    basis: Vec<Option<usize>>,
    /// The inverse of the basis, by slot, times `determinant`.
    inverse: Vec<Vec<Int>>,
    /// Positive.
    determinant: Int,
    /// How many products of numbers were made.
    pub work: usize,
    pivots: usize,
}

/// The least cost at which the target is a sum of the vectors.
pub enum Optimum {
    /// It is below 0, with a positive multiple of these weights; or falls without end along them.
    Negative(Vector),
    /// It is not. No vector costs less than its entries at these prices.
    Prices { prices: Vec<Int>, denominator: Int },
}

pub fn dot(dense: &[Int], sparse: &Vector) -> Int {
    Int::dot(sparse.iter().map(|(at, entry)| (&dense[*at], entry)))
}

impl Cone {
    pub fn new(dimension: usize) -> Cone {
        let unit = |slot| (0..dimension).map(|at| Int::from(i32::from(at == slot))).collect();
        let inverse = (0..dimension).map(unit).collect();
        Cone { basis: vec![None; dimension], inverse, determinant: Int::ONE, work: 0, pivots: 0 }
    }

    /// A positive factor of the target, and weights of the `usable` vectors that sum to that
    /// multiple. It starts from the last basis, and may give up.
    pub fn express(
        &mut self,
        vectors: &[Vector],
        usable: &[usize],
        target: usize,
    ) -> Option<(Int, Vector)> {
        for slot in &mut self.basis {
            slot.take_if(|vector| *vector == target || !usable.contains(vector));
        }
        let dimension = self.basis.len();
        for _ in 0..8 * dimension + 16 {
            let weights: Vec<Int> =
                self.inverse.iter().map(|row| dot(row, &vectors[target])).collect();
            // The sign by which each weight is wrong. The sum of the errors never grows.
            let errors: Vec<i32> = (weights.iter().zip(&self.basis))
                .map(
                    |(weight, slot)| {
                        if slot.is_some() { weight.signum().min(0) } else { weight.signum() }
                    },
                )
                .collect();
            if errors.iter().all(|&error| error == 0) {
                let used = self.basis.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
                return Some((
                    self.determinant.clone(),
                    used.filter_map(|(v, w)| Some(((*v)?, w))).collect(),
                ));
            }
            let mut price = vec![Int::ZERO; dimension];
            for (row, &error) in self.inverse.iter().zip(&errors).filter(|entry| *entry.1 != 0) {
                for (sum, entry) in price.iter_mut().zip(row) {
                    *sum = if error > 0 { &*sum + entry } else { &*sum - entry };
                }
            }
            self.work += 4 * dimension * dimension + usable.len() * vectors[target].len();
            let gains =
                usable.iter().filter(|&&v| v != target).map(|&v| (dot(&price, &vectors[v]), v));
            let (gain, entering) = gains.max().filter(|(gain, _)| gain.is_positive())?;
            let column: Vec<Int> =
                self.inverse.iter().map(|row| dot(row, &vectors[entering])).collect();
            let leaving = self.leaving(&weights, &column, gain)?;
            self.pivot(leaving, entering, &column);
        }
        None
    }

    /// One step towards the least cost, from a basis that expresses the target. None if it was
    /// not the last.
    pub fn improve(&mut self, vectors: &[Vector], costs: &[Int], target: usize) -> Option<Optimum> {
        let (dimension, words) = (self.basis.len(), 1 + self.determinant.bits() / 32);
        let mut prices = vec![Int::ZERO; dimension];
        for (row, vector) in self.inverse.iter().zip(&self.basis) {
            let Some(cost) = vector.map(|v| &costs[v]).filter(|cost| !cost.is_zero()) else {
                continue;
            };
            for (price, entry) in prices.iter_mut().zip(row) {
                *price = Int::combine(cost, entry, price, &Int::ONE);
            }
        }
        let entries: usize = vectors.iter().map(Vec::len).sum();
        self.work += (4 * dimension * dimension + entries) * words;
        let gain = |v: usize| (dot(&prices, &vectors[v]) - &costs[v] * &self.determinant, v);
        let weights: Vec<Int> = self.inverse.iter().map(|row| dot(row, &vectors[target])).collect();
        let basis = |weights: Vec<Int>| {
            self.basis.iter().zip(weights).filter_map(|(v, w)| Some(((*v)?, w)))
        };
        let Some((_, entering)) = (0..costs.len()).map(gain).filter(|e| e.0.is_positive()).max()
        else {
            return Some(match dot(&prices, &vectors[target]).is_negative() {
                true => Optimum::Negative(basis(weights).collect()),
                false => Optimum::Prices { prices, denominator: self.determinant.clone() },
            });
        };
        let column: Vec<Int> =
            self.inverse.iter().map(|row| dot(row, &vectors[entering])).collect();
        let blocks = |&slot: &usize| {
            column[slot].is_positive() || self.basis[slot].is_none() && !column[slot].is_zero()
        };
        // Ties are common, and a fixed choice among them can cycle.
        let luck = |slot: usize| (slot + 1).wrapping_mul(self.pivots * 2 + 0x9E37_79B9) % 1021;
        let order = |&a: &usize, &b: &usize| {
            let [own, other] = [(a, b), (b, a)].map(|(a, b)| &weights[a] * &column[b].abs());
            own.cmp(&other).then_with(|| luck(a).cmp(&luck(b)))
        };
        let Some(leaving) = (0..dimension).filter(blocks).min_by(order) else {
            let others = basis(column.iter().map(|entry| -entry).collect());
            let weights = others.chain([(entering, self.determinant.clone())]).collect();
            return Some(Optimum::Negative(weights));
        };
        self.pivots += 1;
        self.pivot(leaving, entering, &column);
        None
    }

    /// Goes on past weights that reach 0 while the sum of the errors still falls.
    fn leaving(&self, weights: &[Int], column: &[Int], mut gain: Int) -> Option<usize> {
        let reaches_zero = |&slot: &usize| match weights[slot].signum() {
            0 => {
                column[slot].is_positive() || self.basis[slot].is_none() && !column[slot].is_zero()
            }
            sign => sign == column[slot].signum(),
        };
        let mut slots: Vec<usize> = (0..weights.len()).filter(reaches_zero).collect();
        slots.sort_by(|&a, &b| {
            (&weights[a] * &column[b]).abs().cmp(&(&weights[b] * &column[a]).abs())
        });
        slots.into_iter().find(|&slot| {
            gain -= &column[slot].abs();
            self.basis[slot].is_none() || !gain.is_positive()
        })
    }

    /// Bareiss's step, whose divisions are exact.
    fn pivot(&mut self, slot: usize, entering: usize, column: &[Int]) {
        let (mut own, pivot) = (std::mem::take(&mut self.inverse[slot]), column[slot].abs());
        if column[slot].is_negative() {
            own.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        for (row, factor) in self.inverse.iter_mut().zip(column) {
            if factor.is_zero() && pivot == self.determinant {
                continue;
            }
            let factor = -factor;
            for (entry, other) in row.iter_mut().zip(&own) {
                *entry = Int::combine(&pivot, entry, &factor, other).div_euclid(&self.determinant);
            }
        }
        (self.inverse[slot], self.basis[slot], self.determinant) = (own, Some(entering), pivot);
    }
}

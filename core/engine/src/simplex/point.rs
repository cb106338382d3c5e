//! The simplex's current point, over one common denominator so that testing a bound takes no gcd.

use quell_logic::term::{Int, Rat};
use std::cmp::Ordering;

/// `real` + `delta` · δ, for a positive δ as small as need be.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    pub real: Rat,
    pub delta: Rat,
}

impl Value {
    /// Adds `factor` · `other`.
    pub fn add(&mut self, factor: &Rat, other: &Value) {
        self.real += &(factor * &other.real);
        if !other.delta.is_zero() {
            self.delta += &(factor * &other.delta);
        }
    }
}

/// A change of a value: its two parts, each over the point's denominator for that part.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offset(Int, Int);

impl Offset {
    pub fn negated(&self) -> Offset {
        Offset(-&self.0, -&self.1)
    }

    pub fn plus(&self, other: &Offset) -> Offset {
        Offset(&self.0 + &other.0, &self.1 + &other.1)
    }
}

/// `numerator` / `denominator` + `delta` · δ. The denominator is positive; nothing is reduced.
#[derive(Clone, Debug)]
pub struct Threshold {
    pub numerator: Int,
    pub denominator: Int,
    pub delta: i32,
}

impl Threshold {
    pub fn value(&self) -> Value {
        Value {
            real: Rat::new(self.numerator.clone(), self.denominator.clone()),
            delta: self.delta.into(),
        }
    }

    pub fn compare(&self, other: &Threshold) -> Ordering {
        let (own, theirs) =
            (&self.numerator * &other.denominator, &other.numerator * &self.denominator);
        own.cmp(&theirs).then(self.delta.cmp(&other.delta))
    }
}

/// One of the two parts of all values.
struct Coordinates {
    numerators: Vec<Int>,
    denominator: Int,
    /// If not, all are 0.
    has_moved: bool,
}

impl Default for Coordinates {
    fn default() -> Coordinates {
        Coordinates { numerators: Vec::new(), denominator: Int::ONE, has_moved: false }
    }
}

impl Coordinates {
    fn sum(&self, form: &[(usize, Int)]) -> Int {
        Int::dot(form.iter().map(|(leaf, coefficient)| (coefficient, &self.numerators[*leaf])))
    }

    /// Moves along a direction until `form` is `numerator` / `denominator`.
    fn shift(&mut self, form: &[(usize, Int)], target: (&Int, &Int), direction: &Direction) {
        let gap = Int::combine(target.0, &self.denominator, &-target.1, &self.sum(form));
        if gap.is_zero() {
            return;
        }
        self.has_moved = true;
        let step = Rat::new(gap, target.1 * &direction.slope);
        if !step.is_integer() {
            self.numerators.iter_mut().for_each(|numerator| *numerator *= step.denominator());
            self.denominator *= step.denominator();
        }
        for (leaf, rate) in &direction.rates {
            let numerator = &mut self.numerators[*leaf];
            *numerator = Int::combine(&Int::ONE, numerator, step.numerator(), rate);
        }
        self.reduce();
    }

    fn reduce(&mut self) {
        let mut gcd = self.denominator.clone();
        for numerator in &self.numerators {
            if gcd.is_one() {
                return;
            }
            gcd = gcd.gcd(numerator);
        }
        if !gcd.is_one() {
            self.denominator = self.denominator.div_euclid(&gcd);
            self.numerators.iter_mut().for_each(|n| *n = n.div_euclid(&gcd));
        }
    }
}

/// How fast each leaf moves, and how fast the form that is being mended does.
pub struct Direction {
    pub rates: Vec<(usize, Int)>,
    pub slope: Int,
}

#[derive(Default)]
pub struct Point {
    real: Coordinates,
    delta: Coordinates,
    /// Grows with each move.
    pub version: u64,
}

impl Point {
    pub fn add_leaf(&mut self) {
        self.real.numerators.push(Int::ZERO);
        self.delta.numerators.push(Int::ZERO);
    }

    pub fn truncate(&mut self, leaves: usize) {
        for part in [&mut self.real, &mut self.delta] {
            part.numerators.truncate(leaves);
            part.reduce();
        }
    }

    /// What the form lacks to meet the threshold, if the point's denominator can say that.
    #[inline]
    pub fn gap(&self, form: &[(usize, Int)], threshold: &Threshold) -> Option<Offset> {
        let Threshold { numerator, denominator, delta } = threshold;
        let target = match denominator.is_one() {
            true => numerator * &self.real.denominator,
            false if denominator.divides(&self.real.denominator) => {
                numerator * &self.real.denominator.div_euclid(denominator)
            }
            false => return None,
        };
        let drift = Int::from(*delta) * &self.delta.denominator - self.delta.sum(form);
        Some(Offset(target - self.real.sum(form), drift))
    }

    pub fn whole(&self, steps: i64) -> Offset {
        Offset(Int::from(steps) * &self.real.denominator, Int::ZERO)
    }

    pub fn add(&mut self, leaf: usize, offset: &Offset) {
        self.real.numerators[leaf] += &offset.0;
        self.delta.numerators[leaf] += &offset.1;
        self.delta.has_moved |= !offset.1.is_zero();
        self.real.has_moved = true;
        self.version += 1;
    }

    pub fn value(&self, form: &[(usize, Int)]) -> Value {
        let part = |part: &Coordinates| Rat::new(part.sum(form), part.denominator.clone());
        Value { real: part(&self.real), delta: part(&self.delta) }
    }

    pub fn is_integer(&self, form: &[(usize, Int)]) -> bool {
        (self.real.denominator.is_one() || self.real.denominator.divides(&self.real.sum(form)))
            && self.delta.sum(form).is_zero()
    }

    pub fn has_delta(&self) -> bool {
        self.delta.numerators.iter().any(|numerator| !numerator.is_zero())
    }

    pub fn compare(&self, form: &[(usize, Int)], threshold: &Threshold) -> Ordering {
        let own = self.real.sum(form);
        let order = match threshold.denominator.is_one() && self.real.denominator.is_one() {
            true => own.cmp(&threshold.numerator),
            false => {
                (own * &threshold.denominator).cmp(&(&threshold.numerator * &self.real.denominator))
            }
        };
        order.then_with(|| {
            if !self.delta.has_moved {
                return 0.cmp(&threshold.delta);
            }
            self.delta.sum(form).cmp(&(Int::from(threshold.delta) * &self.delta.denominator))
        })
    }

    /// About the binary logarithm of the gap between form and threshold, plus a constant.
    pub fn distance(&self, form: &[(usize, Int)], threshold: &Threshold) -> i64 {
        let own = self.real.sum(form) * &threshold.denominator;
        let gap = own - &threshold.numerator * &self.real.denominator;
        gap.bits() as i64 - threshold.denominator.bits() as i64
    }

    pub fn shift(&mut self, form: &[(usize, Int)], target: &Threshold, direction: &Direction) {
        self.real.shift(form, (&target.numerator, &target.denominator), direction);
        if self.delta.has_moved || target.delta != 0 {
            self.delta.shift(form, (&target.delta.into(), &Int::ONE), direction);
        }
        self.version += 1;
    }

    /// The greatest k with which δ = 2⁻ᵏ might put the form on the other side of the threshold.
    pub fn precision(&self, form: &[(usize, Int)], threshold: &Threshold) -> usize {
        let (real, delta) = (&self.real.denominator, &self.delta.denominator);
        let drift = self.delta.sum(form) - Int::from(threshold.delta) * delta;
        if drift.is_zero() {
            return 0;
        }
        let gap = self.real.sum(form) * &threshold.denominator - &threshold.numerator * real;
        if gap.signum() * drift.signum() >= 0 {
            return 0;
        }
        let top = drift.bits() + real.bits() + threshold.denominator.bits() + 2;
        top.saturating_sub(gap.bits() + delta.bits())
    }
}

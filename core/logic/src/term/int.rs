//! Integers of any size, which cost a machine word's arithmetic while they fit in one.

mod binary;

use dashu_int::ops::{Abs, BitTest, DivEuclid, Gcd, RemEuclid};
use dashu_int::{IBig, Sign};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds what fits in `Small`, so equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(IBig),
}

use Repr::{Big, Small};

impl Int {
    pub const ZERO: Int = Int(Small(0));
    pub const ONE: Int = Int(Small(1));

    pub fn power_of_two(exponent: usize) -> Int {
        if exponent < 63 { (1_i64 << exponent).into() } else { (IBig::ONE << exponent).into() }
    }

    fn big(&self) -> Cow<'_, IBig> {
        match &self.0 {
            Small(value) => Cow::Owned(IBig::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(value) => Some(value),
            Big(_) => None,
        }
    }

    /// −1, 0 or 1.
    #[inline]
    pub fn signum(&self) -> i32 {
        match &self.0 {
            Small(value) => value.signum() as i32,
            Big(value) if value.sign() == Sign::Negative => -1,
            Big(_) => 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether this is 1 or −1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the magnitude in binary.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(value) => 64 - value.unsigned_abs().leading_zeros() as usize,
            Big(value) => value.abs().bit_len(),
        }
    }

    /// SMT-LIB's `div`, which leaves a remainder that is not negative. The divisor is not 0.
    #[inline]
    pub fn div_euclid(&self, divisor: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &divisor.0)
            && let Some(quotient) = a.checked_div_euclid(*b)
        {
            return Int(Small(quotient));
        }
        (&*self.big()).div_euclid(&*divisor.big()).into()
    }

    /// SMT-LIB's `mod`. The divisor is not 0.
    #[inline]
    pub fn rem_euclid(&self, divisor: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &divisor.0)
            && let Some(remainder) = a.checked_rem_euclid(*b)
        {
            return Int(Small(remainder));
        }
        IBig::from((&*self.big()).rem_euclid(&*divisor.big())).into()
    }

    /// The residue nearest to 0, above −`modulus` / 2.
    pub fn rem_symmetric(&self, modulus: &Int) -> Int {
        let residue = self.rem_euclid(modulus);
        if &residue + &residue > *modulus { &residue - modulus } else { residue }
    }

    /// Whether this divides `multiple`. It is not 0.
    pub fn divides(&self, multiple: &Int) -> bool {
        multiple.rem_euclid(self).is_zero()
    }

    /// Never negative, and 0 only for two zeros.
    pub fn gcd(&self, other: &Int) -> Int {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => i128::from(word_gcd(a.unsigned_abs(), b.unsigned_abs())).into(),
            _ => IBig::from((&*self.big()).gcd(&*other.big())).into(),
        }
    }

    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() || other.is_one() {
            return self.abs();
        }
        (self * &other.div_euclid(&self.gcd(other))).abs()
    }

    /// a·x + b·y, the inner step of every elimination.
    #[inline]
    pub fn combine(a: &Int, x: &Int, b: &Int, y: &Int) -> Int {
        if let (Small(a), Small(x), Small(b), Small(y)) = (&a.0, &x.0, &b.0, &y.0)
            && let Some(sum) = (*a as i128 * *x as i128).checked_add(*b as i128 * *y as i128)
        {
            return sum.into();
        }
        (&*a.big() * &*x.big() + &*b.big() * &*y.big()).into()
    }

    /// The sum of the products, which stays in registers while the factors are words.
    #[inline]
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Int, &'a Int)>) -> Int {
        let (mut short, mut long) = (0i128, None::<IBig>);
        for (a, b) in pairs {
            if let (Small(a), Small(b)) = (&a.0, &b.0)
                && let Some(sum) = short.checked_add(*a as i128 * *b as i128)
            {
                short = sum;
            } else {
                a.add_product(b, &mut long);
            }
        }
        long.map_or_else(|| short.into(), |long| (long + short).into())
    }

    #[inline(never)]
    fn add_product(&self, other: &Int, sum: &mut Option<IBig>) {
        *sum.get_or_insert_default() += &*self.big() * &*other.big();
    }
}

/// Stein's algorithm, after one division that evens out the sizes.
fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, large) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { large } else { 1 };
    }
    let mut b = large % a;
    if b == 0 {
        return a;
    }
    let shift = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << shift
}

impl From<IBig> for Int {
    fn from(value: IBig) -> Int {
        Int(i64::try_from(&value).map_or(Big(value), Small))
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(value: i128) -> Int {
        Int(i64::try_from(value).map_or_else(|_| Big(value.into()), Small))
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        Int(Small(value))
    }
}

impl From<i32> for Int {
    #[inline]
    fn from(value: i32) -> Int {
        Int(Small(value.into()))
    }
}

impl FromStr for Int {
    type Err = ();

    fn from_str(text: &str) -> Result<Int, ()> {
        let big = |_| IBig::from_str_radix(text, 10).map(Int::from).map_err(drop);
        text.parse::<i64>().map(Int::from).or_else(big)
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait<&Int> for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Int(Small(result));
                }
                (&*self.big()).$method(&*other.big()).into()
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

/// Derives the owning and the assigning forms of operators from those on two references.
macro_rules! owning_operators {
    ($type:ident: $($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        impl $trait<&$type> for $type {
            type Output = $type;

            #[inline]
            fn $method(self, other: &$type) -> $type {
                (&self).$method(other)
            }
        }

        impl $trait<$type> for $type {
            type Output = $type;

            #[inline]
            fn $method(self, other: $type) -> $type {
                (&self).$method(&other)
            }
        }

        impl $assign_trait<&$type> for $type {
            #[inline]
            fn $assign(&mut self, other: &$type) {
                *self = (&*self).$method(other);
            }
        }
    )*};
}

pub(super) use owning_operators;

owning_operators!(Int: Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign);

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        match &self.0 {
            Small(value) => (-i128::from(*value)).into(),
            Big(value) => (-value).into(),
        }
    }
}

impl Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(value) => value.fmt(f),
            Big(value) => value.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_powers_of_two_divide() {
        let [dividend, divisor, quotient] = [1_800_000, 600_000, 1_200_000].map(Int::power_of_two);
        assert!(dividend.div_euclid(&divisor) == quotient);
    }

    #[test]
    fn word_arithmetic_agrees_with_big_arithmetic_at_the_edges() {
        let edges = [i64::MIN, i64::MIN + 1, -(1 << 32), -6, -1, 0, 1, 4, 1 << 32, i64::MAX];
        for (a, b) in edges.iter().flat_map(|&a| edges.map(|b| (a, b))) {
            let (x, y, big_x, big_y) = (Int::from(a), Int::from(b), IBig::from(a), IBig::from(b));
            assert_eq!(&x + &y, (&big_x + &big_y).into());
            assert_eq!(&x - &y, (&big_x - &big_y).into());
            assert_eq!(Int::combine(&x, &y, &y, &x), (&big_x * &big_y * IBig::from(2)).into());
            assert_eq!(Int::dot([(&x, &y); 5]), (&big_x * &big_y * IBig::from(5)).into());
            if b != 0 {
                assert_eq!(x.div_euclid(&y) * &y + x.rem_euclid(&y), x);
                assert_eq!(x.gcd(&y), IBig::from(big_x.gcd(big_y)).into());
            }
        }
    }
}

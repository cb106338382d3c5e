//! Exact rationals. Nearly all of them are small integers, which need no allocation.

use super::*;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd};
use dashu_ratio::RBig;

use std::borrow::Cow;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `Big` never holds what `Small` can, so equal numbers are equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Rational {
    Small(i64),
    Big(Rc<RBig>),
}

use Rational::{Big, Small};

pub const ZERO: Rational = Small(0);
pub const ONE: Rational = Small(1);
pub const MINUS_ONE: Rational = Small(-1);

impl From<RBig> for Rational {
    fn from(value: RBig) -> Self {
        match i64::try_from(value.numerator()) {
            Ok(small) if value.denominator().is_one() => Small(small),
            _ => Big(Rc::new(value)),
        }
    }
}

impl Rational {
    /// Reads decimal digits, after an optional minus sign.
    pub fn integer(text: &str) -> Result<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let well_formed = digits.bytes().all(|byte| byte.is_ascii_digit());
        require(well_formed && digits.len() <= MAX_DIGITS, BadNumber)?;
        text.parse()
            .map(Small)
            .or_else(|_| Self::in_radix(text, 10).ok_or(BadNumber))
    }

    /// Reads `-7` or `-7/2`.
    pub fn fraction(text: &str) -> Result<Self> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let denominator = Self::integer(denominator)?;
        require(denominator.is_positive(), BadNumber)?;
        Ok(&Self::integer(numerator)? / &denominator)
    }

    pub fn in_radix(digits: &str, radix: u32) -> Option<Self> {
        let value = IBig::from_str_radix(digits, radix).ok()?;
        Some(RBig::from(value).into())
    }

    pub fn power_of_two(exponent: usize) -> Self {
        RBig::from(IBig::ONE << exponent).into()
    }

    /// A binary digit of an integer that is not negative.
    pub fn bit(&self, place: usize) -> bool {
        self.big().numerator().bit(place)
    }

    fn big(&self) -> Cow<'_, RBig> {
        match self {
            Small(value) => Cow::Owned(RBig::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// The machine words that this number takes on the heap.
    pub fn words(&self) -> usize {
        match self {
            Small(_) => 0,
            Big(value) => 4 + (value.numerator().bit_len() + value.denominator().bit_len()) / 64,
        }
    }

    pub fn is_integer(&self) -> bool {
        self.big().denominator().is_one()
    }

    pub fn is_positive(&self) -> bool {
        match self {
            Small(value) => *value > 0,
            Big(value) => *value.numerator() > IBig::ZERO,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    pub fn is_negative(&self) -> bool {
        !self.is_positive() && !self.is_zero()
    }

    pub fn has_sign(&self, sign: Sign) -> bool {
        match sign {
            Negative => self.is_negative(),
            NonPositive => !self.is_positive(),
            Zero => self.is_zero(),
            NonNegative => !self.is_negative(),
            Positive => self.is_positive(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_positive() {
            self.clone()
        } else {
            -self
        }
    }

    pub fn floor(&self) -> Self {
        match self {
            Small(_) => self.clone(),
            Big(value) => RBig::from(value.floor()).into(),
        }
    }

    /// SMT-LIB's `mod`, which is never negative. The divisor is not 0.
    pub fn modulo(&self, divisor: &Self) -> Self {
        let divisor = divisor.abs();
        match (self, &divisor) {
            (Small(a), Small(k)) => Small(a.rem_euclid(*k)),
            _ => self - &(&divisor * &(self / &divisor).floor()),
        }
    }

    /// SMT-LIB's `div`. The divisor is not 0.
    pub fn quotient(&self, divisor: &Self) -> Self {
        &(self - &self.modulo(divisor)) / divisor
    }

    /// The greatest number of which both are whole multiples, or 0 if both are 0.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(0), number) | (number, Small(0)) => number.abs(),
            (Small(1), Small(_)) => ONE,
            (Small(_), Small(_)) => other.gcd(&self.modulo(other)),
            _ => {
                let (a, c) = self.big().into_owned().into_parts();
                let (b, d) = other.big().into_owned().into_parts();
                RBig::from_parts(a.gcd(b).into(), &c / (&c).gcd(&d) * d).into()
            }
        }
    }
}

fn exact_quotient(a: i64, b: i64) -> Option<i64> {
    (a.checked_rem(b)? == 0).then(|| a / b)
}

macro_rules! operator {
    ($operator:ident, $method:ident, $checked:path) => {
        impl $operator for &Rational {
            type Output = Rational;

            fn $method(self, other: Self) -> Rational {
                if let (Small(a), Small(b)) = (self, other)
                    && let Some(small) = $checked(*a, *b)
                {
                    return Small(small);
                }
                (&*self.big()).$method(&*other.big()).into()
            }
        }
    };
}

operator!(Add, add, i64::checked_add);
operator!(Sub, sub, i64::checked_sub);
operator!(Mul, mul, i64::checked_mul);
operator!(Div, div, exact_quotient);

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        &ZERO - self
    }
}

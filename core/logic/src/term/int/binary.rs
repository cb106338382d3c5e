//! Integers as strings of bits, in two's complement.

use super::{Int, Repr::Small};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::ops::{BitAnd, BitOr, BitXor, Not};

impl Int {
    pub fn in_radix(digits: &str, radix: u32) -> Option<Int> {
        let small = i64::from_str_radix(digits, radix).map(Int::from);
        small.or_else(|_| IBig::from_str_radix(digits, radix).map(Int::from)).ok()
    }

    /// The digits of a number that is not negative, with zeros in front up to this length.
    pub fn digits(&self, radix: u32, length: usize) -> String {
        let digits = self.big().in_radix(radix).to_string();
        "0".repeat(length.saturating_sub(digits.len())) + &digits
    }

    /// The number with these binary digits, the least significant first.
    pub fn from_bits(bits: &[bool]) -> Int {
        let word =
            |chunk: &[bool]| chunk.iter().rev().fold(0_i64, |n, &bit| 2 * n + i64::from(bit));
        bits.chunks(62).rev().fold(Int::ZERO, |n, chunk| &n.shifted_left(62) + &word(chunk).into())
    }

    pub fn bit(&self, place: u32) -> bool {
        match self.0 {
            Small(value) => value >> place.min(63) & 1 == 1,
            _ if self.is_negative() => !(!self).bit(place),
            _ => self.big().bit(place as usize),
        }
    }

    /// The number modulo 2 to the width.
    pub fn low_bits(&self, width: u32) -> Int {
        match self.0 {
            Small(value) if width < 63 => (value & ((1 << width) - 1)).into(),
            _ if !self.is_negative() && self.bits() <= width as usize => self.clone(),
            _ => self.rem_euclid(&Int::power_of_two(width as usize)),
        }
    }

    /// The same, but from −2ʷ⁻¹ up.
    pub fn signed(&self, width: u32) -> Int {
        let low = self.low_bits(width);
        if low.bit(width - 1) { &low - &Int::power_of_two(width as usize) } else { low }
    }

    pub fn shifted_left(&self, places: u32) -> Int {
        match self.0 {
            Small(value) if places < 64 => (i128::from(value) << places).into(),
            _ => (&*self.big() << places as usize).into(),
        }
    }

    /// It rounds down.
    pub fn shifted_right(&self, places: u32) -> Int {
        match self.0 {
            Small(value) => (value >> places.min(63)).into(),
            // dashu 0.4.2 rounds some negative numbers up.
            _ if self.is_negative() => !&(!self).shifted_right(places),
            _ => (&*self.big() >> places as usize).into(),
        }
    }

    /// None for 0.
    pub fn trailing_zeros(&self) -> Option<u32> {
        self.big().trailing_zeros().map(|count| count as u32)
    }

    /// Of an odd number, modulo 2 to the width. Each of Newton's steps doubles the bits that are right.
    pub fn inverse(&self, width: u32) -> Int {
        let step = |x: Int, _| (&x * &(&Int::from(2) - &(self * &x))).low_bits(width);
        (0..=width.ilog2()).fold(Int::ONE, step)
    }
}

macro_rules! bitwise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for &Int {
            type Output = Int;

            fn $method(self, other: &Int) -> Int {
                match (&self.0, &other.0) {
                    (Small(a), Small(b)) => a.$method(b).into(),
                    _ => (&*self.big()).$method(&*other.big()).into(),
                }
            }
        }
    )*};
}

bitwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for &Int {
    type Output = Int;

    fn not(self) -> Int {
        &-self - &Int::ONE
    }
}

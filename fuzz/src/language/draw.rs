//! Random values of the theories, most of them at an edge where some operator changes its ways.

use super::theories::bits::{Bits, power};
use super::theories::floats::{Float, Format};
use super::theories::sequences::{MAX_CHARACTER, characters};
use super::value::Value;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rand::RngExt;
use rand::rngs::SmallRng;

/// The neighbours of the digits, what needs an escape, and the ends of the encodings.
const ODD_CHARACTERS: &[u32] = &[0, 10, 32, 34, 45, 47, 58, 65, 92, 127, 255, 256, MAX_CHARACTER];

fn uniform(width: u32, rng: &mut SmallRng) -> UBig {
    let bytes: Vec<u8> = (0..width.div_ceil(8)).map(|_| rng.random()).collect();
    UBig::from_le_bytes(&bytes) % power(width)
}

pub(super) fn bits(width: u32, rng: &mut SmallRng) -> Option<Bits> {
    Bits::wrap(width, 0u8)?;
    let near = rng.random_range(-1..=1);
    let number: IBig = match rng.random_range(0..10) {
        0 | 1 => near.into(),
        2 => IBig::from(power(width - 1)) + near,
        3 => IBig::from(power(rng.random_range(0..width))) + near,
        4 => (i64::from(width) + i64::from(near)).into(),
        5 => rng.random_range(-9..=9).into(),
        6 => rng.random_range(0..width).into(),
        _ => uniform(width, rng).into(),
    };
    Bits::wrap(width, number)
}

pub(super) fn float(format: Format, rng: &mut SmallRng) -> Float {
    let (unit, near) = (power(format.precision - 1), rng.random_range(0..3u8));
    let quarters = RBig::from_parts(rng.random_range(1..24).into(), 4u8.into());
    let rank = match rng.random_range(0..12) {
        0 => UBig::ZERO,
        1 | 2 => format.infinity() + near - 1u8,
        3 => unit + near - 1u8,
        4 => uniform(format.precision - 1, rng) >> usize::from(near * 9),
        5..=7 => format.nearest(quarters).rank,
        8 => format.nearest(quarters).rank + near - 1u8.min(near),
        9 | 10 => format.nearest(quarters).rank + uniform(format.precision - 1, rng),
        _ => uniform(format.exponent + format.precision - 1, rng),
    };
    format.float(rng.random_range(0..5) < 2, rank)
}

/// Short and over few letters, so that strings are often parts of each other.
pub(super) fn string(rng: &mut SmallRng) -> Vec<Value> {
    let letters = characters(["ab", "ab", "ab", "abc", "a", "019", "01a"][rng.random_range(0..7)]);
    let length = [0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6][rng.random_range(0..13)];
    let character = |_| match rng.random_range(0..24) {
        0 => Value::Character(ODD_CHARACTERS[rng.random_range(0..ODD_CHARACTERS.len())]),
        _ => letters[rng.random_range(0..letters.len())].clone(),
    };
    (0..length).map(character).collect()
}

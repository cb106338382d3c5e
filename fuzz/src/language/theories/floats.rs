//! Floats of any format. An operation is done exactly, on rationals, and then rounded once.

use super::bits::{Bits, power};
use crate::language::sexp::{Sexp, list};
use crate::language::value::Value;
use dashu_int::ops::{Abs, BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Format {
    pub exponent: u32,
    /// With the hidden bit.
    pub precision: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Mode {
    NearestEven,
    NearestAway,
    Up,
    Down,
    ToZero,
}

/// Each mode with its two names.
pub(crate) const MODES: [(Mode, &str, &str); 5] = [
    (Mode::NearestEven, "RNE", "roundNearestTiesToEven"),
    (Mode::NearestAway, "RNA", "roundNearestTiesToAway"),
    (Mode::Up, "RTP", "roundTowardPositive"),
    (Mode::Down, "RTN", "roundTowardNegative"),
    (Mode::ToZero, "RTZ", "roundTowardZero"),
];

/// There is one NaN, which is not negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Float {
    pub format: Format,
    pub is_negative: bool,
    /// The bits of the exponent and the significand, which order the magnitudes.
    pub rank: UBig,
}

/// A result before rounding. Its sign is kept apart, since zero has one too.
#[derive(Clone)]
enum Exact {
    NaN,
    Infinite(bool),
    Finite(bool, RBig),
}

impl Mode {
    pub fn read(token: &str) -> Option<Mode> {
        MODES.iter().find(|(_, short, long)| token == *short || token == *long).map(|mode| mode.0)
    }

    pub fn name(self) -> &'static str {
        MODES[self as usize].1
    }

    fn to_whole(self, is_negative: bool, magnitude: &RBig) -> UBig {
        let (whole, rest) = (magnitude.floor().unsigned_abs(), magnitude.fract());
        let half = (&rest + &rest).cmp(&RBig::ONE);
        let goes_up = match self {
            Mode::NearestEven => half.is_gt() || half.is_eq() && whole.bit(0),
            Mode::NearestAway => half.is_ge(),
            Mode::Up => !is_negative && !rest.is_zero(),
            Mode::Down => is_negative && !rest.is_zero(),
            Mode::ToZero => false,
        };
        whole + u8::from(goes_up)
    }
}

fn scale(exponent: i64) -> RBig {
    let size = RBig::from(UBig::ONE << exponent.unsigned_abs() as usize);
    if exponent < 0 { RBig::ONE / size } else { size }
}

fn signed(is_negative: bool, magnitude: RBig) -> RBig {
    if is_negative { -magnitude } else { magnitude }
}

impl Format {
    /// The numbers of a larger format than these are too long to compute with.
    pub fn read(indices: &[u32]) -> Option<Format> {
        let &[exponent @ 2..=15, precision @ 2..=1000] = indices else { return None };
        Some(Format { exponent, precision })
    }

    /// The rank of infinity.
    pub fn infinity(self) -> UBig {
        (power(self.exponent) - 1u8) << (self.precision as usize - 1)
    }

    /// The exponent of the unit of the subnormal numbers.
    fn least(self) -> i64 {
        3 - (1 << (self.exponent - 1)) - i64::from(self.precision)
    }

    /// Every rank above that of infinity gives NaN.
    pub fn float(self, is_negative: bool, rank: UBig) -> Float {
        match rank > self.infinity() {
            true => Float { format: self, is_negative: false, rank: self.infinity() + 1u8 },
            false => Float { format: self, is_negative, rank },
        }
    }

    pub fn nearest(self, number: RBig) -> Float {
        self.round(Mode::NearestEven, Exact::of(number))
    }

    fn round(self, mode: Mode, exact: Exact) -> Float {
        let (is_negative, magnitude) = match exact {
            Exact::NaN => return self.float(false, self.infinity() + 1u8),
            Exact::Infinite(is_negative) => return self.float(is_negative, self.infinity()),
            Exact::Finite(is_negative, zero) if zero.is_zero() => {
                return self.float(is_negative, UBig::ZERO);
            }
            Exact::Finite(is_negative, magnitude) => (is_negative, magnitude),
        };
        let about =
            magnitude.numerator().bit_len() as i64 - magnitude.denominator().bit_len() as i64;
        let exponent = about - i64::from(magnitude < scale(about));
        let unit = (exponent + 1 - i64::from(self.precision)).max(self.least());
        let units = mode.to_whole(is_negative, &(magnitude / scale(unit)));
        // The hidden bit, and a carry out of the significand, each add one to the exponent.
        let binade = UBig::from((unit - self.least()).unsigned_abs());
        let rank = (binade << (self.precision as usize - 1)) + units;
        let stays_finite = match mode {
            Mode::Up => is_negative,
            Mode::Down => !is_negative,
            _ => mode == Mode::ToZero,
        };
        self.float(is_negative, rank.min(self.infinity() - u8::from(stays_finite)))
    }
}

impl Float {
    pub fn named(name: &str, format: Format) -> Option<Float> {
        let rank = match name {
            "+zero" | "-zero" => UBig::ZERO,
            "+oo" | "-oo" => format.infinity(),
            "NaN" => format.infinity() + 1u8,
            _ => return None,
        };
        Some(format.float(name.starts_with('-'), rank))
    }

    pub fn to_term(&self) -> Sexp {
        let Format { exponent, precision } = self.format;
        let sign = if self.is_negative { '-' } else { '+' };
        let name = match self.exact() {
            Exact::NaN => "NaN".into(),
            Exact::Infinite(_) => format!("{sign}oo"),
            _ if self.rank.is_zero() => format!("{sign}zero"),
            _ => {
                let (binade, fraction) = self.fields();
                let fields =
                    [(1, self.is_negative.into()), (exponent, binade), (precision - 1, fraction)];
                let binary = |(width, bits)| format!("#b{bits:00$b}", width as usize).into();
                return Sexp::apply("fp", fields.map(binary));
            }
        };
        list!["_", name, exponent.to_string(), precision.to_string()]
    }

    fn fields(&self) -> (UBig, UBig) {
        let hidden = power(self.format.precision - 1);
        (&self.rank / &hidden, &self.rank % hidden)
    }

    fn exact(&self) -> Exact {
        match self.rank.cmp(&self.format.infinity()) {
            Ordering::Greater => Exact::NaN,
            Ordering::Equal => Exact::Infinite(self.is_negative),
            Ordering::Less => {
                let (binade, fraction) = self.fields();
                let binade = i64::try_from(binade).expect("an exponent has few bits");
                let hidden = if binade > 0 { power(self.format.precision - 1) } else { UBig::ZERO };
                let unit = scale(self.format.least() + (binade - 1).max(0));
                Exact::Finite(self.is_negative, RBig::from(hidden + fraction) * unit)
            }
        }
    }

    fn is_nan(&self) -> bool {
        self.rank > self.format.infinity()
    }

    fn compare(&self, other: &Float) -> Option<Ordering> {
        let place = |float: &Float| signed(float.is_negative, float.rank.clone().into());
        (!self.is_nan() && !other.is_nan()).then(|| place(self).cmp(&place(other)))
    }
}

impl Exact {
    fn of(number: RBig) -> Exact {
        Exact::Finite(number < RBig::ZERO, number.abs())
    }

    fn negated(self) -> Exact {
        match self {
            Exact::NaN => Exact::NaN,
            Exact::Infinite(sign) => Exact::Infinite(!sign),
            Exact::Finite(sign, magnitude) => Exact::Finite(!sign, magnitude),
        }
    }

    fn inverse(self) -> Exact {
        match self {
            Exact::NaN => Exact::NaN,
            Exact::Infinite(sign) => Exact::Finite(sign, RBig::ZERO),
            Exact::Finite(sign, zero) if zero.is_zero() => Exact::Infinite(sign),
            Exact::Finite(sign, magnitude) => Exact::Finite(sign, RBig::ONE / magnitude),
        }
    }

    fn plus(self, other: Exact, mode: Mode) -> Exact {
        use Exact::*;
        match (self, other) {
            (NaN, _) | (_, NaN) => NaN,
            (Infinite(s), Infinite(t)) if s != t => NaN,
            (Infinite(sign), _) | (_, Infinite(sign)) => Infinite(sign),
            (Finite(s, a), Finite(t, b)) => match signed(s, a) + signed(t, b) {
                sum if sum.is_zero() => Finite(if s == t { s } else { mode == Mode::Down }, sum),
                sum => Exact::of(sum),
            },
        }
    }

    fn times(self, other: Exact) -> Exact {
        use Exact::*;
        match (self, other) {
            (NaN, _) | (_, NaN) => NaN,
            (Infinite(_), Finite(_, a)) | (Finite(_, a), Infinite(_)) if a.is_zero() => NaN,
            (Finite(s, a), Finite(t, b)) => Finite(s != t, a * b),
            (Infinite(s) | Finite(s, _), Infinite(t) | Finite(t, _)) => Infinite(s != t),
        }
    }

    fn remainder(self, other: Exact) -> Exact {
        use Exact::*;
        match (self, other) {
            (finite @ Finite(..), Infinite(_)) => finite,
            (Finite(sign, a), Finite(_, b)) if !b.is_zero() => {
                let rest = &a - RBig::from(Mode::NearestEven.to_whole(false, &(&a / &b))) * b;
                Finite(sign != (rest < RBig::ZERO), rest.abs())
            }
            _ => NaN,
        }
    }

    /// A number that rounds as the square root does: its leading bits, and one more if any follow.
    fn root(self, precision: u32) -> Exact {
        match self {
            Exact::Finite(_, ref zero) if zero.is_zero() => self,
            Exact::Infinite(false) => self,
            Exact::Finite(false, a) => {
                let shift = a.denominator().bit_len() as i64 + i64::from(precision) + 2;
                let square = (a * scale(2 * shift)).floor().unsigned_abs();
                let root = square.nth_root(2);
                let sticky = u8::from(&root * &root != square);
                Exact::Finite(false, RBig::from(root * 2u8 + sticky) / scale(shift + 1))
            }
            _ => Exact::NaN,
        }
    }
}

pub(super) fn apply(name: &str, indices: &[u32], values: &[Value]) -> Option<Value> {
    use Value::{Float as F, Mode as M};
    let rounded = |mode: &Mode, exact| Some(F(Format::read(indices)?.round(*mode, exact)));
    match (name, values) {
        ("fp", [Value::Bits(sign), Value::Bits(binade), Value::Bits(fraction)]) => {
            let format = Format::read(&[binade.width, fraction.width + 1])?;
            let rank = (&binade.value << fraction.width as usize) + &fraction.value;
            Some(F(format.float(sign.value.is_one(), rank)))
        }
        ("to_fp", [Value::Bits(all)]) => {
            let (format, sign) = (Format::read(indices)?, power(all.width - 1));
            Some(F(format.float(all.value >= sign, &all.value % sign)))
        }
        ("to_fp", [M(mode), F(a)]) => rounded(mode, a.exact()),
        ("to_fp", [M(mode), Value::Number(a)]) => rounded(mode, Exact::of(a.clone())),
        ("to_fp", [M(mode), Value::Bits(a)]) => rounded(mode, Exact::of(a.signed().into())),
        ("to_fp_unsigned", [M(mode), Value::Bits(a)]) => {
            rounded(mode, Exact::of(a.unsigned().into()))
        }
        ("fp.to_ubv" | "fp.to_sbv", [M(mode), F(a)]) => {
            let (Exact::Finite(sign, a), &[width]) = (a.exact(), indices) else { return None };
            let whole = IBig::from(mode.to_whole(sign, &a)) * if sign { -1 } else { 1 };
            Bits::holds(width, &whole, name == "fp.to_sbv")?.then_some(())?;
            Bits::wrap(width, whole).map(Value::Bits)
        }
        (_, [M(mode), F(first), ..]) => {
            let exact = arithmetic(name, *mode, &floats(&values[1..])?)?;
            Some(F(first.format.round(*mode, exact)))
        }
        (_, [F(a)]) => unary(name, a),
        ("fp.rem", [F(a), F(b)]) => {
            Some(F(a.format.round(Mode::NearestEven, a.exact().remainder(b.exact()))))
        }
        ("fp.min" | "fp.max", [F(a), F(b)]) => Some(F(match a.compare(b) {
            None => if a.is_nan() { b } else { a }.clone(),
            Some(Ordering::Equal) if a != b => return None,
            Some(order) => if order.is_lt() == (name == "fp.min") { a } else { b }.clone(),
        })),
        _ => {
            let holds = match name {
                "fp.eq" => Ordering::is_eq,
                "fp.lt" => Ordering::is_lt,
                "fp.leq" => Ordering::is_le,
                "fp.gt" => Ordering::is_gt,
                "fp.geq" => Ordering::is_ge,
                _ => return None,
            };
            let chain = floats(values)?;
            Some(Value::Bool(chain.windows(2).all(|p| p[0].compare(p[1]).is_some_and(holds))))
        }
    }
}

fn floats(values: &[Value]) -> Option<Vec<&Float>> {
    let floats = values.iter().map(|value| match value {
        Value::Float(float) => Some(float),
        _ => None,
    });
    floats.collect()
}

fn arithmetic(name: &str, mode: Mode, operands: &[&Float]) -> Option<Exact> {
    Some(match (name, operands) {
        ("fp.add", [a, b]) => a.exact().plus(b.exact(), mode),
        ("fp.sub", [a, b]) => a.exact().plus(b.exact().negated(), mode),
        ("fp.mul", [a, b]) => a.exact().times(b.exact()),
        ("fp.div", [a, b]) => a.exact().times(b.exact().inverse()),
        ("fp.fma", [a, b, c]) => a.exact().times(b.exact()).plus(c.exact(), mode),
        ("fp.sqrt", [a]) => a.exact().root(a.format.precision),
        ("fp.roundToIntegral", [a]) => match a.exact() {
            Exact::Finite(sign, magnitude) => {
                let whole = Exact::Finite(sign, mode.to_whole(sign, &magnitude).into());
                // In a format whose largest number has a fraction, the standard names no result.
                let rounded = a.format.round(Mode::NearestEven, whole.clone());
                (rounded.rank < a.format.infinity()).then_some(whole)?
            }
            other => other,
        },
        _ => return None,
    })
}

fn unary(name: &str, a: &Float) -> Option<Value> {
    let (infinity, normal) = (a.format.infinity(), power(a.format.precision - 1));
    Some(Value::Bool(match name {
        "fp.abs" | "fp.neg" => {
            let is_negative = name == "fp.neg" && !a.is_negative;
            return Some(Value::Float(a.format.float(is_negative, a.rank.clone())));
        }
        "fp.to_real" => {
            let Exact::Finite(sign, magnitude) = a.exact() else { return None };
            return Some(Value::Number(signed(sign, magnitude)));
        }
        "fp.isNaN" => a.is_nan(),
        "fp.isInfinite" => a.rank == infinity,
        "fp.isZero" => a.rank.is_zero(),
        "fp.isSubnormal" => !a.rank.is_zero() && a.rank < normal,
        "fp.isNormal" => normal <= a.rank && a.rank < infinity,
        "fp.isNegative" => a.is_negative,
        "fp.isPositive" => !a.is_negative && !a.is_nan(),
        _ => return None,
    }))
}

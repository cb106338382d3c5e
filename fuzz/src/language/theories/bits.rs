//! Bit-vectors of any width.

use crate::language::sexp::{Sexp, list};
use crate::language::value::Value;
use dashu_int::ops::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};

/// Wider vectors are not evaluated.
pub(crate) const MAX_WIDTH: u32 = 1 << 16;

/// The value is below 2 to the power of the width.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bits {
    pub width: u32,
    pub value: UBig,
}

pub(crate) fn power(exponent: u32) -> UBig {
    UBig::ONE << exponent as usize
}

impl Bits {
    /// A number modulo the size of the sort.
    pub fn wrap(width: u32, number: impl Into<IBig>) -> Option<Bits> {
        let size = (1..=MAX_WIDTH).contains(&width).then(|| IBig::from(power(width)))?;
        Some(Bits { width, value: number.into().rem_euclid(size) })
    }

    pub fn read(token: &str) -> Option<Bits> {
        let (digits, bits) = match token.split_at_checked(2)? {
            ("#b", digits) => (digits, 1),
            ("#x", digits) => (digits, 4),
            _ => return None,
        };
        let width = u32::try_from(digits.len() * bits).ok()?;
        Some(Bits { width, value: UBig::from_str_radix(digits, 1 << bits).ok()? })
    }

    pub fn to_term(&self) -> Sexp {
        match self.width as usize {
            width if width % 4 == 0 => format!("#x{:01$x}", self.value, width / 4).into(),
            width @ ..=33 => format!("#b{:0width$b}", self.value).into(),
            width => list!["_", format!("bv{}", self.value), width.to_string()],
        }
    }

    pub fn unsigned(&self) -> IBig {
        self.value.clone().into()
    }

    pub fn signed(&self) -> IBig {
        match self.value.bit(self.width as usize - 1) {
            true => self.unsigned() - IBig::from(power(self.width)),
            false => self.unsigned(),
        }
    }

    /// Whether a number is the signed, or the unsigned, value of some vector of a width.
    pub fn holds(width: u32, number: &IBig, is_signed: bool) -> Option<bool> {
        let wrapped = Bits::wrap(width, number.clone())?;
        Some(*number == if is_signed { wrapped.signed() } else { wrapped.unsigned() })
    }

    fn concat(&self, low: &Bits) -> Option<Bits> {
        Bits::wrap(self.width + low.width, (&self.value << low.width as usize) + &low.value)
    }

    fn rotate_left(&self, places: u32) -> Option<Bits> {
        let (left, width) = ((places % self.width) as usize, self.width as usize);
        Bits::wrap(self.width, (&self.value << left) | (&self.value >> (width - left)))
    }
}

pub(super) fn apply(name: &str, indices: &[u32], values: &[Value]) -> Option<Value> {
    if let ("int2bv" | "int_to_bv", &[width], [Value::Number(number)]) = (name, indices, values) {
        return Bits::wrap(width, number.numerator().clone()).map(Value::Bits);
    }
    let operands = values.iter().map(|value| match value {
        Value::Bits(bits) => Some(bits),
        _ => None,
    });
    let operands: Vec<_> = operands.collect::<Option<_>>()?;
    let result = match (name, indices, &operands[..]) {
        ("bv2nat" | "ubv_to_int", [], [a]) => return Some(Value::Number(a.unsigned().into())),
        ("sbv_to_int", [], [a]) => return Some(Value::Number(a.signed().into())),
        ("bvnego", [], [a]) => {
            return Some(Value::Bool(!Bits::holds(a.width, &-a.signed(), true)?));
        }
        ("bvnot", [], [a]) => Bits::wrap(a.width, !a.unsigned()),
        ("bvneg", [], [a]) => Bits::wrap(a.width, -a.unsigned()),
        ("extract", &[high, low], [a]) if low <= high && high < a.width => {
            Bits::wrap(high - low + 1, &a.value >> low as usize)
        }
        ("zero_extend", &[more], [a]) => Bits::wrap(a.width.checked_add(more)?, a.unsigned()),
        ("sign_extend", &[more], [a]) => Bits::wrap(a.width.checked_add(more)?, a.signed()),
        ("repeat", &[times], [a]) => (1..times).try_fold((*a).clone(), |r, _| r.concat(a)),
        ("rotate_left", &[places], [a]) => a.rotate_left(places),
        ("rotate_right", &[places], [a]) => a.rotate_left(a.width - places % a.width),
        ("concat", [], [a, rest @ ..]) => rest.iter().try_fold((*a).clone(), |r, b| r.concat(b)),
        ("bvcomp", [], [a, b]) => Bits::wrap(1, u8::from(a == b)),
        (_, [], [a, b]) if let Some(truth) = predicate(name, a, b) => {
            return Some(Value::Bool(truth));
        }
        (_, [], [a, rest @ ..]) if !rest.is_empty() => {
            rest.iter().try_fold((*a).clone(), |a, b| Bits::wrap(a.width, binary(name, &a, b)?))
        }
        _ => None,
    };
    result.map(Value::Bits)
}

fn predicate(name: &str, a: &Bits, b: &Bits) -> Option<bool> {
    let (is_signed, relation) = match name.split_at_checked(3)? {
        ("bvs", relation) => (true, relation),
        ("bvu", relation) => (false, relation),
        _ => return None,
    };
    let [x, y] = [a, b].map(|bits| if is_signed { bits.signed() } else { bits.unsigned() });
    let overflows = |exact: IBig| Bits::holds(a.width, &exact, is_signed).map(|fits| !fits);
    Some(match relation {
        "lt" => x < y,
        "le" => x <= y,
        "gt" => x > y,
        "ge" => x >= y,
        "addo" => overflows(x + y)?,
        "subo" => overflows(x - y)?,
        "mulo" => overflows(x * y)?,
        "divo" => !y.is_zero() && overflows(x / y)?,
        _ => return None,
    })
}

/// The result, up to a multiple of the sort's size.
fn binary(name: &str, a: &Bits, b: &Bits) -> Option<IBig> {
    let (x, y) = (a.unsigned(), b.unsigned());
    let places = usize::try_from(&y).unwrap_or(usize::MAX).min(a.width as usize);
    Some(match name {
        "bvadd" => x + y,
        "bvsub" => x - y,
        "bvmul" => x * y,
        "bvand" => x & y,
        "bvor" => x | y,
        "bvxor" => x ^ y,
        "bvnand" => !(x & y),
        "bvnor" => !(x | y),
        "bvxnor" => !(x ^ y),
        "bvshl" => x << places,
        "bvlshr" => x >> places,
        "bvashr" if a.signed() < IBig::ZERO => !(!a.signed() >> places),
        "bvashr" => x >> places,
        "bvurem" | "bvsrem" | "bvsmod" if y.is_zero() => x,
        "bvsdiv" if y.is_zero() && a.signed() < IBig::ZERO => IBig::ONE,
        "bvudiv" | "bvsdiv" if y.is_zero() => IBig::NEG_ONE,
        "bvudiv" => x / y,
        "bvurem" => x % y,
        "bvsdiv" => a.signed() / b.signed(),
        "bvsrem" => a.signed() % b.signed(),
        "bvsmod" => (a.signed() % b.signed() + b.signed()) % b.signed(),
        _ => return None,
    })
}

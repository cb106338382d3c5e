//! Values, in a form in which equal ones are identical.

use super::sexp::{Sexp, list};
use super::signature::{Signature, Sort};
use super::theories::bits::Bits;
use super::theories::floats::{Float, Mode};
use super::theories::regex::Regex;
use super::theories::sequences;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    Bool(bool),
    Number(RBig),
    /// A member of an uninterpreted sort.
    Element(String),
    Data(String, Vec<Value>),
    Array(Rc<Array>),
    Bits(Bits),
    Float(Float),
    Mode(Mode),
    Character(u32),
    Sequence(Vec<Value>),
    /// The exception: two of these may differ and still have the same words.
    Regex(Rc<Regex>),
}

/// No cell holds the default. If the indices are few, the default is the value at the first.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Array {
    indices: Option<Rc<[Value]>>,
    default: Value,
    cells: BTreeMap<Value, Value>,
}

impl Array {
    pub fn constant(indices: Option<Rc<[Value]>>, default: Value) -> Array {
        Array { indices, default, cells: BTreeMap::new() }
    }

    pub fn select(&self, index: &Value) -> &Value {
        self.cells.get(index).unwrap_or(&self.default)
    }

    /// Applies a function to the cells that arrays of one index sort have at each index.
    pub fn map(
        arrays: &[&Array],
        mut apply: impl FnMut(Vec<Value>) -> Option<Value>,
    ) -> Option<Array> {
        let default = apply(arrays.iter().map(|array| array.default.clone()).collect())?;
        let mut mapped = Array::constant(arrays.first()?.indices.clone(), default);
        for index in arrays.iter().flat_map(|array| array.cells.keys()) {
            let cell = apply(arrays.iter().map(|array| array.select(index).clone()).collect())?;
            mapped = mapped.store(index.clone(), cell);
        }
        Some(mapped)
    }

    pub fn store(&self, index: Value, element: Value) -> Array {
        let mut array = self.clone();
        if let Some(indices) = &self.indices
            && indices[0] == index
        {
            array.cells = indices.iter().map(|i| (i.clone(), self.select(i).clone())).collect();
            array.default = element.clone();
        }
        array.cells.insert(index, element);
        array.cells.retain(|_, element| *element != array.default);
        array
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        Value::Array(Rc::new(array))
    }
}

impl Value {
    pub fn fraction(numerator: i64, denominator: u8) -> Value {
        Value::Number(RBig::from_parts(numerator.into(), denominator.into()))
    }

    /// Reads a numeral or a decimal.
    pub fn number(token: &str) -> Option<RBig> {
        if !token.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        } else if let Ok(small) = token.strip_suffix(".0").unwrap_or(token).parse::<u64>() {
            return Some(small.into());
        }
        let (whole, decimals) = token.split_once('.').unwrap_or((token, ""));
        let digits: IBig = [whole, decimals].concat().parse().ok()?;
        Some(RBig::from_parts(digits, UBig::from(10u8).pow(decimals.len())))
    }

    /// The sort of a literal of the theories.
    pub fn sort(&self) -> Option<Sort> {
        Some(match self {
            Value::Bits(bits) => Sort::Bits(bits.width),
            Value::Float(float) => Sort::Float(float.format),
            Value::Mode(_) => Sort::Mode,
            Value::Sequence(_) => Sort::String,
            Value::Regex(_) => Sort::Regex,
            _ => return None,
        })
    }

    pub fn to_term(&self, sort: &Sort, signature: &Signature) -> Sexp {
        match (self, sort) {
            (Value::Bool(truth), _) => truth.to_string().into(),
            (Value::Number(number), _) if *number < RBig::ZERO => {
                list!["-", Value::Number(-number).to_term(sort, signature)]
            }
            (Value::Number(number), Sort::Int) => number.to_string().into(),
            (Value::Number(number), _) if number.denominator().is_one() => {
                format!("{number}.0").into()
            }
            (Value::Number(number), _) => {
                let (top, bottom) = (number.numerator(), number.denominator());
                list!["/", format!("{top}.0"), format!("{bottom}.0")]
            }
            (Value::Element(name), _) => name.as_str().into(),
            (Value::Data(name, values), _) => {
                let constructor =
                    signature.constructors(sort).into_iter().find(|c| c.name == *name);
                let fields = constructor.into_iter().flat_map(|constructor| constructor.fields);
                let terms = values.iter().zip(fields).map(|(v, (_, s))| v.to_term(&s, signature));
                Sexp::apply(constructor_symbol(name, sort), terms)
            }
            (Value::Array(array), Sort::Array(index, element)) => {
                let default = array.default.to_term(element, signature);
                array.cells.iter().fold(list![list!["as", "const", sort], default], |a, (i, e)| {
                    list!["store", a, i.to_term(index, signature), e.to_term(element, signature)]
                })
            }
            (Value::Bits(bits), _) => bits.to_term(),
            (Value::Float(float), _) => float.to_term(),
            (Value::Mode(mode), _) => mode.name().into(),
            (Value::Sequence(items), Sort::Sequence(element)) => {
                let unit = |item: &Value| list!["seq.unit", item.to_term(element, signature)];
                match &items[..] {
                    [] => list!["as", "seq.empty", sort],
                    [only] => unit(only),
                    _ => Sexp::apply("seq.++", items.iter().map(unit)),
                }
            }
            (Value::Sequence(characters), _) => sequences::literal(characters),
            (Value::Array(_) | Value::Character(_) | Value::Regex(_), _) => {
                unreachable!("a value has its own sort, and that has literals")
            }
        }
    }
}

/// A constructor of a datatype with parameters says which instance it builds.
pub(crate) fn constructor_symbol(name: &str, sort: &Sort) -> Sexp {
    match sort {
        Sort::Named(Sexp::List(_)) => list!["as", name, sort],
        _ => name.into(),
    }
}

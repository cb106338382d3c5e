//! What the interpreted operators make of values.

use super::{Table, Values};
use crate::term::{Op, Rat, Set, Sort, TRUE, Term, Terms, is_too_long};

impl Values {
    /// The value of an operator on values, unless the theories leave it open or opaque, or it is
    /// too long a number.
    pub fn operate(
        &mut self,
        terms: &mut Terms,
        op: Op,
        sort: Sort,
        values: &[Term],
    ) -> Option<Term> {
        Some(match (op, values) {
            (Op::True | Op::Number(_) | Op::Element(_) | Op::Construct(_), _)
            | (Op::ConstantArray, _) => terms.make(op, sort, values),
            (Op::And, _) => terms.boolean(values.iter().all(|&value| value == TRUE)),
            (Op::Equal, [a, b]) => terms.boolean(a == b),
            (Op::Distinct, _) => {
                terms.boolean(values.iter().collect::<Set<_>>().len() == values.len())
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                if condition == TRUE {
                    then
                } else {
                    otherwise
                }
            }
            (Op::LessEqual, &[a, b]) => terms.boolean(terms.as_number(a)? <= terms.as_number(b)?),
            (Op::Select, &[array, index]) => Table::read(terms, array, index),
            (Op::Store, &[array, index, value]) => {
                let mut table = Table::of(terms, array);
                table.cells.insert(index, value);
                self.array(terms, sort, table)
            }
            (Op::Is(constructor), &[a]) => terms.boolean(terms.op(a) == Op::Construct(constructor)),
            (Op::Field { constructor, field }, &[a])
                if terms.op(a) == Op::Construct(constructor) =>
            {
                terms.args(a)[field as usize]
            }
            (Op::Theory(_), _) => {
                let node = terms.make(op, sort, values);
                terms.folded(node)?
            }
            _ => {
                let number = arithmetic(terms, op, values)?;
                terms.number(number, sort)
            }
        })
    }
}

fn arithmetic(terms: &Terms, op: Op, values: &[Term]) -> Option<Rat> {
    let mut numbers = values.iter().map(|&value| terms.as_number(value));
    let first = numbers.next()??;
    let lengths = values.iter().filter_map(|&value| terms.as_number(value)).map(Rat::bits);
    let longest = lengths.max().unwrap_or(0);
    // Repeated squaring doubles the length with each node, and so can sums of fractions.
    let fitting = |number: Rat| (!is_too_long(number.bits(), longest)).then_some(number);
    let mut divisor = || numbers.next()?.filter(|divisor| !divisor.is_zero());
    Some(match op {
        Op::Divide => fitting(first / divisor()?)?,
        Op::Div => first.numerator().div_euclid(divisor()?.numerator()).into(),
        Op::Mod => first.numerator().rem_euclid(divisor()?.numerator()).into(),
        Op::Add => numbers.try_fold(first.clone(), |sum, number| fitting(&sum + number?))?,
        Op::Multiply => numbers.try_fold(first.clone(), |product, n| fitting(&product * n?))?,
        Op::ToReal => first.clone(),
        Op::ToInt => first.floor().into(),
        _ => return None,
    })
}

//! Tables: many operators of a theory, each with its value on given operands.
//!
//! A solver needs no search for that, so one short run tests them all. The operands are drawn until
//! another operator of the same rank would give another value.

use super::Generator;
use super::nearby::{near, word_near};
use super::ranks::{Palette, Rank, application};
use crate::language::evaluate::value;
use crate::language::model::Model;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::theories::operators::{OPERATORS, Operator};
use crate::language::theories::sequences;
use crate::language::value::Value;
use crate::theory::Theory;

/// How often operands are drawn for one row.
const DRAWS: usize = 8;

/// An application, seen through `str.in_re` if it is a regular expression.
struct Row {
    term: Sexp,
    /// Of each operand of `term`.
    sorts: Vec<Sort>,
    value: Sexp,
}

/// That a constant is a literal, in other words than `=`.
fn hidden_equation(name: &Sexp, literal: &Sexp, sort: &Sort) -> Option<Sexp> {
    let both_ways = |order| list!["and", list![order, name, literal], list![order, literal, name]];
    Some(match sort {
        Sort::Int | Sort::Real => list!["<=", literal, name, literal],
        Sort::Float(_) if literal.head() == "fp" => list!["fp.eq", name, literal],
        Sort::String if literal.to_string().len() < 12 => both_ways("str.prefixof"),
        Sort::Sequence(_) => both_ways("seq.prefixof"),
        _ => return None,
    })
}

impl Generator<'_, '_> {
    pub(super) fn table(&mut self, theory: Theory) {
        self.emit(list!["set-logic", "ALL"]);
        self.features.clear();
        // Operands that a solver can't simply put in make it run its decision procedure.
        let is_hidden = theory != Theory::BitVectors && self.dice.percent(35);
        self.palette = Palette::random(if is_hidden { 0 } else { 75 }, self.dice);
        // An operator that a solver lacks or gives up on costs the whole table.
        let (has_rare, has_conversions) = (self.dice.percent(35), self.dice.percent(50));
        let is_conversion = |name: &str| name.contains("to_real") || name.contains("replace_");
        let operators = OPERATORS.iter().filter(|operator| {
            operator.theory == theory
                && (has_rare || !operator.is_rare)
                && (has_conversions || !is_conversion(operator.name))
        });
        let (operators, mut left): (Vec<_>, _) = (operators.collect(), Vec::new());
        let (naming, is_denied) = (self.dice.pick(&[0, 50, 100, 100]), self.dice.percent(35));
        let (model, mut facts) = (Model::random(Signature::default(), 0), Vec::new());
        for _ in 0..if is_hidden { self.dice.between(2, 6) } else { self.dice.between(16, 36) } {
            if left.is_empty() {
                left.clone_from(&operators);
            }
            let operator = left.swap_remove(self.dice.below(left.len()));
            let Some(Row { mut term, sorts, value }) = self.row(operator, &model) else { continue };
            for (at, sort) in (1..).zip(&sorts).filter(|(_, sort)| **sort != Sort::Regex) {
                if self.dice.percent(if is_hidden { 75 } else { naming }) {
                    let name = self.constant(sort);
                    let hidden = is_hidden.then(|| hidden_equation(&name, term.at(&[at]), sort));
                    let equation =
                        hidden.flatten().unwrap_or_else(|| list!["=", &name, term.at(&[at])]);
                    self.emit(list!["assert", equation]);
                    *term.at_mut(&[at]) = name;
                }
            }
            let fact = match value.atom() {
                Some("true") => term,
                Some("false") => list!["not", term],
                _ => list!["=", term, value],
            };
            if is_denied { facts.push(fact) } else { self.emit(list!["assert", fact]) }
        }
        if is_denied {
            self.emit(list!["assert", list!["not", Sexp::conjunction(facts)]]);
        }
        self.emit(list!["check-sat"]);
    }

    fn row(&mut self, operator: &'static Operator, model: &Model) -> Option<Row> {
        let rank = self.palette.instance(operator, self.dice)?;
        // A sibling that agrees on the first operands is a near one, and the next are to part them.
        let mut rivals = operator.siblings(&rank.indices, &rank.parameters);
        let mut is_first = true;
        let mut best = None;
        for _ in 0..DRAWS {
            let operands = self.operands(&rank, model)?;
            let term = rank.apply(operands.clone());
            let word = match value(&term, model) {
                Some(Value::Regex(regex)) => {
                    let letters = word_near(&regex, self.dice);
                    Some(self.word(letters, model))
                }
                Some(_) => None,
                None => continue,
            };
            let seen = |term| word.iter().fold(term, |term, word| list!["str.in_re", word, term]);
            let (term, is_seen) = (seen(term), word.is_some());
            let Some(result) = value(&term, model) else { continue };
            rivals.retain(|rival| {
                let other = seen(application(rival.name, &rank.indices, operands.clone()));
                value(&other, model).as_ref() == Some(&result)
            });
            if std::mem::take(&mut is_first) {
                rivals = Vec::from_iter(self.dice.any(rivals).filter(|_| self.dice.percent(75)));
            }
            let sorts =
                if is_seen { vec![Sort::String, Sort::Regex] } else { rank.parameters.clone() };
            best = Some(Row { term, sorts, value: result.to_term(&rank.result, &model.signature) });
            if rivals.is_empty() {
                break;
            }
        }
        best
    }

    /// The word, or now and then a neighbour of it or any other.
    fn word(&mut self, mut word: Vec<Value>, model: &Model) -> Sexp {
        word.retain(|character| *character <= Value::Character(sequences::MAX_CHARACTER));
        let word = Value::Sequence(word);
        let other = match self.dice.below(6) {
            0 => near(&word, self.dice),
            1 => self.draw(&Sort::String),
            _ => None,
        };
        other.unwrap_or(word).to_term(&Sort::String, &model.signature)
    }

    /// Literals, of which a later one is often equal or near to an earlier one.
    fn operands(&mut self, rank: &Rank, model: &Model) -> Option<Vec<Sexp>> {
        if let Some(operands) = self.special_operands(rank) {
            return Some(operands);
        }
        let mut operands: Vec<Sexp> = Vec::new();
        for (at, sort) in rank.parameters.iter().enumerate() {
            let kin = rank.parameters[..at].iter().position(|other| other == sort);
            let earlier = kin.and_then(|kin| value(&operands[kin], model));
            let related = match (earlier, self.dice.below(8)) {
                (Some(Value::Regex(_)), _) => None,
                (earlier, 0) => earlier,
                (Some(earlier), 1..=3) => near(&earlier, self.dice),
                _ => None,
            };
            operands.push(match related {
                Some(related) => related.to_term(sort, &model.signature),
                None if *sort == Sort::Regex => self.small_regex()?,
                None if *sort == Sort::Int => self.number(sort, &[0, 0, 1, 1, 1, 2, 2, 3, 7]),
                None => self.literal(sort)?,
            });
        }
        if let ([word, regex, ..], [_, Sort::Regex, ..]) = (&mut operands[..], &rank.parameters[..])
            && rank.result != Sort::Regex
            && let Some(Value::Regex(regex)) = value(regex, model)
        {
            let times = if rank.result == Sort::Bool { 1 } else { self.dice.between(1, 3) };
            let letters = (0..times).flat_map(|_| word_near(&regex, self.dice)).collect();
            *word = self.word(letters, model);
        }
        Some(operands)
    }

    fn small_regex(&mut self) -> Option<Sexp> {
        let literal = self.literal(&Sort::Regex)?;
        Some(match self.dice.below(8) {
            0 => list![self.dice.pick(&["re.*", "re.+", "re.opt", "re.comp"]), literal],
            1 => {
                list![self.dice.pick(&["re.++", "re.union"]), literal, self.literal(&Sort::Regex)?]
            }
            _ => literal,
        })
    }
}

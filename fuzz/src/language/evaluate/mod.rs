//! Evaluates formulas in a model: the one oracle that rests on no solver and no certificate.
//!
//! A result is certain or absent. A quantifier over few values, or with a guard that leaves few,
//! tries them all. Over many it tries a sample, which can find a witness but never show that there
//! is none.

mod search;

pub(crate) use search::{Verdict, decide, exhaust, models, print_model, search};

use crate::language::model::Model;
use crate::language::ranges::{allowed, guards};
use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::language::signature::{Role, Sort, tested_constructor};
use crate::language::theories;
use crate::language::value::{Array, Value};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use std::collections::BTreeSet;
use std::convert::identity;

/// How many terms one evaluation may visit.
const FUEL: usize = 4000;

/// How many values of an infinite sort a quantifier tries.
const SAMPLES: usize = 5;

pub(crate) struct Evaluator<'a> {
    model: &'a Model,
    scope: Vec<(String, Option<Value>)>,
    fuel: usize,
    rng: SmallRng,
    samples: usize,
    /// The values of the variables at the last witness that was found.
    witnessed: Vec<(String, Option<Value>)>,
    /// Where the declared functions were looked at, if that is wanted.
    applications: Option<BTreeSet<(String, Vec<Value>)>>,
}

/// The truth of all the assertions of a script.
pub(crate) fn holds(script: &Script, model: &Model) -> Option<bool> {
    Evaluator::new(model).assertions(script)
}

pub(crate) fn value(term: &Sexp, model: &Model) -> Option<Value> {
    value_at(&[], term, model)
}

/// The same where some constants have other values than in the model.
pub(crate) fn value_at(point: &[(String, Value)], term: &Sexp, model: &Model) -> Option<Value> {
    let scope = point.iter().map(|(name, value)| (name.clone(), Some(value.clone()))).collect();
    Evaluator { scope, ..Evaluator::new(model) }.term(term).filter(|_| !model.signature.is_unclear)
}

/// The values of a variable that a formula allows, if it plainly allows only few.
pub(crate) fn range(name: &str, sort: &Sort, guard: &Sexp, model: &Model) -> Option<Vec<Value>> {
    let variable = [(name.to_owned(), sort.clone())];
    Evaluator::new(model).values(&variable, guard, true, 0).into_iter().collect()
}

impl<'a> Evaluator<'a> {
    fn new(model: &'a Model) -> Self {
        let rng = SmallRng::seed_from_u64(0);
        let (scope, witnessed) = Default::default();
        Evaluator { model, scope, fuel: FUEL, rng, samples: SAMPLES, witnessed, applications: None }
    }

    fn assertions(&mut self, script: &Script) -> Option<bool> {
        if self.model.signature.is_unclear {
            return None;
        }
        any(script.assertions().map(|assertion| Some(!self.truth(assertion)?))).map(|t| !t)
    }

    /// Whether a formula certainly has this truth. It skips all that could only show the opposite,
    /// which is most of the work on a quantifier.
    fn shows(&mut self, formula: &Sexp, wanted: bool) -> bool {
        match formula.split() {
            (head, _) if self.model.signature.functions.contains_key(head) => {
                self.truth(formula) == Some(wanted)
            }
            ("not", [inner]) => self.shows(inner, !wanted),
            ("!", [inner, ..]) => self.shows(inner, wanted),
            (head @ ("and" | "or" | "=>"), parts) => {
                let is_premise = |at| head == "=>" && at + 1 < parts.len();
                let mut shown =
                    parts.iter().enumerate().map(|(at, p)| self.shows(p, wanted != is_premise(at)));
                if (head == "and") == wanted { shown.all(identity) } else { shown.any(identity) }
            }
            (binder @ ("exists" | "forall"), [variables, body]) => {
                let variables = self.model.signature.sorted(variables.items());
                self.shows_bound(&variables, body, wanted, (binder == "forall") == wanted)
            }
            _ => self.truth(formula) == Some(wanted),
        }
    }

    fn shows_bound(
        &mut self,
        variables: &[(String, Sort)],
        body: &Sexp,
        wanted: bool,
        always: bool,
    ) -> bool {
        let [(name, _), rest @ ..] = variables else { return self.shows(body, wanted) };
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        let values =
            self.values(variables, body, wanted != always, if always { 0 } else { SAMPLES });
        let mut shown = values.into_iter().map(|value| {
            self.scope.push((name.clone(), value));
            let is_shown = self.shows_bound(rest, body, wanted, always);
            self.scope.pop();
            is_shown
        });
        if always { shown.all(identity) } else { shown.any(identity) }
    }

    /// All values of the first variable at which the body may have the sought truth, or some and an
    /// unknown one. That stands for all the others: a truth found with it holds for each.
    fn values(
        &mut self,
        variables: &[(String, Sort)],
        body: &Sexp,
        sought: bool,
        samples: usize,
    ) -> Vec<Option<Value>> {
        let ((name, sort), bound, mut conditions) = (&variables[0], self.scope.len(), Vec::new());
        guards(body, sought, &mut conditions);
        self.scope.extend(variables.iter().map(|(name, _)| (name.clone(), None)));
        let mut guards = conditions.iter();
        let range = guards.find_map(|guard| allowed(guard, (name, sort), &mut |t| self.term(t)));
        let mut narrowed = None;
        // The guard that follows often narrows the range. To wait for it would multiply the work.
        if let (Some(range @ [_, _, ..]), Some(next)) = (range.as_deref(), guards.next())
            && next.arguments().iter().all(|operand| operand.tokens() < 40)
            && next.arguments().iter().any(|operand| operand.atom() == Some(name))
        {
            let passes = |value: &&Value| {
                self.scope[bound].1 = Some((*value).clone());
                self.truth(next) != Some(false)
            };
            narrowed = Some(range.iter().filter(passes).cloned().collect());
        }
        self.scope.truncate(bound);
        // Two spellings of one regular expression would count as two values.
        if let Some(range) = narrowed.or(range).filter(|_| *sort != Sort::Regex) {
            return range.into_iter().map(Some).collect();
        }
        match self.model.values(sort) {
            Some(Some(values)) => values.iter().cloned().map(Some).collect(),
            _ => {
                let sample = (0..samples).filter_map(|_| self.model.draw(sort, &mut self.rng, 0));
                sample.map(Some).chain([None]).collect()
            }
        }
    }

    fn truth(&mut self, formula: &Sexp) -> Option<bool> {
        match self.term(formula)? {
            Value::Bool(truth) => Some(truth),
            _ => None,
        }
    }

    fn term(&mut self, term: &Sexp) -> Option<Value> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(token) = term.atom() {
            return match self.scope.iter().rfind(|(name, _)| name == token) {
                Some((_, value)) => value.clone(),
                None => self.symbol(token, Vec::new()),
            };
        }
        let truth = match term.split() {
            (head, _) if self.model.signature.functions.contains_key(head) => {
                return self.application(term);
            }
            ("or", parts) => any(parts.iter().map(|part| self.truth(part)))?,
            ("and", parts) => !any(parts.iter().map(|part| Some(!self.truth(part)?)))?,
            ("=>" | "implies", parts) => {
                let literal = |(at, part)| Some(self.truth(part)? == (at + 1 == parts.len()));
                any(parts.iter().enumerate().map(literal))?
            }
            (binder @ ("exists" | "forall"), [variables, body]) => {
                let variables = self.model.signature.sorted(variables.items());
                let sought = binder == "exists";
                self.witness(&variables, body, sought)? == sought
            }
            ("ite", [condition, then, otherwise]) => {
                let branch = if self.truth(condition)? { then } else { otherwise };
                return self.term(branch);
            }
            ("let", [pairs, body]) => {
                let bind = |pair: &Sexp| {
                    (pair.head().to_owned(), pair.arguments().first().and_then(|t| self.term(t)))
                };
                let bindings = pairs.items().iter().map(bind).collect();
                return self.under(bindings, body);
            }
            ("match", [subject, cases]) => return self.cases(subject, cases.items()),
            ("!" | "as", [inner, ..]) => return self.term(inner),
            ("_", _) => return theories::indexed_constant(term),
            _ => return self.application(term),
        };
        Some(Value::Bool(truth))
    }

    fn under(&mut self, bindings: Vec<(String, Option<Value>)>, body: &Sexp) -> Option<Value> {
        let bound = self.scope.len();
        self.scope.extend(bindings);
        let value = self.term(body);
        self.scope.truncate(bound);
        value
    }

    /// Whether some values of the variables give the body the truth that is sought.
    fn witness(&mut self, variables: &[(String, Sort)], body: &Sexp, sought: bool) -> Option<bool> {
        let [(name, _), rest @ ..] = variables else {
            let is_witness = self.truth(body)? == sought;
            if is_witness && self.samples == 0 {
                self.witnessed.clone_from(&self.scope);
            }
            return Some(is_witness);
        };
        self.fuel = self.fuel.checked_sub(1)?;
        any(self.values(variables, body, sought, self.samples).into_iter().map(|value| {
            self.scope.push((name.clone(), value));
            let found = self.witness(rest, body, sought);
            self.scope.pop();
            found
        }))
    }

    fn cases(&mut self, subject: &Sexp, cases: &[Sexp]) -> Option<Value> {
        let value = self.term(subject)?;
        let Value::Data(constructor, fields) = &value else { return None };
        for case in cases {
            let [pattern, body] = case.items() else { return None };
            let name = pattern.atom().unwrap_or(pattern.head());
            if name == constructor {
                let names = pattern.arguments().iter().map(Sexp::to_string);
                return self.under(names.zip(fields.iter().cloned().map(Some)).collect(), body);
            }
            if self.model.signature.member(name).is_none() {
                return self.under(vec![(name.to_owned(), Some(value))], body);
            }
        }
        None
    }

    fn application(&mut self, term: &Sexp) -> Option<Value> {
        let [head, arguments @ ..] = term.items() else { return None };
        let values: Vec<_> = arguments.iter().map(|a| self.term(a)).collect::<Option<_>>()?;
        let is_declared = |name| self.model.signature.functions.contains_key(name);
        if let (Some(tested), [Value::Data(name, _)]) = (tested_constructor(head), &values[..])
            && !head.atom().is_some_and(is_declared)
        {
            return Some(Value::Bool(tested == name));
        }
        match (head.split(), &values[..]) {
            (("as", [Sexp::Atom(name), sort]), [default]) if name == "const" => {
                let Sort::Array(index, _) = self.model.signature.sort(sort) else { return None };
                Some(self.model.constant_array(&index, default.clone())?.into())
            }
            (("_", [name, function]), _) if name.atom() == Some("map") => {
                self.map(function.atom().unwrap_or(function.head()), &values)
            }
            (("as", [name, _]), _) => self.symbol(name.atom()?, values),
            (("_", [name, divisor]), [Value::Number(n)]) if name.atom() == Some("divisible") => {
                let divisor = Value::number(divisor.atom()?).filter(|d| !d.is_zero())?;
                Some(Value::Bool((n / divisor).denominator().is_one()))
            }
            (("_", _), _) => {
                let (name, indices) = theories::identifier(head)?;
                theories::apply(name, &indices, &values)
            }
            _ => self.symbol(head.atom()?, values),
        }
    }

    fn map(&mut self, function: &str, values: &[Value]) -> Option<Value> {
        let arrays = values.iter().map(|value| match value {
            Value::Array(array) => Some(&**array),
            _ => None,
        });
        let apply = |cells: Vec<Value>| {
            let cells = cells.into_iter().enumerate();
            let bindings: Vec<_> =
                cells.map(|(at, cell)| (format!("|{at}|"), Some(cell))).collect();
            let call = Sexp::apply(function, bindings.iter().map(|(name, _)| name.as_str().into()));
            self.under(bindings, &call)
        };
        Array::map(&arrays.collect::<Option<Vec<_>>>()?, apply).map(Value::from)
    }

    fn symbol(&mut self, name: &str, values: Vec<Value>) -> Option<Value> {
        if let Some(number) = Value::number(name) {
            return Some(Value::Number(number));
        }
        let model = self.model;
        if let Some(function) = model.signature.functions.get(name) {
            let Some((parameters, body)) = &function.definition else {
                let value = model.choose((name, &values[..]), &function.result);
                if let Some(applications) = &mut self.applications {
                    applications.insert((name.to_owned(), values));
                }
                return value;
            };
            let inner = parameters.iter().cloned().zip(values.into_iter().map(Some)).collect();
            let outer = std::mem::replace(&mut self.scope, inner);
            let value = self.term(body);
            self.scope = outer;
            return value;
        }
        match (model.signature.member(name), &values[..]) {
            (Some((Role::Constructor(_), _)), _) => Some(Value::Data(name.to_owned(), values)),
            (Some((Role::Selector(place, field), datatype)), [Value::Data(built_by, fields)]) => {
                if model.signature.constructor_beside(name, place) == built_by {
                    return fields.get(field).cloned();
                }
                let constructors = model.signature.constructors(&datatype?);
                // SMT-LIB leaves this open.
                model.choose((name, values), &constructors[place].fields.get(field)?.1)
            }
            (None, []) => match name {
                "true" | "false" => Some(Value::Bool(name == "true")),
                _ => theories::token(name).or_else(|| model.element(name)),
            },
            _ => self.operator(name, &values),
        }
    }

    fn operator(&mut self, name: &str, values: &[Value]) -> Option<Value> {
        let truth = match (name, values) {
            ("not", [Value::Bool(truth)]) => !truth,
            ("=" | "distinct", [Value::Regex(_), ..]) => return None,
            ("=" | "iff", _) => values.windows(2).all(|pair| pair[0] == pair[1]),
            ("distinct", _) => (0..values.len()).all(|at| !values[..at].contains(&values[at])),
            ("xor", _) => values.iter().filter(|&v| *v == Value::Bool(true)).count() % 2 == 1,
            ("select", [Value::Array(array), index]) => return Some(array.select(index).clone()),
            ("store", [Value::Array(array), index, element]) => {
                return Some(array.store(index.clone(), element.clone()).into());
            }
            _ if theories::operators::theory_of(name).is_some() => {
                return theories::apply(name, &[], values);
            }
            _ => {
                let number = |value: &Value| match value {
                    Value::Number(number) => Some(number.clone()),
                    _ => None,
                };
                let numbers: Vec<_> = values.iter().map(number).collect::<Option<_>>()?;
                return theories::numbers::apply(name, &numbers, self.model);
            }
        };
        Some(Value::Bool(truth))
    }
}

/// Three-valued disjunction, which stops at the first truth.
fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_truth_is_certain_or_absent() {
        for (formula, expected) in [
            ("(= (div (- 7) 2) (- 4))", Some(true)),
            ("(= (mod (- 7) (- 2)) 1)", Some(true)),
            ("(= (to_int (- 0.5)) (- 1))", Some(true)),
            ("(= (div 1 0) 0)", None),
            ("(select ((_ map not) (store ((as const B) true) false false)) false)", Some(true)),
            ("(= (hd nil) 0)", None),
            ("(match (cons 3 nil) ((nil false) ((cons h t) (= h 3))))", Some(true)),
            ("(forall ((x Int)) (> x 0))", Some(false)),
            ("(forall ((x Int)) (< x 1000))", None),
            ("(forall ((x Int)) (=> (<= 1 x 40) (< x 41)))", Some(true)),
            ("(forall ((x Int)) (=> (<= 1 x 40) (< x 40)))", Some(false)),
            ("(let ((y 1)) (exists ((x Int) (y Int)) (and (= x y) (> x 1000))))", None),
            ("(exists ((x Int)) (= x 0.5))", Some(false)),
            (
                "(exists ((s String)) (and (str.suffixof s \"abc\") (= (str.at s 0) \"b\")))",
                Some(true),
            ),
            ("(let ((x 1) (y 2)) (let ((x y) (y x)) (> x y)))", Some(true)),
            ("(exists ((a B) (b B) (c B) (d B)) (distinct a b c d))", Some(true)),
            (
                "(= (store (store ((as const B) true) true false) false false) ((as const B) false))",
                Some(true),
            ),
        ] {
            let text = format!(
                "(define-sort B () (Array Bool Bool))
                 (declare-datatype L ((nil) (cons (hd Int) (tl L)))) (assert {formula})"
            );
            let script = Script::parse(&text).unwrap();
            let model = Model::printed(&script, &[]);
            assert_eq!(holds(&script, &model), expected, "{formula}");
            for truth in [false, true] {
                let is_shown = Evaluator::new(&model).shows(&script.formula(), truth);
                assert_eq!(is_shown, expected == Some(truth), "{formula}");
            }
        }
    }
}

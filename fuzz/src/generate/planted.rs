//! Problems that are built around a known model, as in STORM (Mansur and others, 2020), and tight.
//!
//! The model is the random one of seed 0, which evaluation finds again from the names alone. Each
//! formula is chosen to be false at some other values nearby. If every constant is also confined to
//! a few values, evaluation knows the answer either way, and the solver has a real search to do.

use super::nearby::near;
use super::ranks::Palette;
use super::{Generator, Method, Theme};
use crate::language::evaluate::{range, value, value_at};
use crate::language::model::Model;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Sort;
use crate::language::value::Value;

/// How many other assignments the formulas try to rule out.
const RIVALS: usize = 12;

type Point = Vec<(String, Value)>;

struct Constant {
    name: String,
    sort: Sort,
    /// A formula that leaves it few values.
    bound: Option<Sexp>,
    values: Vec<Value>,
}

impl Generator<'_, '_> {
    pub(super) fn planted(&mut self, method: Method) {
        let (is_pinned, is_bounded) = (method == Method::Pinned, method != Method::Planted);
        let unfit = ["recursion", "unbound", "z3 habits", "wide distinct", "other theories", "map"];
        self.features.retain(|feature| !unfit.contains(feature));
        self.features
            .retain(|feature| !["named", "macros", "odd names", "closed"].contains(feature));
        if is_bounded {
            self.features.retain(|feature| !["layers", "zero divisors"].contains(feature));
        }
        self.names = self.dice.below(1000);
        self.palette = Palette::random(if is_bounded { 25 } else { 12 }, self.dice);
        self.declarations();
        let model = Model::random(self.signature.clone(), 0);
        if is_pinned {
            return self.pinned(&model);
        }
        let mut constants = Vec::new();
        for (name, function) in model.signature.declared().filter(|f| f.1.parameters.is_empty()) {
            let has_bound = is_bounded || self.dice.percent(15);
            constants.extend(self.confine(name, &function.result, has_bound, &model));
        }
        let target: Vec<_> =
            constants.iter().map(|c| value(&c.name.as_str().into(), &model)).collect();
        let mut rivals: Vec<Point> = (0..RIVALS).map(|_| self.rival(&constants, &target)).collect();
        let mut formulas = Vec::new();
        for _ in 0..self.dice.between(2, 8) {
            let survives = |formula: &Sexp, point: &Point| {
                value_at(point, formula, &model) == Some(Value::Bool(true))
            };
            let mut candidates = (0..4).filter_map(|_| self.true_formula(&model));
            let cuts = |f: &Sexp| rivals.is_empty() || !rivals.iter().all(|p| survives(f, p));
            let Some(formula) = candidates.find(cuts) else { continue };
            rivals.retain(|point| survives(&formula, point));
            formulas.push(formula);
        }
        // With no rival left, to deny one more truth of the model most likely leaves no model.
        if is_bounded && self.dice.percent(40) {
            formulas.extend(self.true_formula(&model).map(|formula| list!["not", formula]));
        }
        let is_decidable = self.theme != Theme::Operators || matches!(self.sorts[0], Sort::Bits(_));
        if is_bounded && self.dice.percent(if is_decidable { 50 } else { 8 }) {
            formulas = vec![self.quantify(&mut constants, Sexp::conjunction(formulas), &model)];
        }
        let bounds: Vec<_> = constants.into_iter().filter_map(|constant| constant.bound).collect();
        let bounds = (!bounds.is_empty()).then(|| Sexp::conjunction(bounds));
        bounds.into_iter().chain(formulas).for_each(|formula| self.emit(list!["assert", formula]));
        self.emit(list!["check-sat"]);
    }

    /// A solver rewrites each formula before it puts in the values, so one run tests many rewrites.
    fn pinned(&mut self, model: &Model) {
        let constants = model.signature.declared().filter(|f| f.1.parameters.is_empty());
        let pins = constants
            .filter_map(|(name, f)| super::equation(name.as_str().into(), &f.result, model));
        let mut formulas: Vec<_> =
            (0..self.dice.between(12, 36)).filter_map(|_| self.true_formula(model)).collect();
        if self.dice.percent(25) {
            formulas = vec![list!["not", Sexp::conjunction(formulas)]];
        }
        formulas.into_iter().chain(pins).for_each(|formula| self.emit(list!["assert", formula]));
        self.emit(list!["check-sat"]);
    }

    fn confine(&mut self, name: &str, sort: &Sort, bound: bool, model: &Model) -> Option<Constant> {
        let own = value(&name.into(), model)?;
        let mut values = vec![own.clone()];
        for _ in 0..self.dice.between(1, 3) {
            let other = near(&own, self.dice).filter(|_| self.dice.percent(60));
            values.extend(other.or_else(|| self.draw(sort)));
        }
        let everything = range(name, sort, &"true".into(), model).filter(|all| all.len() <= 8);
        let bound = (bound && everything.is_none()).then(|| self.bound(name, sort, &values, model));
        let bound = bound.flatten();
        let allowed = bound.as_ref().and_then(|bound| range(name, sort, bound, model));
        let values = allowed.or(everything).unwrap_or(values);
        Some(Constant { name: name.into(), sort: sort.clone(), bound, values })
    }

    /// A formula that holds of few values. The first of these is among them, and often at an end.
    fn bound(&mut self, name: &str, sort: &Sort, values: &[Value], model: &Model) -> Option<Sexp> {
        let literal = |value: &Value| value.to_term(sort, &model.signature);
        let literals: Vec<_> = values.iter().map(literal).collect();
        let own = &literals[0];
        let folded = |term: Sexp| Some(literal(&value(&term, model)?));
        let (below, above) = (self.dice.pick(&[0, 0, 1, 3]), self.dice.pick(&[0, 1, 2, 3]));
        Some(match (sort, self.dice.below(5)) {
            _ if !own.is_nameable() => return None,
            (Sort::Int, 1..) => {
                let low = folded(list!["-", own, below.to_string()])?;
                list!["<=", low, name, folded(list!["+", own, above.to_string()])?]
            }
            (Sort::Bits(width), 2..) => {
                let vector = |number: u32| list!["_", format!("bv{number}"), width.to_string()];
                let start = folded(list!["bvsub", own, vector(below)])?;
                list!["bvule", list!["bvsub", name, start], vector(below + above)]
            }
            (Sort::String, 1) => {
                let words = literals.iter().chain([own]).map(|word| list!["str.to_re", word]);
                list!["str.in_re", name, Sexp::apply("re.union", words)]
            }
            (Sort::String | Sort::Sequence(_), way @ 2..) => {
                let named = |operator| match sort {
                    Sort::String => format!("str.{operator}"),
                    _ => format!("seq.{operator}"),
                };
                let other = self.literal(sort)?;
                match way {
                    2 => list![named("prefixof"), name, folded(list![named("++"), own, other])?],
                    3 => list![named("suffixof"), name, folded(list![named("++"), other, own])?],
                    _ => list![named("contains"), own, name],
                }
            }
            _ => {
                let mut cases: Vec<_> = literals.iter().map(|l| list!["=", name, l]).collect();
                cases.sort();
                if cases.len() == 1 { cases.remove(0) } else { Sexp::apply("or", cases) }
            }
        })
    }

    /// The model, with other values for one or more of its constants.
    fn rival(&mut self, constants: &[Constant], target: &[Option<Value>]) -> Point {
        let first = self.dice.below(constants.len());
        let mut point = Point::new();
        for (at, (constant, own)) in constants.iter().zip(target).enumerate() {
            if at == first || self.dice.percent(30) {
                let others = constant.values.iter().filter(|&value| Some(value) != own.as_ref());
                point.extend(self.dice.any(others).map(|v| (constant.name.clone(), v.clone())));
            }
        }
        point
    }

    fn true_formula(&mut self, model: &Model) -> Option<Sexp> {
        let mut formula = match self.dice.below(10) {
            0..=4 => self.about_a_value(model)?,
            5..=7 => self.formula(0),
            _ => self.formula(1),
        };
        formula.atoms().find(|atom| model.signature.functions.contains_key(*atom))?;
        if value(&formula, model)? == Value::Bool(false) {
            formula = match formula.split() {
                ("not", [inner]) => inner.clone(),
                _ => list!["not", formula],
            };
        }
        Some(if self.dice.percent(15) { list!["or", self.formula(0), formula] } else { formula })
    }

    /// An atom that sets a term against the very value which it has, or against a neighbour.
    fn about_a_value(&mut self, model: &Model) -> Option<Sexp> {
        let depth = self.dice.pick(&[0, 1, 1, 2, 2]);
        let (term, sort) = match self.dice.any(&self.ranks).cloned() {
            Some(rank) if rank.result == Sort::Regex => {
                let subject = self.term(&Sort::String, depth.min(1));
                return Some(list!["str.in_re", subject, self.applied(&rank, depth)]);
            }
            Some(rank) => (self.applied(&rank, depth), rank.result),
            None => {
                let sort = self.dice.pick(&self.sorts);
                (self.operation(&sort, depth)?, sort)
            }
        };
        if sort == Sort::Bool {
            return Some(term);
        }
        let own = value(&term, model)?;
        let equal = (0..self.dice.pick(&[0, 8])).map(|_| self.term(&sort, 2)).find(|other| {
            *other != term && other.tokens() > 1 && value(other, model).as_ref() == Some(&own)
        });
        let edge = near(&own, self.dice).filter(|_| self.dice.percent(20)).unwrap_or(own);
        let edge = equal.unwrap_or_else(|| edge.to_term(&sort, &model.signature));
        let relations: &[&str] = match sort {
            _ if !edge.is_nameable() => return None,
            _ if self.dice.percent(60) => &["="],
            Sort::Int | Sort::Real => &["<", "<=", ">", ">="],
            Sort::Bits(_) => {
                &["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"]
            }
            Sort::Float(_) => &["fp.eq", "fp.lt", "fp.leq", "fp.gt", "fp.geq"],
            Sort::String => &["str.<", "str.<=", "str.prefixof", "str.suffixof", "str.contains"],
            _ => &["=", "distinct"],
        };
        Some(list![self.dice.pick(relations), term, edge])
    }

    /// Binds some constants. The formula holds at few values, so each quantifier turns on those.
    fn quantify(
        &mut self,
        constants: &mut Vec<Constant>,
        mut formula: Sexp,
        model: &Model,
    ) -> Sexp {
        let mut is_positive = true;
        for _ in 0..self.dice.between(1, 3) {
            let Some(Constant { name, sort, bound, .. }) = constants.pop() else { break };
            self.commands.retain(|command| command.atoms().nth(1) != Some(&name));
            let wanted = self.dice.percent(40);
            let body = if wanted == is_positive { formula } else { list!["not", formula] };
            let (binder, link) = if wanted { ("exists", "and") } else { ("forall", "=>") };
            let body = bound.into_iter().fold(body, |body, bound| list![link, bound, body]);
            (formula, is_positive) = (list![binder, list![list![name, &sort]], body], wanted);
        }
        for Constant { name, sort, bound, .. } in constants {
            if self.dice.percent(50) {
                *bound = super::equation(name.as_str().into(), sort, model).or(bound.take());
            }
        }
        if self.dice.percent(25) { list!["not", formula] } else { formula }
    }
}

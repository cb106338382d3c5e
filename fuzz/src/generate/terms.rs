//! Terms of a given sort.

use super::Generator;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Sort;
use crate::language::value::constructor_symbol;

/// Numbers around the edges of machine words.
const LARGE: &[&str] = &[
    "1000003",
    "2147483648",
    "4294967295",
    "9223372036854775807",
    "9223372036854775808",
    "18446744073709551617",
];

impl Generator<'_, '_> {
    pub(super) fn term(&mut self, sort: &Sort, depth: usize) -> Sexp {
        if depth == 0 || !self.dice.percent(65) {
            return self.leaf(sort);
        }
        let depth = depth - 1;
        let compound = match self.dice.below(12) {
            _ if *sort == Sort::Regex => None,
            0 if self.has("ite") => {
                Some(list!["ite", self.formula(0), self.term(sort, depth), self.term(sort, depth)])
            }
            1 if self.has("let") => Some(self.with_let(|inner| inner.term(sort, depth))),
            2 if self.has("match") => self.with_match(|inner| inner.term(sort, depth)),
            0..=6 => self.access(sort, depth),
            _ => None,
        };
        compound.or_else(|| self.operation(sort, depth)).unwrap_or_else(|| self.leaf(sort))
    }

    /// A variable in scope, more often an inner one.
    pub(super) fn variable(&mut self, sort: &Sort) -> Option<Sexp> {
        let is_hidden = |at: usize| self.scope[at + 1..].iter().any(|v| v.0 == self.scope[at].0);
        let visible: Vec<_> = (0..self.scope.len())
            .filter(|&at| self.scope[at].1 == *sort && !is_hidden(at))
            .collect();
        let at = self.dice.below(visible.len()).max(self.dice.below(visible.len()));
        visible.get(at).map(|&at| self.scope[at].0.as_str().into())
    }

    pub(super) fn leaf(&mut self, sort: &Sort) -> Sexp {
        if !self.only_as_arguments
            && self.dice.percent(60)
            && let Some(variable) = self.variable(sort)
        {
            return variable;
        }
        let constant = self.dice.any(self.signature.constants(sort));
        match constant {
            Some(constant) if self.dice.percent(if self.ranks.is_empty() { 70 } else { 78 }) => {
                constant
            }
            _ => self.literal(sort).or(constant).unwrap_or_else(|| self.last_resort(sort)),
        }
    }

    /// Only the sorts of real files can lack both literals and constants.
    fn last_resort(&mut self, sort: &Sort) -> Sexp {
        let name = self.fresh("fresh");
        self.emit(list!["declare-const", name.as_str(), sort]);
        name.into()
    }

    pub(super) fn literal(&mut self, sort: &Sort) -> Option<Sexp> {
        Some(match sort {
            Sort::Bool => self.dice.pick(&["true", "false"]).into(),
            Sort::Int | Sort::Real => self.number(sort, &[0, 1, 0, 1, 2, 3, 4, 5, 7, 10]),
            Sort::Array(_, element) if self.has("const") => {
                list![list!["as", "const", sort], self.literal(element)?]
            }
            Sort::Array(..) => return None,
            Sort::Named(_) => {
                let constructors = self.signature.constructors(sort).into_iter();
                let bare = self.dice.any(constructors.filter(|c| c.fields.is_empty()))?;
                constructor_symbol(&bare.name, sort)
            }
            _ => self.theory_literal(sort)?,
        })
    }

    pub(super) fn number(&mut self, sort: &Sort, choices: &[u8]) -> Sexp {
        let digits = match self.sometimes("large numbers", 25) {
            true => self.dice.pick(LARGE).to_owned(),
            false => self.dice.pick(choices).to_string(),
        };
        let magnitude = match (sort, self.dice.below(8)) {
            (Sort::Int, _) => digits.into(),
            (_, 7) => list!["/", digits + ".0", "3.0"],
            (_, 6) => (digits + ".5").into(),
            _ => (digits + ".0").into(),
        };
        let minus = if self.sometimes("z3 habits", 10) { "~" } else { "-" };
        if self.dice.percent(25) { list![minus, magnitude] } else { magnitude }
    }

    fn argument(&mut self, sort: &Sort, depth: usize) -> Sexp {
        let variable = self.variable(sort);
        match variable.filter(|_| self.only_as_arguments && self.dice.percent(75)) {
            Some(variable) => variable,
            None if *sort == Sort::Bool && self.dice.percent(30) => self.formula(0),
            None => self.term(sort, depth),
        }
    }

    /// An application of a function, a read of an array or a field of a datatype.
    pub(super) fn access(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        let mut ranks: Vec<(String, Vec<Sort>)> = Vec::new();
        for (name, function) in &self.signature.functions {
            if function.result == *sort && !function.parameters.is_empty() {
                ranks.push((name.clone(), function.parameters.clone()));
            }
        }
        for whole in &self.sorts {
            if let Some((indices, element)) = self.signature.array_parts(whole)
                && element == *sort
            {
                ranks.push(("select".into(), [vec![whole.clone()], indices].concat()));
            }
            let fields = self.signature.constructors(whole).into_iter().flat_map(|c| c.fields);
            ranks.extend(fields.filter(|f| f.1 == *sort).map(|f| (f.0, vec![whole.clone()])));
        }
        let (name, parameters) = self.dice.any(ranks)?;
        Some(Sexp::apply(name, parameters.iter().map(|sort| self.argument(sort, depth))))
    }

    pub(super) fn operation(&mut self, sort: &Sort, depth: usize) -> Option<Sexp> {
        match sort {
            Sort::Bool => Some(self.atom(depth)),
            Sort::Int | Sort::Real => {
                let borrowed = self.dice.percent(65).then(|| self.theory_operation(sort, depth));
                borrowed.flatten().or_else(|| Some(self.arithmetic(sort, depth)))
            }
            _ if let Some((indices, element)) = self.signature.array_parts(sort) => {
                Some(self.array(sort, &indices, &element, depth))
            }
            _ => match self.dice.any(self.signature.constructors(sort)) {
                Some(constructor) => {
                    let fields = constructor.fields.iter().map(|(_, sort)| self.term(sort, depth));
                    Some(Sexp::apply(constructor_symbol(&constructor.name, sort), fields))
                }
                None => self.theory_operation(sort, depth).or_else(|| self.access(sort, depth)),
            },
        }
    }

    fn divisor(&mut self, sort: &Sort) -> Sexp {
        match self.dice.below(3) {
            1 if self.has("zero divisors") => self.number(sort, &[0]),
            2 if self.has("nonlinear") => self.factor(sort),
            _ => self.number(sort, &[2, 2, 3, 3, 4, 5, 6, 1]),
        }
    }

    fn arithmetic(&mut self, sort: &Sort, depth: usize) -> Sexp {
        let is_int = *sort == Sort::Int;
        let other = if is_int { Sort::Real } else { Sort::Int };
        let operand = self.term(sort, depth);
        match self.dice.below(14) {
            1 | 2 if is_int && self.has("mod") => {
                let operator = if self.sometimes("z3 habits", 20) { "rem" } else { "mod" };
                list![operator, operand, self.divisor(sort)]
            }
            3 | 4 if is_int && self.has("div") => list!["div", operand, self.divisor(sort)],
            1 | 2 if !is_int && self.has("/") => list!["/", operand, self.divisor(sort)],
            5 | 11 | 13 if self.has("abs") => list!["abs", operand],
            6 | 7 if self.sorts.contains(&other) => {
                let inner = self.term(&other, depth);
                match is_int {
                    true => list!["to_int", inner],
                    false if self.sometimes("z3 habits", 50) => list!["+", inner, operand],
                    false => list!["to_real", inner],
                }
            }
            0 | 8 if self.has("nonlinear") => self.product(operand, sort),
            9 if self.has("chains") => {
                let operator = self.dice.pick(&["+", "-"]);
                list![operator, operand, self.term(sort, depth), self.leaf(sort)]
            }
            10 => list!["-", operand],
            2 | 4 | 8 | 11 => list!["*", self.number(sort, &[2, 2, 3, 3, 4, 5, 0]), operand],
            5 | 12 => list!["-", operand, self.term(sort, depth)],
            _ => list!["+", operand, self.term(sort, depth)],
        }
    }

    pub(super) fn within<T>(
        &mut self,
        variables: &[(String, Sort)],
        build: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let bound = self.scope.len();
        self.scope.extend_from_slice(variables);
        let built = build(self);
        self.scope.truncate(bound);
        built
    }

    /// New variables, some of which may hide outer ones or constants of their sort.
    pub(super) fn variables(&mut self, count: usize) -> Vec<(String, Sort)> {
        let mut variables: Vec<(String, Sort)> = Vec::new();
        for _ in 0..count {
            // The later sorts are built from the earlier ones, and are what the problem is about.
            let place = self.dice.below(self.sorts.len() + 1).min(self.sorts.len() - 1);
            let sort = if self.dice.percent(6) { Sort::Bool } else { self.sorts[place].clone() };
            let hidden = self.variable(&sort).or_else(|| self.signature.constants(&sort).next());
            let name = match hidden.map(|name| name.to_string()) {
                Some(name) if self.sometimes("shadowing", 40) => name,
                _ => self.fresh("x"),
            };
            if variables.iter().all(|(earlier, _)| *earlier != name) {
                variables.push((name, sort));
            }
        }
        variables
    }

    pub(super) fn with_let(&mut self, body: impl FnOnce(&mut Self) -> Sexp) -> Sexp {
        let count = self.dice.between(1, 2);
        let variables = self.variables(count);
        let bind = |(name, sort): &(String, Sort)| list![name.as_str(), self.term(sort, 1)];
        let pairs: Sexp = variables.iter().map(bind).collect();
        list!["let", pairs, self.within(&variables, body)]
    }

    pub(super) fn with_match(&mut self, body: impl Fn(&mut Self) -> Sexp) -> Option<Sexp> {
        let datatypes = self.sorts.iter().filter(|s| !self.signature.constructors(s).is_empty());
        let sort = self.dice.any(datatypes)?.clone();
        let subject = self.leaf(&sort);
        let mut cases = Vec::new();
        for constructor in self.signature.constructors(&sort) {
            if self.dice.percent(20) {
                let rest = [(self.fresh("x"), sort.clone())];
                cases.push(list![rest[0].0.as_str(), self.within(&rest, &body)]);
                break;
            }
            let fields: Vec<_> =
                constructor.fields.into_iter().map(|(_, sort)| (self.fresh("x"), sort)).collect();
            let pattern = Sexp::apply(constructor.name, fields.iter().map(|f| f.0.as_str().into()));
            cases.push(list![pattern, self.within(&fields, &body)]);
        }
        Some(list!["match", subject, Sexp::List(cases)])
    }
}

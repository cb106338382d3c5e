//! Formulas. A quantifier's body takes one of a few shapes, each aimed at a way to remove it.

use super::{Generator, Theme};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Sort, binder_list};

const ORDERS: &[&str] = &["<", "<=", ">", ">="];

#[derive(Clone, Copy)]
enum Shape {
    /// Any formula.
    Free,
    /// Equations and other literals, for QEL and the projections.
    Defined,
    /// Bounds on multiples of the variables, for Cooper and Fourier–Motzkin.
    Bounded,
    /// Variables as arguments and in guards only, for the ground pass.
    Guarded,
    /// Disequalities, which may use up a finite sort.
    Excluded,
}

impl Generator<'_, '_> {
    pub(super) fn formula(&mut self, depth: usize) -> Sexp {
        if self.quantifiers > 0 && self.dice.percent(if depth == 0 { 20 } else { 45 }) {
            return self.quantified(depth);
        }
        let Some(depth) = depth.checked_sub(1) else { return self.literal_formula() };
        let connective = match self.dice.below(14) {
            4 => return list!["not", self.formula(depth)],
            5 if self.has("ite") => {
                return list!["ite", self.formula(0), self.formula(depth), self.formula(depth)];
            }
            6 if self.has("let") => return self.with_let(|inner| inner.formula(depth)),
            7 | 11 | 12 if self.has("xor") => "xor",
            8 if self.sometimes("z3 habits", 50) => self.dice.pick(&["iff", "implies"]),
            8 if self.has("iff") => "=",
            9 | 10 if self.has("=>") => "=>",
            choice if choice % 2 == 0 => "and",
            _ => "or",
        };
        let is_long = matches!(connective, "and" | "or")
            || self.has("chains") && !connective.starts_with('i');
        let count = if is_long { self.dice.between(2, 3) } else { 2 };
        Sexp::apply(connective, (0..count).map(|_| self.formula(depth)))
    }

    fn literal_formula(&mut self) -> Sexp {
        let depth = self.dice.pick(&[1, 1, 2]);
        let atom = self.atom(depth);
        if self.dice.percent(30) { list!["not", atom] } else { atom }
    }

    pub(super) fn atom(&mut self, depth: usize) -> Sexp {
        if self.dice.percent(35)
            && let Some(predicate) = self.access(&Sort::Bool, depth)
        {
            return predicate;
        }
        if self.dice.percent(20)
            && let Some(flag) = self.variable(&Sort::Bool)
        {
            return flag;
        }
        if self.dice.percent(3) {
            return self.leaf(&Sort::Bool);
        }
        let sort = self.dice.pick(&self.sorts);
        if sort.is_number() && self.sometimes("nonlinear", 35) {
            return self.about_products(&sort);
        }
        if let Some((indices, element)) = self.signature.array_parts(&sort)
            && self.dice.percent(if indices.len() > 1 { 50 } else { 12 })
        {
            return self.about_stores(&sort, &indices, &element);
        }
        if self.sometimes("wide distinct", 25) {
            let width = self.dice.pick(&[4, 4, 5, 6, 9, 17, 40]);
            return Sexp::apply("distinct", (0..width).map(|at| self.apart(&sort, at)));
        }
        let accessed = self.dice.percent(60).then(|| self.access(&sort, depth.saturating_sub(1)));
        let left = accessed.flatten().unwrap_or_else(|| self.term(&sort, depth));
        self.relate(left, &sort, depth)
    }

    /// An operand of a wide `distinct`. Most are new, or two of them would always be the same.
    fn apart(&mut self, sort: &Sort, place: usize) -> Sexp {
        match self.dice.below(5) {
            _ if place < 2 => self.term(sort, 1),
            0 => self.term(sort, 1),
            1 if *sort == Sort::Int => place.to_string().into(),
            _ => self.constant(sort),
        }
    }

    /// An atom about a given term.
    pub(super) fn relate(&mut self, left: Sexp, sort: &Sort, depth: usize) -> Sexp {
        if let Some(constructor) = self.dice.any(self.signature.constructors(sort))
            && self.dice.percent(30)
        {
            return match self.sometimes("z3 habits", 50) {
                true => list![format!("is-{}", constructor.name), left],
                false => list![list!["_", "is", constructor.name], left],
            };
        }
        if *sort == Sort::Int && self.sometimes("mod", 15) {
            let modulus = self.dice.between(2, 6);
            let remainder = self.dice.below(modulus).to_string();
            return match self.dice.percent(10) {
                true => list![list!["_", "divisible", modulus.to_string()], left],
                false => list!["=", list!["mod", left, modulus.to_string()], remainder],
            };
        }
        if *sort == Sort::Real && self.theme == Theme::MixedNumbers && self.dice.percent(10) {
            return list!["is_int", left];
        }
        if self.dice.percent(50)
            && let Some(atom) = self.predicate_of(&left, sort, depth)
        {
            return atom;
        }
        let relation = match sort.is_number() && self.dice.percent(60) {
            true => self.dice.pick(ORDERS),
            false if self.sometimes("distinct", 30) => "distinct",
            false => "=",
        };
        let mut operands = vec![left.clone(), self.other_than(&left, sort, depth)];
        if self.sometimes("chains", 25) || relation == "distinct" && self.dice.percent(30) {
            operands.push(self.other_than(&left, sort, 0));
        }
        let turn = self.dice.below(2);
        operands.rotate_left(turn);
        Sexp::apply(relation, operands)
    }

    /// A term that is seldom the given one, since a trivial atom tests little.
    pub(super) fn other_than(&mut self, avoided: &Sexp, sort: &Sort, depth: usize) -> Sexp {
        let mut tries = (0..3).map(|_| self.term(sort, depth));
        tries.find(|term| term != avoided).unwrap_or_else(|| avoided.clone())
    }

    pub(super) fn quantified(&mut self, depth: usize) -> Sexp {
        use Shape::*;
        self.quantifiers = self.quantifiers.saturating_sub(1);
        let shape = self.dice.pick(match self.theme {
            Theme::Integers | Theme::Reals | Theme::MixedNumbers => {
                &[Free, Free, Bounded, Bounded, Bounded, Defined]
            }
            Theme::Functions | Theme::Axioms => &[Guarded, Guarded, Guarded, Defined, Free],
            _ => &[Defined, Defined, Free, Free, Excluded, Guarded],
        });
        let count = self.dice.pick(&[1, 1, 1, 2, 2, 3]);
        let variables = self.variables(count);
        let is_universal = !self.has("unbound")
            && self.dice.percent(if matches!(shape, Guarded) { 85 } else { 50 });
        let was_only = std::mem::replace(&mut self.only_as_arguments, matches!(shape, Guarded));
        let body = self.within(&variables, |inner| {
            let mut conditions = Vec::new();
            for (name, sort) in &variables {
                inner.conditions(shape, &name.as_str().into(), sort, &mut conditions);
            }
            let rest = inner.formula(depth.saturating_sub(usize::from(!conditions.is_empty())));
            let body = match is_universal {
                _ if conditions.is_empty() => rest,
                true => list!["=>", Sexp::conjunction(conditions), rest],
                false if inner.dice.percent(25) => Sexp::conjunction(conditions),
                false => Sexp::conjunction([conditions, vec![rest]].concat()),
            };
            inner.with_pattern(body, &variables)
        });
        self.only_as_arguments = was_only;
        // Without its binder, the body is a problem for `project`.
        if self.has("unbound") {
            for (name, sort) in &variables {
                if !self.signature.functions.contains_key(name) {
                    self.emit(list!["declare-const", name.as_str(), sort]);
                }
            }
            return body;
        }
        let binder = if is_universal { "forall" } else { "exists" };
        let formula = list![binder, binder_list(&variables), body];
        if self.dice.percent(12) { list!["not", formula] } else { formula }
    }

    fn conditions(&mut self, shape: Shape, variable: &Sexp, sort: &Sort, all: &mut Vec<Sexp>) {
        match shape {
            Shape::Free => {}
            Shape::Defined => {
                for _ in 0..self.dice.between(1, 2) {
                    all.push(match self.dice.percent(50) {
                        true => list!["=", variable, self.other_than(variable, sort, 2)],
                        false => self.atom(1),
                    });
                }
            }
            Shape::Bounded if sort.is_number() => {
                for _ in 0..self.dice.between(1, 3) {
                    let multiple = match self.dice.percent(50) {
                        true if self.sometimes("nonlinear", 50) => {
                            self.product(variable.clone(), sort)
                        }
                        true => list!["*", self.number(sort, &[2, 2, 3, 4, 5]), variable],
                        false => variable.clone(),
                    };
                    all.push(self.relate(multiple, sort, 1));
                }
            }
            Shape::Guarded => {
                for _ in 0..self.dice.below(3) {
                    let other = self.variable(sort).filter(|other| other != variable);
                    all.push(match other.filter(|_| self.dice.percent(50)) {
                        Some(other) if sort.is_number() => list!["<=", variable, other],
                        Some(other) => list!["=", variable, other],
                        None => self.relate(variable.clone(), sort, 1),
                    });
                }
            }
            Shape::Excluded | Shape::Bounded => {
                for _ in 0..self.dice.between(1, 4) {
                    all.push(list![
                        "not",
                        list!["=", variable, self.other_than(variable, sort, 0)]
                    ]);
                }
            }
        }
    }

    fn with_pattern(&mut self, body: Sexp, variables: &[(String, Sort)]) -> Sexp {
        let is_flat = |term: &Sexp| term.items().iter().all(|item| item.atom().is_some());
        let is_trigger = |term: &&Sexp| {
            let function = self.signature.functions.get(term.head());
            (term.head() == "select" || function.is_some_and(|f| f.definition.is_none()))
                && is_flat(term)
                && variables.iter().all(|(name, _)| term.atoms().any(|atom| atom == name))
        };
        let binds =
            body.atoms().any(|a| ["forall", "exists", "let", "match", "lambda"].contains(&a));
        let trigger = body.descendants().find(is_trigger).cloned();
        match trigger.filter(|_| self.has("patterns") && !self.has("unbound") && !binds) {
            Some(trigger) => list!["!", body, ":pattern", list![trigger], ":qid", self.fresh("q")],
            None => body,
        }
    }
}

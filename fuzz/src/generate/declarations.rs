//! Chooses the sorts and symbols of a problem. They are few, so that terms meet.

use super::{Generator, Theme};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Sort, binder_list};

/// Datatypes, as the sorts that they give and their declaration. `S` and `T` are earlier sorts.
const DATATYPES: &[(&[&str], &str)] = &[
    (&["Two"], "(declare-datatypes ((Two 0)) (((yes) (no))))"),
    (&["Three"], "(declare-datatype Three ((red) (green) (blue)))"),
    (&["One"], "(declare-datatypes ((One 0)) (((unit))))"),
    (&["Pair"], "(declare-datatypes ((Pair 0)) (((pair (fst S) (snd T)))))"),
    (&["Lst"], "(declare-datatypes ((Lst 0)) (((null) (cons (hd S) (tl Lst)))))"),
    (&["Opt"], "(declare-datatypes ((Opt 0)) (((none) (some (val S)))))"),
    (&["Sum"], "(declare-datatypes ((Sum 0)) (((inl (getl S)) (inr (getr T)))))"),
    (&["Peano"], "(declare-datatypes ((Peano 0)) (((zero) (succ (pre Peano)))))"),
    (&["(Box S)"], "(declare-datatypes ((Box 1)) ((par (X) ((empty) (box (item X))))))"),
    (
        &["Tree", "Wood"],
        "(declare-datatypes ((Tree 0) (Wood 0))
           (((node (key S) (kids Wood))) ((bare) (grow (one Tree) (more Wood)))))",
    ),
];

impl Generator<'_, '_> {
    pub(super) fn declarations(&mut self) {
        let is_arithmetic = matches!(self.theme, Theme::Integers | Theme::Reals);
        if is_arithmetic && !self.has("nonlinear") && self.dice.percent(40) {
            let beyond = ["mod", "div", "abs", "zero divisors", "other theories"];
            self.features.retain(|feature| !beyond.contains(feature));
        }
        if !self.sometimes("z3 habits", 50) {
            self.emit(list!["set-logic", "ALL"]);
        }
        self.choose_sorts();
        let is_closed = is_arithmetic && self.has("closed");
        for sort in self.sorts.clone() {
            let count = if is_closed && sort.is_number() { 0 } else { self.dice.between(1, 3) };
            (0..count).for_each(|_| drop(self.constant(&sort)));
        }
        if self.dice.percent(20) {
            self.constant(&Sort::Bool);
        }
        let functions = match self.theme {
            Theme::Functions | Theme::Everything => self.dice.between(1, 3),
            Theme::Axioms => self.dice.between(2, 4),
            Theme::Arrays if self.has("map") => self.dice.below(3),
            Theme::Arrays | Theme::Datatypes => self.dice.pick(&[0, 0, 0, 1]),
            Theme::Operators if self.has("layers") => self.dice.below(2),
            _ => 0,
        };
        (0..functions).for_each(|_| self.function());
        if self.has("macros") {
            (0..self.dice.between(1, 2)).for_each(|_| self.definition("define-fun"));
        }
        if self.has("recursion") && self.theme != Theme::Axioms && self.dice.percent(50) {
            self.recursive_definition();
        } else if self.has("recursion") && self.dice.percent(30) {
            self.definition("define-fun-rec");
        }
    }

    fn choose_sorts(&mut self) {
        match self.theme {
            Theme::Integers => self.sorts = vec![Sort::Int],
            Theme::Reals => self.sorts = vec![Sort::Real],
            Theme::MixedNumbers => self.sorts = vec![Sort::Int, Sort::Real],
            Theme::Operators => self.take_up(self.theory),
            _ => (0..self.dice.pick(&[1, 1, 2])).for_each(|_| self.base_sort()),
        }
        let layers = match self.theme {
            Theme::Arrays | Theme::Datatypes => self.dice.pick(&[1, 1, 2]),
            Theme::Everything => self.dice.between(2, 3),
            Theme::Axioms => self.dice.pick(&[0, 0, 1]),
            Theme::Operators if self.has("layers") => self.dice.below(2),
            _ => 0,
        };
        for _ in 0..layers {
            match self.theme {
                Theme::Arrays => self.array_sort(),
                Theme::Everything | Theme::Axioms | Theme::Operators if self.dice.percent(50) => {
                    self.array_sort();
                }
                _ => self.datatype(),
            }
        }
        if self.has("other theories") {
            self.take_up(self.theory);
        }
    }

    pub(super) fn add_sort(&mut self, sort: Sort) {
        if !self.sorts.contains(&sort) {
            self.sorts.push(sort);
        }
    }

    fn base_sort(&mut self) {
        let sort = match self.dice.below(10) {
            0..=4 => Sort::Int,
            5 => Sort::Real,
            6 if !matches!(self.theme, Theme::Functions | Theme::Axioms) => Sort::Bool,
            _ => {
                let name = format!("U{}", self.sorts.len());
                self.emit(list!["declare-sort", name.as_str(), "0"]);
                Sort::Named(name.into())
            }
        };
        self.add_sort(sort);
    }

    fn array_sort(&mut self) {
        let index = self.dice.pick(&self.sorts);
        let index = if matches!(index, Sort::Array(..)) { self.sorts[0].clone() } else { index };
        let element = if self.dice.percent(15) { Sort::Bool } else { self.dice.pick(&self.sorts) };
        if self.sometimes("several indices", 70) {
            let other = self.dice.pick(&self.sorts);
            return self.add_sort(Sort::Named(list!["Array", &index, &other, &element]));
        }
        if self.sometimes("map", 50) {
            self.add_sort(Sort::array(index.clone(), Sort::Bool));
        }
        self.add_sort(Sort::array(index, element));
    }

    fn datatype(&mut self) {
        let (names, declaration) = self.dice.pick(DATATYPES);
        let (s, t) = (self.dice.pick(&self.sorts), self.dice.pick(&self.sorts));
        let fill = |text| {
            Sexp::constant(text)
                .replace(&"S".into(), &(&s).into())
                .replace(&"T".into(), &(&t).into())
        };
        let name = Sexp::constant(names[0]);
        let name = name.atom().unwrap_or(name.head());
        if !self.commands.iter().flat_map(Sexp::atoms).any(|atom| atom == name) {
            self.emit(fill(declaration));
            names.iter().for_each(|name| self.add_sort(Sort::Named(fill(name))));
        }
    }

    pub(super) fn constant(&mut self, sort: &Sort) -> Sexp {
        let name = Sexp::from(self.fresh("c"));
        let command = match self.dice.percent(25) {
            true => list!["declare-fun", &name, list![], sort],
            false => list!["declare-const", &name, sort],
        };
        self.emit(command);
        name
    }

    pub(super) fn result_sort(&mut self) -> Sort {
        if self.dice.percent(40) { Sort::Bool } else { self.dice.pick(&self.sorts) }
    }

    fn function(&mut self) {
        let arity = self.dice.pick(&[1, 1, 1, 2]);
        let parameters: Sexp = (0..arity).map(|_| (&self.dice.pick(&self.sorts)).into()).collect();
        let command = list!["declare-fun", self.fresh("f"), parameters, &self.result_sort()];
        self.emit(command);
    }

    fn definition(&mut self, command: &str) {
        let (name, result) = (self.fresh("m"), self.result_sort());
        let count = self.dice.below(3);
        self.scope = self.variables(count);
        let parameters = binder_list(&self.scope);
        if command == "define-fun-rec" {
            let sorts: Sexp = self.scope.iter().map(|(_, sort)| sort.into()).collect();
            self.signature.declare(&list!["declare-fun", name.as_str(), sorts, &result]);
        }
        self.quantifiers = self.dice.below(2);
        let body = if result == Sort::Bool { self.formula(1) } else { self.term(&result, 2) };
        self.scope.clear();
        self.emit(list![command, name, parameters, &result, body]);
    }
}

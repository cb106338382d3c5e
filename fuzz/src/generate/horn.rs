//! Horn clauses, as a model checker poses them: loops over a few counters, and a bound to prove.

use super::Generator;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Sort, Sorted, binder_list};

impl Generator<'_, '_> {
    pub(super) fn horn_clauses(&mut self) {
        self.emit(list!["set-logic", "HORN"]);
        self.features.retain(|feature| ["ite", "mod", "div", "distinct", "=>"].contains(feature));
        let number = self.dice.pick(&[Sort::Int, Sort::Int, Sort::Int, Sort::Real]);
        self.sorts = vec![number.clone()];
        let mut state: Sorted =
            (0..self.dice.between(1, 3)).map(|_| (self.fresh("x"), number.clone())).collect();
        if self.dice.percent(20) {
            state.push((self.fresh("x"), Sort::Bool));
        }
        let predicates: Vec<_> = (0..self.dice.between(1, 3)).map(|_| self.fresh("p")).collect();
        for name in &predicates {
            let sorts: Sexp = state.iter().map(|(_, sort)| sort.into()).collect();
            // Not through `emit`, or constraints would mention the predicates.
            self.commands.push(list!["declare-fun", name.as_str(), sorts, "Bool"]);
        }
        let last = predicates.len() - 1;
        let mut edges = vec![(None, Some(0))];
        edges.extend((0..last).map(|at| (Some(at), Some(at + 1))));
        for _ in 0..self.dice.between(1, 3) {
            let to = self.dice.below(last + 1);
            edges.push((Some(self.dice.between(to, last)), Some(to)));
        }
        edges.push((Some(last), None));
        for (from, to) in edges {
            let [from, to] = [from, to].map(|end| end.map(|at| predicates[at].as_str()));
            let clause = self.within(&state, |inner| inner.clause(from, to, &state));
            self.emit(list!["assert", clause]);
        }
        self.emit(list!["check-sat"]);
    }

    fn clause(&mut self, from: Option<&str>, to: Option<&str>, state: &Sorted) -> Sexp {
        let holds =
            |name: &str, of: &Sorted| Sexp::apply(name, of.iter().map(|v| v.0.as_str().into()));
        let next: Sorted =
            state.iter().map(|(name, sort)| (format!("{name}n"), sort.clone())).collect();
        let mut body = Vec::from_iter(from.map(|name| holds(name, state)));
        if from.is_some() && (to.is_none() || self.dice.percent(70)) {
            let (name, sort) = &state[self.dice.below(state.len().min(2))];
            let bound = self.leaf(sort);
            let order = if to.is_some() { "<" } else { self.dice.pick(&[">", ">=", "<", "="]) };
            body.push(list![if sort.is_number() { order } else { "=" }, name.as_str(), bound]);
            body.extend(self.dice.percent(30).then(|| self.formula(0)));
        }
        let Some(to) = to else {
            let clause = list!["=>", Sexp::conjunction(body), "false"];
            return list!["forall", binder_list(state), clause];
        };
        for ((old, sort), (new, _)) in state.iter().zip(&next) {
            let value = match self.dice.below(8) {
                0 if from.is_none() => continue,
                _ if from.is_none() => self.literal(sort).expect("numbers have literals"),
                0 | 1 => old.as_str().into(),
                2..=5 if sort.is_number() => {
                    list!["+", old.as_str(), self.number(sort, &[1, 1, 2, 3])]
                }
                _ => self.term(sort, 2),
            };
            let is_loose = sort.is_number() && self.dice.percent(10);
            body.push(list![if is_loose { ">=" } else { "=" }, new.as_str(), value]);
        }
        // A second predicate in the body, as a call has.
        body.extend(from.filter(|_| self.dice.percent(8)).map(|name| holds(name, &next)));
        let variables = binder_list(&[&state[..], &next].concat());
        list!["forall", variables, list!["=>", Sexp::conjunction(body), holds(to, &next)]]
    }
}

//! Problems as a program verifier poses them: axioms with patterns, and goals near their instances.
//!
//! A random goal hardly ever needs an axiom. So a goal is put together from a few instances, each
//! about terms that the one before brought in, and is then hidden behind equations or spoilt.

use super::{Generator, mutations};
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Sort, Sorted, binder_list};
use crate::language::sorting::{Site, Sorting};

/// For all values of the variables, the guard implies the claim.
#[derive(Clone)]
pub(super) struct Axiom {
    variables: Sorted,
    /// Applications that hold all the variables between them.
    triggers: Vec<Sexp>,
    guard: Option<Sexp>,
    claim: Sexp,
}

impl Axiom {
    fn body(&self) -> Sexp {
        self.guard.as_ref().map_or(self.claim.clone(), |guard| list!["=>", guard, &self.claim])
    }

    fn at(&self, values: &[Sexp]) -> Axiom {
        let put = |term: &Sexp| {
            let pairs = self.variables.iter().zip(values);
            pairs.fold(term.clone(), |term, ((name, _), value)| {
                term.replace(&name.as_str().into(), value)
            })
        };
        Axiom {
            variables: Vec::new(),
            triggers: self.triggers.iter().map(put).collect(),
            guard: self.guard.as_ref().map(put),
            claim: put(&self.claim),
        }
    }
}

impl Generator<'_, '_> {
    /// Asserts an axiom, or now and then defines a function by recursion.
    pub(super) fn state_axiom(&mut self) {
        if self.sometimes("recursion", 40) && self.recursive_definition().is_some() {
            return;
        }
        let Some(axiom) = self.axiom(1) else { return };
        let formula = self.with_attributes(&axiom);
        self.assert(formula);
        self.axioms.push(axiom);
    }

    fn axiom(&mut self, nesting: usize) -> Option<Axiom> {
        let (mut variables, mut triggers) = (Vec::new(), Vec::new());
        for _ in 0..self.dice.pick(&[1, 1, 1, 2, 2, 3]) {
            triggers.push(self.trigger(None, 1, &mut variables)?);
        }
        if variables.is_empty() {
            return None;
        }
        let (guard, claim) = self.within(&variables, |inner| {
            inner.quantifiers = 0;
            let guard = inner.dice.percent(40).then(|| inner.formula(0));
            (guard, inner.claim(&triggers, nesting))
        });
        let triggers = triggers.into_iter().map(|(term, _)| term).collect();
        Some(Axiom { variables, triggers, guard, claim })
    }

    /// An application of a declared function to variables, which it adds to, and to its like.
    fn trigger(
        &mut self,
        result: Option<&Sort>,
        depth: usize,
        variables: &mut Sorted,
    ) -> Option<(Sexp, Sort)> {
        let functions = self.signature.declared().filter(|(_, function)| {
            !function.parameters.is_empty() && result.is_none_or(|sort| *sort == function.result)
        });
        let (name, function) = self.dice.any(functions).map(|(n, f)| (n.clone(), f.clone()))?;
        let mut arguments = Vec::new();
        for sort in &function.parameters {
            let known = self.dice.any(variables.iter().filter(|(_, other)| other == sort));
            let argument = match (self.dice.below(10), known) {
                (0..=2, Some((name, _))) => Some(name.as_str().into()),
                (3 | 4, _) if depth > 0 => {
                    self.trigger(Some(sort), depth - 1, variables).map(|t| t.0)
                }
                (5, _) if !variables.is_empty() => Some(self.leaf(sort)),
                _ => None,
            };
            arguments.push(argument.unwrap_or_else(|| {
                let name = self.fresh("x");
                variables.push((name.clone(), sort.clone()));
                name.into()
            }));
        }
        Some((Sexp::apply(name, arguments), function.result))
    }

    fn claim(&mut self, triggers: &[(Sexp, Sort)], nesting: usize) -> Sexp {
        let (subject, sort) = self.dice.pick(triggers);
        let fact = match self.dice.below(6) {
            0 if self.has("matching loops") => {
                let larger = self.grown(&subject).unwrap_or_else(|| subject.clone());
                let relation =
                    if sort.is_number() { self.dice.pick(&["<", "<=", "="]) } else { "=" };
                return list![relation, subject, larger];
            }
            _ if sort == Sort::Bool => subject,
            0..=3 => list!["=", &subject, self.other_than(&subject, &sort, 2)],
            _ => self.relate(subject, &sort, 1),
        };
        let other = match self.dice.below(8) {
            0 if nesting > 0 => self.axiom(nesting - 1).map(|inner| self.with_attributes(&inner)),
            1 if nesting > 0 => self.axiom(nesting - 1).map(|inner| {
                let parts = inner.guard.into_iter().chain([inner.claim]).collect();
                list!["exists", binder_list(&inner.variables), Sexp::conjunction(parts)]
            }),
            2 => Some(self.formula(1)),
            _ => (sort == Sort::Bool).then(|| self.formula(0)),
        };
        match other {
            Some(other) => list![self.dice.pick(&["=", "=>", "=>", "or", "and"]), fact, other],
            None => fact,
        }
    }

    /// The same application to a larger argument, so that an instance matches its own pattern.
    fn grown(&mut self, application: &Sexp) -> Option<Sexp> {
        let parameters = self.signature.functions.get(application.head())?.parameters.clone();
        let at = self.dice.below(parameters.len());
        let argument = application.arguments().get(at)?;
        let larger = match &parameters[at] {
            Sort::Int if self.dice.percent(60) => list![self.dice.pick(&["+", "-"]), argument, "1"],
            sort => {
                let hole = [("hole".to_owned(), sort.clone())];
                let around = self.within(&hole, |inner| inner.access(sort, 0))?;
                around.replace(&"hole".into(), argument)
            }
        };
        let mut grown = application.clone();
        *grown.at_mut(&[at + 1]) = larger;
        Some(grown)
    }

    fn with_attributes(&mut self, axiom: &Axiom) -> Sexp {
        let mut attributes: Vec<Sexp> = Vec::new();
        let mut add = |key: &str, value| attributes.extend([key.into(), value]);
        match self.dice.below(10) {
            0..=2 => {}
            3 => add(":no-pattern", self.dice.pick(&axiom.triggers)),
            choice => {
                add(":pattern", Sexp::List(axiom.triggers.clone()));
                if choice == 4 {
                    add(":pattern", axiom.triggers.iter().rev().cloned().collect());
                }
            }
        }
        if self.dice.percent(15) {
            add(":weight", self.dice.pick(&["0", "1", "3", "15", "1000"]).into());
        }
        if self.dice.percent(25) {
            add(":qid", self.fresh("q").into());
        }
        let body = match attributes.is_empty() {
            true => axiom.body(),
            false => Sexp::apply("!", [vec![axiom.body()], attributes].concat()),
        };
        list!["forall", binder_list(&axiom.variables), body]
    }

    /// One function, or two that call each other, by descent on a number or a datatype.
    pub(super) fn recursive_definition(&mut self) -> Option<()> {
        let subject = self.fresh("x");
        let (sort, is_base, smaller) = self.descent(&subject.as_str().into())?;
        let mut variables = vec![(subject, sort)];
        if self.dice.percent(40) {
            variables.push((self.fresh("x"), self.dice.pick(&self.sorts)));
        }
        let names: Vec<_> = (0..self.dice.pick(&[1, 1, 1, 2])).map(|_| self.fresh("m")).collect();
        let result = self.result_sort();
        let call = |name: &String, first: Sexp| {
            let rest = variables[1..].iter().map(|(name, _)| name.as_str().into());
            Sexp::apply(name.as_str(), [first].into_iter().chain(rest))
        };
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for (name, callee) in names.iter().zip(names.iter().rev()) {
            self.quantifiers = 0;
            let hole = [("hole".to_owned(), result.clone())];
            let body = self.within(&variables, |inner| {
                let step = inner.within(&hole, |inner| inner.term(&result, 2));
                let step = step.replace(&"hole".into(), &call(callee, smaller.clone()));
                list!["ite", &is_base, inner.term(&result, 1), step]
            });
            let applied = call(name, variables[0].0.as_str().into());
            let (variables, claim) = (variables.clone(), list!["=", &applied, &body]);
            heads.push(vec![name.as_str().into(), binder_list(&variables), (&result).into()]);
            bodies.push(body);
            self.axioms.push(Axiom { variables, triggers: vec![applied], guard: None, claim });
        }
        self.emit(match &heads[..] {
            [head] => Sexp::apply("define-fun-rec", [&head[..], &bodies].concat()),
            _ => {
                let heads: Sexp = heads.into_iter().map(Sexp::List).collect();
                list!["define-funs-rec", heads, Sexp::List(bodies)]
            }
        });
        Some(())
    }

    /// A sort for a variable, the test that ends a recursion on it, and a smaller value.
    fn descent(&mut self, variable: &Sexp) -> Option<(Sort, Sexp, Sexp)> {
        let mut ways = Vec::new();
        for sort in &self.sorts {
            if *sort == Sort::Int {
                ways.push((Sort::Int, list!["<=", variable, "0"], list!["-", variable, "1"]));
            }
            for constructor in self.signature.constructors(sort) {
                let is_base = list!["not", list![list!["_", "is", constructor.name], variable]];
                let fields = constructor.fields.into_iter().filter(|(_, field)| field == sort);
                ways.extend(
                    fields.map(|(name, sort)| (sort, is_base.clone(), list![name, variable])),
                );
            }
        }
        self.dice.any(ways)
    }

    /// Asserts the denial of a goal. Unless it is spoilt, a few instances refute that.
    pub(super) fn deny_goal(&mut self) {
        self.quantifiers = 0;
        let (mut terms, mut goals) = (Vec::new(), Vec::<Sexp>::new());
        for _ in 0..self.dice.pick(&[1, 1, 2, 2, 3]) {
            let Some(axiom) = self.dice.any(&self.axioms).cloned() else {
                return self.assertion(0);
            };
            let values: Vec<_> = axiom.variables.iter().map(|v| self.value(&v.1, &terms)).collect();
            let instance = axiom.at(&values);
            terms = self.closed_terms(&instance.claim);
            self.mention(&instance.triggers);
            if let Some(guard) = &instance.guard
                && self.dice.percent(60)
            {
                self.assert(guard.clone());
                goals.push(instance.claim.clone());
            } else {
                goals.push(instance.body());
            }
            // An equation may rewrite the goal before it, so that only both instances prove it.
            if let ([.., earlier, last], ("=", [old, new])) =
                (&mut goals[..], instance.claim.split())
                && *last == instance.claim
                && old.atom().is_none()
                && earlier.descendants().all(|part| part.head() != "!")
            {
                *earlier = earlier.replace(old, new);
            }
        }
        let mut denial = list!["not", Sexp::conjunction(goals)];
        if self.dice.percent(45) {
            denial = self.behind_equation(denial);
        }
        if self.dice.percent(30) {
            denial = self.spoilt(denial);
        }
        self.assert(denial);
    }

    fn value(&mut self, sort: &Sort, known: &[(Sexp, Sort)]) -> Sexp {
        let known = self.dice.any(known.iter().filter(|(_, other)| other == sort));
        match known.filter(|_| self.dice.percent(70)) {
            Some((term, _)) => term.clone(),
            None if self.dice.percent(60) => self.leaf(sort),
            None => self.term(sort, 1),
        }
    }

    /// The small terms of a formula that stand beneath no binder.
    fn closed_terms(&self, formula: &Sexp) -> Vec<(Sexp, Sort)> {
        let script = Script(vec![list!["assert", formula]]);
        let sites = Sorting::under(self.signature.clone(), &script).sites.into_iter();
        let closed = sites.filter(|site| site.scope.is_empty());
        let terms = closed.filter_map(|site| Some((script.at(&site.path).clone(), site.sort?)));
        terms.filter(|(term, _)| term.tokens() < 20).collect()
    }

    /// Names the terms of a multi-pattern, which a goal need not hold, so that they can match.
    fn mention(&mut self, triggers: &[Sexp]) {
        for trigger in triggers.iter().filter(|_| triggers.len() > 1) {
            let sort = self.signature.functions[trigger.head()].result.clone();
            let name = self.constant(&sort);
            self.assert(list!["=", name, trigger]);
        }
    }

    /// Puts a new constant in the place of a term, so that matching must go through an equation.
    fn behind_equation(&mut self, formula: Sexp) -> Sexp {
        let terms = self.closed_terms(&formula);
        let is_annotated = formula.descendants().any(|part| part.head() == "!");
        let Some((term, sort)) =
            self.dice.any(terms).filter(|t| !is_annotated && t.1 != Sort::Bool)
        else {
            return formula;
        };
        let name = self.constant(&sort);
        let equation = match self.dice.below(4) {
            0 if sort.is_number() => list!["<=", &name, &term, &name],
            1 => list!["or", list!["=", &name, &term], list!["=", &name, self.leaf(&sort)]],
            _ => list!["=", &name, &term],
        };
        let script = Script(vec![list!["assert", formula]]);
        let sites = Sorting::under(self.signature.clone(), &script).sites;
        let places = sites.iter().filter(|site| *script.at(&site.path) == term);
        self.assert(equation);
        places.fold(script.clone(), |script, site| script.with(&site.path, name.clone())).formula()
    }

    fn spoilt(&mut self, formula: Sexp) -> Sexp {
        let script = Script(vec![list!["assert", formula]]);
        let sorting = Sorting::under(self.signature.clone(), &script);
        let site = self.dice.any(sorting.sites.iter().filter(|site| site.scope.is_empty()));
        let spoil = |site: &Site| {
            let (term, sort) = (script.at(&site.path), site.sort.as_ref()?);
            let other = mutations::nudged(term, sort, self.dice).unwrap_or_else(|| self.leaf(sort));
            Some(script.with(&site.path, other))
        };
        site.and_then(spoil).unwrap_or(script).formula()
    }
}

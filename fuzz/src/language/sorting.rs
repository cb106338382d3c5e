//! Finds every term of a script, with its sort and scope, so that edits can keep it well sorted.
//!
//! Operators of unknown theories have no known sort and are let through. What is plainly wrong is
//! counted, and an edit that raises the count is not worth a solver's time.

use super::script::Script;
use super::sexp::Sexp;
use super::signature::{Role, Signature, Sort, Sorted, tested_constructor};
use super::theories::{self, identifier, operators};

/// The place of a term in a script.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub path: Vec<usize>,
    pub sort: Option<Sort>,
    pub scope: Vec<(String, Option<Sort>)>,
}

#[derive(Default)]
pub(crate) struct Sorting {
    /// Parents come before their children.
    pub sites: Vec<Site>,
    pub faults: usize,
    pub signature: Signature,
    path: Vec<usize>,
    scope: Vec<(String, Option<Sort>)>,
}

impl Sorting {
    pub fn of(script: &Script) -> Sorting {
        Sorting::under(Signature::default(), script)
    }

    /// For commands that follow those which made the signature.
    pub fn under(signature: Signature, script: &Script) -> Sorting {
        let mut sorting = Sorting { signature, ..Sorting::default() };
        for (index, command) in script.0.iter().enumerate() {
            sorting.path = vec![index];
            match command.split() {
                ("assert", [_]) => sorting.expect(command, &[1], &Sort::Bool),
                ("define-fun", [_, parameters, result, _]) => {
                    sorting.bind(sorting.signature.sorted(parameters.items()));
                    sorting.expect(command, &[4], &sorting.signature.sort(result));
                    sorting.scope.clear();
                }
                ("check-sat-assuming", [assumptions]) => {
                    for at in 0..assumptions.items().len() {
                        sorting.expect(command, &[1, at], &Sort::Bool);
                    }
                }
                _ => {}
            }
            sorting.signature.declare(command);
        }
        sorting
    }

    /// The sorts of the terms directly beneath a site, if all are known.
    pub fn operand_sorts(&self, index: usize) -> Option<Vec<Sort>> {
        let path = &self.sites[index].path;
        let inside = self.sites[index + 1..].iter().take_while(|site| site.path.starts_with(path));
        let operands = inside.filter(|site| site.path.len() == path.len() + 1);
        operands.map(|site| site.sort.clone()).collect()
    }

    fn bind(&mut self, variables: Sorted) {
        self.scope.extend(variables.into_iter().map(|(name, sort)| (name, Some(sort))));
    }

    fn fault<T>(&mut self) -> Option<T> {
        self.faults += 1;
        None
    }

    fn agree(&mut self, found: Option<&Sort>, wanted: &Sort) {
        let is_coerced = found == Some(&Sort::Int) && *wanted == Sort::Real;
        self.faults += usize::from(found.is_some_and(|found| found != wanted) && !is_coerced);
    }

    fn expect(&mut self, parent: &Sexp, steps: &[usize], wanted: &Sort) {
        let found = self.visit(parent, steps);
        self.agree(found.as_ref(), wanted);
    }

    fn visit(&mut self, parent: &Sexp, steps: &[usize]) -> Option<Sort> {
        let (site, bound) = (self.sites.len(), self.scope.len());
        self.path.extend(steps);
        self.sites.push(Site { path: self.path.clone(), sort: None, scope: self.scope.clone() });
        let sort = self.term(parent.at(steps));
        self.sites[site].sort.clone_from(&sort);
        self.scope.truncate(bound);
        self.path.truncate(self.path.len() - steps.len());
        sort
    }

    fn term(&mut self, term: &Sexp) -> Option<Sort> {
        if let Some(token) = term.atom() {
            return self.leaf(token);
        }
        match term.split() {
            ("forall" | "exists", [variables, _]) if !variables.items().is_empty() => {
                self.bind(self.signature.sorted(variables.items()));
                self.expect(term, &[2], &Sort::Bool);
                Some(Sort::Bool)
            }
            ("lambda", [variables, _]) => {
                let variables = self.signature.sorted(variables.items());
                let index = (variables.len() == 1).then(|| variables[0].1.clone());
                self.bind(variables);
                let element = self.visit(term, &[2]);
                Some(Sort::array(index?, element?))
            }
            ("let", [Sexp::List(pairs), _])
                if !pairs.is_empty() && pairs.iter().all(|pair| pair.items().len() == 2) =>
            {
                let bound: Vec<_> = (0..pairs.len())
                    .map(|at| (pairs[at].head().to_owned(), self.visit(term, &[1, at, 1])))
                    .collect();
                self.scope.extend(bound);
                self.visit(term, &[2])
            }
            ("match", [_, Sexp::List(cases)]) if cases.iter().all(|c| c.items().len() == 2) => {
                self.cases(term, cases)
            }
            ("!", [_, attributes @ ..]) if !attributes.is_empty() => self.visit(term, &[1]),
            ("as", [_, sort]) => Some(self.signature.sort(sort)),
            ("_", _) => theories::indexed_constant(term)?.sort(),
            (_, []) => self.fault(),
            (_, arguments) => {
                let sorts: Vec<_> = (1..=arguments.len()).map(|i| self.visit(term, &[i])).collect();
                self.application(&term.items()[0], &sorts)
            }
        }
    }

    fn cases(&mut self, term: &Sexp, cases: &[Sexp]) -> Option<Sort> {
        let subject = self.visit(term, &[1]);
        let constructors = subject.as_ref().map_or(Vec::new(), |s| self.signature.constructors(s));
        let (bound, mut result) = (self.scope.len(), None);
        for (at, case) in cases.iter().enumerate() {
            let pattern = &case.items()[0];
            let name = pattern.atom().unwrap_or(pattern.head());
            match constructors.iter().find(|constructor| constructor.name == name) {
                Some(constructor) => {
                    let fields = pattern.arguments().iter().zip(&constructor.fields);
                    self.scope.extend(fields.map(|(v, (_, s))| (v.to_string(), Some(s.clone()))));
                }
                None => self.scope.push((name.to_owned(), subject.clone())),
            }
            result = self.visit(term, &[2, at, 1]).or(result);
            self.scope.truncate(bound);
        }
        result
    }

    fn leaf(&mut self, token: &str) -> Option<Sort> {
        if let Some((_, sort)) = self.scope.iter().rfind(|(name, _)| name == token) {
            return sort.clone();
        }
        match token.chars().next() {
            _ if token == "true" || token == "false" => Some(Sort::Bool),
            Some('0'..='9') => Some(if token.contains('.') { Sort::Real } else { Sort::Int }),
            Some('"') => Some(Sort::String),
            _ if self.signature.functions.contains_key(token) => self.declared(token, &[]),
            _ if self.signature.member(token).is_some() => self.declared(token, &[]),
            _ => theories::token(token).map_or_else(|| self.fault(), |value| value.sort()),
        }
    }

    fn rank(&mut self, found: &[Option<Sort>], wanted: &[Sort], result: Sort) -> Option<Sort> {
        self.faults += usize::from(found.len() != wanted.len());
        found.iter().zip(wanted).for_each(|(found, wanted)| self.agree(found.as_ref(), wanted));
        Some(result)
    }

    /// The one sort of all these operands, after coercion.
    fn common(&mut self, sorts: &[Option<Sort>]) -> Option<Sort> {
        let common = sorts.iter().flatten().max()?.clone();
        self.rank(sorts, &vec![common.clone(); sorts.len()], common)
    }

    fn number(&mut self, sorts: &[Option<Sort>]) -> Option<Sort> {
        let sort = self.common(sorts)?;
        if sort.is_number() { Some(sort) } else { self.fault() }
    }

    fn application(&mut self, head: &Sexp, sorts: &[Option<Sort>]) -> Option<Sort> {
        let all = |sort: Sort| vec![sort; sorts.len().max(2)];
        match (head.atom().unwrap_or(head.head()), sorts) {
            ("not", _) => self.rank(sorts, &[Sort::Bool], Sort::Bool),
            ("and" | "or" | "xor" | "=>" | "implies" | "iff", _) => {
                self.rank(sorts, &all(Sort::Bool), Sort::Bool)
            }
            ("=" | "distinct", [_, _, ..]) => self.common(sorts).and(None).or(Some(Sort::Bool)),
            ("<" | "<=" | ">" | ">=", [_, _, ..]) => {
                self.number(sorts).and(None).or(Some(Sort::Bool))
            }
            ("ite", [condition, _, _]) => {
                self.agree(condition.as_ref(), &Sort::Bool);
                self.common(&sorts[1..])
            }
            ("+" | "*", [_, _, ..]) | ("-", _) | ("abs" | "~", [_]) => self.number(sorts),
            ("/", _) => self.rank(sorts, &all(Sort::Real), Sort::Real),
            ("div", _) | ("mod" | "rem", [_, _]) => self.rank(sorts, &all(Sort::Int), Sort::Int),
            ("to_real", _) => self.rank(sorts, &[Sort::Int], Sort::Real),
            ("to_int", _) => self.rank(sorts, &[Sort::Real], Sort::Int),
            ("is_int", _) => self.rank(sorts, &[Sort::Real], Sort::Bool),
            (name @ ("select" | "store"), [Some(array), ..])
                if let Some((indices, element)) = self.signature.array_parts(array) =>
            {
                let mut wanted = [vec![array.clone()], indices].concat();
                wanted.extend((name == "store").then(|| element.clone()));
                self.rank(sorts, &wanted, if name == "store" { array.clone() } else { element })
            }
            ("select", [None, _, ..]) | ("store", [None, _, _, ..]) => None,
            ("=" | "distinct" | "<" | "<=" | ">" | ">=" | "ite" | "+" | "*" | "mod", _) => {
                self.fault()
            }
            ("select" | "store", _) => self.fault(),
            ("as", _) => Some(self.signature.sort(head.arguments().get(1)?)),
            _ if tested_constructor(head).is_some() => Some(Sort::Bool),
            (name, _) if self.signature.functions.contains_key(name) => self.declared(name, sorts),
            (name, _) => self.of_theory(head, sorts).or_else(|| self.declared(name, sorts)),
        }
    }

    fn of_theory(&mut self, head: &Sexp, sorts: &[Option<Sort>]) -> Option<Sort> {
        let (name, indices) = identifier(head)?;
        let ranks = Some(operators::named(name)).filter(|ranks| !ranks.is_empty())?;
        let sorts: Vec<_> = sorts.iter().cloned().collect::<Option<_>>()?;
        ranks.iter().find_map(|rank| rank.result(&indices, &sorts)).or_else(|| self.fault())
    }

    fn declared(&mut self, name: &str, sorts: &[Option<Sort>]) -> Option<Sort> {
        if let Some(function) = self.signature.functions.get(name) {
            return self.rank(sorts, &function.parameters.clone(), function.result.clone());
        }
        match self.signature.member(name)? {
            (Role::Constructor(place), datatype) => {
                let datatype = datatype?;
                let fields = self.signature.constructors(&datatype).get(place)?.fields.clone();
                let wanted: Vec<_> = fields.into_iter().map(|(_, sort)| sort).collect();
                self.rank(sorts, &wanted, datatype)
            }
            (Role::Selector(place, field), datatype) => {
                let datatype = datatype.or(sorts.first()?.clone())?;
                let constructors = self.signature.constructors(&datatype);
                let (_, result) = constructors.get(place)?.fields.get(field)?;
                self.rank(sorts, &[datatype], result.clone())
            }
        }
    }
}

//! Evaluates a term as far as a model's bodies allow, and leaves the rest as a term.
//!
//! Solvers give arrays as `lambda`s and numbers as roots, and say nothing of a selector on the
//! wrong constructor. What depends on those stays symbolic, and so stays right whatever they mean.

use super::{Body, Evaluator, Model, NoValue, Symbol, Table, literal};
use crate::term::{Arguments, FALSE, Map, Op, Signed, Sort, TRUE, Term, Terms, deep};

/// How many instances a quantifier or an array over finite sorts may be spelled out into.
pub(super) const MAX_CASES: u64 = 1 << 12;

/// How many nodes may be visited for the sake of quantifiers and recursive definitions.
const EFFORT: u64 = 5_000_000;

pub struct Reducer {
    pub(super) model: Model,
    closed: Frame,
    calls: Map<Term, Term>,
    binders: Map<(Term, Arguments), Term>,
    tables: Map<Symbol, Cases>,
    values: Map<Term, bool>,
    effort: u64,
    /// How many quantifiers and recursive calls are being expanded.
    expanding: u32,
}

/// The results for the variables in scope, and for the open terms reduced under them.
pub(super) type Frame = Map<Term, Term>;

/// The leading cases of a body that fix all parameters, so that a call need not walk them.
struct Cases {
    points: Map<Arguments, Term>,
    rest: Term,
}

impl Reducer {
    pub fn new(model: Model) -> Reducer {
        Reducer {
            model,
            closed: Map::default(),
            calls: Map::default(),
            binders: Map::default(),
            tables: Map::default(),
            values: Map::default(),
            effort: 0,
            expanding: 0,
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn into_model(self) -> Model {
        self.model
    }

    /// An equal term that applies no symbol with a body. It is a value if one could be found.
    pub fn reduce(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.reduce_in(terms, term, &mut Frame::default())
    }

    /// Takes a closed term to have a value, for the terms that have not been reduced yet.
    pub fn assume(&mut self, term: Term, value: Term) {
        self.closed.insert(term.positive(), value.negated_if(term.is_negated()));
    }

    /// The value of a closed term, with defaults where the model is silent.
    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Term, NoValue> {
        let reduced = self.reduce(terms, term);
        if self.is_value(terms, reduced) {
            return Ok(reduced);
        }
        Evaluator::new(Model::new(self.model.values.clone())).value(terms, reduced)
    }

    /// The same as `reduce`, with reduced terms put for the parameters.
    pub fn call(&mut self, terms: &mut Terms, body: &Body, arguments: &[Term]) -> Term {
        let mut frame = body.parameters.iter().copied().zip(arguments.iter().copied()).collect();
        self.reduce_in(terms, body.term, &mut frame)
    }

    /// Whether a reduced term is a value.
    pub fn is_value(&mut self, terms: &Terms, term: Term) -> bool {
        match terms.op(term) {
            Op::True | Op::Number(_) | Op::Element(_) => true,
            Op::Theory(_) => literal::is_canonical(terms, term),
            Op::Construct(_) | Op::ConstantArray | Op::Store => {
                if let Some(&known) = self.values.get(&term) {
                    return known;
                }
                let all = deep(|| self.are_values(terms, terms.args(term)));
                self.values.insert(term, all);
                all
            }
            _ => false,
        }
    }

    pub fn are_values(&mut self, terms: &Terms, all: &[Term]) -> bool {
        all.iter().all(|&term| self.is_value(terms, term))
    }

    pub(super) fn reduce_in(&mut self, terms: &mut Terms, term: Term, frame: &mut Frame) -> Term {
        let node = term.positive();
        let closed = terms.is_closed(node);
        let result = match if closed { self.closed.get(&node) } else { frame.get(&node) } {
            Some(&result) => result,
            None => {
                self.effort += u64::from(self.expanding > 0);
                let result = deep(|| self.compute(terms, node, frame));
                (if closed { &mut self.closed } else { frame }).insert(node, result);
                result
            }
        };
        result.negated_if(term.is_negated())
    }

    fn compute(&mut self, terms: &mut Terms, node: Term, frame: &mut Frame) -> Term {
        let mut arguments = terms.arguments(node);
        match terms.op(node) {
            Op::Exists | Op::Lambda => return self.binder(terms, node, frame),
            Op::Store => return self.written(terms, node, frame),
            Op::Ite => match self.reduce_in(terms, arguments[0], frame) {
                TRUE => return self.reduce_in(terms, arguments[1], frame),
                FALSE => return self.reduce_in(terms, arguments[2], frame),
                _ => {}
            },
            Op::And if arguments.iter().any(|&a| self.reduce_in(terms, a, frame) == FALSE) => {
                return FALSE;
            }
            _ => {}
        }
        for argument in &mut arguments {
            *argument = self.reduce_in(terms, *argument, frame);
        }
        self.build(terms, terms.op(node), terms.sort(node), &arguments)
    }

    /// Reduces an operator, other than a binder, on reduced arguments.
    pub fn build(&mut self, terms: &mut Terms, op: Op, sort: Sort, arguments: &[Term]) -> Term {
        if self.are_values(terms, arguments)
            && let Some(value) = self.model.values.operate(terms, op, sort, arguments)
        {
            return value;
        }
        match (op, arguments) {
            (Op::And, _) if arguments.contains(&FALSE) => FALSE,
            (Op::And, _) => {
                terms.and(&arguments.iter().copied().filter(|&a| a != TRUE).collect::<Arguments>())
            }
            (Op::Equal | Op::LessEqual, [a, b]) if a == b => TRUE,
            (Op::Equal, &[truth, other] | &[other, truth]) if truth.positive() == TRUE => {
                other.negated_if(truth == FALSE)
            }
            (Op::Ite, &[TRUE, taken, _] | &[FALSE, _, taken]) => taken,
            (Op::Ite, &[_, a, b]) if a == b => a,
            (Op::Ite, &[condition, a, b]) if a.positive() == TRUE && b == !a => {
                condition.negated_if(a == FALSE)
            }
            (Op::Select, &[array, index]) => self.select(terms, array, index),
            (Op::AsArray(function), _) => self.as_array(terms, function, sort),
            (Op::Map(function), _) => self.map(terms, function, sort, arguments),
            (Op::Field { .. } | Op::Is(_), &[a]) if matches!(terms.op(a), Op::Construct(_)) => {
                let own = self.model.values.operate(terms, op, sort, arguments);
                own.unwrap_or_else(|| self.apply(terms, op, sort, arguments))
            }
            (Op::Apply(_), _) => self.apply(terms, op, sort, arguments),
            (Op::Divide | Op::Div | Op::Mod, &[_, divisor])
                if terms.as_number(divisor).is_some_and(|divisor| divisor.is_zero()) =>
            {
                self.apply(terms, op, sort, arguments)
            }
            _ => terms.make(op, sort, arguments),
        }
    }

    fn apply(&mut self, terms: &mut Terms, op: Op, sort: Sort, arguments: &[Term]) -> Term {
        let key = terms.make(op, sort, arguments);
        if let Some(&result) = self.calls.get(&key) {
            return result;
        }
        let Some(symbol) = Symbol::of(terms, key) else { return key };
        let Some(mut body) = self.model.body(symbol).cloned() else { return key };
        let on_values = self.are_values(terms, arguments);
        // While its body is reduced, a call that comes back to itself stays as it is.
        self.calls.insert(key, key);
        let result = if symbol.is_recursive(terms) {
            let unfolded =
                on_values.then(|| self.expand(|this| this.call(terms, &body, arguments)));
            unfolded.flatten().filter(|&result| self.is_value(terms, result)).unwrap_or(key)
        } else {
            if on_values && !arguments.is_empty() {
                if !self.tables.contains_key(&symbol) {
                    let cases = self.cases(terms, &body);
                    self.tables.insert(symbol, cases);
                }
                let cases = &self.tables[&symbol];
                body.term = cases.points.get(arguments).copied().unwrap_or(cases.rest);
            }
            self.call(terms, &body, arguments)
        };
        self.calls.insert(key, result);
        result
    }

    /// Does work that might never end, unless too much of it was done.
    fn expand<R>(&mut self, work: impl FnOnce(&mut Reducer) -> R) -> Option<R> {
        if self.effort > EFFORT || self.expanding > 10_000 {
            return None;
        }
        self.expanding += 1;
        let result = work(self);
        self.expanding -= 1;
        Some(result)
    }

    fn cases(&mut self, terms: &mut Terms, body: &Body) -> Cases {
        let mut cases = Cases { points: Map::default(), rest: body.term };
        while terms.op(cases.rest) == Op::Ite {
            let [condition, then, otherwise] = terms.operands(cases.rest);
            let Some(point) = self.point(terms, &body.parameters, condition) else { break };
            let negate = cases.rest.is_negated();
            cases.points.entry(point).or_insert(then.negated_if(negate));
            cases.rest = otherwise.negated_if(negate);
        }
        cases
    }

    /// The values with which a condition equates the parameters, in their order.
    fn point(&mut self, terms: &mut Terms, parameters: &[Term], test: Term) -> Option<Arguments> {
        let equations = Some(terms.conjuncts(test)).filter(|all| all.len() == parameters.len())?;
        let value = |(equation, &parameter): (Term, &Term)| {
            let other = match (terms.op(equation), terms.args(equation)) {
                _ if equation.positive() == parameter => TRUE.negated_if(equation.is_negated()),
                (Op::Equal, &[a, b]) if !equation.is_negated() && a == parameter => b,
                (Op::Equal, &[a, b]) if !equation.is_negated() && b == parameter => a,
                _ => return None,
            };
            let value = terms.is_closed(other).then(|| self.reduce(terms, other))?;
            self.is_value(terms, value).then_some(value)
        };
        equations.into_iter().zip(parameters).map(value).collect()
    }

    /// A run of writes at once, since the arrays on the way would take quadratic room.
    fn written(&mut self, terms: &mut Terms, mut array: Term, frame: &mut Frame) -> Term {
        let mut writes = Vec::new();
        while terms.op(array) == Op::Store && !self.closed.contains_key(&array) {
            let [rest, index, value] = terms.operands(array);
            writes.push([index, value].map(|term| self.reduce_in(terms, term, frame)));
            array = rest;
        }
        let mut array = self.reduce_in(terms, array, frame);
        if self.is_value(terms, array) {
            let mut table = Table::of(terms, array);
            while let Some([index, value]) = writes.pop_if(|write| self.are_values(terms, write)) {
                table.cells.insert(index, value);
            }
            array = self.model.values.array(terms, terms.sort(array), table);
        }
        writes.iter().rev().fold(array, |array, &[index, value]| terms.store(array, index, value))
    }

    /// Each binder has a frame of its own, so one that several share is remembered apart from them.
    fn binder(&mut self, terms: &mut Terms, binder: Term, frame: &Frame) -> Term {
        let meanings = terms.free(binder).iter().map(|v| frame.get(v).unwrap_or(v));
        let key = (binder, meanings.copied().collect());
        if let Some(&result) = self.binders.get(&key) {
            return result;
        }
        let result = match terms.op(binder) {
            Op::Exists => self.quantifier(terms, binder, frame),
            _ => self.lambda(terms, binder, frame),
        };
        self.binders.insert(key, result);
        result
    }

    /// The binder's body under fresh variables, so that no result can be captured.
    pub(super) fn open(&mut self, terms: &mut Terms, binder: Term, frame: &Frame) -> Body {
        let (variables, body) = terms.binder(binder);
        let (variables, mut inner) = (variables.to_vec(), Self::scope(terms, binder, frame));
        let mut rename = |variable: Term| {
            let name = terms.variable_name(variable).to_owned();
            *inner.entry(variable).or_insert(terms.fresh_variable(&name, terms.sort(variable)))
        };
        let parameters = variables.into_iter().map(&mut rename).collect();
        Body { parameters, term: self.reduce_in(terms, body, &mut inner) }
    }

    fn scope(terms: &Terms, binder: Term, frame: &Frame) -> Frame {
        terms.free(binder).iter().filter_map(|v| Some((*v, *frame.get(v)?))).collect()
    }

    fn quantifier(&mut self, terms: &mut Terms, quantifier: Term, frame: &Frame) -> Term {
        let scope = Self::scope(terms, quantifier, frame);
        let expanded = self.expand(|this| this.instances(terms, quantifier, &scope));
        expanded.flatten().unwrap_or_else(|| {
            let Body { mut parameters, term } = self.open(terms, quantifier, frame);
            parameters.retain(|&variable| terms.is_free_in(variable, term));
            terms.exists(&parameters, term)
        })
    }

    /// The disjunction of all instances, if the sorts are small.
    fn instances(&mut self, terms: &mut Terms, quantifier: Term, scope: &Frame) -> Option<Term> {
        let mut variables = terms.arguments(quantifier);
        let body = variables.pop()?;
        let (mut count, mut domains) = (1, Vec::new());
        for variable in variables {
            let domain = self.model.values.all(terms, terms.sort(variable), MAX_CASES / count)?;
            count *= domain.len() as u64;
            domains.push((variable, domain));
        }
        let mut refutations = Vec::new();
        for mut choice in 0..count as usize {
            let mut frame = scope.clone();
            for (variable, domain) in &domains {
                frame.insert(*variable, domain[choice % domain.len()]);
                choice /= domain.len();
            }
            match self.reduce_in(terms, body, &mut frame) {
                TRUE => return Some(TRUE),
                FALSE => {}
                instance => refutations.push(!instance),
            }
        }
        Some(!terms.and(&refutations))
    }
}

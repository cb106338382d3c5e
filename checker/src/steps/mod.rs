//! The steps of `spec/steps.md`, which turn the assertions of IN into those of OUT.
//!
//! A step never touches the formulas of IN. What it changes is noted beside them, so it costs
//! what it changes, and nothing of it is left for the next query.

mod assign;
mod define;
mod ground;
mod model;
mod project;
mod refute;
mod shrinking;
mod skolemise;

pub use model::Model;

use super::*;
use format::Step::{self, *};
use {script::Formulas, tables::Tables};

type Pairs = [(TermId, TermId)];

pub struct Problem<'a> {
    terms: &'a mut Terms,
    tables: Tables,
    theorems: rules::Theorems,
    input: &'a Formulas,
    /// What the latest `Satisfy` has left for the next.
    model: &'a mut Option<Model>,
    /// The assertions that differ from those of IN, or from `True` once all `are_replaced`.
    changed: BTreeMap<u32, Term>,
    are_replaced: bool,
    is_restated: bool,
    /// The answer that the last step has proved.
    settled: Option<Answer>,
    /// The nodes of IN come first. They, and those `vetted`, hold only what OUT can declare.
    input_nodes: usize,
    vetted: TermSet,
    /// How the problem stands to that of IN.
    pub guarantee: Guarantee,
    /// The Skolem symbols that steps have introduced.
    pub skolems: FxHashSet<u32>,
    /// The places of the assertions that `Refute` has cited, unless they have been restated.
    pub core: Option<Vec<usize>>,
    /// The names of the constants that `Project` or `Eliminate` has taken away.
    pub projected: Vec<String>,
}

/// Builds the tables of a certificate, proves its theorems, and takes its steps.
pub fn transform<'a>(
    terms: &'a mut Terms,
    input: &'a Formulas,
    model: &'a mut Option<Model>,
    certificate: &Certificate,
) -> Result<Problem<'a>, Error> {
    let input_nodes = terms.count();
    let tables = Tables::import(certificate, terms)?;
    let theorems = rules::prove(terms, &tables, &certificate.theorems)?;
    let mut problem = Problem {
        terms,
        tables,
        theorems,
        input,
        model,
        changed: BTreeMap::new(),
        are_replaced: false,
        is_restated: false,
        settled: None,
        input_nodes,
        vetted: TermSet::default(),
        guarantee: Guarantee::Equivalent,
        skolems: FxHashSet::default(),
        core: None,
        projected: vec![],
    };
    for (number, step) in (1..).zip(&certificate.steps) {
        let rule = step.name();
        let outcome = problem.take(step, number, certificate.steps.len());
        outcome.at(Place::Step { number, rule })?;
    }
    Ok(problem)
}

impl Problem<'_> {
    /// Takes the step with this number, of `count`, if it may stand there and in such a script.
    fn take(&mut self, step: &Step, number: usize, count: usize) -> Result {
        use Guarantee::*;
        let old = self.guarantee;
        // Each kind of step has its place, and leaves a guarantee.
        let (is_in_place, new) = match step {
            _ if old == Guarantee::Consequence => (matches!(step, Skolemise { .. }), old),
            Replace { .. } | Restate { .. } => (true, old),
            Skolemise { .. } | Ground { .. } => (true, Equisatisfiable),
            Step::Consequence { .. } => (true, Guarantee::Consequence),
            Project { .. } => (count == 1, Projection),
            Eliminate { .. } => (count == 1, Elimination),
            Refute { .. } if self.input.fixed.is_empty() => (number == count, old),
            _ => (number == count, Equisatisfiable),
        };
        require(is_in_place, Misplaced)?;
        // Only these two keep each assertion's facts in their place.
        let is_local = matches!(step, Replace { .. } | Skolemise { .. });
        require(is_local || !self.input.are_apart, NotSingle)?;
        // These speak of the assertions as if they were the whole problem.
        if let Assign { .. } | Satisfy { .. } | Project { .. } | Eliminate { .. } = step {
            require(self.input.fixed.is_empty(), HasAxioms)?;
        }
        self.guarantee = new;
        self.step(step)
    }

    /// The answer to the query, where the steps spell it out.
    pub fn answer(&self) -> Option<Answer> {
        if self.settled.is_some() || self.input.are_apart {
            return self.settled;
        }
        let assertions = self.assertions();
        if assertions.contains(&FALSE) {
            // `false` is a projection of every problem.
            return (self.guarantee != Guarantee::Projection).then_some(Unsat);
        }
        let is_empty = self.input.fixed.is_empty() && assertions.iter().all(|&a| a == TRUE);
        // `true` is a consequence of every problem.
        (is_empty && self.guarantee != Guarantee::Consequence).then_some(Sat)
    }

    /// Ends with an answer. Assumptions and recursive definitions can clash without any assertion.
    fn settle(&mut self, answer: Answer) -> Result {
        self.settled = Some(answer);
        self.replace_all(Term::truth(
            answer == Sat || self.input.assertions.is_empty(),
        ))
    }

    fn step(&mut self, step: &Step) -> Result {
        match *step {
            Replace { assertion, theorem } => self.set(
                assertion,
                self.rewritten(self.assertion(assertion)?, theorem)?,
            ),
            Restate {
                ref assertions,
                theorem,
            } => self.restate(assertions, theorem),
            Skolemise {
                assertion,
                ref witnesses,
            } => {
                let new = self.skolemise(self.assertion(assertion)?, witnesses)?;
                self.set(assertion, new)
            }
            Ground {
                ref classes,
                ref eliminated,
            } => self.ground(classes, eliminated),
            Assign {
                ref values,
                theorem,
            } => self.assign(values, theorem),
            Project {
                ref variables,
                result,
                theorem,
            } => self.project(variables, self.tables.formula(result)?, theorem),
            Eliminate {
                ref variables,
                result,
                theorem,
            } => self.eliminate(variables, self.tables.formula(result)?, theorem),
            Refute { theorem } => self.refute(theorem),
            Consequence { result, theorem } => {
                self.consequence(self.tables.formula(result)?, theorem)
            }
            Satisfy {
                ref values,
                inherit,
            } => self.satisfy(values, inherit),
            Define {
                ref universes,
                ref definitions,
                theorem,
            } => self.define(universes, definitions, theorem),
            _ => Err(Unsupported),
        }
    }

    fn pairs(&self, pairs: &Pairs) -> Result<Vec<(Term, Term)>> {
        try_map(pairs, |(a, b)| {
            Ok((self.tables.term(a)?, self.tables.term(b)?))
        })
    }

    fn assertion(&self, place: u32) -> Result<Term> {
        let original = *entry(&self.input.assertions, place)?;
        let unchanged = if self.are_replaced { TRUE } else { original };
        Ok(*self.changed.get(&place).unwrap_or(&unchanged))
    }

    pub fn assertions(&self) -> Vec<Term> {
        (0..)
            .map_while(|place| self.assertion(place).ok())
            .collect()
    }

    fn conjunction(&mut self) -> Result<Term> {
        self.terms.make(And, &self.assertions())
    }

    /// Changes an assertion. That a Skolem symbol is fresh rests on its never getting in early.
    fn set(&mut self, place: u32, new: Term) -> Result {
        if self.assertion(place)? == new {
            return Ok(());
        }
        self.changed.insert(place, new);
        require(self.terms.is_closed(new), NotClosed)?;

        let reached = self.terms.reach(&[new], |terms, term, pending| {
            if term.index() >= self.input_nodes && self.vetted.insert(term) {
                pending.extend(terms.arguments(term));
            }
        })?;
        for op in reached.into_iter().map(|term| self.terms.op(term)) {
            let is_early = |f| self.tables.skolems.contains(&f) && !self.skolems.contains(&f);
            require(!op.function().is_some_and(is_early), ForeignSymbol)?;
            require(!matches!(op, Diff | Element(..)), ForeignSymbol)?;
        }
        Ok(())
    }

    /// Makes `first` the first assertion, and all others `True`.
    fn replace_all(&mut self, first: Term) -> Result {
        self.changed.clear();
        self.are_replaced = true;
        if self.input.assertions.is_empty() {
            return require(first == TRUE, WrongCount);
        }
        self.set(0, first)
    }

    /// What an equation says that a formula equals.
    fn rewritten(&self, formula: Term, theorem: Theorem) -> Result<Term> {
        let [left, right] = self.theorems.equation(self.terms, theorem)?;
        require(left.node() == formula.node(), WrongEquation)?;
        Ok(right.negated_if(left != formula))
    }

    fn restate(&mut self, assertions: &[TermId], theorem: Theorem) -> Result {
        require(assertions.len() == self.input.assertions.len(), WrongCount)?;
        let old = self.conjunction()?;
        let new = self.tables.terms(assertions)?;
        let proved = self.rewritten(old, theorem)?;
        require(proved == self.terms.make(And, &new)?, WrongEquation)?;
        self.is_restated = true;
        zip(0.., new).try_for_each(|(place, new)| self.set(place, new))
    }
}

/// Replaces the outermost nodes that are keys of `done`, which takes the other nodes' results too.
fn replace(terms: &mut Terms, term: Term, done: &mut TermMap<Term>) -> Result<Term> {
    if !done.contains_key(&term.node()) {
        let new = terms.map(term.node(), |terms, a| replace(terms, a, done))?;
        done.insert(term.node(), new);
    }
    Ok(image(done, term))
}

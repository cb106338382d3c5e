//! Sufficient ground terms (El Ghazi et al.): universal variables range over finite sets only.
//!
//! Take a model of the instances, and for each class a monotone map π onto the values of its set
//! that fixes them. Let f′(v) = f(π(v)). Then each term other than a variable has under v the
//! value that it had under π(v), and a literal that held under π(v) holds under v. The conditions
//! here are what that induction needs. The certificate gives the sets, so nothing is solved.

use super::Problem;
use crate::error::{Reason, Result, require};
use crate::rational::Rational;
use crate::term::sort::{INT, Sort};
use crate::term::{Op, Polarity, Term, TermMap, TermSet, Terms};
use quell_certificates as format;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Variable(Term),
    Argument(u32, usize),
    Index(Sort),
}

pub struct Class {
    pub sort: Sort,
    pub whole: bool,
    members: Vec<Term>,
    /// The members, and their normal forms.
    set: TermSet,
}

#[derive(Default)]
pub struct Closure {
    pub classes: Vec<Class>,
    pub slots: FxHashMap<Slot, usize>,
    /// The arguments with which `require_instances` has succeeded.
    checked: FxHashSet<(Term, usize, i64)>,
}

impl Problem<'_> {
    pub(super) fn ground(&mut self, classes: &[format::Class], eliminated: &[Term]) -> Result<()> {
        require(self.is_single, Reason::NotSingle)?;
        let mut closure = Closure::default();
        for class in classes {
            self.add_class(&mut closure, class)?;
        }
        let terms = &mut *self.terms;
        let roots = [&self.assertions[..], &self.assumptions].concat();
        let occurrences = terms.occurrences(&roots, |_| true)?;
        for &(node, polarity) in &occurrences {
            closure.check_node(terms, node, polarity)?;
        }
        // Inside these, a function or a sort is used at all its values.
        let mut rigid = self.definitions.clone();
        for &(node, _) in &occurrences {
            match terms.op(node) {
                Op::Lambda => rigid.push(node),
                Op::AsArray(function) | Op::Map(function) => {
                    closure.require_infinite(terms, function)?
                }
                _ => {}
            }
        }
        let rigid = terms.subterms(&rigid, &mut TermSet::default())?;
        for &node in &rigid {
            if let Op::Apply(function) | Op::AsArray(function) | Op::Map(function) = terms.op(node)
            {
                closure.require_infinite(terms, function)?;
            }
        }
        closure.check_shrinking(terms, &occurrences, &rigid, &self.definitions)?;

        require(eliminated.iter().all(|&x| closure.class_of(x).is_some()), Reason::NoClass)?;
        let (eliminated, mut done) = (eliminated.iter().copied().collect(), TermMap::default());
        for index in 0..self.assertions.len() {
            let new = closure.expand(self.terms, self.assertions[index], &eliminated, &mut done)?;
            self.set(index, new)?;
        }
        Ok(())
    }

    fn add_class(&mut self, closure: &mut Closure, class: &format::Class) -> Result<()> {
        let (terms, tables) = (&mut *self.terms, self.tables);
        let sort = tables.sort(class.sort)?;
        require(!class.members.is_empty(), Reason::EmptyClass)?;
        let (mut members, mut set) = (Vec::new(), TermSet::default());
        for member in &class.members {
            let member = tables.term(member.term)?;
            require(terms.sort(member) == sort, Reason::IllSorted)?;
            require(terms.is_closed(member), Reason::NotClosed)?;
            set.extend([member, terms.normal(member)?]);
            members.push(member);
        }
        for &slot in &class.slots {
            let (slot, slot_sort) = match slot {
                format::Slot::Variable(variable) => {
                    let variable = tables.term(variable)?;
                    require(terms.is_variable(variable), Reason::NotAVariable)?;
                    (Slot::Variable(variable), terms.sort(variable))
                }
                format::Slot::Argument { function, position } => {
                    let (function, position) = (tables.function(function)?, position as usize);
                    let sort = terms.functions[function as usize].parameters.get(position);
                    (Slot::Argument(function, position), *sort.ok_or(Reason::BadIndex)?)
                }
                format::Slot::Index(array) => {
                    let array = tables.sort(array)?;
                    require(terms.sorts.array(array)?.0 == INT, Reason::NotArrayProperty)?;
                    (Slot::Index(array), INT)
                }
            };
            require(slot_sort == sort, Reason::IllSorted)?;
            require(closure.slots.insert(slot, closure.classes.len()).is_none(), Reason::Repeated)?;
        }
        closure.classes.push(Class { sort, whole: class.whole, members, set });
        Ok(())
    }
}

impl Closure {
    pub fn class_of(&self, variable: Term) -> Option<usize> {
        self.slots.get(&Slot::Variable(variable)).copied()
    }

    fn require_infinite(&self, terms: &Terms, function: u32) -> Result<()> {
        let mut positions = 0..terms.functions[function as usize].parameters.len();
        terms.fuel.spend(positions.len())?;
        require(
            positions.all(|i| !self.slots.contains_key(&Slot::Argument(function, i))),
            Reason::NotInfinite,
        )
    }

    /// Checks how one node binds or uses its arguments.
    fn check_node(&mut self, terms: &mut Terms, node: Term, polarity: Polarity) -> Result<()> {
        let (op, arguments) = (terms.op(node), terms.arguments(node).to_vec());
        if op == Op::Lambda {
            require(
                terms.free(node)?.iter().all(|&x| self.class_of(x).is_none()),
                Reason::BadOccurrence,
            )?;
        }
        for (position, &argument) in arguments.iter().enumerate() {
            let slot = match op {
                Op::Apply(function) => Some(Slot::Argument(function, position)),
                Op::Select | Op::Store if position == 1 => {
                    Some(Slot::Index(terms.sort(arguments[0])))
                }
                _ => None,
            };
            if let Some(&class) = slot.and_then(|slot| self.slots.get(&slot)) {
                if terms.is_variable(argument.node()) {
                    require(self.class_of(argument) == Some(class), Reason::NoClass)?;
                } else {
                    self.require_instances(terms, argument, class, 0)?;
                }
            } else if let Op::Variable(..) = terms.op(argument)
                && let Some(class) = self.class_of(argument.node())
            {
                if op.is_binder() && position + 1 < arguments.len() {
                    require(
                        op == Op::Exists && polarity == Polarity::Negative,
                        Reason::NotUniversal,
                    )?;
                } else if !self.classes[class].whole {
                    require(!argument.is_negated(), Reason::BadOccurrence)?;
                    self.check_comparison(terms, node, polarity, position, class)?;
                }
            }
        }
        Ok(())
    }

    /// The variable at this position of the node must keep the literal true when π is taken off it.
    fn check_comparison(
        &mut self,
        terms: &mut Terms,
        node: Term,
        polarity: Polarity,
        position: usize,
        class: usize,
    ) -> Result<()> {
        let op = terms.op(node);
        require(matches!(op, Op::Equal | Op::LessEqual), Reason::BadOccurrence)?;
        let other = terms.arguments(node)[1 - position];
        if terms.is_variable(other.node()) {
            require(self.class_of(other) == Some(class), Reason::NoClass)?;
            return require(polarity == Polarity::Negative, Reason::BadOccurrence);
        }
        let offsets: &[i64] = match (op, position) {
            _ if polarity == Polarity::Negative => &[0],
            _ if terms.sort(other) != INT => return Err(Reason::BadOccurrence),
            (Op::Equal, _) => &[-1, 1],
            (_, 0) => &[1],
            _ => &[-1],
        };
        offsets.iter().try_for_each(|&offset| self.require_instances(terms, other, class, offset))
    }

    /// Each instance of the term, plus the offset, must be in the set of the class.
    pub fn require_instances(
        &mut self,
        terms: &mut Terms,
        term: Term,
        class: usize,
        offset: i64,
    ) -> Result<()> {
        if !self.checked.insert((term, class, offset)) {
            return Ok(());
        }
        let mut needed = term;
        if offset != 0 {
            let offset = terms.number(Rational::Small(offset), INT)?;
            needed = terms.make(Op::Add, &[term, offset])?;
        }
        let (variables, set) = (terms.free(term)?, &self.classes[class].set);
        self.for_each_instance(terms, needed, &variables, |terms, instance| {
            require(
                set.contains(&instance) || set.contains(&terms.normal(instance)?),
                Reason::NotInSet,
            )
        })
    }

    /// Puts members for the variables in every way, the last variable changing fastest.
    fn for_each_instance(
        &self,
        terms: &mut Terms,
        term: Term,
        variables: &[Term],
        mut visit: impl FnMut(&mut Terms, Term) -> Result<()>,
    ) -> Result<()> {
        let sets = variables
            .iter()
            .map(|&x| Ok(&self.classes[self.class_of(x).ok_or(Reason::NoClass)?].members));
        let sets: Vec<_> = sets.collect::<Result<_>>()?;
        let count = sets.iter().fold(1, |count: usize, set| count.saturating_mul(set.len()));
        terms.fuel.spend(count.saturating_mul(16 + variables.len()))?;
        let mut values = variables.to_vec();
        for mut choice in 0..count {
            for (value, set) in values.iter_mut().zip(&sets).rev() {
                (*value, choice) = (set[choice % set.len()], choice / set.len());
            }
            let instance = terms.substitute(term, variables, &values)?;
            visit(terms, instance)?;
        }
        Ok(())
    }

    /// Replaces the eliminated variables by their instances, from the bottom up.
    fn expand(
        &self,
        terms: &mut Terms,
        term: Term,
        eliminated: &TermSet,
        done: &mut TermMap<Term>,
    ) -> Result<Term> {
        let node = term.node();
        if terms.arguments(node).is_empty() {
            return Ok(term);
        } else if let Some(known) = done.get(&node) {
            return Ok(known.negated_if(term.is_negated()));
        }
        let mut new =
            terms.map(node, |terms, argument| self.expand(terms, argument, eliminated, done))?;
        if terms.op(node) == Op::Exists {
            let (variables, body) = terms.quantifier(new)?;
            let (gone, kept): (Vec<_>, Vec<_>) =
                variables.into_iter().partition(|x| eliminated.contains(x));
            let mut disjuncts = Vec::new();
            self.for_each_instance(terms, body, &gone, |terms, instance| {
                terms.bind(Op::Exists, &kept, instance).map(|disjunct| disjuncts.push(disjunct))
            })?;
            new = terms.or(&disjuncts)?;
        }
        done.insert(node, new);
        Ok(new.negated_if(term.is_negated()))
    }
}

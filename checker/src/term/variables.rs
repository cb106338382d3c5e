//! Free variables and substitution.
//!
//! A set of free variables at every node would be quadratic for a binder with thousands of them.
//! So a node keeps only a 64-bit summary, which answers most questions. Exact lists are kept for
//! binders, and for the terms that somebody asked about.

use super::*;

/// Terms to put for variables, all at once. It remembers the nodes that it has been through.
pub struct Substitution {
    /// What becomes of the variables, and of the other nodes that have been met.
    done: TermMap<Term>,
    summary: u64,
}

impl Terms {
    fn summary(&self, terms: &[Term]) -> u64 {
        terms
            .iter()
            .fold(0, |bits, term| bits | self.nodes[term.index()].free)
    }

    pub fn is_closed(&self, term: Term) -> bool {
        self.summary(&[term]) == 0
    }

    /// False only if the variable is not free in the term.
    pub fn may_be_free(&self, variable: Term, term: Term) -> bool {
        self.summary(&[variable]) & self.summary(&[term]) != 0
    }

    pub fn is_free(&mut self, variable: Term, term: Term) -> Result<bool> {
        Ok(self.may_be_free(variable, term) && self.free(term)?.binary_search(&variable).is_ok())
    }

    /// Whether one of the variables is free in one of the terms.
    pub fn any_free(&mut self, variables: &[Term], terms: &[Term]) -> Result<bool> {
        if self.summary(variables) & self.summary(terms) == 0 {
            return Ok(false);
        }
        let free = self.collect_free(terms)?;
        Ok(variables
            .iter()
            .any(|variable| free.binary_search(variable).is_ok()))
    }

    /// The free variables of a term, sorted.
    pub fn free(&mut self, term: Term) -> Result<Rc<[Term]>> {
        if self.is_closed(term) {
            return Ok(Rc::default());
        } else if let Some(list) = self.free_variables.get(&term.node()) {
            return Ok(list.clone());
        }
        let list: Rc<[Term]> = self.collect_free(&[term])?.into();
        self.fuel.keep(32 + 4 * list.len())?;
        self.free_variables.insert(term.node(), list.clone());
        Ok(list)
    }

    fn collect_free(&mut self, roots: &[Term]) -> Result<Vec<Term>> {
        let mut found = self.reach(roots, |terms, term, pending| match terms.op(term) {
            _ if terms.is_closed(term) => {}
            Variable(..) => pending.push(term.node()),
            Exists | Lambda => pending.extend(&*terms.free_variables[&term.node()]),
            _ => pending.extend(terms.arguments(term)),
        })?;
        found.retain(|&term| self.is_variable(term));
        Ok(sorted_set(found))
    }

    /// The summary for a new node. For a binder this also checks its variables, and keeps its list.
    pub(super) fn summarise(&mut self, new: Term, op: Op, arguments: &[Term]) -> Result<u64> {
        match (op, arguments) {
            (Variable(_, index), _) => Ok(1 << (index % 64)),
            (Exists | Lambda, [variables @ .., body]) => {
                let bound = self.variable_set(variables)?;
                let mut free = self.collect_free(&[*body])?;
                free.retain(|variable| bound.binary_search(variable).is_err());
                if !free.is_empty() {
                    self.fuel.keep(32 + 4 * free.len())?;
                    self.free_variables.insert(new, free[..].into());
                }
                Ok(self.summary(&free))
            }
            _ => Ok(self.summary(arguments)),
        }
    }

    /// Terms that must be different variables, sorted.
    fn variable_set(&self, variables: &[Term]) -> Result<Vec<Term>> {
        self.fuel.spend(variables.len())?;
        require(variables.iter().all(|&v| self.is_variable(v)), NotAVariable)?;
        let set = sorted_set(variables.to_vec());
        require(set.len() == variables.len(), Repeated).map(|()| set)
    }

    pub fn substitution(&self, variables: &[Term], values: &[Term]) -> Result<Substitution> {
        self.variable_set(variables)?;
        require(
            self.sorts_of(variables).eq(self.sorts_of(values)),
            IllSorted,
        )?;

        Ok(Substitution {
            done: zip(variables, values).map(|(&x, &t)| (x, t)).collect(),
            summary: self.summary(variables),
        })
    }

    pub fn substitute(&mut self, term: Term, variables: &[Term], values: &[Term]) -> Result<Term> {
        self.apply(&mut self.substitution(variables, values)?, term)
    }

    pub fn apply(&mut self, substitution: &mut Substitution, term: Term) -> Result<Term> {
        let node = term.node();
        if self.summary(&[node]) & substitution.summary == 0 {
            return Ok(term);
        }
        if !substitution.done.contains_key(&node) && !self.is_variable(node) {
            let result = if self.op(node).is_binder() {
                self.apply_beneath_binder(substitution, node)?
            } else {
                self.map(node, |terms, argument| terms.apply(substitution, argument))?
            };
            substitution.done.insert(node, result);
        }
        Ok(image(&substitution.done, term))
    }

    fn apply_beneath_binder(&mut self, outer: &mut Substitution, binder: Term) -> Result<Term> {
        let free = self.free(binder)?;
        self.fuel.spend(free.len())?;
        let replaced = free
            .iter()
            .filter_map(|variable| outer.done.get_key_value(variable));
        let (variables, values): (Vec<Term>, Vec<Term>) = replaced.unzip();
        if variables == values {
            return Ok(binder);
        }
        let mut bound = self.arguments(binder).to_vec();
        bound.pop();
        require(!self.any_free(&bound, &values)?, Capture)?;
        // A binder hides what is put for its own variables.
        let is_hiding = bound.iter().any(|x| outer.done.contains_key(x));
        let inner = if is_hiding {
            &mut self.substitution(&variables, &values)?
        } else {
            outer
        };
        self.map(binder, |terms, argument| terms.apply(inner, argument))
    }
}

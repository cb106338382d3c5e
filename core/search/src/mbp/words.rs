//! Projects bit-vector variables by terms, since a word has too many values to try.
//!
//! Each rule proposes witnesses, and the model picks the first under which the literals stay true.
//! Those that owe nothing to the model come first: there are few of them, so projections repeat.

use super::Failure;
use super::cube::Cube;
use quell_logic::bits::{BitOp, solutions};
use quell_logic::term::{Int, Op, Signed, Term, Terms};

impl Cube<'_> {
    pub fn project_words(&mut self) -> Result<bool, Failure> {
        let mut words = self.variables.clone();
        words.retain(|&variable| self.proof.terms.width(variable).is_some());
        let rules = [
            Self::solve_equations,
            Self::split_slices,
            Self::solve_bitwise,
            Self::solve_others,
            Self::solve_in_model,
        ];
        for rule in rules {
            for &variable in &words {
                if rule(self, variable)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the variable is a word, and only operators of words stand above it.
    pub fn is_bare_word(&self, variable: Term) -> bool {
        let terms = &self.proof.terms;
        let above = terms.subterms_where(&self.literals, |part| terms.is_free_in(variable, part));
        let is_known =
            |part| part == variable || terms.bit_op(part).is_some() || terms.is_word_atom(part);
        terms.width(variable).is_some() && above.into_iter().all(is_known)
    }

    /// The literals about words that hold the variable: the equations, and the others.
    fn literals_of(&self, variable: Term) -> (Vec<Term>, Vec<Term>) {
        let terms = &self.proof.terms;
        let own = self
            .literals
            .iter()
            .filter(|&&l| terms.is_free_in(variable, l) && terms.is_word_atom(l));
        own.partition(|&&literal| !literal.is_negated() && terms.op(literal) == Op::Equal)
    }

    fn try_each(&mut self, variable: Term, witnesses: Vec<Term>) -> Result<bool, Failure> {
        for witness in witnesses {
            self.search.budget.check(self.proof)?;
            if self.try_put(variable, witness)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_any(
        &mut self,
        variable: Term,
        literals: Vec<Term>,
        is_guided: bool,
    ) -> Result<bool, Failure> {
        for literal in literals {
            let guide =
                &mut |terms: &mut Terms, term| is_guided.then(|| self.sample.value(terms, term))?;
            let witnesses = solutions(&mut self.proof.terms, literal, variable, guide);
            if self.try_each(variable, witnesses)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_equations(&mut self, variable: Term) -> Result<bool, Failure> {
        // To solve for one slice would fix the others.
        let is_sliced = self.cuts(variable).is_some();
        Ok(!is_sliced && self.solve_any(variable, self.literals_of(variable).0, false)?)
    }

    fn solve_others(&mut self, variable: Term) -> Result<bool, Failure> {
        let (mut others, is_bare) = (self.literals_of(variable).1, self.is_bare_word(variable));
        let terms = &mut self.proof.terms;
        // An index that must only differ from some terms is best named by another term.
        others.retain(|&literal| is_bare || terms.op(literal) != Op::Equal);
        let simplest = [0, -1, 1].map(|n| terms.word(&Int::from(n), terms.sort(variable)));
        let simplest = if is_bare { simplest.to_vec() } else { Vec::new() };
        // A term in a product asks for a multiplier, and these take it away.
        let above = terms.subterms_where(&self.literals, |part| terms.is_free_in(variable, part));
        let is_costly = above.into_iter().any(|part| terms.is_costly_word(part));
        let (first, last) = if is_costly { (simplest, Vec::new()) } else { (Vec::new(), simplest) };
        Ok(self.try_each(variable, first)?
            || self.solve_any(variable, others, false)?
            || self.try_each(variable, last)?)
    }

    fn solve_in_model(&mut self, variable: Term) -> Result<bool, Failure> {
        let (equations, others) = self.literals_of(variable);
        Ok(self.is_bare_word(variable)
            && self.solve_any(variable, [equations, others].concat(), true)?)
    }

    /// Where equations treat each place alike, the variable is 1 at just those at which 0 fails one.
    fn solve_bitwise(&mut self, variable: Term) -> Result<bool, Failure> {
        let (equations, terms) = (self.literals_of(variable).0, &mut self.proof.terms);
        let (sort, mut failures) = (terms.sort(variable), Vec::new());
        let zero = terms.word(&Int::ZERO, sort);
        for equation in equations {
            let sides = terms.arguments(equation);
            let above = terms.subterms_where(&sides, |part| terms.is_free_in(variable, part));
            let is_bitwise =
                |part| part == variable || terms.bit_op(part).is_some_and(BitOp::is_bitwise);
            if above.into_iter().all(is_bitwise) {
                let difference = terms.bit_term(BitOp::Xor, &sides);
                failures.extend(terms.substitute(difference, &[variable], &[zero]));
            }
        }
        let witness = failures.into_iter().reduce(|a, b| terms.bit_term(BitOp::Or, &[a, b]));
        self.try_each(variable, witness.into_iter().collect())
    }

    /// The places at which slices of the variable start and end, if it occurs in no other way.
    fn cuts(&self, variable: Term) -> Option<Vec<u32>> {
        let terms = &self.proof.terms;
        let mut cuts = vec![0, terms.width(variable)?];
        for node in terms.subterms_where(&self.literals, |part| terms.is_free_in(variable, part)) {
            match terms.bit_op(node) {
                _ if !terms.args(node).contains(&variable) => {}
                Some(BitOp::Extract(high, low)) => cuts.extend([low, high + 1]),
                _ => return None,
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        (cuts.len() > 2).then_some(cuts)
    }

    fn split_slices(&mut self, variable: Term) -> Result<bool, Failure> {
        let Some(cuts) = self.cuts(variable) else { return Ok(false) };
        let mut parts = Vec::new();
        for ends in cuts.windows(2).rev() {
            let slice = self.terms().slice(variable, ends[1] - 1, ends[0]);
            let value = self.value(slice)?;
            parts.push(self.fresh(variable, value));
        }
        let whole = self.terms().concatenation(&parts);
        self.put(&[(variable, whole)]).map(|()| true)
    }
}

//! The model that guides a projection.

use quell_engine::Valuation;
use quell_logic::model::{Evaluator, Reducer};
use quell_logic::term::{BOOL, FALSE, Op, Signed, TRUE, Term, Terms, deep};

pub struct Sample {
    pub evaluator: Evaluator,
    /// For a solver's model, which may need more than evaluation: lambdas and definitions.
    reducer: Option<Reducer>,
}

impl Sample {
    pub fn new(evaluator: Evaluator, reducer: Option<Reducer>) -> Sample {
        Sample { evaluator, reducer }
    }

    pub fn value(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        if let Ok(value) = self.evaluator.value(terms, term) {
            return Some(value);
        }
        let atom = term.positive();
        let value =
            deep(|| self.despite_parts(terms, atom)).or_else(|| self.reduced(terms, atom))?;
        self.evaluator.assume(atom, value);
        Some(value.negated_if(term.is_negated()))
    }

    /// None if the formula has no value.
    pub fn truth(&mut self, terms: &mut Terms, formula: Term) -> Option<bool> {
        Some(self.value(terms, formula)? == TRUE)
    }

    /// The value of a connective, which some of its arguments may settle without the others.
    fn despite_parts(&mut self, terms: &mut Terms, atom: Term) -> Option<Term> {
        match (terms.op(atom), &terms.arguments(atom)[..]) {
            (Op::And, conjuncts) => {
                let values: Vec<_> = conjuncts.iter().map(|&c| self.value(terms, c)).collect();
                let all = values.iter().all(Option::is_some).then_some(TRUE);
                if values.contains(&Some(FALSE)) { Some(FALSE) } else { all }
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let branch = if self.truth(terms, condition)? { then } else { otherwise };
                self.value(terms, branch)
            }
            (Op::Equal, &[a, b]) => {
                let same = self.value(terms, a)? == self.value(terms, b)?;
                Some(terms.boolean(same))
            }
            _ => None,
        }
    }

    fn reduced(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let reducer = self.reducer.as_mut()?;
        let variables = terms.free(term).to_vec();
        let values: Vec<Term> =
            variables.iter().map(|&v| self.evaluator.model().get(v)).collect::<Option<_>>()?;
        let closed = terms.substitute(term, &variables, &values).ok()?;
        reducer.value(terms, closed).ok()
    }

    /// The values of these leaves and atoms, as arithmetic takes them.
    pub fn valuation(&mut self, terms: &mut Terms, leaves: &[Term]) -> Option<Valuation> {
        let (mut numbers, mut truths) = (Vec::new(), Vec::new());
        for &leaf in leaves {
            let value = self.value(terms, leaf)?;
            match terms.sort(leaf) {
                BOOL => truths.push((leaf, value == TRUE)),
                _ => numbers.push((leaf, terms.as_number(value)?.clone())),
            }
        }
        Some(Valuation::new(numbers, truths))
    }
}

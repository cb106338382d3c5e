//! The rules that rewrite inside an atom: `ite`, read over write, and Boolean arguments.

use super::cube::{Cube, Depth};
use super::{Failure, OPAQUE};
use crate::implicant::Implicant;
use quell_logic::lemma::{Rewriting, axiom};
use quell_logic::proof::Axiom;
use quell_logic::term::{BOOL, FALSE, Op, Signed, TRUE, Term, deep};

impl Cube<'_> {
    /// Notes the terms that an equation makes ground. The rules then do not look into them.
    pub fn find_ground_terms(&mut self, formulas: &[Term]) {
        self.ground.clear();
        self.pure.clear();
        for &formula in formulas.iter().filter(|_| self.search.uses_qel) {
            let terms = &self.proof.terms;
            if let (Op::Equal, &[a, b], false) =
                (terms.op(formula), terms.args(formula), formula.is_negated())
            {
                for (term, other) in [(a, b), (b, a)] {
                    let is_access =
                        matches!(terms.op(term), Op::Apply(_) | Op::Select | Op::Field { .. });
                    if is_access
                        && terms.sort(term) != BOOL
                        && !self.is_inert(term)
                        && self.is_inert(other)
                    {
                        self.ground.entry(term).or_insert((other, formula));
                    }
                }
            }
        }
    }

    /// Keeps a formula without variables as it is, unless it is a plainly true atom.
    pub fn explain_ground(&mut self, formula: Term) -> Result<(), Failure> {
        if self.depth == Depth::Rules
            && self.proof.terms.op(formula) != Op::And
            && (self.explain_normal(formula)? || self.explain_datatypes(formula)?)
        {
            return Ok(());
        }
        self.literals.push(formula);
        Ok(())
    }

    /// Explains a literal by its normal form, with its words simplified, if that differs.
    fn explain_normal(&mut self, literal: Term) -> Result<bool, Failure> {
        let simple = self.search.words.simplify_all(self.proof, literal);
        let normal = self.proof.then_normalise(simple);
        if normal.changes() {
            self.premises.push(self.proof.implication(!normal));
            self.explain(normal.right)?;
        }
        Ok(normal.changes())
    }

    pub fn rewrite_atom(&mut self, literal: Term) -> Result<(), Failure> {
        if self.depth == Depth::Atoms && !self.proof.terms.has_quantifier(literal) {
            self.literals.push(literal);
            return Ok(());
        }
        let mut why = Rewriting::default();
        let pure =
            self.rewrite(literal.positive(), literal, &mut why)?.negated_if(literal.is_negated());
        if pure != literal {
            self.premises.push(why.conclude(self.proof, literal, pure));
            return self.explain(pure);
        }
        if self.proof.terms.has_quantifier(literal) {
            return Err(OPAQUE);
        }
        if !self.explain_normal(literal)?
            && !self.explain_datatypes(literal)?
            && !self.explain_arrays(literal)?
        {
            self.literals.push(literal);
        }
        Ok(())
    }

    fn rewrite(&mut self, term: Term, literal: Term, why: &mut Rewriting) -> Result<Term, Failure> {
        let terms = &self.proof.terms;
        let is_leaf = terms.args(term).is_empty() || terms.op(term).is_binder();
        if is_leaf || self.is_inert(term) || self.pure.contains(&term) {
            return Ok(term);
        }
        if let Some(&result) = why.results.get(&term) {
            return Ok(result);
        }
        let result = deep(|| {
            let next = match self.apply_rule(term, literal, why)? {
                Some(next) => next,
                None => self.rewrite_arguments(term, literal, why)?,
            };
            // A formula is explained afresh, since it may be a connective.
            let is_done = next == term || self.proof.terms.sort(term) == BOOL;
            if is_done { Ok(next) } else { self.rewrite(next, literal, why) }
        })?;
        if result == term && self.ground.is_empty() {
            self.pure.insert(term);
        }
        why.results.insert(term, result);
        Ok(result)
    }

    fn rewrite_arguments(
        &mut self,
        term: Term,
        literal: Term,
        why: &mut Rewriting,
    ) -> Result<Term, Failure> {
        let mut arguments = self.proof.terms.arguments(term);
        for argument in &mut arguments {
            if self.proof.terms.sort(*argument) != BOOL {
                *argument = self.rewrite(*argument, literal, why)?;
            } else if !self.is_inert(*argument) && argument.positive() != TRUE {
                let fact = self.as_true(*argument)?;
                self.explain(fact)?;
                why.assume(fact, fact, TRUE);
                *argument = if fact == *argument { TRUE } else { FALSE };
            }
        }
        Ok(why.rebuild(self.proof, term, &arguments, &mut self.premises))
    }

    /// What a rule makes of a term before its arguments are looked at, which spares those it drops.
    fn apply_rule(
        &mut self,
        term: Term,
        literal: Term,
        why: &mut Rewriting,
    ) -> Result<Option<Term>, Failure> {
        if let Some(&(ground, equation)) = self.ground.get(&term)
            && self.proof.terms.normal(equation) != self.proof.terms.normal(literal)
        {
            self.explain(equation)?;
            why.assume(equation, term, ground);
            return Ok(Some(ground));
        }
        let terms = &mut self.proof.terms;
        let (condition, axioms) = match (terms.op(term), &terms.arguments(term)[..]) {
            (Op::Ite, &[condition, ..]) => (condition, [Axiom::Else, Axiom::Then]),
            (Op::Select, &[array, index]) => match (terms.op(array), &terms.arguments(array)[..]) {
                (Op::Store, &[_, written, _]) => {
                    (terms.equal(written, index), [Axiom::ReadOther, Axiom::ReadSame])
                }
                (Op::ConstantArray, _) => (TRUE, [Axiom::ReadConstant; 2]),
                (Op::Lambda, &[x, body]) if terms.substitute(body, &[x], &[index]).is_ok() => {
                    (TRUE, [Axiom::ReadLambda; 2])
                }
                (Op::Map(_) | Op::AsArray(_), _) => (TRUE, [Axiom::Read; 2]),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let holds = self.holds(condition)?;
        self.explain(condition.negated_if(!holds))?;
        let (theorem, equation) = axiom(self.proof, axioms[usize::from(holds)], term);
        self.premises.push(theorem);
        let [_, result] = self.proof.terms.operands(equation);
        why.assume(equation, term, result);
        Ok(Some(result))
    }
}

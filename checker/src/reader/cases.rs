//! `match`, as a chain of `Ite`.

use super::*;

impl<'a> Reader<'a, '_> {
    pub fn match_term(&mut self) -> Parsed<Term> {
        self.strict(false, NotationNotStrict);
        let subject = self.term()?;
        let cases = self.list(|reader| reader.parenthesised(|r| r.case(subject)))?;
        let (tests, mut results): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
        let constructors = self.terms.sorts.constructors(self.terms.sort(subject));
        let catch_all = tests.iter().position(|&test| test == TRUE);
        let names_all = TermSet::from_iter(tests.clone()).len() == constructors.len();
        if constructors.is_empty() || catch_all.is_none() && !names_all {
            return Err(Fault::new("the cases do not cover a datatype"));
        }
        self.terms.promote(&mut results)?;
        let last = catch_all.unwrap_or(tests.len() - 1);
        let branch = |rest, i| self.terms.make(Ite, &[tests[i], results[i], rest]);
        Ok((0..last).rev().try_fold(results[last], branch)?)
    }

    /// A name in a pattern, or none for the wildcard.
    fn pattern_name(&mut self) -> Parsed<Option<&'a str>> {
        if self.lexer.take_word("_") {
            return Ok(None);
        }
        let name = self.lexer.symbol()?;
        // z3 takes it for the wildcard even in bars.
        require_one_reading(name != "_", name)?;
        Ok(Some(name))
    }

    /// The test of a case, which is `TRUE` for a variable, and its result.
    fn case(&mut self, subject: Term) -> Parsed<(Term, Term)> {
        let has_fields = self.lexer.take(b'(');
        let (head, mut names) = (self.pattern_name()?, vec![]);
        if has_fields {
            names = self.items(Self::pattern_name)?;
            self.lexer.close()?;
        }
        let mut constructors = (0..).zip(self.terms.sorts.constructors(self.terms.sort(subject)));
        let (mut test, mut bindings) = (TRUE, vec![]);
        match constructors.find(|(_, constructor)| Some(&*constructor.name) == head) {
            Some((index, constructor)) if constructor.fields.len() == names.len() => {
                test = self.terms.make(Is(index), &[subject])?;
                for (position, name) in (0..).zip(names) {
                    let field = self.terms.make(Field(index, position), &[subject]);
                    bindings.extend(name.zip(Some(field?)));
                }
            }
            None if !has_fields => bindings.extend(head.zip(Some(subject))),
            _ => return Err(Fault::new("this pattern fits no constructor")),
        }
        Ok((test, self.term_with(&bindings)?))
    }
}

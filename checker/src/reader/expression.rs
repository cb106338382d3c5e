//! Terms: literals, binders, `let`, `match` and annotations.

use super::lexer::{At, Fault, Parsed, Token};
use super::{Reader, builtin, theory};
use crate::error::Result;
use crate::rational::Rational;
use crate::term::sort::{INT, REAL};
use crate::term::{Op, Term};

/// The constructor that a case of a `match` tests for, if any, and its result.
type Case = (Option<u32>, Term);

impl<'a> Reader<'a, '_> {
    pub(super) fn term(&mut self) -> Parsed<Term> {
        match self.lexer.token()? {
            Token::Open => self.nested(Self::compound),
            Token::Literal(text) if text.starts_with(['#', '"']) => {
                theory::literal(self.terms, text).at(self.lexer.start)
            }
            Token::Literal(text) => self.number(text).at(self.lexer.start),
            Token::Word(word)
                if matches!(word.as_bytes(), [b'-', b'0'..=b'9', ..])
                    && self
                        .scope
                        .get(word)
                        .is_none_or(|e| e.local.is_none() && e.symbols.is_empty()) =>
            {
                self.number(word).at(self.lexer.start)
            }
            token @ (Token::Word(_) | Token::Quoted(_) | Token::End) => {
                let name = self.lexer.as_symbol(token)?;
                self.apply(&name.into(), self.operands.len(), self.lexer.start)
            }
            _ => self.lexer.fail("expected a term"),
        }
    }

    fn number(&mut self, text: &str) -> Result<Term> {
        let (value, sort) = match text.split_once('.') {
            None => (Rational::integer(text)?, if self.numerals_are_real { REAL } else { INT }),
            Some((whole, decimals)) => {
                let zeros = "0".repeat(decimals.len());
                let digits = Rational::integer(&format!("{whole}{decimals}"))?;
                (&digits / &Rational::integer(&format!("1{zeros}"))?, REAL)
            }
        };
        self.terms.number(value, sort)
    }

    /// A term from after its `(`.
    fn compound(&mut self) -> Parsed<Term> {
        let start = self.lexer.start;
        let term = match self.lexer.token()? {
            Token::Word("let") => self.let_term()?,
            Token::Word(binder @ ("forall" | "exists" | "lambda")) => self.binder(binder, start)?,
            Token::Word("match") => self.match_term(start)?,
            Token::Word("!") => self.annotated()?,
            head => return self.application(head, start),
        };
        self.lexer.close().map(|()| term)
    }

    #[inline(never)]
    fn let_term(&mut self) -> Parsed<Term> {
        let bindings = self.list(|reader| reader.pair(Self::term))?;
        self.term_with(&bindings)
    }

    /// A term in the scope of some local names.
    pub(super) fn term_with(&mut self, bindings: &[(&'a str, Term)]) -> Parsed<Term> {
        self.scope.bind(bindings);
        let term = self.term()?;
        self.scope.unbind(bindings.len());
        Ok(term)
    }

    /// A list of names with sorts. Each is a new variable.
    pub(super) fn variables(&mut self) -> Parsed<Vec<(&'a str, Term)>> {
        self.list(|reader| {
            let (name, sort) = reader.pair(|r| r.sort(&[]))?;
            let variable = reader.terms.make(Op::Variable(sort, reader.variable_count), &[]);
            reader.variable_count += 1;
            Ok((name, variable.at(reader.lexer.start)?))
        })
    }

    #[inline(never)]
    fn binder(&mut self, binder: &str, start: usize) -> Parsed<Term> {
        let bindings = self.variables()?;
        let body = self.term_with(&bindings)?;
        let variables: Vec<_> = bindings.iter().map(|binding| binding.1).collect();
        let term = match binder {
            "lambda" => self.terms.bind(Op::Lambda, &variables, body),
            "exists" => self.terms.bind(Op::Exists, &variables, body),
            _ => self
                .terms
                .negate(body)
                .and_then(|b| Ok(!self.terms.bind(Op::Exists, &variables, b)?)),
        };
        term.at(start)
    }

    #[inline(never)]
    fn annotated(&mut self) -> Parsed<Term> {
        let term = self.term()?;
        while self.lexer.peek() != Some(b')') {
            match self.lexer.token()? {
                Token::Keyword(":named") => {
                    let name = self.lexer.symbol()?;
                    if self.terms.is_closed(term) {
                        self.define_macro(name, [].into(), term)?;
                    }
                }
                Token::Keyword(":pattern") => self.pattern()?,
                Token::Keyword(":no-pattern") => drop(self.term()?),
                Token::Keyword(_) if matches!(self.lexer.peek(), Some(b':' | b')')) => {}
                Token::Keyword(_) if self.lexer.take(b'(') => self.lexer.skip_list()?,
                Token::Keyword(_) => drop(self.lexer.token()?),
                _ => return self.lexer.fail("expected an attribute"),
            }
        }
        Ok(term)
    }

    /// A list of terms, or for z3 one application in place of the list.
    fn pattern(&mut self) -> Parsed<()> {
        let list = self.lexer.clone();
        self.lexer.open()?;
        if !matches!(self.lexer.peek(), Some(b'(' | b')')) && self.term().is_err() {
            self.lexer = list;
            return self.term().map(drop);
        }
        self.rest_of_list(Self::term).map(drop)
    }

    #[inline(never)]
    fn match_term(&mut self, start: usize) -> Parsed<Term> {
        let subject = self.term()?;
        let (tests, mut results): (Vec<_>, Vec<_>) =
            self.list(|r| r.case(subject))?.into_iter().unzip();
        let count = self.terms.sorts.constructors(self.terms.sort(subject)).len() as u32;
        let last = match tests.iter().position(Option::is_none) {
            Some(variable) if count > 0 => variable,
            None if count > 0 && (0..count).all(|c| tests.contains(&Some(c))) => tests.len() - 1,
            _ => return Err(Fault::at(start, "the cases do not cover a datatype")),
        };
        builtin::promote(self.terms, &mut results).at(start)?;
        let mut term = results[last];
        for (constructor, &result) in
            tests[..last].iter().flatten().rev().zip(results[..last].iter().rev())
        {
            let test = self.terms.make(Op::Is(*constructor), &[subject]).at(start)?;
            term = self.terms.make(Op::Ite, &[test, result, term]).at(start)?;
        }
        Ok(term)
    }

    fn case(&mut self, subject: Term) -> Parsed<Case> {
        self.lexer.open()?;
        let pattern = |reader: &mut Self| match reader.lexer.take_word("_") {
            true => Ok(None),
            false => reader.lexer.symbol().map(Some),
        };
        let (has_fields, head) = (self.lexer.take(b'('), pattern(self)?);
        let names = if has_fields { self.rest_of_list(pattern)? } else { Vec::new() };
        let constructors = self.terms.sorts.constructors(self.terms.sort(subject));
        let found =
            (0..).zip(constructors).find(|(_, constructor)| Some(&*constructor.name) == head);
        let (test, mut bindings) = (found.map(|(index, _)| index), Vec::new());
        match found {
            Some((index, constructor)) if constructor.fields.len() == names.len() => {
                for (position, name) in (0..).zip(names) {
                    let field = self.terms.make(Op::Field(index, position), &[subject]);
                    bindings.extend(name.zip(Some(field.at(self.lexer.start)?)));
                }
            }
            None if !has_fields => bindings.extend(head.zip(Some(subject))),
            _ => return self.lexer.fail("this pattern fits no constructor"),
        }
        let result = self.term_with(&bindings)?;
        self.lexer.close().map(|()| (test, result))
    }
}

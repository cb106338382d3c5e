//! Terms: literals, applications, binders, `let` and annotations.

use super::*;

impl<'a> Reader<'a, '_> {
    pub fn term(&mut self) -> Parsed<Term> {
        let (token, start) = (self.lexer.token()?, self.lexer.start);
        self.term_from(token).map_err(|fault| fault.at(start))
    }

    fn term_from(&mut self, token: Token<'a>) -> Parsed<Term> {
        match token {
            Open => self.nested(Self::compound),
            Literal(text) if text.starts_with(['#', '"']) => {
                let literal = theory::literal(self.terms, text)?;
                self.note_extension(literal);
                Ok(literal)
            }
            Literal(text) => self.number(text),
            Word(word) if let [b'-', b'0'..=b'9', ..] = word.as_bytes() => {
                // z3 or cvc5 reads a number here, and Yices the symbol.
                let is_symbol = self.scope.is_local(word) || !self.scope.symbols(word).is_empty();
                require(!is_symbol, Ambiguous)?;
                self.number(word)
            }
            Close | Keyword(_) => self.lexer.fail("expected a term"),
            _ => self.apply(Identifier::plain(self.lexer.as_symbol(token)?), &mut []),
        }
    }

    fn number(&mut self, text: &str) -> Parsed<Term> {
        self.strict(is_standard_number(text), NotationNotStrict);
        let Some((whole, decimals)) = text.split_once('.') else {
            let sort = if self.scope.numerals_are_real {
                REAL
            } else {
                INT
            };
            return Ok(self.terms.number(Rational::integer(text)?, sort)?);
        };
        let fraction = format!("{whole}{decimals}/1{}", "0".repeat(decimals.len()));
        Ok(self.terms.number(Rational::fraction(&fraction)?, REAL)?)
    }

    /// A term from after its `(`.
    fn compound(&mut self) -> Parsed<Term> {
        let is_body = self.lexer.start == self.body;
        let term = match self.lexer.token()? {
            Word("let") => {
                let bindings = self.list(|reader| reader.pair(Self::term))?;
                self.strict(!bindings.is_empty(), NotationNotStrict);
                self.term_with(&bindings)?
            }
            Word(binder @ ("forall" | "exists" | "lambda")) => self.binder(binder)?,
            Word("match") => self.match_term()?,
            Word("!") => self.annotated(is_body)?,
            keyword @ Word("_" | "as") => {
                let identifier = self.qualified(keyword)?;
                return self.apply(identifier, &mut []);
            }
            head => {
                let identifier = self.identifier(head)?;
                let mut operands = self.items(Self::term)?;
                self.strict(!operands.is_empty(), NotationNotStrict);
                self.apply(identifier, &mut operands)?
            }
        };
        self.lexer.close().and(Ok(term))
    }

    /// A term in the scope of some local names. Of two that are the same, the later wins.
    pub fn term_with(&mut self, bindings: &[(&'a str, Term)]) -> Parsed<Term> {
        self.note_locals(bindings);
        let mut hidden = vec![];
        for &(name, term) in bindings {
            // Yices keeps these constants.
            require_one_reading(!matches!(name, "true" | "false"), name)?;
            hidden.push((name, self.scope.entry(name).local.replace(term)));
        }
        let term = self.term();
        for (name, outer) in hidden.into_iter().rev() {
            self.scope.entry(name).local = outer;
        }
        term
    }

    /// The next variable in the numbering.
    pub fn variable(&mut self, sort: Sort) -> Result<Term> {
        let op = Variable(sort, self.state.variable_count);
        self.state.variable_count += 1;
        self.terms.make(op, &[])
    }

    /// A list of names with sorts. Each is a new variable.
    pub fn variables(&mut self) -> Parsed<Vec<(&'a str, Term)>> {
        self.list(|reader| {
            let (name, sort) = reader.pair(|r| r.sort(&[]))?;
            Ok((name, reader.variable(sort)?))
        })
    }

    fn binder(&mut self, binder: &str) -> Parsed<Term> {
        self.expected.has_binder = true;
        let bindings = self.variables()?;
        self.strict(!bindings.is_empty(), NotationNotStrict);
        self.body = self.lexer.position();
        let body = self.term_with(&bindings)?;
        let variables: Vec<_> = bindings.iter().map(|binding| binding.1).collect();
        match binder {
            "lambda" => self.lambda(&variables, body),
            "exists" => Ok(self.terms.bind(Exists, &variables, body)?),
            _ => Ok(self.terms.forall(&variables, body)?),
        }
    }

    pub fn lambda(&mut self, variables: &[Term], body: Term) -> Parsed<Term> {
        let lambda = self.terms.bind(Lambda, variables, body)?;
        self.note_extension(lambda);
        Ok(lambda)
    }

    /// A term with attributes, from after its `!`.
    fn annotated(&mut self, is_body: bool) -> Parsed<Term> {
        let term = self.term()?;
        let has_attribute = !self.lexer.is_at_close();
        self.strict(has_attribute, AttributeNotStrict);
        while !self.lexer.is_at_close() {
            let keyword = self.lexer.token()?;
            self.strict(is_body || keyword == Keyword(":named"), AttributeNotStrict);
            match keyword {
                Keyword(":named") => self.label(term)?,
                Keyword(":pattern") => self.pattern()?,
                Keyword(":no-pattern") => drop(self.term()?),
                Keyword(keyword) => self.other_attribute(keyword)?,
                _ => return self.lexer.fail("expected an attribute"),
            }
        }
        Ok(term)
    }

    /// The name after `:named`. It is defined only if the term is closed.
    fn label(&mut self, term: Term) -> Parsed {
        let (name, is_outermost) = (self.lexer.symbol()?, self.depth == 1);
        self.strict(is_outermost, AttributeNotStrict);
        self.admit(name);
        if self.terms.is_closed(term) {
            self.define_macro(name, vec![], term)?;
        }
        Ok(())
    }

    /// A list of terms, or for z3 one application in place of the list.
    fn pattern(&mut self) -> Parsed {
        let list = self.lexer;
        self.lexer.open()?;
        let starts_with_atom = !matches!(self.lexer.peek(), Some(b'(' | b')'));
        if starts_with_atom && self.term().is_err() {
            self.lexer = list;
            self.strict(false, AttributeNotStrict);
            return self.term().map(drop);
        }
        self.items(Self::term)?;
        self.lexer.close()
    }

    /// Passes over the value, if there is one.
    fn other_attribute(&mut self, keyword: &str) -> Parsed {
        // These change what z3 or cvc5 answers.
        let has_meaning = is_among(keyword, ":lblpos :lblneg :fun-def");
        let is_admitted = !has_meaning && self.admit(keyword);
        self.strict(is_admitted, AttributeNotStrict);
        let has_value = !matches!(self.lexer.peek(), Some(b':' | b')'));
        if has_value && self.lexer.token()? == Open {
            self.strict(false, AttributeNotStrict);
            self.lexer.skip_list()?;
        }
        Ok(())
    }
}

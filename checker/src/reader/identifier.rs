//! Names with what `_` and `as` add to them, and their application to operands.

use super::*;

#[derive(Default)]
pub struct Identifier<'a> {
    pub name: &'a str,
    pub indices: Vec<&'a str>,
    pub sort: Option<Sort>,
}

impl<'a> Identifier<'a> {
    pub fn plain(name: &'a str) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }
}

impl<'a> Reader<'a, '_> {
    pub fn identifier(&mut self, first: Token<'a>) -> Parsed<Identifier<'a>> {
        if first != Open {
            return self.lexer.as_symbol(first).map(Identifier::plain);
        }
        let keyword = self.lexer.token()?;
        self.nested(|reader| reader.qualified(keyword))
    }

    /// An identifier in parentheses, from after its `_` or `as`.
    pub fn qualified(&mut self, keyword: Token<'a>) -> Parsed<Identifier<'a>> {
        let mut identifier;
        if keyword == Word("as") {
            let first = self.lexer.token()?;
            identifier = self.identifier(first)?;
            self.strict(identifier.sort.is_none(), NotationNotStrict);
            identifier.sort = Some(self.sort(&[])?);
        } else if keyword == Word("_") {
            identifier = Identifier::plain(self.lexer.symbol()?);
            identifier.indices = self.items(Self::index)?;
            self.strict(!identifier.indices.is_empty(), NotationNotStrict);
        } else {
            return self.lexer.fail("expected `_` or `as`");
        }
        self.lexer.close().and(Ok(identifier))
    }

    /// A literal, a name, or z3's `(name (sorts) sort)`, where the operands tell the same.
    fn index(&mut self) -> Parsed<&'a str> {
        let has_signature = self.lexer.take(b'(');
        let name = match self.lexer.token()? {
            Literal(text) if !has_signature => return Ok(text),
            token => self.lexer.as_symbol(token)?,
        };
        // cvc5 looks an index up among the local names.
        require_one_reading(!self.scope.is_local(name), name)?;
        // A number in bars is a name to solvers.
        let is_number = name.parse::<u64>().is_ok() && self.scope.symbols(name).is_empty();
        self.strict(!is_number, NotationNotStrict);
        if has_signature {
            self.strict(false, NotationNotStrict);
            self.lexer.skip_list()?;
        }
        Ok(name)
    }

    pub fn apply(&mut self, identifier: Identifier, operands: &mut [Term]) -> Parsed<Term> {
        let Identifier {
            name,
            ref indices,
            sort,
        } = identifier;
        if let ("map", &[function]) = (name, &indices[..])
            && self.scope.function(function).is_none()
        {
            return self.map_as_lambda(function, operands);
        }
        let mut application = Application {
            terms: self.terms,
            name,
            indices,
            sort,
            operands,
            found: Found::BuiltIn,
            is_coerced: false,
        };
        let outcome = application.resolve(self.scope);
        let Application {
            found, is_coerced, ..
        } = application;
        let has_its_sort = |term| sort.is_none_or(|s| s == self.terms.sort(term));
        let term = match outcome {
            Ok(Some(term)) if has_its_sort(term) => term,
            Ok(None)
                if self.scope.symbols(name).is_empty() && theory::signature(name).is_none() =>
            {
                return Err(Fault::new(format!("unknown symbol `{name}`")));
            }
            _ => {
                let reason = outcome.err().unwrap_or(IllSorted);
                return Err(Fault::new(format!("`{name}`: {reason}")));
            }
        };

        if name == "^" {
            self.note_power(term);
        }
        self.strict(!is_coerced, ImplicitCoercion);
        self.note_application(&identifier, operands.len(), found, term);
        self.uses_macro |= found == Found::Macro;
        Ok(term)
    }

    /// `((_ map f) a b …)` as λxs. f(a[xs], b[xs], …), where f is no declared function.
    fn map_as_lambda(&mut self, function: &str, arrays: &[Term]) -> Parsed<Term> {
        let sort = self.terms.sort(*arrays.first().ok_or(IllSorted)?);
        let indices = self.terms.sorts.array_parts(sort)?.0.to_vec();
        let variables = try_map(&indices, |index| self.variable(index))?;
        let mut elements = vec![];
        for &array in arrays {
            let mut operands = [&[array], &*variables].concat();
            elements.push(self.apply(Identifier::plain("select"), &mut operands)?);
        }
        let body = self.apply(Identifier::plain(function), &mut elements)?;
        self.strict(false, OperatorNotStrict);
        self.lambda(&variables, body)
    }
}

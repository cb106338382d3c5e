//! Applications: which of a name's meanings is meant, and what it builds.

use super::lexer::{Fault, Parsed, Token};
use super::scope::{Meaning, Symbol};
use super::{Reader, builtin, theory};
use crate::error::{Reason, Result};
use crate::term::sort::{INT, REAL, Sort};
use crate::term::{Op, Term, Terms};

/// A name, with what `_` and `as` add to it.
pub struct Identifier<'a> {
    pub name: &'a str,
    pub indices: Vec<&'a str>,
    pub sort: Option<Sort>,
}

impl<'a> From<&'a str> for Identifier<'a> {
    fn from(name: &'a str) -> Self {
        Self { name, indices: Vec::new(), sort: None }
    }
}

impl<'a> Reader<'a, '_> {
    /// An application, from after its first token.
    pub(super) fn application(&mut self, head: Token<'a>, start: usize) -> Parsed<Term> {
        let base = self.operands.len();
        if let Token::Word("_" | "as") = head {
            let identifier = self.rest_of_identifier(head)?;
            return self.apply(&identifier, base, start);
        }
        let identifier = self.identifier(head)?;
        while !self.lexer.take(b')') {
            let operand = self.term()?;
            self.operands.push(operand);
        }
        self.apply(&identifier, base, start)
    }

    fn identifier(&mut self, first: Token<'a>) -> Parsed<Identifier<'a>> {
        if first != Token::Open {
            return Ok(self.lexer.as_symbol(first)?.into());
        }
        let keyword = self.lexer.token()?;
        self.nested(|reader| reader.rest_of_identifier(keyword))
    }

    #[inline(never)]
    fn rest_of_identifier(&mut self, keyword: Token<'a>) -> Parsed<Identifier<'a>> {
        if keyword == Token::Word("as") {
            let first = self.lexer.token()?;
            let (identifier, sort) = (self.identifier(first)?, Some(self.sort(&[])?));
            return self.lexer.close().map(|()| Identifier { sort, ..identifier });
        } else if keyword != Token::Word("_") {
            return self.lexer.fail("expected `_` or `as`");
        }
        let (name, mut indices) = (self.lexer.symbol()?, Vec::new());
        while indices.is_empty() || !self.lexer.take(b')') {
            indices.push(match self.lexer.token()? {
                Token::Literal(text) => text,
                token => self.lexer.as_symbol(token)?,
            });
        }
        Ok(Identifier { name, indices, sort: None })
    }

    /// Applies an identifier to the operands from `base` on, and takes those away.
    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        identifier: &Identifier,
        base: usize,
        start: usize,
    ) -> Parsed<Term> {
        let name = identifier.name;
        let term = match self.resolve(identifier, base) {
            Ok(Some(term)) if identifier.sort.is_none_or(|sort| sort == self.terms.sort(term)) => {
                term
            }
            Ok(None) if self.scope.symbols(name).is_empty() && !builtin::is_core_name(name) => {
                return Err(Fault::at(start, format!("unknown symbol `{name}`")));
            }
            Ok(_) => return Err(Fault::at(start, format!("`{name}`: {}", Reason::IllSorted))),
            Err(reason) => return Err(Fault::at(start, format!("`{name}`: {reason}"))),
        };
        self.operands.truncate(base);
        Ok(term)
    }

    fn resolve(&mut self, identifier: &Identifier, base: usize) -> Result<Option<Term>> {
        let (terms, arguments) = (&mut *self.terms, &mut self.operands[base..]);
        let tested = match (identifier.name, &identifier.indices[..]) {
            (name, []) => {
                if let Some(entry) = self.scope.get(name) {
                    if let Some(local) = entry.local {
                        return if arguments.is_empty() {
                            Ok(Some(local))
                        } else {
                            Err(Reason::IllSorted)
                        };
                    } else if let Some(symbol) =
                        choose(terms, &entry.symbols, arguments, identifier.sort)?
                    {
                        return build(terms, symbol, arguments, identifier.sort).map(Some);
                    }
                }
                name.strip_prefix("is-")
            }
            ("is", &[constructor]) => Some(constructor),
            (name @ ("as-array" | "map"), &[function]) => {
                let [Symbol { meaning: Meaning::Operator(Op::Apply(f)), .. }] =
                    self.scope.symbols(function)
                else {
                    return Err(Reason::WrongShape);
                };
                let op = if name == "map" { Op::Map(*f) } else { Op::AsArray(*f) };
                return terms.make(op, arguments).map(Some);
            }
            _ => None,
        };
        if let (Some(name), &mut [subject]) = (tested, &mut *arguments) {
            let constructors = terms.sorts.constructors(terms.sort(subject));
            let index = constructors.iter().position(|constructor| constructor.name == name);
            return index.map(|index| terms.make(Op::Is(index as u32), arguments)).transpose();
        }
        match builtin::apply(terms, identifier, arguments)? {
            None => theory::apply(terms, identifier, arguments),
            term => Ok(term),
        }
    }
}

/// The only symbol that takes these arguments as they are, or else after coercion.
fn choose<'s>(
    terms: &Terms,
    symbols: &'s [Symbol],
    arguments: &[Term],
    result: Option<Sort>,
) -> Result<Option<&'s Symbol>> {
    terms.fuel.spend(symbols.len())?;
    for coercing in [false, true] {
        let mut fitting =
            symbols.iter().filter(|s| fit(terms, s, arguments, result, coercing).is_some());
        if let Some(symbol) = fitting.next() {
            return if fitting.next().is_none() {
                Ok(Some(symbol))
            } else {
                Err(Reason::Ambiguous)
            };
        }
    }
    Ok(None)
}

/// The values of a symbol's sort parameters, as far as the application tells, if it fits.
fn fit(
    terms: &Terms,
    symbol: &Symbol,
    arguments: &[Term],
    result: Option<Sort>,
    coercing: bool,
) -> Option<Vec<Option<Sort>>> {
    let mut values = vec![None; symbol.generics];
    let mut unify = |template, sort| terms.sorts.unify(template, sort, &mut values);
    let pairs = || symbol.parameters.iter().zip(arguments.iter().map(|&a| terms.sort(a)));
    // An Int says less about a sort parameter than the other arguments do, so it comes last.
    let fits = symbol.parameters.len() == arguments.len()
        && result.is_none_or(|result| unify(symbol.result, result))
        && pairs().all(|(&parameter, sort)| sort == INT || unify(parameter, sort))
        && pairs().all(|(&p, sort)| sort != INT || unify(p, INT) || coercing && unify(p, REAL));
    fits.then_some(values)
}

fn build(
    terms: &mut Terms,
    symbol: &Symbol,
    arguments: &mut [Term],
    result: Option<Sort>,
) -> Result<Term> {
    if let Meaning::Constructor(constructor) = symbol.meaning {
        let values = fit(terms, symbol, arguments, result, true).into_iter().flatten();
        let values = values.collect::<Option<_>>().ok_or(Reason::Ambiguous)?;
        let datatype = terms.sorts.instantiate(symbol.result, &values)?;
        for (field, argument) in arguments.iter_mut().enumerate() {
            let sort = terms.sorts.field(datatype, constructor, field)?;
            *argument = builtin::coerce(terms, *argument, sort)?;
        }
        return terms.make(Op::Construct(datatype, constructor), arguments);
    }
    builtin::coerce_all(terms, arguments, &*symbol.parameters)?;
    match &symbol.meaning {
        Meaning::Macro { variables, body } => terms.substitute(*body, variables, arguments),
        Meaning::Operator(op) => terms.make(*op, arguments),
        Meaning::Constructor(_) => unreachable!("constructors are built above"),
    }
}

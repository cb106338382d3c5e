//! Sorts, declarations and definitions.

use super::lexer::{At, Fault, Parsed, Token};
use super::scope::{Meaning, Symbol};
use super::{Command, Reader, builtin};
use crate::term::sort::{BOOL, Constructor, Declaration, Head, Sort, Sorts};
use crate::term::{Function, Op, Term};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// The name, the parameters and the result of a function that is being defined.
type Heading<'a> = (&'a str, Vec<(&'a str, Term)>, Sort);

/// A datatype whose constructors are still to be read.
struct Datatype {
    index: u32,
    /// Itself, applied to its parameters.
    template: Sort,
}

impl<'a> Reader<'a, '_> {
    /// Reads a command from after its name up to its `)`.
    pub(super) fn declaration(&mut self, command: &str) -> Parsed<()> {
        match command {
            "declare-const" | "declare-fun" => {
                let name = self.lexer.symbol()?;
                let parameters =
                    if command == "declare-fun" { self.list(|r| r.sort(&[]))? } else { vec![] };
                let result = self.sort(&[])?;
                self.declare_function(name, parameters.into(), result).map(drop)
            }
            "define-const" | "define-fun" => {
                let heading = self.heading(command == "define-fun")?;
                let (variables, body) = self.body(&heading)?;
                self.define_macro(heading.0, variables.into(), body)
            }
            "define-fun-rec" => {
                let heading = self.heading(true)?;
                self.recursive_definitions(&[heading])
            }
            "define-funs-rec" => {
                let headings = self.list(|reader| {
                    let heading = reader.lexer.open().and_then(|()| reader.heading(true))?;
                    reader.lexer.close().map(|()| heading)
                })?;
                self.lexer.open()?;
                self.recursive_definitions(&headings)?;
                self.lexer.close()
            }
            "declare-sort" => {
                let (name, arity) = (self.lexer.symbol()?, self.count(0)?);
                let Datatype { index, .. } = self.declare_sort(name, arity as usize)?;
                self.define_constructors(index, Vec::new())
            }
            "define-sort" => {
                let (name, parameters) = (self.lexer.symbol()?, self.list(|r| r.lexer.symbol())?);
                let template = self.sort(&parameters)?;
                self.name_sort(name, parameters.len(), template)
            }
            "declare-datatype" => {
                let (name, mut ahead) = (self.lexer.symbol()?, self.lexer.clone());
                let parameters = self.datatype_parameters()?;
                std::mem::swap(&mut self.lexer, &mut ahead);
                let datatype =
                    self.declare_sort(name, parameters.map_or(0, |names| names.len()))?;
                self.datatype(&datatype)?;
                self.require_well_founded(&[datatype])
            }
            "declare-datatypes" => self.datatypes(),
            _ => self.lexer.fail(format!("unknown command `{command}`")),
        }
    }

    /// A sort, in which these names stand for parameters.
    pub(super) fn sort(&mut self, parameters: &[&str]) -> Parsed<Sort> {
        let token = self.lexer.token()?;
        let start = self.lexer.start;
        let (name, indices, arguments) = if token != Token::Open {
            (self.lexer.as_symbol(token)?, vec![], vec![])
        } else if self.lexer.take_word("_") {
            (self.lexer.symbol()?, self.rest_of_list(|r| r.lexer.numeral())?, vec![])
        } else {
            (self.lexer.symbol()?, vec![], self.rest_of_list(|r| r.nested(|r| r.sort(parameters)))?)
        };
        let sorts = &mut self.terms.sorts;
        let declared =
            self.scope.get(name).and_then(|entry| entry.sort).filter(|_| indices.is_empty());
        if let Some(position) = parameters.iter().position(|&parameter| parameter == name) {
            sorts.make(Head::Parameter(position), arguments).at(start)
        } else if let Some((arity, template)) = declared {
            match arguments.len() {
                // In z3's old `declare-datatypes`, the bare name takes the block's parameters.
                0 if arity == 0 || arity == parameters.len() => Ok(template),
                count if count == arity => sorts.instantiate(template, &arguments.into()).at(start),
                _ => Err(Fault::at(start, format!("the sort `{name}` takes {arity} arguments"))),
            }
        } else if name == "RegEx" && arguments == [sorts.simple(Head::String)] {
            Ok(sorts.simple(Head::RegLan))
        } else if let ("Set", &[element]) = (name, &arguments[..]) {
            sorts.make(Head::Array, vec![element, BOOL]).at(start)
        } else if let Some(head) = Sorts::built_in(name, &indices) {
            sorts.make(head, arguments).at(start)
        } else {
            Err(Fault::at(start, format!("unknown sort `{name}`")))
        }
    }

    fn fail<T>(&self, name: &str, problem: &str) -> Parsed<T> {
        Err(Fault::at(self.offset, format!("`{name}` {problem}")))
    }

    fn name_sort(&mut self, name: &'a str, arity: usize, template: Sort) -> Parsed<()> {
        if matches!(name, "Bool" | "Int" | "Real")
            || !self.scope.declare_sort(name, arity, template)
        {
            return self.fail(name, "is a sort already");
        }
        Ok(())
    }

    fn declare_sort(&mut self, name: &'a str, arity: usize) -> Parsed<Datatype> {
        self.terms.fuel.spend(arity.saturating_mul(256)).at(self.offset)?;
        let sorts = &mut self.terms.sorts;
        let index = if let Some(expected) = &mut self.expected {
            let known = |index: &u32| &sorts.declarations[*index as usize];
            match expected
                .sorts
                .pop_front()
                .filter(|i| known(i).name == name && known(i).arity == arity)
            {
                Some(index) => index,
                None => return self.fail(name, "is not the input's next declaration"),
            }
        } else {
            sorts.declarations.push(Declaration { name: name.into(), arity, constructors: vec![] });
            sorts.declarations.len() as u32 - 1
        };
        let parameters =
            (0..arity).map(|position| sorts.simple(Head::Parameter(position))).collect();
        let template = sorts.make(Head::Declared(index), parameters).at(self.offset)?;
        self.record(Command::DeclareSort(index));
        self.name_sort(name, arity, template).map(|()| Datatype { index, template })
    }

    fn define_constructors(&mut self, index: u32, constructors: Vec<Constructor>) -> Parsed<()> {
        let declaration = &mut self.terms.sorts.declarations[index as usize];
        if self.expected.is_none() {
            declaration.constructors = constructors;
        } else if declaration.constructors != constructors {
            let name = declaration.name.clone();
            return self.fail(&name, "has other constructors than in the input");
        }
        Ok(())
    }

    fn name_symbol(&mut self, name: &'a str, symbol: Symbol) -> Parsed<()> {
        self.terms.fuel.spend(self.scope.symbols(name).len()).at(self.offset)?;
        if self.scope.declare(name, symbol) {
            Ok(())
        } else {
            self.fail(name, "is declared already")
        }
    }

    fn declare_function(
        &mut self,
        name: &'a str,
        parameters: Rc<[Sort]>,
        result: Sort,
    ) -> Parsed<u32> {
        let functions = &mut self.terms.functions;
        let index = if let Some(expected) = &mut self.expected {
            let fits = |index: &u32| {
                let known = &functions[*index as usize];
                known.name == name && known.parameters == parameters && known.result == result
            };
            let fresh = || self.scope.symbols(name).is_empty() && !builtin::is_core_name(name);
            let skolem =
                || expected.skolems.get(name).copied().filter(|index| fits(index) && fresh());
            match expected.functions.pop_front_if(|index| fits(index)).or_else(skolem) {
                Some(index) => index,
                None => {
                    return self.fail(
                        name,
                        "is not the input's next declaration, nor a fresh Skolem symbol",
                    );
                }
            }
        } else {
            functions.push(Function { name: name.into(), parameters: parameters.clone(), result });
            functions.len() as u32 - 1
        };
        self.record(Command::DeclareFunction(index));
        let meaning = Meaning::Operator(Op::Apply(index));
        self.name_symbol(name, Symbol { meaning, generics: 0, parameters, result }).map(|()| index)
    }

    pub(super) fn define_macro(
        &mut self,
        name: &'a str,
        variables: Rc<[Term]>,
        body: Term,
    ) -> Parsed<()> {
        let parameters = variables.iter().map(|&variable| self.terms.sort(variable)).collect();
        let (meaning, result) = (Meaning::Macro { variables, body }, self.terms.sort(body));
        self.name_symbol(name, Symbol { meaning, generics: 0, parameters, result })
    }

    fn heading(&mut self, has_parameters: bool) -> Parsed<Heading<'a>> {
        let name = self.lexer.symbol()?;
        let parameters = if has_parameters { self.variables()? } else { Vec::new() };
        Ok((name, parameters, self.sort(&[])?))
    }

    /// The variables and the body of a definition.
    fn body(&mut self, (name, parameters, result): &Heading<'a>) -> Parsed<(Vec<Term>, Term)> {
        let body = self.term_with(parameters)?;
        let body = builtin::coerce(self.terms, body, *result).at(self.offset)?;
        if self.terms.sort(body) != *result {
            return self.fail(name, "has a body of another sort");
        }
        Ok((parameters.iter().map(|parameter| parameter.1).collect(), body))
    }

    fn recursive_definitions(&mut self, headings: &[Heading<'a>]) -> Parsed<()> {
        let mut functions = Vec::new();
        for (name, parameters, result) in headings {
            let sorts = parameters.iter().map(|parameter| self.terms.sort(parameter.1)).collect();
            functions.push(self.declare_function(name, sorts, *result)?);
        }
        for (heading, function) in headings.iter().zip(functions) {
            let (variables, body) = self.body(heading)?;
            let call = self.terms.make(Op::Apply(function), &variables).at(self.offset)?;
            let equation = self.terms.equal(call, body).at(self.offset)?;
            let failure = self.terms.bind(Op::Exists, &variables, !equation).at(self.offset)?;
            self.record(Command::Define(!failure));
        }
        Ok(())
    }

    fn datatypes(&mut self) -> Parsed<()> {
        let mut ahead = self.lexer.clone();
        let datatypes = if ahead.take(b'(') && ahead.take(b'(') {
            let headings = self.list(|reader| reader.pair(|r| r.lexer.numeral()))?;
            let declare = |(name, arity)| self.declare_sort(name, arity as usize);
            let datatypes: Vec<_> = headings.into_iter().map(declare).collect::<Parsed<_>>()?;
            self.lexer.open()?;
            datatypes.iter().try_for_each(|datatype| self.datatype(datatype))?;
            datatypes
        } else {
            self.old_datatypes()?
        };
        self.lexer.close()?;
        self.require_well_founded(&datatypes)
    }

    /// z3's `(parameters) ((name constructors) …`. The names are read first, as any may be used early.
    fn old_datatypes(&mut self) -> Parsed<Vec<Datatype>> {
        let parameters = self.list(|reader| reader.lexer.symbol())?;
        self.lexer.open()?;
        let (mut ahead, mut datatypes) = (self.lexer.clone(), Vec::new());
        while ahead.take(b'(') {
            datatypes.push(self.declare_sort(ahead.symbol()?, parameters.len())?);
            ahead.skip_list()?;
        }
        for datatype in &datatypes {
            self.lexer.open().and_then(|()| self.lexer.symbol())?;
            self.constructors(datatype, &parameters)?;
        }
        Ok(datatypes)
    }

    /// Takes `(`, and `par (names)` if that follows.
    fn datatype_parameters(&mut self) -> Parsed<Option<Vec<&'a str>>> {
        self.lexer.open()?;
        self.lexer.take_word("par").then(|| self.list(|reader| reader.lexer.symbol())).transpose()
    }

    fn datatype(&mut self, datatype: &Datatype) -> Parsed<()> {
        let Some(parameters) = self.datatype_parameters()? else {
            return self.constructors(datatype, &[]);
        };
        self.lexer.open()?;
        self.constructors(datatype, &parameters)?;
        self.lexer.close()
    }

    /// Constructors up to a `)`.
    fn constructors(&mut self, datatype: &Datatype, parameters: &[&str]) -> Parsed<()> {
        let (whole, generics) = (datatype.template, parameters.len());
        if self.terms.sorts.arguments(whole).len() != generics {
            return self.lexer.fail("the datatype was announced with another number of parameters");
        }
        let mut constructors = Vec::new();
        while !self.lexer.take(b')') {
            let (has_fields, name) = (self.lexer.take(b'('), self.lexer.symbol()?);
            let field = |reader: &mut Self| reader.pair(|r| r.sort(parameters));
            let fields = if has_fields { self.rest_of_list(field)? } else { Vec::new() };
            let index = constructors.len() as u32;
            let (meaning, parameters) =
                (Meaning::Constructor(index), fields.iter().map(|f| f.1).collect());
            self.name_symbol(name, Symbol { meaning, generics, parameters, result: whole })?;
            for (position, &(name, result)) in (0..).zip(&fields) {
                let meaning = Meaning::Operator(Op::Field(index, position));
                self.name_symbol(
                    name,
                    Symbol { meaning, generics, parameters: [whole].into(), result },
                )?;
            }
            let fields = fields.into_iter().map(|(name, sort)| (name.into(), sort)).collect();
            constructors.push(Constructor { name: name.into(), fields });
        }
        self.define_constructors(datatype.index, constructors)
    }

    /// The rules rely on each datatype having a finite value, and on its values forming a set,
    /// which they would not if it were the index of an array inside itself.
    fn require_well_founded(&mut self, block: &[Datatype]) -> Parsed<()> {
        let (sorts, offset) = (&self.terms.sorts, self.offset);
        let all: FxHashSet<_> = block.iter().map(|datatype| datatype.index).collect();
        let mut empty = all.clone();
        loop {
            let before = empty.len();
            for datatype in block {
                for constructor in sorts.constructors(datatype.template) {
                    let fields = constructor.fields.iter().map(|field| field.1);
                    if sorts.is_in_an_index(fields.clone(), &all).at(offset)? {
                        return self
                            .fail(&constructor.name, "holds its own datatype in an array's index");
                    } else if !sorts.needs(fields, &empty).at(offset)? {
                        empty.remove(&datatype.index);
                    }
                }
            }
            match empty.iter().min() {
                None => return Ok(()),
                Some(&index) if empty.len() == before => {
                    return self
                        .fail(&sorts.declarations[index as usize].name, "has no finite value");
                }
                Some(_) => {}
            }
        }
    }
}

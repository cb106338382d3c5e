//! Declarations and definitions of functions.

use super::*;

/// The name, the parameters and the result of a function that is being defined.
type Heading<'a> = (&'a str, Vec<(&'a str, Term)>, Sort);

pub fn unexpected(name: &str) -> Fault {
    Fault::new(format!("`{name}` is not the input's next declaration"))
}

impl<'a> Reader<'a, '_> {
    /// Reads a command from after its name up to its `)`.
    pub fn declaration(&mut self, command: &str) -> Parsed {
        match command {
            "declare-const" | "declare-fun" => {
                let (name, mut parameters) = (self.lexer.symbol()?, vec![]);
                if command == "declare-fun" {
                    parameters = self.list(|reader| reader.sort(&[]))?;
                }
                let result = self.sort(&[])?;
                self.declare_function(name, parameters.into(), result)
                    .map(drop)
            }
            "define-const" | "define-fun" => {
                let heading = self.heading(command == "define-fun")?;
                let (variables, body) = self.body(&heading)?;
                self.define_macro(heading.0, variables, body)
            }
            "define-fun-rec" => {
                let heading = self.heading(true)?;
                self.recursive(&[heading])
            }
            "define-funs-rec" => {
                let headings = self.list(|r| r.parenthesised(|r| r.heading(true)))?;
                self.parenthesised(|reader| reader.recursive(&headings))
            }
            "declare-sort" => {
                let (name, arity) = (self.lexer.symbol()?, self.count(0)?);
                let sort = self.declare_sort(name, arity as usize)?;
                self.define_constructors(sort, vec![])
            }
            "define-sort" => self.define_sort(),
            "declare-datatype" => self.single_datatype(),
            "declare-datatypes" => self.datatypes(),
            "declare-sort-parameter" => self
                .lexer
                .fail("this command of SMT-LIB 2.7 is not supported"),
            _ => self.lexer.fail(format!("unknown command `{command}`")),
        }
    }

    /// Gives a name one more meaning, whose sorts must differ from those of the others.
    pub fn name_symbol(&mut self, name: &str, new: Symbol) -> Parsed {
        self.expected.hides_function |= theory::signature(name).is_some();
        let is_global = self.scope.global;
        let entry = self.scope.declare(name, false);
        let count = entry.symbols.len();
        self.terms.fuel.spend(count + entry.survivors.len())?;
        let is_new = entry
            .symbols
            .iter()
            .all(|old| old.has_other_sorts_than(&new));
        // z3 reports a second declaration of a survivor, so that one is no silent rival.
        entry.survivors.retain(|old| old.has_other_sorts_than(&new));
        entry.symbols.reserve_exact(1);
        entry.symbols.insert(if is_global { 0 } else { count }, new);

        demand(is_new, name, "is declared already")
    }

    fn declare_function(
        &mut self,
        name: &str,
        parameters: Rc<[Sort]>,
        result: Sort,
    ) -> Parsed<u32> {
        let function = Function {
            name: without_cr(name),
            parameters: parameters.clone(),
            result,
        };
        let index = if self.expected.is_output {
            self.repeated_function(&function)
                .ok_or_else(|| unexpected(name))?
        } else {
            self.terms.functions.push(function);
            self.terms.functions.len() as u32 - 1
        };
        self.declared.push(DeclareFunction(index));
        let constant = self.terms.make(Apply(index), &[]);
        let symbol = Symbol {
            meaning: constant.map_or(Operator(Apply(index)), Constant),
            generics: 0,
            parameters,
            result,
        };
        self.name_symbol(name, symbol)?;
        Ok(index)
    }

    /// What a declaration of OUT stands for: the next function of IN, or a Skolem symbol.
    fn repeated_function(&mut self, new: &Function) -> Option<u32> {
        let fits = |index: &u32| self.terms.function(*index) == new;
        let next = self.expected.functions.pop_front_if(|index| fits(index));
        let skolem = self.expected.skolems.get(&new.name).copied().filter(fits);
        self.strict(next.is_some() || self.is_new_name(&new.name), NameNotNew);
        next.or(skolem)
    }

    pub fn define_macro(&mut self, name: &str, variables: Vec<Term>, body: Term) -> Parsed {
        self.strict(variables.is_empty(), CommandNotStrict);
        self.note_macro_name(name);
        let symbol = Symbol {
            parameters: self.terms.sorts_of(&variables).collect(),
            meaning: Macro(variables, body),
            generics: 0,
            result: self.terms.sort(body),
        };
        self.name_symbol(name, symbol)
    }

    fn heading(&mut self, has_parameters: bool) -> Parsed<Heading<'a>> {
        let (name, mut parameters) = (self.lexer.symbol()?, vec![]);
        if has_parameters {
            parameters = self.variables()?;
        }
        Ok((name, parameters, self.sort(&[])?))
    }

    /// The variables and the body of a definition.
    fn body(&mut self, (name, parameters, result): &Heading<'a>) -> Parsed<(Vec<Term>, Term)> {
        let mut body = [self.term_with(parameters)?];
        let is_coerced = self.terms.coerce(&mut body, [result])?;
        self.strict(!is_coerced, ImplicitCoercion);
        let fits = self.terms.sort(body[0]) == *result;
        demand(fits, name, "has a body of another sort")?;
        let variables = parameters.iter().map(|parameter| parameter.1).collect();
        Ok((variables, body[0]))
    }

    /// Declares the functions, reads their bodies, and records an axiom for each.
    fn recursive(&mut self, headings: &[Heading<'a>]) -> Parsed {
        self.expected.has_binder = true;
        let mut functions = vec![];
        for (name, parameters, result) in headings {
            let sorts = parameters.iter().map(|x| self.terms.sort(x.1)).collect();
            functions.push(self.declare_function(name, sorts, *result)?);
        }
        for (heading, function) in headings.iter().zip(functions) {
            let (variables, body) = self.body(heading)?;
            let terms = &mut *self.terms;
            let call = terms.make(Apply(function), &variables)?;
            let equation = terms.equal(call, body)?;
            let axiom = terms.forall(&variables, equation)?;
            self.declared.push(Define(axiom));
        }
        Ok(())
    }
}

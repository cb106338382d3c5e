//! Declared sorts, and datatypes in the standard's syntax and in z3's old one.

use super::*;
use mem::replace;

impl Sorts {
    fn declare(&mut self, name: &str, arity: usize) -> u32 {
        self.declarations.push(Declaration {
            name: without_cr(name),
            arity,
            constructors: vec![],
        });
        self.declarations.len() as u32 - 1
    }
}

impl<'a> Reader<'a, '_> {
    /// Returns the new sort, applied to its own parameters.
    pub fn declare_sort(&mut self, name: &str, arity: usize) -> Parsed<Sort> {
        let index = if self.expected.is_output {
            let is_repeated = |&index: &u32| {
                let known = &self.terms.sorts.declarations[index as usize];
                known.name == without_cr(name) && known.arity == arity
            };
            let next = self.expected.sorts.pop_front().filter(is_repeated);
            next.ok_or_else(|| declaration::unexpected(name))?
        } else {
            self.terms.sorts.declare(name, arity)
        };
        self.declared.push(DeclareSort(index));
        self.name_declared_sort(name, index, arity)
    }

    fn name_declared_sort(&mut self, name: &str, index: u32, arity: usize) -> Parsed<Sort> {
        let sorts = &mut self.terms.sorts;
        self.terms.fuel.keep(arity.saturating_mul(256))?;
        let parameters = (0..arity).map(|i| sorts.simple(Parameter(i))).collect();
        let sort = sorts.make(Declared(index), parameters)?;
        self.name_sort(name, arity, sort)?;
        Ok(sort)
    }

    /// Declares z3's lists, for good. That is no command, so OUT need not do it at the same place.
    pub fn declare_lists(&mut self) -> Parsed {
        let definition = Lexer::new("(par (T) ((nil) (insert (head T) (tail (List T)))))");
        let lexer = replace(&mut self.lexer, definition);
        let is_global = replace(&mut self.scope.global, true);
        let declare = || self.terms.sorts.declare("List", 1);
        let index = *self.expected.list.get_or_insert_with(declare);
        let sort = self.name_declared_sort("List", index, 1)?;
        self.datatype(sort)?;
        (self.lexer, self.scope.global) = (lexer, is_global);
        Ok(())
    }

    /// IN gives a sort its constructors, and OUT repeats them.
    pub fn define_constructors(&mut self, sort: Sort, new: Vec<Constructor>) -> Parsed {
        let Declared(index) = self.terms.sorts.head(sort) else {
            unreachable!()
        };
        if !self.expected.is_output {
            self.terms.sorts.declarations[index as usize].constructors = new;
            return Ok(());
        }
        let known = &self.terms.sorts.declarations[index as usize];
        demand(
            known.constructors == new,
            &known.name,
            "has other constructors in the input",
        )
    }

    pub fn single_datatype(&mut self) -> Parsed {
        let (name, start) = (self.lexer.symbol()?, self.lexer);
        let arity = self.datatype_parameters()?.map_or(0, |names| names.len());
        self.lexer = start;
        let sort = self.declare_sort(name, arity)?;
        self.datatype(sort)?;
        Ok(self.terms.sorts.require_well_founded(&[sort])?)
    }

    pub fn datatypes(&mut self) -> Parsed {
        let mut ahead = self.lexer;
        let is_standard = ahead.take(b'(') && ahead.take(b'(');
        let block = if is_standard {
            self.standard_datatypes()?
        } else {
            self.old_datatypes()?
        };
        Ok(self.terms.sorts.require_well_founded(&block)?)
    }

    /// `((name arity) …) (datatype …)`.
    fn standard_datatypes(&mut self) -> Parsed<Vec<Sort>> {
        let block = self.list(|reader| {
            let (name, arity) = reader.pair(|r| r.lexer.numeral())?;
            reader.declare_sort(name, arity as usize)
        })?;
        self.parenthesised(|reader| block.iter().try_for_each(|&sort| reader.datatype(sort)))?;
        Ok(block)
    }

    /// `(parameters) ((name constructors) …)`. Any name may be used early, so all come first.
    fn old_datatypes(&mut self) -> Parsed<Vec<Sort>> {
        let parameters = self.sort_parameters()?;
        self.lexer.open()?;
        let (mut ahead, mut block) = (self.lexer, vec![]);
        while ahead.take(b'(') {
            block.push(self.declare_sort(ahead.symbol()?, parameters.len())?);
            ahead.skip_list()?;
        }
        for &sort in &block {
            self.lexer.open()?;
            self.lexer.symbol()?;
            self.constructors(sort, &parameters)?;
        }
        self.lexer.close()?;
        Ok(block)
    }

    /// Takes `(`, and `par (names)` if that follows.
    fn datatype_parameters(&mut self) -> Parsed<Option<Vec<&'a str>>> {
        self.lexer.open()?;
        let has_parameters = self.lexer.take_word("par");
        has_parameters.then(|| self.sort_parameters()).transpose()
    }

    fn datatype(&mut self, sort: Sort) -> Parsed {
        let Some(names) = self.datatype_parameters()? else {
            return self.constructors(sort, &[]);
        };
        self.lexer.open()?;
        self.constructors(sort, &names)?;
        self.lexer.close()
    }

    /// Constructors up to a `)`.
    fn constructors(&mut self, sort: Sort, parameters: &[&str]) -> Parsed {
        let (generics, mut constructors) = (parameters.len(), vec![]);
        let arity_fits = self.terms.sorts.arguments(sort).len() == generics;
        require(arity_fits, IllSorted)?;
        let symbol = |op, parameters, result| Symbol {
            meaning: Operator(op),
            generics,
            parameters,
            result,
        };
        while !self.lexer.take(b')') {
            let (has_fields, name) = (self.lexer.take(b'('), self.lexer.symbol()?);
            let mut fields = vec![];
            if has_fields {
                fields = self.items(|reader| reader.pair(|r| r.sort(parameters)))?;
                self.lexer.close()?;
            }
            let index = constructors.len() as u32;
            let sorts: Rc<[Sort]> = fields.iter().map(|field| field.1).collect();
            self.name_symbol(name, symbol(Construct(sort, index), sorts.clone(), sort))?;
            for (position, &(name, result)) in (0..).zip(&fields) {
                let selector = symbol(Field(index, position), [sort].into(), result);
                self.name_symbol(name, selector)?;
            }
            constructors.push(Constructor {
                name: name.into(),
                selectors: fields.iter().map(|field| field.0.into()).collect(),
                fields: sorts,
            });
        }
        self.define_constructors(sort, constructors)
    }
}

//! Sorts, and the names that a script gives them.

use super::*;

impl<'a> Reader<'a, '_> {
    /// A sort, in which these names stand for parameters.
    pub fn sort(&mut self, parameters: &[&str]) -> Parsed<Sort> {
        let start = self.lexer.position();
        self.unplaced_sort(parameters)
            .map_err(|fault| fault.at(start))
    }

    fn unplaced_sort(&mut self, parameters: &[&str]) -> Parsed<Sort> {
        let is_list = self.lexer.take(b'(');
        let (is_indexed, name) = (is_list && self.lexer.take_word("_"), self.lexer.symbol()?);
        let (mut indices, mut arguments) = (vec![], vec![]);
        if is_indexed {
            indices = self.items(|r| r.lexer.numeral())?;
        } else if is_list {
            arguments = self.items(|r| r.nested(|r| r.sort(parameters)))?;
        }
        if is_list {
            self.lexer.close()?;
        }
        let is_needless_list = is_list && indices.is_empty() && arguments.is_empty();
        self.strict(!is_needless_list, SortNotStrict);
        if let Some(position) = parameters.iter().position(|&parameter| parameter == name) {
            return Ok(self.terms.sorts.make(Parameter(position), arguments)?);
        }
        if name == "List" && arguments.len() == 1 && self.scope.sort(name).is_none() {
            self.declare_lists()?;
        }
        let Some((arity, template)) = self.scope.sort(name).filter(|_| !is_indexed) else {
            self.strict(!matches!(name, "bool" | "RegEx" | "Set"), SortNotStrict);
            let sorts = &mut self.terms.sorts;
            let sort = match (name, &arguments[..]) {
                ("RegEx", &[a]) if sorts.head(a) == Head::String => Ok(sorts.simple(Head::RegLan)),
                ("Set", &[element]) => sorts.make(Array, vec![element, BOOL]),
                _ if let Some(head) = Sorts::built_in(name, &indices) => {
                    sorts.make(head, arguments)
                }
                _ => return Err(Fault::new(format!("unknown sort `{name}`"))),
            };
            return Ok(sort?);
        };
        // In z3's old `declare-datatypes`, the bare name takes the block's parameters.
        let is_bare = arguments.is_empty() && arity == parameters.len();
        require(is_bare || arity == arguments.len(), IllSorted)?;
        let sort = self.terms.sorts.instantiate(template, &arguments.into())?;
        if parameters.is_empty() {
            let head = self.terms.sorts.head(sort);
            let only = self.scope.instances.entry(head).or_insert(Some(sort));
            only.take_if(|only| *only != sort);
        }
        Ok(sort)
    }

    pub fn sort_parameters(&mut self) -> Parsed<Vec<&'a str>> {
        let names = self.list(|reader| reader.lexer.symbol())?;
        require_clear_parameters(&names)?;
        Ok(names)
    }

    pub fn define_sort(&mut self) -> Parsed {
        let (name, parameters) = (self.lexer.symbol()?, self.sort_parameters()?);
        let template = self.sort(&parameters)?;
        self.require_clear_sort_definition(name, &parameters, template)?;
        self.name_sort(name, parameters.len(), template)
    }

    pub fn name_sort(&mut self, name: &str, arity: usize, template: Sort) -> Parsed {
        let logic = self.scope.logic.as_deref().unwrap_or("ALL");
        let has_numbers = "IA RA DL ALL HORN"
            .split(' ')
            .any(|piece| logic.contains(piece));
        let is_built_in = name == "Bool" || has_numbers && matches!(name, "Int" | "Real");
        let entry = self.scope.declare(name, true);
        let is_new = entry.sort.replace((arity, template)).is_none();
        demand(is_new && !is_built_in, name, "is a sort already")
    }
}

//! The certificate's sorts, numbers, Skolem symbols and terms, rebuilt in the checker's own tables.

use super::*;

/// The operator of the same name, for those of the format that have no fields.
macro_rules! namesake {
    ($op:ident: $($name:ident)*) => {
        match $op { $(format::Op::$name => $name,)* _ => return Err(Unsupported) }
    };
}

#[derive(Default)]
pub struct Tables {
    sorts: Vec<Sort>,
    numbers: Vec<Rational>,
    /// Each node, and whether it may be negated.
    nodes: Vec<(Term, bool)>,
    /// The places of the Skolem symbols among all functions.
    pub skolems: Range<u32>,
}

impl Tables {
    pub fn import(certificate: &Certificate, terms: &mut Terms) -> Result<Self, Error> {
        let place = |table, index| Place::Table { table, index };
        let declared = terms.functions.len() as u32;
        let mut tables = Self {
            skolems: declared..declared,
            ..Self::default()
        };
        for (index, sort) in certificate.sorts.iter().enumerate() {
            let sort = tables.import_sort(sort, &mut terms.sorts);
            tables.sorts.push(sort.at(place("sort", index))?);
        }
        for (index, text) in certificate.numbers.iter().enumerate() {
            let number = Rational::fraction(text).and_then(|number| terms.fuel.afford(number));
            tables.numbers.push(number.at(place("number", index))?);
        }
        for (index, skolem) in certificate.skolems.iter().enumerate() {
            let function = tables
                .import_skolem(skolem)
                .at(place("Skolem symbol", index))?;
            terms.functions.push(function);
            tables.skolems.end += 1;
        }
        for (index, node) in certificate.nodes.iter().enumerate() {
            let term = tables.import_node(node, terms).at(place("node", index))?;
            tables.nodes.push((term, terms.sort(term) == BOOL));
        }
        Ok(tables)
    }

    pub fn sort(&self, sort: format::Sort) -> Result<Sort> {
        entry(&self.sorts, sort.0).copied()
    }

    fn sorts(&self, sorts: &[format::Sort]) -> Result<Vec<Sort>> {
        try_map(sorts, |sort| self.sort(sort))
    }

    pub fn number(&self, number: format::Number) -> Result<&Rational> {
        entry(&self.numbers, number.0)
    }

    pub fn function(&self, function: format::Function) -> Result<u32> {
        let (mut range, index) = match function {
            format::Function::Declared(index) => (0..self.skolems.start, index),
            format::Function::Skolem(index) => (self.skolems.clone(), index),
        };
        range.nth(index as usize).ok_or(BadIndex)
    }

    pub fn term(&self, term: TermId) -> Result<Term> {
        let &(node, is_formula) = entry(&self.nodes, term.0 / 2)?;
        let is_negated = term.0 % 2 == 1;
        require(is_formula || !is_negated, IllSorted)?;
        Ok(node.negated_if(is_negated))
    }

    pub fn terms(&self, terms: &[TermId]) -> Result<Vec<Term>> {
        try_map(terms, |term| self.term(term))
    }

    /// A term that must be Boolean.
    pub fn formula(&self, term: TermId) -> Result<Term> {
        require(entry(&self.nodes, term.0 / 2)?.1, IllSorted)?;
        self.term(term)
    }

    pub fn formulas(&self, terms: &[TermId]) -> Result<Vec<Term>> {
        try_map(terms, |term| self.formula(term))
    }

    fn import_sort(&self, sort: &format::SortNode, sorts: &mut Sorts) -> Result<Sort> {
        use format::SortNode::*;
        match sort {
            Bool => Ok(BOOL),
            Int => Ok(INT),
            Real => Ok(REAL),
            Array { index, element } => sorts.make(Head::Array, self.sorts(&[*index, *element])?),
            Declared { index, arguments } => {
                sorts.make(Head::Declared(*index), self.sorts(arguments)?)
            }
            Theory {
                name,
                indices,
                arguments,
            } => {
                let head = Sorts::built_in(name, indices).ok_or(IllSorted)?;
                sorts.make(head, self.sorts(arguments)?)
            }
        }
    }

    fn import_skolem(&self, skolem: &format::Skolem) -> Result<Function> {
        Ok(Function {
            name: skolem.name.clone(),
            parameters: self.sorts(&skolem.parameters)?.into(),
            result: self.sort(skolem.result)?,
        })
    }

    fn import_node(&self, node: &format::Node, terms: &mut Terms) -> Result<Term> {
        use format::Op as Given;
        let op = match node.op {
            Given::Variable { index, sort } => Variable(self.sort(sort)?, index),
            Given::Number { value, sort } => {
                require(node.arguments.is_empty(), IllSorted)?;
                return terms.number(self.number(value)?.clone(), self.sort(sort)?);
            }
            Given::Apply(function) => Apply(self.function(function)?),
            Given::ConstantArray(sort) => ConstantArray(self.sort(sort)?),
            Given::AsArray(function) => AsArray(self.function(function)?),
            Given::Map(function) => Map(self.function(function)?),
            Given::Construct { sort, constructor } => Construct(self.sort(sort)?, constructor),
            Given::Field { constructor, field } => Field(constructor, field),
            Given::Is { constructor } => Is(constructor),
            Given::Element { sort, index } => Element(self.sort(sort)?, index),
            Given::Theory(ref op) => {
                let spelling = op
                    .indices
                    .iter()
                    .fold(op.name.clone(), |text, i| text + "|" + i);
                terms.theory(spelling, self.sort(op.sort)?)
            }
            ref op => {
                namesake!(op: True And Equal Distinct Ite Exists Lambda LessEqual Add Multiply
                    Divide Div Mod ToReal ToInt Select Store Diff)
            }
        };
        terms.make(op, &self.terms(&node.arguments)?)
    }
}

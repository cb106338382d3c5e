//! `select`, `store` and `const` on arrays with any number of indices.
//!
//! With several indices they are `Theory` nodes, whose arguments nobody checks when they are built.
//! So the reader and the rules check them here.

use super::*;

impl Terms {
    /// The operator of this name on an array sort, and the sorts of its arguments.
    pub fn array_operator(&mut self, name: &str, array: Sort) -> Result<(Op, Vec<Sort>)> {
        let (indices, element) = self.sorts.array_parts(array)?;
        let (mut op, needed, result) = match name {
            "select" => (Select, [&[array], indices].concat(), element),
            "store" => (Store, [&[array], indices, &[element]].concat(), array),
            _ => (ConstantArray(array), vec![element], array),
        };
        if indices.len() > 1 {
            op = self.theory(name, result);
        }
        Ok((op, needed))
    }

    /// The arguments of a term that must have this operator on this array sort, and no negation.
    pub fn array_operands(&mut self, name: &str, array: Sort, term: Term) -> Result<Vec<Term>> {
        let (op, needed) = self.array_operator(name, array).or(Err(WrongShape))?;
        let operands = self.operands(op, term)?;
        require(self.have_sorts(operands, &needed), WrongShape)?;
        Ok(operands.to_vec())
    }

    /// The read of an array at these indices.
    pub fn read(&mut self, array: Term, indices: &[Term]) -> Result<Term> {
        let (op, needed) = self.array_operator("select", self.sort(array))?;
        require(self.have_sorts(indices, &needed[1..]), IllSorted)?;
        self.make(op, &[&[array], indices].concat())
    }
}

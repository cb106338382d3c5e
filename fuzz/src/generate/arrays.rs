//! Terms of array sorts, with z3's `map`, `lambda` and several indices.

use super::Generator;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Sort, binder_list};

impl Generator<'_, '_> {
    pub(super) fn array(
        &mut self,
        sort: &Sort,
        indices: &[Sort],
        element: &Sort,
        depth: usize,
    ) -> Sexp {
        if let [index] = indices {
            if self.sometimes("map", 45)
                && let Some(mapped) = self.mapped(index, element, depth)
            {
                return mapped;
            }
            if self.sometimes("z3 habits", 40) {
                return self.function_as_array(index, element, depth);
            }
        }
        if self.sometimes("const", 15) {
            return list![list!["as", "const", sort], self.term(element, depth)];
        }
        let operands = [sort].into_iter().chain(indices).chain([element]);
        Sexp::apply("store", operands.map(|sort| self.term(sort, depth)))
    }

    /// A law of arrays, or one that holds only if some indices differ, asserted or denied.
    pub(super) fn about_stores(&mut self, sort: &Sort, indices: &[Sort], element: &Sort) -> Sexp {
        let (array, value) = (self.leaf(sort), self.leaf(element));
        let [here, there] = [(); 2].map(|()| Vec::from_iter(indices.iter().map(|i| self.leaf(i))));
        let read = |array: &Sexp, at: &[Sexp]| {
            Sexp::apply("select", [array].into_iter().chain(at).cloned())
        };
        let write = |array: &Sexp, at: &[Sexp], value: &Sexp| {
            Sexp::apply("store", [array].into_iter().chain(at).chain([value]).cloned())
        };
        let (old, written) = (read(&array, &there), write(&array, &here, &value));
        let (left, right) = match self.dice.below(3) {
            0 => (write(&array, &there, &old), array),
            1 => (read(&written, &there), old),
            _ => {
                (write(&written, &there, &old), write(&write(&array, &there, &old), &here, &value))
            }
        };
        list![self.dice.pick(&["=", "distinct", "distinct"]), left, right]
    }

    /// A declared function or an operator, applied cell by cell to arrays of the problem's sorts.
    fn mapped(&mut self, index: &Sort, element: &Sort, depth: usize) -> Option<Sexp> {
        let declared = self.signature.declared().filter(|(_, f)| f.result == *element);
        let mut ranks: Vec<(Sexp, Vec<Sort>)> =
            declared.map(|(name, f)| (name.as_str().into(), f.parameters.clone())).collect();
        let spelled = |name: &str, parameters: Vec<Sort>| {
            let sorts: Sexp = parameters.iter().map(Sexp::from).collect();
            (list![name, sorts, element], parameters)
        };
        let both = vec![element.clone(); 2];
        ranks.push(spelled("ite", vec![Sort::Bool, element.clone(), element.clone()]));
        match element {
            Sort::Bool => ranks.extend([
                ("not".into(), vec![Sort::Bool]),
                (self.dice.pick(&["and", "or", "=>"]).into(), both),
                spelled("<=", vec![Sort::Int; 2]),
            ]),
            Sort::Int | Sort::Real => ranks.push(spelled(self.dice.pick(&["+", "-"]), both)),
            _ => {}
        }
        let over = |element: &Sort| Sort::array(index.clone(), element.clone());
        let usable = ranks.into_iter().filter(|(_, parameters)| {
            !parameters.is_empty() && parameters.iter().all(|p| self.sorts.contains(&over(p)))
        });
        let (function, parameters) = self.dice.any(usable)?;
        let arrays = parameters.iter().map(|parameter| self.term(&over(parameter), depth));
        Some(Sexp::apply(list!["_", "map", function], arrays))
    }

    fn function_as_array(&mut self, index: &Sort, element: &Sort, depth: usize) -> Sexp {
        let fitting = self.signature.declared().filter(|(_, function)| {
            function.parameters == std::slice::from_ref(index) && function.result == *element
        });
        if let Some((name, _)) = self.dice.any(fitting) {
            return list!["_", "as-array", name.as_str()];
        }
        let variable = [(self.fresh("i"), index.clone())];
        list!["lambda", binder_list(&variable), self.within(&variable, |g| g.term(element, depth))]
    }
}

//! Applications: which of a name's meanings is meant, and what it builds.

use super::*;

/// The kind of meaning that a name turned out to have.
#[derive(Clone, Copy, PartialEq)]
pub enum Found {
    Local,
    /// A declared function, a constructor, a field or a tester.
    Function,
    Macro,
    /// An operator of the core, of arithmetic or of arrays.
    BuiltIn,
    /// An operator of another theory, or `as-array` or `map`.
    Extension,
}

/// A name, with what `_` and `as` add to it, and its operands.
pub struct Application<'a> {
    pub terms: &'a mut Terms,
    pub name: &'a str,
    pub indices: &'a [&'a str],
    pub sort: Option<Sort>,
    pub operands: &'a mut [Term],
    /// The last two are what `resolve` finds out.
    pub found: Found,
    /// Whether a sort was changed or guessed.
    pub is_coerced: bool,
}

impl Application<'_> {
    /// The term, or none if the name has no meaning that takes such operands.
    pub fn resolve(&mut self, scope: &Scope) -> Result<Option<Term>> {
        if let Some(entry) = scope.get(self.name) {
            if let Some(local) = entry.local.filter(|_| self.indices.is_empty()) {
                self.found = Found::Local;
                require(self.operands.is_empty(), IllSorted)?;
                return Ok(Some(local));
            }
            let chosen = self.choose(entry)?;
            self.require_no_rival(entry, chosen)?;
            if let Some((symbol, _)) = chosen {
                return self.build(symbol, scope).map(Some);
            }
        }
        let (op, found) = match (self.name, self.indices) {
            ("is", &[constructor]) => (self.tester(constructor), Found::Function),
            (name, []) if let Some(constructor) = name.strip_prefix("is-") => {
                (self.tester(constructor), Found::Function)
            }
            ("as-array", &[f]) => (scope.function(f).map(AsArray), Found::Extension),
            ("map", &[f]) => (scope.function(f).map(Map), Found::Extension),
            _ => return self.built_in(),
        };
        self.found = found;
        op.map(|op| self.terms.make(op, self.operands)).transpose()
    }

    fn tester(&self, name: &str) -> Option<Op> {
        let datatype = self.terms.sort(*self.operands.first()?);
        let constructors = self.terms.sorts.constructors(datatype);
        let index = constructors.iter().position(|known| known.name == name)?;
        Some(Is(index as u32))
    }

    /// The only symbol that takes the operands as they are, or else after coercion, and which.
    fn choose<'s>(&self, entry: &'s Entry) -> Result<Option<(&'s Symbol, bool)>> {
        let work = entry.symbols.len() + entry.survivors.len();
        self.terms.fuel.spend(work)?;
        for coercing in [false, true] {
            let fits = |symbol: &&Symbol| self.fit(symbol, coercing).is_some();
            let mut fitting = entry.symbols.iter().filter(fits);
            if let Some(symbol) = fitting.next() {
                require(fitting.next().is_none(), Ambiguous)?;
                return Ok(Some((symbol, coercing)));
            }
        }
        Ok(None)
    }

    /// The values of a symbol's sort parameters, as far as the application tells, if it fits.
    fn fit(&self, symbol: &Symbol, coercing: bool) -> Option<Vec<Option<Sort>>> {
        let mut values = vec![None; symbol.generics];
        let mut unify = |template, sort| self.terms.sorts.unify(template, sort, &mut values);
        let mut pairs = zip(&*symbol.parameters, self.terms.sorts_of(self.operands));
        // An Int says less about a sort parameter than the other operands do, so it comes last.
        let fits = self.indices.is_empty()
            && symbol.parameters.len() == self.operands.len()
            && self.sort.is_none_or(|result| unify(symbol.result, result))
            && pairs
                .clone()
                .all(|(&p, sort)| sort == INT || unify(p, sort))
            && pairs.all(|(&p, sort)| sort != INT || unify(p, INT) || coercing && unify(p, REAL));
        fits.then_some(values)
    }

    /// Coerces the operands to these sorts, where that is possible.
    pub fn coerce<'s>(&mut self, needed: impl IntoIterator<Item = &'s Sort>) -> Result {
        self.is_coerced |= self.terms.coerce(self.operands, needed)?;
        Ok(())
    }

    fn build(&mut self, symbol: &Symbol, scope: &Scope) -> Result<Term> {
        self.coerce(&*symbol.parameters)?;
        self.found = Found::Function;
        match symbol.meaning {
            Constant(term) => Ok(term),
            Macro(ref variables, body) => {
                self.found = Found::Macro;

                self.terms.substitute(body, variables, self.operands)
            }
            Operator(Construct(template, constructor)) => {
                let datatype = self.instance(symbol, template, scope)?;
                let fields = self.terms.sorts.fields(datatype, constructor)?;
                self.coerce(&fields)?;
                let op = Construct(datatype, constructor);
                self.terms.make(op, self.operands)
            }
            Operator(op) => self.terms.make(op, self.operands),
        }
    }

    /// The sort that a constructor builds: as the application tells, or else the only instance of
    /// its datatype that the script has named.
    fn instance(&mut self, constructor: &Symbol, template: Sort, scope: &Scope) -> Result<Sort> {
        let values = self.fit(constructor, true).into_iter().flatten();
        if let Some(values) = values.collect() {
            return self.terms.sorts.instantiate(template, &values);
        }
        self.is_coerced = true;
        let only = scope.instances.get(&self.terms.sorts.head(template));
        only.copied().flatten().ok_or(Ambiguous)
    }
}

//! Text that solvers are known to read in two ways without a word. It is an error in both scripts.
//!
//! The dialect keeps OUT from bringing in any such text, known or not. These conditions are for
//! what IN has already: OUT could copy it, or put the checker's reading in its place. Those on a
//! single name stand where it is read, as calls of `require_one_reading`.

use super::*;

/// Whether cvc5 keeps its own sort of this name, if that has arguments and the logic has it.
pub fn is_solvers_sort(name: &str) -> bool {
    is_among(name, "Array Bag Nullable Seq Set Tuple")
}

impl Application<'_> {
    /// Whether z3 could apply a symbol here. It ignores indices and `as` while it looks, and
    /// coerces in every direction among Bool, Int and Real.
    fn could_take(&self, symbol: &Symbol) -> bool {
        let is_scalar = |sort: Sort| sort == BOOL || sort.is_numeric();
        let could_pass = |(&p, sort)| sort == p || is_scalar(sort) && is_scalar(p);
        let mut pairs = zip(&*symbol.parameters, self.terms.sorts_of(self.operands));
        symbol.parameters.len() == self.operands.len() && pairs.all(could_pass)
    }

    /// Solvers agree on a symbol that fits exactly, unless another that is a macro could take its
    /// place. Any other choice, that of a built-in too, must be the only one possible.
    pub fn require_no_rival(&self, entry: &Entry, chosen: Option<(&Symbol, bool)>) -> Result {
        let is_exact = chosen.is_some_and(|(_, is_coerced)| !is_coerced);
        let is_rival = |symbol: &Symbol| {
            let is_chosen = chosen.is_some_and(|(chosen, _)| std::ptr::eq(chosen, symbol));
            !is_chosen && (symbol.is_macro() || !is_exact) && self.could_take(symbol)
        };
        let is_literal = self.name.starts_with("bv") && !self.indices.is_empty();
        let has_rival = entry.symbols.iter().chain(&entry.survivors).any(is_rival);
        // Some solver takes each of these heads for syntax, even in bars.
        let is_syntax = !self.operands.is_empty() && matches!(self.name, "!" | "_" | "as")
            || self.name == "const" && self.sort.is_some() && chosen.is_some();
        let has_choice =
            chosen.is_some() || !self.indices.is_empty() || theory::signature(self.name).is_some();
        require(
            (is_literal || !has_rival || !has_choice) && !is_syntax,
            Ambiguous,
        )
    }
}

pub fn require_one_reading(condition: bool, name: &str) -> Parsed {
    demand(
        condition,
        name,
        "is read in different ways by different solvers",
    )
}

/// Of two parameters with one name z3 takes the first and cvc5 the last. z3 keeps a built-in.
pub fn require_clear_parameters(names: &[&str]) -> Parsed {
    let mut seen = FxHashSet::default();
    names.iter().try_for_each(|name| {
        require_one_reading(
            seen.insert(name) && Sorts::built_in(name, &[]).is_none(),
            name,
        )
    })
}

impl Reader<'_, '_> {
    /// z3 keeps a sort that a parameter would hide, and cvc5 keeps its own sorts. Its sets differ
    /// from arrays of Bools in nothing that a script for both can say.
    pub fn require_clear_sort_definition(
        &mut self,
        name: &str,
        parameters: &[&str],
        template: Sort,
    ) -> Parsed {
        let hides_sort = parameters.iter().any(|p| self.scope.sort(p).is_some());
        let element = self.terms.sorts.simple(Parameter(0));
        let is_set = name == "Set" && self.terms.sorts.array(template) == Ok((element, BOOL));
        let is_solvers = is_solvers_sort(name) && !parameters.is_empty() && !is_set;
        require_one_reading(!hides_sort && !is_solvers, name)
    }

    /// For older z3 a power of Ints is a Real, which a macro of sort Int rounds down. So a power
    /// that may be a fraction stands in no definition, and in no command that uses one.
    pub fn require_power_apart_from_macros(&self, command: &str) -> Parsed {
        let has_macro = command.starts_with("define-") || self.uses_macro;
        require_one_reading(!(self.has_fractional_power && has_macro), "^")
    }

    pub fn note_power(&mut self, power: Term) {
        if let (INT, &[_, exponent]) = (self.terms.sort(power), self.terms.arguments(power)) {
            let is_natural = self.terms.value(exponent).is_some_and(|n| !n.is_negative());
            self.has_fractional_power |= !is_natural;
        }
    }
}

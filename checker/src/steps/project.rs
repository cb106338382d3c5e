//! The steps that give a formula without some constants, which speaks of their having values.

use super::*;

impl Problem<'_> {
    /// The result implies that the assertions hold for some values of the constants.
    pub(super) fn project(&mut self, pairs: &Pairs, result: Term, theorem: Theorem) -> Result {
        let allowed = [!result, self.quantified(pairs, result)?];
        for literal in self.theorems.clause(theorem)? {
            require(allowed.contains(literal), LiteralMissing)?;
        }
        self.replace_all(result)
    }

    /// The result says exactly that.
    pub(super) fn eliminate(&mut self, pairs: &Pairs, result: Term, theorem: Theorem) -> Result {
        let quantified = self.quantified(pairs, result)?;
        require(
            self.rewritten(quantified, theorem)? == result,
            WrongEquation,
        )?;
        // The verdict lists names. So no other constant may have one of them, or a Skolem symbol
        // or a constant of another scope could be eliminated in the place of the one that is meant.
        let names = FxHashSet::from_iter(&self.projected);
        for part in self.terms.subterms(&[quantified, result])? {
            let name = constant_name(self.terms, part.node());
            require(
                !name.is_some_and(|name| names.contains(name)),
                ConstantRemains,
            )?;
        }
        self.replace_all(result)
    }

    /// Each pair is a constant and its variable. Gives the assertions with the constants bound,
    /// which the result must not hold.
    fn quantified(&mut self, pairs: &Pairs, result: Term) -> Result<Term> {
        let pairs = self.pairs(pairs)?;
        let problem = self.conjunction()?;
        let terms = &mut *self.terms;
        let (constants, variables): (Vec<Term>, Vec<Term>) = pairs.iter().copied().unzip();
        self.projected = try_map(&constants, |c| {
            constant_name(terms, c).cloned().ok_or(WrongShape)
        })?;
        let mut renamed = TermMap::from_iter(pairs);
        require(renamed.len() == constants.len(), Repeated)?;
        for part in terms.subterms(&[result])? {
            require(!renamed.contains_key(&part.node()), ConstantRemains)?;
        }

        let mut back = terms.substitution(&variables, &constants)?;
        let body = replace(terms, problem, &mut renamed)?;
        // A variable that a binder has captured stays behind when the constants are put back.
        require(terms.apply(&mut back, body)? == problem, Capture)?;
        terms.bind(Exists, &variables, body)
    }
}

fn constant_name(terms: &Terms, term: Term) -> Option<&String> {
    let f = terms.op(term).function()?;
    terms
        .unpack(Apply(f), term)
        .ok()
        .map(|[]| &terms.function(f).name)
}

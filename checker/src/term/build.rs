//! Building terms: the few simplifications that every builder makes, and the sort of each operator.

use super::*;

impl Terms {
    pub fn make(&mut self, op: Op, arguments: &[Term]) -> Result<Term> {
        match (op, arguments) {
            (True | And, []) => Ok(TRUE),
            (And | Exists, &[only]) if self.sort(only) == BOOL => Ok(only),
            (Add | Multiply, &[only]) if self.sort(only).is_numeric() => Ok(only),
            (Divide, &[a, b])
                if self.have_sorts(arguments, &[REAL, REAL])
                    && let Some((a, b)) = self.value(a).zip(self.divisor(b)) =>
            {
                self.number(a / &b, REAL)
            }
            _ => self.intern(op, arguments),
        }
    }

    pub fn number(&mut self, value: Rational, sort: Sort) -> Result<Term> {
        require(sort == REAL || sort == INT && value.is_integer(), IllSorted)?;
        let index = self.numbers.number(self.fuel.afford(value)?);
        self.intern(Number(sort, index), &[])
    }

    /// An operator of a theory, by its name and its indices with `|` between them. Building its
    /// node checks no sorts, so a rule that looks into one does that first.
    pub fn theory(&mut self, spelling: impl Into<String>, sort: Sort) -> Op {
        Theory(sort, self.spellings.number(spelling.into()))
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Result<Term> {
        self.intern(Equal, &[left, right])
    }

    pub fn less_equal(&mut self, left: Term, right: Term) -> Result<Term> {
        self.intern(LessEqual, &[left, right])
    }

    /// The negation of a term that is not known to be Boolean.
    pub fn negate(&self, term: Term) -> Result<Term> {
        require(self.sort(term) == BOOL, IllSorted)?;
        Ok(!term)
    }

    pub fn or(&mut self, disjuncts: &[Term]) -> Result<Term> {
        Ok(!self.make(And, &try_map(disjuncts, |t| self.negate(t))?)?)
    }

    /// The literal that says so.
    pub fn has_sign(&mut self, t: Term, sign: Sign) -> Result<Term> {
        let zero = self.number(ZERO, self.sort(t))?;
        Ok(match sign {
            Negative => !self.less_equal(zero, t)?,
            NonPositive => self.less_equal(t, zero)?,
            Zero => self.equal(t, zero)?,
            NonNegative => self.less_equal(zero, t)?,
            Positive => !self.less_equal(t, zero)?,
        })
    }

    /// Multiply(factor, term).
    pub fn scaled(&mut self, factor: Rational, term: Term) -> Result<Term> {
        let factor = self.number(factor, self.sort(term))?;
        self.make(Multiply, &[factor, term])
    }

    pub fn bind(&mut self, binder: Op, variables: &[Term], body: Term) -> Result<Term> {
        self.make(binder, &[variables, &[body]].concat())
    }

    pub fn forall(&mut self, variables: &[Term], body: Term) -> Result<Term> {
        Ok(!self.bind(Exists, variables, self.negate(body)?)?)
    }

    pub(super) fn result_sort(&mut self, op: Op, arguments: &[Term]) -> Result<Sort> {
        let sort = |i: usize| self.sort(arguments[i]);
        let all = |expected| self.sorts_of(arguments).all(|sort| sort == expected);
        let (well_sorted, result) = match (op, arguments.len()) {
            (Variable(sort, _) | Number(sort, _), 0) | (Theory(sort, _), _) => (true, sort),
            (Element(sort, _), 0) => (self.is_uninterpreted(sort), sort),
            (Apply(f), _) => {
                let f = self.function(f);
                (self.have_sorts(arguments, &f.parameters), f.result)
            }
            (And, _) => (all(BOOL), BOOL),
            (Equal, 2) | (Distinct, 3..) => (all(sort(0)), BOOL),
            (Ite, 3) => (sort(0) == BOOL && sort(1) == sort(2), sort(1)),
            (Exists, count @ 2..) => (sort(count - 1) == BOOL, BOOL),
            (Lambda, 2..) => (
                true,
                self.sorts.make(Array, self.sorts_of(arguments).collect())?,
            ),
            (LessEqual, 2) => (all(INT) || all(REAL), BOOL),
            (Add | Multiply, 2..) => (all(INT) || all(REAL), sort(0)),
            (Divide, 2) => (all(REAL), REAL),
            (Div | Mod, 2) => (all(INT), INT),
            (ToReal, 1) => (all(INT), REAL),
            (ToInt, 1) => (all(REAL), INT),
            (Select, 2) => self.sorts.array(sort(0)).map(|(i, e)| (i == sort(1), e))?,
            (Store, 3) => (self.sorts.array(sort(0))? == (sort(1), sort(2)), sort(0)),
            (ConstantArray(array), 1) => (self.sorts.array(array)?.1 == sort(0), array),
            (Diff, 2) => (all(sort(0)), self.sorts.array(sort(0))?.0),
            (AsArray(f), 0) => {
                let f = &self.functions[f as usize];
                (true, self.sorts.array_of(&f.parameters, f.result)?)
            }
            (Map(f), 1..) => {
                let indices = self.sorts.array_parts(sort(0))?.0.to_vec();
                let f = &self.functions[f as usize];
                let arrays = try_map(&f.parameters, |p| self.sorts.array_of(&indices, p))?;
                let result = self.sorts.array_of(&indices, f.result)?;
                (self.have_sorts(arguments, &arrays), result)
            }
            (Construct(datatype, constructor), _) => {
                let fields = self.sorts.fields(datatype, constructor)?;
                (self.have_sorts(arguments, &fields), datatype)
            }
            (Field(constructor, field), 1) => {
                let fields = self.sorts.fields(sort(0), constructor)?;
                (true, *fields.get(field as usize).ok_or(IllSorted)?)
            }
            (Is(constructor), 1) => (self.sorts.fields(sort(0), constructor).is_ok(), BOOL),
            _ => return Err(IllSorted),
        };
        require(well_sorted, IllSorted)?;
        Ok(result)
    }

    pub fn is_uninterpreted(&self, sort: Sort) -> bool {
        matches!(self.sorts.head(sort), Declared(_)) && self.sorts.constructors(sort).is_empty()
    }
}

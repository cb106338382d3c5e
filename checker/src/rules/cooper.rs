//! Cooper's elimination of an integer variable, without scaling to a common coefficient.
//!
//! From the left: if φ holds at x and not at x − δ, then some literal a·x ≥ l turns true in between,
//! since divisibilities repeat. So a·x is l plus an offset below a·δ. If there is no such x, a
//! solution repeats all the way down, and φ holds at −∞. From the right it is the mirror image.

use super::*;
use format::{Cooper, Disjunct, Side};

/// The normal body, and the direction of the search: 1 from the left, −1 from the right.
struct Search {
    x: Term,
    formula: Term,
    direction: Rational,
    infinity: Point,
    /// Each boundary with its scale, and whether it is there with all its offsets.
    listed: FxHashMap<(Term, Rational), bool>,
}

/// The dividend and the modulus of a normal atom Mod(p, k) = 0.
fn divisibility(terms: &mut Terms, atom: Term) -> Result<Option<(Linear, Rational)>> {
    if let Ok([remainder, zero]) = terms.unpack(Equal, atom.node())
        && terms.value(zero) == Some(&ZERO)
        && let Some((dividend, modulus)) = terms.as_remainder(remainder)
    {
        return Ok(Some((terms.linear(Linear::of(dividend))?, modulus)));
    }
    Ok(None)
}

impl Search {
    /// The table of the specification: a literal that can turn true has its boundary listed.
    fn require_boundary(&self, terms: &mut Terms, literal: Term) -> Result {
        let (mut t, a, is_lower) = terms.bound(self.x, literal)?;
        require(terms.has_int_leaves(&t), NotLinear)?;
        let from_left = self.direction == ONE;
        if terms.op(literal) == LessEqual && is_lower != from_left {
            return Ok(());
        } else if terms.is(Equal, !literal) {
            t = t.shifted(&self.direction);
        }
        let may_be_exact = terms.is(Equal, literal);
        let covers = |place| {
            self.listed
                .get(&place)
                .is_some_and(|&all| all || may_be_exact)
        };
        if covers((terms.write(&t, INT)?, a.clone())) {
            return Ok(());
        }
        // The other spelling is the nearest integer on the far side of t / a.
        if from_left {
            t = t.shifted(&(&a - &ONE));
        }
        let parts = [terms.write(&t, INT)?, terms.number(a, INT)?];
        let rounded = terms.reduce(Div, &parts)?;
        require(covers((rounded, ONE)), BoundaryMissing)
    }

    /// The normal form of the instance with s / a for x. `far` out, s is the offset.
    fn instance(&self, terms: &mut Terms, s: &Linear, a: &Rational, far: bool) -> Result<Term> {
        let guard = terms.divisibility(s.clone(), a)?;
        if guard == FALSE {
            return Ok(FALSE);
        }
        let mut change = |terms: &mut Terms, atom| {
            if let Some((dividend, modulus)) = divisibility(terms, atom)? {
                let (c, rest) = terms.isolate(self.x, &dividend)?;
                let sum = terms.times(s, &c)?.plus(terms.times(&rest, a)?);
                return terms.divisibility(sum, &(a * &modulus));
            } else if far {
                return terms.atom_at_point(atom, self.x, self.infinity);
            }
            // Of an inequality and its negation, the one that bounds x from above is rewritten.
            let sign = terms.comparison(atom)?.1;
            let flip = sign != Zero && terms.bound(self.x, atom)?.2;
            let (t, c, _) = terms.bound(self.x, atom.negated_if(flip))?;
            let sum = terms.times(s, &c)?.plus(terms.times(&t, &-a)?);
            Ok(terms.atom(sum, sign)?.negated_if(flip))
        };
        let body = terms.map_atoms(self.x, self.formula, &mut TermMap::default(), &mut change)?;
        terms.reduce(And, &[guard, body])
    }
}

pub fn cooper(terms: &mut Terms, tables: &Tables, rule: &Cooper) -> Conclusion {
    let quantifier = tables.term(rule.quantifier)?;
    let [x, body] = terms.unpack(Exists, quantifier)?;
    require(terms.sort(x) == INT, IllSorted)?;
    require(rule.period > 0, BadPeriod)?;
    let period = Rational::Small(rule.period.into());
    let (direction, infinity) = match rule.side {
        Side::Left => (ONE, MinusInfinity),
        Side::Right => (MINUS_ONE, PlusInfinity),
    };
    let mut search = Search {
        x,
        formula: terms.normal(body)?,
        direction,
        infinity,
        listed: FxHashMap::default(),
    };

    // For each run of instances: its boundary, the place where it starts, its scale and length.
    let mut runs = vec![(None, terms.number(ZERO, INT)?, ONE, rule.period)];
    for (index, boundary) in (0..).zip(&rule.boundaries) {
        let term = tables.term(boundary.term)?;
        let scale = tables.number(boundary.scale)?.clone();
        require(terms.sort(term) == INT, IllSorted)?;
        require(scale.is_positive() && scale.is_integer(), BadScale)?;
        require(!terms.is_free(x, term)?, VariableIsFree)?;
        let length = match &scale * &period {
            _ if boundary.exact => 1,
            Rational::Small(length) if let Ok(length) = length.try_into() => length,
            _ => return Err(TooMuchWork),
        };
        let term = terms.normal(term)?;
        *search.listed.entry((term, scale.clone())).or_default() |= !boundary.exact;
        runs.push((Some(index), term, scale, length));
    }

    // Each literal of x repeats with the period, or has its boundary.
    for literal in terms.literals_of(x, search.formula)? {
        if let Some((dividend, modulus)) = divisibility(terms, literal)? {
            terms.isolate(x, &dividend)?;
            require(period.modulo(&modulus).is_zero(), BadPeriod)?;
        } else {
            search.require_boundary(terms, literal)?;
        }
    }

    // The disjuncts are the instances in order, which are paid for before the first is built.
    for run in &runs {
        terms.fuel.spend(64 * run.3 as usize)?;
    }
    let mut disjuncts = vec![];
    let mut given = rule.disjuncts.iter().peekable();
    for (boundary, start, scale, length) in runs {
        let step = boundary.map_or(&ONE, |_| &search.direction);
        for offset in 0..length {
            let s = Linear::of(start).shifted(&(step * &Rational::Small(offset.into())));
            let instance = search.instance(terms, &s, &scale, boundary.is_none())?;
            let is_for_this = |d: &&Disjunct| (d.boundary, d.offset) == (boundary, offset);
            if let Some(disjunct) = given.next_if(is_for_this) {
                let formula = tables.formula(disjunct.formula)?;
                terms.require_same_normal_form(formula, instance)?;
                disjuncts.push(formula);
            } else {
                require(instance == FALSE, InstanceMissing)?;
            }
        }
    }
    require(given.next().is_none(), ExtraInstance)?;
    let result = terms.or(&disjuncts)?;
    terms.equation(quantifier, result)
}

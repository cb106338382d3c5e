//! Int variables go by a model-based Omega test.
//!
//! The usual projection scales all coefficients to one multiple and fixes a residue, which makes as
//! many cases as the multiple is large. Here a bound a·x ≥ l is met by x = ⌈l / a⌉, and a residue
//! is fixed only if neither the dark shadow nor a `div` of parameters will do.

use super::Projection;
use super::row::{Kind, Row, infinity, tightest};
use crate::prove;
use quell_logic::Reason;
use quell_logic::proof::{Point, Side, Theorem};
use quell_logic::term::{INT, Int, Linear, Rat, Term, Terms};

/// How a variable can go at its closest bound on one side, from the best way to the worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Unbounded,
    /// The bound has a coefficient of ±1, or else all the opposite ones have. So many compete.
    Exact(usize),
    /// The bound is over parameters, so that the quotient may stay.
    Quotient(usize),
    DarkShadow,
    /// One of so many residues.
    Splinter(Int),
}

impl Projection<'_> {
    pub(super) fn eliminate_integers(&mut self) -> Result<(), Reason> {
        self.round_real_parameters()?;
        let mut may_shorten = true;
        loop {
            if self.solve_an_equation()? {
                continue;
            }
            let mut best: Option<(Way, Term, Side)> = None;
            let mut sides = self.count_bounds(INT)?;
            sides.sort_by_key(|&(.., count)| count);
            for (variable, side, count) in sides {
                let way = self.way(variable, side, count);
                let is_best = way <= Way::Exact(count);
                if best.as_ref().is_none_or(|(other, ..)| way < *other) {
                    best = Some((way, variable, side));
                }
                if is_best {
                    break;
                }
            }
            let Some((mut way, mut variable, mut side)) = best else { return Ok(()) };
            if way >= Way::DarkShadow {
                // Whatever the model, the same side: its cubes then share their quotients.
                let residues;
                (variable, side, residues) = self.fewest_residues()?;
                if self.tighten_by_parameters()?
                    || std::mem::take(&mut may_shorten) && self.shorten(&residues)
                {
                    continue;
                }
                way = self.way(variable, side, 0);
            }
            match self.closest(variable, side) {
                None => self.rewrite_rows(variable, infinity(side), |_, _| None),
                Some(bound) => self.meet(variable, bound, way)?,
            }
        }
    }

    /// The variable and side whose bounds have the fewest residues in all, and that number.
    fn fewest_residues(&self) -> Result<(Term, Side, Int), Reason> {
        let residues = |(variable, side, count)| {
            let bounds = self.rows.iter().filter(|row| row.side(variable) == Some(side));
            let sum = bounds.fold(Int::ZERO, |sum, row| sum + row.rate(variable).numerator().abs());
            ((sum, count), variable, side)
        };
        let fewest = self.count_bounds(INT)?.into_iter().map(residues).min_by_key(|e| e.0.clone());
        let ((sum, _), variable, side) = fewest.expect("some variable is left");
        Ok((variable, side, sum))
    }

    fn closest(&mut self, variable: Term, side: Side) -> Option<Row> {
        let index = tightest(&self.proof.terms, &mut self.valuation, &self.rows, variable, side)?;
        Some(self.rows[index].clone())
    }

    fn local_count(&self, row: &Row) -> usize {
        row.form.leaves.iter().filter(|&&(leaf, _)| self.is_local(leaf)).count()
    }

    fn way(&mut self, variable: Term, side: Side, count: usize) -> Way {
        let Some(bound) = self.closest(variable, side) else { return Way::Unbounded };
        let is_unit = |row: &Row| row.rate(variable).numerator().is_unit();
        let opposite = |row: &&Row| row.side(variable).is_some_and(|other| other != side);
        if is_unit(&bound) || self.rows.iter().filter(opposite).all(is_unit) {
            return Way::Exact(count);
        }
        if self.local_count(&bound) == 1 {
            return Way::Quotient(count);
        }
        let (far, terms) = (self.far_pin(variable, &bound), &self.proof.terms);
        let mut shadows =
            self.rows.iter().filter(opposite).map(|row| shadow(terms, row, &far, variable));
        match shadows.all(|shadow| shadow.holds(terms, &mut self.valuation)) {
            true => Way::DarkShadow,
            false => Way::Splinter(bound.rate(variable).numerator().abs()),
        }
    }

    /// With the bound a·x ≥ l, the row a·x < l + a, which leaves one value for x. It is not scaled.
    fn far_pin(&self, variable: Term, bound: &Row) -> Row {
        let form = bound.form.clone().shifted(bound.rate(variable).abs()).negated();
        Row::new(&self.proof.terms, form, Kind::Less)
    }

    /// Eliminates a variable by its closest value within a bound, or brings that nearer.
    fn meet(&mut self, variable: Term, bound: Row, way: Way) -> Result<(), Reason> {
        let rate = bound.rate(variable).numerator().clone();
        let terms = &self.proof.terms;
        let slack = self.valuation.value_of_form(terms, &bound.form).floor();
        let moves = (-&slack).div_euclid(&rate.abs()) * Int::from(rate.signum());
        // The model's value of the variable is still needed to split a disequation that the move
        // would break. One that holds a quotient is always split.
        let mut is_in_the_way = |row: &Row| {
            row.kind == Kind::Different
                && row.form.coefficient(variable).is_some_and(|own| {
                    let moved = row.form.clone().shifted(own * &Rat::from(moves.clone()));
                    !rate.is_unit() || self.valuation.scaled_form(terms, &moved).is_zero()
                })
        };
        let obstacles: Vec<Row> =
            self.rows.iter().filter(|row| is_in_the_way(row)).cloned().collect();
        if !obstacles.is_empty() {
            return self.split_disequations(|row| obstacles.iter().any(|other| other.is_same(row)));
        }
        if rate.is_unit() {
            self.put_root(variable, &bound);
            return Ok(());
        }
        if let Way::Splinter(modulus) = way {
            let value = self.valuation.number(terms, variable) + Rat::from(moves);
            self.valuation.set_number(variable, &value);
            let form = bound.form.shifted((-slack).rem_euclid(&modulus));
            self.rows.push(Row::new(terms, form, Kind::Equal));
            return self.strengthen(|_, _, _| Ok(None));
        }
        let far = self.far_pin(variable, &bound);
        self.pin(variable, [bound, far], matches!(way, Way::Quotient(_)))
    }

    /// Puts in the one value that two pins leave, after taking the variable out of the other
    /// inequalities. If it is a quotient of parameters, it stays wherever that is more exact.
    fn pin(
        &mut self,
        variable: Term,
        mut pins: [Row; 2],
        keeps_quotient: bool,
    ) -> Result<(), Reason> {
        let mut used = Vec::new();
        self.strengthen(|this, row, premises| {
            let Some(side) = row.side(variable) else { return Ok(None) };
            let index = usize::from(pins[0].side(variable) != Some(side));
            let is_exact = index == 0 || row.rate(variable).numerator().is_unit();
            if keeps_quotient && !is_exact {
                return Ok(None);
            }
            let traded = this.trade(row, &mut pins[index], variable, premises);
            let pin = (!used.contains(&index)).then(|| pins[index].clone());
            used.push(index);
            Ok(Some(pin.into_iter().chain([traded]).collect()))
        })?;
        let (terms, rate) = (&mut self.proof.terms, pins[0].rate(variable).numerator().clone());
        let mut rest = pins[0].form.clone();
        rest.remove(variable);
        let dividend =
            if rate.is_negative() { rest.shifted(rate.abs() - Int::ONE) } else { rest.negated() };
        let quotient = terms.normal_div(dividend, &rate.abs());
        let value = terms.linear(quotient);
        let settled = pins.map(|pin| substituted(terms, &pin, variable, &value));
        self.put_form(variable, &value);
        self.strengthen(|this, row, premises| {
            if !settled.iter().any(|pin| pin.is_same(row)) {
                return Ok(None);
            }
            let literal = row.literal(&mut this.proof.terms);
            premises.push(prove(this.proof, &[literal])?);
            Ok(Some(Vec::new()))
        })
    }

    /// The inequality without the variable that implies `row`, given `help`: an inequality on the
    /// same side, or an equation.
    fn trade(
        &mut self,
        row: &mut Row,
        help: &mut Row,
        variable: Term,
        premises: &mut Vec<Theorem>,
    ) -> Row {
        let terms = &mut self.proof.terms;
        let sum = row.negation(terms).at_root(help, variable);
        let mut traded = shadow(terms, row, help, variable);
        let (own, theirs) = (row.rate(variable), help.rate(variable));
        let weight = if theirs.is_positive() { own.clone() } else { -own };
        let (row_weight, factor) = (theirs.abs(), sum.primitive_factor());
        let mut farkas = vec![(row.literal(terms), row_weight)];
        // The literal of an equation may have its sides the other way round.
        let help_literal = help.literal(terms);
        let same_way = terms.constraint(help_literal).is_some_and(|c| c.form == help.form);
        farkas.push((!help_literal, if same_way { weight } else { -weight }));
        if !sum.is_constant() {
            farkas.push((!traded.literal(terms), factor.reciprocal()));
        }
        premises.push(self.proof.farkas(farkas));
        traded
    }

    pub(super) fn put_form(&mut self, variable: Term, value: &Linear) {
        let point = Point::At(self.proof.terms.sum(value, INT));
        self.rewrite_rows(variable, point, |this, row| {
            Some(substituted(&this.proof.terms, row, variable, value))
        });
    }

    /// Takes a step on the equation with the smallest coefficient of a variable, if there is one.
    fn solve_an_equation(&mut self) -> Result<bool, Reason> {
        let equations = self.rows.iter().filter(|row| row.kind == Kind::Equal);
        let entries =
            equations.flat_map(|row| row.form.leaves.iter().map(move |entry| (row, entry)));
        let smallest = (entries.filter(|(_, (leaf, _))| self.is_local(*leaf)))
            .min_by_key(|(row, (_, rate))| (rate.numerator().abs(), row.form.leaves.len()));
        let Some((equation, &(variable, _))) = smallest else { return Ok(false) };
        let (equation, rate) = (equation.clone(), equation.rate(variable).numerator().clone());
        if rate.is_unit() {
            self.put_root(variable, &equation);
        } else if self.local_count(&equation) == 1 {
            self.divide(variable, equation)?;
        } else {
            // A step of Euclid's algorithm: the variable absorbs multiples of the others.
            let mut absorbed = Linear::default();
            for (leaf, other) in
                equation.form.leaves.iter().filter(|e| e.0 != variable && self.is_local(e.0))
            {
                let other = other.numerator();
                let times = (other - &other.rem_symmetric(&rate.abs())).div_euclid(&rate);
                absorbed = absorbed.plus(&times.into(), &Linear::leaf(*leaf));
            }
            self.absorb(variable, &absorbed);
        }
        Ok(true)
    }

    /// Solves a·x + r = 0, where r is over parameters, and leaves "a divides r".
    fn divide(&mut self, variable: Term, mut equation: Row) -> Result<(), Reason> {
        self.strengthen(|this, row, premises| {
            Ok(row.side(variable).map(|_| vec![this.trade(row, &mut equation, variable, premises)]))
        })?;
        let (terms, rate) = (&mut self.proof.terms, equation.rate(variable).abs());
        let dividend = terms.sum(&equation.root(variable).scaled(&rate), INT);
        let (divisor, zero) = (terms.number(rate, INT), terms.int(0));
        let (quotient, remainder) = (terms.div(dividend, divisor), terms.modulo(dividend, divisor));
        let (value, divides) = (terms.linear(quotient), terms.equal(remainder, zero));
        let mut settled = substituted(terms, &equation, variable, &value);
        self.put_form(variable, &value);
        self.synchronise();
        self.rows.retain(|row| !row.is_same(&settled));
        let literal = settled.literal(&mut self.proof.terms);
        let premises = [prove(self.proof, &[!divides, literal])?, self.theorem];
        self.kept.push(divides);
        let clause = self.clause();
        self.theorem = self.proof.derive(&clause, &premises);
        // The next `Specialise` takes the literal to its normal form.
        self.kept.pop();
        self.kept.push(self.proof.terms.normal(divides));
        Ok(())
    }

    /// Divides each inequality on several variables by the gcd g of their coefficients:
    /// g·s + r ≤ 0 says s ≤ ⌊−r / g⌋. Says whether there was one.
    fn tighten_by_parameters(&mut self) -> Result<bool, Reason> {
        let common = |this: &Self, row: &Row| {
            let own = row.form.leaves.iter().filter(|(leaf, _)| this.is_local(*leaf));
            let gcd = own.fold(Int::ZERO, |gcd, (_, rate)| gcd.gcd(rate.numerator()));
            (row.is_inequality() && this.local_count(row) > 1 && !gcd.is_one()).then_some(gcd)
        };
        if !self.rows.iter().any(|row| common(self, row).is_some()) {
            return Ok(false);
        }
        self.strengthen(|this, row, premises| {
            let Some(gcd) = common(this, row) else { return Ok(None) };
            let (own, outer) = this.parts(row);
            let terms = &mut this.proof.terms;
            let floor = terms.normal_div(outer.negated(), &gcd);
            let form = own.scaled(&Rat::new(Int::ONE, gcd)).minus(&terms.linear(floor));
            let mut tight = Row::new(terms, form, Kind::LessEqual);
            let clause = [!tight.literal(terms), row.literal(terms)];
            premises.push(prove(this.proof, &clause)?);
            Ok(Some(vec![tight]))
        })?;
        Ok(true)
    }

    /// A row's local variables, and the rest.
    fn parts(&self, row: &Row) -> (Linear, Linear) {
        let mut outer = row.form.clone();
        outer.leaves.retain(|&(leaf, _)| !self.is_local(leaf));
        (row.form.minus(&outer), outer)
    }

    /// Trades disequations for the inequality that the model satisfies.
    fn split_disequations(&mut self, is_chosen: impl Fn(&Row) -> bool) -> Result<(), Reason> {
        self.strengthen(|this, row, premises| {
            if row.kind != Kind::Different || !is_chosen(row) {
                return Ok(None);
            }
            let terms = &mut this.proof.terms;
            let is_above = this.valuation.scaled_form(terms, &row.form).is_positive();
            let form = if is_above { row.form.clone().negated() } else { row.form.clone() };
            let mut strict = Row::new(terms, form, Kind::Less);
            let clause = [!strict.literal(terms), row.literal(terms)];
            premises.push(prove(this.proof, &clause)?);
            Ok(Some(vec![strict]))
        })
    }

    /// Puts a floor around the parameters of each row that has Real ones beside an Int variable.
    fn round_real_parameters(&mut self) -> Result<(), Reason> {
        let is_mixed = |this: &Self, row: &Row| {
            !row.form.has_only_int_leaves(&this.proof.terms) && this.local_count(row) > 0
        };
        let mixed: Vec<Row> = self.rows.iter().filter(|row| is_mixed(self, row)).cloned().collect();
        if mixed.is_empty() {
            return Ok(());
        }
        self.split_disequations(|row| mixed.iter().any(|other| other.is_same(row)))?;
        self.strengthen(|this, row, premises| {
            if !is_mixed(this, row) {
                return Ok(None);
            }
            let ((own, outer), terms) = (this.parts(row), &mut this.proof.terms);
            // own < −r exactly if own < −⌊r⌋, and own ≤ −r exactly if own ≤ ⌊−r⌋.
            let sign = Rat::from(if row.kind == Kind::Less { 1 } else { -1 });
            let floor = terms.normal_floor(outer.clone().scaled(&sign));
            let floor = terms.linear(floor).scaled(&sign);
            let mut rows = vec![Row::new(terms, own.plus(&Rat::ONE, &floor), row.kind)];
            if row.kind == Kind::Equal {
                rows.push(Row::new(terms, floor.minus(&outer), Kind::Equal));
            }
            let mut clause: Vec<Term> = rows.iter_mut().map(|row| !row.literal(terms)).collect();
            clause.push(row.literal(terms));
            premises.push(prove(this.proof, &clause)?);
            Ok(Some(rows))
        })
    }
}

/// The weakest inequality without the variable under which `help` implies `row`.
fn shadow(terms: &Terms, row: &Row, help: &Row, variable: Term) -> Row {
    Row::new(terms, row.negation(terms).at_root(help, variable).negated(), Kind::Less)
}

fn substituted(terms: &Terms, row: &Row, variable: Term, value: &Linear) -> Row {
    let mut form = row.form.clone();
    let rate = form.remove(variable).expect("the row holds the variable");
    Row::new(terms, form.plus(&rate, value), row.kind)
}

//! Real variables go by the one test point of Loos and Weispfenning that the model picks.

use super::Projection;
use super::row::{Kind, Row, count_bounds, infinity, tightest};
use crate::proof::{Point, Side};
use crate::term::{REAL, Term};

impl Projection<'_> {
    pub(super) fn eliminate_reals(&mut self) {
        loop {
            let variables = self.remaining(REAL);
            let equation = variables.iter().find_map(|&variable| {
                let defines = |row: &&Row| {
                    row.kind == Kind::Equal && row.form.coefficient(variable).is_some()
                };
                Some((variable, self.rows.iter().find(defines)?.clone()))
            });
            if let Some((variable, equation)) = equation {
                self.put_root(variable, &equation);
                continue;
            }
            // With few bounds on the side chosen, the model has few cases to choose among.
            let sides = variables.iter().flat_map(|&v| count_bounds(&self.rows, v).map(|b| (v, b)));
            let Some((variable, (_, side))) = sides.min_by_key(|&(_, (count, _))| count) else {
                return;
            };
            self.eliminate_real(variable, side);
        }
    }

    fn eliminate_real(&mut self, variable: Term, side: Side) {
        let terms = &mut self.proof.terms;
        let Some(index) = tightest(terms, &mut self.valuation, &self.rows, variable, side) else {
            return self.rewrite_rows(variable, infinity(side), |_, _| None);
        };
        let pivot = self.rows[index].clone();
        let avoids =
            |row: &Row| row.kind == Kind::Different && row.form.coefficient(variable).is_some();
        let step_off = pivot.kind == Kind::Less
            || self.rows.iter().any(avoids)
                && !self.valuation.scaled_form(terms, &pivot.form).is_zero();
        if !step_off {
            return self.put_root(variable, &pivot);
        }
        let root = terms.sum(&pivot.root(variable), REAL);
        let point = if side == Side::Left { Point::Above(root) } else { Point::Below(root) };
        self.rewrite_rows(variable, point, |this, row| {
            let kind = if row.side(variable)? == side { Kind::LessEqual } else { Kind::Less };
            Some(Row::new(&this.proof.terms, row.at_root(&pivot, variable), kind))
        });
    }

    /// Puts the root of a row in. For an Int variable, the row's coefficient is ±1.
    pub(super) fn put_root(&mut self, variable: Term, pivot: &Row) {
        let terms = &mut self.proof.terms;
        let root = terms.sum(&pivot.root(variable), terms.sort(variable));
        self.rewrite_rows(variable, Point::At(root), |this, row| {
            Some(Row::new(&this.proof.terms, row.at_root(pivot, variable), row.kind))
        });
    }
}

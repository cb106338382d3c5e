//! Model-based projection for linear arithmetic.
//!
//! It starts from the theorem "the cube implies the quantifier", in which the bound variables are
//! free, and gets rid of them in two ways only: by putting a witness in for one (`Specialise`), and
//! by trading literals for stronger ones that the model also satisfies (`Farkas`).

mod integers;
mod lattice;
mod reals;
mod row;

use super::Lemma;
use quell_engine::Valuation;
use quell_logic::proof::{Point, Proof, Side, Theorem};
use quell_logic::term::{Signed, Sort, TRUE, Term};
use quell_logic::{Budget, Reason};
use row::Row;

struct Projection<'a> {
    proof: &'a mut Proof,
    budget: Budget,
    valuation: Valuation,
    target: Term,
    /// The numeric variables that are still to go.
    locals: Vec<Term>,
    /// The literals that had none of them from the start.
    kept: Vec<Term>,
    rows: Vec<Row>,
    /// Gives the clause of the present literals, once the pending points are put in.
    theorem: Theorem,
    pending: Vec<(Term, Point)>,
}

/// From an implicant of a quantifier's body to a cube without `locals` that implies the quantifier
/// and is true in the valuation.
pub fn project(
    proof: &mut Proof,
    budget: Budget,
    quantifier: Term,
    implicant: Lemma,
    locals: Vec<Term>,
    valuation: Valuation,
) -> Result<Lemma, Reason> {
    let clause: Vec<Term> = implicant.cube.iter().map(|&l| !l).chain([quantifier]).collect();
    let introduction = proof.introduce(quantifier);
    let theorem = proof.resolve(&clause, vec![implicant.theorem, introduction]);
    project_lemma(proof, budget, quantifier, Lemma { theorem, ..implicant }, locals, valuation)
}

/// The same from a pure cube that implies any `target` in which no local variable is free.
pub fn project_lemma(
    proof: &mut Proof,
    budget: Budget,
    target: Term,
    lemma: Lemma,
    mut locals: Vec<Term>,
    valuation: Valuation,
) -> Result<Lemma, Reason> {
    locals.sort_unstable();
    let (kept, rows, pending) = (Vec::new(), Vec::new(), Vec::new());
    let mut projection = Projection {
        budget,
        proof,
        valuation,
        target,
        locals,
        kept,
        rows,
        theorem: lemma.theorem,
        pending,
    };
    for literal in lemma.cube {
        projection.take_in(literal)?;
    }
    projection.eliminate_reals()?;
    projection.eliminate_integers()?;
    projection.synchronise();
    Ok(Lemma { cube: projection.cube(), theorem: projection.theorem })
}

impl Projection<'_> {
    fn is_local(&self, term: Term) -> bool {
        self.locals.binary_search(&term).is_ok()
    }

    fn has_local(&self, term: Term) -> bool {
        self.proof.terms.free(term).iter().any(|&variable| self.is_local(variable))
    }

    fn take_in(&mut self, literal: Term) -> Result<(), Reason> {
        let atom = literal.positive();
        if self.is_local(atom) {
            self.pending.push((atom, Point::At(TRUE.negated_if(literal.is_negated()))));
            return Ok(());
        }
        if !self.has_local(atom) {
            self.kept.push(literal);
            return Ok(());
        }
        let mut row = Row::of(&self.proof.terms, literal).ok_or(Reason::Opaque)?;
        if row.form.leaves.iter().any(|&(leaf, _)| self.proof.terms.normal(leaf) != leaf) {
            let normal = self.proof.terms.normal(literal);
            if !self.has_local(normal) {
                self.kept.push(normal);
                return Ok(());
            }
            row = Row::of(&self.proof.terms, normal).ok_or(Reason::Opaque)?;
        }
        if row.form.leaves.iter().any(|&(leaf, _)| !self.is_local(leaf) && self.has_local(leaf)) {
            return Err(Reason::Opaque);
        }
        // Every later step drops the rows that it makes constant, and may do so only with true ones.
        if !row.holds(&self.proof.terms, &mut self.valuation) {
            return Err(Reason::Opaque);
        }
        self.rows.extend(Some(row).filter(|row| !row.form.is_constant()));
        Ok(())
    }

    /// Each local variable of a sort that some row still holds, with each side and the number of
    /// rows that bound it from there.
    fn count_bounds(&self, sort: Sort) -> Result<Vec<(Term, Side, usize)>, Reason> {
        self.budget.check(self.proof)?;
        let mut counts: Vec<Option<[usize; 2]>> = vec![None; self.locals.len()];
        for row in &self.rows {
            for (leaf, rate) in &row.form.leaves {
                if let Ok(place) = self.locals.binary_search(leaf) {
                    let count =
                        &mut counts[place].get_or_insert_default()[usize::from(rate.is_positive())];
                    *count += usize::from(row.is_inequality());
                }
            }
        }
        let held = self.locals.iter().zip(counts).filter_map(|(&v, counts)| Some((v, counts?)));
        Ok((held.filter(|&(variable, _)| self.proof.terms.sort(variable) == sort))
            .flat_map(|(v, [left, right])| [(v, Side::Left, left), (v, Side::Right, right)])
            .collect())
    }

    fn cube(&mut self) -> Vec<Term> {
        let rows = self.rows.iter_mut().map(|row| row.literal(&mut self.proof.terms));
        let mut cube: Vec<Term> = rows.chain(self.kept.iter().copied()).collect();
        cube.retain(|&literal| literal != TRUE);
        cube.sort_unstable();
        cube.dedup();
        cube
    }

    fn clause(&mut self) -> Vec<Term> {
        self.cube().into_iter().map(|literal| !literal).chain([self.target]).collect()
    }

    /// Brings the theorem up to the present literals.
    fn synchronise(&mut self) {
        let (clause, points) = (self.clause(), std::mem::take(&mut self.pending));
        self.theorem = self.proof.specialise(self.theorem, points, &clause);
    }

    /// Trades the rows that `trade` returns something for. It gives the new rows, and adds the
    /// theorems by which they, with the other rows, imply the old one.
    fn strengthen(
        &mut self,
        mut trade: impl FnMut(
            &mut Self,
            &mut Row,
            &mut Vec<Theorem>,
        ) -> Result<Option<Vec<Row>>, Reason>,
    ) -> Result<(), Reason> {
        self.synchronise();
        let mut premises = vec![self.theorem];
        for mut row in std::mem::take(&mut self.rows) {
            let rows = trade(self, &mut row, &mut premises)?.unwrap_or_else(|| vec![row]);
            self.rows.extend(rows.into_iter().filter(|row| !row.form.is_constant()));
        }
        let clause = self.clause();
        self.theorem = self.proof.derive(&clause, &premises);
        Ok(())
    }

    /// Changes each row that holds a variable, and drops those that become true or are given up.
    fn rewrite_rows(
        &mut self,
        variable: Term,
        point: Point,
        change: impl Fn(&Self, &Row) -> Option<Row>,
    ) {
        self.pending.push((variable, point));
        let holds_it = |row: &mut Row| row.form.coefficient(variable).is_some();
        for row in self.rows.extract_if(.., holds_it).collect::<Vec<_>>() {
            let row = change(self, &row).filter(|row| !row.form.is_constant());
            let row = row.filter(|row| !self.rows.iter().any(|other| other.is_same(row)));
            self.rows.extend(row);
        }
    }
}

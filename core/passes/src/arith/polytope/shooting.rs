//! The projection of any polyhedron, by cutting down from the whole space.
//!
//! Each generator of the cone so far is the projection of a point, or some sum of the rows cuts it
//! off. One linear programme tells which. It takes the cut that a shot from within the projection
//! meets first, and that is nearly always a facet.

use super::description::Description;
use super::{Facet, Line, PRODUCTS, Polyhedron, Projection, inner, reduce, sparse};
use crate::shrink::{Cone, Optimum, Vector, dot};
use quell_engine::{Answer, Solver};
use quell_logic::proof::Proof;
use quell_logic::term::{Int, Linear, Map, REAL, Rat, Relation, Term};
use quell_logic::{Budget, Reason};

pub fn project(
    polyhedron: &Polyhedron,
    proof: &mut Proof,
    budget: &mut Budget,
) -> Result<Projection, Reason> {
    let mut shooter = Shooter::new(polyhedron, proof, budget)?;
    let mut cone = Description::whole_space(polyhedron.kept());
    let (mut facets, mut points) = (Vec::<Facet>::new(), Map::<Vec<Int>, Vec<Int>>::default());
    let ways = |line: &[Int]| [line.to_vec(), line.iter().map(|entry| -entry).collect()];
    loop {
        let is_open = |target: &Vec<Int>| !points.contains_key(target);
        let lines = cone.lines.iter().flat_map(|(_, line)| ways(line));
        let mut targets: Vec<Vec<Int>> = lines.filter(is_open).collect();
        if targets.is_empty() {
            targets.extend(cone.rays.iter().map(|ray| ray.vector.clone()).filter(is_open));
        }
        if targets.is_empty() {
            break;
        }
        let old = facets.len();
        for target in targets {
            if facets[old..].iter().any(|facet| inner(&facet.vector, &target).is_negative()) {
                continue;
            }
            match shooter.shoot(&target, proof, budget)? {
                Shot::Point(point) => drop(points.insert(target, point)),
                Shot::Cut(facet) => {
                    cone.cut(&sparse(&facet.vector), proof, budget)?;
                    facets.push(facet);
                }
            }
        }
    }
    let line = |(coordinate, line): &(usize, Vec<Int>)| Line {
        coordinate: *coordinate,
        ways: ways(line).map(|way| points[&way].clone()),
    };
    let rays = cone.rays.iter().map(|ray| points[&ray.vector].clone()).collect();
    Ok(Projection { facets, rays, lines: cone.lines.iter().map(line).collect() })
}

enum Shot {
    /// A point of the polyhedron that projects to a positive multiple of the target.
    Point(Vec<Int>),
    Cut(Facet),
}

/// Ranges over the sums of rows in which the variables cancel, and that are 1 at an inner point.
struct Shooter {
    kept: usize,
    /// For each column its row, its sign, and its part on the parameters. An equation has two.
    rows: Vec<(usize, Int, Vector)>,
    /// The value at the inner point, then the coefficients of the variables. Last comes the sum.
    columns: Vec<Vector>,
    cone: Cone,
}

impl Shooter {
    fn new(
        polyhedron: &Polyhedron,
        proof: &mut Proof,
        budget: &mut Budget,
    ) -> Result<Shooter, Reason> {
        let (kept, centre) = (polyhedron.kept(), inner_point(polyhedron, proof, budget)?);
        let (mut rows, mut columns) = (Vec::new(), Vec::new());
        for (index, row) in polyhedron.rows.iter().enumerate() {
            for sign in [1, -1].map(Int::from).into_iter().take(1 + usize::from(row.is_equation)) {
                let entries = row.vector.iter().map(|(at, entry)| (*at, entry * &sign));
                let (outer, mut column): (Vector, Vector) = entries.partition(|e| e.0 < kept);
                column.iter_mut().for_each(|entry| entry.0 -= kept - 1);
                column.push((0, dot(&centre, &row.vector)));
                columns.push(column);
                rows.push((index, sign, outer));
            }
        }
        columns.push(vec![(0, Int::ONE)]);
        let (mut cone, all) = (Cone::new(1 + polyhedron.variables), Vec::from_iter(0..rows.len()));
        budget.spend(proof, (1 + polyhedron.variables).pow(3) / PRODUCTS)?;
        cone.express(&columns, &all, rows.len()).ok_or(Reason::Work)?;
        Ok(Shooter { kept, rows, columns, cone })
    }

    fn shoot(
        &mut self,
        target: &[Int],
        proof: &Proof,
        budget: &mut Budget,
    ) -> Result<Shot, Reason> {
        let costs: Vec<Int> = self.rows.iter().map(|row| dot(target, &row.2)).collect();
        let weights = loop {
            let optimum = self.cone.improve(&self.columns, &costs, self.rows.len());
            budget.spend(proof, 1 + std::mem::take(&mut self.cone.work) / PRODUCTS)?;
            match optimum {
                None => {}
                Some(Optimum::Negative(weights)) => break weights,
                Some(Optimum::Prices { prices, denominator }) => {
                    let outer = target.iter().map(|entry| entry * &denominator);
                    let mut point: Vec<Int> = outer.chain(prices[1..].iter().map(|p| -p)).collect();
                    reduce(&mut point);
                    return Ok(Shot::Point(point));
                }
            }
        };
        let mut vector = vec![Int::ZERO; self.kept];
        for (column, weight) in &weights {
            self.rows[*column].2.iter().for_each(|(at, entry)| vector[*at] += &(entry * weight));
        }
        let gcd = reduce(&mut vector);
        let weight = |(column, weight): &(usize, Int)| {
            let (row, sign, _) = &self.rows[*column];
            (*row, Rat::new(weight * sign, gcd.clone()))
        };
        Ok(Shot::Cut(Facet { vector, weights: weights.iter().map(weight).collect() }))
    }
}

/// A point at which every row is positive that can be, with short entries if rounding allows.
fn inner_point(
    polyhedron: &Polyhedron,
    proof: &mut Proof,
    budget: &mut Budget,
) -> Result<Vec<Int>, Reason> {
    let places = 0..polyhedron.dimension();
    let unknowns: Vec<Term> = places.map(|_| proof.terms.fresh_variable("w", REAL)).collect();
    let (mut solver, mut wanted) = (Solver::new(*budget), Vec::new());
    for row in &polyhedron.rows {
        let mut leaves: Vec<_> =
            row.vector.iter().map(|(at, entry)| (unknowns[*at], Rat::from(-entry))).collect();
        leaves.sort_unstable_by_key(|entry| entry.0);
        let form = Linear { leaves, constant: Rat::ZERO };
        let relation = if row.is_equation { Relation::Equal } else { Relation::LessEqual };
        let holds = proof.terms.comparison(form.clone(), relation);
        solver.assert(proof, holds);
        wanted
            .extend((!row.is_equation).then(|| proof.terms.comparison(form.shifted(1), relation)));
    }
    loop {
        budget.spend(proof, wanted.len() * unknowns.len())?;
        match solver.check(proof, &wanted, polyhedron.rows.len() as u64) {
            Answer::Sat => break,
            // The origin meets the facts, so the core has a row.
            Answer::Unsat(refutation) => wanted.retain(|row| !refutation.core.contains(row)),
            Answer::Unknown => return Err(budget.check(proof).err().unwrap_or(Reason::Work)),
        }
    }
    let values: Map<Term, Rat> = solver.model(&proof.terms).numbers.into_iter().collect();
    let scaled = |factor: Int| -> Vec<Int> {
        let value = |unknown| values.get(unknown).unwrap_or(&Rat::ZERO) * &factor.clone().into();
        unknowns.iter().map(|unknown| value(unknown).floor()).collect()
    };
    let exact = scaled(values.values().fold(Int::ONE, |lcm, value| lcm.lcm(value.denominator())));
    let is_alike = |point: &Vec<Int>| {
        let mut rows = polyhedron.rows.iter().map(|row| &row.vector);
        rows.all(|row| dot(point, row).signum() == dot(&exact, row).signum())
    };
    let rounded = (0..16).map(|bits| scaled(Int::power_of_two(bits))).find(is_alike);
    Ok(rounded.unwrap_or(exact))
}

//! The projection of a polyhedron that has no more rows than dimensions, as a list of vertices has.
//!
//! Its generators can be read off, and the facets of their hull are the rays of the dual cone.

use super::description::Description;
use super::{Facet, PRODUCTS, Polyhedron, Projection, Row, inner, reduce, sparse};
use crate::shrink::Vector;
use quell_logic::proof::Proof;
use quell_logic::term::{Int, Rat};
use quell_logic::{Budget, Reason};
use std::collections::BTreeMap;

/// Independent rows, each with the vector on which it alone is not 0.
pub struct Basis<'a> {
    polyhedron: &'a Polyhedron,
    duals: Vec<(usize, Vector)>,
}

/// Of two sorted vectors.
fn product(a: &Vector, b: &Vector) -> Int {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let other = |at| long.binary_search_by_key(at, |entry| entry.0).map(|found| &long[found].1);
    Int::dot(short.iter().filter_map(|(at, own)| Some((own, other(at).ok()?))))
}

/// The primitive a·x − b·y.
fn cancel(a: &Int, x: &Vector, b: &Int, y: &Vector) -> Vector {
    let mut sum: BTreeMap<usize, Int> = x.iter().map(|(at, entry)| (*at, a * entry)).collect();
    y.iter().for_each(|(at, entry)| *sum.entry(*at).or_default() -= &(b * entry));
    let (places, mut entries): (Vec<_>, Vec<_>) =
        sum.into_iter().filter(|e| !e.1.is_zero()).unzip();
    reduce(&mut entries);
    places.into_iter().zip(entries).collect()
}

impl Basis<'_> {
    /// None unless the rows that are left over follow, and no line moves the parameters.
    pub fn of<'a>(
        polyhedron: &'a Polyhedron,
        proof: &Proof,
        budget: &mut Budget,
    ) -> Result<Option<Basis<'a>>, Reason> {
        let (rows, dimension) = (&polyhedron.rows, polyhedron.dimension());
        if rows.len() > dimension + 1 {
            return Ok(None);
        }
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&at| !rows[at].is_equation);
        let mut lines: Vec<Vector> = (0..dimension).map(|at| vec![(at, Int::ONE)]).collect();
        let (mut duals, mut others) = (Vec::<(usize, Vector)>::new(), Vec::new());
        for at in order {
            let row = &rows[at].vector;
            let Some(crossing) = lines.iter().position(|line| !product(line, row).is_zero()) else {
                others.push(&rows[at]);
                continue;
            };
            let mut dual = lines.remove(crossing);
            if product(&dual, row).is_negative() {
                dual.iter_mut().for_each(|entry| entry.1 = -&entry.1);
            }
            let (rate, mut products) = (product(&dual, row), dimension);
            for vector in lines.iter_mut().chain(duals.iter_mut().map(|own| &mut own.1)) {
                let value = product(vector, row);
                if !value.is_zero() {
                    *vector = cancel(&rate, vector, &value, &dual);
                    products += 8 * vector.len();
                }
            }
            duals.push((at, dual));
            budget.spend(proof, products / PRODUCTS)?;
        }
        let basis = Basis { polyhedron, duals };
        let breaks = |row: &Row, ray| {
            let value = product(ray, &row.vector);
            value.is_negative() || row.is_equation && value.is_positive()
        };
        let is_whole = !others.iter().any(|row| basis.generators().any(|ray| breaks(row, ray)));
        Ok((is_whole && lines.iter().all(|line| line[0].0 >= polyhedron.kept())).then_some(basis))
    }

    fn generators(&self) -> impl Iterator<Item = &Vector> {
        let rays = self.duals.iter().filter(|dual| !self.polyhedron.rows[dual.0].is_equation);
        rays.map(|dual| &dual.1)
    }

    /// So many places of each generator that does not project to 0.
    pub fn rays(&self, places: usize) -> Vec<Vec<Int>> {
        let dense = |ray: &Vector| {
            let mut entries = vec![Int::ZERO; places];
            ray.iter()
                .filter(|e| e.0 < places)
                .for_each(|(at, entry)| entries[*at] = entry.clone());
            entries
        };
        self.generators().filter(|ray| ray[0].0 < self.polyhedron.kept()).map(dense).collect()
    }
}

/// None if the polyhedron is not of that kind, or its projection holds a line.
pub fn project(
    polyhedron: &Polyhedron,
    proof: &Proof,
    budget: &mut Budget,
) -> Result<Option<Projection>, Reason> {
    let Some(basis) = Basis::of(polyhedron, proof, budget)? else { return Ok(None) };
    let (kept, mut rays) = (polyhedron.kept(), basis.rays(polyhedron.dimension()));
    // In lexicographic order each hull is a cut of the last, which keeps them small.
    rays.sort_by_cached_key(|ray| {
        let unit = if ray[0].is_zero() { Int::ONE } else { ray[0].clone() };
        ray[..kept].iter().map(|entry| Rat::new(entry.clone(), unit.clone())).collect::<Vec<_>>()
    });
    let mut hull = Description::whole_space(kept);
    for ray in &rays {
        hull.cut(&sparse(&ray[..kept]), proof, budget)?;
    }
    if rays.iter().any(|ray| hull.rays.iter().all(|facet| inner(&facet.vector, ray).is_zero())) {
        return Ok(None);
    }
    budget.grow(proof, hull.rays.len() * basis.duals.len())?;
    let opposite = |line: &[Int]| line.iter().map(|entry| -entry).collect();
    let equations = hull.lines.into_iter().flat_map(|(_, line)| [opposite(&line), line]);
    let facet = |vector: Vec<Int>| {
        let own = sparse(&vector);
        let weight = |(at, dual): &(usize, Vector)| {
            (*at, Rat::new(product(dual, &own), product(dual, &polyhedron.rows[*at].vector)))
        };
        Facet { weights: basis.duals.iter().map(weight).collect(), vector }
    };
    let facets = equations.chain(hull.rays.into_iter().map(|ray| ray.vector)).map(facet).collect();
    Ok(Some(Projection { facets, rays, lines: Vec::new() }))
}

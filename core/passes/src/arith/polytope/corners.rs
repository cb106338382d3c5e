//! Finds a point that some bounds allow, and a list of vertices within them does not reach.
//!
//! The search would have to triangulate nearly the whole hull before it met such a point, and the
//! hull may have too many faces to be described. But the graph of a polyhedron is connected, so a
//! missing vertex is the end of an edge from a listed one. Nothing here is proved: it is a guess.

use super::description::{Bits, Description, cancel};
use super::simplicial::Basis;
use super::{PRODUCTS, Polyhedron, is_polyhedron, slack};
use crate::shrink::{Vector, dot};
use quell_logic::proof::Proof;
use quell_logic::term::{Int, Linear, Map, Op, Rat, Relation, Term, Terms};
use quell_logic::{Budget, Reason};

/// For each list of vertices among the normal formulas, a cube that fixes its parameters at such a
/// point, if there is one. The bounds are the comparisons outside quantifiers that the list meets.
pub fn missing_corners(proof: &mut Proof, formulas: &[Term], budget: Budget) -> Vec<Vec<Term>> {
    let terms = &proof.terms;
    let mut atoms = terms.subterms_where(formulas, |term| !terms.is_exists(term));
    atoms.retain(|&atom| terms.op(atom) == Op::LessEqual);
    let mut cubes = Vec::new();
    for quantifier in proof.terms.quantifiers(formulas) {
        let terms = &proof.terms;
        let is_fit = terms.is_closed(quantifier) && is_polyhedron(terms, quantifier);
        let Some(polyhedron) = is_fit.then(|| Polyhedron::of(terms, quantifier)).flatten() else {
            continue;
        };
        let bounds = bounds(terms, &atoms, &polyhedron.parameters);
        let mut budget = budget.with_work(bounds.len() * polyhedron.variables);
        if let Ok(Some(corner)) = search(&polyhedron, bounds, proof, &mut budget) {
            let fixed = |(&parameter, entry): (&Term, &Int)| {
                let value = Rat::new(-entry, corner[0].clone());
                proof.terms.comparison(Linear::leaf(parameter).shifted(value), Relation::Equal)
            };
            cubes.push(polyhedron.parameters.iter().zip(&corner[1..]).map(fixed).collect());
        }
    }
    cubes
}

fn bounds(terms: &Terms, atoms: &[Term], parameters: &[Term]) -> Vec<Vector> {
    let places: Map<Term, usize> = parameters.iter().copied().zip(1..).collect();
    let literals = atoms.iter().flat_map(|&atom| [atom, !atom]);
    literals.filter_map(|literal| slack(&terms.constraint(literal)?.form, &places)).collect()
}

fn search(
    polyhedron: &Polyhedron,
    mut bounds: Vec<Vector>,
    proof: &Proof,
    budget: &mut Budget,
) -> Result<Option<Vec<Int>>, Reason> {
    let Some(basis) = Basis::of(polyhedron, proof, budget)? else { return Ok(None) };
    let (dimension, mut incidences) = (polyhedron.kept(), Vec::<Bits>::new());
    let vertices = basis.rays(dimension);
    bounds.push(vec![(0, Int::ONE)]);
    budget.spend(proof, bounds.len() * vertices.len() * dimension / PRODUCTS / 2)?;
    bounds.retain(|bound| {
        let signs = vertices.iter().map(|vertex| dot(vertex, bound).signum());
        let tight = signs.map(|sign| (sign >= 0).then_some(sign == 0)).collect::<Option<Bits>>();
        tight.map(|tight| incidences.push(tight)).is_some()
    });
    let all: Bits = vertices.iter().map(|_| true).collect();
    for (index, vertex) in vertices.iter().enumerate() {
        let tight: Vec<usize> = (0..bounds.len()).filter(|&at| incidences[at].has(index)).collect();
        let mut cone = Description::whole_space(dimension);
        tight.iter().try_for_each(|&at| cone.cut(&bounds[at], proof, budget))?;
        // Only at a vertex of the bounds are the cone's rays its edges.
        for edge in cone.rays.iter().filter(|_| cone.lines.len() == 1) {
            let along = tight.iter().enumerate().filter(|own| edge.tight.has(own.0));
            let listed = along.fold(all.clone(), |on, (_, &at)| on.intersection(&incidences[at]));
            budget.spend(proof, 1 + tight.len() * vertices.len() / 256 / PRODUCTS)?;
            if listed.common(&all) == 1 {
                return Ok(far_end(vertex, &edge.vector, &bounds));
            }
        }
    }
    Ok(None)
}

/// The other end of the edge in the plane of a vertex and a direction; a point on it if it has none.
fn far_end(vertex: &[Int], direction: &[Int], bounds: &[Vector]) -> Option<Vec<Int>> {
    let rates = bounds.iter().map(|bound| (dot(direction, bound), dot(vertex, bound)));
    let ratios = rates.filter(|(_, slack)| slack.is_positive()).map(|(a, b)| Rat::new(a, b));
    let least = ratios.min()?;
    let end = cancel(least.denominator(), direction, least.numerator(), vertex);
    let end = if end[0].is_zero() { cancel(&Int::ONE, &end, &Int::from(-1), vertex) } else { end };
    end[0].is_positive().then_some(end)
}

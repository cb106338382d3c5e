//! Projects a polyhedron along many Real variables at once.
//!
//! Fourier–Motzkin describes every polyhedron on the way, and those can be far more complex than
//! the first or the last. Here only the last is described, both by its facets and by the points
//! that generate it. The facets are sums of the rows, and `cover` shows that the points reach all
//! that the facets allow.
//!
//! All is homogeneous. A vector has the constant in place 0, then the parameters, then the variables.

mod corners;
mod cover;
mod description;
mod fact;
mod minimum;
mod shooting;
mod simplicial;

pub use corners::missing_corners;

use super::block::Step;
use crate::shrink::Vector;
use fact::{Fact, implied};
use quell_logic::lemma::{Block, flat_conjuncts};
use quell_logic::proof::Proof;
use quell_logic::term::{
    Constraint, Int, Linear, Map, Op, REAL, Rat, Relation, Signed, Term, Terms,
};
use quell_logic::{Budget, Reason};

/// With fewer comparisons any method will do.
const FEWEST_ROWS: usize = 32;
const FEWEST_VARIABLES: usize = 8;

/// The products of numbers that make one unit of work.
const PRODUCTS: usize = 32;

/// Whether some quantifier binds Reals in a long conjunction of equations and bounds that are not
/// strict. Its projection is convex, so enumerating cubes would only cut it into pieces.
pub fn holds_polyhedron(terms: &Terms, formulas: &[Term]) -> bool {
    terms.quantifiers(formulas).into_iter().any(|quantifier| is_polyhedron(terms, quantifier))
}

fn is_polyhedron(terms: &Terms, quantifier: Term) -> bool {
    let (variables, body) = terms.binder(quantifier);
    let is_closed = |&conjunct: &Term| {
        matches!(terms.op(conjunct), Op::LessEqual | Op::Equal)
            && terms.is_numeric(terms.args(conjunct)[0])
            && (!conjunct.is_negated() || terms.sort(terms.args(conjunct)[0]) != REAL)
    };
    variables.iter().all(|&variable| terms.sort(variable) == REAL) && {
        let conjuncts = flat_conjuncts(terms, body);
        conjuncts.len() >= FEWEST_ROWS && conjuncts.iter().all(is_closed)
    }
}

/// None if the quantifier is better left to the methods that take one variable at a time.
pub fn eliminate(proof: &mut Proof, quantifier: Term, budget: &mut Budget) -> Option<Step> {
    if !is_polyhedron(&proof.terms, quantifier) {
        return None;
    }
    let normal = proof.normalise(quantifier);
    let polyhedron = Polyhedron::of(&proof.terms, normal.right).filter(Polyhedron::is_wide)?;
    Some(polyhedron.project(proof, budget).map(|step| {
        let step = proof.transitive(normal, step);
        proof.then_normalise(step)
    }))
}

/// Says that `vector` times the point is at least 0, or is 0.
struct Row {
    vector: Vector,
    is_equation: bool,
    /// The conjunct, and the factor that takes its slack to the vector. The last row has none: it
    /// says that the constant is not negative.
    source: Option<(Fact, Rat)>,
}

struct Polyhedron {
    quantifier: Term,
    parameters: Vec<Term>,
    variables: usize,
    rows: Vec<Row>,
}

/// A bound on the parameters, and the weights of the rows whose sum it is.
struct Facet {
    vector: Vec<Int>,
    weights: Vec<(usize, Rat)>,
}

/// A line within the projection. No ray and no other line moves its coordinate.
struct Line {
    coordinate: usize,
    /// Points of the polyhedron that raise the coordinate, and lower it.
    ways: [Vec<Int>; 2],
}

struct Projection {
    facets: Vec<Facet>,
    /// Points of the polyhedron whose projections, with the lines, generate the cone of the facets.
    rays: Vec<Vec<Int>>,
    lines: Vec<Line>,
}

impl Polyhedron {
    /// The quantifier is normal.
    fn of(terms: &Terms, quantifier: Term) -> Option<Polyhedron> {
        let (variables, body) = terms.is_exists(quantifier).then(|| terms.binder(quantifier))?;
        let is_bound = |leaf: &Term| variables.binary_search(leaf).is_ok();
        let conjuncts = terms.conjuncts(body);
        let constraints: Vec<_> =
            conjuncts.iter().map(|&conjunct| terms.constraint(conjunct)).collect::<Option<_>>()?;
        let leaves = constraints.iter().flat_map(|own| &own.form.leaves).map(|entry| entry.0);
        let mut parameters: Vec<Term> = leaves.filter(|leaf| !is_bound(leaf)).collect();
        parameters.sort_unstable();
        parameters.dedup();
        if constraints.iter().any(|own| own.relation == Relation::Less)
            || parameters.iter().any(|&leaf| terms.free(leaf).iter().any(is_bound))
        {
            return None;
        }
        let places: Map<Term, usize> =
            parameters.iter().chain(variables).copied().zip(1..).collect();
        let row = |(&conjunct, own): (&Term, Constraint)| {
            let scale = own.form.constant.denominator();
            Row {
                vector: slack(&own.form, &places).expect("each leaf has a place"),
                is_equation: own.relation == Relation::Equal,
                source: Some((Fact::new(terms, conjunct), scale.clone().into())),
            }
        };
        let mut rows: Vec<Row> = conjuncts.iter().zip(constraints).map(row).collect();
        rows.push(Row { vector: vec![(0, Int::ONE)], is_equation: false, source: None });
        Some(Polyhedron { quantifier, parameters, variables: variables.len(), rows })
    }

    /// The places of the constant and the parameters.
    fn kept(&self) -> usize {
        1 + self.parameters.len()
    }

    fn dimension(&self) -> usize {
        self.kept() + self.variables
    }

    /// Whether more variables go than stay, and they have enough bounds for those to multiply.
    fn is_wide(&self) -> bool {
        let entries = self.rows.iter().flat_map(|row| &row.vector);
        self.variables >= FEWEST_VARIABLES.max(self.kept())
            && entries.filter(|entry| entry.0 >= self.kept()).count() > 4 * self.variables
    }

    fn project(&self, proof: &mut Proof, budget: &mut Budget) -> Step {
        budget.grow(proof, self.dimension().pow(2))?;
        let mut projection = match simplicial::project(self, proof, budget)? {
            Some(projection) => projection,
            None => shooting::project(self, proof, budget)?,
        };
        projection.trim(proof, budget)?;
        let facets = projection.facets.iter();
        let slacks: Vec<Term> = facets.map(|facet| self.sum(&mut proof.terms, facet)).collect();
        let bounds: Vec<Fact> =
            slacks.iter().map(|&slack| Fact::non_negative(&mut proof.terms, slack)).collect();
        let result = proof.terms.and(&bounds.iter().map(|b| b.literal).collect::<Vec<_>>());
        let backward = cover::prove(self, &projection, &slacks, result, proof, budget)?;

        let block = Block::of(&proof.terms, self.quantifier);
        let mut premises = [block.body, result].map(|all| proof.connectives(all)).concat();
        for (facet, bound) in projection.facets.iter().zip(&bounds) {
            let parts = facet.weights.iter().filter_map(|(row, weight)| {
                let (fact, scale) = self.rows[*row].source.as_ref()?;
                Some((fact, weight * scale))
            });
            premises.push(implied(proof, bound, parts));
        }
        let forward = block.implies(proof, result, &premises);
        Ok(proof.equivalence(self.quantifier, result, forward, backward))
    }

    fn sum(&self, terms: &mut Terms, facet: &Facet) -> Term {
        let entries = self.parameters.iter().zip(&facet.vector[1..]).filter(|e| !e.1.is_zero());
        let leaves = entries.map(|(&leaf, c)| (leaf, c.clone().into())).collect();
        terms.sum(&Linear { leaves, constant: facet.vector[0].clone().into() }, REAL)
    }
}

impl Projection {
    /// Drops the bounds that are no facets and the rays that are not extreme, which their
    /// incidences tell.
    fn trim(&mut self, proof: &Proof, budget: &mut Budget) -> Result<(), Reason> {
        let (facets, rays) = (self.facets.len(), self.rays.len());
        budget.grow(proof, facets * rays)?;
        budget.spend(proof, facets * rays * (facets + rays) / 64 / PRODUCTS)?;
        let on = |facet: &Facet, ray: &[Int]| inner(&facet.vector, ray).is_zero();
        let sets = self.facets.iter().map(|facet| self.rays.iter().map(|r| on(facet, r)).collect());
        let mut is_facet = description::maximal(&sets.collect::<Vec<_>>(), rays).into_iter();
        self.facets.retain(|_| is_facet.next() == Some(true));
        let sets = self.rays.iter().map(|ray| self.facets.iter().map(|f| on(f, ray)).collect());
        let sets: Vec<_> = sets.collect();
        let mut is_extreme = description::maximal(&sets, self.facets.len()).into_iter();
        self.rays.retain(|_| is_extreme.next() == Some(true));
        Ok(())
    }
}

/// The sorted vector of a constraint's negated form, times the denominator of its constant.
fn slack(form: &Linear, places: &Map<Term, usize>) -> Option<Vector> {
    let (constant, scale) = (form.constant.numerator(), form.constant.denominator());
    let entries =
        form.leaves.iter().map(|(l, c)| Some((*places.get(l)?, -(c.numerator() * scale))));
    let mut vector: Vector = entries.collect::<Option<_>>()?;
    vector.extend((!constant.is_zero()).then(|| (0, -constant)));
    vector.sort_unstable_by_key(|entry| entry.0);
    Some(vector)
}

/// Over the places that both vectors have.
fn inner(a: &[Int], b: &[Int]) -> Int {
    Int::dot(a.iter().zip(b))
}

fn sparse(dense: &[Int]) -> Vector {
    dense.iter().cloned().enumerate().filter(|entry| !entry.1.is_zero()).collect()
}

/// Divides the entries by their greatest common divisor, and gives that; 1 if all are 0.
fn reduce(vector: &mut [Int]) -> Int {
    let gcd = vector.iter().fold(Int::ZERO, |gcd, c| if gcd.is_one() { gcd } else { gcd.gcd(c) });
    if gcd.is_zero() || gcd.is_one() {
        return Int::ONE;
    }
    vector.iter_mut().for_each(|entry| *entry = entry.div_euclid(&gcd));
    gcd
}

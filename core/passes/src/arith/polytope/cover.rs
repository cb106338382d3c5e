//! Proves that every point within the facets is a sum of the rays, and so has a witness.
//!
//! A triangulation would need an instance of the body for each simplex. Here one instance serves.
//! From the point take, for each ray in turn, as much of it as the facets allow. Each ray then has
//! a facet that stops it, and that stays tight to the end. So what is left lies in a face without
//! a ray, and only the origin does. That is a question without quantifiers or variables of the
//! body, and the engine's refutation of it is the only part that can be long.

use super::fact::{Absurdity, Fact, implied};
use super::minimum::Minimum;
use super::{Polyhedron, Projection, inner};
use crate::shrink::dot;
use quell_engine::{Answer, Solver};
use quell_logic::lemma::{axiom, linear};
use quell_logic::proof::{Axiom, Proof, Theorem};
use quell_logic::term::{Int, Linear, Op, REAL, Rat, SortKind, Term, Terms};
use quell_logic::{Budget, Reason};

/// The work of the theorems for one ray and one facet that it leaves.
const MOVE: usize = 32;

/// The clause ¬`result` ∨ quantifier. The result says that none of the facets' `slacks` is negative.
pub fn prove(
    polyhedron: &Polyhedron,
    projection: &Projection,
    slacks: &[Term],
    result: Term,
    proof: &mut Proof,
    budget: &mut Budget,
) -> Result<Theorem, Reason> {
    let rates = |ray: &Vec<Int>| {
        let all = projection.facets.iter().map(|facet| Rat::from(inner(&facet.vector, ray)));
        all.enumerate().filter(|(_, rate)| rate.is_positive()).collect()
    };
    let rates: Vec<Vec<(usize, Rat)>> = projection.rays.iter().map(rates).collect();
    budget.spend(proof, rates.len() * (MOVE * slacks.len() + polyhedron.rows.len()))?;
    let place = 0..polyhedron.kept();
    let unknowns: Vec<Term> = place.map(|_| proof.terms.fresh_variable("w", REAL)).collect();
    let [vanishes, is_origin] = Remainder::new(&mut proof.terms, projection, &rates, &unknowns)
        .denials
        .map(|denial| refute(proof, &unknowns, denial, budget));
    let lemmas = [vanishes?, is_origin?];

    let minimum = Minimum::new(proof, rates.iter().map(Vec::len).max().unwrap_or(0));
    let premises = proof.connectives(result);
    let slacks = slacks.iter().map(|&slack| vec![Slack::new(&mut proof.terms, slack)]).collect();
    let mut cover = Cover { proof, minimum, premises, slacks, shares: Vec::new() };
    let mut takings = Vec::new();
    for (ray, rates) in projection.rays.iter().zip(&rates) {
        budget.check(cover.proof)?;
        takings.push(cover.take(ray, rates));
    }
    let terms = &mut cover.proof.terms;
    let mut point = vec![terms.number(1, REAL)];
    for &parameter in &polyhedron.parameters {
        point.push(terms.sum(&Linear::leaf(parameter), REAL));
    }
    for line in &projection.lines {
        cover.slide(&line.ways, line.coordinate, point[line.coordinate]);
    }
    let rest: Vec<Term> =
        point.iter().enumerate().map(|(at, &start)| cover.moved(start, -1, at)).collect();
    let remainder = Remainder::new(&mut cover.proof.terms, projection, &rates, &rest);
    cover.stop(takings, &remainder, budget)?;
    for (lemma, denial) in lemmas.into_iter().zip(remainder.denials) {
        cover.premises.push(lemma.at(cover.proof, &rest).1);
        cover.premises.extend(cover.proof.connectives(denial));
    }
    for line in &projection.lines {
        cover.premises.push(linear(cover.proof, &[remainder.zeros[line.coordinate]], &[]));
    }
    let origin = cover.proof.terms.and(&remainder.zeros);
    cover.premises.extend(cover.proof.connectives(origin));
    cover.witness(polyhedron, &remainder.zeros, budget)?;
    Ok(cover.proof.derive(&[!result, polyhedron.quantifier], &cover.premises))
}

fn times(terms: &mut Terms, factor: impl Into<Rat>, term: Term) -> Term {
    let factor = terms.number(factor, REAL);
    terms.multiply(&[factor, term])
}

/// A leaf that equals a term, so that no comparison has to open the long sum beneath it. An `ite`
/// would not do: the normal form might fold it, so it counts as long as its branches' numbers.
fn as_leaf(terms: &mut Terms, term: Term) -> Term {
    let sort = terms.make_sort(SortKind::Array { index: REAL, element: REAL });
    let (array, index) = (terms.make(Op::ConstantArray, sort, &[term]), terms.number(0, REAL));
    terms.select(array, index)
}

/// What is said of the point that is left, spelled so that it is the same before and after a
/// substitution for the coordinates.
struct Remainder {
    /// The value of each facet.
    values: Vec<Term>,
    /// For each ray, that some facet which it leaves is tight.
    stops: Vec<Term>,
    /// For each coordinate, that it is 0.
    zeros: Vec<Term>,
    /// That a facet is not tight although all rays are stopped; and that all are, off the origin.
    denials: [Term; 2],
}

impl Remainder {
    fn new(
        terms: &mut Terms,
        projection: &Projection,
        rates: &[Vec<(usize, Rat)>],
        point: &[Term],
    ) -> Remainder {
        let (zero, mut values, mut stops) = (terms.number(0, REAL), Vec::new(), Vec::new());
        for facet in &projection.facets {
            let entries = facet.vector.iter().zip(point).filter(|entry| !entry.0.is_zero());
            let summands: Vec<Term> = entries.map(|(c, &w)| times(terms, c.clone(), w)).collect();
            values.push(terms.add(&summands));
        }
        let tight: Vec<Term> = values.iter().map(|&value| terms.less_equal(value, zero)).collect();
        for own in rates {
            stops.push(terms.or(&own.iter().map(|entry| tight[entry.0]).collect::<Vec<_>>()));
        }
        let within: Vec<Term> = values.iter().map(|&value| terms.less_equal(zero, value)).collect();
        let zeros: Vec<Term> = point.iter().map(|&w| terms.equal(w, zero)).collect();
        let total = terms.add(&[&values[..], &[zero]].concat());
        let (all_tight, origin) = (terms.less_equal(total, zero), terms.and(&zeros));
        let fixed: Vec<Term> = projection.lines.iter().map(|line| zeros[line.coordinate]).collect();
        let denials =
            [[&within[..], &stops, &[!all_tight]], [&within, &fixed, &[all_tight, !origin]]]
                .map(|parts| terms.and(&parts.concat()));
        Remainder { values, stops, zeros, denials }
    }
}

fn refute(
    proof: &mut Proof,
    unknowns: &[Term],
    formula: Term,
    budget: &mut Budget,
) -> Result<Absurdity, Reason> {
    let mut solver = Solver::new(*budget);
    let conflict = unknowns.len().pow(2) * (1 + proof.terms.args(formula).len()) / 32 + 1;
    solver.assert(proof, formula);
    let answer = solver.check(proof, &[], (budget.work / conflict) as u64);
    budget.work = budget.work.saturating_sub(conflict * solver.effort() as usize);
    let Answer::Unsat(refutation) = answer else {
        return Err(budget.check(proof).err().unwrap_or(Reason::Work));
    };
    let (theorem, _) = solver.certify(proof, &refutation);
    Ok(Absurdity::new(proof, unknowns, formula, theorem))
}

/// A facet's value at some stage.
struct Slack {
    term: Term,
    is_within: Fact,
    /// The equation that gives it from the stage before.
    definition: Option<Fact>,
}

impl Slack {
    fn new(terms: &mut Terms, term: Term) -> Slack {
        Slack { term, is_within: Fact::non_negative(terms, term), definition: None }
    }
}

/// How much is taken of a point of the polyhedron.
struct Share<'a> {
    point: &'a [Int],
    amount: Term,
    is_not_negative: Fact,
}

/// For each facet that a ray leaves: its place, the rate, and that it is the one that stops the ray.
/// Then the clause that one of them does.
type Taking = (Vec<(usize, Rat, Fact)>, Theorem);

struct Cover<'a> {
    proof: &'a mut Proof,
    minimum: Minimum,
    /// From the result they propagate to the quantifier.
    premises: Vec<Theorem>,
    /// By facet, then by stage.
    slacks: Vec<Vec<Slack>>,
    shares: Vec<Share<'a>>,
}

impl<'a> Cover<'a> {
    fn slack(&self, facet: usize) -> &Slack {
        self.slacks[facet].last().expect("there is a first stage")
    }

    /// Takes as much of a ray as the facets allow.
    fn take(&mut self, ray: &'a [Int], rates: &[(usize, Rat)]) -> Taking {
        let mut ratios = Vec::new();
        for (facet, rate) in rates {
            let slack = self.slack(*facet).term;
            ratios.push(times(&mut self.proof.terms, rate.reciprocal(), slack));
        }
        let least = self.minimum.of(self.proof, &ratios, &mut self.premises);
        let is_not_negative = Fact::non_negative(&mut self.proof.terms, least.term);
        let (mut clause, mut cases) = (vec![is_not_negative.literal], vec![least.is_met]);
        let mut stoppers = Vec::new();
        for (((facet, rate), ratio), below) in rates.iter().zip(ratios).zip(&least.below) {
            let (proof, stages) = (&mut *self.proof, &mut self.slacks[*facet]);
            let old = &stages[stages.len() - 1];
            let stops = Fact::at_most(&mut proof.terms, ratio, least.term);
            let parts = [(&stops, Rat::ONE), (&old.is_within, rate.reciprocal())];
            cases.push(implied(proof, &is_not_negative, parts));
            clause.push(!old.is_within.literal);
            let taken = times(&mut proof.terms, -rate, least.term);
            let sum = proof.terms.add(&[old.term, taken]);
            let name = as_leaf(&mut proof.terms, sum);
            let (theorem, equation) = axiom(proof, Axiom::ReadConstant, name);
            let (new, definition) =
                (Slack::new(&mut proof.terms, name), Fact::new(&proof.terms, equation));
            let parts = [(below, rate.clone()), (&definition, Rat::from(-1))];
            self.premises.extend([theorem, implied(proof, &new.is_within, parts)]);
            stages.push(Slack { definition: Some(definition), ..new });
            stoppers.push((*facet, rate.clone(), stops));
        }
        self.premises.push(self.proof.derive(&clause, &cases));
        self.shares.push(Share { point: ray, amount: least.term, is_not_negative });
        (stoppers, least.is_met)
    }

    /// Takes so much of the two ways along a line that its coordinate, now `value`, becomes 0.
    fn slide(&mut self, ways: &'a [Vec<Int>; 2], coordinate: usize, value: Term) {
        let [up, down] = [0, 1].map(|way| Rat::from(ways[way][coordinate].abs()));
        let terms = &mut self.proof.terms;
        let candidates = [terms.number(0, REAL), times(terms, -up.reciprocal(), value)];
        let least = self.minimum.of(self.proof, &candidates, &mut self.premises);
        let fall = times(&mut self.proof.terms, -1, least.term);
        for (way, factor) in [Rat::ONE, up / down].into_iter().enumerate() {
            let terms = &mut self.proof.terms;
            let gap = terms.add(&[candidates[way], fall]);
            let amount = times(terms, factor.clone(), gap);
            let is_not_negative = Fact::non_negative(terms, amount);
            self.premises.push(implied(
                self.proof,
                &is_not_negative,
                [(&least.below[way], factor)],
            ));
            self.shares.push(Share { point: &ways[way], amount, is_not_negative });
        }
    }

    /// `start` plus or minus one coordinate of all that is taken.
    fn moved(&mut self, start: Term, sign: i32, at: usize) -> Term {
        let (terms, mut summands) = (&mut self.proof.terms, vec![start]);
        for share in self.shares.iter().filter(|share| !share.point[at].is_zero()) {
            summands.push(times(terms, &share.point[at] * &sign.into(), share.amount));
        }
        terms.add(&summands)
    }

    /// Shows that the remainder is within the facets, and that every ray is stopped there.
    fn stop(
        &mut self,
        takings: Vec<Taking>,
        remainder: &Remainder,
        budget: &Budget,
    ) -> Result<(), Reason> {
        let (proof, mut ends) = (&mut *self.proof, Vec::new());
        let zero = proof.terms.number(0, REAL);
        for (stages, &value) in self.slacks.iter().zip(&remainder.values) {
            let (last, terms) = (&stages[stages.len() - 1], &mut proof.terms);
            let [is_within, is_tight, ends_tight, has_fallen] =
                [(zero, value), (value, zero), (last.term, zero), (last.term, last.term)]
                    .map(|(a, b)| Fact::at_most(terms, a, b));
            let mut link = |goal, own, sign: i32| {
                let definitions = stages.iter().filter_map(|stage| stage.definition.as_ref());
                implied(proof, goal, definitions.map(|d| (d, sign.into())).chain([(own, Rat::ONE)]))
            };
            let links = [link(&is_within, &last.is_within, 1), link(&is_tight, &ends_tight, -1)];
            self.premises.extend([links[0], implied(proof, &has_fallen, [])]);
            let axioms =
                stages[1..].iter().map(|stage| proof.axiom(Axiom::ReadConstant, stage.term));
            let premises: Vec<Theorem> = axioms.chain([links[1]]).collect();
            let link = proof.resolve(&[!ends_tight.literal, is_tight.literal], premises);
            ends.push((last.term, ends_tight, has_fallen, link));
        }
        for (ray, (stoppers, is_met)) in takings.into_iter().enumerate().rev() {
            budget.check(proof)?;
            let (mut clause, mut cases) = (Vec::new(), vec![is_met]);
            let stop = remainder.stops[ray];
            cases.extend(proof.connectives(stop));
            for (facet, rate, stops) in stoppers {
                let (stages, (last, ends_tight, has_fallen, link)) =
                    (&mut self.slacks[facet], &mut ends[facet]);
                let definition = stages.pop().and_then(|new| new.definition).expect("it was moved");
                let earlier = Fact::at_most(&mut proof.terms, *last, stages[stages.len() - 1].term);
                let parts =
                    |own| [(&*has_fallen, Rat::ONE), (&definition, Rat::ONE), (own, rate.clone())];
                cases.extend([implied(proof, ends_tight, parts(&stops)), *link]);
                self.premises.push(implied(
                    proof,
                    &earlier,
                    parts(&self.shares[ray].is_not_negative),
                ));
                clause.extend([!has_fallen.literal, !definition.literal]);
                *has_fallen = earlier;
            }
            clause.push(stop);
            self.premises.push(proof.derive(&clause, &cases));
        }
        Ok(())
    }

    /// Shows the body at the sum of what is taken.
    fn witness(
        &mut self,
        polyhedron: &Polyhedron,
        zeros: &[Term],
        budget: &Budget,
    ) -> Result<(), Reason> {
        let (zero, kept) = (self.proof.terms.number(0, REAL), polyhedron.kept());
        let values: Vec<Term> =
            (kept..polyhedron.dimension()).map(|at| self.moved(zero, 1, at)).collect();
        let proof = &mut *self.proof;
        let (instance, witnessed) =
            proof.instantiate(polyhedron.quantifier, &values).expect("no binder holds a variable");
        let zeros: Vec<Fact> = zeros.iter().map(|&own| Fact::new(&proof.terms, own)).collect();
        for (row, conjunct) in polyhedron.rows.iter().zip(proof.terms.conjuncts(instance)) {
            budget.check(proof)?;
            let unit = row.source.as_ref().expect("it is a conjunct").1.reciprocal();
            let shares =
                self.shares.iter().map(|s| (&s.is_not_negative, dot(s.point, &row.vector)));
            let rest = row.vector.iter().filter(|e| e.0 < kept).map(|(at, c)| (&zeros[*at], -c));
            let parts: Vec<_> =
                shares.chain(rest).map(|(f, c)| (f, Rat::from(c) * &unit)).collect();
            if row.is_equation {
                let [a, b] = proof.terms.operands(conjunct);
                let halves = [(a, b), (b, a)].map(|(a, b)| Fact::at_most(&mut proof.terms, a, b));
                let opposite = parts.iter().map(|(fact, weight)| (*fact, -weight));
                self.premises.push(implied(proof, &halves[1], opposite));
                self.premises.push(implied(proof, &halves[0], parts));
                self.premises.push(proof.axiom(Axiom::Trichotomy, conjunct));
            } else {
                self.premises.push(implied(proof, &Fact::new(&proof.terms, conjunct), parts));
            }
        }
        self.premises.extend(proof.connectives(instance).into_iter().chain([witnessed]));
        Ok(())
    }
}

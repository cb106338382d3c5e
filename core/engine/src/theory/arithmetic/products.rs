//! Products, by lemmas on demand (incremental linearisation: Cimatti and others 2018).
//!
//! A relevant product is equated with its sum of monomials, and a monomial is a leaf. When the point
//! gives one a wrong value, the lemma is always the sign of some p · q from the signs of p and q.
//! With p = x − y that is monotonicity, and with p = x − a and q = y − b a tangent plane.

use super::Arithmetic;
use super::polynomial::{expanded, product};
use crate::context::{Context, Logged};
use crate::egraph::NodeId;
use crate::simplex::Side;
use quell_logic::proof::{Axiom, Proof, Sign};
use quell_logic::term::{INT, Linear, Map, Op, Rat, Term, Terms};

/// Tangent planes may close in on a value for ever, with ever longer numbers.
const MOST_ROUNDS: usize = 400;
const MOST_BITS: usize = 160;
const LEMMAS_PER_ROUND: usize = 24;
/// How far a class is searched for a polynomial.
const MOST_MEMBERS: usize = 16;

/// A term with its value at the point.
#[derive(Clone)]
struct Factor {
    node: NodeId,
    value: Rat,
}

struct Monomial {
    node: NodeId,
    value: Rat,
    factors: [Factor; 2],
}

/// A factor less a term or a number, and the sign that the point gives the difference.
struct Difference {
    term: Term,
    sign: Sign,
}

fn is_short(value: &Rat) -> bool {
    value.numerator().bits() + value.denominator().bits() <= MOST_BITS
}

fn sign_of(value: &Rat) -> Sign {
    [Sign::Negative, Sign::Zero, Sign::Positive][(value.signum() + 1) as usize]
}

fn difference(
    cx: &Context,
    terms: &mut Terms,
    factor: &Factor,
    less: &Linear,
    less_value: &Rat,
) -> Difference {
    let own = cx.graph[factor.node].term;
    let term = terms.sum(&terms.linear(own).minus(less), terms.sort(own));
    Difference { term, sign: sign_of(&(&factor.value - less_value)) }
}

fn sign_lemma(cx: &mut Context, proof: &mut Proof, left: &Difference, right: &Difference) {
    let term = product(&mut proof.terms, left.term, right.term);
    let name = Logged::Sign(term, 8 * left.sign as u8 + right.sign as u8);
    cx.logged_lemma(proof, name, |proof| Some(proof.sign(term, left.sign, right.sign)));
}

impl Arithmetic {
    /// A `Multiply`, `Divide` or `Mod` that is not linear has become relevant.
    pub(super) fn take_product(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) {
        let (terms, term) = (&mut proof.terms, cx.graph[node].term);
        match (terms.op(term), &terms.arguments(term)[..]) {
            (Op::Divide, _) => cx.axiom(proof, Axiom::Quotient, term),
            (Op::Mod, _) => {
                let axioms =
                    [Axiom::DivisionByTerm, Axiom::RemainderLowByTerm, Axiom::RemainderHighByTerm];
                axioms.into_iter().for_each(|axiom| cx.axiom(proof, axiom, term));
            }
            (_, factors) => match (expanded(terms, term), factors) {
                (Some(sum), _) if sum != term => {
                    cx.logged_lemma(proof, Logged::Ring(term), |proof| Some(proof.ring(term, sum)));
                }
                (_, &[a, b]) => {
                    for part in [term, a, b] {
                        if proof.terms.linear(part).coefficient(part).is_some() {
                            self.enlist(cx, &mut proof.terms, part);
                        }
                    }
                    self.monomials.push(cx.level(), node);
                }
                _ => {}
            },
        }
    }

    /// A round is dearer than the one before, since the simplex carries the lemmas of all.
    pub fn effort_on_products(&self) -> usize {
        self.product_rounds.len().pow(2) / 4
    }

    fn monomials_at_point(&self, cx: &Context) -> Vec<Monomial> {
        let delta = self.delta();
        let value =
            |node: NodeId| self.value(cx, node).map(|value| value.real + value.delta * &delta);
        let monomial = |&node: &NodeId| {
            let factor = |side: usize| {
                let node = cx.graph.arguments(node)[side];
                Some(Factor { node, value: value(node)? })
            };
            Some(Monomial { node, value: value(node)?, factors: [factor(0)?, factor(1)?] })
        };
        self.monomials.iter().filter_map(monomial).collect()
    }

    pub(super) fn check_products(&mut self, cx: &mut Context, proof: &mut Proof) {
        if self.monomials.is_empty() || self.product_rounds.len() >= MOST_ROUNDS {
            return;
        }
        let monomials = self.monomials_at_point(cx);
        let is_wrong = |m: &&Monomial| m.value != &m.factors[0].value * &m.factors[1].value;
        let wrong: Vec<&Monomial> = monomials.iter().filter(is_wrong).collect();
        // Values that have grown this far will not come back.
        if wrong.is_empty() || wrong.iter().any(|m| m.value.numerator().bits() > 8 * MOST_BITS) {
            return;
        }
        let round = self.product_rounds.len();
        self.product_rounds.insert(cx.scope(), round as u64, ());
        let mut sharing: Map<NodeId, Vec<(&Monomial, usize)>> = Map::default();
        for (monomial, side) in monomials.iter().flat_map(|monomial| [(monomial, 0), (monomial, 1)])
        {
            sharing
                .entry(cx.graph.root(monomial.factors[side].node))
                .or_default()
                .push((monomial, side));
        }
        let mut count = 0;
        for turn in 0..wrong.len().min(LEMMAS_PER_ROUND) {
            let monomial = wrong[(round * LEMMAS_PER_ROUND + turn) % wrong.len()];
            cx.birth = monomial
                .factors
                .iter()
                .map(|factor| cx.graph[factor.node].birth)
                .max()
                .unwrap_or_default();
            // The products that lemmas bring should not set off the axioms about products at once.
            cx.birth.generation += 4;
            if substitute(cx, proof, monomial) || self.plane_at_bounds(cx, proof, monomial) {
                count += 1;
            } else {
                count += monotonicity(cx, proof, monomial, &sharing);
            }
        }
        // Planes through the point always cut it off, but say least.
        if count == 0 || round % 4 == 3 {
            wrong
                .iter()
                .take(LEMMAS_PER_ROUND)
                .for_each(|monomial| planes_at_point(cx, proof, monomial));
        }
    }

    /// 0, the bounds of a factor, and the unit on its side of 0.
    fn landmarks(&self, cx: &Context, factor: &Factor) -> Vec<Rat> {
        let mut marks = vec![Rat::ZERO];
        let members = [Some(factor.node), self.representative(cx, factor.node)];
        for leaf in members
            .into_iter()
            .flatten()
            .filter_map(|node| self.leaves.get_index_of(&cx.graph[node].term))
        {
            let sum = self.simplex.leaves[leaf].sum;
            let bounds = [Side::Lower, Side::Upper].map(|side| self.simplex.bound(sum, side));
            marks.extend(bounds.into_iter().flatten().map(|bound| bound.threshold.value().real));
        }
        marks.push(factor.value.signum().into());
        marks.retain(is_short);
        marks
    }

    /// Adds the first plane through landmarks that cuts the point off. Says whether there is one.
    fn plane_at_bounds(&self, cx: &mut Context, proof: &mut Proof, monomial: &Monomial) -> bool {
        let [x, y] = &monomial.factors;
        let (left, right) = (self.landmarks(cx, x), self.landmarks(cx, y));
        let mut corners = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let corner = corners.find(|&(a, b)| {
            let shifted = &monomial.value - &(b * &x.value) - (a * &y.value) + (a * b);
            shifted.signum() != (&x.value - a).signum() * (&y.value - b).signum()
        });
        let Some((a, b)) = corner else { return false };
        let [p, q] = [(x, a), (y, b)]
            .map(|(f, k)| difference(cx, &mut proof.terms, f, &Linear::constant(k.clone()), k));
        sign_lemmas(cx, proof, p, q);
        true
    }
}

/// The lemma for the signs at the point, and those for the weak signs around it, which reach further.
fn sign_lemmas(cx: &mut Context, proof: &mut Proof, left: Difference, right: Difference) {
    sign_lemma(cx, proof, &left, &right);
    let weak = |difference: &Difference| {
        let signs = match difference.sign {
            Sign::Negative => &[Sign::NonPositive][..],
            Sign::Positive => &[Sign::NonNegative],
            _ => &[Sign::NonNegative, Sign::NonPositive],
        };
        let term = difference.term;
        signs.iter().map(move |&sign| Difference { term, sign })
    };
    for p in weak(&left) {
        weak(&right).for_each(|q| sign_lemma(cx, proof, &p, &q));
    }
}

/// Multiplies an equation of the script, between a factor and a polynomial, by the other factor.
/// No plane finds that, and with it many a goal is an identity. Says whether that is new.
fn substitute(cx: &mut Context, proof: &mut Proof, monomial: &Monomial) -> bool {
    let is_given = |cx: &Context, node: NodeId| cx.graph[node].birth.generation == 0;
    if !is_given(cx, monomial.node) {
        return false;
    }
    let mut is_new = false;
    for side in 0..2 {
        let (own, other) = (&monomial.factors[side], &monomial.factors[1 - side]);
        let terms = &mut proof.terms;
        let is_polynomial =
            |form: &Linear| form.leaves.iter().any(|l| terms.op(l.0) == Op::Multiply);
        let members = cx.graph.members(own.node).take(MOST_MEMBERS).filter(|&m| is_given(cx, m));
        let form = members.map(|member| terms.linear(cx.graph[member].term)).find(is_polynomial);
        let Some(form) = form.filter(|_| terms.op(cx.graph[own.node].term) != Op::Multiply) else {
            continue;
        };
        let none = difference(cx, terms, own, &form, &own.value);
        let whole = difference(cx, terms, other, &Linear::default(), &Rat::ZERO);
        let term = product(terms, none.term, whole.term);
        is_new |= cx.graph.find(term).is_none();
        sign_lemma(cx, proof, &none, &whole);
    }
    is_new
}

/// Compares c · p with each c · q. Gives the number of lemmas.
fn monotonicity(
    cx: &mut Context,
    proof: &mut Proof,
    monomial: &Monomial,
    sharing: &Map<NodeId, Vec<(&Monomial, usize)>>,
) -> usize {
    let mut count = 0;
    for side in 0..2 {
        let (c, p) = (&monomial.factors[side], &monomial.factors[1 - side]);
        for &(other, place) in &sharing[&cx.graph.root(c.node)] {
            let (twin, q) = (&other.factors[place], &other.factors[1 - place]);
            // Integers that differ do so by 1 at least, and then the products differ by c.
            let unit = match proof.terms.sort(cx.graph[p.node].term) == INT
                && proof.terms.sort(cx.graph[q.node].term) == INT
            {
                true => Rat::from((&p.value - &q.value).signum()),
                false => Rat::ZERO,
            };
            let is_broken = |step: &Rat| {
                let expected = c.value.signum() * (&p.value - &q.value - step).signum();
                (&monomial.value - &other.value - step * &c.value).signum() != expected
            };
            let Some(step) = [Rat::ZERO, unit].into_iter().find(is_broken).filter(|_| count < 2)
            else {
                continue;
            };
            count += 1;
            let terms = &mut proof.terms;
            let [twin_form, q_form] =
                [twin, q].map(|factor| terms.linear(cx.graph[factor.node].term));
            let common = difference(cx, terms, c, &Linear::default(), &Rat::ZERO);
            let gap = difference(cx, terms, p, &q_form.shifted(step.clone()), &(&q.value + &step));
            if twin.node != c.node {
                // (c − c′) · q is 0, so c · q is c′ · q.
                let none = difference(cx, terms, c, &twin_form, &twin.value);
                let whole = difference(cx, terms, q, &Linear::default(), &Rat::ZERO);
                sign_lemma(cx, proof, &none, &whole);
            }
            sign_lemmas(cx, proof, common, gap);
        }
    }
    count
}

fn planes_at_point(cx: &mut Context, proof: &mut Proof, monomial: &Monomial) {
    let fits = |f: &Factor| f.value.is_integer() || proof.terms.sort(cx.graph[f.node].term) != INT;
    if monomial.factors.iter().all(|factor| is_short(&factor.value) && fits(factor)) {
        let [p, q] = monomial.factors.each_ref().map(|f| {
            difference(cx, &mut proof.terms, f, &Linear::constant(f.value.clone()), &f.value)
        });
        sign_lemma(cx, proof, &Difference { term: p.term, sign: Sign::Positive }, &q);
        sign_lemmas(cx, proof, p, q);
    }
}

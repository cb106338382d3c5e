//! The patterns of a quantifier: the script's own, or else inferred ones.
//!
//! Inference takes the smallest applications that hold all variables, and passes over one of which
//! the body holds a larger instance, since that would loop. Failing that it joins several. What it
//! passes over is the *reserve*, which is matched only once the rest has run dry.

use quell_logic::term::{
    Arguments, BOOL, INT, Linear, Map, Op, Rat, Set, Signed, Substitution, TRUE, Term, Terms, deep,
};

/// A pattern with more nodes than this is not worth matching.
const LARGEST: usize = 80;
const MOST_CANDIDATES: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Trigger {
    /// Each must match a relevant term.
    pub parts: Arguments,
    /// By variable of the quantifier, the subterm whose match gives it a value: mostly itself.
    pub holes: Arguments,
    /// Assignments to variables, by place, which follow the match one after the other.
    pub solutions: Vec<(usize, Term)>,
    /// It adds to the cost of an instance.
    pub penalty: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Triggers {
    pub first: Vec<Trigger>,
    pub reserve: Vec<Trigger>,
}

/// Whether the e-graph gives such a term a node with arguments.
pub fn is_matchable(terms: &Terms, term: Term) -> bool {
    let is_opaque = matches!(
        terms.op(term),
        Op::And | Op::Equal | Op::Distinct | Op::Ite | Op::Exists | Op::Lambda | Op::LessEqual
    );
    !is_opaque && !term.is_negated() && !terms.args(term).is_empty()
}

/// The script's patterns that can be matched and that bind every variable.
pub fn given(terms: &Terms, quantifier: Term) -> Vec<Trigger> {
    let (variables, body) = terms.binder(quantifier);
    let patterns = terms.annotations.get(&quantifier).into_iter().flat_map(|a| &a.patterns);
    let usable = patterns.filter_map(|pattern| {
        let parts: Arguments = pattern.iter().map(|part| part.positive()).collect();
        let mut bound = Set::default();
        let nodes = terms.subterms_where(&parts, |term| {
            bound.insert(term);
            is_matchable(terms, term) && terms.free(term).iter().any(|v| variables.contains(v))
        });
        let is_complete =
            variables.iter().all(|&v| bound.contains(&v) || !terms.is_free_in(v, body));
        (is_complete
            && nodes.len() <= LARGEST
            && parts.iter().all(|&part| is_matchable(terms, part)))
        .then(|| Trigger { parts, holes: variables.into(), ..Trigger::default() })
    });
    usable.collect()
}

/// A term that could be part of a pattern.
#[derive(Clone, Copy)]
struct Candidate {
    term: Term,
    /// The places of the variables that it binds.
    binds: u64,
    size: usize,
}

/// How much a round of inference allows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Licence {
    Plain,
    /// Variables of inner quantifiers, which the match binds and drops.
    Inner,
    /// Sums and products, matched as they are spelled.
    Arithmetic,
}

struct Inference<'a> {
    terms: &'a mut Terms,
    quantifier: Term,
    body: Term,
    /// The holes and solutions that all its triggers share.
    template: Trigger,
    needed: u64,
}

pub fn inferred(terms: &mut Terms, quantifier: Term) -> Triggers {
    let (variables, body) = terms.binder(quantifier);
    if variables.len() > 64 {
        return Triggers::default();
    }
    let template = Trigger { holes: variables.into(), ..Trigger::default() };
    let mut inference = Inference { terms, quantifier, body, template, needed: 0 };
    inference.solve_definitions();
    let Inference { terms, template, body, .. } = &inference;
    let places = template.holes.iter().enumerate().filter(|&(_, &v)| terms.is_free_in(v, *body));
    inference.needed = places.fold(0, |set, (place, _)| set | 1 << place);
    if inference.needed == 0 {
        return Triggers { first: vec![inference.template], reserve: Vec::new() };
    }
    // Two quantifiers in a row are as good as one.
    let plain =
        if inference.terms.is_exists(inference.body) { Licence::Inner } else { Licence::Plain };
    let mut triggers = inference.choose(plain);
    if triggers.first.is_empty()
        && plain == Licence::Plain
        && inference.terms.has_quantifier(inference.body)
    {
        triggers = inference.choose(Licence::Inner);
    }
    if triggers.first.is_empty() {
        triggers = inference.choose(Licence::Arithmetic);
        triggers.first.iter_mut().for_each(|trigger| trigger.penalty += 2);
    }
    if inference.solve_offsets() {
        let shifted = inference.choose(Licence::Inner).first.into_iter();
        let tier =
            if triggers.first.is_empty() { &mut triggers.first } else { &mut triggers.reserve };
        tier.extend(shifted.map(|trigger| Trigger { penalty: 3, ..trigger }));
    }
    // Operators of words are everywhere, and the tuples of several would have no end.
    let is_narrow = |trigger: &Trigger| {
        trigger.parts.iter().filter(|&&part| inference.terms.bit_op(part).is_some()).count() <= 3
    };
    triggers.first.retain(is_narrow);
    triggers.reserve.retain(is_narrow);
    triggers
}

impl Inference<'_> {
    /// A variable that a conjunct defines needs no pattern (destructive equality resolution).
    fn solve_definitions(&mut self) {
        let is_conjunction =
            |terms: &Terms, term: Term| !term.is_negated() && terms.op(term) == Op::And;
        loop {
            let (terms, holes) = (&mut *self.terms, &self.template.holes);
            let (mut stack, mut seen, mut found) = (vec![self.body], Set::default(), None);
            while let (Some(conjunct), None) = (stack.pop(), found) {
                let sides = match *terms.args(conjunct) {
                    _ if !seen.insert(conjunct) => continue,
                    _ if is_conjunction(terms, conjunct) => {
                        stack.extend(terms.args(conjunct));
                        continue;
                    }
                    [a, b] if !conjunct.is_negated() && terms.op(conjunct) == Op::Equal => {
                        [(a, b), (b, a)]
                    }
                    _ => [(conjunct.positive(), TRUE.negated_if(conjunct.is_negated())); 2],
                };
                found = sides.into_iter().find_map(|(variable, value)| {
                    let place = holes.iter().position(|&hole| hole == variable)?;
                    (!terms.is_free_in(variable, value) && !terms.has_quantifier(value))
                        .then_some((place, value))
                });
            }
            let Some((place, value)) = found else { return };
            let Ok(body) = terms.substitute(self.body, &[holes[place]], &[value]) else { return };
            self.body = body;
            self.template.solutions.insert(0, (place, value));
        }
    }

    /// Where an argument is k·x + t, the match may bind the whole sum, and x follows from that.
    fn solve_offsets(&mut self) -> bool {
        let (terms, variables) = (&mut *self.terms, self.template.holes.clone());
        let (mut taken, mut solutions) = (Set::<Term>::default(), Vec::new());
        let applications = terms.subterms_where(&[self.body], |term| !terms.is_closed(term));
        for application in applications {
            if !is_matchable(terms, application) || is_arithmetic(terms, application) {
                continue;
            }
            for sum in terms.arguments(application) {
                if !matches!(terms.op(sum), Op::Add | Op::Multiply)
                    || self.template.holes.contains(&sum)
                {
                    continue;
                }
                let mut rest = terms.linear(sum);
                let is_alone = |x: Term| {
                    rest.leaves.iter().all(|&(leaf, _)| leaf == x || !terms.is_free_in(x, leaf))
                };
                let is_own =
                    |v: &Term| variables.contains(v) || terms.is_free_in(*v, self.quantifier);
                let solvable = |&x: &Term| {
                    !taken.contains(&x)
                        && terms.sort(x) == terms.sort(sum)
                        && rest.coefficient(x).is_some()
                        && is_alone(x)
                };
                let Some(place) = variables
                    .iter()
                    .rposition(solvable)
                    .filter(|_| terms.free(sum).iter().all(is_own))
                else {
                    continue;
                };
                let (x, factor) =
                    (variables[place], rest.remove(variables[place]).unwrap_or(Rat::ONE));
                // Each solution may use only variables that are bound directly or solved before it.
                taken.extend(terms.free(sum));
                self.template.holes[place] = sum;
                let multiple = Linear::leaf(x).minus(&rest);
                let solution = if terms.sort(x) == INT && !factor.abs().is_one() {
                    let dividend = terms.sum(&multiple, INT);
                    let divisor = terms.number(factor, INT);
                    terms.div(dividend, divisor)
                } else {
                    terms.sum(&multiple.scaled(&factor.reciprocal()), terms.sort(x))
                };
                solutions.push((place, solution));
            }
        }
        let is_any = !solutions.is_empty();
        self.template.solutions.splice(0..0, solutions);
        is_any
    }

    fn candidates(&self, licence: Licence) -> Vec<Candidate> {
        let (terms, holes) = (&*self.terms, &self.template.holes);
        let is_ground =
            |term: Term| terms.free(term).iter().all(|&v| terms.is_free_in(v, self.quantifier));
        let banned = terms.annotations.get(&self.quantifier).map_or(&[][..], |a| &a.no_patterns);
        let (mut usable, mut candidates) = (Map::<Term, (u64, usize)>::default(), Vec::new());
        for term in terms.subterms_where(&[self.body], |term| !is_ground(term)) {
            if let Some(place) = holes.iter().position(|&hole| hole == term) {
                usable.insert(term, (1 << place, 1));
            } else if terms.is_variable(term) && licence >= Licence::Inner {
                usable.insert(term, (0, 1));
            } else if is_matchable(terms, term)
                && (licence == Licence::Arithmetic || !is_arithmetic(terms, term))
            {
                let mut parts = terms
                    .args(term)
                    .iter()
                    .map(|&a| if is_ground(a) { Some((0, 1)) } else { usable.get(&a).copied() });
                let whole = parts.try_fold((0, 1), |(binds, size), part| {
                    part.map(|(b, s)| (binds | b, size + s))
                });
                if let Some((binds, size)) = whole.filter(|whole| whole.1 <= LARGEST) {
                    usable.insert(term, (binds, size));
                    let is_leaf =
                        !terms.is_numeric(term) || terms.linear(term).coefficient(term).is_some();
                    if binds != 0
                        && is_leaf
                        && !banned.iter().any(|banned| banned.positive() == term)
                    {
                        candidates.push(Candidate { term, binds, size });
                    }
                }
            }
        }
        candidates.truncate(MOST_CANDIDATES);
        candidates
    }

    fn choose(&self, licence: Licence) -> Triggers {
        let (terms, all) = (&*self.terms, self.candidates(licence));
        let loops = |c: &Candidate| {
            all.iter().any(|d| {
                d.size > c.size
                    && d.binds == c.binds
                    && self.generalises(c.term, d.term, &mut Map::default())
            })
        };
        let (looping, steady): (Vec<Candidate>, Vec<Candidate>) =
            all.iter().partition(|c| loops(c));
        let smallest = |among: &[Candidate]| {
            let holds = |c: &Candidate, d: &Candidate| {
                d.binds == c.binds && d.size < c.size && terms.subterms(&[c.term]).contains(&d.term)
            };
            among.iter().copied().filter(|c| !among.iter().any(|d| holds(c, d))).collect::<Vec<_>>()
        };
        let trigger = |parts: Arguments| Trigger { parts, ..self.template.clone() };
        let singles = |among: &[Candidate]| {
            among
                .iter()
                .filter(|c| c.binds == self.needed)
                .map(|c| trigger([c.term][..].into()))
                .collect::<Vec<_>>()
        };
        let mut steady = smallest(&steady);
        let mut triggers =
            Triggers { first: singles(&steady), reserve: singles(&smallest(&looping)) };
        steady.retain(|candidate| candidate.binds != self.needed);
        steady.sort_by_key(|c| (std::cmp::Reverse(c.binds.count_ones()), c.size));
        let mut covers: Vec<Arguments> = Vec::new();
        for cover in (0..steady.len().min(4)).filter_map(|seed| self.cover(&steady, seed)) {
            if !covers.iter().any(|other| cover.iter().all(|part| other.contains(part))) {
                covers.push(cover);
            }
        }
        let mut covers = covers.into_iter().map(trigger);
        if triggers.first.is_empty() {
            triggers.first.extend(covers.next());
        }
        triggers.reserve.extend(covers);
        triggers.reserve.iter_mut().for_each(|trigger| trigger.penalty = 3);
        triggers
    }

    /// Parts that bind all variables between them: the seed, and then whichever adds most.
    fn cover(&self, candidates: &[Candidate], seed: usize) -> Option<Arguments> {
        let (mut parts, mut bound) =
            (Arguments::from_slice(&[candidates[seed].term]), candidates[seed].binds);
        while bound != self.needed {
            let gain = |c: &&Candidate| ((c.binds & !bound).count_ones(), c.binds & bound != 0);
            let best =
                candidates.iter().rev().filter(|c| c.binds & !bound != 0).max_by_key(gain)?;
            parts.push(best.term);
            bound |= best.binds;
        }
        Some(parts)
    }

    /// Whether `instance` is `pattern` with terms for its variables.
    fn generalises(&self, pattern: Term, instance: Term, values: &mut Map<Term, Term>) -> bool {
        if self.template.holes.contains(&pattern) {
            return *values.entry(pattern).or_insert(instance) == instance;
        }
        let (left, right) = (self.terms.args(pattern), self.terms.args(instance));
        if left.is_empty() || self.terms.is_closed(pattern) {
            return pattern == instance;
        }
        self.terms.op(pattern) == self.terms.op(instance)
            && left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| deep(|| self.generalises(a, b, values)))
    }
}

fn is_arithmetic(terms: &Terms, term: Term) -> bool {
    terms.sort(term) != BOOL
        && matches!(
            terms.op(term),
            Op::Add | Op::Multiply | Op::Divide | Op::Div | Op::Mod | Op::ToReal | Op::ToInt
        )
}

impl Trigger {
    /// Turns what the holes matched into the terms for the variables.
    pub fn solve(&self, terms: &mut Terms, variables: &[Term], values: &mut [Term]) -> Option<()> {
        for &(place, solution) in &self.solutions {
            let mut substitution =
                Substitution::new(variables.iter().copied().zip(values.iter().copied()));
            values[place] = substitution.apply(terms, solution).ok()?;
        }
        Some(())
    }
}

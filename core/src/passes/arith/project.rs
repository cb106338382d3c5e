//! Eliminates a block of variables, one step at a time.
//!
//! A step rewrites the quantifier to a formula whose quantifiers are easier, and those are then
//! eliminated in turn. Every body is shrunk first, and every step is paid for before it is made.

use super::budget::{Budget, Refusal};
use super::cases::{Window, both_values};
use super::lattice::Basis;
use super::lift::{Opener, divide, name};
use super::survey::{Plan, Survey, Variables, Way, literals, saturated};
use super::{cooper, equations, fourier_motzkin, test_points};
use crate::passes::Method;
use crate::passes::miniscope::{distribute, narrow, separate, split, split_off};
use crate::passes::shrink::{Allowance, Divisibility, Shrinker, facets, prune};
use crate::proof::{Equation, NewProver, Proof};
use crate::term::{FALSE, INT, Int, Linear, Map, Op, REAL, Rat, Set, Signed, Term, Terms, deep};

type Step = Result<Equation, Refusal>;

/// The work of the proofs around a step, however small its formula is.
const STEP: usize = 48;

//TRACE
fn trace(proof: &Proof, what: &str, term: Term, work: usize) {
    static LEVEL: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    let level = *LEVEL.get_or_init(|| std::env::var("TRACE").map_or(0, |v| v.parse().unwrap()));
    if level == 0 {
        return;
    }
    let t = &proof.terms;
    let (v, b) =
        if t.is_exists(term) { (t.binder(term).0.len(), t.binder(term).1) } else { (0, term) };
    let cpu: u64 = std::fs::read_to_string("/proc/thread-self/schedstat")
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    eprintln!(
        "{what} vars {v} conj {} size {} work {work} ms {} {}",
        t.conjuncts(b).len(),
        t.size(&[b]),
        cpu / 1000000,
        if level > 1 {
            crate::smtlib::print_term(t, term).split_whitespace().collect::<Vec<_>>().join(" ")
        } else {
            String::new()
        }
    );
}
//END

pub struct Projector<'a> {
    proof: &'a mut Proof,
    shrinker: &'a mut Shrinker,
    method: Method,
    budget: &'a mut Budget,
    new_prover: Option<NewProver>,
    /// The quantifiers within the first body. None has a variable of the block.
    foreign: Set<Term>,
    /// The conjuncts that the last search for redundant bounds kept.
    facets: Set<Term>,
    done: Map<Term, Equation>,
}

impl<'a> Projector<'a> {
    pub fn new(
        proof: &'a mut Proof,
        shrinker: &'a mut Shrinker,
        method: Method,
        budget: &'a mut Budget,
        new_prover: Option<NewProver>,
    ) -> Projector<'a> {
        Projector {
            proof,
            shrinker,
            method,
            budget,
            new_prover,
            foreign: Set::default(),
            facets: Set::default(),
            done: Map::default(),
        }
    }

    /// Eliminates all the variables, none of which has an obstacle.
    pub fn project(mut self, quantifier: Term) -> Step {
        let body = self.proof.terms.binder(quantifier).1;
        let variables = Variables::of(&self.proof.terms, quantifier);
        let normal = self.proof.normalise(body);
        self.foreign.extend(self.proof.terms.quantifiers(&[normal.right]));
        let mut opener =
            Opener { variables: &variables, budget: self.budget, done: Map::default() };
        let opened = opener.open(self.proof, normal.right)?;
        let opened = self.proof.transitive(normal, opened);
        let start = self.proof.beneath_binder(quantifier, opened);
        let result = self.then_finish(start)?;
        self.compact(result)
    }

    fn then_finish(&mut self, step: Equation) -> Step {
        let rest = self.finish(step.right)?;
        Ok(self.proof.transitive(step, rest))
    }

    fn then_shrink(&mut self, step: Equation) -> Equation {
        let shrunk = self.shrinker.shrink(self.proof, step.right);
        self.proof.transitive(step, shrunk)
    }

    /// Shrinks a result, and prunes it too if it is larger than what it replaces.
    fn compact(&mut self, step: Equation) -> Step {
        let step = self.then_shrink(step);
        let before = self.proof.terms.size(&[step.left]);
        let size = self.proof.terms.size(&[step.right]);
        self.budget.spend(self.proof, size)?;
        let terms = &self.proof.terms;
        trace(self.proof, "C", step.right, self.budget.work);
        if size > before && terms.conjuncts(step.right).iter().all(|&c| terms.op(c) != Op::And) {
            // What was a facet before a projection is one afterwards.
            let old = terms.conjuncts(terms.binder(step.left).1).into_iter();
            let settled = old.filter(|conjunct| self.facets.contains(conjunct)).collect();
            let Budget { work, limits, .. } = self.budget;
            let fewer = facets(self.proof, step.right, &settled, work, *limits);
            self.facets = self.proof.terms.conjuncts(fewer.right).into_iter().collect();
            trace(self.proof, "F", fewer.right, self.budget.work);
            return Ok(self.proof.transitive(step, fewer));
        }
        let grew = || size > before;
        let Some(new_prover) = self.new_prover.filter(|_| grew()) else { return Ok(step) };
        // A check costs about as much as a walk over a small part of the formula.
        let cost = 1 + size / 64;
        let checks = self.budget.work / 4 / cost;
        if checks < size / 8 {
            return Ok(step);
        }
        let limits = self.budget.limits;
        let mut allowance = Allowance { checks, conflicts: 200, limits };
        let pruned = prune(self.proof, &mut *new_prover(limits), step.right, &mut allowance);
        self.budget.spend(self.proof, (checks - allowance.checks) * cost)?;
        trace(
            self.proof,
            &format!("P {}", checks - allowance.checks),
            pruned.right,
            self.budget.work,
        );
        let step = self.proof.transitive(step, pruned);
        Ok(self.then_shrink(step))
    }

    /// Eliminates the quantifiers that steps have made within a formula.
    fn finish(&mut self, formula: Term) -> Step {
        let (node, terms) = (formula.positive(), &self.proof.terms);
        let equation = match self.done.get(&node) {
            Some(&equation) => equation,
            None if !terms.has_quantifier(node) || self.foreign.contains(&node) => {
                return Ok(Equation::reflexive(formula));
            }
            None => match terms.op(node) {
                Op::And => deep(|| self.conjunction(node))?,
                Op::Exists => deep(|| self.quantifier(node))?,
                _ => Equation::reflexive(node),
            },
        };
        self.done.insert(node, equation);
        Ok(equation.negated_if(formula.is_negated()))
    }

    fn conjunction(&mut self, node: Term) -> Step {
        let conjuncts = self.proof.terms.arguments(node);
        let mut parts = Vec::with_capacity(conjuncts.len());
        for (index, &conjunct) in conjuncts.iter().enumerate() {
            let part = self.finish(conjunct)?;
            if part.right == FALSE {
                let premises = [self.proof.connective(node, index), self.proof.implication(part)];
                let forward = self.proof.derive(&[!node], &premises);
                let backward = self.proof.derive(&[node, !FALSE], &[]);
                return Ok(self.proof.equivalence(node, FALSE, forward, backward));
            }
            parts.push(part);
        }
        Ok(self.proof.congruence(node, &parts))
    }

    fn quantifier(&mut self, original: Term) -> Step {
        let body = self.proof.terms.binder(original).1;
        self.budget.spend(self.proof, STEP + self.proof.terms.size(&[body]))?;
        trace(self.proof, "Q", original, self.budget.work);
        let shrunk = self.shrinker.shrink(self.proof, body);
        let start = self.proof.beneath_binder(original, shrunk);
        let mut step = separate(self.proof, start.right);
        if !step.changes() {
            step = distribute(self.proof, start.right);
        }
        let rest = match step.changes() {
            true => self.then_finish(step)?,
            false => self.connected(start.right)?,
        };
        let whole = self.proof.transitive(start, rest);
        Ok(self.proof.then_normalise(whole))
    }

    /// The body is normal, and miniscoping has nothing more to do.
    fn connected(&mut self, quantifier: Term) -> Step {
        let variables = Variables::of(&self.proof.terms, quantifier);
        if let Some(step) = equations::solve(self.proof, quantifier, &variables) {
            return self.then_finish(step);
        }
        let terms = &self.proof.terms;
        let (bound, body) = terms.binder(quantifier);
        let mut rounding = terms.subterms_where(&[body], |term| variables.occur_in(terms, term));
        rounding.retain(|&term| matches!(terms.op(term), Op::Div | Op::Mod | Op::ToInt));
        let is_plain = |(leaf, _): &(Term, Rat)| {
            variables.contains(*leaf) || !variables.occur_in(terms, *leaf)
        };
        let asserted =
            (terms.conjuncts(body).into_iter().filter(|conjunct| !conjunct.is_negated()))
                .filter_map(|conjunct| Divisibility::of(terms, conjunct))
                .filter_map(|own| own.form.leaves.iter().all(is_plain).then_some(own.remainder));
        let floors = rounding.iter().copied().filter(|&leaf| terms.op(leaf) == Op::ToInt);
        // Naming a floor is the only way on, and naming a divisibility gives an equation.
        if let Some(leaf) = floors.chain(asserted).find(|&leaf| variables.occur_in(terms, leaf)) {
            let (step, _) = name(self.proof, quantifier, leaf);
            return self.then_finish(step);
        }
        let has_real = bound.iter().any(|&variable| terms.sort(variable) == REAL);
        let plan = self.cheapest(quantifier, &variables, has_real)?;
        match plan {
            Some(plan) if has_real || plan.is_plain && plan.price <= plan.size => {
                self.follow(quantifier, plan)
            }
            _ if !rounding.is_empty() => self.periodic(quantifier, &variables, &rounding, plan),
            Some(plan) if plan.is_periodic => self.scaled(quantifier, &variables, plan),
            _ => self.follow(quantifier, plan.expect("no variable is hidden in a leaf")),
        }
    }

    /// The plan that grows the body least. The Ints wait for the Reals, which they can't pass.
    fn cheapest(
        &mut self,
        quantifier: Term,
        variables: &Variables,
        has_real: bool,
    ) -> Result<Option<Plan>, Refusal> {
        let terms = &self.proof.terms;
        let (bound, body) = terms.binder(quantifier);
        let mut conjuncts_of: Map<Term, Vec<Term>> = Map::default();
        for conjunct in terms.conjuncts(body) {
            terms
                .free(conjunct)
                .iter()
                .for_each(|&v| conjuncts_of.entry(v).or_default().push(conjunct));
        }
        let mut survey = Survey::new(terms, variables, self.method);
        let growth = |plan: &Plan| {
            let price = plan.price.saturating_mul(if plan.is_periodic { 4 } else { 1 });
            price as i128 - plan.size as i128
        };
        let candidates = bound.iter().filter(|&&x| !has_real || terms.sort(x) != INT);
        let best = candidates.filter_map(|x| survey.plan(*x, &conjuncts_of[x])).min_by_key(growth);
        let best = best.map(|plan| match plan.is_plain && bound.len() > 1 {
            true => plan,
            false => survey.refine(plan, &conjuncts_of[&plan.variable]),
        });
        self.budget.spend(self.proof, survey.work / 4)?;
        Ok(best)
    }

    fn follow(&mut self, quantifier: Term, plan: Plan) -> Step {
        if std::env::var_os("TRACE").is_some() {
            eprintln!("{plan:?}");
        }
        let apart = match plan.way {
            Way::Split(conjunct)
                if !plan.is_plain || self.proof.terms.binder(quantifier).0.len() == 1 =>
            {
                return self.split(quantifier, conjunct);
            }
            _ => split_off(self.proof, quantifier, plan.variable),
        };
        let variables = Variables::of(&self.proof.terms, quantifier);
        if !apart.changes() {
            let step = apply(self.proof, self.budget, quantifier, &variables, plan)?;
            return Ok(self.then_shrink(step));
        }
        let inner = self.proof.terms.binder(apart.right).1;
        let step = if plan.is_plain {
            self.finish(inner)?
        } else {
            narrowed(self.proof, inner, |proof, own| {
                apply(proof, self.budget, own, &variables, plan)
            })?
        };
        let step = self.compact(step)?;
        let step = self.proof.beneath_binder(apart.right, step);
        let step = self.proof.transitive(apart, step);
        self.then_finish(step)
    }

    fn split(&mut self, quantifier: Term, conjunct: Term) -> Step {
        let step = split(self.proof, quantifier, conjunct);
        self.then_finish(step)
    }

    /// Every variable has coefficients other than ±1 on both sides.
    fn scaled(&mut self, quantifier: Term, variables: &Variables, plan: Plan) -> Step {
        const MOST_VARIABLES: usize = 12;
        let terms = &self.proof.terms;
        let (bound, body) = terms.binder(quantifier);
        let integers: Vec<Term> =
            bound.iter().copied().filter(|&v| variables.contains(v)).collect();
        if integers.len() <= MOST_VARIABLES {
            let mut survey = Survey::new(terms, variables, self.method);
            let literals = literals(terms, &[body], |term| variables.occur_in(terms, term));
            let rows: Vec<_> = literals.into_iter().map(|literal| survey.row(literal)).collect();
            if let Some(basis) = Basis::new(integers, &rows).improved() {
                let step = basis.adopt(self.proof, quantifier);
                return self.then_finish(step);
            }
        }
        let size = terms.size(&[body]);
        match Window::on(terms, body, variables) {
            Some(window) if window.count.saturating_mul(size) <= plan.price.saturating_mul(4) => {
                self.enumerate(quantifier, &window, size)
            }
            _ => self.follow(quantifier, plan),
        }
    }

    fn enumerate(&mut self, quantifier: Term, window: &Window, size: usize) -> Step {
        self.budget.grow(self.proof, window.count.saturating_mul(size))?;
        let step = window.enumerate(self.proof, quantifier);
        self.then_finish(step)
    }

    /// Some variables are in `div` or `mod` leaves. Naming one often gives a result whose size does
    /// not depend on the divisor, but it adds a variable. So it gets about as much work as going
    /// through all residues would take, which is done if that was not enough.
    fn periodic(
        &mut self,
        quantifier: Term,
        variables: &Variables,
        leaves: &[Term],
        plan: Option<Plan>,
    ) -> Step {
        let terms = &self.proof.terms;
        let (bound, body) = terms.binder(quantifier);
        let mut disjunctions = terms.conjuncts(body);
        disjunctions.retain(|conjunct| terms.op(*conjunct) == Op::And);
        if let [only] = disjunctions[..] {
            return self.split(quantifier, only);
        }
        let size = terms.size(&[body]);
        let periods = bound.iter().filter_map(|&x| Some((period(terms, x, leaves)?, x)));
        let (period, x) = periods.min().expect("some variable is in a leaf");
        let window = Window::on(terms, body, variables).filter(|w| w.count < saturated(&period));
        let by_cases = window.as_ref().map_or(saturated(&period), |w| w.count).saturating_mul(size);
        let plan = plan.filter(|plan| plan.price <= by_cases.saturating_mul(2));
        let price = plan.map_or(by_cases, |plan| plan.price);
        if self.method != Method::Cooper || plan.is_none() || price > 64 * size {
            let share = price.saturating_mul(4).saturating_add(64 * size);
            let reserve = self.budget.work.saturating_sub(share);
            self.budget.work -= reserve;
            let (step, _) = name(self.proof, quantifier, leaves[0]);
            let named = self.then_finish(step);
            self.budget.work += reserve;
            if !matches!(named, Err(Refusal::Size | Refusal::Work)) || reserve == 0 {
                return named;
            }
        }
        match (plan, window) {
            (Some(plan), _) => self.follow(quantifier, plan),
            (None, Some(window)) => self.enumerate(quantifier, &window, size),
            (None, None) => {
                let divisor = self.proof.terms.int(period);
                let leaf = self.proof.terms.modulo(x, divisor);
                let (named, remainder) = name(self.proof, quantifier, leaf);
                let (terms, own) =
                    (&self.proof.terms, |form: &Linear| form.coefficient(remainder).is_some());
                let window = Window::narrowest(terms, terms.binder(named.right).1, own);
                let cases = self.enumerate(
                    named.right,
                    &window.expect("a remainder has two bounds"),
                    size,
                )?;
                Ok(self.proof.transitive(named, cases))
            }
        }
    }
}

/// Eliminates the quantifier's one variable by a rule. The others of its block are `variables`.
fn apply(
    proof: &mut Proof,
    budget: &mut Budget,
    mut quantifier: Term,
    variables: &Variables,
    plan: Plan,
) -> Step {
    budget.grow(proof, plan.price)?;
    let (x, body) = (plan.variable, proof.terms.binder(quantifier).1);
    let mut start = Equation::reflexive(quantifier);
    if proof.terms.sort(x) == INT {
        let enter =
            |proof: &Proof, term| proof.terms.is_free_in(x, term) && !proof.terms.is_numeric(term);
        let step = &mut |proof: &mut Proof, node| divide(proof, variables, node);
        let divided = proof.rewrite(body, &mut Map::default(), &enter, step);
        let divided = proof.then_normalise(divided);
        start = proof.beneath_binder(quantifier, divided);
        quantifier = start.right;
    }
    let step = match plan.way {
        _ if !proof.terms.is_free_in(x, proof.terms.binder(quantifier).1) => {
            proof.normalise(quantifier)
        }
        Way::BothValues => both_values(proof, quantifier),
        Way::FourierMotzkin => fourier_motzkin::eliminate(proof, quantifier, budget)?,
        Way::TestPoints(set) => test_points::eliminate(proof, quantifier, set, budget)?,
        Way::Cooper(side) => cooper::eliminate(proof, quantifier, side, budget)?,
        Way::Split(_) => unreachable!("a split is no rule"),
    };
    Ok(proof.transitive(start, step))
}

/// Narrows a quantifier that uses some variable, and eliminates what is left of it.
pub fn narrowed(
    proof: &mut Proof,
    quantifier: Term,
    eliminate: impl FnOnce(&mut Proof, Term) -> Step,
) -> Step {
    let step = narrow(proof, quantifier);
    let mut parts: Vec<_> =
        proof.terms.conjuncts(step.right).into_iter().map(Equation::reflexive).collect();
    let own = parts.last_mut().expect("narrowing puts the quantifier last");
    *own = eliminate(proof, own.left)?;
    let result = if let [only] = parts[..] { only } else { proof.congruence(step.right, &parts) };
    Ok(proof.transitive(step, result))
}

/// A step of x that changes each leaf by a constant; none if x is in no leaf. Inner ones are first.
fn period(terms: &Terms, x: Term, leaves: &[Term]) -> Option<Int> {
    let mut periods: Map<Term, Int> = Map::default();
    for &leaf in leaves.iter().filter(|&&leaf| terms.is_free_in(x, leaf)) {
        let (dividend, divisor) = terms.as_division(leaf)?;
        let form = terms.linear(dividend);
        let inner = form
            .leaves
            .iter()
            .filter_map(|(leaf, _)| periods.get(leaf))
            .fold(Int::ONE, |a, b| a.lcm(b));
        let common = form
            .coefficient(x)
            .filter(|_| inner.is_one())
            .map_or(Int::ONE, |c| c.numerator().gcd(divisor));
        periods.insert(leaf, inner * divisor.abs().div_euclid(&common));
    }
    periods.into_values().reduce(|a, b| a.lcm(&b))
}

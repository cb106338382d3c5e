//! Expands variables over Bool, enumerations and narrow bit-vectors, which keeps equivalence.
//!
//! Each case is normalised before the next variable is taken, so that cases which settle early or
//! meet again are not expanded twice.

use quell_engine::Prover;
use quell_logic::Budget;
use quell_logic::bits::Words;
use quell_logic::proof::{Axiom, Equation, Proof, Theorem};
use quell_logic::term::{BOOL, FALSE, Int, Map, Sort, Substitution, TRUE, Term, Terms};

/// A wider word is left to the terms that solve for it.
const NARROW: u32 = 4;

/// The number of values, if the sort is Bool, an enumeration or one of narrow words.
pub fn cardinality(terms: &Terms, sort: Sort) -> Option<usize> {
    if sort == BOOL {
        return Some(2);
    } else if let Some(width) = terms.any_width(sort) {
        return (width <= NARROW).then(|| 1 << width);
    }
    let constructors = terms.constructors(sort);
    let is_enumeration = constructors.iter().all(|constructor| constructor.fields.is_empty());
    (is_enumeration && !constructors.is_empty()).then_some(constructors.len())
}

/// Expands all the finite variables of an `Exists`, and takes the nodes that it copies from
/// `budget`. If that runs out, the equation is reflexive.
pub fn expand(proof: &mut Proof, quantifier: Term, budget: &mut usize) -> Equation {
    let variables = finite_variables(&proof.terms, quantifier);
    let mut expansion = Expansion { budget, done: Map::default(), words: Words::default() };
    let equation = expansion.all(proof, quantifier, &variables);
    equation.unwrap_or(Equation::reflexive(quantifier))
}

pub fn finite_variables(terms: &Terms, quantifier: Term) -> Vec<Term> {
    let variables = terms.binder(quantifier).0.iter().copied();
    variables.filter(|&variable| cardinality(terms, terms.sort(variable)).is_some()).collect()
}

struct Expansion<'a> {
    budget: &'a mut usize,
    done: Map<Term, Equation>,
    words: Words,
}

impl Expansion<'_> {
    fn all(&mut self, proof: &mut Proof, term: Term, variables: &[Term]) -> Option<Equation> {
        let terms = &proof.terms;
        let bound = if terms.is_exists(term) { terms.binder(term).0 } else { &[] };
        let Some(at) = variables.iter().position(|variable| bound.contains(variable)) else {
            return Some(Equation::reflexive(term));
        };
        if let Some(&equation) = self.done.get(&term) {
            return Some(equation);
        }
        let (variable, body) = (variables[at], terms.binder(term).1);
        let open = terms.subterms_where(&[body], |t| terms.is_free_in(variable, t));
        let size = bound.len() + open.iter().map(|&t| 1 + terms.args(t).len()).sum::<usize>();
        *self.budget = self.budget.checked_sub(size * cardinality(terms, terms.sort(variable))?)?;

        let (split, cases) = match terms.is_free_in(variable, body) {
            true => by_values(proof, term, variable),
            false => without(proof, term, variable),
        };
        let mut expanded = Vec::new();
        for case in cases {
            let simple = self.words.simplify_all(proof, case);
            let normal = proof.then_normalise(simple);
            let rest =
                quell_logic::term::deep(|| self.all(proof, normal.right, &variables[at + 1..]))?;
            expanded.push(!proof.transitive(normal, rest));
        }
        let inside = match expanded[..] {
            [only] => !only,
            _ => proof.congruence(split.right, &expanded),
        };
        let equation = proof.transitive(split, inside);
        let equation = proof.then_normalise(equation);
        self.done.insert(term, equation);
        Some(equation)
    }
}

fn others(terms: &Terms, quantifier: Term, variable: Term) -> Vec<Term> {
    terms.binder(quantifier).0.iter().copied().filter(|&other| other != variable).collect()
}

/// Drops a variable that the body does not hold.
fn without(proof: &mut Proof, quantifier: Term, variable: Term) -> (Equation, Vec<Term>) {
    let terms = &mut proof.terms;
    let (others, body) = (others(terms, quantifier, variable), terms.binder(quantifier).1);
    let result = terms.exists(&others, body);
    if !others.is_empty() {
        terms.inherit_annotations(quantifier, result);
    }
    (proof.same_normal(quantifier, result), vec![result])
}

/// ∃x V. φ = ⋁ ∃V. φ[x := value], and the disjuncts.
fn by_values(proof: &mut Proof, quantifier: Term, variable: Term) -> (Equation, Vec<Term>) {
    let others = others(&proof.terms, quantifier, variable);
    let body = proof.terms.binder(quantifier).1;
    let (values, mut forward) = values(proof, variable);
    let (mut cases, mut backward) = (Vec::new(), Vec::new());
    for value in values {
        let bound = proof.terms.binder(quantifier).0.iter();
        let point: Vec<Term> = bound.map(|&v| if v == variable { value } else { v }).collect();
        let (instance, mut witnessed) =
            proof.instantiate(quantifier, &point).expect("values are closed");
        let case = proof.terms.exists(&others, instance);
        forward.push(proof.leibniz(body, variable, variable, value).expect("values are closed"));
        if !others.is_empty() {
            let mut substitution = Substitution::new([(variable, value)]);
            substitution.carry_annotations(&mut proof.terms, quantifier, case);
            forward.push(proof.introduce(case));
            witnessed = proof.generalise(witnessed, case);
        }
        backward.push(witnessed);
        cases.push(case);
    }
    let result = proof.terms.or(&cases);
    let definition = if cases.len() > 1 { proof.connectives(result) } else { Vec::new() };
    let open = proof.derive(&[!body, result], &[forward, definition.clone()].concat());
    let forward = proof.generalise(open, quantifier);
    let backward = proof.derive(&[quantifier, !result], &[backward, definition].concat());
    (proof.equivalence(quantifier, result, forward, backward), cases)
}

/// The values of a variable's sort, and clauses that conflict if it differs from them all.
fn values(proof: &mut Proof, variable: Term) -> (Vec<Term>, Vec<Theorem>) {
    let sort = proof.terms.sort(variable);
    if sort == BOOL {
        let [high, low] = [TRUE, FALSE].map(|value| proof.terms.equal(variable, value));
        return (vec![TRUE, FALSE], vec![proof.connective(high, 3), proof.connective(low, 2)]);
    } else if let Some(width) = proof.terms.width(variable) {
        let values: Vec<Term> =
            (0..1 << width).map(|n| proof.terms.word(&Int::from(n), sort)).collect();
        let clause: Vec<Term> =
            values.iter().map(|&value| proof.terms.equal(variable, value)).collect();
        let theorem =
            Prover::about(&proof.terms, &clause, Budget::default()).prove(proof, &clause, u64::MAX);
        return (values, vec![theorem.expect("a word has one of its values")]);
    }
    let (mut values, mut clauses) = (Vec::new(), vec![proof.axiom(Axiom::Exhaustive, variable)]);
    for constructor in 0..proof.terms.constructors(sort).len() as u32 {
        let test = proof.terms.is(variable, constructor);
        clauses.push(proof.axiom(Axiom::Shape, test));
        values.push(proof.terms.construct(sort, constructor, &[]));
    }
    (values, clauses)
}

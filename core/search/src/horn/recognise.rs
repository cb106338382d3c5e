//! Reads assertions as Horn clauses, however they are spelled.
//!
//! It lists the ways in which an assertion can be false. Each is a conjunction: of the atoms of a
//! body, a constraint, and at most one negated atom, the head. Only what holds a predicate or a
//! quantifier is taken apart, so a constraint keeps its shape.

use super::clause::{Atom, Clause, Origin, Vocabulary, fresh_copies};
use quell_logic::proof::Proof;
use quell_logic::term::{BOOL, FALSE, Function, Map, Op, Signed, Term, Terms, deep};
use quell_logic::{Budget, Reason};

/// The most clauses that one conjunction may be multiplied out to.
const MOST_CASES: usize = 1024;
/// The most parts that may be visited, since shared ones are visited again.
const MOST_VISITS: usize = 1 << 20;

/// The quantifiers that were opened on the way to a clause, outer ones first, each with the
/// variables that took the place of its own.
#[derive(Clone, Debug, Default)]
pub struct Source(pub Vec<(Term, Vec<Term>)>);

impl Source {
    pub fn variables(&self) -> Vec<Term> {
        self.0.iter().flat_map(|opened| &opened.1).copied().collect()
    }
}

#[derive(Clone, Default)]
struct Case {
    head: Option<Term>,
    body: Vec<Term>,
    conjuncts: Vec<Term>,
    source: Source,
}

impl Case {
    fn join(&mut self, other: &Case) -> Option<()> {
        if self.head.zip(other.head).is_some_and(|(own, other)| own != other) {
            return None;
        }
        self.head = self.head.or(other.head);
        self.body.extend(&other.body);
        self.conjuncts.extend(&other.conjuncts);
        self.source.0.extend(other.source.0.iter().cloned());
        Some(())
    }
}

struct Reader<'a> {
    terms: &'a mut Terms,
    plain: Map<Term, bool>,
    visits: usize,
}

impl Reader<'_> {
    /// Whether a term has neither a predicate nor a quantifier.
    fn is_plain(&mut self, term: Term) -> bool {
        if let Some(&known) = self.plain.get(&term.positive()) {
            return known;
        }
        let is_plain = !matches!(self.terms.op(term), Op::Apply(_) | Op::Exists)
            && deep(|| self.terms.arguments(term).into_iter().all(|a| self.is_plain(a)));
        self.plain.insert(term.positive(), is_plain);
        is_plain
    }

    /// The ways in which a formula can be true. None if one of them is no Horn clause.
    fn cases(&mut self, formula: Term) -> Option<Vec<Case>> {
        self.visits = self.visits.checked_sub(1)?;
        if formula == FALSE {
            return Some(Vec::new());
        }
        if self.is_plain(formula) {
            return Some(vec![Case { conjuncts: vec![formula], ..Case::default() }]);
        }
        let (arguments, negated) = (self.terms.arguments(formula), formula.is_negated());
        deep(|| match (self.terms.op(formula), &arguments[..]) {
            (Op::Apply(_), _) if arguments.iter().all(|&a| self.is_plain(a)) => {
                let (head, body) =
                    if negated { (Some(!formula), vec![]) } else { (None, vec![formula]) };
                Some(vec![Case { head, body, ..Case::default() }])
            }
            (Op::And, _) if negated => self.any(arguments.iter().map(|&a| !a).collect()),
            (Op::And, _) => self.all(&arguments),
            (Op::Ite, &[condition, a, b]) => self.branches(condition, [a, b], negated),
            (Op::Equal, &[a, b]) if self.terms.sort(a) == BOOL => {
                self.branches(a, [b, !b], negated)
            }
            (Op::Exists, [variables @ .., body]) if !negated => {
                let copies = fresh_copies(self.terms, variables);
                let instance = self.terms.substitute(*body, variables, &copies).ok()?;
                let mut cases = self.cases(instance)?;
                cases
                    .iter_mut()
                    .for_each(|case| case.source.0.insert(0, (formula, copies.clone())));
                Some(cases)
            }
            _ => None,
        })
    }

    fn branches(&mut self, condition: Term, [a, b]: [Term; 2], negated: bool) -> Option<Vec<Case>> {
        let mut cases = self.all(&[condition, a.negated_if(negated)])?;
        cases.extend(self.all(&[!condition, b.negated_if(negated)])?);
        Some(cases)
    }

    fn any(&mut self, disjuncts: Vec<Term>) -> Option<Vec<Case>> {
        let (plain, others): (Vec<Term>, Vec<Term>) =
            disjuncts.into_iter().partition(|&disjunct| self.is_plain(disjunct));
        let plain = self.terms.or(&plain);
        let mut cases = self.cases(plain)?;
        for disjunct in others {
            cases.extend(self.cases(disjunct)?);
        }
        Some(cases)
    }

    fn all(&mut self, conjuncts: &[Term]) -> Option<Vec<Case>> {
        let mut cases = vec![Case::default()];
        for &conjunct in conjuncts {
            let choices = self.cases(conjunct)?;
            if let [only] = &choices[..] {
                cases.iter_mut().try_for_each(|case| case.join(only))?;
                continue;
            }
            if cases.len() > 1 && cases.len() * choices.len() > MOST_CASES {
                return None;
            }
            for case in std::mem::take(&mut cases) {
                for choice in &choices {
                    let mut case = case.clone();
                    case.join(choice)?;
                    cases.push(case);
                }
            }
        }
        Some(cases)
    }
}

/// Whether predicates are the only declared symbols, and the engine knows all the others.
fn is_within_theories(terms: &Terms, assertions: &[Term]) -> bool {
    let (mut is_within, mut has_predicate) = (true, false);
    // One at a time, so that a large problem of another kind is turned away at once.
    for &assertion in assertions {
        terms.subterms_where(&[assertion], |term| {
            has_predicate |= matches!(terms.op(term), Op::Apply(_));
            is_within &= match terms.op(term) {
                Op::Apply(_) => terms.sort(term) == BOOL,
                Op::Theory(_) => terms.bit_op(term).is_some(),
                Op::Lambda | Op::AsArray(_) | Op::Map(_) => false,
                _ => !terms.is_uninterpreted_sort(terms.sort(term)),
            };
            is_within
        });
        if !is_within {
            return false;
        }
    }
    has_predicate
}

/// The canonical clauses of some assertions, and where each comes from.
pub fn clauses(
    proof: &mut Proof,
    assertions: &[Term],
    budget: Budget,
) -> Result<(Vocabulary, Vec<Clause>, Vec<Source>), Reason> {
    if !is_within_theories(&proof.terms, assertions) {
        return Err(Reason::Opaque);
    }
    let (mut vocabulary, mut numbers) = (Vocabulary::new(), Map::<Function, usize>::default());
    let (mut clauses, mut sources) = (Vec::new(), Vec::new());
    for &assertion in assertions {
        let mut reader =
            Reader { terms: &mut proof.terms, plain: Map::default(), visits: MOST_VISITS };
        for Case { head, body, conjuncts, source } in
            reader.cases(!assertion).ok_or(Reason::Opaque)?
        {
            budget.check(proof)?;
            let terms = &mut proof.terms;
            let mut atom = |application: Term| {
                let Op::Apply(function) = terms.op(application) else {
                    unreachable!("it is an atom")
                };
                let arguments = terms.args(application).to_vec();
                let declare = || vocabulary.declare(terms, function, &arguments);
                Atom { predicate: *numbers.entry(function).or_insert_with(declare), arguments }
            };
            let head = head.map(&mut atom).unwrap_or_default();
            let body = body.into_iter().map(atom).collect();
            let origins = vec![Origin { source: sources.len(), values: source.variables() }];
            let clause =
                Clause { head, body, constraint: terms.and(&conjuncts), origins, paths: 1 };
            clauses.push(vocabulary.canonical(terms, clause));
            sources.push(source);
        }
    }
    Ok((vocabulary, clauses, sources))
}

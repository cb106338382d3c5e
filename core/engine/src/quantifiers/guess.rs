//! Instances for when matching has run dry.
//!
//! Tuples of relevant terms are tried from the oldest up (Reynolds, Barbosa and Fontaine 2018), and
//! for each variable first those that stand where it stands (Ge and de Moura 2009). If the present
//! model falsifies some instance, only such are made (Reynolds, Tinelli and de Moura 2014).

use super::Quantifiers;
use super::body::{Body, Numbers};
use super::matcher::Binding;
use super::queue::Match;
use crate::context::Context;
use crate::egraph::{Birth, NodeId};
use quell_logic::bits::solutions;
use quell_logic::term::{BOOL, INT, Linear, Map, Op, Set, Signed, Sort, Term, Terms};

/// How many tuples one round may evaluate, for all quantifiers and for one.
const ALL_TUPLES: usize = 20_000;
const OWN_TUPLES: usize = 1_000;
/// A guess counts as so many generations, so that it sets off fewer matches.
const PENALTY: u32 = 3;

/// For each sort its relevant classes, each by its oldest member, the oldest first.
type Classes = Map<Sort, Vec<NodeId>>;

fn classes(cx: &Context, terms: &Terms) -> Classes {
    let graph = &cx.graph;
    let mut nodes: Vec<NodeId> = graph
        .ids()
        .filter(|&node| graph[node].is_relevant && graph[node].literal.is_none())
        .collect();
    nodes.sort_by_key(|&node| graph[node].birth.generation);
    let (mut classes, mut seen) = (Classes::default(), Set::default());
    for node in nodes.into_iter().filter(|&node| seen.insert(graph.root(node))) {
        classes.entry(terms.sort(graph[node].term)).or_default().push(node);
    }
    classes.insert(BOOL, vec![NodeId::FALSE, NodeId::TRUE]);
    classes
}

/// Calls `visit` on tuples of indices below `sizes`, by rising highest index, while it says so.
fn enumerate(sizes: &[usize], mut visit: impl FnMut(&[usize]) -> bool) {
    for highest in 0..sizes.iter().copied().max().unwrap_or(0) {
        // The first place with the highest index is `first`.
        for first in
            (0..sizes.len()).filter(|&first| highest < sizes[first] && (highest > 0 || first == 0))
        {
            let limit = |place: usize| sizes[place].min(highest + usize::from(place > first));
            let mut tuple = vec![0; sizes.len()];
            tuple[first] = highest;
            loop {
                if !visit(&tuple) {
                    return;
                }
                let places = || (0..sizes.len()).rev().filter(|&place| place != first);
                let Some(carry) = places().find(|&place| tuple[place] + 1 < limit(place)) else {
                    break;
                };
                tuple[carry] += 1;
                places().filter(|&place| place > carry).for_each(|place| tuple[place] = 0);
            }
        }
    }
}

/// The terms at which a comparison of the variable with ground terms changes its value.
fn boundaries(terms: &mut Terms, quantifier: Term, variable: Term) -> Vec<Term> {
    let atoms = terms
        .subterms_where(&[terms.binder(quantifier).1], |term| terms.is_free_in(variable, term));
    let is_ground =
        |terms: &Terms, t| terms.free(t).iter().all(|&v| terms.is_free_in(v, quantifier));
    let mut found = Vec::new();
    for atom in atoms {
        if terms.is_word_atom(atom) {
            let both =
                [atom, !atom].map(|literal| solutions(terms, literal, variable, &mut |_, _| None));
            found.extend(both.into_iter().flatten().filter(|&term| is_ground(terms, term)));
        }
        let Some(mut form) = terms.constraint(atom).map(|constraint| constraint.form) else {
            continue;
        };
        let Some(coefficient) = form.remove(variable) else { continue };
        let (sort, root) = (terms.sort(variable), form.scaled(&-coefficient.reciprocal()));
        if root.leaves.iter().all(|entry| is_ground(terms, entry.0))
            && (sort != INT || root.is_integral(terms))
        {
            let offsets = match terms.op(atom.positive()) {
                Op::Equal => &[0, 1, -1][..],
                _ => &[0, coefficient.signum()],
            };
            found.extend(
                offsets
                    .iter()
                    .map(|&offset| terms.sum(&Linear::shifted(root.clone(), offset), sort)),
            );
        }
    }
    found
}

impl Quantifiers {
    /// The nodes to try for each variable.
    fn domains(
        &mut self,
        cx: &mut Context,
        terms: &mut Terms,
        quantifier: Term,
        body: &Body,
        classes: &Classes,
    ) -> Vec<Vec<NodeId>> {
        let mut domains = vec![Vec::new(); body.variables.len()];
        for (place, symbol, position) in body.positions() {
            let arguments = self
                .matcher
                .applications(symbol)
                .iter()
                .map(|&node| cx.graph.arguments(node)[position]);
            let sort = terms.sort(body.variables[place]);
            domains[place].extend(
                arguments.take(200).filter(|&node| terms.sort(cx.graph[node].term) == sort),
            );
        }
        for (domain, &variable) in domains.iter_mut().zip(&body.variables) {
            let sort = terms.sort(variable);
            cx.birth = Birth::default();
            if terms.is_numeric(variable) || terms.width(variable).is_some() {
                domain.extend(
                    boundaries(terms, quantifier, variable)
                        .into_iter()
                        .map(|term| cx.node(terms, term)),
                );
            }
            domain.sort_by_key(|&node| cx.graph[node].birth.generation);
            domain.extend(classes.get(&sort).into_iter().flatten().take(200));
            for constructor in 0..terms.constructors(sort).len().min(200) {
                if terms.constructors(sort)[constructor].fields.is_empty() {
                    let constant = terms.construct(sort, constructor as u32, &[]);
                    domain.push(cx.node(terms, constant));
                }
            }
            if domain.is_empty() {
                // No sort is empty, and a theorem holds for every value of a free variable.
                let any = self
                    .strangers
                    .get(&sort)
                    .copied()
                    .unwrap_or_else(|| terms.fresh_variable("any", sort));
                self.strangers.insert(cx.scope(), sort, any);
                domain.push(cx.node(terms, any));
            }
            let mut seen = Set::default();
            domain.retain(|&node| seen.insert(cx.graph.root(node)));
        }
        domains
    }

    /// `numbers` are those of the present model.
    pub fn guess(&mut self, cx: &mut Context, terms: &mut Terms, numbers: Numbers) {
        let (classes, count) = (classes(cx, terms), self.universals.len());
        let (mut falsified, mut open, mut spent) = (Vec::new(), Vec::new(), 0);
        for _ in 0..count {
            self.cursor = (self.cursor + 1) % count;
            if self.universals[self.cursor].is_definition {
                continue;
            }
            let (universal, quantifier) =
                (self.cursor as u32, self.universals[self.cursor].quantifier);
            let (term, body) =
                (*self.quantifiers.key(quantifier as usize), self.body(cx, terms, quantifier));
            let domains = self.domains(cx, terms, term, &body, &classes);
            let (mut tried, mut first_open, before) = (0, None, falsified.len());
            enumerate(&domains.iter().map(Vec::len).collect::<Vec<_>>(), |tuple| {
                let binding: Binding =
                    tuple.iter().zip(&domains).map(|(&index, domain)| domain[index]).collect();
                if self.queue.knows(cx, universal, &binding) {
                    return true;
                }
                tried += 1;
                match body.evaluate(cx, terms, &binding, numbers) {
                    Some(true) => falsified.push((universal, binding)),
                    None if first_open.is_none() => first_open = Some((universal, binding)),
                    _ => {}
                }
                falsified.len() < before + 2
                    && tried < OWN_TUPLES.min(16 + ALL_TUPLES / count)
                    && !cx.budget.is_over()
            });
            open.extend(first_open);
            spent += tried + 16;
            if spent > 2 * ALL_TUPLES || cx.budget.is_over() {
                break;
            }
        }
        self.matcher.steps += 8 * spent as u64;
        // Falsified instances can follow each other for ever, so the others get a turn too.
        self.guesses += 1;
        if falsified.is_empty() || self.guesses.is_multiple_of(4) {
            falsified.extend(open);
        }
        for (universal, binding) in falsified {
            let birth = binding
                .iter()
                .map(|&node| cx.graph[node].birth)
                .fold(self.universals[universal as usize].birth, Birth::max);
            if let Some(index) = self.queue.record(
                cx,
                universal,
                None,
                Match { binding, birth, cost: birth.generation + PENALTY },
            ) {
                self.instantiate(cx, terms, index);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tuple_comes_once_and_small_ones_first() {
        let mut tuples = Vec::new();
        enumerate(&[3, 1, 4], |tuple| {
            tuples.push(tuple.to_vec());
            true
        });
        assert!(tuples.is_sorted_by_key(|tuple| tuple.iter().copied().max()));
        assert_eq!((tuples.len(), tuples.iter().collect::<Set<_>>().len()), (12, 12));
    }
}

//! From the relevant classes of a final check to a model, in which different classes differ.
//!
//! A class that nothing determines takes a value that is part of no value so far, and only after all
//! that can be built has been. So whatever is built from it later is new too.

use crate::context::Context;
use crate::egraph::{NodeId, NodeIds, Shape};
use crate::engine::Theories;
use crate::literal::Literal;
use crate::theory::families;
use quell_logic::model::{Evaluator, Model, Table, Values};
use quell_logic::term::{Arguments, BOOL, Map, Op, Rat, Set, Sort, Term, Terms};

/// From this width on, a sort of words has more values than a model has classes.
const WIDE: u32 = 32;

/// How the value of a class comes from those of others.
enum Recipe {
    Known(Term),
    Fresh,
    Construct(u32, NodeIds),
    /// The cells, and what the others hold: a class, or else something that the family shares.
    Array {
        cells: Vec<(NodeId, NodeId)>,
        otherwise: Option<NodeId>,
        family: NodeId,
    },
}

impl Recipe {
    fn needs(&self) -> Vec<NodeId> {
        match self {
            Recipe::Known(_) | Recipe::Fresh => Vec::new(),
            Recipe::Construct(_, fields) => fields.to_vec(),
            Recipe::Array { cells, otherwise, .. } => {
                cells.iter().flat_map(|&(index, value)| [index, value]).chain(*otherwise).collect()
            }
        }
    }
}

#[derive(Default)]
struct Supply {
    /// The values given out, and their parts.
    used: Set<Term>,
    next: Map<Sort, u32>,
}

impl Supply {
    fn note(&mut self, terms: &Terms, value: Term) {
        if !self.used.contains(&value) {
            let parts = terms.subterms_where(&[value], |part| !self.used.contains(&part));
            self.used.extend(parts);
        }
    }

    /// A new value if the sort is infinite, or one of wide words. An opaque sort gets elements, which no `Assign` takes.
    fn fresh(&mut self, terms: &mut Terms, values: &mut Values, sort: Sort) -> Term {
        let is_wide = terms.any_width(sort) >= Some(WIDE);
        if values.cardinality(terms, sort).finite().is_some()
            && !is_wide
            && let Some(default) = values.default_of(terms, sort)
        {
            return default;
        }
        if let Some((_, element)) = terms.as_array_sort(sort) {
            let element = self.fresh(terms, values, element);
            return values.array(terms, sort, Table::constant(element));
        }
        loop {
            let next = self.next.entry(sort).or_default();
            let n = std::mem::replace(next, *next + 1);
            let value = values.nth(terms, sort, n.into());
            let value = value.unwrap_or_else(|| terms.make(Op::Element(n), sort, &[]));
            if !self.used.contains(&value) {
                self.note(terms, value);
                return value;
            }
        }
    }
}

/// A value for each relevant class.
pub struct Candidate {
    nodes: Vec<NodeId>,
    /// By root.
    found: Map<NodeId, Term>,
    values: Values,
}

fn recipes(
    cx: &Context,
    terms: &mut Terms,
    theories: &Theories,
    nodes: &[NodeId],
    is_thrifty: bool,
) -> Vec<(NodeId, Recipe)> {
    let graph = &cx.graph;
    let with = |op: Op| {
        nodes
            .iter()
            .copied()
            .filter(|&n| graph[n].shape != Shape::Leaf && terms.op(graph[n].term) == op)
            .collect::<Vec<_>>()
    };
    let families = families(graph, &with(Op::Store));
    let family =
        |node: NodeId| families.get(&graph.root(node)).copied().unwrap_or(graph.root(node));
    let argument = |node: NodeId, position: usize| graph.root(graph.arguments(node)[position]);
    let mut cells: Map<NodeId, Vec<(NodeId, NodeId)>> = Map::default();
    for read in with(Op::Select) {
        cells.entry(argument(read, 0)).or_default().push((argument(read, 1), graph.root(read)));
    }
    // Of the entries for one family the last counts: a constant array, or else the newest read.
    let reads = with(Op::Select).into_iter().filter(|_| is_thrifty);
    let constants: Map<NodeId, NodeId> = reads
        .map(|read| (family(argument(read, 0)), graph.root(read)))
        .chain(with(Op::ConstantArray).into_iter().map(|node| (family(node), argument(node, 0))))
        .collect();
    let roots = nodes
        .iter()
        .copied()
        .filter(|&node| graph.root(node) == node && graph.truth(node).is_none());
    // An element that stands in a formula is its own value.
    let is_element = |node: &NodeId| matches!(terms.op(graph[*node].term), Op::Element(_));
    let elements: Map<NodeId, Term> =
        graph.ids().filter(is_element).map(|node| (graph.root(node), graph[node].term)).collect();
    let mut numbers = theories.arithmetic.numbers(cx, roots.clone());
    let mut recipe = |class: NodeId| {
        let sort = terms.sort(graph[class].term);
        match (graph.truth(class), numbers.remove(&class), graph.class(class).value) {
            (Some(truth), ..) => Recipe::Known(terms.boolean(truth)),
            _ if let Some(&element) = elements.get(&class) => Recipe::Known(element),
            _ if let Some(word) = theories.bits.values.get(&class) => {
                Recipe::Known(terms.word(word, sort))
            }
            (_, Some(number), _) => Recipe::Known(terms.number(number, sort)),
            (_, _, Some(built)) => match terms.op(graph[built].term) {
                Op::Construct(constructor) => Recipe::Construct(
                    constructor,
                    graph.arguments(built).iter().map(|&field| graph.root(field)).collect(),
                ),
                _ => Recipe::Known(graph[built].term),
            },
            _ if terms.as_array_sort(sort).is_some() => Recipe::Array {
                cells: cells.remove(&class).unwrap_or_default(),
                otherwise: constants.get(&family(class)).copied(),
                family: family(class),
            },
            _ => Recipe::Fresh,
        }
    };
    [NodeId::TRUE, NodeId::FALSE]
        .into_iter()
        .chain(roots)
        .map(|class| (class, recipe(class)))
        .collect()
}

impl Candidate {
    /// There is none if classes need each other, as when a datatype holds itself by way of an array.
    pub fn new(cx: &Context, terms: &mut Terms, theories: &Theories) -> Option<Candidate> {
        Candidate::build(cx, terms, theories, false)
    }

    /// The cells of an array that nothing reads hold a value that was read, so that what is true of
    /// all reads is true of all cells. Arrays may then coincide where no equation tells them apart.
    pub fn thrifty(cx: &Context, terms: &mut Terms, theories: &Theories) -> Option<Candidate> {
        Candidate::build(cx, terms, theories, true)
    }

    fn build(
        cx: &Context,
        terms: &mut Terms,
        theories: &Theories,
        is_thrifty: bool,
    ) -> Option<Candidate> {
        let nodes: Vec<NodeId> =
            cx.graph.ids().filter(|&node| cx.graph[node].is_relevant).collect();
        let recipes = recipes(cx, terms, theories, &nodes, is_thrifty);
        let (mut users, mut missing) = (Map::<NodeId, Vec<usize>>::default(), Vec::new());
        let (mut supply, mut fresh, mut ready) = (Supply::default(), Vec::new(), Vec::new());
        let needs_supply =
            recipes.iter().any(|entry| matches!(entry.1, Recipe::Fresh | Recipe::Array { .. }));
        for (place, (_, recipe)) in recipes.iter().enumerate().rev() {
            let needs = recipe.needs();
            missing.push(needs.len());
            match recipe {
                Recipe::Fresh => fresh.push(place),
                _ if needs.is_empty() => ready.push(place),
                _ => needs.into_iter().for_each(|need| users.entry(need).or_default().push(place)),
            }
            if let (Recipe::Known(value), true) = (recipe, needs_supply) {
                supply.note(terms, *value);
            }
        }
        missing.reverse();
        let (mut found, mut defaults, mut values) =
            (Map::<NodeId, Term>::default(), Map::default(), Values::default());
        while let Some(place) = ready.pop().or_else(|| fresh.pop()) {
            let (class, recipe) = &recipes[place];
            let sort = terms.sort(cx.graph[*class].term);
            let value = match recipe {
                Recipe::Known(value) => *value,
                Recipe::Fresh => supply.fresh(terms, &mut values, sort),
                Recipe::Construct(constructor, fields) => {
                    let fields: Arguments = fields.iter().map(|field| found[field]).collect();
                    terms.construct(sort, *constructor, &fields)
                }
                Recipe::Array { cells, otherwise, family } => {
                    let (_, element) = terms.as_array_sort(sort)?;
                    // Narrow words have no value to spare. What an axiom asks of the latest cell,
                    // it is likely to ask of all.
                    let is_narrow = terms.any_width(element).is_some_and(|width| width < WIDE);
                    let latest = cells.last().filter(|_| is_narrow).map(|cell| found[&cell.1]);
                    let otherwise = otherwise.map(|class| found[&class]).unwrap_or_else(|| {
                        *defaults.entry(*family).or_insert_with(|| {
                            latest.unwrap_or_else(|| supply.fresh(terms, &mut values, element))
                        })
                    });
                    let cells =
                        cells.iter().map(|(index, read)| (found[index], found[read])).collect();
                    values.array(terms, sort, Table { cells, otherwise })
                }
            };
            if needs_supply {
                supply.note(terms, value);
            }
            found.insert(*class, value);
            for user in users.remove(class).unwrap_or_default() {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
            }
        }
        (found.len() == recipes.len()).then_some(Candidate { nodes, found, values })
    }

    /// Each value, with the oldest term that has it.
    pub fn names(&self, cx: &Context) -> Vec<(Term, Term)> {
        let (graph, mut seen) = (&cx.graph, Set::default());
        let named = self.nodes.iter().filter(|&&node| graph[node].literal.is_none());
        named
            .map(|&node| (self.found[&graph.root(node)], graph[node].term))
            .filter(|name| seen.insert(name.0))
            .collect()
    }

    pub fn value(&self, root: NodeId) -> Term {
        self.found[&root]
    }

    /// The model. Quantifiers and opaque operators are assumed to have the values of their classes.
    pub fn into_evaluator(self, cx: &Context, terms: &mut Terms) -> Evaluator {
        let (graph, mut evaluator) = (&cx.graph, Evaluator::new(Model::new(self.values)));
        for node in self
            .nodes
            .into_iter()
            .filter(|&node| graph[node].shape != Shape::Leaf || graph[node].literal.is_none())
        {
            let (term, value) = (graph[node].term, self.found[&graph.root(node)]);
            let arguments: Arguments =
                graph.arguments(node).iter().map(|&a| self.found[&graph.root(a)]).collect();
            let op = terms.op(term);
            let is_key = match op {
                Op::Variable(_) | Op::Apply(_) => true,
                Op::Field { constructor, .. } => {
                    terms.op(arguments[0]) != Op::Construct(constructor)
                }
                Op::Divide | Op::Div | Op::Mod => {
                    terms.as_number(arguments[1]).is_some_and(Rat::is_zero)
                }
                _ => false,
            };
            if is_key {
                evaluator.define(terms.make(op, terms.sort(term), &arguments), value);
            } else if let Op::Multiply
            | Op::Divide
            | Op::Div
            | Op::Mod
            | Op::Theory(_)
            | Op::Lambda
            | Op::AsArray(_)
            | Op::Map(_)
            | Op::Diff = op
            {
                evaluator.assume(term, value);
            }
        }
        for &variable in cx.sat.relevant_variables() {
            let literal = Literal::new(variable as usize, false);
            let (atom, value) = (cx.sat.term(literal), terms.boolean(cx.sat.value(literal) > 0));
            debug_assert_eq!(terms.sort(atom), BOOL);
            match (terms.op(atom), terms.args(atom)) {
                (Op::Variable(_) | Op::Apply(_), []) => evaluator.define(atom, value),
                (Op::Exists, _) | (Op::Theory(_), []) => evaluator.assume(atom, value),
                _ => {}
            }
        }
        evaluator
    }
}

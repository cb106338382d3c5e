//! Arrays, by lemmas about the relevant reads (de Moura and Bjørner 2009).
//!
//! A read travels down through the writes in its array's class, which finds most clashes. Only
//! after a final check does it also travel up, so that both sides of a write have the same cells.

use super::{Stage, Theory};
use crate::context::{Context, Event, Logged};
use crate::egraph::{Graph, NodeId, NodeIds};
use crate::trace::Evidence;
use crate::undo::{Agenda, Level, Log, Table};
use quell_logic::model::Values;
use quell_logic::proof::{Axiom, Proof};
use quell_logic::term::{Arguments, Map, Op, Sort, SortKind, Term, Terms};

/// How many arrays at one place of a function are compared in pairs, the oldest first.
const MOST_ALIKE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Read,
    Write,
    Map,
    /// A constant array, a lambda or a function.
    Source,
}

#[derive(Default)]
pub struct Arrays {
    /// The reads that were carried since the last `pop`, however often backtracking took them away.
    pub lemmas: u64,
    /// Each array that has an axiom, with the classes of indices at which it was read.
    reads: Table<(NodeId, NodeIds), ()>,
    /// The relevant nodes that have an axiom.
    defined: Log<NodeId>,
    /// The relevant nodes that take an array as an argument and are no reads or writes of it.
    users: Log<NodeId>,
    /// The level from which reads travel upwards.
    upward_from: Option<Level>,
    /// Arrays with several indices that differ. Their witnesses are variables, which only a query may make.
    different: Agenda<Term>,
}

fn index_sorts(terms: &Terms, sort: Sort) -> Option<&[Sort]> {
    match terms.sort_kind(sort) {
        SortKind::Array { index, .. } => Some(std::slice::from_ref(index)),
        SortKind::Theory { name, arguments, .. } if &**name == "Array" => {
            arguments.split_last().map(|parts| parts.1)
        }
        _ => None,
    }
}

#[inline]
fn role(terms: &Terms, term: Term) -> Option<Role> {
    match terms.op(term) {
        Op::Select => Some(Role::Read),
        Op::Store => Some(Role::Write),
        Op::Map(_) => Some(Role::Map),
        Op::ConstantArray | Op::Lambda | Op::AsArray(_) => Some(Role::Source),
        Op::Theory(op) => match &*terms.theory_op(op).name {
            "select" => Some(Role::Read),
            "store" => Some(Role::Write),
            "const" => Some(Role::Source),
            _ => None,
        },
        _ => None,
    }
}

/// The relevant parents with one of these roles that take this array's class as an array.
fn above(
    graph: &Graph,
    terms: &Terms,
    parents: &[NodeId],
    array: NodeId,
    roles: &[Role],
) -> NodeIds {
    let fits = |&parent: &NodeId| {
        let role = role(terms, graph[parent].term).filter(|role| roles.contains(role));
        role.is_some_and(|role| role == Role::Map || graph.same(graph.arguments(parent)[0], array))
    };
    let candidates =
        parents.iter().copied().filter(|&p| graph[p].is_relevant && graph.congruent(p) == p);
    candidates.filter(fits).collect()
}

/// The arguments of a node that are arrays, and whose identity matters to it.
fn shared_arrays(graph: &Graph, terms: &Terms, node: NodeId) -> NodeIds {
    let arguments = match (terms.op(graph[node].term), graph.arguments(node)) {
        (Op::Equal | Op::ConstantArray, _) => &[],
        (Op::Select | Op::Store, [_, index, ..]) => std::slice::from_ref(index),
        (_, all) => all,
    };
    arguments
        .iter()
        .copied()
        .filter(|&a| terms.as_array_sort(terms.sort(graph[a].term)).is_some())
        .collect()
}

fn defined_among(graph: &Graph, terms: &Terms, members: impl Iterator<Item = NodeId>) -> NodeIds {
    let is_defined =
        |member: NodeId| role(terms, graph[member].term).is_some_and(|role| role != Role::Read);
    members.filter(|&member| graph.congruent(member) == member && is_defined(member)).collect()
}

impl Theory for Arrays {
    fn notice(&mut self, cx: &mut Context, proof: &mut Proof, event: Event) {
        let (graph, terms) = (&cx.graph, &proof.terms);
        if let Event::RelevantNode(node) = event
            && !shared_arrays(graph, terms, node).is_empty()
        {
            self.users.push(cx.level(), node);
        }
        match event {
            Event::RelevantNode(node) => match role(terms, graph[node].term) {
                None => {}
                Some(Role::Read) => {
                    if let Some(&array) = graph.arguments(node).first() {
                        let arrays = self.arrays_at(
                            graph,
                            terms,
                            array,
                            graph.members(array),
                            &graph.class(array).parents,
                        );
                        self.carry(cx, proof, &arrays, &[node]);
                    }
                }
                Some(role) => self.define(cx, proof, node, role),
            },
            Event::Merged(merge)
                if graph[merge.root].is_relevant
                    && index_sorts(terms, terms.sort(graph[merge.root].term)).is_some() =>
            {
                let (root, new) = (merge.root, &graph[merge.absorbed].class.parents);
                let all = &graph.class(root).parents;
                let new_reads = above(graph, terms, new, root, &[Role::Read]);
                let new_arrays = self.arrays_at(graph, terms, root, graph.absorbed(&merge), new);
                if !new_arrays.is_empty() {
                    let reads = above(graph, terms, all, root, &[Role::Read]);
                    self.carry(cx, proof, &new_arrays, &reads);
                }
                if !new_reads.is_empty() {
                    let graph = &cx.graph;
                    let arrays = self.arrays_at(
                        graph,
                        &proof.terms,
                        root,
                        graph.members(root),
                        &graph.class(root).parents,
                    );
                    self.carry(cx, proof, &arrays, &new_reads);
                }
            }
            Event::Holds(literal) if literal.is_negated() => {
                let equation = cx.sat.term(!literal);
                if let (Op::Equal, &[side, _]) = (terms.op(equation), terms.args(equation)) {
                    match index_sorts(terms, terms.sort(side)) {
                        Some([_]) => cx.axiom(proof, Axiom::Extensionality, equation),
                        Some(_) => self.different.push(cx.level(), equation),
                        None => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn final_check(&mut self, cx: &mut Context, proof: &mut Proof, stage: Stage) {
        if stage == Stage::Combine {
            return self.read_constants(cx, proof);
        } else if stage != Stage::Complete {
            return;
        }
        while let Some(equation) = self.different.take(cx.level()) {
            cx.logged_lemma(proof, Logged::Extensionality(equation), |proof| {
                let terms = &mut proof.terms;
                let sorts = index_sorts(terms, terms.sort(terms.args(equation)[0]))?.to_vec();
                let variables: Arguments =
                    sorts.into_iter().map(|sort| terms.fresh_variable("i", sort)).collect();
                Some(proof.extensionality(equation, &variables))
            });
        }
        if self.upward_from.is_none() {
            self.upward_from = Some(cx.level());
            for index in 0..self.defined.len() {
                self.carry_up(cx, proof, self.defined[index]);
            }
        }
        for index in 0..self.defined.len() {
            self.carry_into_lambda(cx, proof, self.defined[index]);
        }
    }

    fn backtrack(&mut self, level: Level) {
        self.reads.backtrack(level);
        self.defined.backtrack(level);
        self.users.backtrack(level);
        self.different.backtrack(level);
        self.upward_from = self.upward_from.filter(|&from| from <= level);
    }

    fn forget(&mut self, _: Level) {
        self.lemmas = 0;
    }
}

impl Arrays {
    /// Whether it matters to some operator which arrays are equal.
    pub fn has_shared(&self) -> bool {
        !self.users.is_empty()
    }

    /// Has the search compare such arrays where they are in different classes but have one value.
    pub fn compare_coinciding(
        &self,
        cx: &mut Context,
        terms: &mut Terms,
        value: impl Fn(NodeId) -> Term,
    ) {
        let mut owners = Map::default();
        for &user in self.users.iter() {
            for array in shared_arrays(&cx.graph, terms, user) {
                let owner = *owners.entry(value(cx.graph.root(array))).or_insert(array);
                if !cx.graph.same(owner, array) {
                    let equation = cx.equation(terms, owner, array);
                    cx.split(terms, equation);
                }
            }
        }
    }

    /// Has the search compare such arrays where they stand at one place of one function. A universal
    /// may make them equal at every index, which no candidate's values show.
    pub fn compare_alike(&self, cx: &mut Context, terms: &mut Terms) {
        let mut places: Map<_, NodeIds> = Map::default();
        for &user in self.users.iter() {
            let op = terms.op(cx.graph[user].term);
            for (place, array) in shared_arrays(&cx.graph, terms, user).into_iter().enumerate() {
                let sort = terms.sort(cx.graph[array].term);
                let others = places.entry((op, place, sort)).or_default();
                if others.len() == MOST_ALIKE || others.iter().any(|&o| cx.graph.same(o, array)) {
                    continue;
                }
                for &other in others.iter() {
                    let equation = cx.equation(terms, other, array);
                    cx.split(terms, equation);
                }
                others.push(array);
            }
        }
    }

    /// The arrays through which a read of this class travels.
    fn arrays_at(
        &self,
        graph: &Graph,
        terms: &Terms,
        array: NodeId,
        members: impl Iterator<Item = NodeId>,
        parents: &[NodeId],
    ) -> NodeIds {
        let mut arrays = defined_among(graph, terms, members);
        if self.upward_from.is_some() {
            arrays.extend(above(graph, terms, parents, array, &[Role::Write, Role::Map]));
        }
        arrays
    }

    fn define(&mut self, cx: &mut Context, proof: &mut Proof, array: NodeId, role: Role) {
        self.defined.push(cx.level(), array);
        if role == Role::Write {
            let operands = proof.terms.arguments(cx.graph[array].term);
            let read =
                proof.terms.select_at(cx.graph[array].term, &operands[1..operands.len() - 1]);
            match proof.terms.op(read) {
                Op::Select => cx.axiom(proof, Axiom::ReadSame, read),
                _ => cx.logged_lemma(proof, Logged::Read(read), |proof| proof.read(read).ok()),
            }
        }
        let reads =
            above(&cx.graph, &proof.terms, &cx.graph.class(array).parents, array, &[Role::Read]);
        self.carry(cx, proof, &[array], &reads);
        if self.upward_from.is_some() {
            self.carry_up(cx, proof, array);
        }
    }

    fn carry_up(&mut self, cx: &mut Context, proof: &mut Proof, array: NodeId) {
        let beneath: NodeIds = match role(&proof.terms, cx.graph[array].term) {
            Some(Role::Write) => cx.graph.arguments(array)[..1].into(),
            Some(Role::Map) => cx.graph.arguments(array).into(),
            _ => return,
        };
        for inner in beneath {
            let reads = above(
                &cx.graph,
                &proof.terms,
                &cx.graph.class(inner).parents,
                inner,
                &[Role::Read],
            );
            self.carry(cx, proof, &[array], &reads);
        }
    }

    /// A lambda that equals another array says something about each array that it maps, at every
    /// index at which that one is read.
    fn carry_into_lambda(&mut self, cx: &mut Context, proof: &mut Proof, array: NodeId) {
        let (graph, terms, lambda) = (&cx.graph, &proof.terms, cx.graph[array].term);
        if terms.op(lambda) != Op::Lambda || graph.class(array).size == 1 {
            return;
        }
        let (sorts, mut reads) = (index_sorts(terms, terms.sort(lambda)), NodeIds::new());
        for part in terms.subterms(&[lambda]) {
            if let (Op::Select, &[inner, index]) = (terms.op(part), terms.args(part))
                && terms.is_variable(index)
                && index_sorts(terms, terms.sort(inner)) == sorts
                && let Some(inner) = graph.find(inner)
            {
                reads.extend(above(
                    graph,
                    terms,
                    &graph.class(inner).parents,
                    inner,
                    &[Role::Read],
                ));
            }
        }
        self.carry(cx, proof, &[array], &reads);
    }

    /// Reads each array at the indices of each read.
    fn carry(&mut self, cx: &mut Context, proof: &mut Proof, arrays: &[NodeId], reads: &[NodeId]) {
        for (&array, &read) in arrays.iter().flat_map(|a| reads.iter().map(move |r| (a, r))) {
            let indices: NodeIds = cx.graph.arguments(read)[1..].into();
            let classes = indices.iter().map(|&index| cx.graph.root(index)).collect();
            if self.reads.insert(cx.level(), (array, classes), ()).1 {
                cx.birth = cx.graph[array].birth.max(cx.graph[read].birth);
                self.lemmas += 1;
                read_at(cx, proof, array, &indices);
            }
        }
    }

    /// Writes that connect two different constant arrays must cover all indices. So those are read
    /// at one more index than there are writes, or at all that there are.
    fn read_constants(&mut self, cx: &mut Context, proof: &mut Proof) {
        let is = |op: Op| {
            self.defined
                .iter()
                .copied()
                .filter(|&node| proof.terms.op(cx.graph[node].term) == op)
                .collect::<Vec<_>>()
        };
        let (constants, writes) = (is(Op::ConstantArray), is(Op::Store));
        if constants.len() < 2 {
            return;
        }
        let (families, mut first) = (families(&cx.graph, &writes), Map::default());
        for constant in constants {
            let graph = &cx.graph;
            let family =
                |node: NodeId| families.get(&graph.root(node)).copied().unwrap_or(graph.root(node));
            let other = *first.entry(family(constant)).or_insert(constant);
            if graph.same(graph.arguments(constant)[0], graph.arguments(other)[0]) {
                continue;
            }
            let count = writes.iter().filter(|&&write| family(write) == family(constant)).count();
            let (terms, array, mut values) =
                (&mut proof.terms, graph[constant].term, Values::default());
            let (sort, _) = terms.as_array_sort(terms.sort(array)).expect("it is an array");
            for n in 0..=count as u64 {
                let index = values.nth(terms, sort, n).filter(|&index| is_writable(terms, index));
                // Without a name for an index, one still exists at which the two may differ.
                let read = match index {
                    Some(index) => terms.select(array, index),
                    None if n == 0 => {
                        let index = terms.diff(array, cx.graph[other].term);
                        terms.select(array, index)
                    }
                    None => break,
                };
                let read = cx.node(terms, read);
                cx.make_relevant(read);
            }
        }
    }
}

fn read_at(cx: &mut Context, proof: &mut Proof, array: NodeId, indices: &[NodeId]) {
    let term = cx.graph[array].term;
    let is_write = role(&proof.terms, term) == Some(Role::Write);
    if is_write
        && cx.graph.arguments(array)[1..].iter().zip(indices).all(|(&i, &j)| cx.graph.same(i, j))
    {
        return;
    }
    let read = proof.terms.select_at(term, &cx.graph.terms(indices));
    match proof.terms.op(term) {
        Op::Store => {
            // Turned round, so that the search tries first the case that merges no indices.
            let mut clause = proof.axiom_clause(Axiom::ReadOther, read);
            clause.reverse();
            cx.lemma(&proof.terms, &clause, Evidence::Axiom(Axiom::ReadOther, read));
        }
        Op::ConstantArray => cx.axiom(proof, Axiom::ReadConstant, read),
        _ if is_write => {
            for position in 0..indices.len() as u32 {
                cx.logged_lemma(proof, Logged::ReadOther(read, position), |proof| {
                    Some(proof.read_other(read, position))
                });
            }
        }
        op => {
            // A lambda can read itself at ever new indices, as an axiom can match itself.
            if op == Op::Lambda {
                cx.birth.generation += 1;
            }
            if op != Op::Lambda || cx.birth.generation < MAX_UNFOLDINGS {
                cx.logged_lemma(proof, Logged::Read(read), |proof| proof.read(read).ok());
            }
        }
    }
}

const MAX_UNFOLDINGS: u32 = 200;

/// For each class that a write touches, one class of all those that writes connect it with.
pub fn families(graph: &Graph, writes: &[NodeId]) -> Map<NodeId, NodeId> {
    let sides = |&write: &NodeId| (graph.root(write), graph.root(graph.arguments(write)[0]));
    let mut neighbours: Map<NodeId, Vec<NodeId>> = Map::default();
    for (outer, inner) in writes.iter().map(sides) {
        neighbours.entry(outer).or_default().push(inner);
        neighbours.entry(inner).or_default().push(outer);
    }
    let mut families = Map::default();
    for (_, start) in writes.iter().map(sides) {
        let mut stack = vec![start];
        while let Some(class) = stack.pop() {
            families.entry(class).or_insert(start);
            stack.extend(neighbours.remove(&class).unwrap_or_default());
        }
    }
    families
}

/// Whether a value is a term of SMT-LIB, which has no name for an element of an uninterpreted sort.
pub fn is_writable(terms: &Terms, value: Term) -> bool {
    terms.subterms(&[value]).iter().all(|&part| !matches!(terms.op(part), Op::Element(_)))
}

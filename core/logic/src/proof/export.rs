//! Writes the certificate: the steps, and only the theorems, terms and sorts that they need.

use super::{Problem, Proof, Remap, Step, Theorem, premises, theorem_of};
use crate::term::{
    self, Function, Map, NodeMap, Number, Set, Signed, Sort, SortKind, Term, Terms, deep,
};
use quell_certificates::v2::{Certificate, Node, Op, Skolem, SortNode, TheoryOp};

/// The Skolem symbols must have their final names.
pub fn export(proof: &Proof, problem: &Problem) -> Certificate {
    let skolems = problem.skolems(&proof.terms);
    Certificate { query: problem.query, ..certificate(proof, problem.steps(), skolems) }
}

/// The record for one query. It costs what the steps cite, however much else the proof holds.
pub fn export_steps(proof: &Proof, steps: &[Step]) -> Certificate {
    certificate(proof, steps, Vec::new())
}

/// The table of Skolem symbols starts with `skolems`.
fn certificate(proof: &Proof, steps: &[Step], mut skolems: Vec<Function>) -> Certificate {
    let mut exporter = Exporter {
        terms: &proof.terms,
        certificate: Certificate::default(),
        nodes: NodeMap::default(),
        theorems: Map::default(),
        numbers: Map::default(),
        sorts: Map::default(),
        skolems: Map::default(),
    };
    skolems.iter_mut().for_each(|skolem| exporter.function(skolem));
    for theorem in proof.beneath(steps.iter().filter_map(theorem_of)) {
        let mut rule = proof.rule(theorem).clone();
        exporter.rule(&mut rule);
        exporter.theorems.insert(theorem, Theorem(exporter.certificate.theorems.len() as u32));
        exporter.certificate.theorems.push(rule);
    }
    let mut steps = steps.to_vec();
    steps.iter_mut().for_each(|step| exporter.step(step));
    Certificate { steps, ..exporter.certificate }
}

impl Proof {
    /// The roots and the theorems that they rest on, in the order of the log.
    pub fn beneath(&self, roots: impl IntoIterator<Item = Theorem>) -> Vec<Theorem> {
        let mut seen = Set::default();
        let mut all: Vec<Theorem> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&theorem) = all.get(next) {
            all.extend(premises(self.rule(theorem)).iter().filter(|&&p| seen.insert(p)));
            next += 1;
        }
        all.sort_unstable();
        all
    }
}

struct Exporter<'a> {
    terms: &'a Terms,
    certificate: Certificate,
    nodes: NodeMap,
    theorems: Map<Theorem, Theorem>,
    numbers: Map<Number, Number>,
    sorts: Map<Sort, Sort>,
    skolems: Map<Function, Function>,
}

impl Exporter<'_> {
    fn exported_sort(&mut self, mut sort: Sort) -> Sort {
        deep(|| self.sort(&mut sort));
        sort
    }

    fn exported_sorts(&mut self, sorts: &[Sort]) -> Vec<Sort> {
        sorts.iter().map(|&sort| self.exported_sort(sort)).collect()
    }

    fn exported_function(&mut self, mut function: Function) -> Function {
        self.function(&mut function);
        function
    }

    fn op(&mut self, term: Term) -> Op {
        let sort = self.terms.sort(term);
        match self.terms.op(term) {
            term::Op::True => Op::True,
            term::Op::Variable(index) => Op::Variable { index, sort: self.exported_sort(sort) },
            term::Op::Number(mut value) => {
                self.number(&mut value);
                Op::Number { value, sort: self.exported_sort(sort) }
            }
            term::Op::Apply(function) => Op::Apply(self.exported_function(function)),
            term::Op::And => Op::And,
            term::Op::Equal => Op::Equal,
            term::Op::Distinct => Op::Distinct,
            term::Op::Ite => Op::Ite,
            term::Op::Exists => Op::Exists,
            term::Op::Lambda => Op::Lambda,
            term::Op::LessEqual => Op::LessEqual,
            term::Op::Add => Op::Add,
            term::Op::Multiply => Op::Multiply,
            term::Op::Divide => Op::Divide,
            term::Op::Div => Op::Div,
            term::Op::Mod => Op::Mod,
            term::Op::ToReal => Op::ToReal,
            term::Op::ToInt => Op::ToInt,
            term::Op::Select => Op::Select,
            term::Op::Store => Op::Store,
            term::Op::ConstantArray => Op::ConstantArray(self.exported_sort(sort)),
            term::Op::Diff => Op::Diff,
            term::Op::AsArray(function) => Op::AsArray(self.exported_function(function)),
            term::Op::Map(function) => Op::Map(self.exported_function(function)),
            term::Op::Construct(constructor) => {
                Op::Construct { sort: self.exported_sort(sort), constructor }
            }
            term::Op::Field { constructor, field } => Op::Field { constructor, field },
            term::Op::Is(constructor) => Op::Is { constructor },
            term::Op::Element(index) => Op::Element { sort: self.exported_sort(sort), index },
            term::Op::Theory(index) => {
                let op = self.terms.theory_op(index);
                Op::Theory(Box::new(TheoryOp {
                    name: op.name.to_string(),
                    indices: op.indices.iter().map(|index| index.to_string()).collect(),
                    sort: self.exported_sort(sort),
                }))
            }
        }
    }
}

impl Remap for Exporter<'_> {
    fn term(&mut self, term: &mut Term) {
        let node = self.nodes.get(*term).unwrap_or_else(|| {
            let mut arguments = self.terms.args(*term).to_vec();
            deep(|| self.terms(&mut arguments));
            let (op, node) = (self.op(*term), Term((self.certificate.nodes.len() as u32) << 1));
            self.nodes.insert(term.positive(), node);
            self.certificate.nodes.push(Node { op, arguments });
            node
        });
        *term = node.negated_if(term.is_negated());
    }

    fn number(&mut self, number: &mut Number) {
        let table = &mut self.certificate.numbers;
        *number = *self.numbers.entry(*number).or_insert_with(|| {
            table.push(self.terms.number_value(*number).to_string());
            Number(table.len() as u32 - 1)
        });
    }

    fn sort(&mut self, sort: &mut Sort) {
        if !self.sorts.contains_key(sort) {
            let node = match self.terms.sort_kind(*sort) {
                SortKind::Bool => SortNode::Bool,
                SortKind::Int => SortNode::Int,
                SortKind::Real => SortNode::Real,
                SortKind::Array { index, element } => SortNode::Array {
                    index: self.exported_sort(*index),
                    element: self.exported_sort(*element),
                },
                SortKind::Declared { index, arguments } => {
                    SortNode::Declared { index: *index, arguments: self.exported_sorts(arguments) }
                }
                SortKind::Theory { name, indices, arguments } => SortNode::Theory {
                    name: name.to_string(),
                    indices: indices.clone(),
                    arguments: self.exported_sorts(arguments),
                },
                SortKind::Parameter(_) => unreachable!("no term has a parameter in its sort"),
            };
            self.sorts.insert(*sort, Sort(self.certificate.sorts.len() as u32));
            self.certificate.sorts.push(node);
        }
        *sort = self.sorts[sort];
    }

    fn function(&mut self, function: &mut Function) {
        if let Function::Declared(_) = function {
            return;
        }
        if !self.skolems.contains_key(function) {
            let declaration = &self.terms.signature[*function];
            let skolem = Skolem {
                name: declaration.name.to_string(),
                parameters: self.exported_sorts(&declaration.parameters),
                result: self.exported_sort(declaration.result),
            };
            self.skolems.insert(*function, Function::Skolem(self.certificate.skolems.len() as u32));
            self.certificate.skolems.push(skolem);
        }
        *function = self.skolems[function];
    }

    fn theorem(&mut self, theorem: &mut Theorem) {
        *theorem = self.theorems[theorem];
    }
}

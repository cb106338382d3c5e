//! A text notation for certificates, so that a forgery fits on a line or two.
//!
//! Terms are SMT-LIB over [`PRELUDE`], except that a binder lists bare names, as in
//! `(exists (x y) …)`, and that a constant array is `(const SORT VALUE)` and a map
//! `(map f ARRAYS)`. `(theory NAME SORT ARGUMENTS)` is any `Theory` node, with `|`
//! before each index. `W8` is the sort of bit-vectors of width 8, and `#b01` a literal.
//! A variable's sort follows
//! from its name. A certificate is a sequence of rules and steps, each a list of its name and its
//! fields in the order of the format.

mod inferences;
mod tree;

pub use tree::parse;

use quell_certificates::v2::*;
use tree::Tree;

const SORTS: &str = "(declare-sort U 0) \
    (declare-datatypes ((List 0) (Colour 0) (Box 0) (Unit 0)) \
    (((nil) (cons (head Int) (tail List))) ((red) (green)) ((box (content U))) ((unit))))";

/// The name, the parameters and the result of each declared function.
const PRELUDE: &str = "(a () Int) (b () Int) (c () Int) (d () Real) (e () Real) (A () Bool) \
    (B () Bool) (C () Bool) (f (Int) Int) (g (Int) Int) (P (Int) Bool) (R (Int Int) Bool) \
    (T (Real) Bool) (k () U) (l () U) (h (U) U) (Q (U) Bool) (t () List) (boxed () Box) \
    (m () (Array Int Int)) (n () (Array Int Int)) (M ((Array Int Int)) Bool) (W (Bool) Bool) \
    (nested () (Array Int (Array Int Int))) (flags () (Array Bool Int)) \
    (grid () (Array Int Int Int)) (mesh () (Array Int Int Int)) (G (Int Int) Int) \
    (word () (_ BitVec 4)) (low ((_ BitVec 4)) Int)";

const SKOLEMS: &str = "(sk () Int) (sk0 () Int) (sk1 (Int) Int) (sk2 (Int Int) Int) (abs () Int)";

const VARIABLES: &str = "(x Int) (y Int) (z Int) (r Real) (s Real) (u U) (v U) (p Bool) \
    (w (Array Int Int)) (one Unit) (other Unit) (list List) (i W2) (j W2)";

pub const GRID: &str = "(Array Int Int Int)";

fn entry(table: &str, name: &str) -> Option<(u32, Tree)> {
    (0..)
        .zip(parse(table))
        .find(|(_, entry)| entry.name() == name)
}

/// The script with these commands, and the names of its variables in order.
pub fn script(commands: &str) -> (String, Vec<String>) {
    let (mut text, mut bound) = (String::from(SORTS), Vec::new());
    for function in parse(PRELUDE) {
        text += &function.print(&mut bound).replacen('(', "(declare-fun ", 1);
    }
    for command in parse(commands) {
        text += &format!("\n{}", command.print(&mut bound));
    }
    (text, bound)
}

/// The certificate for an input that binds these names.
pub fn certificate(text: &str, bound: &[String]) -> Certificate {
    let mut builder = Builder {
        certificate: Certificate::default(),
        bound,
    };
    for skolem in parse(SKOLEMS) {
        let (name, parts) = (skolem.name().into(), skolem.items());
        let (parameters, result) = (
            builder.each(&parts[1], Builder::sort),
            builder.sort(&parts[2]),
        );
        builder.certificate.skolems.push(Skolem {
            name,
            parameters,
            result,
        });
    }
    for item in parse(text) {
        if item.name() == "query" {
            builder.certificate.query = Some(item.items()[1].index());
        } else if let Some(step) = builder.step(item.name(), &item.items()[1..]) {
            builder.certificate.steps.push(step);
        } else {
            let rule = builder.rule(item.name(), &item.items()[1..]);
            builder.certificate.theorems.push(rule);
        }
    }
    builder.certificate
}

struct Builder<'a> {
    certificate: Certificate,
    bound: &'a [String],
}

fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

fn function(name: &str) -> Option<Function> {
    let skolem = entry(SKOLEMS, name).map(|found| Function::Skolem(found.0));
    // A script may declare these two after the prelude.
    let recursive = entry("rec second", name)
        .map(|found| Function::Declared(parse(PRELUDE).len() as u32 + found.0));
    entry(PRELUDE, name)
        .map(|found| Function::Declared(found.0))
        .or(skolem)
        .or(recursive)
}

impl Builder<'_> {
    fn each<T>(&mut self, list: &Tree, item: impl Fn(&mut Self, &Tree) -> T) -> Vec<T> {
        list.items().iter().map(|tree| item(self, tree)).collect()
    }

    fn sort(&mut self, tree: &Tree) -> Sort {
        let node = match tree.name() {
            "Bool" => SortNode::Bool,
            "Int" => SortNode::Int,
            "Real" => SortNode::Real,
            "Array" if tree.items().len() > 3 => SortNode::Theory {
                name: "Array".into(),
                indices: vec![],
                arguments: tree.items()[1..]
                    .iter()
                    .map(|part| self.sort(part))
                    .collect(),
            },
            "Array" => SortNode::Array {
                index: self.sort(&tree.items()[1]),
                element: self.sort(&tree.items()[2]),
            },
            name if let Some(Ok(width)) = name.strip_prefix('W').map(str::parse) => {
                SortNode::Theory {
                    name: "BitVec".into(),
                    indices: vec![width],
                    arguments: vec![],
                }
            }
            name => SortNode::Declared {
                index: entry("U List Colour Box Unit", name).unwrap().0,
                arguments: vec![],
            },
        };
        Sort(push(&mut self.certificate.sorts, node))
    }

    fn named_sort(&mut self, name: &str) -> Sort {
        self.sort(&parse(name)[0])
    }

    fn number(&mut self, tree: &Tree) -> Number {
        let text = match tree.name().split_once('.') {
            Some((whole, decimals)) => format!("{whole}{decimals}/1{}", "0".repeat(decimals.len())),
            None => tree.name().into(),
        };
        Number(push(&mut self.certificate.numbers, text))
    }

    fn node(&mut self, op: Op, arguments: Vec<Term>) -> Term {
        Term(2 * push(&mut self.certificate.nodes, Node { op, arguments }))
    }

    fn terms(&mut self, list: &Tree) -> Vec<Term> {
        self.each(list, Self::term)
    }

    fn term(&mut self, tree: &Tree) -> Term {
        let (name, rest) = (tree.name(), &tree.items()[1..]);
        if tree.is_binder() {
            let (mut arguments, body) = (self.terms(&rest[0]), self.term(&rest[1]));
            arguments.push(if name == "forall" { !body } else { body });
            let node = self.node(
                if name == "lambda" {
                    Op::Lambda
                } else {
                    Op::Exists
                },
                arguments,
            );
            return if name == "forall" { !node } else { node };
        }
        // These operators are written with a first argument that is part of them.
        let (op, rest) = match name {
            "const" => (Some(Op::ConstantArray(self.sort(&rest[0]))), &rest[1..]),
            "element" => (
                Some(Op::Element {
                    sort: self.sort(&rest[0]),
                    index: rest[1].index(),
                }),
                &rest[2..],
            ),
            "_" => (function(rest[1].name()).map(Op::AsArray), &rest[2..]),
            "map" => (function(rest[0].name()).map(Op::Map), &rest[1..]),
            "theory" => (Some(self.theory(rest[0].name(), &rest[1])), &rest[2..]),
            "select" if rest.len() > 2 => (Some(self.theory(name, &parse("Int")[0])), rest),
            "store" if rest.len() > 3 => (Some(self.theory(name, &parse(GRID)[0])), rest),
            _ => (None, rest),
        };
        let mut arguments: Vec<_> = rest.iter().map(|argument| self.term(argument)).collect();
        match name {
            "not" => return !arguments[0],
            "or" => arguments
                .iter_mut()
                .for_each(|argument| *argument = !*argument),
            "=>" => arguments[1] = !arguments[1],
            ">=" | "<" => arguments.reverse(),
            _ => {}
        }
        let op = op.unwrap_or_else(|| self.op(tree));
        let node = self.node(op, arguments);
        if matches!(name, "false" | "or" | "=>" | "<" | ">") {
            !node
        } else {
            node
        }
    }

    fn theory(&mut self, name: &str, sort: &Tree) -> Op {
        let mut words = name.split('|').map(String::from);
        Op::Theory(Box::new(TheoryOp {
            name: words.next().unwrap(),
            indices: words.collect(),
            sort: self.sort(sort),
        }))
    }

    fn op(&mut self, tree: &Tree) -> Op {
        let name = tree.name();
        let mut construct = |sort, constructor| Op::Construct {
            sort: self.named_sort(sort),
            constructor,
        };
        match name {
            "true" | "false" => Op::True,
            "and" | "or" | "=>" => Op::And,
            "=" => Op::Equal,
            "distinct" => Op::Distinct,
            "ite" => Op::Ite,
            "<=" | "<" | ">=" | ">" => Op::LessEqual,
            "+" => Op::Add,
            "*" => Op::Multiply,
            "/" => Op::Divide,
            "div" => Op::Div,
            "mod" => Op::Mod,
            "to_real" => Op::ToReal,
            "to_int" => Op::ToInt,
            "select" => Op::Select,
            "store" => Op::Store,
            "diff" => Op::Diff,
            "nil" => construct("List", 0),
            "cons" => construct("List", 1),
            "red" => construct("Colour", 0),
            "green" => construct("Colour", 1),
            "box" => construct("Box", 0),
            "unit" => construct("Unit", 0),
            "head" => Op::Field {
                constructor: 1,
                field: 0,
            },
            "tail" => Op::Field {
                constructor: 1,
                field: 1,
            },
            "is-nil" | "is-unit" => Op::Is { constructor: 0 },
            "is-cons" => Op::Is { constructor: 1 },
            "rem" => self.theory(name, &parse("Int")[0]),
            _ if let Some(digits) = name.strip_prefix("#b") => {
                self.theory(name, &Tree::Atom(format!("W{}", digits.len())))
            }
            _ if let Some(function) = function(name) => Op::Apply(function),
            _ if let Some((place, variable)) = entry(VARIABLES, name) => {
                let position = self.bound.iter().position(|x| x == name);
                // Indices 64 apart share a bit in the checker's summary of free variables.
                let index = position.map_or(128 + 32 * place, |i| i as u32);
                Op::Variable {
                    index,
                    sort: self.sort(&variable.items()[1]),
                }
            }
            _ => Op::Number {
                value: self.number(tree),
                sort: self.named_sort(if name.contains('.') { "Real" } else { "Int" }),
            },
        }
    }
}

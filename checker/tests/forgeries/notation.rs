//! A text notation for certificates, so that a forgery fits on a line or two.
//!
//! Terms are SMT-LIB over [`PRELUDE`], except that a binder lists bare names, as in
//! `(exists (x y) …)`, and that a constant array is `(const SORT VALUE)` and a map
//! `(map f ARRAYS)`. `(theory NAME SORT ARGUMENTS)` is any `Theory` node, with `|`
//! before each index. `W8` is the sort of bit-vectors of width 8, and `#b01` a literal.
//! A variable's sort follows
//! from its name. A certificate is a sequence of rules and steps, each a list of its name and its
//! fields in the order of the format.

use quell_certificates::v2::*;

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

pub enum Tree {
    Atom(String),
    List(Vec<Tree>),
}

pub fn parse(text: &str) -> Vec<Tree> {
    let mut open = vec![Vec::new()];
    for token in text
        .replace('(', " ( ")
        .replace(')', " ) ")
        .split_whitespace()
    {
        let tree = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => Tree::List(open.pop().unwrap()),
            _ => Tree::Atom(token.into()),
        };
        open.last_mut().expect("too many `)`").push(tree);
    }
    assert_eq!(open.len(), 1, "too few `)` in {text}");
    open.remove(0)
}

impl Tree {
    fn items(&self) -> &[Tree] {
        match self {
            Tree::Atom(_) => std::slice::from_ref(self),
            Tree::List(items) => items,
        }
    }

    /// An atom, or the atom at the head of a list.
    fn name(&self) -> &str {
        match self.items().first() {
            Some(Tree::Atom(name)) => name,
            _ => "",
        }
    }

    fn index(&self) -> u32 {
        self.name().parse().expect("an index")
    }

    fn is_binder(&self) -> bool {
        matches!(self.name(), "exists" | "forall" | "lambda")
    }

    /// SMT-LIB text. The names that it binds are added to `bound`.
    fn print(&self, bound: &mut Vec<String>) -> String {
        match self {
            Tree::Atom(name) => name.clone(),
            Tree::List(items) if self.is_binder() => {
                let names = items[1].items().iter().map(Tree::name);
                bound.extend(names.clone().map(String::from));
                let list: String = names
                    .map(|x| entry(VARIABLES, x).unwrap().1.print(bound))
                    .collect();
                format!("({} ({list}) {})", self.name(), items[2].print(bound))
            }
            Tree::List(items) if self.name() == "const" && items.len() == 3 => {
                format!(
                    "((as const {}) {})",
                    items[1].print(bound),
                    items[2].print(bound)
                )
            }
            Tree::List(items) if self.name() == "map" => {
                let arrays: Vec<_> = items[2..].iter().map(|item| item.print(bound)).collect();
                format!("((_ map {}) {})", items[1].name(), arrays.join(" "))
            }
            Tree::List(items) => {
                format!(
                    "({})",
                    items
                        .iter()
                        .map(|item| item.print(bound))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
        }
    }
}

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

/// A sign goes by the comparison with 0 that states it.
fn sign(name: &str) -> Sign {
    match name {
        "<" => Sign::Negative,
        "<=" => Sign::NonPositive,
        "=" => Sign::Zero,
        ">=" => Sign::NonNegative,
        ">" => Sign::Positive,
        _ => panic!("no sign `{name}`"),
    }
}

fn side(name: &str) -> Side {
    if name == "left" {
        Side::Left
    } else {
        Side::Right
    }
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

    fn pair(&mut self, tree: &Tree) -> (Term, Term) {
        (self.term(&tree.items()[0]), self.term(&tree.items()[1]))
    }

    /// `(literal a b)` or `(congruent a b)`.
    fn merge(&mut self, tree: &Tree) -> Merge {
        let reason = if tree.name() == "literal" {
            MergeReason::Literal
        } else {
            MergeReason::Congruence
        };
        Merge {
            left: self.term(&tree.items()[1]),
            right: self.term(&tree.items()[2]),
            reason,
        }
    }

    fn point(&mut self, tree: &Tree) -> Point {
        match tree.name() {
            "-oo" => Point::MinusInfinity,
            "+oo" => Point::PlusInfinity,
            "above" => Point::Above(self.term(&tree.items()[1])),
            "below" => Point::Below(self.term(&tree.items()[1])),
            _ => Point::At(self.term(tree)),
        }
    }

    fn rule(&mut self, name: &str, fields: &[Tree]) -> Rule {
        let theorem = |tree: &Tree| Theorem(tree.index());
        let theorems = |list: &Tree| list.items().iter().map(theorem).collect();
        match (name, fields) {
            ("connective", [f, n]) => Rule::Connective {
                formula: self.term(f),
                clause: n.index(),
            },
            ("resolve", [c, p]) => Rule::Resolve {
                clause: self.terms(c),
                premises: theorems(p),
            },
            ("farkas", parts) => Rule::Farkas {
                literals: parts
                    .chunks(2)
                    .map(|pair| (self.term(&pair[0]), self.number(&pair[1])))
                    .collect(),
            },
            ("axiom", [name, t]) => Rule::Axiom {
                axiom: axiom(name.name()),
                term: self.term(t),
            },
            ("congruence", [c, m]) => Rule::Congruence {
                clause: self.terms(c),
                merges: self.each(m, Self::merge),
            },
            ("rewrite", [l, r, p]) => Rule::Rewrite {
                left: self.term(l),
                right: self.term(r),
                premises: theorems(p),
            },
            ("leibniz", [f, x, l, r]) => {
                let [formula, variable, left, right] = [f, x, l, r].map(|tree| self.term(tree));
                Rule::Leibniz {
                    formula,
                    variable,
                    left,
                    right,
                }
            }
            ("instantiate", [q, t]) => Rule::Instantiate {
                quantifier: self.term(q),
                terms: self.terms(t),
            },
            ("specialise", [p, points, c]) => Rule::Specialise {
                premise: theorem(p),
                points: self.each(points, |b, pair| {
                    (b.term(&pair.items()[0]), b.point(&pair.items()[1]))
                }),
                clause: self.terms(c),
            },
            ("generalise", [p, q]) => Rule::Generalise {
                premise: theorem(p),
                quantifier: self.term(q),
            },
            ("normalise", [l, r]) => Rule::Normalise {
                left: self.term(l),
                right: self.term(r),
            },
            ("distinct-pair", [t, i, j]) => Rule::DistinctPair {
                term: self.term(t),
                left: i.index(),
                right: j.index(),
            },
            ("read-other", [t, p]) => Rule::ReadOther {
                term: self.term(t),
                position: p.index(),
            },
            ("extensionality", [e, xs]) => Rule::Extensionality {
                equation: self.term(e),
                variables: self.terms(xs),
            },
            ("ring", [l, r]) => Rule::Ring {
                left: self.term(l),
                right: self.term(r),
            },
            ("sign", [t, l, r]) => Rule::Sign {
                product: self.term(t),
                left: sign(l.name()),
                right: sign(r.name()),
            },
            _ => self.elimination(name, fields),
        }
    }

    fn elimination(&mut self, name: &str, fields: &[Tree]) -> Rule {
        let quantifier = self.term(&fields[0]);
        match (name, &fields[1..]) {
            ("qel", [merges, classes, core, result]) => Rule::Qel(Box::new(Qel {
                quantifier,
                merges: self.each(merges, Self::merge),
                classes: self.each(classes, |b, c| Representative {
                    term: b.term(&c.items()[0]),
                    rank: c.items()[1].index(),
                }),
                core: self.terms(core),
                result: self.term(result),
            })),
            ("cooper", [from, period, boundaries, disjuncts]) => Rule::Cooper(Box::new(Cooper {
                quantifier,
                side: side(from.name()),
                period: period.index(),
                boundaries: self.each(boundaries, |b, tree| {
                    let parts = tree.items();
                    Boundary {
                        term: b.term(&parts[0]),
                        scale: b.number(&parts[1]),
                        exact: parts.len() > 2,
                    }
                }),
                disjuncts: self.each(disjuncts, |b, tree| {
                    let (boundary, parts) = (tree.name().parse().ok(), tree.items());
                    Disjunct {
                        boundary,
                        offset: parts[1].index(),
                        formula: b.term(&parts[2]),
                    }
                }),
            })),
            ("fourier-motzkin", pairs) => {
                let pairs = pairs.iter().map(|pair| self.terms(pair));
                let pairs = pairs
                    .map(|t| Pair {
                        lower: t[0],
                        upper: t[1],
                        resolvent: t[2],
                    })
                    .collect();
                Rule::FourierMotzkin(Box::new(FourierMotzkin { quantifier, pairs }))
            }
            ("test-points", [set, points]) => Rule::TestPoints(Box::new(TestPoints {
                quantifier,
                set: if set.name() == "midpoints" {
                    PointSet::FerranteRackoff
                } else {
                    PointSet::Linear(side(set.name()))
                },
                points: self.each(points, |b, pair| {
                    (b.point(&pair.items()[0]), b.term(&pair.items()[1]))
                }),
            })),
            _ => panic!("no rule `{name}` with {} fields", fields.len()),
        }
    }

    /// `(sort (slots) (members))`, with `whole` at the end for a whole class.
    fn class(&mut self, tree: &Tree) -> Class {
        let parts = tree.items();
        let slots = self.each(&parts[1], |b, slot| {
            match (function(slot.name()), slot.items()) {
                (Some(function), [_, position]) => Slot::Argument {
                    function,
                    position: position.index(),
                },
                _ if slot.name() == "Array" => Slot::Index(b.sort(slot)),
                _ => Slot::Variable(b.term(slot)),
            }
        });
        let member = |term| Member {
            term,
            origin: Origin::Rule(0),
            assertion: 0,
            place: term,
        };
        let members = self.terms(&parts[2]).into_iter().map(member).collect();
        Class {
            sort: self.sort(&parts[0]),
            whole: parts.len() > 3,
            slots,
            members,
        }
    }

    fn step(&mut self, name: &str, fields: &[Tree]) -> Option<Step> {
        let theorem = |tree: &Tree| Theorem(tree.index());
        Some(match (name, fields) {
            ("replace", [i, p]) => Step::Replace {
                assertion: i.index(),
                theorem: theorem(p),
            },
            ("restate", [new, p]) => Step::Restate {
                assertions: self.terms(new),
                theorem: theorem(p),
            },
            ("skolemise", [i, witnesses @ ..]) => {
                let witness = |pair: &[Tree]| Witness {
                    quantifier: self.term(&pair[0]),
                    terms: self.terms(&pair[1]),
                };
                Step::Skolemise {
                    assertion: i.index(),
                    witnesses: witnesses.chunks(2).map(witness).collect(),
                }
            }
            ("ground", [eliminated, classes @ ..]) => Step::Ground {
                classes: classes.iter().map(|class| self.class(class)).collect(),
                eliminated: self.terms(eliminated),
            },
            ("assign", [values, p]) => Step::Assign {
                values: self.each(values, Self::pair),
                theorem: theorem(p),
            },
            ("project", [pairs, result, p]) => Step::Project {
                variables: self.each(pairs, Self::pair),
                result: self.term(result),
                theorem: theorem(p),
            },
            ("eliminate", [pairs, result, p]) => Step::Eliminate {
                variables: self.each(pairs, Self::pair),
                result: self.term(result),
                theorem: theorem(p),
            },
            ("refute", [p]) => Step::Refute {
                theorem: theorem(p),
            },
            ("consequence", [result, p]) => Step::Consequence {
                result: self.term(result),
                theorem: theorem(p),
            },
            ("define", [universes, definitions, p]) => Step::Define {
                universes: self.each(universes, |this, tree| {
                    (
                        this.term(&tree.items()[0]),
                        this.each(&tree.items()[1], Self::term),
                    )
                }),
                definitions: self.each(definitions, Self::pair),
                theorem: theorem(p),
            },
            ("satisfy" | "inherit", [values]) => Step::Satisfy {
                values: self.each(values, Self::pair),
                inherit: name == "inherit",
            },
            _ => return None,
        })
    }
}

fn axiom(name: &str) -> Axiom {
    use Axiom::*;
    let all = [
        Then,
        Else,
        Distinct,
        Trichotomy,
        Division,
        RemainderLow,
        RemainderHigh,
        FloorLow,
        FloorHigh,
        ReadSame,
        ReadOther,
        ReadConstant,
        ReadLambda,
        Extensionality,
        Exhaustive,
        Shape,
        Acyclic,
        Read,
        DivisionByTerm,
        RemainderLowByTerm,
        RemainderHighByTerm,
        Quotient,
        Bits,
    ];
    all.into_iter()
        .find(|axiom| format!("{axiom:?}") == name)
        .expect("an axiom")
}

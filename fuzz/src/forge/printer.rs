//! States a theorem of a certificate in SMT-LIB, where its rule spells out the conclusion.

use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::value::{Value, constructor_symbol};
use quell_certificates::v2::{self as format, Certificate, Function, Op, Rule, SortNode, Term};
use std::collections::{BTreeMap, BTreeSet};

/// How many nodes a stated theorem may have as a tree.
const MAX_NODES: usize = 1500;

pub(super) struct Printer<'a> {
    certificate: &'a Certificate,
    pub script: Script,
    signature: Signature,
    sorts: Vec<Sexp>,
    pub functions: Vec<Sexp>,
    variables: BTreeMap<String, Sexp>,
    /// The nodes that were printed.
    pub used: BTreeSet<usize>,
    budget: usize,
}

/// Whether [`Printer::stated`] can state a theorem of this rule.
pub(super) fn is_spelled_out(rule: &Rule) -> bool {
    use Rule::*;
    let is_clause =
        matches!(rule, Resolve { .. } | Congruence { .. } | Specialise { .. } | Farkas { .. });
    let is_equation = matches!(rule, Rewrite { .. } | Normalise { .. } | Ring { .. });
    is_clause
        || is_equation
        || matches!(rule, Qel(_) | Cooper(_) | TestPoints(_) | FourierMotzkin(_))
}

impl<'a> Printer<'a> {
    pub fn new(certificate: &'a Certificate, declarations: &Script) -> Self {
        let (mut sorts, mut functions) = (Vec::new(), Vec::new());
        for command in &declarations.0 {
            match command.split() {
                ("declare-sort" | "declare-datatype", [name, ..]) => sorts.push(name.clone()),
                ("declare-datatypes", [heads, _]) => {
                    sorts.extend(heads.items().iter().map(|head| Sexp::from(head.head())));
                }
                ("declare-fun" | "declare-const", [name, ..]) => functions.push(name.clone()),
                _ => {}
            }
        }
        Printer {
            certificate,
            script: declarations.clone(),
            signature: Signature::of(declarations),
            sorts,
            functions,
            variables: BTreeMap::new(),
            used: BTreeSet::new(),
            budget: MAX_NODES,
        }
    }

    /// Extends the script to deny the last theorem, if its rule spells out its conclusion.
    pub fn stated(mut self) -> Option<Self> {
        let (left, connective, parts) = match self.certificate.theorems.last()? {
            Rule::Resolve { clause, .. }
            | Rule::Congruence { clause, .. }
            | Rule::Specialise { clause, .. } => (None, "or", clause.clone()),
            Rule::Farkas { literals } => (None, "or", literals.iter().map(|l| l.0).collect()),
            Rule::Rewrite { left, right, .. }
            | Rule::Normalise { left, right }
            | Rule::Ring { left, right } => (Some(*left), "and", vec![*right]),
            Rule::Qel(rule) => (Some(rule.quantifier), "and", vec![rule.result]),
            Rule::Cooper(rule) => {
                (Some(rule.quantifier), "or", rule.disjuncts.iter().map(|d| d.formula).collect())
            }
            Rule::TestPoints(rule) => {
                (Some(rule.quantifier), "or", rule.points.iter().map(|p| p.1).collect())
            }
            Rule::FourierMotzkin(rule) => {
                let resolvents = rule.pairs.iter().map(|pair| pair.resolvent);
                let parts = self.conjuncts_without_variable(rule.quantifier)?;
                (Some(rule.quantifier), "and", parts.into_iter().chain(resolvents).collect())
            }
            _ => return None,
        };
        let mut parts: Vec<_> = parts.iter().map(|&part| self.term(part)).collect::<Option<_>>()?;
        let right = match (parts.len(), connective) {
            (0, _) => (connective == "and").to_string().into(),
            (1, _) => parts.remove(0),
            _ => Sexp::apply(connective, parts),
        };
        let theorem = match left {
            Some(left) => list!["=", self.term(left)?, right],
            None => right,
        };
        let constants =
            self.variables.iter().map(|(name, sort)| list!["declare-const", &**name, sort]);
        self.script.0.extend(constants);
        self.script.0.extend([list!["assert", list!["not", theorem]], list!["check-sat"]]);
        Some(self)
    }

    fn node(&self, term: Term) -> Option<&'a format::Node> {
        self.certificate.nodes.get(term.0 as usize / 2)
    }

    fn conjuncts_without_variable(&mut self, quantifier: Term) -> Option<Vec<Term>> {
        let [variable, body] = self.node(quantifier)?.arguments[..] else { return None };
        let is_conjunction = body.0 % 2 == 0 && self.node(body)?.op == Op::And;
        let conjuncts =
            if is_conjunction { self.node(body)?.arguments.clone() } else { vec![body] };
        let (name, mut kept) = (self.term(variable)?, Vec::new());
        for conjunct in conjuncts {
            let text = self.term(conjunct)?;
            if text.descendants().any(|part| part.head() == "exists") {
                return None;
            }
            kept.extend(text.descendants().all(|part| *part != name).then_some(conjunct));
        }
        Some(kept)
    }

    pub fn sort(&self, sort: format::Sort) -> Option<Sexp> {
        let inner = |inner: &format::Sort| (inner.0 < sort.0).then(|| self.sort(*inner))?;
        Some(match self.certificate.sorts.get(sort.0 as usize)? {
            SortNode::Bool => "Bool".into(),
            SortNode::Int => "Int".into(),
            SortNode::Real => "Real".into(),
            SortNode::Array { index, element } => list!["Array", inner(index)?, inner(element)?],
            SortNode::Declared { index, arguments } => {
                let arguments: Vec<_> = arguments.iter().map(inner).collect::<Option<_>>()?;
                Sexp::apply(self.sorts.get(*index as usize)?, arguments)
            }
            SortNode::Theory { name, indices, arguments } => {
                let arguments: Vec<_> = arguments.iter().map(inner).collect::<Option<_>>()?;
                Sexp::apply(indexed(name, indices), arguments)
            }
        })
    }

    /// The sort of a term that is no number or formula.
    fn sort_of(&self, term: Term) -> Option<Sort> {
        let node = self.node(term)?;
        let argument = |at: usize| self.sort_of(*node.arguments.get(at)?);
        match &node.op {
            Op::Variable { sort, .. } | Op::Construct { sort, .. } | Op::ConstantArray(sort) => {
                Some(self.signature.sort(&self.sort(*sort)?))
            }
            Op::Apply(Function::Declared(index)) => {
                let name = self.functions.get(*index as usize)?.to_string();
                Some(self.signature.functions.get(&name)?.result.clone())
            }
            Op::Theory(op) => Some(self.signature.sort(&self.sort(op.sort)?)),
            Op::Store => argument(0),
            Op::Ite => argument(1),
            Op::Select => match argument(0)? {
                Sort::Array(_, element) => Some(*element),
                _ => None,
            },
            Op::Field { constructor, field } => {
                let constructors = self.signature.constructors(&argument(0)?);
                Some(
                    constructors.get(*constructor as usize)?.fields.get(*field as usize)?.1.clone(),
                )
            }
            _ => None,
        }
    }

    fn term(&mut self, term: Term) -> Option<Sexp> {
        self.budget = self.budget.checked_sub(1)?;
        self.used.insert(term.0 as usize / 2);
        let node = self.node(term)?;
        let earlier =
            |argument: &Term| (argument.0 / 2 < term.0 / 2).then(|| self.term(*argument))?;
        let mut arguments: Vec<_> = node.arguments.iter().map(earlier).collect::<Option<_>>()?;
        let text = match node.op {
            Op::And => Sexp::conjunction(arguments),
            Op::Add | Op::Multiply if arguments.len() == 1 => arguments.remove(0),
            // Two operators that only proofs have.
            Op::Theory(ref op) if op.name == "bit2bool" => {
                let bit = indexed("extract", &[op.indices.first()?; 2]);
                list!["=", Sexp::apply(bit, arguments), "#b1"]
            }
            Op::Theory(ref op) if op.name == "mkbv" => {
                let bits = arguments.into_iter().map(|bit| list!["ite", bit, "#b1", "#b0"]);
                bits.reduce(|low, high| list!["concat", high, low])?
            }
            Op::Exists | Op::Lambda => {
                let body = arguments.pop()?;
                let bind = |name: &Sexp| Some(list![name, self.variables.get(name.atom()?)?]);
                let variables: Sexp = arguments.iter().map(bind).collect::<Option<_>>()?;
                let binder = if node.op == Op::Exists { "exists" } else { "lambda" };
                if arguments.is_empty() { body } else { list![binder, variables, body] }
            }
            _ => Sexp::apply(self.head(term, node)?, arguments),
        };
        Some(if term.0 % 2 == 1 { list!["not", text] } else { text })
    }

    fn head(&mut self, term: Term, node: &format::Node) -> Option<Sexp> {
        let constructor = |of: Option<&Term>, place: u32| {
            self.signature.constructors(&self.sort_of(*of?)?).into_iter().nth(place as usize)
        };
        Some(match node.op {
            Op::Variable { index, sort } => {
                let sort = self.sort(sort)?;
                let name = format!("|{index} {}|", sort.to_string().replace('|', ""));
                self.variables.insert(name.clone(), sort);
                name.into()
            }
            Op::Number { value, sort } => {
                let number = self.certificate.numbers.get(value.0 as usize)?;
                let (top, bottom) = number.split_once('/').unwrap_or((number, "1"));
                let bottom = Value::number(bottom).filter(|bottom| !bottom.is_zero())?;
                let magnitude = Value::number(top.trim_start_matches('-'))? / bottom;
                let number =
                    Value::Number(if top.starts_with('-') { -magnitude } else { magnitude });
                number.to_term(&self.signature.sort(&self.sort(sort)?), &self.signature)
            }
            Op::Apply(Function::Declared(index)) => self.functions.get(index as usize)?.clone(),
            Op::Map(Function::Declared(index)) => {
                list!["_", "map", self.functions.get(index as usize)?]
            }
            Op::AsArray(Function::Declared(index)) => {
                list!["_", "as-array", self.functions.get(index as usize)?]
            }
            Op::Theory(ref op) => indexed(&op.name, &op.indices),
            Op::ConstantArray(sort) => list!["as", "const", self.sort(sort)?],
            Op::Construct { constructor: place, .. } => {
                constructor_symbol(&constructor(Some(&term), place)?.name, &self.sort_of(term)?)
            }
            Op::Field { constructor: place, field } => constructor(node.arguments.first(), place)?
                .fields
                .get(field as usize)?
                .0
                .clone()
                .into(),
            Op::Is { constructor: place } => {
                list!["_", "is", constructor(node.arguments.first(), place)?.name]
            }
            ref op => OPERATORS.iter().find(|(known, _)| known == op)?.1.into(),
        })
    }
}

fn indexed(name: &str, indices: &[impl ToString]) -> Sexp {
    let indices = indices.iter().map(|index| index.to_string().into());
    match indices.len() {
        0 => name.into(),
        _ => Sexp::apply("_", [name.into()].into_iter().chain(indices)),
    }
}

const OPERATORS: &[(Op, &str)] = &[
    (Op::True, "true"),
    (Op::Equal, "="),
    (Op::Distinct, "distinct"),
    (Op::Ite, "ite"),
    (Op::LessEqual, "<="),
    (Op::Add, "+"),
    (Op::Multiply, "*"),
    (Op::Divide, "/"),
    (Op::Div, "div"),
    (Op::Mod, "mod"),
    (Op::ToReal, "to_real"),
    (Op::ToInt, "to_int"),
    (Op::Select, "select"),
    (Op::Store, "store"),
];

//! Hash-consed terms: equal terms have equal numbers, and a term's arguments have lower ones.
//!
//! [`Terms::make`] is the only way in, and it checks sorts, so every term is well sorted.

mod arrays;
mod build;
mod linear;
mod normal;
mod point;
mod sort;
mod table;
mod undo;
mod variables;
mod walk;

pub use {linear::*, point::Point, sort::*, undo::Mark};

use super::*;

/// Twice the number of a node, plus one for the negation of a Boolean node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub const TRUE: Term = Term(0);
pub const FALSE: Term = Term(1);

pub type TermMap<T> = FxHashMap<Term, T>;
pub type TermSet = FxHashSet<Term>;

impl Term {
    pub fn truth(value: bool) -> Self {
        TRUE.negated_if(!value)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The term without its negation.
    pub fn node(self) -> Self {
        Self(self.0 & !1)
    }

    /// The number of the node.
    pub fn index(self) -> usize {
        self.0 as usize / 2
    }
}

/// What a map of nodes makes of a term. It keeps the negation, and a node that it does not have.
pub fn image(map: &TermMap<Term>, term: Term) -> Term {
    map.get(&term.node())
        .map_or(term, |new| new.negated_if(term.is_negated()))
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// The operators of the certificate format, over the checker's own tables.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Op {
    #[default]
    True,
    Variable(Sort, u32),
    Number(Sort, u32),
    Apply(u32),
    And,
    Equal,
    Distinct,
    Ite,
    Exists,
    Lambda,
    LessEqual,
    Add,
    Multiply,
    Divide,
    Div,
    Mod,
    ToReal,
    ToInt,
    Select,
    Store,
    ConstantArray(Sort),
    Diff,
    AsArray(u32),
    Map(u32),
    Construct(Sort, u32),
    Field(u32, u32),
    Is(u32),
    Element(Sort, u32),
    Theory(Sort, u32),
}

impl Op {
    pub fn is_binder(self) -> bool {
        matches!(self, Exists | Lambda)
    }

    /// The uninterpreted function that the operator names.
    pub fn function(self) -> Option<u32> {
        match self {
            Apply(f) | AsArray(f) | Map(f) => Some(f),
            _ => None,
        }
    }
}

/// A function from terms to terms.
pub trait Change: FnMut(&mut Terms, Term) -> Result<Term> {}
impl<F: FnMut(&mut Terms, Term) -> Result<Term>> Change for F {}

#[derive(PartialEq)]
pub struct Function {
    pub name: String,
    pub parameters: Rc<[Sort]>,
    pub result: Sort,
}

/// The default is the node of `TRUE`.
#[derive(Default)]
struct Node {
    op: Op,
    sort: Sort,
    arguments: Range<u32>,
    /// The first node whose youngest argument this is, or `TRUE`.
    first_parent: Term,
    depth: u32,
    /// Bit `i % 64` is set for each free variable `i`, so this is 0 exactly for closed terms.
    free: u64,
}

#[derive(Default)]
pub struct Terms {
    pub fuel: Rc<Fuel>,
    pub sorts: Sorts,
    /// Those that IN declares, and then the Skolem symbols.
    pub functions: Vec<Function>,
    nodes: Vec<Node>,
    arguments: Vec<Term>,
    /// The nodes that are no first parent, by keys that `look_up` finds.
    slots: FxHashMap<u32, Term>,
    numbers: Numbering<Rational>,
    pub spellings: Numbering<String>,
    pub visits: walk::Visits,
    free_variables: TermMap<Rc<[Term]>>,
    constants: TermMap<Option<Rational>>,
    constraints: TermMap<Rc<Constraint>>,
    normal_forms: Vec<Option<Term>>,
    /// The nodes that have an entry in `normal_forms`.
    normalised: Vec<Term>,
}

impl Terms {
    /// An empty table, for checking files of this many bytes.
    pub fn new(bytes: usize) -> Self {
        let fuel = Rc::new(Fuel::default());
        fuel.grant(bytes as isize);

        Self {
            sorts: Sorts::new(fuel.clone()),
            fuel,
            nodes: vec![Node::default()],
            ..Self::default()
        }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The operator beneath the negation, if there is one.
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    /// Whether the term has this operator and no negation.
    pub fn is(&self, op: Op, term: Term) -> bool {
        !term.is_negated() && self.op(term) == op
    }

    pub fn is_variable(&self, term: Term) -> bool {
        !term.is_negated() && matches!(self.op(term), Variable(..))
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    pub fn arguments(&self, term: Term) -> &[Term] {
        let range = &self.nodes[term.index()].arguments;
        &self.arguments[range.start as usize..range.end as usize]
    }

    pub fn sorts_of(&self, terms: &[Term]) -> impl Iterator<Item = Sort> + Clone {
        terms.iter().map(|&term| self.sort(term))
    }

    pub fn have_sorts(&self, terms: &[Term], sorts: &[Sort]) -> bool {
        self.sorts_of(terms).eq(sorts.iter().copied())
    }

    /// The arguments of a term that must have this operator and no negation.
    pub fn operands(&self, op: Op, term: Term) -> Result<&[Term]> {
        require(self.is(op, term), WrongShape).map(|()| self.arguments(term))
    }

    /// The same, where there must be `N` of them.
    pub fn unpack<const N: usize>(&self, op: Op, term: Term) -> Result<[Term; N]> {
        self.operands(op, term)?.try_into().or(Err(WrongShape))
    }

    /// The variables and the body of an `Exists` without negation.
    pub fn quantifier(&self, term: Term) -> Result<(Vec<Term>, Term)> {
        let (&body, variables) = self
            .operands(Exists, term)?
            .split_last()
            .ok_or(WrongShape)?;
        self.fuel.spend(1 + variables.len())?;
        Ok((variables.to_vec(), body))
    }

    pub fn conjuncts<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        self.operands(And, *term)
            .unwrap_or(std::slice::from_ref(term))
    }

    pub fn function(&self, index: u32) -> &Function {
        &self.functions[index as usize]
    }

    /// The value of a `Number`.
    pub fn value(&self, term: Term) -> Option<&Rational> {
        match self.op(term) {
            Number(_, index) => Some(self.numbers.get(index)),
            _ => None,
        }
    }

    /// The value of a `Number` other than 0.
    pub fn divisor(&self, term: Term) -> Option<Rational> {
        self.value(term).filter(|value| !value.is_zero()).cloned()
    }

    /// Applies `change` to each argument, and keeps the operator and the negation.
    pub fn map(&mut self, term: Term, change: impl Change) -> Result<Term> {
        let arguments = self.map_arguments(term, change)?;
        if arguments == self.arguments(term) {
            return Ok(term);
        }
        Ok(self
            .make(self.op(term), &arguments)?
            .negated_if(term.is_negated()))
    }

    pub fn map_arguments(&mut self, term: Term, mut change: impl Change) -> Result<Vec<Term>> {
        let mut arguments = self.arguments(term).to_vec();
        self.fuel.spend(2 + arguments.len())?;
        deep(|| {
            for argument in &mut arguments {
                *argument = change(self, *argument)?;
            }
            Ok(arguments)
        })
    }
}

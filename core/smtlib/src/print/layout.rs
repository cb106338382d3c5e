//! Decides how a term is printed: which sugar each node gets, and which nodes `let` names.
//!
//! One term can stand under two binders of the same variable, and then needs a name under each.
//! So the graph is first copied into *cells*, one for each node and innermost binder of its free
//! variables. A cell's `let` goes just inside that binder.

use quell_logic::term::{Arguments, Map, NodeMap, Op, Rat, Signed, Term, Terms, deep};
use smallvec::SmallVec;

/// A cell, and whether it is negated.
pub(super) type Edge = (usize, bool);

/// The region outside all binders.
pub(super) const OUTSIDE: usize = 0;

pub(super) struct Cell {
    /// Without negation. A number may be the opposite of the one that is printed.
    pub term: Term,
    pub shape: Shape,
    pub children: SmallVec<[Edge; 3]>,
    /// The region that its `let` would stand in.
    home: usize,
    /// How often it occurs plain and negated.
    uses: [usize; 2],
    pub named: bool,
    /// The longest chain of named cells beneath it.
    pub height: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Plain,
    /// A macro of the script stands for it.
    Abbreviated,
    /// `(- t)`, with the child t.
    Opposite,
    /// `(- a b c)`, with the children a, b and c.
    Difference,
    /// The opposite of a number.
    Magnitude,
    /// A binder, with the region inside it.
    Binder(usize),
}

/// How an `And` is spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Junction {
    And,
    Or,
    Implies,
}

impl Junction {
    /// Whether this spelling negates a conjunct.
    pub fn flips(self, is_last: bool) -> bool {
        self == Junction::Or || self == Junction::Implies && is_last
    }
}

impl Cell {
    /// Whether its name stands for its negation.
    pub fn is_named_negated(&self) -> bool {
        self.uses[1] > self.uses[0]
    }
}

pub(super) struct Layout<'a> {
    terms: &'a Terms,
    horn: bool,
    abbreviated: &'a dyn Fn(Term) -> bool,
    /// Children come before their parents.
    pub cells: Vec<Cell>,
    /// For each region, its named cells from the lowest up.
    pub regions: Vec<Vec<usize>>,
    /// The numbers of the cells outside all binders that are no magnitudes, and of the others.
    plain: NodeMap,
    known: Map<(Term, usize, bool), usize>,
    /// The region of each variable that is bound here. Inner regions have higher numbers.
    binders: Map<Term, usize>,
}

impl<'a> Layout<'a> {
    /// A name is given only where it saves more than `threshold` tokens.
    pub fn new(
        terms: &'a Terms,
        root: Term,
        horn: bool,
        threshold: usize,
        abbreviated: &'a dyn Fn(Term) -> bool,
    ) -> (Layout<'a>, Edge) {
        let (cells, regions) = (Vec::new(), vec![Vec::new()]);
        let (plain, known, binders) = Default::default();
        let mut layout = Layout { terms, horn, abbreviated, cells, regions, plain, known, binders };
        let root = layout.visit(root, OUTSIDE, false);
        layout.count_uses(root);
        // In a small term, a name must also pay for a `let` of its own.
        layout.choose_names(threshold + if layout.cells.len() < 100 { 5 } else { 0 });
        (layout, root)
    }

    /// `within` is the innermost region that the term's variables can belong to.
    fn visit(&mut self, term: Term, within: usize, magnitude: bool) -> Edge {
        let (terms, node) = (self.terms, term.positive());
        let mut home = OUTSIDE;
        for variable in terms.free(node).iter().rev() {
            if home == within {
                break;
            }
            home = home.max(self.binders.get(variable).copied().unwrap_or(OUTSIDE));
        }
        let is_plain = home == OUTSIDE && !magnitude;
        let known = match is_plain {
            true => self.plain.get(node).map(|cell| cell.0 as usize),
            false => self.known.get(&(node, home, magnitude)).copied(),
        };
        if let Some(cell) = known {
            return (cell, term.is_negated());
        }
        let (shape, children) = match terms.args(node) {
            [] if magnitude => (Shape::Magnitude, SmallVec::new()),
            [] => (Shape::Plain, SmallVec::new()),
            _ if (self.abbreviated)(node) => (Shape::Abbreviated, SmallVec::new()),
            _ => deep(|| self.visit_children(node, home)),
        };
        let cell =
            Cell { term: node, shape, children, home, uses: [0; 2], named: false, height: 0 };
        if is_plain {
            self.plain.insert(node, Term(self.cells.len() as u32));
        } else {
            self.known.insert((node, home, magnitude), self.cells.len());
        }
        self.cells.push(cell);
        (self.cells.len() - 1, term.is_negated())
    }

    fn visit_children(&mut self, node: Term, home: usize) -> (Shape, SmallVec<[Edge; 3]>) {
        let (terms, arguments) = (self.terms, self.terms.args(node));
        if terms.op(node).is_binder() {
            let (variables, region) = (terms.binder(node).0, self.regions.len());
            self.regions.push(Vec::new());
            let outer: Vec<_> = variables.iter().map(|&v| self.binders.insert(v, region)).collect();
            let children = arguments.iter().map(|&a| self.visit(a, region, false)).collect();
            for (&variable, outer) in variables.iter().zip(outer) {
                self.binders.insert(variable, outer.unwrap_or(OUTSIDE));
            }
            return (Shape::Binder(region), children);
        }
        if let Some(operand) = opposite_of(terms, node) {
            return (Shape::Opposite, [self.visit(operand, home, false)].into_iter().collect());
        }
        let is_negative = |term| terms.as_number(term).is_some_and(Rat::is_negative);
        let subtrahend =
            |&term: &Term| opposite_of(terms, term).or(is_negative(term).then_some(term));
        if terms.op(node) == Op::Add
            && let Some(rest) = arguments[1..].iter().map(subtrahend).collect::<Option<Arguments>>()
        {
            let first = self.visit(arguments[0], home, false);
            let rest = rest.into_iter().map(|term| self.visit(term, home, is_negative(term)));
            return (Shape::Difference, [first].into_iter().chain(rest).collect());
        }
        (
            Shape::Plain,
            arguments.iter().map(|&argument| self.visit(argument, home, false)).collect(),
        )
    }

    /// Whether the cell has no operator of its own for its negation.
    pub fn lacks_dual(&self, cell: usize) -> bool {
        let Cell { term, shape, .. } = self.cells[cell];
        let has_dual = matches!(
            self.terms.op(term),
            Op::True | Op::And | Op::Exists | Op::LessEqual | Op::Equal
        );
        !has_dual || shape == Shape::Abbreviated
    }

    /// The spelling of an `And` with the fewest `not`, and whether one `not` goes around it.
    pub fn junction(&self, (cell, negated): Edge) -> (Junction, bool) {
        let children = &self.cells[cell].children;
        let (last, last_negated) = children[children.len() - 1];
        if self.horn {
            let head = self.terms.op(self.cells[last].term);
            let has_head = head == Op::True || last_negated && matches!(head, Op::Apply(_));
            return match (negated, has_head) {
                (false, _) => (Junction::And, false),
                (true, true) => (Junction::Implies, false),
                (true, false) => (Junction::Or, false),
            };
        }
        let options = [Junction::And, Junction::Or, Junction::Implies];
        let options = options.map(|junction| (junction, negated == (junction == Junction::And)));
        let cost = |&(junction, wrapped): &(Junction, bool)| {
            let needs_not = |&(place, &(child, negated)): &(usize, &Edge)| {
                let negated = negated != junction.flips(place + 1 == children.len());
                match &self.cells[child] {
                    cell if cell.named => negated != cell.is_named_negated(),
                    _ => negated && self.lacks_dual(child),
                }
            };
            (children.iter().enumerate().filter(needs_not).count() + usize::from(wrapped), wrapped)
        };
        options.into_iter().min_by_key(cost).expect("there are three")
    }

    fn count_uses(&mut self, root: Edge) {
        self.cells[root.0].uses[usize::from(root.1)] = 1;
        for index in (0..self.cells.len()).rev() {
            let cell = &self.cells[index];
            let (count, negated) = (cell.children.len(), cell.is_named_negated());
            let junction = match self.terms.op(cell.term) {
                Op::And if count > 0 => self.junction((index, negated)).0,
                Op::Exists if negated => Junction::Implies,
                _ => Junction::And,
            };
            for place in 0..count {
                let (child, negated) = self.cells[index].children[place];
                let negated = negated != junction.flips(place + 1 == count);
                self.cells[child].uses[usize::from(negated)] += 1;
            }
        }
    }

    fn choose_names(&mut self, threshold: usize) {
        // The tokens of each cell where it is used.
        let mut sizes: Vec<usize> = Vec::with_capacity(self.cells.len());
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let below = cell.children.iter().map(|&(child, _)| sizes[child]);
            let size = below.fold(self.own_tokens(cell), usize::saturating_add);
            let heights = cell.children.iter().map(|&(child, _)| &self.cells[child]);
            let height = heights.map(|child| child.height + usize::from(child.named)).max();
            let (most, fewest) = (cell.uses[0].max(cell.uses[1]), cell.uses[0].min(cell.uses[1]));
            let each_not = if self.lacks_dual(index) { 0 } else { 3 };
            let with_name = size.saturating_add(3 + most + fewest * (1 + each_not) + threshold);
            let named = with_name < size.saturating_mul(most + fewest);
            sizes.push(if named { 1 } else { size });
            let cell = &mut self.cells[index];
            (cell.named, cell.height) = (named, height.unwrap_or(0));
            if named {
                self.regions[cell.home].push(index);
            }
        }
        for region in &mut self.regions {
            region.sort_by_key(|&cell| self.cells[cell].height);
        }
    }

    fn own_tokens(&self, cell: &Cell) -> usize {
        let number = |value: &Rat| {
            let sign = if value.is_negative() && cell.shape != Shape::Magnitude { 3 } else { 0 };
            // A very long numeral is worth a name, though it is one token.
            let length = value.numerator().bits() / 64;
            sign + length + if decimal_places(value).is_some() { 1 } else { 5 }
        };
        match (cell.shape, self.terms.op(cell.term)) {
            (Shape::Abbreviated, _) => 1,
            (Shape::Binder(_), _) => 2 + 3 * cell.children.len(),
            (_, Op::Number(value)) => number(self.terms.number_value(value)),
            (_, Op::Is(_)) => 7,
            (_, Op::Theory(op)) if !self.terms.theory_op(op).indices.is_empty() => {
                4 + self.terms.theory_op(op).indices.len() + 2 * cell.children.len().min(1)
            }
            _ if cell.children.is_empty() => 1,
            _ => 3,
        }
    }
}

/// The t of a term that `(- t)` is read as.
fn opposite_of(terms: &Terms, term: Term) -> Option<Term> {
    let (Op::Multiply, &[factor, operand]) = (terms.op(term), terms.args(term)) else {
        return None;
    };
    let factor = terms.as_number(factor)?.as_integer()?;
    (factor.to_i64() == Some(-1) && terms.as_number(operand).is_none()).then_some(operand)
}

/// How many digits follow the point, if a few are enough.
pub(super) fn decimal_places(value: &Rat) -> Option<u32> {
    let denominator = value.denominator().to_i64()?;
    (0..=18).find(|&places| 10_i64.pow(places) % denominator == 0)
}

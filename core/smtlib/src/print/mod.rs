//! Prints terms so that reading them gives the very same terms, in few tokens.
//!
//! A bound name never hides another name that the term uses, so nothing can be captured.

mod binder;
mod layout;
mod operator;

use super::logic::Needs;
use super::scope::Overloads;
use super::sort::parts;
use layout::{Edge, Junction, Layout, OUTSIDE, Shape};
use operator::global_name;
use quell_logic::proof::Definition;
use quell_logic::term::{
    Declaration, Function, Map, NodeMap, Op, Set, Signed, Sort, SortKind, Term, Terms, deep,
};
use std::borrow::Cow;
use std::fmt::Write;

/// A term on one line, for a reader who knows its symbols.
pub fn print_term(terms: &Terms, term: Term) -> String {
    let mut printer = Printer::new(terms);
    printer.term(term);
    printer.text
}

/// The same, with the names that `abbreviation` gives in the place of proper subterms.
pub fn print_abbreviated<'a>(
    terms: &'a Terms,
    term: Term,
    abbreviation: impl Fn(Term) -> Option<&'a str>,
) -> String {
    let proper = |node: Term| abbreviation(node).filter(|_| node != term.positive());
    let mut printer = Printer { abbreviation: &proper, ..Printer::new(terms) };
    printer.term(term);
    printer.text
}

pub fn print_sort(terms: &Terms, sort: Sort) -> String {
    let mut printer = Printer::new(terms);
    printer.sort(sort);
    printer.text
}

/// The name, in bars if it needs them.
pub fn print_symbol(name: &str) -> Cow<'_, str> {
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let looks_like_number =
        matches!(name.as_bytes(), [] | [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]);
    if looks_like_number || is_reserved(name) || !name.bytes().all(is_simple) {
        return format!("|{name}|").into();
    }
    name.into()
}

/// What a new name may keep of another, before its `!`.
pub(super) fn stem(name: &str) -> &str {
    if name.is_empty() || name.contains('\\') { "x" } else { name }
}

fn is_reserved(name: &str) -> bool {
    let is_command =
        |(verb, _)| matches!(verb, "check" | "declare" | "define" | "get" | "set" | "reset");
    matches!(name, "!" | "_" | "as" | "exists" | "forall" | "lambda" | "let" | "match" | "par")
        || matches!(name, "BINARY" | "DECIMAL" | "HEXADECIMAL" | "NUMERAL" | "STRING")
        || matches!(name, "assert" | "echo" | "exit" | "pop" | "push" | "reset")
        || matches!(name, "include" | "simplify" | "is" | "update")
        || name.split_once('-').is_some_and(is_command)
}

/// Appends to `text`, and notes what must be declared for that text to be read.
pub struct Printer<'a> {
    pub text: String,
    terms: &'a Terms,
    pub(super) overloaded: Option<&'a Overloads>,
    /// Whether the script has a name, so that a variable may have it whatever its shape.
    pub(super) is_known: &'a dyn Fn(&str) -> bool,
    /// The name that stands for a term here.
    pub(super) abbreviation: &'a dyn Fn(Term) -> Option<&'a str>,
    /// Whether a Skolem symbol is declared. Patterns can hold those of abandoned attempts.
    pub(super) is_declared: &'a dyn Fn(Function) -> bool,
    pub(super) horn: bool,
    pub(super) needs: Needs,
    pub(super) functions: Vec<Function>,
    /// Indices of declared sorts.
    pub(super) sorts: Vec<u32>,
    /// The names that a new binder or `let` must avoid.
    taken: Set<Cow<'a, str>>,
    variables: Map<Term, Cow<'a, str>>,
    suffix: usize,
}

/// A layout, with the name of each cell that has got one so far.
struct Page<'a> {
    layout: Layout<'a>,
    names: Vec<usize>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms) -> Printer<'a> {
        Printer {
            text: String::new(),
            terms,
            overloaded: None,
            is_known: &|_| true,
            abbreviation: &|_| None,
            is_declared: &|_| true,
            horn: false,
            needs: Needs::default(),
            functions: Vec::new(),
            sorts: Vec::new(),
            taken: Set::default(),
            variables: Map::default(),
            suffix: 0,
        }
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn symbol(&mut self, name: &str) {
        self.push(&print_symbol(name));
    }

    fn display(&mut self, value: impl std::fmt::Display) {
        write!(self.text, "{value}").expect("a string takes any text");
    }

    /// The `declare-fun` of a function.
    pub fn declaration(&mut self, declaration: &Declaration) {
        self.push(&format!("(declare-fun {} (", print_symbol(&declaration.name)));
        for (place, &sort) in declaration.parameters.iter().enumerate() {
            self.push(if place == 0 { "" } else { " " });
            self.sort(sort);
        }
        self.push(") ");
        self.sort(declaration.result);
        self.push(")");
    }

    pub fn sort(&mut self, sort: Sort) {
        let terms = self.terms;
        let arguments = parts(terms, sort);
        self.push(if arguments.is_empty() { "" } else { "(" });
        match terms.sort_kind(sort) {
            SortKind::Bool => self.push("Bool"),
            SortKind::Int => self.push("Int"),
            SortKind::Real => self.push("Real"),
            SortKind::Array { .. } => self.push("Array"),
            SortKind::Declared { index, .. } => {
                self.sorts.push(*index);
                self.symbol(&terms.signature.sorts[*index as usize].name);
            }
            SortKind::Theory { name, indices, .. } => self.indexed(name, indices),
            SortKind::Parameter(index) => self.display(format_args!("T{index}")),
        }
        for &argument in &arguments {
            self.push(" ");
            deep(|| self.sort(argument));
        }
        self.push(if arguments.is_empty() { "" } else { ")" });
    }

    fn indexed(&mut self, name: &str, indices: &[impl std::fmt::Display]) {
        if indices.is_empty() {
            return self.push(name);
        }
        self.display(format_args!("(_ {name}"));
        indices.iter().for_each(|index| self.display(format_args!(" {index}")));
        self.push(")");
    }

    /// Free variables are printed by their names.
    pub fn term(&mut self, term: Term) {
        self.start(&[term], &[]);
        self.page(term, 0);
    }

    /// `((x S)…) S body`, as in a `define-fun`.
    pub fn definition(&mut self, parameters: &[Term], body: Term) {
        self.start(&[body], parameters);
        self.bind(parameters);
        self.push(" ");
        self.sort(self.terms.sort(body));
        self.push(" ");
        self.page(body, 0);
    }

    /// `((name ((x S)…) S)…) (body…)`, as in a `define-funs-rec`.
    pub(super) fn definitions(&mut self, all: &[Definition]) {
        let bodies: Vec<Term> = all.iter().map(|definition| definition.body).collect();
        let parameters: Vec<Term> = all.iter().flat_map(|d| d.parameters.clone()).collect();
        self.start(&bodies, &parameters);
        self.push("(");
        for definition in all {
            let name = print_symbol(&self.terms.signature[definition.function].name);
            self.display(format_args!("({name} "));
            self.bind(&definition.parameters);
            self.push(" ");
            self.sort(self.terms.sort(definition.body));
            self.push(")");
        }
        self.push(") (");
        for body in bodies {
            self.page(body, 0);
            self.push(" ");
        }
        self.push(")");
    }

    /// Reserves the names that the terms and their patterns use.
    fn start(&mut self, roots: &[Term], parameters: &[Term]) {
        let terms = self.terms;
        (self.taken, self.variables, self.suffix) = (Set::default(), Map::default(), 0);
        let free = roots.iter().flat_map(|&root| terms.free(root));
        for &variable in free.filter(|variable| !parameters.contains(variable)) {
            self.taken.insert(terms.variable_name(variable).into());
            self.variables.insert(variable, terms.variable_name(variable).into());
        }
        let (mut stack, mut seen) = (roots.to_vec(), NodeMap::default());
        let (mut named, mut binds) = (Vec::new(), !parameters.is_empty());
        while let Some(term) = stack.pop() {
            let term = term.positive();
            if !seen.insert(term, term) {
                continue;
            }
            if let Some(name) = self.abbreviated(term) {
                self.taken.insert(name.into());
                continue;
            }
            named.push(term);
            binds |= terms.op(term).is_binder();
            stack.extend(terms.args(term));
            if terms.is_exists(term)
                && let Some(annotations) = terms.annotations.get(&term)
            {
                stack.extend(annotations.patterns.iter().flatten().chain(&annotations.no_patterns));
            }
        }
        // In the order of the store. Without a binder, only a `let` can hide a name.
        named.sort_unstable();
        let names = named.into_iter().filter_map(|term| global_name(terms, term));
        self.taken.extend(names.filter(|name| binds || name.starts_with('?')).map(Cow::from));
    }

    fn abbreviated(&self, term: Term) -> Option<&'a str> {
        (self.abbreviation)(term).filter(|_| !self.terms.args(term).is_empty())
    }

    fn page(&mut self, term: Term, threshold: usize) {
        let (terms, abbreviation) = (self.terms, self.abbreviation);
        let abbreviated = |term| abbreviation(term).is_some();
        let (layout, root) = Layout::new(terms, term, self.horn, threshold, &abbreviated);
        let mut page = Page { names: vec![0; layout.cells.len()], layout };
        self.region(&mut page, OUTSIDE, root);
    }

    /// The body of a region inside its `let`s, one for each height.
    fn region(&mut self, page: &mut Page, region: usize, body: Edge) {
        let (mut height, mut open) = (None, 0);
        for place in 0..page.layout.regions[region].len() {
            let index = page.layout.regions[region][place];
            let cell = &page.layout.cells[index];
            let negated = cell.is_named_negated();
            if height.replace(cell.height) == Some(cell.height) {
                self.push(" ");
            } else {
                self.push(if open == 0 { "(let (" } else { ") (let (" });
                open += 1;
            }
            let name = self.fresh("?");
            page.names[index] = self.suffix;
            self.display(format_args!("({name} "));
            self.taken.insert(name.into());
            self.spell(page, (index, negated));
            self.push(")");
        }
        self.push(if open == 0 { "" } else { ") " });
        self.edge(page, body);
        self.text.extend(std::iter::repeat_n(')', open));
    }

    fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.suffix += 1;
            let name = format!("{stem}{}", self.suffix);
            if !self.taken.contains(&*name) {
                return name;
            }
        }
    }

    fn edge(&mut self, page: &mut Page, (index, negated): Edge) {
        let cell = &page.layout.cells[index];
        match (cell.named, negated == cell.is_named_negated()) {
            (true, true) => self.display(format_args!("?{}", page.names[index])),
            (true, false) => self.display(format_args!("(not ?{})", page.names[index])),
            (false, _) if cell.children.is_empty() => self.spell(page, (index, negated)),
            (false, _) => deep(|| self.spell(page, (index, negated))),
        }
    }

    fn spell(&mut self, page: &mut Page, (index, negated): Edge) {
        let (terms, cell) = (self.terms, &page.layout.cells[index]);
        let (term, shape, count) = (cell.term, cell.shape, cell.children.len());
        if let Shape::Binder(region) = shape {
            let (body, body_negated) = cell.children[count - 1];
            return self.binder(page, term, negated, region, (body, body_negated != negated));
        }
        let (junction, wrapped) = match terms.op(term) {
            Op::And if count > 0 => page.layout.junction((index, negated)),
            _ => (Junction::And, negated && page.layout.lacks_dual(index)),
        };
        // A number reads best on the right of a comparison.
        let swapped = count == 2
            && terms.op(term) == Op::LessEqual
            && terms.as_number(terms.args(term)[0]).is_some();
        self.push(if wrapped { "(not " } else { "" });
        self.push(if count > 0 { "(" } else { "" });
        match (shape, terms.op(term)) {
            (Shape::Abbreviated, _) => self.symbol(self.abbreviated(term).unwrap_or_default()),
            (Shape::Opposite | Shape::Difference, _) => {
                self.needs.sums = true;
                self.push("-");
            }
            (Shape::Magnitude, Op::Number(value)) => {
                self.number(&terms.number_value(value).abs(), terms.sort(term));
            }
            (_, Op::And) => self.push(["and", "or", "=>"][junction as usize]),
            (_, Op::LessEqual) => {
                self.push([["<=", ">="], [">", "<"]][usize::from(negated)][usize::from(swapped)]);
            }
            _ => self.operator(term, negated),
        }
        for place in 0..count {
            let children = &page.layout.cells[index].children;
            let (child, negated) = children[if swapped { 1 - place } else { place }];
            self.push(" ");
            self.edge(page, (child, negated != junction.flips(place + 1 == count)));
        }
        self.push(if count > 0 { ")" } else { "" });
        self.push(if wrapped { ")" } else { "" });
    }
}

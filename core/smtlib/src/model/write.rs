//! Prints a closed model: the elements of each uninterpreted sort, then the script's symbols.

use crate::{Printer, Scope, print_sort, print_symbol};
use quell_logic::model::{Model, Symbol, elements};
use quell_logic::term::{Function, Sort, SortKind, Term, Terms};

/// How bit-vectors are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// `(_ bv5 8)`
    Indexed,
    /// `#x05` or `#b101`, as z3's clients expect.
    Digits,
}

/// One list, with a line for each entry.
pub fn write_model(model: &Model, scope: &Scope, terms: &mut Terms, notation: Notation) -> String {
    let is_in_scope = |terms: &Terms, function: Function| {
        let declaration = &terms.signature[function];
        matches!(function, Function::Declared(_))
            && !declaration.recursive
            && scope.functions(&declaration.name).any(|other| other == function)
    };
    let (mut entries, mut sorts) = (Vec::new(), Vec::new());
    for (&symbol, body) in model.bodies() {
        let name = match symbol {
            Symbol::Function(function) if !is_in_scope(terms, function) => continue,
            Symbol::Function(function) => &terms.signature[function].name,
            Symbol::Field { sort, constructor, field } => {
                &terms.constructors(sort)[constructor as usize].fields[field as usize].name
            }
            Symbol::DivideByZero => "/0",
            Symbol::DivByZero => "div0",
            Symbol::ModByZero => "mod0",
        };
        // A name that already has a meaning can't be defined, so it gets a comment.
        let is_taken = !matches!(symbol, Symbol::Function(_))
            && scope.find(name).is_some_and(|name| !scope[name].globals.is_empty());
        entries.push((print_symbol(name).into_owned(), is_taken, body));
        sorts.extend(body.parameters.iter().chain([&body.term]).map(|&term| terms.sort(term)));
    }
    let mut text = String::from("(\n");
    for sort in uninterpreted_sorts(model, scope, terms, sorts) {
        for index in 0..model.values.universes().get(&sort).copied().unwrap_or(1) {
            let name = print_symbol(&element_name(scope, terms, sort, index)).into_owned();
            text += &format!("  (declare-fun {name} () {})\n", print_sort(terms, sort));
        }
    }
    let roots: Vec<Term> = entries.iter().map(|(_, _, body)| body.term).collect();
    for ((name, is_taken, body), root) in entries.iter().zip(named(scope, terms, &roots, notation))
    {
        let mut printer = Printer::new(terms);
        printer.overloaded = Some(&scope.overloaded);
        printer.push(&format!("(define-fun {name} "));
        printer.definition(&body.parameters, root);
        text += &match is_taken {
            true => format!("  ; {})\n", printer.text.replace(['\n', '\r'], "\n  ; ")),
            false => format!("  {})\n", printer.text),
        };
    }
    text + ")\n"
}

/// A value, with its elements named as in the model.
pub fn write_value(scope: &Scope, terms: &mut Terms, value: Term, notation: Notation) -> String {
    let value = named(scope, terms, &[value], notation)[0];
    scope.print(terms, value)
}

impl Scope {
    /// A term as a solver reads it here.
    pub fn print(&self, terms: &Terms, term: Term) -> String {
        let mut printer = Printer::new(terms);
        printer.overloaded = Some(&self.overloaded);
        printer.term(term);
        printer.text
    }
}

/// Those in scope without parameters, and the instances of the others that the model has.
fn uninterpreted_sorts(
    model: &Model,
    scope: &Scope,
    terms: &mut Terms,
    mut sorts: Vec<Sort>,
) -> Vec<Sort> {
    let count = terms.signature.sorts.len() as u32;
    let plain = (0..count).filter(|&index| terms.signature.sorts[index as usize].arity == 0);
    let plain: Vec<SortKind> =
        plain.map(|index| SortKind::Declared { index, arguments: Vec::new() }).collect();
    sorts.extend(plain.into_iter().map(|kind| terms.make_sort(kind)));
    sorts.extend(model.values.universes().keys());
    let mut sorts = elements::parts(terms, sorts);
    let declaration = |sort: Sort| match terms.sort_kind(sort) {
        SortKind::Declared { index, .. } => Some(*index),
        _ => None,
    };
    sorts.retain(|&sort| {
        let Some(index) = declaration(sort) else { return false };
        let name = scope.find(&terms.signature.sorts[index as usize].name);
        let meaning = name.and_then(|name| declaration(scope[name].sort?.sort));
        meaning == Some(index) && terms.is_uninterpreted_sort(sort)
    });
    sorts.sort();
    sorts
}

/// A name that the script doesn't have.
fn element_name(scope: &Scope, terms: &Terms, sort: Sort, index: u32) -> String {
    let mut stem = print_sort(terms, sort).replace('|', "");
    loop {
        let name = format!("{stem}!val!{index}");
        if scope.find(&name).is_none_or(|name| scope[name].globals.is_empty()) {
            return name;
        }
        stem.push('!');
    }
}

/// Turns elements into constants, so that the printer keeps its bound names clear of theirs.
fn named(scope: &Scope, terms: &mut Terms, roots: &[Term], notation: Notation) -> Vec<Term> {
    let mut roots = roots.to_vec();
    if notation == Notation::Digits && terms.has_words() {
        let parts = terms.subterms(&roots).into_iter();
        let mut images = parts.filter_map(|part| Some((part, terms.in_digits(part)?))).collect();
        roots.iter_mut().for_each(|root| *root = terms.replace(*root, &mut images, &|_, _| true));
    }
    elements::replaced(terms, &roots, |terms, sort, index| {
        let name = element_name(scope, terms, sort, index);
        let constant = terms.signature.skolem(&name, Vec::new(), sort);
        terms.apply(constant, &[])
    })
}

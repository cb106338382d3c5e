//! Completes a model of the ground part, which gives each function a table, to a term for each.
//!
//! Outside its table a function takes its chosen default, or else the value at the nearest entry
//! below: the projection of the sufficient-ground-term paper, which keeps a sorted table sorted.

use super::defaults::Defaults;
use super::define::symbol;
use super::macros::Macros;
use quell_logic::model::{Body, Model, Symbol, elements};
use quell_logic::proof::Interpretation;
use quell_logic::term::{Arguments, Map, Op, Sort, Term, Terms, deep};
use std::collections::BTreeMap;

/// A variable with more values to choose from is left free.
const LARGEST_DOMAIN: usize = 64;

/// Arguments and results.
type Rows = Vec<(Arguments, Term)>;

pub struct Candidate {
    pub interpretation: Interpretation,
    model: Model,
    /// For each symbol of the problem: an application of it to variables, and its table.
    tables: BTreeMap<Symbol, (Term, Rows)>,
    /// For each value, the oldest term that has it.
    names: Map<Term, Term>,
    /// The values of each sort that is not finite, if they have a name.
    domains: Map<Sort, Vec<Term>>,
}

/// An application of a term's symbol to fresh variables.
fn head(terms: &mut Terms, symbol: Symbol, term: Term) -> Term {
    let sorts: Vec<Sort> = match symbol {
        Symbol::Function(function) => terms.signature[function].parameters.clone(),
        _ => vec![terms.sort(terms.args(term)[0])],
    };
    let parameters = Body::parameters(terms, &sorts);
    symbol.head(terms, &parameters)
}

impl Candidate {
    /// `sizes` has a variable of each sort that needs a universe even if no term has that sort.
    pub fn new(
        terms: &mut Terms,
        model: Model,
        names: Vec<(Term, Term)>,
        formulas: &[Term],
        sizes: &[(Term, Vec<Term>)],
        macros: &Macros,
    ) -> Candidate {
        let (mut tables, mut sorts) = (BTreeMap::<Symbol, (Term, Rows)>::new(), Vec::new());
        for term in terms.subterms(formulas) {
            sorts.push(terms.sort(term));
            let is_total = terms.as_division(term).is_some()
                || terms.op(term) == Op::Divide && terms.linear(term).coefficient(term).is_none();
            if let Some(symbol) =
                symbol(terms, term).filter(|&symbol| !is_total && !macros.defines(symbol))
            {
                let has_one_constructor = matches!(symbol, Symbol::Field { sort, .. } if terms.constructors(sort).len() == 1);
                if !has_one_constructor {
                    tables.entry(symbol).or_insert_with(|| (head(terms, symbol, term), Vec::new()));
                }
            }
        }
        for &(key, value) in model.points() {
            if let Some((_, rows)) =
                Symbol::of(terms, key).and_then(|symbol| tables.get_mut(&symbol))
            {
                rows.push((terms.arguments(key), value));
            }
        }
        let mut counts = BTreeMap::<Sort, u32>::new();
        counts.extend(
            elements::parts(terms, sorts)
                .into_iter()
                .filter(|&sort| terms.is_uninterpreted_sort(sort))
                .map(|sort| (sort, 1)),
        );
        let values = model
            .points()
            .iter()
            .flat_map(|&(key, value)| [key, value])
            .chain(names.iter().map(|name| name.0));
        for part in terms.subterms(&values.collect::<Vec<_>>()) {
            if let (Op::Element(index), Some(count)) =
                (terms.op(part), counts.get_mut(&terms.sort(part)))
            {
                *count = (*count).max(index + 1);
            }
        }
        let mut domains = Map::<Sort, Vec<Term>>::default();
        for &(value, _) in names.iter().filter(|name| !counts.contains_key(&terms.sort(name.0))) {
            domains.entry(terms.sort(value)).or_default().push(value);
        }
        let mut names: Map<Term, Term> = names.into_iter().collect();
        // A constant that covers the sort is the best name, since its instances bring no new element.
        let constants = sizes.iter().flat_map(|size| size.1.iter().rev());
        names.extend(constants.filter_map(|&constant| Some((model.get(constant)?, constant))));
        let mut interpretation = Interpretation::default();
        counts
            .into_iter()
            .for_each(|(sort, count)| interpretation.add_universe(terms, sort, count));
        Candidate { interpretation, model, tables, names, domains }
    }

    pub fn size(&self) -> usize {
        self.model.points().len() + self.tables.len()
    }

    /// Writes the definitions: first those that mention nothing, and last the macros.
    pub fn complete(&mut self, terms: &mut Terms, defaults: &Defaults, macros: &Macros) {
        let (mut closed, mut open) = (Vec::new(), Vec::new());
        for (&symbol, (head, rows)) in &self.tables {
            let parameters: Arguments =
                terms.args(*head).iter().copied().filter(|&p| terms.is_variable(p)).collect();
            let chosen =
                if let Symbol::Function(function) = symbol { defaults.of(function) } else { None };
            if let Some(default) = chosen
                .and_then(|body| terms.substitute(body.term, &body.parameters, &parameters).ok())
            {
                let mut body = Body { parameters: parameters.to_vec(), term: default };
                for (arguments, value) in rows {
                    body.term = case(terms, &parameters, arguments, *value, body.term);
                }
                open.push((*head, body.term));
            } else if !rows.is_empty() {
                closed.push((
                    *head,
                    nearest(terms, &parameters, &mut rows.iter().collect::<Vec<_>>(), 0),
                ));
            } else if let Some(value) = self.model.values.default_of(terms, terms.sort(*head)) {
                closed.push((*head, value));
            }
        }
        // To the checker any literal of a theory may use a division by 0, so that is defined first.
        closed.sort_by_key(|&(head, _)| !matches!(terms.op(head), Op::Divide | Op::Div | Op::Mod));
        self.interpretation.definitions = [closed, open, macros.definitions.clone()].concat();
    }

    /// The witnesses and covering constants in a universal have the values that the proposal gave them.
    pub fn bindings(&self, terms: &mut Terms, universal: Term) -> Vec<Term> {
        let values = terms
            .free(universal)
            .iter()
            .filter_map(|&variable| Some((variable, self.model.get(variable)?)));
        values
            .collect::<Vec<_>>()
            .into_iter()
            .map(|(variable, value)| terms.equal(variable, value))
            .collect()
    }

    /// For each variable of a sort that is not finite, that its value is that of a ground term.
    pub fn within_domains(&self, terms: &mut Terms, variables: &[Term]) -> Vec<Term> {
        let restricted = variables.iter().filter_map(|&variable| {
            let domain = self
                .domains
                .get(&terms.sort(variable))
                .filter(|domain| domain.len() <= LARGEST_DOMAIN)?;
            let cases: Vec<Term> =
                domain.iter().map(|&value| terms.equal(variable, value)).collect();
            Some(terms.or(&cases))
        });
        restricted.collect()
    }

    /// A term of the problem with this value, or else the value with such terms for its elements.
    pub fn name(&mut self, terms: &mut Terms, value: Term) -> Term {
        if let Some(&name) = self.names.get(&value) {
            return name;
        }
        elements::replaced(terms, &[value], |terms, sort, index| {
            let element = terms.make(Op::Element(index), sort, &[]);
            *self.names.entry(element).or_insert_with(|| terms.fresh_variable("any", sort))
        })[0]
    }
}

fn case(
    terms: &mut Terms,
    parameters: &[Term],
    arguments: &[Term],
    value: Term,
    otherwise: Term,
) -> Term {
    let equations: Vec<Term> =
        parameters.iter().zip(arguments).map(|(&x, &a)| terms.equal(x, a)).collect();
    let condition = terms.and(&equations);
    if value == otherwise { value } else { terms.ite(condition, value, otherwise) }
}

/// A decision tree for rows that agree on the parameters before `place`.
fn nearest(
    terms: &mut Terms,
    parameters: &[Term],
    rows: &mut [&(Arguments, Term)],
    place: usize,
) -> Term {
    let Some(&parameter) = parameters.get(place) else { return rows[0].1 };
    rows.sort_by(|a, b| {
        terms
            .as_number(a.0[place])
            .cmp(&terms.as_number(b.0[place]))
            .then(a.0[place].cmp(&b.0[place]))
    });
    let mut branches = Vec::new();
    for group in rows.chunk_by_mut(|a, b| a.0[place] == b.0[place]) {
        branches.push((group[0].0[place], deep(|| nearest(terms, parameters, group, place + 1))));
    }
    if terms.width(parameter).is_some() {
        // Words are not ordered here, so those without a row take the commonest branch.
        let count = |branch: Term| branches.iter().filter(|other| other.1 == branch).count();
        let commonest = (0..branches.len()).max_by_key(|&place| count(branches[place].1));
        branches.swap(0, commonest.unwrap_or(0));
    }
    let (mut term, mut below) = (branches[0].1, branches[0].1);
    for &(argument, branch) in &branches[1..] {
        if !terms.is_numeric(parameter) {
            if branch != branches[0].1 {
                term = case(terms, &[parameter], &[argument], branch, term);
            }
        } else if branch != std::mem::replace(&mut below, branch) {
            let is_above = terms.less_equal(argument, parameter);
            term = terms.ite(is_above, branch, term);
        }
    }
    term
}

//! Makes well-sorted problems.
//!
//! Each problem draws a theme and a few operators, and leaves the rest out. Faults that need two
//! features at once show up far sooner that way than when everything is always on.

mod arrays;
mod axioms;
mod cutting;
mod declarations;
mod formulas;
pub(crate) mod fusion;
mod horn;
pub(crate) mod mutations;
mod nearby;
mod planted;
pub(crate) mod probes;
mod products;
mod ranks;
mod recipe;
pub(crate) mod seeds;
mod sessions;
mod table;
mod terms;
pub(crate) mod variants;

pub(crate) use recipe::{Menu, Method, Recipe};

use crate::dice::Dice;
use crate::language::evaluate::{holds, value};
use crate::language::model::Model;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort, Sorted};
use crate::theory::Theory;
use ranks::{Palette, Rank};

/// What a problem is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Theme {
    Integers,
    Reals,
    MixedNumbers,
    Functions,
    Arrays,
    Datatypes,
    Everything,
    /// Axioms with patterns, and goals that their instances prove.
    Axioms,
    /// One of the theories that are a list of operators, such as strings.
    Operators,
}

/// Features that a problem may use, each with the percentage of problems that do.
const FEATURES: &[(&str, usize)] = &[
    ("ite", 35),
    ("let", 20),
    ("match", 30),
    ("mod", 35),
    ("div", 25),
    ("abs", 20),
    ("/", 35),
    ("xor", 25),
    ("iff", 35),
    ("=>", 50),
    ("distinct", 50),
    ("chains", 20),
    ("const", 35),
    ("patterns", 20),
    ("macros", 12),
    ("named", 8),
    ("shadowing", 20),
    ("odd names", 6),
    ("large numbers", 5),
    ("zero divisors", 8),
    ("nonlinear", 12),
    ("map", 15),
    ("several indices", 12),
    ("wide distinct", 8),
    ("matching loops", 15),
    ("other theories", 5),
    ("layers", 20),
    ("closed", 25),
    ("recursion", 3),
    ("z3 habits", 6),
    ("unbound", 12),
];

struct Generator<'a, 'b> {
    dice: &'a mut Dice<'b>,
    theme: Theme,
    /// The theory to take operators from, under [`Theme::Operators`] or as one of "other theories".
    theory: Theory,
    palette: Palette,
    /// The operators of that theory which the problem uses.
    ranks: Vec<Rank>,
    features: Vec<&'static str>,
    commands: Vec<Sexp>,
    signature: Signature,
    /// The sorts in use. Each has a literal or a constant.
    sorts: Vec<Sort>,
    /// Those in force, for goals to be made from.
    axioms: Vec<axioms::Axiom>,
    scope: Sorted,
    /// Whether bound variables are kept to the places that the ground pass can handle.
    only_as_arguments: bool,
    /// How many more quantifiers the current assertion may have.
    quantifiers: usize,
    names: usize,
}

/// That a term has the value which it has in a model, if a script can name that value.
fn equation(term: Sexp, sort: &Sort, model: &Model) -> Option<Sexp> {
    let value = value(&term, model)?.to_term(sort, &model.signature);
    value.is_nameable().then(|| list!["=", term, value])
}

impl<'a, 'b> Generator<'a, 'b> {
    fn about(theory: Theory, dice: &'a mut Dice<'b>) -> Self {
        use Theme::*;
        let theme = dice.pick::<Theme>(match theory {
            Theory::Arithmetic | Theory::Nonlinear => &[Integers, Integers, Reals, MixedNumbers],
            Theory::Functions => &[Functions],
            Theory::Arrays => &[Arrays, Arrays, Arrays, Arrays, Everything],
            Theory::Datatypes => &[Datatypes, Datatypes, Datatypes, Datatypes, Everything],
            Theory::Patterns | Theory::Horn | Theory::Sessions => &[Axioms],
            Theory::Recursion => &[Axioms, Axioms, Datatypes, Integers],
            _ => &[Operators],
        });
        let mut generator = Generator::new(dice, theme);
        let features = &mut generator.features;
        match theory {
            Theory::Arithmetic => features.retain(|feature| *feature != "nonlinear"),
            Theory::Nonlinear => features.push("nonlinear"),
            Theory::Recursion => features.push("recursion"),
            Theory::Arrays if generator.dice.percent(15) => features.push("several indices"),
            _ if theme == Operators => {
                features.retain(|f| !["nonlinear", "z3 habits", "other theories"].contains(f));
                generator.theory = theory;
            }
            _ => {}
        }
        generator
    }

    fn new(dice: &'a mut Dice<'b>, theme: Theme) -> Self {
        let features = FEATURES.iter().filter(|(_, chance)| dice.percent(*chance));
        let mut features: Vec<_> = features.map(|(name, _)| *name).collect();
        if theme == Theme::Axioms {
            // Instances are made by replacing names, which must then have one meaning.
            features.retain(|feature| !["shadowing", "unbound", "odd names"].contains(feature));
        }
        Generator {
            features,
            theory: dice.pick(&[
                Theory::BitVectors,
                Theory::BitVectors,
                Theory::Strings,
                Theory::Floats,
            ]),
            palette: Palette::random(10, dice),
            ranks: Vec::new(),
            dice,
            theme,
            commands: Vec::new(),
            signature: Signature::default(),
            sorts: Vec::new(),
            axioms: Vec::new(),
            scope: Vec::new(),
            only_as_arguments: false,
            quantifiers: 0,
            names: 0,
        }
    }

    fn has(&self, feature: &str) -> bool {
        self.features.contains(&feature)
    }

    fn sometimes(&mut self, feature: &str, chance: usize) -> bool {
        self.has(feature) && self.dice.percent(chance)
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        let number = self.names;
        match self.sometimes("odd names", 40).then(|| self.dice.below(4)) {
            None => format!("{stem}{number}"),
            Some(0) => format!("|{stem} {number}|"),
            Some(1) => format!("sk!{}", number - 1),
            Some(2) => format!("?v_{number}"),
            Some(_) => format!("|;){number}|"),
        }
    }

    fn emit(&mut self, command: Sexp) {
        self.signature.declare(&command);
        self.commands.push(command);
    }

    fn assertion(&mut self, quantifiers: usize) {
        self.quantifiers = quantifiers;
        let depth = self.dice.between(0, 2);
        let formula = match quantifiers {
            0 => self.formula(depth),
            _ if self.dice.percent(75) => self.quantified(depth + 1),
            _ => self.formula(depth + 1),
        };
        self.assert(formula);
    }

    fn assert(&mut self, mut formula: Sexp) {
        if self.sometimes("named", 60) {
            formula = list!["!", formula, ":named", self.fresh("n")];
        }
        self.emit(list!["assert", formula]);
    }

    /// Quantified assertions, and ground ones that may contradict them.
    fn assertions(&mut self, most_quantifiers: usize) {
        for _ in 0..self.dice.pick(&[1, 1, 1, 2, 2, 3]) {
            let quantifiers = self.dice.between(most_quantifiers.min(1), most_quantifiers);
            self.assertion(quantifiers);
        }
        for _ in 0..self.dice.below(if most_quantifiers == 0 { 6 } else { 3 }) {
            self.assertion(0);
        }
    }

    /// Many formulas that are true in one model, most of which the script pins down. That is easy
    /// to solve, and shows in a single run whether each operator means what it should.
    fn facts(&mut self) {
        self.features.extend(FEATURES.iter().filter(|f| f.1 >= 20).map(|(name, _)| name));
        self.declarations();
        let model = Model::random(self.signature.clone(), 0);
        for (name, function) in model.signature.declared().filter(|f| f.1.parameters.is_empty()) {
            if let Some(equation) = equation(name.as_str().into(), &function.result, &model) {
                self.emit(list!["assert", equation]);
            }
        }
        let mut facts = Vec::new();
        for _ in 0..self.dice.between(6, 16) {
            self.quantifiers = usize::from(self.dice.percent(20));
            let depth = self.dice.below(2);
            let sort = self.dice.pick(&self.sorts);
            let term = self.operation(&sort, 1).filter(|_| self.dice.percent(40));
            let formula = term
                .and_then(|term| equation(term, &sort, &model))
                .unwrap_or_else(|| self.formula(depth));
            let truth = holds(&Script(vec![list!["assert", &formula]]), &model);
            facts.extend(truth.map(|truth| if truth { formula } else { list!["not", formula] }));
        }
        if self.dice.percent(30) {
            facts = vec![list!["not", Sexp::conjunction(facts)]];
        }
        facts.into_iter().for_each(|fact| self.emit(list!["assert", fact]));
        self.query();
    }
}

#[cfg(test)]
mod tests;

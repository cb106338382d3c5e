//! The kinds of problem: a theory, and a method of making problems in it.

use super::{Generator, Theme, mutations, seeds, sessions};
use crate::dice::Dice;
use crate::language::script::Script;
use crate::theory::Theory::{self, *};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Method {
    /// Random formulas, most with quantifiers. Nothing is known of their answers.
    Grammar,
    /// Many operators, each on given values.
    Table,
    /// Constants with one value each, and many terms over them with theirs.
    Pinned,
    /// Constants with few values each, and formulas that leave one choice of them, or none.
    Bounded,
    /// Formulas that are true in a known model.
    Planted,
    /// A problem of another method, with some operators and terms changed.
    Mutant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Recipe {
    Made(Theory, Method),
    /// From the user's files: a mutant, or else formulas put together to be true in a known model.
    Seeded(Method),
    /// For testing the checker's reader.
    Probe,
}

const METHODS: [Method; 6] = [
    Method::Grammar,
    Method::Table,
    Method::Pinned,
    Method::Bounded,
    Method::Planted,
    Method::Mutant,
];

/// The weight of each of the [`METHODS`] in a campaign with solvers, and in one without.
const WEIGHTS: &[(Theory, [usize; 6], [usize; 6])] = &[
    (Arithmetic, [12, 3, 1, 6, 1, 2], [44, 3, 1, 10, 4, 4]),
    (Nonlinear, [3, 0, 1, 3, 4, 2], [10, 0, 1, 4, 2, 1]),
    (Functions, [4, 0, 0, 0, 1, 1], [24, 0, 0, 0, 2, 2]),
    (Arrays, [10, 2, 1, 0, 3, 2], [28, 3, 0, 0, 3, 2]),
    (Datatypes, [4, 1, 0, 0, 2, 1], [26, 3, 0, 0, 3, 2]),
    (Patterns, [4, 0, 0, 0, 0, 1], [26, 0, 0, 0, 0, 2]),
    (Recursion, [2, 0, 0, 0, 0, 1], [6, 0, 0, 0, 0, 0]),
    (Horn, [3, 0, 0, 0, 0, 1], [4, 0, 0, 0, 0, 1]),
    (Sessions, [1, 0, 0, 4, 3, 0], [2, 0, 0, 2, 2, 0]),
    (BitVectors, [3, 14, 3, 4, 3, 1], [12, 4, 2, 12, 5, 2]),
    (Floats, [2, 11, 3, 5, 5, 2], [1, 1, 0, 0, 0, 0]),
    (Strings, [1, 8, 7, 6, 8, 3], [1, 1, 0, 0, 0, 0]),
    (Regexes, [1, 8, 6, 5, 6, 2], [1, 0, 0, 0, 0, 0]),
    (Sequences, [2, 2, 3, 3, 8, 4], [1, 0, 0, 0, 0, 0]),
];

/// The recipes of a campaign, each with a weight above zero.
#[derive(Clone)]
pub(crate) struct Menu(pub Vec<(Recipe, usize)>);

impl Menu {
    /// Of these theories, or of all if there is none.
    pub fn new(theories: &[Theory], has_solvers: bool) -> Menu {
        let rows = WEIGHTS.iter().filter(|row| theories.is_empty() || theories.contains(&row.0));
        let entries = rows.flat_map(|&(theory, with, without)| {
            let recipes = METHODS.map(|method| Recipe::Made(theory, method));
            recipes.into_iter().zip(if has_solvers { with } else { without })
        });
        Menu(entries.filter(|(_, weight)| *weight > 0).collect())
    }

    /// Three problems in four come from seeds.
    pub fn with_seeds(mut self) -> Menu {
        let total = self.total();
        self.0.push((Recipe::Seeded(Method::Mutant), total * 5 / 2));
        self.0.push((Recipe::Seeded(Method::Planted), total.div_ceil(2)));
        self
    }

    fn total(&self) -> usize {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    pub fn pick(&self, dice: &mut Dice) -> Recipe {
        let (lot, mut sum) = (dice.below(self.total()), 0);
        let reaches = |(_, weight): &&(Recipe, usize)| {
            sum += weight;
            lot < sum
        };
        self.0.iter().find(reaches).expect("the lot is below the sum").0
    }
}

impl Recipe {
    pub fn problem(self, files: &[Script], dice: &mut Dice) -> Script {
        let script = match self {
            Recipe::Probe => return super::probes::problem(dice),
            Recipe::Made(theory, method) => made(theory, method, dice),
            Recipe::Seeded(method) => seeds::problem(files, method == Method::Planted, dice),
        };
        script.tightened()
    }

    /// Whether evaluation alone can judge most of its problems, or the models of them.
    pub fn is_evaluable(self) -> bool {
        match self {
            Recipe::Made(theory, Method::Mutant) => theory == Nonlinear || theory >= BitVectors,
            Recipe::Made(_, method) => method != Method::Grammar,
            Recipe::Seeded(method) => method == Method::Planted,
            Recipe::Probe => false,
        }
    }

    /// Whether quell reasons about its theory.
    pub fn is_for_quell(self) -> bool {
        !matches!(self, Recipe::Made(Floats | Strings | Regexes | Sequences, _))
    }
}

fn made(theory: Theory, method: Method, dice: &mut Dice) -> Script {
    match (theory, method) {
        (Sessions, _) => {
            let theory = match method {
                Method::Grammar => dice.pick(&[Arithmetic, Functions, Arrays, Datatypes, Patterns]),
                _ => dice.pick(&[Arithmetic, Nonlinear, BitVectors, BitVectors, Strings, Regexes]),
            };
            sessions::deepen(&made(theory, method, dice), dice)
        }
        (_, Method::Mutant) => {
            let is_planted = Recipe::Made(theory, method).is_evaluable();
            let base =
                made(theory, if is_planted { Method::Planted } else { Method::Grammar }, dice);
            let base = base.last_query().unwrap_or(base);
            (0..dice.between(1, 4)).fold(base, |script, _| mutations::mutate(&script, dice))
        }
        _ => {
            let mut generator = Generator::about(theory, dice);
            match method {
                _ if theory == Horn => generator.horn_clauses(),
                Method::Table if generator.theme == Theme::Operators => generator.table(theory),
                Method::Table => generator.facts(),
                Method::Pinned | Method::Bounded | Method::Planted => generator.planted(method),
                Method::Grammar | Method::Mutant => {
                    generator.declarations();
                    generator.assertions_and_queries();
                }
            }
            Script(generator.commands)
        }
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Recipe::Made(theory, _) => theory.fmt(f),
            Recipe::Seeded(_) => f.write_str("from seeds"),
            Recipe::Probe => f.write_str("probes"),
        }
    }
}

//! Chooses the trials for one problem.

use super::{Form, Respelling, Source, Trial};
use crate::dice::{Dice, entropy};
use crate::generate::fusion::Fusion;
use crate::generate::{Method, Recipe};
use crate::language::evaluate::{Verdict, decide};
use crate::language::logic::{Trait, traits};
use crate::language::rewrite::RULES;
use crate::language::script::Script;
use crate::language::sexp::list;
use crate::language::signature::Signature;
use crate::question::{Question, random_eliminator};
use crate::solver::Solver;
use crate::subject::{Job, Verb};
use crate::theory::Theory;

/// The usual percentage of problems with forgeries.
pub(crate) const FORGING: u8 = 1;

/// One script in this many goes to a solver that seems to lack something in it, in case it does not.
const RETRYING: usize = 100;

/// How many solvers examine one problem.
const MAX_SOLVERS: usize = 3;

/// A bug in a solver's usual ways matters most, so a campaign starts with few options and tactics,
/// and uses more as the problems' numbers grow.
pub(crate) fn boldness(number: u64) -> usize {
    (10 + number / 160).min(60) as usize
}

pub(crate) struct Planner<'a> {
    pub solvers: &'a [Solver],
    pub forging: u8,
    /// Whether quell is tried, or serves only as an oracle.
    pub tries_quell: bool,
    /// The percentage of runs with options or tactics.
    pub boldness: usize,
}

impl Planner<'_> {
    /// `is_edge` says that quell has moved the script to the edge, and so knows its answer.
    pub fn trials(
        &self,
        script: &Script,
        recipe: Recipe,
        is_edge: bool,
        dice: &mut Dice,
    ) -> Vec<Trial> {
        let text = if self.solvers.is_empty() { String::new() } else { script.to_string() };
        let is_able = |solver: &&Solver| solver.support.covers(&text) || dice.below(RETRYING) == 1;
        let mut able: Vec<_> = self.solvers.iter().filter(is_able).collect();
        let turn = dice.below(able.len());
        able.rotate_left(turn);
        able.truncate(MAX_SOLVERS);
        let mut trials = Vec::new();
        let chance = match (self.solvers.is_empty(), recipe.is_for_quell(), recipe.is_evaluable()) {
            _ if !self.tries_quell => 0,
            (true, ..) | (_, true, false) => 100,
            (_, true, true) => 25,
            _ => 3,
        };
        if dice.percent(chance) {
            trials.extend(about_quell(script, able.first().copied(), self.forging, dice));
        }
        // Real files have what the grammar lacks, and are few.
        if self.tries_quell && matches!(recipe, Recipe::Seeded(_)) {
            trials.push(Trial::Certify { job: Job::random(Verb::Qe, dice), judge: None });
        }
        let Some(solver) = able.first() else { return trials };
        if is_edge {
            let certified = || Source::Certified(Job::plain(Verb::Solve));
            for solver in &able {
                let question = question(solver, script, self.boldness, dice);
                let asked =
                    Source::Solver { solver: solver.name.clone(), question, form: Form::Original };
                trials.push(Trial::Agree(certified(), asked));
            }
        } else if recipe.is_evaluable() {
            let is_table = matches!(recipe, Recipe::Made(_, Method::Table));
            let chance = if is_table { self.boldness / 3 } else { self.boldness };
            for solver in &able {
                let question = question(solver, script, chance, dice);
                trials.push(Trial::Model { solver: solver.name.clone(), question });
            }
        } else {
            if dice.percent(50) {
                let certified = Source::Certified(Job::plain(Verb::Solve));
                trials.push(Trial::Agree(certified, Source::plain(&solver.name)));
            }
            trials.extend(about_solver(solver, script, self.boldness, dice));
            let both = |other: &&Solver| [solver, other].map(|solver| Source::plain(&solver.name));
            trials.extend(able.get(1).map(both).map(|[one, other]| Trial::Agree(one, other)));
        }
        trials.extend(about_other_forms(solver, script, recipe, dice));
        trials
    }
}

/// With this chance, options or tactics that the solver has: the greater the chance, the more.
fn question(solver: &Solver, script: &Script, boldness: usize, dice: &mut Dice) -> Question {
    let count = if dice.percent(boldness) { dice.between(1, 1 + boldness.min(60) / 12) } else { 0 };
    let query = Script(vec![list!["check-sat"]]);
    let admits = |part: &Question| solver.support.covers(&part.pose(&query, solver.family));
    if count == 0 { Question::Plain } else { solver.options.question(script, count, admits, dice) }
}

/// Trials on fusions and variants of a script, and on its cores.
fn about_other_forms(
    solver: &Solver,
    script: &Script,
    recipe: Recipe,
    dice: &mut Dice,
) -> Vec<Trial> {
    let name = || solver.name.clone();
    let asked = |form| Source::Solver { solver: name(), question: Question::Plain, form };
    let mut trials = Vec::new();
    if script.is_incremental() {
        for (of_assumptions, sign) in [(false, ":named"), (true, "check-sat-assuming")] {
            if script.mentions(&[sign]) && dice.percent(40) {
                trials.push(Trial::Cores { solver: name(), of_assumptions });
            }
        }
        return trials;
    } else if let Recipe::Made(Theory::Horn, _) | Recipe::Made(_, Method::Table) = recipe {
        return trials;
    }
    let known =
        || if recipe.is_evaluable() { Source::Evaluation } else { Source::plain(&solver.name) };
    if dice.percent(20) {
        trials.push(Trial::Agree(known(), asked(Form::Fused(fusion(recipe, dice)))));
    }
    if recipe.is_evaluable() && dice.percent(10) {
        trials.push(Trial::Agree(known(), asked(rewording(dice))));
    }
    if recipe.is_for_quell() && dice.percent(15) {
        let certified = Source::Session(Job::plain(Verb::Solve));
        trials.push(Trial::Agree(certified, asked(Form::Variant(dice.seed()))));
    }
    trials
}

fn rewording(dice: &mut Dice) -> Form {
    Form::Reworded(dice.subset(RULES, 60).into_iter().map(String::from).collect())
}

/// The partner is a new problem whose answer evaluation knows, or else the query itself.
fn fusion(recipe: Recipe, dice: &mut Dice) -> Fusion {
    let seed = dice.seed();
    if let Recipe::Made(theory, _) = recipe
        && (theory <= Theory::Nonlinear || theory >= Theory::BitVectors)
        && dice.percent(70)
    {
        let bytes = entropy(seed, 1);
        let partner = Recipe::Made(theory, Method::Bounded).problem(&[], &mut Dice::new(&bytes));
        // With no random model, a verdict does not rest on the value of a division by zero.
        if let Some(verdict) = decide(&partner, 0) {
            let is_conjunction = matches!(verdict, Verdict::Satisfied(_));
            return Fusion { partner: Some(partner.to_string()), is_conjunction, seed };
        }
    }
    Fusion { partner: None, is_conjunction: dice.percent(50), seed }
}

/// Many spellings of one problem, which share the solvers' runs on it.
pub(crate) fn plan_respellings(script: &Script, solvers: &[Solver], dice: &mut Dice) -> Vec<Trial> {
    (0..10).map(|_| Trial::Respell(Respelling::random(script, solvers, dice))).collect()
}

/// Trials of one of quell's commands. A new problem is worth more than a second command on the old.
fn about_quell(
    script: &Script,
    solver: Option<&Solver>,
    forging: u8,
    dice: &mut Dice,
) -> Vec<Trial> {
    let is_quantified = script.mentions(&["forall", "exists"]);
    let may_project =
        !is_quantified && !script.mentions(&["lambda", "define-fun-rec", "define-funs-rec"]);
    let forgeries = dice.percent(forging.into()).then(|| dice.seed());
    let helper = solver.map(|solver| solver.name.clone()).filter(|_| dice.percent(40));
    let verb = match dice.below(100) {
        _ if script.is_incremental() && dice.percent(60) => Verb::Solve,
        0..30 if may_project => {
            let signature = Signature::of(script);
            let constants = signature.declared().filter(|(_, f)| f.parameters.is_empty());
            let variables = dice.subset(&Vec::from_iter(constants.map(|c| c.0.clone())), 50);
            let is_exact = !variables.is_empty() && !script.is_incremental() && dice.percent(25);
            return vec![match is_exact {
                true => Trial::Certify { job: Job::without(&variables), judge: None },
                false => Trial::Project { variables, finder: helper, forgeries },
            }];
        }
        0..30 if is_quantified => Verb::Qe,
        30..60 if is_quantified => Verb::Simplify,
        60..65 if is_quantified => Verb::Instantiate,
        60..70 if !is_quantified => Verb::Simplify,
        _ => Verb::Solve,
    };
    let job = match verb {
        Verb::Instantiate => Job::plain(verb),
        Verb::Simplify | Verb::Qe if dice.percent(45) => {
            Job::of_pass(verb, own_pass(script, dice), dice)
        }
        _ => Job::random(verb, dice),
    };
    let mut trials = Vec::new();
    let is_session = verb == Verb::Solve && (script.is_incremental() || dice.percent(30));
    let source = if is_session {
        let job = if dice.percent(70) { job.clone().unchecked() } else { job.clone() };
        trials.push(Trial::Session { job: job.clone(), judge: helper, forgeries });
        Some(Source::Session(job))
    } else {
        trials.push(match verb {
            Verb::Solve => Trial::Agree(Source::Certified(job.clone()), Source::Evaluation),
            _ => Trial::Certify { job: job.clone(), judge: helper.clone() },
        });
        if verb != Verb::Instantiate && dice.percent(25) {
            trials.push(Trial::Repair { job: job.clone(), finder: helper });
        }
        if verb != Verb::Instantiate && dice.percent(2) {
            trials.push(Trial::Repeat(job.clone()));
        }
        trials.extend(forgeries.map(|seed| Trial::Forge { job: job.clone(), seed }));
        match (verb, solver) {
            (Verb::Solve, _) => Some(Source::Certified(job)),
            (Verb::Simplify | Verb::Qe, Some(solver)) => {
                let (solver, form) = (solver.name.clone(), Form::Transformed(job));
                Some(Source::Solver { solver, question: Question::Plain, form })
            }
            _ => None,
        }
    };
    if let Some(source) = source {
        if verb == Verb::Solve && dice.percent(8) {
            trials.push(Trial::Agree(source.clone(), Source::Certified(Job::random(verb, dice))));
        }
        trials.extend(solver.map(|solver| Trial::Agree(source, Source::plain(&solver.name))));
    }
    trials
}

/// A pass that is made for the script's theories. Where all passes run, the first leave it little.
fn own_pass(script: &Script, dice: &mut Dice) -> &'static str {
    let traits = traits(script);
    let passes =
        [(Trait::Arrays, "arrays"), (Trait::Datatypes, "datatypes"), (Trait::Functions, "ground")];
    let own = passes.into_iter().filter(|(needed, _)| traits.contains(needed));
    dice.any(own).map_or("arith", |(_, pass)| pass)
}

/// Trials that compare a solver with itself and with evaluation. They share one plain run.
fn about_solver(solver: &Solver, script: &Script, boldness: usize, dice: &mut Dice) -> Vec<Trial> {
    let name = || solver.name.clone();
    let against = |question, form| {
        Trial::Agree(Source::plain(&solver.name), Source::Solver { solver: name(), question, form })
    };
    let mut trials = vec![Trial::Agree(Source::plain(&solver.name), Source::Evaluation)];
    if dice.percent(40) {
        trials.push(against(Question::Plain, rewording(dice)));
    }
    if script.is_incremental() {
        trials.push(against(Question::Plain, Form::Separate));
    }
    for question in [(); 2].map(|()| question(solver, script, boldness, dice)) {
        trials.extend((question != Question::Plain).then(|| against(question, Form::Original)));
    }
    if dice.percent(50) {
        trials.push(Trial::Model {
            solver: name(),
            question: question(solver, script, boldness, dice),
        });
    }
    if dice.percent(30) && script.mentions(&["forall", "exists"]) {
        let eliminator = random_eliminator(solver.family, dice);
        trials.extend(eliminator.map(|eliminator| Trial::Eliminate { solver: name(), eliminator }));
    }
    trials
}

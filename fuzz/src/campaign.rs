//! Runs a campaign: numbered problems, shared out among jobs, with its state kept on disk.
//!
//! A problem depends only on the seed and its number. So shards need no contact with each other,
//! and a campaign resumes from one number.

use crate::cause::Cause;
use crate::cli::{RunOptions, Shard};
use crate::dice::{Dice, entropy};
use crate::failure::Culprit;
use crate::finding::{Case, title};
use crate::generate::mutations::mutate;
use crate::generate::{Menu, Recipe, seeds};
use crate::investigate::investigate;
use crate::lab::Lab;
use crate::language::script::Script;
use crate::oracle::Planner;
use crate::solver::Solver;
use crate::steering::{FINDING, Steering};
use crate::store::Store;
use crate::tally::{PROBLEMS, Tally};
use crate::theory::Theory;
use crate::{Error, coverage, fold, oracle, read_json, write_json};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// How long one finding may shrink, and how much of that may come after the campaign's end.
const SHRINKING: Duration = Duration::from_secs(60);
const OVERTIME: Duration = Duration::from_secs(10);

/// One problem in this many gets a process for each script, as a user's would.
const ALONE: u64 = 32;

/// One problem in this many gives quell the whole time limit.
const PATIENT: u64 = 101;

/// The percentages of problems that are moved to an edge, with solvers and without.
const TIGHTENING: (usize, usize) = (50, 1);

/// The percentage of problems on which a solver is asked for its statistics.
const SURVEYING: usize = 8;

/// A problem that meets something new is followed by so many mutants of it.
const MUTANTS: usize = 2;

/// How many known causes are taken out of a failing script, in search of another.
const MAX_MASKS: usize = 3;

const STACK: usize = 256 << 20;

static STOPPED: AtomicBool = AtomicBool::new(false);

/// The contents of `campaign.json`.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct State {
    pub seed: u64,
    pub shard: Shard,
    /// How many of the shard's problems are done, with none missing before them.
    pub done: u64,
    /// How many of those steering has passed over.
    #[serde(default)]
    passed_over: u64,
    pub milliseconds: u64,
    pub tally: Tally,
    #[serde(default)]
    settings: Option<Settings>,
}

/// What else a campaign's counts and findings depend on.
#[derive(Serialize, Deserialize)]
struct Settings {
    seeds: Option<PathBuf>,
    readers: bool,
    #[serde(default)]
    theories: BTreeSet<Theory>,
    /// The command that each name has stood for.
    solvers: BTreeMap<String, String>,
}

struct Campaign<'a> {
    options: &'a RunOptions,
    solvers: &'a [Solver],
    seeds: Vec<Script>,
    menu: Menu,
    deadline: Option<Instant>,
    shared: Mutex<Shared>,
}

struct Shared {
    state: State,
    store: Store,
    steering: Steering,
    next: u64,
    running: BTreeSet<u64>,
}

pub(crate) fn run(options: &RunOptions, solvers: &[Solver]) -> Result<(State, Store), Error> {
    let seeds = options.seeds.as_deref().map_or(Ok(Vec::new()), load_seeds)?;
    let menu = match options.readers {
        true => Menu(vec![(Recipe::Probe, 1)]),
        false => Menu::new(&options.theories, !solvers.is_empty()),
    };
    let menu = if seeds.is_empty() { menu } else { menu.with_seeds() };
    let mut state = resume(options, solvers)?;
    if !options.solvers_only && !options.readers {
        coverage::everything().iter().for_each(|event| state.tally.add(event, 0));
    }
    let store = Store::open(&options.out)?;
    ctrlc::set_handler(|| STOPPED.store(true, Ordering::Relaxed))
        .map_err(|e| Error(e.to_string()))?;
    let (steering, running) = (Steering::new(&menu), BTreeSet::new());
    let shared = Mutex::new(Shared { next: state.done, state, store, steering, running });
    let deadline = options.seconds.map(|time| Instant::now() + time);
    let campaign = Campaign { options, solvers, seeds, menu, deadline, shared };
    thread::scope(|scope| {
        let spawn = |_| {
            let job = || campaign.job().inspect_err(|_| STOPPED.store(true, Ordering::Relaxed));
            let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, job);
            thread.map_err(|error| Error(format!("cannot start a job: {error}")))
        };
        let jobs: Result<Vec<_>, _> = (0..options.jobs.get()).map(spawn).collect();
        let watched = jobs.and_then(|jobs| {
            campaign.watch(|| jobs.iter().all(|job| job.is_finished()))?;
            jobs.into_iter().try_for_each(|job| job.join().expect("a job does not panic"))
        });
        STOPPED.store(true, Ordering::Relaxed);
        watched
    })?;
    let shared = campaign.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok((shared.state, shared.store))
}

fn load_seeds(folder: &Path) -> Result<Vec<Script>, Error> {
    let loaded = thread::scope(|scope| {
        let loader = thread::Builder::new().stack_size(STACK);
        loader.spawn_scoped(scope, || seeds::load(folder))?.join().expect("loading does not panic")
    });
    let none = || Error(format!("{}: no usable .smt2 file", folder.display()));
    Some(loaded.map_err(Error::at(folder))?).filter(|seeds| !seeds.is_empty()).ok_or_else(none)
}

/// The saved state, or a new one. A folder goes on only with the problems that it began with, and
/// a solver's name keeps its command.
fn resume(options: &RunOptions, solvers: &[Solver]) -> Result<State, Error> {
    let path = options.out.join("campaign.json");
    let fresh = || State {
        seed: options.seed.unwrap_or_default(),
        shard: options.shard.unwrap_or_default(),
        ..State::default()
    };
    let mut state: State = if path.exists() { read_json(&path)? } else { fresh() };
    let seeds = options.seeds.as_ref().and_then(|folder| folder.canonicalize().ok());
    let theories: BTreeSet<_> = options.theories.iter().copied().collect();
    let settings = state.settings.get_or_insert_with(|| Settings {
        seeds: seeds.clone(),
        readers: options.readers,
        theories: theories.clone(),
        solvers: BTreeMap::new(),
    });
    let is_renamed = |solver: &Solver| {
        *settings.solvers.entry(solver.name.clone()).or_insert(solver.command.clone())
            != solver.command
    };
    let differences = [
        ("--solver", solvers.iter().any(is_renamed)),
        ("--seed", options.seed.is_some_and(|seed| seed != state.seed)),
        ("--shard", options.shard.is_some_and(|shard| shard != state.shard)),
        ("--seeds", seeds != settings.seeds),
        ("--readers", options.readers != settings.readers),
        ("--theory", theories != settings.theories),
    ];
    if let Some((flag, _)) = differences.iter().find(|(_, differs)| *differs) {
        let why = format!("its campaign has another {flag}; use a new folder, and `merge` the two");
        return Err(Error::at(&options.out)(why));
    } else if state.done > 0 {
        eprintln!("resuming after {} problems", state.done.saturating_sub(state.passed_over));
    }
    Ok(state)
}

impl Campaign<'_> {
    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_over(&self, grace: Duration) -> bool {
        STOPPED.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|end| Instant::now() > end + grace)
    }

    /// Saves the state and shows progress until the jobs are finished.
    fn watch(&self, is_finished: impl Fn() -> bool) -> Result<(), Error> {
        let is_live = std::io::stderr().is_terminal();
        let (started, earlier) = (Instant::now(), self.shared().state.milliseconds);
        for tick in 1.. {
            let was_last = is_finished();
            if was_last || tick % 20 == 0 {
                let Shared { state, store, .. } = &mut *self.shared();
                state.milliseconds = earlier + started.elapsed().as_millis() as u64;
                write_json(&self.options.out.join("campaign.json"), state)?;
                if is_live {
                    eprint!(
                        "\r\x1b[K{}",
                        if was_last { String::new() } else { state.progress(store) }
                    );
                } else if tick % 600 == 0 {
                    eprintln!("{}", state.progress(store));
                }
            }
            if was_last {
                break;
            }
            thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }

    fn job(&self) -> Result<(), Error> {
        let mut lab = Lab::new(self.solvers, self.options.limits.limits());
        lab.checker.clone_from(&self.options.checker);
        while let Some((turn, seed, number)) = self.next_turn() {
            lab.alone = turn % ALONE == ALONE - 1;
            lab.hurried = number % PATIENT != 0;
            self.problem(seed, number, &mut lab)?;
            let mut shared = self.shared();
            shared.running.remove(&turn);
            shared.state.done = shared.running.first().copied().unwrap_or(shared.next);
            shared.state.tally.absorb(std::mem::take(&mut lab.tally));
        }
        Ok(())
    }

    /// A campaign of a given number of problems does just those.
    fn is_steered(&self) -> bool {
        self.options.problems.is_none() && !self.options.readers
    }

    /// The next turn that steering admits, with the campaign's seed and the problem's number.
    fn next_turn(&self) -> Option<(u64, u64, u64)> {
        let Shared { state, steering, next, running, .. } = &mut *self.shared();
        while !self.is_over(Duration::ZERO)
            && self
                .options
                .problems
                .is_none_or(|most| next.saturating_sub(state.passed_over) < most)
        {
            let (turn, number) = (*next, state.shard.problem(*next));
            *next += 1;
            if !self.is_steered() || steering.admits(self.recipe(&entropy(state.seed, number))) {
                running.insert(turn);
                return Some((turn, state.seed, number));
            }
            state.passed_over += 1;
        }
        None
    }

    fn recipe(&self, bytes: &[u8]) -> Recipe {
        self.menu.pick(&mut Dice::new(bytes))
    }

    fn problem(&self, seed: u64, number: u64, lab: &mut Lab) -> Result<(), Error> {
        let (started, bytes) = (Instant::now(), entropy(seed, number));
        let (recipe, (for_plan, for_problem)) = (self.recipe(&bytes), bytes[8..].split_at(4096));
        let dice = &mut Dice::new(for_plan);
        let script = recipe.problem(&self.seeds, &mut Dice::new(for_problem));
        lab.forget();
        lab.tally.count(PROBLEMS);
        lab.tally.count(format!("{PROBLEMS}: {recipe}"));
        let chance = if self.solvers.is_empty() { TIGHTENING.1 } else { TIGHTENING.0 };
        let may_move = recipe.is_for_quell() && !recipe.is_evaluable() && recipe != Recipe::Probe;
        let edge = match may_move && !script.is_incremental() && dice.percent(chance) {
            true => oracle::edge(&script, lab, dice),
            false => None,
        };
        lab.tally.add(format!("{PROBLEMS}: moved to an edge"), u64::from(edge.is_some()));
        let mut findings = self.try_out(&script, recipe, false, (seed, number), dice, lab)?;
        for script in edge.iter().flatten() {
            findings += self.try_out(script, recipe, true, (seed, number), dice, lab)?;
        }
        if !self.is_steered() {
            lab.events.clear();
            return Ok(());
        }
        let used = dice.any(&lab.exchanges).filter(|_| dice.percent(SURVEYING));
        let is_idle = lab.exchanges.is_empty() && lab.events.is_empty() && findings == 0;
        if let Some(solver) = used.map(|exchange| lab.solver(&exchange.solver)) {
            lab.survey(solver, &script);
        }
        let novelty = self.shared().steering.novelty(lab.events.drain(..));
        for _ in 0..if novelty >= 1.0 || findings > 0 { MUTANTS } else { 0 } {
            lab.tally.count("mutants of problems that met something new");
            let mutant = mutate(&script, dice).tightened();
            findings += self.try_out(&mutant, recipe, false, (seed, number), dice, lab)?;
        }
        // What no solver takes would cost so little that it filled its whole share with nothing.
        let penalty =
            if is_idle && !self.solvers.is_empty() { lab.limits.time } else { Duration::ZERO };
        let reward = novelty + FINDING * f64::from(findings);
        self.shared().steering.settle(recipe, started.elapsed() + penalty, reward);
        Ok(())
    }

    /// Runs trials on a script, and gives the number of findings with a new cause.
    fn try_out(
        &self,
        script: &Script,
        recipe: Recipe,
        is_edge: bool,
        origin: (u64, u64),
        dice: &mut Dice,
        lab: &mut Lab,
    ) -> Result<u32, Error> {
        let RunOptions { forge, solvers_only, readers, .. } = *self.options;
        let (tries_quell, boldness) = (!solvers_only, oracle::boldness(origin.1));
        let planner = Planner { solvers: self.solvers, forging: forge, tries_quell, boldness };
        let trials = match readers {
            true => oracle::plan_respellings(script, self.solvers, dice),
            false => planner.trials(script, recipe, is_edge, dice),
        };
        let (mut findings, mut culprits) = (0, Vec::new());
        // A culprit is followed up once, and the other solvers still get their turn.
        for trial in trials {
            let Err(failure) = trial.run(script, lab) else { continue };
            let is_quell = matches!(failure.culprit, Culprit::Core | Culprit::Checker);
            if !(culprits.contains(&failure.culprit) || is_quell && solvers_only) {
                culprits.push(failure.culprit.clone());
                let case = Case { script: script.clone(), trial, failure };
                findings += u32::from(self.follow_up(case, origin, lab)?);
            }
            if is_quell && !solvers_only || self.is_over(Duration::ZERO) {
                break;
            }
        }
        Ok(findings)
    }

    /// A problem has many operators, so it may look like a known finding and fail for another
    /// cause. Then it still fails without the operators of that finding.
    fn unmasked(&self, mut case: Case, lab: &mut Lab) -> Case {
        for _ in 0..MAX_MASKS {
            let known = self.shared().store.cause_covering(&Cause::of(&case.failure, &case.script));
            let rest = known.and_then(|known| fold::without(&known.operators(), &case.script));
            match rest.and_then(|rest| Case::run(&rest, &case.trial, lab)) {
                Some(other) if other.failure.culprit == case.failure.culprit => case = other,
                _ => break,
            }
        }
        case
    }

    /// Files a failure, unless enough of its like are known, and says whether its cause is new.
    fn follow_up(
        &self,
        case: Case,
        (seed, number): (u64, u64),
        lab: &mut Lab,
    ) -> Result<bool, Error> {
        let case = self.unmasked(case, lab);
        if self.shared().store.count_repeat(&Cause::of(&case.failure, &case.script))? {
            return Ok(false);
        }
        let modes = (lab.hurried, lab.alone);
        let (started, tally) = (Instant::now(), std::mem::take(&mut lab.tally));
        let must_stop = || self.is_over(OVERTIME) || started.elapsed() > SHRINKING;
        lab.hurried = false;
        let finding = investigate(case, (seed, number), lab, &must_stop);
        (lab.tally, (lab.hurried, lab.alone)) = (tally, modes);
        if finding.record.is_unconfirmed {
            lab.tally.count("failures that did not recur");
            return self.shared().store.keep_unconfirmed(&finding).map(|()| false);
        }
        let title = title(&finding.record.failure);
        let is_new = self.shared().store.add(finding)?.is_some();
        if is_new {
            let clear = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
            eprintln!("{clear}problem {number}: {title}");
        }
        Ok(is_new)
    }
}

impl State {
    pub fn progress(&self, store: &Store) -> String {
        let problems = self.tally.get(PROBLEMS);
        let rate = problems as f64 * 1000.0 / self.milliseconds.max(1) as f64;
        let (seconds, findings) = (self.milliseconds / 1000, store.records.len());
        format!("{problems} problems in {seconds} s ({rate:.1} a second); findings: {findings}")
    }
}

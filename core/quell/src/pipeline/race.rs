//! Runs searches beside each other, or beside an outside solver, so that each can stop the others.

use quell_logic::Budget;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::ScopedJoinHandle;

/// Ends the time of a budget.
#[derive(Clone, Copy)]
pub struct Flag(&'static AtomicBool);

impl Flag {
    pub fn raise(self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn lowered_for(self, budget: Budget) -> Budget {
        self.0.store(false, Ordering::Relaxed);
        Budget { interrupt: Some(self.0), ..budget }
    }
}

/// Stops the solver if the engine panics, since its thread must be waited for.
struct Alarm(Flag);

impl Drop for Alarm {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.raise();
        }
    }
}

thread_local! {
    /// A budget is `Copy` and outlives any borrow, so a thread keeps one pair for all its races.
    static FLAGS: [Flag; 2] = [(); 2].map(|()| Flag(Box::leak(Box::default())));
}

/// The results of both. One from the `engine` stops the `solver`, which gets the engine's flag.
pub fn race<E, S: Send>(
    budget: Budget,
    solver: impl Fn(Budget, Flag) -> S + Sync,
    engine: impl FnOnce(Budget) -> Option<E>,
) -> (Option<E>, S) {
    let [ours, theirs] = FLAGS.with(|flags| *flags);
    let (our_budget, their_budget) = (ours.lowered_for(budget), theirs.lowered_for(budget));
    let solver = || solver(their_budget, ours);
    std::thread::scope(|scope| {
        let Ok(thread) = std::thread::Builder::new().spawn_scoped(scope, solver) else {
            let heard = solver();
            return (engine(our_budget), heard);
        };
        let _alarm = Alarm(theirs);
        let found = engine(our_budget).inspect(|_| theirs.raise());
        (found, thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Runs `own` here and each of the `others` on a thread, until one has a result. That of `own` is
/// what it leaves behind. Without a deadline the others end with it, since nothing else might end them.
pub fn first<T: Send>(
    budget: Budget,
    own: impl FnOnce(Budget) -> bool,
    others: Vec<impl FnOnce(Budget) -> Option<T> + Send>,
) -> Option<T> {
    let [flag, _] = FLAGS.with(|flags| *flags);
    let budget = flag.lowered_for(budget);
    std::thread::scope(|scope| {
        let _alarm = Alarm(flag);
        let threads = others.into_iter().filter_map(|other| {
            let run = move || other(budget).inspect(|_| flag.raise());
            std::thread::Builder::new().spawn_scoped(scope, run).ok()
        });
        let threads: Vec<_> = threads.collect();
        let is_done = own(budget);
        if is_done || budget.deadline.is_none() {
            flag.raise();
        }
        let results: Vec<_> = threads.into_iter().map(ScopedJoinHandle::join).collect();
        let results = results.into_iter().filter(|_| !is_done);
        let (found, panics): (Vec<_>, Vec<_>) =
            results.filter_map(Result::transpose).partition(Result::is_ok);
        // A panic is reported only where it may have cost the answer.
        let result = found.into_iter().chain(panics).next()?;
        Some(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

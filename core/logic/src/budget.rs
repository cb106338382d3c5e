//! What a computation may spend: time, memory and counted work.
//!
//! Only the deadline depends on the machine. Memory is an estimate from the sizes of the tables,
//! and work is counted, so the same input is given up at the same point everywhere. A limit on
//! memory that the user has set is also held against what the [`meter`] counts.

use crate::proof::Proof;
use crate::{Reason, meter};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// It is `Copy`: a part of a computation gets a copy with its own share of the work.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub deadline: Option<Instant>,
    /// Another thread raises it to bring the deadline forward to the present.
    pub interrupt: Option<&'static AtomicBool>,
    /// The most that the terms and theorems may take.
    pub bytes: usize,
    /// The user's limit on all that the computation holds. It replaces the usual limits on the parts.
    pub memory: Option<usize>,
    pub reserve: Option<Reserve>,
    /// What is left, in a unit that the owner chooses: nodes, checks or conflicts.
    pub work: usize,
    /// The most work that one step may take.
    pub step: usize,
}

/// The end of a time limit, which is kept for writing and checking a large result.
#[derive(Clone, Copy, Debug)]
pub struct Reserve {
    start: Instant,
    /// When all must be over.
    end: Instant,
}

impl Reserve {
    /// About what it takes to export, print and check a byte of [`Proof::bytes`].
    const NANOSECONDS_PER_BYTE: u64 = 8;

    /// Most of a large proof may be attempts that were dropped, so it gets a third at the most.
    pub fn of(deadline: Instant, limit: Duration) -> Option<Reserve> {
        let end = deadline.checked_add(limit / 16)?;
        Some(Reserve { start: deadline.checked_sub(limit / 3)?, end })
    }

    fn is_needed(&self, now: Instant, proof: &Proof) -> bool {
        let price = || Duration::from_nanos(Self::NANOSECONDS_PER_BYTE * proof.bytes() as u64);
        now >= self.start && price() >= self.end.saturating_duration_since(now)
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::until(None)
    }
}

impl Budget {
    /// It leaves room under 2 GB for growing tables and for the export.
    const BYTES: usize = 700 << 20;
    /// Beyond this, the indices of terms and theorems might not fit into 32 bits.
    const MOST_BYTES: usize = (u32::MAX as usize).saturating_mul(2);

    /// The usual memory, and any amount of work.
    pub fn until(deadline: Option<Instant>) -> Budget {
        Budget {
            deadline,
            interrupt: None,
            bytes: Self::BYTES,
            memory: None,
            reserve: None,
            work: usize::MAX,
            step: usize::MAX,
        }
    }

    /// The first such limit may be above the usual ones. A later one never raises it.
    pub fn with_memory(self, most: usize) -> Budget {
        let most = self.memory.map_or(most, |earlier| earlier.min(most));
        Budget { memory: Some(most), bytes: most.min(Self::MOST_BYTES), ..self }
    }

    pub fn with_work(self, work: usize) -> Budget {
        Budget { work, ..self }
    }

    /// It never puts the deadline off.
    pub fn within(self, time: Duration) -> Budget {
        let own = meter::now().checked_add(time);
        Budget { deadline: self.deadline.into_iter().chain(own).min(), ..self }
    }

    /// It never raises the limit.
    pub fn with_bytes(self, bytes: usize) -> Budget {
        Budget { bytes: bytes.min(self.bytes), ..self }
    }

    /// Room for steps up to this size, and work in proportion.
    pub fn with_steps(self, step: usize) -> Budget {
        Budget { step, work: step.saturating_mul(16), ..self }
    }

    /// Fails with [`Reason::Memory`] or [`Reason::Time`]. It does not look at the work.
    #[inline]
    pub fn check(&self, proof: &Proof) -> Result<(), Reason> {
        if proof.bytes() > self.bytes || self.is_full() {
            return Err(Reason::Memory);
        }
        let is_late = |deadline| {
            let now = meter::now();
            now >= deadline || self.reserve.is_some_and(|reserve| reserve.is_needed(now, proof))
        };
        let is_past = self.deadline.is_some_and(is_late) || self.is_interrupted();
        if is_past { Err(Reason::Time) } else { Ok(()) }
    }

    /// The same, for a solver whose own tables take so many bytes, and usually may take `most`.
    #[inline]
    pub fn check_beside(&self, proof: &Proof, bytes: usize, most: usize) -> Result<(), Reason> {
        let room = |memory: usize| memory.saturating_sub(proof.bytes()).min(Self::MOST_BYTES);
        if bytes > self.memory.map_or(most, room) { Err(Reason::Memory) } else { self.check(proof) }
    }

    /// Whether a loop that has no proof at hand should break off. Then `check` fails too.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.is_full() || self.is_past()
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.memory.is_some_and(|most| meter::peak() > most)
    }

    #[inline]
    fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    #[inline]
    pub fn is_past(&self) -> bool {
        self.deadline.is_some_and(|deadline| meter::now() >= deadline) || self.is_interrupted()
    }

    /// Checks, and pays for work. What it can't pay costs nothing, and gives [`Reason::Work`].
    #[inline]
    pub fn spend(&mut self, proof: &Proof, work: usize) -> Result<(), Reason> {
        self.check(proof)?;
        self.work = self.work.checked_sub(work).ok_or(Reason::Work)?;
        Ok(())
    }

    /// Pays for one step before it is made. A step that is too large gives [`Reason::Size`].
    pub fn grow(&mut self, proof: &Proof, price: usize) -> Result<(), Reason> {
        if price > self.step {
            return Err(Reason::Size);
        }
        self.spend(proof, price)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_is_refused_costs_nothing() {
        let (proof, mut budget) = (Proof::default(), Budget::default().with_work(10));
        assert_eq!(budget.spend(&proof, 7), Ok(()));
        assert_eq!(budget.spend(&proof, 4), Err(Reason::Work));
        assert_eq!(budget.spend(&proof, 3), Ok(()));
        assert_eq!((budget.work, budget.check(&proof)), (0, Ok(())));
    }

    #[test]
    fn a_step_has_its_own_limit() {
        let (proof, mut budget) = (Proof::default(), Budget::default().with_steps(5));
        assert_eq!(budget.grow(&proof, 6), Err(Reason::Size));
        let steps = std::iter::repeat_with(|| budget.grow(&proof, 5)).take_while(Result::is_ok);
        assert_eq!(steps.count(), 16);
    }

    #[test]
    fn a_limit_on_memory_covers_the_tables_beside_the_proof_and_what_is_counted() {
        let (proof, budget) = (Proof::default(), Budget::default().with_memory(1 << 30));
        assert_eq!(Budget::default().check_beside(&proof, 11, 10), Err(Reason::Memory));
        assert_eq!(budget.check_beside(&proof, 11, 10), Ok(()));
        assert_eq!(budget.check_beside(&proof, 1 << 30, usize::MAX), Err(Reason::Memory));
        meter::start_at((1 << 30) + 1);
        assert_eq!(budget.with_memory(usize::MAX).check(&proof), Err(Reason::Memory));
    }

    #[test]
    fn a_larger_proof_needs_more_of_the_reserve() {
        let (mut proof, limit) = (Proof::default(), Duration::from_millis(3));
        let deadline = Instant::now() + limit;
        let (reserve, last_third) = (Reserve::of(deadline, limit).unwrap(), deadline - limit / 3);
        assert!(!reserve.is_needed(deadline, &proof));
        (0..2000).for_each(|number| _ = proof.terms.int(number));
        assert!(reserve.is_needed(last_third, &proof));
        assert!(!reserve.is_needed(deadline - limit / 2, &proof));
    }

    #[test]
    fn a_share_keeps_the_deadline_and_the_memory() {
        let mut proof = Proof::default();
        let late = Budget::until(Some(Instant::now()));
        assert_eq!(late.with_work(9).spend(&proof, 1), Err(Reason::Time));
        let small = Budget::default().with_bytes(proof.bytes()).with_bytes(usize::MAX);
        assert_eq!(small.check(&proof), Ok(()));
        proof.terms.int(12_345);
        assert_eq!(small.with_steps(9).check(&proof), Err(Reason::Memory));
    }
}

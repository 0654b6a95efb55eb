//! The limits on a computation: its time, its memory, its threads, and the caller's wish to stop.
//!
//! Every long loop calls [`Budget::poll`], and every large buffer is claimed from the [`Budget`]
//! before it is allocated. Either may answer with a [`Limit`], which ends the work as an error.

mod crew;
mod executor;
mod machine;
mod memory;
mod parallel;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crew::Crew;
pub use executor::Executor;

/// The units of work between two looks at the clock. A unit takes from 2 to 100 nanoseconds, so a
/// timeout is noticed within a few milliseconds. Looking more often would slow the inner loops.
const WORK_PER_CHECK: usize = 1 << 15;
/// Calling the observer may mean waiting for a lock, so it is called only just often enough for an
/// interruption to feel immediate.
const OBSERVER_INTERVAL: Duration = Duration::from_millis(50);
/// A century stands for any longer timeout, which might overflow the clock.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(3_155_760_000);

/// Why a computation stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
pub enum Limit {
    /// The timeout has passed.
    #[error("the time ran out")]
    Time,
    /// The states do not fit in the memory allowed, or the system refused it.
    #[error("the states need more than {0} bytes")]
    Memory(usize),
    /// The process's limit on its address space or its data leaves room for only so many bytes.
    #[error("the process's resource limits leave only {0} bytes")]
    Rlimit(usize),
    /// The frontier has more nodes than this, the most that a key holds.
    #[error("the frontier has more than {0} nodes")]
    Width(usize),
    /// A state does not fit in the kernel's key, so the sweep has to start over on another kernel.
    #[error("a state does not fit in its key")]
    KeyOverflow,
    /// One level of a sweep has more states than its table can number.
    #[error("a level has more states than a table can number")]
    TableFull,
    /// More components than this, the most that are enumerated, may fail.
    #[error("more than {0} components may fail")]
    Components(usize),
    /// There are more components than this, the most that a disjoint product holds.
    #[error("there are more than {0} components")]
    Variables(usize),
    /// The bounds tighten so slowly that time or memory would run out first.
    #[error("the tolerance is out of reach")]
    OutOfReach,
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
}

/// What all threads of a computation see.
#[derive(Default)]
struct Shared {
    /// The bytes that are claimed now.
    held: AtomicUsize,
    /// How much may be held before the free memory is measured again.
    granted: AtomicUsize,
    /// Whether some thread has met a limit, so that the others should stop too.
    halted: AtomicBool,
}

/// What a computation may spend. The default has no timeout, uses every core, and takes at most
/// half of the memory that is free for this process.
#[derive(Default)]
pub struct Budget<'a> {
    deadline: Option<Instant>,
    max_memory: Option<usize>,
    /// The bytes that the network's own storage may come to, which no one claims.
    set_aside: usize,
    threads: Option<usize>,
    crew: Crew,
    executor: Option<&'a mut dyn Executor>,
    is_split_forced: bool,
    observer: Option<&'a mut dyn FnMut(f64) -> bool>,
    last_observed: Option<Instant>,
    /// The units of work since the last look at the clock.
    unchecked_work: usize,
    shared: Arc<Shared>,
    /// The bytes that this thread has claimed and not released, with those of the threads that it
    /// has started and that have ended. It wraps around if a thread releases what another claimed,
    /// so only its differences have a meaning.
    claimed: usize,
    /// The share of the whole computation that is done, from 0 to 1.
    progress: f64,
    /// The progress at the start of the current phase, and how much the phase adds.
    phase: (f64, f64),
    /// The share of the whole that no phase may take for now.
    for_later: f64,
    /// Whether reports are ignored, since a caller reports for a larger whole.
    is_muted: bool,
}

impl<'a> Budget<'a> {
    /// Stops the computation `timeout` from now.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Some(Instant::now() + timeout.min(LONGEST_TIMEOUT));
        self
    }

    /// Bounds the memory that holds states. The network's own storage is not counted.
    pub fn with_max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Uses at most this many threads, the calling one included. No result depends on it.
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Tells `observer` the rough share of the work that is done, which never falls, and stops the
    /// computation when it returns true. It is called some twenty times a second, on the thread
    /// that started the computation.
    pub fn with_observer(mut self, observer: &'a mut dyn FnMut(f64) -> bool) -> Self {
        self.observer = Some(observer);
        self
    }

    /// Has the pieces of a network that is split at hubs solved by `executor`.
    pub fn with_executor(mut self, executor: &'a mut dyn Executor) -> Self {
        self.executor = Some(executor);
        self
    }

    /// Splits every network at hubs, however small. It is slower, and lets tests compare the split
    /// with an exact answer.
    pub fn with_forced_split(mut self) -> Self {
        self.is_split_forced = true;
        self
    }

    pub(crate) fn is_split_forced(&self) -> bool {
        self.is_split_forced
    }

    /// Counts `work` more units as done, and fails if the computation has to stop. It is cheap
    /// enough for an inner loop.
    #[inline]
    pub(crate) fn poll(&mut self, work: usize) -> Result<(), Limit> {
        self.unchecked_work += work;
        if self.unchecked_work < WORK_PER_CHECK { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        self.unchecked_work = 0;
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Limit::Time);
        }
        if self.shared.halted.load(Relaxed) {
            return Err(Limit::Interrupted);
        }
        if now - *self.last_observed.get_or_insert(now) >= OBSERVER_INTERVAL {
            self.last_observed = Some(now);
            if self.observer.as_mut().is_some_and(|observer| observer(self.progress)) {
                return Err(Limit::Interrupted);
            }
        }
        Ok(())
    }

    /// Runs `work` on this thread alone, and ignores the progress that it reports.
    pub(crate) fn alone<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let threads = self.threads.replace(1);
        let result = self.muted(work);
        self.threads = threads;
        result
    }

    /// Runs `work`, and ignores its phases and the progress that it reports.
    pub(crate) fn muted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.phase, std::mem::replace(&mut self.is_muted, true));
        let result = work(self);
        (self.phase, self.is_muted) = before;
        result
    }

    /// Runs `work`, whose phases make up `share` of the work still to do, and then releases all
    /// that it has claimed.
    pub(crate) fn step<T>(&mut self, share: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let for_later = self.for_later + (1.0 - share) * self.progress_left();
        let before = std::mem::replace(&mut self.for_later, for_later);
        let result = self.scope(work);
        self.for_later = before;
        result
    }

    fn progress_left(&self) -> f64 {
        (1.0 - self.for_later - self.progress).max(0.0)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Starts a phase that is about `share` of the work still to do.
    pub(crate) fn begin_phase(&mut self, share: f64) {
        self.phase = (self.progress, share * self.progress_left());
    }

    /// Notes that `share` of the current phase is done.
    pub(crate) fn report(&mut self, share: f64) {
        if !self.is_muted {
            self.progress = self.progress.max(self.phase.0 + share * self.phase.1).min(1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn muted_work_leaves_the_progress_and_the_phase_as_they_were() {
        let mut budget = Budget::default();
        budget.begin_phase(0.5);
        budget.muted(|budget| {
            budget.begin_phase(1.0);
            budget.report(1.0);
        });
        budget.report(0.5);
        assert_eq!(budget.progress, 0.25);
    }

    #[test]
    fn a_passed_deadline_stops_the_work() {
        assert_eq!(Budget::default().poll(WORK_PER_CHECK), Ok(()));
        let mut budget = Budget::default().with_timeout(Duration::ZERO);
        assert_eq!(budget.poll(WORK_PER_CHECK), Err(Limit::Time));
    }

    #[test]
    fn an_interrupt_stops_the_work() {
        let mut interrupt = |_| true;
        let mut budget = Budget::default().with_observer(&mut interrupt);
        assert_eq!(budget.poll(WORK_PER_CHECK), Ok(()));
        std::thread::sleep(OBSERVER_INTERVAL);
        assert_eq!(budget.poll(WORK_PER_CHECK), Err(Limit::Interrupted));
    }
}

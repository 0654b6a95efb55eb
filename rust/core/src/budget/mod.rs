//! The time, the memory and the interruptions that every long loop answers to.

mod machine;

use std::time::{Duration, Instant};

/// Units of work between two looks at the clock. A unit takes from 2 to 100 nanoseconds.
const WORK_PER_CHECK: usize = 1 << 15;
/// Asking whether to stop may mean waiting for a lock, so it is done sparingly.
const INTERRUPT_INTERVAL: Duration = Duration::from_millis(50);
/// Up to this many bytes are granted without the cost of asking the operating system.
const TRIVIAL_MEMORY: usize = 32 << 20;

/// Why a computation stopped without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    /// The timeout has passed.
    #[error("the time ran out")]
    Time,
    /// The states do not fit in the memory allowed, or the system refused it.
    #[error("the states need more than {0} bytes")]
    Memory(usize),
    /// The frontier has more nodes than this, the most that a key holds.
    #[error("the frontier has more than {0} nodes")]
    Width(usize),
    /// The caller asked to stop.
    #[error("interrupted")]
    Interrupted,
}

/// What a computation may spend. The default has no timeout, and takes at most half of the memory
/// that is free for this process.
#[derive(Default)]
pub struct Budget<'a> {
    deadline: Option<Instant>,
    max_memory: Option<usize>,
    interrupt: Option<&'a mut dyn FnMut() -> bool>,
    last_asked: Option<Instant>,
    unchecked_work: usize,
    held: usize,
}

impl<'a> Budget<'a> {
    /// Stops the computation `timeout` from now.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.deadline = Instant::now().checked_add(timeout);
        self
    }

    /// Bounds the memory that holds states. The network's own storage is not counted.
    pub fn with_max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Stops the computation when `interrupt` returns true. It is called some twenty times a
    /// second, on the thread that started the computation.
    pub fn with_interrupt(mut self, interrupt: &'a mut dyn FnMut() -> bool) -> Self {
        self.interrupt = Some(interrupt);
        self
    }

    /// Accounts for `work` units, and says whether to go on.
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
        if now - *self.last_asked.get_or_insert(now) >= INTERRUPT_INTERVAL {
            self.last_asked = Some(now);
            if self.interrupt.as_mut().is_some_and(|interrupt| interrupt()) {
                return Err(Limit::Interrupted);
            }
        }
        Ok(())
    }

    /// Makes `buffer` at least `len` long, if the budget and the system allow it. Its contents are
    /// lost when it has to move, so that the old and the new allocation never exist together.
    pub(crate) fn enlarge<T: Clone + Default>(
        &mut self,
        buffer: &mut Vec<T>,
        len: usize,
    ) -> Result<(), Limit> {
        if len > buffer.capacity() {
            self.held -= std::mem::take(buffer).capacity() * size_of::<T>();
            let needed = self.held.saturating_add(len.saturating_mul(size_of::<T>()));
            let allowed = self.max_memory.unwrap_or_else(|| self.default_memory(needed));
            if needed > allowed {
                return Err(Limit::Memory(allowed));
            }
            buffer.try_reserve_exact(len).map_err(|_| Limit::Memory(self.held))?;
            self.held += buffer.capacity() * size_of::<T>();
        }
        // Touching gigabytes of fresh memory takes seconds.
        while buffer.len() < len {
            let step = (len - buffer.len()).min(WORK_PER_CHECK);
            buffer.resize(buffer.len() + step, T::default());
            self.poll(step)?;
        }
        Ok(())
    }

    /// Runs `work`, whose buffers are all gone when it returns, and takes their memory back.
    pub(crate) fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.held;
        let result = work(self);
        self.held = held;
        result
    }

    /// Measured anew at each growth, so that computations running side by side see each other.
    fn default_memory(&self, needed: usize) -> usize {
        if needed <= TRIVIAL_MEMORY {
            return TRIVIAL_MEMORY;
        }
        (machine::free_memory().saturating_add(self.held) / 2).max(TRIVIAL_MEMORY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_passed_deadline_stops_the_work() {
        assert_eq!(Budget::default().poll(WORK_PER_CHECK), Ok(()));
        let mut budget = Budget::default().with_timeout(Duration::ZERO);
        assert_eq!(budget.poll(WORK_PER_CHECK), Err(Limit::Time));
    }

    #[test]
    fn an_interrupt_stops_the_work() {
        let mut interrupt = || true;
        let mut budget = Budget::default().with_interrupt(&mut interrupt);
        assert_eq!(budget.poll(WORK_PER_CHECK), Ok(()));
        std::thread::sleep(INTERRUPT_INTERVAL);
        assert_eq!(budget.poll(WORK_PER_CHECK), Err(Limit::Interrupted));
    }

    #[test]
    fn buffers_share_the_memory_until_their_scope_ends() {
        let mut budget = Budget::default().with_max_memory(1000);
        for _ in 0..2 {
            budget.scope(|budget| {
                let (mut first, mut second) = (Vec::<u64>::new(), Vec::<u64>::new());
                assert_eq!(budget.enlarge(&mut first, 50), Ok(()));
                assert_eq!(budget.enlarge(&mut first, 100), Ok(()));
                assert_eq!(first.len(), 100);
                assert_eq!(budget.enlarge(&mut second, 26), Err(Limit::Memory(1000)));
            });
        }
    }

    #[test]
    fn more_than_any_machine_has_is_an_error() {
        for mut budget in [Budget::default(), Budget::default().with_max_memory(usize::MAX)] {
            let refusal = budget.enlarge(&mut Vec::<u8>::new(), usize::MAX / 4);
            assert!(matches!(refusal, Err(Limit::Memory(_))));
        }
    }
}

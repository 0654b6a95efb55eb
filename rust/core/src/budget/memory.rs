//! Claiming memory before it is allocated.
//!
//! Whatever can outgrow the network is *claimed* first, and counts against `max_memory`. A claim
//! that is refused is an error which the caller can handle.
//!
//! Copies of the network and the search for an order are not claimed. They are allocated in the
//! ordinary way, which aborts the process when it fails, and it does fail under a *resource limit*
//! such as `ulimit -v`. So under such a limit their room is *set aside* before the work begins, and
//! no claim may take it.

use std::sync::atomic::Ordering::Relaxed;

use super::machine::{free_memory, left_under_rlimits};
use super::{Budget, Limit, WORK_PER_CHECK};

/// Claims of up to this many bytes in all are granted unchecked, so that small calls stay quick.
const UNCHECKED_BYTES: usize = 64 << 10;
/// The default limit is never lower than this, so this much is granted without the delay of reading
/// the system's files. A higher floor could be more than a crowded machine has left.
const LEAST_DEFAULT_LIMIT: usize = 32 << 20;
/// The bytes kept free under a resource limit for small buffers, the stack and the allocator's own
/// growth. Too few let a call abort, and too many refuse one that fits.
const FIXED_STORAGE: usize = 4 << 20;
/// A generous estimate of what the engines keep unclaimed for each link, node and condition of a
/// network. Too little lets a call abort under a resource limit; too much refuses one that fits.
const STORAGE_PER_ELEMENT: usize = 640;
/// By default, claims may take the free memory divided by this. The rest is for the allocator's
/// waste and for the rest of the program.
const DEFAULT_DIVISOR: usize = 2;
/// A caller who sets `max_memory` may have this many quarters of what a resource limit leaves. That
/// is more than the default, and still leaves some for the allocator's waste.
const QUARTERS_ON_REQUEST: usize = 3;
/// A grant exceeds the need by the need divided by this. With a wider margin the free memory would
/// be measured less often, and what others take meanwhile would be noticed later.
const GRANT_MARGIN_DIVISOR: usize = 8;
/// A full buffer grows by at least its capacity divided by this. Doubling would copy less often,
/// but could leave half of the memory allowed unused.
const BUFFER_GROWTH_DIVISOR: usize = 3;
/// Filling this many items of a buffer counts as one unit of work for [`Budget::poll`].
const ITEMS_PER_WORK: usize = 4;

impl Budget<'_> {
    /// The bytes to set aside for work on a network of so many links, nodes and conditions.
    pub fn storage_for(elements: usize) -> usize {
        elements.saturating_mul(STORAGE_PER_ELEMENT)
    }

    /// Checks that the process's resource limits leave room for `bytes` that no one will claim.
    pub fn check_room(bytes: usize) -> Result<(), Limit> {
        match left_under_rlimits() {
            Some(left) if left < bytes.saturating_add(FIXED_STORAGE) => Err(Limit::Rlimit(left)),
            _ => Ok(()),
        }
    }

    /// Whether the resource limits leave room for `bytes` of unclaimed scratch space, beside what
    /// is set aside.
    pub(crate) fn has_room_for(&self, bytes: usize) -> bool {
        bytes <= UNCHECKED_BYTES || Self::check_room(bytes.saturating_add(self.set_aside)).is_ok()
    }

    /// Keeps `bytes` under the process's resource limits free of claims.
    pub fn with_set_aside(mut self, bytes: usize) -> Self {
        self.set_aside = bytes;
        self
    }

    /// The bytes that may be held in all. The free memory is measured anew each time, so that
    /// computations which run side by side allow for each other.
    pub fn memory_limit(&self) -> usize {
        self.wanted_limit().min(self.rlimit().unwrap_or(usize::MAX))
    }

    /// The caller's limit or else the default one, with no regard to resource limits. What is
    /// already held is no longer free, so it is added back.
    fn wanted_limit(&self) -> usize {
        let default = || {
            (free_memory().saturating_add(self.held()) / DEFAULT_DIVISOR).max(LEAST_DEFAULT_LIMIT)
        };
        self.max_memory.unwrap_or_else(default)
    }

    /// The bytes that the resource limits allow to be held, if there are such limits.
    fn rlimit(&self) -> Option<usize> {
        let room = left_under_rlimits()?.saturating_add(self.held());
        let room = room.saturating_sub(self.set_aside.saturating_add(FIXED_STORAGE));
        Some(if self.max_memory.is_some() {
            room / 4 * QUARTERS_ON_REQUEST
        } else {
            room / DEFAULT_DIVISOR
        })
    }

    fn held(&self) -> usize {
        self.shared.held.load(Relaxed)
    }

    /// Counts `bytes` more as held, if they are allowed.
    pub fn claim(&mut self, bytes: usize) -> Result<(), Limit> {
        let needed = self.held().saturating_add(bytes);
        let granted = self.shared.granted.load(Relaxed).max(UNCHECKED_BYTES);
        if needed > granted.min(self.max_memory.unwrap_or(usize::MAX)) {
            self.grant(needed)?;
        }
        self.shared.held.fetch_add(bytes, Relaxed);
        self.claimed = self.claimed.wrapping_add(bytes);
        Ok(())
    }

    /// Measures what is free, and grants a little more than is `needed`, so that this stays rare.
    #[cold]
    fn grant(&self, needed: usize) -> Result<(), Limit> {
        let is_modest = self.max_memory.is_none() && needed <= LEAST_DEFAULT_LIMIT;
        let wanted = if is_modest { LEAST_DEFAULT_LIMIT } else { self.wanted_limit() };
        let with_margin = needed.saturating_add(needed / GRANT_MARGIN_DIVISOR);
        let granted = match self.rlimit() {
            Some(allowed) if allowed < needed.min(wanted) => return Err(Limit::Rlimit(allowed)),
            _ if wanted < needed => return Err(Limit::Memory(wanted)),
            Some(allowed) => allowed.min(with_margin),
            None => with_margin.max(LEAST_DEFAULT_LIMIT),
        };
        self.shared.granted.store(granted.min(wanted), Relaxed);
        Ok(())
    }

    /// Counts `bytes` as no longer held.
    pub(crate) fn release(&mut self, bytes: usize) {
        self.shared.held.fetch_sub(bytes, Relaxed);
        self.claimed = self.claimed.wrapping_sub(bytes);
    }

    /// Makes room for `more` items in `buffer`, if the budget and the system allow it.
    #[inline]
    pub(crate) fn reserve<T>(&mut self, buffer: &mut Vec<T>, more: usize) -> Result<(), Limit> {
        if buffer.capacity() - buffer.len() >= more { Ok(()) } else { self.grow(buffer, more) }
    }

    #[cold]
    fn grow<T>(&mut self, buffer: &mut Vec<T>, more: usize) -> Result<(), Limit> {
        let old = buffer.capacity();
        let new = buffer.len().saturating_add(more).max(old + old / BUFFER_GROWTH_DIVISOR);
        let before = self.held();
        self.claim((new - old).saturating_mul(size_of::<T>()))?;
        buffer.try_reserve_exact(new - buffer.len()).map_err(|_| Limit::Memory(before))
    }

    /// Makes `buffer` at least `len` long, by adding zeros.
    pub(crate) fn enlarge<T: Clone + Default>(
        &mut self,
        buffer: &mut Vec<T>,
        len: usize,
    ) -> Result<(), Limit> {
        self.enlarge_with(buffer, len, T::default())
    }

    /// Makes `buffer` at least `len` long, by adding copies of `filler`.
    pub(crate) fn enlarge_with<T: Clone>(
        &mut self,
        buffer: &mut Vec<T>,
        len: usize,
        filler: T,
    ) -> Result<(), Limit> {
        self.reserve(buffer, len.saturating_sub(buffer.len()))?;
        // Touching gigabytes of fresh memory takes seconds, so it is done in steps that can stop.
        while buffer.len() < len {
            let step = (len - buffer.len()).min(WORK_PER_CHECK);
            buffer.resize(buffer.len() + step, filler.clone());
            self.poll(step / ITEMS_PER_WORK)?;
        }
        Ok(())
    }

    /// Runs `work`, and then releases all that it has claimed. Its buffers must be gone by then.
    pub(crate) fn scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let claimed = self.claimed;
        let result = work(self);
        self.release(self.claimed.wrapping_sub(claimed));
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_share_the_memory_until_their_scope_ends() {
        let mut budget = Budget::default().with_max_memory(1000);
        for _ in 0..2 {
            budget.scope(|budget| {
                let (mut first, mut second) = (Vec::<u64>::new(), Vec::<u64>::new());
                assert_eq!(budget.reserve(&mut first, 50), Ok(()));
                assert_eq!(budget.enlarge(&mut first, 100), Ok(()));
                assert_eq!(first.len(), 100);
                assert_eq!(budget.reserve(&mut second, 26), Err(Limit::Memory(1000)));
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

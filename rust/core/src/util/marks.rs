//! A set of ids that is emptied in constant time, for many small searches in one large graph.

use std::marker::PhantomData;

use super::Id;

pub struct Marks<I> {
    /// An id is in the set if its stamp is the current one.
    stamps: Vec<u32>,
    current: u32,
    ids: PhantomData<I>,
}

impl<I: Id> Marks<I> {
    /// An empty set with room for the first `count` ids.
    pub fn new(count: usize) -> Self {
        Self { stamps: vec![0; count], current: 1, ids: PhantomData }
    }

    pub fn clear(&mut self) {
        if self.current == u32::MAX {
            self.stamps.fill(0);
            self.current = 0;
        }
        self.current += 1;
    }

    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.stamps[id.into()] == self.current
    }

    /// Returns whether `id` is new to the set.
    #[inline]
    pub fn insert(&mut self, id: I) -> bool {
        std::mem::replace(&mut self.stamps[id.into()], self.current) != self.current
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_mark_comes_back_when_the_stamps_wrap_around() {
        let mut marks = Marks::<usize>::new(2);
        assert!(marks.insert(0) && !marks.insert(0));
        marks.current = u32::MAX;
        marks.insert(1);
        marks.clear();
        assert!(!marks.contains(0) && !marks.contains(1));
    }
}

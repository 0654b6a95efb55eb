//! What the driver needs to know about a kind of question.

use crate::Probability;

/// All that is remembered of the components decided so far. Equal keys have equal futures.
pub trait Key: Copy + Default + Eq {
    /// A hash whose high bits depend on the whole key.
    fn hash(self) -> u64;
}

/// A key, and the probability of arriving at it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State<K> {
    pub key: K,
    pub mass: f64,
}

/// Where a state goes when one component is decided. At most one flag is set; `key` counts only
/// when neither is.
#[derive(Clone, Copy)]
pub struct Child<K> {
    pub key: K,
    pub works: bool,
    pub fails: bool,
}

/// The decision on one component.
pub trait Pivot<K>: Copy {
    fn probability(&self) -> Probability;

    /// The children of `key` when the component has failed, and when it works.
    ///
    /// This is the inner loop. If it is inlined and free of branches, it runs on vectors of keys.
    /// It is also called on the keys of children that were settled, and must not panic on them.
    fn children(&self, key: K) -> [Child<K>; 2];
}

/// A question as a sequence of pivots, the last of which settles every state.
pub trait StateSpace {
    type Key: Key;
    type Pivot: Pivot<Self::Key>;

    fn root(&self) -> Self::Key;

    fn pivots(&self) -> &[Self::Pivot];
}

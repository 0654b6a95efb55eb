//! What the engines report of their work.

/// What a computation did. Each engine fills in what it has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// The independent parts that the reductions left.
    pub blocks: usize,
    /// The links in those parts.
    pub links: usize,
    /// The most nodes on a frontier at once.
    pub width: usize,
    /// The distinct states of all levels, the sub-networks pivoted on, or the states enumerated.
    pub states: u64,
    /// The sweeps, over all parts.
    pub passes: usize,
    /// The sets of nodes that the recurrence solved.
    pub subsets: u64,
    /// The sub-networks that reductions alone solved.
    pub leaves: u64,
    /// The minimal paths listed, and the disjoint products summed.
    pub extent: Extent,
    /// The sub-networks that the memo knew.
    pub memo_hits: u64,
}

/// How far a formula has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// The minimal paths listed.
    pub paths: u64,
    /// The disjoint terms made.
    pub terms: u64,
}

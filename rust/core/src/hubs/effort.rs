//! The limits on the searches, which decide how far the hubs grow and how long that takes.

/// How hard the hubs try to grow.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The links that the search for one merge may look at.
    pub work_per_merge: usize,
    /// What each merge that is made earns for the later searches. When all is spent, no more are.
    pub work_earned: usize,
    /// The nodes that one search for a path may see.
    pub most_nodes_seen: usize,
    /// A node with fewer links, dead ends aside, is not merged.
    pub fewest_links: usize,
    /// The most that the cases of one merge may weigh, events aside. A node that is cut off more
    /// often is left to the sweep, which is the faster where there are many ways to fail.
    pub most_weight: f64,
    /// So many merges are searched at once at first. More follow while few are refused.
    pub first_wave: usize,
    /// A piece of up to this many nodes, dead ends aside, gets no hub of its own.
    pub small_piece: usize,
    /// A hub that ends with fewer members is given up, since it would only tie pieces together.
    pub fewest_members: usize,
}

impl Effort {
    /// This merges all that it can, whether that pays or not.
    pub const UTMOST: Self = Self {
        work_per_merge: 100_000,
        work_earned: 100_000,
        most_nodes_seen: 400,
        fewest_links: 1,
        most_weight: 1.0,
        first_wave: 4,
        small_piece: 0,
        fewest_members: 2,
    };

    /// These suit real grids and towns. With a quarter of the work and the nodes, a sparse town
    /// ends up with dozens of hubs in place of one, and takes longer.
    pub const USUAL: Self = Self {
        work_per_merge: 2_000_000,
        work_earned: 100_000,
        most_nodes_seen: 4_000,
        fewest_links: 3,
        most_weight: 3e-6,
        first_wave: 1,
        small_piece: 200,
        fewest_members: 8,
    };
}

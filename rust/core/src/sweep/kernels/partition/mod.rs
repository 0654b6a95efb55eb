//! The kernels whose keys say how the frontier is grouped by two-way links, in a few words.

pub mod connect;
pub mod layout;
pub mod link;
pub mod supply;
pub mod tally;

//! The ways to solve a block, and the one place that chooses among them.
//!
//! The sweep, which has its own module, serves nearly everything. [`subsets`] is faster on small
//! dense blocks. [`factoring`] and [`enumerate`] are slower, and run only when they are asked for.

mod choice;
pub mod enumerate;
pub mod factoring;
mod stats;
pub mod subsets;
mod sweeper;

pub use choice::{
    Choice, Engine, Task, effort_to_split, expected_kernel, may_be_split, subsets_cost,
    subsets_if_cheaper,
};
pub use factoring::{Memo, Strategy};
pub use stats::{Extent, Stats};
pub use sweeper::{Sweeper, search_order};

//! The exact and the bounded answers. Each puts the layers before it together: it reduces a
//! problem, has its blocks swept or recorded, and folds what was recorded.

mod cut_importance;
mod doubt;
mod importance;
mod influence;
mod model;
mod outages;
mod per_node;
mod reliability;
mod service;
mod split;
mod supply;
mod symbolic;
mod tasks;

use crate::budget::Limit;
pub use cut_importance::CutImportance;
pub use importance::Importance;
pub use model::{Model, Side, Tolerance};
pub use outages::{Outage, Outages};
pub use per_node::{PerNode, per_node};
pub use reliability::{Method, Solution, solve};
pub use service::{Consumer, Consumers, Service, Switching, SwitchingLoss};
pub use supply::Supply;
pub use tasks::run_task;

/// A computation that ended short of what was asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{limit}")]
pub struct Stopped<T> {
    /// What ended it.
    pub limit: Limit,
    /// What had been found by then. Its bounds are true, but further apart than was asked.
    pub best: Box<T>,
}

/// Gives `found` as the answer, or as the best so far if `ending` is a limit.
fn conclude<T>(ending: Result<(), Limit>, found: T) -> Result<T, Stopped<T>> {
    match ending {
        Ok(()) => Ok(found),
        Err(limit) => Err(Stopped { limit, best: Box::new(found) }),
    }
}

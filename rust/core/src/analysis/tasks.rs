//! The side of a task that runs on a worker of an executor.

use super::importance::InfluenceJob;
use super::per_node::Window;
use super::reliability::ValueJob;
use super::service::PieceStudy;
use super::split::jobs::{Kind, decoded, run_encoded};
use crate::budget::Budget;

/// Does a `task` that an [`crate::budget::Executor`] was given, and returns its outcome. A limit is
/// part of the outcome.
pub fn run_task(task: &[u8], budget: &mut Budget) -> Vec<u8> {
    let (kind, jobs) = decoded(task);
    let run = match kind {
        Kind::Value => run_encoded::<ValueJob>,
        Kind::Importance => run_encoded::<InfluenceJob>,
        Kind::Service => run_encoded::<PieceStudy>,
        Kind::Window => run_encoded::<Window>,
    };
    run(jobs, budget)
}
